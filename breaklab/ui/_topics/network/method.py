"""The learner's own loops and first guess, and the iterations that follow from them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics import HardyCross, Network, hardy_cross
from breaklab.hydraulics._first_guess import completed_guess, estimate
from breaklab.hydraulics._loops import LoopSystem
from breaklab.hydraulics._network import listed
from breaklab.tables._presenting.figures import figures_like
from breaklab.tables._presenting.hand_tables import Working
from breaklab.tables._reading.typed_loops import typed_guess, typed_loops
from breaklab.ui._kit.controls import Control, NotReady, _Stepper, choice
from breaklab.ui._kit.panels import caution
from breaklab.ui._kit.typed_controls import text_field
from breaklab.ui._topics.network_plan import plan_of

MOST_PIPES, MOST_ITERATIONS = 120, 60
_WILD = 1e6  # times the greatest flow
_CLOSED = 1e-5  # of a typical loss in the loops


def method_fields() -> dict[str, Control]:
    hint = "One to a line, as A B D or as +AB +BD −AD. If empty, they are found for you"
    return {
        "loops": text_field("Your loops", hint=hint, lines=2),
        "guess": text_field("Your first guess", hint="Such as AB = 60, BD = 10"),
        "order": choice("Correct the loops", {"Together": True, "In turn": False}),
    }


def _refuse_unsteppable(network: Network) -> None:
    if network.epanet_only:
        raise NotReady(
            f"There are no iterations to show. This file has {listed(network.epanet_only)}, so "
            "EPANET solves it. The results are below."
        )
    if len(network._pipes) > MOST_PIPES:
        raise NotReady(
            f"Iterations are shown for up to {MOST_PIPES} pipes, and this network has "
            f"{len(network._pipes):,}. The results are below."
        )


def _clockwise_loops(system: LoopSystem) -> list[dict[str, int]]:
    """Each starts at the node that comes first in the table. Paths run downhill."""
    plan, names = plan_of(system.network), system.network._pipes.index
    loops: list[dict[str, int]] = []
    for found, fall in zip(system.loops, system.fall, strict=True):
        loop = {names[pipe]: sign for pipe, sign in found.items()}
        is_path = system.net_inflow(system.matrix[[len(loops)]].toarray()[0]).any()
        forwards = fall >= 0 if is_path else plan.is_clockwise(loop)
        legs = [*found.items()] if forwards else [(p, -s) for p, s in reversed(found.items())]
        starts = [(system.start if sign > 0 else system.end)[pipe] for pipe, sign in legs]
        first = 0 if is_path else int(np.argmin(starts))
        loops.append({names[pipe]: sign for pipe, sign in legs[first:] + legs[:first]})
    return loops


def balanced(typed: Mapping[str, Any]) -> HardyCross:
    network = typed["network"]
    _refuse_unsteppable(network)
    system = LoopSystem(network)
    if not system.loops:
        raise NotReady("This network has no loop, so continuity alone gives its flows, below.")
    try:
        loops = typed_loops(network, typed["loops"]) or _clockwise_loops(system)
        guess = completed_guess(system, typed_guess(network, typed["guess"]))
        rough = estimate(system)
        if np.abs(guess).max() > _WILD * (np.abs(rough).max() or network._scale.flow):
            raise InputError("The guess is far greater than any flow that this network can have.")
        losses = system.losses.friction(rough)[0]
        typical = (abs(system.matrix) @ np.abs(losses)).min() or network._scale.head
        return hardy_cross(
            network,
            loops=loops,
            guess=pd.Series(guess, network._pipes.index),
            simultaneous=typed["order"],
            tolerance=_CLOSED * typical / network._scale.loops,
            max_iterations=MOST_ITERATIONS,
            allow_cut_off=True,
        )
    except InputError as error:
        raise InputError(f"{error} A box that you leave empty is filled in for you.") from None


def with_iterations(method: Control) -> HardyCross:
    """For the cards further down, which need not repeat what is wrong."""
    try:
        steps: HardyCross = method.value
    except InputError:
        raise NotReady("Waiting for the loops and the first guess, above.") from None
    if not steps.iterations:
        raise NotReady("The first guess already closes every loop. Type another, above.")
    return steps


def loop_table(steps: HardyCross) -> pd.DataFrame:
    works = [Working(steps, 1, number) for number in range(1, len(steps.loops) + 1)]
    signed = [" ".join(f"{'+−'[s < 0]}{pipe}" for pipe, s in way.items()) for way in steps.loops]
    ways = [" → ".join(work.stops) for work in works]
    return pd.DataFrame({"Loop": [work.name for work in works], "Way": ways, "Pipes": signed})


def describe_method(typed: Mapping[str, Any], steps: HardyCross) -> Iterator[Any]:
    unit = steps._system.network.units.flow
    first = steps.flows.iloc[0] / unit.size
    style = figures_like(first)
    flows = ", ".join(f"{pipe} = {style(flow)}" for pipe, flow in first.items())
    given = pd.Series(typed_guess(typed["network"], typed["guess"]), dtype=float) / unit.size
    change = (given.reindex(first.index) - first).abs()
    if len(moved := first.index[change > 1e-9 * first.abs().max()]):
        yield caution(
            f"Your guess is a little out of balance, so the flow in {listed(moved)} was changed to "
            "keep continuity."
        )
    if not steps.iterations:
        yield f"{unit.label('The first guess')} already closes every loop: {flows}."
        return
    yield loop_table(steps)
    whose = "Your guess, completed by continuity" if typed["guess"].strip() else "A first guess"
    yield f"{unit.label(whose)}: {flows}."
    if steps.converged:
        yield f"The loops close after iteration {steps.iterations}."
    elif steps.iterations == MOST_ITERATIONS or not steps.misclosure[-1] <= steps.misclosure[0]:
        advice = "correcting them in turn, or " * steps._simultaneous
        yield caution(
            f"The loops have not closed after {steps.iterations} iterations. Try {advice}loops "
            "that share pipes with a small |h/Q|. The results below do not depend on this."
        )
    else:
        yield from map(caution, steps.warnings)


class IterationStepper(_Stepper):
    """Runs to the last iteration there is, and goes back to the first when they change."""

    def __init__(self, steps: Control) -> None:
        super().__init__("Iteration", 1, 2)
        self._steps = steps
        assert self._widget is not None
        self._widget.add_class("bl-across")
        steps._listen(lambda _: self._follow())
        self._follow()

    def _follow(self) -> None:
        track = self._slider._widget
        track.value = 1
        try:
            track.max = max(self._steps.value.iterations, 2)
        except Exception:  # the panel shows it
            track.max = 2

    @property
    def value(self) -> int:
        return int(min(self._slider.value, self._steps.value.iterations))
