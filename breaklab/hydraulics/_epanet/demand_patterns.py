"""How far a file's total demand rises and falls from its value at time zero."""

from collections import defaultdict

import numpy as np

from breaklab.hydraulics._epanet.inp_writing import rows_for
from breaklab.hydraulics._epanet.toolkit import opened
from breaklab.hydraulics._epanet.toolkit_codes import PATTERNSTART, PATTERNSTEP
from breaklab.hydraulics._network import Network


def demand_swing(network: Network) -> tuple[float, float] | None:
    """The greatest and the least total demand, as multiples of that at time zero.

    Inflows are left out. None if there is no file, no demand at time zero, or no change.
    """
    if network._origin is None:
        return None
    bases: dict[int, float] = defaultdict(float)
    with opened(rows_for(network)) as project:
        for node in project.nodes():
            for part in range(1, project.getnumdemands(node) + 1):
                pattern = int(project.getdemandpattern(node, part) or project._usual_pattern)
                bases[pattern] += max(project.getbasedemand(node, part), 0)
        steady = bases.pop(0, 0.0)
        parts = [
            [base * project.getpatternvalue(p, k + 1) for k in range(project.getpatternlen(p))]
            for p, base in bases.items()
            if base
        ]
        first = project.gettimeparam(PATTERNSTART) // project.gettimeparam(PATTERNSTEP)
    periods = first + np.arange(max(map(len, parts), default=1))
    total = np.full(len(periods), steady)
    for demands in parts:
        total += np.take(demands, periods, mode="wrap").clip(min=0)
    if total[0] <= 0 or np.allclose(total / total[0], 1):
        return None
    return float(total.max() / total[0]), float(total.min() / total[0])
