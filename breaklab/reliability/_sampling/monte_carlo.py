"""Crude Monte Carlo: draw, count the failures, and say how sure the count is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import BoolArray, FloatArray, IntArray, Seed, count, generator
from breaklab._errors import InputError
from breaklab.reliability._problem import Problem

_CHUNK = 2**17  # numbers held at once
_FEWEST_ROWS = 1000


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """A probability of failure from sampling, with its 95 % `interval`.

    `history` has the running `pf`, `low` and `high` after up to 200 numbers of `samples`, evenly
    spaced on a log scale. If no draw failed, `pf` is 0 and means nothing: quote `interval[1]`.
    """

    pf: float
    interval: tuple[float, float]
    samples: int
    failures: int
    evaluations: int
    history: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def beta(self) -> float:
        """The generalised reliability index, -Φ⁻¹(Pf)."""
        return float(-special.ndtri(self.pf))

    def __repr__(self) -> str:
        low, high = self.interval
        style = ".3g" if low < 0.99 else ".7g"
        found = f"Pf = {self.pf:{style}} (95 % interval {low:{style}} to {high:{style}})"
        found = found if self.failures else f"Pf < {high:.3g}"
        counted = f"{found}; {self.failures:,} of {self.samples:,} draws failed"
        return "\n".join([counted, *self.warnings])


def checkpoints(samples: int) -> IntArray:
    return np.unique(np.geomspace(min(10, samples), samples, 200).round().astype(np.int64))


def chunk_sizes(samples: int, variables: int) -> Iterator[int]:
    rows = max(_CHUNK // variables, _FEWEST_ROWS)
    return (min(rows, samples - done) for done in range(0, samples, rows))


def running_totals(chunks: Iterable[FloatArray | BoolArray], marks: IntArray) -> FloatArray:
    """The sum of the first m rows for each m in `marks`, without keeping the rows."""
    totals, so_far, done = [], np.zeros(()), 0
    for chunk in chunks:
        running = so_far + np.cumsum(chunk, axis=0, dtype=np.float64)
        totals.append(running[marks[(marks > done) & (marks <= done + len(chunk))] - done - 1])
        so_far, done = running[-1], done + len(chunk)
    return np.concatenate(totals)


def not_finite(problem: Problem, u: FloatArray) -> InputError:
    return InputError(
        f"g is not finite at {problem._describe(u)}. Such draws cannot be left out without bias. "
        "Make g return a negative number there if that is a failure and a positive one if not, "
        "or choose distributions that cannot take such values."
    )


def _failed_draws(problem: Problem, u: FloatArray) -> BoolArray:
    margin = problem._margin(u)
    for row in np.flatnonzero(~np.isfinite(margin))[:1]:
        raise not_finite(problem, u[row])
    return margin <= 0


def _from_counts(marks: IntArray, failures: FloatArray) -> Estimate:
    safe = marks - failures
    low = np.where(failures > 0, special.betaincinv(np.maximum(failures, 1), safe + 1, 0.025), 0)
    high = np.where(safe > 0, special.betaincinv(failures + 1, np.maximum(safe, 1), 0.975), 1)
    history = pd.DataFrame({"samples": marks, "pf": failures / marks, "low": low, "high": high})
    samples, failed, warnings = int(marks[-1]), int(failures[-1]), []
    if not failed:
        warnings.append(
            f"No draw failed, which shows only that Pf is below the upper bound {high[-1]:.3g}. "
            "Take more draws, or use importance sampling."
        )
    elif failed < min(10, samples / 2):
        warnings.append(
            "With fewer than ten failures the estimate is rough: quote its interval. About 400 "
            "failures fix Pf to within 10 %."
        )
    interval = float(low[-1]), float(high[-1])
    return Estimate(failed / samples, interval, samples, failed, samples, history, (*warnings,))


def estimate_pf(failed: ArrayLike) -> Estimate:
    """What `monte_carlo` returns, from your own independent draws: True for each that failed.

    >>> estimate_pf([True] * 20 + [False] * 980)
    Pf = 0.02 (95 % interval 0.0123 to 0.0307); 20 of 1,000 draws failed
    """
    flags = np.asarray(failed)
    if flags.ndim != 1 or not flags.size or not np.isin(flags, (0, 1)).all():
        raise InputError("failed must be a flat list with True or False for each draw.")
    marks = checkpoints(flags.size)
    return _from_counts(marks, running_totals([flags.astype(bool)], marks))


def monte_carlo(problem: Problem, samples: int = 100_000, seed: Seed = 0) -> Estimate:
    """Pf = k / N, for k draws with g ≤ 0 among N, and Clopper and Pearson's (1934) 95 % interval.

    It holds for any g. Its relative error is √((1 - Pf) / (N Pf)), so 10 % takes about 100 / Pf
    draws. Memory does not grow with `samples`. A longer run from one seed extends a shorter one.

    >>> from breaklab.reliability import normal
    >>> problem = Problem(lambda R, S: R - S, {"R": normal(300, 30), "S": normal(200, 40)})
    >>> low, high = monte_carlo(problem, samples=10**5).interval
    >>> low < 0.02275 < high
    True
    """
    samples, variables = count("samples", samples), len(problem.names)
    rng, marks = generator(seed), checkpoints(samples)
    flags = (
        _failed_draws(problem, rng.standard_normal((rows, variables)))
        for rows in chunk_sizes(samples, variables)
    )
    return _from_counts(marks, running_totals(flags, marks))
