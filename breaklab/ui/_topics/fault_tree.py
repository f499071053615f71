"""A fault tree, drawn from its top event on the left to its components on the right."""

from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from breaklab.ui._kit.style import colours

if TYPE_CHECKING:
    from breaklab.condition import FaultTree

_TOP, _OR, _AND, _LEAF = 0.11, 0.31, 0.47, 0.82  # across the picture


def _box(ax: Axes, x: float, y: float, words: str, fill: str = "white") -> None:
    frame = {"boxstyle": "round,pad=0.35", "facecolor": fill, "edgecolor": colours.muted}
    ax.text(x, y, words, ha="center", va="center", fontsize=10, bbox=frame)


def _wire(start: tuple[float, float], end: tuple[float, float]) -> list[tuple[float, float]]:
    return [start, (start[0], end[1]), end]


def draw_fault_tree(ax: Axes, tree: "FaultTree", age: float) -> None:
    """A `condition.FaultTree`, with each chance of failure by `age`. What governs is shaded."""
    rows = {name: row for row, name in enumerate(name for group in tree.groups for name in group)}
    middle, governing = (len(rows) - 1) / 2, tree.governing(age)
    alone = type(tree)(tree.laws).failure_chances(age)
    wires = []
    for group, (label, chance) in zip(tree.groups, tree.failure_chances(age).items(), strict=True):
        fill = colours.rival if label == governing else "white"
        level = sum(rows[name] for name in group) / len(group)
        wires.append(_wire((_OR, middle), (_AND, level)))
        if len(group) > 1:
            _box(ax, _AND, level, f"AND\n{100 * chance:.2f} %", colours.hidden)
        for name in group:
            wires.append(_wire((_AND, level), (_LEAF, rows[name])))
            _box(ax, _LEAF, rows[name], f"{name}: {100 * alone[name]:.2f} %", fill)
    wires.append(_wire((_TOP, middle), (_OR, middle)))
    ax.add_collection(
        LineCollection(wires, colors=colours.muted, linewidths=1.2, capstyle="projecting")
    )
    _box(ax, _OR, middle, "OR", colours.hidden)
    _box(ax, _TOP, middle, f"Failure\n{100 * (1 - tree.reliability(age)):.2f} %")
    ax.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5), title=f"Chance of failure by age {age:.1f}")
    ax.set_axis_off()
