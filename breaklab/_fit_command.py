"""`breaklab fit`: read, clean, fit, print and save."""

import argparse
import dataclasses

from breaklab import InputError
from breaklab import _record_files as files
from breaklab._record_files import finite
from breaklab.breaks import Records, fit
from breaklab.tables import fit_sheets, fit_table, fit_warnings
from breaklab.tables._files import Table
from breaklab.tables._fits import Fitted


def _fit_groups(records: Records, pipes: Table, by: str) -> Fitted:
    records, by = files.with_column(records, pipes, by)
    return {name: (group, fit(group.histories)) for name, group in records.groups(by).items()}


def _fits_json(fits: Fitted) -> dict[str, object]:
    return {
        group: {
            "pipes": result.pipes,
            "breaks": result.breaks,
            **{name: finite(estimate) for name, estimate in result.estimates.items()},
            "log_likelihood": result.log_likelihood,
            "identified": result.identified,
            "intervals": {name: list(map(finite, ends)) for name, ends in result.intervals.items()},
            "warnings": [*records.warnings, *result.warnings],
            "trend_warning": records.trend_warning(result.model) or None,
            "breaks_per_100_km_year": finite(records.breaks_per_100_km),
        }
        for group, (records, result) in fits.items()
    }


def run_fit(options: argparse.Namespace) -> int:
    pipes, breaks = files.open_tables(options)
    records = files.read(options, pipes, breaks)
    materials: Fitted = {}
    if options.by:
        groups = _fit_groups(records, pipes, options.by)
    else:
        groups = {"all": (records, fit(records.histories))}
        # A sound pooled fit can hide a material that the records cannot determine.
        if "material" in records.pipes and records.pipes["material"].nunique() > 1:
            try:
                materials = _fit_groups(records, pipes, "material")
            except InputError as error:
                records = dataclasses.replace(records, notes=(*records.notes, str(error)))
    shown = dict(groups) | {f"material {n}" if n in groups else n: f for n, f in materials.items()}

    if options.out:
        files.save(options.out, fit_sheets(records, shown))
    files.save_dropped(options, records, pipes, breaks)
    if options.json:
        files.print_json(
            records, {"groups": _fits_json(groups), "materials": _fits_json(materials)}
        )
    else:
        heading = (
            f"Record {records.first_year} to {records.last_year}. "
            "Estimates, with 95 % profile intervals:"
        )
        files.print_text(records, [heading, fit_table(shown), *fit_warnings(shown)])
    return 0
