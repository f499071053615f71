"""Labels on a plan, each put where it covers the least."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from breaklab._checks import FloatArray

_AROUND = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]])
_LETTER, _LINE = 0.64, 1.2  # a letter's width and a line's height, in font sizes


class Labeller:
    """Works in points, for axes that fill their figure. Make it once their limits are set."""

    def __init__(self, ax: Axes, lines: FloatArray, size: float) -> None:
        """`lines` are points along everything that has been drawn."""
        figure = ax.get_figure(root=True)
        assert figure is not None
        limits, page = np.array([ax.get_xlim(), ax.get_ylim()]), 72 * figure.get_size_inches() - 6
        self._ax, self._size, self._centre = ax, size, limits.mean(axis=1)
        self._scale, self._edge = (page / np.ptp(limits, axis=1)).min(), page / 2
        self._lines = (lines - self._centre) * self._scale
        self._boxes = np.empty((0, 4))  # the middle and the half-size of each label

    def put(self, words: str, place: FloatArray, gap: float, **style: Any) -> None:
        """`gap` points away from the place, or on it if that is 0 and there is room."""
        rows, size = words.split("\n"), style.pop("size", self._size)
        half = size * np.array([_LETTER * max(map(len, rows)), _LINE * len(rows)]) / 2
        corner = np.where(np.abs(_AROUND).sum(axis=1, keepdims=True) == 2, 0.5, 1)
        shifts = _AROUND * (half + gap * corner)
        if not gap:
            shifts = np.vstack([[0, 0], shifts / 2, shifts, 1.6 * shifts])
        spots = (place - self._centre) * self._scale + shifts
        crossed = (np.abs(spots[:, None] - self._lines) < half + 2).all(axis=2).sum(axis=1)
        apart = np.abs(spots[:, None] - self._boxes[:, :2])
        shared = np.maximum(half + self._boxes[:, 2:] + 1 - apart, 0).prod(axis=2).sum(axis=1)
        outside = np.maximum(np.abs(spots) + half - self._edge, 0).sum(axis=1)
        best = spots[np.argmin(crossed + shared / 4 + 10 * outside + np.arange(len(spots)) / 100)]
        self._boxes = np.vstack([self._boxes, [*best, *half]])
        x, y = best / self._scale + self._centre
        self._ax.text(x, y, words, ha="center", va="center", size=size, in_layout=False, **style)
