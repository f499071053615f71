from math import exp, log

import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.breaks import Histories, WeibullExponential


def by_hand(rate, shape, repeat, start, end, first, n, quiet, broken, years, renewal, **sums):
    def survival(age):
        return r4(exp(-r4((rate * age) ** shape)))

    def likelihood_if_quiet_until(age):
        return r4(survival(age) + (1 - survival(start)) * r4(exp(-repeat * (age - start))))

    likelihood = likelihood_if_quiet_until(end)
    density = r4(shape * rate * r4((rate * first) ** (shape - 1)) * survival(first))
    school_a = r3(density * repeat ** (n - 1) * r4(exp(-repeat * (end - first))))
    # The two histories differ only up to the first recorded break.
    odds = r4(density / ((1 - survival(start)) * repeat * r4(exp(-repeat * (first - start)))))
    true_first = r3(odds / (1 + odds))
    whole = quiet * r4(log(likelihood)) + r4(log(school_a / true_first)) + sums["others"]
    chance = r3(1 - likelihood_if_quiet_until(end + years) / likelihood)
    return {
        "likelihood": r3(likelihood),
        "hidden": r3(1 - survival(end) / likelihood),
        "school_a": school_a,
        "true_first": true_first,
        "lead": r3(whole - sums["sellers"]),
        "chance": chance,
        "guarantee": r3(renewal * (r3(quiet * chance) + r3(broken * (1 - exp(-repeat * years))))),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(2, by_hand)


def test_the_key_agrees_with_the_lessons_likelihood():
    for given, answers in issued(2)[1][:20]:
        start, end, others = given["start"], given["end"], given["broken"] - 1
        town, seller = (
            WeibullExponential(given[rate], given["shape"], given["repeat"])
            for rate in ("rate", "claim")
        )
        school = Histories(start, end, given["n"], given["first"])
        record = Histories(
            start,
            end,
            [0] * given["quiet"] + [given["n"]] + [1] * others,
            [float("nan")] * given["quiet"] + [given["first"]] + [(start + end) / 2] * others,
        )
        assert log(answers["school_a"] / answers["true_first"]) == pytest.approx(
            town.log_likelihood(school)
        )
        assert answers["lead"] == pytest.approx(
            town.log_likelihood(record) - seller.log_likelihood(record), abs=0.011
        )


def test_both_decisions_go_both_ways():
    cases = issued(2)[1]
    assert 50 < sum(answers["guarantee"] > given["cash"] for given, answers in cases) < 150
    assert sum(answers["lead"] < 2 for _, answers in cases) > 15
    assert sum(answers["lead"] > 10 for _, answers in cases) > 15
