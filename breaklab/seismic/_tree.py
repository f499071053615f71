"""Four ways to make one repair rate out of several models, and the mean that they all aim at."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import FloatArray, Seed, count, generator, non_negative, positive
from breaklab._errors import InputError
from breaklab.seismic._moments import moment, moment_below
from breaklab.seismic._motion import GroundMotion
from breaklab.seismic._names import one_of
from breaklab.seismic._relations import RepairRelation, repair_relation

_LEVELS = {"high": 1, "central": 0, "low": -1}
_ALA_DISPERSION = repair_relation("ALA").dispersion
_WIDEST_LOG_SCATTER = 5  # a factor of 150 for one standard deviation


@dataclass(frozen=True, eq=False, repr=False)
class LogicTree:
    """Repair rates (per km) for one scenario. `logic_tree` makes one, and defines the terms."""

    motions: tuple[GroundMotion, ...]
    relation: RepairRelation
    scatter: str
    sigma_rr: float
    model_weights: FloatArray
    motion_weights: FloatArray
    rate_weights: FloatArray
    reach: float
    cap: float | None = None

    @property
    def _medians(self) -> FloatArray:
        return np.array([motion.median for motion in self.motions], dtype=float)

    @property
    def _sigmas(self) -> FloatArray:
        return np.array([motion.sigma_ln for motion in self.motions], dtype=float)

    def _rate(self, shaking: FloatArray) -> FloatArray:
        return self.relation.rate(shaking if self.cap is None else np.minimum(shaking, self.cap))

    def _scattered(self, rate: FloatArray, deviations: FloatArray) -> FloatArray:
        shift = self.sigma_rr * deviations
        return rate + shift if self.scatter == "additive" else rate * np.exp(shift)

    @cached_property
    def _leaves(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Shaking, rate and weight, each by model, level of shaking and level of rate."""
        steps = self.reach * np.array(list(_LEVELS.values()), dtype=float)
        pgv = (self._medians[:, None] * np.exp(np.outer(self._sigmas, steps)))[..., None]
        weight = np.einsum("i,j,k", self.model_weights, self.motion_weights, self.rate_weights)
        return pgv.repeat(3, axis=2), self._scattered(self._rate(pgv), steps), weight

    @property
    def branches(self) -> pd.DataFrame:
        """A row for each branch: `model`, `shaking`, `damage`, `pgv`, `rate` and `weight`.

        `pgv` is the shaking before any cap. For a relation in PGA the column is `pga`.
        """
        paths = pd.MultiIndex.from_product(
            [[motion.label for motion in self.motions], list(_LEVELS), list(_LEVELS)],
            names=["model", "shaking", "damage"],
        )
        pgv, rate, weight = (values.ravel() for values in self._leaves)
        columns = {self.relation.measure.lower(): pgv, "rate": rate, "weight": weight}
        return paths.to_frame(index=False).assign(**columns)

    @property
    def estimates(self) -> dict[str, float]:
        """RR1 to RR4."""
        _, rate, weight = self._leaves
        return {
            "RR1": float(self._rate(self._medians.mean())),
            "RR2": float(self._rate(self._medians).mean()),
            "RR3": float(rate.mean()),
            "RR4": float((weight * rate).sum()),
        }

    @property
    def spreads(self) -> dict[str, float]:
        """The paper's Δ for RR2, RR3 and RR4. They are not standard deviations: see `exact_sd`.

        Δ² is the mean of σᵢ (rate - RR)² over that method's rates (per km) and with its weights,
        where σᵢ is the model's standard deviation of log10 PGV.
        """
        (_, rate, weight), centre = self._leaves, self.estimates
        sigma = self._sigmas / math.log(10)
        squares = {
            "RR2": (sigma * (self._rate(self._medians) - centre["RR2"]) ** 2).mean(),
            "RR3": (sigma[:, None, None] * (rate - centre["RR3"]) ** 2).mean(),
            "RR4": (sigma[:, None, None] * weight * (rate - centre["RR4"]) ** 2).sum(),
        }
        return {name: math.sqrt(square) for name, square in squares.items()}

    def _moment(self, order: int) -> float:
        by_model = [
            moment(self.relation, m.median, m.sigma_ln, self.cap, order) for m in self.motions
        ]
        value = float(self.model_weights @ np.array(by_model))
        if self.scatter == "additive":
            return value + (self.sigma_rr**2 if order == 2 else 0)
        return value * math.exp((order * self.sigma_rr) ** 2 / 2)

    @property
    def exact_mean(self) -> float:
        """The mean over the whole of both scatters, with the models weighted as in RR4."""
        return self._moment(1)

    @property
    def exact_sd(self) -> float:
        """The standard deviation that goes with `exact_mean`."""
        return math.sqrt(max(self._moment(2) - self._moment(1) ** 2, 0))

    def share_above(self, level: float) -> float:
        """The share of `exact_mean` that comes from shaking over `level` (cm/s, or g for PGA).

        For one model and RR = a V^b, with no cap, it is Φ(b σ - ln(level / median) / σ), where σ
        is the standard deviation of ln V. It shows how far the mean leans on an extrapolation.

        >>> from breaklab.seismic import ground_motions
        >>> tree = logic_tree(ground_motions(magnitude=7, distance_km=5, vs30=300), "HAZUS")
        >>> round(tree.share_above(100), 2), round(tree.share_above(150), 2)
        (0.65, 0.41)
        """
        level, whole, above = positive("level", level), 0.0, 0.0
        for weight, motion in zip(self.model_weights, self.motions, strict=True):
            law = self.relation, motion.median, motion.sigma_ln
            mean = moment(*law, self.cap)
            whole += weight * mean
            if self.cap is None or level < self.cap:
                above += weight * (mean - moment_below(*law, level))
            else:
                chance = special.ndtr(math.log(motion.median / level) / motion.sigma_ln)
                above += weight * chance * self.relation.rate(self.cap)
        return float(max(above, 0) / whole) if whole else 0.0

    @property
    def negative_branches(self) -> int:
        return int((self._leaves[1] < 0).sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [*(w for motion in self.motions for w in motion.warnings), *self.relation.warnings]
        if self.negative_branches:
            found.append(
                f"{self.negative_branches} of the {9 * len(self.motions)} branches have a negative "
                "repair rate, which is impossible. They stay in RR3 and RR4, as the additive form "
                "has it. Use the lognormal form, or a smaller scatter."
            )
        return (*found,)

    def simulate(self, draws: int = 10_000, seed: Seed = 0) -> "SimulatedRates":
        """Draw a model by its weight, then its shaking, then the relation's scatter."""
        rng, size = generator(seed), count("draws", draws, least=2)
        model = rng.choice(len(self.motions), size, p=self.model_weights)
        pgv = self._medians[model] * np.exp(self._sigmas[model] * rng.standard_normal(size))
        return SimulatedRates(self._scattered(self._rate(pgv), rng.standard_normal(size)))

    def __repr__(self) -> str:
        figures = self.estimates | {"exact_mean": self.exact_mean}
        listed = ", ".join(f"{name}={value:.4g}" for name, value in figures.items())
        return f"LogicTree({listed}, warnings={self.warnings})"

    def _repr_html_(self) -> str:
        rates = self.estimates | {"Exact mean": self.exact_mean}
        table = pd.DataFrame({"Repairs per km": rates, "Δ": self.spreads})
        notes = "".join(f"<p>{html.escape(warning)}</p>" for warning in self.warnings)
        return table.to_html(na_rep="", float_format="{:.4g}".format) + notes


@dataclass(frozen=True, eq=False)
class SimulatedRates:
    """Random repair `rates` (per km), with their `mean` and its `standard_error`."""

    rates: FloatArray

    @property
    def mean(self) -> float:
        return float(self.rates.mean())

    @property
    def standard_error(self) -> float:
        return float(self.rates.std(ddof=1) / math.sqrt(self.rates.size))

    @property
    def warnings(self) -> tuple[str, ...]:
        negative = int((self.rates < 0).sum())
        words = f"{negative:,} of {self.rates.size:,} draws have a negative repair rate."
        return (f"{words} They stay in the mean. The lognormal form has none.",) * bool(negative)


def _weights(name: str, values: ArrayLike, size: int) -> FloatArray:
    weights = non_negative(name, values)
    if weights.shape != (size,) or not math.isclose(weights.sum(), 1, abs_tol=1e-6):
        raise InputError(f"{name} must be {size} numbers that sum to 1; got {weights.tolist()}.")
    return np.asarray(weights / weights.sum())


def weights_of_models(motions: Sequence[GroundMotion], given: ArrayLike | None) -> FloatArray:
    """Those given, once checked, or else ω ∝ 1/σ²."""
    inverse_variance = np.array([motion.sigma_ln**-2 for motion in motions])
    weights = inverse_variance / inverse_variance.sum() if given is None else given
    return _weights("model_weights", weights, len(motions))


def log_scatter(name: str, value: float) -> float:
    if positive(name, value, or_zero=True) > _WIDEST_LOG_SCATTER:
        raise InputError(f"{name} is the standard deviation of a log; {value} is far too large.")
    return float(value)


def _checked(
    motions: Sequence[GroundMotion] | GroundMotion, measure: str
) -> tuple[GroundMotion, ...]:
    listed = tuple(motions) if isinstance(motions, Iterable) else (motions,)
    if not listed or not all(isinstance(motion, GroundMotion) for motion in listed):
        raise InputError("motions must be one or more results of ground_motion.")
    for motion in listed:
        if motion.measure != measure:
            raise InputError(
                f"This relation's repair rates need {measure}, and {motion.label} gives "
                f"{motion.measure}. Ask ground_motions for {measure}, or give a RepairRelation "
                f"with measure={motion.measure!r}."
            )
        if np.ndim(motion.median):
            raise InputError(f"{motion.label} holds several scenarios. Take them one at a time.")
        positive(f"The median of {motion.label}", motion.median)
        name = f"The sigma_ln of {motion.label}"
        positive(name, log_scatter(name, motion.sigma_ln))
    return listed


def logic_tree(
    motions: Sequence[GroundMotion] | GroundMotion,
    relation: RepairRelation | str = "ALA",
    *,
    scatter: str = "additive",
    sigma_rr: float | None = None,
    model_weights: ArrayLike | None = None,
    motion_weights: ArrayLike = (0.2, 0.6, 0.2),
    rate_weights: ArrayLike = (0.2, 0.6, 0.2),
    reach: float = 1.0,
    cap: float | None = None,
) -> LogicTree:
    """Combine n models' shaking into repairs per km, in Soulimane and Zendagui's four ways.

    Each median V_i has a high, a central and a low branch, `reach` standard deviations apart, and
    so has each rate RR(V_ij). That makes 9n rates RR_ijk, of weight W_ijk = ω_i μ_j ϑ_k:

        RR1 = RR(mean of V_i)      RR3 = mean of RR_ijk
        RR2 = mean of RR(V_i)      RR4 = Σ W_ijk RR_ijk

    With "additive" `scatter`, the paper's, `sigma_rr` is in repairs per km and starts at half of
    RR2; negative branches are kept, and reported in `warnings`. With "lognormal" it is the standard
    deviation of ln RR and starts at ALA's 1.15. The paper gives no weights: ω ∝ 1/σ² for
    `model_weights`, and (high, central, low) = (0.2, 0.6, 0.2) for the others, are our choice.

    The `motions` must be in the relation's measure, PGV or PGA. Shaking over `cap` (cm/s or g) does
    the damage of `cap`, in every estimate, the exact mean and the simulation.

    >>> from breaklab.seismic import ground_motions
    >>> tree = logic_tree(ground_motions(magnitude=7, distance_km=10, vs30=400), "HAZUS")
    >>> [round(rate, 3) for rate in tree.estimates.values()], round(tree.exact_mean, 3)
    ([0.189, 0.19, 0.355, 0.287], 0.556)
    """
    curve = relation if isinstance(relation, RepairRelation) else repair_relation(relation)
    listed = _checked(motions, curve.measure)
    if positive("reach", reach) > 10:
        raise InputError(f"reach is in standard deviations, 10 at most; got {reach}.")
    tree = LogicTree(
        listed,
        curve,
        one_of("form of scatter", scatter, ("additive", "lognormal")),
        0.0,
        weights_of_models(listed, model_weights),
        _weights("motion_weights", motion_weights, 3),
        _weights("rate_weights", rate_weights, 3),
        float(reach),
        None if cap is None else positive("cap", cap),
    )
    if sigma_rr is None:
        sigma_rr = tree.estimates["RR2"] / 2 if tree.scatter == "additive" else _ALA_DISPERSION
    sigma_rr = positive("sigma_rr", sigma_rr, or_zero=True)
    if tree.scatter == "lognormal":
        log_scatter("sigma_rr", sigma_rr)
    return replace(tree, sigma_rr=sigma_rr)
