"""Importance sampling: draw where failure is, and weigh each draw by how rare it really is."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from breaklab._checks import FloatArray, Seed, count, generator
from breaklab.reliability._form import FirstOrder, form
from breaklab.reliability._monte_carlo import (
    Estimate,
    checkpoints,
    chunk_sizes,
    failed_draws,
    monte_carlo,
    running_totals,
)
from breaklab.reliability._problem import Problem

_UNMOVED = 0.05  # share of draws left at the origin, so that no weight exceeds 1 / 0.05
_WIDENED = 0.3  # share drawn more widely, for a limit state that wraps round the origin
_FEWEST_EFFECTIVE = 50


class _Mixture:
    """Round normal clouds in standard space: two on each design point, and one on the origin."""

    def __init__(self, first: FirstOrder) -> None:
        points = [*first.design_points, *first.farther_points]
        centres = np.array([point.u for point in points])
        # The root of each point's probability, since FORM may underrate the farther ones.
        shares = special.softmax(special.log_ndtr([-abs(point.beta) for point in points]) / 2)
        wider = 1 + min(1, 1.5 / math.sqrt(centres.shape[1]))
        self._centres = np.vstack([centres, centres, 0 * centres[0]])
        self._sds = np.concatenate([np.ones(len(points)), np.full(len(points), wider), [1]])
        self._shares = np.concatenate(
            [(1 - _UNMOVED - _WIDENED) * shares, _WIDENED * shares, [_UNMOVED]]
        )

    def draw(self, rows: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Points, and the logarithms of their weights."""
        size = self._centres.shape[1]
        noise = rng.standard_normal((rows, size + 1))
        cloud = np.searchsorted(np.cumsum(self._shares)[:-1], special.ndtr(noise[:, 0]))
        u = self._centres[cloud] + self._sds[cloud, None] * noise[:, 1:]
        squared = (u**2).sum(axis=1, keepdims=True)
        apart = squared - 2 * u @ self._centres.T + (self._centres**2).sum(axis=1)
        heights = np.log(self._shares) - size * np.log(self._sds) - apart / (2 * self._sds**2)
        return u, -squared[:, 0] / 2 - np.logaddexp.reduce(heights, axis=1)


def importance_sampling(
    problem: Problem,
    samples: int = 10_000,
    seed: Seed = 0,
    first_order: FirstOrder | None = None,
) -> Estimate:
    """Pf from weighted draws around all of FORM's design points, with a normal 95 % interval.

    Pass `first_order` to reuse a result of `form` on this problem; `evaluations` includes its own.
    The draws needed hardly depend on how small Pf is.

    >>> from breaklab.reliability import normal
    >>> result = importance_sampling(Problem(lambda a: 6 - a, {"a": normal(0, 1)}))
    >>> round(result.pf * 1e9), round(result.beta, 1)
    (1, 6.0)
    """
    samples, first = count("samples", samples, least=2), first_order or form(problem)
    if not first.converged:
        crude = monte_carlo(problem, samples, seed)
        note = "FORM found no design point to draw around, so this is crude Monte Carlo."
        warnings = (note, *first.warnings, *crude.warnings)
        return replace(crude, evaluations=samples + first.evaluations, warnings=warnings)
    mixture, rng, marks = _Mixture(first), generator(seed), checkpoints(samples)
    log_unit = special.log_ndtr(-abs(first.beta))  # or the squares of tiny weights would vanish
    rare_is_failure = first.beta >= 0  # otherwise it is safety whose probability is estimated

    def terms() -> Iterator[FloatArray]:
        for rows in chunk_sizes(samples, len(problem.names)):
            u, log_weight = mixture.draw(rows, rng)
            failed = failed_draws(problem, u)
            counted = np.where(failed == rare_is_failure, log_weight - log_unit, -np.inf)
            weight = np.exp(np.minimum(counted, 300))
            yield np.column_stack([weight, weight**2, failed])

    total, squares, failures = running_totals(terms(), marks).T
    mean = math.exp(log_unit) * total / marks
    variance = np.maximum(squares - total**2 / marks, 0) / (marks * (marks - 1))
    margin = math.exp(log_unit) * special.ndtri(0.975) * np.sqrt(variance)
    if_none = -np.expm1(math.log(0.025) / marks) / _UNMOVED
    band = np.clip([mean, mean - margin, np.where(total > 0, mean + margin, if_none)], 0, 1)
    pf, low, high = band if rare_is_failure else 1 - band[[0, 2, 1]]
    effective = total[-1] ** 2 / squares[-1] if squares[-1] else 0
    doubts = [text for text in first.warnings if "importance_sampling" not in text]
    if effective < max(_FEWEST_EFFECTIVE, samples / 1000):
        doubts.append(
            f"The weights are degenerate: the draws that count are worth only {effective:.0f} "
            "equal ones, so neither Pf nor its interval can be trusted. Take more draws. If that "
            "does not help, most failures lie far from the design points: use monte_carlo."
        )
    return Estimate(
        pf=float(pf[-1]),
        interval=(float(low[-1]), float(high[-1])),
        samples=samples,
        failures=int(failures[-1]),
        evaluations=samples + first.evaluations,
        history=pd.DataFrame({"samples": marks, "pf": pf, "low": low, "high": high}),
        warnings=(*doubts,),
    )
