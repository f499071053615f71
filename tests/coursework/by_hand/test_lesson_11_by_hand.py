from math import erfc, exp, log10, sqrt

import pytest
from assignments import earns_full_marks, issued, r3, r4

from breaklab.seismic import GroundMotion, logic_tree, town_repairs


def tail_from_a_table(z):
    return round(erfc(round(z, 2) / sqrt(2)) / 2, 4)


def by_hand(median_a, median_b, sigma_a, sigma_b, iron, ductile, crews, pace, days, accepted):
    weight = r3(r4(sigma_a**-2) / r4(sigma_a**-2 + sigma_b**-2))
    models = [(weight, median_a, sigma_a), (1 - weight, median_b, sigma_b)]

    def rate(pgv):
        return r4(pgv**2.25 / 10_000)

    tree = sum(
        omega * mu * rate(r3(median * 10 ** (step * sigma)))
        for omega, median, sigma in models
        for step, mu in ((1, 0.2), (0, 0.6), (-1, 0.2))
    )
    exact = r3(sum(w * rate(v) * exp(2.25**2 * r4(2.303 * s) ** 2 / 2) for w, v, s in models))
    repairs = r3(exact * iron + r3(0.3 * exact) * ductile)
    at_ten = rate(10) * (iron + 0.3 * ductile)
    limit = r3(10 * (crews * pace * days / at_ten) ** 0.4444)
    chance = sum(w * tail_from_a_table(r4(log10(limit) - log10(v)) / s) for w, v, s in models)
    return {
        "rr2": r3((rate(median_a) + rate(median_b)) / 2),
        "weight": weight,
        "rr4": r3(tree),
        "exact": exact,
        "repairs": repairs,
        "poisson": round(round(repairs + 1.645 * sqrt(repairs)) / days / pace, 2),
        "limit": limit,
        "chance": r3(100 * chance),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(11, by_hand)


def test_the_rates_and_the_chance_are_the_packages():
    for given, answers in issued(11)[1][:5]:
        motions = [
            GroundMotion(x, "PGV", given[f"median_{x}"], 2.302585 * given[f"sigma_{x}"])
            for x in "ab"
        ]
        tree = logic_tree(motions, "HAZUS")
        lengths = {"cast iron": given["iron"], "ductile iron": given["ductile"]}
        town = town_repairs(motions, lengths, "HAZUS")
        found = tree.estimates["RR2"], tree.estimates["RR4"], tree.exact_mean, town.expected
        keyed = [answers[name] for name in ("rr2", "rr4", "exact", "repairs")]
        assert keyed == pytest.approx(found, rel=1e-5)
        late = (town.counts > given["crews"] * given["pace"] * given["days"]).mean()
        assert answers["chance"] == pytest.approx(100 * late, abs=0.6)


def test_the_crews_are_enough_for_some_and_not_for_others():
    assert 50 <= sum(found["chance"] < given["accepted"] for given, found in issued(11)[1]) <= 150
