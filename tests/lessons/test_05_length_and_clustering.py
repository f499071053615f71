"""What lesson 5 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers

from breaklab.breaks import cluster_survival


@pytest.mark.parametrize(
    ("town", "slopes"),
    [("Chicoutimi", [0.5741, 0.5391, 0.4927]), ("Gatineau", [0.6564, 0.5828, 0.4854])],
)
def test_the_exponents(town, slopes):
    lesson = load("05-length-and-clustering")
    said = [numbers(lesson.caption("draw_evidence", town=town, age=age))[0] for age in (10, 20, 50)]
    assert said == np.round(slopes, 2).tolist()


def test_the_model():
    lesson = load("05-length-and-clustering")
    assert lesson["long_line"] == pytest.approx(cluster_survival(200), abs=0.005)
    assert f'"{100 * cluster_survival(25):.0f} %"' in lesson.text
    assert -np.log(cluster_survival(25)) / 0.0005 / 25 == pytest.approx(11, abs=0.6)
    slopes = np.array([lesson["exponent"](rho, 16) for rho in lesson["WIDTHS"]])
    assert np.abs(np.diff(slopes < 0.57)).sum() == 2  # "crosses the towns' band twice"
    assert lesson["exponent"](10_000, 16) > 0.8
    young, old = (
        numbers(lesson.caption("draw_zone_fit", age=age, reveal=True)) for age in (20, 40)
    )
    assert young[2] > 2000 > 130 > old[2]  # "jumps from one valley to the other"
    assert 20 < young[-4] < 100 < young[-3] < young[-2] < young[-1] > 10 * young[-4]
    assert numbers(lesson.caption("draw_agreement", lines=200))[-1] < 2
