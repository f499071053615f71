"""A log of breaks is never taken for an inventory, nor a filing date for a laying date."""

import numpy as np
import pandas as pd
import pytest
from exports import case, days, records, town

from breaklab import InputError
from breaklab.breaks import backtest, forecast
from breaklab.cli import main
from breaklab.tables import read_records, sample_town
from breaklab.tables._reading.samples import TOWNS, TWO_BANKS

ALONE = "is a log of breaks.*Breaks alone"


def test_a_log_given_twice_is_refused_unless_the_user_insists(capsys):
    arguments = ["fit", *map(str, case("log_only", "log_only"))]
    assert main(arguments) == 2
    assert "Breaks alone" in capsys.readouterr().err
    assert main([*arguments, "--trust-inventory"]) == 0
    assert "Warning: Nearly every pipe has broken: 4 of 4" in capsys.readouterr().out


DISGUISES = {
    "copied": lambda log: log,
    "sorted": lambda log: log.sort_values("pipe_id").iloc[:, ::-1],
    "one row a pipe": lambda log: log.drop_duplicates("pipe_id", keep="last"),
    "a part": lambda log: log[::3],
    "saved again": lambda log: log.to_csv(sep=";", index=False, date_format="%d/%m/%Y"),
    "renamed": lambda log: log.drop_duplicates("pipe_id").set_axis(["main", "d", "laid"], axis=1),
}


@pytest.mark.parametrize("header", ["break_date", "DATE_BRIS", "date", "reported", "V2"])
@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_log_in_disguise(disguise, header):
    pipes, breaks = town(breaks=200)
    log = breaks.merge(pipes).rename(columns={"break_date": header})
    with pytest.raises(InputError, match=ALONE):
        records(DISGUISES[disguise](log), log)


def test_a_log_of_other_years_or_with_no_id_or_in_the_wrong_place():
    pipes, breaks = town()
    log = breaks.merge(pipes)
    early = log.break_date < "2005"
    no_id = log.drop(columns="pipe_id").rename(columns={"break_date": "date"})
    for first, second in ((log[early], log[~early]), (no_id, no_id), (breaks, pipes)):
        with pytest.raises(InputError, match=ALONE):
            records(first, second)


def test_a_real_log_given_twice(kitchener):
    with pytest.raises(InputError, match=ALONE):
        read_records(kitchener[1], kitchener[1])


def test_inventories_that_mention_breaks_are_read():
    pipes, breaks = town()
    last = pipes.pipe_id.map(breaks.groupby("pipe_id").break_date.max())
    rng = np.random.default_rng(0)
    for extra in (
        {"break_date": last},
        {"break_date": last.fillna(pd.Timestamp("1900-01-01"))},
        {"failure_year": rng.integers(2060, 2100, len(pipes))},
        {"leak_survey_date": days(rng, 2000, 2009, len(pipes))},
    ):
        result = records(pipes.assign(**extra), breaks)
        assert (len(result.pipes), result.warnings) == (300, ())
    both = pipes.merge(breaks, how="left")
    result = records(both, both, columns={"pipe_id": "pipe_id", "break_pipe_id": "pipe_id"})
    assert (len(result.pipes), len(result.breaks), result.warnings) == (300, 120, ())


@pytest.mark.parametrize(("unbroken", "warned"), [(0, True), (10, True), (100, False)])
def test_an_inventory_of_broken_pipes_gets_a_warning(unbroken, warned):
    pipes, breaks = town()
    broke = pipes.pipe_id.isin(breaks.pipe_id)
    result = records(pd.concat([pipes[broke], pipes[~broke][:unbroken]]), breaks)
    for outcome in (result, forecast(result), backtest(result)):
        assert sum(w.startswith("Nearly every pipe") for w in outcome.warnings) == warned


@pytest.mark.parametrize("name", [*TOWNS, TWO_BANKS])
def test_the_sample_towns_have_no_warning(name):
    assert sample_town(name).warnings == ()


def test_names_cut_to_ten_letters():
    result = read_records(*case("cut_names", "breaks"))
    assert (result.columns["laid"], result.columns["material"]) == ("PIPE_PLR_Y", "PIPE_MATER")
    assert list(result.pipes.laid.dt.year) == [1931, 1954, 1983]
    assert "'PIPE_PLR_Y' is taken as the laying date" in result.notes[0]


@pytest.mark.parametrize(
    "names",
    [
        "INSTALLY_1 PIPE_MATER PIPE_LENGT NOMINAL_DI",
        "YEAR_INSTA MAIN_MATER SHAPE_STLe PIPE_DIAME",
        "ANNEE_CONS TYPE_MATER LONGUEUR_M DIAMETRE_N",
        "DATEPOSE MAT LONG_M DIAM",
        "YR_BLT PIPEMAT LGTH PIPEDIA",
        "CONSTRUCTI MTRL Shape_Leng PIPE_SZ",
    ],
)
def test_other_short_names(names):
    pipes, breaks = town()
    values = [pipes.pop("install_year") // 10 + 1800, "X7", 80.5, 150]  # a young town
    pipes = pipes.assign(**dict(zip(names.split(), values, strict=True)), last_edi_1="2015-01-02")
    assert list(records(pipes, breaks).columns.values())[1:5] == names.split()


FILING = (
    "GrDate", "date", "V9", "created_da", "LOAD_DATE", "DATE_SAISI", "DateAdded", "DT_MAJ",
    "LAYER_DATE", "RECORD_YEAR", "INSTALL_RECORD_DATE",
)  # fmt: skip


@pytest.mark.parametrize("header", FILING)
@pytest.mark.parametrize("years", [(2013, 2013), (1996, 1999), (1998, 2020), None])
def test_a_filing_date_is_not_a_laying_date(header, years):
    pipes, breaks = town()
    pipes[header] = days(np.random.default_rng(1), *years, len(pipes)) if years else "20-Jun-97"
    assert records(pipes.rename(columns={"install_year": "Q"}), breaks).columns["laid"] == "Q"
    with pytest.raises(InputError, match=r"no column looks like the laying date.*--laid"):
        records(pipes.drop(columns="install_year"), breaks)


def test_a_filing_date_that_is_chosen_or_misnamed_gets_a_warning():
    pipes, breaks = town()
    filed = pipes.assign(install_year="1997-06-20")
    assert "300 of 300 pipes have one date" in records(filed, breaks).warnings[0]
    pipes["edited"] = days(np.random.default_rng(1), 2007, 2009, len(pipes))
    chosen = records(pipes, breaks, columns={"laid": "edited"}, last_year=2009)
    assert "come before their pipe's laying date" in chosen.warnings[0]


def test_two_nameless_columns_of_old_dates_are_asked_about():
    pipes, breaks = town()
    pipes = pipes.rename(columns={"install_year": "Q"})
    pipes["DOC_DATE"] = days(np.random.default_rng(1), 1960, 2009, len(pipes))
    with pytest.raises(InputError, match="'Q' or 'DOC_DATE'"):
        records(pipes, breaks)


@pytest.mark.parametrize(
    ("header", "values", "read"),
    [
        ("date", ["1950-03-04", "2001-01-02"], True),
        ("date", ["1900-01-01", "2001-01-02"], False),
        ("date", ["1979-03-04", "1979-03-04"], False),
        ("Year", [1950, 1950], True),
        ("Year", [1995, 2001], True),
        ("Year", [2001, 2001], False),
        ("Q", [1990, 2002], False),
        ("GIS_INSTALL_YEAR", [1995, 2001], True),
        ("INSTALL_DA", [19950304, 20010102], True),
        ("ELEV", [1950, 1960], False),
    ],
)
def test_a_vague_name_needs_telling_values(header, values, read):
    pipes, breaks = pd.DataFrame({"id": ["A", "B"], header: values}), "pipe,date\nA,2003\n"
    if not read:
        with pytest.raises(InputError, match="Name it with --laid"):
            records(pipes, breaks)
    assert len(records(pipes, breaks, columns={} if read else {"laid": header}).pipes) == 2


@pytest.mark.parametrize("header", ["Repair Date", "when"])
def test_a_log_that_covers_more_years_than_the_break_file(header):
    pipes, breaks = town(breaks=80)
    log = breaks.merge(pipes).rename(columns={"break_date": header})
    with pytest.raises(InputError, match=ALONE):
        records(log, breaks[breaks.break_date > "2005"])


@pytest.mark.parametrize(
    "header",
    ["CP_Install_Date", "AsBuilt_Scan_Date", "Road_Construction_Year", "Reconstruction_Year"],
)
def test_another_things_date_is_not_the_laying_date(header):
    pipes, breaks = town()
    pipes = pipes.rename(columns={"install_year": "Year"})
    pipes[header] = days(np.random.default_rng(1), 1990, 1999, len(pipes))
    assert records(pipes, breaks).columns["laid"] == "Year"


def test_a_laying_date_of_something_unknown_is_asked_about_or_noted():
    pipes, breaks = town()
    pipes["Tracer_Install_Date"] = days(np.random.default_rng(1), 1990, 1999, len(pipes))
    assert records(pipes, breaks).columns["laid"] == "install_year"
    with pytest.raises(InputError, match="'Year' or 'Tracer_Install_Date'"):
        records(pipes.rename(columns={"install_year": "Year"}), breaks)
    assert "room for doubt" in records(pipes.drop(columns="install_year"), breaks).notes[0]


def test_years_under_the_name_of_an_age_are_the_laying_date():
    pipes, breaks = town()
    result = records(pipes.rename(columns={"install_year": "PipeAgeYear"}), breaks)
    assert list(result.pipes.laid.dt.year) == list(pipes.install_year)


@pytest.mark.parametrize("thing", ["CASING", "Fitting", "Valve"])
def test_another_things_material_and_size_are_not_the_pipes(thing):
    pipes, breaks = town()
    others = {f"{thing}_MAT": "steel", f"{thing}_DIAM": 400, f"{thing}_LENGTH": 9}
    columns = records(pipes.assign(**others, PIPE_TYPE="PVC"), breaks).columns
    assert (columns["material"], set(columns.values()) & set(others)) == ("PIPE_TYPE", set())


def test_a_material_of_something_unknown_is_asked_about():
    pipes, breaks = town()
    result = records(pipes.assign(SADDLE_MAT="steel", PIPE_TYPE="PVC"), breaks)
    assert "could be 'SADDLE_MAT' or 'PIPE_TYPE'" in result.notes[0]
