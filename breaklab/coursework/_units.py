"""The unit that a student typed after a number, against the unit that was asked for."""

import functools
import math
import re
from collections import Counter
from dataclasses import dataclass, field

_LENGTH, _VOLUME, _TIME = {"m": 1}, {"m": 3}, {"s": 1}
_FORCE, _PRESSURE = {"N": 1}, {"N": 1, "m": -2}
_DAY = 86_400
# Spellings in lower case and the singular: their size in SI, and their kind.
_SPELLINGS: dict[str, tuple[float, dict[str, int]]] = {
    "mm millimetre millimeter": (1e-3, _LENGTH),
    "cm centimetre centimeter": (1e-2, _LENGTH),
    "m metre meter mètre metro": (1, _LENGTH),
    "km kilometre kilometer": (1e3, _LENGTH),
    "in inch inches": (0.0254, _LENGTH),
    "ft foot feet": (0.3048, _LENGTH),
    "mi mile": (1609.344, _LENGTH),
    "l litre liter": (1e-3, _VOLUME),
    "lps": (1e-3, {"m": 3, "s": -1}),
    "cumec": (1, {"m": 3, "s": -1}),
    "s sec second": (1, _TIME),
    "min minute": (60, _TIME),
    "h hr hour": (3600, _TIME),
    "d day": (_DAY, _TIME),
    "wk week": (7 * _DAY, _TIME),
    "month": (365.25 / 12 * _DAY, _TIME),
    "a y yr year annum an année año jahr jahre": (365.25 * _DAY, _TIME),
    "n newton": (1, _FORCE),
    "kn kilonewton": (1e3, _FORCE),
    "mn": (1e6, _FORCE),
    "nm": (1, {"N": 1, "m": 1}),
    "knm": (1e3, {"N": 1, "m": 1}),
    "pa pascal": (1, _PRESSURE),
    "kpa kilopascal": (1e3, _PRESSURE),
    "bar": (1e5, _PRESSURE),
    "mpa megapascal": (1e6, _PRESSURE),
    "gpa": (1e9, _PRESSURE),
    "psi": (6894.757, _PRESSURE),
    "g": (9.80665, {"m": 1, "s": -2}),
    "kg": (1, {"kg": 1}),
    "° deg degree": (math.pi / 180, {"rad": 1}),
    "rad radian": (1, {"rad": 1}),
    "$ dollar usd cad": (1, {"$": 1}),
    "% percent pct": (0.01, {}),
    "‰": (0.001, {}),
    "pt": (1, {}),
}
_KNOWN = {word: unit for words, unit in _SPELLINGS.items() for word in words.split()}
_TIMES = {"hundred": 1e2, "k": 1e3, "thousand": 1e3, "million": 1e6, "billion": 1e9, "bn": 1e9}
FACTOR = re.compile(
    r"\s*(?:(?P<over>/|per\b)|[*·.()-]|(?P<times>10+)(?=\s*[a-z])"
    r"|(?P<word>[^\W\d_]+|[$%‰°])(?:\^?(?P<power>-?[1-6])(?!\d))?)"
)


@dataclass
class _Unit:
    size: float = 1
    times: float = 1  # as in "million dollars"
    kind: Counter[str] = field(default_factory=Counter)
    things: set[str] = field(default_factory=set)  # what is counted, such as breaks


def vocabulary() -> dict[str, object]:
    """What each word measures. The paper converts nothing, so it needs no sizes."""
    units = [[words.split(), kind, size == 1] for words, (size, kind) in _SPELLINGS.items()]
    return {"units": units, "times": list(_TIMES)}


def plain(text: str) -> str:
    """With powers written as ^2, and one kind of minus."""
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", r"^\g<0>", text)
    return raised.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–—‐‑⋅∙⁄", "0123456789-+-----··/"))


def _parsed(text: str, *, money: bool = False) -> _Unit | None:
    text = re.sub(r"per\s*cent\b", "%", plain(text).lower().strip())
    unit, sign, position = _Unit(), 1, 0
    while position < len(text):
        if not (found := FACTOR.match(text, position)):
            return None
        position, word = found.end(), found["word"]
        power = sign * int(found["power"] or 1)
        if found["over"]:
            sign = -1
        elif found["times"]:  # as in "per 100 km"; anywhere else it is a second number
            if sign > 0:
                return None
            unit.size /= int(found["times"])
        elif not word:
            continue
        elif money and word == "m" and sign > 0:
            unit.times *= 1e6
        elif times := _TIMES.get(word.removesuffix("s")):
            unit.times *= times**power
        elif known := _KNOWN.get(word) or (len(word) > 2 and _KNOWN.get(word.removesuffix("s"))):
            unit.size *= known[0] ** power
            unit.kind.update({base: n * power for base, n in known[1].items()})
        elif word != "of":
            unit.things.add(word.removesuffix("s"))
    unit.kind = Counter({base: n for base, n in unit.kind.items() if n})
    return unit


@functools.lru_cache(maxsize=1024)
def conversion(typed: str, asked: str) -> float | None:
    """What to multiply by. None if `typed` is not understood, or measures something else."""
    if plain(typed).lower().split() in ([], plain(asked).lower().split()):
        return 1
    money = bool(re.search(r"\$|dollar", asked))
    theirs, ours = _parsed(typed, money=money), _parsed(asked, money=money)
    if theirs is None or ours is None:
        return None
    strange = theirs.things - ours.things
    if any(len(word) < 3 for word in strange):  # a symbol that is not known here
        return None
    if theirs.kind == ours.kind:
        return theirs.size * theirs.times / (ours.size * ours.times)
    if not theirs.kind and theirs.size == 1 and not strange:  # "12k", or "0.2 breaks" for a rate
        return theirs.times / ours.times if theirs.times != 1 else 1
    if (top := re.split(r"/|\bper\b", asked)[0]) != asked and conversion(typed, top) == 1:
        return 1  # "$3", where a price per m³ was asked for
    return None
