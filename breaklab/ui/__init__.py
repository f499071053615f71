"""What lessons are made of: pictures with controls, questions, long runs, and files in and out."""

from breaklab.ui._branches import draw_branches
from breaklab.ui._controls import choice, slider, stepper, toggle
from breaklab.ui._entry import number, table
from breaklab.ui._exercises import exercise, predict
from breaklab.ui._file_chooser import choose_files
from breaklab.ui._forecast_pictures import draw_backtest, draw_forecast
from breaklab.ui._forecast_report import forecast_report
from breaklab.ui._gates import draw_fault_tree
from breaklab.ui._life_lines import draw_life_lines
from breaklab.ui._network import draw_network
from breaklab.ui._panels import caution, explore, report
from breaklab.ui._renewal import choose_network, draw_pipe_map, id_list
from breaklab.ui._run import run
from breaklab.ui._spaces import draw_space
from breaklab.ui._style import colours
from breaklab.ui._transfer import download, upload
from breaklab.ui._trench import draw_ring, draw_run, draw_trench
from breaklab.ui._workbench import cleaning_report, confirm_columns

__all__ = [
    "caution",
    "choice",
    "choose_files",
    "choose_network",
    "cleaning_report",
    "colours",
    "confirm_columns",
    "download",
    "draw_backtest",
    "draw_branches",
    "draw_fault_tree",
    "draw_forecast",
    "draw_life_lines",
    "draw_network",
    "draw_pipe_map",
    "draw_ring",
    "draw_run",
    "draw_space",
    "draw_trench",
    "exercise",
    "explore",
    "forecast_report",
    "id_list",
    "number",
    "predict",
    "report",
    "run",
    "slider",
    "stepper",
    "table",
    "toggle",
    "upload",
]
