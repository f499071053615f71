"""Maps of a renewal plan, and the controls that lesson 13 needs."""

import re
from collections.abc import Generator, Iterable, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from breaklab.hydraulics import Network, read_inp
from breaklab.renewal import Closures
from breaklab.renewal._closures import closing
from breaklab.ui._controls import Control, Feed, NotReady, Setting
from breaklab.ui._markup import Card, box, notice
from breaklab.ui._network import draw_network
from breaklab.ui._run import Run
from breaklab.ui._style import colours
from breaklab.ui._transfer import Upload, Uploaded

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


class _Ids(Setting):
    @property
    def value(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"[^\s,;]+", self._widget.value)))


def id_list(label: str, *, value: str = "") -> Control:
    """Ids typed with commas or spaces between them. Its value is a list, without repeats."""
    hint = "ids, then Enter"
    return _Ids(widgets.Text(value, description=label, placeholder=hint, continuous_update=False))


_WAITING = "Waiting for a network whose pipes have all been shut in turn, above."


def _shut_each(file: Uploaded) -> Generator[tuple[float, Any], None, None]:
    for step in closing(read_inp(file.content, file.name)):
        yield (1.0, step) if isinstance(step, Closures) else (step, NotReady(_WAITING))


class NetworkChooser(Feed, Card):
    def __init__(self, sample: Closures) -> None:
        Feed.__init__(self, _WAITING)
        upload = Upload("Upload network", ".inp,.txt")
        self._work = Run(_shut_each, "Shut each pipe", 0, {"file": upload.map(lambda file: file)})
        self._view = widgets.HTML(notice("The synthetic town's network is in use.", "info"))
        self._work._listen(lambda _: self._follow())
        upload._listen(lambda _: self._begin())
        self._button = box("bl-stack", self._work._widget)
        self._button.layout.display = "none"  # until there is a network to work on
        controls = box("bl-controls", upload._widget, self._button)
        Card.__init__(self, "bl-report bl-network", controls, self._view)
        self._publish(sample)

    def _begin(self) -> None:
        self._button.layout.display = None
        self._work._start()

    def _follow(self) -> None:
        try:
            closures = self._work.value
        except NotReady:
            self._view.value = ""
            self._withdraw(_WAITING)
        else:
            self._view.value = notice(
                f"Your network of {len(closures.pressure):,} pipes is in use.", "right"
            )
            self._publish(closures)


def choose_network(sample: Closures) -> NetworkChooser:
    """A card to upload an .inp file. Its value is that network's `Closures`, or else the sample."""
    return NetworkChooser(sample)
