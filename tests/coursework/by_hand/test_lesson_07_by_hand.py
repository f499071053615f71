import pytest
from assignments import earns_full_marks, issued, r3, r4, sit

from breaklab.hydraulics import Network, hardy_cross

PIPES = "ab", "ad", "bd", "bc", "dc"
LOOPS = [{"ab": 1, "bd": 1, "ad": -1}, {"bc": 1, "dc": -1, "bd": -1}]


def layout(given):
    """Each pipe's length and diameter, and the first guess."""
    sizes = dict(zip(PIPES, (125, 125, given["d_bd"], 100, 100), strict=True))
    flow = {"ab": given["q_ab"], "bd": given["q_bd"]}
    flow["ad"] = given["draw_b"] + given["draw_c"] + given["draw_d"] - flow["ab"]
    flow["dc"] = flow["ad"] + flow["bd"] - given["draw_d"]
    flow["bc"] = given["draw_c"] - flow["dc"]
    return {name: (given[f"l_{name}"], sizes[name] / 1000) for name in PIPES}, flow


def by_hand(slip=0, **given):
    pipes, flow = layout(given)
    flow["bc"] += slip
    flow["dc"] -= slip

    def h(name):
        length, bore = pipes[name]
        top = 10.67 * length * r4((abs(flow[name]) / 1000) ** 1.852)
        return r3(top / r4(given["c"] ** 1.852) / r4(bore**4.871)) * (1 if flow[name] > 0 else -1)

    answers = {"q_dc": r3(flow["dc"]), "h_bd": h("bd")}
    for part, loop in zip(("first", "second"), LOOPS, strict=True):
        total = sum(sign * h(name) for name, sign in loop.items())
        answers.setdefault("misclosure", r3(total))
        answers[part] = r3(-total / 1.852 / sum(r3(h(name) / flow[name]) for name in loop))
        for name, sign in loop.items():
            flow[name] = round(flow[name] + sign * answers[part], 2) or 1e-3
    lost = r3(given["feed"] + h("ab") + h("bc"))
    night = r3(given["climb"] + given["least"] + lost)
    return answers | {"q_shared": flow["bd"], "lost": lost, "night": night}


def test_a_calculator_earns_full_marks():
    earns_full_marks(7, by_hand)


def test_a_slip_in_continuity_at_b_costs_only_its_own_mark():
    task, cases = issued(7)
    lost = [
        [
            name
            for name, verdict in sit(task, given, by_hand(0.5, **given)).items()
            if not verdict.marks
        ]
        for given, _ in cases[:50]
    ]
    assert lost.count(["q_dc"]) >= 48  # a correction may come out too near zero to follow


def test_the_corrections_are_the_packages():
    for given, answers in issued(7)[1][:8]:
        pipes, guess = layout(given)
        demand = [0, *(given[f"draw_{node}"] / 1000 for node in "bcd")]
        nodes = {"id": list("abcd"), "head": [100, None, None, None], "demand": demand}
        rows = [(name, *name, *pipes[name], given["c"]) for name in PIPES]
        columns = "id", "start", "end", "length", "diameter", "roughness"
        network = Network(nodes, [dict(zip(columns, row, strict=True)) for row in rows])
        result = hardy_cross(network, loops=LOOPS, guess={k: q / 1000 for k, q in guess.items()})
        expected = [answers["first"], answers["second"]]
        assert list(1000 * result.corrections.loc[1]) == pytest.approx(expected, rel=1e-6)
        assert result.sums.loc[1, 1] == pytest.approx(answers["misclosure"], rel=1e-3)
