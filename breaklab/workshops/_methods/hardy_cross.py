"""Lesson 7: a pipe's loss, a loop's correction, one iteration, and when to stop."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from breaklab._checks import FloatArray
from breaklab.hydraulics import HardyCross, Network, hardy_cross, hazen_williams_loss
from breaklab.workshops._steps import Case, Step

_CLOSED = 1e-6  # m
_SIZES: dict[str, Any] = {
    "length": [100, 300, 900],
    "diameter": [0.1, 0.15],
    "roughness": [95, 120],
}
_Problem = tuple[list[float], list[tuple[float, ...]], list[list[int]]]


def _head_loss(flow: Any, length: Any, diameter: Any, c: Any) -> Any:
    return hazen_williams_loss(flow, length, diameter, c)[()]


def _slopes(flows: Any, losses: Any) -> FloatArray:
    return np.asarray(np.abs(losses) / np.where(np.equal(flows, 0), 1, np.abs(flows)))


def _correction(flows: Any, losses: Any) -> float:
    return float(-np.sum(losses) / (1.852 * _slopes(flows, losses).sum()))


def _iterate(flows: Any, pipes: Any, loops: Any, *, slip: str = "") -> FloatArray:
    old = new = np.array(flows, dtype=float)
    for signs in np.array(loops)[: 1 if slip == "one loop" else None]:
        seen = old if slip in ("together", "overwritten") else new
        round_loop = seen * (abs(signs) if slip == "unsigned flows" else signs)
        step = _correction(round_loop, _head_loss(round_loop, *np.transpose(pipes)))
        shares: dict[str, Any] = {"unsigned step": abs(signs), "subtracted": -signs}
        if slip == "overwritten":
            new = np.where(signs, old, new)
        new = new + step * np.asarray(shares.get(slip, signs))
    return new


def _balance(
    flows: Any, pipes: Any, loops: Any, *, worst: Callable[..., Any] = lambda sums: max(abs(sums))
) -> FloatArray:
    for _ in range(200):
        if worst(loops @ _head_loss(flows, *np.transpose(pipes))) < _CLOSED:
            break
        flows = _iterate(flows, pipes, loops)
    return np.array(flows)


def _ladder(size: int, rng: np.random.Generator) -> tuple[list[list[int]], list[list[int]]]:
    """A row of `size` loops: each pipe's two nodes, pointing either way, and each loop's signs."""
    if size == 1:
        return [[0, 1], [0, 1]], [[1, -1]]
    ends, loops = [[0, 1]], np.zeros((size, 1 + 3 * size), dtype=int)
    for i in range(size):
        ends += [[2 * i, 2 * i + 2], [2 * i + 1, 2 * i + 3], [2 * i + 2, 2 * i + 3]]
        loops[i, 3 * i : 3 * i + 4] = -1, 1, -1, 1
    way = rng.choice([1, -1], len(ends))
    return [pair[::turn] for pair, turn in zip(ends, way, strict=True)], (loops * way).tolist()


@cache
def _networks() -> list[tuple[_Problem, HardyCross]]:
    """Any flows obey continuity, once each node's demand is what they leave there."""
    rng, found = np.random.default_rng(7), []
    for size in (1, 1, 1, 2, 2, 2, 2, 3):
        ends, loops = _ladder(size, rng)
        (start, end), count = np.transpose(ends), len(ends)
        flows = rng.integers(1, 13, count) * (rng.choice([1, 1, -1], count) if size > 1 else 1)
        flows = flows / 1000
        sizes = {name: rng.choice(values, count).tolist() for name, values in _SIZES.items()}
        nodes = np.max(ends) + 1
        demand = np.bincount(end, flows, nodes) - np.bincount(start, flows, nodes)
        names = [f"P{i}" for i in range(count)]
        network = Network(
            {"id": range(nodes), "head": [200] + [None] * (nodes - 1), "demand": [0, *demand[1:]]},
            {"id": names, "start": start, "end": end, **sizes},
        )
        solved = hardy_cross(
            network,
            loops=[{n: s for n, s in zip(names, row, strict=True) if s} for row in loops],
            guess=dict(zip(names, flows, strict=True)),
            tolerance=1e-9,
        )
        found.append(((flows.tolist(), list(zip(*sizes.values(), strict=True)), loops), solved))
    return found


def _single_pipes() -> Iterator[Case]:
    pipes = (100, 0.1, 120), (200, 0.06, 95), (850, 0.3, 140)
    return (Case((flow, *pipe)) for pipe in pipes for flow in (0.01, -0.01, 0.0, 0.0025))


def _single_loops() -> Iterator[Case]:
    yield Case(([0.003, -0.007], [0.7, -10.1]))
    yield Case(([0.008, -0.002], [4.3, -1.0]))
    yield Case(([0.004, 0.0, -0.006], [1.2, 0.0, -2.5]))
    for _, solved in _networks()[3:]:
        for _, loop in solved.table(1).groupby("loop"):
            yield Case((loop.flow.round(5).tolist(), loop.loss.round(3).tolist()))


def _with_powers(of_flow: float, of_diameter: float) -> Callable[..., Any]:
    def slip(flow: float, length: float, diameter: float, c: float) -> Any:
        return np.sign(flow) * 10.67 * length * abs(flow / c) ** of_flow / diameter**of_diameter

    return slip


STEPS = (
    Step(
        "head_loss",
        "the loss in metres, as one number",
        _head_loss,
        _single_pipes,
        {
            "The sign is lost. A negative flow has a negative loss.": (
                lambda *pipe: abs(_head_loss(*pipe))
            ),
            "The flow is squared, as in Darcy-Weisbach. Here its power is 1.852.": (
                lambda flow, *pipe: _head_loss(flow, *pipe) * abs(flow) ** 0.148
            ),
            "Q × |Q|^1.852 has one Q too many. Use Q × |Q|^0.852.": (
                lambda flow, *pipe: _head_loss(flow, *pipe) * abs(flow)
            ),
            "C takes the power 1.852 too.": (lambda *pipe: _head_loss(*pipe) * pipe[3] ** 0.852),
            "Brackets: the diameter has ended up above the line, and it belongs below.": (
                _with_powers(1.852, -4.871)
            ),
            "The flow is already in m³/s. Do not divide it by 1,000.": (
                lambda flow, *pipe: _head_loss(flow / 1000, *pipe)
            ),
            "The powers are rounded. Use 1.852 and 4.871.": _with_powers(1.85, 4.87),
        },
        pitfall="A negative flow has no real power 1.852, and a flow of 0 cannot be divided by. "
        "Q × |Q|^0.852 avoids both.",
        tolerance=5e-4,  # the lesson's 10.67 is the package's 10.6668
    ),
    Step(
        "correction",
        "ΔQ, as one number",
        _correction,
        _single_loops,
        {
            "The minus sign in front of Σh is lost, so this would make the misclosure worse.": (
                lambda q, h: -_correction(q, h)
            ),
            "The 1.852 below the line is missing.": lambda q, h: 1.852 * _correction(q, h),
            "You have used 2, which is for Darcy-Weisbach. Here it is 1.852.": (
                lambda q, h: 1.852 / 2 * _correction(q, h)
            ),
            "Brackets: all of 1.852 Σ|h/Q| goes below the line.": (
                lambda q, h: _correction(q, h) * _slopes(q, h).sum() ** 2
            ),
            "Σh keeps its signs: losses against the clock count as negative.": (
                lambda q, h: _correction(q, np.abs(h))
            ),
            "Divide each pipe's h by its own Q, and then add. You have divided the two sums.": (
                lambda q, h: -np.sum(h) / (1.852 * np.abs(h).sum() / np.abs(q).sum())
            ),
        },
        pitfall="A pipe with no flow makes h/Q into 0/0. Leave it out of that sum.",
    ),
    Step(
        "iterate",
        "the new flow in each pipe",
        _iterate,
        lambda: (Case(problem, solved.flows.iloc[1]) for problem, solved in _networks()),
        {
            words: partial(_iterate, slip=slip)
            for slip, words in {
                "unsigned flows": "The flows go into `correction` without the loop's signs. A pipe "
                "that points against the clock has its flow and its loss turned round.",
                "unsigned step": "ΔQ is added without the pipe's sign, which breaks continuity. A "
                "pipe that points against the clock loses ΔQ.",
                "subtracted": "ΔQ is subtracted. It has its minus sign already, so add it.",
                "together": "Every correction is worked out from the old flows. That is lesson 7's "
                "“together”. Here the loops go in turn, and each sees the corrections before it.",
                "overwritten": "The shared pipe keeps only one loop's correction. It takes both.",
                "one loop": "Only the first loop is corrected. Is `return` inside your `for`?",
            }.items()
        },
        pitfall="A pipe outside the loop has the sign 0, and must not be divided by.",
        floor=1e-9,
    ),
    Step(
        "balance",
        "the balanced flow in each pipe",
        _balance,
        lambda: (Case(problem, solved.flow) for problem, solved in _networks()),
        {
            "It stops after one iteration. Repeat, each time from the newest flows.": _iterate,
            "It returns the first guess. Keep what `iterate` returns.": lambda flows, *_: flows,
            "It stops when Σh is negative, however large. Test the size, |Σh|.": (
                partial(_balance, worst=max)
            ),
            "It stops when one loop has closed. Every loop must close at once.": (
                partial(_balance, worst=lambda sums: min(abs(sums)))
            ),
        },
        pitfall="This network should settle. Keep what `iterate` returns, find the losses afresh "
        "each time, and give each its sign in the loop.",
        tolerance=1e-5,
        floor=5e-8,
    ),
)
