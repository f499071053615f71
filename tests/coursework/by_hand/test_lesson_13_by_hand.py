import numpy as np
import pandas as pd
import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.renewal._appraisal import afford, order_by

NAMES = ["trunk", "loop", "feeder", "spur"]
IF_NEW = np.array([0.7, 0.4, 0.5, 0.4])


def columns(given):
    """Lengths, breaks, and m³ not delivered for each break."""
    length, breaks, lost = (np.array([given[f"{x}_{name}"] for name in NAMES]) for x in "lnq")
    return length, breaks, lost * given["hours"] * 3600 / 1000


def by_hand(**given):
    n_spur = r3(given["frailty"] * given["m_then"] - given["frailty"] * given["m_now"])
    length, breaks, each = columns(given | {"n_spur": n_spur})
    cost = length * given["price"]
    risk = np.array([r3(x) for x in breaks * each])
    saved = np.array([r4(x) for x in (breaks - IF_NEW) * each])

    def bought(scores):
        chosen = np.zeros(4, bool)
        for row in np.argsort(-scores):
            chosen[row] = cost[chosen].sum() + cost[row] <= given["budget"]
        return chosen

    risky, best = bought(risk), bought(np.array([r3(x) for x in saved / cost]))
    by_value = r3(saved[best].sum())

    def with_hindsight(n_trunk):
        savings = (np.array([n_trunk, *breaks[1:]]) - IF_NEW) * each
        return r4(max(savings[risky].sum(), savings[best].sum()))

    hindsight = 0.2 * with_hindsight(given["n_bad"]) + 0.8 * with_hindsight(given["n_sound"])
    return {
        "n_spur": n_spur,
        "risk": r3(risk.sum()),
        "by_risk": r3(saved[risky].sum()),
        "by_value": by_value,
        "unit_cost": r3(r3((cost - given["repair"] * (breaks - IF_NEW))[best].sum()) / by_value),
        "by_speed": r3(risk.sum() - r4(risk.sum() * given["faster"] / given["hours"])),
        "survey": r3(hindsight - with_hindsight(given["n_sound"])),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(13, by_hand)


def test_the_two_rules_are_the_packages():
    for given, answers in issued(13)[1]:
        length, breaks, each = columns(given | answers)
        pipes = pd.DataFrame({"length": length, "past_breaks": 0, "laid": 0})
        for name, rule in (("by_risk", "highest risk first"), ("by_value", "best value first")):
            order = order_by(rule, pipes, breaks, IF_NEW, each)
            rows = afford(order, length * given["price"], given["budget"])
            assert answers[name] == pytest.approx(((breaks - IF_NEW) * each)[rows].sum())


def test_faster_repairs_win_for_some_and_not_for_others():
    assert 50 <= sum(found["by_speed"] > found["by_value"] for _, found in issued(13)[1]) <= 150
