import io
import re
from math import inf
from types import SimpleNamespace

import ipywidgets as widgets
import pandas as pd
import pytest
from lessons import page, parts, press
from scipy import stats

from breaklab.hydraulics import Network, read_inp, textbook_network
from breaklab.hydraulics._monte_carlo.scatter import Scatter
from breaklab.hydraulics._monte_carlo.simulation import simulate
from breaklab.hydraulics._monte_carlo.study import Study
from breaklab.tables import tigzirt
from breaklab.tables._presenting.network_risk_notes import warnings
from breaklab.tables._presenting.network_risks import pf_words
from breaklab.ui import network_monte_carlo, number
from breaklab.ui._kit.controls import Feed
from breaklab.ui._kit.problem_form import ProblemForm
from breaklab.ui._kit.uploads_and_downloads import Uploaded
from breaklab.ui._topics.network import monte_carlo_card
from breaklab.ui._topics.network.monte_carlo_settings import monte_carlo_settings


def given(value):
    feed = Feed("")
    feed._publish(value)
    return feed


def limits(pressure=(10, 54), velocity=(0.5, 1.5)):
    return given(SimpleNamespace(pressure=pressure, velocity=velocity))


def field(card, label):
    return next(w for w in parts(card, widgets.ValueWidget) if w.description == label)


def workbook(card):
    return pd.read_excel(io.BytesIO(card._workbook()[1]), sheet_name=None)


def run(card):
    press(card, "Run")
    card._draws._thread.join()


def row_of_houses(count):
    nodes = {"id": range(count + 1), "head": [50, *[None] * count], "demand": [0, *[1e-4] * count]}
    ends = {"start": range(count), "end": range(1, count + 1)}
    return Network(nodes, ends | {"length": 10, "diameter": 0.1, "roughness": 100})


def test_a_first_look_then_a_run_and_its_workbook():
    card = network_monte_carlo(given(tigzirt()), limits())
    assert "A first look" in page(card)
    assert "From 2,000 draws" in page(card)
    assert "broken at node N1, where no water is drawn" in page(card)
    field(card, "Number of draws").value = "4000"
    run(card)
    sheets = workbook(card)
    pf = sheets["Pf"].set_index(["When", "Failure"])
    low = pf.loc["At the peak", "G2: pressure under 10 m"]
    exact = stats.binomtest(int(low["Failed draws"]), 4000).proportion_ci()
    assert low.iloc[-2:].tolist() == pytest.approx(list(exact))
    assert exact.low < 0.4076 < exact.high
    never = pf.loc["At night", "G1: pressure over 54 m"]
    assert pd.isna(never["Pf"])
    assert never.iloc[-1] == pytest.approx(1 - 0.025 ** (1 / 4000))
    assert "<td>under 0.000922</td>" in page(card)
    by_node = sheets["Pf by node"].set_index(["When", "Failure", "Node"])
    assert by_node.loc[("At the peak", "G2: pressure under 10 m", "N4"), "Pf"] == low["Pf"]
    settings = sheets["Settings"].set_index("Setting").Value
    assert settings["Demand"] == "normal, Cv = 10 %, one value for all"
    field(card, "Check pressure at").value = "Every junction"
    assert "<td>G1: pressure over 54 m</td><td>over 0.9982</td>" in page(card)


def test_results_are_in_the_problem_s_units_and_names_stay_text():
    pipes = {"=1+1": ("R", "<b>", 1e-4, 6)}
    network = textbook_network(pipes, {"<b>": -500}, head={"R": 125}, elevation=0, units="gpm")
    psi = network.units.pressure.size
    card = network_monte_carlo(given(network), limits((40 * psi, inf), (-inf, inf)))
    field(card, "Law of roughness").value = "Fixed"
    sheets = workbook(card)
    # 125 ft, less 25 ft × (1 + Cv²) on average, at 62.4 / 144 psi to the foot.
    assert sheets["Pressures"]["Mean pressure (psi)"][0] == pytest.approx(43.225, abs=0.15)
    assert sheets["Flows"].loc[0, ["Pipe", "SD (gpm)"]].tolist() == [
        "=1+1",
        pytest.approx(50, rel=0.05),
    ]
    assert "G2: pressure under 40 psi" in page(card)
    assert "is 500 gpm" in page(card)
    assert "<td>&lt;b&gt;</td>" in page(card.by_place())


def test_with_no_head_it_says_so_and_shows_the_flows():
    network = textbook_network({"1": ("A", "B", 1), "2": ("A", "B", 4)}, {"A": 30, "B": -30})
    card = network_monte_carlo(given(network), limits())
    assert "pressures are not defined" in page(card)
    assert "velocities are not" in page(card)
    places = card.by_place()
    field(places, "When").value = "At night"
    assert "<img" in page(places)
    assert "<th class=bl-number>Mean flow</th>" in page(places)
    assert "There is no Pf to follow" in page(card.convergence())
    assert list(workbook(card)) == ["Flows", "Settings"]


def test_two_reservoirs_and_a_pump_have_no_junction():
    pipes, heads = {"P": ("Low", "High", 2)}, {"Low": 0, "High": 10}
    network = textbook_network(pipes, head=heads, pumps={"P": "22 - Q^2"})
    card = network_monte_carlo(given(network), limits())
    assert "Every head is given" in page(card)
    assert workbook(card)["Flows"]["Mean flow"][0] == pytest.approx(2, abs=0.01)


def test_a_file_s_patterns_fill_the_empty_boxes():
    text = (
        "[JUNCTIONS]\nA 0 4 p\n[RESERVOIRS]\nR 40\n[PIPES]\nP R A 10 99 99\n[PATTERNS]\np .5 2 .1"
    )
    network = read_inp(f"{text}\n[OPTIONS]\nUNITS LPS".encode())
    card = network_monte_carlo(given(network), limits())
    assert field(card, "Demand factor at the peak").placeholder == "4, from its patterns"
    assert "time zero is 2 L/s. The draws have a mean of 8 L/s at the peak" in page(card)
    field(card, "Demand factor at night").value = "0,5"
    assert "1 L/s at night" in page(card)


def test_a_larger_network_waits_for_run_and_too_much_is_refused():
    network = given(tigzirt())
    card = network_monte_carlo(network, limits())
    network._publish(row_of_houses(100))
    assert "nothing runs until" in page(card)
    assert "<table" not in page(card)
    field(card, "Number of draws").value = "200001"
    assert "can have up to 200,000 draws" in page(card)
    field(card, "Number of draws").value = "50"
    run(card)
    assert "From 50 draws" in page(card)
    network._publish(row_of_houses(5001))
    assert "up to 5,000 pipes" in page(card)
    assert "<table" not in page(card)


def test_the_settings_are_saved_with_the_problem_and_loaded_in_one_simulation(monkeypatch):
    def opened():
        form = ProblemForm("t", {"x": number("x")}, {"One": {}}, later=monte_carlo_settings())
        return form, network_monte_carlo(form.map(lambda _: tigzirt()), limits(), saved_with=form)

    (first, card), (second, other) = opened(), opened()
    field(card, "Law of demand").value = "Weibull"
    field(card, "Seed").value = "7"
    studies = []
    monkeypatch.setattr(monte_carlo_card, "simulate", lambda s: studies.append(s) or simulate(s))
    second._open(Uploaded(*first._file()))
    assert [(study.demand.law, study.seed) for study in studies] == [("Weibull", 7)]
    assert workbook(other)["Pf"].equals(workbook(card)["Pf"])


def test_what_pf_does_not_show_is_said():
    pipes, flows = {"P": ("A", "B", 1)}, {"A": 2, "B": -2}
    network = textbook_network(pipes, flows, pressure={"B": 5}, elevation=0)
    study = Study(network, Scatter("normal", 1), limits={"G2": 10}, draws=50)
    said = " ".join(warnings(next(simulate(study))))
    assert "The pressure given at B breaks a limit" in said
    assert re.search(r"In \d+ of 50 draws, a demand came out negative", said)
    network = textbook_network(pipes, head={"A": 0, "B": 30}, pumps={"P": "22 - Q^2"})
    said = " ".join(warnings(next(simulate(Study(network, draws=3)))))
    assert "At the peak, 3 of 3 draws have no solution" in said
    assert "Nothing is random" in said


def test_a_pf_near_one_is_not_rounded_to_it():
    assert pf_words(0.99998, 0.9999, 0.999998) == "0.99998 (0.9999 to 0.999998)"


def test_a_limit_that_no_node_counts_for_is_explained_and_nothing_stale_is_saved():
    network = given(tigzirt().with_nodes(demand=0))
    card = network_monte_carlo(network, limits(velocity=(0, float("inf"))))
    assert "For a Pf, check every junction" in page(card)
    assert "bl-hidden" not in card._save._dom_classes
    network._publish(row_of_houses(60))
    assert "bl-hidden" in card._save._dom_classes
