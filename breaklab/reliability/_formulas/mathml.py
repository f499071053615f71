"""A formula's tree as MathML, which a browser sets as mathematics by itself."""

import html
import re

from breaklab.reliability._formulas.tree import Node

_LETTERS = (
    "alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν xi ξ "
    "pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Phi Φ Omega Ω"
)
_GREEK = dict(re.findall(r"(\w+) (\w)", _LETTERS))


def _tag(name: str, *inside: str) -> str:
    return f"<{name}>{''.join(inside)}</{name}>"


def _row(*inside: str) -> str:
    return _tag("mrow", *inside)


def _fenced(inside: str, fences: str = "()") -> str:
    return _row(_tag("mo", fences[0]), inside, _tag("mo", fences[1]))


def _word(text: str) -> str:
    return _tag("mn" if text.isdigit() else "mi", html.escape(_GREEK.get(text, text)))


def _name(text: str) -> str:
    """f_y and x1 get a subscript, and sigma its letter."""
    split = re.fullmatch(r"([^_]+)_(.+)", text) or re.fullmatch(r"([^\W\d]+)([0-9]+)", text)
    return _tag("msub", _word(split[1]), _word(split[2])) if split else _word(text)


def _number(text: str) -> str:
    digits, _, power = text.lower().partition("e")
    if not power:
        return _tag("mn", digits)
    ten = _tag("msup", _tag("mn", "10"), _tag("mn", power.replace("-", "−").lstrip("+")))
    return _row(_tag("mn", digits), _tag("mo", "×"), ten)


def _guarded(node: Node, *kinds: str) -> str:
    return _fenced(mathml(node)) if node.kind in kinds else mathml(node)


def _sum(node: Node) -> str:
    rest = (
        _tag("mo", sign.replace("-", "−")) + _guarded(part, "sum", "minus")
        for sign, part in zip(node.text, node.parts[1:], strict=True)
    )
    return _row(mathml(node.parts[0]), *rest)


def _product(node: Node) -> str:
    """A divisor goes under all that is to its left, so that a/b*c is seen to be (a/b)*c."""
    so_far = _guarded(node.parts[0], "sum") if node.text[0] == "*" else mathml(node.parts[0])
    for sign, part in zip(node.text, node.parts[1:], strict=True):
        if sign == "/":
            so_far = _tag("mfrac", _row(so_far), mathml(part))
        else:
            factor = _guarded(part, "sum", "minus")
            before_digit = re.match(r"(<mrow>|<msup>)*<mn>", factor)
            so_far += _tag("mo", "×" if before_digit else "·") + factor
    return _row(so_far)


def _power(base: Node, exponent: Node) -> str:
    bare = base.kind == "name" or (base.kind == "number" and "e" not in base.text.lower())
    return _tag("msup", mathml(base) if bare else _fenced(mathml(base)), mathml(exponent))


def _call(node: Node) -> str:
    inside = _row(_tag("mo", ",").join(map(mathml, node.parts)))
    if node.text == "sqrt":
        return _tag("msqrt", inside)
    if node.text == "abs":
        return _fenced(inside, "||")
    return _row(_name(node.text), _fenced(inside))


def mathml(node: Node) -> str:
    """One element."""
    match node.kind:
        case "number":
            return _number(node.text)
        case "name":
            return _name(node.text)
        case "minus":
            return _row(_tag("mo", "−"), _guarded(node.parts[0], "sum", "minus"))
        case "power":
            return _power(*node.parts)
        case "call":
            return _call(node)
        case "sum":
            return _sum(node)
    return _product(node)
