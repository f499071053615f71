"""The lines and the shading that `draw_space` traces, against geometry."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from breaklab.reliability import Problem, gumbel, lognormal, normal
from breaklab.ui import colours, draw_space

STANDARD = {"a": normal(0, 1), "b": normal(0, 1)}


def drawn(problem, frame=None):
    ax = Figure(figsize=(3, 3)).add_subplot()
    draw_space(ax, problem, frame, draws=1, legend=None)
    return ax


def traced(ax, colour):
    lines = [line for line in ax.lines if line.get_color() == colour and line.get_ls() == "-"]
    points = np.concatenate([np.empty((0, 2)), *(line.get_xydata() for line in lines)])
    return points[np.isfinite(points[:, 0])].T


@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: 3 - a + b / 2,
        lambda a, b: 3 - np.hypot(a, b),  # safe only in a hole
        lambda a, b: np.hypot(np.abs(a) - 3, b) - 2,  # two islands
        lambda a, b: 4 - a * b,
        lambda a, b: np.where(a > -4, 2 - b, np.nan),
        lambda a, b: 20 - a + 0 * b,  # never fails
        lambda a, b: a - 20 + 0 * b,  # always fails
    ],
)
def test_the_line_is_where_g_is_zero_and_the_shade_where_it_fails(g):
    ax = drawn(Problem(g, STANDARD))
    assert g(*traced(ax, colours.first)) == pytest.approx(0, abs=0.01)
    points = np.random.default_rng(0).uniform(-5.8, 5.8, (500, 2))
    points = points[(np.abs(g(*points.T)) > 0.5) & (np.abs(points[:, 0] + 4) > 0.3)]
    failed = g(*points.T) < 0
    assert bool(traced(ax, colours.first).size) == (0 < failed.mean() < 1)
    for line in list(ax.lines):
        line.remove()
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    x, y = ax.transData.transform(points).astype(int).T
    assert np.array_equal(np.asarray(canvas.buffer_rgba())[::-1][y, x, 2] < 250, failed)


def test_each_ring_joins_points_of_equal_density():
    strength, surge = lognormal(30, 3), gumbel(20, 4)
    problem = Problem(lambda R, S: R - S, {"R": strength, "S": surge})
    r, s = traced(drawn(problem, {"R": (-5, 50), "S": (5, 50)}), colours.muted)
    line = np.linspace(5, 50, 1000)
    peak = strength.logpdf(line).max() + surge.logpdf(line).max()
    radii = np.sqrt(2 * (peak - strength.logpdf(r) - surge.logpdf(s)))
    assert radii == pytest.approx(radii.round(), abs=0.03)
    assert set(radii.round()) == {1, 2, 3, 4, 5}
