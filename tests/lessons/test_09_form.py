"""What lesson 9 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, says
from limit_states import reference_cases
from scipy import stats

from breaklab.reliability import Problem, form, fosm, gumbel, normal, sorm

TEXTBOOK = {"starts": 1, "checks": 0}


def rough(number):
    return f"{float(f'{number:.2g}'):,.0f}"


def test_cornell_and_the_two_spaces():
    lesson = load("09-form")

    def cornell(strength):
        variables = {"R": normal(strength, 3), "S": normal(20, 4)}
        return [fosm(Problem(g, variables)).beta for g in lesson["ALGEBRAS"].values()]

    plain, tailed = form(lesson["burst"]()), lesson["burst"](strength=36, surge_law=gumbel)
    says(
        lesson,
        f"\\Phi(-\\beta) = {plain.pf:.3f}",
        f"about 1 in {rough(1 / stats.norm.sf(3))}, and",
        f"about 1 in {rough(1 / stats.norm.sf(4))}.",
        f"from {min(cornell(30)):.2f} to {max(cornell(30)):.2f}",
        f"the surge has {100 * plain.importance['S']:.0f} %",
        f"Cornell still says {fosm(tailed).beta:.2f}",
        f"and says {form(tailed).beta:.2f}, a failure seven times",
    )
    calmer = form(lesson["burst"](surge_sd=2))
    surer = form(Problem(lambda R, S: R - S, {"R": normal(30, 1.5), "S": normal(20, 4)}))
    point = plain.design_points[0]
    says(
        lesson,
        f"from 2 to {calmer.beta:.2f}",
        f"would give only {surer.beta:.2f}",
        f"u^* = ({point.u[0]:.1f}, {point.u[1]:.1f})",
        f"R = S = {point.x['R']:.1f}",
    )
    assert round(form(tailed).pf / fosm(tailed).pf) == 7
    assert (np.diff([np.ptp(cornell(strength)) for strength in range(21, 41)]) > 0).all()


def test_the_search():
    lesson = load("09-form")
    burst = form(lesson["SURGE"], line_search=False, **TEXTBOOK)
    first, second = np.linalg.norm(burst.iterates[1:3], axis=1)
    assert first > burst.beta == pytest.approx(second, abs=0.02)
    assert burst.evaluations < 20
    assert np.linalg.norm(lesson["u"]) == pytest.approx(burst.beta, abs=1e-4)
    hops = form(lesson["CUBIC"], line_search=False, max_iterations=30, **TEXTBOOK).iterates
    assert hops[-1] == pytest.approx(hops[-3], abs=0.02)
    says(
        lesson,
        f"would report about {np.linalg.norm(hops[-1]):.2f}",
        f"settles at $\\beta = {form(lesson['CUBIC'], max_iterations=30, **TEXTBOOK).beta:.2f}$",
    )


def test_tigzirt():
    lesson = load("09-form")
    problem, exact = lesson["tigzirt"], lesson["tigzirt_exact"]
    # The pressure limit's probabilities from the full network, with Q and C both random.
    assert [exact(0, 0.05), exact(0, 0.25), exact(7.48, 0.05)] == pytest.approx(
        [0.3201, 0.4628, 0.001], abs=1e-4
    )
    for rise in np.arange(0, 12.1, 1.5):
        for cv in (0.05, 0.1, 0.25):
            assert form(problem(rise, cv), **TEXTBOOK).pf == pytest.approx(exact(rise, cv), 1e-4)
    assert fosm(problem(7.5, 0.05)).pf < exact(7.5, 0.05) / 10
    assert "no failure" in lesson.caption("draw_tigzirt", rise=12)


def test_the_traps(shared):
    lesson, cases = load("09-form"), reference_cases(shared)
    bowl, exact = lesson["bowl"], lesson["bowl_exact"]
    for kappa in (-0.2, 0, 0.5, 1):
        assert sorm(bowl(kappa)).pf == pytest.approx(exact(kappa), rel=0.06)
    assert exact(-0.2) > stats.norm.sf(3)
    assert not sorm(bowl(-1 / 3), form(bowl(-1 / 3), **TEXTBOOK)).valid

    races = {name[:4]: list(lesson["race"](case))[-1][1] for name, case in lesson["RACES"].items()}
    for name in ("RP89", "RP54"):
        assert races[name][0] == pytest.approx(cases[name]["pf"], rel=0.001)
    for pf, results in races.values():
        assert results["Importance sampling"].pf == pytest.approx(pf, rel=0.15)
        assert results["Importance sampling"].evaluations < 10_000
    pf, (first, second, *_) = races["RP54"][0], races["RP54"][1].values()
    assert first.pf > 50 * pf
    assert second.pf > 3 * pf
    assert second.curvatures == pytest.approx([0.21] * 19, abs=0.01)
    pf, (first, *_, crude) = races["Tigz"][0], races["Tigz"][1].values()
    assert first.evaluations == 15
    assert form(lesson["HIDDEN"]).evaluations > 30_000
    assert "check by sampling" in form(lesson["TWENTY"]).warnings[0]
    assert races["RP54"][1]["FORM, one start"].warnings == ()
    astray = races["RP89"][1]["FORM, one start"]
    assert round(astray.pf * 1e9) == 2
    says(
        lesson,
        f"about {50 * np.ptp(crude.interval) / pf:.0f} % either way",
        f"to $\\beta = {astray.beta:.2f}$",
        f"failures are at {form(lesson['HIDDEN']).beta:.2f}",
        f"about 1 in {rough(1 / races['RP89'][0])}.",
    )
