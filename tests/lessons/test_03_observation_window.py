"""What lesson 3 states in words. Each test quotes the words."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from lessons import load, numbers, says

from breaklab import InputError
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
    _, failed, useful, claimed = numbers(lesson.caption("draw_failures"))
    assert round(failed / 10) == 4  # "Four in ten"
    assert claimed / useful == pytest.approx(1.7, abs=0.05)

    few = lesson["replicates"](2, 200, count=100).query("identified")
    assert few.p.mean() > 1.5 * lesson["TRUTH"].p  # "over one and a half times the truth"

    def error(laying=lesson["DECADES"], pipes=2000, median=25, steps=None):
        *_, (_, plan) = islice(lesson["plan_record"](laying, pipes, median, 1.36, 0.172), steps)
        return plan[2].groupby("window").error.quantile(0.9, interpolation="higher")

    town, decades = error(), lesson["DECADES"]
    assert town[5] > 10 > town[7]  # "needs about 7 years"
    assert "the 7-year one" in lesson.caption("draw_plan")  # and the first look agrees
    assert town[15] > 5 > town[20]  # "about three times the record"
    assert error(pipes=20_000, steps=2)[1] == pytest.approx(10, abs=1.5)
    assert error(decades.tail(2), median=150, steps=1).min() > 40  # "no window is enough"
    stopped = decades.assign(km=[*decades.km[:-3], 0, 0, 0])
    assert lesson["ages_from"](lesson["km_by_age"](stopped), 2000).min() == 27.5
    assert error(stopped, steps=2)[15] == pytest.approx(10, abs=1)  # "about 15 years"
    assert error(stopped, median=60, steps=1)[7] < 10  # "The guess can matter"


def test_the_square_root_law_holds_for_the_shape_but_not_the_rate():
    lesson = load("03-observation-window")
    fits = lesson["window_study"](lesson["TRUTH"], lesson["TOWN"], [10, 86], 2000)
    s = fits.groupby("window")[["lambda1", "p"]].std()
    over_promise = s.loc[86] / (s.loc[10] * np.sqrt(10 / 86))
    assert list(over_promise) == pytest.approx([1.5, 1], abs=0.1)
    quarter = window_study(lesson["TRUTH"], lesson["TOWN"], [86 / 4], 600)
    assert quarter.p.std() / s.p[86] == pytest.approx(1.8, abs=0.15)  # "about 1.8 times"
    says(lesson, f"those are {0.12 * 86:.0f} years and about {0.25 * 86:.0f}")
    for window, some in [*fits.groupby("window"), (5, lesson["replicates"](5))]:
        assert some.lambda1.mean() == pytest.approx(0.031, rel=0.01), window  # "within 1 %"


def test_the_advice_is_for_the_synthetic_town():
    lesson = load("03-observation-window")
    law, town = lesson["TRUTH"], lesson["TOWN"]
    says(lesson, "within about 7 %, the median life to 10 % and the shape $p$ to 14 %")
    fits = window_study(law, town, [7], 1000)
    errors = (fits[["lambda2", "p"]] / [law.lambda2, law.p] - 1).abs()
    errors["median"] = lesson["error_in_median"](fits, law)
    assert list(100 * errors.quantile(0.95)) == pytest.approx([7, 14, 10], abs=1)
    lives = law.simulate_breaks(np.tile(town, 20), seed=0)
    yearly = (np.tile(town, 20)[lives["pipe"]] - lives.age < 7).sum() / 7 / 20
    new = town[town < 7]
    says(lesson, f"about {round(yearly, -1):.0f} breaks a year", f"has {len(new)} such new pipes")
    useful = lesson["error_in_median"](window_study(law, new, [7], 200), law) <= 0.25
    assert useful.mean() == pytest.approx(0.3, abs=0.06)  # "about three times in ten"


def typed(*rows):
    return pd.DataFrame(rows, range(1, len(rows) + 1), ["From", "To", "km"], dtype=object)


def test_a_laying_history_shares_out_the_pipes():
    lesson = load("03-observation-window")
    even = lesson["ages_from"](lesson["km_by_age"](lesson["DECADES"]), 2033)
    assert even == pytest.approx(lesson["TOWN"], abs=1)
    # Out of order, with a gap, an overlap, and nothing laid at either end.
    rows = "2003 2004 0", "1990 1997 0", "1998 1999 4", "2002 2002 3", "1999 1999 1"
    km = lesson["km_by_age"](typed(*map(str.split, rows)))
    assert list(km) == [0, 0, 3, 0, 0, 3, 2]
    assert list(lesson["ages_from"](km, 8)) == [2.5] * 3 + [5.5] * 3 + [6.5] * 2
    _, plan = next(lesson["plan_record"](typed(["2020", "2020", "5"]), 2000, 25, 1.36, 0.172))
    assert "whole life is not enough" in lesson.caption("draw_plan", plan=plan)


@pytest.mark.parametrize(
    "row",
    ["1950,12,", "1959,1950,3", "1950,1959,-1", "1950,1959,inf", "50,59,3", "1950s,1959,3"],
)
def test_a_bad_row_is_named(row):
    with pytest.raises(InputError, match="row 2"):
        load("03-observation-window")["km_by_age"](typed(["1940", "1949", "1"], row.split(",")))


@pytest.mark.parametrize("rows", [[], [["1950", "1959", "0"]]])
def test_a_town_needs_some_pipe(rows):
    with pytest.raises(InputError, match="no pipe was laid"):
        load("03-observation-window")["km_by_age"](typed(*rows))
