"""The table editor: on a served page, and alone for all that may be pasted into it."""

import pandas as pd
import pytest
from grids import cell, paste
from playwright.sync_api import expect
from servers import open_without_voila, watch

from breaklab._serving.settings import template_resources
from breaklab.ui import table
from breaklab.ui._kit.markup import packaged

expect.set_options(timeout=60_000)
ROWS = """grid => [...grid.querySelectorAll("tbody tr:not(.bl-spare)")]
    .map(row => [...row.querySelectorAll("input")].map(box => box.value).join("|"))"""


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def test_typing_goes_on_from_the_stand_in_to_the_widget(page, server):
    """The problem is faulty throughout, so the kernel marks a cell and has nothing to solve."""
    faults = watch(page, server)
    go_on = open_without_voila(page, server, "workbenches/limit-state")
    grid = page.get_by_role("group", name="Variables", exact=True)
    first, second = (cell(page, "Variables", row, "Distribution") for row in (1, 2))
    first.focus()
    press(page, "x Tab 5 4 , 5 Enter a")
    go_on()
    expect(page.locator("main")).to_contain_text("Variables, row 1, Distribution:")
    press(page, "b c Tab")
    expect(page.locator(".bl-card.lm-Widget", has=grid)).to_be_visible()
    expect(first).to_have_attribute("aria-invalid", "true")
    assert second.input_value() == "abc"
    first.focus()
    press(page, "N o r m a l Enter ArrowDown 6 6")  # the kernel answers during the last two
    expect(second).to_have_attribute("aria-invalid", "true")
    press(page, ". 5 Enter")
    assert [row.split("|")[1] for row in grid.evaluate(ROWS)[:3]] == ["Normal", "abc", "66.5"]
    assert cell(page, "Variables", 1, "Mean or value").input_value() == "54.5"
    expect(first).not_to_have_attribute("aria-invalid", "true")
    assert faults == []


@pytest.fixture
def alone(page):
    """Gives a new grid of two rows, with no server or kernel."""
    page.add_script_tag(content=template_resources()["grid_script"])
    start = pd.DataFrame({"Pipe": ["a", "b"], "L (m)": [1, 2], "C": [3, 4]})
    state = table("Pipes", start)._widget.get_state()

    def anew(**changes):
        page.evaluate("state => { new GridEditor(document.body, state) }", state | changes)
        return page.get_by_role("group")

    return anew


PASTES = [  # at which column of row 2, the text, the rows from 2 on, and what is said
    ("Pipe", "x\t1,5\t7\r\ny\t1,250\t\r\n", ["x|1.5|7", "y|1.250|"], "2 rows of 3 columns."),
    ("Pipe", "x\t1,250\t1,200.5", ["x|1,250|1200.5"], "Write 1,250 as 1.250 or as 1250"),
    ("Pipe", "x;1\u202f200,5;−1.200,5\ny;2;3", ["x|1200.5|-1200.5", "y|2|3"], ""),
    ("Pipe", '"x, ""big""\nend", "2,5", 3\n6" main,4,5', ['x, "big" end|2.5|3', '6" main|4|5'], ""),
    ("Pipe", "x, 5, 6", ["x|5|6"], ""),
    ("L (m)", "1,5\n2,25\n", ["b|1.5|4", "|2.25|"], "of 1 column"),
    ("L (m)", "5\t6", ["b|5|6"], ""),
    ("C", "\ufeffc\tpipe\tNote\n9\tx\thello", ["x|2|9"], "“Note” was left out"),
    ("Pipe", "Pipe,L (ft),C\nx,5,6", ["x|5|6"], "“L (ft)” went under “L (m)”, unconverted"),
    ("Pipe", "ID\tLength\tHW\nx\t5\t6", ["x|5|6"], "taken for headings"),
    ("Pipe", "ID\tC\tLength (m)\nx\t5\t6", ["x|6|5"], "“Length (m)” went under “L (m)”."),
    ("Pipe", "<img src=x>\tten\t6", ["<img src=x>|ten|6"], "Row 2, L (m): “ten” is not a number"),
    ("C", "5\t6\n7\t8", ["b|2|4"], "2 columns, and there is room for 1. Nothing was pasted"),
    ("Pipe", "x\t1\n" * 500, ["b|2|4"], "501 rows, and the limit is 500"),
    ("Pipe", "x\t" + "1" * 501, ["b|2|4"], "500 characters at most"),
]


def test_what_is_pasted_or_was_kept_lands_in_the_right_cells(page, alone):
    for column, text, rows, said in PASTES:
        grid = alone()
        paste(cell(page, "Pipes", 2, column), text)
        assert grid.evaluate(ROWS) == ["a|1|3", *rows], text
        assert said in grid.inner_text()
    older = alone(value='Pipe, L (m), C\n"x, y", 1, 2\n\nz; 1,5\nw\t3\t4\t5')
    assert older.evaluate(ROWS) == ["x, y|1|2", "z|1,5|", "w|3|4, 5"]


def test_a_demand_is_never_pasted_as_an_inflow(page, alone):
    names = ["Node", "Inflow", "Outflow", "Elevation"]
    nodes = table("Pipes", pd.DataFrame([["A", 1, 2, 3]], columns=names))._widget.get_state()
    for text, row in [
        ("Node\tDemand (L/s)\nB\t20,5", "B||20.5|"),
        ("Junction\tz\tdemand\nB\t50\t20", "B||20|50"),
    ]:
        grid = alone(**nodes)
        paste(cell(page, "Pipes", 2, "Node"), text)
        assert grid.evaluate(ROWS) == ["A|1|2|3", row]


def test_on_a_phone_a_rows_name_stays_in_sight(page, alone):
    page.set_viewport_size({"width": 390, "height": 800})
    page.add_style_tag(content=packaged("widgets.css"))
    wide = pd.DataFrame([["AB", *range(9)]], columns=["Pipe", *"abcdefghi"])
    alone(**table("Pipes", wide)._widget.get_state())
    name, last = (cell(page, "Pipes", 1, column) for column in ("Pipe", "i"))
    before = name.bounding_box()
    assert last.bounding_box()["x"] > 390
    last.focus()
    assert last.bounding_box()["x"] < 390
    assert name.bounding_box() == before


def test_keys_and_buttons_rearrange_the_rows_and_undo_it(page, alone):
    grid = alone()
    cell(page, "Pipes", 1, "Pipe").focus()
    for keys, button, rows in [
        ("F2 x ArrowLeft y Enter z Escape", "", ["ayx|1|3", "b|2|4"]),
        ("ArrowUp", "Add row", ["ayx|1|3", "b|2|4"]),
        ("n Tab 7 Enter", "", ["ayx|1|3", "n|7|", "b|2|4"]),
        ("Shift+ArrowUp Shift+ArrowRight Control+x", "", ["ayx|1|3", "||4"]),
        ("Control+z", "", ["ayx|1|3", "n|7|", "b|2|4"]),
        (
            "ArrowDown ArrowDown ArrowLeft Control+v",
            "",
            ["ayx|1|3", "n|7|", "b|2|4", "n|7|", "b|2|"],
        ),
        ("Shift+ArrowUp Shift+ArrowUp", "Delete row", ["ayx|1|3", "b|2|"]),
        ("", "Copy", ["ayx|1|3", "b|2|"]),
        ("", "Clear", []),
        ("Control+z", "", ["ayx|1|3", "b|2|"]),  # with the button in focus
        ("Control+y", "", []),
        ("", "Undo", ["ayx|1|3", "b|2|"]),
        ("Shift+Tab Shift+Tab Shift+Tab Control+v", "", ["ayx|1|3", "b|2|"] * 2),
    ]:
        press(page, keys)
        if button:
            grid.get_by_role("button", name=button).click()
        assert grid.evaluate(ROWS) == rows, (keys, button)
