"""What lesson 4 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import compare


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
