"""What lesson 1 states in words. Each test quotes the words."""

import numpy as np
import pandas as pd
import pytest
from lessons import load, numbers, says
from lifelines import CoxPHFitter
from lifelines.statistics import logrank_test
from scipy import optimize

from breaklab.breaks import WeibullExponential, kaplan_meier

IRON = WeibullExponential(0.0124, 1.206, 0.149)


def test_the_five_pipes_and_main_street():
    lesson = load("01-survival-functions")
    five = kaplan_meier([10, 30, 20, 35, 40], [1, 1, 0, 0, 0])
    says(lesson, f"2/3 = {five.survival.iloc[-1]:.2f}$", "under one chance in four of breaking")
    assert 0.2 < 1 - IRON.survival(50) / IRON.survival(30) < 0.25


def test_the_figures_in_the_prose():
    lesson = load("01-survival-functions")
    for words in (
        f"about {1 / IRON.lambda1:.0f} years",
        f"at which {100 * IRON.survival(1 / IRON.lambda1):.0f} % of pipes",
        f"hazard of {100 * IRON.hazard(30):.1f} % a year",
        f"or {100 * IRON.lambda2 / 0.174:.0f}.",
        f"a repaired one {100 * IRON.lambda2:g} %",
        f"true figure for all pipes, {np.log(2) ** (1 / IRON.p) / IRON.lambda1:.0f} years",
    ):
        assert words in lesson.text
    assert IRON.density(100) < IRON.density(30)
    assert IRON.hazard(100) > IRON.hazard(30)
    assert np.mean(lesson["counts"]) == pytest.approx(
        IRON.expected_breaks(50), abs=lesson["margin"]
    )
    assert np.bincount(lesson["counts"])[0] > len(lesson["counts"]) / 2
    *_, exponential, _, law, _ = numbers(lesson.caption("draw_trends", future=True))
    assert exponential > 5 * law


def test_the_breaks_between_two_ages_by_living_them_out():
    lesson = load("01-survival-functions")
    rng = np.random.default_rng(0)
    first = rng.weibull(1.206, 2_000_000) / 0.0124
    later = (first > 30) * (first < 50) + rng.poisson(0.149 * (50 - first.clip(30, 50)))
    intact, anyone, repaired = later[first > 30].mean(), later.mean(), later[first < 30].mean()
    assert lesson["to_come"] == pytest.approx(intact, abs=0.004)
    says(lesson, "which is 1.20", "about half of the 1.20", "a fifth of the 2.98")
    assert [anyone, repaired] == pytest.approx([1.20, 2.98], abs=0.008)
    assert [intact / anyone, intact / repaired] == pytest.approx([1 / 2, 1 / 5], rel=0.12)
    assert 0.2 < lesson["first_break"] < 0.25  # "under one chance in four"
    assert 1 - IRON.survival(50) < IRON.expected_breaks(50) / 2  # "most repairs are on such pipes"


def test_greenwoods_band():
    lesson = load("01-survival-functions")
    says(lesson, "about 95 towns out of 100", "about half as wide")
    rng = np.random.default_rng(0)

    def town(pipes):
        life, watched = rng.weibull(1.206, pipes) / 0.0124, rng.uniform(0, 40, pipes)
        curve = kaplan_meier(np.minimum(life, watched), life < watched, intervals=True)
        age, low, high = curve[["age", "low", "high"]].to_numpy().T
        at = [np.searchsorted(age, 20) - 1, -1]
        truth = IRON.survival([20, age[-1]])
        return *((low[at] < truth) & (truth < high[at])), high[at[0]] - low[at[0]]

    midway, at_the_end, width = np.mean([town(300) for _ in range(400)], axis=0)
    assert midway == pytest.approx(0.95, abs=0.025)
    assert at_the_end == pytest.approx(0.95, abs=0.04)
    assert town(1200)[2] == pytest.approx(width / 2, rel=0.15)
    by_hand = 5 / 12 * np.sqrt(1 / 30 + 1 / 12 + 1 / 6)
    assert lesson["at_24"].standard_error == pytest.approx(by_hand)


@pytest.mark.parametrize(("years", "pipes"), [(20, 50), (40, 300), (40, 2000), (150, 2000)])
def test_the_broken_pipes_alone_are_far_too_young(years, pipes):
    caption = load("01-survival-functions").caption("draw_estimates", years=years, pipes=pipes)
    assert numbers(caption)[-1] < 40


@pytest.mark.parametrize("seed", range(4))
def test_a_bad_batch_bends_the_log_log_plot_and_hides_the_ageing(seed):
    lesson = load("01-survival-functions")

    def a_line_stays_near_the_band(seen):
        rows = seen[seen.breaks > 0][5:]
        line = np.column_stack([np.log(rows.age), np.ones(len(rows))])
        upper, lower = np.log(-np.log([rows.low, rows.high]))
        limits = np.r_[upper, -lower] + np.tile(upper - lower, 2) / 4  # half as wide again
        return optimize.linprog([0, 0], [*line, *-line], limits, bounds=(None, None))

    (alike, one), (mixed, both) = (lesson["mixed_record"](percent, seed) for percent in (0, 20))
    assert a_line_stays_near_the_band(alike).success
    assert not a_line_stays_near_the_band(mixed).success  # "no straight line can stay"
    assert one.p == pytest.approx(2.5, abs=0.3)
    assert 0.8 < both.p < 1  # "about 1, or less"
    assert both.survival(120) > 4 * lesson["mixed_survival"](20, 120)  # "badly wrong"


def test_a_hidden_past_misleads_the_log_rank_test_and_cox():
    says(load("01-survival-functions"), "between groups that obey the very same law")
    start, older = np.r_[np.linspace(30, 60, 500), np.linspace(10, 40, 500)], np.arange(1000) < 500

    def p_values(seen):
        age, broke = np.fmin(seen.first_break_age, seen.end_age), seen.breaks > 0
        table = pd.DataFrame({"age": age, "broke": broke, "older": older, "entry": seen.start_age})
        cox = CoxPHFitter().fit(table, "age", "broke", entry_col="entry").summary.p.item()
        return cox, logrank_test(age[older], age[~older], broke[older], broke[~older]).p_value

    assert max(p_values(IRON.simulate(start, start + 21, seed=0))) < 0.05
    assert min(p_values(IRON.simulate(0, start + 21, seed=0))) > 0.05


def test_the_trends_in_other_districts():
    lesson = load("01-survival-functions")
    says(lesson, "For a young district the straight line does far better", "at 50 both do well")
    years, law = lesson["YEARS"], IRON.break_rate(lesson["YEARS"]) * 1000
    for seed in range(10):
        counts = np.histogram(IRON.simulate_breaks(np.full(1000, 30), seed).age, range(10, 31))[0]
        line = np.polyval(np.polyfit(years[10:30], counts, 1), years)
        trend = np.exp(np.polyval(np.polyfit(years[10:30], np.log(counts), 1), years))
        for curve in (line, trend, law):  # "about equally well": chi-squared, on 20 counts
            assert ((counts - curve[10:30]) ** 2 / curve[10:30]).sum() < 45
        assert trend[-1] - law[-1] > max(law[-1], 3 * abs(line[-1] - law[-1]))  # "far too high"
    young, old = (numbers(lesson.caption("draw_trends", start=age))[0] for age in (3, 60))
    assert young > 4 * old  # "its A changes with the years you happen to have"
    *_, trend, line, true, _ = numbers(lesson.caption("draw_trends", start=50, future=True))
    assert [trend, line] == pytest.approx([true, true], rel=0.1)
