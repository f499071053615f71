"""Typed loops and guesses, the hand table, and the slips that are diagnosed."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from breaklab import InputError
from breaklab.hydraulics import hardy_cross, solve, textbook_network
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


@pytest.mark.parametrize(
    ("law", "value", "units", "n", "k", "words"),
    [
        ("friction-factor", 0.02, "m3/s", 2, 8 * 20 / (9.81 * np.pi**2 * 0.3**5), "g = 9.81"),
        ("hazen-williams", 120, "m3/s", 1.85, 10670 / (120**1.85 * 0.3**4.87), "10.67"),
        ("hazen-williams", 120, "cfs", 1.85, 4730 / 120**1.85, "4.73"),
        ("manning", 0.012, "cfs", 2, 1000 * (0.048 / (1.49 * np.pi)) ** 2 * 4 ** (4 / 3), "1.49"),
    ],
)
def test_a_books_other_constants_are_right_too(law, value, units, n, k, words):
    pipe = "A", "B", 1000, 12 if units == "cfs" else 300, value
    net = textbook_network({"P": pipe}, law=law, units=units, head={"A": 20, "B": 0})
    guess = 1.002 * solve(net).flow["P"]
    _, slips = correction_slips(hardy_cross(net, loops=[{"P": 1}], guess={"P": guess}), 1, 1)
    q = guess / net.units.flow.size
    theirs = -(k * q**n - 20) / (n * k * q ** (n - 1))
    (why,) = (why for slip, why in slips.items() if slip == pytest.approx(theirs))
    assert why.startswith("Right")
    assert words in why


def test_colebrooks_f_is_right_too():
    pipes = {"P": ("A", "B", 1000, 300, 0.3)}
    net = textbook_network(pipes, law="darcy-weisbach", units="m3/s", head={"A": 7, "B": 0})
    _, slips = correction_slips(hardy_cross(net, loops=[{"P": 1}], guess={"P": 0.1}), 1, 1)
    speed = 0.1 / (np.pi * 0.3**2 / 4)
    viscous = 2.51 * 1.022e-6 / (speed * 0.3)
    f = optimize.brentq(lambda f: f**-0.5 + 2 * np.log10(1e-3 / 3.7 + viscous / f**0.5), 0.01, 1)
    h = f * 1000 / 0.3 * speed**2 / (2 * 9.81456)
    (value,) = (value for value, why in slips.items() if "Colebrook" in why)
    assert value == pytest.approx(-(h - 7) / (2 * h / 0.1), rel=1e-3)


def test_loops_may_be_numbered_and_flows_called_q():
    net = five()._system.network
    plain = typed_loops(net, "ABD\nBCD")
    for text in ("1. ABDA\n2. BCDB", "I: A B D\nII: B C D", "1) A-B-D\n2) B-C-D"):
        assert typed_loops(net, text) == plain
    assert typed_guess(net, "Q_AB = 60, QBD = 10") == typed_guess(net, "AB 60 BD 10")
    named = textbook_network({"Q1": ("A", "B", 1), "1": ("A", "B", 1)}, {"A": 3, "B": -3})
    assert typed_guess(named, "Q1 = 2") == {"Q1": 2}


@pytest.mark.parametrize("curve", ["60 − 2×10^-3 Q²", "60 - 2x10^(-3)Q^2", "0 60, 100 40"])
def test_a_pumps_curve_as_a_book_prints_it(curve):
    pipes = pd.DataFrame([{"Pipe": "P", "From": "S", "To": "T", "K": "0.003", "Pump": curve}])
    nodes = pd.DataFrame({"Node": ["S", "T"], "Head": ["0", "10"]})
    assert solve(typed_network(pipes, nodes, "resistance")).flow["P"] == pytest.approx(100)
