"""The limit states as reliability problems, and maps of their indices."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import floats, positive
from breaklab._errors import InputError
from breaklab.buried._beam import Run, cracking_moment, plastic_moment
from breaklab.buried._loads import varied
from breaklab.buried._pipe import BuriedPipe
from breaklab.buried._ring import ring_margin
from breaklab.reliability import Problem, form, gumbel, lognormal, normal

Limit = Literal["ring", "beam", "beam ratio", "ring cracking", "beam cracking"]
# All assumed: the family, and the coefficient of variation.
_VARIABLES: dict[str, tuple[Callable[[float, float], Any], float]] = {
    "backfill_weight": (normal, 0.10),
    "friction_degrees": (lognormal, 0.10),
    "bedding_degrees": (normal, 0.15),
    "traffic": (gumbel, 0.25),
    "soil_modulus": (lognormal, 0.30),
    "concrete_modulus": (lognormal, 0.10),
    "compressive_strength": (lognormal, 0.15),
    "tensile_strength": (lognormal, 0.15),
}
_UNUSED = {
    "ring": {"soil_modulus", "concrete_modulus"},
    "beam": {"bedding_degrees"},
    "beam ratio": {"bedding_degrees"},
    "ring cracking": {"soil_modulus", "concrete_modulus", "compressive_strength"},
    "beam cracking": {"bedding_degrees", "compressive_strength"},
}
_STEP = 0.01  # standard deviations, as in fosm


def _sds(pipe: BuriedPipe, limit: Limit, cv: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(limit, str) or limit not in _UNUSED:
        raise InputError(f"limit must be one of {', '.join(map(repr, _UNUSED))}; got {limit!r}.")
    scatter = {name: usual for name, (_, usual) in _VARIABLES.items()}
    for name, value in (cv or {}).items():
        if name not in scatter:
            raise InputError(f"cv can be set for {', '.join(scatter)}; got {name!r}.")
        scatter[name] = positive(f"The cv of {name}", value, or_zero=True)
        if scatter[name] > 1:
            raise InputError(f"The cv of {name} must be a fraction, at most 1; got {value}.")
    sds = {name: scatter[name] * getattr(pipe, name) for name in scatter}
    sds = {name: sd for name, sd in sds.items() if sd and name not in _UNUSED[limit]}
    if not sds:
        raise InputError("With every cv at zero nothing is random. Use ring or beam.")
    return sds


def _limit_state(pipe: BuriedPipe, limit: Limit, as_published: bool) -> Callable[..., Any]:
    run = Run(pipe) if limit in ("beam", "beam ratio", "beam cracking") else None

    def g(**draws: Any) -> Any:
        columns = np.broadcast_arrays(*draws.values())
        v = varied(pipe, {name: c.ravel() for name, c in zip(draws, columns, strict=True)})
        if run is None:
            margin = ring_margin(v, cracking=limit == "ring cracking")
        elif limit == "beam cracking":
            margin = cracking_moment(v) - run.max_moments(v)
        else:
            strength, moment = plastic_moment(v, as_published), run.max_moments(v)
            margin = strength - moment if limit == "beam" else strength / moment - 1
        return np.reshape(margin, columns[0].shape if columns else ())

    return g


def pipe_problem(
    pipe: BuriedPipe,
    limit: Limit = "ring",
    *,
    cv: Mapping[str, float] | None = None,
    as_published: bool = False,
) -> Problem:
    """A limit state with the pipe's values as means, for any method of `breaklab.reliability`.

    Three limits are plastic collapse: "ring" is G1, "beam ratio" is G2 = Mp / M - 1, and "beam" is
    Mp - M, the same failure in a form that suits Cornell's index better. Two are the first crack:
    "ring cracking" and "beam cracking" are Mcr - |M|, the `cracking_margin` of `ring` and `beam`.

    The variables are independent, with assumed distributions. `cv` replaces their coefficients of
    variation by name, and 0 fixes one. A draw that cannot happen, such as a bed of over 180°, is
    moved to the nearest value that can.

    >>> from breaklab.reliability import fosm
    >>> round(fosm(pipe_problem(BuriedPipe())).beta, 2)
    4.24
    >>> round(form(pipe_problem(BuriedPipe(), "ring cracking")).pf, 2)
    0.45
    """
    sds = _sds(pipe, limit, cv)
    variables = {name: _VARIABLES[name][0](getattr(pipe, name), sd) for name, sd in sds.items()}
    return Problem(_limit_state(pipe, limit, as_published), variables)


def _cornell(g: Callable[..., Any], pipe: BuriedPipe, sds: Mapping[str, float]) -> float:
    """As `fosm`, but without building distributions, which would take most of a map's time."""
    steps = _STEP * np.hstack([np.zeros((len(sds), 1)), np.eye(len(sds)), -np.eye(len(sds))])
    rows = zip(sds.items(), steps, strict=True)
    values = g(**{name: getattr(pipe, name) + sd * row for (name, sd), row in rows})
    above, below = values[1:].reshape(2, -1)
    sd = math.hypot(*(above - below)) / (2 * _STEP)
    return float(values[0] / sd) if sd else math.nan


def beta_map(
    pipe: BuriedPipe,
    limit: Limit = "ring",
    *,
    method: Literal["fosm", "form"] = "fosm",
    cv: Mapping[str, float] | None = None,
    as_published: bool = False,
    **axes: ArrayLike,
) -> pd.DataFrame:
    """β over a grid of any two of the pipe's values: the first gives the rows, the second columns.

    A cell is NaN where the pipe is impossible or the method has no answer. "fosm" gives Cornell's
    index. "form" is the truer guide to Pf, and takes some hundreds of times longer.

    >>> beta_map(BuriedPipe(), cover=[1.4, 6], trench_width=[0.5, 1.8]).round(2).to_numpy()
    array([[ nan, 4.42],
           [ nan, 3.11]])
    """
    grids = [pd.Index(floats(name, values).ravel(), name=name) for name, values in axes.items()]
    if len(grids) != 2 or not all(len(grid) for grid in grids):
        raise InputError("A map needs values for two axes, as in cover=[1, 2], wall=[0.08, 0.1].")
    if method not in ("fosm", "form"):
        raise InputError(f"method must be 'fosm' or 'form'; got {method!r}.")
    rows, columns = grids
    betas, refusals = np.full((len(rows), len(columns)), np.nan), []
    for i, j in np.ndindex(betas.shape):
        try:
            cell = pipe.but(**dict(zip(axes, (rows[i], columns[j]), strict=True)))
            if method == "fosm":
                g = _limit_state(cell, limit, as_published)
                betas[i, j] = _cornell(g, cell, _sds(cell, limit, cv))
            else:
                problem = pipe_problem(cell, limit, cv=cv, as_published=as_published)
                betas[i, j] = form(problem, checks=150).beta  # a map has no use for a check of Pf
        except InputError as refusal:
            refusals.append(refusal)
    if len(refusals) == betas.size:
        raise refusals[0]
    return pd.DataFrame(betas, rows, columns)
