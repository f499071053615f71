"""Lesson 9: back from standard space, a gradient, one jump, and the search for β."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from breaklab._checks import FloatArray
from breaklab.reliability import FirstOrder, Problem, form, gumbel, lognormal, normal
from breaklab.workshops._steps import Answer, Case, Step

_Laws = list[tuple[Callable[[float, float], Any], float, float]]  # each with its mean and sd
_BURST: _Laws = [(normal, 30, 3), (normal, 20, 4)]
_SURGE: _Laws = [(lognormal, 36, 3), (gumbel, 20, 4)]
_THREE: _Laws = [(lognormal, 40, 5), (normal, 50, 2.5), (gumbel, 1000, 200)]
_FORMULAS: dict[str, Callable[[Any], Any]] = {
    "x[0] - x[1]": lambda x: x[0] - x[1],
    "x[0] / x[1] - 1": lambda x: x[0] / x[1] - 1,
    "x[1] - x[0]": lambda x: x[1] - x[0],
    "x[0] * x[1] - x[2]": lambda x: x[0] * x[1] - x[2],
    "x[0] ** 3 + x[1] ** 3 - 18": lambda x: x[0] ** 3 + x[1] ** 3 - 18,
}
# In standard space, each with its exact gradient.
_MARGINS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "10 + 3 * u[0] - 4 * u[1]": (lambda u: 10 + 3 * u[0] - 4 * u[1], lambda u: [3, -4]),
    "5 - u[0] ** 2 + 2 * u[1]": (lambda u: 5 - u[0] ** 2 + 2 * u[1], lambda u: [-2 * u[0], 2]),
    "u[0] * u[1] - u[2] ** 3": (
        lambda u: u[0] * u[1] - u[2] ** 3,
        lambda u: [u[1], u[0], -3 * u[2] ** 2],
    ),
}


class _Shrunk(Answer):
    """The right direction, but under a hundredth of the length."""

    def _is_near(self, got: FloatArray) -> bool:
        share = np.linalg.norm(got) / np.linalg.norm(self.values)
        return bool(0 < share < 0.011) and super()._is_near(got / share)


def _problem(g: Callable[[Any], Any], laws: Any) -> Problem:
    return Problem(lambda **x: g(list(x.values())), {f"x{i}": law for i, law in enumerate(laws)})


def _to_physical(u: Any, laws: Any) -> FloatArray:
    return _problem(sum, laws).to_physical(u)


def _gradient(margin: Any, u: Any, *, nudge: float = 1e-6) -> Any:
    return np.array([margin(u + nudge * row) - margin(u) for row in np.eye(len(u))]) / nudge


def _jump(u: Any, g: float, slopes: Any) -> FloatArray:
    return np.asarray(np.multiply(slopes, (np.dot(slopes, u) - g) / np.dot(slopes, slopes)))


@cache
def _search(g: Callable[[Any], Any], *laws: Any) -> FirstOrder:
    return form(_problem(g, laws), starts=1, checks=0, line_search=False, max_iterations=50)


def _reliability_index(g: Any, laws: Any) -> float:
    found = _search(g, *laws)
    return found.beta if found.converged else np.nan


def _made(laws: _Laws) -> tuple[list[Any], dict[str, str]]:
    written = ", ".join(f"{kind.__name__}({mean}, {sd})" for kind, mean, sd in laws)
    return [kind(mean, sd) for kind, mean, sd in laws], {"laws": f"[{written}]"}


def _points() -> Iterator[Case]:
    rng = np.random.default_rng(9)
    for laws, written in map(_made, (_BURST, _SURGE, _THREE)):
        for u in ([-1.0, 2.0, 0.5], [0.0] * 3, rng.uniform(-3, 3, 3).round(1).tolist()):
            yield Case((u[: len(laws)], laws), written=written)


def _slopes() -> Iterator[Case]:
    for (text, (margin, exact)), size in zip(_MARGINS.items(), (2, 2, 3), strict=True):
        for u in ([1.0, 2.0, -0.5], [-1.5, 0.0, 1.0], [0.0, -2.5, 2.0]):
            yield Case((margin, u[:size]), exact(u), {"margin": f"lambda u: {text}"})


def _jumps() -> Iterator[Case]:
    yield Case(([0.0, 0.0], 10.0, [3.0, -4.0]))
    yield Case(([1.0, 1.0], 9.0, [3.0, -4.0]))
    rng = np.random.default_rng(9)
    for size in (2, 2, 2, 3, 3, 5):
        u, slopes = rng.normal(0, 2, (2, size)).round(1).tolist()
        yield Case((u, round(rng.normal(0, 3), 1), slopes))


def _searches() -> Iterator[Case]:
    burst, ratio, backwards, product, cubic = _FORMULAS
    hopping: _Laws = [(normal, 10, 5), (normal, 9.9, 5)]
    asked = [(burst, _BURST), (ratio, _BURST), (burst, _SURGE), (backwards, _BURST)]
    skewed: _Laws = [(lognormal, 20, 10), (normal, 19, 2)]  # the means are safe, the origin fails
    for text, laws in [*asked, (burst, skewed), (product, _THREE), (cubic, hopping)]:
        made, written = _made(laws)
        yield Case((_FORMULAS[text], made), written=written | {"g": f"lambda x: {text}"})


def _each_law(slip: Callable[[Any, float], Any]) -> Callable[..., Any]:
    return lambda u, laws: [slip(law, value) for law, value in zip(laws, u, strict=True)]


def _after_one_jump(g: Any, laws: Any) -> Any:
    at_origin = g([law.median() for law in laws])
    return np.sign(at_origin) * np.linalg.norm(_search(g, *laws).iterates[1])


def _last_distance(g: Any, laws: Any) -> Answer:
    found = _search(g, *laws)
    return Answer(found.beta if found.converged else np.linalg.norm(found.iterates[-1]), 0.01)


STEPS = (
    Step(
        "to_physical",
        "a value for each variable",
        _to_physical,
        _points,
        {
            "Mean + u × standard deviation holds only for a normal law. Use `law.ppf`.": (
                _each_law(lambda law, u: law.mean() + u * law.std())
            ),
            "That is Φ(u), a probability. Now find the value that has it below: `law.ppf`.": (
                _each_law(lambda law, u: special.ndtr(u))
            ),
            "`law.ppf` takes a probability, and you have given it u. Give it Φ(u).": (
                _each_law(lambda law, u: law.ppf(u))
            ),
            "That uses the normal density. Φ is the distribution function, `stats.norm.cdf`.": (
                _each_law(lambda law, u: law.ppf(np.exp(-(u**2) / 2) / np.sqrt(2 * np.pi)))
            ),
            "The sign of u is turned round. A positive u is a value above the median.": (
                lambda u, laws: _to_physical(np.negative(u), laws)
            ),
        },
        pitfall="`law.ppf` takes a probability, between 0 and 1.",
    ),
    Step(
        "gradient",
        "a slope for each variable",
        _gradient,
        _slopes,
        {
            "The changes in g are not divided by the nudge.": (
                lambda margin, u: _Shrunk(_gradient(margin, u), 1e-2, 1e-2)
            ),
            "The nudges pile up. Start again from u for each variable.": (
                lambda margin, u: np.cumsum(_gradient(margin, u))
            ),
            "All the variables are nudged at once. Nudge one at a time.": (
                lambda margin, u: np.full(len(u), _gradient(margin, u).sum())
            ),
            "The sign is turned round. Take the nudged value less the value at u.": (
                lambda margin, u: -_gradient(margin, u)
            ),
            "Twice too large. If you nudge both ways, the two points are two nudges apart.": (
                lambda margin, u: 2 * _gradient(margin, u)
            ),
            "A nudge of 0.1 is too large for a curved margin. Use about 1e-6.": (
                lambda margin, u: _gradient(margin, u, nudge=0.1)
            ),
        },
        tolerance=1e-3,
        floor=1e-3,
    ),
    Step(
        "jump",
        "the next point, with a value for each variable",
        _jump,
        _jumps,
        {
            "The sign of g is lost: above the line is ∇g · u − g.": (
                lambda u, g, slopes: _jump(u, -g, slopes)
            ),
            "The sign is turned round: above the line is ∇g · u − g.": (
                lambda u, g, slopes: -_jump(u, g, slopes)
            ),
            "Below the line is the length of ∇g squared, ∇g · ∇g, and not the length.": (
                lambda u, g, slopes: _jump(u, g, slopes) * np.linalg.norm(slopes)
            ),
            "∇g · u is missing. That is right only from the origin.": (
                lambda u, g, slopes: _jump(np.zeros(len(u)), g, slopes)
            ),
            "That is Newton's step, to the point of the tangent nearest to u. HL-RF goes to the "
            "point nearest to the origin.": (
                lambda u, g, slopes: u + _jump(np.zeros(len(u)), g, slopes)
            ),
            "The formula gives the next point itself. Do not add it to u.": (
                lambda u, g, slopes: u + _jump(u, g, slopes)
            ),
            "∇g · u is one number: multiply term by term, and then add. In numpy that is `@`.": (
                lambda u, g, slopes: (np.multiply(slopes, u) - g) * slopes / np.dot(slopes, slopes)
            ),
        },
    ),
    Step(
        "reliability_index",
        "β, as one number",
        _reliability_index,
        _searches,
        {
            "The sign is lost. Here the margin at u = 0 is below zero, so β is negative.": (
                lambda g, laws: abs(_reliability_index(g, laws))
            ),
            "The sign is taken at the means. The origin, u = 0, is at the medians.": (
                lambda g, laws: np.copysign(
                    _reliability_index(g, laws), g([law.mean() for law in laws])
                )
            ),
            "This search hops between two points for ever, and its last distance is not β. "
            "Return `np.nan` if 50 jumps do not settle.": _last_distance,
            "It stops after one jump, which is enough only if g is its own tangent.": (
                _after_one_jump
            ),
            "That is β². Take the square root of the sum of squares.": (
                lambda g, laws: _reliability_index(g, laws) * abs(_reliability_index(g, laws))
            ),
            "That is Pf. Return β.": lambda g, laws: special.ndtr(-_reliability_index(g, laws)),
        },
        pitfall="This search should settle. Start from floats, `np.zeros(len(laws))`, and find g "
        "and its gradient afresh at each point.",
        tolerance=1e-3,
    ),
)
