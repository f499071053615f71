"""What lesson 3 states in words. Each test quotes the words."""

from itertools import islice

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import window_study


def test_scatter_without_bias():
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


def test_failures_and_planning():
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


def test_the_square_root_law_holds_for_the_shape_but_not_the_rate():
    lesson = load("03-observation-window")
    fits = lesson["window_study"](lesson["TRUTH"], lesson["TOWN"], [10, 86], 2000)
    s = fits.groupby("window")[["lambda1", "p"]].std()
    over_promise = s.loc[86] / (s.loc[10] * np.sqrt(10 / 86))
    assert list(over_promise) == pytest.approx([1.5, 1], abs=0.1)
