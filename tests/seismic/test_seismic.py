import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from breaklab import InputError
from breaklab.seismic import (
    MODELS,
    RELATIONS,
    GroundMotion,
    RepairRelation,
    ground_motion,
    ground_motions,
    logic_tree,
    material_factors,
    pipe_repairs,
    repair_relation,
    town_repairs,
)

SCENARIO = {"magnitude": 7, "distance_km": 5, "vs30": 300}
FOUR = ground_motions(**SCENARIO)
TOWN = {"cast iron": 200, "PVC": 100}
PIPES = pd.DataFrame(
    {"x": [3000, -4000, 500], "y": [0, 13_000, 0], "length_m": [100, 250, 0]}, list("abc")
).assign(material=["cast iron", "PVC", "PVC"])
FAULT = [(0, -10_000), (0, 10_000)]
IN_PGA = RepairRelation("invented", 2, 1.5, measure="pga")
scenarios = st.fixed_dictionaries(
    {"magnitude": st.floats(5, 7.6), "distance_km": st.floats(0, 100), "vs30": st.floats(180, 1200)}
)


def invented(median, sigma_log10):
    return GroundMotion(f"Model {median}", "PGV", median, sigma_log10 * math.log(10))


def mapped(pipes=PIPES, fault=FAULT, *relation, **options):
    return pipe_repairs(pipes, fault, *relation, **{"magnitude": 7, "vs30": 300} | options)


def test_the_models_match_openquake(shared):
    rows = pd.read_csv(shared / "reference" / "gmpe_check_values.csv")
    assert len(rows) == 128
    assert set(rows.model) == set(MODELS)
    for row in rows.itertuples():
        site = {"distance_km": row.rjb_km, "vs30": row.vs30_m_s, "mechanism": row.mechanism}
        motion = ground_motion(row.model, row.im, magnitude=row.mag, **site)
        assert motion.median == pytest.approx(row.median, rel=1e-6), row
        assert motion.sigma_ln == pytest.approx(row.sigma_ln, abs=1e-6), row
        assert motion.unit == row.unit


@pytest.mark.parametrize("model", MODELS)
def test_arrays_give_what_scalars_do(model):
    km, soils = np.array([0, 20, 400]), np.array([[200], [900]])
    grid = ground_motion(model, "pga", magnitude=6, distance_km=km, vs30=soils)
    for i, j in np.ndindex(2, 3):
        one = ground_motion(model, "PGA", magnitude=6, distance_km=km[j], vs30=soils[i, 0])
        assert (grid.median[i, j], grid.in_range[i, j]) == (pytest.approx(one.median), j < 2)


@given(scenarios)
def test_shaking_fades_with_distance(scenario):
    farther = scenario | {"distance_km": scenario["distance_km"] + 5}
    for near, far in zip(ground_motions(**scenario), ground_motions(**farther), strict=True):
        assert near.median > far.median > 0
        assert not near.warnings


@pytest.mark.parametrize(
    ("change", "words", "warned"),
    [
        ({"magnitude": 7.8}, "magnitude 7.8 is outside", [0, 3]),
        ({"magnitude": 4.5}, "magnitude 4.5 is outside", [0, 1]),
        ({"distance_km": 250}, "distance 250 km is outside", [0, 1, 2]),
        ({"vs30": 160}, "Vs30 160 m/s is outside its range, 180 to 1300", [1]),
    ],
)
def test_a_scenario_out_of_range_is_warned_of_to_the_end(change, words, warned):
    motions = ground_motions(**SCENARIO | change)
    assert [i for i, motion in enumerate(motions) if not motion.in_range] == warned
    for result in (logic_tree(motions), town_repairs(motions, TOWN, draws=10)):
        assert sum(words in warning for warning in result.warnings) == len(warned)
        assert words in result._repr_html_()


@pytest.mark.parametrize(
    ("name", "at_30", "checked"),
    [
        ("ALA", 0.07246, True),
        ("ALA power", 0.06415, True),
        ("HAZUS", 0.2106, True),
        ("Eidinger", 0.1394, False),
        ("Isoyama", 0.1051, False),
        ("O'Rourke-Jeon", 0.06911, False),
    ],
)
def test_the_relations_give_their_worked_values(name, at_30, checked):
    relation = repair_relation(name)
    assert relation.rate(30) == pytest.approx(at_30, rel=3e-4)
    assert relation.rate(0) == 0
    for words in (relation.label, str(town_repairs(FOUR, TOWN, name, draws=10).warnings)):
        assert ("unchecked" not in words) == checked


def test_material_factors():
    def factor(name, material, **more):
        return repair_relation(name, material, **more).rate(30) / repair_relation(name).rate(30)

    assert factor("ala", " Ductile Iron") == pytest.approx(0.5)
    assert factor("ALA", "welded steel, large", factor=2) == pytest.approx(0.3)
    assert factor("HAZUS", "welded steel (large)") == pytest.approx(0.3)
    assert factor("HAZUS", "cast iron (rubber gasket)") == 1
    assert factor("Isoyama", "asbestos cement") == pytest.approx(1.2)
    assert repair_relation("Isoyama").rate(15) == 0
    assert material_factors("Eidinger") == {}
    assert "no material factors" in repair_relation("ALA power", "PVC").warnings[0]
    with pytest.raises(InputError, match=r"'steel \(riveted\)'.*before 1935"):
        repair_relation("HAZUS", "steel (riveted)")


def test_a_tree_small_enough_to_work_by_hand():
    s = math.log10(2)  # so the velocities are 20, 10, 5 and 120, 30, 7.5
    motions = [invented(10, s), invented(30, 2 * s)]
    tree = logic_tree(
        motions, RepairRelation("square", 1, 2), sigma_rr=30, rate_weights=(0.5, 0.3, 0.2)
    )
    squares = np.array([[400, 100, 25], [14400, 900, 56.25]])
    leaves = squares[..., None] + [30, 0, -30]
    rr3, rr4 = squares.mean(), 0.8 * 145 + 0.2 * 3431.25 + 0.3 * 30
    assert tree.model_weights == pytest.approx([0.8, 0.2])
    assert tree.branches.rate.tolist() == pytest.approx(leaves.ravel())
    assert tree.estimates == pytest.approx({"RR1": 400, "RR2": 500, "RR3": rr3, "RR4": rr4})
    delta3 = delta4 = 0
    for (i, j, k), leaf in np.ndenumerate(leaves):
        weight = [0.8, 0.2][i] * [0.2, 0.6, 0.2][j] * [0.5, 0.3, 0.2][k]
        delta3 += (i + 1) * s * (leaf - rr3) ** 2 / 18
        delta4 += (i + 1) * s * weight * (leaf - rr4) ** 2
    spreads = {"RR2": 400 * (1.5 * s) ** 0.5, "RR3": delta3**0.5, "RR4": delta4**0.5}
    assert tree.spreads == pytest.approx(spreads)
    assert "1 of the 18 branches have a negative" in tree.warnings[0]
    assert tree.branches.query("rate < 0").iloc[0, :3].tolist() == ["Model 10", "low", "low"]


@pytest.mark.parametrize("name", RELATIONS)
@pytest.mark.parametrize("scatter", ["additive", "lognormal"])
def test_the_exact_mean_against_brute_force_and_simulation(name, scatter):
    tree = logic_tree(FOUR, name, scatter=scatter, sigma_rr=0.5)
    z = np.linspace(-12, 12, 20_001)
    density = stats.norm.pdf(z) * (z[1] - z[0])
    rates = np.array([tree.relation.rate(m.median * np.exp(m.sigma_ln * z)) for m in FOUR])
    first, second = (tree.model_weights @ rates**k @ density for k in (1, 2))
    if scatter == "additive":
        second += 0.25
    else:
        first, second = first * stats.lognorm(0.5).mean(), second * stats.lognorm(0.5).moment(2)
    assert (tree.exact_mean, tree.exact_sd) == pytest.approx((first, (second - first**2) ** 0.5))
    simulated = tree.simulate(100_000, seed=1)
    assert abs(simulated.mean - first) < 4 * simulated.standard_error < 0.1 * first
    assert bool(simulated.warnings) == (scatter == "additive")


@given(scenarios, st.sampled_from(RELATIONS), st.sampled_from(["additive", "lognormal"]))
def test_what_holds_for_every_tree(scenario, name, scatter):
    third = [1 / 3] * 3
    even = {"model_weights": [0.25] * 4, "motion_weights": third, "rate_weights": third}
    tree = logic_tree(ground_motions(**scenario), name, scatter=scatter, **even)
    rr1, rr2, rr3, rr4 = tree.estimates.values()
    assert rr1 - 1e-12 <= rr2 <= rr3 + 1e-12  # every relation is convex
    assert (rr4, tree.spreads["RR4"]) == pytest.approx((rr3, tree.spreads["RR3"]))
    assert tree.branches.weight.sum() == pytest.approx(1)
    assert any("negative" in w for w in tree.warnings) == (tree.branches.rate < 0).any()
    assert tree.exact_mean > 0


def test_the_scatter_starts_at_half_of_rr2_or_at_alas_figure():
    additive, lognormal = logic_tree(FOUR), logic_tree(FOUR, scatter="lognormal")
    assert additive.sigma_rr == additive.estimates["RR2"] / 2
    assert lognormal.exact_mean / additive.exact_mean == pytest.approx(1.937, abs=1e-3)
    assert not lognormal.warnings


def test_a_town_with_known_shaking_is_poisson():
    town = town_repairs(invented(30, 1e-9), {"cast iron": 100, "PVC": 50, "concrete": 0}, "HAZUS")
    assert town.table.rate.tolist() == pytest.approx([0.2106, 0.06319, 0.2106], rel=3e-4)
    assert town.table.loc[0, ["leaks", "breaks"]].tolist() == pytest.approx([16.85, 4.213], 3e-4)
    assert (town.leaks, town.breaks) == pytest.approx((0.8 * 24.22, 0.2 * 24.22), rel=3e-4)
    assert town.poisson_interval == stats.poisson.interval(0.9, town.expected)
    assert town.interval == pytest.approx(town.poisson_interval, abs=1)
    assert town.table.loc[2, "repairs":].tolist() == [0] * 7
    assert town.crews(days=2, repairs_per_day=2) == math.ceil(stats.poisson.ppf(0.9, 24.22) / 4)


@given(st.floats(-9, 5))
def test_the_poisson_interval_is_scipys(power):
    town = town_repairs(FOUR[0], {"cast iron": 10**power}, draws=2)
    assert town.poisson_interval == stats.poisson.interval(0.9, town.expected)


def test_a_large_town_has_the_lognormal_interval():
    town = town_repairs(FOUR[0], {"cast iron": 1e5})
    law = stats.lognorm(math.hypot(FOUR[0].sigma_ln, 1.15), scale=241.542 * FOUR[0].median)
    assert town.expected == pytest.approx(law.mean(), rel=1e-5)
    assert town.interval == pytest.approx(law.interval(0.9), rel=0.04)
    again, other = (town_repairs(FOUR[0], {"cast iron": 1e5}, seed=seed) for seed in (0, 1))
    assert again.interval == town.interval != other.interval


@given(scenarios, st.sampled_from(RELATIONS), st.floats(5, 300), st.floats(5, 300))
def test_the_capped_mean_and_its_shares_against_brute_force(scenario, name, cap, level):
    tree = logic_tree(ground_motions(**scenario), name, sigma_rr=0, cap=cap)
    z = np.linspace(-12, 12, 12_001)
    pgv = np.array([m.median * np.exp(m.sigma_ln * z) for m in tree.motions])
    weight = np.outer(tree.model_weights, stats.norm.pdf(z) * (z[1] - z[0]))
    rate = tree.relation.rate(np.minimum(pgv, cap))
    mean, square = (weight * rate).sum(), (weight * rate**2).sum()
    assert tree.exact_mean == pytest.approx(mean, rel=1e-3, abs=1e-12)
    assert tree.exact_sd**2 + tree.exact_mean**2 == pytest.approx(square, rel=1e-3, abs=1e-12)
    above = (weight * rate)[pgv > level].sum()
    assert tree.share_above(level) * mean == pytest.approx(above, abs=0.01 * mean + 1e-12)


def test_a_cap_reaches_every_estimate_and_the_simulation():
    tree = logic_tree(FOUR, "HAZUS", sigma_rr=0, cap=10)
    assert list(tree.estimates.values()) == pytest.approx([0.0001 * 10**2.25] * 4)
    assert tree.simulate(100).rates.max() == pytest.approx(0.0001 * 10**2.25)
    assert tree.branches.pgv.min() > 10
    town = town_repairs(FOUR, TOWN, "HAZUS", cap=100)
    assert town.expected == pytest.approx(230 * logic_tree(FOUR, "HAZUS", cap=100).exact_mean)
    assert town.counts.mean() == pytest.approx(town.expected, rel=0.02)


def test_a_relation_in_pga_with_factors_of_ones_own():
    motion = ground_motion("Bindi2014", "PGA", **SCENARIO)
    mean = 2 * stats.lognorm(1.5 * motion.sigma_ln, scale=motion.median**1.5).mean()
    tree = logic_tree(motion, IN_PGA)
    assert (tree.exact_mean, tree.branches.pga[4]) == pytest.approx((mean, motion.median))
    town = town_repairs(motion, TOWN, IN_PGA, factors={"Cast iron": 1, "pvc": 0.25}, draws=2)
    assert (town.expected, town.warnings) == (pytest.approx(225 * mean), ())
    alike = town_repairs(motion, TOWN, IN_PGA, draws=2)
    assert alike.expected == pytest.approx(300 * mean)
    assert "all materials count alike" in alike.warnings[0]


@pytest.mark.parametrize("relation", ["ALA", "Isoyama", IN_PGA])
@pytest.mark.parametrize("cap", [None, 40])
def test_each_pipe_is_a_town_of_its_own(relation, cap):
    soil, options = [200, 760, 400], {"cap": cap, "model_weights": [0.1, 0.2, 0.3, 0.4]}
    found = mapped(PIPES, FAULT, relation, vs30=soil, mechanism="reverse", **options)
    assert found.table.distance_km.to_dict() == {"a": 3, "b": 5, "c": 0.5}
    for pipe, km, vs30 in zip(PIPES.itertuples(), [3, 5, 0.5], soil, strict=True):
        site = {"distance_km": km, "vs30": vs30, "mechanism": "reverse"}
        motions = ground_motions(getattr(relation, "measure", "PGV"), magnitude=7, **site)
        town = town_repairs(motions, {pipe.material: 1}, relation, draws=2, **options)
        assert found.table.rate[pipe.Index] == pytest.approx(town.expected)
    assert found.expected == pytest.approx(found.table.rate @ [0.1, 0.25, 0])
    assert "extrapolated" in mapped(magnitude=8)._repr_html_()


@given(st.integers(0, 1000), st.integers(1, 5))
def test_the_distance_is_to_the_nearest_point_of_a_bent_fault(seed, corners):
    rng = np.random.default_rng(seed)
    trace, places = rng.uniform(-2e4, 2e4, (corners, 2)), rng.uniform(-3e4, 3e4, (3, 2))
    along = np.linspace(0, corners - 1, 4001)
    dense = np.column_stack([np.interp(along, range(corners), axis) for axis in trace.T])
    nearest = np.linalg.norm(places[:, None] - dense, axis=2).min(axis=1) / 1000
    found = mapped(PIPES.assign(x=places[:, 0], y=places[:, 1]), [trace[0], *trace][corners == 1 :])
    assert found.table.distance_km.to_numpy() == pytest.approx(nearest, abs=0.03)


def test_many_pipes_give_what_few_do():
    many = mapped(pd.concat([PIPES] * 1500), FAULT, "Isoyama").table.rate.to_numpy()
    assert many == pytest.approx(np.tile(mapped(PIPES, FAULT, "Isoyama").table.rate, 1500))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ground_motion("Boore", **SCENARIO), "no model 'Boore'.*BooreAtkinson2008"),
        (lambda: ground_motions("SA", **SCENARIO), "no measure 'SA'"),
        (lambda: ground_motions(**SCENARIO, mechanism="thrust"), "no mechanism 'thrust'"),
        (lambda: ground_motions(**SCENARIO | {"distance_km": -1}), "distance_km"),
        (lambda: ground_motions(**SCENARIO | {"distance_km": 5000}), "distance_km.*5000"),
        (lambda: ground_motions(**SCENARIO | {"magnitude": math.nan}), "magnitude"),
        (lambda: ground_motions(**SCENARIO | {"vs30": 0}), "vs30"),
        (lambda: ground_motions(magnitude=[5, 6], distance_km=[1, 2, 3], vs30=400), "shapes"),
        (lambda: mapped(PIPES[:0]), "one or more rows"),
        (lambda: mapped(PIPES.drop(columns=["x", "y"])), "no column x, y"),
        (lambda: mapped(PIPES.assign(x=[1, None, 3])), "Pipe b: x must be a number"),
        (lambda: mapped(PIPES.assign(length_m=[1, 2, -3])), "Pipe c: length_m.*0 or more"),
        (lambda: mapped(PIPES.assign(material=["PVC", None, "PVC"])), "Pipe b has no material"),
        (lambda: mapped(PIPES.assign(material="oak")), "'oak'"),
        (lambda: mapped(fault=[1, 2, 3]), "points"),
        (lambda: mapped(fault=[(3.1, 36.7), (3.4, 36.9)]), "not in degrees"),
        (lambda: mapped(fault=[(0, -20), (0, 20)]), "The fault spans.*or km"),
        (lambda: mapped(PIPES.assign(x=3.1, y=36.7), (3.6, 36.9)), "whole map.*not in degrees"),
        (lambda: mapped(fault=(500_000, 4_800_000)), "one map grid"),
        (lambda: mapped(vs30=[300, 400]), "each of the 3 pipes"),
        (lambda: mapped(vs30=pd.Series(300, list("cba"))), "index"),
        (lambda: mapped(factors={"PVC": 1}), "'cast iron'"),
        (lambda: mapped(factors={"PVC": -1}), "factor of PVC"),
        (lambda: mapped(factors=[1, 2]), "must map"),
        (lambda: mapped(cap=0), "cap"),
        (lambda: logic_tree(FOUR, cap=-1), "cap"),
        (lambda: logic_tree(FOUR).share_above(0), "level"),
        (lambda: logic_tree(FOUR, IN_PGA), "need PGA"),
        (lambda: RepairRelation("mine", 1, 2, measure="SA"), "no measure 'SA'"),
        (lambda: mapped(PIPES, FAULT, RepairRelation("mine", 1, 225)), "too steep"),
        (lambda: town_repairs(FOUR, TOWN, RepairRelation("mine", 1, 9)), "Check that its"),
        (lambda: logic_tree([]), "one or more"),
        (lambda: logic_tree(30), "one or more"),
        (lambda: logic_tree(ground_motions("PGA", **SCENARIO)), "need PGV"),
        (lambda: logic_tree(ground_motions(**SCENARIO | {"vs30": [300, 400]})), "one at a time"),
        (lambda: logic_tree(FOUR, model_weights=[1, 1, 1, 1]), "4 numbers that sum to 1"),
        (lambda: logic_tree(FOUR, motion_weights=[0.6, -0.2, 0.6]), "motion_weights.*-0.2"),
        (lambda: logic_tree(FOUR, sigma_rr=-1), "sigma_rr"),
        (lambda: logic_tree(FOUR, scatter="lognormal", sigma_rr=115), "far too large"),
        (lambda: repair_relation().rate(-3), "pgv"),
        (lambda: RepairRelation("mine", -1, 2), "coefficient"),
        (lambda: town_repairs(FOUR, {}), "at least one material"),
        (lambda: town_repairs(FOUR, TOWN, seed=-1), "seed must be"),
        (lambda: town_repairs(FOUR, {None: 3}), "no material"),
        (lambda: town_repairs(FOUR, {"PVC": "long"}), "length of PVC"),
        (lambda: town_repairs(FOUR, {"PVC": 2e6}), "metres"),
        (lambda: town_repairs(FOUR, {"wood": 3}), "'wood'.*cast iron"),
        (lambda: town_repairs(FOUR, TOWN, dispersion=115), "dispersion.*far too large"),
        (lambda: town_repairs(FOUR, TOWN).crews(days=0, repairs_per_day=2), "days"),
        (
            lambda: town_repairs(FOUR, TOWN).crews(days=1, repairs_per_day=2, confidence=90),
            "0 and 1",
        ),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_materials_that_differ_only_in_punctuation_keep_their_own_factors():
    motions, factors = (
        ground_motions(magnitude=7, distance_km=5, vs30=300),
        {"PE-1.0": 1, "PE-10": 3},
    )
    town = town_repairs(motions, {"PE-1.0": 5, "PE-10": 5}, factors=factors, draws=2)
    assert town.table.factor.tolist() == [1, 3]
    with pytest.raises(InputError, match=r"could be 'PE-1\.0' or 'PE-10'"):
        town_repairs(motions, {"pe 10": 5}, factors=factors, draws=2)
