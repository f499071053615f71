"""A reliability problem in two variables, in their own units or in standard normal space."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy import stats

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.reliability import Problem
from breaklab.ui._kit.style import colours

_GRID = 90
_RINGS = np.arange(5, 0, -1)  # radii in standard space


def _log_density(problem: Problem, x: FloatArray, u: FloatArray) -> FloatArray:
    """Nataf's: the marginals' own densities, times the normal copula's."""
    total = -(u**2).sum(axis=-1) / 2
    for law, values in zip(problem.variables.values(), (x[:1, :, 0], x[:, :1, 1]), strict=True):
        total = total + law.logpdf(values) + stats.norm.ppf(law.cdf(values)) ** 2 / 2
    return np.asarray(total)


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
    across, up = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in limits))
    grid = np.stack([across, up], axis=-1)
    with np.errstate(all="ignore"):
        x, u = (grid, problem.to_standard(grid)) if frame else (problem.to_physical(grid), grid)
        height = _log_density(problem, x, u) if frame else -(u**2).sum(axis=-1) / 2
        tangents = [_tangent(problem, path[-1]) for path in paths]
    height, margin = np.ma.masked_invalid(height), np.ma.masked_invalid(problem.evaluate(x))
    levels = height.max() - _RINGS**2 / 2
    ax.contour(across, up, height, levels, colors=colours.muted, linewidths=0.7, linestyles="-")
    if margin.min() < 0:
        ax.contourf(across, up, margin, [margin.min(), 0], colors=colours.first, alpha=0.12)
        ax.contour(across, up, margin, [0], colors=colours.first, linewidths=2)

    cloud = np.random.default_rng(0).standard_normal((draws, 2))
    failed = problem.evaluate(problem.to_physical(cloud)) <= 0
    ax.plot(*place(cloud[~failed]).T, ".", ms=2.5, mew=0, color=colours.band, zorder=1)
    ax.plot(*place(cloud[failed]).T, ".", ms=5, mew=0, color=colours.first, zorder=1)
    for path, tangent in zip(paths, tangents, strict=True):
        ax.plot(*place(tangent).T, "--", lw=1.6, color=colours.model)
        ax.plot(*place(path).T, "o-", lw=1.2, ms=3.5, color=colours.data)
        ax.plot(*place(path[-1]), "o", ms=8, mec="white", color=colours.data, zorder=5)

    ax.set(xlabel=labels[0], ylabel=labels[1], xlim=limits[0], ylim=limits[1])
    ax.set_title("Physical space" if frame else "Standard space")
    ax.set_box_aspect(1)
    ax.grid(False)
    if legend:
        keys = [Line2D([], [], color=colours.first, label="g = 0")]
        keys += [Line2D([], [], ls="--", color=colours.model, label="Tangent")] * bool(paths)
        ax.legend(handles=keys, loc=legend)  # type: ignore[call-overload]
