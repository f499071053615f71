"""Lengths and diameters as they are written: either decimal mark, with or without a unit."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from breaklab._errors import InputError
from breaklab.breaks._records.records import name_rows
from breaklab.tables._reading.column_names import header_words
from breaklab.tables._reading.text import fold, is_blank

_METRES = {"m": 1.0, "km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_METRES["mi"] = 1609.344
_SPELLINGS = {
    "m": "m metre metres meter meters",
    "km": "km kilometres kilometers",
    "cm": "cm",
    "mm": "mm millimetres millimeters",
    "ft": "ft feet foot footage lf pi pied pieds '",
    "in": 'in inch inches po pouce pouces "',
    "mi": "mi mile miles mileage",
}
_UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
_MEASURE = re.compile(r"(?:dn|ø)?([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d+)?)([a-z]*|['\"])")

USUAL_INCHES = (0.75, 1, 1.25, 1.5, 2, 2.5, 3, *range(4, 25, 2), *range(30, 97, 6))
USUAL_MILLIMETRES = (40, 63, 80, 90, 110, 160, 180, 315, *range(25, 400, 25), *range(400, 1250, 50))


@dataclass(frozen=True, eq=False)
class Measure:
    """A column's `figures`, and the `units` of those that carry their own, as in `6 in`."""

    figures: pd.Series
    units: pd.Series

    @property
    def bare(self) -> pd.Series:
        return self.figures[self.units.isna()].dropna()

    @property
    def own_units(self) -> set[str]:
        return set(self.units.dropna())

    def to(self, target: str, unit_of_bare: str) -> pd.Series:
        factors = {unit: metres / _METRES[target] for unit, metres in _METRES.items()}
        return self.figures * self.units.map(factors).astype(float).fillna(factors[unit_of_bare])


def known_unit(unit: str | None) -> str | None:
    if unit is not None and unit not in _UNITS:
        raise InputError(f"{unit!r} is not a unit of length. Use one of: {', '.join(_METRES)}.")
    return unit and _UNITS[unit]


def header_unit(header: str) -> str | None:
    named = [_UNITS[word] for word in header_words(header).split() if word in _UNITS]
    run_together = re.search(r"(?:length|len|diam|diameter|size)(ft|feet|in|km|mm)$", fold(header))
    if named:
        return named[-1]  # "length in feet"
    return _UNITS[run_together[1]] if run_together else None


def _match(text: str) -> re.Match[str] | None:
    plain = re.sub(r"\s|(?<=\d)['’](?=\d)|^'|(?<=\d)-(?=[a-z]{2})|(?<=[a-z])\.$", "", fold(text))
    match = _MEASURE.fullmatch(re.sub("[’′]", "'", re.sub("['’′]{2}|”", '"', plain)))
    return match if match and (not match[2] or match[2] in _UNITS) else None


def has_unit(text: str) -> bool:
    match = _match(text[:40])
    return bool(match and match[2])


def _decimal_mark(figures: list[str]) -> str | None:
    """None when the only marks are commas before three digits, as in 1,234."""
    votes = {".": 0, ",": 0}
    for figure in figures:
        marks = re.findall("[.,]", figure)
        if len(set(marks)) == 2:
            votes[marks[-1]] += 1
        elif len(marks) > 1:
            votes["," if marks[0] == "." else "."] += 1
        elif marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", figure):
            votes[marks[0]] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    return None if any("," in figure for figure in figures) else "."


def _to_float(figure: str, decimal: str) -> float:
    other = "," if decimal == "." else "."
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{decimal}]\d*)?", figure):
        figure = figure.replace(other, "")
    try:
        return float(figure.replace(",", "."))
    except ValueError:
        return math.nan


def parse_measure(column: pd.Series, where: str, notes: list[str]) -> Measure:
    matches = {text: match for text in column.unique() if (match := _match(text))}
    decimal = _decimal_mark([match[1] for match in matches.values()])
    if decimal is None:
        # Thousands would leave the small values without a comma.
        decimal = "," if all("," in match[1] for match in matches.values()) else "."
        meaning = "a decimal mark" if decimal == "," else "a thousands separator"
        notes.append(f"{where}: the comma, as in 1,234, is read as {meaning}.")
    figures = {text: _to_float(match[1], decimal) for text, match in matches.items()}
    parsed = column.map(figures).astype(float)
    unreadable = parsed.isna() & ~column.map(is_blank)
    if unreadable.any():
        notes.append(
            f"{where}: not a number in {name_rows(column.index[unreadable], column)}. These pipes "
            "are kept without it."
        )
    units = {text: _UNITS[match[2]] for text, match in matches.items() if match[2]}
    return Measure(parsed, column.map(units))
