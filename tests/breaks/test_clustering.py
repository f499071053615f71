import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from breaklab import InputError
from breaklab.breaks import cluster_survival, fit_zone, simulate_clusters
from breaklab.tables import published


@pytest.mark.parametrize(
    ("rho", "survival"),
    [
        (0, [0.95123, 0.90484, 0.81873]),
        (200, [0.87153, 0.82903, 0.75013]),
        (500, [0.76804, 0.72708, 0.65786]),
        (800, [0.69339, 0.63938, 0.57694]),
    ],
)
def test_the_check_values(rho, survival):
    np.testing.assert_allclose(cluster_survival([100, 200, 400], rho), survival, atol=6e-6)


@given(st.floats(1, 2000), st.floats(1, 5000), st.floats(0.1, 40))
def test_the_closed_form_is_the_integral(length, rho, followers):
    def reached(d):
        return 1 - np.exp(-followers * min(rho / 2 - d, length) / rho)

    margin, _ = integrate.quad(reached, 0, rho / 2, points=[max(rho / 2 - length, 0)])
    expected = np.exp(-0.0005 * (length + 2 * margin))
    assert cluster_survival(length, rho, followers=followers) == pytest.approx(expected)


@pytest.mark.parametrize("rho", [0, 300, 1200])
def test_simulation_against_the_closed_form(rho):
    breaks = simulate_clusters(4e7, rho, seed=1)
    intact = 1 - (breaks.position // 200).nunique() / 2e5
    assert intact == pytest.approx(cluster_survival(200, rho), abs=0.006)


def test_the_zone_is_recovered_and_its_looseness_is_said():
    length = np.geomspace(30, 460, 8)
    exact = fit_zone(length, cluster_survival(length, 250, mu=0.001))
    assert (exact.rho, exact.mu) == pytest.approx((250, 0.001), rel=1e-3)
    real = published("length-classes").query("town == 'Chicoutimi'")[:-1]
    rough = fit_zone(real.mean_length_m, np.exp(-((20 * real.lambda1) ** real.p)))
    assert exact.warnings == ()
    assert "barely constrain" in rough.warnings[0]
    with pytest.raises(InputError, match="three different lengths"):
        fit_zone([10, 20], [0.9, 0.8])
