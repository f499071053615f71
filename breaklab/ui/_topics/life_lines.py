"""Pipes as lines through time, with their breaks."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from breaklab.ui._kit.style import colours


def draw_life_lines(
    ax: Axes,
    breaks: pd.DataFrame,
    laid: ArrayLike,
    until: float,
    *,
    record_from: float | None = None,
    reveal: bool = True,
) -> None:
    """One line per pipe, from `laid` to `until`. `breaks` is as `simulate_breaks` returns it.

    The time before `record_from` is shaded. Unless revealed, its breaks are hidden, and the others
    all look alike, since a record cannot tell a first break from a repeat.
    """
    start = np.asarray(laid, dtype=float)
    when = start[breaks["pipe"]] + breaks["age"].to_numpy()
    row, first = breaks["pipe"].to_numpy() + 1, breaks["order"].to_numpy() == 1
    ax.hlines(np.arange(1, start.size + 1), start, until, color=colours.muted, linewidth=1.2)
    if record_from is not None:
        ax.axvspan(
            start.min() - 100, record_from, color=colours.hidden, zorder=0, label="No record"
        )
    if reveal or record_from is None:
        ax.plot(when[~first], row[~first], "o", color=colours.repeat, ms=4, label="Repeat")
        ax.plot(when[first], row[first], "D", color=colours.first, ms=6, label="First break")
    else:
        seen = when >= record_from
        ax.plot(when[seen], row[seen], "o", color=colours.data, ms=4, label="Recorded break")
    ax.set(ylim=(start.size + 0.8, 0.2), yticks=[], ylabel=f"{start.size} synthetic pipes")
    ax.grid(False)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=1)
