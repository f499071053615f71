"""Lesson 2: the first-break law, a pipe's two histories, and a town's log-likelihood."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab.breaks import Histories, WeibullExponential
from breaklab.workshops._steps import Case, Step

_Law = tuple[float, float, float]
_LAWS: list[_Law] = [(0.02, 2.0, 0.1), (0.0124, 1.206, 0.149), (0.03, 0.8, 0.25)]
_PIPES = [  # start, end, n, first
    (20, 40, 0, math.nan),
    (20, 40, 1, 30),
    (21, 41, 2, 27),
    (0, 15, 0, math.nan),
    (0, 18, 1, 12),
    (60, 75, 0, math.nan),
    (45, 70, 4, 47.5),
    (5, 35, 3, 31),
]


def _first_break(t: Any, law: _Law) -> tuple[Any, Any]:
    model = WeibullExponential(*law)
    return model.survival(t), model.density(t)


def _intact(t: Any, law: _Law) -> Any:
    return WeibullExponential(*law).survival(t)


def _repeats(count: Any, years: Any, law: _Law) -> Any:
    return law[2] ** count * np.exp(-law[2] * years)


def _history_a(pipe: Any, law: _Law) -> Any:
    _, end, n, first = pipe
    _, density = _first_break(np.where(n > 0, first, end), law)
    return np.where(n > 0, density * _repeats(n - 1, end - first, law), _intact(end, law))[()]


def _history_b(pipe: Any, law: _Law) -> Any:
    start, end, n, _ = pipe
    return (1 - _intact(start, law)) * _repeats(n, end - start, law)


def _log_likelihood(pipes: Any, law: _Law) -> float:
    return WeibullExponential(*law).log_likelihood(Histories(*np.transpose(pipes)))


def _ages() -> Iterator[Case]:
    return (Case((t, law)) for t in (25, 50, 7.5, 120) for law in _LAWS)


def _pipes() -> Iterator[Case]:
    return (Case((pipe, law)) for law in _LAWS[:2] for pipe in _PIPES)


def _towns() -> Iterator[Case]:
    """The last is so large that the product of its likelihoods is zero to a computer."""
    yield from (Case((_PIPES[a:b], _LAWS[0])) for a, b in [(0, 1), (1, 2), (0, 2), (2, 5)])
    rng = np.random.default_rng(2)
    for size, law in zip((6, 30, 250), _LAWS, strict=True):
        start = rng.integers(0, 70, size)
        town = WeibullExponential(*law).simulate(start, start + 20, seed=size)
        columns = start, start + 20, town.breaks, np.ceil(10 * town.first_break_age) / 10
        yield Case((list(zip(*(column.tolist() for column in columns), strict=True)), law))


def _of_law(slip: Callable[..., Any]) -> Callable[..., Any]:
    """A slip in terms of t, λ1, p and the right survival."""
    return lambda t, law: slip(t, law[0], law[1], _intact(t, law))


def _if_broken(slip: Callable[..., Any]) -> Callable[..., Any]:
    """A factor by which history A is out, for a pipe with breaks on record."""
    return lambda pipe, law: _history_a(pipe, law) * (slip(*pipe, law) if pipe[2] else 1)


def _b_times(slip: Callable[..., Any]) -> Callable[..., Any]:
    return lambda pipe, law: _history_b(pipe, law) * slip(*pipe, law)


def _of_histories(slip: Callable[[FloatArray, FloatArray], Any]) -> Callable[..., Any]:
    return lambda pipes, law: slip(
        _history_a(np.transpose(pipes), law), _history_b(np.transpose(pipes), law)
    )


def _with_hazard(t: float, rate: float, p: float, survival: float) -> tuple[float, float]:
    return survival, p * rate * (rate * t) ** (p - 1) * survival


STEPS = (
    Step(
        "first_break",
        "the pair `survival, density`",
        _first_break,
        _ages,
        {
            "The second number is the hazard. The density is the hazard times the survival.": (
                _of_law(lambda t, rate, p, s: (s, p * rate * (rate * t) ** (p - 1)))
            ),
            "Raise all of λ₁t to the power p, and not t alone.": (
                _of_law(lambda t, rate, p, s: _with_hazard(t, rate, p, np.exp(-rate * t**p)))
            ),
            "λ₁ is a rate, and you have used it as a scale. Multiply the age by it.": (
                lambda t, law: _first_break(t, (1 / law[0], *law[1:]))
            ),
            "The minus sign in the exponential is lost.": (
                _of_law(lambda t, rate, p, s: _with_hazard(t, rate, p, 1 / s))
            ),
            "The density lacks the factor λ₁ in front, which makes it a chance per year.": (
                lambda t, law: np.divide(_first_break(t, law), [1, law[0]])
            ),
            "The density lacks the factor p in front.": (
                lambda t, law: np.divide(_first_break(t, law), [1, law[1]])
            ),
            "The two are the wrong way round. Return the survival first.": (
                lambda t, law: _first_break(t, law)[::-1]
            ),
        },
        pitfall="Take the power first and the minus sign after it: `-((rate * t) ** p)`.",
        floor=0,
    ),
    Step(
        "history_a",
        "A, as one number",
        _history_a,
        _pipes,
        {
            "There is one λ₂ too many. The first break is not a repeat, so there are n − 1.": (
                _if_broken(lambda start, end, n, first, law: law[2])
            ),
            "The repeats' clock starts at the first break, and not when the record begins.": (
                _if_broken(lambda start, end, n, first, law: _repeats(0, first - start, law))
            ),
            "The exponential is missing: the pipe had no other breaks from t₁ to the end.": (
                _if_broken(lambda start, end, n, first, law: _repeats(0, first - end, law))
            ),
            "The minus sign in the exponential is lost.": (
                _if_broken(lambda start, end, n, first, law: _repeats(0, 2 * (first - end), law))
            ),
            "A break at t₁ takes the density f₁, and you have used the survival.": _if_broken(
                lambda start, end, n, first, law: np.divide(*_first_break(first, law))
            ),
            "You have divided by S₁ at the start, as if the pipe were known to be intact then. "
            "That is lesson 2's second shortcut.": (
                lambda pipe, law: _history_a(pipe, law) / _intact(pipe[0], law)
            ),
            "With no break the pipe survived from laying to the end of the record: use S₁(end).": (
                lambda pipe, law: _history_a(pipe, law) if pipe[2] else _intact(pipe[0], law)
            ),
        },
        pitfall="When n is 0, `first` is nan. That case has a formula of its own.",
        floor=0,
    ),
    Step(
        "history_b",
        "B, as one number",
        _history_b,
        _pipes,
        {
            "That uses S₁. The chance of having broken already is F₁ = 1 − S₁.": (
                lambda pipe, law: _intact(pipe[0], law) * _repeats(pipe[2], pipe[1] - pipe[0], law)
            ),
            "The chance of having broken before the record, F₁(start), is missing.": (
                lambda pipe, law: _repeats(pipe[2], pipe[1] - pipe[0], law)
            ),
            "F₁ is taken at the end of the record. The hidden break came before its start.": (
                lambda pipe, law: (
                    (1 - _intact(pipe[1], law)) * _repeats(pipe[2], pipe[1] - pipe[0], law)
                )
            ),
            "One λ₂ is missing. In this history all n recorded breaks are repeats.": (
                _b_times(lambda start, end, n, first, law: 1 / law[2])
            ),
            "A pipe with no break on record may still have broken before it, so B is not 0.": (
                _b_times(lambda start, end, n, first, law: n > 0)
            ),
            "The exponential covers only the years on record, `end - start`.": (
                _b_times(lambda start, end, n, first, law: _repeats(0, start, law))
            ),
        },
        pitfall="B does not use `first`, which is nan when n is 0.",
        floor=0,
    ),
    Step(
        "log_likelihood",
        "ln L, as one number",
        _log_likelihood,
        _towns,
        {
            "The hidden history is left out. Each pipe's likelihood is A + B, and not A alone.": (
                _of_histories(lambda a, b: np.log(a).sum())
            ),
            "That is ln A + ln B, the logarithm of A × B. Add the histories, then take ln.": (
                _of_histories(lambda a, b: np.log(a * b).sum())
            ),
            "That keeps only the likelier history. The likelihood carries both: add them.": (
                _of_histories(lambda a, b: np.log(np.maximum(a, b)).sum())
            ),
            "The pipes' likelihoods are added before the logarithm. Add their logarithms.": (
                _of_histories(lambda a, b: np.log((a + b).sum()))
            ),
            "The product of so many small numbers is 0 to a computer. Add their logarithms.": (
                _of_histories(lambda a, b: np.log((a + b).prod()))
            ),
            "Those are logarithms to base 10. Use the natural one, `np.log`.": (
                _of_histories(lambda a, b: np.log10(a + b).sum())
            ),
            "The sign is changed, as for a minimiser. Return ln L itself.": (
                _of_histories(lambda a, b: -np.log(a + b).sum())
            ),
            "Only the last pipe counts. Add each to the total, with `+=`.": (
                _of_histories(lambda a, b: np.log(a + b)[-1])
            ),
            "That is the mean over the pipes. Return the sum.": (
                _of_histories(lambda a, b: np.log(a + b).mean())
            ),
        },
        pitfall="Is it the logarithm of 0? B is 0 for a pipe watched from new, and a product over "
        "many pipes is 0 to a computer. Take ln(A + B) for each pipe, and add those.",
    ),
)
