"""Each pipe's own repair rate, from its distance to a fault, its soil and its material."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray, floats, positive
from breaklab._errors import InputError
from breaklab.seismic._moments import moment
from breaklab.seismic._motion import ground_motions
from breaklab.seismic._relations import RepairRelation, with_factors
from breaklab.seismic._tree import log_scatter, weights_of_models

_FARTHEST = 2000  # km, as for ground_motion
_SMALLEST = 200  # m; a smaller map was probably given in degrees or km


@dataclass(frozen=True, eq=False)
class PipeRepairs:
    """The repairs `expected` in all, and a `table` with the index of the pipes.

    Its columns are `distance_km`, `vs30`, `shaking` (the weighted mean of the models' medians, in
    cm/s or g), `factor`, `rate` (the mean, per km) and `repairs`.
    """

    expected: float
    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)

    def _repr_html_(self) -> str:
        total = f"{self.expected:.1f} repairs expected in {len(self.table):,} pipes."
        notes = "".join(f"<p>{html.escape(words)}</p>" for words in (total, *self.warnings))
        return self.table.to_html(max_rows=10, float_format="{:.3g}".format) + notes


def _column(pipes: pd.DataFrame, name: str, least: float = -math.inf) -> FloatArray:
    values = pd.to_numeric(pipes[name], errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = np.flatnonzero(~np.isfinite(values) | (values < least))
    if wrong.size:
        wanted = "a number" if least == -math.inf else f"a number, {least:g} or more"
        got = pipes[name].iloc[wrong[0]]
        raise InputError(f"Pipe {pipes.index[wrong[0]]}: {name} must be {wanted}; got {got}.")
    return np.asarray(values)


def _check_table(pipes: pd.DataFrame) -> None:
    needed = ["x", "y", "length_m", "material"]
    if not isinstance(pipes, pd.DataFrame) or not len(pipes):
        raise InputError(f"pipes must be a data frame of one or more rows: {', '.join(needed)}.")
    if missing := [name for name in needed if name not in pipes]:
        raise InputError(f"The pipes have no column {', '.join(missing)}.")
    if (unnamed := pipes["material"].isna()).any():
        raise InputError(f"Pipe {pipes.index[unnamed.to_numpy()][0]} has no material.")


def _distances_km(places: FloatArray, fault: ArrayLike) -> FloatArray:
    """From each place to the nearest point of a line of straight pieces."""
    trace = np.atleast_2d(floats("fault", fault))
    if trace.shape[1:] != (2,) or not trace.size or not np.isfinite(trace).all():
        raise InputError("fault must be one or more points (x, y) along its trace, in metres.")
    for what, points in [("The fault", trace), ("The whole map", np.vstack([trace, places]))]:
        if 0 < np.ptp(points, axis=0).max() < _SMALLEST:
            raise InputError(
                f"{what} spans under {_SMALLEST} m. Give x and y in metres on a map grid, not in "
                "degrees or km."
            )
    nearest = np.hypot(*(places - trace[0]).T)
    for start, end in pairwise(trace):
        along, offset = end - start, places - start
        share = np.clip(offset @ along / (along @ along or 1), 0, 1)
        nearest = np.minimum(nearest, np.hypot(*(offset - share[:, None] * along).T))
    if nearest.max() > 1000 * _FARTHEST:
        raise InputError(
            f"A pipe is {nearest.max() / 1000:,.0f} km from the fault. Are both on one map grid?"
        )
    return np.asarray(nearest / 1000)


def _soil(pipes: pd.DataFrame, vs30: ArrayLike) -> FloatArray:
    if isinstance(vs30, pd.Series) and not vs30.index.equals(pipes.index):
        raise InputError("vs30 is a Series, and its index is not that of the pipes.")
    soil = floats("vs30", vs30)
    if soil.shape not in ((), (len(pipes),)):
        raise InputError(f"vs30 must be one number, or one for each of the {len(pipes)} pipes.")
    return np.broadcast_to(soil, len(pipes))


def pipe_repairs(
    pipes: pd.DataFrame,
    fault: ArrayLike,
    relation: RepairRelation | str = "ALA",
    *,
    magnitude: float,
    vs30: ArrayLike,
    mechanism: str = "strike-slip",
    dispersion: float | None = None,
    model_weights: ArrayLike | None = None,
    factors: Mapping[str, float] | None = None,
    cap: float | None = None,
) -> PipeRepairs:
    """The mean repair rate of each pipe, for a map such as ends Soulimane and Zendagui's paper.

        rate = K exp(s² / 2) Σ ω_i × mean of RR(V_i),     repairs = rate × length

    That is the exact mean of `logic_tree` over all `MODELS`, with K the material's factor and s the
    `dispersion`. The other options are as in `town_repairs`.

    `pipes` has the columns `x` and `y` (its middle, in metres on a map grid), `length_m` and
    `material`. `fault` lists points (x, y) along the part that slips, which is taken as vertical;
    one point will do for a small earthquake. `vs30` (m/s) is one number, or one for each pipe.

    >>> pipes = pd.DataFrame({"x": [5000, 9000], "y": 0, "length_m": 500, "material": "cast iron"})
    >>> found = pipe_repairs(pipes, [(0, -20_000), (0, 20_000)], magnitude=7, vs30=[300, 760])
    >>> found.table.distance_km.tolist(), found.table.rate.round(2).tolist()
    ([5.0, 9.0], [0.28, 0.13])
    """
    _check_table(pipes)
    places = np.column_stack([_column(pipes, "x"), _column(pipes, "y")])
    lengths_km = _column(pipes, "length_m", least=0) / 1000
    distance, soil = _distances_km(places, fault), _soil(pipes, vs30)
    which, materials = pd.factorize(pipes["material"])
    base, scales = with_factors(relation, materials, factors)
    motions = ground_motions(
        base.measure,
        magnitude=positive("magnitude", magnitude),
        distance_km=distance,
        vs30=soil,
        mechanism=mechanism,
    )
    omega = weights_of_models(motions, model_weights)
    scatter = log_scatter("dispersion", base.dispersion if dispersion is None else dispersion)
    top = None if cap is None else positive("cap", cap)
    means = omega @ np.array([moment(base, m.median, m.sigma_ln, top) for m in motions])
    rate = scales[which] * math.exp(scatter**2 / 2) * means
    columns = {
        "distance_km": distance,
        "vs30": soil,
        "shaking": omega @ np.array([motion.median for motion in motions]),
        "factor": scales[which],
        "rate": rate,
        "repairs": rate * lengths_km,
    }
    warnings = (*(words for motion in motions for words in motion.warnings), *base.warnings)
    return PipeRepairs(float(rate @ lengths_km), warnings, pd.DataFrame(columns, pipes.index))
