"""A network's solution as an engineer tabulates it."""

import pandas as pd

from breaklab._errors import InputError
from breaklab.hydraulics import Network, Solution


def solution_tables(network: Network, solution: Solution) -> dict[str, pd.DataFrame]:
    """A solution's `nodes` and `links`, to read or to save."""
    if not solution.converged:
        raise InputError(" ".join(solution.warnings))
    nodes, links = network.nodes, network.links
    drop = solution.head[links.start].to_numpy() - solution.head[links.end].to_numpy()
    by_node = {
        "Ground (m)": nodes.elevation,
        "Demand (L/s)": (1000 * nodes.demand).where(nodes["head"].isna()),
        "Head (m)": solution.head,
        "Pressure (m)": solution.pressure,
    }
    by_link = {
        "From": links.start,
        "To": links.end,
        "Flow (L/s)": 1000 * solution.flow,
        "Velocity (m/s)": solution.velocity,
        "Fall in head (m)": pd.Series(drop, links.index),
    }
    return {
        "nodes": pd.DataFrame(by_node, nodes.index).rename_axis("Node").reset_index(),
        "links": pd.DataFrame(by_link, links.index).rename_axis("Link").reset_index(),
    }
