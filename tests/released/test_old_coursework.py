"""A paper that was set with an earlier release is marked the same today."""

import json
from pathlib import Path

from breaklab.cli import main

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
