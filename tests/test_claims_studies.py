"""What lessons 03 to 05 state in words."""

from itertools import islice

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import cluster_survival, compare, window_study


def test_lesson_03_scatter_without_bias():
    lesson = load("03-observation-window")
    medians = [numbers(lesson.caption("draw_one_town", seed=seed))[-2] for seed in (1, 2)]
    assert medians[0] < lesson["median_life"](lesson["TRUTH"]) < medians[1]  # "on either side"
    assert lesson["by_hand"].std() == pytest.approx(lesson["by_package"].std(), rel=0.25)
    study = window_study(lesson["TRUTH"], lesson["TOWN"], [2, 10, 30, 86], 300).groupby("window")
    s, relative = study.p.std(), (study.std() / study.mean())[["lambda1", "p", "lambda2"]]
    assert s[2] - s[10] > 5 * (s[30] - s[86])  # "by far the most valuable"
    assert s[86] / s[30] == pytest.approx(2 / 3, abs=0.12)  # "falls by a third"
    assert s[86] > s[10] * np.sqrt(10 / 86)  # "smaller than it promises"
    assert (relative.idxmin(axis=1) == "lambda2").all()  # "the best known"


def test_lesson_03_failures_and_planning():
    lesson = load("03-observation-window")
    failed, _, useful, claimed = numbers(lesson.caption("draw_failures"))
    assert round(failed / 10) == 4  # "Four in ten"
    assert claimed / useful == pytest.approx(1.7, abs=0.05)

    def error(pipes=2000, oldest=86, median=25, steps=None):
        *_, (_, fits) = islice(lesson["plan_record"](pipes, oldest, median, 1.36, 0.172), steps)
        return fits.groupby("window").error.quantile(0.9, interpolation="higher")

    town = error()
    assert town[5] > 10 > town[7]  # "needs about 7 years"
    assert f"within about {town[7]:.0f} %" in lesson.text
    assert town[15] > 5 > town[20]  # "about three times the record"
    assert error(pipes=20_000, steps=2)[1] == pytest.approx(10, abs=1.5)
    assert error(oldest=20, median=150, steps=1).min() > 40  # "no window is enough"


def test_lesson_04_bands_and_intervals():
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


def test_lesson_04_the_likelihood_ratio_notices_first():
    vintages = load("04-materials-and-confidence")["two_vintages"]
    found = {w: [compare(*vintages(w, seed)) for seed in range(1, 21)] for w in (0, 10, 20)}
    noticed = {w: sum(test.p_value < 0.05 for test in tests) for w, tests in found.items()}
    assert noticed[0] <= 2
    assert noticed[10] < 10  # "usually misses it"
    assert noticed[20] > sum(test.disjoint for test in found[20]) + 4


@pytest.mark.parametrize(
    ("town", "slopes"),
    [("Chicoutimi", [0.5741, 0.5391, 0.4927]), ("Gatineau", [0.6564, 0.5828, 0.4854])],
)
def test_lesson_05_the_exponents(town, slopes):
    lesson = load("05-length-and-clustering")
    said = [numbers(lesson.caption("draw_evidence", town=town, age=age))[0] for age in (10, 20, 50)]
    assert said == np.round(slopes, 2).tolist()


def test_lesson_05_the_model():
    lesson = load("05-length-and-clustering")
    assert lesson["long_line"] == pytest.approx(cluster_survival(200), abs=0.005)
    assert f'"{100 * cluster_survival(25):.0f} %"' in lesson.text
    assert -np.log(cluster_survival(25)) / 0.0005 / 25 == pytest.approx(11, abs=0.6)
    slopes = np.array([lesson["exponent"](rho, 16) for rho in lesson["WIDTHS"]])
    assert np.abs(np.diff(slopes < 0.57)).sum() == 2  # "crosses the towns' band twice"
    assert lesson["exponent"](10_000, 16) > 0.8
    young, old = (
        numbers(lesson.caption("draw_zone_fit", age=age, reveal=True)) for age in (20, 40)
    )
    assert young[2] > 2000 > 130 > old[2]  # "jumps from one valley to the other"
    assert 20 < young[-4] < 100 < young[-3] < young[-2] < young[-1] > 10 * young[-4]
    assert numbers(lesson.caption("draw_agreement", lines=200))[-1] < 2


def test_lesson_03_the_square_root_law_holds_for_the_shape_but_not_the_rate():
    lesson = load("03-observation-window")
    fits = lesson["window_study"](lesson["TRUTH"], lesson["TOWN"], [10, 86], 2000)
    s = fits.groupby("window")[["lambda1", "p"]].std()
    over_promise = s.loc[86] / (s.loc[10] * np.sqrt(10 / 86))
    assert list(over_promise) == pytest.approx([1.5, 1], abs=0.1)


def test_lesson_04_periods_and_the_first_breaks():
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
