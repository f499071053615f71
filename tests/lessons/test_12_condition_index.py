"""What lesson 12 states in words. Each test quotes the words."""

import numpy as np
import pytest
from grids import fill_grid
from lessons import load, numbers, page, press, says
from scipy import stats

from breaklab.condition import FaultTree, condition_curve, fit_condition


@pytest.fixture(scope="module")
def lesson():
    return load("12-condition-index")


def test_the_curves(lesson):
    arm = lesson["FITS"]["BPP"].curve.set_index("age")
    failed = 100 * (1 - arm.reliability)
    assert f"leaps from {failed[60]:.0f} % to {failed[62]:.0f} %" in lesson.text
    assert failed[30] < 0.01 < 2 < failed[32]
    assert arm.sd.idxmax() == 62
    assert f"slid from 54.5 to {arm['mean'][40]:g}." in lesson.text
    pier = lesson["pier"].curve.set_index("age").loc[74]
    assert (pier["mean"], pier.reliability) == pytest.approx((25, 0.5), rel=0.04)
    poor = condition_curve(lesson["STATES"]["BPP"], accuracy=0.5)
    assert (poor.beta.abs().to_numpy() < arm.beta.abs().to_numpy()).all()


def test_the_laws(lesson):
    fits, paper, pier = lesson["FITS"], lesson["PAPER"], lesson["pier"]
    assert lesson["law_from_states"](lesson["PIER"]) == pytest.approx(
        [pier.scale, pier.shape], 1e-4
    )
    assert f"{fits['BPP'].first_scale - fits['BPP'].scale:.0f} years apart" in lesson.text
    assert 2 < pier.first_scale - pier.scale < 3
    assert np.log10(1 - fits["BPP"].curve.reliability[:8]).max() < -6
    assert [pier.scale, pier.shape] == pytest.approx(
        paper.loc["PB", ["scale", "shape"]].tolist(), 0.01
    )
    worst = max(abs(fit.scale / paper["scale"][code] - 1) for code, fit in fits.items())
    assert f"agree to about {100 * worst:.0f} %" in lesson.text
    assert f"{fits['BPP'].shape:.2f} against a published {paper['shape'].BPP:.2f}" in lesson.text


def test_the_zones_and_the_replacements(lesson):
    def entered(states):
        curve = condition_curve(states)
        return [curve.age[curve["mean"] < limit].min() for limit in (70, 40)]

    arm, pier = entered(lesson["STATES"]["BPP"]), entered(lesson["PIER"])
    below = 100 * stats.truncnorm(-2, 6, 25, 12.5).cdf([10, 40])
    says(
        lesson,
        "second zone at {:.0f} years and the third at {:.0f}".format(*arm),
        "pier does so at {:.0f} and {:.0f}".format(*pier),
        f"{below[1] - below[0]:.0f} % come in the *poor*",
        f"only {below[0]:.0f} % in the band",
        f"And {100 - below[1]:.0f} % come above",
        f"removes {100 * stats.norm.cdf(-2):.0f} % of the bell",
        f"second zone at {entered(lesson['THREE_STATES'])[0]:.0f} years, not {arm[0]:.0f}",
    )
    late = stats.norm.cdf(25, 19.5 - 19.5 / 29, np.hypot(19.5 / 1.96, 12.5))  # a year in 0 to 39
    says(lesson, f"its chance of failure is already {100 * late:.0f} %")
    assert numbers(lesson.caption("draw_actions"))[:3] == [*arm, round(100 - below[1])]
    assert "Zone 40 to 69: from 12 years. Zone 0 to 39: from 30" in lesson.caption("draw_own")[0]


def test_the_second_reading(lesson):
    recovered, paper = lesson["RECOVERED"], lesson["PAPER"]
    arm, age = recovered["BPP"], np.arange(101)
    by_hand = lesson["law_from_states"](lesson["THREE_STATES"], life=90)
    assert by_hand == pytest.approx([arm.scale, arm.shape], rel=1e-4)
    for code, fit in recovered.items():
        printed = stats.weibull_min.sf(age, paper["shape"][code], scale=paper["scale"][code])
        assert np.abs(fit.reliability(age) - printed).max() < 0.01
        assert fit.max_gap > fit.gap_limit
    says(
        lesson,
        f"we get {arm.first_scale:.2f} and {arm.first_shape:.2f}",
        "under 2 years apart",
        "The three recovered ones fail",
        f"$D = {arm.max_gap:.3f}$, fails both",
        f"has {arm.r_squared:.3f}, and misses its staircase by nearly a third",
    )
    assert 0 < arm.first_scale - arm.scale < 2
    assert 0.3 < arm.max_gap < 1 / 3
    assert "Refined: 65.5 and 4.02" in lesson.caption("draw_fits", code="BPP in three", life=90)
    for fit in recovered.values():
        slow, fast = (fit_condition(fit.states, 90, decline=d).scale / fit.scale for d in (0.5, 2))
        assert (slow, fast) == pytest.approx((2, 0.5), rel=0.12)  # "on either reading"


def test_the_two_r_squared_cannot_be_compared(lesson):
    says(lesson, "the two columns cannot say which fit is better")
    arm = lesson["RECOVERED"]["BPP"]
    line = stats.weibull_min.sf(arm.curve.age, arm.first_shape, scale=arm.first_scale)
    stairs = arm.curve.reliability.to_numpy()
    assert arm.first_r_squared < arm.r_squared < 1 - np.mean((stairs - line) ** 2) / stairs.var()


def test_a_young_parts_law_is_far_from_its_staircase(lesson):
    anchorage = lesson["FITS"]["EM"]
    law = 100 * stats.weibull_min.cdf(30, anchorage.shape, scale=anchorage.scale)
    stairs = 100 * stats.norm.cdf(25, 85 - 15 * 30 / 39, np.hypot(15 / 1.96, 12.5))
    says(lesson, f"gives a {law:.0f} % chance of failure, and its staircase {stairs:.2f} %")


def test_the_test_proves_nothing(lesson):
    assert f"the threshold is {1.63 / 50**0.5:.4f}" in lesson.text
    for code in lesson["STATES"]:
        assert lesson.caption("draw_test", code=code).endswith("passes.")
        assert lesson.caption("draw_test", code=code, step=0.5).endswith("fails.")
    assert lesson.caption("draw_test", step=1).endswith("fails.")


def test_the_scale_follows_the_assumption(lesson):
    assert "by more than about 10 %. The index at failure moves it by up to 30 %" in lesson.text
    assert "The assumed fall nearly doubles or halves it" in lesson.text
    for code, states in lesson["STATES"].items():
        options = [{"design_life": 60}, {"design_life": 240}, {"accuracy": 0.5}, {"accuracy": 0.99}]
        options += [{"failure_mean": 10}, {"failure_mean": 40}, {"decline": 0.5}, {"decline": 2}]
        scales = np.array([fit_condition(states, **option).scale for option in options])
        *others, late, early, slow, fast = scales / lesson["FITS"][code].scale
        assert 0.69 < early < 1 < max(others) < late < 1.31
        assert others == pytest.approx([1] * 4, abs=0.112)
        assert 1.7 < slow < 2
        assert 0.5 < fast < 0.56


def test_what_the_inspections_leave_open(lesson):
    seen = list(zip(*lesson["HISTORY"].values(), strict=True))
    shorter = fit_condition(lesson["PIER"], inspections=seen[:-1])
    assert f"Without the last report the scale is {shorter.scale:.0f} years" in lesson.text
    poor, good = (fit_condition(lesson["PIER"], inspections=seen, accuracy=a) for a in (0.5, 0.99))
    assert f"from about {poor.shape:.0f} to about {good.shape:.0f}" in lesson.text


def test_the_spillway(lesson):
    ours, recovered, printed = lesson["LAWS"].values()

    def age(laws=ours, pair=None):
        return lesson["spillway"](laws, pair).age_at(0.9)

    alone = [age({code: law}) for code, law in ours.items()]
    for words in (
        f"under 0.9 at {age():.0f} years",
        f"hardly moves, to {age(recovered):.0f} years",
        f"published laws give {age(printed):.0f} years",
        f"about {age():.0f} years",
        f"until it is {min(alone):.0f} years old",
        f"about {np.mean(alone):.0f} years, the average",
        "buys about four years",
    ):
        assert words in lesson.text
    assert round(age(pair=("EM", "EM 2")) - age()) == 4
    says(lesson, "a second arm three months", "nearly three years", "each has a 3.7 % chance")
    assert round(12 * (age(pair=("BPP", "BPP 2")) - age())) == 3
    chances = FaultTree(recovered).failure_chances(age(recovered))
    for code in ("BPP", "EM"):
        assert round(100 * chances[code], 1) == 3.7
        assert 2.7 < age(recovered, (code, f"{code} 2")) - age(recovered) < 3
    assert lesson.caption("draw_spillway", laws=recovered).endswith("about level with EM.")
    assert "level" not in lesson.caption("draw_spillway")
    says(lesson, "by far the likeliest to fail")
    for laws in (ours, recovered, printed):
        *_, second, first = sorted(FaultTree(laws).failure_chances(age(laws)).values())
        assert (first > 2 * second) == (laws is ours)
        assert age(laws, ("RBAP", "RBAP 2")) - age(laws) < 0.1
    for laws in (ours, printed):
        tree = FaultTree(laws)
        assert tree.governing(age(laws)) == "EM" == min(laws, key=lambda c: tree.laws[c][1])
        assert min(laws, key=tree.laws.get) != "EM"


def test_a_wide_state_makes_a_small_shape_whatever_their_number(lesson):
    says(lesson, "one very wide state", "split at 55, the anchorage would no longer govern")
    split = fit_condition([(70, 100), (55, 69), (25, 54), (0, 24)])
    for laws in lesson["LAWS"].values():
        tree = FaultTree(laws | {"EM": split})
        assert tree.governing(tree.age_at(0.9)) != "EM"
    three_even = fit_condition([(70, 100), (40, 69), (0, 39)])
    four_with_the_wide = fit_condition([(85, 100), (70, 84), (25, 69), (0, 24)])
    assert four_with_the_wide.shape < lesson["FITS"]["EM"].shape < split.shape < three_even.shape
    assert fit_condition(lesson["STATES"]["BPP"], 90).shape > 1.5 * lesson["RECOVERED"]["BPP"].shape


@pytest.mark.parametrize(
    ("box", "edit", "words"),
    [
        (1, lambda text: text, "From 9 inspections: scale 45.8 years"),
        (1, lambda text: "", "With no inspections: scale 74.1 years"),
        (1, lambda text: "\n".join(text.splitlines()[:-4]), "From 5 inspections: no law"),
        (1, lambda text: text + "\n2019, 4", "Inspection 10: the age must be"),
        (0, lambda text: text.replace("55", "50"), "2 (50 to 84) and 3 (25 to 54) overlap"),
        (0, lambda text: text.replace("55", "60"), "neither holds 55 to 59"),
        (0, lambda text: "0, 49\n50, 100", "are out of order"),
        (0, lambda text: "<i>, 100\n0, 49", "&lt;i&gt;"),
    ],
)
def test_typing_states_and_inspections(lesson, box, edit, words):
    card = next(c for c in lesson.cards if getattr(c, "_draw", None) is lesson["draw_own"])
    _, own, _, assumed, *_ = numbers(lesson.caption("draw_own")[0])
    assert f"falls from {assumed:.0f} years to {own:.0f}" in lesson.text
    grid = card._inputs[("states", "inspections")[box]]
    fill_grid(card, grid._label, edit(grid.value.to_csv(header=False, index=False)))
    assert bool(grid._widget.marks) == ("Inspection 10" in words or "&lt;" in words)
    shown = page(card)
    press(card, "Reset")
    assert words in shown
