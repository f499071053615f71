"""What lesson 11 states in words. Each test quotes the words."""

import itertools

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import load, numbers, page, parts, press, says

from breaklab.seismic import ground_motions, logic_tree, repair_relation, town_repairs

OURS = ground_motions(magnitude=7, distance_km=5, vs30=300)


TOWN = {"cast iron": 202, "ductile iron": 145, "PVC": 63}


@pytest.fixture(scope="module")
def lesson():
    return load("11-earthquake-repairs")


def shown(lesson, draw, **values):
    """A caption with its warnings."""
    returned = lesson.caption(draw, **values)
    return returned if isinstance(returned, str) else " ".join(returned)


def share(relation, centre=0.6, method="RR4", **options):
    fork = ((1 - centre) / 2, centre, (1 - centre) / 2)
    tree = logic_tree(OURS, relation, motion_weights=fork, rate_weights=fork, **options)
    return tree.estimates[method] / tree.exact_mean


def test_the_models_and_the_relations(lesson):
    medians, ala, hazus = [m.median for m in OURS], repair_relation("ALA"), repair_relation("HAZUS")
    rr = logic_tree(OURS, hazus).estimates
    says(
        lesson,
        f"differ by a factor of {max(medians) / min(medians):.1f}",
        f"spans a factor of {min(100**m.sigma_log10 for m in OURS):.0f} or more",
        f"RR = {ala.coefficient:.6f}",
        f"only {100 * (rr['RR2'] / rr['RR1'] - 1):.0f} % above",
        "more than five times ALA's",
    )
    assert min(100**m.sigma_log10 for m in OURS) > 3
    assert 5 < hazus.rate(50) / ala.rate(50) < 6
    warned = shown(lesson, "draw_shaking", magnitude=8.5, distance=150)
    assert "distance 150 km is outside" in warned
    assert warned.endswith(f"Also out of range: {', '.join(lesson['LABELS'][1:])}.")
    assert "unchecked" in shown(lesson, "draw_chord", name="Isoyama")


def test_the_tree(lesson):
    assert lesson["by_hand"] == pytest.approx(logic_tree(OURS).estimates["RR4"], rel=3e-4)
    says(lesson, "Two branches end in a cross", "to 50 km and a third of them do")
    assert "2 of the 36" in shown(lesson, "draw_tree")
    assert "12 of the 36" in shown(lesson, "draw_tree", distance=50)
    rr4 = [numbers(shown(lesson, "draw_tree", **v))[3] for v in ({}, {"sigma_rr": 0.118})]
    lognormal = shown(lesson, "draw_tree", form="lognormal")
    assert rr4[0] == rr4[1] < numbers(lognormal)[3]
    assert "negative" not in lognormal
    assert "equal weights" in shown(lesson, "draw_tree", **dict.fromkeys(lesson["LABELS"], 0))


def test_every_method_falls_short(lesson):
    says(lesson, "only about half", "just under 90 %", "within 3 % of", "within 8 % with")
    assert 0.48 < share("HAZUS") < 0.55
    assert 0.87 < share("ALA") < 0.9
    assert share("HAZUS", method="RR2") < share("HAZUS") < share("HAZUS", method="RR3") < 1
    says(lesson, f"ALA, at {100 * share('ALA', 0):.0f} %", "now overshoots")
    assert f"HAZUS reaches only {100 * share('HAZUS', 0):.0f} %" in lesson.text
    assert all(share(name, method="RR3", reach=1.73) > 1 for name in ("ALA", "HAZUS"))
    assert share("HAZUS", method="RR3", reach=1.73) < 2 < share("HAZUS", method="RR3", reach=2.5)
    assert "negative rate in up to" in shown(lesson, "draw_comparison")
    assert "negative rate in 2 of the 36" in shown(lesson, "draw_spreads")
    assert "negative" not in shown(lesson, "draw_comparison", form="lognormal")
    for scatter in ("additive", "lognormal"):
        assert max(share(name, 0, scatter=scatter) for name in ("ALA", "HAZUS")) < 1
        assert 0.92 < share("HAZUS", 0.67, reach=1.73, scatter=scatter) < 1
        assert 0.97 < share("ALA", 0.67, reach=1.73, scatter=scatter) < 1
    _, exact, simulated, margin, *_ = numbers(shown(lesson, "draw_comparison"))
    assert abs(simulated - exact) < margin


def test_the_spreads(lesson):
    tree = logic_tree(OURS)
    rr, delta, branches = tree.estimates, tree.spreads, tree.branches
    assert rr["RR2"] < rr["RR4"] < rr["RR3"]
    assert delta["RR2"] < delta["RR4"] < delta["RR3"] < tree.exact_sd
    assert "roughly halves" in lesson.text
    assert delta["RR3"] / np.std(branches.rate) == pytest.approx(0.5, abs=0.05)
    assert "Δ4 = 0.0000" in shown(lesson, "draw_spreads", omega=[1, 0, 0, 0], centre=1)
    assert share("ALA", 1) < share("ALA")


def test_the_papers_conclusion_over_many_scenarios():
    """The table in docs/seismic.md."""
    grid = itertools.product(np.arange(5, 8, 0.5), (0, 2, 5, 10, 20, 50, 100), (200, 300, 400, 760))
    motions = [ground_motions(magnitude=m, distance_km=d, vs30=v) for m, d, v in grid]
    found = {}
    for name, scatter in itertools.product(("ALA", "HAZUS"), ("additive", "lognormal")):
        between, shares = 0, []
        for scenario in motions:
            tree = logic_tree(scenario, name, scatter=scatter)
            (*others, rr4), delta = tree.estimates.values(), tree.spreads
            assert delta["RR2"] < delta["RR4"] < delta["RR3"]
            assert max(*others, rr4) < tree.exact_mean
            between += min(others) <= rr4 <= max(others)
            shares.append(round(100 * rr4 / tree.exact_mean))
        found[name, scatter] = between, min(shares), max(shares)
    assert len(motions) == 168
    assert list(found.values()) == [(151, 88, 89), (168, 59, 60), (167, 49, 59), (168, 33, 39)]


def test_the_crews(lesson):
    expected, planned, short, half, _, most = numbers(shown(lesson, "draw_crews"))
    says(
        lesson,
        f"expect {expected:.0f} repairs, two thirds",
        f"{planned:.0f} crews would clear",
        f"Yet {half:.0f} crews",
        f"About 1 time in {100 / short:.0f}",
        "more than 30 to be",
        "by about 20 % at most",
        "nearly doubles the mean",
    )
    assert 30 < most < 36
    town = town_repairs(OURS, TOWN)
    assert town.table.repairs[0] / town.expected == pytest.approx(2 / 3, abs=0.01)
    alone = [town_repairs(motion, TOWN, draws=2).expected / town.expected for motion in OURS]
    assert 0.15 < np.abs(np.subtract(alone, 1)).max() < 0.22
    ala, hazus = (town_repairs(OURS, TOWN, n, dispersion=0).expected for n in ("ALA", "HAZUS"))
    says(lesson, f"it falls to {ala:.0f}", f"is {hazus:.0f}, or {hazus / ala:.0f} times")
    assert 1.9 < town.expected / ala < 2


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("Concrete (welded); 12,5", "concrete (welded)"),
        ("PVC, 1\npvc, 2", "pvc is listed twice"),
        ("<b>oak</b>, 4", "&lt;b&gt;oak"),
        ("PVC, -4", "The length of PVC"),
        ("", "at least one material"),
    ],
)
def test_typing_a_town(lesson, typed, words):
    entry, *followers = (card for card in lesson.cards if "rows" in getattr(card, "_inputs", ()))
    parts(entry, widgets.Textarea)[0].value = typed
    pages = [page(card) for card in (entry, *followers)]
    press(entry, "Reset")
    assert words in pages[0]
    assert all(("bl-error" in html) == ("12,5" not in typed) for html in pages)
    assert "12,5" not in typed or ">12.5<" in pages[2]
    assert "Expect 86 repairs" in page(followers[0])
