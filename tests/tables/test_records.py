import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from exports import records
from hypothesis import given
from hypothesis import strategies as st

from breaklab import InputError
from breaklab._paths import DATA
from breaklab.breaks import WeibullExponential, fit
from breaklab.tables import published, read_records, sample_town
from breaklab.tables._reading.samples import TOWNS

YEARS = {"first_year": 2000, "last_year": 2009}


def test_each_rule_drops_its_row():
    result = records(
        "id,laid,length\n0042,1950-01-01,10\nB,,5\nC,2010-01-01,5\nD,2005-06-01,-3\n"
        "D,1990-01-01,5\n,1990-01-01,5\nE,old,5\n",
        "pipe,date,type,status\n42.0,2000-01-01,Main,Done\n42,2000-01-01,Main,Done\n"
        "42,2009-12-31,main,Done\n42,2003-01-01,SERVICE,Cancelled\n42,2003-01-01,Main,Canceled\n"
        "42,2010-01-01,Main,Done\nZ,2003-01-01,Main,Done\nB,2003-01-01,Main,Done\n"
        "D,2005-06-01,Main,Done\nd,2005-06-02,Main,Done\n42,,Main,Done\n42,2003-13-45,Main,Done\n",
        **YEARS,
    )
    assert [tuple(row) for row in result.dropped[["row", "reason"]].to_numpy()] == [
        (3, "no laying date"),
        (4, "laid after the record ends"),
        (6, "repeated pipe id"),
        (7, "pipe has no id"),
        (8, "laying date not readable"),
        (3, "same pipe, same day"),
        (5, "not on a main"),
        (6, "cancelled"),
        (7, "outside the record"),
        (8, "no such pipe"),
        (9, "on a pipe that was dropped"),
        (10, "on or before the laying date"),
        (12, "no break date"),
        (13, "break date not readable"),
    ]
    assert list(result.pipes["id"]) == ["0042", "D"]
    in_days = result.histories.to_frame() * [365.25, 365.25, 1, 365.25]
    assert in_days.to_numpy() == pytest.approx(
        np.array([[18262, 21915, 2, 18262], [0, 1675, 1, 1]])
    )
    notes = " ".join(result.notes)
    assert "pipes.csv, column 'laid': not a date in row 8 ('old')" in notes
    assert "breaks.csv, column 'date': not a date in row 13" in notes
    assert "repeated in row 6" in notes
    assert "over 50 km in row 5" in notes


def test_breaks_with_only_a_year():
    result = records(
        "id,laid\nA,2003\nB,2009-12-20\n",
        "pipe,year\nA,2003\nA,2006\nA,2006\nA,2002\nB,2009\n",
        **YEARS,
    )
    assert list(result.breaks["age"]) == pytest.approx([0.25, 3, 3, 12 / 365.25], abs=0.003)
    assert list(result.dropped["reason"]) == ["on or before the laying date"]


def test_ids_that_differ_only_by_zeros_stay_apart_when_both_are_pipes():
    result = records("id,laid\n042,1950\n42,1960\n", "pipe,year\n42,2003\n", **YEARS)
    assert list(result.histories.breaks) == [0, 1]


@given(
    st.lists(
        st.tuples(st.sampled_from("ABCD"), st.sampled_from(["1950", "2004-05-06", "2020", ""]))
    ),
    st.lists(
        st.tuples(st.sampled_from("ABZK"), st.sampled_from(["1990", "2004", "2004-05-06", ""]))
    ),
)
def test_the_books_balance(pipes, breaks):
    pipes = pd.DataFrame([("K", "1940"), *pipes], columns=["id", "laid"])
    breaks = pd.DataFrame([("K", "2001"), *breaks], columns=["pipe", "date"])
    roles = {"pipe_id": "id", "break_pipe_id": "pipe"}
    result = records(pipes, breaks, columns=roles, **YEARS)
    for name, table, kept in (("pipes", pipes, result.pipes), ("breaks", breaks, result.breaks)):
        dropped = result.dropped["row"][result.dropped["table"] == name]
        assert sorted([*kept.index, *dropped]) == list(range(2, len(table) + 2))
    assert result.histories.breaks.sum() == len(result.breaks)


def city(pipe_names, break_names):
    """Small whole-number ids, so that row numbers, roads and sizes all join by accident."""
    rng = np.random.default_rng(0)
    ids, laid = rng.permutation(400) + 1, rng.integers(1930, 1990, 400)
    road, hit = rng.integers(1, 90, 400), rng.integers(0, 400, 150)
    when = pd.Timestamp("2000-01-01") + pd.to_timedelta(rng.permutation(3650)[:150], unit="D")
    pipes = [np.arange(400) + 1, road, ids, "2021-03-04", laid, "CI", rng.uniform(9, 99, 400), 150]
    refers = np.where(np.arange(150) < 15, 9999, ids[hit])
    breaks = [
        np.arange(150) + 1,
        road[hit],
        refers,
        when + pd.Timedelta(days=2),
        when,
        laid[hit],
        150,
    ]
    return (
        pd.DataFrame(dict(zip(names.split(","), columns, strict=True)))
        for names, columns in ((pipe_names, pipes), (break_names, breaks))
    )


@pytest.mark.parametrize(
    ("pipe_names", "break_names"),
    [
        (
            "FID,StreetSegID,FacilityID,LastEditDate,InstallYear,PipeMaterial,Shape_Length,Diameter",
            "FID,StreetSegID,MainID,RepairDate,BreakDate,YearInstalled,Size",
        ),
        (
            "OBJECTID,ID_RUE,NO_CONDUITE,DATE_MAJ,Année de pose,Matériau,Longueur (m),Diamètre",
            "NO_BRIS,ID_RUE,ID_TRONCON,DATE_REPARATION,DATE_BRIS,ANNEE_POSE,DN",
        ),
        (
            "row,road,id,inspected,built,mat,len,dia",
            "id,road,pipe,closed,date,pipe_installed,dia",
        ),
        (
            "OID,ROAD_ID,UNITID,MODIFIED,YR_INST,TYPE,LENGTH_FT,PIPE_SIZE",
            "WO_NUMBER,ROAD_ID,UNITID,COMPLETED,REPORTED_ON,YR_INST,PIPE_SIZE",
        ),
    ],
)
def test_other_cities_headers(pipe_names, break_names):
    pipes, breaks = city(pipe_names, break_names)
    result = records(pipes, breaks)
    assert list(result.columns.values()) == [
        *pipes.columns[[2, 4, 5, 6, 7]],
        *breaks.columns[[2, 4]],
    ]
    assert (len(result.breaks), result.first_year, result.last_year) == (135, 2000, 2009)


def test_two_good_candidates_are_asked_about():
    pipes, breaks = city(
        "FID,road,pipe_id,install_date,laid,m,len,dia", "FID,road,pipe_id,c,date,inst,dia"
    )
    with pytest.raises(InputError, match=r"'install_date' or 'laid'. Name it with --laid"):
        records(pipes, breaks)
    assert records(pipes, breaks, columns={"laid": "LAID"}).columns["laid"] == "laid"
    breaks["main_id"] = breaks["pipe_id"].to_numpy()[::-1]
    with pytest.raises(InputError, match="joined in two ways"):
        records(pipes, breaks.rename(columns={"pipe_id": "asset"}), columns={"laid": "laid"})


def test_row_numbers_alone_are_not_a_join():
    pipes, breaks = city(
        "FID,road,pipe_id,edited,laid,m,len,dia", "FID,road,pipe_id,c,date,inst,dia"
    )
    with pytest.raises(InputError, match=r"No column of breaks\.csv refers"):
        records(pipes, breaks[["FID", "date"]])
    with pytest.raises(InputError, match=r"No column of breaks\.csv refers"):
        records(pipes, breaks[["road", "date"]])


@pytest.mark.parametrize(
    ("breaks", "options", "message"),
    [
        ("pipe,note\nA,x\n", {}, "breaks.csv: no column looks like the break date"),
        ("pipe,date\nA,2003\n", {"columns": {"laid": "lade"}}, "Did you mean 'laid'"),
        ("pipe,date\nA,2003\n", {"columns": {"colour": "id"}}, "not a column role"),
        ("pipe,n\nA,x\n", {"columns": {"break_date": "n"}}, "most values are not dates.*row 2"),
        ("pipe,date\nA,2003\n", {"first_year": 2009, "last_year": 2000}, "cannot start in 2009"),
        ("pipe,date\nA,2003\n", {"first_year": 97}, "four digits"),
        ("pipe,date\nA,1990\n", YEARS, "No break is left.*outside the record: 1"),
    ],
)
def test_bad_records_name_the_cause(breaks, options, message):
    with pytest.raises(InputError, match=message):
        records("id,laid\nA,1950\nB,1960\n", breaks, **options)


def test_years_leave_out_strays_and_part_years():
    days = [*pd.date_range("1999-10-01", "2010-03-01", freq="5D"), pd.Timestamp("1971-01-01")]
    breaks = pd.DataFrame({"pipe": "A", "date": days})
    result = records("id,laid\nA,1950\n", breaks)
    assert (result.first_year, result.last_year) == (2000, 2009)
    assert "taken as 2000 to 2009" in result.notes[0]
    assert "bias" in records("id,laid\nA,1950\n", breaks, first_year=1971, last_year=2009).notes[0]


def test_groups_ignore_case_and_keep_their_breaks():
    result = records(
        "id,laid,material\nA,1950,PVC\nB,1960,CI\nC,1970,pvc\nD,1970,PVC\nE,1980,\n",
        "pipe,date\nC,2003\nC,2004\nB,2005\n",
        **YEARS,
    )
    groups = {name: list(g.histories.breaks) for name, g in result.groups("material").items()}
    assert groups == {"PVC": [0, 2, 0], "CI": [1], "unknown": [0]}


def test_yearly_fitted_breaks_add_up_to_the_closed_form():
    town, model = sample_town("Gatineau"), WeibullExponential(0.025, 2, 0.2)
    years, pipes = town.yearly(model), town.histories
    total = (model.expected_breaks(pipes.end_age) - model.expected_breaks(pipes.start_age)).sum()
    assert years["fitted"].sum() == pytest.approx(total)
    assert years["observed"].sum() == len(town.breaks)


def test_the_synthetic_towns_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, DATA / "make_towns.py", tmp_path], check=True)
    stored = {path.name: path.read_text("utf-8") for path in (DATA / "towns").glob("synthetic-*")}
    assert {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()} == stored


@pytest.mark.parametrize("town", TOWNS)
def test_the_synthetic_towns_follow_the_published_laws(town):
    groups = sample_town(town).groups("material")
    for row in published("towns").query("town == @town").itertuples():
        pipes = groups[row.material].histories
        law = WeibullExponential(row.lambda1, row.p, row.lambda2)
        assert len(pipes) == row.pipes
        # The 99.9 % point of chi-squared with three degrees of freedom.
        assert 2 * (fit(pipes, intervals=False).log_likelihood - law.log_likelihood(pipes)) < 16.27


def test_what_would_spoil_a_fit_is_pointed_out():
    pipes = pd.DataFrame({"id": range(100, 160), "laid": [1900] * 20 + [1960] * 40})
    pipes["status"] = ["Active"] * 55 + ["ABANDONED"] * 5
    years = [year for year in range(2000, 2010) if year != 2004] * 20
    breaks = pd.DataFrame({"pipe": [100] * 50 + [999] * 130, "year": years})
    breaks["type"] = ["Main", "Meter"] * 90
    result = records(pipes, breaks)
    assert (result.dropped["reason"] == "pipe not in service").sum() == 5
    for words in (
        "20 pipes share the earliest laying date, in 1900",
        "No break is dated in 2004",
        "130 breaks have no such pipe",
        "'Meter' (90)",
    ):
        assert words in " ".join(result.notes)
    assert sample_town("Gatineau").notes == ()


def test_the_break_rate_counts_only_years_in_the_ground():
    result = records(
        "id,laid,length\nA,1950,1000\nB,2005-01-01,2000\nC,1950,\n",
        "pipe,date\nA,2003\nB,2007\nC,2004\n",
        **YEARS,
    )
    assert result.breaks_per_100_km == pytest.approx(100 * 2 / (1 * 10 + 2 * 5), rel=1e-3)


def test_a_missed_trend_is_noticed(kitchener):
    for town, misses in [
        (read_records(*kitchener), True),
        *((sample_town(t), False) for t in TOWNS),
    ]:
        assert bool(town.trend_warning(fit(town.histories, intervals=False).model)) == misses
