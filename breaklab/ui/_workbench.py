"""The steps from two files to cleaned records, as cards that a lesson places one by one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import ipywidgets as widgets
import pandas as pd

from breaklab._errors import InputError
from breaklab.breaks import Records
from breaklab.tables import read_records
from breaklab.tables._columns import ROLES, Choice, choose_columns
from breaklab.tables._files import Table, read_table
from breaklab.tables._records import SHEET_HINTS, dropped_rows, settled_columns
from breaklab.tables._samples import TOWNS, TWO_BANKS, UNTIDY, sample_paths, sample_years
from breaklab.ui._controls import Control, Feed, NotReady
from breaklab.ui._markup import Card, box, error_notice, notice, table_html
from breaklab.ui._panels import Panel, caution, report
from breaklab.ui._transfer import Upload, download

_OWN = "My own files"
_NO_FILES = "Waiting for two readable files, above."
_NO_RECORDS = "Waiting for the columns to be settled, above."
_LONGEST_CELL = 60  # a geometry can run to pages


@dataclass(frozen=True)
class _Pair:
    tables: dict[str, Table]
    years: tuple[int | None, int | None]


def _shortened(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…"


class FileChooser(Feed, Card):
    def __init__(self, towns: Sequence[str]) -> None:
        Feed.__init__(self, _NO_FILES)
        samples = [(f"{town} (synthetic)", town) for town in towns]
        self._source = widgets.Dropdown(options=[*samples, (_OWN, _OWN)], description="Records")
        accept = ".csv,.tsv,.txt,.xlsx"
        self._uploads = {kind: Upload(f"Upload {kind}", accept) for kind in ("pipes", "breaks")}
        self._read = {kind: self._reader(kind) for kind in self._uploads}
        self._view = widgets.HTML()
        row = [self._source.add_class("bl-setting"), *(u._widget for u in self._uploads.values())]
        Card.__init__(self, "bl-form bl-files", box("bl-grid", *row), self._view)
        self._source.observe(lambda _: self._load(), "value")
        self._load()

    def _reader(self, kind: str) -> Control:
        table = self._uploads[kind].map(
            lambda file: read_table(file.content, file.name, sheet_hint=SHEET_HINTS[kind])
        )
        table._listen(lambda _: self._on_upload())
        return table

    def _on_upload(self) -> None:
        if self._source.value == _OWN:
            self._load()
        self._source.value = _OWN

    def _load(self) -> None:
        self._view.value = notice("Reading…", "info")
        town, tables, view = self._source.value, {}, ""
        for position, kind in enumerate(self._uploads):
            try:
                own = town == _OWN
                table = self._read[kind].value if own else read_table(sample_paths(town)[position])
            except NotReady as waiting:
                view += notice(str(waiting), "info")
            except Exception as error:
                view += error_notice(error)
            else:
                tables[kind] = table
                view += notice(f"{table.name}: {len(table.cells):,} rows. The first three:", "info")
                view += table_html(table.cells.iloc[:3, :40].map(_shortened))
        if len(tables) == len(self._uploads):
            self._publish(_Pair(tables, (None, None) if town == _OWN else sample_years(town)))
        else:
            self._withdraw(_NO_FILES)
        self._view.value = view


def choose_files(*, samples: Sequence[str] = (UNTIDY, *TOWNS, TWO_BANKS)) -> FileChooser:
    """A card to pick a synthetic town, or to upload a pipe file and a break file."""
    return FileChooser(samples)


def _year(entry: widgets.Text) -> int | None:
    text = entry.value.strip()
    if text and not (text.isascii() and text.isdigit()):
        raise InputError(f"{entry.description}: {text!r} is not a year. Write it like 1997.")
    return int(text) if text else None


class ColumnForm(Feed, Card):
    def __init__(self, files: FileChooser) -> None:
        Feed.__init__(self, _NO_FILES)
        self._files, self._filling = files, False
        self._found = Choice()
        self._roles = {role: widgets.Dropdown(description=r.label) for role, r in ROLES.items()}
        self._years = [
            widgets.Text(description=label, placeholder="from the dates", continuous_update=False)
            for label in ("First year", "Last year")
        ]
        orders = {"From the dates": None, "1 February": True, "2 January": False}
        lengths = {"From the header, or m": None, "metres": "m", "feet": "ft", "kilometres": "km"}
        diameters = {"From the file": None, "millimetres": "mm", "inches": "in"}
        diameters |= {"centimetres": "cm", "metres": "m"}
        materials = {"Merge (CI, Cast iron)": True, "Keep apart": False}
        inventory = {"Check that it is no log": False, "It lists every pipe": True}
        self._options = {
            "day_first": widgets.Dropdown(options=orders, description="01/02/2017 means"),
            "length_unit": widgets.Dropdown(options=lengths, description="Unit of length"),
            "diameter_unit": widgets.Dropdown(options=diameters, description="Unit of diameter"),
            "merge_materials": widgets.Dropdown(options=materials, description="Material names"),
            "trust_inventory": widgets.Dropdown(options=inventory, description="The pipe file"),
        }
        self._status = widgets.HTML()
        sections = {
            "In the pipe file": [w for r, w in self._roles.items() if ROLES[r].table == "pipes"],
            "In the break file": [w for r, w in self._roles.items() if ROLES[r].table == "breaks"],
            "The record": [*self._years, *self._options.values()],
        }
        children = []
        for title, fields in sections.items():
            for field in fields:
                field.add_class("bl-setting").observe(lambda _: self._clean(), "value")
            children += [widgets.HTML(f'<p class="bl-kind">{title}</p>'), box("bl-grid", *fields)]
        reset = widgets.Button(description="Reset").add_class("bl-quiet")
        reset.on_click(lambda _: self._propose())
        Card.__init__(self, "bl-form bl-columns", *children, self._status, reset)
        files._listen(lambda _: self._propose())
        self._propose()

    def _propose(self) -> None:
        self._filling = True
        try:
            pair = self._files.value
            self._found = choose_columns(pair.tables["pipes"], pair.tables["breaks"], {})
            for role, dropdown in self._roles.items():
                names = pair.tables[ROLES[role].table].cells.columns
                blank = "(choose)" if ROLES[role].required else "(none)"
                dropdown.options = [(blank, ""), *((name, name) for name in names)]
                dropdown.value = self._found.columns[role] or ""
            for entry, year in zip(self._years, pair.years, strict=True):
                entry.value = str(year or "")
            for dropdown in self._options.values():
                dropdown.index = 0
        except Exception as error:
            for dropdown in self._roles.values():
                dropdown.options = []
            self._fail(error)
            return
        finally:
            self._filling = False
        self._clean()

    def _clean(self) -> None:
        if self._filling:
            return
        self._status.value = notice("Checking…", "info")
        columns = {role: dropdown.value or None for role, dropdown in self._roles.items()}
        found = self._found
        unanswered = {role: text for role, text in found.questions.items() if not columns[role]}
        guesses = [text for r, text in found.guesses.items() if columns[r] == found.columns[r]]
        options = {name: dropdown.value for name, dropdown in self._options.items()}
        try:
            tables = self._files.value.tables
            if any(ROLES[role].required for role in unanswered):
                choice = Choice(columns, unanswered)
                settled_columns(**tables, choice=choice, trust_inventory=options["trust_inventory"])
            records = read_records(
                tables["pipes"],
                tables["breaks"],
                first_year=_year(self._years[0]),
                last_year=_year(self._years[1]),
                columns=columns,
                **options,
            )
        except Exception as error:
            self._fail(error)
            return
        self._publish(replace(records, notes=(*guesses, *records.notes)))
        kept = len(records.breaks) / len(tables["breaks"].cells)
        summary = (
            f"{len(records.pipes):,} pipes and {len(records.breaks):,} breaks are kept, from "
            f"{records.first_year} to {records.last_year}. That is {100 * kept:.0f} % of the break "
            "rows."
        )
        asked = "".join(error_notice(InputError(text), "warning") for text in unanswered.values())
        doubts = "".join(notice(text, "warning") for text in (*records.warnings, *guesses))
        sound = kept > 0.5 and not records.warnings
        self._status.value = notice(summary, "right" if sound else "warning") + doubts + asked

    def _fail(self, error: Exception) -> None:
        waiting = isinstance(error, NotReady)
        self._withdraw(_NO_FILES if waiting else _NO_RECORDS)
        self._status.value = notice(str(error), "info") if waiting else error_notice(error)


def confirm_columns(files: FileChooser) -> ColumnForm:
    """A card that shows the columns found, and lets them be changed. Its value is the `Records`."""
    return ColumnForm(files)


def cleaning_report(records: ColumnForm) -> Panel:
    """A card with the count of rows dropped for each reason, and those rows to save."""

    def write(cleaned: Records) -> Iterator[Any]:
        account = cleaned.account()
        rows = cleaned.dropped.groupby(["table", "reason"], observed=True)["row"]
        examples = rows.agg(lambda found: ", ".join(map(str, found[:3]))).to_dict()
        lines = zip(account["table"], account["outcome"], strict=True)
        yield pd.DataFrame(
            {
                "File": account["table"],
                "Rows": account["outcome"],
                "Count": account["rows"],
                "For example, in rows": [examples.get(line, "") for line in lines],
            }
        )
        yield from map(caution, (*cleaned.warnings, *cleaned.notes))
        if len(cleaned.dropped):
            table = dropped_rows(cleaned, **records._files.value.tables)
            yield download("Save the dropped rows (CSV)", "dropped-rows.csv", table)

    return report(write, cleaned=records)
