"""What lesson 4 states in words. Each test quotes the words."""

from itertools import islice

import numpy as np
import pytest
from lessons import load, numbers, says
from matplotlib.path import Path as Outline

from breaklab.breaks import bootstrap, compare, compare_survival
from breaklab.tables import published


def test_bands_and_intervals():
    lesson = load("04-materials-and-confidence")
    region, fit_of = lesson["region_of"], lesson["fit_of"]
    lows, highs = np.transpose(
        [region("Chicoutimi", m).survival_band(10) for m in lesson["MATERIALS"]]
    )
    assert lows.max() < highs.min()  # "three bands overlap"
    assert np.ptp(region("Chicoutimi", "PVC").survival_band(50)) > 0.6
    for town, wins in (("Chicoutimi", True), ("Gatineau", False)):
        pvc, iron = (fit_of(town, m).intervals["lambda2"] for m in ("PVC", "cast iron"))
        assert (pvc[1] < iron[0]) == wins
    assert fit_of("Chicoutimi", "cast iron").breaks > 1000
    assert 1.18 < lesson["TOP"].intervals["p"][0] < 1.206  # "only just inside"
    assert load("02-truncated-histories")["BEST"].intervals["p"][0] < 1
    assert 24 < fit_of("Chicoutimi", "PVC").breaks < 60  # "a few dozen"
    for town in lesson["TOWNS"]:
        assert f"{town}'s PVC, with {fit_of(town, 'PVC').breaks} breaks" in lesson.text
    _, *profile, low, high, _, _ = numbers(lesson.caption("draw_intervals"))
    assert [low, high] == pytest.approx(profile, abs=0.05)
    assert [lesson["drop_at"](end) for end in profile] == pytest.approx([1.92] * 2, abs=0.1)
    assert np.ptp(region("Chicoutimi", "cast iron").shadows["p"]) / np.ptp(
        profile
    ) == pytest.approx(1.4, abs=0.05)
    pvc, iron = (region("Gatineau", m).survival_band(40) for m in ("PVC", "cast iron"))
    assert pvc[0] < iron[0] - 0.2 < iron[1] + 0.2 < pvc[1]  # "far better ... far worse"
    assert "not identified" in lesson.caption("draw_new_material")


def test_the_likelihood_ratio_notices_first():
    vintages = load("04-materials-and-confidence")["two_vintages"]
    found = {w: [compare(*vintages(w, seed)) for seed in range(1, 21)] for w in (0, 10, 20)}
    noticed = {w: sum(test.p_value < 0.05 for test in tests) for w, tests in found.items()}
    assert noticed[0] <= 2
    assert noticed[10] < 10  # "usually misses it"
    assert noticed[20] > sum(test.disjoint for test in found[20]) + 4


def test_periods_and_the_first_breaks():
    lesson = load("04-materials-and-confidence")
    for town in lesson["TOWNS"].values():
        years = town.pipes.laid.dt.year.groupby(town.pipes.material)
        assert years.max()["cast iron"] < 1970 < 1982 < years.min()["PVC"]
    for groups, worst in (("MATERIALS", "ductile iron"), ("PERIODS", "1980 on")):
        rates = {g: lesson["fit_of"]("Gatineau", g).model.lambda2 for g in lesson[groups]}
        assert max(rates, key=rates.get) == worst
    for year in range(1987, 1993):
        pipes, best, _ = lesson["pvc_as_known_in"](year)
        assert ("p" in best.undetermined) == ((pipes.breaks > 0).sum() < 3)


def test_the_difference_at_ten():
    lesson = load("04-materials-and-confidence")
    says(lesson, "PVC (P = 0.036)", "(P = 0.0003)", "only 1.6 points, where this record shows 4.6")
    iron, ductile, pvc = (lesson["pipes_of"]("Chicoutimi", m) for m in lesson["MATERIALS"])
    assert "94.6 % against 90.0 %. D = 4.41, P = 0.036: different." in lesson.caption(
        "draw_difference"
    )
    test = compare_survival(iron, ductile, 10)
    assert (round(test.statistic, 1), round(test.p_value, 4)) == (13.3, 0.0003)
    assert round(test.survival[1], 3) == 0.875
    assert np.exp(-(0.124**1.206)) - np.exp(-(0.202**1.449)) == pytest.approx(0.016, abs=0.0005)
    assert (int(iron.start_age.min()), int(pvc.end_age.max())) == (8, 13)  # "before age 8"
    assert "extrapolated" in lesson.caption("draw_difference", age=30)
    bands = [
        lesson["region_of"]("Chicoutimi", m).survival_band(lesson["AGES"][1:])
        for m in ("cast iron", "PVC")
    ]
    lows, highs = np.swapaxes(bands, 0, 1)
    assert (lows.max(axis=0) < highs.min(axis=0)).all()  # "They never part for this pair"


def test_our_verdict_and_the_thesis_s():
    """Over 400 towns the shares were 0.12, 0.72, 0.82, 0.52 and 0.26. Thirty must come near."""
    lesson = load("04-materials-and-confidence")
    says(lesson, "one in eight", "seven towns in ten", "four towns in five", "one town in four")
    table = next(lesson["write_comparisons"]())
    assert table.Pair[table.Regions == "disjoint"].tolist() == ["cast iron and ductile iron"] * 2
    says(lesson, "a repeat rate of 0.083, where its law has 0.046", "0.0124 and 0.0189")
    assert round(lesson["fit_of"]("Chicoutimi", "PVC").model.lambda2, 3) == 0.083
    laws = published("towns").query("town == 'Chicoutimi'")
    assert [*laws.lambda1[:2], laws.lambda2[2]] == [0.0124, 0.0189, 0.046]

    def near(found, share):
        return abs(np.mean(found) - share) < 2 * np.sqrt(share * (1 - share) / len(found))

    for skews, as_thesis in zip(lesson["LAYING"].values(), (0.25, 0.5), strict=True):
        _, (_, found) = next(islice(lesson["redraw_towns"]("Chicoutimi", skews), 29, None))
        assert near((found[:, :, 1] == [False, True, True]).all(axis=1), as_thesis)
        if as_thesis == 0.25:
            assert near(found[:, 1, 1], 0.7)
            assert near(found[:, 0, 0], 0.8)
            assert near(found[:, 0, 1], 0.5)
    rng = np.random.default_rng(0)
    towns = (list(lesson["drawn_afresh"]("Chicoutimi", (1, 1, 1), rng)) for _ in range(30))
    assert near([compare_survival(t[0], t[2], 10).p_value < 0.05 for t in towns], 1 / 8)


def test_the_bootstrap_agrees_best_where_breaks_are_many():
    lesson, gaps = load("04-materials-and-confidence"), []
    for group in (("Chicoutimi", "cast iron"), ("Gatineau", "PVC")):
        fits, ends = bootstrap(lesson["pipes_of"](*group), 200), lesson["fit_of"](*group).intervals
        middle = fits[fits.identified].p.quantile([0.025, 0.975])
        gaps.append(np.abs(middle - ends["p"]).max() / np.ptp(ends["p"]))
    assert gaps[0] < 0.15 < 0.3 < gaps[1]


def test_the_irons_shadows_overlap_in_one_view_only():
    lesson, irons = load("04-materials-and-confidence"), ("cast iron", "ductile iron")
    says(lesson, "irons overlap in the second picture, and only just clear each other")
    assert lesson["compare"](*(lesson["pipes_of"]("Chicoutimi", iron) for iron in irons)).disjoint
    for up in ("p", "lambda2"):
        outlines = (lesson["region_of"]("Chicoutimi", i).outline("lambda1", up) for i in irons)
        first, second = (Outline(np.column_stack(each)) for each in outlines)
        assert first.intersects_path(second) == (up == "lambda2")
