"""What lesson 1 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import WeibullExponential

IRON = WeibullExponential(0.0124, 1.206, 0.149)


def test_the_figures_in_the_prose():
    lesson = load("01-survival-functions")
    for words in (
        f"about {1 / IRON.lambda1:.0f} years",
        f"at which {100 * IRON.survival(1 / IRON.lambda1):.0f} % of pipes",
        f"hazard of {100 * IRON.hazard(30):.1f} % a year",
        f"or {100 * IRON.lambda2 / 0.174:.0f}.",
        f"a repaired one {100 * IRON.lambda2:g} %",
        f"true figure for all pipes, {np.log(2) ** (1 / IRON.p) / IRON.lambda1:.0f} years",
    ):
        assert words in lesson.text
    assert IRON.density(100) < IRON.density(30)
    assert IRON.hazard(100) > IRON.hazard(30)
    assert np.mean(lesson["counts"]) == pytest.approx(
        IRON.expected_breaks(50), abs=lesson["margin"]
    )
    assert np.bincount(lesson["counts"])[0] > len(lesson["counts"]) / 2
    *_, exponential, _, law, _ = numbers(lesson.caption("draw_trends", future=True))
    assert exponential > 5 * law
