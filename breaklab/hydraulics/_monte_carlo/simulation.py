"""Draw, solve at the peak and at night, and count."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from breaklab._checks import BoolArray, FloatArray
from breaklab.hydraulics._monte_carlo.counts import Failures, Spread
from breaklab.hydraulics._monte_carlo.scatter import Factors
from breaklab.hydraulics._monte_carlo.study import ANY, FAST, HIGH, PRESSURES, Study
from breaklab.hydraulics._solve_many import Solutions, solve_many
from breaklab.reliability import Estimate
from breaklab.reliability._sampling.monte_carlo import checkpoints

_STILL = 1e-5  # m³/s. A solver can leave this much in a pipe that carries nothing.
_WORD = re.compile(r"[^\W\d]+")
_COUNTED = re.compile(r"(.*) \([\d,]+ of [\d,]+ draws\.\)")


@dataclass(frozen=True, eq=False)
class Period:
    """The peak, or the night.

    `pf` is by limit state, with "any". `failures` has each limit state's count of failed draws by
    junction or by pipe, whether or not that junction is counted. A draw that was `unsolved` fails
    them all. `pressure` (m) and `flow` (m³/s) are the scatter among those that were solved.
    """

    pf: dict[str, Estimate]
    failures: "dict[str, pd.Series[int]]"
    unsolved: int
    pressure: pd.DataFrame
    flow: pd.DataFrame
    remarks: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The first `draws` of a study. `either` is for any limit at any time, if there is a limit.

    `unphysical` counts the draws in which a "demand" or a "roughness" was raised to its floor.
    """

    study: Study
    draws: int
    periods: dict[str, Period]
    either: Estimate | None
    unphysical: dict[str, int]


class _Counter:
    def __init__(self, study: Study, time: str) -> None:
        self._limits = {state: study.limits[state] for state in study.checked(time)}
        self._defined = {state: study.defined(state) for state in self._limits}
        self._counted = {state: study.counted(state).to_numpy() for state in self._limits}
        self._places = {state: np.zeros(len(self._counted[state]), int) for state in self._limits}
        self._whole: dict[str, Failures] = defaultdict(lambda: Failures(checkpoints(study.draws)))
        self._pressure = Spread(study.network.junctions.index)
        self._flow = Spread(study.network._pipes.index)
        self._still, self._unsolved = _STILL * study.network._scale.flow, 0
        self._remarks: dict[frozenset[str], str] = {}
        names = [*study.network._nodes.index, *study.network._links.index, "and more"]
        self._not_of_the_kind = set(_WORD.findall(" ".join(names)))

    def _breaks(self, state: str, solved: Solutions) -> BoolArray:
        """Draws × places. A junction that is cut off has too little pressure, and not too much."""
        values, limit = (
            solved.pressure if state in PRESSURES else solved.velocity,
            self._limits[state],
        )
        broken = values >= limit if state in (HIGH, FAST) else ~(values > limit)
        return np.asarray(broken | ~solved.converged[:, None])

    def add(self, solved: Solutions) -> BoolArray:
        """Returns which of these draws fail."""
        failed = ~solved.converged
        self._unsolved += int(failed.sum())
        for state, counted in self._counted.items():
            broken = self._breaks(state, solved)
            self._places[state] += broken.sum(axis=0)
            if counted.any():
                self._whole[state].add(anywhere := np.asarray(broken[:, counted].any(axis=1)))
                failed = failed | anywhere
        if self._whole:
            self._whole[ANY].add(failed)
        self._pressure.add(solved.pressure)
        self._flow.add(solved.flow, zero=self._still)
        self._note(solved.warnings)
        return failed

    def _note(self, warnings: tuple[str, ...]) -> None:
        """Each batch may name other places. Of each kind of warning, the longest is kept."""
        for found in filter(None, map(_COUNTED.fullmatch, warnings)):
            kind = frozenset(_WORD.findall(found[1])) - self._not_of_the_kind
            self._remarks[kind] = max(self._remarks.get(kind, ""), found[1], key=len)

    def period(self) -> Period:
        return Period(
            {state: failures.estimate() for state, failures in self._whole.items()},
            {
                g: pd.Series(self._places[g], has.index).astype(int)[has]
                for g, has in self._defined.items()
            },
            self._unsolved,
            self._pressure.table(),
            self._flow.table(),
            tuple(self._remarks.values()),
        )


def _batch_sizes(study: Study) -> Iterator[int]:
    """Small enough for Stop to answer soon. EPANET and steep laws go draw by draw: fewer."""
    network = study.network
    links = len(network._links)
    slow = network.epanet_only or network._dormant or network._exponent > 2
    size = int(np.clip(4_000 // links, 10, 100) if slow else np.clip(60_000 // links, 40, 2_000))
    return (min(size, study.draws - done) for done in range(0, study.draws, size))


def _with_inflows(study: Study, factors: FloatArray) -> FloatArray:
    """An inflow is no demand: it stays as given, or else follows the total that is drawn."""
    demand = study.demands.to_numpy()
    drawn = demand.clip(min=0)
    total = factors @ drawn / drawn.sum() if study.inflows_follow and drawn.any() else 1.0
    return np.where(demand < 0, np.reshape(total, (-1, 1)), factors)[:, : len(study.junctions)]


def simulate(study: Study) -> Iterator[Simulation]:
    """The result so far, after each batch. A longer run from one seed extends a shorter one.

    The peak and the night of one draw share its demands and its roughnesses.
    """
    network = study.network
    for_demand, for_roughness = np.random.default_rng(study.seed).spawn(2)
    demands = Factors(study.demand, len(study.demands), 0, for_demand)
    walls = Factors(study.roughness, len(network._pipes), study.roughness_floor, for_roughness)
    counters = {time: _Counter(study, time) for time in study.factors}
    either, done = Failures(checkpoints(study.draws)), 0
    unphysical: Counter[str] = Counter()
    drawing, is_open = study.demands.to_numpy() > 0, network._pipes.open.to_numpy()
    for size in _batch_sizes(study):
        (demand, negative), (roughness, worn) = demands.take(size), walls.take(size)
        unphysical["demand"] += int(negative[:, drawing].any(axis=1).sum())
        unphysical["roughness"] += int(worn[:, is_open].any(axis=1).sum())
        failed = np.zeros(size, dtype=bool)
        for time, factor in study.factors.items():
            solved = solve_many(network, _with_inflows(study, factor * demand), roughness)
            failed |= counters[time].add(solved)
        either.add(failed)
        done += size
        periods = {time: counter.period() for time, counter in counters.items()}
        has_limit = any(period.pf for period in periods.values())
        yield Simulation(
            study, done, periods, either.estimate() if has_limit else None, dict(unphysical)
        )
