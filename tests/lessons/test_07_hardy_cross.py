"""What lesson 7 states in words. Each test quotes the words."""

import re

import ipywidgets as widgets
import numpy as np
import pandas as pd
import pytest
from grids import grid_in
from lessons import load, numbers, page, parts, press, says

from breaklab.hydraulics import Network, hardy_cross, solve
from breaklab.tables import tigzirt
from breaklab.ui._kit.grid import GridWidget


@pytest.fixture
def cross():
    lesson = load("07-hardy-cross")
    yield lesson
    for card in lesson.cards:
        if any(s._widget.value != s._default for s in getattr(card, "_settings", [])):
            press(card, "Reset")


def card_with(lesson, words):
    return next(
        c
        for c in lesson.cards
        if any(words in w.description for w in parts(c, (widgets.ValueWidget, GridWidget)))
    )


def retype(box, *changes):
    text = box.value
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    box.value = text


def test_one_loop_and_the_design(cross):
    exact = 10 / (1 + 3 ** (-1 / 1.852))
    assert cross["flow"][0] == pytest.approx(exact, abs=1e-3)
    assert f"About {exact:.1f} L/s" in cross.text
    assert "Balanced" in cross.caption("draw_one_loop", upper=5, diameter=125)
    streets = tigzirt().pipes.drop("R-N1")
    assert streets.length.sum() == 808
    shares = 60 * 8 * 150 * 3 / 86_400 * streets.groupby("end").length.sum() / 808
    np.testing.assert_allclose(1000 * tigzirt().nodes.demand[shares.index], shares, atol=1e-5)


def test_the_iterations(cross):
    table = cross["typed_guess"].value
    plain, fitted = cross["balance"](table), cross["balance"](table, fittings=True)
    first, second = plain.sums.abs().to_numpy()[:2]
    assert f"only {first[0]:.1f} m from closing, and loop 2 is {first[1]:.1f} m" in cross.text
    assert second[0] > first[0]
    np.testing.assert_allclose(fitted.corrections, plain.corrections)
    says(cross, "*together* takes six iterations to close within 1 cm, and *in turn* four")
    for together, needed in ((True, 6), (False, 4)):
        assert np.argmax(np.array(cross["balance"](table, together).misclosure) < 0.01) == needed
    says(cross, "Start with Tigzirt, whose two loops share pipe N6-N3")
    assert set.intersection(*map(set, cross["LOOPS"])) == {"N6-N3"}
    usual, narrow = (numbers(cross.caption("draw_race", diameter=d))[1:] for d in (40, 15))
    assert min(narrow[0] / usual[0], narrow[1] / usual[1]) > 5  # "many more iterations"
    assert narrow[0] > 90 > narrow[1] > 25 > 6 > narrow[2]
    for diameter, settles in ((15, False), (50, False), (51, True)):
        together, in_turn, newton = cross["race"]("Four mains side by side", diameter).values()
        assert (min(together.misclosure) < 0.001, in_turn.converged) == (settles, True)
        assert newton.iterations < 12
        assert together.misclosure[0] == pytest.approx(newton.misclosure[0])  # "same poor guess"
    assert "56.2 m at N1" in cross.caption("draw_profile", demand=0.1)[0]
    fast = re.findall(r"[-+]\d+", cross.caption("draw_friction").replace("−", "-"))[-1]
    assert int(fast) < -15  # "will understate the loss during a fire"
    smooth = cross.caption("draw_friction", bumps=0.005, c=142)
    _, usual_gap, fire_gap = map(int, re.findall(r"[-+]\d+", smooth.replace("−", "-")))
    assert 0 < fire_gap - usual_gap < 10  # "errs a little the other way"


def test_a_guess_is_checked_and_then_used(cross):
    guess, steps = card_with(cross, "Your first guess"), card_with(cross, "Correct the loops")
    box = grid_in(guess, "Your first guess")
    retype(box, "0.8137", "1.0137")
    assert "N1 lacks 0.200 L/s; N2 gets 0.200 L/s too much" in page(guess)
    assert "breaks continuity" in page(steps)
    retype(box, "1.0137", "2.8137", "0.3187", "2.3187", "0.7488", "-1.2512", "1.6863", "-0.3137")
    assert "Continuity holds" in page(guess)
    for _ in range(12):
        press(steps, "Next")
    assert "+0.926" in page(steps)
    press(steps, "Back")
    assert "iteration 9 begins" in page(steps)
    retype(box, "2.8137", "lots")
    assert "with one number, for N1-N2" in page(guess)


@pytest.mark.parametrize(
    ("iteration", "loop", "typed", "words"),
    [
        ("1", "2", "0,178", "Right"),
        ("1", "2", "-0.178", "minus sign"),
        ("1", "2", "0.33", "left out the 1.852"),
        ("1", "2", "0.165", "used 2"),
        ("1", "2", "0.320", "sign of the shared pipe"),
        ("1", "1", "-0.394", "against the clock"),
        ("2", "1", "0.0647", "Right"),
        ("2", "2", "0.0085", "other loop"),
        ("1", "1", "7", "Compare your h column"),
    ],
)
def test_a_correction_is_diagnosed(cross, iteration, loop, typed, words):
    card = card_with(cross, "Your ΔQ")
    for widget, value in zip(card._settings, (iteration, loop, typed), strict=True):
        widget._widget.value = value
    assert words in page(card)


def test_the_listed_pipes_are_enough_for_a_correction_by_hand(cross):
    (listed,) = cross["list_the_loops"](cross["typed_guess"].value)
    for (_, rows), published in zip(listed.groupby("Loop"), (0.036, 0.178), strict=True):
        length, bore, q = rows.iloc[:, 2:].astype(float).to_numpy().T
        h = 10.67 * length * np.sign(q) * (abs(q) / 1000 / 95) ** 1.852 / (bore / 1000) ** 4.871
        assert -h.sum() / (1.852 * abs(h / q).sum()) == pytest.approx(published, abs=0.0005)


def test_the_crawl(cross):
    assert "together: 96. Hardy-Cross, in turn: 30." in cross.caption("draw_race", diameter=15)
    assert "takes 30 iterations, and *together* zigzags its way there in 96" in cross.text


def test_the_design_chain(cross):
    chain, network = cross["design_chain"], tigzirt()
    says(cross, "0.833 L/s", f"the formula gives {1.5 + 2.5 / 0.8333**0.5:.1f}, so $k = 3$")
    _, _, demands, flows = chain(480, 150, 1)
    np.testing.assert_allclose(demands, 1000 * network.junctions.demand, atol=1e-5)
    says(cross, "Up to 1,600 people", "only 1.4 times as wide", "every street's pipe for less")
    assert chain(1600, 150, 1)[1] == pytest.approx(3)
    assert chain(1620, 150, 1)[1] < 3
    np.testing.assert_allclose(np.sqrt(chain(960, 150, 1)[3] / flows), 1.4, atol=0.02)
    assert (chain(480, 150, 0.55)[3] < flows).drop("R-N1").all()
    for figures in ((100, 80, 0.55), (3000, 250, 0.55), (3000, 250, 1)):
        mean, factor, drawn, carried = chain(*figures)
        arriving, leaving = (carried.groupby(network.pipes[end]).sum() for end in ("end", "start"))
        kept = arriving.sub(leaving, fill_value=0).drop("R")
        np.testing.assert_allclose(kept, drawn, atol=1e-4 * mean * factor)
        assert drawn.sum() == pytest.approx(mean * factor)
        assert np.sqrt(1000 * carried.max()) < 150  # on the axis

    says(cross, "For three pipes they went one size further", "could not lift its peak demand")
    rounded_up = np.maximum(np.ceil(np.sqrt(1000 * flows).round(6) / 10), 3) / 100
    assert sorted((1000 * (network.pipes.diameter - rounded_up)).round()) == [0] * 5 + [10] * 3
    assert solve(network.with_pipes(diameter=rounded_up)).pressure["N4"] < 0
    for pipe in ("R-N1", "N1-N2", "N6-N3"):  # "they were right to", each time
        assert solve(network.with_pipes(diameter={pipe: rounded_up[pipe]})).pressure["N4"] < 10


def test_the_two_rules_against_taps_all_along_each_street(cross):
    network, taps = tigzirt(), 20
    nodes, pipes = network.nodes.assign(demand=0.0).reset_index().to_dict("records"), []
    for name, pipe in network.pipes.iterrows():
        stops = [pipe.start, *(f"{name}/{tap}" for tap in range(taps)), pipe.end]
        drawn = 0.0025 * pipe.length / 808 / taps * (pipe.start != "R")
        nodes += [{"id": stop, "elevation": 0, "demand": drawn} for stop in stops[1:-1]]
        lengths = pipe.length / taps * np.array([0.5, *[1] * (taps - 1), 0.5])
        legs = {"start": stops[:-1], "end": stops[1:], "length": lengths}
        pipes.append(pd.DataFrame(legs).assign(diameter=pipe.diameter, roughness=95))
    truth = solve(Network(pd.DataFrame(nodes), pd.concat(pipes, ignore_index=True)))
    far_end, split = (cross["heads"](95, 2.5, downstream) for downstream in (1, 0.55))
    says(cross, "N4 gains 5 m", "to 0.3 m at every node", "the slowest pipe faster")
    assert split["N4"] - far_end["N4"] == pytest.approx(5, abs=0.05)
    assert (truth.head[split.index] - split).abs().max() < 0.3
    assert truth.velocity.min() < 0.5 < solve(network).velocity.min()


def test_the_peak_and_the_night(cross):
    network = tigzirt()

    def solved(c, demand):
        busy = network.with_nodes(demand=network.nodes.demand * demand / 2.5)
        return solve(busy.with_pipes(roughness=c))

    for c, demand in ((70, 3.2), (136, 0.1)):
        np.testing.assert_allclose(cross["heads"](c, demand, 1), solved(c, demand).head, atol=0.002)
    assert "cannot be delivered" in cross.caption("draw_profile", c=70, demand=3.2)[1]
    np.testing.assert_allclose(solved(136, 2.5).flow, solved(95, 2.5).flow)  # "not the flows"
    says(cross, "The pressures must pass in both states")
    assert solved(95, 0).velocity.max() < 0.5  # the velocities never could
    says(cross, "below about 1.4 L/s", "It has 56.2 m every night")
    assert solved(95, 1.45).pressure["N1"] < 54 < solved(95, 1.4).pressure["N1"]
    assert f"At night N1 has {solved(95, 0).pressure.max():.1f} m" in str(
        cross.caption("draw_profile")
    )
    answers = [card._answer for card in cross.cards if hasattr(card, "_answer")]
    lowered = solve(network.with_nodes(head={"R": 87.81 + 54})).pressure["N4"]
    assert lowered < 10  # "no level passes both"
    expected = [130.4, -1.875, 8.3, solved(95, 3).pressure["N4"], lowered]
    assert answers == pytest.approx(expected, rel=0.002)


def test_which_pipes_to_share(cross):
    says(cross, "share pipes with a *small* $|h/Q|$", "those 96 iterations would become 10")
    first, second = cross["LOOPS"]
    outside = {pipe: sign for pipe, sign in (first | second).items() if pipe != "N6-N3"}
    rusted, options = tigzirt().with_pipes(diameter={"N6-N3": 0.015}), {"simultaneous": True}
    assert hardy_cross(rusted, loops=[first, outside], tolerance=0.001, **options).iterations == 10
    # Width alone is not enough, if the wide pipe is long.
    mains, shared, loops = cross["CASES"]["Four mains side by side"]
    wide_and_long = mains.with_pipes(diameter={shared: 0.06}, length={shared: 2000})
    assert not hardy_cross(wide_and_long, loops=loops, max_iterations=300, **options).converged

    says(cross, "the corrections are tiny long before the loops close")
    crawl = cross["race"]("Tigzirt", 15)["Hardy-Cross, in turn"]
    tiny = np.argmax(1000 * crawl.corrections.abs().max(axis=1) < 0.002)  # L/s
    assert crawl.misclosure[tiny] > 0.3


def test_a_guess_too_wild_for_ten_iterations_is_told_so(cross):
    wild = cross["THESIS"].add(100 * pd.Series(cross["LOOPS"][0]), fill_value=0)
    table = wild.astype(str).rename("Flow (L/s)").rename_axis("Pipe").reset_index()
    assert "needs more than ten" in cross.caption("draw_iteration", table=table, iteration=10)[0]
    ended = hardy_cross(tigzirt(), guess=wild / 1000).flow  # "heads for the same flows"
    np.testing.assert_allclose(ended, solve(tigzirt()).flow, atol=1e-8)
