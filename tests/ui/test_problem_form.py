import json
from pathlib import Path

import ipywidgets as widgets
import pytest
from grids import fill_grid, grid_in
from lessons import page, parts, press

from breaklab._errors import CellError
from breaklab.tables._reading.saved_problems import AttachedFile
from breaklab.ui import choice, number, report, slider, toggle
from breaklab.ui._kit.attachment import Attachment
from breaklab.ui._kit.form_parts import Part
from breaklab.ui._kit.grid import Column, Grid
from breaklab.ui._kit.problem_form import ProblemForm
from breaklab.ui._kit.typed_controls import text_field
from breaklab.ui._kit.uploads_and_downloads import Uploaded

EXAMPLES = {
    "Two tanks": {"statement": "<b>How</b> full?", "tanks": [["T1", 4.5], ["T2", 3]], "limit": 9},
    "In feet": {"units": "US", "tanks": [["A", 12]], "g": 32.2, "limit": 30, "open": True},
    "From a file": {"file": AttachedFile("town.inp", "[TANKS]\nT9 1")},
}


class Bench:
    def __init__(self):
        self.fields = {
            "units": choice("Units", {"SI": "m", "US": "ft"}),
            "g": number("Gravity"),
            "open": toggle("Open to the air"),
            "share": slider("Share", 0, 1.0),
            "rule": text_field("Rule"),
            "tanks": Grid("Tanks", ["Tank", "Level"]),
            "file": Attachment("Attach"),
        }
        self.limit, self.seen = number("Limit"), []
        self.form = ProblemForm(
            "tank",
            self.fields,
            EXAMPLES,
            parts=[
                Part("units", "share", "rule", "tanks", "file"),
                Part("g", when=lambda typed: typed["units"] == "ft"),
                Part("open", fold="More"),
            ],
            columns={"tanks": self.columns},
            later={"limit": self.limit},
        )
        self.panel = report(self.write, typed=self.form, limit=self.limit)

    @staticmethod
    def columns(typed):
        level = Column("Level", f"Level ({typed['units']})", numeric=True)
        return ["Tank", level, *["Roof"] * typed["open"]]

    def write(self, typed, limit):
        self.seen.append((typed["units"], list(typed["tanks"]["Tank"]), limit))
        for row, level in typed["tanks"]["Level"].items():
            if level == "deep":
                raise CellError("That is no number.", table="Tanks", row=row, column="Level")
        yield "Fine."

    def set(self, name, value):
        self.fields[name]._widget.value = value

    def choose(self, title):
        self.form._list.value = title

    def attach(self, content):
        self.fields["file"]._receive(Uploaded("utility.inp", content))

    def kept(self):
        """What the browser would store now."""
        return {
            mark: widget.value
            for widget in [*parts(self.form), self.limit._widget]
            for mark in widget._dom_classes
            if mark.startswith("bl-keep-") and "bl-unkept" not in widget._dom_classes
        }


@pytest.fixture
def bench():
    return Bench()


def test_an_example_is_loaded_whole_and_drawn_once(bench):
    heard = []
    bench.form._listen(heard.append)
    bench.choose("In feet")
    assert bench.seen == [("m", ["T1", "T2"], 9), ("ft", ["A"], 30)]
    assert len(heard) == 1
    assert (bench.form.value["title"], bench.form.value["statement"]) == ("In feet", "")
    assert [c["heading"] for c in grid_in(bench.form, "Tanks").columns][1] == "Level (ft)"


def test_parts_and_columns_follow_choices_and_lose_nothing(bench):
    gravity, more = bench.form._parts[2:]
    assert "bl-hidden" in gravity._box._dom_classes
    assert not more.opener.value
    bench.choose("In feet")
    assert "bl-hidden" not in gravity._box._dom_classes
    assert more.opener.value
    fill_grid(bench.form, "Tanks", "A, 1, flat")
    bench.set("open", False)
    assert list(bench.form.value["tanks"]) == ["Tank", "Level"]
    other = Bench()
    other.form._open(Uploaded(*bench.form._file()))
    other.set("open", True)
    assert other.form.value["tanks"].loc[1, "Roof"] == "flat"


def test_a_half_finished_problem_saves_and_opens(bench):
    fill_grid(bench.form, "Tanks", [["Réservoir “1”", "deep"], ["", "=1+"]])
    bench.set("g", "nine")
    bench.attach("[TITLE]\r\nCôté".encode("cp1252"))
    other = Bench()
    other.form._open(Uploaded(*bench.form._file()))
    assert other.form._entries() == bench.form._entries()
    assert other.form.value["file"].content.decode() == "[TITLE]\r\nCôté"
    assert len(other.seen) == 2


def test_a_named_cell_is_marked_until_it_is_mended(bench):
    fill_grid(bench.form, "Tanks", "A, 1\n,\nB, deep")
    assert grid_in(bench.form, "Tanks").marks == [[2, "Level", "That is no number."]]
    assert "Tanks, row 2, Level: That is no number." in page(bench.panel)
    fill_grid(bench.form, "Tanks", "A, 1")
    assert grid_in(bench.form, "Tanks").marks == []


def test_there_is_a_way_back_past_any_number_of_examples(bench):
    bench.set("rule", "mine")
    assert bench.form._list.value == "Your own problem"
    bench.choose("In feet")
    assert "What you typed is kept" in page(bench.form)
    bench.choose("An empty form")
    assert (bench.form.value["title"], len(bench.form.value["tanks"])) == ("", 0)
    bench.choose("From a file")
    press(bench.form, "Back to my problem")
    assert (bench.form.value["rule"], bench.form._list.value) == ("mine", "Your own problem")
    assert "bl-hidden" in bench.form._way_back.button._dom_classes


def test_a_tweaked_example_does_not_push_out_the_problem_before_it(bench):
    for rule, example in [("mine", "In feet"), ("a tweak", "Two tanks")]:
        bench.set("rule", rule)
        bench.choose(example)
    visited = []
    for _ in range(3):
        press(bench.form, "Back to my problem")
        visited.append(bench.form.value["rule"])
    assert visited == ["a tweak", "mine", "a tweak"]


def test_the_sample_of_format_1_opens_whole(bench):
    sample = Path(__file__).parents[1] / "released" / "problem-1.json"
    bench.form._open(Uploaded(sample.name, sample.read_bytes()))
    typed = bench.form.value
    assert (typed["title"], typed["statement"]) == ("Château d’eau", "Two lines:\nhow full?")
    assert (typed["units"], typed["g"], typed["open"], typed["share"]) == ("ft", 32.2, True, 0.25)
    assert typed["tanks"].to_numpy().tolist() == [["T1", "4.5", "flat"], ["T2", "", ""]]
    assert typed["file"] == Uploaded("town.inp", b"[TANKS]\r\nT9 1")
    assert bench.limit.value == 9


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("title", ["In feet", "From a file"])
def test_what_the_browser_kept_gives_the_same_form_in_any_order(bench, title, order):
    bench.set("rule", "mine")
    bench.choose(title)
    reloaded = Bench()
    reloaded.form._card._handle_custom_msg({"event": "restoring"}, [])
    for widget in parts(reloaded.form)[::order]:
        for mark in set(widget._dom_classes) & set(bench.kept()):
            widget.value = bench.kept()[mark]
    reloaded.form._card._handle_custom_msg({"event": "restored"}, [])
    assert len(reloaded.seen) == 2
    reloaded.limit._widget.value = bench.limit._widget.value
    assert reloaded.form._entries() == bench.form._entries()
    assert reloaded.form._list.value == title
    press(reloaded.form, "Back to my problem")
    assert reloaded.form.value["rule"] == "mine"


def test_nothing_that_came_with_a_utilitys_file_is_ever_offered_to_the_browser(bench):
    bench.attach(b"secret")
    fill_grid(bench.form, "Tanks", "secret, 1")
    other, offered = Bench(), []
    for widget in parts(other.form):
        widget.observe(lambda _: offered.append(str(other.kept())))
    other.form._open(Uploaded(*bench.form._file()))
    other.choose("In feet")
    assert offered
    assert not any("secret" in each for each in offered)
    assert "32.2" in other.kept().values()
    press(other.form, "Back to my problem")
    assert other.form.value["file"].content == b"secret"


def changed(**changes):
    return lambda good: json.dumps(json.loads(good) | changes).encode()


def holding(**entries):
    return changed(entries={"rule": "theirs"} | entries)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda good: good[:-30], "damaged or cut short at line"),
        (lambda good: b"", "is not a file that"),
        (lambda good: b"\x89PNG\x00\x81" * 9, "is not a file that"),
        (lambda good: b"[" * 100_000, "is not a file that"),
        (lambda good: good + b" " * 25 * 2**20, "limit of 25 MB"),
        (changed(format="breaklab-progress"), "is not a file that"),
        (changed(version=2, entries=0), "newer breaklab, in format 2"),
        (changed(version="1"), "no format version"),
        (changed(kind="network"), "for the “network” workbench"),
        (changed(entries=[]), "lacks its kind or its entries"),
        (holding(colour="red"), "It has “colour”"),
        (holding(units="cubits"), "“Units” cannot be “cubits”"),
        (holding(open="yes"), "“Open to the air” cannot be"),
        (holding(share=7), "“Share” cannot be “7”"),
        (holding(share=float("nan")), "is not a text, a number"),
        (holding(rule="x" * 20_001), "over 20,000 characters"),
        (holding(rule="\ud800"), "damaged"),
        (holding(tanks="T1, 2"), "“Tanks” cannot be"),
        (holding(tanks={"columns": ["Tank"], "rows": [["a", "b"]]}), "row 1, is not 1 cells"),
        (holding(tanks={"columns": ["Tank"], "rows": [["a"]] * 501}), "the limit is 500"),
        (holding(file="[TANKS]"), "“file” cannot be"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause_and_changes_nothing(bench, spoil, cause):
    before = bench.form._entries()
    bench.form._open(Uploaded("p.json", spoil(bench.form._file()[1])))
    assert cause in bench.form._status.value
    assert bench.form._entries() == before
    assert len(bench.seen) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_opens(bench, encoding):
    bench.set("rule", "β ≥ 3")
    text = bench.form._file()[1].decode().replace("\n", "\r\n")
    other = Bench()
    other.form._open(Uploaded("p.json", text.encode(encoding)))
    assert other.form.value["rule"] == "β ≥ 3"


def test_a_file_that_is_not_text_is_not_attached_and_the_last_one_stays(bench):
    bench.attach(b"[TANKS]")
    bench.attach(b"PK\x03\x04\x00\x00 a workbook")
    assert "is not a text file" in page(bench.form)
    assert bench.form.value["file"].content == b"[TANKS]"


def test_a_statement_is_never_markup(bench):
    assert not any("<b>How" in each.value for each in parts(bench.form, widgets.HTML))
    assert bench.form.value["statement"] == "<b>How</b> full?"
