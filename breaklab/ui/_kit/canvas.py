"""A figure that is kept between draws, because building one costs more than painting it."""

import base64
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogFormatterSciNotation, NullFormatter

from breaklab.ui._kit.painter import Painter
from breaklab.ui._kit.png import encode_png
from breaklab.ui._kit.style import STYLE

DPI = 140
# Matplotlib's settings are global, and a Run draws from its own thread.
_drawing = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    with _drawing, matplotlib.rc_context(STYLE):
        yield


class Canvas:
    """One pair of axes. Use it inside `styled()`."""

    def __init__(self, size: tuple[float, float], projection: str | None = None) -> None:
        self._size, self._projection = size, projection
        self._axes: Axes | None = None
        self._painter: Painter | None = None
        self._laid_out_for: object = None

    def blank(self, *, rebuild: bool) -> Axes:
        """Empty axes. Unless rebuilt, they keep their ticks and margins."""
        ax = self._axes
        if ax is None or rebuild or self._projection or _has_company(ax):
            figure = Figure(figsize=self._size, dpi=DPI)
            self._axes, self._laid_out_for = figure.add_subplot(projection=self._projection), None
            self._painter = Painter(self._axes, FigureCanvasAgg(figure))
            return self._axes
        # One at a time from the live lists: removing a contour set also removes its labels.
        for artists in (ax.collections, ax.lines, ax.patches, ax.texts, ax.images, ax.artists):
            while artists:
                artists[-1].remove()
        if legend := ax.get_legend():
            legend.remove()
        ax.containers.clear()
        ax.set_prop_cycle(None)
        ax.relim()
        ax.set_autoscale_on(True)
        return ax

    def paint(self) -> tuple[str, int, int]:
        """The picture as a data URL, with its width and height in pixels."""
        ax = self._axes
        assert ax is not None
        assert self._painter is not None
        figure = ax.get_figure(root=True)
        assert figure is not None
        _plain_log_ticks(ax)
        labels = (ax.get_xlabel(), ax.get_ylabel(), bool(ax.get_title("left")))
        frame = (ax.get_xlim(), ax.get_ylim(), labels)
        if frame != self._laid_out_for:
            ConstrainedLayoutEngine().execute(figure)
            self._laid_out_for = frame
        pixels = self._painter.paint()
        height, width, _ = pixels.shape
        png = base64.b64encode(encode_png(pixels)).decode()
        return f"data:image/png;base64,{png}", width, height


def _has_company(ax: Axes) -> bool:
    """Other axes, a table or the figure's own words, which `blank` does not remove."""
    return bool(ax.figure.get_children() != [ax.figure.patch, ax] or ax.child_axes or ax.tables)


def _in_full(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").rstrip(".") if 0.99e-6 < value < 1e7 else f"{value:g}"


def _plain_log_ticks(ax: Axes) -> None:
    """0.01, since a power of ten would need the maths parser that the style turns off."""
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(FuncFormatter(lambda value, _: _in_full(value)))
        if isinstance(axis.get_minor_formatter(), LogFormatterSciNotation):
            axis.set_minor_formatter(NullFormatter())
