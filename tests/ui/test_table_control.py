import hashlib

import numpy as np
import pandas as pd
import pytest
from grids import fill_grid, grid_in
from lessons import page, press

from breaklab import InputError
from breaklab._errors import CellError
from breaklab.ui import report, run, table

START = pd.DataFrame({"Pipe": ["AB", 'say "B, C"'], "km": [1.5, np.nan]})


def shown(write=lambda laid: [], start=START):
    return report(write, laid=table("Laid", start))


def test_the_value_is_text_indexed_from_1_without_the_empty_rows():
    card = shown()
    laid = card._inputs["laid"]
    assert laid.value.to_numpy().tolist() == [["AB", "1.5"], ['say "B, C"', ""]]
    assert [column["numeric"] for column in grid_in(card, "Laid").columns] == [False, True]
    fill_grid(card, "Laid", [["", ""], [" 007 "], ["", ""], ["", "1e3"]])
    assert laid.value.to_dict("index") == {
        1: {"Pipe": "007", "km": ""},
        2: {"Pipe": "", "km": "1e3"},
    }
    fill_grid(card, "Laid", [])
    assert (len(laid.value), list(laid.value)) == (0, ["Pipe", "km"])
    press(card, "Reset")
    assert len(laid.value) == 2


def test_any_text_comes_back_as_it_went_in():
    rng, letters = np.random.default_rng(0), list("a1 ,;\"'\\<é−\t\n")
    for width in (1, 2, 5):
        cells = [[f"x{''.join(rng.choice(letters, 6))}x" for _ in range(width)] for _ in range(30)]
        expected = [[cell.replace("\t", " ").replace("\n", " ") for cell in row] for row in cells]
        assert table("Any", pd.DataFrame(cells)).value.to_numpy().tolist() == expected


def test_a_table_has_the_mark_that_released_progress_knows_it_by():
    flows = {"R-N1": 2.5, "N1-N2": 0.8137}
    start = pd.DataFrame({"Pipe": list(flows), "Flow (L/s)": flows.values()})
    asked = b"Guess\nPipe, Flow (L/s) R-N1, 2.5 N1-N2, 0.8137"
    mark = f"bl-keep-setting-{hashlib.sha256(asked).hexdigest()[:16]}"
    assert mark in table("Guess", start)._widget._dom_classes


def test_too_many_rows_are_refused_unless_the_table_began_with_them():
    card = shown()
    fill_grid(card, "Laid", [["a", 1]] * 501)
    assert "Laid has 501 rows, and the limit is 500" in page(card)
    assert len(table("Long", pd.DataFrame({"km": range(600)})).value) == 600


@pytest.mark.parametrize(
    ("error", "marks"),
    [
        (CellError("Too long.", "Laid", 2, "km"), [[2, "km", "Too long."]]),
        (InputError("Laid, row 2, km: too long: far."), [[2, "km", "too long: far."]]),
        (InputError("Laid, row 1: give both."), [[1, "", "give both."]]),
        (CellError("Too long.", "Lai", 2, "km"), []),
        (InputError("Laid has no rows."), []),
    ],
)
def test_a_panel_or_a_run_marks_the_cell_that_its_error_names(error, marks):
    def refuse(laid):
        if len(laid) > 1:
            raise error
        yield 1, "Fine."

    for make in (shown, lambda f: report(lambda x: [], x=run(f, laid=table("Laid", START)))):
        card = make(refuse)
        assert grid_in(card, "Laid").marks == marks
        fill_grid(card, "Laid", "AB, 1")
        assert grid_in(card, "Laid").marks == []


def test_a_panel_says_that_it_is_being_redrawn_only_meanwhile():
    cards, seen = [], []
    cards.append(shown(lambda laid: seen.extend(each._card._dom_classes for each in cards) or []))
    fill_grid(cards[0], "Laid", "AB, 1")
    assert "bl-redrawing" in seen[0]
    assert "bl-redrawing" not in cards[0]._card._dom_classes
