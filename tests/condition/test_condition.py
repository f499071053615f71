import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from breaklab import InputError
from breaklab.condition import (
    FaultTree,
    action_zones,
    condition_curve,
    fit_condition,
    replacement_shares,
)
from breaklab.tables import published

STATES = {
    code: rows[["low", "high"]] for code, rows in published("spillway-states").groupby("component")
}
PIER = [(85, 100), (55, 84), (25, 54), (0, 24)]


@st.composite
def state_tables(draw):
    lows = sorted(draw(st.sets(st.integers(1, 100), min_size=1, max_size=8)), reverse=True)
    return list(zip([*lows, 0], [100, *(low - 1 for low in lows)], strict=True))


@pytest.mark.parametrize(
    ("code", "scale", "shape", "gap"),
    [
        ("BPP", 66.98, 7.576, 0.2235),
        ("PB", 74.14, 5.019, 0.1471),
        ("SA", 70.46, 4.973, 0.2112),
        ("SB", 70.46, 4.973, 0.2112),
        ("EM", 72.01, 3.611, 0.1682),
    ],
)
def test_the_recalculated_laws(code, scale, shape, gap):
    fit = fit_condition(STATES[code], design_life=120)
    assert (round(fit.scale, 2), round(fit.shape, 3), round(fit.max_gap, 4)) == (scale, shape, gap)
    assert fit.gap_limit == pytest.approx(0.2305, abs=5e-5)
    assert fit.identified
    assert not fit.warnings
    assert fit.reliability(30) == pytest.approx(stats.weibull_min.sf(30, fit.shape, 0, fit.scale))


def test_the_published_indices_and_slope():
    beta = condition_curve(STATES["BPP"]).set_index("age").beta[[0, 14, 16, 30, 32, 60, 62, 100]]
    assert beta.round(3).tolist() == [5.163, 4.887, 4.000, 3.740, 1.997, 1.033, -0.386, -1.565]
    pier = fit_condition(PIER)
    assert (round(pier.first_scale, 2), round(pier.first_shape, 3)) == (76.57, 5.647)


def test_the_inputs_that_come_near_the_published_laws():
    arm, support = (
        fit_condition([(85, 100), (40, 84), (0, 39)], 90),
        fit_condition(STATES["SA"], 90),
    )
    found = [arm.scale, arm.shape, arm.first_scale, arm.first_shape, support.scale, support.shape]
    assert found == pytest.approx([65.52, 4.018, 67.03, 5.442, 67.89, 5.381], rel=1e-4)
    assert (round(arm.max_gap, 3), round(support.max_gap, 3)) == (0.318, 0.251)


@pytest.mark.parametrize("code", ["BPP", "PB", "EM"])
def test_the_fit_and_its_r_squared_against_scipy(code):
    fit = fit_condition(STATES[code])
    age, r, used = (fit.curve[name].to_numpy() for name in ("age", "reliability", "used"))

    def law(t, scale, shape):
        return stats.weibull_min.sf(t, shape, scale=scale)

    best = optimize.curve_fit(law, age[used], r[used], (70, 5), method="trf", ftol=1e-14)[0]
    assert (fit.scale, fit.shape) == pytest.approx(best, rel=1e-5)
    left = ((r - law(age, *best)) ** 2).sum() / ((r - r.mean()) ** 2).sum()
    line = stats.linregress(np.log(age[1:]), np.log(-np.log(r[1:])))
    assert (fit.r_squared, fit.first_r_squared) == pytest.approx((1 - left, line.rvalue**2))


def test_the_ages_for_action():
    # With a state for each point, the mean is 100 - t itself.
    exact = condition_curve([(point, point) for point in range(100, -1, -1)], step=1)
    assert action_zones(exact).to_numpy()[:, 1:].tolist() == [
        [70, 100, 0],
        [40, 69, 31],
        [0, 39, 61],
    ]
    for seen, ages in [({5: 1, 9: 2}, [5, 9, np.nan]), ({5: 1, 30: 4, 35: 1}, [5, 30, 30])]:
        np.testing.assert_equal(
            action_zones(condition_curve(PIER, inspections=seen)).age.values, ages
        )
    for curve, words in [(fit_condition(PIER), "columns"), (exact.assign(mean=np.nan), "missing")]:
        with pytest.raises(InputError, match=words):
            action_zones(curve)


@given(st.floats(0, 99), st.floats(0.5, 200))
def test_the_shares_of_replacements_are_scipys_cut_normal(mean, sd):
    cut = stats.truncnorm(-mean / sd, (100 - mean) / sd, mean, sd)
    shares = -np.diff(cut.cdf([100, 85, 70, 55, 40, 25, 10, 0]))
    assert replacement_shares(mean, sd).share.to_numpy() == pytest.approx(shares, abs=1e-9)


@pytest.mark.parametrize(("given", "words"), [((100, 5), "failure_mean"), ((25, 0), "failure_sd")])
def test_a_bad_index_at_failure_is_named(given, words):
    with pytest.raises(InputError, match=words):
        replacement_shares(*given)


def test_accuracy_and_reliability_mean_what_they_say():
    row = condition_curve(PIER, accuracy=0.7, failure_mean=30, failure_sd=8).iloc[23]
    index = np.random.default_rng(0).normal([row["mean"], 30], [row.sd, 8], (200_000, 2))
    assert (row.age, row.state) == (46, 3)
    assert ((index[:, 0] >= 25) & (index[:, 0] <= 54)).mean() == pytest.approx(0.7, abs=0.005)
    assert (index[:, 0] > index[:, 1]).mean() == pytest.approx(row.reliability, abs=0.005)
    assert (condition_curve(PIER, accuracy=1).sd == 0).all()


def test_an_index_between_two_states_has_left_the_better_one():
    curve = condition_curve(PIER, step=0.5).set_index("age")
    assert curve.state[[15, 15.5, 16]].tolist() == [1, 2, 2]
    assert curve["mean"][15.5] == 69.5


def test_inspections_count_the_years_since_a_state_was_first_seen():
    curve = condition_curve(PIER, inspections=[(49, 2), (3, 1), (20, 2), (20, 2), (34.5, 2)])
    assert curve.age.tolist() == [3, 20, 34.5, 49]
    assert curve["mean"].tolist() == [92.5, 69.5, 62.25, 55]
    typed = pd.DataFrame([["3", "1"], ["20", "2"], ["34,5", "2"], ["49", "2"]])
    pd.testing.assert_frame_equal(condition_curve(PIER, inspections=typed), curve)


def test_inspections_that_follow_a_weibull_law_give_it_back():
    # With a state for each point of the index, an inspector can report almost any reliability.
    age = np.arange(26, 52, 2)
    index = 25 + 12.5 * stats.norm.ppf(stats.weibull_min.sf(age, 4, scale=40))
    states = [(point, point) for point in range(100, -1, -1)]
    fit = fit_condition(states, inspections=zip(age, 101 - index.round(), strict=True))
    assert (fit.scale, fit.shape) == pytest.approx((40, 4), rel=0.02)
    assert fit.curve.used.all()


@pytest.mark.parametrize(
    ("inspections", "identified", "words"),
    [
        ({5: 1, 12: 1, 20: 2, 28: 2}, False, "never falls below 0.997"),
        ({10: 4, 20: 4, 30: 4}, False, "state is 4 at every age"),
        ({10: 3, 20: 3, 30: 3}, False, "state is 3 at every age"),
        ({10: 1, 20: 2, 30: 4}, True, "the shape is a guess"),
        ({5: 1, 6: 1, 7: 1, 40: 4}, False, "Too few points"),
        ({5: 1, 20: 2, 35: 2, 42: 3, 58: 3}, True, "falls only to 0.67"),
        ({5: 1, 20: 3, 25: 2, 42: 3, 58: 4}, True, "improves at age 25"),
    ],
)
def test_weak_evidence_is_said_to_be_weak(inspections, identified, words):
    fit = fit_condition(PIER, inspections=inspections)
    assert fit.identified == identified
    assert words in fit._repr_html_()
    if not identified:
        with pytest.raises(InputError, match=f"pier has no usable law.*{words}"):
            FaultTree({"pier": fit})


def test_a_history_that_starts_late_is_flagged():
    fit = fit_condition([(40, 100), (10, 39), (0, 9)], inspections={40: 2, 50: 2, 60: 3, 70: 3})
    assert "The start of the law is extrapolated" in " ".join(fit.warnings)


@given(state_tables(), st.floats(20, 400), st.floats(0.5, 1))
def test_no_law_on_a_grid_beats_the_fit(states, life, accuracy):
    fit = fit_condition(states, life, accuracy=accuracy)
    curve, (low, high) = fit.curve, np.array(states)[fit.curve.state - 1].T
    assert ((low <= 100 - curve.age) & (100 - curve.age <= high)).all()
    assert curve["mean"].is_monotonic_decreasing
    assert fit.identified or fit.warnings
    if fit.identified:
        used = curve[curve.used]
        scale, shape = np.meshgrid(np.geomspace(5, 500, 60), np.geomspace(0.3, 60, 40))
        laws = np.exp(-((used.age.to_numpy() / scale[..., None]) ** shape[..., None]))
        best = ((laws - used.reliability.to_numpy()) ** 2).sum(axis=-1).min()
        assert ((used.fitted - used.reliability) ** 2).sum() <= best + 1e-9


@given(st.dictionaries(st.integers(0, 500), st.integers(1, 4), max_size=9))
def test_any_history_gets_a_law_or_a_reason(inspections):
    try:
        fit = fit_condition(PIER, inspections=inspections)
    except InputError as error:
        reason = str(error)
    else:
        assert np.isfinite([fit.scale, fit.shape, fit.max_gap]).all()
        assert fit.identified or fit.warnings
        return
    assert any(words in reason for words in ("no inspections", "three ages", "not get worse"))


@pytest.mark.parametrize(
    ("states", "words"),
    [
        ([(80, 100), (55, 84), (0, 54)], r"1 \(80 to 100\) and 2 \(55 to 84\) overlap.* 80 to 84"),
        ([(50, 100), (0, 50)], r"overlap: both hold 50\."),
        (
            [(85, 100), (55, 84), (0, 49)],
            r"2 \(55 to 84\) and 3 \(0 to 49\) leave a gap.* 50 to 54",
        ),
        (
            [(85, 100), (0, 54), (55, 84)],
            r"^States 2 \(0 to 54\) and 3 \(55 to 84\) are out of order",
        ),
        (PIER[::-1], "List the best state first"),
        ([(50, 95), (10, 49)], r"State 1 .* holds 96 to 100\. State 2 .* holds 0 to 9"),
        ([(100, 50), (0, 49)], "State 1: it runs from 100 down to 50"),
        ([(50, 101), (0, 49)], "State 1.*101"),
        ([(50, 100), (0, 49.5)], "State 2.*whole number.*49.5"),
        ([(50, 100), ("", "49")], "State 2.*got nothing"),
        ([(50, 100), 49], "State 2 must be a pair"),
        ([(0, 100)], "at least two"),
        (None, "list of pairs"),
    ],
)
def test_faulty_states_are_named(states, words):
    with pytest.raises(InputError, match=words):
        fit_condition(states)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"design_life": 4}, "must be over 4"),
        ({"accuracy": 95}, "such as 0.95"),
        ({"step": 0}, "step"),
        ({"step": 1e-9}, "too fine"),
        ({"step": 60}, "three ages"),
        ({"failure_mean": 250}, "failure_mean"),
        ({"inspections": [(1998, 1)]}, "Inspection 1.*since the component was new.*1998"),
        ({"inspections": [(1, 1), (9, 72)]}, "Inspection 2.*from 1 .best. to 4; got 72"),
        ({"inspections": [(9, 1), (5, 1), (9, 2)]}, "Inspections 1 and 3 are both at age 9"),
        ({"inspections": [(5, 4), (15, 3), (25, 1)]}, "does not get worse"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        fit_condition(PIER, **options)


@given(st.integers(1, 8), st.floats(0.5, 10), st.floats(0.01, 0.9999))
def test_like_parts_in_series_or_redundant_have_closed_forms(parts, shape, target):
    laws = {f"part {i}": (70, shape) for i in range(parts)}
    law = stats.weibull_min(shape, scale=70)
    assert FaultTree(laws).age_at(target) == pytest.approx(law.isf(target ** (1 / parts)))
    if parts > 1:
        spare = FaultTree(laws, redundant=[list(laws)])
        assert spare.age_at(target) == pytest.approx(law.ppf((1 - target) ** (1 / parts)))


def test_a_fault_tree_against_simulated_lives():
    pier = fit_condition(PIER)
    tree = FaultTree({"a": (60, 2), "pier": pier, "b": (50, 6)}, redundant=[("a", "b")])
    scales, shapes = np.array([60, pier.scale, 50]), [2, pier.shape, 6]
    a, own, b = (scales * np.random.default_rng(0).weibull(shapes, (200_000, 3))).T
    ages = np.array([0, 30, 50, 70])
    lives = np.minimum(own, np.maximum(a, b))
    assert tree.reliability(ages) == pytest.approx((lives[:, None] > ages).mean(0), abs=0.004)
    assert (tree.governing(10), tree.governing(50)) == ("pier", "a and b")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: FaultTree({}), "at least one"),
        (lambda: FaultTree({"a": 70}), "law of a"),
        (lambda: FaultTree({"a": (70, 0)}), "shape of a"),
        (lambda: FaultTree({"a": (70, 2)}, [("a", "b")]), "'b' has no law"),
        (lambda: FaultTree({"a": (70, 2)}, [("a", "a")]), "twice"),
        (lambda: FaultTree({"SA": (70, 2), "SB": (70, 2)}, ("SA", "SB")), "list of groups"),
        (lambda: FaultTree({"a": (70, 2)}, None), "list of groups"),
        (lambda: FaultTree({"a": (70, 2)}).age_at(90), "such as 0.9"),
        (lambda: FaultTree({"a": (70, 2)}).reliability(-1), "age"),
    ],
)
def test_a_bad_tree_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
