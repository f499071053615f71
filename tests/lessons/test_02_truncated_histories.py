"""What lesson 2 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import WeibullExponential
from breaklab.tables import published

IRON = WeibullExponential(0.0124, 1.206, 0.149)


def test_the_laws_are_the_published_ones():
    table = published("towns").set_index(["town", "material"])[["lambda1", "p", "lambda2"]]
    first, second = load("01-survival-functions"), load("02-truncated-histories")
    assert first["CAST_IRON"] == second["TRUTH"] == IRON
    assert WeibullExponential(*table.loc["Chicoutimi", "cast iron"]) == IRON
    assert WeibullExponential(*table.loc["Gatineau", "cast iron"]) == second["WEAK_IRON"]


def test_the_curtain_and_the_hill():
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
def test_the_shortcuts_miss_on_the_same_side_every_time(seed):
    caption = load("02-truncated-histories").caption("draw_shortcuts", seed=seed)
    _, first, _, second, sound, truth = numbers(caption)
    assert second < truth < first
    assert abs(sound - truth) < min(first - truth, truth - second)


def test_the_limits():
    lesson = load("02-truncated-histories")
    assert len(set(numbers(lesson.caption("draw_shortcuts", record_from=1891))[1::2][:2])) == 1
    assert all(lesson["fit_shortcut"](lesson["TOWN"], late).p > 1.5 for late in (False, True))
    assert "not identified" not in lesson.caption("draw_ignorance")
    assert "p: not identified; λ₂: 0." in lesson.caption("draw_ignorance", youngest=100)
