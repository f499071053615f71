"""The leaks and breaks that one earthquake leaves in a town, and the crews to mend them."""

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import FloatArray, IntArray, Seed, generator, positive
from breaklab._errors import InputError
from breaklab.seismic._motion import GroundMotion
from breaklab.seismic._relations import RepairRelation, with_factors
from breaklab.seismic._tree import log_scatter, logic_tree

_LEAK_SHARE = 0.8  # HAZUS, for damage by passing waves
_TAILS = (0.05, 0.95)
_LONGEST = 1e6  # km
_MOST_REPAIRS = 1e18  # a count must fit in 64 bits


@dataclass(frozen=True, eq=False)
class TownRepairs:
    """Repairs in a town. Both intervals hold 90 %.

    `poisson_interval` takes the mean rate as known. `interval` also has the scatter of the shaking
    and of the relation, each shared by the whole town; it comes from `counts`, the totals of the
    simulated earthquakes. `table` has the same for each material.
    """

    expected: float
    leaks: float
    breaks: float
    poisson_interval: tuple[int, int]
    interval: tuple[int, int]
    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    counts: IntArray = field(repr=False)

    def crews(self, *, days: float, repairs_per_day: float, confidence: float = 0.9) -> int:
        """The fewest crews that finish within `days` in that share of the simulated earthquakes.

        That is the count of repairs at that quantile, over days × repairs per day, rounded up.
        """
        if positive("confidence", confidence) >= 1:
            raise InputError(f"confidence must be between 0 and 1; got {confidence}.")
        each = positive("days", days) * positive("repairs_per_day", repairs_per_day)
        return math.ceil(np.quantile(self.counts, confidence, method="inverted_cdf") / each - 1e-9)

    def _repr_html_(self) -> str:
        total = (
            f"{self.expected:.1f} repairs expected; {self.interval[0]} to {self.interval[1]} in "
            "90 % of such earthquakes."
        )
        notes = "".join(f"<p>{html.escape(words)}</p>" for words in (total, *self.warnings))
        return self.table.to_html(index=False, float_format="{:.3g}".format) + notes


def _poisson_interval(mean: float) -> tuple[int, int]:
    # pdtrik inverts the Poisson distribution over a continuous count.
    low, high = (math.ceil(special.pdtrik(tail, mean)) if mean else 0 for tail in _TAILS)
    return low, high


def _simulated_interval(counts: IntArray) -> tuple[int, int]:
    low, high = np.quantile(counts, _TAILS, method="inverted_cdf")
    return int(low), int(high)


def _kilometres(lengths_km: Mapping[str, float]) -> FloatArray:
    if not hasattr(lengths_km, "items") or not len(lengths_km):
        raise InputError("Give at least one material, with its length in km.")
    if any(material is None for material, _ in lengths_km.items()):
        raise InputError("A length has no material. Name one for each.")
    lengths = [positive(f"The length of {m}", km, or_zero=True) for m, km in lengths_km.items()]
    if max(lengths) > _LONGEST:
        raise InputError(
            f"A length of {max(lengths):g} km is too long for a town. Is it in metres?"
        )
    return np.array(lengths)


def town_repairs(
    motions: Sequence[GroundMotion] | GroundMotion,
    lengths_km: Mapping[str, float],
    relation: RepairRelation | str = "ALA",
    *,
    dispersion: float | None = None,
    model_weights: ArrayLike | None = None,
    draws: int = 50_000,
    seed: Seed = 0,
    factors: Mapping[str, float] | None = None,
    cap: float | None = None,
) -> TownRepairs:
    """Repairs to expect from one scenario, given the length (km) of each material.

    The count is length × the exact mean rate of `logic_tree`, 80 % of it leaks and 20 % breaks.
    `dispersion` is the standard deviation of ln RR about the relation. It starts at the relation's
    own: 1.15 for ALA (a figure that is unchecked), and 0 for the others. The town is taken as one
    site, at one distance and on one soil: `pipe_repairs` gives each pipe its own.

    `factors` multiply the rate of each material. A relation given by name has its own, and a
    `RepairRelation` has none. `cap` is as in `logic_tree`.

    >>> from breaklab.seismic import ground_motions
    >>> shaking = ground_motions(magnitude=7, distance_km=10, vs30=400)
    >>> town = town_repairs(shaking, {"cast iron": 200, "PVC": 100})
    >>> round(town.expected), town.poisson_interval
    (41, (31, 52))
    """
    lengths = _kilometres(lengths_km)
    materials = [material for material, _ in lengths_km.items()]
    base, scales = with_factors(relation, materials, factors)
    if dispersion is None:
        dispersion = base.dispersion
    tree = logic_tree(
        motions,
        base,
        scatter="lognormal",
        sigma_rr=log_scatter("dispersion", dispersion),
        model_weights=model_weights,
        cap=cap,
    )
    rng = generator(seed)
    means = np.outer(scales * lengths, tree.simulate(draws, rng).rates)
    if not means.max() < _MOST_REPAIRS:
        raise InputError(
            f"The {base.name} relation gives over {_MOST_REPAIRS:g} repairs. Check that its "
            f"constants are for repairs per km, against {base.measure} in {tree.motions[0].unit}."
        )
    counts = rng.poisson(means)
    rates = scales * tree.exact_mean
    expected = rates * lengths
    table = pd.DataFrame({"material": materials, "length_km": lengths, "factor": scales})
    table = table.assign(rate=rates, repairs=expected, leaks=_LEAK_SHARE * expected)
    table["breaks"] = expected - table["leaks"]
    table[["poisson_low", "poisson_high"]] = [_poisson_interval(mean) for mean in expected]
    table[["low", "high"]] = [_simulated_interval(row) for row in counts]
    total, totals = float(expected.sum()), counts.sum(axis=0)
    return TownRepairs(
        expected=total,
        leaks=_LEAK_SHARE * total,
        breaks=(1 - _LEAK_SHARE) * total,
        poisson_interval=_poisson_interval(total),
        interval=_simulated_interval(totals),
        warnings=(*dict.fromkeys(tree.warnings),),
        table=table,
        counts=totals,
    )
