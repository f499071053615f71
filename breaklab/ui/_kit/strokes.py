"""The strokes that an artist asks of Agg, matplotlib's rasteriser, kept to be made again."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.transforms import Transform

Strokes = list[tuple[str, list[Any]]]  # the name of one of Agg's methods, and its arguments


def _frozen(argument: object) -> object:
    """A copy of anything that its artist may go on to change."""
    if isinstance(argument, GraphicsContextBase):
        pen = copy.copy(argument)
        if (clip := pen.get_clip_rectangle()) is not None:
            pen.set_clip_rectangle(clip.frozen())
        return pen
    if isinstance(argument, FT2Font):  # matplotlib 3.10 passes the font, with a word drawn in it
        return argument.get_image().copy()
    if isinstance(argument, Transform):
        return argument.frozen()
    return copy.deepcopy(argument) if isinstance(argument, Path | np.ndarray) else argument


class _Recorder:
    """Stands in for Agg, and notes each call on its way there."""

    def __init__(self, agg: object) -> None:
        self._agg = agg
        self.strokes: Strokes = []

    def __getattr__(self, name: str) -> Callable[..., object]:
        def call(*arguments: Any) -> object:
            self.strokes.append((name, [_frozen(each) for each in arguments]))
            return getattr(self._agg, name)(*arguments)

        return call


@contextmanager
def recording(renderer: Any) -> Iterator[Strokes]:
    """The strokes made meanwhile. Matplotlib has no public way to reach Agg itself."""
    agg = renderer._renderer
    renderer._renderer = recorder = _Recorder(agg)
    renderer._update_methods()
    try:
        yield recorder.strokes
    finally:
        renderer._renderer = agg
        renderer._update_methods()


def replay(renderer: Any, strokes: Strokes) -> None:
    for name, arguments in strokes:
        getattr(renderer._renderer, name)(*arguments)
