"""Bytes that are the same for two of matplotlib's objects only if they would be drawn alike.

Every attribute counts unless it is listed here, and an object of an unknown kind has no
fingerprint. So what this file does not foresee costs time, and never leaves a stale picture.
"""

import enum
import functools
import io
import pickle
from collections.abc import Callable
from types import MethodType
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, Tick
from matplotlib.cbook import CallbackRegistry
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import BboxBase, Transform
from numpy.typing import ArrayLike

_BOOKKEEPING = (
    "_stale", "stale_callback", "_callbacks", "_remove_method", "_renderer", "_sticky_edges",
    "draw",  # the painter's stand-in
)  # fmt: skip
# A line works these out from its data, and a marker from its symbol.
_LINE_CACHES = ("_invalidx", "_invalidy", "_x", "_y", "_xy", "_path", "_transformed_path")
_MARKER_CACHES = ("_marker_function", "_path", "_alt_path")
_TICK_PARTS = ("gridline", "tick1line", "tick2line", "label1", "label2")
# These may hold any function, so `_axis` asks what they give.
_TICK_RULES = ("major", "minor", "_scale", "units", "_converter")
_BEST = Legend.codes["best"]
# Points that tell one bent scale from another.
_PROBES = np.array([[0.003, 0.07], [0.6, 0.4], [90, 2000]])


class _NoTelling(Exception):
    pass


def fingerprint(thing: object) -> bytes | None:
    """None if there is no telling, as when it holds a learner's own function."""
    written = io.BytesIO()
    try:
        _Writer(written).dump(thing)
    except Exception:  # if it is a real fault, drawing will meet it too
        return None
    return written.getvalue()


def is_matplotlibs(kind: type) -> bool:
    return kind.__module__.startswith("matplotlib.")


def shows(artist: Artist) -> bool:
    """False if it is hidden, or a text without words. An annotation may still have its arrow."""
    return artist.get_visible() and not (type(artist) is Text and not artist.get_text())


class _Writer(pickle.Pickler):
    """Pickle is a fast way to walk through numbers, lists and cycles. Nothing is ever unpickled."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type):
            return NotImplemented  # a class is written by its name
        kind: type = type(thing)
        return object, (), (kind.__name__, _reader_for(kind)(thing))


def _attributes(thing: object, also_ignored: tuple[str, ...] = ()) -> object:
    attributes = vars(thing).copy()
    for name in _BOOKKEEPING + also_ignored:
        attributes.pop(name, None)
    return attributes


def _array(array: Any) -> object:
    if array.dtype.hasobject:
        raise _NoTelling
    return array.dtype.str, array.shape, array.tobytes()


def _transform(transform: Transform) -> object:
    matrix = transform.get_affine().get_matrix().tobytes()
    if transform.is_affine:
        return matrix
    with np.errstate(all="ignore"):
        return matrix, np.asarray(transform.transform_non_affine(_PROBES))


def _tick(tick: Tick) -> object:
    parts = [getattr(tick, name) for name in _TICK_PARTS]
    return [shows(part) and part for part in parts], _attributes(tick, _TICK_PARTS)


def _marks(axis: Axis, places: ArrayLike, formatter: Any) -> object:
    scaled = axis.get_transform().transform(np.asarray(places, dtype=float))
    return np.asarray(scaled), repr(formatter.format_ticks(places)), formatter.get_offset()


def _axis(axis: Axis) -> object:
    marks = [_marks(axis, axis.get_majorticklocs(), axis.get_major_formatter())]
    if not isinstance(axis.get_minor_locator(), NullLocator):
        marks.append(_marks(axis, axis.get_minorticklocs(), axis.get_minor_formatter()))
    # The label keeps clear of its spine.
    spines = [(s.get_spine_transform(), s.get_bounds()) for s in axis.axes.spines.values()]
    return marks, spines, _attributes(axis, _TICK_RULES)


def _legend(legend: Legend) -> object:
    if getattr(legend, "_loc", _BEST) == _BEST:  # it goes wherever the data leave room
        raise _NoTelling
    return _attributes(legend)


_READERS: dict[Any, Callable[[Any], object]] = {
    Axes | Figure: id,
    CallbackRegistry: lambda _: None,
    enum.Enum: lambda member: member.name,
    BboxBase: lambda box: box.get_points().tobytes(),
    Transform: _transform,
    Line2D: lambda line: _attributes(line, _LINE_CACHES),
    MarkerStyle: lambda marker: _attributes(marker, _MARKER_CACHES),
    Tick: _tick,
    Axis: _axis,
    Legend: _legend,
    object: _attributes,
}


@functools.lru_cache(256)
def _reader_for(kind: type) -> Callable[[Any], object]:
    if kind is np.ndarray or issubclass(kind, np.generic):
        return _array
    if kind is MethodType:  # a legend's box asks the legend for its place
        return lambda method: (method.__self__, method.__name__)
    holds_more_than_attributes = issubclass(kind, list | tuple | dict)
    if holds_more_than_attributes or not is_matplotlibs(kind):
        raise _NoTelling
    return next(reader for kinds, reader in _READERS.items() if issubclass(kind, kinds))
