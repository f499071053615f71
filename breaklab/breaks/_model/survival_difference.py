"""Whether two groups differ in the share of their pipes that is intact at one age."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from breaklab._checks import FloatArray, positive
from breaklab.breaks._model.confidence import thin_evidence
from breaklab.breaks._model.fit import terms_to_fit, undetermined_parameters
from breaklab.breaks._model.histories import Histories
from breaklab.breaks._model.likelihood import Terms, evaluate
from breaklab.breaks._model.maximise import LOWER, UPPER, Summit, climb, search

_TRIED_LEVELS = 5
_LOG_SHAPES = np.log([0.3, 1, 3, 10])


@dataclass(frozen=True)
class SurvivalComparison:
    """A test of whether two groups have the same S1 at `age` (years).

    `survival` is each group's own estimate of it, or NaN if its first-break law is undetermined.
    `statistic` is twice the loss in ln L from making the two agree. If they truly do, it is χ² with
    1 degree of freedom, which gives `p_value`.
    """

    age: float
    survival: tuple[float, float]
    statistic: float
    p_value: float
    warnings: tuple[str, ...]


def _by_level(
    log_age: float, terms: Terms, point: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`evaluate`, with ln λ1 replaced by the level z = ln(-ln S1) = p (ln λ1 + ln age)."""
    level, over_p = point[:, 0], np.exp(-point[:, 1])
    theta = np.column_stack([level * over_p - log_age, point[:, 1:]])
    height, score, information = evaluate(terms, theta)
    jacobian = np.tile(np.eye(3), (len(point), 1, 1))
    jacobian[:, 0, 0], jacobian[:, 0, 1] = over_p, -level * over_p
    information = jacobian.swapaxes(1, 2) @ information @ jacobian
    bend = score[:, 0] * over_p
    information[:, 0, 1] += bend
    information[:, 1, 0] += bend
    information[:, 1, 1] -= bend * level
    return height, np.einsum("si,sij->sj", score, jacobian), information


def _climb_at(terms: Terms, start: FloatArray, log_age: float) -> Summit:
    """The best p and λ2 for each row of `start`, whose level is held."""
    lower, upper = (np.tile(bound, (len(start), 1)) for bound in (LOWER, UPPER))
    lower[:, 0] = upper[:, 0] = start[:, 0]
    return climb(terms, start, lower, upper, surface=partial(_by_level, log_age))


def _profile(terms: Terms, top: FloatArray, levels: FloatArray, log_age: float) -> Summit:
    """One group's best law at each level.

    Pulled from its top, a group with a hidden past may do better on another peak in p. Other
    shapes are tried at the farthest level, and at every level if one of them wins there.
    """

    def climbed(log_shapes: FloatArray, held: FloatArray) -> Summit:
        start = np.array([(level, log_p, top[2]) for log_p in log_shapes for level in held])
        return _climb_at(Terms.join([terms] * len(start)), start, log_age)

    own, far = climbed(top[1:2], levels), np.abs(levels - top[0]).argmax(keepdims=True)
    if climbed(_LOG_SHAPES, levels[far]).log_likelihood.max() < own.log_likelihood[far[0]] + 1e-3:
        return own
    return Summit.join([own, climbed(_LOG_SHAPES, levels)]).best(levels.size)


def _best_compromise(groups: list[Terms], ends: FloatArray, log_age: float) -> float:
    """The highest joint ln L at a common level, which lies between the groups' own."""
    levels = np.linspace(ends[:, 0].min(), ends[:, 0].max(), _TRIED_LEVELS)
    profiles = [_profile(*group, levels, log_age) for group in zip(groups, ends, strict=True)]
    i = np.sum([profile.log_likelihood for profile in profiles], axis=0).argmax(keepdims=True)
    best, both = Summit.join([profile.take(i) for profile in profiles]), Terms.join(groups)

    # Newton's method on the sum of the two profiles, halving any step that does not gain.
    reach = levels[1] - levels[0]
    for _ in range(60):
        _, score, information = _by_level(log_age, both, best.theta)
        follow = np.einsum(
            "sij,sj->si", np.linalg.pinv(information[:, 1:, 1:]), information[:, 1:, 0]
        )
        curvature = (information[:, 0, 0] - (follow * information[:, 1:, 0]).sum(axis=1)).sum()
        slope = score[:, 0].sum()
        step = np.clip(slope / max(curvature, 1e-12), -reach, reach)
        if slope * step < 1e-7:
            break
        moved = _climb_at(both, best.theta + np.array([step, 0, 0]), log_age)
        if moved.log_likelihood.sum() > best.log_likelihood.sum():
            best = moved
        else:
            reach = abs(step) / 2
    return float(best.log_likelihood.sum())


def compare_survival(first: Histories, second: Histories, age: float) -> SurvivalComparison:
    """Test whether two groups have the same share of intact pipes at `age` (years).

        D = 2 (ln L_first + ln L_second - ln L_agreed)

    L_agreed is the highest joint likelihood of two laws whose S1(age) is the same; the other five
    parameters are free. D has no unit. With no true difference it is χ² with 1 degree of freedom
    (Wilks, 1938), given identified fits and 30 or more breaks in each group; otherwise the result
    warns, as it does of an age that a record did not watch. Choose the age before looking at the
    curves. Two groups can differ by this test although their `Region.survival_band`s overlap.

    >>> from breaklab.breaks import WeibullExponential
    >>> age = np.linspace(1, 30, 800)
    >>> sound = WeibullExponential(0.02, 1.5, 0.1).simulate(0, age, seed=1)
    >>> weak = WeibullExponential(0.03, 1.5, 0.1).simulate(0, age, seed=2)
    >>> test = compare_survival(sound, weak, age=20)
    >>> test.survival[0] > test.survival[1], test.p_value < 0.01
    (True, True)
    """
    age = positive("age", age)
    groups, log_age = [terms_to_fit(first), terms_to_fit(second)], math.log(age)
    tops = Summit.join([search(terms).best() for terms in groups])
    ends = tops.theta.copy()
    ends[:, 0] = np.exp(ends[:, 1]) * (ends[:, 0] + log_age)
    loss = float(tops.log_likelihood.sum()) - _best_compromise(groups, ends, log_age)
    statistic = max(2 * loss, 0.0)

    warnings = list(thin_evidence(groups, tops))
    own = np.exp(-np.exp(np.minimum(ends[:, 0], 100)))
    for i, (name, pipes) in enumerate((("first", first), ("second", second))):
        if "p" in undetermined_parameters(tops.take(np.array([i])), pipes):
            own[i] = math.nan
        if not pipes._any_watched_at(age):
            warnings.append(
                f"No pipe of the {name} group was watched at age {age:g}, so its share is "
                "extrapolated, and the test rests on the Weibull form."
            )
    return SurvivalComparison(
        age=age,
        survival=(float(own[0]), float(own[1])),
        statistic=statistic,
        p_value=float(special.chdtrc(1, statistic)),
        warnings=tuple(warnings),
    )
