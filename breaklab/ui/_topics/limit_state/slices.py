"""A problem of any size in two pictures, cut through its design point."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from breaklab._checks import FloatArray
from breaklab.reliability import FirstOrder, Problem
from breaklab.tables._reading.typed_variables import Variable
from breaklab.ui._kit.style import colours
from breaklab.ui._topics.limit_state.words import beside, index
from breaklab.ui._topics.reliability_spaces import draw_space

_LONGEST_LABEL, _MOST_LISTED = 28, 6


def _short(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[:16]}…{label[-10:]}"


def _pair(problem: Problem, centre: FloatArray, columns: list[int]) -> Problem:
    """Two variables with their own laws and correlation, and g with the rest held at `centre`."""
    laws = list(problem.variables.values())

    def g(a: FloatArray, b: FloatArray) -> FloatArray:
        x = np.tile(centre, (*np.shape(a), 1))
        x[..., columns[0]], x[..., columns[1]] = a, b
        return problem.evaluate(x)

    variables = {"a": laws[columns[0]], "b": laws[columns[1]]}
    return Problem(g, variables, problem.correlation[np.ix_(columns, columns)])


def _limits(variable: Variable, shown: Sequence[float]) -> tuple[float, float]:
    ends = [*variable.law.ppf([0.0005, 0.9995]), *shown]
    room = 0.2 * (max(ends) - min(ends))
    return min(ends) - room, max(ends) + room


def _points(first: FirstOrder) -> FloatArray:
    return np.array([point.x.to_numpy() for point in first.design_points[:_MOST_LISTED]])


def _draw_one(axes: Sequence[Axes], problem: Problem, first: FirstOrder, variable: Variable) -> str:
    x = _points(first).reshape(-1, 1)
    u = np.array([point.u[0] for point in first.design_points[:_MOST_LISTED]])
    reach = max([4.0, *(np.abs(u) + 1)])
    own, standard = (
        np.linspace(*_limits(variable, list(x[:, 0])), 601),
        np.linspace(-1, 1, 601) * reach,
    )
    for ax, along, density, physical, marks, label in (
        (axes[0], own, variable.law.pdf(own), own[:, None], x[:, 0], _short(variable.label)),
        (
            axes[1],
            standard,
            stats.norm.pdf(standard),
            problem.to_physical(standard[:, None]),
            u,
            "u",
        ),
    ):
        ax.plot(along, density, color=colours.model)
        fails = problem.evaluate(physical) <= 0
        shade = {"color": colours.first, "alpha": 0.12, "lw": 0, "label": "Failure"}
        ax.fill_between(along, 0, 1, where=fails, transform=ax.get_xaxis_transform(), **shade)  # type: ignore[arg-type]
        ax.plot(marks, 0 * marks, "o", ms=8, color=colours.data, clip_on=False, zorder=5)
        ax.set(xlabel=label, ylabel="Density", xlim=along[[0, -1]], ylim=(0, None))
    axes[0].set_title("Physical space")
    axes[1].set_title("Standard space")
    words = "With one random variable, Pf is the area under its density within the red band."
    if not first.converged:
        return words
    return f"{words} The dot is the design point, {index(abs(first.beta))} from u = 0."


def _caption(problem: Problem, first: FirstOrder, pair: Sequence[str], u: FloatArray) -> str:
    others = [name for name in problem.names if name not in pair]
    if not first.converged:
        return "There is no design point to show." + " The rest are at their medians." * bool(
            others
        )
    beta = index(abs(first.beta))
    if not others:
        return f"The large dot is the design point, at a distance of {beta} in standard space."
    point = first.design_points[0]
    held = ", ".join(
        f"{name} = {beside(point.x[name], problem.variables[name].std())}"
        for name in others[:_MOST_LISTED]
    )
    words = (
        f"A slice through the design point, with {held}{', …' * (len(others) > _MOST_LISTED)}. A "
        f"dot is red if it fails with the rest held there. In this plane the design point is "
        f"{index(float(np.hypot(*u)))} from the origin; with all the variables it is {beta}."
    )
    inside = np.isin(problem.names, pair)
    if problem.correlation[np.ix_(inside, ~inside)].any():
        words += (
            " The cloud ignores this pair's correlations with the rest, so the design point need "
            "not be the nearest failure in the picture."
        )
    return words


def draw_slice(
    axes: Sequence[Axes],
    problem: Problem,
    first: FirstOrder,
    variables: Mapping[str, Variable],
    names: Sequence[str],
) -> str:
    if len(problem.names) == 1:
        return _draw_one(axes, problem, first, variables[problem.names[0]])
    columns, points = [problem.names.index(name) for name in names], _points(first)
    centre = points[0] if first.converged else problem.to_physical(np.zeros(len(problem.names)))
    pair = _pair(problem, centre, columns)
    # Other design points lie in this plane only if it is the whole space.
    x = points.reshape(-1, centre.size)[: None if centre.size == 2 else 1, columns]
    with np.errstate(all="ignore"):
        u = np.nan_to_num(pair.to_standard(x)).clip(-37, 37)
    paths = [np.array([[0, 0], each]) for each in u]
    smooth = first.converged and not first.design_points[0].corner
    labels = [_short(variables[name].label) for name in names]
    labels[1] += " " * (labels[0] == labels[1])
    frame = {labels[i]: _limits(variables[names[i]], list(x[:, i])) for i in (0, 1)}
    reach = float(np.ceil(np.abs(u).max(initial=2.5) + 1.5))
    corner = "upper" if u.size and u[0, 1] < 0 else "lower"
    corner += " left" if u.size and u[0, 0] > 0 else " right"
    for ax, limits, legend in ((axes[0], frame, None), (axes[1], None, corner)):
        draw_space(ax, pair, limits, paths=paths * smooth, reach=reach, legend=legend)
        for path in paths * (not smooth):
            line = pair.to_physical(path) if limits else path
            ax.plot(*line.T, "o-", lw=1.2, ms=8, markevery=[1], color=colours.data)
    across, up = (_short(name) for name in names)
    given = ", less the correlated part" * bool(pair.correlation[0, 1])
    axes[1].set(xlabel=f"u of {across}", ylabel=f"u of {up}{given}")
    return _caption(problem, first, names, u[0] if u.size else np.zeros(2))
