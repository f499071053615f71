"""Refitting many times over: simulated records, and resampled ones.

Each replicate has its own random stream, named by the seed and its number. So its result does not
depend on how many others there are, nor on which process computes it.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray, count, non_negative, positive, same_length
from breaklab._errors import InputError
from breaklab.breaks._model.fit import fit, terms_to_fit
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._model.likelihood import CACHED_TERMS, Terms
from breaklab.breaks._model.maximise import climb, search
from breaklab.breaks._model.weibull_exponential import (
    PARAMETERS,
    WeibullExponential,
    first_recorded_ages,
)

_PER_TASK = 100  # replicates
# With less curvature than this in ln θ, a higher peak may lie elsewhere.
_SURE_CURVATURE = 10.0


def _stream(seed: int, *name: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=name))


class SimulatedRecord:
    """One town seen through one window. Calling it with a replicate's number gives its terms."""

    def __init__(self, model: WeibullExponential, ages: FloatArray, window: float, seed: int):
        self.model, self.window, self.seed = model, window, seed
        self.end, self.start = ages, np.maximum(ages - window, 0)
        self._cohort_age, self._cohort = np.unique(ages, return_inverse=True)
        self._cohort_size = np.bincount(self._cohort)
        self._cohort_start = np.maximum(self._cohort_age - window, 0)

    def draw(self, replicate: int) -> tuple[np.ndarray, FloatArray, int]:
        """Which pipes broke, their ages when first seen to, and the town's count of repeats.

        The likelihood needs no more, so the breaks before the record are never drawn one by one.
        """
        rng = _stream(self.seed, int(np.float64(self.window).view(np.uint64)), replicate)
        seen = first_recorded_ages(self.model, self.start, rng)
        broken = np.flatnonzero(seen < self.end)
        first = seen[broken]
        return broken, first, rng.poisson(self.model.lambda2 * (self.end[broken] - first).sum())

    def __call__(self, replicate: int) -> Terms:
        broken, first, repeats = self.draw(replicate)
        sizes = self._cohort_size
        quiet = sizes - np.bincount(self._cohort[broken], minlength=sizes.size)
        left = np.flatnonzero(quiet)
        return Terms.build(
            weight=np.concatenate([quiet[left], np.ones(first.size)]),
            broke=np.arange(left.size + first.size) >= left.size,
            start=np.concatenate([self._cohort_start[left], self.start[broken]]),
            event=np.concatenate([self._cohort_age[left], first]),
            breaks=first.size + repeats,
            years_after=(self.end[broken] - first).sum(),
        )


@dataclass(frozen=True)
class ResampledRecord:
    histories: Histories
    seed: int

    def draw(self, replicate: int) -> Histories:
        size = len(self.histories)
        return self.histories[_stream(self.seed, replicate).integers(size, size=size)]

    def __call__(self, replicate: int) -> Terms:
        return Terms.of(self.draw(replicate))


def _refit(terms: Terms, start: FloatArray) -> FloatArray:
    """Rows of λ1, p, λ2 and whether identified: what `fit` would find, found faster."""
    summit = climb(terms, np.tile(start, (terms.sizes.size, 1)), last_step=0.015)
    theta, identified = summit.theta, summit.identified
    doubtful = ~identified | (np.linalg.eigvalsh(summit.information)[:, 0] < _SURE_CURVATURE)
    if doubtful.any():
        best = search(terms.select(doubtful)).best(int(doubtful.sum()))
        theta[doubtful], identified[doubtful] = best.theta, best.identified
    return np.column_stack([np.exp(theta), identified & (terms.breaks >= 2)])


@dataclass(frozen=True)
class _Task:
    record: Callable[[int], Terms]
    start: FloatArray
    replicates: range


def _perform(task: _Task) -> FloatArray:
    # Freeing one large block teaches glibc to keep freed memory. Otherwise it hands each batch's
    # arrays back to the system, and faulting them in again takes a third of the time.
    np.empty(2_000_000)
    rows, batch, size = [], [], 0
    for replicate in task.replicates:
        batch.append(task.record(replicate))
        size += batch[-1].weight.size
        if size >= CACHED_TERMS or replicate == task.replicates[-1]:
            rows.append(_refit(Terms.join(batch), task.start))
            batch, size = [], 0
    return np.concatenate(rows)


def _study(
    records: Sequence[Callable[[int], Terms]],
    start: WeibullExponential,
    replicates: int,
    first_replicate: int,
    executor: Executor | None,
) -> pd.DataFrame:
    first = count("first_replicate", first_replicate, least=0)
    numbers = range(first, first + count("replicates", replicates))
    theta = np.log([getattr(start, name) for name in PARAMETERS])
    tasks = [
        _Task(record, theta, numbers[i : i + _PER_TASK])
        for record in records
        for i in range(0, len(numbers), _PER_TASK)
    ]
    rows = np.concatenate(list(executor.map(_perform, tasks) if executor else map(_perform, tasks)))
    table = pd.DataFrame(rows[:, :3], columns=PARAMETERS).assign(identified=rows[:, 3] > 0)
    table.insert(0, "replicate", np.tile(numbers, len(records)))
    return table


def window_study(
    model: WeibullExponential,
    ages: ArrayLike,
    windows: ArrayLike = (5, 15, 30),
    replicates: int = 2000,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    first_replicate: int = 0,
) -> pd.DataFrame:
    """Simulate a town from `model`, keep the last years of its breaks, refit, and repeat.

    `ages` is each pipe's age when the record ends, and `windows` the record lengths, in years.
    Columns: `window`, `replicate`, `lambda1`, `p`, `lambda2`, `identified`. A fit that is not
    identified keeps its row, with the values at which the search stopped.

    Any `concurrent.futures` executor gives the same numbers. So does a study done in parts, each
    going on from its `first_replicate`.

    >>> model = WeibullExponential(lambda1=0.031, p=1.36, lambda2=0.172)
    >>> study = window_study(model, np.linspace(1, 86, 2033), windows=[5, 30], replicates=100)
    >>> short, long = study.groupby("window").p.std()
    >>> short > 2 * long
    True
    """
    (end,) = same_length(ages=non_negative("ages", ages))
    (lengths,) = same_length(windows=non_negative("windows", windows))
    if not (end > 0).any():
        raise InputError("ages must hold at least one pipe older than zero.")
    if lengths.size == 0 or np.unique(lengths).size < lengths.size:
        raise InputError(f"windows must be one or more different lengths; got {lengths.tolist()}.")
    seed = count("seed", seed, least=0)
    records = [SimulatedRecord(model, end, positive("A window", w), seed) for w in lengths]
    table = _study(records, model, replicates, first_replicate, executor)
    table.insert(0, "window", np.repeat(np.asarray(windows).ravel(), len(table) // len(records)))
    return table


def bootstrap(
    histories: Histories,
    replicates: int = 1000,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    first_replicate: int = 0,
) -> pd.DataFrame:
    """Draw as many pipes as there are, with replacement, refit, and repeat (Efron, 1979).

    The columns and the other arguments are those of `window_study`, less the window. Pipes that
    were watched for no time are left out, since they hold no evidence.
    """
    terms_to_fit(histories)
    watched = histories[histories.end_age > histories.start_age]
    record = ResampledRecord(watched, count("seed", seed, least=0))
    start = fit(watched, intervals=False).model
    return _study([record], start, replicates, first_replicate, executor)
