import numpy as np
import pytest
from assignments import earns_full_marks, issued, r3, r4
from scipy import stats


def by_hand(above, loss, below, cv_q, cv_c, z_target, draws, precision, short_run, **_):
    def z_of(k):
        return (k - 1) / r4(((cv_q / 100) ** 2 + (k * cv_c / 100) ** 2) ** 0.5)

    k = r4(r4((above - 10) / loss) ** 0.54)
    pf = round(stats.norm.sf(round(z_of(k), 2)), 4)  # from a printed table
    needed = next(trial / 1000 for trial in range(1000, 3000) if z_of(trial / 1000) >= z_target)
    growth = r4(needed**1.852)
    rise = r3(10 + loss * growth - above)
    return {
        "excess": r3(100 * (k - 1)),
        "z": r3(z_of(k)),
        "failures": round(draws * pf),
        "needed": r3(pf * (1 - pf) / r3(precision / 100 * pf / 2) ** 2),
        "bound": r3(1 - 0.025 ** (1 / short_run)),
        "rise": rise,
        "night": r3(below + rise),
        "cut": r3(100 * (1 - r4((above - 10) / growth) / loss)),
    }


def test_a_calculator_earns_full_marks():
    earns_full_marks(8, by_hand)


def test_the_first_design_passes_at_night_too():
    assert all(given["below"] < given["most"] for given, _ in issued(8)[1])


def test_simulation_finds_the_same_risk_and_both_cures_meet_the_target():
    u, v = np.random.default_rng(0).normal(size=(2, 1_000_000))
    for given, answers in issued(8)[1][:4]:
        ratio = np.maximum(1 + u * given["cv_q"] / 100, 0) / (1 + v * given["cv_c"] / 100)
        lost, spare = given["loss"] * ratio**1.852, given["above"] - 10
        risks = [
            np.mean(lost >= spare + answers["rise"]),
            np.mean(lost * (1 - answers["cut"] / 100) >= spare),
        ]
        assert risks == pytest.approx([given["target"]] * 2, rel=0.1)
        failures = given["draws"] * np.mean(lost >= spare)
        assert failures == pytest.approx(answers["failures"], rel=0.02)
