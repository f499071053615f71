"""The last steps to a corner of many faces, where a descent arrives but cannot tell that it has."""

import math

import numpy as np
from scipy import optimize

from breaklab._checks import BoolArray, FloatArray
from breaklab.reliability._design_points.surface import Search, Surface, direction_and_size, length

_NEAR_ENOUGH = 2e-4


def nearest_beyond_all(normals: FloatArray, offsets: FloatArray) -> tuple[FloatArray, BoolArray]:
    """The nearest point with normal · u ≥ offset for each row, and the planes that it touches."""
    wanted = np.append(np.zeros(normals.shape[1]), 1)
    weights, _ = optimize.nnls(np.vstack([normals.T, offsets]), wanted, maxiter=100 * len(offsets))
    return weights @ normals / (1 - weights @ offsets), weights > 1e-9


def _face(
    surface: Surface, inner: FloatArray, outer: FloatArray
) -> tuple[FloatArray, float] | None:
    """The plane through which the way from `inner` to `outer` leaves, seen from the inside.

    From outside, g may be another mode altogether.
    """
    share = 0.0
    for step in 0.5 ** np.arange(1, 25):
        share += step * (surface.at(inner + (share + step) * (outer - inner)) <= 0)
    way = share * (outer - inner)
    value = surface.at(anchor := inner + 0.97 * way)
    normal, slope = direction_and_size(-surface.gradient(anchor, value))
    offset, depth = float(normal @ (inner + way)), -0.03 * float(normal @ way)
    # If the slope does not foretell where g crossed zero, g is noisy, or another face is too close.
    return (normal, offset) if slope and abs(value / slope + depth) < 0.1 * depth else None


def close_corner(surface: Surface, search: Search, rng: np.random.Generator) -> Search:
    """Gather the faces round the search's end, until the nearest point beyond them all is there."""
    path, target, misfits = list(search.path), surface.origin, 0
    faces: list[tuple[FloatArray, float]] = []
    for _ in range(3 * surface.size + 10):
        u = path[-1]
        aside = rng.standard_normal(u.size) / math.sqrt(u.size)  # so that no two faces tie
        inner = u + max(0.01, 300 * surface.step) * (u / length(u) + 0.1 * aside)
        if not surface.at(inner) <= 0 or misfits > len(faces) + 2:
            break
        if (face := _face(surface, inner, target)) is None:
            misfits += 1
            continue
        faces.append(face)
        normals, offsets = map(np.array, zip(*faces, strict=True))
        target, touching = nearest_beyond_all(normals, np.minimum(offsets, normals @ u))
        if length(u) - length(target) < _NEAR_ENOUGH:
            return Search(path, True, bool((normals[touching] @ u < 0.995 * length(u)).any()))
        if surface.at(nearer := target + 0.01 * (u - target)) <= 0:
            path.append(nearer)
            faces, target = [], surface.origin  # those of the last point prove nothing here
    return Search(path, converged=False)
