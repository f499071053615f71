"""Textbooks' problems, against closed forms, the nodal equations and EPANET."""

import pickle

import numpy as np
import pytest
from scipy.optimize import brentq, root

from breaklab import InputError
from breaklab.hydraulics import (
    hardy_cross,
    read_inp,
    solve,
    solve_many,
    textbook_network,
    write_inp,
)
from breaklab.hydraulics._batch_balancing import Batch

FIVE = {
    "AB": ("A", "B", 2),
    "BC": ("B", "C", 4),
    "AD": ("A", "D", 3),
    "DC": ("D", "C", 5),
    "BD": ("B", "D", 1),
}
INFLOW = {"A": 100, "B": -20, "C": -50, "D": -30}
LOOPS = [{"AB": 1, "BD": 1, "AD": -1}, {"BC": 1, "DC": -1, "BD": -1}]
FLOWS = [54.908, 26.549, 45.092, 23.451, 8.359]
SIZES = {"AB": (600, 250), "BC": (500, 150), "AD": (400, 200), "DC": (700, 200), "BD": (300, 100)}
VALUES = {"friction-factor": 0.02, "hazen-williams": 120, "darcy-weisbach": 0.26, "manning": 0.012}
G, FOOT, GPM = 32.2 * 0.3048, 0.3048, 3.785411784e-3 / 60


def sized(law, **more):
    pipes = {name: (*FIVE[name][:2], *SIZES[name], VALUES[law]) for name in FIVE}
    return textbook_network(pipes, INFLOW, law=law, units="L/s", **more)


def nodal_flows(pipes, inflow, head, n):
    """Continuity at each junction, with the heads as the unknowns."""
    free = sorted({node for pipe in pipes.values() for node in pipe[:2]} - set(head))

    def flows(levels):
        h = head | dict(zip(free, levels, strict=True))
        return [
            np.sign(h[a] - h[b]) * (abs(h[a] - h[b]) / k) ** (1 / n) for a, b, k in pipes.values()
        ]

    def surplus(levels):
        ways = list(zip(pipes.values(), flows(levels), strict=True))
        return [
            inflow.get(node, 0) + sum(q * ((b == node) - (a == node)) for (a, b, _), q in ways)
            for node in free
        ]

    found = root(surplus, min(head.values()) - 1 - np.arange(len(free)), method="lm")
    assert np.abs(found.fun).max() < 1e-8
    return flows(found.x)


def test_the_five_pipes():
    net = textbook_network(FIVE, inflow=INFLOW, exponent=2)
    for result in (hardy_cross(net), hardy_cross(net, simultaneous=True), solve(net)):
        assert result.flow.tolist() == pytest.approx(FLOWS, abs=5e-4)
        assert np.isnan([*result.head, *result.pressure, *result.velocity]).all()
        assert result.warnings == ()
    assert net.nodes["head"].isna().all()
    assert net.nodes.demand.to_dict() == {node: -q for node, q in INFLOW.items()}
    other = textbook_network(FIVE, inflow=INFLOW, exponent=1.85)
    assert hardy_cross(other).flow["AB"] == pytest.approx(55.248, abs=5e-4)
    assert solve(pickle.loads(pickle.dumps(net))).converged


def test_a_partial_guess_is_completed_and_corrected_as_by_hand():
    net = textbook_network(FIVE, INFLOW)
    steps = hardy_cross(net, loops=LOOPS, guess={"AB": 60, "BD": 10}, simultaneous=True)
    assert steps.flows.loc[0].tolist() == [60, 30, 40, 20, 10]
    assert steps.sums.loc[1].tolist() == pytest.approx([2500, 1500])
    assert steps.corrections.loc[1].tolist() == pytest.approx([-5, -1500 / 460])
    assert steps.table(1).loss.tolist() == pytest.approx([7200, 100, -4800, 3600, -2000, -100])
    assert hardy_cross(net, guess={"BC": -7}).flows.loc[0, ["BC", "DC"]].tolist() == [-7, 57]


@pytest.mark.parametrize("n", [1, 1.85, 3])
def test_several_reservoirs_agree_with_the_nodal_equations(n):
    pipes = FIVE | {"RA": ("R", "A", 0.5), "SC": ("S", "C", 2), "TD": ("T", "D", 7)}
    inflow, head = {"B": -2, "C": -1.5}, {"R": 90, "S": 60, "T": 75}
    net = textbook_network(pipes, inflow, head=head, exponent=n)
    for result in (solve(net), hardy_cross(net)):
        assert result.flow.tolist() == pytest.approx(nodal_flows(pipes, inflow, head, n), abs=1e-5)


def test_three_reservoirs():
    levels, sizes = {"A": 120, "B": 100, "C": 80}, {"A": (1000, 0.3), "B": (4000, 0.5)}
    sizes["C"] = 2000, 0.4

    def towards(junction):
        return [
            np.sign(fall := levels[r] - junction)
            * np.sqrt(abs(fall) * 2 * G * d / (0.02 * length))
            * (np.pi * d**2 / 4)
            for r, (length, d) in sizes.items()
        ]

    junction = brentq(lambda h: sum(towards(h)), 80, 120)
    pipes = {r: (r, "J", length, 1000 * d, 0.02) for r, (length, d) in sizes.items()}
    net = textbook_network(pipes, head=levels, law="friction-factor", units="m3/s")
    for result in (solve(net), hardy_cross(net), hardy_cross(net, guess={"A": 0, "B": 0})):
        assert result.flow.tolist() == pytest.approx(towards(junction), abs=1e-7)
        assert result.head["J"] == pytest.approx(junction)
        assert result.pressure.isna().all()


def test_mannings_law_and_a_minor_loss():
    pipes = {"P": ("A", "B", 800, 300, 0.013, 4)}
    net = textbook_network(pipes, {"B": -0.1}, head={"A": 0}, law="manning", units="m3/s")
    speed = 0.1 / (np.pi * 0.15**2)
    loss = 800 * (0.013 * speed / 0.075 ** (2 / 3)) ** 2 + 4 * speed**2 / (2 * G)
    assert solve(net).head["B"] == pytest.approx(-loss)


@pytest.mark.parametrize("law", ["hazen-williams", "darcy-weisbach", "manning"])
def test_epanet_solves_the_saved_file_alike(law):
    net = sized(law, pressure={"C": 30}, elevation={"A": 12, "B": 9, "C": 5, "D": 7})
    ours, theirs = hardy_cross(net), solve(read_inp(write_inp(net)), "epanet")
    assert ours.pressure["C"] == pytest.approx(30)
    assert theirs.flow.to_dict() == pytest.approx(ours.flow.to_dict(), abs=1e-6)
    assert theirs.head.to_dict() == pytest.approx(ours.head.to_dict(), abs=1e-3)


def test_a_file_that_would_mean_something_else_is_refused():
    with pytest.raises(InputError, match="fixed K or f; it needs a known head"):
        write_inp(textbook_network(FIVE, INFLOW))
    with pytest.raises(InputError, match="elevation of C, D"):
        write_inp(sized("manning", head={"A": 50}, elevation={"B": 3}))
    with pytest.raises(InputError, match="pump inside pipe AB"):
        solve(sized("manning", head={"A": 50}, elevation=0, pumps={"AB": "9 - Q^2"}), "epanet")


def lifting(curve, lift=20, k=300):
    pipes = {"P": ("Low", "High", k)}
    return textbook_network(pipes, head={"Low": 0, "High": lift}, pumps={"P": curve}, units="m3/s")


@pytest.mark.parametrize(
    ("curve", "terms"),
    [
        ("H = 60 − 200 Q²", (60, 0, -200)),
        ("60-2e2*Q**2", (60, 0, -200)),
        ([(0.1, 58), (0.3, 42)], (60, 0, -200)),
        ([(0.4, 28), (0, 60), (0.2, 52), (0.1, 58)], (60, 0, -200)),
        ([(0, 60), (0.2, 56), (0.4, 36)], (60, 20, -200)),
        ("60 - 30Q - 200Q^2", (60, -30, -200)),
        ("45", (45, 0, 0)),
    ],
)
def test_a_pump_works_where_its_curve_meets_the_system_curve(curve, terms):
    duty = np.roots([terms[2] - 300, terms[1], terms[0] - 20]).max()
    net = lifting(curve)
    flows = solve(net).flow["P"], hardy_cross(net).flow["P"], solve_many(net).flow[0, 0]
    assert flows == pytest.approx([duty] * 3, rel=1e-5)


def test_a_pump_in_the_hand_table():
    steps = hardy_cross(lifting("60 - 200 Q^2"), guess={"P": 0.2})
    assert steps.corrections.loc[1, 1] == pytest.approx(-(12 - 52 + 20) / (2 * 60 + 80))
    assert solve(lifting("60 - 200 Q^2", k=0)).flow["P"] == pytest.approx(0.2**0.5)


def test_a_pump_out_of_its_range_says_so():
    weak = lifting("60 - 200 Q^2", lift=70)
    for result in (solve(weak), hardy_cross(weak)):
        assert not result.converged
        assert "backwards through the pump in pipe P" in result.warnings[0]
    assert not solve_many(weak).converged.any()
    assert "past the end" in solve(lifting("60 - 200 Q^2", lift=-200)).warnings[0]
    assert "last point, 0.1 m³/s" in solve(lifting([(0, 60), (0.1, 58)])).warnings[0]
    assert "off a point" in solve(lifting([(0, 60), (0.1, 35), (0.4, 25)])).warnings[0]


@pytest.mark.parametrize("law", VALUES)
def test_other_units_give_the_same_flows(law):
    metric = sized(law, pressure={"A": 40}, elevation=10, pumps={"AD": "5 - 0.001 Q^2"})
    value = VALUES[law] / (304.8 if law == "darcy-weisbach" else 1)
    pipes = {p: (*FIVE[p][:2], SIZES[p][0] / FOOT, SIZES[p][1] / 25.4, value) for p in FIVE}
    for name, size in (("gpm", GPM), ("cfs", FOOT**3)):
        net = textbook_network(
            pipes,
            {node: q / 1000 / size for node, q in INFLOW.items()},
            law=law,
            units=name,
            pressure={"A": 40 / FOOT * 62.4 / 144},
            elevation=10 / FOOT,
            pumps={"AD": [(0, 5 / FOOT), (0.07 / size, 0.1 / FOOT)]},
            viscosity=1.1e-5,
        )
        assert net.units.flow.size == pytest.approx(size)
        assert solve(net).flow.tolist() == pytest.approx(solve(metric).flow.tolist())
        assert solve(net).pressure.tolist() == pytest.approx(solve(metric).pressure.tolist())


@pytest.mark.parametrize("flow", [1e-9, 1, 1e7])
@pytest.mark.parametrize("k", [1e-9, 1, 1e9])
def test_any_scale_of_numbers(flow, k):
    pipes = {name: (a, b, k * value) for name, (a, b, value) in FIVE.items()}
    net = textbook_network(pipes, {node: flow * q for node, q in INFLOW.items()})
    for found in (solve(net).flow, hardy_cross(net).flow, solve_many(net, [[2]]).flow[0] / 2):
        assert list(found / flow) == pytest.approx(FLOWS, abs=2e-3)
    driven = textbook_network(pipes, head={"A": k * flow**2, "C": 0})
    unit = nodal_flows(FIVE, {}, {"A": 1, "C": 0}, 2)
    for result in (solve(driven), hardy_cross(driven)):
        assert list(result.flow / flow) == pytest.approx(unit, abs=1e-6)


def test_loops_that_lose_little_beside_a_great_head():
    pipes = {name: (a, b, 1e-9 * k) for name, (a, b, k) in FIVE.items()} | {"RA": ("R", "A", 1)}
    net = textbook_network(pipes, INFLOW | {"A": 0}, head={"R": 2e4})
    assert hardy_cross(net).flow.tolist() == pytest.approx([*FLOWS, 100], abs=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_names_order_and_directions_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    ends = [(rng.integers(n), n) for n in range(1, 8)]
    ends += [rng.choice(8, 2, replace=False) for _ in range(4)]
    pipes = {f"p{i}": (a, b, 10 ** rng.uniform(0, 1.5)) for i, (a, b) in enumerate(ends)}
    draws = rng.normal(size=8)
    inflow, turned = dict(enumerate(draws - draws.mean())), rng.choice([1, -1], len(pipes))
    other = {
        f"q{i}": (*[f"n{node}" for node in ends[i]][:: turned[i]], pipes[f"p{i}"][2])
        for i in rng.permutation(len(pipes))
    }
    first = solve(textbook_network(pipes, inflow)).flow
    second = hardy_cross(textbook_network(other, {f"n{n}": q for n, q in inflow.items()})).flow
    assert [second[f"q{i}"] * way for i, way in enumerate(turned)] == pytest.approx(
        first.tolist(), abs=1e-5
    )


@pytest.mark.parametrize("law", ["resistance", *VALUES])
def test_a_roughness_factor_multiplies_the_laws_own_number(law):
    more = {"head": {"A": 50}, "pumps": {"AB": "8 - 0.001 Q^2"}}
    net = textbook_network(FIVE, INFLOW, **more) if law == "resistance" else sized(law, **more)
    rng = np.random.default_rng(0)
    demand, wall = rng.uniform(0.6, 1.4, (3, 3)), rng.uniform(0.6, 1.4, (3, 5))
    many = solve_many(net, demand, wall)
    for draw in range(3):
        changed = net.with_nodes(demand=net.junctions.demand * demand[draw])
        one = solve(changed.with_pipes(roughness=net.pipes.roughness * wall[draw]))
        assert many.flow[draw] == pytest.approx(one.flow, abs=1e-4 * one.flow.max())
        assert many.head[draw] == pytest.approx(one.head[net.junctions.index], rel=1e-4)


def test_nothing_is_made_up():
    floating = textbook_network(FIVE, INFLOW, elevation=0)
    assert np.isnan(solve_many(floating, [[1], [0]]).pressure).all()
    assert solve(floating.with_nodes(demand=0)).flow.tolist() == [0] * 5
    with pytest.raises(InputError, match="only where the problem gives one"):
        floating.with_nodes(head=10)
    partly = solve(sized("manning", head={"A": 50}, elevation={"B": 3}))
    assert partly.pressure.dropna().to_dict() == {"B": partly.head["B"] - 3}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"inflow": INFLOW | {"C": -45}}, "100 gpm enters at A, and 95 gpm leaves at B, C, D.*5 g"),
        ({"inflow": INFLOW | {"A": 90}, "head": {"A": 9}}, "10 gpm too much going out"),
        ({"inflow": INFLOW | {"E": 0}}, "Node E: no pipe"),
        ({"head": {"A": 9, "C": 1}}, "Node A: with several known heads"),
        ({"pressure": {"A": 9}}, "Node A: a pressure needs an elevation"),
        ({"pipes": FIVE | {"EF": ("E", "F", 1)}}, "No pipes lead from A to E, F"),
        ({"pipes": FIVE | {"BD": ("B", "D", 0)}}, "Pipe BD: K must be greater than zero"),
        ({"pipes": FIVE | {"BD": ("B", "D", "x")}}, "Pipe BD: 'x' is not a finite number"),
        ({"pipes": FIVE | {"BD": ("B", "B", 1)}}, "Pipe BD: it must end at another"),
        ({"law": "manning"}, r"Pipe AB must be \(from, to, length, diameter, n\)"),
        ({"law": "manning", "units": None}, "need units"),
        ({"law": "hazen-williams", "exponent": 2}, "is 1.852"),
        ({"units": "furlongs"}, "units must be"),
        ({"pumps": {"AB": "60 + Q^2"}}, "Pipe AB: .* fall at high flows"),
        ({"pumps": {"AB": "60 - Q^3"}}, "cannot be read"),
        ({"pumps": {"AB": "60 - Q^2.5"}}, "cannot be read"),
        ({"pumps": {"AB": (60, 200)}}, "two or more points"),
        ({"inflow": {"A": 1e200, "B": -1e200}}, "too large or too small"),
    ],
)
def test_a_bad_problem_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        textbook_network(**{"pipes": FIVE, "inflow": INFLOW, "units": "gpm"} | changes)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ({"guess": {"AB": 60 * GPM, "AD": 30 * GPM}}, r"A \(\+10 gpm\)"),
        ({"loops": [LOOPS[0], {"BC": 1, "DC": -1}]}, "Loop 2 does not close at B, D"),
        ({"loops": [LOOPS[0], LOOPS[0]]}, "Loop 2 adds nothing"),
        ({"loops": [*LOOPS, {"AB": 1, "BC": 1, "DC": -1, "AD": -1}]}, "Loop 3 adds nothing"),
        ({"loops": LOOPS[:1]}, "needs 2 .* missing is .*BC"),
        ({"loops": []}, "needs 2 .* missing is"),
    ],
)
def test_a_bad_guess_or_loop_is_refused_by_name(method, words):
    with pytest.raises(InputError, match=words):
        hardy_cross(textbook_network(FIVE, INFLOW, units="gpm"), **method)


def test_draws_that_run_a_pump_backwards_are_not_solved_again(monkeypatch):
    pipes, pumps = {"P": ("S", "J", 1), "M": ("J", "T", 1)}, {"P": "28 - Q^2"}
    net = textbook_network(pipes, {"J": -1}, head={"S": 0, "T": 30}, pumps=pumps)
    (warning,) = solve(net).warnings
    assert "from S to J, and gives 28 with no flow" in warning
    assert "converge" not in warning
    monkeypatch.delattr(Batch, "_solve_one")  # 4,000 of those froze the page for a minute
    # The pump starts once the main loses 2, at a demand of √2.
    found = solve_many(net, demand_factor=[[0], [1.4], [1.43], [3]])
    assert found.converged.tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("law", "sizes", "more", "words"),
    [
        (
            "friction-factor",
            (1, 0.02),
            {"units": "cfs"},
            "diameters in inches, and the flows in cfs",
        ),
        ("friction-factor", (300, 120), {}, "f over 0.5"),
        ("manning", (300, 90), {}, "n over 0.1"),
        ("darcy-weisbach", (300, 120), {}, "a height in mm"),
        ("darcy-weisbach", (300, 0.00026), {}, "a height in mm"),
        ("darcy-weisbach", (300, 0.26), {"viscosity": 1}, "in m²/s"),
    ],
)
def test_a_slip_of_units_gets_a_warning(law, sizes, more, words):
    pipes, flows = {"P": ("A", "B", 100, *sizes)}, {"A": 3, "B": -3}
    (warning,) = solve(textbook_network(pipes, flows, law=law, **{"units": "L/s"} | more)).warnings
    assert words in warning


def test_what_is_refused_is_named():
    with pytest.raises(InputError, match=r"from 1 to 10; got 0\.54"):
        textbook_network(FIVE, INFLOW, exponent=0.54)
    with pytest.raises(InputError, match="give its water level as its head"):
        textbook_network(FIVE, {"B": -20})
    with pytest.raises(InputError, match="does not close at A, D"):
        hardy_cross(textbook_network(FIVE, INFLOW), loops=[{"AB": 1, "BD": 1, "AD": 1}])
