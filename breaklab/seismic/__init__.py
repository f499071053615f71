"""Repairs to buried pipes after an earthquake: ground motion, repair rates, and their scatter.

`ground_motion` gives the shaking from one of `MODELS`, and `ground_motions` from all. A
`repair_relation` turns it into repairs per km. `logic_tree` combines the models and both scatters,
`town_repairs` counts leaks, breaks and crews, and `pipe_repairs` gives each pipe its own rate, for
a map. Velocities are in cm/s, accelerations in g, and rates per km.

>>> shaking = ground_motions(magnitude=7, distance_km=10, vs30=400)
>>> round(town_repairs(shaking, {"cast iron": 200, "PVC": 100}).expected)
41
"""

from breaklab.seismic._motion import MODELS, GroundMotion, ground_motion, ground_motions
from breaklab.seismic._pipes import PipeRepairs, pipe_repairs
from breaklab.seismic._relations import RELATIONS, RepairRelation, material_factors, repair_relation
from breaklab.seismic._town import TownRepairs, town_repairs
from breaklab.seismic._tree import LogicTree, SimulatedRates, logic_tree

__all__ = [
    "MODELS",
    "RELATIONS",
    "GroundMotion",
    "LogicTree",
    "PipeRepairs",
    "RepairRelation",
    "SimulatedRates",
    "TownRepairs",
    "ground_motion",
    "ground_motions",
    "logic_tree",
    "material_factors",
    "pipe_repairs",
    "repair_relation",
    "town_repairs",
]
