"""What lesson 11 states in words. Each test quotes the words."""

import itertools

import ipywidgets as widgets
import numpy as np
import pytest
from grids import fill_grid
from lessons import load, numbers, page, parts, press, says
from scipy import stats

from breaklab.seismic import RELATIONS, ground_motions, logic_tree, repair_relation, town_repairs

OURS = ground_motions(magnitude=7, distance_km=5, vs30=300)
IN_PGA = ground_motions("PGA", magnitude=7, distance_km=5, vs30=300)
TOWN = {"cast iron": 202, "ductile iron": 145, "PVC": 63}


@pytest.fixture(scope="module")
def lesson():
    return load("11-earthquake-repairs")


def shown(lesson, draw, **values):
    """A caption with its warnings."""
    returned = lesson.caption(draw, **values)
    said = [returned] if isinstance(returned, str) else returned
    return " ".join(part for part in said if isinstance(part, str))


def share(relation, centre=0.6, method="RR4", **options):
    fork = ((1 - centre) / 2, centre, (1 - centre) / 2)
    tree = logic_tree(OURS, relation, motion_weights=fork, rate_weights=fork, **options)
    return tree.estimates[method] / tree.exact_mean


def test_the_branch_worked_in_words():
    lesson = load("11-earthquake-repairs")
    akkar, high = lesson["OURS"][0], lesson["ALA_TREE"].branches.iloc[1]
    step = 10**akkar.sigma_log10
    says(
        lesson,
        f"{akkar.label}, whose median is {akkar.median:.0f} cm/s",
        f"\\sigma$ is {akkar.sigma_log10:.2f}",
        f"of {akkar.median * step:.0f} cm/s and a low one of {akkar.median / step:.0f}",
        f"into {high.rate:.2f} repairs per km",
        f"with {lesson['PIPES'].length_m.sum() / 1000:.0f} km of mains",
    )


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


def test_the_mean_leans_on_extrapolation(lesson):
    """Against a sum over the bells, with HAZUS written out."""
    z, omega = np.linspace(-9, 9, 18_001), np.array([m.sigma_ln**-2 for m in OURS])
    weight = np.outer(omega / omega.sum(), stats.norm.pdf(z) / stats.norm.pdf(z).sum())

    def figures(cap, km=5):
        motions = ground_motions(magnitude=7, distance_km=km, vs30=300)
        pgv = np.array([m.median * np.exp(m.sigma_ln * z) for m in motions])
        free, capped = 1e-4 * pgv**2.25, 1e-4 * np.minimum(pgv, cap) ** 2.25
        rr4 = omega / omega.sum() @ capped[:, [8000, 9000, 10_000]] @ [0.2, 0.6, 0.2]
        over = (weight * free)[pgv > cap].sum() / (weight * free).sum()
        return 100 * weight[pgv > cap].sum(), 100 * over, 100 * rr4 / (weight * capped).sum()

    (often, over, found), (_, over_150, found_150) = figures(100), figures(150)
    _, far_over, far_found = figures(100, km=50)
    says(
        lesson,
        f"About {often:.0f} % of our earthquakes",
        f"{over:.0f} % of the exact mean comes from over 100 cm/s, and {over_150:.0f} % from over",
        f"finds {found_150:.0f} % of the capped mean. Cap it at 100, and it finds {found:.0f} %",
        f"Only {far_over:.0f} % of the mean comes",
        f"still finds only {far_found:.0f} %",
        "$RR_3$ is slightly too high",
        "what the tree misses is extrapolated damage",
        "That is so for ALA's straight line",
    )
    said = numbers(shown(lesson, "draw_cap"))
    assert [said[1], said[2], said[-1]] == [round(often), round(over), round(found)]
    assert 1 < share("HAZUS", method="RR3", cap=100) < 1.05
    says(lesson, "five sixths of it if the data stop at 100, and half if they stop at 150")
    trees = [logic_tree(OURS, "HAZUS", cap=cap) for cap in (None, 100, 150)]
    free, *capped = (tree.exact_mean - tree.estimates["RR4"] for tree in trees)
    assert 1 - np.array(capped) / free == pytest.approx([5 / 6, 1 / 2], abs=0.015)
    says(lesson, "Near a large earthquake, much of the exact mean may be")
    small = ground_motions(magnitude=5, distance_km=5, vs30=300)
    assert logic_tree(small, "HAZUS").share_above(100) < 0.02
    assert logic_tree(OURS).share_above(100) == pytest.approx(1 / 3, abs=0.01)


@pytest.mark.parametrize("cap", [None, 150, 100])
def test_rr3_comes_closest_with_or_without_a_cap(cap):
    misses = {m: abs(share("HAZUS", method=m, cap=cap) - 1) for m in ("RR2", "RR3", "RR4")}
    assert min(misses, key=misses.get) == "RR3"


def test_only_an_uncapped_tree_always_runs_low(lesson):
    says(lesson, "For $RR = aV^b$ with no cap, a tree at ±σ runs low with any symmetric weights")
    assert all(share(name, 0) < 1 for name in RELATIONS)
    assert share("HAZUS", 0, cap=100) > 1
    boore = ground_motions(magnitude=7, distance_km=30, vs30=300)[1]
    kinked = logic_tree(boore, "Isoyama", motion_weights=(0.5, 0, 0.5))
    assert kinked.estimates["RR4"] > kinked.exact_mean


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
    """The table in docs/sources.md."""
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
    ala, hazus = (
        numbers(shown(lesson, "draw_crews", name=n, s=0, cap=100))[0] for n in ("ALA", "HAZUS")
    )
    says(lesson, f"down to {hazus:.0f}, still {hazus / ala:.0f} times")


def test_the_crews_if_the_relations_scatter_averages_out(lesson):
    factors = {
        material: k * np.exp(1.15**2 / 2) for material, k in zip(TOWN, [1, 0.5, 0.5], strict=True)
    }
    town = town_repairs(OURS, TOWN, dispersion=0, factors=factors, seed=1)
    half, most = (town.crews(days=5, repairs_per_day=2, confidence=c) for c in (0.5, 0.95))
    says(lesson, f"becomes {half}, and the 30 or more about {round(most, -1)}")
    assert 1 / 6 < (town.counts > 110).mean() < 1 / 4  # still "about 1 time in 5"


def test_the_map(lesson):
    says(lesson, "With the fault at 1.2 km", "as much as 10 %")
    says(lesson, "twice the rate of the rest", "adds about a fifth")
    rates, soft = lesson["pipe_by_pipe"], lesson["SOFT"]
    iron = lesson["PIPES"].material == "cast iron"
    west, east, far = (
        rates(km, side, 200).table for km, side in [(1.2, 270), (1.2, 90), (10, 270)]
    )
    assert west.distance_km.to_numpy() == pytest.approx((lesson["PIPES"].x + 450) / 1000)
    assert 0.9 < (east.rate / west.rate).min() < (east.rate / west.rate).max() < 1.1
    assert west.rate[iron].mean() / west.rate[~iron].mean() == pytest.approx(2, abs=0.1)
    assert (west.rate / rates(1.2, 270, 500).table.rate)[soft].between(1.17, 1.26).all()
    assert (far.rate < west.rate).all()
    assert 1.1 < (rates(5, 90, 200).table.rate / rates(5, 270, 200).table.rate).max() < 1.2
    assert far.rate[iron & soft].min() > far.rate[~(iron & soft)].max()
    for name, omega in itertools.product(("ALA", "HAZUS"), np.eye(4)):
        assert iron[rates(1.2, 90, 200, name, model_weights=omega).table.rate.idxmax()]
    boore = [rates(1.2, 270, vs30, model_weights=[0, 1, 0, 0]).expected for vs30 in (200, 500)]
    assert boore[0] < boore[1]
    assert "torn apart" in shown(lesson, "draw_map", distance=0.5)
    assert "torn apart" not in shown(lesson, "draw_map")


@pytest.mark.parametrize(
    ("measure", "typed", "words"),
    [
        (0, ("0.0001", "2.25", "0.3"), "the exact mean is 1.87 per km"),
        (1, ("2", "1,5", "0"), f"RR2 = {np.mean([2 * m.median**1.5 for m in IN_PGA]):.3g}"),
        (1, ("0.0001", "2.25", "1"), "Is a for PGA in g?"),
        (0, ("-1", "2", "1"), "coefficient must be"),
        (0, ("1", "225", "1"), "too steep"),
    ],
)
def test_typing_a_relation(lesson, measure, typed, words):
    says(lesson, "should be step 4's 1.87")
    card = next(c for c in lesson.cards if getattr(c, "_draw", None) is lesson["draw_own"])
    parts(card, widgets.Dropdown)[0].index = measure
    for box, text in zip(parts(card, widgets.Text), typed, strict=True):
        box.value = text
    html = page(card)
    press(card, "Reset")
    assert words in html


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("Concrete (welded), 12.5", "concrete (welded)"),
        ("PVC, 1\npvc, 2", "pvc is listed twice"),
        ("<b>oak</b>, 4", "&lt;b&gt;oak"),
        ("PVC, -4", "The length of PVC"),
        ("", "at least one material"),
    ],
)
def test_typing_a_town(lesson, typed, words):
    entry, *followers = (card for card in lesson.cards if "rows" in getattr(card, "_inputs", ()))
    fill_grid(entry, "Mains", typed)
    pages = [page(card) for card in (entry, *followers)]
    press(entry, "Reset")
    assert words in pages[0]
    assert all(("bl-error" in html) == ("12.5" not in typed) for html in pages)
    assert "12.5" not in typed or ">12.5<" in pages[2]
    assert "Expect 86 repairs" in page(followers[0])
