"""Steady flow in pipe networks: Hardy-Cross, Newton, many draws at once, and EPANET's files.

A `Network` is a table of nodes and one of pipes, typed in, or from `read_inp` or
`textbook_network`. `solve` gives its `Solution`, `hardy_cross` the same with every iteration kept,
and `solve_many` one for each draw of a Monte Carlo. Valves and .inp files go through `_epanet`.
Look at `converged` first.

>>> nodes = {"id": ["R", "A"], "head": [50, None], "demand": [0, 0.0025]}
>>> pipes = {"start": ["R"], "end": "A", "length": 200, "diameter": 0.06, "roughness": 95}
>>> solution = solve(Network(nodes, pipes))
>>> solution.converged, float(solution.head["A"].round(2))
(True, 43.71)
"""

from breaklab.hydraulics._epanet.inp_files import read_inp, write_inp
from breaklab.hydraulics._hardy_cross import HardyCross, hardy_cross
from breaklab.hydraulics._head_loss import darcy_weisbach_loss, friction_factor, hazen_williams_loss
from breaklab.hydraulics._network import Network
from breaklab.hydraulics._solution import Solution
from breaklab.hydraulics._solve import solve
from breaklab.hydraulics._solve_many import Solutions, solve_many
from breaklab.hydraulics._textbook.problem import textbook_network

__all__ = [
    "HardyCross",
    "Network",
    "Solution",
    "Solutions",
    "darcy_weisbach_loss",
    "friction_factor",
    "hardy_cross",
    "hazen_williams_loss",
    "read_inp",
    "solve",
    "solve_many",
    "textbook_network",
    "write_inp",
]
