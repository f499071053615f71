"""Measurements are never ids, and ids under any name still are."""

import numpy as np
import pandas as pd
import pytest
from exports import case, days, records, town

from breaklab import InputError
from breaklab.tables import read_records

NO_ID = "The files share no id"
SIZES = [4, 6, 8, 10, 12, 14, 16, 18, 20, 24, 30, 36]


def test_a_length_is_not_joined_to_a_count_unless_the_user_says_so():
    files = case("no_id_pipes", "no_id_breaks")
    with pytest.raises(InputError, match=NO_ID):
        read_records(*files)
    named = {"pipe_id": "PIPE_LENGT", "break_pipe_id": "LEAK_QUANT"}
    assert len(read_records(*files, columns=named).breaks) == 3


def tables(seed, in_pipes, in_breaks):
    pipes, breaks = town(seed)
    return tuple(
        table.drop(columns="pipe_id").assign(**extra)
        for table, extra in ((pipes, in_pipes), (breaks, in_breaks))
    )


def false_pairs(rng):
    """Telling names, then a column of the pipes and one of the breaks that match in part."""
    hit, rows = rng.integers(0, 300, 120), np.arange(1, 301)
    metres, whole = rng.uniform(1, 400, 300).round(1), rng.permutation(900)[:300] + 1
    east, longitude = rng.uniform(5e5, 6e5, 300).round(2), rng.uniform(-81, -80, 300).round(6)
    counts = rng.geometric(0.5, 120)
    laid = days(rng, 1920, 1990, 300).to_numpy()
    yield "PIPE_LENGT", "PIPE_LENGT", metres, metres[hit]
    yield "PIPE_LENGT", "LEAK_QUANT", np.r_[1, 2, whole[2:] + 2], counts
    yield "LONGUEUR", "COUT", whole, rng.integers(1, 900, 120)
    yield "POINT_X", "POINT_X", east, east[hit]
    yield "X_CENTROID", "X_CENTROID", longitude, longitude[hit]
    yield "DT_MAJ", "DT_MAJ", laid, laid[hit]
    yield "pipe_id", "NO_LEAKS", rows, counts
    yield "OBJECTID", "PIPE_DIAM", rows, rng.choice(SIZES, 120)
    yield "id", "CREW_NO", rows, rng.integers(1, 6, 120)
    yield "pipe_id", "PIPE_AGE", rows, rng.integers(10, 90, 120)
    yield "pipe_id", "FISCAL_YR", rows + 1850, rng.integers(2000, 2010, 120)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("opaque", [None, ("V1", "V2"), ("V1", "V1"), ("PIPE_Q", "MAIN_R")])
def test_measurements_are_not_ids(seed, opaque):
    for *names, ours, theirs in false_pairs(np.random.default_rng(seed)):
        left, right = opaque or names
        with pytest.raises(InputError, match=NO_ID):
            records(*tables(seed, {left: ours}, {right: theirs}), columns={"laid": "install_year"})


@pytest.mark.parametrize("names", ["XY", "EN", "AB"])
def test_coordinates_in_whole_metres_are_not_ids(names):
    rng = np.random.default_rng(0)
    points = pd.DataFrame(rng.integers(500_000, 600_000, (300, 2)), columns=list(names))
    hit = points.sample(120, replace=True, random_state=0).reset_index(drop=True)
    with pytest.raises(InputError, match=NO_ID):
        records(*tables(0, points, hit))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "names",
    ["V1 V2", "COMPKEY COMPKEY", "FACILITYID FACID", "N° N°_conduite", "pipe_id Q", "Q main"],
)
def test_ids_are_found_among_measurements(seed, names):
    rng, (left, right) = np.random.default_rng(seed), names.split()
    hit, metres = rng.integers(0, 300, 120), rng.uniform(1, 400, 300).round(1)
    rows = np.arange(1, 301)
    for ids in (
        rows,
        10 * rows,
        rng.permutation(90_000)[:300],
        np.char.add("W-", rows.astype(str)),
    ):
        in_breaks = {right: ids[hit], "M": metres[hit], "C": rng.geometric(0.5, 120)}
        result = records(*tables(seed, {left: ids, "M": metres}, in_breaks))
        assert (result.columns["pipe_id"], result.columns["break_pipe_id"]) == (left, right)
        assert list(result.breaks["pipe"]) == list(hit[result.breaks.index - 2])


def test_numbers_joined_without_a_name_get_a_note():
    rows, hit = np.arange(300), np.random.default_rng(0).integers(0, 300, 120)
    assert "numbers alone" in records(*tables(0, {"V1": rows}, {"V2": hit})).notes[0]
    small = records("k,laid\n1101,1950\n1102,1960\n", "k,date\n1102,2003\n")
    assert (list(small.histories.breaks), "numbers alone" in small.notes[0]) == ([0, 1], True)


def test_ids_may_look_like_measurements_under_a_name_that_says_id():
    for ids in (["12.1", "12.2"], ["1950", "1960"], ["6", "8"], ["7.000000000000000", "9"]):
        pipes = pd.DataFrame({"PIPE_NO": ids, "laid": 1950})
        result = records(pipes, f"main,date\n{float(ids[0]):g},2003\n")
        assert list(result.histories.breaks) == [1, 0]


@pytest.mark.parametrize(
    "name",
    ["NUM_CUST", "Number Affected", "House No", "NO_CIVIQUE", "Job No", "Address", "MAINT_ID"],
)
def test_another_things_number_is_not_a_pipes_id(name):
    numbers = np.random.default_rng(0).integers(1, 301, 120)
    with pytest.raises(InputError, match=NO_ID):
        records(*tables(0, {"pipe_id": np.arange(1, 301)}, {name: numbers}))


def test_an_unknown_name_joins_where_chance_cannot_explain_it():
    rng = np.random.default_rng(0)
    ids = rng.permutation(90_000)[:300]
    result = records(*tables(0, {"id": ids}, {"ID_TRAMO": rng.choice(ids, 120)}))
    assert (len(result.breaks), "numbers alone" in result.notes[0]) == (120, True)


@pytest.mark.parametrize("names", ["id GIS_ID", "id FEATURE_ID", "TRAMO ID_TRAMO", "id WM_NO"])
def test_a_name_that_a_pipe_or_its_id_explains_is_joined(names):
    (left, right), hit = names.split(), np.random.default_rng(0).integers(1, 301, 120)
    assert len(records(*tables(0, {left: np.arange(1, 301)}, {right: hit})).breaks) == 120


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("WM", range(1, 13)),
        ("K", range(1, 13)),
        ("No tronçons", range(1, 13)),
        ("WM", [1.1, 1.2, 2.1]),
    ],
)
def test_a_small_table_joins_on_the_name_that_both_files_have(name, ids):
    pipes = pd.DataFrame({name: ids, "laid": 1950})
    assert list(records(pipes, f"{name},date\n{ids[-2]},2003\n").histories.breaks[-2:]) == [1, 0]
