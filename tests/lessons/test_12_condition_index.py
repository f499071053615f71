"""What lesson 12 states in words. Each test quotes the words."""

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import load, numbers, page, parts, press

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
    ours, printed = lesson["LAWS"].values()

    def age(laws=ours, pair=None):
        return lesson["spillway"](laws, pair).age_at(0.9)

    alone = [age({code: law}) for code, law in ours.items()]
    for words in (
        f"at {age():.0f} years by our laws, and at {age(printed):.0f} by the published",
        f"about {age():.0f} years",
        f"until it is {min(alone):.0f} years old",
        f"about {np.mean(alone):.0f} years, the average",
        "buys about four years",
    ):
        assert words in lesson.text
    assert round(age(pair=("EM", "EM 2")) - age()) == 4
    assert age(pair=("RBAP", "RBAP 2")) - age() < 0.1
    for laws in (ours, printed):
        tree = FaultTree(laws)
        assert tree.governing(age(laws)) == "EM" == min(laws, key=lambda c: tree.laws[c][1])
        assert min(laws, key=tree.laws.get) != "EM"
    finer = [(85, 100), (70, 84), (55, 69), (40, 54), (25, 39), (0, 24)]
    assert fit_condition(finer).shape > 1.3 * ours["EM"].shape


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
    _, own, _, assumed = numbers(lesson.caption("draw_own")[0])
    assert f"falls from {assumed:.0f} years to {own:.0f}" in lesson.text
    text = parts(card, widgets.Textarea)[box]
    text.value = edit(text.value)
    shown = page(card)
    press(card, "Reset")
    assert words in shown
