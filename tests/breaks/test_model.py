import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from scipy import integrate, stats

from breaklab import InputError
from breaklab.breaks import Histories, WeibullExponential, kaplan_meier, likelihood_surface
from breaklab.breaks._model.likelihood import Evaluation, Terms

MODEL = WeibullExponential(lambda1=0.0124, p=1.206, lambda2=0.149)
CHECK_VALUES = [
    (0, 30, 0, np.nan, -0.30344137),
    (21, 41, 0, np.nan, -0.42820809),
    (21, 41, 2, 27, -7.89920369),
    (0, 30, 3, 12.5, -11.10748955),
    (85, 106, 1, 90, -5.35509206),
]
models = st.builds(
    WeibullExponential, st.floats(0.002, 0.08), st.floats(0.6, 4), st.floats(0.01, 0.5)
)


@pytest.mark.parametrize("row", CHECK_VALUES)
def test_log_likelihood_matches_the_check_values(row):
    assert MODEL.log_likelihood(Histories(*row[:4])) == pytest.approx(row[4], abs=1e-8)


def test_alike_pipes_each_count():
    *columns, expected = np.array(CHECK_VALUES * 3).T
    assert MODEL.log_likelihood(Histories(*columns)) == pytest.approx(expected.sum(), abs=1e-7)


def test_expected_breaks_match_the_check_values():
    assert MODEL.expected_breaks([25, 50, 100]) == pytest.approx([0.596878, 2.025516, 6.737369])
    assert isinstance(MODEL.expected_breaks(25), float)
    assert isinstance(MODEL.survival(25), float)


@given(models, st.floats(0.1, 150))
def test_curves_agree_with_scipy(model, age):
    law = stats.weibull_min(model.p, scale=1 / model.lambda1)
    assert model.survival(age) == pytest.approx(law.sf(age))
    assert model.density(age) == pytest.approx(law.pdf(age))
    expected = law.cdf(age) + model.lambda2 * integrate.quad(law.cdf, 0, age)[0]
    assert model.expected_breaks(age) == pytest.approx(expected, rel=1e-5)
    assert model.break_rate(age) == pytest.approx(law.pdf(age) + model.lambda2 * law.cdf(age))


@given(models, st.floats(0, 60), st.floats(0, 60))
def test_the_breaks_of_an_intact_pipe_agree_with_quadrature(model, start, years):
    law = stats.weibull_min(model.p, scale=1 / model.lambda1)
    ages = start + years * np.linspace(0, 1, 2001) ** 3  # closest where the curve bends most
    broken = -np.expm1(law.logsf(ages) - law.logsf(start))
    expected = broken[-1] + model.lambda2 * integrate.trapezoid(broken, ages)
    found = model.expected_breaks(start + years, intact_at=start)
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_with_no_ageing_an_intact_pipe_is_as_good_as_new():
    ageless, start = WeibullExponential(0.05, 1, 0.2), np.array([0, 10, 100, 5000])
    exact = (1 - np.exp(-1)) * (1 - 0.2 / 0.05) + 0.2 * 20
    assert ageless.expected_breaks(start + 20, intact_at=start) == pytest.approx(exact)


@pytest.mark.parametrize("start", [0, 15, 70])
def test_all_possible_records_have_probability_one(start):
    end = start + 8

    def density(first, n):
        # The n - 1 later breaks may fall anywhere, in order, between the first and the end.
        volume = (end - first) ** (n - 1) / np.prod(np.arange(1.0, n))
        return np.exp(MODEL.log_likelihood(Histories(start, end, n, first))) * volume

    total = np.exp(MODEL.log_likelihood(Histories(start, end, 0, np.nan)))
    total += sum(integrate.quad(density, start, end, args=(n,))[0] for n in range(1, 12))
    assert total == pytest.approx(1, abs=1e-6)


@given(models, st.integers(0, 100))
def test_derivatives_match_finite_differences(model, seed):
    end = np.random.default_rng(seed).uniform(1, 90, 80)
    terms = Terms.of(MODEL.simulate(np.maximum(end - 20, 0), end, seed))
    theta = np.log([[model.lambda1, model.p, model.lambda2]])
    score, information = Evaluation(terms, theta).derivatives()
    for i, step in enumerate(1e-6 * np.eye(3)):
        up, down = Evaluation(terms, theta + step), Evaluation(terms, theta - step)
        slope = (up.log_likelihood - down.log_likelihood) / 2e-6
        bend = (down.derivatives()[0] - up.derivatives()[0]) / 2e-6
        assert score[0, i] == pytest.approx(slope[0], rel=1e-5, abs=1e-5)
        assert information[0, i] == pytest.approx(bend[0], rel=1e-4, abs=1e-4)


def test_extreme_parameters_stay_finite():
    pipes = Histories([0, 80, 80], [30, 100, 100], [400, 0, 300], [1e-3, np.nan, 81])
    grid = np.meshgrid([1e-6, 10], [0.05, 20], [1e-6, 10])
    assert np.isfinite(likelihood_surface(pipes, *grid)).all()


def test_a_surface_equals_its_points():
    pipes = MODEL.simulate(np.linspace(0, 60, 900), np.linspace(20, 80, 900))
    rates, shapes = np.linspace(0.01, 0.02, 7), np.linspace(1, 2, 5)
    points = [[WeibullExponential(r, p, 0.1).log_likelihood(pipes) for r in rates] for p in shapes]
    assert likelihood_surface(pipes, rates, shapes[:, None], 0.1) == pytest.approx(np.array(points))


def test_both_simulators_follow_the_closed_forms():
    start, end = np.full(60_000, 40), np.full(60_000, 60)
    lives = MODEL.simulate_breaks(end, seed=1)
    long_way = Histories.from_breaks(start, end, lives["pipe"], lives["age"])
    short_way = MODEL.simulate(start, end, seed=2)
    for pipes in (long_way, short_way):
        mean = np.diff(MODEL.expected_breaks([40, 60]))[0]
        assert pipes.breaks.mean() == pytest.approx(mean, abs=4 * stats.sem(pipes.breaks))
        quiet = np.exp(MODEL.log_likelihood(Histories(40, 60, 0, np.nan)))
        assert (pipes.breaks == 0).mean() == pytest.approx(quiet, abs=0.008)
    firsts = [pipes.first_break_age[pipes.breaks > 0] for pipes in (long_way, short_way)]
    assert stats.ks_2samp(*firsts).pvalue > 0.001


def test_a_seed_fixes_a_simulation():
    one, same, other = (MODEL.simulate(0, np.full(50, 80), seed).to_frame() for seed in (3, 3, 4))
    assert one.equals(same)
    assert not one.equals(other)


@given(st.lists(st.tuples(st.integers(1, 12), st.booleans()), min_size=1, max_size=40))
def test_kaplan_meier_agrees_with_lifelines(pipes):
    age, broke = zip(*pipes, strict=True)
    theirs, ours = KaplanMeierFitter().fit(age, broke), kaplan_meier(age, broke, intervals=True)
    assert ours.survival.to_numpy() == pytest.approx(theirs.survival_function_.to_numpy()[:, 0])
    assert kaplan_meier(age, broke).equals(ours[["age", "at_risk", "breaks", "survival"]])
    inside = ours.survival.between(0, 1, inclusive="neither").to_numpy()
    ends = ours[["low", "high"]].to_numpy()
    assert ends[inside] == pytest.approx(theirs.confidence_interval_.to_numpy()[inside])
    assert ours[~inside][["standard_error", "low", "high"]].isna().all(axis=None)


def test_with_nothing_censored_greenwoods_error_is_the_binomial_one():
    curve = kaplan_meier(np.arange(50) // 2 + 1, True, intervals=True)[1:-1]
    binomial = np.sqrt(curve.survival * (1 - curve.survival) / 50)
    np.testing.assert_allclose(curve.standard_error, binomial)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: WeibullExponential(-1, 1, 1), "lambda1"),
        (lambda: WeibullExponential(1, np.nan, 1), "p must"),
        (lambda: MODEL.survival([3, -2]), "position 1"),
        (lambda: MODEL.expected_breaks(20, intact_at=30), "less than intact_at"),
        (lambda: MODEL.expected_breaks(20, intact_at=-1), "intact_at must"),
        (lambda: MODEL.expected_breaks([5, 6], intact_at=[1, 2, 3]), "do not pair up"),
        (lambda: MODEL.expected_breaks(2e5, intact_at=1e5), "none intact"),
        (lambda: Histories([0, 9], [5, 5], 0, np.nan), "position 1: end_age is before"),
        (lambda: Histories(0, 5, 1, np.nan), "no first_break_age"),
        (lambda: Histories(0, 5, 0, 2), "must be NaN"),
        (lambda: Histories(3, 5, 1, 2), "outside the watched"),
        (lambda: Histories(5, 5, 1, 5), "watched for no time"),
        (lambda: Histories(0, 5, 1.5, 2), "whole number"),
        (lambda: Histories([0, 0], [5, 5, 5], 0, np.nan), "same length"),
        (lambda: Histories("old", 5, 0, np.nan), "numbers only"),
        (lambda: Histories.from_breaks([0], [5], [1], [2]), "not a position"),
        (lambda: MODEL.simulate(9, 5), "before start_age"),
        (lambda: kaplan_meier([1, 2], [0, 3]), "true or false"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_pipe_that_was_never_watched_shows_no_break():
    assert list(Histories.from_breaks([5, 4], [5, 5], pipe=[0, 1], age=[5, 5]).breaks) == [0, 1]
