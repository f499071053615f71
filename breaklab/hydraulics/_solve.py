"""One steady state, by whichever solver covers the network."""

from breaklab._checks import count
from breaklab._errors import InputError
from breaklab.hydraulics._epanet.solver import solve_with_epanet
from breaklab.hydraulics._first_guess import starting_flow
from breaklab.hydraulics._loops import LoopSystem, TooLarge
from breaklab.hydraulics._network import Network, listed
from breaklab.hydraulics._newton import MOST_ITERATIONS, newton
from breaklab.hydraulics._solution import Solution, refuse_unserved, solution_fields


def solve(
    network: Network,
    method: str = "auto",
    *,
    allow_cut_off: bool = False,
    max_iterations: int | None = None,
) -> Solution:
    """Heads and flows by Newton's method, or by EPANET if there are pumps, valves or the like.

    `method` may insist on "newton" or "epanet". A node with a demand that is cut off from every
    source is an error, unless demand is pressure-driven. With `allow_cut_off`, the rest of the
    network is solved without it. A result is `converged` only if flows add up at every junction,
    and every open pipe loses the fall in head along it.

    >>> nodes = {"id": ["R", "A"], "head": [50, None], "elevation": 10, "demand": [0, 0.0025]}
    >>> pipes = {"start": ["R"], "end": "A", "length": 200, "diameter": 0.06, "roughness": 95}
    >>> float(solve(Network(nodes, pipes)).pressure["A"].round(2))
    33.71
    """
    if method not in ("auto", "newton", "epanet"):
        raise InputError(f"method must be 'auto', 'newton' or 'epanet'; got {method!r}.")
    most = None if max_iterations is None else count("max_iterations", max_iterations)
    if method == "newton" and network.epanet_only:
        raise InputError(
            f"Newton's method here is for pipes, reservoirs and tanks, and this network has "
            f"{listed(network.epanet_only)}. EPANET can solve it."
        )
    if method == "epanet" or network.epanet_only:
        reason = f"it has {listed(network.epanet_only)}" if network.epanet_only else ""
        return solve_with_epanet(network, allow_cut_off, most, reason)
    try:
        system = LoopSystem(network)
    except TooLarge:
        if method == "newton":
            raise
        return solve_with_epanet(network, allow_cut_off, most, "it is so large")
    if not allow_cut_off:
        refuse_unserved(network, system.supplied)
    flow, worst, balanced = newton(
        system, system.losses, starting_flow(system), most or MOST_ITERATIONS
    )
    failure = (
        f"Newton's method did not converge: after {len(worst) - 1} iterations a loop still fails "
        f"to close by {network.units.head.say(worst[-1], '.2g')}."
    )
    state = system.state(flow, "" if balanced else failure)
    return Solution(
        **solution_fields(network, state, "newton", len(worst) - 1, misclosure=tuple(worst))
    )
