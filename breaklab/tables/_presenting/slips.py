"""What the common slips make of a Hardy-Cross correction."""

from collections.abc import Iterator

import numpy as np

from breaklab._checks import FloatArray
from breaklab.hydraulics import HardyCross, friction_factor
from breaklab.hydraulics._head_loss import EXPONENT, FOOT, GRAVITY
from breaklab.hydraulics._network import DARCY_WEISBACH, HAZEN_WILLIAMS
from breaklab.hydraulics._textbook.laws import FRICTION_FACTOR, MANNING
from breaklab.hydraulics._units import units_named
from breaklab.tables._presenting.hand_tables import Working

_Slips = Iterator[tuple[str, float]]
_OTHER_UNIT = {"L/s": "m3/s", "m³/s": "L/s", "cfs": "gpm", "gpm": "cfs"}


def _from(work: Working, flow: FloatArray) -> float:
    total, ratio, pumps = work.totals(flow)
    return -total / (work.steps._system.network._exponent * ratio + pumps)


def _other_constants(work: Working) -> Iterator[tuple[str, FloatArray | float, float]]:
    """What books use in place of EPANET's: its words, its factor on each loss, its exponent."""
    network, losses = work.steps._system.network, work.steps._system.losses[work.pipes]
    pipes, flow = network._pipes.iloc[work.pipes], np.abs(work.flow()) * network.units.flow.size
    law, in_feet = network.formula, network.units.length.size == FOOT
    if law in (FRICTION_FACTOR, DARCY_WEISBACH) and not in_feet:
        yield from ((f"g = {g} m/s²", GRAVITY / g, 2) for g in (9.81, 9.8))
    if law == MANNING and in_feet:
        yield "1.49 in Manning's formula", (FOOT ** (-1 / 3) / 1.49) ** 2, 2
    if law == HAZEN_WILLIAMS:
        length, diameter, c = (pipes[x].to_numpy() for x in ("length", "diameter", "roughness"))
        ours = losses.resistance * np.maximum(flow, 1e-12) ** (EXPONENT - 1.85)
        for k in (4.73,) if in_feet else (10.67, 10.7):
            theirs = k * FOOT ** (-0.68 * in_feet) * length / (c**1.85 * diameter**4.87)
            yield f"h = {k} L Q^1.85 / (C^1.85 D^4.87)", theirs / ours, 1.85
    if losses.reynolds_per_flow is not None and losses.relative_roughness is not None:
        reynolds = np.maximum(flow * losses.reynolds_per_flow, 4000)
        f = ours = friction_factor(reynolds, losses.relative_roughness)
        for _ in range(5):
            f = 0.25 / np.log10(losses.relative_roughness / 3.7 + 2.51 / (reynolds * f**0.5)) ** 2
        yield "Colebrook's f", f / ours, 2


def _also_right(work: Working) -> _Slips:
    """A path's Σh is a small difference of large heads, so 0.05 % in g can move it by far more."""
    flow = work.flow()
    found, (total, _, pumps) = work.terms(flow), work.totals(flow)
    for words, factor, n in _other_constants(work):
        above = total + (found.loss * (factor - 1)).sum()
        yield f"Right, with {words}.", -above / (n * (found.ratio * factor).sum() + pumps)


def _in_the_formula(work: Working) -> _Slips:
    network, flow, right = work.steps._system.network, work.flow(), work.correction
    n, unit, found = network._exponent, network.units.flow, work.terms(flow)
    total, ratio, pumps = np.array(work.totals(flow))
    below, others = n * ratio + pumps, total - found.loss.sum()
    yield "The size is right. Mind the minus sign in front of Σh, and the way round.", -right
    yield f"You have left out the {n:g} below the line.", -total / (ratio + pumps)
    wrong = 1.85 if n == 2 else 2
    used = f"You have used {wrong:g} for the exponent. Here it is {n:g}"
    yield f"{used}, below the line too.", -total / (wrong * ratio + pumps)
    ratios = found.ratio * np.where(flow == 0, 0, np.abs(flow) ** (wrong - n))
    for m in (wrong, n):
        yield f"{used}: h = K Q^{n:g}.", -(ratios @ flow + others) / (m * ratios.sum() + pumps)
    if unit.name:
        other = units_named(_OTHER_UNIT[unit.name]).flow
        yield f"That is in {other.name}. Give it in {unit.name}.", right * unit.size / other.size
    unsigned = np.abs(found.loss).sum() + others
    yield "Keep the signs: a loss against the way round counts as negative.", -unsigned / below
    signed = n * found.ratio @ np.sign(flow) + pumps
    yield "Below the line every |h/Q| is positive, whichever way the water runs.", -total / signed
    for share, why in ((1, "You have left out"), (2, "Check the sign of")):
        yield f"{why} the difference in level.", -(total + share * work.fall) / below
        yield f"{why} the pump's head.", -(total + share * found.lift.sum()) / below
    yield "The pump's |dH/dQ| belongs below the line too.", -total / (n * ratio)


def _in_the_flows(work: Working) -> _Slips:
    steps, flow, loops = work.steps, work.flow(), len(work.steps.loops)
    names = list(steps.loops[work.loop - 1])
    shared = [sum(name in loop for loop in steps.loops) > 1 for name in names]
    if steps._simultaneous:
        why = (
            "That uses this iteration's earlier corrections. Here all loops are corrected together."
        )
        yield why, _from(work, work.flow(work.loop - 1))
    else:
        why = "In turn, a shared pipe first takes the corrections of the loops before this one."
        yield why, _from(work, work.flow(0))
    if work.iteration > 1:
        before = Working(steps, work.iteration - 1, work.loop)
        missed = flow - before.flow() - before.correction
        for which, part in (("A shared pipe", missed), *zip(names, np.diag(missed), strict=True)):
            pipe = which if part is missed else f"The shared pipe {which}"
            yield f"{pipe} also takes the other loop's correction.", _from(work, flow - part)
            why = f"{pipe} takes the other loop's correction with the opposite sign to yours."
            yield why, _from(work, flow - 2 * part)
        yield "That is the correction of the iteration before.", before.correction
    for i in np.argsort(np.logical_not(shared), kind="stable"):
        turned = np.where(np.arange(flow.size) == i, -flow, flow)
        pipe = f"{'the shared pipe' if shared[i] else 'pipe'} {names[i]}"
        yield f"Check the sign of {pipe} in this loop.", _from(work, turned)
    for other in set(range(1, loops + 1)) - {work.loop} if loops <= 4 else ():
        yield (
            f"That is the correction of loop {other}.",
            Working(steps, work.iteration, other).correction,
        )


def correction_slips(
    steps: HardyCross, iteration: int, loop: int
) -> tuple[float, dict[float, str]]:
    """A loop's ΔQ in the network's `units`, and the values that common slips give, each with why.

    A slip that would change it by less than 2 % is left out. Of two that give the same value, the
    more common is kept. A sentence that begins "Right" is for no slip, but for a book's other
    constants, such as g = 9.81 m/s².

    >>> from breaklab.hydraulics import hardy_cross, textbook_network
    >>> net = textbook_network({"1": ("A", "B", 1), "2": ("A", "B", 4)}, {"A": 30, "B": -30})
    >>> right, slips = correction_slips(hardy_cross(net, guess={"1": 15}), iteration=1, loop=1)
    >>> right, slips[-9]
    (-4.5, 'You have left out the 2 below the line.')
    """
    work = Working(steps, iteration, loop)
    slips: dict[float, str] = {}
    with np.errstate(all="ignore"):
        for why, value in (*_also_right(work), *_in_the_formula(work), *_in_the_flows(work)):
            same = np.isclose(value, list(slips), rtol=0, atol=1e-6 * abs(work.correction)).any()
            rights = [right for right, words in slips.items() if words.startswith("Right")]
            as_good = np.isclose(value, [work.correction, *rights], 0.02, 0).any()
            if np.isfinite(value) and not same and not as_good:
                slips[float(value)] = why
    return work.correction, slips
