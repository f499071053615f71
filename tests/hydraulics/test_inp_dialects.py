"""Whatever EPANET 2.2 runs is read, and whatever is saved solves the same, here and there."""

import re

import numpy as np
import pytest
from networks import epanet, random_file

from breaklab import InputError
from breaklab.hydraulics import read_inp, solve, write_inp
from breaklab.hydraulics._epanet import inp_files

TOWN = """[JUNCTIONS]
A 10 5
B 12 8 ; the school
[RESERVOIRS]
R 60
[PIPES]
p1 R A 500 150 120
p2 A B 400 100 120
[OPTIONS]
UNITS LPS
"""
TOWER = "[TANKS]\nT 50 5 0 9 {}\n[PIPES]\np3 T B 100 100 100\n"
DIALECTS = {
    "a long pattern line": TOWN + "[PATTERNS]\n1 " + "0.125 " * 200,
    "padding": TOWN.replace("A 10 5", "A 10" + " " * 990 + "5"),
    "a long label": TOWN + '[LABELS]\n1 2 "' + "a b " * 200 + '"',
    "a pump by its power": TOWN + "[PUMPS]\nP R B 2",
    "a pump by one point": TOWN + "[PUMPS]\nP R B 20 10",
    "a pump by three points": TOWN + "[PUMPS]\nP R B 30 20 10 5 20 25",
    "a pump in kilowatts": TOWN + "[PUMPS]\nP R B POWER 2 SPEED 0.9",
    "a demand multiplier": TOWN + "[DEMANDS]\nMULTIPLY 2\nA 3",
    "tags on nothing": TOWN + "[TAGS]\nNODE gone old\nLINK p1\nLINK p2 old",
    "an unused curve that runs backwards": TOWN + "[CURVES]\nc 5 1\nc 2 3",
    "a step in a volume curve": TOWN
    + TOWER.format("5 0 v")
    + "[CURVES]\nv 0 0\nv 5 10\nv 5 20\nv 9 40",
    "a tank with no width": TOWN + TOWER.format(0),
    "smooth walls": TOWN.replace(" 120", " 0") + "HEADLOSS D-W",
    "a closed pipe with no C": TOWN + "[PIPES]\np3 R B 1 1 0 0 CLOSED",
    "a missing default pattern": TOWN + "PATTERN none\n[PATTERNS]\n1 0.5",
    "small numbers": TOWN + "DEMAND MULTIPLIER 0.00004\n[PATTERNS]\n1 30000",
    "Manning": TOWN.replace(" 120", " 0.01234567") + "HEADLOSS C-M",
    "an id with a space": TOWN.replace("\nR 60", '\n"Old Lake" 60;' + " " * 20).replace(
        "R A 500 150 120", '"Old Lake" A 500 150 120;' + " " * 20
    ),
    "an inch mark in an id": TOWN.replace("A", '6"A'),
    "a long id with accents": TOWN.replace(" A ", f" {'é' * 20} ").replace(
        "\nA ", f"\n{'é' * 20} "
    ),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_read_and_saved_as_epanet_22_has_it(name, epanet_22):
    content = f"{DIALECTS[name]}\n".encode("cp1252")
    peer, network = epanet(content), read_inp(content)
    assert peer.code == 0
    assert solve(network).head.to_dict() == pytest.approx(peer.head.to_dict(), abs=1e-3)
    saved = write_inp(network)
    assert solve(read_inp(saved)).head.to_dict() == solve(network).head.to_dict()
    assert epanet(saved).head.to_dict() == pytest.approx(peer.head.to_dict(), abs=1e-3)


@pytest.mark.parametrize("units", ["LPS", "GPM"])
@pytest.mark.parametrize(
    "part",
    [
        "[PIPES]\nr A B 100 150 100",
        "[VALVES]\nv A B 150 PRV 20",
        "[PIPES]\nr A B 100 150 100\n[EMITTERS]\nB 0.5",
        "[PIPES]\nr A B 100 150 100\n[OPTIONS]\nDEMAND MODEL PDA\nREQUIRED PRESSURE 5000",
    ],
    ids=["pipes", "valve", "emitter", "pressure-driven"],
)
def test_a_warning_just_where_the_versions_differ_on_pressure_units(units, part, epanet_22):
    width, metres = (150, 1) if units == "LPS" else (1.5, 0.3048)
    town = f"[JUNCTIONS]\nA 0 5\nB 0 5\n[RESERVOIRS]\nR 300\n[PIPES]\np R A 5000 {width} 100\n"
    for unit in ("", "PRESSURE PSI", "PRESSURE KPA", "PRESSURE METERS"):
        for gravity in (1, 1.2):
            options = f"[OPTIONS]\nUNITS {units}\n{unit}\nSPECIFIC GRAVITY {gravity}\n"
            ours = solve(read_inp(content := f"{town}{part}\n{options}".encode()))
            differs = abs(ours.head["B"] - metres * epanet(content).head["B"]) > 0.01
            assert ("read this file differently" in str(ours.warnings)) == differs, options


def test_every_factor_of_a_long_pattern_line_counts():
    factors = " ".join(f"{1 + hour / 1000:.5f}" for hour in range(168))
    network = read_inp(f"{TOWN}[PATTERNS]\n1 {factors}\n[TIMES]\nPATTERN START 150".encode())
    assert network.nodes.demand["A"] == pytest.approx(0.005 * 1.15)
    assert "Pattern 1 has a line of over 39 factors" in solve(network).warnings[0]


def test_quoted_ids_anywhere():
    more = '[PUMPS]\n"big one" R B HEAD "my curve"\n[CURVES]\n"my curve" 10 20\n'
    more += '[CONTROLS]\nLINK "big one" 0.9 IF NODE "High St" BELOW 900 ; a "b c" 7\n'
    text = re.sub(r"\bA\b", '"High St"', TOWN) + more
    network = read_inp(text.encode()).with_nodes(demand={"High St": 0.007})
    plain = read_inp(re.sub(r'"(\w+) (\w+)"', r"\1_\2", text).replace("10 5", "10 7").encode())
    for copy in (network, read_inp(write_inp(network))):
        assert solve(copy).flow["big one"] == pytest.approx(solve(plain).flow["big_one"])


@pytest.mark.parametrize(
    "lines",
    [
        '"HYDRAULICS" USE {}',
        '"hydr" SAVE {}',
        "[OPTIONS]x\nHYDRAULICS SAVE {}",
        '"[OPTIONS]"\nHYDRAULICS USE {}',
        "[TITLE]\n[options]; x\n\tHydraulics Save {}",
        "MAP {}",
        "[REPORT]y\nFILE {}",
        '[REPORT]\n"FILE" "{}"',
    ],
)
def test_lines_that_name_other_files_are_left_out(lines, tmp_path):
    network = read_inp((TOWN + lines.format(tmp_path / "elsewhere")).encode())
    assert solve(network, "epanet").converged
    assert b"elsewhere" not in write_inp(network)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"<!DOCTYPE html>\n<html><pre>\n{TOWN}</pre>", "not an EPANET input file: it is a web"),
        ('{"lines": ["[JUNCTIONS]", "A 1"]}', "not an EPANET input file"),
        ("[JUNCTIONS]\nA 1\n[CONDUITS]\nc A B", "not an EPANET input file.*SWMM"),
        (TOWN + "[PUMPS]\nP R B 30 20 10", "line 12: pump P is in the old syntax"),
        (TOWN + "[PUMPS]\nP R B", "line 12: pump P needs a HEAD curve"),
        (TOWN + "[PUMPS]\nP R B HEAD c\n[CURVES]\nc 1 5\nc 2 7", "invalid head curve for pump P"),
        (TOWN + TOWER.format(5).replace("50 5", "50 12"), "levels for tank.* T"),
        (TOWN + "[PUMP]\nP R B 2", r"line 11.*\[PUMP\]"),
        (TOWN.replace("10 5", "10 nan"), "line 2: “nan” is not a number"),
        (TOWN.replace("10 5", "−10 5"), "line 2: “−10” is not a number"),
        (TOWN.replace("10 5", "10 " + "x" * 400), "line 2.*longer than any id"),
    ],
)
def test_refusals_name_their_cause(content, words):
    with pytest.raises(InputError, match=words):
        solve(read_inp(content.encode()))


def test_the_limits(tmp_path, monkeypatch):
    with open(tmp_path / "huge.inp", "wb") as file:
        file.truncate(72 * 10**6)
    with pytest.raises(InputError, match=r"huge\.inp is over the limit of 50 MB"):
        read_inp(tmp_path / "huge.inp")
    for more, limit in (("\n" * 2_000_000, "2,000,000 lines"), (";" * 1_000_001, "on one line")):
        with pytest.raises(InputError, match=limit):
            read_inp((TOWN + more).encode())
    monkeypatch.setattr(inp_files, "_MOST_ELEMENTS", 4)
    with pytest.raises(InputError, match="4 nodes and links"):
        read_inp(TOWN.encode())


@pytest.mark.parametrize("seed", [0, 3, 4, 5, 6, 7, 8, 10, 1041])
def test_cubic_metres_a_second_are_saved_as_litres(seed, epanet_22):
    saved = write_inp(read_inp(random_file(seed, "CMS")))
    assert b"CMS" not in saved
    np.testing.assert_allclose(epanet(saved).head, epanet(random_file(seed)).head, rtol=1e-6)


def test_the_flows_in_rules_are_converted_too():
    rule = "[VALVES]\nv A B 100 FCV 0.002\n[RULES]\nRULE 1\nIF LINK p1 FLOW > 0.02\n"
    rule += "AND SYSTEM DEMAND < 0.03\nAND NODE A PRESSURE > 4\nTHEN VALVE v SETTING IS 0.001"
    saved = write_inp(read_inp((TOWN.replace("LPS", "CMS") + rule).encode())).decode()
    assert re.findall(r"(?:[<>]|IS) +(\S+)", saved) == ["20", "30", "4", "1"]


@pytest.mark.parametrize("seed", range(12))
def test_any_change_comes_back_from_the_saved_file(seed):
    rng = np.random.default_rng(seed)
    patterns = b"[PATTERNS]\n1 0.7 1\nlater 0 2\n[DEMANDS]\nJ1 2 later\nJ2 1\nJ2 3 later\n"
    network = read_inp(random_file(seed, "CMH") + b"DEMAND MULTIPLIER 1.3\n" + patterns)
    nodes, pipes, junctions = network.nodes, network.pipes, network.junctions
    changed = network.with_nodes(
        demand=junctions.demand * 0 + rng.choice([0, 0.00123456789], len(junctions)),
        elevation=junctions.elevation + 1 / 3,
        head={"R": 70 + 1 / 7, "T": nodes.elevation["T"] + 1},
        x={"J0": 1.5},
        y={"J0": -2},
    ).with_pipes(diameter=pipes.diameter / 1.1, open=rng.random(len(pipes)) < 0.9)
    back = read_inp(write_inp(changed))
    np.testing.assert_allclose(back.junctions, changed.junctions, rtol=1e-10)
    np.testing.assert_allclose(back.nodes["head"], changed.nodes["head"], rtol=1e-10)
    for column in ("length", "diameter", "roughness", "minor_loss", "open"):
        np.testing.assert_allclose(back.pipes[column], changed.pipes[column], rtol=1e-10)
    np.testing.assert_allclose(*(solve(n, allow_cut_off=True).head for n in (back, changed)))


def test_a_saved_file_keeps_its_comments_and_a_demand_for_later():
    network = read_inp(f"{TOWN.replace('12 8', '12 8 later')}[PATTERNS]\nlater 0 2".encode())
    saved = write_inp(network.with_nodes(demand={"B": 0.001}))
    assert b"; the school" in saved
    later = read_inp(saved.replace(b"[END]", b"[TIMES]\nPATTERN START 1"))
    assert later.nodes.demand["B"] == pytest.approx(0.016 + 0.001)
