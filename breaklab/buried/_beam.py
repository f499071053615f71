"""Along the pipe: the run between two manholes, as a beam on an elastic foundation."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab.buried._beam_elements import Winkler, mesh
from breaklab.buried._loads import acting, peak_stress, traffic_stress
from breaklab.buried._pipe import RESOLUTION, BuriedPipe

_LARGE_SETTLEMENT = 0.1  # m


def _second_moment(v: Any) -> Any:
    return math.pi * (v.outer_diameter**4 - v.bore**4) / 64


def _stiffnesses(v: Any) -> tuple[Any, Any]:
    """The pipe's EI (N·m²), and Vesic's k (N/m²) for the soil under its whole width."""
    rigidity = v.concrete_modulus * _second_moment(v)
    relative = v.soil_modulus * v.outer_diameter**4 / rigidity
    return rigidity, 0.65 * v.soil_modulus / (1 - v.poisson_ratio**2) * relative ** (1 / 12)


def cracking_moment(v: Any) -> Any:
    return v.tensile_strength * _second_moment(v) / (v.outer_diameter / 2)


def plastic_moment(v: Any, as_published: bool) -> Any:
    both = v.compressive_strength + v.tensile_strength
    published = (v.outer_diameter**3 - v.bore**3) * both / 12
    return published if as_published else published * np.sin(math.pi * v.tensile_strength / both)


class Run:
    """One layout of joints and faults, to be solved for many draws of the loads and moduli."""

    def __init__(self, pipe: BuriedPipe) -> None:
        length, unit = pipe.run_length, min(pipe.unit_length, pipe.run_length)
        joints = np.arange(unit, length - RESOLUTION, unit)
        self.joints = joints if pipe.joint_stiffness < math.inf else joints[:0]
        central = (math.floor(length / 2 / unit + 1e-9) + 0.5) * unit
        self.trucks = central if pipe.truck_position is None else pipe.truck_position
        self.step = length / 2 if pipe.step_position is None else pipe.step_position
        props = {} if pipe.hard_point is None else {pipe.hard_point: pipe.hard_point_stiffness}
        start, end = pipe.void or (0, 0)
        self.nodes = mesh(length, [*self.joints, *props, start, end, self.step])
        middle = (self.nodes[:-1] + self.nodes[1:]) / 2
        self.support = np.where(middle > self.step, pipe.step_ratio ** (13 / 12), 1.0)
        self.support[(middle > start) & (middle < end)] = 0
        self._under_trucks = traffic_stress(pipe.cover, middle - self.trucks) / peak_stress(
            pipe.cover
        )
        stiffness = pipe.joint_stiffness if self.joints.size else 0
        self._beam = Winkler(self.nodes, self.support, self.joints, stiffness, props)

    def solve(
        self, rigidity: float, k: float, dead: float, traffic: float
    ) -> tuple[FloatArray, FloatArray]:
        return self._beam.solve(rigidity, k, dead + traffic * self._under_trucks)

    def max_moments(self, v: Any) -> FloatArray:
        earth, traffic, own, _ = acting(v)
        draws = np.broadcast(*_stiffnesses(v), earth + own, traffic)
        return np.array([np.abs(self.solve(*draw)[1]).max() for draw in draws])


@dataclass(frozen=True, repr=False, eq=False)
class Beam:
    """`profile` has the `settlement` (m, downwards) and `moment` (N·m, sagging) by position (m).

    `max_moment` is the greatest in size, at `max_at`. The pipe first cracks at `cracking_moment`,
    and collapses at `plastic_moment`. `margin` is G2, against collapse. `rigidity` is EI (N·m²) and
    `foundation` is k (N/m²) before any step. `joints`, `trucks` and `step` are positions.
    """

    margin: float
    max_moment: float
    max_at: float
    plastic_moment: float
    rigidity: float
    foundation: float
    joints: FloatArray
    trucks: float
    step: float
    profile: pd.DataFrame
    warnings: tuple[str, ...]
    cracking_moment: float = math.nan

    @property
    def cracking_margin(self) -> float:
        """The moment to spare before the first crack (N·m)."""
        return self.cracking_moment - self.max_moment

    def __repr__(self) -> str:
        found = (
            f"G2 = {self.margin:.4g}: {self.max_moment / 1000:.4g} kN·m at {self.max_at:.4g} m, "
            f"against a plastic moment of {self.plastic_moment / 1000:.4g} kN·m"
        )
        crack = f"The first crack comes at {self.cracking_moment / 1000:.4g} kN·m"
        return "\n".join([found, crack, *self.warnings])


def beam(pipe: BuriedPipe, *, as_published: bool = False) -> Beam:
    """Solve EI w'''' + k w = q along the run. It collapses if G2 = Mp / max |M| - 1 ≤ 0.

        Mp = (D³ - d³) (σc + σt) / 12 × sin(π σt / (σc + σt))

    It first cracks at Mcr = σt I / (D / 2), with I = π (D⁴ - d⁴) / 64. The moments are those of the
    uncracked pipe, even past Mcr.

    The settlement w and the diameters D and d are in m, q in N/m, the moments in N·m, and k and the
    strengths in Pa. For small settlements, on springs that also pull (Hetenyi, 1946; Vesic, 1961).

    `as_published` leaves out the sine, as Benmansour et al. (1997) appear to. That is right only
    if the two strengths are equal, and otherwise overstates Mp.

    >>> beam(BuriedPipe())
    G2 = 13.74: 26.13 kN·m at 28.9 m, against a plastic moment of 385 kN·m
    The first crack comes at 179.9 kN·m
    """
    run, (rigidity, k), (earth, traffic, own, _) = Run(pipe), _stiffnesses(pipe), acting(pipe)
    settlement, moment = run.solve(rigidity, k, earth + own, traffic)
    worst, strength = np.abs(moment).argmax(), float(plastic_moment(pipe, as_published))
    lift = np.where(run.support > 0, -(settlement[:-1] + settlement[1:]) / 2, 0)
    warnings = []
    if lift.max() > 0.01 * settlement.max():
        warnings.append(
            f"Near {run.nodes[lift.argmax()]:.1f} m the pipe rises off its bed. The model's "
            "springs pull it back down, which soil cannot do, so the moments are approximate."
        )
    if settlement.max() > _LARGE_SETTLEMENT:
        warnings.append(
            f"The pipe sinks by {settlement.max():.2f} m. The soil would yield and the joints open "
            "long before, so a low moment here does not mean a sound pipe."
        )
    return Beam(
        margin=strength / abs(float(moment[worst])) - 1,
        max_moment=abs(float(moment[worst])),
        max_at=float(run.nodes[worst]),
        plastic_moment=strength,
        rigidity=rigidity,
        foundation=k,
        joints=run.joints,
        trucks=run.trucks,
        step=run.step,
        profile=pd.DataFrame(
            {"settlement": settlement, "moment": moment}, pd.Index(run.nodes, name="position")
        ),
        warnings=(*warnings,),
        cracking_moment=cracking_moment(pipe),
    )
