"""What a network's Monte Carlo assumed, what it left out, and what went wrong, in words."""

import math

import pandas as pd

from breaklab import __version__
from breaklab.hydraulics._monte_carlo.scatter import Scatter
from breaklab.hydraulics._monte_carlo.simulation import Simulation
from breaklab.hydraulics._monte_carlo.study import FAST, HIGH, LOW, PRESSURES, SLOW, Study
from breaklab.hydraulics._network import LEVEL, listed
from breaklab.tables._presenting.network_risks import TIMES, limit_words

_ROUGHNESS = {
    "hazen-williams": "C",
    "darcy-weisbach": "roughness height",
    "resistance": "K",
    "friction-factor": "f",
}


def _roughness(study: Study) -> str:
    return _ROUGHNESS.get(study.network.formula, "n")


def _scatter_words(scatter: Scatter, place: str) -> str:
    if not scatter.is_random:
        return "fixed"
    each = f"one value for each {place}, with a correlation of {scatter.correlation:g}"
    shared = "one value for all" if scatter.correlation == 1 else each
    return f"{scatter.law}, Cv = {100 * scatter.cv:g} %, {shared}"


def undefined(study: Study, state: str) -> str:
    """Why a limit state has nothing to judge. Empty if it has something."""
    network = study.network
    if study.defined(state).any():
        return ""
    if state not in PRESSURES:
        return "No open pipe has a diameter, so velocities are not defined and cannot fail."
    if not network._has_datum:
        return "No head or pressure is given, so pressures are not defined and cannot fail."
    if network.junctions.empty:
        return "Every head is given, so no pressure can vary."
    return "No junction has an elevation, so pressures are not defined and cannot fail."


def demand_words(study: Study) -> str:
    total, unit = study.demands.clip(lower=0).sum(), study.network.units.flow
    is_file = study.network._origin is not None
    if not total:
        return f"No node draws water{' at time zero' * is_file}, so only the roughness can matter."
    means = " and ".join(
        f"{unit.say(factor * total, ',.5g')} {TIMES[time].lower()} (× {factor:.3g})"
        for time, factor in study.factors.items()
    )
    given = "The file's demand at time zero" if is_file else "The demand as given"
    return f"{given} is {unit.say(total, ',.5g')}. The draws have a mean of {means}."


def assumptions(study: Study) -> list[str]:
    network, said = study.network, [demand_words(study)]
    if len(inflows := study.demands.index[study.demands < 0]):
        rule = "follows the total that is drawn" if study.inflows_follow else "stays as given"
        said.append(f"The inflow at {listed(inflows)} {rule}.")
    if network._tanks or (network._links.kind != "pipe").any():
        said.append("Tank levels, and the settings of pumps and valves, are those of time zero.")
    for state, what, lack in ((LOW, "pressure", "elevation"), (FAST, "velocity", "diameter")):
        table = network.junctions if what == "pressure" else network._pipes
        if why := undefined(study, state):
            said.append(why)
        elif len(lacking := table.index[table[lack].isna()]):
            said.append(f"With no {lack}, the {what} of {listed(lacking)} is not judged.")
    has_limit = any(state in study.limits for state in PRESSURES)
    if has_limit and study.defined(LOW).any() and not study.counted(LOW).any():
        said.append("No node with a pressure draws water. For a Pf, check every junction.")
    if SLOW in study.limits and study.defined(SLOW).any():
        said.append("The least velocity is checked at the peak only: water may rest at night.")
    return said


def _uncounted(result: Simulation) -> list[str]:
    study, names = result.study, []
    for period in result.periods.values():
        for state in (state for state in PRESSURES if state in period.failures):
            failures = period.failures[state]
            broken = failures[~study.counted(state)[failures.index]] > period.unsolved
            names += list(broken.index[broken])
    return [
        f"A limit on pressure is broken at node {listed(dict.fromkeys(names))}, where no water "
        "is drawn. That is not counted as a failure, unless you check every junction."
    ] * bool(names)


def _given_pressures(study: Study) -> list[str]:
    """A node that holds the head is no junction, so no draw would notice it."""
    nodes = study.network.nodes.loc[list(study.network._gauged)]
    pressure = nodes["head"] - nodes.elevation
    least, greatest = study.limits.get(LOW, -math.inf), study.limits.get(HIGH, math.inf)
    broken = nodes.index[(pressure < least - LEVEL) | (pressure > greatest + LEVEL)]
    return [
        f"The pressure given at {listed(broken)} breaks a limit. It is the same in every draw, and "
        "is not counted in Pf."
    ] * bool(len(broken))


def warnings(result: Simulation) -> list[str]:
    study, said = result.study, []
    of_all = f"of {result.draws:,} draws"
    for time, period in result.periods.items():
        if period.unsolved:
            said.append(
                f"{TIMES[time]}, {period.unsolved:,} {of_all} have no solution: the solver did "
                "not converge, a demand was cut off, or a pump or valve could not cope. Each is "
                "counted as breaking every limit, everywhere, and is left out of the scatter."
                + " A typed pump has no check valve, so it fails if water would run back."
                * bool(study.network._pumps)
                + " Try a demand factor above zero."
                * bool(study.factors[time] == 0 and study.demands.any())
            )
        said += [
            f"{TIMES[time]}, one draw or more gave this warning. {words}"
            for words in period.remarks
        ]
    floors = {
        "demand": "a demand came out negative, and was set to zero",
        "roughness": f"a pipe's {_roughness(study)} came out under "
        f"{100 * study.roughness_floor:g} % of its own value, and was raised to that",
    }
    said += [
        f"In {count:,} {of_all}, {floors[what]}. They are kept: dropping them would bias Pf."
        for what, count in result.unphysical.items()
        if count
    ]
    if not (study.roughness.is_random or (study.demand.is_random and (study.demands > 0).any())):
        said.append("Nothing is random, so every draw is the same. Choose a law and a spread.")
    return said + _uncounted(result) + _given_pressures(study)


def settings_sheet(result: Simulation) -> pd.DataFrame:
    study = result.study
    limits = [limit_words(study, g) for g in (HIGH, LOW, FAST, SLOW) if g in study.limits]
    rows = [
        ("Made by", f"breaklab {__version__}. All draws are synthetic."),
        ("Draws made", result.draws),
        ("Draws asked for", study.draws),
        ("Seed", str(study.seed)),  # a spreadsheet would round a long one
        ("Demand", _scatter_words(study.demand, "node")),
        (f"Roughness ({_roughness(study)})", _scatter_words(study.roughness, "pipe")),
        *((f"Demand factor {TIMES[time].lower()}", k) for time, k in study.factors.items()),
        *(("Failure", words) for words in limits),
        (
            "Pressure is checked at",
            "every junction" if study.every_junction else "nodes with a demand",
        ),
        *((f"Draws not solved {TIMES[t].lower()}", p.unsolved) for t, p in result.periods.items()),
        ("Intervals", "Exact (Clopper and Pearson). Where no draw failed, Pf is left empty."),
        *(("Note", words) for words in assumptions(study)),
        *(("Warning", words) for words in warnings(result)),
    ]
    return pd.DataFrame(rows, columns=["Setting", "Value"])
