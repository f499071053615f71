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
    repair_relation,
    town_repairs,
)

SCENARIO = {"magnitude": 7, "distance_km": 5, "vs30": 300}
FOUR = ground_motions(**SCENARIO)
TOWN = {"cast iron": 200, "PVC": 100}
scenarios = st.fixed_dictionaries(
    {"magnitude": st.floats(5, 7.6), "distance_km": st.floats(0, 100), "vs30": st.floats(180, 1200)}
)


def invented(median, sigma_log10):
    return GroundMotion(f"Model {median}", "PGV", median, sigma_log10 * math.log(10))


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
