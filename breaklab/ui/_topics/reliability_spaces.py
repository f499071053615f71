"""A reliability problem in two variables, in their own units or in standard normal space.

Matplotlib's `contour` spends milliseconds on colour maps at each call, too long under a slider. So
the lines are traced here, and added by `add_artist`, which measures nothing.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from numpy.typing import NDArray
from scipy import special

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.reliability import Problem
from breaklab.ui._kit.style import colours

_GRID = 90
_RINGS = np.arange(5, 0, -1)  # radii in standard space
_CIRCLE = np.stack([f(np.linspace(0, 2 * np.pi, 121)) for f in (np.cos, np.sin)], axis=-1)


def _log_density(problem: Problem, x: FloatArray, u: FloatArray) -> FloatArray:
    """Nataf's: the marginals' own densities, times the normal copula's."""
    total = -(u**2).sum(axis=-1) / 2
    for law, values in zip(problem.variables.values(), (x[:1, :, 0], x[:, :1, 1]), strict=True):
        total = total + law.logpdf(values) + special.ndtri(law.cdf(values)) ** 2 / 2
    return np.asarray(total)


def _boundary(grid: FloatArray, height: FloatArray) -> tuple[FloatArray, NDArray[np.bool_]]:
    """Segments that run anticlockwise round where height ≤ 0, by marching squares.

    Also which of them lie on height = 0, and not on the edge of the grid or of the finite heights.
    """
    height = np.pad(height, 1, constant_values=np.nan)
    low = height <= 0
    first = low[:-1, :-1]
    rows, columns = np.nonzero(
        (first != low[:-1, 1:]) | (first != low[1:, 1:]) | (first != low[1:, :-1])
    )
    corners = np.add.outer(rows, [0, 0, 1, 1, 0]), np.add.outer(columns, [0, 1, 1, 0, 0])
    points = grid[tuple(np.clip(each - 1, 0, _GRID - 1) for each in corners)]
    h, inside = height[corners], low[corners]
    with np.errstate(all="ignore"):
        share = h[:, :-1] / (h[:, :-1] - h[:, 1:])
    share = np.where(np.isfinite(share), share, inside[:, 1:])
    crossings = points[:, :-1] + share[..., None] * np.diff(points, axis=1)
    leaving, entering = inside[:, :-1] & ~inside[:, 1:], ~inside[:, :-1] & inside[:, 1:]
    segments = np.stack([crossings[leaving], crossings[entering]], axis=1)
    return segments, np.isfinite(h).all(axis=1).repeat(leaving.sum(axis=1))


def _add_line(ax: Axes, points: FloatArray, **style: Any) -> None:
    ax.add_artist(Line2D(*np.atleast_2d(points).T, **style))


def _add_pieces(ax: Axes, pieces: FloatArray, colour: str, width: float) -> None:
    """Many pieces of equal length, as one line with gaps."""
    gapped = np.pad(pieces, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2)
    _add_line(ax, gapped, color=colour, lw=width, snap=False)


def _density_rings(problem: Problem, grid: FloatArray) -> FloatArray:
    with np.errstate(all="ignore"):
        height = _log_density(problem, grid, problem.to_standard(grid))
    height[~np.isfinite(height)] = np.nan
    depth = np.fmax.reduce(height, axis=None) - height
    traced = [_boundary(grid, depth - radius**2 / 2) for radius in _RINGS]
    return np.concatenate([segments[true] for segments, true in traced])


def _add_failures(ax: Axes, grid: FloatArray, margin: FloatArray) -> None:
    segments, true = _boundary(grid, margin)
    if len(segments):
        # A level strip from one side to each segment: their signed areas add up to the region.
        strips = segments[:, [0, 0, 1, 1]]
        strips[:, [0, 3], 0] = grid[0, 0, 0]
        shade = Polygon(strips.reshape(-1, 2), color=colours.first, alpha=0.12, lw=0, snap=False)
        ax.add_artist(shade)
        _add_pieces(ax, segments[true], colours.first, 2)


def _tangent(problem: Problem, u: FloatArray) -> FloatArray:
    """Points of the line in standard space on which g, made linear at u, is zero."""
    here, *beside = problem.evaluate(problem.to_physical(u + 1e-5 * np.eye(3, 2, -1)))
    slope = (np.array(beside) - here) / 1e-5
    foot = slope * (slope @ u - here) / (slope @ slope)
    along = np.array([-slope[1], slope[0]]) / np.linalg.norm(slope)
    return np.asarray(foot + np.linspace(-8, 8, 81)[:, None] * along)


def draw_space(
    ax: Axes,
    problem: Problem,
    frame: Mapping[str, tuple[float, float]] | None = None,
    *,
    paths: Sequence[FloatArray] = (),
    draws: int = 1500,
    reach: float = 6,
    legend: str | None = "lower left",
) -> None:
    """Density contours, a cloud of draws, the failure region, and searches with their tangents.

    `frame` maps the two axis labels to their limits, in the variables' units. Without it the
    picture is of standard space, out to `reach`. Each of `paths` has a row per iterate, in standard
    space; the tangent is taken at its last. `legend` is a position, or None.
    """
    if len(problem.names) != 2:
        raise InputError(f"Only two variables can be drawn; this problem has {len(problem.names)}.")
    labels = list(frame or ("u₁", "u₂"))
    limits = list(frame.values()) if frame else [(-reach, reach)] * 2
    place = problem.to_physical if frame else np.asarray
    grid = np.stack(np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in limits)), axis=-1)
    rings = _density_rings(problem, grid) if frame else np.multiply.outer(_RINGS, _CIRCLE)
    _add_pieces(ax, rings, colours.muted, 0.7)
    _add_failures(ax, grid, problem.evaluate(grid if frame else problem.to_physical(grid)))

    cloud = np.random.default_rng(0).standard_normal((draws, 2))
    failed = problem.evaluate(problem.to_physical(cloud)) <= 0
    dots = {"ls": "", "marker": ".", "mew": 0, "zorder": 1}
    _add_line(ax, place(cloud[~failed]), ms=2.5, color=colours.band, **dots)
    _add_line(ax, place(cloud[failed]), ms=5, color=colours.first, **dots)
    for path in paths:
        with np.errstate(all="ignore"):
            tangent = _tangent(problem, path[-1])
        _add_line(ax, place(tangent), ls="--", lw=1.6, color=colours.model)
        _add_line(ax, place(path), marker="o", lw=1.2, ms=3.5, color=colours.data)
        _add_line(ax, place(path[-1]), marker="o", ms=8, mec="white", color=colours.data, zorder=5)

    ax.set(xlabel=labels[0], ylabel=labels[1], xlim=limits[0], ylim=limits[1])
    ax.set_title("Physical space" if frame else "Standard space")
    ax.set_box_aspect(1)
    ax.grid(False)
    if legend:
        keys = [Line2D([], [], color=colours.first, label="g = 0")]
        keys += [Line2D([], [], ls="--", color=colours.model, label="Tangent")] * bool(paths)
        ax.legend(handles=keys, loc=legend)  # type: ignore[call-overload]
