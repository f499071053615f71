from math import exp

import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.breaks import WeibullExponential


def by_hand(rate, shape, repeat, age, years, sound, repaired, repair, renewal):
    now, halfway, end = (r4((rate * (age + years * share)) ** shape) for share in (0, 0.5, 1))
    chance = r3(1 - exp(now - end))
    breaks = r3(chance + repeat * r4(years * (4 * r4(1 - exp(now - halfway)) + chance) / 6))
    intact_pipes = r3(sound * breaks) * repair
    return {
        "median": r3(0.693 ** r4(1 / shape) / rate),
        "survival": r3(exp(-now)),
        "chance": chance,
        "breaks": breaks,
        "bill": r3(intact_pipes + r3(repaired * repeat * years) * repair),
        "total": r3(intact_pipes + repaired * renewal),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(1, by_hand)


def test_simpsons_rule_agrees_with_the_lessons_model():
    for given, answers in issued(1)[1][:20]:
        model = WeibullExponential(given["rate"], given["shape"], given["repeat"])
        start, end = given["age"], given["age"] + given["years"]
        # All pipes' breaks, less those of the pipes that had broken by today, over the rest.
        broken = (1 - model.survival(start)) * given["repeat"] * given["years"]
        exact = model.expected_breaks(end) - model.expected_breaks(start) - broken
        assert answers["breaks"] == pytest.approx(exact / model.survival(start), rel=1e-3)
