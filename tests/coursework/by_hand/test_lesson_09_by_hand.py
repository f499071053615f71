import numpy as np
import pytest
from assignments import earns_full_marks, issued, r3, r4
from scipy import stats

from breaklab.reliability import Problem, form


def by_hand(bore, f, cv_f, t, cv_t, p, cv_p, years, target):
    mean = np.array([f, t, p])
    sd = mean * [cv_f, cv_t, cv_p] / 100
    sd_t = sd[1]

    def as_pressures(f, t, p):
        return 2 * f * t / bore - p

    def as_stresses(f, t, p):
        return f - p * bore / 2 / t

    def jump(g, u):
        x = np.array([r4(each) for each in mean + sd * u])
        slopes = np.array([r4((g(*x + nudge) - g(*x)) * 1e6) for nudge in np.diag(sd / 1e6)])
        return ((slopes @ u - r4(g(*x))) / r4(slopes @ slopes) * slopes).round(2)

    first = jump(as_pressures, np.zeros(3))
    second = jump(as_pressures, first)
    beta = r3(np.linalg.norm(second))
    return {
        "cornell": r3(np.linalg.norm(first)),
        "rewritten": r3(np.linalg.norm(jump(as_stresses, np.zeros(3)))),
        "wall": r3(t + sd_t * first[1]),
        "beta": beta,
        "share": r3(100 * (second[1] / beta) ** 2),
        "lifetime": r3(years * r3(np.exp(-(beta**2) / 2) / np.sqrt(6.283 * (beta**2 + 2)))),
        "factor": r3(r3(t - 1.64 * sd_t) / r3(t + sd_t * second[1])),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(9, by_hand)


def test_two_jumps_come_close_to_the_packages_index():
    for given, answers in issued(9)[1][:5]:
        laws = {x: stats.norm(given[x], given[x] * given[f"cv_{x}"] / 100) for x in "ftp"}
        problem = Problem(lambda f, t, p, bore=given["bore"]: 2 * f * t / bore - p, laws)
        assert form(problem).beta == pytest.approx(answers["beta"], rel=0.005)
