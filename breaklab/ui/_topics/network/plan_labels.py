"""Labels on a plan, each put where it covers the least."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from breaklab._checks import FloatArray

_AROUND = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]])
_HIDDEN = 0.08  # of its area. A label that would overlap others by more is left out.
_LETTER, _LINE = 0.64, 1.2  # a letter's width and a line's height, in font sizes


class Labeller:
    """Works in points, and sets the limits of axes that fill their figure."""

    def __init__(self, ax: Axes, lines: FloatArray, size: float, margin: float) -> None:
        """`lines` are points along everything that has been drawn."""
        figure = ax.get_figure(root=True)
        assert figure is not None
        page, low, high = 72 * figure.get_size_inches() - 6, lines.min(axis=0), lines.max(axis=0)
        self._ax, self._size, self._centre, self._edge = ax, size, (low + high) / 2, page / 2
        self._scale = 1 / (((high - low) / (page - 2 * margin * np.array([1, 0.8]))).max() or 1)
        self.corner, top_right = (self._centre + way * self._edge / self._scale for way in (-1, 1))
        ax.set(xlim=(self.corner[0], top_right[0]), ylim=(self.corner[1], top_right[1]))
        self._lines = (lines - self._centre) * self._scale
        self._boxes = np.empty((0, 4))  # the middle and the half-size of each label

    def put(self, words: str, place: FloatArray, gap: float, **style: Any) -> None:
        """`gap` points away from the place, or on it if that is 0 and there is room."""
        rows, size = words.split("\n"), style.pop("size", self._size)
        half = size * np.array([_LETTER * max(map(len, rows)), _LINE * len(rows)]) / 2
        corner = np.where(np.abs(_AROUND).sum(axis=1, keepdims=True) == 2, 0.7, 1)
        shifts = _AROUND * (half + gap * corner)
        if not gap:
            shifts = np.vstack([[0, 0], shifts / 2, shifts, 1.6 * shifts, 3 * shifts])
        order = np.arange(len(shifts)) // 4 / 10  # a side before a corner
        spots = (place - self._centre) * self._scale + shifts
        crossed = (np.abs(spots[:, None] - self._lines) < half + 2).all(axis=2).sum(axis=1)
        apart = np.abs(spots[:, None] - self._boxes[:, :2])
        shared = np.maximum(half + self._boxes[:, 2:] + 1 - apart, 0).prod(axis=2).sum(axis=1)
        outside = np.maximum(np.abs(spots) + half - self._edge, 0).sum(axis=1)
        # Other things being equal: near its place, and towards the edge of the page.
        liking = np.hypot(*shifts.T) / 30 * (not gap) - np.hypot(*spots.T) / 1000 * bool(gap)
        chosen = np.argmin(crossed + shared / 4 + 10 * outside + liking + order)
        if shared[chosen] > _HIDDEN * 4 * half.prod():
            return
        best = spots[chosen]
        self._boxes = np.vstack([self._boxes, [*best, *half]])
        if crossed[chosen]:  # there was no room, so it must hide the line that would strike it out
            style |= {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.5}, "zorder": 4}
        x, y = best / self._scale + self._centre
        self._ax.text(x, y, words, ha="center", va="center", size=size, in_layout=False, **style)
