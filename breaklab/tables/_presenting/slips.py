"""What the common slips make of a Hardy-Cross correction."""

from collections.abc import Iterator

import numpy as np

from breaklab._checks import FloatArray
from breaklab.hydraulics import HardyCross
from breaklab.hydraulics._units import units_named
from breaklab.tables._presenting.hand_tables import Working

_Slips = Iterator[tuple[str, float]]
_OTHER_UNIT = {"L/s": "m3/s", "m³/s": "L/s", "cfs": "gpm", "gpm": "cfs"}


def _from(work: Working, flow: FloatArray) -> float:
    total, ratio, pumps = work.totals(flow)
    return -total / (work.steps._system.network._exponent * ratio + pumps)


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
    more common is kept.

    >>> from breaklab.hydraulics import hardy_cross, textbook_network
    >>> net = textbook_network({"1": ("A", "B", 1), "2": ("A", "B", 4)}, {"A": 30, "B": -30})
    >>> right, slips = correction_slips(hardy_cross(net, guess={"1": 15}), iteration=1, loop=1)
    >>> right, slips[-9]
    (-4.5, 'You have left out the 2 below the line.')
    """
    work = Working(steps, iteration, loop)
    slips: dict[float, str] = {}
    with np.errstate(all="ignore"):
        for why, value in (*_in_the_formula(work), *_in_the_flows(work)):
            same = np.isclose(value, list(slips), rtol=0, atol=1e-6 * abs(work.correction)).any()
            if np.isfinite(value) and not same and not np.isclose(value, work.correction, 0.02, 0):
                slips[float(value)] = why
    return work.correction, slips
