"""Problems, distributions, FOSM and sampling, against closed forms."""

import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from limit_states import reference_cases, reference_problem, standard
from scipy import stats

from breaklab import InputError, reliability
from breaklab.reliability import (
    Problem,
    estimate_pf,
    form,
    fosm,
    gumbel,
    importance_sampling,
    lognormal,
    monte_carlo,
    normal,
    uniform,
    weibull,
)
from breaklab.reliability._distributions import frechet, gamma, gumbel_of_minima

R_AND_S = {"R": normal(30, 3), "S": normal(20, 4)}
MARGIN = Problem(lambda R, S: R - S, R_AND_S)
FAMILIES = ["normal", "lognormal", "uniform", "triangular", "weibull", "gumbel", "exponential"]


def pair(first, second, rho):
    return Problem(lambda a, b: a - b, {"a": first, "b": second}, [[1, rho], [rho, 1]])


@given(st.sampled_from(FAMILIES), st.floats(1e-3, 1e7), st.floats(0.005, 2))
def test_helpers_have_the_moments_asked_for(family, mean, cv):
    distribution = getattr(reliability, family)(mean=mean, sd=cv * mean)
    assert [distribution.mean(), distribution.std()] == pytest.approx([mean, cv * mean], rel=1e-6)


@pytest.mark.parametrize("build", [gamma, frechet, gumbel_of_minima])
@pytest.mark.parametrize("sd", [0.05, 3, 20])
def test_further_laws_have_their_moments_and_both_tails(build, sd):
    law = build(10, sd)
    assert (law.mean(), law.std()) == pytest.approx((10, sd), rel=1e-6)
    low, high = Problem(lambda x: x, {"x": law}).to_physical([[-5], [5]])[:, 0]
    assert (law.cdf(low), law.sf(high)) == pytest.approx([stats.norm.sf(5)] * 2, rel=1e-6)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_cornells_index_is_the_same_in_any_unit(unit):
    found = fosm(Problem(lambda R, S: unit * (R - S), R_AND_S))
    assert [found.beta, *found.importance] == pytest.approx([2, 0.36, 0.64])


def test_beta_has_its_bounds():
    roughness = reliability.beta(95, 10, low=60, high=150)
    assert [roughness.mean(), roughness.std(), *roughness.support()] == pytest.approx(
        [95, 10, 60, 150]
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: normal(1, 0), "sd must be"),
        (lambda: normal("high", 1), "mean must be"),
        (lambda: lognormal(-1, 1), "mean of a lognormal"),
        (lambda: weibull(1, 1e-9), "sd / mean"),
        (lambda: reliability.beta(95, 10), "between its bounds"),
        (lambda: reliability.beta(0.5, 0.6), "sd under 0.5"),
        (lambda: Problem(3, R_AND_S), "g must be a function"),
        (lambda: Problem(lambda R: R, R_AND_S), "variables R, S as keywords"),
        (lambda: Problem(lambda: 1, {}), "one or more names"),
        (lambda: Problem(lambda R: R, {"R": 3.0}), "fixed value belongs inside g"),
        (lambda: Problem(lambda R: R, {"R": stats.gamma}), "with its parameters"),
        (lambda: Problem(lambda R: R, {"R": stats.norm(0, -1)}), "impossible parameters"),
        (lambda: monte_carlo(Problem(lambda R, S: R > S, R_AND_S)), "True or False"),
        (lambda: monte_carlo(Problem(lambda R, S: None, R_AND_S)), "returned NoneType"),
        (lambda: monte_carlo(Problem(lambda R, S: [R, S], R_AND_S)), "least of them"),
        (lambda: monte_carlo(MARGIN, samples=0), "samples must be"),
        (lambda: MARGIN.evaluate([1, 2, 3]), "needs 2 values"),
        (lambda: estimate_pf([0.2, 0.5]), "True or False"),
        (lambda: estimate_pf([]), "True or False"),
        (lambda: fosm(Problem(lambda a: a, {"a": stats.cauchy()})), "no finite ones"),
        (lambda: pair(lognormal(1, 2), lognormal(1, 2), -0.5), "between -0.200 and 1.000"),
        (lambda: pair(stats.cauchy(), normal(0, 1), 0.5), "a cannot be given a correlation"),
        (lambda: pair(stats.poisson(3), normal(0, 1), 0.5), "a cannot be given a correlation"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (np.eye(2), "must be 3 by 3"),
        ([[1, 1.2, 0], [1.2, 1, 0], [0, 0, 1]], "from -1 to 1; in row a, column b"),
        ([[1, np.nan, 0], [np.nan, 1, 0], [0, 0, 1]], "from -1 to 1"),
        (0.5 * np.eye(3), "ones on its diagonal"),
        ([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]], "symmetric"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "all these correlations at once"),
        (np.ones((3, 3)), "fixed by the others"),
        (pd.DataFrame(np.eye(3), list("abd"), list("abd")), "labelled a, b, c"),
        (1.49 * np.eye(3) - 0.49, "Nataf's model cannot"),
    ],
)
def test_a_correlation_matrix_that_is_not_valid(matrix, words):
    with pytest.raises(InputError, match=words):
        Problem(lambda a, b, c: a, dict.fromkeys("abc", lognormal(1, 0.5)), matrix)


@given(st.floats(-0.6, 0.9))
def test_nataf_against_closed_forms(rho):
    def normal_correlation(first, second):
        return second.cdf(pair(first, second, rho).to_physical([1, 0])[1])

    logs = math.log1p(rho * 0.3 * 0.6) / math.sqrt(math.log1p(0.3**2) * math.log1p(0.6**2))
    for first, second, exact in (
        (lognormal(1, 0.3), lognormal(10, 6), logs),
        (uniform(0, 1), uniform(5, 2), 2 * math.sin(math.pi * rho / 6)),
        (normal(0, 1), uniform(5, 2), rho * math.sqrt(math.pi / 3)),
    ):
        assert stats.norm.ppf(normal_correlation(first, second)) == pytest.approx(exact, abs=1e-7)


def test_draws_have_the_correlation_and_the_marginals_asked_for():
    variables = {"a": gumbel(5, 2), "b": stats.gamma(2), "c": reliability.triangular(0, 1)}
    order = ["c", "a", "b"]
    wanted = pd.DataFrame([[1, 0.3, -0.4], [0.3, 1, 0.6], [-0.4, 0.6, 1]], order, order)
    draws = Problem(lambda a, b, c: a, variables, wanted).sample(100_000)
    assert np.abs(draws.corr() - wanted).max(axis=None) < 0.008
    assert all(stats.kstest(draws[name], d.cdf).pvalue > 0.01 for name, d in variables.items())


@pytest.mark.parametrize(
    "distribution",
    [
        *(
            getattr(reliability, name)(10, 2)
            for name in ("normal", "lognormal", "gumbel", "weibull")
        ),
        stats.expon(),
        stats.lognorm(s=0.4, loc=-2, scale=3),
        stats.weibull_min(c=1.5, scale=4),
        stats.gamma(3),
        stats.t(5),
    ],
    ids=lambda distribution: distribution.dist.name,
)
def test_both_tails_keep_their_precision(distribution):
    problem, u = Problem(lambda a: a, {"a": distribution}), np.array([[-8.0], [0.3], [8.0]])
    low, _, high = x = problem.to_physical(u)
    tails = [distribution.cdf(low[0]), distribution.sf(high[0])]
    assert tails == pytest.approx([stats.norm.sf(8)] * 2, rel=1e-8, abs=0)
    assert problem.to_standard(x) == pytest.approx(u, abs=1e-8)
    assert form(Problem(lambda a: high[0] - a, {"a": distribution})).beta == pytest.approx(
        8, abs=1e-4
    )


def test_other_kinds_of_scipy_distribution():
    newer = Problem(lambda R, S: R - S, {"R": stats.Normal(mu=30, sigma=3), "S": stats.norm(20, 4)})
    assert [fosm(newer).beta, form(newer).beta] == pytest.approx([2, 2])
    measured = stats.rv_histogram(([1, 8, 1], [0, 1, 2, 3]))
    assert form(Problem(lambda a: 2.5 - a, {"a": measured})).pf == pytest.approx(0.05, rel=1e-4)
    counts = Problem(lambda n: 6 - n, {"n": stats.poisson(3)})
    assert monte_carlo(counts, 20_000).pf == pytest.approx(stats.poisson(3).sf(5), rel=0.08)
    with pytest.raises(InputError, match="n is discrete"):
        form(counts)


def branching(R, S):
    if S < 0:
        return R
    return math.sqrt(R) - math.sqrt(S)


def in_place(R, S):
    R -= S
    return R


@pytest.mark.parametrize(
    "g", [branching, in_place, lambda R, S: R - max(S, 0), lambda R, S: R - np.max([S, 0 * S])]
)
def test_g_written_for_numbers(g):
    problem = Problem(g, R_AND_S)
    assert monte_carlo(problem, 3000).failures == monte_carlo(MARGIN, 3000).failures
    assert form(problem).beta == pytest.approx(2, abs=1e-4)


def test_a_fault_in_g_is_not_hidden():
    with pytest.raises(KeyError):
        monte_carlo(Problem(lambda R, S: {}["missing"], R_AND_S))


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt, lambda x: float(x) ** 0.5])
@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
def test_a_draw_that_is_not_finite_is_named(root, method):
    with pytest.raises(InputError, match=r"not finite at R = [\d.]+, S = [\d.]+"):
        method(Problem(lambda R, S: root(R - 26) + 25 - S, R_AND_S))


def test_fosm():
    found = fosm(pair(normal(30, 3), gumbel(20, 4), 0.5))
    assert found.beta == pytest.approx(10 / math.sqrt(9 + 16 - 12))
    assert list(found.importance) == pytest.approx([3 / 13, 10 / 13])
    ratio = fosm(Problem(lambda R, S: R / S - 1, R_AND_S))
    assert ratio.beta == pytest.approx(0.5 / (1.5 * math.hypot(0.1, 0.2)), rel=1e-4)
    assert "1.491" in repr(ratio)
    flat = fosm(standard(lambda u: 3 - u[0] * u[1], 2))
    assert math.isnan(flat.beta)
    assert "gradient of g at the means is zero" in repr(flat)
    assert "nearly zero" in fosm(standard(lambda u: 3 - u[0] ** 3, 2)).warnings[0]
    with pytest.raises(InputError, match="not finite at the means: R = 30, S = 20"):
        fosm(Problem(lambda R, S: R / (S - 20), R_AND_S))


@given(st.integers(0, 400), st.integers(1, 400))
def test_the_interval_is_the_exact_one(failed, safe):
    found = estimate_pf([True] * failed + [False] * safe)
    exact = stats.binomtest(failed, failed + safe).proportion_ci()
    assert found.interval == pytest.approx(tuple(exact), abs=1e-9)


def test_a_seed_fixes_the_draws_across_chunks():
    found = monte_carlo(MARGIN, 150_000, seed=4)
    failed = MARGIN.evaluate(MARGIN.sample(150_000, seed=4)) <= 0
    running = np.cumsum(failed)[found.history.samples - 1] / found.history.samples
    assert list(found.history.pf) == list(running)
    pd.testing.assert_frame_equal(found.history, estimate_pf(failed).history)
    assert found.pf != monte_carlo(MARGIN, 150_000, seed=5).pf


def test_memory_does_not_grow_with_the_draws():
    def peak(samples):
        tracemalloc.start()
        monte_carlo(MARGIN, samples)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2_000_000) < 1.2 * peak(200_000)


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
def test_no_failure_gives_a_bound(method):
    found = method(standard(lambda u: 1 + u[0] ** 2, 2), 1000)
    assert found.interval == (0, pytest.approx(1 - 0.025 ** (1 / 1000)))
    assert repr(found).startswith("Pf < 0.00368")
    assert "upper bound" in found.warnings[-1]


def test_few_failures_are_flagged():
    assert "fewer than ten" in estimate_pf([1] * 3 + [0] * 997).warnings[0]


def test_intervals_hold_the_reference_95_times_in_100(shared):
    weighted, crude = [], []
    for number, case in enumerate(reference_cases(shared).values()):
        problem, pf = reference_problem(case), case["pf"]
        first = form(problem)
        for seed in range(100 * number, 100 * number + 50):
            low, high = importance_sampling(problem, 2000, seed, first).interval
            weighted.append(low <= pf <= high)
            if pf > 0.002:
                low, high = monte_carlo(problem, round(50 / pf), seed).interval
                crude.append(low <= pf <= high)
        assert np.mean(weighted[-50:]) >= 0.84, case["name"]
    assert 0.93 < np.mean(weighted) < 0.97
    assert 0.93 < np.mean(crude) < 0.98


@pytest.mark.parametrize("beta", [-3, 0, 8, 30])
def test_importance_sampling_at_any_depth(beta):
    found = importance_sampling(standard(lambda u: beta - u[0], 3))
    assert found.beta == pytest.approx(beta, abs=0.03)
    assert found.interval[0] < found.pf < found.interval[1]
    assert found.warnings == ()


def test_degenerate_weights_are_flagged():
    sliver = standard(lambda u: np.abs(u[0] - 3) - 0.002, 2)
    assert "degenerate" in importance_sampling(sliver).warnings[0]


def test_hundreds_of_correlated_variables():
    size, rho = 200, 0.3
    variables = dict.fromkeys((f"x{i}" for i in range(size)), normal(1, 0.1))
    problem = Problem(lambda **x: 230 - sum(x.values()), variables, rho + (1 - rho) * np.eye(size))
    beta = 30 / (0.1 * math.sqrt(size + rho * size * (size - 1)))
    first = form(problem)
    assert [first.beta, fosm(problem).beta] == pytest.approx([beta, beta])
    assert list(first.importance) == pytest.approx([1 / size] * size, rel=1e-3)
    assert importance_sampling(problem, 3000, 0, first).beta == pytest.approx(beta, abs=0.05)
