"""Repairs per km of pipe against the peak ground motion, for damage by passing waves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from breaklab._checks import FloatArray, non_negative, positive
from breaklab._errors import InputError
from breaklab.seismic._names import letters, one_of

_INCH, _THOUSAND_FEET = 2.54, 0.3048  # cm, km


@dataclass(frozen=True)
class RepairRelation:
    """RR = `coefficient` (V - `threshold`)^`exponent` repairs per km.

    V is the `measure` of shaking: "PGV" in cm/s, or "PGA" in g.
    `dispersion` is the published standard deviation of ln RR about that curve, or 0 if there is
    none. `checked` says whether the constants were compared with an independent implementation.

    >>> float(RepairRelation("invented", 2, 3, measure="PGA").rate(0.5))
    0.25
    """

    name: str
    coefficient: float
    exponent: float
    threshold: float = 0.0
    dispersion: float = 0.0
    checked: bool = False
    warnings: tuple[str, ...] = ()
    measure: str = "PGV"

    def __post_init__(self) -> None:
        for name in ("coefficient", "exponent", "threshold", "dispersion"):
            optional = name in ("threshold", "dispersion")
            object.__setattr__(self, name, positive(name, getattr(self, name), or_zero=optional))
        object.__setattr__(self, "measure", one_of("measure", self.measure, ("PGV", "PGA")))

    @property
    def label(self) -> str:
        """The name, marked if the relation is unchecked."""
        return self.name if self.checked else f"{self.name} (unchecked)"

    def rate(self, pgv: ArrayLike) -> FloatArray:
        """Repairs per km at a PGV in cm/s, or at a PGA in g if that is the `measure`."""
        excess = np.maximum(non_negative("pgv", pgv) - self.threshold, 0)
        return np.asarray(self.coefficient * excess**self.exponent)[()]


def _metric(coefficient: float, exponent: float) -> tuple[float, float]:
    """From repairs per 1000 ft against in/s."""
    return coefficient / _THOUSAND_FEET / _INCH**exponent, exponent


_RELATIONS = {
    relation.name: relation
    for relation in (
        RepairRelation("ALA", *_metric(0.00187, 1), dispersion=1.15, checked=True),
        RepairRelation("HAZUS", 0.0001, 2.25, checked=True),
        RepairRelation("ALA power", *_metric(0.00108, 1.173), checked=True),
        RepairRelation("Eidinger", *_metric(0.00032, 1.98)),
        RepairRelation("Isoyama", 0.00311, 1.30, threshold=15),
        RepairRelation("O'Rourke-Jeon", 0.00109, 1.22),
    )
}
RELATIONS = tuple(_RELATIONS)

# A plain name is the small-diameter pipe with its traditional joint. ALA lists only large concrete.
_FACTORS = {
    "ALA": {
        "cast iron": 1.0,
        "cast iron (rubber gasket)": 0.8,
        "ductile iron": 0.5,
        "PVC": 0.5,
        "asbestos cement": 1.0,
        "asbestos cement (rubber gasket)": 0.5,
        "welded steel": 0.6,
        "welded steel (large)": 0.15,
        "steel (rubber gasket)": 0.7,
        "steel (screwed)": 1.3,
        "steel (riveted)": 1.3,
        "concrete": 1.0,
        "concrete (welded)": 0.7,
        "concrete (rubber gasket)": 0.8,
    },
    "HAZUS": {
        "cast iron": 1.0,
        "ductile iron": 0.3,
        "PVC": 0.3,
        "asbestos cement": 1.0,
        "welded steel": 0.3,
        "steel (from 1935)": 0.3,
        "steel (before 1935)": 1.0,
        "concrete": 1.0,
    },
    "Isoyama": {
        "cast iron": 1.0,
        "ductile iron": 0.3,
        "PVC": 1.0,
        "asbestos cement": 1.2,
        "welded steel": 0.3,
    },
}
_KNOWN = {material: None for factors in _FACTORS.values() for material in factors}


def material_factors(relation: str) -> dict[str, float]:
    """What a relation multiplies its rate by, for each material. Empty if it has no factors.

    >>> material_factors("HAZUS")["PVC"]
    0.3
    """
    return dict(_FACTORS.get(one_of("repair relation", relation, RELATIONS), {}))


def _material_factor(relation: str, material: str) -> float:
    factors = _FACTORS[relation]
    # A relation that ignores joints and sizes takes ALA's finer names too.
    plain = {letters(name): name.split(" (")[0] for name in _KNOWN if name not in factors}
    if plain.get(letters(material)) in factors:
        return factors[plain[letters(material)]]
    return factors[one_of(f"{relation} factor for the material", material, factors)]


def repair_relation(
    name: str = "ALA", material: str | None = None, *, factor: float = 1.0
) -> RepairRelation:
    """One of `RELATIONS`, for a material of `material_factors`, times any further `factor`.

    "ALA" is the American Lifelines Alliance's (2001) linear relation, 0.00187 K1 repairs per
    1000 ft for each in/s. "HAZUS" is FEMA's 0.0001 K V^2.25 per km, after O'Rourke and Ayala
    (1993). None of them covers liquefaction, landslides or fault offset.

    >>> repair_relation("HAZUS", "ductile iron").rate([15, 30]).round(5)
    array([0.01328, 0.06319])
    """
    relation = _RELATIONS[one_of("repair relation", name, RELATIONS)]
    scale, warnings = positive("factor", factor), []
    if not relation.checked:
        warnings.append(
            f"The {relation.name} relation is unchecked: its constants were not compared with the "
            "paper or with another program. Use it for comparison only."
        )
    if material is not None and relation.name in _FACTORS:
        scale *= _material_factor(relation.name, material)
    elif material is not None and letters(material) != letters("cast iron"):
        warnings.append(
            f"The {relation.name} relation has no material factors, so all pipes get the same rate."
        )
    return replace(relation, coefficient=scale * relation.coefficient, warnings=(*warnings,))


def with_factors(
    relation: RepairRelation | str, materials: Iterable[str], factors: Mapping[str, float] | None
) -> tuple[RepairRelation, FloatArray]:
    """The relation for a factor of 1, with all its warnings, and each material's factor."""
    base = relation if isinstance(relation, RepairRelation) else repair_relation(relation)
    warnings, names = list(base.warnings), list(materials)
    if factors is not None:
        if not hasattr(factors, "items") or not len(factors):
            raise InputError("factors must map each material to its factor, as in {'PVC': 0.5}.")
        known = {
            str(material): positive(f"The factor of {material}", factor, or_zero=True)
            for material, factor in factors.items()
        }
        found = [known[one_of("factor for the material", name, known)] for name in names]
    elif isinstance(relation, RepairRelation):
        found = [1.0] * len(names)
        if len(set(map(letters, names))) > 1:
            warnings.append(f"No factors came with {base.name}, so all materials count alike.")
    else:
        own = [repair_relation(relation, name) for name in names]
        found = [each.coefficient / base.coefficient for each in own]
        warnings += [words for each in own for words in each.warnings]
    return replace(base, warnings=(*dict.fromkeys(warnings),)), np.array(found)
