"""Two ways from a starting point to a design point: HL-RF, and a slower one that cannot cycle."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.corner_search import close_corner, nearest_beyond_all
from breaklab.reliability._design_points.surface import (
    FARTHEST,
    Search,
    Surface,
    direction_and_size,
    length,
)

_OFF_SURFACE, _OFF_AXIS = 1e-5, 1e-3  # the error in β is of second order in the latter
_LEAST_GAIN = 1e-6
_NEARBY, _ASIDE = 0.01, 2e-4


def hl_rf(surface: Surface, start: FloatArray, line_search: bool, most_steps: int) -> Search:
    """Jump to the point of the tangent plane that is nearest the origin, and repeat.

    The line search halves a jump until the merit |u|²/2 + c |g| has fallen enough.
    """
    u, path = start, [start]
    value = surface.at(u) if u.any() else surface.at_origin
    while math.isfinite(value):
        normal, slope = direction_and_size(surface.gradient(u, value))
        if not slope:
            break
        along, gap = float(normal @ u), value / slope
        if abs(gap) < _OFF_SURFACE and length(u - along * normal) < _OFF_AXIS:
            # Met from behind, the surface has a nearer side.
            return Search(path, converged=along < _OFF_SURFACE)
        if len(path) > most_steps:
            break
        reach = min(max(along - gap, -FARTHEST), FARTHEST)
        jump = reach * normal - u
        penalty = 2 * max(length(u), abs(reach))
        merit, promised = u @ u / 2 + penalty * abs(gap), min(u @ jump - penalty * abs(gap), 0)
        for share in 0.5 ** np.arange(20):
            trial = u + share * jump
            value = surface.at(trial)
            achieved = trial @ trial / 2 + penalty * abs(value) / slope - merit
            if not line_search or achieved < 0.1 * share * promised:
                break
        else:
            break
        u = trial
        path.append(u)
    return Search(path, converged=False)


class _Plane(NamedTuple):
    """The tangent taken at `anchor`. A point u is beyond it if normal · u ≥ offset."""

    anchor: FloatArray
    normal: FloatArray
    offset: float


def _tangent(surface: Surface, u: FloatArray, rng: np.random.Generator) -> list[_Plane]:
    # A little outwards and aside: differences taken across a kink describe neither face.
    aside = rng.standard_normal(surface.size) / math.sqrt(surface.size)
    anchor = u + surface.step * (30 * u / length(u) + 10 * aside)
    value = surface.at(anchor)
    normal, slope = direction_and_size(-surface.gradient(anchor, value))
    return [_Plane(u, normal, float(normal @ anchor) + value / slope)] if slope else []


def _slide_in(surface: Surface, u: FloatArray, value: float) -> FloatArray:
    """From a point beyond the surface towards the origin, stopping just short of crossing it."""
    seen = {0.0: surface.at_origin, 1.0: value}

    def along(share: float) -> float:
        if share not in seen:
            seen[share] = surface.at(share * u)
        # Where g is flat at zero, or not finite, the bracket must still close on the edge.
        return surface.at_origin if math.isnan(seen[share]) else seen[share] or -1e-300

    optimize.brentq(along, 0, 1, xtol=1e-8, disp=False)
    return u * min(share for share, value in seen.items() if value <= 0)


def _tangent_on_surface(surface: Surface, u: FloatArray, rng: np.random.Generator) -> list[_Plane]:
    """Where g jumps or goes flat its slope is no guide, so fit a plane to nearby crossings."""
    for plane in _tangent(surface, u, rng):
        if plane.offset > 0 and abs(plane.normal @ u - plane.offset) < _NEARBY + 30 * surface.step:
            return [plane]
    outward, aside = u / length(u), linalg.null_space(u[None]).T
    normal = outward.copy()
    for direction in aside:
        start = 1.01 * (u + _ASIDE * direction)
        if not (value := surface.at(start)) <= 0:
            return []
        moved = _slide_in(surface, start, value) - u
        normal -= direction * (moved @ outward) / (moved @ direction)
    normal /= length(normal)
    return [_Plane(u, normal, float(normal @ u))]


def _aim(planes: list[_Plane], u: FloatArray) -> tuple[FloatArray, list[_Plane]]:
    normals = np.array([plane.normal for plane in planes])
    offsets = np.minimum([plane.offset for plane in planes], normals @ u)  # none may shut u out
    target, touches = nearest_beyond_all(normals, offsets)
    return target, list(itertools.compress(planes, touches))


def _stretch(path: list[FloatArray], last_aim: FloatArray | None, aim: FloatArray) -> float:
    """Barzilai and Borwein's step: where the surface nearly follows a sphere, HL-RF's crawls."""
    if last_aim is None:
        return 1
    moved = path[-1] - path[-2]
    gone, closed = float(moved @ moved), float(moved @ (last_aim - aim))
    return max(1, gone / closed) if 30 * closed > gone else 30


def descend(
    surface: Surface,
    start: FloatArray,
    known: Sequence[Search],
    rng: np.random.Generator,
    most_steps: int,
    first_turn: float = 1,
) -> Search:
    """From a point beyond the surface, along it towards the origin, never getting farther away.

    It aims as HL-RF does, but at the nearest point beyond several tangent planes at once. A step
    that fails adds a plane. At a corner, where HL-RF hops from face to face, it soon has both.
    It stops early on reaching a `known` design point. `first_turn` (radians) limits its first step.
    """
    u = _slide_in(surface, start, surface.at(start))
    path, planes, stride = [start, u], _tangent_on_surface(surface, u, rng), first_turn * length(u)
    last_aim: FloatArray | None = None
    for _ in range(most_steps):
        radius = length(u)
        for other in known:
            if length(u - other.end) < 0.1 * radius and radius > other.distance - _OFF_SURFACE:
                return Search([*path, other.end], True, other.corner)
        planes = [plane for plane in planes if length(plane.anchor - u) <= 3 * stride]
        if not planes or stride < 1e-7:
            break
        target, touching = _aim(planes, u)
        if radius - length(target) < _LEAST_GAIN:
            spread = max((length(plane.anchor - u) for plane in touching), default=0)
            if spread < _NEARBY:
                bent = any(plane.normal @ u < 0.995 * radius for plane in touching)
                return Search(path, True, corner=bent)
            stride = spread / 6  # distant planes prove nothing: look again without them
            continue
        wanted = max(length(target - u), 1e-12)
        stretch = _stretch(path, last_aim, target - u) if len(touching) == 1 else 1
        trial = u + (target - u) * min(stretch if target.any() else 0.99, stride / wanted)
        trial *= (radius - 0.001 * max(radius - length(trial), 0)) / length(trial)
        if (value := surface.at(trial)) <= 0:
            last_aim, u = target - u, _slide_in(surface, trial, value)
            path.append(u)
            planes += _tangent_on_surface(surface, u, rng)
            stride = min(2 * stride, length(u)) if stretch * wanted > stride else stride
        else:
            # A plane that shuts u far out belongs to another way of failing.
            slack, found = length(trial - u) / 2, _tangent(surface, trial, rng)
            planes += [plane for plane in found if plane.offset - plane.normal @ u < slack]
            last_aim, stride = None, 0.7 * min(stride, 4 * stretch * wanted)
    return close_corner(surface, Search(path, converged=False), rng)
