"""The forecasting models, against closed forms, simulation and independent fits of Kitchener."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
import towns
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from towns import frail_town

from breaklab import InputError
from breaklab.breaks import (
    Histories,
    WeibullExponential,
    backtest,
    fit,
    forecast,
    network_class,
)
from breaklab.breaks._forecast.backtest import _ranking_verdict
from breaklab.breaks._forecast.count_scatter import weather_variances, yearly_scatter
from breaklab.breaks._forecast.pipe_laws import Frailty, TwoStage
from breaklab.breaks._forecast.predictors import MODELS, fit_predictor
from breaklab.tables import read_records, sample_town

IRON = WeibullExponential(0.0124, 1.206, 0.149)
PIPES = Histories(
    start_age=[0, 21, 21, 0, 85],
    end_age=[30, 41, 41, 30, 106],
    breaks=[0, 0, 2, 3, 1],
    first_break_age=[np.nan, np.nan, 27, 12.5, 90],
)
LOG_AGES = np.array(
    [0, 0, np.log(27 * 35 / 50**2), np.log(12.5 * 20 * 29 / 50**3), np.log(90 / 50)]
)


def eta_of(law, size):
    row = [law.p * np.log(50 * law.lambda1), np.log(law.p), np.log(law.lambda2)]
    return np.repeat(np.array(row)[:, None], size, axis=1)


@pytest.fixture(scope="module")
def town():
    return frail_town(1500, seed=0)


@pytest.fixture(scope="module")
def city(kitchener):
    return read_records(*kitchener, first_year=1997, last_year=2022)


def test_the_two_stage_likelihood_has_the_check_values():
    expected = [-0.30344137, -0.42820809, -7.89920369, -11.10748955, -5.35509206]
    assert TwoStage().score(PIPES, eta_of(IRON, 5))[0] == pytest.approx(expected, abs=1e-7)


def test_the_frailty_likelihood_and_forecast_are_integrals_over_the_frailty():
    level, p, k, ages = 1.3, 1.7, 0.6, np.array([27, 35])
    eta = np.log([[level] * 5, [p] * 5, [k] * 5])

    def due(start, end):
        return level * ((end / 50) ** p - (start / 50) ** p)

    def weight(z):
        rates = z * level * p * (ages / 50) ** p / ages
        return stats.gamma.pdf(z, k, scale=1 / k) * rates.prod() * np.exp(-z * due(21, 41))

    def mean(f):
        return integrate.quad(lambda z: f(z * due(41, 51)) * weight(z), 0, np.inf)[0] / evidence

    evidence = integrate.quad(weight, 0, np.inf, epsabs=0)[0]
    law = Frailty(LOG_AGES)
    assert law.score(PIPES, eta)[0][2] == pytest.approx(np.log(evidence))
    first = mean(lambda m: m)
    expected = [first, mean(lambda m: m + m * m) - first**2, mean(lambda m: 1 - np.exp(-m))]
    assert [part[2] for part in law.outlook(PIPES, eta, 10)] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("law", [TwoStage(), Frailty(LOG_AGES)], ids=["two-stage", "frailty"])
@given(st.floats(-4, 2), st.floats(-1, 1.2), st.floats(-4, 1))
def test_scores_are_the_slopes_of_the_likelihood(law, a, b, c):
    eta = np.array([[a], [b], [c]]) * np.ones(5)
    steps = 1e-6 * np.eye(3)[:, :, None]
    slopes = [(law.score(PIPES, eta + s)[0] - law.score(PIPES, eta - s)[0]) / 2e-6 for s in steps]
    assert law.score(PIPES, eta)[1] == pytest.approx(np.array(slopes), rel=1e-4, abs=1e-5)


def test_the_two_stage_forecast_agrees_with_whole_simulated_lives():
    size = 300_000
    lives = IRON.simulate_breaks(np.full(size, 71.0), seed=1)
    seen, later = (
        np.bincount(lives["pipe"][lives.age.between(*ages)], minlength=size)
        for ages in ((36, 41), (41, 71))
    )
    outlook = TwoStage().outlook(Histories(36, 41, [0, 1], [np.nan, 38]), eta_of(IRON, 2), 30)
    for i, counts in enumerate([later[seen == 0], later[seen > 0]]):
        simulated = [counts.mean(), counts.var(), (counts > 0).mean()]
        assert [part[i] for part in outlook] == pytest.approx(simulated, rel=0.02)
    new = TwoStage().outlook(Histories(0, 0, 0, np.nan), eta_of(IRON, 1), 50)
    assert new.mean[0] == pytest.approx(2.025516, rel=1e-5)


def test_the_frailty_fit_recovers_the_truth():
    found = fit_predictor(frail_town(12_000, seed=1), "frailty")
    _, length, *materials, log_p, log_k = found.coefficients
    estimates = [length, abs(materials[0] - materials[1]), np.exp(log_p), np.exp(log_k)]
    truth = [towns.LENGTH_POWER, np.log(towns.IRON), towns.P, towns.K]
    assert estimates == pytest.approx(truth, rel=0.08)


def test_the_vintage_model_finds_a_bad_vintage():
    records = frail_town(4000, seed=2, last=2019, bad_vintage=5)
    check = backtest(records, 2010)
    errors = (check.scores.predicted / check.observed - 1).abs()
    assert errors["vintage"] < 0.1

    def contrast(model):
        pipes = check.forecasts[model].pipes.query("material == 'iron' and past_breaks == 0")
        by_decade = pipes.groupby(pipes.laid.dt.year // 10 * 10).breaks_per_km_year.median()
        return by_decade[1950] / by_decade[1930]

    assert contrast("vintage") > 1.3 * contrast("frailty")


@pytest.mark.parametrize("winters", [0, 0.25])
def test_the_interval_holds_about_95_times_in_100(winters):
    held, poisson = [], []
    for seed in range(100):
        whole = frail_town(400, seed, last=2014, winters=winters)
        ahead = forecast(whole.before(2010), 5, model="frailty")
        observed = (whole.breaks.date.dt.year >= 2010).sum()
        held.append(ahead.interval[0] <= observed <= ahead.interval[1])
        poisson.append(abs(observed - ahead.expected) <= 1.96 * np.sqrt(ahead.expected))
    assert 0.89 <= np.mean(held) < 1
    assert np.mean(poisson) < np.mean(held) - (0.1 if winters else 0)


def test_the_scatter_of_winters_is_measured_apart_from_trend_and_chance():
    rng, trend = np.random.default_rng(0), np.linspace(50, 150, 4000)
    assert yearly_scatter(rng.poisson(trend)) < 0.03
    assert yearly_scatter(rng.poisson(trend * rng.gamma(25, 1 / 25, 4000))) == pytest.approx(
        0.2, abs=0.01
    )


@pytest.mark.parametrize(("record", "years"), [(26, 10), (6, 1), (12, 30)])
def test_winters_count_as_they_would_for_a_line_through_the_counts(record, years):
    counts = np.random.default_rng(0).normal(200, 30, (record + years, 20_000))
    slope, level = np.polyfit(np.arange(record), counts[:record], 1)
    line = years * level + np.arange(record, record + years).sum() * slope
    simulated = counts[record:].sum(axis=0).var(), line.var()
    assert weather_variances(0.15, record, np.full(years, 200)) == pytest.approx(
        simulated, rel=0.04
    )


def x_of(term, pipes):
    """A term's value for each pipe, read from its name as the formula says."""
    if term.startswith("constant"):
        return 1
    if found := re.fullmatch(r"ln\((\w+) / ([\d.]+) m+\)", term):
        return np.log(pipes[found[1]] / float(found[2])).fillna(0)
    if found := re.fullmatch(r"(?:(.+), )?laid (\d+)", term):
        own = x_of(f"material {found[1]}", pipes) if found[1] else 1
        return own * (1 - (pipes.laid.dt.year - int(found[2])).abs() / 20).clip(lower=0)
    if term == "material (any other)":
        return pipes.material.str.startswith("rare")
    return pipes.material.replace("", "unknown") == term.removeprefix("material ")


def two_stage_by_hand(formula, seen, hazard, rate, years):
    assert "(1 − w) λ₂ h + w [G(h) + λ₂ ∫G(u) du]" in formula
    assert "S(Ta) / [S(Ta) + (1 − S(Tb)) exp(−λ₂ (Ta − Tb))]" in formula
    start, end = seen.start_age, seen.end_age
    before, now = np.exp(-hazard(start)), np.exp(-hazard(end))
    w = (seen.breaks == 0) * now / (now + (1 - before) * np.exp(-rate * (end - start)))
    g = np.array([1 - np.exp(-hazard(end + u)) / now for u in np.linspace(0, years, 41)])
    area = (g[1:] + g[:-1]).mean(axis=0) * years / 2
    return (1 - w) * rate * years + w * (g[-1] + rate * area)


def test_a_reader_can_redo_the_forecast_of_groups_with_and_without_a_law(town):
    material = town.pipes.material.mask(town.pipes.index < 2, "rare")
    records = dataclasses.replace(town, pipes=town.pipes.assign(material=material))
    ahead = forecast(records, 4, model="pooled", by="material")
    laws = ahead.coefficients.pivot(index="term", columns="symbol", values="value")
    own = laws.loc[material.replace("rare", "All pipes")]
    first, p, rate = own[["λ₁", "p", "λ₂"]].to_numpy().T
    expected = two_stage_by_hand(ahead.formula, town.histories, lambda t: (first * t) ** p, rate, 4)
    assert list(ahead.pipes.expected_breaks.sort_index()) == pytest.approx(list(expected), rel=1e-3)


@pytest.mark.parametrize("model", ["covariates", "frailty", "vintage"])
@pytest.mark.parametrize("known", ["two materials", "many materials", "nothing"])
def test_a_reader_can_redo_the_forecast_from_its_formula_and_coefficients(town, model, known):
    rng, pipes = np.random.default_rng(0), town.pipes
    if known == "many materials":
        names = [*(f"kind {i}" for i in range(12) for _ in range(9)), "rare 1", "rare 2"]
        pipes = pipes.assign(
            material=rng.choice(names, len(pipes)),
            diameter=rng.choice([100, 150, 300, np.nan], len(pipes)),
        )
    elif known == "two materials":
        pipes = pipes.assign(material=pipes.material.replace("iron", ""))
    pipes = pipes[["id", "laid"]] if known == "nothing" else pipes
    ahead, seen = forecast(dataclasses.replace(town, pipes=pipes), 4, model=model), town.histories
    value = {
        symbol: sum(row.value * x_of(row.term, pipes) for row in rows.itertuples())
        if symbol in "ab"
        else rows.value.item()
        for symbol, rows in ahead.coefficients.groupby("symbol")
    }
    assert all(symbol in ahead.formula for symbol in value)
    if model == "covariates":
        level, rate = (np.exp(np.asarray(value[symbol])) for symbol in "ab")
        expected = two_stage_by_hand(
            ahead.formula, seen, lambda t: level * (t / 50) ** value["p"], rate, 4
        )
    else:
        assert "[Λ(Ta + h) − Λ(Ta)] (k + n) / (k + Λ(Ta) − Λ(Tb))" in ahead.formula
        start, end, later = (
            np.exp(value["b"]) * (age / 50) ** value["p"]
            for age in (seen.start_age, seen.end_age, seen.end_age + 4)
        )
        expected = (later - end) * (value["k"] + seen.breaks) / (value["k"] + end - start)
    assert list(ahead.pipes.expected_breaks.sort_index()) == pytest.approx(list(expected), rel=1e-3)


def test_the_coefficients_intervals_are_as_wide_as_their_scatter():
    fits = [forecast(frail_town(500, seed), 1, model="frailty").coefficients for seed in range(40)]
    rows = pd.concat(fits).query("symbol == 'p' or term.str.contains('length|material')")
    rows = rows.assign(value=rows.value.abs(), error=(rows.high - rows.low) / 3.92)
    terms = rows.groupby(rows.term.str[:6])
    assert list(terms.error.mean()) == pytest.approx(list(terms.value.std()), rel=0.3)


def test_the_pooled_coefficients_are_those_of_the_fit(city):
    iron = sample_town("Gatineau").groups("material")["cast iron"]
    table, result = forecast(iron, 1, model="pooled").coefficients, fit(iron.histories)
    for row, name in zip(table.itertuples(), ("lambda1", "p", "lambda2"), strict=True):
        assert row.value == pytest.approx(getattr(result.model, name))
        assert row.high - row.low == pytest.approx(np.ptp(result.intervals[name]), rel=0.03)
    old = forecast(city.groups("material")["CI"], 1, model="pooled").coefficients
    assert old.low.isna().all()


def test_equally_good_lists_seldom_differ_beyond_chance():
    rng = np.random.default_rng(0)
    tops = {"model": np.arange(300), "most past breaks": np.arange(100, 400), "oldest first": [0]}

    def share_of_wins(edge):
        rates = rng.gamma(0.7, 0.5, (400, 400)) * np.where(np.arange(400) < 100, edge, 1)
        said = [_ranking_verdict("model", tops, later, "length")[1] for later in rng.poisson(rates)]
        return np.mean(["more than chance" in verdict for verdict in said])

    assert share_of_wins(1) <= 0.03
    assert share_of_wins(3) > 0.8


def test_groups_are_forecast_by_their_own_laws():
    records = sample_town("Gatineau")
    ranked = forecast(records, 7, model="pooled", by="material").pipes
    for name, group in records.groups("material").items():
        broken = ranked[(ranked.material == name) & (ranked.past_breaks > 0)]
        rate = fit(group.histories, intervals=False).model.lambda2
        assert broken.expected_breaks.to_numpy() == pytest.approx(7 * rate)
    early = forecast(records.before(1989), 7, model="pooled", by="material")
    assert "take the law of all pipes together: PVC" in early.warnings[0]


@pytest.mark.parametrize("model", MODELS)
def test_the_parts_of_a_forecast_add_up(town, model):
    ahead = forecast(town, 6, model=model)
    ranked = ahead.pipes
    assert ahead.converged
    assert ranked.expected_breaks.sum() == pytest.approx(ahead.yearly.expected.sum())
    assert ranked.id.sort_index().equals(town.pipes.id)
    assert (np.diff(ranked.breaks_per_km_year) < 1e-5).all()
    assert (ranked.chance_of_a_break <= ranked.expected_breaks).all()
    assert np.ptp(ahead.interval) == pytest.approx(
        3.92 * sum(ahead.variance.values()) ** 0.5, abs=2
    )
    assert ahead.yearly.eval("low < expected < high").all()
    assert ahead.breaks_per_100_km == pytest.approx(
        ahead.expected / 6 / ranked.length_m.sum() * 1e5
    )


def test_nothing_after_the_split_reaches_the_fit(town):
    breaks = town.breaks.copy()
    later = breaks.date.dt.year >= 2004
    moved = pd.concat([breaks[later]] * 3).assign(pipe=0, id="P0")
    newcomers = town.pipes[:200].assign(laid=np.datetime64("2005-05-05", "s"), material="glass")
    changed = dataclasses.replace(
        town,
        pipes=pd.concat([town.pipes, newcomers], ignore_index=True),
        breaks=pd.concat([breaks[~later], moved], ignore_index=True),
    )
    one, other = backtest(town, 2004), backtest(changed, 2004)
    assert other.observed == 3 * one.observed
    for name in MODELS:
        assert one.forecasts[name].interval == other.forecasts[name].interval
        pd.testing.assert_frame_equal(
            one.forecasts[name].pipes, other.forecasts[name].pipes, check_exact=True
        )


def test_a_backtest_small_enough_to_do_by_hand(write):
    pipes = "id,laid,length\nyoung,1980,50\nold,1970,50\nolder,1950,60\nlong,1960,840\nnew,2005,900"
    rows = [
        "young,2001",
        "old,2002",
        "old,2005",
        "older,2006",
        "older,2007",
        "long,2007",
        "new,2007",
    ]
    files = write("p.csv", pipes), write("b.csv", "pipe,date\n" + "\n".join(rows))
    check = backtest(read_records(*files, first_year=2000, last_year=2007), 2005)
    assert check.observed == 4
    assert list(check.scores.top_10_share[:2]) == [2 / 4, 1 / 4]
    assert list(check.caught(0.05)[:2]) == [0, 1 / 4]  # the tie goes to `old`; `older` would cross
    assert "too few to tell rankings apart" in check.verdict[1]
    assert any("too few for a firm forecast" in warning for warning in check.warnings)


def test_the_verdict_goes_against_a_model_that_loses(town):
    assert (
        "rule of thumb did better" in backtest(frail_town(6000, 3), 2004, model="pooled").verdict[1]
    )
    assert "model did better" in backtest(sample_town("Gatineau"), 1990, model="pooled").verdict[1]
    quiet = dataclasses.replace(town, last_year=2011)
    check = backtest(quiet, 2010)
    assert check.scores.top_10_share.isna().all()
    assert "no ranking can be judged" in check.verdict[0]
    assert "missed the 0" in check.verdict[1]


def test_pipes_with_only_an_id_and_a_date(town):
    bare = dataclasses.replace(town, pipes=town.pipes[["id", "laid"]])
    ahead, check = forecast(bare), backtest(bare)
    assert ahead.uses == ("laying year",)
    assert ahead.expected == pytest.approx(forecast(town).expected, rel=0.1)
    assert ahead.pipes.expected_breaks.astype("float32").is_monotonic_decreasing
    assert network_class(ahead.breaks_per_100_km) == "unknown"
    assert (check.measure, check.split) == ("pipes", 2005)
    assert check.scores.top_10_share["vintage"] > 0.3


def test_a_break_dated_by_its_laying_year_stays_before_the_split(write):
    files = (
        write("p.csv", "id,laid\nA,2004-12-20\nB,1950"),
        write("b.csv", "pipe,date\nA,2004\nB,2006"),
    )
    records = read_records(*files, first_year=2000, last_year=2007)
    assert list(records.before(2005).histories.breaks) == [1, 0]


@settings(max_examples=25)
@given(st.integers(1, 40), st.integers(0, 999), st.sampled_from(list(MODELS)), st.integers(1, 100))
def test_scanty_records_give_finite_numbers_and_a_warning(size, seed, model, years):
    records = frail_town(size, seed)
    if records.breaks.empty:
        with pytest.raises(InputError, match="nothing to forecast from"):
            forecast(records, years, model=model)
        return
    ahead = forecast(records, years, model=model)
    assert 0 <= ahead.interval[0] <= ahead.expected <= ahead.interval[1] + 1e-6 < np.inf
    assert np.isfinite(ahead.coefficients.value).all()
    assert ahead.pipes.chance_of_a_break.between(0, 1).all()
    assert any("too few" in warning for warning in ahead.warnings) == (len(records.breaks) < 100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: forecast(r, 0), "years must be a whole number"),
        (lambda r: forecast(r, 101), "100 or fewer"),
        (lambda r: forecast(r, model="best"), "There is no model 'best'"),
        (lambda r: forecast(r, by="material"), "Only the pooled model"),
        (lambda r: forecast(r, model="pooled", by="soil"), "no soil to group by"),
        (lambda r: forecast(r.histories), "needs Records"),
        (lambda r: backtest(r, 1990), "from 1991 to 2009"),
        (lambda r: backtest(r, 2010), "from 1991 to 2009"),
        (lambda r: backtest(r.before(1991)), "two years or more"),
    ],
)
def test_bad_arguments(town, call, message):
    with pytest.raises(InputError, match=message):
        call(town)


@pytest.mark.parametrize(
    ("split", "observed", "shares", "totals"),
    [
        (2017, 437, [0.25, 0.44, 0.45, 0.453], [538, 540]),
        (2013, 788, [0.26, 0.42, 0.43, 0.448], [842, 855]),
    ],
)
def test_kitchener(city, split, observed, shares, totals):
    check = backtest(city, split)
    assert check.observed == observed
    independent = check.scores.loc[["oldest first", "most past breaks", "covariates", "frailty"]]
    assert list(independent.top_10_share) == pytest.approx(shares, abs=0.01)
    assert list(independent.predicted[2:]) == pytest.approx(totals, rel=0.04)
    default = check.scores.loc[check.default]
    assert default.top_10_share >= 0.45
    assert default.predicted == pytest.approx(observed, rel=0.25)
    assert default.low <= observed <= default.high
    if split == 2017:
        assert list(check.scores.loc["pooled"][:2]) == pytest.approx([0.32, 726], rel=0.002)
