"""What spreadsheets do to dates and formulas."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from exports import days, records, town

from breaklab import InputError
from breaklab.tables import read_records
from breaklab.tables._presenting.saving import file_bytes

BREAKS = "pipe,date\nP0,2003-01-20\n"
NO_VALUE = "</f><v>0</v>", "</f><v></v>"


def book(values, date_format=True, extra=(), **options):
    """Pipes P0, P1, … with the values in a column of laying dates."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, **options}) as workbook:
        sheet = workbook.add_worksheet()
        style = workbook.add_format({"num_format": "yyyy-mm-dd"} if date_format else {})
        sheet.write_row(0, 0, ["id", "install_date", *["length_m"] * bool(extra)])
        sheet.write_column(1, 0, [f"P{row}" for row in range(len(values))])
        sheet.write_column(1, 1, values, style)
        for row, (formula, value) in enumerate(extra, start=1):
            sheet.write_formula(row, 2, formula, None, value)
    return buffer.getvalue()


@pytest.fixture
def read(write):
    return lambda content: read_records(write("pipes.xlsx", content), write("b.csv", BREAKS))


def laid(result):
    return list(result.pipes.laid.dt.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("old_mac", [False, True])
def test_years_and_zeros_in_date_cells(read, old_mac):
    result = read(book([1958, datetime.date(1961, 3, 4), 0, 1899], date_1904=old_mac))
    assert laid(result) == ["1958-07-02", "1961-03-04", "1899-07-02"]
    assert list(result.dropped.reason) == ["no laying date"]
    assert "years typed into date cells, here 1958" in result.notes[0]


def test_pipes_that_were_really_laid_in_1905(read):
    dates = [*days(np.random.default_rng(0), 1901, 1990, 300).dt.date, datetime.date(1905, 5, 11)]
    result = read(book(dates))
    assert laid(result) == [date.isoformat() for date in dates]
    assert "read as they stand" in result.notes[0]
    mid_years = [datetime.date(year, 7, 1) for year in (1950, 1960, 1905)]
    assert laid(read(book(mid_years)))[-1] == "1905-07-01"
    assert laid(read(book([*dates, *range(1950, 1980)])))[-1] == "1979-07-02"


def test_the_same_faults_once_saved_as_text():
    text = "id,laid\nP0,1905-05-11\nP1,1905-05-14\nP2,1905-06-01\nP3,00/01/1900\nP4,00:00:00\n"
    result = records(text, BREAKS)
    assert list(result.pipes.laid.dt.year) == [1958, 1961, 1979]
    assert set(result.dropped.reason) == {"no laying date"}
    assert laid(records("id,laid\nP0,1905-05-11\nP1,1950-01-02\n", BREAKS))[0] == "1905-05-11"


def test_bare_serials_count_from_the_workbooks_own_first_day(read):
    for old_mac, zero in ((False, "1899-12-30"), (True, "1904-01-01")):
        serial = int((np.datetime64("1958-03-04") - np.datetime64(zero)).astype(int))
        assert laid(read(book([serial], date_format=False, date_1904=old_mac))) == ["1958-03-04"]


def rewritten(content, *changes):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return copy.getvalue()


def test_a_strict_workbook(read):
    usual, strict = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    content = rewritten(
        book([21248]),
        (f"{usual}spreadsheetml/2006/", f"{strict}spreadsheetml/"),
        (f"{usual}officeDocument/2006/", f"{strict}officeDocument/"),
        (f"{usual}drawingml/2006/", f"{strict}drawingml/"),
        ("<workbook ", '<workbook conformance="strict" '),
        ("<workbookPr ", '<workbookPr dateCompatibility="0" '),
        ("><v>21248</v>", ' t="d"><v>1891-03-04</v>'),
    )
    assert laid(read(content)) == ["1891-03-04"]


def test_formulas_with_and_without_their_values(read):
    saved = book([21248, 21249], extra=[("=2*3", 6), ("=2*0", 0)])
    for content in (saved, rewritten(saved, ("><f>2*0</f><v>0</v>", ' t="str"><f>""</f><v></v>'))):
        assert (read(content).pipes.length.iloc[0], read(content).warnings) == (6, ())
    zeros = book([21248, 21249], extra=[("=2*3", 0)] * 2)
    for content in (zeros, rewritten(zeros, NO_VALUE), rewritten(saved, NO_VALUE)):
        assert "no saved value in column 'length_m'" in read(content).warnings[0]
    dates = book(["=1950+8", "=1950+9"])
    for content in (dates, rewritten(dates, NO_VALUE)):
        with pytest.raises(InputError, match="no saved value in column 'install_date'"):
            read(content)


@pytest.mark.parametrize(
    "titles", [("Pipes", "Breaks"), ("Inventory", "Main failures"), ("Feuil2", "Feuil1")]
)
def test_two_sheets_of_one_workbook(titles, tmp_path):
    with pd.ExcelWriter(tmp_path / "town.xlsx") as writer:
        for title, table in reversed(list(zip(titles, town(), strict=True))):
            table.to_excel(writer, sheet_name=title, index=False)
    result = read_records(tmp_path / "town.xlsx", tmp_path / "town.xlsx")
    assert (len(result.pipes), len(result.breaks), result.warnings) == (300, 120, ())


def test_a_summary_sheet_is_not_taken_for_the_log(tmp_path, write):
    pipes, breaks = town()
    with pd.ExcelWriter(tmp_path / "log.xlsx") as writer:
        pd.DataFrame({"year": [2000, 2001], "breaks": 9}).to_excel(writer, sheet_name="Summary")
        breaks.set_axis(["pipe", "date"], axis=1).to_excel(writer, sheet_name="Data", index=False)
    assert len(read_records(write("p.csv", pipes.to_csv()), tmp_path / "log.xlsx").breaks) == 120


def test_dates_that_excel_cannot_show_are_saved_as_text():
    dates = pd.to_datetime(["1891-01-09", "1900-01-01", "1958-03-04", None])
    saved = file_bytes("t.xlsx", pd.DataFrame({"day": dates.date, "moment": dates}))
    rows = list(openpyxl.load_workbook(io.BytesIO(saved)).active.values)[1:]
    assert rows == [(day, day) for day in ("1891-01-09", "1900-01-01", dates[2])]


def test_dates_known_only_to_the_month_may_be_of_1905(read):
    dates = [datetime.date(*month, 1) for month in ((1905, 6), (1931, 4), (1950, 9), (1988, 2))]
    assert laid(read(book([*dates, 1958]))) == [*map(str, dates), "1958-07-02"]
    assert laid(read(book([datetime.date(1905, 1, 1), 21248])))[0] == "1905-01-01"


def test_a_sheet_of_maintenance_is_not_one_of_mains(tmp_path, write):
    pipes, breaks = town()
    with pd.ExcelWriter(tmp_path / "town.xlsx") as writer:
        breaks.to_excel(writer, sheet_name="Maintenance", index=False)
        pipes.to_excel(writer, sheet_name="Assets", index=False)
    result = read_records(tmp_path / "town.xlsx", tmp_path / "town.xlsx")
    assert (len(result.pipes), len(result.breaks)) == (300, 120)
