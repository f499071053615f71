"""A buried pipe, drawn across its trench and along its run.

The limits are fixed, so shapes go in by `add_artist`: `add_patch` would measure every curve.
"""

import math
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Annulus, Circle, Polygon, Rectangle
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.buried import Beam, BuriedPipe, beam, loads, ring
from breaklab.ui._kit.style import colours

_GROUND, _BACKFILL, _BED, _SOFT, _CONCRETE = "#d9cdb8", "#f4ecdc", "#a8946f", "#dfe3d0", "#6f7d88"
_BED_DEPTH = 0.15  # m
_LOAD_SCALE = 1 / 55e3  # metres of arrow for each N/m, in the whole trench
_SKY = 1.4  # m of the picture above the road
_FULL_LOAD = 200e3  # N/m, at which the arrows on a ring reach the top of its picture
_MOST_MOMENT = 60  # kN·m, the reach of the moment band
_LEVEL, _DEEPEST = 165, 85  # the heights, on the moment's scale, of no settlement and the most


def _arrow(ax: Axes, tip: ArrayLike, tail: ArrayLike, colour: str, width: float = 1.5) -> None:
    (x, y), (from_x, from_y) = np.asarray(tip), np.asarray(tail)
    style = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x, y), (from_x, from_y), arrowprops=style, annotation_clip=False)


def _mark(ax: Axes, x: ArrayLike, y: ArrayLike, *, cracked: bool, collapsed: bool) -> None:
    if collapsed:
        ax.plot(x, y, "X", ms=11, mec="white", color=colours.first)
    elif cracked:
        ax.plot(x, y, "D", ms=6, mew=1.8, mfc="white", color=colours.first)


def _section(ax: Axes, pipe: BuriedPipe, width: float, centre: float, bottom: float) -> None:
    """Ground, backfill, bed and pipe. Heights are measured up from the road."""
    outer, half = pipe.outer_diameter / 2, pipe.bedding_degrees / 2
    floor = centre - outer - _BED_DEPTH
    ax.add_artist(Rectangle((-20, bottom), 40, -bottom, color=_GROUND, lw=0))
    ax.add_artist(Rectangle((-width / 2, floor), width, -floor, fc=_BACKFILL, ec=_BED, lw=1))
    arc, reach = np.radians(np.linspace(-half, half, 41)), outer + _BED_DEPTH
    bed = np.c_[np.clip(reach * np.sin(arc), -width / 2, width / 2), centre - reach * np.cos(arc)]
    ax.add_artist(Polygon([(0, centre), *bed], color=_BED, lw=0))
    ax.add_artist(Circle((0, centre), outer, color="white", lw=0))
    ax.add_artist(Annulus((0, centre), outer, pipe.wall, color=_CONCRETE, lw=0))
    ax.set_aspect("equal")
    ax.grid(False)


def draw_trench(ax: Axes, pipe: BuriedPipe, width: float | None = None, depth: float = 7.3) -> None:
    """The section to scale, down to `depth` (m), with an arrow for each load on the pipe.

    `width` draws another trench than the pipe's own, such as one too narrow for it, without loads.
    The picture grows if the trench needs more room.
    """
    outer = pipe.outer_diameter / 2
    depth = max(
        depth, pipe.cover + 2 * outer + _BED_DEPTH + 0.1, (width or pipe.trench_width) + 0.4
    )
    _section(ax, pipe, width or pipe.trench_width, -pipe.cover - outer, -depth)
    ax.plot([-20, 20], [0, 0], color=colours.data, lw=3)
    for centre in (-1.25, 1.25) if pipe.traffic else ():
        ax.add_artist(
            Rectangle((centre - 1.15, 0.4), 2.3, 0.6, color=colours.rival, alpha=0.5, lw=0)
        )
        for wheel in (centre - 1, centre + 1):
            ax.add_artist(Rectangle((wheel - 0.12, 0), 0.24, 0.55, color=colours.data, lw=0))
    if width is None:
        found = loads(pipe)
        for side, load, colour in (
            (-1, found.earth, colours.model),
            (1, found.traffic, colours.rival),
        ):
            x, crown = side * outer / 2, -pipe.cover
            if load:
                _arrow(ax, (x, crown), (x, min(crown + _LOAD_SCALE * load, _SKY)), colour, 2.5)
        if found.trench < found.embankment:  # the walls hold the backfill up
            for x in (-pipe.trench_width / 2, pipe.trench_width / 2):
                for top in np.arange(0.1, pipe.cover - 0.35, 0.9):
                    _arrow(ax, (x, -top), (x, -top - 0.55), colours.data, 1)
    ticks = np.arange(0, depth, 2)
    ax.set(xlim=(-depth / 2, depth / 2), ylim=(-depth, _SKY), xlabel="Across the road (m)")
    ax.set_yticks(-ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylabel("Depth (m)")


def draw_ring(ax: Axes, pipe: BuriedPipe, full_scale: float = 15e3) -> None:
    """The pipe on its bed, with the moment drawn on the stretched side of the wall.

    A moment of `full_scale` (N·m/m) is drawn one radius long. A hollow diamond marks each section
    that has cracked, and a cross each that has collapsed.
    """
    outer, radius, found = pipe.outer_diameter / 2, pipe.radius, ring(pipe)
    centre, reach = -pipe.cover - outer, max(3.4 * outer, 0.54 * pipe.trench_width)
    bottom, top = centre - 1.5 * outer - 2 * _BED_DEPTH, centre + 3 * outer
    _section(ax, pipe, pipe.trench_width, centre, bottom)
    half = found.profile["moment"].to_numpy()
    moment, angle = np.append(half, half[-2::-1]), np.radians(np.arange(361))
    outward = np.array([np.sin(angle), np.cos(angle)])
    line = radius * np.maximum(1 - moment / full_scale, 0) * outward + [[0], [centre]]
    wall = radius * outward + [[0], [centre]]
    band = np.hstack([line, wall[:, ::-1]]).T
    ax.add_artist(Polygon(band, color=colours.model, alpha=0.3, lw=0))
    ax.plot(*line, color=colours.model, lw=1.6)
    found_loads = loads(pipe)
    tall = 1.8 * outer * min((found_loads.earth + found_loads.traffic) / _FULL_LOAD, 1)
    for x in np.linspace(-outer, outer, 7):
        _arrow(ax, (x, centre + 1.1 * outer), (x, centre + 1.1 * outer + tall), colours.data, 1)
    leader = {"arrowstyle": "-", "color": colours.data, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
    for name, x, y in (("crown", 0, 0.2), ("springline", 1.9, 0), ("invert", 0, -1.75)):
        where = x * outer, centre + y * outer
        on_wall = radius * np.sign(x), centre + radius * np.sign(y)
        turn = 90 * bool(x)
        ax.annotate(
            name, on_wall, where, rotation=turn, ha="center", va="center", size=9, arrowprops=leader
        )
    for name, x, y, label_x in (("haunch", -0.75, -0.8, -1.8), ("bed", 0.15, -1.1, 1.5)):
        spot, where = (x * outer, centre + y * outer), (label_x * outer, centre - 1.75 * outer)
        ax.annotate(name, spot, where, ha="center", va="center", size=9, arrowprops=leader)
    sections = found.sections
    cracked = sections["moment"].abs() >= found.cracking_moments
    for degrees, margin, crack in zip(
        ([0], [90, 270], [180]), sections["margin"], cracked, strict=True
    ):
        _mark(ax, *wall[:, degrees], cracked=crack, collapsed=margin <= 0)
    ax.set(xlim=(-reach, reach), ylim=(bottom, top))
    ax.set(xlabel="Across the trench (m)", yticks=[])


def _height(settlement: ArrayLike) -> FloatArray:
    """Settlements run from under a millimetre to a metre, so their scale is nearly logarithmic."""
    share = np.arcsinh(np.asarray(settlement) / 0.001) / math.asinh(100)
    return np.asarray(_LEVEL - (_LEVEL - _DEEPEST) * np.clip(share, -0.3, 1.1))


def _draw_ground(ax: Axes, pipe: BuriedPipe) -> None:
    length, low, high = pipe.run_length, _DEEPEST - 12, _LEVEL
    step = length / 2 if pipe.step_position is None else pipe.step_position
    ax.fill_between([0, length], low, high, color=_GROUND, lw=0)
    if pipe.step_ratio != 1:
        softer = [step, length] if pipe.step_ratio < 1 else [0, step]
        ax.fill_between(softer, low, high, color=_SOFT, lw=0)
        ax.text(softer[1] - 1, high + 22, "softer soil below", ha="right", size=9)
    if pipe.void and pipe.void[1] > pipe.void[0]:
        ax.fill_between(pipe.void, low, high, fc="white", ec=_BED, lw=1)
        ax.text(pipe.void[0] - 0.2, low + 4, "void", ha="right", size=9)
    if pipe.hard_point is not None:
        foot = pipe.hard_point + np.array([-0.7, 0, 0.7])
        ax.fill(foot, [high - 40, high - 3, high - 40], color=colours.data, lw=0)
    for end in (-0.9, length):
        ax.add_artist(
            Rectangle((end, high - 20), 0.9, 58, fc="white", ec=_CONCRETE, lw=2, zorder=2)
        )
    ax.plot([0, length], [high + 38] * 2, color=colours.data, lw=2)


def _draw_solution(ax: Axes, found: Beam) -> None:
    z, moment = found.profile.index.to_numpy(), found.profile["moment"].to_numpy() / 1000
    height, shown = (
        _height(found.profile["settlement"]),
        np.clip(moment, -_MOST_MOMENT, _MOST_MOMENT),
    )
    ax.fill_between(z, height, _LEVEL + 38, color=_BACKFILL, lw=0)
    ax.plot(z, height, color=_CONCRETE, lw=6, solid_capstyle="butt")
    ax.plot(
        found.joints, np.interp(found.joints, z, height), "o", ms=4.5, mfc="white", mec=_CONCRETE
    )
    ax.add_artist(Rectangle((found.trucks - 1, _LEVEL + 46), 8, 12, color=colours.rival, alpha=0.5))
    ax.plot(found.trucks + np.array([0, 1.5, 6]), [_LEVEL + 44] * 3, "o", ms=6, color=colours.data)
    ax.fill_between(z, shown, color=colours.model, alpha=0.3, lw=0)
    ax.plot(z, shown, color=colours.model, lw=1.6)
    for name, limit, dashes in (
        ("first crack", found.cracking_moment / 1000, ":"),
        ("collapse", found.plastic_moment / 1000, "-"),
    ):
        if limit < _MOST_MOMENT:
            ax.plot(
                [0, z[-1], np.nan, 0, z[-1]],
                [limit] * 3 + [-limit] * 2,
                dashes,
                lw=1.3,
                color=colours.first,
            )
            ax.text(0, limit + 3, name, size=9, color=colours.first)
    marks = [np.interp(found.max_at, z, line) for line in (height, shown)]
    _mark(
        ax,
        [found.max_at] * 2,
        marks,
        cracked=found.cracking_margin <= 0,
        collapsed=found.margin <= 0,
    )


def draw_run(ax: Axes, pipe: BuriedPipe) -> Beam | str:
    """The run as it settles, above its moments, on a scale that suits a small pipe.

    Returns the solution or, for a mechanism, the sentence that says why there is none.
    """
    _draw_ground(ax, pipe)
    moments, sinkings = [-50, -25, 0, 25, 50], [0, 1, 10, 100]
    heights = [*moments, *_height(np.divide(sinkings, 1000))]
    ax.set_yticks(heights, [f"{tick}".replace("-", "−") for tick in moments + sinkings])
    ax.set(xlim=(-1.2, pipe.run_length + 1.2), ylim=(-_MOST_MOMENT - 6, _LEVEL + 62))
    ax.set(xlabel="Along the run (m)", ylabel="Moment (kN·m)       Settlement (mm)      ")
    ax.grid(False)
    try:
        found = beam(pipe)
    except InputError as refusal:
        start, end = pipe.void or (0, 0)
        ends = np.append(np.arange(0, pipe.run_length, pipe.unit_length), pipe.run_length)
        over = (ends >= start - 1e-9) & (ends <= end + 1e-9)
        free = np.append(False, np.append(over[:-2] & over[2:], False))
        for z, height in zip(pairwise(ends), pairwise(_height(free * 0.1)), strict=True):
            ax.plot(z, height, "o-", color=_CONCRETE, lw=6, ms=4.5, mfc="white")
        ax.text(pipe.run_length / 2, 0, "No equilibrium", ha="center", color=colours.first)
        return str(refusal)
    _draw_solution(ax, found)
    return found
