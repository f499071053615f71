"""Repairs to buried pipes after an earthquake: ground motion, repair rates, and their scatter.

`ground_motion` gives the shaking from one of `MODELS`, and `ground_motions` from all. A
`repair_relation` turns it into repairs per km. `logic_tree` combines the models and both scatters,
and `town_repairs` counts leaks, breaks and crews. Velocities are in cm/s, and lengths in km.

>>> shaking = ground_motions(magnitude=7, distance_km=10, vs30=400)
>>> round(town_repairs(shaking, {"cast iron": 200, "PVC": 100}).expected)
41
"""

from breaklab.seismic._motion import MODELS, GroundMotion, ground_motion, ground_motions
from breaklab.seismic._relations import RELATIONS, RepairRelation, material_factors, repair_relation
from breaklab.seismic._town import TownRepairs, town_repairs
from breaklab.seismic._tree import LogicTree, SimulatedRates, logic_tree

__all__ = [
    "MODELS",
    "RELATIONS",
    "GroundMotion",
    "LogicTree",
    "RepairRelation",
    "SimulatedRates",
    "TownRepairs",
    "ground_motion",
    "ground_motions",
    "logic_tree",
    "material_factors",
    "repair_relation",
    "town_repairs",
]
