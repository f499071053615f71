"""What lesson 9 states in words. Each test quotes the words."""

import itertools

import numpy as np
import pytest
from lessons import load, numbers, says
from limit_states import reference_cases
from scipy import integrate, stats

from breaklab.reliability import (
    Problem,
    form,
    fosm,
    gumbel,
    importance_sampling,
    lognormal,
    monte_carlo,
    normal,
    parallel,
    series,
    sorm,
)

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
    says(lesson, "at $\\rho = 0.6$ the two scatters partly cancel", "would *lower* $\\beta$")
    usual, halved = (10 / np.sqrt(sd**2 + 4**2 - 2 * 0.6 * sd * 4) for sd in (3, 1.5))
    assert halved < usual == pytest.approx(form(lesson["burst"](rho=0.6), **TEXTBOOK).beta)
    farthest = form(lesson["burst"](36, 2, lognormal, lognormal, 0.6), **TEXTBOOK)
    assert np.abs(farthest.design_points[0].u).max() < 7  # the edge of the picture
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
    says(lesson, "over 50 times too large", "over 3 times too large", "much over 0.2")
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


def test_importance_sampling_is_close_with_other_seeds():
    lesson = load("09-form")
    says(lesson, "within about 20 % on all five")
    for problem, exact in lesson["RACES"].values():
        careful = form(problem, checks=150)
        for seed in (2, 3, 4):
            found = importance_sampling(problem, 5000, seed=seed, first_order=careful)
            assert found.pf == pytest.approx(exact, rel=0.2)


def test_systems():
    lesson = load("09-form")
    both_fail, alone = lesson["both_fail"], stats.norm.sf(2.58)
    says(lesson, "never safer than its weakest mode", "at most the sum of theirs")
    for second, rho in itertools.product((1.5, 2.58, 4), (0, 0.8, 0.95)):
        law = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])
        both = both_fail(2.58, second, rho)
        assert both == pytest.approx(law.cdf([-2.58, -second]), rel=0.001)
        assert 0 < both < min(alone, stats.norm.sf(second))
    says(
        lesson,
        f"multiply, to about 1 in {round(alone**-2, -4):,.0f}.",
        f"With $\\rho = 0.8$ it is 1 in {rough(1 / both_fail(2.58, 2.58, 0.8))}:",
    )
    for system in (series, parallel):  # the caption is about the region that is drawn
        drawn = monte_carlo(lesson["two_modes"](system, 2.58, 2, 0.5)[0], 400_000)
        words = lesson.caption("draw_system", system=system, second=2, rho=0.5)
        assert numbers(words)[-1] == pytest.approx(drawn.beta, abs=0.04)

    # Given the surge, the wall and the joint are independent.
    wall, joint, surge = lesson["main"].variables.values()
    s = np.linspace(5, 90, 2001)
    exact = integrate.simpson(surge.pdf(s) * (1 - wall.sf(s) * joint.sf(s)), x=s)
    assert f"{lesson['whole'].pf:.3f}" == f"{exact:.3f}"
    says(lesson, "each have a 1 in 200 chance", "between 1 in 200 and 1 in 100")
    assert [rough(1 / mode.pf) for mode in lesson["whole"].modes.values()] == ["200", "200"]
    assert 1.2 / 200 < exact < 0.9 / 100


def test_reference_periods():
    lesson = load("09-form")
    index, yearly = lesson["lifetime_index"], stats.norm.sf(4.7)
    life = 1 - (1 - yearly) ** 50
    assert index(50, 0) == pytest.approx(stats.norm.isf(life))
    says(
        lesson,
        f"is {1e6 * yearly:.1f} in a million. Fifty years make it {1e6 * life:.0f} in a million",
        f"\\beta_{{50}} = {stats.norm.isf(life):.2f}",
        f"With 90 % kept for life, $\\beta_{{50}}$ is {index(50, 0.9):.2f}",
        f"half of the variance, $\\beta_{{50}}$ is {index(50, 0.5):.2f}",
        "the formula then errs on the safe side",
        "fall well short of 4.7 in one",
    )
    curves = np.array([index(lesson["YEARS"], kept) for kept in (0, 0.2, 0.5, 0.9, 0.99)])
    assert curves[:, 0] == pytest.approx(4.7, abs=1e-6)
    assert (np.diff(curves[:, 1:], axis=0) > 0).all()
    assert (np.diff(curves, axis=1) < 0).all()
    assert index(50, 0.9, yearly=4.4) > 3.8
    first = form(lesson["SURGE"], **TEXTBOOK)
    kept, strength = first.importance["R"], np.linspace(15, 70, 1001)
    says(lesson, f"main keeps only {100 * kept:.0f} %, the importance of its strength")
    lasts = lognormal(36, 3).pdf(strength) * gumbel(20, 4).cdf(strength) ** 50
    exact = stats.norm.ppf(integrate.simpson(lasts, x=strength))
    assert index(50, kept, yearly=first.beta) == pytest.approx(exact, abs=0.03)
    rng = np.random.default_rng(0)  # whole lives, at an index low enough to count
    lives = 0.9**0.5 * rng.normal(size=(40_000, 1)) + 0.1**0.5 * rng.normal(size=(40_000, 50))
    counted = (lives > 2.5).any(axis=1).mean()
    assert index(50, 0.9, yearly=2.5) == pytest.approx(stats.norm.isf(counted), abs=0.04)


def test_partial_factors():
    lesson = load("09-form")
    surge = gumbel(20, 4)

    def factors(target, cv):
        strength, _ = lesson["sized"](target, cv / 100)
        found = form(Problem(lambda R, S: R - S, {"R": strength, "S": surge}), **TEXTBOOK)
        assert found.beta == pytest.approx(target, abs=1e-4)
        point = found.design_points[0].x
        by_form = [point["S"] / surge.ppf(0.98), strength.ppf(0.05) / point["R"]]
        words = lesson.caption("draw_factors", target=target, cv=cv)
        assert numbers(words)[-2:] == pytest.approx(by_form, abs=0.007)
        return by_form

    grid = np.array([[factors(target, cv) for cv in (5, 20, 25)] for target in (3, 4.7, 5.2)])
    (on_surge, on_strength), (calm_surge, calm_strength) = grid[1, 1], grid[1, 0]
    says(
        lesson,
        f"they are {on_surge:.2f} on the surge and {on_strength:.2f} on the strength",
        f"Its factor falls to {calm_strength:.2f}, below 1",
        f"The surge's rises to {calm_surge:.2f}",
        "A higher target raises both",
        "The safety goes where the uncertainty is",
    )
    assert (np.diff(grid, axis=0) > 0).all()
    assert (np.diff(grid, axis=1) * [-1, 1] > 0).all()
    says(lesson, "A main with the same spread that just passes the check")
    passes = calm_surge * calm_strength * surge.ppf(0.98)  # the least characteristic strength
    for cv in (0.05, 0.2):
        mean = passes / lognormal(1, cv).ppf(0.05)
        other = Problem(lambda R, S: R - S, {"R": lognormal(mean, cv * mean), "S": surge})
        assert (abs(form(other, **TEXTBOOK).beta - 4.7) < 0.01) == (cv == 0.05)
    exercised = form(
        Problem(lambda R, S: R - S, {"R": normal(25, 2.5), "S": normal(14, 3)}), **TEXTBOOK
    )
    assert lesson["design_surge"] == pytest.approx(exercised.design_points[0].x["S"])
    says(lesson, f"it is {stats.norm.ppf(0.98):.3f} standard deviations")
