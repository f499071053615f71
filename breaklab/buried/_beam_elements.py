"""A jointed beam on springs, simply supported at both ends, in Hermite finite elements."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from scipy import linalg

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab._errors import InputError
from breaklab.buried._pipe import RESOLUTION

_ELEMENT = 0.1  # m, at most
_BAND = 3
# For unknowns w₁, θ₁, w₂, θ₂, before each rotation is multiplied by the element's length.
_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_SOIL = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_LOAD = np.array([6, 1, 6, -1]) / 12


def mesh(length: float, features: Iterable[float]) -> FloatArray:
    """Nodes, with one at each feature. Rounding keeps out slivers, which would spoil the solve."""
    inner = {round(z / RESOLUTION) * RESOLUTION for z in features}
    marks = [0, *sorted(z for z in inner if 0 < z < length - RESOLUTION / 2), length]
    stretches = [
        np.linspace(a, b, math.ceil((b - a) / _ELEMENT - 1e-6), endpoint=False)
        for a, b in pairwise(marks)
    ]
    return np.append(np.concatenate(stretches), length)


class Winkler:
    """EI w'''' + k × `support` × w = q, for any EI, k and q on one layout.

    `support` scales the springs under each element, and is 0 over a void. `props` maps positions
    to the stiffness of a spring there (N/m), which may be infinite.
    """

    def __init__(
        self,
        nodes: FloatArray,
        support: FloatArray,
        joints: Iterable[float] = (),
        joint_stiffness: float = 0,
        props: Mapping[float, float] | None = None,
    ) -> None:
        jointed = np.zeros(nodes.size, bool)
        jointed[[np.abs(nodes - z).argmin() for z in joints]] = True
        jointed[[0, -1]] = False
        springs = {int(np.abs(nodes - z).argmin()): k for z, k in (props or {}).items()}
        springs |= {0: math.inf, nodes.size - 1: math.inf}
        if not joint_stiffness:
            _refuse_mechanism(nodes, support, jointed, springs)
        # A node's unknowns are (w, θ), and a joint's (θ left, w, θ right), to keep the band narrow.
        first = np.cumsum(2 + jointed) - 2 - jointed
        self._w = first + jointed
        left, right = np.where(jointed, first, first + 1), self._w + 1
        self._unknowns = np.column_stack([self._w[:-1], right[:-1], self._w[1:], left[1:]])
        self._size = int(right[-1]) + 1

        length = np.diff(nodes)[:, None]
        scale = length ** np.array([0, 1, 0, 1])
        both = scale[:, :, None] * scale[:, None, :]
        self._bending = _BENDING * both / length[:, :, None] ** 3
        self._soil = _SOIL * both * (length * support[:, None])[:, :, None]
        self._load = _LOAD * scale * length
        self._held = self._w[[node for node, k in springs.items() if k == math.inf]]
        self._bands = (
            self._banded(self._unknowns, self._bending),
            self._banded(self._unknowns, self._soil),
        )
        pairs = np.column_stack([left, right])[jointed]
        twist = np.broadcast_to(np.array([[1.0, -1], [-1, 1]]), (len(pairs), 2, 2))
        self._rest = self._banded(pairs, joint_stiffness * twist)
        for node, k in springs.items():
            self._rest[0, self._w[node]] += 1 if k == math.inf else k

    def _banded(self, unknowns: IntArray, matrices: FloatArray) -> FloatArray:
        """The lower band of the assembled matrix, without the rows and columns that are held."""
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
        kept = (rows >= columns) & ~np.isin(rows, self._held) & ~np.isin(columns, self._held)
        band = np.zeros((_BAND + 1, self._size))
        np.add.at(band, ((rows - columns)[kept], columns[kept]), matrices[kept])
        return band

    def solve(self, rigidity: float, k: float, q: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Settlement and sagging moment at the nodes, under a load q (N/m) on each element."""
        element_loads = self._load * q[:, None]
        forces = np.bincount(self._unknowns.ravel(), element_loads.ravel(), self._size)
        forces[self._held] = 0
        band = rigidity * self._bands[0] + k * self._bands[1] + self._rest
        try:
            moved = linalg.solveh_banded(band, forces, lower=True, check_finite=False)
        except linalg.LinAlgError:
            raise InputError(
                "The run is all but a mechanism: its soil and joints are too soft, beside the "
                "pipe, to hold it. Check that the moduli are in Pa."
            ) from None
        turning = rigidity * self._bending[:, 1::2] + k * self._soil[:, 1::2]
        ends = np.einsum("eij,ej->ei", turning, moved[self._unknowns]) - element_loads[:, 1::2]
        return moved[self._w], np.append(ends[:, 0], -ends[-1, 1])


def _refuse_mechanism(
    nodes: FloatArray, support: FloatArray, jointed: BoolArray, springs: Mapping[int, float]
) -> None:
    """Treat the units as rigid. Soil holds both ends of its unit, and a prop hands a hold on."""
    ends = [0, *np.flatnonzero(jointed), nodes.size - 1]
    held = set(springs)
    for start, end in [*pairwise(ends), *reversed([*pairwise(ends)])]:
        if support[start:end].any() or sum(start <= node <= end for node in held) > 1:
            held |= {start, end}
    for node in ends:
        if node not in held:
            raise InputError(
                f"This is a mechanism: nothing holds up the joint at {nodes[node]:g} m, because "
                "the units on both sides of it lie wholly over the void and a hinge carries no "
                "moment. The pipe drops in, whatever its strength. Shorten the void, lengthen "
                "the units or stiffen the joints."
            )
