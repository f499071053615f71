"""A formula's text as numbers, names and signs, with the symbols that people paste."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from breaklab._errors import InputError

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SPELLINGS = {"+": "+", "-": "-−–‐‑", "*": "*×·⋅∙•∗", "/": "/÷∕⁄", "^": "^ˆ"}
_SIGNS = {each: sign for sign, all_of in _SPELLINGS.items() for each in all_of}
_SIGNS |= {each: each for each in "(),"}
_UNSEEN = "\u200b\u2060\ufeff\u2061"  # what comes along with text from a web page
_ADVICE = {
    "[]{}": "Use round brackets.",
    "|": "Write abs(x) for |x|.",
    "%": "Write 0.05 for 5 %.",
    "°": "Angles are in radians: write 30*pi/180 for 30°.",
    "'′’": "A name has only letters, digits and _: write fc for f′c.",
    ";": "Put a comma between the parts of min and max, and a point in decimals.",
    "\\$": "Type it plainly, and not as TeX: a/b, sqrt(x).",
    "_": "A name begins with a letter.",
    ".": "A point belongs only in a number, and * multiplies.",
}
_SHOWN = 20  # characters before and after a fault


class Token(NamedTuple):
    kind: str  # "number", "name", "raised", "end", or the sign itself
    text: str
    start: int
    end: int


def fault(text: str, place: int, what: str) -> InputError:
    """Says where, by count and with a mark in the words around it."""
    start, end = max(place - _SHOWN, 0), place + _SHOWN
    around = "…" * (start > 0) + f"{text[start:place]}▸{text[place:end]}" + "…" * (end < len(text))
    around = "".join(each if each.isprintable() else " " for each in around)
    where = f"character {place + 1}" if place < len(text) else "its end"
    return InputError(f"The formula cannot be read at {where}, “{around}”. {what}")


def _is_letter(character: str) -> bool:
    raised = unicodedata.decomposition(character).startswith("<super>")
    return character.isalpha() and not raised and character not in _SIGNS


def _continues_name(character: str) -> bool:
    accent = unicodedata.category(character) == "Mn"
    return _is_letter(character) or accent or character in "_0123456789₀₁₂₃₄₅₆₇₈₉"


def is_name(text: str) -> bool:
    return bool(text) and _is_letter(text[0]) and all(map(_continues_name, text))


def _about_a_comparison(text: str, place: int) -> str:
    left, rest = text[:place].strip(), text[place:]
    right = rest.lstrip("<>=≤≥").strip()
    if rest[0] == "=" and (not left or re.fullmatch(r"[gGZM]\w?(\s*\(.*\))?", left)):
        return f"Leave out “{f'{left} ='.strip()}”, and type only what follows it."
    rule = "Type a margin that is zero or less on failure, with no =, < or >"
    if not (left and right) or len(text) > 80 or not (left + right).isprintable():
        return f"{rule}: R - S, say."
    if right == "0":
        return f"{rule}: {left}, if that is positive when all is well."
    if rest[0] == "=":
        return f"{rule}. If “{left} =” only names it, leave that out."
    small, large = (left, right) if rest[0] in "<≤" else (right, left)
    margin = f"{large} - {small if is_name(small) else f'({small})'}"
    return f"{rule}. If all is well while {text.strip()}, that is {margin}."


def _about_a_stranger(text: str, place: int) -> str:
    character = text[place]
    if character in "<>=≤≥":
        return _about_a_comparison(text, place)
    shown = f"“{character}”" if character.isprintable() else f"The character U+{ord(character):04X}"
    advice = next((words for marks, words in _ADVICE.items() if character in marks), "")
    return f"{shown} has no meaning here. {advice}".strip()


def _token_at(text: str, start: int) -> Token:
    character, end = text[start], start + 1
    if found := _NUMBER.match(text, start):
        return Token("number", found[0].replace("−", "-"), start, found.end())
    if found := _RAISED.match(text, start):
        power = unicodedata.normalize("NFKC", found[0]).replace("−", "-").lstrip("+")
        return Token("raised", power, start, found.end())
    if text.startswith("**", start):
        return Token("^", "**", start, start + 2)
    if character in _SIGNS:
        return Token(_SIGNS[character], character, start, end)
    if character == "√":
        return Token("name", "sqrt", start, end)
    if not _is_letter(character):
        raise fault(text, start, _about_a_stranger(text, start))
    while end < len(text) and _continues_name(text[end]):
        end += 1
    return Token("name", text[start:end], start, end)


def tokens(text: str) -> Iterator[Token]:
    place = 0
    while place < len(text):
        if text[place].isspace() or text[place] in _UNSEEN:
            place += 1
        else:
            yield (token := _token_at(text, place))
            place = token.end
    yield Token("end", "", place, place)
