"""Importance sampling: draw where failure is, and weigh each draw by how rare it really is."""

import re
from dataclasses import replace

import numpy as np

from breaklab._checks import Seed, count, generator
from breaklab.reliability._design_points.form import form
from breaklab.reliability._design_points.form_result import FirstOrder
from breaklab.reliability._problem import Problem
from breaklab.reliability._sampling.mixture import Mixture
from breaklab.reliability._sampling.monte_carlo import Estimate, monte_carlo, not_finite
from breaklab.reliability._sampling.weighted_draws import weighted_estimate

_FEWEST_EFFECTIVE = 50


def importance_sampling(
    problem: Problem,
    samples: int = 10_000,
    seed: Seed = 0,
    first_order: FirstOrder | None = None,
) -> Estimate:
    """Pf from weighted draws around all of FORM's design points, with a 95 % interval.

        Pf = mean of [g(u) ≤ 0] φ(u) / h(u), over draws u from a density h (Melchers, 1989)

    It holds where h reaches every likely way to fail, and the draws needed hardly depend on how
    small Pf is. They also go where FORM's own check by sampling found most failures, and 15 % are
    spread widely, for whatever it missed. Pass `first_order` to reuse a result of `form` on this
    problem; `evaluations` includes its own.

    >>> from breaklab.reliability import normal
    >>> result = importance_sampling(Problem(lambda a: 6 - a, {"a": normal(0, 1)}))
    >>> round(result.pf * 1e9), round(result.beta, 1)
    (1, 6.0)
    """
    samples, first = count("samples", samples, least=2), first_order or form(problem)
    if not first.converged:
        crude = monte_carlo(problem, samples, seed)
        note = "FORM found no design point to draw around, so this is crude Monte Carlo."
        warnings = (note, *first.warnings, *crude.warnings)
        return replace(crude, evaluations=samples + first.evaluations, warnings=warnings)
    centres = np.array([point.u for point in (*first.design_points, *first.farther_points)])
    mixture = first._mixture or Mixture(centres, counts_failure=first.beta >= 0)
    rng, fewest = generator(seed), max(_FEWEST_EFFECTIVE, samples / 1000)
    found, undefined, strays = weighted_estimate(problem._margin, mixture, samples, rng, fewest)
    if undefined is not None:
        raise not_finite(problem, undefined)
    # Those of FORM's doubts that send the reader here are answered.
    doubts = [text for text in first.warnings if not re.search("importance.sampling", text)]
    if strays and first.sampled is None:
        doubts.append(
            f"No design point explains {strays} of the draws that count, so the search may have "
            "missed a way to fail, and the interval may be too narrow. Use form's default search "
            "on a g that takes arrays, or write g with series and parallel."
        )
    warnings = (*doubts, *found.warnings)
    return replace(found, evaluations=samples + first.evaluations, warnings=warnings)
