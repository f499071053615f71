from math import exp, log, sqrt

import numpy as np
import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.breaks import WeibullExponential, window_study


def by_hand(rate, shape, pipes, target, tried, window, failed, wide, low, high, **rest):
    median = r3(exp(r4(log(0.693) / shape)) / rate)
    scatter = r3(100 * r4((high - (low + high) / 2) / 2) / median)
    at_one_year = r4(scatter * sqrt(window))
    needed = r3(r4(at_one_year / (target / 2)) ** 2)
    years = r4(r4(needed * rest["modelled"]) / rest["real"])
    evidence = r3(years * pipes)
    # Count from the start of the village's record: the neighbour's began earlier.
    head_start = rest["theirs"] * (rest["their_years"] - 2)
    together = r3(r4((evidence - head_start) / (pipes + rest["theirs"])) - 2)
    return {
        "median": median,
        "useful": r3(100 * round((tried - failed) * (1 - wide / 100)) / tried),
        "scatter": scatter,
        "needed": needed,
        "evidence": evidence,
        "together": together,
        "worth": r3(rest["delay"] * (years - 2) - rest["delay"] * together),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(3, by_hand)


@pytest.mark.parametrize("variant", [0, 1])
def test_the_consultants_report_is_like_a_real_study(variant):
    given, answers = issued(3)[1][variant]
    law = WeibullExponential(given["rate"], given["shape"], given["repeat"])
    ages = 60 * (np.arange(given["pipes"]) + 0.5) / given["pipes"]
    assert law.survival(answers["median"]) == pytest.approx(0.5)
    assert law.break_rate(ages).sum() == pytest.approx(given["modelled"], rel=0.03)

    fits = window_study(law, ages, [2, given["window"]], 150)
    medians = (log(2) ** (1 / fits.p) / fits.lambda1).where(fits.identified)
    short, long = medians[fits.window == 2], medians[fits.window > 2]
    useful = 100 * ((short / answers["median"] - 1).abs() <= 0.25).mean()
    assert short.isna().mean() == pytest.approx(given["failed"] / given["tried"], abs=0.1)
    assert useful == pytest.approx(answers["useful"], abs=12)
    assert 100 * long.std() / answers["median"] == pytest.approx(answers["scatter"], rel=0.3)


def test_the_decision_goes_both_ways():
    assert 50 < sum(answers["worth"] > given["fee"] for given, answers in issued(3)[1]) < 150
