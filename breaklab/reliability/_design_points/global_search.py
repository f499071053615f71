"""Where else to start, and whether anything nearer was missed."""

import math

import numpy as np

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.local_search import descend, hl_rf
from breaklab.reliability._design_points.surface import FARTHEST, Search, Surface, length
from breaklab.reliability._design_points.wide_search import WideHits, behind

NEARER = 0.002  # a point must beat a design point by this much to cast doubt on it
_RAYS, _RINGS = 64, 8
_MOST_CHECKS, _MOST_PUSHES = 5, 4
_MOST_ROUNDS, _MOST_POINTS = 4, 100
_BRIEF = 12  # steps for a search on the off chance


def _unit(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _around(point: FloatArray, angle: float, number: int, rng: np.random.Generator) -> FloatArray:
    """Directions turned from the point's by about `angle` radians."""
    ahead, aside = _unit(point), rng.normal(size=(number, point.size))
    if point.size > 1:
        aside -= np.outer(aside @ ahead, ahead)
    return _unit(ahead + angle * _unit(aside))


def check(surface: Surface, points: list[Search], samples: int, rng: np.random.Generator) -> None:
    """Sample the ball that should be clear: within it, all over its skin, and near the points.

    Among many variables g often depends on a few combinations, which random directions miss. So
    every other sample keeps to the directions in which g has been seen to slope.
    """
    radius, fifth = points[0].distance - 1.5 * NEARER, samples // 5
    if radius <= 0 or not samples:
        return
    directions = rng.normal(size=(samples, surface.size))
    if surface.normals:
        _, sizes, axes = np.linalg.svd(surface.normals, full_matrices=False)
        if (sloping := axes[sizes > 1e-3 * sizes[0]]).shape[0] > 1:
            directions[::2] = directions[::2] @ sloping.T @ sloping
    directions = _unit(directions)
    directions[:fifth] *= rng.uniform(0.2, 1, (fifth, 1))
    for i, point in enumerate(points):
        rows = np.arange(fifth + i, 3 * fifth, len(points))
        spread = np.geomspace(0.02, 0.9, rows.size)[:, None]
        directions[rows] = _unit(_unit(point.end) + spread * directions[rows])
    surface(radius * directions)


def _scan(surface: Surface, beta: float, rng: np.random.Generator) -> FloatArray:
    """The first point beyond the surface on each of many rays, in opposite pairs.

    Among n variables a random ray has only 1/√n of its length along any given direction. So the
    rays grow with √n, and about one in ten meets a plane at a distance β, whatever n is.
    """
    n = surface.size
    rays = np.vstack([np.eye(n), _unit(rng.normal(size=(_RAYS // 2 if n > 1 else 0, n)))])
    reach = np.where(np.arange(len(rays)) < n, 1, max(1, math.sqrt(n) / 1.7)) * (beta + 2)
    rays = np.vstack([rays * reach[:, None], -rays * reach[:, None]])
    rays /= np.maximum(np.abs(rays).max(axis=1, keepdims=True) / FARTHEST, 1)
    hits, stagger = [], rng.uniform(size=len(rays))  # so that no ring hides a thin region
    for ring in range(_RINGS):
        points = rays * np.minimum((ring + 1 + stagger[:, None]) / _RINGS, 1)
        beyond = surface(points) <= 0
        hits.append(points[beyond])
        rays, stagger = rays[~beyond], stagger[~beyond]
        if not rays.size:
            break
    return np.vstack(hits)


class Explorer:
    """Collects `searches`, and the distinct design `points` that they reach, nearest first."""

    def __init__(self, surface: Surface, rng: np.random.Generator, most_steps: int) -> None:
        self._surface, self._rng, self._most_steps = surface, rng, most_steps
        self.searches: list[Search] = []
        self.points: list[Search] = []

    def add(self, search: Search) -> None:
        self.searches.append(search)
        if not search.converged:
            return
        apart = 0.1 * max(search.distance, 1e-3)
        same = [point for point in self.points if length(point.end - search.end) < apart]
        if all(search.distance < point.distance - 1e-4 for point in same):
            others = [point for point in self.points if not any(point is s for s in same)]
            self.points = sorted([*others, search], key=lambda point: round(point.distance, 4))

    def nearer_point(self) -> FloatArray | None:
        """A point beyond the surface that is nearer than every design point, if one was seen."""
        seen = self._surface.nearest_beyond
        best = self.points[0].distance if self.points else math.inf
        return seen if seen is not None and length(seen) < best - NEARER else None

    def widen(self, starts: int, checks: int, wide_draws: int) -> None:
        if not self.points:
            self._follow_nearer_point()
        for beta in [self.points[0].distance] if self.points else [4, 10, FARTHEST]:
            if (hits := _scan(self._surface, beta, self._rng)).size:
                break
        if self.points and self.points[0].distance > 8:  # that scan was too coarse near home
            hits = np.vstack([hits, _scan(self._surface, 4, self._rng)])
        self._start_from(hits, starts - 1 - starts // 4)
        self._start_elsewhere(max(starts - len(self.searches), starts // 4))
        if wide_draws:
            self._start_from_wide_draws(wide_draws, 1 + starts // 2)
        self._drop_saddles()
        self.settle(checks)

    def settle(self, checks: int) -> None:
        """Check inside the sphere, and follow up any point there, until it is clear."""
        for _ in range(_MOST_CHECKS):
            if self.points:
                check(self._surface, self.points, checks, self._rng)
            if not self._follow_nearer_point():
                break

    def _descend(self, start: FloatArray) -> bool:
        """Whether it led to a new design point that is near enough to matter."""
        known = len(self.points)
        self.add(search := descend(self._surface, start, self.points, self._rng, self._most_steps))
        return known < len(self.points) and search.distance < self.points[0].distance + 1.5

    def _follow_nearer_point(self) -> bool:
        if (start := self.nearer_point()) is not None:
            self._descend(start)
        return start is not None

    def _drop_saddles(self) -> None:
        """A search can come to rest on a saddle, from which a push dislodges it."""
        for point in self.points[:_MOST_PUSHES]:
            starts = 1.05 * point.distance * _around(point.end, 0.1, 4, self._rng)
            others = [other for other in self.points if other is not point]
            for start in starts[self._surface(starts) <= 0][:1]:
                search = descend(self._surface, start, others, self._rng, self._most_steps, 0.1)
                if search.distance < point.distance - 1e-4:
                    self.points = others
                    self.add(search)

    def _start_from(self, hits: FloatArray, starts: int) -> None:
        """By turns, the nearest hit and the one least like those of any known design point."""
        left = starts
        for turn in range(4 * starts):
            reached = behind(hits, self.points)
            hits, reached = hits[reached < 0.99], reached[reached < 0.99]
            if not (hits.size and left):
                break
            radius = np.linalg.norm(hits, axis=1)
            start = hits[np.argmin(reached if turn % 2 and self.points else radius)]
            left -= not self._descend(start)
            hits = hits[hits @ start < 0.98 * radius * length(start)]

    def _start_from_wide_draws(self, draws: int, starts: int) -> None:
        """By turns, the nearest lead and the one that faces most unlike any design point."""
        hits, left = WideHits(self._surface, self.points, draws, self._rng), starts
        for _ in range(_MOST_ROUNDS):
            leads, known = hits.take_leads(self.points, 1 + draws // 500), len(self.points)
            while leads.u.size and left and len(self.points) < _MOST_POINTS:
                likeness = behind(leads.normals, self.points)
                radius = np.linalg.norm(leads.u, axis=1)
                best = np.argmin(likeness if len(self.searches) % 2 and self.points else radius)
                left -= not self._descend(leads.u[best])
                leads = leads.rows(leads.normals @ leads.normals[best] < 0.95)
                leads = leads.unexplained(self.points)
            if len(self.points) == known or not left:
                break

    def _start_elsewhere(self, starts: int) -> None:
        """HL-RF from far round the sphere, since a slope can lead to a region that no ray met."""
        radius = self.points[0].distance if self.points else 3
        rays = _unit(self._rng.normal(size=(_RAYS, self._surface.size)))
        rays = np.vstack([rays, *(_around(-p.end, 0.5, 1, self._rng) for p in self.points)])
        visited = [_unit(point.end) for point in self.points] or [rays[0]]
        for _ in range(starts):
            visited.insert(0, rays[(rays @ np.transpose(visited)).max(axis=1).argmin()])
            search = hl_rf(self._surface, radius * visited[0], True, _BRIEF)
            self.add(search)
            if not search.converged and search.distance < radius:
                self._surface(np.outer([1.001, 1.01, 1.05, 1.2], search.end))  # is it that close?
