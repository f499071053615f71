"""The network workbench, run in this process."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from grids import fill_grid, grid_in
from lessons import load, page, press

from breaklab.hydraulics import Network, read_inp, solve, write_inp
from breaklab.tables import tigzirt
from breaklab.ui import network_form
from breaklab.ui._kit import entries
from breaklab.ui._kit.uploads_and_downloads import Uploaded
from breaklab.ui._topics.network import form as form_module

SAMPLE = Path(__file__).parents[1] / "released" / "network-problem-1.json"


@pytest.fixture(scope="module")
def form():
    """With no pictures to redraw."""
    return network_form()


def example(form, words):
    form._load(next(typed for title, typed in form._examples.items() if words in title))


def enter(form, **typed):
    for name, text in typed.items():
        entries.enter(form._controls[name], text)


def attach(form, content):
    example(form, "EPANET")
    form._fields["file"]._receive(Uploaded("mine.inp", content))


def test_the_page_shows_tigzirt_as_published_and_diagnoses_a_correction():
    bench = load("workbenches/network")
    problem = bench["problem"]
    check, results = (
        next(card for card in bench.cards if name in getattr(card, "_inputs", ()))
        for name in ("answer", "solution")
    )
    step = next(c for c in bench.cards if getattr(c, "_draw", None) is bench["draw_step"])
    assert all(figure in page(step) for figure in (">0.0357<", ">0.1782<"))
    assert "11.07 m at N4 to 49.90 m at N1" in page(results)
    press(step, "Next")
    assert all(figure in page(step) for figure in (">0.0647<", ">0.0167<"))
    iteration, loop, answer = (setting._widget for setting in check._settings)
    iteration.value, loop.value = "2", "2"
    for typed, words in (("0,0167", "Right"), ("0.0085", "other loop"), ("7", "Compare your")):
        answer.value = typed
        assert words in page(check)
    iteration.value, answer.value = "6", "0"
    assert "m³/s" not in page(check)
    enter(problem, least_pressure="17")
    assert "too low (red) at N4, N5" in page(results)
    example(problem, "Three")
    enter(problem, guess="AJ = 0.1796, JB = 0.041")
    iteration.value, loop.value = "1", "2"
    k = [
        8 * f * L / (9.81 * np.pi**2 * d**5) for f, L, d in ((0.02, 1400, 0.35), (0.021, 2100, 0.3))
    ]
    q = np.array([0.1796, 0.1386])
    answer.value = f"{-(k @ q**2 - 43) / (2 * (k @ q)):.3g}"
    assert "Right, with g = 9.81" in page(check)
    example(problem, "Five")
    assert "iteration 1 begins" in page(step)
    assert "No head or pressure is given" in page(results)
    assert "bl-error" not in "".join(map(page, bench.cards))


def test_every_example_is_solved_and_its_iterations_agree(form):
    for title, typed in form._examples.items():
        form._load(typed)
        assert form.solution.value.converged
        assert not re.search("bl-error|bl-warning", page(form) + page(form.method)), title
        if "EPANET" in title:
            assert "pump Lift, so EPANET solves it" in page(form.method)
        else:
            flow = form.solution.value.flow
            assert (form.steps.value.flow - flow).abs().max() < 1e-3 * flow.max()


def test_loops_that_are_found_run_clockwise_and_paths_downhill(form):
    example(form, "Five")
    enter(form, loops="")
    assert sorted(map(sorted, (loop.items() for loop in form.steps.value.loops))) == [
        [("AB", 1), ("AD", -1), ("BD", 1)],
        [("BC", 1), ("BD", -1), ("DC", -1)],
    ]
    example(form, "Three")
    enter(form, loops="")
    assert (form.steps.value._system.fall > 0).all()


@pytest.mark.parametrize(
    ("label", "rows", "mark"),
    [
        ("Pipes", "AB,A,B,2\nBC,B,C,lots", [2, "K", "'lots' is not a number."]),
        ("Pipes", "AB,A,B,2\nAB,B,C,1", [2, "Pipe", "there is another pipe named AB."]),
        ("Pipes", "AB,A,B,-2", [1, "K", "K must be greater than zero."]),
        ("Pipes", "AB,A,,2", [1, "To", "this cell is empty."]),
        ("Pipes", "AB,A,B,2\nC,B,C,1\nD,C,D,1,5 + Q^2", [3, "Pump"]),
        ("Nodes", "A,100\nb,-100", [2, "Node", "no pipe starts or ends there."]),
        ("Nodes", "A,100\nB,,-100", [2, "Outflow"]),
        ("Nodes", "A,,,,,30", [1, "Elevation"]),
        ("Nodes", "A,,,,9\nB,,5,,3", [2, "Outflow"]),
    ],
)
def test_a_bad_cell_is_marked_and_said_once(form, label, rows, mark):
    example(form, "Five")
    fill_grid(form, label, rows)
    if label == "Pipes":
        fill_grid(form, "Nodes", "A,1\nB,-1")
    assert [each[: len(mark)] for each in grid_in(form, label).marks] == [mark]
    assert "Waiting for the problem" in page(form.method)


def test_what_is_odd_or_unfinished_gets_a_sentence(form):
    example(form, "Five")
    fill_grid(form, "Pipes", "AB,A,B,2\nBC,B,C,4\nAD,A,D,3\nBD,B,<b>d,1")
    assert "dead end &lt;b&gt;d" in page(form)
    assert "no loop" in page(form.method)
    example(form, "known pressure")
    enter(form, guess="AB = 1000, AF = 700")
    assert "A (+100 gpm)" in page(form.method)
    example(form, "Five")
    fill_grid(form, "Pipes", "0,A,B,900\n1,A,B,1\n2,A,B,1\n3,A,B,1")
    fill_grid(form, "Nodes", "A,4\nB,-4")
    enter(form, loops="+1 -0; +2 -0; +3 -0", guess="0 = 4, 1 = 0, 2 = 0")
    assert "have not closed after" in page(form.method)
    example(form, "Five")
    enter(form, guess="AB = 60, AD = 40.4, BD = 10")
    assert "the flow in AB was changed" in page(form.method)
    enter(form, guess="AB = 1e200")
    assert "far greater than any flow" in page(form.method)
    for only_node in ("A,,,100", "A,,,,100"):  # an elevation, and a lone reservoir
        fill_grid(form, "Nodes", only_node)
        assert "Nothing flows" in page(form)
    example(form, "Five")
    enter(form, loops="")
    assert all(way in page(form.method) for way in ("A → B → D → A", "B → C → D → B"))
    form._load(form._blank)
    assert "Type or paste the pipes" in page(form)


def test_the_workbook_and_the_file_for_epanet(form):
    example(form, "Five")
    book = pd.read_excel(io.BytesIO(form.files._workbook()[1]), sheet_name=None)
    assert book["links"].Flow.round(3).tolist() == [54.908, 26.549, 45.092, 23.451, 8.359]
    sums = book["iterations"].query("Iteration == 1 and K.isna()")
    assert sums["ΔQ"].round(3).tolist() == [-5, -3.261]
    assert "no law with a fixed K" in page(form.files)
    example(form, "known pressure")
    theirs = solve(read_inp(form.files._inp()[1]), "epanet")
    assert theirs.head.to_dict() == pytest.approx(form.solution.value.head.to_dict(), abs=1e-3)


def test_a_file_is_stepped_in_its_own_kind_of_units(form):
    attach(form, write_inp(tigzirt()).replace(b"LPS", b"GPM").replace(b"H-W", b"D-W"))
    assert form.network.value.units.pressure.name == "psi"
    assert form.steps.value.converged
    attach(form, b"not a network")
    assert "mine.inp is not an EPANET input file" in page(form)


def test_a_large_file_is_solved_in_the_background_and_not_stepped(form, monkeypatch):
    monkeypatch.setattr(form_module, "_AT_ONCE", 2000)
    nodes = {"id": ["R", "A"], "head": [50, None], "demand": [0, 0.121]}
    pipes = {"start": "R", "end": "A", "length": [100] * 121, "diameter": 0.1, "roughness": 120}
    attach(form, write_inp(Network(nodes, pipes)))
    form._long._thread.join()
    assert form.solution.value.flow.tolist() == pytest.approx([0.001] * 121)
    assert "up to 120 pipes, and this network has 121" in page(form.method)


def test_a_problem_of_format_1_opens_and_saves_whole(form):
    form._open(Uploaded(SAMPLE.name, SAMPLE.read_bytes()))
    # By hand: path 2 has Σh = 3.24 ft, Σ|h/Q| = 12.06 and |dH/dQ| = 16.
    first = form.steps.value.corrections.loc[1, 2] / form.network.value.units.flow.size
    assert first == pytest.approx(-3.24 / (2 * 12.06 + 16), rel=1e-3)
    stored, again = (json.loads(text)["entries"] for text in (SAMPLE.read_bytes(), form._file()[1]))
    assert stored.items() <= again.items()
