"""What lesson 6 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import NOTEBOOKS, load, numbers

from breaklab.breaks import backtest, fit, forecast
from breaklab.tables import forecast_summary, read_records, sample_town
from breaklab.ui import forecast_report

NAME = "06-your-own-records"


def test_the_figures_in_the_prose(kitchener):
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


def test_the_lines_of_the_backtest_agree_with_the_package():
    lesson = load(NAME)
    town = lesson["GATINEAU"]
    by_hand = lesson["share_caught"](town.pipes, town.breaks, 1992)
    assert by_hand == pytest.approx(lesson["package_share"])


def test_frailty_believes_a_record_in_part():
    def said(**values):
        return numbers(load(NAME).caption("draw_frailty", **values))

    assert said(n=2, m=0.5, k=1) == [4, 2]
    assert said(n=2, m=0.5, k=20)[1] < 1.1
    assert said(n=8, m=2, k=1)[1] == 3


@pytest.mark.parametrize("town", ["Untidy export", "Chicoutimi", "Gatineau", "Jonquière"])
def test_the_order_of_the_rankings_in_the_synthetic_towns(town):
    lesson = load(NAME)
    _, checked = next(lesson["check_models"](sample_town(town), 5))
    shares = checked[1].scores.top_10_share
    assert shares.idxmax() in ("pooled", "covariates")
    assert shares["oldest first"] + 0.05 < shares["most past breaks"] > shares.max() / 2
    leaked = numbers(lesson.caption("draw_check", checked=checked, percent=10, leak=True))[-1]
    assert leaked > 100 * shares.max() + 1


def test_intervals_are_wider_than_poissons_and_far_forecasts_differ():
    town = sample_town("Untidy export")
    ahead = forecast(town)
    assert np.ptp(ahead.interval) > 1.3 * 4 * np.sqrt(ahead.expected)
    last = [forecast(town, 30, model=m).yearly.expected for m in ("pooled", "frailty", "vintage")]
    far = [forecast(sample_town("Gatineau"), 30, model=m).expected for m in ("pooled", "vintage")]
    assert list(np.round(far, -2)) == [5900, 8200]
    assert np.ptp([y.iloc[-1] for y in last]) > 3 * np.ptp([y.iloc[0] for y in last])


def test_what_is_said_of_kitchener(kitchener):
    city = read_records(*kitchener)
    share = (100 * backtest(city, 2017).scores.top_10_share).round().astype(int)
    assert (
        f"the pooled model caught {share['pooled']} %, the rule of thumb "
        f"{share['most past breaks']} % and the vintage model {share['vintage']} %"
    ) in load(NAME).text
    ahead = forecast(city)
    assert round(np.ptp(ahead.interval) / (4 * np.sqrt(ahead.expected))) == 3


def test_the_margins_of_a_town_and_a_city_with_the_same_winters():
    town, city = (200 * np.sqrt(m + (0.15 * m) ** 2) / m for m in (20, 2000))
    source = (NOTEBOOKS / f"{NAME}.ipynb").read_text("utf-8")
    assert f"give or take {town:.0f} %" in source
    assert round(city) == 30


def test_the_report_owns_up_to_a_default_cost_and_states_a_single_year_once():
    town = sample_town("Two Banks")
    ahead = forecast(town, 1)
    assert b"is the default" in forecast_report(town, ahead, None)
    assert b"is the default" not in forecast_report(town, ahead, None, repair_cost=9000)
    assert "a year" not in forecast_summary(town, ahead)[0]
    assert "a year" in forecast_summary(town, forecast(town, 2))[0]
