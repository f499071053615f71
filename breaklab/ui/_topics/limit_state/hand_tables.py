"""Cornell's index and each iteration of HL-RF, laid out to be checked with a calculator."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from breaklab._errors import InputError
from breaklab.reliability import FirstOrder, Problem, fosm
from breaklab.reliability._design_points.hand_steps import (
    SETTLED,
    HandSearch,
    Step,
    value_and_slopes,
)
from breaklab.ui._kit.markup import Markup, plain, table_html
from breaklab.ui._kit.panels import caution
from breaklab.ui._topics.limit_state.words import chance, figure, for_the_page, in_figures, index

_MOST_SHOWN = 10
_SAME_BETA = 0.005


def cornell_by_hand(problem: Problem) -> tuple[pd.DataFrame | None, str]:
    try:
        found = fosm(problem)
    except InputError as refusal:
        return None, caution(for_the_page(str(refusal)))
    if math.isnan(found.beta):
        return None, caution(for_the_page(found.warnings[0]))
    means, sds = problem._marginals.moments()
    _, slopes = value_and_slopes(problem, means, sds)
    columns = {"Variable": problem.names, "Mean": means, "SD": sds, "∂g/∂x": slopes}
    columns |= {"SD × ∂g/∂x": slopes * sds, "Share of variance": found.importance.to_numpy()}
    pairs = ", plus 2ρ times the product of each correlated pair" * (problem._factor is not None)
    pf = f", which would mean Pf = {chance(found.pf)}" * (0 < found.pf < 1)
    return pd.DataFrame(columns), (
        f"At the means g = {figure(found.mean)}. The variance of g is the sum of the squares of "
        f"SD × ∂g/∂x{pairs}, so its SD is {figure(found.sd, 4)}. Their ratio is Cornell's index, "
        f"{index(found.beta)}{pf}."
    )


def step_table(problem: Problem, step: Step) -> pd.DataFrame:
    columns = {"Variable": problem.names, "x": step.x, "μN": step.mean, "σN": step.sd}
    columns |= {} if problem._factor is None else {"z": step.z}
    columns |= {"u": step.u.round(9), "∂g/∂x": step.slopes, "∂g/∂u": step.gradient}
    columns |= {"α": step.alpha, "Next u": step.beta * step.alpha, "Next x": step.next_x}
    return pd.DataFrame(columns)


def summary_table(search: HandSearch) -> pd.DataFrame:
    rows = [
        (n, s.g, math.hypot(*s.gradient), s.beta, math.dist(s.beta * s.alpha, s.u))
        for n, s in enumerate(search.steps, start=1)
    ]
    return pd.DataFrame(rows, columns=["Iteration", "g", "‖∇g‖", "β", "Move in u"])


def ending(search: HandSearch, full: FirstOrder) -> str:
    count = len(search.steps)
    other = f"finds β = {index(full.beta)}" if full.converged else "finds no design point"
    if search.ending == "converged":
        beta = search.steps[-1].beta
        settled = f"In iteration {count}, u moves less than {SETTLED:g}, and β = {index(beta)}."
        if abs(beta - full.beta) < _SAME_BETA:
            return f"{settled} The full search agrees."
        nearer = ", at a nearer point" * (abs(full.beta) < abs(beta))
        return caution(f"{settled} But do not trust it: the full search {other}{nearer}.")
    where = f"at the point that iteration {count} leads to" if count else "at the means"
    what = {
        "cycles": f"cycles: after {count} iterations it is still hopping between the same points",
        "unsettled": f"has not settled after {count} iterations",
        "flat": f"stops, since g has no slope {where}",
        "undefined": f"stops, since g or an equivalent normal has no value {where}",
    }[search.ending]
    return caution(
        f"Plain HL-RF {what}. The full search, which shortens its steps and has other starts, "
        f"{other}."
    )


def _folded(problem: Problem, step: Step, number: int) -> Markup:
    size, along = math.hypot(*step.gradient), round(float(step.gradient @ step.u), 12)
    sums = (
        f"g = {figure(step.g)}, ∇g·u = {figure(along)} and ‖∇g‖ = {figure(size)}, so "
        f"β = (g − ∇g·u) / ‖∇g‖ = {figure(step.beta)}."
    )
    table = in_figures(step_table(problem, step), values=["x", "μN", "Next x"], sds=step.sd)
    return Markup(
        f"<details{' open' * (number == 1)}><summary>Iteration {number}</summary>"
        f"{table_html(table)}<p>{plain(sums)}</p></details>"
    )


def iterations_by_hand(problem: Problem, search: HandSearch, full: FirstOrder) -> Iterator[Any]:
    yield ending(search, full)
    if not search.steps:
        return
    yield in_figures(summary_table(search))
    if problem._factor is not None:
        yield (
            "With correlations, (x − μN) / σN is called z, and z = L u. So the gradient is Lᵀ "
            "times the column of σN × ∂g/∂x, and the next z is L times the next u. L is the "
            "Cholesky factor of the correlations between the z, which Nataf's model adjusts from "
            "those that you typed:"
        )
        factor = pd.DataFrame(np.round(problem._factor, 12), columns=list(problem.names))
        factor.insert(0, "L, by row", problem.names)
        yield factor.map(lambda cell: cell if isinstance(cell, str) else f"{cell:z.5f}")
    for number, step in enumerate(search.steps[:_MOST_SHOWN], start=1):
        yield _folded(problem, step, number)
    if len(search.steps) > _MOST_SHOWN:
        yield "The workbook has the later iterations too."
