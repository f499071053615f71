"""No confident wrong answer from a network: small cases, and others of their kinds."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from networks import epanet, random_file

from breaklab import InputError
from breaklab.cli import main
from breaklab.hydraulics import (
    Network,
    _batch_balancing,
    _loops,
    hardy_cross,
    hazen_williams_loss,
    read_inp,
    solve,
    solve_many,
)
from breaklab.hydraulics._loops import LoopSystem
from breaklab.renewal import close_each_pipe
from breaklab.tables import tigzirt

CASES = Path(__file__).parents[1] / "cases" / "networks"


def case(name, *changes):
    text = (CASES / f"{name}.inp").read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return read_inp(text.encode(), name)


def said(solution):
    return " ".join(solution.warnings)


@pytest.mark.parametrize(
    ("name", "node", "head", "warning"),
    [
        ("empty_sump", "Out", 73.00, r"pump P \(tank Sump is empty\)"),
        ("emitter_backflow", "A", 52.66, "emitter at Hill, so EPANET has it feed water"),
        ("pump_beyond_curve", "A", 37.50, "Pump P carries more than the greatest flow"),
        ("placeholder_pipe", "B", 53.35, "^$"),
        ("old_pump_line", "B", 60.09, "has pump P.$"),
        ("pda_cut_off", "A", 59.58, "Cut off from every source.*: B"),
        ("small_tower", "Town", 56.86, r"pipe riser \(tank Tower is full\)"),
    ],
)
def test_each_case_alone_and_as_a_draw(name, node, head, warning):
    network = case(name)
    one, many = solve(network), solve_many(network, [[1.0], [1.0]])
    assert one.head[node] == pytest.approx(head, abs=0.006)
    np.testing.assert_allclose(many.head[1], one.head[network.junctions.index], atol=1e-3)
    assert re.search(warning, said(one))
    assert re.search(warning, said(many))


@pytest.mark.parametrize(
    "changes",
    [
        (),
        ("[END]", "[CONTROLS]\nLINK P OPEN IF NODE Tower BELOW 5"),
        ("HEAD c", "HEAD c PATTERN on", "[END]", "[PATTERNS]\non 1 1"),
        ("HEAD c", "POWER 5"),
    ],
)
def test_a_pump_on_an_empty_tank_delivers_nothing(changes):
    solution = solve(case("empty_sump", *changes))
    assert solution.flow[["P", "rising"]].tolist() == pytest.approx([0, 0], abs=1e-6)
    assert solution.head["Out"] == pytest.approx(73, abs=1e-3)


def test_an_empty_tank_feeds_no_town():
    network = case("small_tower", "50 2 0", "50 0 0", "1000 150 120", "1000 150 120 0 CLOSED")
    with pytest.raises(InputError, match=r"Town: cut off.*riser \(tank Tower is empty\)"):
        solve(network)
    assert not solve_many(network).converged.any()


@pytest.mark.parametrize("valve", ["PSV 47", "FCV 15"])
def test_a_valve_that_cannot_pass_the_demand_gives_no_heads(valve, write, capsys):
    network = case("psv_unreachable", "PSV 47", valve)
    solution = solve(network)
    assert not solution.converged
    assert "Valve v " in said(solution)
    assert solution.head.isna().all()
    many = solve_many(network, [[0.5], [1.0]])
    assert many.converged.tolist() == [True, False]
    assert many.head[0, 0] == pytest.approx(150 - hazen_williams_loss(0.01, 1500, 0.2, 110), 1e-5)
    assert main(["solve", str(CASES / "psv_unreachable.inp")]) == 1
    assert "Valve v " in capsys.readouterr().err


def test_an_emitter_that_may_not_flow_backwards():
    solution = solve(case("emitter_backflow", "[END]", "BACKFLOW ALLOWED NO"))
    assert solution.head["A"] == pytest.approx(40.34, abs=0.006)
    assert "feed water" not in said(solution)


@pytest.mark.parametrize(
    ("units", "power", "watts"), [("LPS", 5, 5000), ("CMH", 2, 2000), ("GPM", 1, 745.7)]
)
def test_a_pump_delivers_its_power(units, power, watts):
    solution = solve(case("old_pump_line", "R A 5", f"R A POWER {power}", "LPS", units))
    lift = solution.head["A"] - solution.head["R"]
    assert 9810 * solution.flow["P"] * lift == pytest.approx(watts, rel=2e-3)


@pytest.mark.parametrize("method", [solve, hardy_cross, lambda n: solve(n, "epanet")])
@pytest.mark.parametrize("formula", ["D-W", "H-W"])
def test_an_open_placeholder_carries_nothing_and_gets_a_warning(method, formula):
    changes = ("D-W", formula, *(" 0.1\n", " 120\n") * (formula == "H-W"))
    network = case("placeholder_pipe", "CLOSED", "OPEN", *changes)
    solution, shut = method(network), solve(case("placeholder_pipe", *changes))
    assert solution.head["B"] == pytest.approx(shut.head["B"], abs=1e-3)
    assert "Pipe future is under 3 mm" in said(solution)
    many = solve_many(network.with_pipes(length={"p1": 500}), [[1.0], [1.1]])
    assert many.head[0, 1] == pytest.approx(shut.head["B"], abs=1e-3)
    assert "Pipe future" in said(many)


def test_pressures_that_no_main_could_have():
    assert "at N4 is below a vacuum" in said(
        solve(tigzirt().with_nodes(elevation={"N4": 160}, demand={"N4": 0}))
    )
    assert "over 1,000 m at A" in said(solve(case("old_pump_line", "R A 5", "R A 500")))


def test_draws_with_a_negative_pressure_are_counted():
    many = solve_many(tigzirt(), [[1], [1.5], [2]])
    assert re.search(r"negative at .*N4.*\(2 of 3 draws", said(many))


@pytest.mark.parametrize("solver", [solve, hardy_cross])
@pytest.mark.parametrize(
    ("part", "words"), [("flow", r"differ at .*N2 \("), ("head", "flow in pipe N1-N2, N2-N3")]
)
def test_a_solver_is_not_taken_at_its_word(monkeypatch, solver, part, words):
    honest = LoopSystem.state

    def lying(system, *arguments):
        state = honest(system, *arguments)
        values = getattr(state, part).copy()
        values[2] *= 1.01
        return replace(state, **{part: values})

    monkeypatch.setattr(LoopSystem, "state", lying)
    solution = solver(tigzirt())
    assert not solution.converged
    assert re.search(words, said(solution))


def test_nor_are_the_many(monkeypatch):
    monkeypatch.setattr(_batch_balancing, "_TOLERANCE", 5.0)
    factors = np.random.default_rng(0).lognormal(0, 0.5, (50, 6))
    network, many = tigzirt(), solve_many(tigzirt(), factors)
    for draw in range(0, 50, 10):
        one = solve(network.with_nodes(demand=network.junctions.demand * factors[draw]))
        np.testing.assert_allclose(many.head[draw], one.head.iloc[1:], atol=0.05)
    monkeypatch.setattr(
        _batch_balancing, "newton", lambda system, losses, flow: (flow, [0.0], True)
    )
    assert not solve_many(network, factors).converged.any()


def test_hardy_cross_may_be_asked_for_less():
    assert hardy_cross(tigzirt(), tolerance=2).converged


@pytest.mark.parametrize("seed", [*range(24), 55, 93, 103, 811])
def test_random_files_balance_or_say_that_they_do_not(seed, epanet_22):
    network, peer = read_inp(random_file(seed)), epanet(random_file(seed))
    solution = solve(network, allow_cut_off=True)
    if peer.code == 0 and peer.head.abs().max() < 1000:
        np.testing.assert_allclose(solution.head.dropna(), peer.head[solution.head.notna()], 1e-4)
        assert solution.converged
    if not solution.converged:
        assert re.search(r"Valve L\d", said(solution))
        return
    links, flow, nodes = network.links, solution.flow, network.nodes
    net = flow.groupby(links.end).sum().sub(flow.groupby(links.start).sum(), fill_value=0)
    assert solution.head.abs().max() < 1000
    assert net["T"] > -1e-6 or nodes["head"]["T"] > nodes.elevation["T"] + 1e-6
    if not re.search("emitter|pressure-driven", " ".join(network.epanet_only)):
        fed = network.junctions.index.difference(solution.cut_off)
        np.testing.assert_allclose(net[fed], nodes.demand[fed], atol=2e-6)


def test_each_of_epanets_warnings_is_passed_on(epanet_22):
    kinds = set()
    for seed in range(200, 500):
        peer = epanet(random_file(seed))
        found = [re.search(r"(Pump|FCV) (L\d+) (\w+)", line) for line in peer.warnings]
        news = {match.group(1, 3): match[2] for match in found if match}
        if news.keys() - kinds and peer.code in (4, 5):
            ours = said(solve(read_inp(random_file(seed)), allow_cut_off=True))
            for name in news.values():
                assert re.search(rf"(Pump|Valve|shut:.* pump) (L\d+, )*{name}\b", ours)
            kinds |= news.keys()
    assert kinds == {("Pump", "closed"), ("Pump", "open"), ("FCV", "open")}


@pytest.mark.parametrize("method", ["auto", "hardy-cross", "epanet"])
def test_the_command_solves_round_a_cut_off_junction(write, capsys, method):
    path = str(write("n.inp", (CASES / "pda_cut_off.inp").read_text().replace("PDA", "DDA")))
    assert main(["solve", path, "--method", method]) == 2
    assert re.search("B: cut off.*pipe p2.*--allow-cut-off", capsys.readouterr().err)
    assert main(["solve", path, "--method", method, "--allow-cut-off", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["cut_off"], result["head_m"]["B"]) == (["B"], None)
    assert result["head_m"]["A"] == pytest.approx(59.58, abs=0.006)
    many = solve_many(read_inp(path), allow_cut_off=True)
    np.testing.assert_allclose(many.head, [[59.575, np.nan]], atol=1e-3)


@pytest.mark.parametrize("model", ["PDA", "DDA"])
def test_no_closure_is_blamed_for_what_was_cut_off_already(model):
    closures = close_each_pipe(case("pda_cut_off", "PDA", model))
    assert closures.lost().total.to_dict() == pytest.approx({"p1": 0.005, "p2": 0})
    assert re.match("With no pipe shut: Cut off.*: B", closures._warnings(20)[0])


def test_a_network_too_large_for_loops_goes_to_epanet(monkeypatch):
    size = 3500  # in a row, so that the routes to its nodes hold six million pipes
    nodes = {"head": [90, *[None] * size], "demand": [*[0] * size, 0.01]}
    pipes = pd.DataFrame({"start": range(size), "end": range(1, size + 1)})
    chain = Network(nodes, pipes.assign(length=2, diameter=0.2, roughness=120))
    solution = solve(chain)
    assert "because it is so large" in said(solution)
    loss = hazen_williams_loss(0.01, 2 * size, 0.2, 120)
    assert solution.head.iloc[-1] == pytest.approx(90 - loss, abs=1e-3)
    monkeypatch.setattr(_loops, "_MOST_PIPES", 5)
    assert solve_many(tigzirt()).solver == "epanet"
    with pytest.raises(InputError, match="too large to solve loop by loop"):
        hardy_cross(tigzirt())


TOWER = """[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 60\n[TANKS]\nT 50 2 0 4 10 0
[PIPES]\np1 R A 100 150 120\np2 A T 100 150 120\n[OPTIONS]\nUNITS LPS\n"""


def test_a_tank_that_is_filled_by_a_change_takes_no_more():
    filled = read_inp(TOWER.encode()).with_nodes(head={"T": 54})
    alone = 60 - hazen_williams_loss(0.001, 100, 0.15, 120)
    assert solve(filled).head["A"] == pytest.approx(alone, abs=1e-3)
    assert "tank T is full" in said(solve(filled))
    assert solve_many(filled, demand_factor=[[1]]).head[0, 0] == pytest.approx(alone, abs=1e-3)


def test_a_level_that_a_tank_cannot_hold_is_named():
    raised = read_inp(TOWER.encode()).with_nodes(head={"T": 58})
    for result in solve(raised), solve_many(raised, demand_factor=[[1]]):
        assert "Tank T cannot hold the level" in said(result)


def test_an_island_that_is_traced_is_left_out_like_any_other():
    island = "[JUNCTIONS]\nX 0 1\nY 0 1\n[PIPES]\np3 X Y 10 100 100\n[OPTIONS]\nQUALITY TRACE X\n"
    result = solve(read_inp((TOWER + island).encode()), "epanet", allow_cut_off=True)
    assert result.converged
    assert result.cut_off == ("X", "Y")


def test_a_pump_with_no_demand_is_not_called_shut():
    text = "[JUNCTIONS]\nA 0 0\nB 0 0\n[RESERVOIRS]\nR 10\n[PUMPS]\nP R A HEAD c\n"
    text += "[PIPES]\np A B 100 100 100\n[CURVES]\nc 10 30\n[OPTIONS]\nUNITS LPS\n"
    result = solve(read_inp(text.encode()))
    assert result.head["B"] == pytest.approx(10 + 30 * 4 / 3, abs=0.01)
    assert "is shut" not in said(result)


def test_pressure_driven_demand_says_how_much_is_drawn():
    hill = "DEMAND MODEL PDA\nREQUIRED PRESSURE 20\n[JUNCTIONS]\nHill 62 3\n"
    result = solve(read_inp(f"{TOWER}{hill}[PIPES]\np3 A Hill 10 100 100\n".encode()))
    assert "Of a demand of 4 L/s, 1 L/s is drawn" in said(result)
    assert "in reality less water" not in said(result)


def test_a_reader_that_stops_early_gets_no_traceback():
    command = [sys.executable, "-m", "breaklab", "solve", CASES / "small_tower.inp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
