"""A paper that was set with an earlier release is marked the same today."""

import json
from pathlib import Path

import pytest

from breaklab.cli import main
from breaklab.coursework._assignments import for_lesson, lessons, named

HERE = Path(__file__).parent


def test_a_key_a_hand_in_and_a_marks_workbook_of_format_1(tmp_path, capsys):
    files = [str(HERE / name) for name in ("key-1.json", "hand-in-1.json")]
    options = ["--out", str(tmp_path), "--written", str(HERE / "marks-1.xlsx"), "--json"]
    assert main(["coursework", "mark", *files, *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["out_of"], result["missing"], result["problems"]) == (10, ["s01", "s03"], [])
    student = result["students"]["s02"]
    assert list(student["outcomes"].values()) == ["right", "right", "wrong", *["followed"] * 3]
    assert (student["mark"], student["written"], student["to_check"]) == (8, 3.5, [])
    gradebook = (tmp_path / "gradebook.csv").read_text("utf-8").splitlines()
    assert gradebook[2] == '"02, Student",102,00122,s02,Monday,11.5'
    assert "That counts from new" in (tmp_path / "feedback/s02.html").read_text("utf-8")


def test_every_assignment_that_a_key_may_name_still_gives_its_answers():
    lines = (HERE / "assignments.jsonl").read_text("utf-8").splitlines()
    released = {each["name"]: each for each in map(json.loads, lines)}
    assert {for_lesson(lesson).name for lesson in lessons()} <= set(released)
    for name, each in released.items():
        answers = named(each["lesson"], name).answers(each["given"])
        assert answers == pytest.approx(each["answers"], rel=1e-8), name
