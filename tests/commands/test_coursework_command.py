"""`breaklab coursework`, and the files that it must never spoil."""

import json
from pathlib import Path

import openpyxl
import pytest
from classes import CANVAS, hand_in

from breaklab.cli import main
from breaklab.coursework._assignments import lesson_01
from breaklab.coursework._key import read_key

MAKE = "make 1 --roster class.csv --out set"
MARK = "mark set/key.json in --out out"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("class.csv").write_bytes(CANVAS)

    def command(line):
        status = main(["coursework", *line.split()])
        printed = capsys.readouterr()
        return status, printed.out if status == 0 else printed.err

    return command


def hand_in_for(*students):
    key = read_key(Path("set/key.json").read_bytes(), "key")
    Path("in/deeper").mkdir(parents=True)
    for student in students:
        Path(f"in/deeper/{student}.json").write_bytes(hand_in(key, student, written="Replace."))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_from_roster_to_gradebook(run):
    assert "log in to Canvas" in run(MAKE)[1]
    hand_in_for("s01", "s02")
    Path("in/cut.json").write_text('{"format": 1')
    status, printed = run(f"{MARK} --json")
    result = json.loads(printed)
    assert (status, result["missing"], len(result["problems"])) == (0, ["s03"], 1)
    assert [each["mark"] for each in result["students"].values()] == [result["out_of"]] * 2

    book = openpyxl.load_workbook("out/marks.xlsx")
    column = next(cell.column for cell in book["Marks"][1] if cell.value == "Written mark")
    book["Marks"].cell(2, column, 4)
    book.save("out/marks.xlsx")
    mine = Path("out/marks.xlsx").read_bytes()
    assert "kept as" in run(MARK)[1]
    assert Path("out/earlier/marks-1.xlsx").read_bytes() == mine
    assert f"Monday,{result['out_of'] + 4}\n" in Path("out/gradebook.csv").read_text()
    assert "kept as" not in run(MARK)[1]
    again = json.loads(run("mark set/key.json . in --out out --json")[1])
    listed = [problem.split()[0] for problem in again["problems"]]
    assert listed == ["These", "class.csv", "in/cut.json"]  # not its own files, nor any file twice


def test_a_key_is_never_replaced_and_a_latecomer_can_join(run):
    run(MAKE)
    hand_in_for("s01")
    before = contents("set")
    assert run(MAKE)[0] == 2
    assert contents("set") == before
    Path("class.csv").write_bytes(CANVAS + b'"04, Student",104,00124,s04,Monday,,\n')
    assert "Added: 1." in run(f"{MAKE}2 --add-to set/key.json")[1]
    result = json.loads(run("mark set2/key.json in --out out --json")[1])
    assert result["students"]["s01"]["mark"] == result["out_of"]
    assert result["missing"] == ["s02", "s03", "s04"]


def test_a_failure_leaves_no_half_set(run):
    Path("set/key.xlsx.part").mkdir(parents=True)
    status, message = run(MAKE)
    assert (status, contents("set")) == (2, {})
    assert "key.xlsx cannot be written" in message


def test_nothing_to_mark_is_an_error_that_says_why(run):
    run(MAKE)
    status, message = run("mark set/key.json class.csv --out out")
    assert (status, Path("out").exists()) == (2, False)
    assert "class.csv is not a hand-in" in message


def test_a_teachers_own_file_runs_only_when_they_name_it(run):
    source = Path(lesson_01.__file__).read_text("utf-8").replace("marks=2", "marks=3")
    Path("mine.py").write_text(f"{source}\nopen('ran', 'w').close()", "utf-8")
    assert run("make mine.py --roster class.csv --out set")[0] == 0
    Path("ran").unlink()
    hand_in_for("s01")
    assert "--assignment" in run(MARK)[1]
    assert not Path("ran").exists()
    assert "Out of 14 " in run(f"{MARK} --assignment mine.py")[1]
    Path("mine.py").write_text(source.replace("import exp, log", "import exp"), "utf-8")
    assert "mine.py, line" in run("moodle mine.py --variants 1 --out bank.xml")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("make 99 --roster class.csv --out set", "no lesson 99"),
        ("make seven --roster class.csv --out set", "neither a lesson's number"),
        ("make 1 --roster none.csv --out set", "no such file"),
        (f"{MAKE} --seed -1", "0 or more"),
        ("make 1 --roster class.csv --out class.csv", "cannot be written"),
        ("mark class.csv class.csv --out out", "not a key"),
        ("moodle 1 --variants 2 --out class.csv", "must end in .xml"),
    ],
)
def test_refusals(run, line, message):
    status, printed = run(line)
    assert (status, list(contents("."))) == (2, [Path("class.csv")])
    assert message in printed
