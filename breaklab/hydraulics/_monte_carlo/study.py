"""What is asked of a simulation, checked before any draw is made."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from breaklab._checks import count, positive
from breaklab._errors import InputError
from breaklab.hydraulics._monte_carlo.scatter import Scatter
from breaklab.hydraulics._network import HAZEN_WILLIAMS, Network

PEAK, NIGHT = "peak", "night"
HIGH, LOW, FAST, SLOW, ANY = "G1", "G2", "G3", "G4", "any"
PRESSURES = HIGH, LOW
MOST_DRAWS, MOST_LINKS, MOST_WORK = 1_000_000, 5_000, 20_000_000  # the last is draws × links
_GREATEST_FACTOR = 100


@dataclass(frozen=True)
class Study:
    """`limits` has G1 and G2, the greatest and least pressure (m), and G3 and G4, the greatest and
    least velocity (m/s). One left out is not checked. `peak` and `night` multiply the demands.
    """

    network: Network
    demand: Scatter = field(default_factory=Scatter)
    roughness: Scatter = field(default_factory=Scatter)
    limits: dict[str, float] = field(default_factory=dict)
    peak: float = 1.0
    night: float = 0.0
    every_junction: bool = False
    draws: int = 10_000
    seed: int = 1

    def __post_init__(self) -> None:
        self.demand.check("demand")
        self.roughness.check("roughness")
        count("The seed", self.seed, least=0)
        self._check_size()
        for name, factor in ((PEAK, self.peak), (NIGHT, self.night)):
            if positive(f"The {name} factor", factor, or_zero=True) > _GREATEST_FACTOR:
                raise InputError(f"The {name} factor can be {_GREATEST_FACTOR} at most.")
        if self.night > self.peak:
            raise InputError(
                f"The night factor, {self.night:g}, is greater than the peak's, {self.peak:g}."
            )
        for what, least, most in (("pressure", LOW, HIGH), ("velocity", SLOW, FAST)):
            if self.limits.get(least, -np.inf) >= self.limits.get(most, np.inf):
                raise InputError(f"The least {what} allowed must be under the greatest.")

    def _check_size(self) -> None:
        links = len(self.network._links)
        if links > MOST_LINKS:
            raise InputError(
                f"Monte Carlo here takes up to {MOST_LINKS:,} pipes, pumps and valves, and this "
                f"network has {links:,}. Study one pressure zone at a time."
            )
        most = min(MOST_DRAWS, MOST_WORK // links)
        if count("The number of draws", self.draws) > most:
            raise InputError(
                f"This network can have up to {most:,} draws; got {self.draws:,.0f}. The limit is "
                f"{MOST_DRAWS:,} draws, and {MOST_WORK:,} for the draws times the links."
            )

    @property
    def inflows_follow(self) -> bool:
        """With no reservoir to take up the difference, what enters must equal what leaves."""
        return bool(self.network._gauged and self.network._nodes["head"].count() == 1)

    @cached_property
    def junctions(self) -> pd.DataFrame:
        return self.network.junctions

    @cached_property
    def demands(self) -> "pd.Series[float]":
        """At the junctions, and then at a node that holds the head if it has a flow of its own."""
        order = [*self.junctions.index, *self.network._gauged * self.inflows_follow]
        return self.network.nodes.demand[order]

    @property
    def roughness_floor(self) -> float:
        """As a multiple of the pipe's own. A wall can be almost smooth, but no C is near zero."""
        return 0.1 if self.network.formula == HAZEN_WILLIAMS else 0.01

    @property
    def factors(self) -> dict[str, float]:
        """A night with no demand and no known head has nothing to show."""
        has_night = self.network._has_datum or self.night > 0
        return {PEAK: self.peak} | ({NIGHT: self.night} if has_night else {})

    def defined(self, state: str) -> "pd.Series[bool]":
        """Which junctions have a pressure, or which pipes a velocity."""
        if state in PRESSURES:
            return self.junctions.elevation.notna() & self.network._has_datum
        return self.network._pipes.diameter.notna() & self.network._pipes.open

    def counted(self, state: str) -> "pd.Series[bool]":
        """Which of them can make the network fail."""
        if state in PRESSURES and not self.every_junction:
            return self.defined(state) & (self.junctions.demand > 0)
        return self.defined(state)

    def checked(self, time: str) -> list[str]:
        """Water may rest at night: a least velocity need only be reached once a day."""
        asked = (state for state in (HIGH, LOW, FAST, SLOW) if state in self.limits)
        return [g for g in asked if self.defined(g).any() and (g, time) != (SLOW, NIGHT)]
