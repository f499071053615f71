from math import exp, log, sqrt

import numpy as np
import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.breaks import WeibullExponential, compare, compare_survival, fit


def by_hand(age, iron_l, pvc_l, meet_l, pooled_l, order, premium, spared, trial, laying, **laws):
    iron, pvc = (
        r4(exp(-r4((laws[f"{name}_rate"] * age) ** laws[f"{name}_shape"])))
        for name in ("iron", "pvc")
    )
    gap = r3(100 * (pvc - iron))
    at_age = r3(2 * iron_l + 2 * pvc_l - 2 * meet_l)
    standard_error = r4(gap / sqrt(at_age))
    low = r3(gap - 1.96 * standard_error)
    return {
        "iron": r3(100 - 100 * iron),
        "gap": gap,
        "whole": r3(r4(2 * iron_l + 2 * pvc_l - 2 * pooled_l) - 7.815),
        "at_age": at_age,
        "low": low,
        "gain": r3(r4(order * low / 100) * spared - order * premium),
        "wait": r3(r4(log(0.05) * age / log(iron)) / trial - laying / 2),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(4, by_hand)


def town_like(given, seed):
    for name, oldest in (("iron", given["oldest"]), ("pvc", given["age"])):
        law = WeibullExponential(given[f"{name}_rate"], given[f"{name}_shape"], 0.15)
        ages = np.linspace(0.5, oldest, given[f"{name}s"])
        yield law.simulate(np.maximum(ages - given["age"], 0), ages, seed)


@pytest.mark.parametrize("variant", [0, 1, 2])
def test_the_key_agrees_with_the_lessons_tests_on_a_simulated_town(variant):
    task, cases = issued(4)
    given, made_up = cases[variant]
    iron, pvc = town_like(given, seed=variant)
    whole, at_age = compare(iron, pvc), compare_survival(iron, pvc, given["age"])
    found = dict(given)
    for name, pipes in (("iron", iron), ("pvc", pvc)):
        best = fit(pipes, intervals=False)
        found[f"{name}_rate"], found[f"{name}_shape"] = best.model.lambda1, best.model.p
        found[f"{name}_l"] = best.log_likelihood
    found["meet_l"] = found["iron_l"] + found["pvc_l"] - at_age.statistic / 2
    columns = ("start_age", "end_age", "breaks", "first_break_age")
    both = type(iron)(*(np.concatenate([getattr(iron, c), getattr(pvc, c)]) for c in columns))
    found["pooled_l"] = fit(both, intervals=False).log_likelihood

    answers = task.answers(found)
    assert answers["gap"] == pytest.approx(100 * np.diff(at_age.survival)[0], abs=0.01)
    assert answers["whole"] == pytest.approx(whole.statistic - 7.81, abs=0.01)
    assert (answers["low"] > 0) == (at_age.p_value < 0.05)
    # The paper's made-up figures claim about the precision that such a town really has.
    assert made_up["gap"] - made_up["low"] == pytest.approx(
        answers["gap"] - answers["low"], rel=0.3
    )


def test_the_verdicts_go_both_ways():
    answers = [each for _, each in issued(4)[1]]
    for name in ("whole", "low", "gain"):
        assert 15 < sum(each[name] > 0 for each in answers) < 185
