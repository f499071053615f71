"""A pump's curve, from its equation or from points."""

import re
from typing import Any, NamedTuple

import numpy as np

from breaklab._errors import InputError
from breaklab.hydraulics._units import Units

_TERM = re.compile(r"([-+])((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)?\*?(q(?:\^2|\*\*2|²|2)?)?")
_FORMS = "Give a pump's curve as an equation, 60 - 200 Q^2, or as two or more points (Q, H)."
_CLOSE_FIT = 0.02  # of the greatest head


class Pump(NamedTuple):
    """H = shut_off + rise Q - droop Q², known up to the flow `reach`, and `misfit` from a point."""

    shut_off: float
    rise: float
    droop: float
    reach: float = np.inf
    misfit: float = 0.0

    def head(self, flow: float) -> float:
        return self.shut_off + self.rise * flow - self.droop * flow**2

    def equation(self, units: Units) -> str:
        q, h = units.flow.size, units.head.size
        terms = (self.rise * q / h, "Q"), (-self.droop * q**2 / h, "Q²")
        rest = "".join(f" {'+−'[c < 0]} {abs(c):.5g} {power}" for c, power in terms if c)
        return f"H = {self.shut_off / h:.5g}{rest}"

    def doubts(self, flow: float, units: Units) -> list[str]:
        """What must be said of it, when it passes this flow."""
        said = []
        if self.head(flow) < 0:
            said.append("is driven past the end of its curve, and takes head from the water")
        elif flow > self.reach * (1 + 1e-6):
            said.append(f"runs beyond its last point, {units.flow.say(self.reach)}")
        if self.rise > 2 * self.droop * flow and self.rise * flow > _CLOSE_FIT * self.shut_off:
            said.append("works on the rising part of its curve, where a real pump may surge")
        if self.misfit > _CLOSE_FIT * self.shut_off:
            gap = units.head.say(self.misfit, ".2g")
            said.append(f"was given the curve {self.equation(units)}, which is {gap} off a point")
        return said


def _from_equation(text: str) -> Pump:
    rest = re.sub(r"^h\w?=", "", "".join(text.lower().replace("−", "-").replace("–", "-").split()))
    rest = re.sub(r"(?<=\d)[x×*·]10\^\(?([-+]?\d+)\)?", r"e\1", rest)
    rest, terms = rest if rest.startswith(("+", "-")) else f"+{rest}", [0.0, 0.0, 0.0]
    while rest:
        term = _TERM.match(rest)
        if not term or not (term[2] or term[3]):
            raise InputError(f"{text!r} cannot be read. {_FORMS}")
        terms[min(len(term[3] or ""), 2)] += float(term[1] + (term[2] or "1"))
        rest = rest[term.end() :]
    return Pump(terms[0], terms[1], -terms[2])


def _through(points: Any) -> Pump:
    try:
        flow, head = np.array(sorted(map(tuple, points)), dtype=float).T
    except (TypeError, ValueError):
        raise InputError(_FORMS) from None
    if flow.size < 2 or not (np.isfinite(flow + head) & (flow >= 0) & (head >= 0)).all():
        raise InputError(f"{_FORMS} None may be negative.")
    if not np.diff(flow).all() or head[-1] >= head.max():
        raise InputError("A pump's points need different flows, and a head that falls at the last.")
    share = flow / flow[-1]
    # A parabola, as textbooks fit. Points that bend upwards get a straight line.
    for powers in ([0, 2] if flow.size == 2 else [0, 1, 2], [0, 1]):
        terms = np.zeros(3)
        terms[powers] = np.linalg.lstsq(share[:, None] ** powers, head)[0]
        terms[np.abs(terms) < 1e-9 * head.max()] = 0
        if terms[2] <= 0:
            break
    misfit = np.abs(np.polyval(terms[::-1], share) - head).max()
    return Pump(*map(float, (*(terms / [1, flow[-1], -(flow[-1] ** 2)]), flow[-1], misfit)))


def pump_from(curve: Any, units: Units) -> Pump:
    """In SI, from a curve in the problem's units."""
    a, rise, droop, reach, misfit = (_from_equation if isinstance(curve, str) else _through)(curve)
    if not np.isfinite([a, rise, droop]).all() or a <= 0 or droop < 0 or (rise > 0 and not droop):
        raise InputError("A pump's head must be above zero with no flow, and fall at high flows.")
    q, h = units.flow.size, units.head.size
    return Pump(a * h, rise * h / q, droop * h / q**2, reach * q, misfit * h)
