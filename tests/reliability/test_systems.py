"""Series and parallel systems, against closed forms and scipy's multivariate normal."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from breaklab import InputError
from breaklab.reliability import (
    Problem,
    form,
    fosm,
    importance_sampling,
    lognormal,
    monte_carlo,
    normal,
    parallel,
    series,
    sorm,
    subset_simulation,
)

TEXTBOOK = {"starts": 1, "checks": 0}
ABC = dict.fromkeys("abc", normal(0, 1))
tail = stats.norm.sf


def either(*chances):
    return 1 - math.prod(1 - chance for chance in chances)


def burst(a):
    return 1e6 * (3 - a)


PUMPS = series(burst, pumps=parallel(lambda b: 1e-6 * (1.5 - b), lambda c: 2 - c))
PUMPS_PF = either(tail(3), tail(1.5) * tail(2))


def test_a_system_is_a_limit_state_like_any_other():
    assert PUMPS(a=0, b=0, c=1) == 1
    assert list(PUMPS(a=np.array([4, 0]), b=0, c=3)) == [-1e6, 1.5e-6]
    assert Problem(PUMPS, ABC).evaluate([0, 0, 1]) == 1
    assert repr(PUMPS) == "series(burst, pumps=parallel(1, 2))"
    assert repr(series(burst, burst)) == "series(1, 2)"


def test_the_result_has_each_modes_beta_and_the_systems_pf():
    found = form(Problem(PUMPS, ABC))
    betas = {name: mode.beta for name, mode in found.modes.items()}
    assert betas == pytest.approx({"burst": 3, "pumps.1": 1.5, "pumps.2": 2})
    assert found.beta == pytest.approx(2.5, abs=1e-4)
    assert found.design_points[0].corner
    assert [point.beta for point in found.farther_points] == pytest.approx([3])
    assert found.pf == pytest.approx(PUMPS_PF, rel=0.04)
    assert found.warnings == ()
    assert "Mode pumps.1: β = 1.500" in repr(found)


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling, subset_simulation])
def test_every_simulation_takes_a_system(method):
    assert method(Problem(PUMPS, ABC)).pf == pytest.approx(PUMPS_PF, rel=0.2)


def test_fosm_and_sorm_are_not_misled_by_units():
    problem = Problem(series(burst, sag=lambda b, c: 1e-9 * (3.2 - b + c**2 / 4)), ABC)
    assert sorm(problem).pf == pytest.approx(tail(3) + tail(3.2) / math.sqrt(2.6), rel=1e-3)
    cornell = fosm(problem)
    assert cornell.beta == pytest.approx(3)
    assert list(cornell.importance) == [1, 0, 0]
    assert "mode burst alone" in cornell.warnings[0]
    assert not sorm(Problem(PUMPS, ABC)).valid  # a corner has no curvature


@settings(max_examples=6)
@given(st.floats(-1, 2.5), st.floats(-1, 2.5), st.floats(-0.4, 0.8), st.booleans())
def test_correlated_modes_against_the_multivariate_normal(first, second, rho, in_series):
    modes = (lambda c: 1e4 * (first - c)), (lambda a: second - a)
    matrix = [[1, 0.2, rho], [0.2, 1, 0.2], [rho, 0.2, 1]]
    found = form(Problem((series if in_series else parallel)(*modes), ABC, matrix), checks=200)
    both = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([-first, -second])
    exact = tail(first) + tail(second) - both if in_series else both
    assert [mode.beta for mode in found.modes.values()] == pytest.approx([first, second], abs=1e-4)
    assert found.pf == pytest.approx(exact, rel=0.1)
    if in_series and min(first, second) > 0:
        assert found.beta == pytest.approx(min(first, second), abs=1e-4)


def test_when_the_medians_fail():
    found = form(Problem(series(lambda a: -3 - a, lambda b: 1e5 * (-4 - b)), ABC))
    assert found.beta == pytest.approx(-5, abs=1e-4)
    assert 1 - found.pf == pytest.approx(tail(3) * tail(4), rel=0.05)


def test_curved_modes_meet_away_from_their_own_design_points():
    # Symmetry puts the corner at a = b = t, c = 0, where 3 - t + t² / 20 = 0.
    g = parallel(lambda a, b: 3 - a + b**2 / 20, lambda a, b: 1e5 * (3 - b + a**2 / 20))
    beta = math.sqrt(2) * (10 - math.sqrt(40))
    for options in ({}, TEXTBOOK):
        assert form(Problem(g, ABC), **options).beta == pytest.approx(beta, abs=1e-4)


def test_two_out_of_three():
    modes = (lambda a: 2 - a), (lambda b: 2 - b), (lambda c: 2 - c)
    g = series(*(parallel(modes[i], modes[i - 1]) for i in range(3)))
    found = form(Problem(g, ABC), **TEXTBOOK)
    assert len(found.design_points) == 3
    assert found.pf == pytest.approx(stats.binom(3, tail(2)).sf(1), rel=0.04)
    assert found.evaluations < 150


def test_modes_that_take_only_numbers():
    sizes = []

    def sag(b, limit=3.2):
        sizes.append(np.size(b))
        return limit - b

    g = series(sag, lambda R: math.log(R / 200))
    problem = Problem(g, {"R": lognormal(300, 40), "b": normal(0, 1)})
    exact = either(tail(3.2), problem.variables["R"].cdf(200))
    found = form(problem)
    assert found.pf == pytest.approx(exact, rel=0.04)
    assert [text[:20] for text in found.warnings] == ["g takes only numbers"]
    assert found.evaluations - found.modes["sag"].evaluations < 4000
    assert importance_sampling(problem, 2000, first_order=found).pf == pytest.approx(exact, 0.2)
    monte_carlo(problem, 500)
    assert sizes[-1] == 500  # the other mode still gets arrays


def test_a_mode_that_never_fails_is_named():
    safe = {"safe": lambda b: 1 + b**2}
    found = form(Problem(series(burst, **safe), ABC))
    assert found.pf == pytest.approx(tail(3), rel=0.04)
    assert found.warnings[0].startswith("Mode safe: No failure was found")
    assert not form(Problem(parallel(burst, **safe), ABC)).converged


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (series, "at least one mode"),
        (lambda: parallel([burst, burst]), "unpack a list"),
        (lambda: series(burst, **{"1": burst, "burst": burst}), "same name: 1"),
        (lambda: Problem(series(burst, sag=lambda d: d), ABC), "Mode sag: g cannot be called"),
        (lambda: Problem(series(lambda a, d: d), ABC), "missing a required argument: 'd'"),
        (lambda: form(Problem(series(burst, log=lambda b: np.log(b)), ABC)), "b = 0 in mode log"),
        (lambda: monte_carlo(Problem(series(lambda a: a > 1), ABC)), "True or False"),
    ],
)
def test_bad_systems(call, words):
    with pytest.raises(InputError, match=words):
        call()
