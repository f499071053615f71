"""`breaklab fit`: read, clean, fit, print and save."""

import argparse
import dataclasses
from pathlib import Path

from breaklab import InputError
from breaklab._commands._outputs import save
from breaklab._commands._printing import finite, print_json, print_text
from breaklab._commands._record_files import RecordFiles, add_record_options, open_files
from breaklab.breaks import Records, fit
from breaklab.tables import fit_sheets, fit_table, fit_warnings
from breaklab.tables._presenting.fits import Fitted


def add_options(parser: argparse.ArgumentParser) -> None:
    add_record_options(parser)
    parser.add_argument("--by", metavar="COLUMN", help="material, or any other column of PIPES")
    parser.add_argument("--out", type=Path, metavar="FILE", help="save the fits (.csv or .xlsx)")


def run(options: argparse.Namespace) -> int:
    files = open_files(options, options.out)
    return _fit(files, by=options.by, out=options.out, as_json=options.json)


def _fit_groups(files: RecordFiles, records: Records, by: str) -> Fitted:
    records, by = files.with_column(records, by)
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


def _fit(files: RecordFiles, *, by: str | None, out: Path | None, as_json: bool) -> int:
    records = files.read()
    materials: Fitted = {}
    if by:
        groups = _fit_groups(files, records, by)
    else:
        groups = {"all": (records, fit(records.histories))}
        # A sound pooled fit can hide a material that the records cannot determine.
        if "material" in records.pipes and records.pipes["material"].nunique() > 1:
            try:
                materials = _fit_groups(files, records, "material")
            except InputError as error:
                records = dataclasses.replace(records, notes=(*records.notes, str(error)))
    shown = dict(groups) | {f"material {n}" if n in groups else n: f for n, f in materials.items()}

    if out:
        save(out, fit_sheets(records, shown))
    files.save_dropped(records)
    if as_json:
        print_json(records, {"groups": _fits_json(groups), "materials": _fits_json(materials)})
    else:
        heading = (
            f"Record {records.first_year} to {records.last_year}. "
            "Estimates, with 95 % profile intervals:"
        )
        print_text(records, [heading, fit_table(shown), *fit_warnings(shown)])
    return 0
