"""What lesson 8 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load

from breaklab.hydraulics import solve
from breaklab.tables import tigzirt

EXACT = {
    ("G2", "demand"): [0.2507, 0.3684, 0.4114, 0.4333, 0.4465],
    ("G2", "roughness"): [0.2578, 0.3725, 0.4142, 0.4354, 0.4483],
    ("G2", "both"): [0.3201, 0.4076, 0.4381, 0.4535, 0.4628],
    ("G1", "both"): [0, 0.00008, 0.0058, 0.0293, 0.0652],
    ("G3", "demand"): [0, 0, 0, 0.0003, 0.0027],
    ("G4", "demand"): [0.0138, 0.1353, 0.2314, 0.2909, 0.3297],
}


@pytest.mark.parametrize(("state", "random"), EXACT)
def test_exact_and_simulated(state, random):
    lesson = load("08-monte-carlo")
    for cv, pf in zip((5, 10, 15, 20, 25), EXACT[state, random], strict=True):
        assert lesson["exact"](state, cv, random) == pytest.approx(pf, abs=1e-4)
        error = 3.5 * np.sqrt(max(pf, 1e-4) * (1 - pf) / 30_000)
        assert lesson["simulated_pf"](cv, random)[state] == pytest.approx(pf, abs=error)


def test_the_figures_in_the_prose():
    lesson = load("08-monte-carlo")
    exact, k = lesson["exact"], lesson["k_n4"]
    for words in (
        f"loses {lesson['LOSS_TO_N4']:.2f} m",
        f"= {k:.3f}$$",
        f"Just {100 * k - 100:.1f} %",
    ):
        assert words in lesson.text
    assert "0 of 1,000" in lesson.caption("draw_convergence", draws=1000)
    assert all(
        "is met" in lesson.caption("draw_convergence", draws=30_000, seed=s) for s in (1, 16)
    )
    tails = {
        rise: {n: law(1, 0.15).sf(k * (1 + rise / 18) ** 0.54) for n, law in lesson["LAWS"].items()}
        for rise in (0, 15)
    }
    assert [*tails[0].values()] == pytest.approx([0.4] * 6, abs=0.05)
    assert tails[15]["lognormal"] > 100 * tails[15]["Weibull"]
    assert tails[15]["uniform"] == tails[15]["triangular"] == 0
    slow = [lesson["failures"]("G4", 10, rho, 5).any(axis=1).mean() for rho in (0.99, 0)]
    assert slow[1] / slow[0] == pytest.approx(2, abs=0.3)  # "doubles it"
    as_one, apart = (lesson["failures"]("G2", 10, rho, 5) for rho in (0.99, 0))
    assert as_one.any(axis=1).mean() == pytest.approx(exact("G2", 10, rise=5), abs=0.006)
    assert apart.any(axis=1).mean() < as_one.any(axis=1).mean() / 5
    assert (as_one.mean().idxmax(), lesson["failures"]("G1", 10, 0, 5).mean().idxmax()) == (
        "N4",
        "N1",
    )


def test_the_design_and_the_four_recalculations():
    lesson, pipes = load("08-monte-carlo"), tigzirt().pipes.index
    exact, rises = lesson["exact"], lesson["RISES"]
    assert exact("G2", 5, rise=7.48) == pytest.approx(0.001, rel=0.01)
    assert exact("G1", 5, rise=7.48) > 0.998
    for pair in {frozenset([a, b]) for a in pipes for b in pipes}:
        for extra in (10, 20, 30):
            network = lesson["widened"](pair, extra)
            worse = np.maximum(*(exact(g, 5, network=network, rise=rises) for g in ("G1", "G2")))
            if worse.min() <= 0.001:
                wide = (exact(g, 10, network=network, rise=rises) for g in ("G1", "G2"))
                assert np.maximum(*wide).min() > 0.001  # "At 10 %, no two pipes are enough"
                assert len(pair) == 2  # "No single pipe is enough"
                assert exact("G4", 5, network=network) > 0.001  # "None ... meets all four"
    assert "are met" in lesson.caption("draw_design", first="R-N1", second="N6-N3", extra=10)
    chosen = lesson["widened"](frozenset(["R-N1", "N6-N3"]), 10)
    assert max(exact(g, 5, network=chosen, rise=-0.4) for g in ("G1", "G2")) < 0.001
    assert "under 0.00368" in lesson.caption("draw_convergence", draws=1000)  # 3.7/N
    head = solve(tigzirt()).head
    fall = head[tigzirt().pipes.start].to_numpy() - head[tigzirt().pipes.end].to_numpy()
    assert set(pipes[np.argsort(fall)[-3:]]) == {"R-N1", "N6-N3", "N5-N4"}
    answers = [card._answer for card in lesson.cards if hasattr(card, "_answer")]
    assert answers[:4] == pytest.approx([8.53, 0.435, EXACT["G4", "demand"][-1], 0.179], abs=0.001)
    assert lesson["stats"].norm.cdf(lesson["z_looser"]) == pytest.approx(0.1253, abs=0.002)
    skew = {name: law(2.5, 0.375).stats("s") for name, law in lesson["LAWS"].items()}
    assert skew["Weibull"] < 0 < min(skew["lognormal"], skew["beta"])
    # 5 m lower, even still water is under the limit, however wide the spread.
    assert exact("G1", 25, rise=-5) == (lesson["simulate"](25).G1 + 5 <= 0).sum() == 0
