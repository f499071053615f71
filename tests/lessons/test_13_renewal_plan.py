"""What lesson 13 states in words. Each test quotes the words."""

import pytest
from lessons import load, numbers

NAME = "13-renewal-plan"


@pytest.fixture
def lesson():
    return load(NAME)


def test_the_town_and_its_likelihoods(lesson):
    pipes, records = lesson["TOWN"].pipes, lesson["RECORDS"]
    assert (len(pipes), records.last_year - records.first_year + 1) == (95, 30)
    assert round(len(records.breaks), -2) == 200
    assert lesson["BUDGET"] / pipes.cost.sum() == pytest.approx(0.1, abs=0.01)
    assert round(pipes.cost.mean(), -4) == 90_000
    assert 20 < numbers(lesson.caption("draw_likelihood", years=30))[-1] < 25
    assert pipes.past_breaks.idxmax() == pipes.breaks.idxmax() == "39"
    assert pipes.past_breaks["71"] == 1  # the hospital's
    age = 2021 - pipes.laid.dt.year
    old, young = (pipes[(age == a) & (pipes.past_breaks == n)] for a, n in ((72, 1), (43, 4)))
    assert young.breaks.min() > 3 * old.breaks.max()
    by_age, by_record = (pipes.breaks.corr(clue) for clue in lesson["CLUES"].values())
    assert (by_age < 0.3, by_record > 0.95) == (True, True)  # "draws together into a line"


def test_consequences(lesson):
    closures = lesson["CLOSURES"]
    lost = closures.lost(20)
    for pipe in ("1", "69", "73"):
        assert lesson["lost_demand"](lesson["NETWORK"], pipe, 20) == pytest.approx(lost.total[pipe])
    assert lost.total["39"] == lost.cut_off["69"] == 0 < lost.cut_off[["71", "73"]].min()
    assert (lost.total == 0).mean() == pytest.approx(2 / 3, abs=0.02)
    assert abs(lost.total.corr(lesson["TOWN"].pipes.breaks)) < 0.2
    assert closures.lost(10).cut_off.equals(lost.cut_off)
    assert (closures.lost(10).low_pressure > 0).sum() < (lost.low_pressure > 0).sum() / 2


def test_the_rules(lesson):
    town = lesson["TOWN"]
    outcomes = town.compare(lesson["BUDGET"])
    rules, share = outcomes[1:], outcomes.unserved / outcomes.unserved["do nothing"]
    assert rules.breaks.idxmin() == rules.total_cost.idxmin() == "most breaks first"
    assert share["most breaks first"] == pytest.approx(19 / 20, abs=0.01)
    assert rules.breaks.min() / outcomes.breaks["do nothing"] == pytest.approx(2 / 3, abs=0.01)
    assert share.idxmin() == "best value first"
    assert share.min() == pytest.approx(0.5, abs=0.03)
    assert outcomes.total_cost.idxmin() == "do nothing"
    trunks = town.pipes.loc[["25", "69"]]
    assert set(trunks.index) <= set(town.plan("highest risk first", lesson["BUDGET"]))
    assert not trunks.past_breaks.any()
    assert trunks.water_saved["69"] < 0 < trunks.water_saved["25"] < 0.1 * trunks.risk["25"]
    assert 500 * lesson["worst"].length / (lesson["kept"] - lesson["renewed"]) > 2 * 3200


def test_the_learners_own_plan(lesson):
    def said(*typed):
        parts = lesson.caption("draw_plans", typed=typed, thousands=200)
        return " ".join(part for part in parts if isinstance(part, str))

    (price,) = lesson.caption("draw_plans", typed=["11"])[0].to_dict("records")
    by_hand = (price["N"] - price["N if new"]) * price["q (L/s)"] * 8 * 3.6
    assert price["Saves (m³)"] == pytest.approx(by_hand, rel=0.05)
    assert price["Value (L per dollar)"] == pytest.approx(1000 * by_hand / price["Cost"], rel=0.05)

    assert f"Your plan saves {lesson['TOWN'].pipes.water_saved['11']:.0f} m³" in said("11")
    assert "loses an extra" in said("69")
    assert "over the budget" in said("69", "11")
    assert "There is no pipe x9" in said("11", "x9")


def test_stability(lesson):
    sure, gauged, short = (lesson["redraw"](*at) for at in ((30, 0), (30, 2), (5, 0)))
    assert (sure.pipes.chosen[:5] > 0.95).all()
    assert sure.pipes.query("planned").index[-1] == "78"
    assert sure.pipes.query("not planned").index[0] == "71"  # the hospital's just misses
    assert sure.saved["best value first"].median() > 0.9 * sure.saved.replanned.median()
    low = sure.saved.quantile(0.05)
    assert list(low.index[low < 0]) == ["highest risk first"]
    assert (sure.pipes.high[:14][sure.pipes.high > 30] == 95).all()  # that is, no gain
    assert sure.pipes.chosen["1"] > 0.99 > 0.8 > gauged.pipes.chosen["1"]
    closures = lesson["CLOSURES"]
    tipped = closures.pressure.loc["1"][lambda pressure: pressure < 20]
    assert 1 <= len(tipped) <= 2
    assert tipped.min() > 18
    assert (lesson["NETWORK"].junctions.loc[tipped.index, ["x", "y"]] > [1000, 600]).all(axis=None)
    assert len(set(short.pipes.query("planned").index) - set(sure.pipes.query("planned").index)) > 1


def test_a_short_record_misleads(lesson):
    short = lesson["redraw"](5, 0)
    assert {"25", "69"} <= set(short.pipes.index[:3])
    assert short.saved["best value first"].median() > lesson["TOWN"].pipes.risk.sum()
    medians = [lesson["redraw"](years, 0).saved.median().max() for years in (5, 10, 15)]
    assert max(medians) < 14_000  # the edge of the picture
