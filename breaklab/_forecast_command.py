"""`breaklab backtest` and `breaklab forecast`."""

import argparse
import dataclasses

import pandas as pd

from breaklab import InputError
from breaklab import _record_files as files
from breaklab._checks import positive
from breaklab.breaks import Backtest, Records, backtest, forecast, network_class
from breaklab.breaks._backtest import split_year
from breaklab.breaks._forecast import horizon
from breaklab.breaks._predictors import DEFAULT_MODEL
from breaklab.tables._files import Table
from breaklab.tables._fits import settings_table
from breaklab.tables._forecasts import (
    REPAIR_COST,
    backtest_table,
    forecast_sheets,
    forecast_summary,
    ranked_table,
    span,
    yearly_table,
)
from breaklab.tables._write import with_warnings


def _read(options: argparse.Namespace, pipes: Table, breaks: Table) -> tuple[Records, str | None]:
    records = files.read(options, pipes, breaks)
    return files.with_column(records, pipes, options.by) if options.by else (records, None)


def _model(options: argparse.Namespace) -> str:
    return str(options.model or ("pooled" if options.by else DEFAULT_MODEL))


def _backtest(
    options: argparse.Namespace, records: Records, by: str | None, pipes: Table, breaks: Table
) -> tuple[Records, Backtest]:
    split = split_year(records, None) if options.split is None else options.split
    if options.first_year is None and split <= records.last_year:
        # Even the year in which the record starts must not be judged from the later breaks.
        earlier = argparse.Namespace(**vars(options) | {"last_year": split - 1})
        try:
            first = files.read(earlier, pipes, breaks).first_year
        except InputError:  # nothing comes before the split, as `backtest` will say
            first = records.first_year
        if first != records.first_year:
            given = argparse.Namespace(**vars(options) | {"first_year": first})
            records, by = _read(given, pipes, breaks)
            note = f"The start of the record, {first}, is judged from the breaks before {split}."
            records = dataclasses.replace(records, notes=(*records.notes, note))
    return records, backtest(records, split, model=_model(options), by=by)


def _backtest_json(check: Backtest) -> dict[str, object]:
    models = {}
    for name, share in check.scores["top_10_share"].items():
        ahead = check.forecasts.get(str(name))
        models[name] = {
            "top_10_share": files.finite(share),
            "predicted": ahead and ahead.expected,
            "interval": ahead and ahead.interval,
            "interval_held": ahead and ahead.interval[0] <= check.observed <= ahead.interval[1],
        }
    return {
        "split": check.split,
        "observed": check.observed,
        "default": check.default,
        "measure": check.measure,
        "models": models,
        "verdict": check.verdict,
        "warnings": check.warnings,
    }


def run_backtest(options: argparse.Namespace) -> int:
    tables = files.open_tables(options)
    records, check = _backtest(options, *_read(options, *tables), *tables)
    if options.out:
        scores = check.scores.rename_axis("ranking").reset_index().assign(observed=check.observed)
        scores = with_warnings(scores, records.warnings)
        verdict = pd.DataFrame({"verdict": [*check.verdict, *check.warnings]})
        sheets = {"scores": scores, "verdict": verdict, "settings": settings_table(records)}
        files.save(options.out, sheets)
    files.save_dropped(options, records, *tables)
    if options.json:
        files.print_json(records, _backtest_json(check))
    else:
        heading = (
            f"Fitted on {span(records.first_year, check.split - 1)}, and tried on "
            f"{span(check.split, check.last_year)}:"
        )
        files.print_text(records, [heading, backtest_table(check), *check.verdict, *check.warnings])
    return 0 if check.forecasts[check.default].converged else 1


def run_forecast(options: argparse.Namespace) -> int:
    years = horizon(options.years)
    given = REPAIR_COST if options.repair_cost is None else options.repair_cost
    cost = positive("--repair-cost", given, or_zero=True)
    tables = files.open_tables(options)
    records, by = _read(options, *tables)
    ahead = forecast(records, years, model=_model(options), by=by)
    check, warnings = None, list(ahead.warnings)
    if options.report or options.split is not None:
        try:
            _, check = _backtest(options, records, by, *tables)
        except InputError as error:
            if options.split is not None:
                raise
            warnings.append(f"No backtest was possible. {error}")
    if options.out:
        files.save(options.out, forecast_sheets(records, ahead, cost))
    if options.report:
        from breaklab.ui import forecast_report  # matplotlib and the widgets take a second

        files.save(options.report, forecast_report(records, ahead, check, repair_cost=cost))
    files.save_dropped(options, records, *tables)

    if options.json:
        results = {
            "model": ahead.model,
            "uses": ahead.uses,
            "converged": ahead.converged,
            "years": years,
            "expected": ahead.expected,
            "interval": ahead.interval,
            "yearly": ahead.yearly.reset_index().to_dict("records"),
            "yearly_scatter": files.finite(ahead.yearly_scatter),
            "repair_cost": cost,
            "expected_cost": cost * ahead.expected,
            "cost_interval": [cost * end for end in ahead.interval],
            "breaks_per_100_km_year": files.finite(ahead.breaks_per_100_km),
            "class": network_class(ahead.breaks_per_100_km),
            "backtest": check and _backtest_json(check),
            "warnings": warnings,
        }
        files.print_json(records, results)
    else:
        unchecked = "Run `breaklab backtest`, or add --report, to see how far to trust this list."
        files.print_text(
            records,
            [
                *forecast_summary(records, ahead, cost),
                yearly_table(ahead, cost),
                ranked_table(ahead),
                *([backtest_table(check), *check.verdict] if check else [unchecked]),
                *warnings,
            ],
        )
    return 0 if ahead.converged else 1
