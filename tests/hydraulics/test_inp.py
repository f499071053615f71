"""EPANET files as people save them, and `breaklab solve`."""

import json
import re
import tempfile

import numpy as np
import pandas as pd
import pytest

from breaklab import InputError
from breaklab.cli import main
from breaklab.hydraulics import (
    Network,
    hardy_cross,
    hazen_williams_loss,
    read_inp,
    solve,
    solve_many,
    write_inp,
)
from breaklab.tables import tigzirt

VILLAGE = """[TITLE]
Réseau d'essai
[JUNCTIONS]
Église 10 5
Cœur 12 3
bout 11
[RESERVOIRS]
Château 60
[PIPES]
a Château Église 400 150 120
b Église Cœur 300 100 120
c Église Cœur 300 100 120 0 Open
d Cœur bout 50 100 120
[OPTIONS]
UNITS LPS
[END]
"""
AT_CHURCH = 60 - hazen_williams_loss(0.008, 400, 0.15, 120)
AT_CENTRE = AT_CHURCH - hazen_williams_loss(0.0015, 300, 0.1, 120)


def village(*changes, more=""):
    text = VILLAGE.replace("[END]", more)
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return read_inp(text.encode(), "v.inp")


@pytest.fixture(autouse=True)
def no_scratch_file_is_left(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_line_ends_and_accents(write, encoding, newline):
    path = write("réseau d’eau 水.INP", VILLAGE.replace("\n", newline), encoding)
    head = solve(read_inp(path)).head
    assert head[["Église", "Cœur", "bout"]].tolist() == pytest.approx([AT_CHURCH, *[AT_CENTRE] * 2])


def test_lower_case_tabs_long_comments_and_no_end():
    text = VILLAGE.lower().replace(" ", "\t").replace("[end]\n", "; " + "é" * 3000)
    assert solve(read_inp(text.encode())).head["cœur"] == pytest.approx(AT_CENTRE)


def test_a_file_cannot_make_the_toolkit_write_elsewhere(tmp_path):
    more = f"HYDRAULICS SAVE {tmp_path}/a\n[REPORT]\nFILE {tmp_path}/b\n"
    assert solve(village(more=more), "epanet").converged
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("d Cœur bout", "d Cœur boot"), "v.inp, line 13: undefined node boot"),
        (("400 150", "400 0"), "line 10.*diameter.*greater than zero.*a Château Église 400 0"),
        (("Cœur 12", "Cœur douze"), "line 5.*douze"),
        (("bout 11", "bout 11\nbout 11"), "line 7: duplicate ID label bout"),
        (("[RESERVOIRS]\n", ""), "no source"),
        (("bout 11", "bout 11\nîle 5 1"), "île: cut off"),
        (("400 150 120", "400 150 120 0 Closed"), "Église, Cœur: cut off"),
    ],
)
def test_faults_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        solve(village(*changes))


@pytest.mark.parametrize("content", [b"", b"id,length\n1,2\n", b"PK\x03\x04\0\0\xff", b"[PIPES]\n"])
def test_other_files_are_refused(content):
    with pytest.raises(InputError, match=r"x\.inp"):
        read_inp(content, "x.inp")


def test_a_pipe_with_no_size_is_pointed_out():
    assert "Pipe d: EPANET's defaults" in solve(village("bout 50 100 120", "bout")).warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (("UNITS LPS", ""), "no UNITS line"),
        (("400 150", "400 0.15"), "Pipe a is under 3 mm"),
        (("150 120", "150 0.1"), "Pipe a has a Hazen-Williams C under 10"),
    ],
)
def test_likely_slips_of_unit_are_pointed_out(changes, words):
    assert words in " ".join(solve(village(*changes)).warnings)


def test_a_saved_file_has_only_the_novelties_that_it_uses():
    assert not re.search(b"LEAKAGE|BACKFLOW", write_inp(village()))
    leaky = read_inp(write_inp(village(more="[LEAKAGE]\nb 1 0.1")))
    assert leaky.epanet_only == ("leakage from pipe b",)


def test_patterns_at_time_zero():
    more = """DEMAND MULTIPLIER 2
        [PATTERNS]\n1 0.5 0.25\nother 1 3\nlevel 1 1.1
        [DEMANDS]\nCœur 3\nCœur 1 other
        [TIMES]\nPATTERN TIMESTEP 1:00\nPATTERN START 3:00"""
    network = village("Château 60", "Château 60 level", more=more)
    assert (1000 * network.junctions.demand).tolist() == pytest.approx([2.5, 7.5, 0])
    changed = network.with_nodes(demand={"bout": 0.001, "Cœur": 0.002}, head=70)
    for case, level in ((network, 66), (changed, 70)):
        np.testing.assert_allclose(solve(case).head, solve(case, "epanet").head, atol=1e-3)
        assert solve(case).head["Château"] == pytest.approx(level)


@pytest.mark.parametrize(
    ("changes", "more", "element"),
    [
        (("0 Open", "0 CV"), "", "a check valve in pipe c"),
        (("d Cœur bout 50 100 120", "[VALVES]\nd Cœur bout 100 PRV 20"), "", "valve d"),
        ((), "[EMITTERS]\nbout 0.5", "an emitter at bout"),
        ((), "DEMAND MODEL PDA\nREQUIRED PRESSURE 90", "pressure-driven demand"),
        ((" 120", " 0.012"), "HEADLOSS C-M", "Chezy-Manning"),
        ((), "[CONTROLS]\nLINK c CLOSED AT TIME 0", "pipe c, which a control"),
        ((), "[CONTROLS]\nLINK c CLOSED IF NODE Cœur ABOVE 20", "pipe c, which a control"),
    ],
)
def test_what_only_epanet_covers(changes, more, element):
    network = village(*changes, more=more)
    solution = solve(network)
    assert (solution.solver, solution.converged) == ("epanet", True)
    assert element in solution.warnings[0]
    np.testing.assert_allclose(solve_many(network).head[0], solution.head.iloc[:3])
    with pytest.raises(InputError, match=element):
        hardy_cross(network)


def test_a_control_that_is_idle_until_the_network_changes():
    assert hardy_cross(village(more="[CONTROLS]\nLINK c CLOSED AT TIME 5")).converged
    network = village(more="[CONTROLS]\nLINK c CLOSED IF NODE Cœur ABOVE 55")
    assert hardy_cross(network).flow["c"] == pytest.approx(0.0015)
    assert solve(network.with_nodes(head=80)).flow["c"] == 0


def test_epanet_and_islands():
    network = village("0 Open", "0 CV", "bout 11", "bout 11\nîle 5")
    solution = solve(network)
    assert solution.cut_off == ("île",)
    assert solution.head["Cœur"] == pytest.approx(AT_CENTRE, abs=1e-3)
    with pytest.raises(InputError, match="Église, Cœur: cut off"):
        solve(village("a Château Église 400 150 120", "a Église Château 400 150 120 0 CV"))


@pytest.mark.parametrize(
    ("unit", "cubic_metres"),
    {"CFS": 0.0283168, "GPM": 6.30902e-5, "MGD": 0.0438126, "IMGD": 0.0526168, "AFD": 0.0142764,
     "LPM": 1.66667e-5, "MLD": 0.0115741, "CMH": 2.77778e-4, "CMD": 1.15741e-5, "CMS": 1}.items(),
)  # fmt: skip
def test_flow_units(unit, cubic_metres):
    assert village("LPS", unit).nodes.demand["Église"] == pytest.approx(5 * cubic_metres, rel=1e-5)


def test_darcy_weisbach_in_us_units():
    network = village(
        "LPS", "CFS\nHEADLOSS D-W\nVISCOSITY 1.3", "100 120", "8 3", "150 120", "14 1"
    )
    assert network.pipes.roughness["b"] == pytest.approx(0.003 * 0.3048)
    np.testing.assert_allclose(solve(network).head, solve(network, "epanet").head, atol=1e-3)


@pytest.mark.parametrize("formula", ["hazen-williams", "darcy-weisbach"])
def test_a_typed_network_comes_back_from_its_file(tmp_path, formula):
    pipes = tigzirt().with_pipes(minor_loss={"R-N1": 3}, open={"N6-N3": False}).pipes
    pipes["roughness"] = 95 if formula == "hazen-williams" else 0.0015
    network = Network(tigzirt().nodes, pipes, formula)
    write_inp(network, tmp_path / "é.inp")
    back = read_inp(tmp_path / "é.inp")
    pd.testing.assert_frame_equal(back.pipes, network.pipes)
    pd.testing.assert_frame_equal(back.junctions, network.junctions)
    assert solve(back).head.to_dict() == pytest.approx(solve(network).head.to_dict())
    with pytest.raises(InputError, match="cannot take the name 'the main'"):
        write_inp(Network(network.nodes, pipes.rename({"R-N1": "the main"}), formula))


def test_a_changed_file_keeps_its_pumps_and_its_changes(shared):
    network = read_inp(shared / "data/networks/net1.inp")
    changed = network.with_pipes(diameter={"11": 0.2}).with_nodes(head={"2": 297})
    back = read_inp(write_inp(changed))
    assert back.epanet_only == network.epanet_only
    assert (back.pipes.diameter["11"], back.nodes["head"]["2"]) == pytest.approx((0.2, 297), 1e-4)


def test_the_command(write, capsys):
    path = str(write("v.inp", VILLAGE.replace("bout 11", "bout 11\nîle 5")))
    assert main(["solve", path, "--method", "hardy-cross", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["converged"], result["solver"]) == (True, "hardy-cross")
    assert result["pressure_m"]["Cœur"] == pytest.approx(AT_CENTRE - 12)
    assert (result["head_m"]["île"], result["flow_m3s"]["a"]) == (None, pytest.approx(0.008))
    assert main(["solve", path]) == 0
    assert f"{AT_CENTRE:.3f}" in capsys.readouterr().out

    path = str(write("t.inp", write_inp(tigzirt())))
    assert main(["solve", path, "--max-iterations", "1", "--json"]) == 1
    printed = capsys.readouterr()
    assert set(json.loads(printed.out)["head_m"].values()) == {None}
    assert "did not converge" in printed.err
    assert main(["solve", path + "x"]) == 2
    assert "no such file" in capsys.readouterr().err
