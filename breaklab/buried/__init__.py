"""A rigid pipe in a trench: its loads, its ring, its run as a beam, and how reliable each is.

A `BuriedPipe` holds the dimensions and the soil, and `.but` changes some. `loads` gives what bears
on it. `ring` gives its margins across the section, and `beam` along the run: one against the first
crack, and one against plastic collapse. `pipe_problem` hands any of them to `breaklab.reliability`,
and `beta_map` does so over a grid. It is no design code.

>>> pipe = BuriedPipe()
>>> ring(pipe.but(bedding_degrees=30)).margin < ring(pipe).margin
True
"""

from breaklab.buried._beam import Beam, beam
from breaklab.buried._loads import Loads, loads, traffic_stress
from breaklab.buried._pipe import BuriedPipe
from breaklab.buried._problems import beta_map, pipe_problem
from breaklab.buried._ring import Ring, ring

__all__ = [
    "Beam",
    "BuriedPipe",
    "Loads",
    "Ring",
    "beam",
    "beta_map",
    "loads",
    "pipe_problem",
    "ring",
    "traffic_stress",
]
