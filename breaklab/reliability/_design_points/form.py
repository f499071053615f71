"""The first-order reliability method."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from breaklab._checks import FloatArray, Seed, count, generator, positive
from breaklab._errors import InputError
from breaklab.reliability._design_points import form_warnings as doubts
from breaklab.reliability._design_points.form_result import FirstOrder, design_point
from breaklab.reliability._design_points.global_search import Explorer, check
from breaklab.reliability._design_points.local_search import hl_rf
from breaklab.reliability._design_points.surface import Margin, Search, Surface
from breaklab.reliability._design_points.system_search import Modes
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.mixture import Mixture, fitted_mixture
from breaklab.reliability._sampling.monte_carlo import Estimate
from breaklab.reliability._sampling.subset import by_levels
from breaklab.reliability._sampling.subset_levels import Sampler
from breaklab.reliability._sampling.weighted_draws import weighted_estimate
from breaklab.reliability._system import SystemState

_AS_NEAR = 1.05
_WIDE_DRAWS, _TRIAL_DRAWS = 50, 4  # for each of `checks`
_THOROUGH = 200  # fewer checks than this mean that g is costly
_SYSTEM_DRAWS = 2400
_OUT_BY = 3


def _start(problem: Problem, start: ArrayLike) -> FloatArray:
    u = problem.to_standard(start)
    if u.ndim != 1 or not np.isfinite(u).all():
        raise InputError(f"start must be one point that the variables can take; got {start!r}.")
    return u


def _sample(
    margin: Margin, points: list[Search], draws: int, precise: bool, rng: np.random.Generator
) -> tuple[Estimate, Mixture]:
    """Pf by importance sampling, or by subset simulation where its weights are degenerate."""
    mixture = fitted_mixture(margin, points, draws, rng)
    samples, fewest = (20 * draws, 200) if precise else (draws, 15)
    found = weighted_estimate(margin, mixture, samples, rng, fewest).estimate
    if found.warnings and mixture.counts_failure:
        sampler = Sampler(margin, points[0].end.size, scouts=True, rng=rng)
        other = by_levels(sampler, samples // 4 if precise else samples)
        found = other if other.failures else found
    return found, mixture


def form(
    problem: Problem,
    *,
    starts: int = 10,
    checks: int = 600,
    line_search: bool = True,
    start: ArrayLike | None = None,
    max_iterations: int = 100,
    step: float = 1e-5,
    seed: Seed = 0,
) -> FirstOrder:
    """Hasofer and Lind's (1974) index: the distance from the origin of standard space to g = 0.

        β = min ‖u‖ on g(u) = 0,  Pf ≈ Φ(-β)

    β has no unit, and is negative if the medians fail. The variables must be continuous, and Pf is
    exact only where g = 0 is a plane in standard space.

    The first search is HL-RF from `start` (in the variables' units; by default their medians).
    Rays then look for failures that it does not explain, which give about `starts` more searches,
    and more while these keep finding design points. Last, `checks` points are tried inside the
    sphere of radius β; a failure there is followed up, or with `starts=1` reported.

    If g takes arrays, about 65 × `checks` more draws look widely for a hidden way to fail, and
    estimate Pf, with a warning if Φ(-β) is out by over a factor of 3. For a costly g, leave these
    out with `checks` under 200, or `starts=1`.

    The modes of a `series` or `parallel` system are each searched so, and then put together.

    `starts=1, checks=0` is the textbook method, and `line_search=False` makes it plain HL-RF.
    `step` is that of the finite differences, in standard deviations: raise it if g is noisy.

    >>> from breaklab.reliability import normal
    >>> problem = Problem(lambda R, S: R / S - 1, {"R": normal(300, 30), "S": normal(200, 40)})
    >>> result = form(problem)
    >>> round(result.beta, 3), result.importance.round(2).to_dict()
    (2.0, {'R': 0.36, 'S': 0.64})
    """
    starts, checks = count("starts", starts), count("checks", checks, least=0)
    most_steps, rng = count("max_iterations", max_iterations), generator(seed)
    surface, state = Surface(problem, positive("step", step)), problem._limit_state
    on_surface, thorough = surface.at_origin == 0, starts > 1 and checks >= _THOROUGH
    sampling = thorough and state.takes_arrays
    explorer = Explorer(surface, rng, 3 * most_steps)

    # A system's modes come first, and give it design points to begin with.
    search = functools.partial(
        form, starts=starts, checks=checks, line_search=line_search, max_iterations=most_steps
    )
    modes = {name: search(mode, step=step, seed=rng) for name, mode in problem._modes().items()}
    system = Modes(problem, state, modes) if isinstance(state, SystemState) else None
    for each in system.searches(surface, most_steps) if system else ():
        explorer.add(each)
    if start is not None or not explorer.points:
        u = surface.origin if start is None or on_surface else _start(problem, start)
        explorer.add(hl_rf(surface, u, line_search, most_steps))
    first = explorer.searches[-1]

    alone = starts == 1 or on_surface or (first.converged and not first.distance)
    if not alone:
        explorer.widen(starts, checks, _WIDE_DRAWS * checks * sampling)
    elif explorer.points:
        check(surface, explorer.points, checks, rng)
    sampled = mixture = None
    if sampling and explorer.points:
        sample = functools.partial(
            _sample, surface.margin, draws=_TRIAL_DRAWS * checks, precise=bool(system), rng=rng
        )
        sampled, mixture = sample(explorer.points)
        if not alone and explorer.nearer_point() is not None:  # those draws are a check too
            explorer.settle(checks)
            sampled, mixture = sample(explorer.points)
    nearer = explorer.nearer_point()
    found = explorer.points if alone or nearer is None else []

    points = [design_point(problem, surface, each) for each in found]
    beta = points[0].beta if points else math.nan
    pf, tied = float(special.ndtr(-beta)), sum(abs(p.beta) <= _AS_NEAR * abs(beta) for p in points)
    if not points:
        warnings = [doubts.why_no_answer(problem, surface, first, alone)]
    elif system:
        whole = sampled or _sample(system.linearised, found, _SYSTEM_DRAWS, True, rng)[0]
        pf, warnings = whole.pf, doubts.about_the_check(whole)
    else:
        warnings = doubts.about_the_points(points, tied)
        if sampled:
            out = doubts.against_sampling("Φ(-β)", pf, sampled, _OUT_BY)
            warnings += out or doubts.about_the_check(sampled)
    warnings += doubts.about_the_modes(modes, as_planes=not sampled)
    warnings += doubts.about_the_search(problem, surface, beta, nearer if points else None)
    warnings += [doubts.SKIPPED] * (thorough and not sampling)
    return FirstOrder(
        beta=beta,
        pf=pf,
        converged=bool(points),
        design_points=(*points[:tied],),
        farther_points=(*points[tied:],),
        iterates=np.array((found[0] if found else first).path),
        paths=tuple(np.array(each.path) for each in explorer.searches),
        evaluations=surface.evaluations + sum(mode.evaluations for mode in modes.values()),
        warnings=(*warnings,),
        sampled=sampled,
        modes=modes,
        _mixture=mixture,
    )
