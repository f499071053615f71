"""FORM and SORM: public benchmark problems, random ones with known answers, and OpenTURNS."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from limit_states import FAMILIES, reference_cases, reference_problem, standard
from scipy import stats

from breaklab import InputError
from breaklab.reliability import Problem, form, gumbel, lognormal, normal, sorm, uniform

TEXTBOOK = {"starts": 1, "checks": 0}
HIDDEN = standard(lambda u: np.minimum(8 - u[0] ** 2 - u[1], 6 - u[0] / 5 - u[1]), 2)
CUBIC = Problem(lambda a, b: a**3 + b**3 - 18, {"a": normal(10, 5), "b": normal(9.9, 5)})


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_every_reference_problem(shared, seed):
    for name, case in reference_cases(shared).items():
        found = form(reference_problem(case), seed=seed)
        assert found.beta == pytest.approx(case["beta"], abs=0.001), name
        assert len(found.design_points) == case["design_points"], name
        several = case["design_points"] > 1 or name == "RP57"
        assert ("several design points" in said(found)) == several, name
        out_by = max(found.pf / case["pf"], case["pf"] / found.pf)
        if not 2.6 < out_by < 3.4:  # nearer to 3, the check's own scatter decides
            assert ("check by sampling" in said(found)) == (out_by > 3), name
        assert bool(found.warnings) == (several or out_by > 3), name


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
@pytest.mark.parametrize("size", [2, 3])
def test_random_problems_with_known_answers(family, size):
    for seed in range(4):
        problem, beta = family(np.random.default_rng(seed), size)
        assert form(problem).beta == pytest.approx(beta, abs=0.005)


@settings(max_examples=25)
@given(st.floats(5, 60), st.floats(0.05, 0.4), st.floats(-0.6, 0.9), st.integers(0, 2))
def test_beta_is_exact_for_lognormals_however_g_is_written(mean, cv, rho, algebra):
    g = [lambda R, S: R - S, lambda R, S: 1e9 * (R / S - 1), lambda R, S: R**2 - S**2][algebra]
    variables = {"R": lognormal(mean, cv * mean), "S": lognormal(20, 4)}
    found = form(Problem(g, variables, [[1, rho], [rho, 1]]))
    variance = math.log1p(cv**2) + math.log1p(0.04) - 2 * math.log1p(rho * cv * 0.2)
    exact = math.log(variables["R"].median() / variables["S"].median()) / math.sqrt(variance)
    assert found.beta == pytest.approx(exact, abs=1e-4)
    (point,) = found.design_points
    assert point.x["R"] == pytest.approx(point.x["S"], rel=1e-4)
    assert point.u == pytest.approx(found.beta * point.alpha)
    assert point.alpha[1] > 0  # more load is towards failure, whatever the sign of β
    assert found.iterates[-1] == pytest.approx(point.u)


def test_against_openturns():
    ot = pytest.importorskip("openturns")
    marginals = [ot.LogNormalMuSigma(40, 5), ot.GumbelMuSigma(1000, 200)]
    marginals = [*(m.getDistribution() for m in marginals), ot.Uniform(40, 60)]
    g = ot.SymbolicFunction(["y", "m", "z"], ["y * z - m"])
    inputs = ot.JointDistribution(marginals)
    margin = ot.CompositeRandomVector(g, ot.RandomVector(inputs))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(inputs.getMean())
    peer = ot.SORM(solver, ot.ThresholdEvent(margin, ot.LessOrEqual(), 0))
    peer.run()
    theirs = peer.getResult()
    variables = {"y": lognormal(40, 5), "m": gumbel(1000, 200), "z": stats.uniform(40, 20)}
    ours = sorm(Problem(lambda y, m, z: y * z - m, variables))
    first = ours.first_order
    assert first.beta == pytest.approx(theirs.getHasoferReliabilityIndex(), abs=1e-4)
    assert list(first.importance) == pytest.approx(list(theirs.getImportanceFactors(1)), abs=1e-3)
    assert ours.pf == pytest.approx(theirs.getEventProbabilityBreitung(), rel=2e-3)


def test_importance_does_not_depend_on_the_order_of_the_variables():
    variables, matrix = {"R": lognormal(30, 3), "S": gumbel(20, 4)}, [[1, 0.6], [0.6, 1]]
    shares = [
        form(Problem(lambda R, S: R - S, dict(order), matrix)).importance["R"]
        for order in (variables.items(), reversed(variables.items()))
    ]
    assert shares[0] == pytest.approx(shares[1], abs=1e-3)


def test_evaluations_are_counted():
    calls = []
    problem = standard(lambda u: calls.append(u.shape[1]) or 3 - u[0] + u[1] ** 2, 2)
    problem.evaluate([0, 0])
    calls.clear()
    assert sorm(problem).evaluations == sum(calls)


def test_plain_hl_rf_cycles_and_says_so():
    plain = form(CUBIC, line_search=False, **TEXTBOOK)
    assert not plain.converged
    assert math.isnan(plain.beta)
    assert plain.design_points == ()
    assert plain.importance.empty
    assert plain.iterates[-1] == pytest.approx(plain.iterates[-3], abs=0.01)
    assert "did not converge" in repr(plain)
    assert form(CUBIC, **TEXTBOOK).beta == pytest.approx(2.226, abs=0.001)


def test_the_check_catches_a_single_start_that_goes_wrong():
    unchecked, checked = form(HIDDEN, **TEXTBOOK), form(HIDDEN, starts=1)
    assert unchecked.beta == checked.beta == pytest.approx(6 / math.hypot(1, 0.2))
    assert unchecked.warnings == ()
    assert "not the nearest design point" in said(checked)
    assert form(HIDDEN, start=[2, 0], **TEXTBOOK).beta == pytest.approx(math.sqrt(7.75), abs=1e-4)
    with pytest.raises(InputError, match="start must be"):
        form(Problem(lambda a: a - 1, {"a": lognormal(3, 1)}), start=[-1])


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (standard(lambda u: 1 + u[0] ** 2, 2), "never fails"),
        (standard(lambda u: np.exp(u[0]), 1), "never fails"),
        (Problem(lambda a: 1.0, {"a": normal(0, 1)}), "never fails"),
        (Problem(lambda a, b: a - b, {"a": uniform(10, 1), "b": uniform(3, 1)}), "never fails"),
        (standard(lambda u: -1 - u[0] ** 2, 2), "always fails"),
        (standard(lambda u: 3 - u[0] + 0.3 * np.sin(1e9 * u.sum(axis=0)), 3), "may be noisy"),
        (standard(lambda u: u[0] * u[1], 2), "has no slope there"),
    ],
)
def test_no_answer_comes_with_its_reason(problem, words):
    found = sorm(problem)
    assert not found.first_order.converged
    assert not found.valid
    assert math.isnan(found.first_order.pf)
    assert words in repr(found)


def test_where_g_is_not_finite():
    with pytest.raises(InputError, match="not finite at the variables' medians, u0 = 0, u1 = 0"):
        form(standard(lambda u: np.log(u[0]), 2))
    edge = form(standard(lambda u: np.sqrt(u[0] + 3) - 0.3, 2))
    assert edge.beta == pytest.approx(2.91, abs=1e-4)
    assert "not finite at u0 = -3.0" in said(edge)
    assert form(standard(lambda u: np.sqrt(u[0] + 9) - 2.5, 2)).warnings == ()


def test_awkward_but_sound_limit_states():
    for g in (
        lambda u: np.maximum(3 - u[0], 0),
        lambda u: np.minimum(3 - u[0], 1),
        lambda u: np.where(u.sum(axis=0) < 3 * math.sqrt(3), 1, -1),
        lambda u: np.where(u[0] < 3, 5 - u[1], -7 + u[2]),
        lambda u: 1 / (u[0] + 3) + 0.01,
        lambda u: 1e-200 * (3 - u[0]),
        lambda u: np.exp(90) - np.exp(30 * u[0]),
        lambda u: np.abs(u[0] - 3.02) - 0.02,
        lambda u: 9 - (u**2).sum(axis=0),
    ):
        assert form(standard(g, 3)).beta == pytest.approx(3, abs=1e-3)
    assert form(standard(lambda u: u[0] - u[1], 2)).pf == 0.5
    rounded = standard(lambda u: np.round(3 - u[0], 4), 2)
    assert form(rounded, step=0.01).beta == pytest.approx(3, abs=1e-3)


def test_a_corner_is_named_and_has_no_curvature():
    found = sorm(standard(lambda u: np.maximum(2 - u[0], 1.5 - u[1]), 3))
    assert found.first_order.beta == pytest.approx(2.5, abs=1e-4)
    assert "corner" in said(found.first_order)
    assert not found.valid
    assert "not smooth" in said(found)
    assert "not smooth" in said(sorm(standard(lambda u: np.where(u[0] < 3, 1, -1), 2)))


@settings(max_examples=15)
@given(st.floats(-0.25, 0.6), st.floats(-0.25, 0.6), st.integers(0, 99))
def test_sorm_recovers_a_turned_paraboloid(first, second, seed):
    turn = stats.ortho_group.rvs(3, random_state=seed)
    bends = np.array([first, second])
    found = sorm(standard(lambda u: 3 - turn[0] @ u + bends @ (turn[1:] @ u) ** 2 / 2, 3))
    assert found.curvatures == pytest.approx(np.sort(bends), abs=1e-3)
    assert found.pf == pytest.approx(stats.norm.sf(3) / np.sqrt(1 + 3 * bends).prod(), rel=0.01)


def test_sorm_when_the_medians_fail():
    def bowl(u):
        return 3 - u[0] + u[1] ** 2 / 2

    assert 1 - sorm(standard(lambda u: -bowl(u), 2)).pf == pytest.approx(stats.norm.sf(3) / 2, 1e-3)


def test_sorm_refuses_a_curvature_that_wraps_round_the_origin():
    wrapped = standard(lambda u: 3 - u[0] - u[1] ** 2 / 2, 2)
    found = sorm(wrapped, form(wrapped, **TEXTBOOK))
    assert math.isnan(found.pf)
    assert "κ = -1" in said(found)


def test_sorm_is_close_or_says_that_it_may_not_be(shared):
    for name, case in reference_cases(shared).items():
        found = sorm(reference_problem(case))
        own_doubts = found.warnings[len(found.first_order.warnings) :]
        assert (found.pf == pytest.approx(case["pf"], rel=0.06)) != bool(own_doubts), name
