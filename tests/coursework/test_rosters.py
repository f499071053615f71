"""Rosters as course sites and people write them. No row is lost without a word."""

import io

import openpyxl
import pytest
from classes import CANVAS, MOODLE

from breaklab import InputError
from breaklab.coursework._ids import normal_id
from breaklab.coursework._roster import read_roster

EMAILS = ["s01@example.org", "s02@example.org"]


def read(text, **options):
    return read_roster(text if isinstance(text, bytes) else text.encode(), "class.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "s01@example.org\nS02@Example.org\n",
        "\ufeffEmail\r\n\r\n s01@example.org \r\ns02@example.org",
        "s01@example.org; s02@example.org",
        "Student 01 <s01@example.org>\nStudent 02 <s02@example.org>",
        "Student One,s01@example.org\nStudent Two,s02@example.org",
        "Water 301\n\n名,姓,メールアドレス\n学生,01,s01@example.org\n学生,02,s02@example.org",
        "Tutor\tMail\nt@example.org\ts01@example.org\nt@example.org\ts02@example.org".encode(
            "utf-16"
        ),
    ],
)
def test_emails_are_found_by_their_contents(text):
    assert list(read(text).students) == EMAILS


@pytest.mark.parametrize(
    "text",
    [
        "00121\n20122",
        "Matricule\n00121\n20122.0",
        "No.,Name,Student ID\n1,Student 01,00121\n2,Student 02,20122",
        'Rivi,Nimi,Tunnus\n1,Student A,="00121"\n2,Student B,20 122',
    ],
)
def test_student_numbers_keep_their_zeros_and_lose_their_decimals(text):
    assert list(read(text).students) == ["00121", "20122"]


def test_a_login_at_the_top_of_a_list_is_no_header():
    assert list(read("sone\ns02\nsthree").students) == ["sone", "s02", "sthree"]
    assert list(read("Login\nsone\nstwo").students) == ["sone", "stwo"]


def test_one_student_however_the_id_is_typed():
    assert {normal_id(each) for each in ("00121", " 121", "121.0", "'0121", "１２１")} == {"121"}
    assert normal_id("S01@Example.org\u200b") == EMAILS[0]
    assert normal_id("000") == "0"


def test_a_workbook_with_one_column_of_numbers():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for value in ("Student number", 20121.0, None, 20122):
        book.active.append([value])
    book.save(buffer)
    assert list(read(buffer.getvalue()).students) == ["20121", "20122"]


def test_canvas_students_type_their_login():
    roster = read(CANVAS)
    assert list(roster.students) == ["s01", "s02", "s03"]
    assert "log in to Canvas" in roster.asks_for
    assert roster.asks_for in roster.notes[0]
    assert roster.notes[1:] == ("class.csv, row 7: Canvas's test student is left out.",)
    assert list(read(CANVAS, id_column="sis user id").students) == ["00121", "00122", "00123"]


def test_a_canvas_student_with_no_login_gets_another_id():
    roster = read(CANVAS.replace(b",s02,", b",,"))
    assert list(roster.students) == ["s01", "00122", "s03"]
    assert "Tell them to type 00122" in roster.notes[-1]


def test_each_bad_row_is_named():
    rows = ["A,", "B,s01@example.org", "C,s02 at example", "D,S01@example.org", "E,s02@example.org"]
    roster = read("\n".join(["Name,Email", *rows, "F,=1+1@example.org", "G,s03@example.org"]))
    assert list(roster.students) == [*EMAILS, "s03@example.org"]
    assert [note.split("row ")[1][0] for note in roster.notes[1:]] == ["2", "4", "5", "7"]
    assert "'D' is someone else" in roster.notes[3]
    assert len(read("Name,ID\nA,201\nB,202\nC,pending\nTotal,403").notes) == 3
    assert "rounded" in read("20121\n2.0122E+11").notes[1]
    assert "row 4 ('Étudiant 03')" in read(MOODLE, id_column="numero d'identification").notes[1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("Email", {}, "no students"),
        ("Name,Email\n", {}, "no column|no students"),
        ("Name,Town\nA B,C\nD E,F", {}, "Name the column"),
        ("a,b\n20121,5550101\n20122,5550102", {}, "Name the column"),
        (MOODLE, {"id_column": "Login"}, "no column 'Login'. It has 'Prénom'"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        pytest.param("\n".join(map(str, range(6000))), {}, "limit of 5,000", id="long"),
        pytest.param(b"1" * 6_000_000, {}, "limit of 5 MB", id="large"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_of_two_columns_of_emails_the_tutors_is_not_taken_and_the_other_is_named():
    rows = "\nt01@example.org,s01@example.org\nt02@example.org,s02@example.org"
    assert list(read("Tutor email,Email" + rows).students) == EMAILS
    assert "addresses in 'Campus' too" in read("Home,Campus" + rows).notes[1]
