"""The solvers, against the thesis's hand tables, closed forms and EPANET."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from breaklab import InputError
from breaklab.hydraulics import (
    Network,
    darcy_weisbach_loss,
    friction_factor,
    hardy_cross,
    hazen_williams_loss,
    read_inp,
    solve,
    solve_many,
)
from breaklab.tables import network_from_tables, published, tigzirt

PLAIN = ["two_loop", "net2", "hanoi", "jilin", "modena", "fossolo", "balerma", "new_york"]
PUMPED = ["net1", "net3", "anytown"]
LOOPS = [
    {"N1-N2": 1, "N2-N3": 1, "N1-N6": -1, "N6-N3": -1},
    {"N6-N3": 1, "N3-N4": 1, "N6-N5": -1, "N5-N4": -1},
]
GUESS = published("tigzirt-pipes").set_index("Pipe")["First guess (L/s)"] / 1000


def benchmark(shared, name):
    stem = shared / "data" / "networks" / name
    tables = [pd.read_csv(f"{stem}.{part}.csv", dtype={"id": str}) for part in ("nodes", "links")]
    return read_inp(f"{stem}.inp"), *(table.set_index("id") for table in tables)


def random_network(seed, formula="hazen-williams", size=None):
    """A tree with extra pipes: parallel ones, dead ends, idle nodes and several sources."""
    rng = np.random.default_rng(seed)
    size, sources = size or rng.integers(4, 16), rng.integers(1, 4)
    is_source = np.arange(size) < sources
    nodes = {
        "head": np.where(is_source, rng.uniform(60, 70, size), np.nan),
        "demand": rng.uniform(-0.001, 0.006, size) * (rng.random(size) < 0.7) * ~is_source,
    }
    ends = [(rng.integers(node), node) for node in range(1, size)]
    ends += [rng.choice(size, 2, replace=False) for _ in range(rng.integers(size))]
    count = len(ends)
    roughness = (80, 150) if formula == "hazen-williams" else (0, 0.002)
    pipes = pd.DataFrame(np.array(ends), columns=["start", "end"]).assign(
        length=rng.uniform(50, 900, count),
        diameter=rng.choice([0.1, 0.15, 0.2, 0.3], count),
        roughness=rng.uniform(*roughness, count),
        minor_loss=rng.choice([0, 0, 8], count) * rng.integers(2),
        open=(np.arange(count) < size - 1) | (rng.random(count) < 0.8),
    )
    return Network(nodes, pipes, formula)


networks = st.builds(
    random_network, st.integers(0, 10**6), st.sampled_from(["hazen-williams", "darcy-weisbach"])
)


def test_friction_against_poiseuille_and_colebrook():
    viscosity, g = 1e-6, 32.2 * 0.3048
    laminar = 128 * viscosity * 100 * 1e-5 / (np.pi * g * 0.05**4)
    assert darcy_weisbach_loss(-1e-5, 100, 0.05, 0.001, viscosity) == pytest.approx(-laminar)
    for reynolds in (1e4, 1e5, 1e7):
        for relative in (1e-5, 1e-3, 1e-2):
            root = optimize.brentq(
                lambda x, re=reynolds, e=relative: x + 2 * np.log10(e / 3.7 + 2.51 * x / re), 1, 30
            )
            assert friction_factor(reynolds, relative) == pytest.approx(root**-2, rel=0.03)


@pytest.mark.parametrize("reynolds", [500, 2100, 2600, 3300, 3900, 5000])
def test_the_transition_is_epanets(reynolds):
    flow = reynolds * np.pi * 0.02 * 1.022e-6 / 4
    pipe = {"start": [0], "end": 1, "length": 5000, "diameter": 0.02, "roughness": 1e-4}
    line = Network({"head": [50, None], "demand": [0, flow]}, pipe, "darcy-weisbach")
    theirs = 50 - solve(line, "epanet").head["1"]
    assert darcy_weisbach_loss(flow, 5000, 0.02, 1e-4) == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize(
    ("c", "pressures"),
    [
        (95, [49.896, 38.313, 28.532, 11.069, 16.081, 34.387]),
        (136, [52.951, 44.166, 35.555, 19.288, 21.382, 38.325]),
    ],
)
@pytest.mark.parametrize("solver", [solve, hardy_cross])
def test_tigzirt(solver, c, pressures):
    solution = solver(tigzirt().with_pipes(roughness=c))
    assert solution.pressure.iloc[1:].tolist() == pytest.approx(pressures, abs=0.001)
    balanced = [2.5, 0.9257, 0.4307, 1.5743, 0.8492, 0.4289, 0.5519, 0.3972]
    assert (1000 * solution.flow).tolist() == pytest.approx(balanced, abs=1e-4)
    assert solution.velocity["N5-N4"] == pytest.approx(0.562, abs=0.001)


def test_the_thesis_hand_tables():
    fitted = tigzirt().with_pipes(length=1.15 * tigzirt().pipes.length)
    steps = hardy_cross(fitted, simultaneous=True, loops=LOOPS, guess=GUESS)
    sums, corrections = [[-1.358, -14.589], [-2.693, -1.238]], [[0.0357, 0.1782], [0.0647, 0.0167]]
    np.testing.assert_allclose(steps.sums[:2], sums, atol=0.005)
    np.testing.assert_allclose(1000 * steps.corrections[:2], corrections, atol=1e-4)


@pytest.mark.parametrize("simultaneous", [False, True])
def test_each_table_gives_its_correction(simultaneous):
    steps = hardy_cross(tigzirt(), simultaneous=simultaneous, guess=GUESS)
    assert {frozenset(loop) for loop in steps.loops} == set(map(frozenset, LOOPS))
    for iteration in (1, 2, 3):
        for loop, rows in steps.table(iteration).groupby("loop"):
            by_hand = -rows.loss.sum() / (1.852 * (rows.loss / rows.flow).sum())
            assert steps.corrections.loc[iteration, loop] == pytest.approx(by_hand)


@pytest.mark.parametrize("name", PLAIN + PUMPED)
def test_the_benchmark_networks(shared, name):
    network, nodes, links = benchmark(shared, name)
    for solver in (solve, hardy_cross)[: 1 + (name in PLAIN)]:
        solution = solver(network)
        assert solution.converged
        assert solution.iterations > 2
        assert (solution.solver == "epanet") == (name in PUMPED)
        np.testing.assert_allclose(solution.head[nodes.index], nodes.head_m, atol=0.001)
        np.testing.assert_allclose(
            solution.pressure[nodes.index], nodes.pressure_head_m, atol=0.001
        )
        np.testing.assert_allclose(solution.flow[links.index], links.flow_m3s, atol=2e-5)
    if name in PUMPED:
        assert "because it has pump" in solution.warnings[0]
        with pytest.raises(InputError, match=r"has pump \d+"):
            hardy_cross(network)


@pytest.mark.parametrize("name", ["hanoi", "modena", "fossolo", "balerma", "net2", "net3"])
def test_many_draws_against_epanet_one_by_one(shared, name):
    network, rng = benchmark(shared, name)[0], np.random.default_rng(1)
    demand = rng.normal(1, 0.3, (300, len(network.junctions)))
    roughness = rng.lognormal(0, 0.2, (300, len(network.pipes)))
    many = solve_many(network, demand, roughness)
    assert many.converged.all()
    for draw in (0, 150, 299):
        drawn = network.with_nodes(demand=network.junctions.demand * demand[draw])
        one = solve(drawn.with_pipes(roughness=network.pipes.roughness * roughness[draw]), "epanet")
        np.testing.assert_allclose(many.head[draw], one.head[network.junctions.index], atol=0.003)
        np.testing.assert_allclose(many.velocity[draw], one.velocity, atol=0.005)


@given(networks)
def test_continuity_holds_and_every_pipe_loses_the_fall_along_it(network):
    nodes, pipes = network.nodes, network.pipes
    exact = solve(network)
    assert exact.converged
    for solution in (exact, hardy_cross(network, max_iterations=400)):
        if not solution.converged:
            assert solution.head.isna().all()
            continue
        flow = solution.flow
        net = flow.groupby(pipes.end).sum().sub(flow.groupby(pipes.start).sum(), fill_value=0)
        junctions = network.junctions.index
        np.testing.assert_allclose(net[junctions], nodes.demand[junctions], atol=1e-12)
        law = hazen_williams_loss if network.formula == "hazen-williams" else darcy_weisbach_loss
        loss = law(flow, pipes.length, pipes.diameter, pipes.roughness)
        loss += np.sign(flow) * pipes.minor_loss * solution.velocity**2 / (2 * 9.81456)
        fall = solution.head[pipes.start].to_numpy() - solution.head[pipes.end].to_numpy()
        np.testing.assert_allclose(fall[pipes.open], loss[pipes.open], atol=2e-5)
        assert (flow[~pipes.open] == 0).all()


@settings(max_examples=25)
@given(networks)
def test_random_networks_against_epanet(network):
    np.testing.assert_allclose(solve(network).head, solve(network, "epanet").head, atol=0.002)


@settings(max_examples=25)
@given(st.one_of(networks, st.just(random_network(3, size=400))))
def test_wild_draws_still_balance(network):
    rng = np.random.default_rng(0)
    demand = rng.normal(1, 1, (40, len(network.junctions))) * rng.choice([0, 1, 4], (40, 1))
    roughness = rng.lognormal(0, 0.5, (40, len(network.pipes)))
    many = solve_many(network, demand, roughness)
    assert many.converged.all()
    for draw in range(3):
        drawn = network.with_nodes(demand=network.junctions.demand * demand[draw])
        one = solve(drawn.with_pipes(roughness=network.pipes.roughness * roughness[draw]))
        pressure = one.pressure[network.junctions.index]
        np.testing.assert_allclose(many.pressure[draw], pressure, atol=0.005, rtol=1e-5)


def test_no_numbers_without_convergence(shared):
    modena = benchmark(shared, "modena")[0]
    for solution in (
        hardy_cross(modena, simultaneous=True, max_iterations=200),
        solve(modena, max_iterations=1),
        solve(modena, "epanet", max_iterations=1),
    ):
        assert not solution.converged
        assert "did not converge" in solution.warnings[0]
        assert pd.concat([solution.head, solution.pressure, solution.flow]).isna().all()


@pytest.mark.parametrize("method", ["newton", "epanet"])
def test_cut_off_nodes_are_named_and_get_no_pressure(method):
    shut = tigzirt().with_pipes(open={"N3-N4": False, "N6-N5": False})
    with pytest.raises(InputError, match="N4, N5: cut off"):
        solve(shut, method)
    rest = solve(shut, method, allow_cut_off=True)
    idle = solve(shut.with_nodes(demand={"N4": 0, "N5": 0}), method)
    for solution in (rest, idle):
        assert solution.cut_off == ("N4", "N5")
        assert solution.pressure.isna().tolist() == [False] * 4 + [True] * 2 + [False]
        assert 1000 * solution.flow["R-N1"] == pytest.approx(2.5 - 0.82611 - 0.1547, abs=1e-4)
    many = solve_many(shut.with_nodes(demand={"N4": 0, "N5": 0}), [[1.0]])
    np.testing.assert_allclose(many.pressure[0], idle.pressure.iloc[1:], atol=0.002)
    assert "N4, N5" in many.warnings[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda n: n.with_pipes(diameter={"N2-N3": 0}), "N2-N3: the diameter must be greater"),
        (lambda n: n.with_pipes(length={"nowhere": 1}), "no pipe nowhere"),
        (lambda n: n.with_nodes(demand={"N2": np.nan}), "N2: the demand must be given"),
        (lambda n: Network(n.nodes.drop("N4"), n.pipes), "N3-N4 ends at node N4, which does not"),
        (lambda n: Network(n.nodes.drop(columns="head"), n.pipes), "no source"),
        (lambda n: Network(n.nodes, n.pipes, "darcy-weisbach"), "a height, not a C"),
        (lambda n: Network(pd.concat([n.nodes] * 2), n.pipes), "More than one node is named R"),
        (lambda n: hardy_cross(n, guess=GUESS * 1.1), r"continuity.*N2 \(\+0.0495 L/s\)"),
        (lambda n: hardy_cross(n, loops=LOOPS[:1] * 2), "2 given, 1 are independent"),
        (lambda n: hardy_cross(n, loops=[dict.fromkeys(LOOPS[0], 1)]), "not close at N1, N3"),
        (lambda n: solve_many(n, np.ones((5, 7))), "draws × 6 junctions"),
        (lambda n: solve_many(n, np.ones((5, 1)), np.ones((4, 1))), "5 and 4"),
        (lambda n: solve_many(n, None, [[1], [-1]]), "greater than zero; got -1 in draw 1"),
        (lambda n: solve_many(n, [[np.nan]]), "finite"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call(tigzirt())


def test_typed_tables():
    nodes, pipes = (published(f"tigzirt-{n}").fillna("").astype(str) for n in ("nodes", "pipes"))
    commas = nodes.map(lambda cell: cell.replace(".", ","))
    pd.testing.assert_frame_equal(network_from_tables(commas, pipes).nodes, tigzirt().nodes)
    for cell, words in (("six", "is not a number"), ("1,200", "whichever you mean"), ("", "empty")):
        with pytest.raises(InputError, match=f"Pipes, row 1.*{words}"):
            network_from_tables(nodes, pipes.replace("200", cell))
