from math import hypot, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.breaks._forecast.count_scatter import weather_variances, yearly_scatter


def winters_to_count(record, ahead):
    """From the variance of a least-squares line's forecast, and not from the lesson's sum."""
    middle = (record + 1) / 2
    leverage = sum(year - middle for year in range(record + 1, record + ahead + 1)) ** 2
    spread = sum((year - middle) ** 2 for year in range(1, record + 1))
    return r3(ahead + ahead**2 / record + leverage / spread)


def by_hand(**given):
    g = SimpleNamespace(**given)
    score = r3(r4(g.typical * r4((g.k + g.had) / (g.k + g.due))) / (g.metres / 1000))
    per_break = r4(g.long_typical / (g.k + g.long_due) / (g.long / 1000))
    model = [1] * g.ones + [2] * g.twos + [3] * g.threes
    rule = [1] * g.rule_ones + [2] * g.rule_twos
    cv = r3(sqrt(r4((g.spread / g.yearly) ** 2) - r4(1 / g.yearly)))
    winters = r4(cv * g.yearly * sqrt(winters_to_count(g.record, g.ahead)))
    sigma = r3(hypot(r4(sqrt(g.yearly * g.ahead)), g.parameters, winters))
    return {
        "unseen": r3(100 - 100 * r4(g.record * g.yearly / (g.rows - g.services - g.doubles))),
        "score": score,
        "tie": r3(score / per_break - g.k),
        "ratio": r3((sum(model) - sum(rule)) / r3(hypot(*model, *rule))),
        "cv": cv,
        "sigma": sigma,
        "reserve": r3(2 * sigma * g.cost),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(6, by_hand)


def test_the_winters_agree_with_the_packages_forecast():
    for given, answers in issued(6)[1][:20]:
        # Counts with no trend, and with the paper's mean and scatter about their line.
        bend = (np.arange(given["record"]) - (given["record"] - 1) / 2) ** 2
        counts = given["yearly"] + given["spread"] * (bend - bend.mean()) / bend.std(ddof=2)
        cv, ahead = yearly_scatter(counts), np.full(given["ahead"], given["yearly"])
        winters = sum(weather_variances(cv, given["record"], ahead))
        assert answers["cv"] == pytest.approx(cv)
        assert answers["sigma"] ** 2 == pytest.approx(
            ahead.sum() + given["parameters"] ** 2 + winters
        )


def test_both_decisions_go_both_ways():
    cases = issued(6)[1]
    assert 50 < sum(answers["ratio"] > 2 for _, answers in cases) < 150
    assert 50 < sum(answers["reserve"] > given["held"] for given, answers in cases) < 150
