"""Each pipe's risk and the gain from renewing it, and the plans that follow."""

import difflib
import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from breaklab._checks import BoolArray, FloatArray, IntArray, positive
from breaklab._errors import InputError
from breaklab.breaks import Records
from breaklab.breaks._forecast.forecast import doubts_about_records, horizon
from breaklab.renewal._closures import Closures
from breaklab.renewal._matching import match
from breaklab.renewal._prospects import (
    Material,
    Prospects,
    chosen_material,
    doubts_about,
    prospects_of,
)

RULES = ("oldest first", "most breaks first", "highest risk first", "best value first")


def order_by(
    rule: str, pipes: pd.DataFrame, kept: FloatArray, renewed: FloatArray, per_break: FloatArray
) -> IntArray:
    """The positions of the pipes that a rule would ever renew, in its order."""
    length, avoided = pipes["length"].to_numpy(), kept - renewed
    keys = {
        "oldest first": [],
        "most breaks first": [pipes["past_breaks"].to_numpy() / length],
        "highest risk first": [kept / length, kept * per_break],
        "best value first": [avoided / length, avoided * per_break / length],
    }
    if rule not in keys:
        raise InputError(f"There is no rule {rule!r}. They are: {', '.join(RULES)}.")
    # The last key leads. Single precision, so that rounding errors do not break a tie.
    order = np.lexsort([pipes["laid"].to_numpy(), *(-k.astype(np.float32) for k in keys[rule])])
    return order[avoided[order] > 0] if rule == "best value first" else order


def afford(order: IntArray, costs: FloatArray, budget: float) -> list[int]:
    """Go down the list, passing over any pipe that costs more than is left."""
    left, bought = positive("budget", budget, or_zero=True) * (1 + 1e-12), []
    for position, cost in zip(order.tolist(), costs[order].tolist(), strict=True):
        if cost <= left:
            left -= cost
            bought.append(position)
    return bought


@dataclass(frozen=True, eq=False, repr=False)
class Appraisal:
    """What renewing each pipe now would change over `years`.

    `pipes`, by network id, has `laid`, `length` (m), `past_breaks` and where known `material`; the
    expected `breaks` and `breaks_if_renewed`; the demand `lost` (m³/s) while it is shut; its
    `risk`, the water (m³) that its breaks leave unserved; and renewal's `water_saved` and `cost`.
    """

    pipes: pd.DataFrame
    closures: Closures
    years: int
    material: Material
    min_pressure: float
    repair_hours: float
    repair_cost: float
    warnings: tuple[str, ...]
    _prospects: Prospects

    def _arrays(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        kept, renewed, lost = self.pipes[["breaks", "breaks_if_renewed", "lost"]].to_numpy().T
        return kept, renewed, lost * self.repair_hours * 3600

    def plan(self, rule: str, budget: float) -> list[str]:
        """The pipes that `budget` buys, in the order of a rule.

        The rules are `oldest first`, `most breaks first` (past breaks per metre), `highest risk
        first` and `best value first` (water saved per unit of cost).
        """
        order = order_by(rule, self.pipes, *self._arrays())
        return list(self.pipes.index[afford(order, self.pipes["cost"].to_numpy(), budget)])

    def _chosen(self, plan: Iterable[object]) -> BoolArray:
        names = [plan] if isinstance(plan, str) else [str(name) for name in plan]
        for name in names:
            if name in self.pipes.index:
                continue
            if name in self.closures.pressure.index:
                raise InputError(f"Pipe {name} has no usable record, so it cannot be in a plan.")
            close = difflib.get_close_matches(name.upper(), self.pipes.index, n=1, cutoff=0.8)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(f"The network has no pipe {name!r}.{hint}")
        return np.asarray(self.pipes.index.isin(names))

    def outcome(self, plan: Iterable[object]) -> "pd.Series[float]":
        """What follows if the pipes with these ids are renewed now.

        It has the `pipes`, `length` (m) and `renewal_cost` of the plan, then over the years the
        expected `breaks`, `repair_cost`, `total_cost` (not discounted) and `unserved` water (m³).
        """
        chosen, (kept, renewed, per_break) = self._chosen(plan), self._arrays()
        breaks, spent = np.where(chosen, renewed, kept), self.pipes["cost"].to_numpy() @ chosen
        repairs = breaks.sum() * self.repair_cost
        return pd.Series(
            {
                "pipes": chosen.sum(),
                "length": self.pipes["length"].to_numpy() @ chosen,
                "renewal_cost": spent,
                "breaks": breaks.sum(),
                "repair_cost": repairs,
                "total_cost": spent + repairs,
                "unserved": breaks @ per_break,
            }
        )

    def compare(
        self, budget: float, plans: Mapping[str, Iterable[object]] | None = None
    ) -> pd.DataFrame:
        """The `outcome` of doing nothing, of each rule at this budget, and of any other plans."""
        every = {"do nothing": [], **{r: self.plan(r, budget) for r in RULES}, **(plans or {})}
        table = pd.DataFrame({name: self.outcome(plan) for name, plan in every.items()}).T
        return table.astype({"pipes": int})

    def __repr__(self) -> str:
        return (
            f"Appraisal({len(self.pipes):,} pipes, {self.years} years: "
            f"{self.pipes['breaks'].sum():,.0f} breaks, "
            f"{self.pipes['risk'].sum():,.0f} m³ unserved)"
        )

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(warning)}</p>" for warning in self.warnings)
        return f"<p>{self!r}</p>{self.pipes.nlargest(10, 'risk').round(4).to_html()}{notes}"


def appraise(
    records: Records,
    closures: Closures,
    *,
    years: int = 30,
    material: Material = None,
    min_pressure: float = 20,
    repair_hours: float = 8,
    repair_cost: float = 3200,
    cost_per_metre: float = 500,
    model: str = "frailty",
) -> Appraisal:
    """Join the break records to the network by pipe id, and value each pipe's renewal.

        risk = N q T,  water saved = (N - N_new) q T

    N is the breaks forecast over `years`, q the demand (m³/s) lost while the pipe is shut, and T
    the time (s) to repair it, so both are in m³. This is the course's own measure. It holds while
    breaks come one at a time, at the network's one set of demands.

    A renewed pipe keeps its length and diameter, and starts at age 0 with no history. It follows
    the fitted `model` (as in `forecast`) for a `material` of the records, by default the one now
    laid, or else any `WeibullExponential`. The other defaults are assumptions: give your own.
    """
    if not isinstance(closures, Closures) or not isinstance(records, Records):
        raise InputError("appraise needs Records, and then the result of close_each_pipe.")
    years, hours = horizon(years), positive("repair_hours", repair_hours)
    price, lost = positive("cost_per_metre", cost_per_metre), closures.lost(min_pressure)["total"]
    repair_cost = positive("repair_cost", repair_cost, or_zero=True)
    rows, unmatched = match(closures.pressure.index, records.pipes["id"])
    material = chosen_material(records, material)
    prospects = prospects_of(records, rows, years, material, model)
    kept, renewed = prospects.breaks()
    pipes = records.pipes.filter(["laid", "material"]).iloc[prospects.rows].set_axis(rows.index)
    pipes = pipes.assign(
        length=closures.network.pipes["length"],
        past_breaks=prospects.kept.histories.breaks[prospects.rows],
        breaks=kept,
        breaks_if_renewed=renewed,
        lost=lost,
    )
    per_break = pipes["lost"] * hours * 3600
    return Appraisal(
        pipes=pipes.assign(
            risk=kept * per_break,
            water_saved=(kept - renewed) * per_break,
            cost=pipes["length"] * price,
        ),
        closures=closures,
        years=years,
        material=material,
        min_pressure=float(min_pressure),
        repair_hours=hours,
        repair_cost=repair_cost,
        warnings=(
            *unmatched,
            *closures._warnings(min_pressure),
            *prospects.kept.warnings,
            *doubts_about_records(records, years),
            *doubts_about(records, material, years),
        ),
        _prospects=prospects,
    )
