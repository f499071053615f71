"""The likelihood of truncated histories, with its exact slope and curvature.

Parameters are θ = (ln λ1, ln p, ln λ2). Many data sets are evaluated at once: their terms lie end
to end in flat arrays, and each has its own row of θ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.breaks._model.histories import Histories

# exp(z) is a cumulative hazard. Beyond this range it is nothing, or certain failure, and its
# square would overflow.
_Z_RANGE = (-500.0, 200.0)
# One history this far below the other, in logs, adds nothing, and its ratio would overflow.
_NEGLIGIBLE = 600.0
# About as many terms as the processor's cache holds, with their intermediate arrays.
CACHED_TERMS = 15_000


@dataclass(frozen=True)
class Terms:
    """Pipes as the likelihood sees them. One term may stand for several alike (`weight`).

    A pipe's *event* is its first recorded break or, with none, the end of the record.
    """

    weight: FloatArray
    broke: FloatArray  # 1 or 0
    no_past: FloatArray  # -inf if laid during the record, which rules out an earlier break; else 0
    log_start: FloatArray
    log_event: FloatArray
    wait: FloatArray  # years from the start of the record to the event
    # One value per data set:
    sizes: IntArray
    breaks: FloatArray
    years_after: FloatArray  # pipe-years from the events to the end of the record

    @classmethod
    def of(cls, histories: Histories) -> Self:
        """One data set. Unbroken pipes of the same ages share a term, which is most of them."""
        broke = histories.breaks > 0
        quiet = (histories.start_age + 1j * histories.end_age)[~broke]
        ages, repeats = np.unique(quiet, return_counts=True)
        first = histories.first_break_age[broke]
        return cls.build(
            weight=np.concatenate([repeats, np.ones(first.size)]),
            broke=np.arange(ages.size + first.size) >= ages.size,
            start=np.concatenate([ages.real, histories.start_age[broke]]),
            event=np.concatenate([ages.imag, first]),
            breaks=histories.breaks.sum(),
            years_after=(histories.end_age[broke] - first).sum(),
        )

    @classmethod
    def build(
        cls,
        weight: FloatArray,
        broke: BoolArray,
        start: FloatArray,
        event: FloatArray,
        breaks: float,
        years_after: float,
    ) -> Self:
        # A pipe watched for no time, with no break, has probability 1 whatever the parameters.
        weight = np.where((event > start) | broke, weight, 0.0)
        return cls(
            weight=weight,
            broke=broke.astype(float),
            no_past=np.where(start > 0, 0.0, -np.inf),
            log_start=np.log(np.where(start > 0, start, 1.0)),
            log_event=np.log(np.where(event > 0, event, 1.0)),
            wait=event - start,
            sizes=np.array([weight.size]),
            breaks=np.array([breaks], dtype=float),
            years_after=np.array([years_after], dtype=float),
        )

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def select(self, data_sets: BoolArray) -> Self:
        rows = np.repeat(data_sets, self.sizes)
        return self._part(
            rows, *(a[data_sets] for a in (self.sizes, self.breaks, self.years_after))
        )

    def pieces(self) -> Iterator[Self]:
        """Parts that fit the cache, and whose likelihoods add up to that of the whole."""
        if self.sizes.size > 1 or self.weight.size <= CACHED_TERMS:
            yield self
            return
        for i in range(0, self.weight.size, CACHED_TERMS):
            rows, once = slice(i, i + CACHED_TERMS), i == 0
            size = np.array([self.weight[rows].size])
            yield self._part(rows, size, self.breaks * once, self.years_after * once)

    def _part(self, rows: BoolArray | slice, *per_set: Any) -> Self:
        per_term = (getattr(self, field.name)[rows] for field in fields(self)[: -len(per_set)])
        return type(self)(*per_term, *per_set)

    def spread(self, per_set: FloatArray) -> FloatArray:
        return per_set if per_set.size == 1 else np.repeat(per_set, self.sizes)

    def total(self, per_term: FloatArray) -> FloatArray:
        return np.add.reduceat(per_term, self._offsets)

    @cached_property
    def _offsets(self) -> IntArray:
        return np.cumsum(self.sizes) - self.sizes


class Evaluation:
    """ln L of each data set at its θ, and on request the derivatives there.

    Both histories of a pipe share the factor λ2^n exp(-λ2 × years after the event). What is left is

        intact when the record began:  S1(event) × [h1(event) / λ2 if it broke]
        already broken:                F1(start) × exp(-λ2 × wait)
    """

    def __init__(self, terms: Terms, theta: FloatArray) -> None:
        self._terms = terms
        self._p, self._rate = np.exp(theta[:, 1]), np.exp(theta[:, 2])
        p, log_lambda1 = terms.spread(self._p), terms.spread(theta[:, 0])
        self._z_event = (p * (log_lambda1 + terms.log_event)).clip(*_Z_RANGE)
        self._z_start = (p * (log_lambda1 + terms.log_start)).clip(*_Z_RANGE)
        self._h_event, self._h_start = np.exp(self._z_event), np.exp(self._z_start)
        self._f_start = -np.expm1(-self._h_start)
        self._repeats = terms.spread(self._rate) * terms.wait

        log_ratio = terms.spread(theta[:, 1] - theta[:, 2]) + self._z_event - terms.log_event
        quiet = terms.no_past - self._repeats
        intact = np.maximum(terms.broke * log_ratio - self._h_event, quiet - _NEGLIGIBLE)
        self._both_over_intact = 1 + self._f_start * np.exp(quiet - intact)
        self.log_likelihood: FloatArray = (
            terms.total(terms.weight * (intact + np.log(self._both_over_intact)))
            + terms.breaks * theta[:, 2]
            - self._rate * terms.years_after
        )

    def derivatives(self) -> tuple[FloatArray, FloatArray]:
        """The score (sets × 3) and the information, which is minus the Hessian (sets × 3 × 3).

        For ln(A + B) with r = A / (A + B), the score is r a' + (1 - r) b' and the Hessian is
        r a'' + (1 - r) b'' + r (1 - r) (a' - b')(a' - b')ᵀ, where a = ln A and b = ln B. Both
        depend on λ1 through z = p (ln λ1 + ln age) alone.
        """
        terms, total, p = self._terms, self._terms.total, self._p
        z_a, z_b = self._z_event, self._z_start
        r = terms.weight / self._both_over_intact  # r and s = 1 - r carry the weights
        s = terms.weight - r
        a_z = terms.broke - self._h_event
        b_z = self._h_start / self._f_start - self._h_start
        r_a, s_b = r * a_z, s * b_z
        r_aa, s_bb = -r * self._h_event, s_b * (1 - self._h_start - b_z)  # second derivatives in z
        r_aa_z, s_bb_z = r_aa * z_a, s_bb * z_b

        along_z = total(r_a + s_b)
        along_shape = total(r_a * z_a + s_b * z_b)
        first_breaks = total(r * terms.broke)
        expected_repeats = total(s * self._repeats) + self._rate * terms.years_after
        score = np.stack(
            [
                p * along_z,
                along_shape + first_breaks,
                terms.breaks - first_breaks - expected_repeats,
            ],
            axis=1,
        )

        gap = (a_z - b_z, terms.broke + a_z * z_a - b_z * z_b, self._repeats - terms.broke)
        doubt = s / self._both_over_intact
        doubt_z, doubt_shape = doubt * gap[0], doubt * gap[1]
        hessian = np.empty((p.size, 3, 3))
        hessian[:, 0, 0] = p * p * total(r_aa + s_bb + doubt_z * gap[0])
        hessian[:, 0, 1] = p * (along_z + total(r_aa_z + s_bb_z + doubt_z * gap[1]))
        hessian[:, 0, 2] = p * total(doubt_z * gap[2])
        hessian[:, 1, 1] = along_shape + total(r_aa_z * z_a + s_bb_z * z_b + doubt_shape * gap[1])
        hessian[:, 1, 2] = total(doubt_shape * gap[2])
        hessian[:, 2, 2] = total(doubt * gap[2] * gap[2]) - expected_repeats
        for row, column in ((1, 0), (2, 0), (2, 1)):
            hessian[:, row, column] = hessian[:, column, row]
        return score, -hessian


def evaluate(terms: Terms, theta: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """ln L, the score and the information of each data set."""
    parts = []
    for piece in terms.pieces():
        evaluation = Evaluation(piece, theta)
        parts.append((evaluation.log_likelihood, *evaluation.derivatives()))
    height, score, information = (sum(part[1:], part[0]) for part in zip(*parts, strict=True))
    return height, score, information


def log_likelihoods(terms: Terms, theta: FloatArray) -> FloatArray:
    """ln L of one data set at each row of θ, in batches."""
    if terms.weight.size == 0:
        return np.zeros(len(theta))
    batch = min(len(theta), max(1, CACHED_TERMS // terms.weight.size))
    copies = Terms.join([terms] * batch)
    padded = np.resize(theta, (-(-len(theta) // batch), batch, 3))
    return np.concatenate([Evaluation(copies, rows).log_likelihood for rows in padded])[
        : len(theta)
    ]
