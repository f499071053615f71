"""Monte Carlo on a network, against Tigzirt's closed form and a plain loop of `solve`."""

import tracemalloc
from collections import deque
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from breaklab import InputError
from breaklab.hydraulics import Network, read_inp, solve, textbook_network
from breaklab.hydraulics._epanet.demand_patterns import demand_swing
from breaklab.hydraulics._monte_carlo import simulation
from breaklab.hydraulics._monte_carlo.scatter import LAWS, Factors, Scatter
from breaklab.hydraulics._monte_carlo.study import Study
from breaklab.tables import tigzirt

LIMITS = {"G1": 54, "G2": 10, "G3": 1.5, "G4": 0.5}
PUMPED = """[JUNCTIONS]
Suction 8 0
Works 10 0
Low 15 12 day
High 32 8 day
School 25 5
[RESERVOIRS]
Well 10
[TANKS]
Tower 52 3 0 6 10 0
[PIPES]
intake Well Suction 20 250 120
main Works Low 900 200 110
hill Low High 700 100 110
lane Low School 500 100 110
back School High 400 80 110
riser Tower School 600 100 110
[PUMPS]
lift Suction Works HEAD curve
[CURVES]
curve 28 50
[PATTERNS]
day 0.5 1 2 0.25
[OPTIONS]
UNITS LPS
[END]
"""


def finished(study):
    return deque(simulation.simulate(study), maxlen=1)[0]


def at_tigzirt(**changes):
    usual = {"demand": Scatter("normal", 0.1), "limits": LIMITS, "every_junction": True}
    return Study(tigzirt(), **usual | changes)


@pytest.mark.parametrize(
    ("of_demand", "of_c", "exact"),
    [
        (0.05, 0, {"G2": 0.2507, "G4": 0.0138}),
        (0.25, 0, {"G2": 0.4465, "G3": 0.0027, "G4": 0.3297}),
        (0, 0.1, {"G2": 0.3725}),
        (0.2, 0.2, {"G1": 0.0293, "G2": 0.4535, "G4": 0.2909}),
    ],
)
def test_tigzirt_gives_the_exact_figures(of_demand, of_c, exact):
    scatter = {"demand": Scatter("normal", of_demand), "roughness": Scatter("normal", of_c)}
    result = finished(at_tigzirt(**scatter, draws=10_000))
    for state, pf in exact.items():
        error = np.sqrt(pf * (1 - pf) / 10_000)
        assert result.periods["peak"].pf[state].pf == pytest.approx(pf, abs=3.5 * error)
    night = result.periods["night"]  # 56.19 m at N1, whatever the pipes
    assert night.failures["G1"].to_dict() == {f"N{n}": 10_000 * (n == 1) for n in range(1, 7)}
    assert [night.pf[state].pf for state in ("G1", "G2", "G3", "any")] == [1, 0, 0, 1]
    assert result.either.pf == 1


def test_a_pump_and_a_tank_give_what_a_plain_loop_gives():
    network, draws = read_inp(PUMPED.encode()), 10
    limits = {"G1": 41, "G2": 17, "G3": 1.0, "G4": 0.42}
    of_demand, of_c = Scatter("lognormal", 0.3, 0.5), Scatter("Weibull", 0.15, 0)
    result = finished(Study(network, of_demand, of_c, limits, peak=2, night=0.5, draws=draws))
    first, second = np.random.default_rng(1).spawn(2)
    demands = Factors(of_demand, 5, 0, first).take(draws)[0]
    walls = Factors(of_c, 6, 0.1, second).take(draws)[0]
    ever, between = np.zeros(draws, dtype=bool), set()
    for time, factor in (("peak", 2), ("night", 0.5)):
        solved = [
            solve(
                network.with_nodes(demand=factor * q * network.junctions.demand).with_pipes(
                    roughness=c * network.pipes.roughness
                )
            )
            for q, c in zip(demands, walls, strict=True)
        ]
        pressure = pd.DataFrame([each.pressure for each in solved])[["Low", "High", "School"]]
        speed = pd.DataFrame([each.velocity for each in solved])
        broken = {"G1": pressure >= 41, "G2": pressure <= 17, "G3": speed >= 1.0}
        broken |= {"G4": speed <= 0.42} if time == "peak" else {}
        period = result.periods[time]
        for state, places in broken.items():
            assert period.failures[state][places.columns].tolist() == places.sum().tolist()
            assert period.pf[state].failures == places.any(axis=1).sum()
            between |= {state} if 0 < period.pf[state].pf < 1 else set()
        anywhere = np.hstack(list(broken.values())).any(axis=1)
        assert period.pf["any"].failures == anywhere.sum()
        ever |= anywhere
        flow = pd.DataFrame([each.flow for each in solved])[speed.columns]
        expected = flow.agg(["mean", "std", "min", "max"]).T.assign(back=(flow < 0).mean())
        np.testing.assert_allclose(period.flow, expected, atol=1e-6)
        assert period.failures["G2"]["Suction"] == draws
    assert result.either.failures == ever.sum()
    assert between == set(limits)


def test_a_suction_side_fails_only_when_asked():
    study = Study(read_inp(PUMPED.encode()), limits={"G2": 10}, draws=3)
    assert finished(study).either.failures == 0
    assert finished(replace(study, every_junction=True)).either.failures == 3


@pytest.mark.parametrize("law", LAWS)
def test_each_law_has_the_mean_spread_and_correlation_asked_for(law):
    factors = Factors(Scatter(law, 0.8, 0.4), 2, -np.inf, np.random.default_rng(0))
    drawn = factors.take(200_000)[0]
    assert [drawn.mean(), drawn.std()] == pytest.approx([1, 0.8], abs=0.008)
    assert np.corrcoef(drawn.T)[0, 1] == pytest.approx(0.4, abs=0.012)


def test_draws_that_are_not_physical_are_kept_and_counted():
    wide = Scatter("normal", 0.6)
    result = finished(at_tigzirt(demand=wide, roughness=wide, draws=4000))
    expected = {"demand": stats.norm.cdf(-1 / 0.6), "roughness": stats.norm.cdf(-0.9 / 0.6)}
    assert {k: n / 4000 for k, n in result.unphysical.items()} == pytest.approx(expected, abs=0.012)
    assert result.periods["peak"].pf["G2"].samples == 4000
    assert result.periods["peak"].flow.least["R-N1"] == pytest.approx(0, abs=1e-8)


def test_a_draw_that_is_not_solved_fails_every_limit():
    # The valve passes 10 L/s at most, and nothing else feeds the town.
    text = (
        "[JUNCTIONS]\nA 0 0\nB 0 0\nTown 0 9\n[RESERVOIRS]\nR 40\n[PIPES]\nin R A 10 200 120\n"
        "out B Town 10 200 120\n[VALVES]\nV A B 200 FCV 10\n[OPTIONS]\nUNITS LPS\n"
    )
    of_demand = Scatter("uniform", 0.2)
    result = finished(Study(read_inp(text.encode()), of_demand, limits={"G1": 99}, draws=40))
    drawn = Factors(of_demand, 1, 0, np.random.default_rng(1).spawn(2)[0]).take(40)[0]
    peak = result.periods["peak"]
    assert peak.unsolved == peak.pf["G1"].failures == (9 * drawn > 10).sum() > 0
    assert peak.flow.greatest["out"] <= 0.01


def test_an_inflow_beside_a_reservoir_stays_as_given():
    nodes = {"id": ["R", "Well", "A"], "head": [50, None, None], "demand": [0, -0.004, 0.01]}
    pipes = {"start": ["R", "Well"], "end": "A", "length": 100, "diameter": 0.1, "roughness": 99}
    result = finished(Study(Network(nodes, pipes), Scatter("normal", 0.2), peak=2, draws=50))
    for period in result.periods.values():
        assert period.flow.iloc[1][["least", "greatest"]].tolist() == pytest.approx([0.004] * 2)


FIVE = {"AB": ("A", "B", 2), "BC": ("B", "C", 4), "AD": ("A", "D", 3), "DC": ("D", "C", 5)}
FIVE |= {"BD": ("B", "D", 1)}


def test_a_problem_with_no_head_gives_the_scatter_of_its_flows():
    network = textbook_network(FIVE, {"A": 100, "B": -20, "C": -50, "D": -30})
    result = finished(Study(network, Scatter("normal", 0.1), limits=LIMITS, draws=4000))
    ((time, peak),) = result.periods.items()
    assert (time, peak.pf, peak.failures, result.either) == ("peak", {}, {}, None)
    assert peak.flow["mean"]["AB"] == pytest.approx(54.908, rel=0.005)
    assert (peak.flow.sd / peak.flow["mean"]).tolist() == pytest.approx([0.1] * 5, rel=0.04)


@pytest.mark.parametrize("known", [{}, {"head": {"C": 9}}, {"head": {"B": 9}}])
def test_with_no_reservoir_the_inflows_follow_the_outflows_whichever_node_holds_the_head(known):
    pipes = {"AC": ("A", "C", 1), "BC": ("B", "C", 1), "CD": ("C", "D", 1)}
    network = textbook_network(pipes, {"A": 30, "B": 20, "C": -40, "D": -10}, **known)
    flow = finished(Study(network, Scatter("normal", 0.1, 0), draws=4000)).periods["peak"].flow
    total = np.hypot(4, 1)
    assert flow.sd.tolist() == pytest.approx([0.6 * total, 0.4 * total, 1], rel=0.04)


def test_only_the_nodes_with_an_elevation_are_judged():
    # B's head is 50 - 2 Q², so its pressure is under 20 when Q is over √10.
    pipes = {"AB": ("A", "B", 2), "BC": ("B", "C", 1)}
    network = textbook_network(pipes, {"B": -2, "C": -1}, head={"A": 50}, elevation={"B": 10})
    result = finished(Study(network, Scatter("normal", 0.1), limits={"G2": 20}, draws=4000))
    assert list(result.periods["peak"].failures["G2"].index) == ["B"]
    assert result.either.pf == pytest.approx(stats.norm.sf(10**0.5, 3, 0.3), abs=0.025)


def test_a_longer_run_extends_a_shorter_one_whatever_the_batches(monkeypatch):
    study = at_tigzirt(demand=Scatter("beta", 0.2, 0.3), draws=300)
    short = finished(study).periods["peak"]
    monkeypatch.setattr(simulation, "_batch_sizes", lambda _: iter([7, 200, 93, 100]))
    *_, same, longer = (r.periods["peak"] for r in simulation.simulate(replace(study, draws=400)))
    assert same.pf["G2"].failures == short.pf["G2"].failures < longer.pf["G2"].failures
    np.testing.assert_allclose(same.pressure, short.pressure, atol=2e-3)
    assert same.pf["G2"].history.iloc[0].tolist() == short.pf["G2"].history.iloc[0].tolist()
    monkeypatch.undo()
    assert not finished(replace(study, seed=2)).periods["peak"].flow.equals(short.flow)


def test_memory_does_not_grow_with_the_draws():
    peaks = []
    for draws in (4000, 12_000):
        tracemalloc.start()
        finished(at_tigzirt(draws=draws))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_file_s_patterns_give_its_peak_and_night():
    # 20 L/s follow the pattern and 5 do not: 15 at time zero, 45 at most and 10 at least.
    assert demand_swing(read_inp(PUMPED.encode())) == pytest.approx((3, 2 / 3))
    later = PUMPED.replace("[END]", "[TIMES]\nPATTERN START 2:00\n[END]")
    assert demand_swing(read_inp(later.encode())) == pytest.approx((1, 10 / 45))
    assert demand_swing(read_inp(PUMPED.replace(" day\n", "\n").encode())) is None
    assert demand_swing(tigzirt()) is None


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"draws": 1_000_001}, "up to 1,000,000 draws"),
        ({"draws": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"demand": Scatter("normal", -0.1)}, "spread of the demand"),
        ({"roughness": Scatter("beta", 0.1, 1.2)}, "correlation of the roughness"),
        ({"night": 2}, "greater than the peak"),
        ({"peak": -1}, "peak factor"),
        ({"limits": {"G1": 10, "G2": 20}}, "least pressure"),
        ({"limits": {"G3": 1, "G4": 2}}, "least velocity"),
    ],
)
def test_bad_settings_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        at_tigzirt(**change)
