"""Tokens to a tree, by recursive descent. Each rule of the grammar is a method:

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | power
power   = atom ["^" signed | superscript]
atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import difflib
from collections.abc import Callable

import numpy as np

from breaklab._errors import InputError
from breaklab.reliability._formulas.tokens import Token, fault, tokens
from breaklab.reliability._formulas.tree import FUNCTIONS, OF_SEVERAL, Node

MOST_CHARACTERS, MOST_LEVELS, MOST_OPERATIONS = 2000, 30, 500
_DECIMAL_COMMA = "Write decimals with a point, and thousands with no comma."
_INSTEAD = {
    "log": "Write ln for the natural logarithm, or log10.",
    "lg": "Write log10.",
    "pow": "Write x^y for a power.",
    "power": "Write x^y for a power.",
    "cot": "Write 1/tan(x).",
    "pi": "Write pi with no brackets, or pi*(…) to multiply.",
}


def _about_a_call(name: str) -> str:
    if name.lower() in _INSTEAD:
        return _INSTEAD[name.lower()]
    for near in difflib.get_close_matches(name.lower(), FUNCTIONS, 1, 0.75):
        return f"Did you mean {near}?"
    listed = ", ".join(each for each in FUNCTIONS if not each.startswith("arc"))
    return f"To multiply, write {name}*(…). The functions are {listed}."


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, list(tokens(text))
        self._place = self._level = self._operations = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._place]

    def _take(self) -> Token:
        self._place += 1
        return self._tokens[self._place - 1]

    def _fault(self, token: Token, what: str) -> InputError:
        return fault(self._text, token.start, what)

    def _node(self, first: Token, kind: str, text: str, *parts: Node) -> Node:
        node = Node(kind, text, parts)
        self._operations += max(len(parts) - 1, 1) if parts else 0
        if self._operations > MOST_OPERATIONS:
            raise self._fault(first, f"It has over {MOST_OPERATIONS} operations, the limit.")
        with np.errstate(all="ignore"):
            if not any(node.names()) and not np.isfinite(node.value({})):
                raise self._fault(
                    first,
                    "This part has no finite value: it is too large, divides by zero, or is "
                    "outside a function's range.",
                )
        return node

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._out_of_place()
        return tree

    def _chain(self, kind: str, signs: tuple[str, str], part: Callable[[], Node]) -> Node:
        first, operators = self._next, ""
        parts = [part()]
        while self._next.kind in signs:
            operators += self._take().kind
            parts.append(part())
        return self._node(first, kind, operators, *parts) if operators else parts[0]

    def _sum(self) -> Node:
        return self._chain("sum", ("+", "-"), self._product)

    def _product(self) -> Node:
        return self._chain("product", ("*", "/"), self._signed)

    def _signed(self) -> Node:
        first = self._next
        if self._level > MOST_LEVELS:  # every way into a deeper level passes here
            raise self._fault(first, f"It is nested over {MOST_LEVELS} deep, the limit.")
        self._level += 1
        if first.kind in ("+", "-"):
            self._take()
            node = self._signed()
            node = self._node(first, "minus", "", node) if first.kind == "-" else node
        else:
            node = self._power()
        self._level -= 1
        return node

    def _power(self) -> Node:
        first, base = self._next, self._atom()
        if self._next.kind == "^":
            self._take()
            return self._node(first, "power", "", base, self._signed())
        if self._next.kind == "raised":
            raised = self._take()
            power = self._node(raised, "number", raised.text.lstrip("-"))
            power = Node("minus", "", (power,)) if raised.text.startswith("-") else power
            return self._node(first, "power", "", base, power)
        return base

    def _atom(self) -> Node:
        token = self._take()
        if token.kind == "name" and (token.text in FUNCTIONS or self._next.kind == "("):
            return self._call(token)
        if token.kind in ("number", "name"):
            return self._node(token, token.kind, token.text)
        if token.kind == "(":
            inside = self._sum()
            self._close(token)
            return inside
        where = "at the end" if token.kind == "end" else "here"
        raise self._fault(token, f"A number, a name or a bracket is missing {where}.")

    def _call(self, function: Token) -> Node:
        name = function.text
        if name not in FUNCTIONS:
            raise self._fault(function, f"There is no function {name}. {_about_a_call(name)}")
        if self._next.kind != "(":
            power = f", and {name}(x)^2 for its square" * (self._next.kind in ("^", "raised"))
            raise self._fault(function, f"{name} is a function: write {name}(x){power}.")
        opening, commas = self._take(), []
        parts = [self._sum()]
        while name in OF_SEVERAL and self._next.kind == ",":
            commas.append(self._place)
            self._take()
            parts.append(self._sum())
        self._close(opening)
        if name in OF_SEVERAL and not commas:
            raise self._fault(function, f"{name} needs two or more parts: {name}(a, b).")
        # min(R - 2,5, S) can be read, but one comma is typed unlike the other.
        if any(self._text[self._tokens[comma].end].isspace() for comma in commas):
            for comma in filter(self._is_within_a_number, commas):
                advice = f"{_DECIMAL_COMMA} If these are two parts, put a space after the comma."
                raise self._fault(self._tokens[comma], advice)
        return self._node(function, "call", name, *parts)

    def _close(self, opening: Token) -> None:
        if self._next.kind == "end":
            raise self._fault(opening, "This bracket is never closed.")
        if self._next.kind != ")":
            raise self._out_of_place()
        self._take()

    def _is_within_a_number(self, comma: int) -> bool:
        before, _, after = self._tokens[comma - 1 : comma + 2]
        return before.kind == after.kind == "number" and after.start - before.end == 1

    def _out_of_place(self) -> InputError:
        """Something follows a complete expression, and it is no operator."""
        before, token = self._tokens[self._place - 1], self._next
        if token.kind == ")":
            what = "This bracket was never opened."
        elif token.kind == "," and self._is_within_a_number(self._place):
            what = _DECIMAL_COMMA
        elif token.kind == ",":
            what = "A comma belongs only between the parts of min or max."
        elif token.kind in ("^", "raised"):
            what = "Put brackets round a power of a power: (x²)^3."
        elif before.kind == token.kind == "number":
            what = "Two numbers stand side by side. Write a number with no space, and one point."
        elif before.text.lower() in ("log", "lg"):
            what = f"{_INSTEAD['log']} It needs brackets: ln(x)."
        else:
            left = self._text[before.start : before.end]
            what = f"An operator is missing. To multiply, write {left}*{token.text}"
            what += "…)." if token.kind == "(" else "."
        return self._fault(token, what)


def parse(text: str) -> Node:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"The formula has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}."
        )
    if not text.strip():
        raise InputError("The formula is empty. Type a margin that is zero or less on failure.")
    return _Parser(text).whole()
