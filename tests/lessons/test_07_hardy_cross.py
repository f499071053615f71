"""What lesson 7 states in words. Each test quotes the words."""

import re

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import load, numbers, page, parts, press

from breaklab.hydraulics import hardy_cross, read_inp, write_inp
from breaklab.tables import tigzirt
from breaklab.ui._kit.uploads_and_downloads import Uploaded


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
        if any(words in w.description for w in parts(c, widgets.ValueWidget))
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


def test_a_guess_is_checked_and_then_used(cross):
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
def test_a_correction_is_diagnosed(cross, iteration, loop, typed, words):
    card = card_with(cross, "Your ΔQ")
    for widget, value in zip(card._settings, (iteration, loop, typed), strict=True):
        widget._widget.value = value
    assert words in page(card)


def test_your_own_network(cross):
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


def test_the_crawl(cross):
    assert "together: 96. Hardy-Cross, in turn: 30." in cross.caption("draw_race", diameter=15)
    assert "takes 30 iterations, and *together* zigzags its way there in 96" in cross.text
