"""Typed loops and guesses, the hand table, and the slips that are diagnosed."""

import numpy as np
import pandas as pd
import pytest

from breaklab import InputError
from breaklab.hydraulics import hardy_cross, textbook_network
from breaklab.tables import correction_slips, hand_table, tigzirt
from breaklab.tables._presenting.hand_tables import hand_figures
from breaklab.tables._reading.typed_loops import typed_guess, typed_loops
from breaklab.tables._reading.typed_networks import typed_network

K = {"AB": 2, "BC": 4, "AD": 3, "DC": 5, "BD": 1}
INFLOW = {"A": 100, "B": -20, "C": -50, "D": -30}
LOOPS = [{"AB": 1, "BD": 1, "AD": -1}, {"BC": 1, "DC": -1, "BD": -1}]
FIVE = textbook_network({name: (*name, k) for name, k in K.items()}, INFLOW, units="L/s")
NUMBERED = textbook_network(
    {"1": (1, 2, 1), "2": (2, 3, 1), "3": (1, 3, 1), "12": (3, 4, 1), "4": (3, 4, 1)}, {1: 5, 4: -5}
)


def five(together=True):
    guess = {"AB": 0.06, "BD": 0.01}
    return hardy_cross(FIVE, loops=LOOPS, guess=guess, simultaneous=together)


@pytest.mark.parametrize(
    "text",
    [
        *("A B D", "A B D A", "ABD", "abda", "A-B-D", "A → B → D", "A -> B -> D", "(A, B, D)"),
        *("A - B - D", "Loop 1: ABDA", "+AB +BD −AD", "AB+BD-AD", "AB BD -AD", "- AD + AB + BD"),
        *("AB, BD, AD", "AB BD DA", "\n\nBD AD AB;"),
    ],
)
def test_a_loop_however_it_is_written(text):
    assert typed_loops(FIVE, text) == LOOPS[:1]


def test_loops_whose_names_could_mislead():
    assert typed_loops(FIVE, "ABCD") == [{"AB": 1, "BC": 1, "DC": -1, "AD": -1}]
    first = [{"N1-N2": 1, "N2-N3": 1, "N6-N3": -1, "N1-N6": -1}]
    for text in ("N1-N2-N3-N6", "N1-N2 N2-N3 N6-N3 N1-N6", "+N1-N2 +N2-N3 -N6-N3 -N1-N6"):
        assert typed_loops(tigzirt(), text) == first
    assert typed_loops(NUMBERED, "1 3 2\n1 2 -3\n3 4\n12 4") == [
        {"3": 1, "2": -1, "1": -1},
        {"1": 1, "2": 1, "3": -1},
        *[{"12": 1, "4": -1}] * 2,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [("ABD\nA C D", "Loop 2: .* from A to C"), ("A X", "“X” is not"), ("+AB +BA", "twice")],
)
def test_a_loop_that_cannot_be_read(text, words):
    with pytest.raises(InputError, match=words):
        typed_loops(FIVE, text)


def test_a_guess_however_it_is_written():
    for text in (
        "AB = 60.5, BD = 10",
        "ab=60,5;DB=−10",
        "AB\t60,5\nBD\t1e1",
        "AB: 60.5 L/s BD 10.",
    ):
        assert typed_guess(FIVE, text) == pytest.approx({"AB": 0.0605, "BD": 0.01})
    assert typed_guess(NUMBERED, "1=3,12=2,5") == {"1": 3, "12": 2.5}
    for text in ("AB = 1,200", "AB = 60 gpm", "XY = 1", "AB = 1, BA = 2", "AB", "AB = 1.2.3"):
        with pytest.raises(InputError):
            typed_guess(FIVE, text)


@pytest.mark.parametrize(
    "curve",
    ["60 - 0,5 Q²", "0 60; 2 58; 4,0 52", "(0, 60), (2, 58), (4, 52)", "0,60; 4,52", "H=60-.5q^2"],
)
def test_a_pumps_curve_however_it_is_written(curve):
    pipes = pd.DataFrame([{"From": "A", "To": "B", "K": "1,5", "Pump": curve}])
    nodes = pd.DataFrame({"Node": ["A", "B"], "Head": ["1 000", "1010"]})
    assert hardy_cross(typed_network(pipes, nodes, "resistance")).flow["A-B"] == pytest.approx(5)


def test_the_table_is_as_on_paper():
    assert hand_table(five(), 1, loop=1).to_numpy().tolist() == [
        ["AB", "2.000", "60.000", "7,200.0", "120.0", "−5.000", "55.000"],
        ["BD", "1.000", "10.000", "100.0", "10.0", "−1.739", "8.261"],
        ["AD", "3.000", "−40.000", "−4,800.0", "120.0", "−5.000", "−45.000"],
        ["Σ loop 1", "", "", "2,500.0", "250.0", "−5.000", ""],
    ]
    assert hand_table(five(together=False), 1, loop=2)["Q (L/s)"][2] == "−5.000"
    with pytest.raises(InputError, match="no loop 3"):
        hand_table(five(), 1, loop=3)


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(
    ("law", "value", "n"), [("darcy-weisbach", 1e-3, 2), ("hazen-williams", 110, 1.852)]
)
def test_the_columns_give_the_correction(law, value, n, together):
    pipes = {name: (*name, 500 * k, 8, value, 2) for name, k in K.items()}
    given = {"head": {"A": 100, "C": 110}, "pumps": {"AB": "70 - 1e-5 Q^2"}}
    net = textbook_network(pipes, {"D": -300}, law=law, units="gpm", **given)
    steps = hardy_cross(net, simultaneous=together, max_iterations=2)
    for loop in (1, 2, 3):
        table = hand_figures(steps, 2, loop)
        rows, q, h = table.iloc[:-1], table["Q (gpm)"].dropna(), table["h (ft)"]
        below = n * (h[q.index] / q).abs().sum() + rows["|dH/dQ|"].sum()
        assert table["ΔQ"].iloc[-1] == pytest.approx(-h[:-1].sum() / below)
        assert list(h[q.index]) == pytest.approx(list(table.K[q.index] * q * q.abs() ** (n - 1)))


def by_hand(flows, ks, n=2):
    q = np.array(flows, dtype=float)
    return -(ks * q * abs(q) ** (n - 1)).sum() / (n * (ks * abs(q) ** (n - 1)).sum())


@pytest.mark.parametrize(
    ("iteration", "loop", "value", "words"),
    [
        (1, 1, 5, "minus sign"),
        (1, 1, -10, "left out the 2"),
        (1, 1, -2500 / (1.85 * 250), "used 1.85"),
        (1, 1, by_hand([60, 10, -40], [2, 1, 3], 1.85), "used 1.85"),
        (1, 1, -0.005, "in m³/s"),
        (1, 1, -12100 / 500, "Keep the signs"),
        (1, 1, -2500 / 20, "every |h/Q| is positive"),
        (1, 2, by_hand([30, -20, 10], [4, 5, 1]), "sign of the shared pipe BD"),
        (1, 2, by_hand([30, -20, -5], [4, 5, 1]), "corrected together"),
        (2, 1, by_hand([55, 5, -45], [2, 1, 3]), "also takes the other loop"),
        (2, 1, by_hand([55, 5 - 1500 / 460, -45], [2, 1, 3]), "opposite sign"),
    ],
)
def test_a_slip_is_named(iteration, loop, value, words):
    _, slips = correction_slips(five(), iteration, loop)
    (why,) = (why for slip, why in slips.items() if slip == pytest.approx(value))
    assert words in why


def test_slips_with_a_pump_and_two_levels():
    given = {"head": {"A": 0, "B": 20}, "pumps": {"P": "60 - 200 Q^2"}}
    steps = hardy_cross(textbook_network({"P": ("A", "B", 300)}, **given), guess={"P": 0.2})
    right, slips = correction_slips(steps, 1, 1)
    named = {round(value, 4): why for value, why in slips.items()}
    assert right == pytest.approx(0.1)
    assert "left out the difference in level" in named[0.2]
    assert "left out the pump's head" in named[-0.16]
    assert "|dH/dQ|" in named[0.1667]
