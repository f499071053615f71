"""A Markov chain's step in standard space."""

import math

import numpy as np

from breaklab._checks import BoolArray, FloatArray

_ACCEPTED = 0.35


class Stride:
    """u → √(1 - ρ²) u + ρ z keeps the standard normal law, in any number of variables.

    So a chain that refuses every step out of a region draws from that law within the region.
    """

    def __init__(self, usual: float) -> None:
        self._usual = usual

    def propose(self, u: FloatArray, rng: np.random.Generator) -> FloatArray:
        rho = np.minimum(self._usual * rng.uniform(0.4, 1.6, (len(u), 1)), 1)
        return np.asarray(np.sqrt(1 - rho**2) * u + rho * rng.standard_normal(u.shape))

    def learn(self, moved: BoolArray) -> None:
        """Longer steps if most were taken, and shorter ones if few were."""
        if moved.size:
            self._usual = min(self._usual * math.exp(moved.mean() - _ACCEPTED), 1)
