"""Draws with a widened spread, which find a way to fail that g's values give no sign of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from breaklab._checks import BoolArray, FloatArray
from breaklab.reliability._design_points.surface import FARTHEST, Search, Surface
from breaklab.reliability._sampling.monte_carlo import chunk_sizes

_HALVINGS = 12


def behind(u: FloatArray, points: Sequence[Search]) -> FloatArray:
    """How far each row has got towards any design point's tangent plane, on which this is 1."""
    reached = np.full(len(u), -np.inf)
    for point in points:
        reached = np.maximum(reached, u @ point.end / point.distance**2)
    return reached


class Leads(NamedTuple):
    """Points just beyond the surface, with the unit normal there, which points away from safety."""

    u: FloatArray
    normals: FloatArray

    def rows(self, chosen: BoolArray) -> "Leads":
        return Leads(self.u[chosen], self.normals[chosen])

    def unexplained(self, points: Sequence[Search]) -> "Leads":
        """A lead that faces the way that a design point does is most likely on its slopes."""
        own = behind(self.u, points) < 0.99
        offsets = (self.u * self.normals).sum(axis=1)
        for point in points:
            alike = self.normals @ point.end > 0.95 * point.distance
            own &= ~(alike & (offsets > 0.9 * point.distance))
        return self.rows(own)


class WideHits:
    """The wide draws that fell beyond the surface, where no design point accounts for them."""

    def __init__(
        self, surface: Surface, points: Sequence[Search], draws: int, rng: np.random.Generator
    ) -> None:
        beta = points[0].distance if points else 8
        hits, values = [], []
        for rows in chunk_sizes(draws, surface.size):
            spreads = np.geomspace(max(1, beta / 8), max(6, 2 * beta), rows)[:, None]
            u = (spreads * rng.standard_normal((rows, surface.size))).clip(-FARTHEST, FARTHEST)
            beyond = np.flatnonzero((g := surface(u)) <= 0)
            beyond = beyond[behind(u[beyond], points) < 0.99]
            hits.append(u[beyond])
            values.append(g[beyond])
        self._surface, self._u, self._g = surface, np.vstack(hits), np.concatenate(values)

    def take_leads(self, points: Sequence[Search], number: int) -> Leads:
        """The nearest hits, those least like a design point, and those deepest in g's own units."""
        reached, radii = behind(self._u, points), np.linalg.norm(self._u, axis=1)
        left, taken = np.flatnonzero(reached < 0.99), np.zeros(len(radii), dtype=bool)
        for rank in (radii, np.abs(reached), self._g / radii):
            taken[left[np.argsort(rank[left])[:number]]] = True
        u, self._u, self._g = self._u[taken], self._u[~taken], self._g[~taken]
        return _on_surface(self._surface, u).unexplained(points) if u.size else Leads(u, u)


def _on_surface(surface: Surface, u: FloatArray) -> Leads:
    """Just beyond the surface g is the mode that fails there, whatever the units of the others."""
    share = np.ones((len(u), 1))
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        share[surface((share - step) * u) <= 0] -= step
    values = surface(u := share * u)
    slopes = np.transpose([values - surface(u + e) for e in surface.step * np.eye(surface.size)])
    sizes = np.abs(slopes).max(axis=1, keepdims=True)
    normals = np.divide(slopes, sizes, out=u.copy(), where=sizes > 0)  # outwards where g is flat
    return Leads(u, normals / np.linalg.norm(normals, axis=1, keepdims=True))
