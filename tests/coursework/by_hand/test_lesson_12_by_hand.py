from math import erf, exp, log, sqrt

import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.condition import FaultTree, condition_curve

STATES = [(85, 100), (55, 84), (25, 54), (0, 24)]


def phi_from_a_table(z):
    return round((1 + erf(round(z, 2) / sqrt(2))) / 2, 4)


def by_hand(life, earlier, latest, tau_earlier, tau_latest, failure, piers, overhaul, **given):
    def graded(state, tau):
        low, high = state
        mid = (low + high) / 2
        mean = r4(max(low, mid - (mid - low) * tau / (life / 4 - 1)))
        return mean, r3((mean - failure) / r3(sqrt(r3((high - mid) / 1.96) ** 2 + 156.25)))

    history = [next(s for s in STATES if s[0] <= 100 - age) for age in range(latest + 1)]
    mean, beta = graded(STATES[2], tau_latest)
    then, now = phi_from_a_table(graded(STATES[1], tau_earlier)[1]), phi_from_a_table(beta)
    shape = r3(r4(log(log(now) / log(then))) / r4(log(latest) - log(earlier)))
    scale = r3(earlier / r4(-log(then)) ** (1 / shape))
    a_pier = r3(1 - exp(-piers * (overhaul / scale) ** shape))
    both = r3(1 - exp(-((overhaul / given["anchor_scale"]) ** given["anchor_shape"]))) ** 2
    return {
        "mean": r3(mean),
        "beta": beta,
        "assumed": graded(history[-1], latest - history.index(history[-1]))[1],
        "chance": r3(100 * (1 - then)),
        "shape": shape,
        "scale": scale,
        "spillway": r3(100 * (a_pier + both - a_pier * both)),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(12, by_hand)


def test_the_indices_and_the_spillway_are_the_packages():
    for given, answers in issued(12)[1][:30]:
        earlier, latest = given["earlier"], given["latest"]
        reports = [(earlier - given["tau_earlier"], 2), (earlier, 2)]
        reports += [(latest - given["tau_latest"], 3), (latest, 3)]
        seen, assumed = (
            condition_curve(
                STATES, given["life"], inspections=each, failure_mean=given["failure"]
            ).set_index("age")
            for each in (reports, None)
        )
        pier = answers["scale"], answers["shape"]
        laws = {f"Pier {number}": pier for number in range(given["piers"])}
        laws |= dict.fromkeys("AB", (given["anchor_scale"], given["anchor_shape"]))
        stands = FaultTree(laws, redundant=[("A", "B")]).reliability(given["overhaul"])
        found = {
            "mean": seen["mean"][latest],
            "beta": seen.beta[latest],
            "assumed": assumed.beta[latest],
            "chance": 100 * (1 - seen.reliability[earlier]),
            "spillway": 100 * (1 - float(stands)),
        }
        assert {name: answers[name] for name in found} == pytest.approx(found, rel=1e-3)


def test_the_overhaul_can_wait_for_some_and_not_for_others():
    waits = [found["spillway"] < 100 * (1 - given["target"]) for given, found in issued(12)[1]]
    assert 50 <= sum(waits) <= 150
