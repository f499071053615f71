"""The units in which a problem was stated. Inside the package everything is in SI."""

from dataclasses import dataclass, replace

from breaklab._errors import InputError
from breaklab.hydraulics._head_loss import FOOT


@dataclass(frozen=True)
class Unit:
    """`size` is in SI, so a result divided by it is in this unit. Pressure's SI is m of water."""

    name: str = ""
    size: float = 1.0

    def label(self, quantity: str) -> str:
        return f"{quantity} ({self.name})" if self.name else quantity

    def say(self, si: float, style: str = ".4g") -> str:
        return f"{si / self.size:{style}} {self.name}".rstrip()


@dataclass(frozen=True)
class Units:
    """A `Unit` for each quantity. `roughness` is for the height of a wall's bumps."""

    flow: Unit = Unit()
    head: Unit = Unit()
    pressure: Unit = Unit()
    velocity: Unit = Unit()
    length: Unit = Unit()
    diameter: Unit = Unit()
    roughness: Unit = Unit()


_M, _MM, _FT = Unit("m"), Unit("mm", 1e-3), Unit("ft", FOOT)
# Water weighs 9.81 kN/m³, or 62.4 lb/ft³, as in the textbooks.
_KPA, _PSI = Unit("kPa", 1 / 9.81), Unit("psi", 144 / 62.4 * FOOT)
LITRES = Units(Unit("L/s", 1e-3), _M, _M, Unit("m/s"), _M, _MM, _MM)
_US = Units(Unit("cfs", FOOT**3), _FT, _PSI, Unit("ft/s", FOOT), _FT, Unit("in", FOOT / 12), _FT)
_BY_FLOW = {
    "m3/s": replace(LITRES, flow=Unit("m³/s")),
    "l/s": LITRES,
    "cfs": _US,
    "gpm": replace(_US, flow=Unit("gpm", 231 * (FOOT / 12) ** 3 / 60)),
}
_PRESSURES = {unit.name.lower(): unit for unit in (_M, _KPA, _FT, _PSI)}


def units_named(name: str | None) -> Units:
    """From a unit of flow, and perhaps one of pressure after a comma."""
    if name is None:
        return Units()
    flow, _, pressure = str(name).lower().replace("³", "3").replace(" ", "").partition(",")
    if flow not in _BY_FLOW or (pressure and pressure not in _PRESSURES):
        raise InputError(
            "units must be 'm3/s', 'L/s', 'cfs', 'gpm' or None, and may add a unit of pressure "
            f"(m, kPa, ft or psi), as in 'L/s, kPa'; got {name!r}."
        )
    return replace(_BY_FLOW[flow], pressure=_PRESSURES.get(pressure, _BY_FLOW[flow].pressure))
