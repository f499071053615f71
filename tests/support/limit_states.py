"""Reliability problems with known answers, for the tests and the benchmark."""

import json

import numpy as np
from scipy import optimize, stats

from breaklab import reliability
from breaklab.reliability import Problem

_FUNCTIONS = {"sqrt": np.sqrt, "minimum": np.minimum, "maximum": np.maximum, "pi": np.pi}
_STANDARD = stats.norm()


def reference_cases(shared):
    path = shared / "reference" / "reliability_problems.json"
    return {case["name"]: case for case in json.loads(path.read_text("utf-8"))["problems"]}


def limit_state(case):
    names = ", ".join(variable["name"] for variable in case["variables"])
    return eval(f"lambda {names}: {case['g']}", {"__builtins__": {}, **_FUNCTIONS})


def reference_problem(case):
    variables = {
        v["name"]: getattr(reliability, v["family"])(v["mean"], v["sd"]) for v in case["variables"]
    }
    return Problem(limit_state(case), variables)


def standard(g, size):
    """A problem in independent standard normal variables; g gets a row for each."""
    names = [f"u{i}" for i in range(size)]
    return Problem(lambda **u: g(np.array(list(u.values()))), dict.fromkeys(names, _STANDARD))


def _directions(rng, number, size):
    vectors = rng.normal(size=(number, size))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def series(rng, size):
    """Any of five curved modes fails. Their units differ by up to a factor of a million."""
    normals, betas = _directions(rng, 5, size), rng.uniform(2, 5, (5, 1))
    scales = 10 ** rng.uniform(-3, 3, (5, 1))
    bends = rng.uniform(-0.4, 1, (5, 1)) / betas / max(1, size / 4)

    def g(u):
        along = normals @ u
        return (scales * (betas - along + bends * ((u**2).sum(axis=0) - along**2))).min(axis=0)

    return standard(g, size), betas.min()


def parallel(rng, size):
    """All of four planes must be crossed, so the design point is usually a corner."""
    normals = _directions(rng, 4, size) + 1.2 * _directions(rng, 1, size)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    betas, scales = rng.uniform(1.5, 3, 4), 10 ** rng.uniform(-1, 1, (4, 1))
    beyond = optimize.LinearConstraint(normals, lb=betas)
    nearest = optimize.minimize(lambda u: u @ u, np.zeros(size), constraints=beyond, tol=1e-10)
    problem = standard(lambda u: (scales * (betas[:, None] - normals @ u)).max(axis=0), size)
    return problem, np.sqrt(nearest.fun)


def quadric(rng, size):
    """Flat at the origin, with two opposite design points and many saddles."""
    matrix = rng.normal(size=(size, size))
    matrix = matrix + matrix.T + np.eye(size) * (size < 4) * 3
    beta, top = rng.uniform(2, 5), np.linalg.eigvalsh(matrix)[-1]
    return standard(lambda u: beta**2 - (u * (matrix @ u)).sum(axis=0) / top, size), beta


def islands(rng, size):
    """Failure is inside any of three balls."""
    betas, radii = rng.uniform(2, 4, 3), rng.uniform(1, 3, 3)
    centres = _directions(rng, 3, size) * (betas + radii)[:, None]

    def g(u):
        return (((u - centres[:, :, None]) ** 2).sum(axis=1) - radii[:, None] ** 2).min(axis=0)

    return standard(g, size), betas.min()


def waves(rng, size):
    """A plane with ripples along one direction, each trough a design point."""
    first, second = np.linalg.qr(rng.normal(size=(size, 2)))[0].T
    height, pitch, phase = rng.uniform(0.3, 1), rng.uniform(1, 6), rng.uniform(0, 2 * np.pi)

    def edge(t):
        return 3.5 + height * np.sin(pitch * t + phase)

    t = np.linspace(-5, 5, 20_001)
    return standard(lambda u: edge(second @ u) - first @ u, size), np.hypot(t, edge(t)).min()


FAMILIES = (series, parallel, quadric, islands, waves)


def mild(rng, size):
    """Nothing to warn of: a gentle bend, in any unit, with mixed and correlated variables."""
    beta, (ahead,) = rng.uniform(-3, 6), _directions(rng, 1, size)
    bend = rng.uniform(-0.3, 0.5) / max(abs(beta), 2) / size
    laws = [reliability.normal, reliability.lognormal, reliability.gumbel]
    variables = {f"x{i}": laws[rng.integers(3)](10, rng.uniform(0.5, 2)) for i in range(size)}
    rho, unit = rng.choice([0, 0.4]), 10 ** rng.uniform(-6, 6)
    matrix = rho + (1 - rho) * np.eye(size)
    space = Problem(lambda **x: 0, variables, matrix)

    def g(**x):
        u = space.to_standard(x)
        return unit * (beta - u @ ahead + bend * ((u**2).sum(axis=-1) - (u @ ahead) ** 2) / 2)

    return Problem(g, variables, matrix), beta
