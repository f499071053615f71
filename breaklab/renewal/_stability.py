"""How far a ranking and its plan move when what they rest on is uncertain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from breaklab._checks import Seed, count, generator, positive
from breaklab.renewal._appraisal import RULES, Appraisal, afford, order_by


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """`pipes`, in the rule's order, has each one's `rank`, the `low` and `high` ends of its middle
    90 % of ranks, whether it is `planned`, and the share of draws in whose own plan it is `chosen`.

    `saved` has a row for each draw: the water (m³) that each rule's plan, as made from the best
    estimates, would save if that draw were the truth. `replanned` is for the draw's own plan.
    """

    pipes: pd.DataFrame
    saved: pd.DataFrame

    def __repr__(self) -> str:
        return f"Stability({len(self.saved):,} draws)\n{self.pipes.head(10).round(2)!r}"


def _ranks(order: np.ndarray, size: int) -> np.ndarray:
    ranks = np.full(size, size)  # last, for a pipe that the rule would never renew
    ranks[order] = np.arange(1, order.size + 1)
    return ranks


def stability(
    appraisal: Appraisal,
    budget: float,
    *,
    rule: str = "best value first",
    pressure_sd: float = 0,
    draws: int = 300,
    seed: Seed = 0,
) -> Stability:
    """Rank and plan again, for each of many draws of what is uncertain.

    The break model's coefficients come from the normal approximation to their fit. All the modelled
    pressures share one normal error, of sd `pressure_sd` (m). Each pipe's own frailty stays at its
    mean given the coefficients, and a law given as a `WeibullExponential` is taken as exact.
    """
    draws, sd = count("draws", draws), positive("pressure_sd", pressure_sd, or_zero=True)
    pipes, prospects, closures = appraisal.pipes, appraisal._prospects, appraisal.closures
    plans = np.array([appraisal._chosen(appraisal.plan(name, budget)) for name in RULES])
    best = _ranks(order_by(rule, pipes, *appraisal._arrays()), len(pipes))
    rng, fitted = generator(seed), prospects.kept
    sample = rng.multivariate_normal(fitted.coefficients, fitted.covariance, draws, method="eigh")
    limits = appraisal.min_pressure + sd * rng.standard_normal(draws)
    rows, costs = closures.pressure.index.get_indexer(pipes.index), pipes["cost"].to_numpy()
    per_break = appraisal._arrays()[2]
    ranks, chosen, saved = [], np.zeros(len(pipes)), []
    for coefficients, limit in zip(sample, limits, strict=True):
        kept, renewed = prospects.breaks(coefficients)
        if sd:
            per_break = np.add(*closures._lost(limit))[rows] * appraisal.repair_hours * 3600
        order, saving = (
            order_by(rule, pipes, kept, renewed, per_break),
            (kept - renewed) * per_break,
        )
        bought = afford(order, costs, budget)
        chosen[bought] += 1
        ranks.append(_ranks(order, len(pipes)))
        saved.append([*(plans @ saving), saving[bought].sum()])
    low, high = np.quantile(ranks, [0.05, 0.95], axis=0, method="nearest")
    columns = {"rank": best, "low": low, "high": high, "planned": plans[RULES.index(rule)]}
    table = pd.DataFrame(columns | {"chosen": chosen / draws}, index=pipes.index)
    return Stability(
        pipes=table.sort_values("rank", kind="stable"),
        saved=pd.DataFrame(saved, columns=[*RULES, "replanned"]),
    )
