"""What is known of each pipe, as the columns of a regression."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab.breaks._records.records import Records

_MOST_MATERIALS = 12
_UNITS = {"length": "m", "diameter": "mm"}
_VINTAGE_YEARS = 20
# A material gets vintages of its own once it has this many breaks.
_VINTAGE_BREAKS, _MOST_VINTAGE_MATERIALS = 10, 6
# Standard deviations of the normal priors on the coefficients. They keep a material that never
# broke from getting a rate of zero, and a thin vintage from following its own noise.
_LEVEL_SD, _MEASURE_SD, _MATERIAL_SD, _VINTAGE_SD = 20.0, 3.0, 2.0, 0.7


def known(pipes: pd.DataFrame, measure: str) -> pd.Series:
    """Lengths or diameters, with NaN where there is none. A diameter of 0 stands for unknown."""
    values = pipes[measure] if measure in pipes else pd.Series(np.nan, index=pipes.index)
    return values.where(values > 0)


@dataclass(frozen=True)
class Covariates:
    """A recipe for the columns, settled on one set of records and usable on any pipes."""

    medians: dict[str, float]
    materials: tuple[str, ...]
    knots: tuple[int, ...]
    vintage_materials: tuple[str, ...]
    last_laid: int

    @classmethod
    def of(cls, records: Records, *, vintages: bool) -> Self:
        pipes, years = records.pipes, records.pipes["laid"].dt.year
        measures = {name: known(pipes, name) for name in ("length", "diameter")}
        measures = {name: values for name, values in measures.items() if values.nunique() > 1}
        materials: list[str] = []
        often_broken: list[str] = []
        if "material" in pipes and pipes["material"].nunique() > 1:
            materials = list(pipes["material"].value_counts().index[:_MOST_MATERIALS])
            breaks = pipes["material"].iloc[records.breaks["pipe"]].value_counts()
            often_broken = list(breaks[breaks >= _VINTAGE_BREAKS].index[:_MOST_VINTAGE_MATERIALS])
        first = years.min() // _VINTAGE_YEARS * _VINTAGE_YEARS
        knots = range(first, years.max() + _VINTAGE_YEARS, _VINTAGE_YEARS) if vintages else ()
        return cls(
            medians={name: float(values.median()) for name, values in measures.items()},
            materials=tuple(materials),
            knots=tuple(knots),
            vintage_materials=tuple(often_broken) if vintages else (),
            last_laid=int(years.max()),
        )

    @property
    def used(self) -> tuple[str, ...]:
        extra = {"material": self.materials, "laying year": self.knots}
        return (*self.medians, *(name for name, present in extra.items() if present))

    def columns(self, pipes: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
        """The matrix (pipes × columns), a constant first, and each coefficient's prior sd."""
        made: list[tuple[np.ndarray | pd.Series, float]] = [(np.ones(len(pipes)), _LEVEL_SD)]
        for name, median in self.medians.items():
            made.append((np.log(known(pipes, name).fillna(median) / median), _MEASURE_SD))
        made += [(pipes["material"] == name, _MATERIAL_SD) for name in self.materials]
        # Tents that peak at each knot, so that the effect of the laying year is a broken line.
        laid = np.minimum(pipes["laid"].dt.year.to_numpy(), self.last_laid)
        tents = [np.maximum(1 - np.abs(laid - knot) / _VINTAGE_YEARS, 0) for knot in self.knots]
        made += [(tent, _VINTAGE_SD) for tent in tents]
        for name in self.vintage_materials:
            own = (pipes["material"] == name).to_numpy()
            made += [(tent * own, _VINTAGE_SD) for tent in tents]
        matrix = np.array([column for column, _ in made], dtype=float).T
        return matrix, np.array([sd for _, sd in made])

    def terms(self, pipes: pd.DataFrame, matrix: FloatArray) -> dict[str, FloatArray]:
        """The same model in terms that can be read, each as weights on the coefficients.

        The materials' columns add up to the constant, and so do the tents, so only their
        differences mean anything. These are taken from the commonest material, and from the knot
        with the most pipes about it. A term that no pipe has is left out.
        """
        unit = np.eye(matrix.shape[1])
        start = 1 + len(self.medians) + len(self.materials)
        levels = dict(zip(self.materials, unit[start - len(self.materials) : start], strict=True))
        constant, vintages = unit[0], {}
        base = [name or "unknown" for name in self.materials[:1]]
        if self.knots:
            tents = np.arange(start, len(unit)).reshape(-1, len(self.knots))
            usual = matrix[:, tents[0]].sum(axis=0).argmax()
            constant = constant + unit[tents[0, usual]]
            base.append(f"laid {self.knots[usual]}")
            for name, own in zip(self.vintage_materials, tents[1:], strict=True):
                levels[name] = levels.get(name, 0) + unit[own[usual]]
            owners = ["", *(f"{name or 'unknown'}, " for name in self.vintage_materials)]
            for owner, own in zip(owners, tents, strict=True):
                for knot, column in zip(self.knots, own, strict=True):
                    if column != own[usual] and matrix[:, column].any():
                        vintages[f"{owner}laid {knot}"] = unit[column] - unit[own[usual]]
        if levels and not pipes["material"].isin(list(levels)).all():
            levels["(any other)"] = 0 * constant
        commonest = levels.pop(self.materials[0]) if levels else 0
        return {
            f"constant ({', '.join(base)})" if base else "constant": constant + commonest,
            **{
                f"ln({name} / {median:.5g} {_UNITS[name]})": unit[1 + i]
                for i, (name, median) in enumerate(self.medians.items())
            },
            **{f"material {name or 'unknown'}": w - commonest for name, w in levels.items()},
            **vintages,
        }
