"""The workbook, the gradebook and the pages, and the teacher's marks on their way back."""

import csv
import io
from dataclasses import replace

import openpyxl
import pytest
from classes import CANVAS, TANK, hand_in, tank_key

from breaklab import InputError
from breaklab.coursework._marking import mark, marked_files
from breaklab.coursework._marking.files import file_stem

HOSTILE = '=HYPERLINK("x")<script>alert(1)</script> $x$ [[width]]'


def sat(key, entered=None, written=HOSTILE):
    """The first is right, the second takes a side for the area, and the third is absent."""
    first, second, _ = key.students
    given = key.students[second].given
    slip = {"area": given["width"], "volume": given["width"] * given["depth"], "share": HOSTILE}
    files = {
        "a": hand_in(key, first, written=written),
        "b": hand_in(key, second, answers=slip, written="Yes."),
    }
    marked = mark(key, files.items(), task=TANK, entered=entered and ("marks.xlsx", entered))
    return marked, marked_files(marked)


def rows(files):
    return list(csv.reader(io.StringIO(files["gradebook.csv"].decode())))


def edited(files, **cells):
    book, buffer = openpyxl.load_workbook(io.BytesIO(files["marks.xlsx"])), io.BytesIO()
    for place, value in cells.items():
        book["Marks"][place] = value
    book.save(buffer)
    return buffer.getvalue()


def test_each_site_gets_its_own_gradebook():
    assert rows(sat(tank_key())[1]) == [
        ["Adresse de courriel", "Lesson 7: A tank"],
        ["S01@example.org", "5"],
        ["s02@example.org", "2"],
    ]
    assert rows(sat(tank_key(CANVAS.replace(b'"02, Student"', b"=1+1")))[1]) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Lesson 7: A tank"],
        ["Points Possible", "", "", "", "", "5"],
        ["01, Student", "101", "00121", "S01", "Monday", "5"],
        ["'=1+1", "102", "00122", "s02", "Monday", "2"],
    ]


def test_the_workbook_sums_by_formula_and_keeps_text_as_text():
    book = openpyxl.load_workbook(io.BytesIO(sat(tank_key())[1]["marks.xlsx"]))
    first = next(book["Marks"].iter_rows(min_row=2, values_only=True))
    assert first[2:10] == (1, 2, 1, 1, "=SUM(C2:F2)", HOSTILE, None, "=SUM(G2,I2)")
    formulas = [c.value for s in book for row in s.rows for c in row if c.data_type == "f"]
    assert len(formulas) == 4
    assert [cell.value for cell in book["Marks"][1][2:4]] == ["(a), of 1", "(b), of 2"]
    assert [cell.value for cell in book["Answers"]["H"] if cell.value][1] == "That is one side, w¹."


def test_an_essay_has_a_row_tall_enough_and_a_long_number_shows_five_figures():
    book = openpyxl.load_workbook(
        io.BytesIO(sat(tank_key(), written="word " * 160)[1]["marks.xlsx"])
    )
    assert book["Marks"].row_dimensions[2].height >= 10 * 15
    assert book["Marks"].column_dimensions["M"].hidden
    share = book["Answers"]["E4"]
    assert 0.1 < share.value < 1
    assert share.number_format == "0.00000"


def test_a_changed_mark_is_read_under_the_header_that_the_first_workbooks_had():
    files = sat(tank_key())[1]
    marked, _ = sat(tank_key(), edited(files, E1="(c) share", E3=1))
    assert marked.scripts["s02@example.org"].entry.parts == {"share": 1}


def test_a_diagnosis_may_quote_a_students_number_but_only_a_given_one():
    def quoting(blank):
        area = replace(TANK.parts["area"], mistakes={f"Square {blank}.": lambda width: width})
        return replace(TANK, parts={**TANK.parts, "area": area})

    key, student = tank_key(), "s01@example.org"
    width = key.students[student].given["width"]
    files = [("a", hand_in(key, student, answers={"area": width}))]
    pages = marked_files(mark(key, files, task=quoting("[[width]]")))
    assert f"Square <b>{width}</b>." in pages[f"feedback/{student}.html"].decode()
    assert "Square …." in pages["summary.html"].decode()
    with pytest.raises(InputError, match="nothing to put in"):
        quoting("[[side]]")


def test_a_damaged_file_is_traced_to_its_student():
    key = tank_key(CANVAS)
    files = [
        ("cut.json", hand_in(key, "s01")[:-9]),
        ("student02_102_7_a.pdf", b"%PDF"),
        ("x", b"?"),
    ]
    ends = [problem.split(". ")[-1] for problem in mark(key, files, task=TANK).problems]
    assert ends == ["It seems to be from s01.", "It seems to be from s02.", "x is not a hand-in."]


def test_what_the_teacher_enters_reaches_the_gradebook_and_survives_another_marking():
    key = tank_key(CANVAS)
    marked, files = sat(key, edited(sat(key)[1], I2="2,5", E3=1, K3="I read <that>."))
    assert marked.problems == ["These written answers have no mark yet, and count as 0: s02."]
    assert [row[-1] for row in rows(files)[1:]] == ["8", "7.5", "3"]
    assert "7.5 of 8" in files["feedback/s01.html"].decode()
    assert "I read &lt;that&gt;." in files["feedback/s02.html"].decode()
    assert sat(key, files["marks.xlsx"])[1] == files
    changed, _ = sat(key, files["marks.xlsx"], written="Something new.")
    assert changed.scripts["s01"].flags == [
        "Your entries were made for another hand-in than this one."
    ]


def test_entries_that_cannot_be_used_are_named():
    key = tank_key(CANVAS)
    files = sat(key)[1]
    assert "s03 has your entries" in sat(key, edited(files, I4=2))[0].problems[0]
    for content, message in [
        (edited(files, I2=30), "s01, Written mark: '30' is not a mark from 0 to 3"),
        (edited(files, A3="s01"), "two rows for s01"),
        (edited(files, I1="Essay"), "has lost one of the columns"),
        (edited(files, M2="1 - - tank-0"), "another assignment"),
        (edited(files, M2="2 and more"), "later release"),
        (b"PK", "damaged"),
    ]:
        with pytest.raises(InputError, match=message):
            sat(key, content)


def test_feedback_explains_and_the_summary_counts():
    marked, files = sat(tank_key(CANVAS))
    page, width = files["feedback/s02.html"].decode(), marked.key.students["s02"].given["width"]
    for words in ("2 of 5", "That is one side", "What you had for (a)", "Not read", "<math"):
        assert words in page
    assert f"= {width**2:.4g}" in page
    assert "s01" not in page
    assert not any(b"<script" in content for name, content in files.items() if "html" in name)
    assert "$x$ [[width]]" in page
    assert marked.parts_table().values.tolist()[1] == ["(b)", 1, 1, 0, 0, 0]
    assert marked.mistakes_table().values.tolist() == [[1, "(a)", "That is one side, $w^{1}$."]]
    assert "the mean is 3.5" in files["summary.html"].decode()
    assert "<b>(b)</b> Its volume?" in files["summary.html"].decode()


def test_a_feedback_page_has_a_safe_name_of_its_own():
    assert file_stem("s01@example.org") == "s01@example.org"
    ids = ["../x", "a/b", "a\\b", "a_b", "A_b", "con", "nul.x", "é", "è", "x" * 300, "x" * 301]
    stems = [file_stem(each) for each in ids]
    assert len(set(stems)) == len(ids)
    assert all(stem.isascii() and len(stem) < 99 and not set(stem) & set("/\\.") for stem in stems)
    assert "con" not in stems
