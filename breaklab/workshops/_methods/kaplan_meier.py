"""Lesson 1: who is at risk, the product of the shares that get through, and Greenwood's error."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab.breaks import kaplan_meier
from breaklab.workshops._steps import Case, Step

_Record = tuple[list[Any], list[bool], float]
_BY_HAND: list[_Record] = [
    ([10, 20], [True, False], 10),
    ([10, 20], [True, False], 5),
    ([10, 20, 30], [False, True, False], 25),
    ([10, 20, 30], [True, True, False], 20),
    ([10, 10, 30], [True, True, False], 10),
    ([10, 10, 30], [False, True, False], 10),
    ([20, 10, 30], [True, False, False], 10),
    ([30, 10, 20, 40, 35], [True, True, False, False, False], 30),
]


def _records() -> Iterator[_Record]:
    """Coarse ages make ties. The oldest pipe is intact, so that survival never reaches zero."""
    yield from _BY_HAND
    rng = np.random.default_rng(1)
    for size in (6, 7, 8, 10, 14, 20, 40):
        ages, broke = rng.integers(1, 4 + size // 2, size) * 2.5, rng.random(size) < 0.6
        broke[ages.argmax()] = False
        yield ages.tolist(), broke.tolist(), float(np.sort(ages)[2 * size // 3])


@cache
def _package_rows() -> list[tuple[_Record, dict[str, Any]]]:
    """Each record, with what the package says at its age t."""
    found = []
    for ages, broke, t in _records():
        table = kaplan_meier(ages, broke, intervals=True).fillna(0)
        reached, ahead = table[table.age <= t].iloc[-1], table[table.age >= t].iloc[0]
        counts = ahead.at_risk, ahead.breaks * (ahead.age == t)
        row = {"counts": counts, "survival": reached.survival, "error": reached.standard_error}
        found.append(((ages, broke, t), row))
    return found


def _cases(column: str) -> Callable[[], Iterator[Case]]:
    return lambda: (Case(record, row[column]) for record, row in _package_rows())


def _on_arrays(slip: Callable[..., Any]) -> Callable[..., Any]:
    return lambda ages, broke, t: slip(np.array(ages), np.array(broke, dtype=bool), t)


def _tally(ages: Any, at: Any, broke: Any) -> tuple[FloatArray, FloatArray]:
    """n and d at each of the ages `at`."""
    column = np.reshape(at, (-1, 1))
    return (ages >= column).sum(axis=1), ((ages == column) & broke).sum(axis=1)


def _on_counts(slip: Callable[..., Any], each_pipe: bool = False) -> Callable[..., Any]:
    """A slip in what is done with n and d, at each age with a break or for each broken pipe."""

    def worked(ages: Any, broke: Any, t: float) -> Any:
        breaks = ages[broke & (ages <= t)]
        return slip(*_tally(ages, breaks if each_pipe else np.unique(breaks), broke))

    return _on_arrays(worked)


def _through(n: FloatArray, d: FloatArray) -> Any:
    return np.prod(1 - d / n)


def _greenwood(n: FloatArray, d: FloatArray) -> Any:
    return np.sum(d / (n * (n - d)))


def _counts(ages: Any, broke: Any, t: float) -> tuple[int, int]:
    n, d = _tally(np.asarray(ages), t, np.asarray(broke, dtype=bool))
    return int(n[0]), int(d[0])


def _survival(ages: Any, broke: Any, t: float) -> Any:
    return _on_counts(_through)(ages, broke, t)


def _standard_error(ages: Any, broke: Any, t: float) -> Any:
    return _survival(ages, broke, t) * np.sqrt(_on_counts(_greenwood)(ages, broke, t))


_COUNTING: dict[str, Callable[..., Any]] = {
    "A pipe whose age is exactly `t` did reach `t`, so it is at risk. Use `>=`, not `>`.": (
        lambda a, b, t: (sum(a > t), sum(b[a == t]))
    ),
    "A pipe that breaks at `t` was at risk, so it counts in n and in d. Is there an `elif`?": (
        lambda a, b, t: (sum(a >= t) - sum(b[a == t]), sum(b[a == t]))
    ),
    "Only the first pipe is counted. Is `return` inside your `for`?": (
        lambda a, b, t: (a[0] >= t, b[0] and a[0] == t)
    ),
    "A censored pipe is counted as a break. Count in d only the pipes for which `broke` is true.": (
        lambda a, b, t: (sum(a >= t), sum(a == t))
    ),
    "Censored pipes are missing from n. They too were at risk, for as long as they were watched.": (
        lambda a, b, t: (sum(b[a >= t]), sum(b[a == t]))
    ),
    "A pipe censored before `t` is counted as at risk, but nobody saw it reach `t`.": (
        lambda a, b, t: (len(a) - sum(b[a < t]), sum(b[a == t]))
    ),
    "In a tie, a pipe censored at exactly `t` was still at risk when the other broke.": (
        lambda a, b, t: (sum(a > t) + sum(b[a == t]), sum(b[a == t]))
    ),
    "That d counts every break up to `t`. Count only those at exactly `t`.": (
        lambda a, b, t: (sum(a >= t), sum(b[a <= t]))
    ),
    "Ties: several pipes can break at one age, and d counts them all.": (
        lambda a, b, t: (sum(a >= t), any(b[a == t]))
    ),
    "The two are the wrong way round. Return n first, then d.": (
        lambda a, b, t: (sum(b[a == t]), sum(a >= t))
    ),
}
_TWICE = "Ties: an age at which two pipes broke is used twice. Go through each age only once."
_AT_T = "A break at exactly `t` is left out. Use the ages up to and including `t`."

STEPS = (
    Step(
        "counts",
        "the pair `n, d`",
        _counts,
        _cases("counts"),
        {words: _on_arrays(slip) for words, slip in _COUNTING.items()},
    ),
    Step(
        "survival",
        "the share still intact, as one number",
        _survival,
        _cases("survival"),
        {
            _AT_T: lambda a, b, t: _survival(a, b, t - 1e-9),
            _TWICE: _on_counts(_through, each_pipe=True),
            "Ties: where d pipes break at one age, the factor is 1 − d/n, and not 1 − 1/n.": (
                _on_counts(lambda n, d: np.prod(1 - 1 / n))
            ),
            "Censored pipes are counted as breaks. They leave the count at risk, and no more.": (
                lambda a, b, t: np.mean(np.array(a) > t)
            ),
            "The censored pipes have been dropped, so every pipe looks short-lived.": _on_arrays(
                lambda a, b, t: np.mean(a[b] > t) if b.any() else 1
            ),
            "That is the share of all pipes with no break on record. It takes a pipe that was "
            "censored young to have reached `t`.": _on_arrays(
                lambda a, b, t: 1 - np.mean(b & (a <= t))
            ),
            "That is only the last factor. A pipe must get through every age: multiply them.": (
                _on_counts(lambda n, d: _through(n[-1:], d[-1:]))
            ),
            "The shares d/n are subtracted. Multiply the shares that get through, 1 − d/n.": (
                _on_counts(lambda n, d: 1 - np.sum(d / n))
            ),
            "That is the share that have broken. Survival is the rest.": (
                _on_counts(lambda n, d: 1 - _through(n, d))
            ),
            "The ages are sorted and `broke` is not, so they no longer belong together.": (
                lambda a, b, t: _survival(sorted(a), b, t)
            ),
            "Only whole years are tried. Go through the ages on record, such as 12.5.": (
                _on_arrays(lambda a, b, t: _survival(a, b & (a % 1 == 0), t))
            ),
            "The product runs over the whole record. Stop at `t`.": (
                lambda a, b, t: _survival(a, b, np.inf)
            ),
        },
        pitfall="Before the first break the product has no factors, and the answer is 1.",
    ),
    Step(
        "standard_error",
        "s, as one number",
        _standard_error,
        _cases("error"),
        {
            "The square root is missing.": (
                _on_counts(lambda n, d: _through(n, d) * _greenwood(n, d))
            ),
            "That is the square root alone. Multiply it by the survival at `t`.": (
                _on_counts(lambda n, d: np.sqrt(_greenwood(n, d)))
            ),
            "The survival belongs outside the square root.": (
                _on_counts(lambda n, d: np.sqrt(_through(n, d) * _greenwood(n, d)))
            ),
            "That is the variance, s². Take its square root.": (
                _on_counts(lambda n, d: _through(n, d) ** 2 * _greenwood(n, d))
            ),
            "Below the line is n (n − d), and not n².": (
                _on_counts(lambda n, d: _through(n, d) * np.sqrt(np.sum(d / n**2)))
            ),
            "Brackets: `d / n * (n - d)` multiplies by n − d. Write `d / (n * (n - d))`.": (
                _on_counts(lambda n, d: _through(n, d) * np.sqrt(np.sum(d / n * (n - d))))
            ),
            _AT_T: lambda a, b, t: (
                _survival(a, b, t)
                * _on_counts(lambda n, d: np.sqrt(_greenwood(n, d)))(a, b, t - 1e-9)
            ),
            _TWICE: lambda a, b, t: (
                _survival(a, b, t)
                * _on_counts(lambda n, d: np.sqrt(_greenwood(n, d)), each_pipe=True)(a, b, t)
            ),
        },
        pitfall="Before the first break the sum has no terms, and the answer is 0.",
    ),
)
