"""A map of a network, with its pipes shaded by any value."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from breaklab.hydraulics import Network
from breaklab.ui._kit.style import colours
from breaklab.ui._topics.network_plan import draw_network

# Darker and wider together, so that the order survives any colour vision.
_SHADES = ("#c5ced5", colours.repeat, colours.first, "#6e1e00")
_WIDTHS = np.array([1.3, 2.4, 3.6, 5.0])
_MOST_NAMED = 120
_PAD = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def _name_pipes(ax: Axes, network: Network, places: pd.DataFrame, names: Sequence[str]) -> None:
    pipes = network.pipes.loc[list(names)]
    middles = (places.loc[pipes["start"]].to_numpy() + places.loc[pipes["end"]].to_numpy()) / 2
    for name, (x, y) in zip(names, middles, strict=True):
        ax.text(x, y, name, size=7.5, ha="center", va="center", bbox=_PAD, in_layout=False)


def draw_pipe_map(
    ax: Axes,
    network: Network,
    values: "pd.Series[float]",
    steps: tuple[float, float, float],
    title: str,
    *,
    named: Iterable[str] = (),
    renewed: Iterable[str] = (),
) -> None:
    """A map with the pipes in four classes of `values`, which change at `steps`.

    The pipes that are `named` show their ids. Those `renewed` stand out, whatever their value.
    """
    classes = np.digitize(values, steps)
    thin = min(1.0, (150 / len(network.links)) ** 0.3)
    shades = {name: _SHADES[c] for name, c in zip(values.index, classes, strict=True)}
    widths = dict(zip(values.index, thin * _WIDTHS[classes], strict=True))
    keys = [Line2D([], [], color=c, lw=w) for c, w in zip(_SHADES, _WIDTHS, strict=True)]
    labels = [f"under {steps[0]:,g}", *(f"{step:,g}+" for step in steps)]
    if new := list(renewed):
        shades |= dict.fromkeys(new, colours.model)
        widths |= dict.fromkeys(new, thin * _WIDTHS[-1])
        keys.append(Line2D([], [], color=colours.model, lw=_WIDTHS[-1]))
        labels.append("renewed")
    places = draw_network(ax, network, pipe_colour=shades, pipe_width=widths, node_size=2 * thin)
    _name_pipes(ax, network, places, list(dict.fromkeys(named))[:_MOST_NAMED])
    ax.set_title(title)
    look: dict[str, Any] = {"fontsize": 9, "handlelength": 1.1, "columnspacing": 1}
    ax.legend(keys, labels, loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=5, **look)
