"""The hand table against a calculator, and sizing against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

from breaklab.reliability import Problem, formula, gumbel, lognormal, normal, uniform
from breaklab.reliability._design_points import sizing
from breaklab.reliability._design_points.hand_steps import hand_search

UNIT = NormalDist()


@pytest.mark.parametrize("linear", [False, True])
def test_each_iteration_is_what_a_calculator_gives(linear):
    variables = {"fy": lognormal(300, 24), "p": gumbel(2, 0.4), "t": normal(5, 0.5)}
    steps, ending = hand_search(Problem(formula("fy - 300*p/t"), variables), linear=linear)
    zeta = math.sqrt(math.log(1 + 0.08**2))
    lam, scale = math.log(300) - zeta**2 / 2, 0.4 * math.sqrt(6) / math.pi
    mode, (fy, p, t) = 2 - 0.5772156649 * scale, (300, 2, 5)
    for step in steps:
        tail = math.exp(-(p - mode) / scale)
        u = np.array([(math.log(fy) - lam) / zeta, UNIT.inv_cdf(math.exp(-tail)), (t - 5) / 0.5])
        sd = np.array([zeta * fy, UNIT.pdf(u[1]) * scale / (tail * math.exp(-tail)), 0.5])
        mean, gradient = [fy, p, t] - u * sd, sd * [1, -300 / t, 300 * p / t**2]
        beta = (fy - 300 * p / t - gradient @ u) / math.hypot(*gradient)
        alpha = -gradient / math.hypot(*gradient)
        assert np.hstack([step.x, step.u, step.mean, step.sd, step.gradient]) == pytest.approx(
            np.hstack([fy, p, t, u, mean, sd, gradient]), abs=1e-5
        )
        assert [*step.alpha, step.beta] == pytest.approx([*alpha, beta])
        a, b, c = beta * alpha
        exact = math.exp(lam + zeta * a), mode - scale * math.log(-math.log(UNIT.cdf(b))), 5 + c / 2
        fy, p, t = mean + sd * [a, b, c] if linear else exact
    assert (ending, round(steps[-1].beta, 3)) == ("converged", 3.522)


@pytest.mark.parametrize("linear", [False, True])
def test_correlated_lognormals_end_at_the_closed_form(linear):
    variables = {"R": lognormal(30, 6), "S": lognormal(15, 6)}
    search = hand_search(Problem(formula("R - S"), variables, [[1, 0.6], [0.6, 1]]), linear=linear)
    r, s, both = math.log(1.04), math.log(1.16), math.log(1 + 0.6 * 0.2 * 0.4)
    exact = (math.log(2) - r / 2 + s / 2) / math.sqrt(r + s - 2 * both)
    assert search.steps[-1].beta == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("(10 + 5*a)^3 + (9.9 + 5*b)^3 - 18", "cycles"),
        ("3 - a*b", "flat"),
        ("sqrt(1 + a) - 0.1 + 0*b", "undefined"),
        ("3 - a + 0.16*(b - 0.1)^2", "unsettled"),
    ],
)
def test_a_search_that_fails_says_how(text, ending):
    problem = Problem(formula(text), {"a": normal(0, 1), "b": normal(0, 1)})
    assert hand_search(problem).ending == ending


def roots(text, start, target):
    def build(c):
        g = formula(text, {"c": c})
        return Problem(g, dict.fromkeys(g.names, normal(0, 1)))

    return sized(build, start, target)


def sized(build, start, target):
    search = sizing.size(build, start, target)
    try:
        while True:
            assert 0 <= next(search) <= 1
    except StopIteration as end:
        return list(end.value.roots)


@pytest.mark.parametrize(
    ("text", "start", "target", "expected"),
    [
        ("c + 3*a - 4*b", 10, 3.8, [19]),
        ("c + 3*a - 4*b", 10, 2, [10]),
        ("c + 3*a - 4*b", 10, -1, [-5]),
        ("c + 2 - a", 0, 3, [1]),
        ("3.01 - (c - 6)^2 - a", 1, 3, [5.9, 6.1]),  # both between two values of the scan
        ("3 - 1/c^2 - a", 1, 3.8, []),
        ("3 + (c - 2.2)/abs(c - 2.2) - a", 1, 3, []),  # β jumps from 2 to 4
    ],
)
def test_every_value_that_meets_the_target_is_found(text, start, target, expected):
    assert roots(text, start, target) == pytest.approx(expected, abs=2e-3)


def test_a_target_is_met_where_the_single_search_fails_beside_it():
    def build(mean):
        return Problem(formula("R - S"), {"R": uniform(30, 1), "S": uniform(mean, 1)})

    # By symmetry, each variable is β / √2 from its median.
    exact = 30 - 2 * math.sqrt(3) * (2 * UNIT.cdf(3.8 / math.sqrt(2)) - 1)
    assert sized(build, 10, 3.8) == pytest.approx([exact], abs=1e-3)


def test_a_series_system_is_sized_by_its_pf_and_not_by_its_nearest_failure(monkeypatch):
    monkeypatch.setattr(sizing, "_FACTORS", (1, 1.2))  # each value of a system's scan is sampled
    exact = stats.norm.ppf(math.sqrt(stats.norm.cdf(3)))
    assert roots("min(c - a, c - b)", 3, 3) == pytest.approx([exact], abs=0.03)
