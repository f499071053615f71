"""Renewal plans as tables, to read and to save."""

from collections.abc import Sequence

import pandas as pd

from breaklab.renewal import Appraisal
from breaklab.tables._presenting.saving import with_warnings

_COLUMNS = {
    "length": "length_m",
    "breaks": "expected_breaks",
    "lost": "lost_demand_m3s",
    "risk": "unserved_m3",
    "water_saved": "water_saved_m3",
    "cost": "renewal_cost",
}


def plan_table(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The result of `Appraisal.compare`, rounded and with readable headings."""
    columns = {
        "Unserved (m³)": outcomes["unserved"],
        "Breaks": outcomes["breaks"],
        "Pipes": outcomes["pipes"],
        "Renewal": outcomes["renewal_cost"],
        "Repairs": outcomes["repair_cost"],
        "Total cost": outcomes["total_cost"],
    }
    return pd.DataFrame(columns).round().astype(int).rename_axis("Plan").reset_index()


def plan_sheets(
    appraisal: Appraisal, plan: Sequence[str], budget: float
) -> dict[str, pd.DataFrame]:
    """Every pipe with those of `plan` first, the plan beside the rules, and the assumptions."""
    outcomes = appraisal.compare(budget, {"this plan": plan})
    pipes = appraisal.pipes.assign(laid=appraisal.pipes["laid"].dt.date)
    pipes.insert(0, "renew", pipes.index.isin(plan))
    rest = pipes[~pipes["renew"]].sort_values("risk", ascending=False, kind="stable")
    settings = [
        ("Budget", budget),
        ("Years", appraisal.years),
        ("New pipe", str(appraisal.material or "as all the pipes")),
        ("Minimum pressure (m)", appraisal.min_pressure),
        ("Repair time (hours)", appraisal.repair_hours),
        ("Cost of a repair", appraisal.repair_cost),
        ("Cost of renewal per metre", pipes["cost"].sum() / pipes["length"].sum()),
        *(("Warning", warning) for warning in appraisal.warnings),
    ]
    listed = pd.concat([pipes[pipes["renew"]].reindex(list(dict.fromkeys(plan))), rest])
    listed = listed.rename(columns=_COLUMNS).rename_axis("id").reset_index()
    return {
        "pipes": with_warnings(listed, appraisal.warnings),
        "plans": plan_table(outcomes),
        "settings": pd.DataFrame(settings, columns=["setting", "value"]),
    }
