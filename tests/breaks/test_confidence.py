"""Profiles, joint regions and the tests of whether two groups differ."""

import numpy as np
import pytest
from scipy import optimize, stats

from breaklab import InputError
from breaklab.breaks import (
    WeibullExponential,
    compare,
    compare_survival,
    confidence_region,
    fit,
    profile_likelihood,
)

TRUTH = WeibullExponential(0.0254, 2.067, 0.2016)
AGES = np.linspace(5, 50, 400)
DROP = stats.chi2.ppf(0.95, 3) / 2


def town(seed, worse=1.0):
    law = WeibullExponential(TRUTH.lambda1 * worse, TRUTH.p, TRUTH.lambda2 * worse)
    return law.simulate(np.maximum(AGES - 16, 0), AGES, seed=seed)


def fall(pipes):
    top = fit(pipes, intervals=False).log_likelihood
    return lambda values: top - WeibullExponential(*values).log_likelihood(pipes)


def test_the_profile_against_a_general_optimiser():
    pipes = town(0)
    below, top = fall(pipes), fit(pipes).log_likelihood
    for shape, height in zip((1.5, 2.6), profile_likelihood(pipes, "p", [1.5, 2.6]), strict=True):
        found = optimize.minimize(
            lambda x, p=shape: below([np.exp(x[0]), p, np.exp(x[1])]), np.log([0.025, 0.2])
        )
        assert top - height == pytest.approx(found.fun, abs=1e-4)


def test_the_region_is_what_trying_random_points_finds():
    pipes, rng = town(1), np.random.default_rng(0)
    region, below = confidence_region(pipes), fall(pipes)
    boundary = region.surface.reshape(-1, 3)
    assert [below(point) for point in boundary[::7]] == pytest.approx([DROP] * 54, rel=0.01)
    low, high = np.transpose([*region.shadows.values()])
    points = rng.uniform(low - 0.2 * (high - low), high + 0.2 * (high - low), (3000, 3))
    inside = points[[below(point) <= DROP for point in points]]
    outline = np.transpose(region.outline("lambda1", "p"))
    for cloud, slack in ((inside, 0.1), (boundary, 0.02), (outline, 0.02)):
        for axis, values in enumerate(cloud.T):
            gaps = np.array([values.min() - low[axis], high[axis] - values.max()])
            assert (np.abs(gaps / (high - low)[axis] - slack / 2) <= slack / 2 + 0.002).all()
    bottom, top = region.survival_band(30)
    survival = np.exp(-((30 * inside[:, 0]) ** inside[:, 1]))
    assert bottom - 0.002 < survival.min() < survival.max() < top + 0.002


def test_the_test_rejects_one_true_pair_in_twenty():
    tests = [compare(town(2 * seed), town(2 * seed + 1)) for seed in range(120)]
    assert stats.kstest([test.p_value for test in tests], "uniform").pvalue > 0.01
    assert sum(test.disjoint for test in tests) <= 2


def test_disjoint_means_that_no_law_lies_in_both_regions():
    verdicts = []
    for worse in np.linspace(1, 1.16, 9):
        groups = town(1), town(2, worse)
        falls = [fall(pipes) for pipes in groups]
        nearest = optimize.minimize(
            lambda x, falls=falls: max(below(np.exp(x)) for below in falls),
            np.log([0.028, 2, 0.22]),
            method="Nelder-Mead",
        )
        verdicts.append(compare(*groups).disjoint)
        assert verdicts[-1] == (nearest.fun > DROP)
    assert set(verdicts) == {False, True}


def test_a_group_with_no_fit_has_no_region():
    few = TRUTH.simulate(np.zeros(20), np.ones(20), seed=0)
    with pytest.raises(InputError, match="not identified"):
        confidence_region(few)
    assert "not identified" in compare(town(0), few).warnings[0]


def loss_from_meeting(groups, age, start=None):
    """D by a general optimiser, on the five parameters that are left."""
    falls = [fall(pipes) for pipes in groups]

    def loss(x):
        hazard, *rest = np.exp(x)
        laws = zip(falls, rest[:2], rest[2:], strict=True)
        return sum(below([hazard ** (1 / p) / age, p, rate]) for below, p, rate in laws)

    start = np.log(start or [(0.027 * age) ** 2, 2, 2, 0.2, 0.2])
    return 2 * optimize.minimize(loss, start, bounds=np.add.outer(start, [-2, 2]), tol=1e-11).fun


@pytest.mark.parametrize("seed", range(6))
def test_survival_at_an_age_against_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    groups, age = (town(seed), town(seed + 50, rng.uniform(0.6, 1.8))), rng.uniform(2, 70)
    test, swapped = compare_survival(*groups, age), compare_survival(*groups[::-1], age)
    assert test.statistic == pytest.approx(loss_from_meeting(groups, age), abs=1e-3)
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 1))
    assert swapped.statistic == pytest.approx(test.statistic, abs=1e-4)
    assert test.statistic <= compare(*groups).statistic + 1e-4  # one law for both also meets
    own = [fit(pipes, intervals=False).model.survival(age) for pipes in groups]
    assert test.survival == pytest.approx(own)


def test_an_old_group_may_meet_the_other_on_a_second_peak():
    """Climbing from each group's own p alone gives D = 5.46, and the wrong verdict."""
    start = 60 + np.arange(150) % 30
    old = WeibullExponential(0.02, 2, 0.1).simulate(start, start + 5, seed=38)
    young = WeibullExponential(0.01, 2, 0.1).simulate(0, start - 50, seed=38)
    best = min(loss_from_meeting((old, young), 20, [0.04, p, 2, 0.1, 0.1]) for p in (1, 2.7))
    assert compare_survival(old, young, 20).statistic == pytest.approx(best, abs=1e-3)
    assert best < 3.84


def test_different_laws_that_meet_at_the_age_are_rejected_once_in_twenty():
    other = WeibullExponential((TRUTH.lambda1 * 25) ** (TRUTH.p / 1.2) / 25, 1.2, 0.1)
    pairs = ((town(seed), other.simulate(0, AGES, seed=seed + 100)) for seed in range(60))
    chances = [compare_survival(*pair, age=25).p_value for pair in pairs]
    assert stats.kstest(chances, "uniform").pvalue > 0.01


def test_the_test_at_an_age_warns_and_refuses():
    pipes, unbroken = town(0), TRUTH.simulate(np.zeros(20), np.ones(20), seed=0)
    same = compare_survival(pipes, pipes, 20)
    assert (same.statistic, same.warnings) == (pytest.approx(0, abs=1e-5), ())
    thin = compare_survival(pipes, unbroken, 20)
    assert np.isnan(thin.survival).tolist() == [False, True]
    unfitted, unseen = thin.warnings
    assert "second group's fit is not identified" in unfitted
    assert "second group was watched at age 20" in unseen
    for age in (0, -1, np.nan, "old"):
        with pytest.raises(InputError, match="age must be"):
            compare_survival(pipes, pipes, age)
