"""A system's design points, put together from those of its modes."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from breaklab._checks import FloatArray
from breaklab.reliability._design_points.corner_search import nearest_beyond_all
from breaklab.reliability._design_points.form_result import FirstOrder
from breaklab.reliability._design_points.surface import FARTHEST, Search, Surface, length
from breaklab.reliability._problem import Problem
from breaklab.reliability._system import System, SystemState

_MOST_CUTS = 100


class _Face(NamedTuple):
    """A mode's tangent plane in the system's standard space. It fails where alpha · u ≥ beta."""

    mode: str
    alpha: FloatArray
    beta: float


_Cut = tuple[_Face, ...]  # faces that, all crossed together, change the system's state


class Modes:
    """What the searches of the modes by themselves say about their system."""

    def __init__(
        self, problem: Problem, state: SystemState, results: Mapping[str, FirstOrder]
    ) -> None:
        self._problem, self._state, self._size = problem, state, len(problem.names)
        self._faces = {label: self._faces_of(label, found) for label, found in results.items()}
        medians = problem._physical(np.zeros((1, self._size)))
        self._at_medians = {label: state.unitless(label, medians)[0] for label in results}

    def _faces_of(self, label: str, found: FirstOrder) -> list[_Face]:
        # The mode's own standard space is a subspace of the system's, with these axes.
        factor = np.eye(self._size) if self._problem._factor is None else self._problem._factor
        rows = factor[self._state.columns[label]]
        axes = linalg.solve_triangular(np.linalg.cholesky(rows @ rows.T), rows, lower=True)
        points = (*found.design_points, *found.farther_points)
        return [_Face(label, point.alpha @ axes, point.beta) for point in points]

    def linearised(self, u: FloatArray) -> FloatArray:
        """The system's margin with tangent planes for its modes, which costs no evaluation."""
        margins = []
        for label, faces in self._faces.items():
            sign = 1 if self._at_medians[label] > 0 else -1
            planes = [sign * (face.beta - u @ face.alpha) for face in faces]
            margins.append(sign * np.min(planes or [np.full(len(u), FARTHEST)], axis=0))
        return np.asarray(self._state.system._combine(margins))

    def searches(self, surface: Surface, most_steps: int) -> Iterator[Search]:
        """One for each of the likeliest sets of modes that would change the system's state."""
        if not surface.at_origin:
            touching = any(face.beta == 0 for faces in self._faces.values() for face in faces)
            yield Search([surface.origin], converged=touching)
            return
        for cut in self._cuts(self._state.system, iter(self._faces), surface.sign):
            start = self._nearest(cut, surface.sign)
            if len(cut) == 1:
                search = Search([surface.origin, start], converged=True)
            else:
                search = self._meet(cut, start, surface, most_steps)
            # A point deep inside another mode's failures is no design point of the system.
            inner, outer = surface(np.outer([0.995, 1.005], search.end))
            yield search._replace(converged=search.converged and bool(inner > 0 >= outer))

    def _cuts(self, system: System, labels: Iterator[str], sign: float) -> list[_Cut]:
        choices = []
        for part in system._parts.values():
            if isinstance(part, System):
                choices.append(self._cuts(part, labels, sign))
            elif sign * self._at_medians[label := next(labels)] > 0:
                choices.append([(face,) for face in self._faces[label]])
            else:  # already crossed at the medians, and it has only to stay so
                choices.append([tuple(self._faces[label][:1])])
        if system._in_series == (sign > 0):  # if the medians fail, it is safety that is sought
            return self._likeliest([cut for choice in choices for cut in choice], sign)
        cuts: list[_Cut] = [()]
        for choice in choices:
            cuts = self._likeliest([a + b for a, b in itertools.product(cuts, choice)], sign)
        return cuts

    def _likeliest(self, cuts: list[_Cut], sign: float) -> list[_Cut]:
        return sorted(cuts, key=lambda cut: length(self._nearest(cut, sign)))[:_MOST_CUTS]

    def _nearest(self, cut: _Cut, sign: float) -> FloatArray:
        if not cut:
            return np.zeros(self._size)
        normals, offsets = (sign * np.array(each) for each in list(zip(*cut, strict=True))[1:])
        with np.errstate(all="ignore"):
            u, _ = nearest_beyond_all(normals, offsets)
        # Planes may share no point where the curved modes still do.
        return u if length(u) < FARTHEST else FARTHEST * normals[0]

    def _meet(self, cut: _Cut, start: FloatArray, surface: Surface, most_steps: int) -> Search:
        """The nearest point at which all the modes have crossed, as they are and not as planes."""

        def depths(u: FloatArray) -> FloatArray:
            surface.evaluations += len(u)
            x = self._problem._physical(u)
            return -surface.sign * np.array([self._state.unitless(face.mode, x) for face in cut])

        def slopes(u: FloatArray) -> FloatArray:
            values = depths(u + surface.step * np.eye(self._size + 1, self._size, -1))
            return (values[:, 1:] - values[:, :1]) / surface.step

        with np.errstate(all="ignore"):
            found = optimize.minimize(
                lambda u: (u @ u / 2, u),
                start,
                jac=True,
                method="SLSQP",
                constraints={"type": "ineq", "fun": lambda u: depths(u[None])[:, 0], "jac": slopes},
                options={"maxiter": min(most_steps, 30), "ftol": 1e-8},
            )
            end = found.x if found.success else start
            normals = slopes(end)
            sizes = np.linalg.norm(normals, axis=1)
            touching = np.abs(depths(end[None])[:, 0]) < 1e-3 * sizes
        bent = bool((normals @ end < 0.995 * sizes * length(end))[touching].any())
        return Search([surface.origin, start, end], bool(found.success), corner=bent)
