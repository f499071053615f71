"""Typed limit states: what they mean, what is refused, and that no text is ever run."""

import math
import pickle
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from breaklab import InputError
from breaklab.reliability import (
    Problem,
    form,
    formula,
    fosm,
    gumbel,
    importance_sampling,
    lognormal,
    normal,
    parallel,
    series,
)

QUICK = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -9),
        ("−x²", -9),
        ("2^x^2", 512),
        ("2**-x", 0.125),
        ("2^-x*8", 1),
        ("12/x/2", 2),
        ("12/x*2", 8),
        ("10 - x - 2", 5),
        ("2×x·4 – 6÷x", 22),
        ("1.5·10⁻³*x + 1e−3 + .5E+1", 5.0055),
        ("--x + +x", 6),
        ("√(x + 1)^3", 8),
        ("ln(exp(x)) + log10(1000) + abs(-x)", 9),
        ("sin(pi/2) + cos(π) + 4*atan(1)", math.pi),
        ("max(0,1-x) + min(x, 7, 5)", 3),
        ("\u00a0x\u200b +\n1", 4),
    ],
)
def test_it_reads_as_a_textbook_would(text, expected):
    assert formula(text)(x=3) == pytest.approx(expected)


def test_names_are_free_of_python():
    g = formula("lambda*σ_y - e*E + self/R₁ + x2")
    assert g.names == ("lambda", "σ_y", "e", "E", "self", "R₁", "x2")
    assert g(**dict(zip(g.names, [2, 3, 4, 5, 6, 2, 1], strict=True))) == -10
    both = series(formula("lambda - 1"), parallel(formula("if - 2"), formula("if - lambda")))
    problem = Problem(both, {"lambda": normal(4, 1), "if": normal(20, 1)})
    assert form(problem, checks=0).beta == pytest.approx(3)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("R - 2S", r"character 6, “R - 2▸S”.*write 2\*S"),
        ("(a+b)(c+d)", r"write \)\*\("),
        ("p(D - t)", r"write p\*\("),
        ("log(x)", "ln for the natural logarithm, or log10"),
        ("SQRT(x)", "Did you mean sqrt"),
        ("sin²(x)", r"sin\(x\)\^2"),
        ("R - 2,5*S", "character 6.*decimals with a point"),
        ("sqrt(2,5)", "decimals with a point"),
        ("min(R - 2,5, S)", "decimals with a point"),
        ("g = R - S", "Leave out “g =”"),
        ("g(R, S) = R - S", r"Leave out “g\(R, S\) =”"),
        ("R > S + T", r"that is R - \(S \+ T\)"),
        ("S ≤ R", "that is R - S"),
        ("R - S <= 0", "R - S, if that is positive"),
        ("R - (S", "character 5.*never closed"),
        ("R - S)", "never opened"),
        ("R -", "its end.*missing"),
        ("min(R)", "two or more"),
        ("x²^3", "power of a power"),
        ("1 000*x", "side by side"),
        ("R - [S]", "round brackets"),
        (" ", "empty"),
        ("x + 9^9^9^9", "no finite value"),
        ("x + 1e999", "character 5.*no finite value"),
        ("x" + "⁹" * 400, "no finite value"),
        ("x+" * 1000 + "x", "limit is 2,000"),
        ("x+" * 501 + "x", "over 500 operations"),
        ("(" * 900 + "x" + ")" * 900, "over 30 deep"),
        ("-" * 1500 + "x", "over 30 deep"),
        ("x^" * 400 + "x", "over 30 deep"),
        ("__import__('os')", "begins with a letter"),
        ("x.real", "only in a number"),
        ("open(x)", "no function open"),
        ("x if y else z", "operator is missing"),
        ("lambda: 1", "no meaning"),
        (None, "must be text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_says_where_and_what_was_meant(text, said):
    with pytest.raises(InputError, match=said):
        formula(text)


def test_the_deepest_and_longest_formulas_work():
    for text, expected in (("abs(1*" * 30 + "x" + "+0)" * 30, 1), ("x/" * 500 + "x", 1)):
        g = pickle.loads(pickle.dumps(formula(text)))
        assert g(x=1) == expected
        assert g._repr_html_().endswith("</math>")


@pytest.mark.parametrize(
    ("text", "names", "said"),
    [
        ("R - s", "R S", "uses s, .* Did you mean S"),
        ("R - pD", "R p D", r"write p\*D"),
        ("R - e^S", "R S", r"write exp\(x\)"),
        ("R - 5", "R S", "does not use S"),
        ("min(R, T)", "R T S", "does not use S"),
        ("R - pi", "R pi", "takes pi for a constant"),
    ],
)
def test_variables_must_match_the_formula(text, names, said):
    with pytest.raises(InputError, match=said):
        Problem(formula(text), dict.fromkeys(names.split(), normal(1, 1)))


def test_where_it_has_no_value_it_is_quietly_not_finite():
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error")
        for text in ("1/(x+2)", "sqrt(x)", "ln(x)", "x^0.5", "exp(-999*x)", "(9*x)^(-9*x)^9"):
            assert not math.isfinite(formula(text)(x=-2))
            assert not np.isfinite(formula(text)(x=np.array([-2, -2]))).any()
    for wrong in ("3", None, 1j, 10**400, [1, 2, 3]):
        with pytest.raises(InputError):
            formula("x + y")(x=wrong, y=[1, 2])


PIECES = [*"+-*/^(),. 0129xeE_²⁻√=<'", "**", "min(", "sqrt(", "pi", "1e", "<b>", "σ"]


@QUICK
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_a_formula_or_an_input_error(text):
    try:
        g = formula(text)
    except InputError as error:
        message = str(error)
    else:
        assert isinstance(g(**dict.fromkeys(g.names, 0.5)), float)
        message = g._repr_html_()
    assert message.encode("utf-8")


def _joined(parts):
    """Text with only the brackets that it needs, its rank, and its value by Python's `math`."""

    def held(part, rank):
        return part[0] if part[1] >= rank else f"({part[0]})"

    def two(sign, rank, left, right, function):
        return st.tuples(parts, parts).map(
            lambda p: (
                held(p[0], left) + sign + held(p[1], right),
                rank,
                lambda: function(p[0][2](), p[1][2]()),
            )
        )

    def one(name, function):
        return parts.map(lambda p: (f"{name}({p[0]})", 5, lambda: function(p[2]())))

    return st.one_of(
        two(" + ", 1, 1, 2, lambda a, b: a + b),
        two(" - ", 1, 1, 2, lambda a, b: a - b),
        two("*", 2, 2, 3, lambda a, b: a * b),
        two("/", 2, 2, 3, lambda a, b: a / b),
        two("^", 4, 5, 3, math.pow),
        parts.map(lambda p: ("-" + held(p, 3), 3, lambda: -p[2]())),
        one("atan", math.atan) | one("sqrt", math.sqrt) | one("ln", math.log),
    )


VALUES = {"a": 1.7, "b": 0.6, "c": 2.9, "2": 2.0, "0.25": 0.25}
LEAVES = st.sampled_from([(text, 5, lambda v=v: v) for text, v in VALUES.items()])


def read_back(element):
    """What someone would make of the MathML, as text again."""
    inside = [read_back(child) for child in element]
    shapes = {"mfrac": "(({})/({}))", "msup": "({}^({}))", "msqrt": "sqrt({})"}
    if element.tag in shapes:
        return shapes[element.tag].format(*inside)
    return element.text or "".join(inside)


@QUICK
@given(st.recursive(LEAVES, _joined, max_leaves=10))
def test_random_trees_agree_with_math_and_are_shown_as_they_are_computed(tree):
    text, _, exact = tree
    try:
        expected = exact()
    except (ArithmeticError, ValueError):
        return
    shown = read_back(ElementTree.fromstring(formula(text)._repr_html_())).removeprefix("g=")
    for each in (text, shown):
        assert formula(each)(**VALUES) == pytest.approx(expected, rel=1e-9, abs=1e-12)


def test_the_bursting_pipe():
    variables = {"fy": lognormal(300, 24), "p": gumbel(2.0, 0.4), "t": normal(5, 0.5)}
    for g in (formula("fy - p*600/(2*t)"), formula("fy - p*D/(2*t)", {"D": 600})):
        first = form(problem := Problem(g, variables))
        assert first.beta == pytest.approx(3.522, abs=5e-4)
    low, high = importance_sampling(problem, first_order=first).interval
    assert low < 2.28e-4 < high


def test_an_outermost_min_or_max_is_a_system():
    variables = {"a": normal(0, 1), "b": normal(0, 1)}
    problem = Problem(formula("min(1e6*(2 - a), max(3 - b, 1 + a))"), variables)
    found = form(problem, checks=0)
    assert {n: round(m.beta, 3) for n, m in found.modes.items()} == {"1": 2, "2.1": 3, "2.2": 1}
    assert fosm(problem).beta == pytest.approx(2)
    assert problem.evaluate([0, 0]) == 3
    capped = form(Problem(formula("min(3 - a - 0*b, 1)"), variables), checks=0)
    assert (capped.modes, round(capped.beta, 3)) == ({}, 3)
