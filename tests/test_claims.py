"""Figures and findings that the lessons state in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import WeibullExponential, fit
from breaklab.tables import published, read_records

IRON = WeibullExponential(0.0124, 1.206, 0.149)


def test_the_laws_are_the_published_ones():
    table = published("towns").set_index(["town", "material"])[["lambda1", "p", "lambda2"]]
    first, second = load("01-survival-functions"), load("02-truncated-histories")
    assert first["CAST_IRON"] == second["TRUTH"] == IRON
    assert WeibullExponential(*table.loc["Chicoutimi", "cast iron"]) == IRON
    assert WeibullExponential(*table.loc["Gatineau", "cast iron"]) == second["WEAK_IRON"]


def test_lesson_01():
    lesson = load("01-survival-functions")
    for words in (
        f"about {1 / IRON.lambda1:.0f} years",
        f"at which {100 * IRON.survival(1 / IRON.lambda1):.0f} % of pipes",
        f"hazard of {100 * IRON.hazard(30):.1f} % a year",
        f"or {100 * IRON.lambda2 / 0.174:.0f}.",
        f"a repaired one {100 * IRON.lambda2:g} %",
        f"true figure for all pipes, {np.log(2) ** (1 / IRON.p) / IRON.lambda1:.0f} years",
    ):
        assert words in lesson.text
    assert IRON.density(100) < IRON.density(30)
    assert IRON.hazard(100) > IRON.hazard(30)
    assert np.mean(lesson["counts"]) == pytest.approx(
        IRON.expected_breaks(50), abs=lesson["margin"]
    )
    assert np.bincount(lesson["counts"])[0] > len(lesson["counts"]) / 2
    *_, exponential, _, law, _ = numbers(lesson.caption("draw_trends", future=True))
    assert exponential > 5 * law


def test_lesson_02_the_curtain_and_the_hill():
    lesson = load("02-truncated-histories")
    _, troubled, firsts, _ = numbers(lesson.caption("draw_curtain", reveal=True))
    assert 0 < firsts < troubled / 2  # "Fewer than half"
    best, town = lesson["BEST"], lesson["TOWN"]
    losses = {}
    for name, (low, high) in best.intervals.items():
        assert low < getattr(IRON, name) < high  # "it has given back the law"
        nudged = WeibullExponential(**best.estimates | {name: 1.1 * best.estimates[name]})
        losses[name] = best.log_likelihood - nudged.log_likelihood(town)
    assert min(losses, key=losses.get) == "p"
    assert "on the summit" in lesson.caption("draw_hill", rate=0.012, shape=1.2, repeat_rate=0.14)
    assert town.start_age.min() == 9  # "not one pipe in its first nine years"
    before, during = (
        1 - IRON.survival(town.start_age),
        -np.diff(IRON.survival([town.start_age, town.end_age]), axis=0),
    )
    assert before.sum() > during.sum()  # "missed most first breaks"


@pytest.mark.parametrize("seed", range(1, 21))
def test_lesson_02_the_shortcuts_miss_on_the_same_side_every_time(seed):
    caption = load("02-truncated-histories").caption("draw_shortcuts", seed=seed)
    _, first, _, second, sound, truth = numbers(caption)
    assert second < truth < first
    assert abs(sound - truth) < min(first - truth, truth - second)


def test_lesson_02_the_limits():
    lesson = load("02-truncated-histories")
    assert len(set(numbers(lesson.caption("draw_shortcuts", record_from=1891))[1::2][:2])) == 1
    assert all(lesson["fit_shortcut"](lesson["TOWN"], late).p > 1.5 for late in (False, True))
    assert "not identified" not in lesson.caption("draw_ignorance")
    assert "p: not identified; λ₂: 0." in lesson.caption("draw_ignorance", youngest=100)


def test_lesson_06(kitchener):
    lesson, city = load("06-your-own-records"), read_records(*kitchener)
    rows = city.account().query("table == 'breaks'").set_index("outcome")["rows"]
    assert f"has {rows['read']:,} rows, of which {rows['kept']:,} are kept" in lesson.text
    assert lesson["replaced"] == rows["no such pipe"] + rows["on or before the laying date"]
    years = city.yearly(fit(city.histories, intervals=False).model)
    assert ((years.observed - years.fitted).abs() > 2 * np.sqrt(years.fitted)).mean() > 0.15
    assert lesson["by_hand"].to_frame().equals(lesson["GATINEAU"].histories.to_frame())
    early, right, late = (
        numbers(lesson.caption("draw_false_start", claimed=year))[1] for year in (1965, 1981, 1988)
    )
    assert early > right + 0.4
    assert late == pytest.approx(right, abs=0.2)
