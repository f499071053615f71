"""What lesson 8 states in words. Each test quotes the words."""

import re
from itertools import combinations_with_replacement

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import load, numbers, parts, says
from scipy import optimize, stats

from breaklab.hydraulics import read_inp, solve, solve_many, write_inp
from breaklab.tables import published, tigzirt

EXACT = {
    ("G2", "demand"): [0.2507, 0.3684, 0.4114, 0.4333, 0.4465],
    ("G2", "roughness"): [0.2578, 0.3725, 0.4142, 0.4354, 0.4483],
    ("G2", "both"): [0.3201, 0.4076, 0.4381, 0.4535, 0.4628],
    ("G1", "both"): [0, 0.00008, 0.0058, 0.0293, 0.0652],
    ("G3", "demand"): [0, 0, 0, 0.00025, 0.0027],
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
    says(lesson, "the count is anything from none to six")
    for seed, count in ((3, 0), (16, 6)):  # the ends of the twenty runs
        caption = lesson.caption("draw_convergence", draws=30_000, seed=seed)
        assert caption.startswith(f"{count} of 30,000")
        assert "is met" in caption
    assert "is missed" in lesson.caption("draw_convergence", event=("G2", 5), draws=200)
    demand = stats.norm(2.5, 0.375).rvs(30_000, random_state=0)
    solved = lesson["spare_pressure"](demand, 95)
    for rise in (0, 20):
        by_shortcut = np.mean(lesson["spare_under"]("normal", 15) + rise <= 0)
        assert by_shortcut == pytest.approx(np.mean(solved + rise <= 0), abs=1e-4)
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
    says(lesson, "about seven times rarer")
    assert as_one.any(axis=1).mean() / apart.any(axis=1).mean() == pytest.approx(7, abs=0.5)
    assert (as_one.mean().idxmax(), lesson["failures"]("G1", 10, 0, 5).mean().idxmax()) == (
        "N4",
        "N1",
    )


def test_the_four_recalculations():
    lesson, pipes = load("08-monte-carlo"), tigzirt().pipes.index
    exact = lesson["exact"]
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


def test_the_new_network():
    lesson = load("08-monte-carlo")
    says(lesson, "too low in 0.4 % of draws instead of 41 %", "too high in 7 % instead")
    says(lesson, "At the peak, low pressure is the old network's risk")
    new = tigzirt().with_pipes(roughness=136)
    for state, percent, digits in (("G2", 0.4, 1), ("G1", 7, 0)):
        caption = lesson.caption("draw_cloud", state=state, network=lesson["NEW"], cv=10)
        assert round(numbers(caption)[0] / 300, digits) == percent
        assert round(100 * lesson["exact"](state, 10, network=new), digits) == percent
    says(lesson, "Stopping there would turn that 7 % into 5 %")
    q, c = np.random.default_rng(5).normal(1, 0.1, (2, 30_000, 1))
    capped = solve_many(new, q, np.minimum(c, 150 / 136)).pressure.max(axis=1)
    assert round(100 * np.mean(capped >= 54)) == 5


@pytest.mark.parametrize("state", ["G1", "G2", "G3", "G4"])
def test_the_border_parts_the_draws_that_pass_from_those_that_fail(state):
    lesson = load("08-monte-carlo")
    for network in (lesson["TIGZIRT"], lesson["NEW"]):
        (q, c), draws = lesson["border"](state, network), lesson["simulate"](25, network=network)
        draws = draws[draws.c.between(*c)]
        beyond = (draws.q - np.interp(draws.c, c, q)) * (1 if state in ("G2", "G3") else -1)
        clear = beyond.abs() > 0.003
        assert ((beyond > 0) == (draws[state] <= 0))[clear].all()


def test_all_sixty():
    lesson = load("08-monte-carlo")
    says(lesson, "Forty of the sixty", "Sixteen of the others", "same 0.0249 for $G_1$, $G_3$ and")
    assert len(published("tigzirt-pf")) == 30  # released notebooks draw every row of this one
    sixty = lesson["SIXTY"].set_index(["limit_state", "random", "cv_percent"]).pf
    assert (len(sixty), sixty.index.is_unique) == (60, True)
    odd = {}
    for (state, random, cv), pf in sixty.items():
        truth = lesson["exact"](state, cv, random)
        assert not lesson["beyond_luck"](lesson["simulated_pf"](cv, random)[state], truth)
        if lesson["beyond_luck"](pf, truth):
            odd[state, random, cv] = pf
        if state in ("G3", "G4") and random != "roughness":  # "match limits of 1.3 and 0.4"
            other = lesson["exact"](state, cv, random, limit={"G3": 1.3, "G4": 0.4}[state])
            assert not lesson["beyond_luck"](pf, other)
    one_case = {state: odd.pop((state, "roughness", 20)) for state in ("G1", "G2", "G3", "G4")}
    assert one_case == {"G1": 0.0249, "G2": 0.6424, "G3": 0.0249, "G4": 0.0249}
    assert len(odd) == 16
    assert all(state in ("G3", "G4") and random != "roughness" for state, random, _ in odd)
    assert next(lesson["write_sixty"]()).to_csv().count("★") == 20
    assert np.ptp(lesson["simulate"](20, "roughness").G4) < 1e-3  # "the same in every draw"


def test_independence_and_the_model_are_assumptions():
    lesson, network = load("08-monte-carlo"), tigzirt()
    says(lesson, "With no rise and a spread of 25 %, it makes even low pressure more common")

    def low(rho, rise):
        return lesson["failures"]("G2", 25, rho, rise).any(axis=1).mean()

    assert low(0, 0) > low(0.99, 0) + 0.05
    says(lesson, "may fail half of the time, or even more")
    assert low(0, 0) > 0.53
    assert low(0, 5) < low(0.99, 5)  # the prediction holds at the slider's end
    # "one very rough pipe costs more head": roughness alone does it.
    walls = np.maximum(np.random.default_rng(0).normal(1, 0.25, (4000, 8)), 0.1)
    assert np.mean(solve_many(network, None, walls).pressure.min(axis=1) <= 10) > 0.52
    assert lesson["exact"]("G2", 25, "roughness") < 0.5
    pair = np.corrcoef(lesson["alike"](2, 0.4, np.random.default_rng(0)).T)
    assert pair[0, 1] == pytest.approx(0.4, abs=0.02)

    says(lesson, "one in three becomes about one in a thousand")
    streets = network.pipes.drop("R-N1")
    at_end, at_start = (streets.length.groupby(streets[end]).sum() for end in ("end", "start"))
    shares = (0.55 * at_end).add(0.45 * at_start, fill_value=0) / 808
    truer = network.with_nodes(demand=0.0025 * shares)
    assert lesson["exact"]("G2", 5, network=truer) == pytest.approx(0.001, rel=0.15)
    says(lesson, "it makes a slow pipe all but certain", "cautious for pressure only")
    assert solve(truer).velocity.min() < 0.25
    says(lesson, "By the 0.55 rule it would pass, until bends and valves are counted")
    factors = np.random.default_rng(5).normal(1, 0.05, (2, 30_000, 1))
    final = truer.with_nodes(head={"R": 145.1})
    bare, fitted = (
        np.mean(solve_many(each, *factors).pressure.min(axis=1) <= 10)
        for each in (final, final.with_pipes(length=1.15 * final.pipes.length))
    )
    assert 2 * bare < 0.001 < fitted / 2


@pytest.mark.parametrize(
    ("second", "extra", "rise", "most", "at_the_peak", "at_night"),
    [
        ("N6-N3", 10, -0.4, 54, "pass", "fail"),
        ("N6-N3", 10, -2.2, 54, "fail", "pass"),
        ("N6-N3", 20, -2.2, 54, "pass", "pass"),
        ("N6-N3", 20, -2.1, 54, "pass", "fail"),
        ("R-N1", 0, 1.1, 60, "fail", "pass"),
        ("R-N1", 0, 7.5, 54, "fail", "fail"),
        ("R-N1", 0, 7.5, 60, "pass", "fail"),
        ("R-N1", 10, 3.8, 60, "pass", "pass"),
    ],
)
def test_each_design_at_the_peak_and_at_night(second, extra, rise, most, at_the_peak, at_night):
    lesson = load("08-monte-carlo")
    caption = lesson.caption("draw_design", second=second, extra=extra, rise=rise, most=most)
    assert f"pressures {at_the_peak} at the peak" in caption
    if (rise, most) not in ((-2.1, 54), (7.5, 54)) and (extra, rise) != (10, -2.2):
        row = f"{rise:+} m | {most} m | {at_the_peak} | {at_night} |".replace("-", "−")
        assert row in re.sub(r"\**(pass|fail)e?s\**", r"\1", lesson.text)
    built = lesson["widened"](frozenset(["R-N1", second]), extra).with_nodes(head={"R": 144 + rise})
    night = solve(built.with_nodes(demand=0)).pressure.max()
    assert f"{at_night} at night ({night:.2f} m" in caption
    assert (night < most) == (at_night == "pass")
    factors = np.random.default_rng(5).normal(1, 0.05, (2, 30_000, 1))
    pressure = solve_many(built, *factors).pressure
    failures = max((pressure.min(axis=1) <= 10).sum(), (pressure.max(axis=1) >= most).sum())
    assert failures < 45 if at_the_peak == "pass" else failures > 100


def test_what_the_night_leaves_room_for():
    lesson, pipes = load("08-monte-carlo"), tigzirt().pipes.index
    exact, widened = lesson["exact"], lesson["widened"]
    says(lesson, "*down* by 2.2 m", "leaves 15.8 m", "pressure to 60 m")
    ground = tigzirt().nodes.elevation
    assert round(144 - ground["N1"] - 54, 1) == 2.2
    assert round(54 + ground["N1"] - ground["N4"] - 10, 1) == 15.8
    assert exact("G2", 5, rise=7.48) == pytest.approx(0.001, rel=0.01)
    for most in (54, 60):
        assert "No level passes" in lesson.caption("draw_design", most=most)
    assert "No level passes" in lesson.caption("draw_design", extra=10)
    assert "to −2.20 m, pass" in lesson.caption("draw_design", extra=10, least=5)

    says(lesson, "No single pipe is enough, and at a spread of 10 % no two are")
    says(lesson, "In every one of these designs $G_4$ misses its target")
    for pair in map(frozenset, combinations_with_replacement(pipes, 2)):
        for extra in (10, 20, 30):
            network = widened(pair, extra)
            at_5, at_10 = exact("G2", [5, 10], network=network, rise=-2.19)
            assert at_10 > 0.001
            assert at_5 > 0.001 or len(pair) == 2
            assert exact("G4", 5, network=network) > 0.001
    says(lesson, "with 20 mm more a slow pipe is all but certain")
    assert solve(widened(frozenset(["R-N1", "N6-N3"]), 20)).velocity.min() < 0.3

    says(lesson, "each of the two designs in bold needs another 10 mm")
    for pair, extra, rise in ((["R-N1", "N6-N3"], 20, -2.2), (["R-N1"], 10, 3.8)):
        tried = (widened(frozenset(pair), mm) for mm in (extra, extra + 10))
        short, enough = (lesson["low_pressure"](each, rise, False, 1.15) for each in tried)
        assert enough < 0.001 < short


def test_no_passing_level_can_lie_beyond_the_picture():
    """Or the caption would say "No level passes" when one does."""
    lesson = load("08-monte-carlo")
    sliders = (each for card in lesson.cards for each in parts(card, widgets.ValueWidget))
    most = next(each for each in sliders if "Greatest pressure" in each.description)
    walls = np.array([most.min, most.max]) - solve(tigzirt().with_nodes(demand=0)).pressure.max()
    assert lesson["RISES"][0] < walls[0] < walls[1] < lesson["RISES"][-1]


def test_the_valve_against_epanet():
    lesson = load("08-monte-carlo")
    says(lesson, "no pipe changed, but only without the fittings", "fittings and all")
    *_, alone, mended = lesson["MENDS"].values()
    for (pipes, extra, rise, _), fittings, low, high in (
        (alone, 1, 0.001, 0.0015),
        (alone, 1.15, 0.02, 0.03),
        (mended, 1.15, 0, 0.001),
    ):
        network = lesson["widened"](frozenset(pipes), extra)
        pf = lesson["low_pressure"](network, rise, True, fittings)
        assert low < pf < high
        built = network.with_pipes(length=network.pipes.length * fittings)
        text = write_inp(built.with_nodes(head={"R": 144 + rise})).decode()
        text, feeds = re.subn(r"(?m)^(\s*R-N1\s+R\s+)N1", r"\1foot", text)
        assert feeds == 1
        valve = "[JUNCTIONS]\nfoot 87.81 0\n[VALVES]\nV foot N1 60 PRV 54 0\n[PIPES]"
        valved = read_inp(text.replace("[PIPES]", valve).encode())
        # At the q/c that is exceeded with that probability, N4 should have just 10 m.
        k = optimize.brentq(
            lambda k, z: k - 1 - z * 0.05 * np.hypot(1, k), 1, 2, stats.norm.isf(pf)
        )
        solved = solve_many(valved, [[0.001], [k]]).pressure
        night, peak = (dict(zip(valved.junctions.index, row, strict=True)) for row in solved)
        assert (night["N1"], peak["N4"]) == pytest.approx((54, 10), abs=0.02)
