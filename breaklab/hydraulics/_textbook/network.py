"""The kind of `Network` that `textbook_network` makes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from breaklab._checks import FloatArray
from breaklab._errors import InputError
from breaklab.hydraulics._first_guess import estimate
from breaklab.hydraulics._loops import LoopSystem
from breaklab.hydraulics._network import DARCY_WEISBACH, Network, Scale, _changed, _numbers
from breaklab.hydraulics._newton import newton
from breaklab.hydraulics._textbook.laws import COEFFICIENTS, RESISTANCE, TextbookLosses, losses_of
from breaklab.hydraulics._textbook.odd_figures import odd_figures
from breaklab.hydraulics._textbook.pumps import Pump
from breaklab.hydraulics._units import Units

_USUAL_LOSS = 50.0  # m. The solvers' tolerances suit losses up to this, and flows up to 1 m³/s.
_STILL = 1e-9  # of the greatest flow
_EXTREME = 1e100


class PlaceError(InputError):
    """Says which value of which pipe or node is at fault, so that a page can mark its cell."""

    def __init__(self, what: str, name: str, field: str, why: str) -> None:
        super().__init__(f"{what} {name}: {why}")
        self.what, self.name, self.field, self.why = what, name, field, why

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def _check_sizes(pipes: pd.DataFrame, law: str, pumps: Mapping[str, Pump]) -> None:
    words = {"roughness": COEFFICIENTS[law], "minor_loss": "the minor loss"}
    for name, row in zip(pipes.index, pipes.to_dict("records"), strict=True):
        # A pump may stand alone, in a pipe that loses nothing.
        alone = name in pumps and bool(pumps[name].rise or pumps[name].droop)
        may_be_zero = {"minor_loss": True, "length": alone}
        may_be_zero["roughness"] = law == DARCY_WEISBACH or (alone and law == RESISTANCE)
        for field in ("length", "diameter", "roughness", "minor_loss"):
            value, zero = row[field], may_be_zero.get(field, False)
            if law == RESISTANCE and field in ("length", "diameter") and np.isnan(value):
                continue
            if not (value > 0 or (zero and value == 0)):
                rule = "zero or more" if zero else "greater than zero"
                why = f"{words.get(field, f'the {field}')} must be {rule}."
                raise PlaceError("Pipe", name, field, why)
        if law == DARCY_WEISBACH and row["roughness"] >= row["diameter"]:
            why = "the roughness height must be less than the diameter. Is it a Hazen-Williams C?"
            raise PlaceError("Pipe", name, "roughness", why)
        if law == RESISTANCE and row["minor_loss"]:
            raise PlaceError("Pipe", name, "minor_loss", "K must include any minor loss.")


class TextbookNetwork(Network):
    """If no head is known, one node is still a source, at a head of 0 that is never shown.

    `gauged` are the nodes of known head that are points of the network, and not reservoirs.
    """

    _is_textbook = _by_hand = True

    def __init__(
        self,
        nodes: pd.DataFrame,
        pipes: pd.DataFrame,
        *,
        law: str,
        exponent: float,
        viscosity: float,
        pumps: Mapping[str, Pump],
        units: Units,
        has_datum: bool,
        gauged: tuple[str, ...],
    ) -> None:
        self._formula, self._exponent, self._viscosity = law, exponent, viscosity
        self._pumps, self._units, self._has_datum = dict(pumps), units, has_datum
        self._gauged = gauged
        self._hold(nodes, pipes)
        self._measure()

    def _measure(self) -> None:
        """Find how large its flows and losses are, since every tolerance must be in proportion."""
        _check_sizes(self._pipes, self._formula, self._pumps)
        with np.errstate(all="ignore"):
            self._law = losses_of(
                self._pipes, self._formula, self._exponent, self._viscosity, self._pumps
            )
            self._scale = Scale()
            system = LoopSystem(self)
            flow = estimate(system)
            self._rescale(system, flow)
            flow, _, balanced = newton(system, self._losses(), flow)
            if balanced:
                self._rescale(system, flow)

    def _rescale(self, system: LoopSystem, flow: FloatArray) -> None:
        most = np.abs(flow).max()
        loss = np.abs(self._law.friction(flow)[0])
        heads, looped = [np.nanmax(loss, initial=0)], loss[system.matrix.indices].max(initial=0)
        heads += [np.abs(system.fall).max(initial=0), *(p.shut_off for p in self._pumps.values())]
        if most and not all(1 / _EXTREME < size < _EXTREME for size in (most, max(heads))):
            raise InputError("These flows or losses are too large or too small to work with.")
        head, loops = (float(size) / _USUAL_LOSS or 1.0 for size in (max(heads), looped))
        self._scale = Scale(float(most) or 1.0, head, min(loops, head, 1.0))

    def _losses(self, roughness_factor: FloatArray | float = 1.0) -> TextbookLosses:
        law = replace(self._law, still=_STILL * self._scale.flow)
        return law.roughened(np.asarray(roughness_factor))

    def _remarks(self, flow: "pd.Series[float]") -> list[str]:
        return [
            f"The pump in pipe {name} {doubt}."
            for name, pump in self._pumps.items()
            for doubt in pump.doubts(flow[name], self._units)
        ] + list(odd_figures(self, flow))

    @property
    def nodes(self) -> pd.DataFrame:
        """Every node. What the problem does not give is NaN."""
        nodes = self._nodes.copy()
        source = nodes["head"].notna()
        if source.sum() == 1 and self._gauged:
            rest, size = nodes.demand.sum(), nodes.demand.abs().sum()
            nodes.loc[source, "demand"] = -rest if abs(rest) > 1e-12 * size else 0.0
        return nodes if self._has_datum else nodes.assign(head=np.nan)

    def with_nodes(self, **changes: Any) -> "Network":
        """As for any network, in SI. A node that holds the head makes up the balance of flow."""
        nodes = _changed("node", self._nodes, changes)
        nodes = nodes.assign(**{name: _numbers("Node", nodes[name]) for name in changes})
        source = self._nodes["head"].notna()
        if np.isscalar(changes.get("head")):
            nodes["head"] = nodes["head"].where(source)
        if "head" in changes and not (self._has_datum and nodes["head"].notna().equals(source)):
            raise InputError("A head can be changed only where the problem gives one.")
        return self._with(nodes.assign(demand=nodes.demand.mask(source, 0.0)), self._pipes)

    def with_pipes(self, **changes: Any) -> "Network":
        """As for any network, in SI. `roughness` is the law's own number: K, f, C, ε or n."""
        pipes = _changed("pipe", self._pipes, changes)
        pipes = pipes.assign(**{name: _numbers("Pipe", pipes[name]) for name in changes})
        if not pipes.open.isin([0, 1]).all():
            raise InputError("The value of open must be True or False.")
        return self._with(self._nodes, pipes.astype({"open": bool}))

    def _with(self, nodes: pd.DataFrame, pipes: pd.DataFrame) -> "Network":
        other = super()._with(nodes, pipes)
        assert isinstance(other, TextbookNetwork)
        other._measure()
        return other
