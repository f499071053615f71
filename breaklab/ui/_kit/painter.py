"""Draws a figure again, without working out afresh the parts that have not changed.

Most of matplotlib's time goes on placing ticks, legends and letters. So it draws the figure in its
usual way and order, but a part whose fingerprint is the same as in the last picture is copied from
there. The pixels are exactly those of a full draw.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Real
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation, Text
from numpy.typing import NDArray

from breaklab.ui._kit.fingerprint import fingerprint, is_matplotlibs, shows
from breaklab.ui._kit.strokes import Strokes, recording, replay

_StandIns = dict[tuple[Artist, str], Callable[..., None]]  # by artist and name of method
# The other settings are read when an artist is made, and so are in its fingerprint.
_SETTINGS_READ_WHILE_DRAWING = [
    name
    for name in matplotlib.rcParams
    if name.startswith(("font.", "text.", "mathtext.", "path.", "agg.", "hatch."))
]


class Painter:
    """Keeps the frame (faces, grid, ticks and axis labels), the legend and each text."""

    def __init__(self, ax: Axes, canvas: FigureCanvasAgg) -> None:
        self._ax, self._canvas, self._figure = ax, canvas, canvas.figure
        self._frame: bytes | None = None
        self._backdrop: Any = None  # the frame's pixels
        self._strokes: dict[bytes, Strokes] = {}

    def paint(self) -> NDArray[np.uint8]:
        """The pixels, shaped (height, width, 4)."""
        frame = self._frame_fingerprint() if self._is_ordinary() else None
        # Forgotten until the end, so that nothing is trusted after an exception.
        last_frame, self._frame = self._frame, None
        if frame is None or frame != last_frame:
            self._backdrop, self._strokes = None, {}
        if frame is None:
            self._canvas.draw()
        else:
            with _standing_in(self._shortcuts()):
                self._canvas.draw()
            # Drawing moves the ticks and labels into place, and the next picture finds them there.
            self._frame = frame if frame == last_frame else self._frame_fingerprint()
        return np.asarray(self._canvas.buffer_rgba())

    def _is_ordinary(self) -> bool:
        """One pair of flat axes, in which nothing moves anything else while it is drawn."""
        ax, figure = self._ax, self._figure
        return (
            type(ax) is Axes
            and figure.get_children() == [figure.patch, ax]
            and not (ax.child_axes or ax.artists)
            and ax.get_axes_locator() is None
            and figure.get_layout_engine() is None
            and not self._canvas.callbacks.callbacks.get("draw_event")
            and all(each.get_visible() and not each.get_animated() for each in (figure, ax))
            and all(map(_stands_alone, [figure, ax, *ax.get_children()]))
        )

    def _frame_fingerprint(self) -> bytes | None:
        ax = self._ax
        ax.apply_aspect()
        settings = [matplotlib.rcParams[name] for name in _SETTINGS_READ_WHILE_DRAWING]
        place = self._figure.dpi, self._figure.bbox, ax.bbox, ax.viewLim, ax.transData
        faces = self._figure.patch, ax.patch, ax.get_frame_on()
        axes = [axis for axis in (ax.xaxis, ax.yaxis) if ax.axison and axis.get_visible()]
        return fingerprint((settings, place, faces, ax.axison, axes))

    def _shortcuts(self) -> _StandIns:
        """The frame is kept as pixels if nothing lies under it, and otherwise as strokes."""
        ax = self._ax
        last, self._strokes = self._strokes, {}
        repeated: list[Artist] = [
            text
            for text in ax.get_children()
            if isinstance(text, Text) and shows(text) and _is_in_numbers(text)
        ]
        if legend := ax.get_legend():
            repeated += [legend, *legend.get_texts()]
        shortcuts: _StandIns = {
            (part, "draw"): partial(self._repeat, last, part) for part in repeated
        }

        if not self._frame_is_lowest():
            for axis, name in ((ax.xaxis, b"x"), (ax.yaxis, b"y")):
                shortcuts[axis, "draw"] = partial(self._repeat, last, axis, name=name)
        elif self._backdrop is None:
            shortcuts[ax.yaxis, "draw"] = self._finish_backdrop
        else:
            shortcuts[self._figure.patch, "draw"] = self._restore_backdrop
            shortcuts |= {(part, "draw"): _skip for part in (ax.patch, ax.xaxis, ax.yaxis)}
        shortcuts[ax.yaxis, "get_tightbbox"] = self._place_any_offset
        return shortcuts

    def _place_any_offset(self, renderer: RendererAgg) -> None:
        """A title has the whole y axis measured, only to keep clear of a "1e6" at its top."""
        axis = self._ax.yaxis
        formatter = axis.get_major_formatter()
        formatter.set_locs(list(axis.get_majorticklocs()))
        if formatter.get_offset() or axis.offsetText.get_text():
            type(axis).get_tightbbox(axis, renderer)

    def _frame_is_lowest(self) -> bool:
        """Whether the y axis is drawn straight after the faces and the x axis."""
        ax = self._ax
        others = [child for child in ax.get_children() if child is not ax.patch]
        return ax.axison and sorted(others, key=Artist.get_zorder)[:2] == [ax.xaxis, ax.yaxis]

    def _finish_backdrop(self, renderer: RendererAgg) -> None:
        type(self._ax.yaxis).draw(self._ax.yaxis, renderer)
        self._backdrop = renderer.copy_from_bbox(renderer.bbox)

    def _restore_backdrop(self, renderer: RendererAgg) -> None:
        renderer.restore_region(self._backdrop)

    def _repeat(
        self, last: dict[bytes, Strokes], part: Artist, renderer: RendererAgg, name: bytes = b""
    ) -> None:
        """Draw a part, with its strokes from the last picture if it has not changed.

        A part of the frame needs only a `name`, since a change to the frame drops all strokes.
        """
        key = name or fingerprint(part)
        if key is None:
            type(part).draw(part, renderer)
        elif key in last:
            replay(renderer, last[key])
            self._strokes[key] = last[key]
        else:
            with recording(renderer) as strokes:
                type(part).draw(part, renderer)
            self._strokes[key] = strokes


def _skip(*_: object) -> None:
    pass


def _is_in_numbers(text: Text) -> bool:
    """Where a name or a date falls on an axis is not in the text's fingerprint."""
    return all(isinstance(each, Real) for each in (*text.get_position(), *getattr(text, "xy", ())))


def _stands_alone(artist: Artist) -> bool:
    """False for a learner's own way of drawing, and for an artist that is placed by another."""
    if not is_matplotlibs(type(artist)) or "draw" in vars(artist):
        return False
    if isinstance(artist, Annotation):
        by_name = isinstance(artist.xycoords, str) and isinstance(artist.anncoords, str)
        if not by_name or {"patchA", "patchB"} & set(artist.arrowprops or ()):
            return False
    if isinstance(artist, FancyArrowPatch) and (artist.patchA or artist.patchB):
        return False
    return artist.get_agg_filter() is None and artist.get_clip_path() is None


@contextmanager
def _standing_in(stand_ins: _StandIns) -> Iterator[None]:
    """Replace methods of these artists alone, and only for now."""
    for (artist, name), method in stand_ins.items():
        setattr(artist, name, method)
    try:
        yield
    finally:
        for artist, name in stand_ins:
            delattr(artist, name)
