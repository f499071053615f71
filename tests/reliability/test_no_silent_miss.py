"""Each method is right, or says that it may not be; and it does not cry wolf."""

import math

import numpy as np
import pytest
from limit_states import mild, standard
from scipy import stats
from traps import TRAPS, chain, ellipsoid, hidden, plane, total, wedge

from breaklab import InputError
from breaklab.reliability import (
    Problem,
    form,
    importance_sampling,
    normal,
    sorm,
    subset_simulation,
)

R_AND_S = {"R": normal(300, 30), "S": normal(200, 40)}
SLOW = ("50 exp", "100 exp", "40 links", "15 bars")  # the benchmark has these


def said(result):
    return " ".join(result.warnings)


def holds(estimate, pf):
    return estimate.interval[0] <= pf <= estimate.interval[1]


def test_the_exact_values():
    traps = [hidden(), chain(), wedge(), total()]
    assert [trap.pf for trap in traps] == pytest.approx([1.34e-5, 3.17e-4, 0.075, 1e-4], rel=0.005)
    assert traps[0].beta == pytest.approx(2.795, abs=1e-3)


@pytest.mark.parametrize("name", [n for n in TRAPS if not any(word in n for word in SLOW)])
def test_right_or_warned(name):
    problem, beta, pf = TRAPS[name]()
    first = form(problem, seed=len(name))
    assert first.beta == pytest.approx(beta, abs=0.002)
    for found in (first, sorm(problem, first)):
        assert found.warnings or 1 / 3 < found.pf / pf < 3
    weighted = importance_sampling(problem, first_order=first)
    assert abs(weighted.pf - pf) < 0.25 * min(pf, 1 - pf)
    assert weighted.warnings == ()


def test_every_link_is_found_even_if_g_takes_only_numbers():
    arrays = chain().problem
    numbers = Problem(lambda **R: min(R.values()) - 200, arrays.variables)
    for seed in range(3):
        assert len(form(arrays, seed=seed).design_points) == 10
        found = form(numbers, seed=seed)
        assert len(found.design_points) == 10
        assert found.evaluations < 3000


@pytest.mark.parametrize("trap", [wedge, total])
def test_form_says_when_pf_is_far_out(trap):
    problem, _, pf = trap()
    found = form(problem)
    assert "a check by sampling gives about" in said(found)
    assert found.sampled.pf == pytest.approx(pf, rel=0.2)
    textbook = form(problem, starts=1, checks=0)
    assert (textbook.sampled, textbook.warnings) == (None, ())


@pytest.mark.parametrize(("size", "warns"), [(4, False), (9, True)])
def test_the_warning_starts_at_a_factor_of_three(size, warns):
    # Φ(-3) is 1.9 and 4.9 times too large.
    problem = standard(lambda u: 3 - u[0] + 0.075 * (u[1:] ** 2).sum(axis=0), size)
    assert bool(form(problem).warnings) == warns


def test_sorm_is_checked_too():
    twins = standard(lambda u: np.minimum(3 - u[0] - 0.07 * u[1], 3 - u[0] + 0.07 * u[1]), 2)
    assert "Breitung's formula gives" in said(sorm(twins))


@pytest.mark.parametrize("seed", range(8))
def test_mild_problems_get_no_warning(seed):
    problem, beta = mild(np.random.default_rng(seed), 2 + seed % 3)
    found = sorm(problem)
    assert found.first_order.beta == pytest.approx(beta, abs=1e-3)
    assert found.warnings == ()


def test_skipped_checks_are_named():
    problem = Problem(lambda R, S: float(R) - S, R_AND_S)
    first, subset = form(problem), subset_simulation(problem)
    assert first.evaluations < 2000
    assert subset.evaluations < 3000
    assert subset.pf == pytest.approx(0.02275, rel=0.3)
    assert "check of Pf by sampling" in said(first)
    for found in (first, subset, importance_sampling(problem, 1000, first_order=first)):
        assert "skipped the wide draws" in said(found)
    assert form(problem, starts=1, checks=0).warnings == ()


def test_wide_draws_expose_what_a_single_start_missed():
    problem = hidden().problem
    textbook = form(problem, starts=1, checks=0)
    assert textbook.beta == pytest.approx(5)
    assert "may have missed a way to fail" in said(
        importance_sampling(problem, 10_000, 0, textbook)
    )
    flat = plane(4, 6).problem
    assert importance_sampling(flat, first_order=form(flat, starts=1, checks=0)).warnings == ()


@pytest.mark.parametrize("method", [form, importance_sampling, subset_simulation])
def test_wide_draws_may_go_where_g_is_not_finite(method):
    found = method(standard(lambda u: 4 - np.sqrt(u[0] + 13), 2))
    assert found.beta == pytest.approx(3, abs=0.05)
    assert found.warnings == ()


@pytest.mark.parametrize("trap", [chain, ellipsoid])
def test_importance_intervals_hold_about_95_times_in_100(trap):
    problem, _, pf = trap()
    first = form(problem)
    runs = [importance_sampling(problem, 2000, seed, first) for seed in range(100)]
    assert 0.92 <= np.mean([holds(run, pf) for run in runs]) < 1
    assert np.std([run.pf for run in runs]) < 0.15 * pf


def test_importance_intervals_reach_further_up_the_fewer_draws_count():
    problem = plane(4, 2).problem
    first = form(problem)
    few, many = (importance_sampling(problem, n, 0, first) for n in (200, 50_000))
    lopsided = [(run.interval[1] - run.pf) / (run.pf - run.interval[0]) for run in (few, many)]
    assert lopsided[0] > 1.1
    assert 1 < lopsided[1] < 1.03


@pytest.mark.parametrize("trap", [hidden, chain, wedge, total, lambda: plane(6, 15)])
def test_subset_simulation(trap):
    problem, _, pf = trap()
    found = subset_simulation(problem, seed=0)
    assert 0.5 < found.pf / pf < 2
    assert found.interval[1] / found.interval[0] < 8
    assert found.history.pf.iloc[-1] == found.pf


def test_subset_intervals_hold_about_95_times_in_100():
    problem, _, pf = plane(2.9, 3)
    runs = [subset_simulation(problem, seed, samples=500) for seed in range(60)]
    assert np.mean([holds(run, pf) for run in runs]) >= 0.9
    assert np.median([run.interval[1] / run.interval[0] for run in runs]) < 4
    assert np.mean([run.pf for run in runs]) == pytest.approx(pf, rel=0.12)
    assert subset_simulation(problem, 0, samples=500).pf == runs[0].pf != runs[1].pf


def test_subset_simulation_on_awkward_limit_states():
    counts = Problem(lambda n: 14 - n, {"n": stats.poisson(3)})
    for problem, pf in (
        (counts, stats.poisson(3).sf(13)),
        (standard(lambda u: np.where(u[0] < 4.5, 1, -1), 2), stats.norm.sf(4.5)),
        (standard(lambda u: np.maximum(4 - u[0], 0), 2), stats.norm.sf(4)),
        (standard(lambda u: -1 - u[0], 2), stats.norm.sf(-1)),
    ):
        assert math.log(subset_simulation(problem).pf / pf) == pytest.approx(0, abs=0.5)


def test_subset_simulation_with_nothing_to_find():
    for g in (lambda u: 1 + u[0] ** 2, lambda u: 1 + 0 * u[0]):
        found = subset_simulation(standard(g, 2), samples=200)
        assert repr(found).startswith("Pf < ")
        assert "No draw failed" in said(found)
    with pytest.raises(InputError, match="samples must be a whole number, 100 or more"):
        subset_simulation(plane(3, 2).problem, samples=10)
    with pytest.raises(InputError, match="not finite at u0 = -"):
        subset_simulation(standard(lambda u: np.sqrt(u[0] + 3), 2))
