"""A logic tree of repair rates: its forks on the left, and its leaves on an axis to the right."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray
from breaklab.ui._kit.style import colours

if TYPE_CHECKING:
    from breaklab.seismic import LogicTree

_RATES = (-0.5, 30)  # per km; a leaf beyond them is drawn at the edge
_TICKS = (-0.1, 0, 0.1, 1, 10)
# Where each fork stands, in the units of `_across`.
_ROOT, _MODEL, _SHAKING, _DAMAGE, _LEAVES = -15.2, -14.4, -10.0, -4.5, -3.8


def _across(rate: ArrayLike) -> FloatArray:
    """Like a logarithm, but it passes through zero."""
    return np.asarray(np.arcsinh(np.clip(np.asarray(rate), *_RATES) / 0.03))


def _forks(ax: Axes, tree: "LogicTree", pgv: FloatArray, rows: FloatArray) -> None:
    lines, weights = [], []
    for i, (motion, omega) in enumerate(zip(tree.motions, tree.model_weights, strict=True)):
        middle = rows[i].mean()
        lines.append([(_ROOT, rows.mean()), (_MODEL, middle), (_SHAKING - 0.7, middle)])
        weights.append(omega)
        words = f"{motion.label}\nω = {omega:.2f}"
        ax.text(_MODEL + 0.2, middle, words, va="center", fontsize=9, linespacing=2.1)
        for j, mu in enumerate(tree.motion_weights):
            y = rows[i, j, 1]
            lines.append([(_SHAKING - 0.7, middle), (_SHAKING, y), (_DAMAGE, y)])
            lines += [[(_DAMAGE, y), (_LEAVES, leaf)] for leaf in rows[i, j]]
            weights += [omega * mu, *(omega * mu * tree.rate_weights)]
            words = f"{pgv[i, j]:.3g} {motion.unit}, μ = {mu:.2f}"
            ax.text(_SHAKING + 0.2, y - 0.1, words, va="bottom", fontsize=9)
    thetas = ", ".join(f"{theta:.2f}" for theta in tree.rate_weights)
    ax.text(_LEAVES, rows.max() + 0.75, f"Last fork: ϑ = {thetas}", ha="right", fontsize=9)
    widths = 0.4 + 7 * np.array(weights)
    ax.add_collection(LineCollection(lines, colors=colours.band, linewidths=widths))


def draw_branches(ax: Axes, tree: "LogicTree") -> None:
    """Each branch of a `seismic.logic_tree`. A line's width and a dot's area show its weight."""
    branches, models = tree.branches, len(tree.motions)
    model, shaking, damage = np.indices((models, 3, 3))
    rows = 3.4 * model + shaking + 0.3 * damage
    peaks = branches[tree.relation.measure.lower()].to_numpy()
    _forks(ax, tree, peaks[1::3].reshape(models, 3), rows)
    rate, y = branches["rate"].to_numpy(), rows.ravel()
    x, area, negative = _across(rate), 3 + 900 * branches["weight"].to_numpy(), rate < 0
    ax.hlines(y, _LEAVES, x, color=colours.hidden, linewidth=0.8, zorder=1)
    ax.axvline(0, color=colours.muted, linewidth=1)
    ax.scatter(x[~negative], y[~negative], area[~negative], color=colours.model, zorder=3)
    ax.plot(x[negative], y[negative], "x", color=colours.data, mew=2, label="Negative rate")
    mean = float(_across(tree.estimates["RR4"]))
    ax.axvline(mean, color=colours.model, linestyle="--", linewidth=1.3, label="RR4")
    ax.set_xticks(_across(_TICKS), [f"{tick:g}".replace("-", "−") for tick in _TICKS])
    ax.set(xlim=(_ROOT - 0.2, _across(_RATES[1]) + 0.3), ylim=(y.max() + 1, -0.6), yticks=[])
    ax.set_xlabel("Repairs per km (log scale, but linear near 0)", loc="right")
    ax.spines["left"].set_visible(False)
    ax.spines["bottom"].set_bounds(*_across(_RATES))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
