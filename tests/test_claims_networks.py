"""What lessons 07 and 08 state in words, and what they say to a learner's own numbers."""

import re

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import load, numbers, page, parts, press

from breaklab.hydraulics import hardy_cross, read_inp, solve, write_inp
from breaklab.tables import tigzirt
from breaklab.ui._transfer import Uploaded


@pytest.fixture
def cross():
    lesson = load("07-hardy-cross")
    yield lesson
    for card in lesson.cards:
        if getattr(card, "_settings", None):
            press(card, "Reset")


def card_with(lesson, words):
    return next(
        c
        for c in lesson.cards
        if any(words in w.description for w in parts(c, widgets.ValueWidget))
    )


def retype(box, *changes):
    text = box.value
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    box.value = text


def test_lesson_07_one_loop_and_the_design(cross):
    exact = 10 / (1 + 3 ** (-1 / 1.852))
    assert cross["flow"][0] == pytest.approx(exact, abs=1e-3)
    assert f"About {exact:.1f} L/s" in cross.text
    assert "Balanced" in cross.caption("draw_one_loop", upper=5, diameter=125)
    streets = tigzirt().pipes.drop("R-N1")
    assert streets.length.sum() == 808
    shares = 60 * 8 * 150 * 3 / 86_400 * streets.groupby("end").length.sum() / 808
    np.testing.assert_allclose(1000 * tigzirt().nodes.demand[shares.index], shares, atol=1e-5)


def test_lesson_07_the_iterations(cross):
    table = cross["typed_guess"].value
    plain, fitted = cross["balance"](table), cross["balance"](table, fittings=True)
    first, second = plain.sums.abs().to_numpy()[:2]
    assert f"only {first[0]:.1f} m from closing, and loop 2 is {first[1]:.1f} m" in cross.text
    assert second[0] > first[0]
    np.testing.assert_allclose(fitted.corrections, plain.corrections)
    usual, narrow = (numbers(cross.caption("draw_race", diameter=d))[1:] for d in (40, 15))
    assert usual[0] / usual[1] == pytest.approx(2, abs=0.3)  # "about twice as quick"
    assert narrow[0] > 90 > narrow[1] > 25 > 6 > narrow[2]
    for diameter, settles in ((40, False), (50, False), (55, True)):
        together, in_turn, newton = cross["race"]("Four mains side by side", diameter).values()
        assert (min(together.misclosure) < 0.001, in_turn.converged) == (settles, True)
        assert newton.iterations < 8
    assert "56.2 m at N1" in cross.caption("draw_profile", demand=0.1)[0]
    fast = re.findall(r"[-+]\d+", cross.caption("draw_friction").replace("−", "-"))[-1]
    assert int(fast) < -15  # "will understate the loss during a fire"


def test_lesson_07_a_guess_is_checked_and_then_used(cross):
    guess, steps = card_with(cross, "Your first guess"), card_with(cross, "Correct the loops")
    box = parts(guess, widgets.Textarea)[0]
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
def test_lesson_07_a_correction_is_diagnosed(cross, iteration, loop, typed, words):
    card = card_with(cross, "Your ΔQ")
    for widget, value in zip(card._settings, (iteration, loop, typed), strict=True):
        widget._widget.value = value
    assert words in page(card)


def test_lesson_07_your_own_network(cross):
    card = card_with(cross, "Roughness is")
    nodes, pipes = parts(card, widgets.Textarea)
    nodes.value += "\n<b>é\t120\t\t140"
    assert "cut off" not in page(card)
    pipes.value += "\nP9; <b>é; N4; 100; 40,5; 120"
    assert "Loops and paths: 3" in page(card)
    assert "<b>é" not in page(card)
    retype(pipes, "N4; 100", "N9; 100")
    assert "Pipe P9 ends at node N9" in page(card)
    nodes.value = "Node, Ground (m), Demand (L/s), Water level (m)\nR, 40,, 50\nA, 0, 4"
    pipes.value = "a, R, A, 100, 50, 120\nb, A, R, 100, 50, 120"
    assert ">-2<" in page(card)
    upload = next(c for c in cross.cards if "file" in getattr(c, "_inputs", {}))
    upload._inputs["file"]._publish(Uploaded("t.inp", write_inp(tigzirt())))
    assert "11.07" in page(upload)
    assert hardy_cross(read_inp(write_inp(tigzirt()))).converged


EXACT = {
    ("G2", "demand"): [0.2507, 0.3684, 0.4114, 0.4333, 0.4465],
    ("G2", "roughness"): [0.2578, 0.3725, 0.4142, 0.4354, 0.4483],
    ("G2", "both"): [0.3201, 0.4076, 0.4381, 0.4535, 0.4628],
    ("G1", "both"): [0, 0.00008, 0.0058, 0.0293, 0.0652],
    ("G3", "demand"): [0, 0, 0, 0.0003, 0.0027],
    ("G4", "demand"): [0.0138, 0.1353, 0.2314, 0.2909, 0.3297],
}


@pytest.mark.parametrize(("state", "random"), EXACT)
def test_lesson_08_exact_and_simulated(state, random):
    lesson = load("08-monte-carlo")
    for cv, pf in zip((5, 10, 15, 20, 25), EXACT[state, random], strict=True):
        assert lesson["exact"](state, cv, random) == pytest.approx(pf, abs=1e-4)
        error = 3.5 * np.sqrt(max(pf, 1e-4) * (1 - pf) / 30_000)
        assert lesson["simulated_pf"](cv, random)[state] == pytest.approx(pf, abs=error)


def test_lesson_08_the_figures_in_the_prose():
    lesson = load("08-monte-carlo")
    exact, k = lesson["exact"], lesson["k_n4"]
    for words in (
        f"loses {lesson['LOSS_TO_N4']:.2f} m",
        f"= {k:.3f}$$",
        f"Just {100 * k - 100:.1f} %",
    ):
        assert words in lesson.text
    assert "0 of 1,000" in lesson.caption("draw_convergence", draws=1000)
    assert all(
        "is met" in lesson.caption("draw_convergence", draws=30_000, seed=s) for s in (1, 16)
    )
    tails = {
        rise: {n: law(1, 0.15).sf(k * (1 + rise / 18) ** 0.54) for n, law in lesson["LAWS"].items()}
        for rise in (0, 15)
    }
    assert [*tails[0].values()] == pytest.approx([0.4] * 6, abs=0.05)
    assert tails[15]["lognormal"] > 100 * tails[15]["Weibull"]
    assert tails[15]["uniform"] == tails[15]["triangular"] == 0
    slow = [lesson["failures"]("G4", 10, rho, 5).any(axis=1).mean() for rho in (0.99, 0)]
    assert slow[1] / slow[0] == pytest.approx(2, abs=0.3)  # "doubles it"
    as_one, apart = (lesson["failures"]("G2", 10, rho, 5) for rho in (0.99, 0))
    assert as_one.any(axis=1).mean() == pytest.approx(exact("G2", 10, rise=5), abs=0.006)
    assert apart.any(axis=1).mean() < as_one.any(axis=1).mean() / 5
    assert (as_one.mean().idxmax(), lesson["failures"]("G1", 10, 0, 5).mean().idxmax()) == (
        "N4",
        "N1",
    )


def test_lesson_08_the_design_and_the_four_recalculations():
    lesson, pipes = load("08-monte-carlo"), tigzirt().pipes.index
    exact, rises = lesson["exact"], lesson["RISES"]
    assert exact("G2", 5, rise=7.48) == pytest.approx(0.001, rel=0.01)
    assert exact("G1", 5, rise=7.48) > 0.998
    for pair in {frozenset([a, b]) for a in pipes for b in pipes}:
        for extra in (10, 20, 30):
            network = lesson["widened"](pair, extra)
            worse = np.maximum(*(exact(g, 5, network=network, rise=rises) for g in ("G1", "G2")))
            if worse.min() <= 0.001:
                wide = (exact(g, 10, network=network, rise=rises) for g in ("G1", "G2"))
                assert np.maximum(*wide).min() > 0.001  # "At 10 %, no two pipes are enough"
                assert len(pair) == 2  # "No single pipe is enough"
                assert exact("G4", 5, network=network) > 0.001  # "None ... meets all four"
    assert "are met" in lesson.caption("draw_design", first="R-N1", second="N6-N3", extra=10)
    chosen = lesson["widened"](frozenset(["R-N1", "N6-N3"]), 10)
    assert max(exact(g, 5, network=chosen, rise=-0.4) for g in ("G1", "G2")) < 0.001
    assert "under 0.00368" in lesson.caption("draw_convergence", draws=1000)  # 3.7/N
    head = solve(tigzirt()).head
    fall = head[tigzirt().pipes.start].to_numpy() - head[tigzirt().pipes.end].to_numpy()
    assert set(pipes[np.argsort(fall)[-3:]]) == {"R-N1", "N6-N3", "N5-N4"}
    answers = [card._answer for card in lesson.cards if hasattr(card, "_answer")]
    assert answers[:4] == pytest.approx([8.53, 0.435, EXACT["G4", "demand"][-1], 0.179], abs=0.001)
    assert lesson["stats"].norm.cdf(lesson["z_looser"]) == pytest.approx(0.1253, abs=0.002)
    skew = {name: law(2.5, 0.375).stats("s") for name, law in lesson["LAWS"].items()}
    assert skew["Weibull"] < 0 < min(skew["lognormal"], skew["beta"])
    # 5 m lower, even still water is under the limit, however wide the spread.
    assert exact("G1", 25, rise=-5) == (lesson["simulate"](25).G1 + 5 <= 0).sum() == 0


def test_lesson_07_the_crawl(cross):
    assert "together: 96. Hardy-Cross, in turn: 30." in cross.caption("draw_race", diameter=15)
    assert "takes 30 iterations, and *together* zigzags its way there in 96" in cross.text
