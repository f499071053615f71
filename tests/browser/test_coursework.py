"""Coursework the whole way: a roster, the paper from disk, three hand-ins, and the marks."""

import csv
import io
import json
import zipfile
from math import exp, log

import openpyxl
from playwright.sync_api import expect
from servers import open_lesson, saved, upload, watch

ROSTER = """\
Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (501)
    Points Possible,,,,,10
"01, Student",101,9001,s01@example.org,Hydraulics,7
"02, Student",102,9002,s02@example.org,Hydraulics,8
"03, Student",103,9003,s03@example.org,Hydraulics,9
"04, Student",104,9004,s04@example.org,Hydraulics,6
"""
ESSAY = "=Replace the <b>repaired</b> pipes."
NO_STORAGE = "Object.defineProperty(window, 'localStorage', { get() { throw new Error(); } })"


def worked(paper, *, slip=False):
    """Lesson 1 from the numbers on the student's screen. The slip leaves the power out of (b)."""
    shown = "all => Object.fromEntries(all.map((b) => [b.dataset.given, Number(b.innerText)]))"
    n = paper.locator("[data-given]").evaluate_all(shown)

    def intact(after):
        return exp(-((n["rate"] * (n["age"] + after)) ** n["shape"]))

    survival = exp(-n["rate"] * n["age"]) if slip else intact(0)
    halfway, chance = (1 - intact(n["years"] * share) / survival for share in (0.5, 1))
    breaks = chance + n["repeat"] * n["years"] / 6 * (4 * halfway + chance)
    repairs = n["repair"] * n["sound"] * breaks
    return [
        f"{log(2) ** (1 / n['shape']) / n['rate']:.1f} years",
        f"{survival:.5f}".replace(".", ","),
        f"{chance:.4e}",
        f"{breaks:.5g}",
        f"{repairs + n['repair'] * n['repaired'] * n['repeat'] * n['years']:,.0f}",
        f"{repairs + n['renewal'] * n['repaired']:.0f}",
    ]


def sign_in(paper, typed):
    paper.get_by_label("Your id").fill(typed)
    paper.get_by_role("button", name="Open my paper").click()


def answer(paper, answers):
    for box, typed in zip(paper.locator(".answer input").all(), answers, strict=True):
        box.fill(typed)
    paper.locator("#written").fill(ESSAY)
    return saved(paper, "Save my hand-in")


def three_students_sit(browser, file):
    with browser.new_context(offline=True) as computer:
        paper, faults = computer.new_page(), []
        paper.on("pageerror", lambda error: faults.append(error))
        paper.on("console", lambda message: faults.append(message.text))  # as the policy would
        paper.on("dialog", lambda dialog: dialog.accept())
        paper.goto(file.as_uri())
        first_box = paper.locator(".answer input").first

        sign_in(paper, "s99@example.org")
        assert "is not on this paper's list" in paper.inner_text("#door-says")
        sign_in(paper, " S01@Example.org ")
        first_box.fill("40 to 50")
        first_box.blur()
        assert "cannot be read as a number" in paper.inner_text("#unread-median")
        answers = worked(paper)
        right = answer(paper, answers)
        paper.reload()
        assert first_box.input_value() == answers[0]

        paper.get_by_role("button", name="Change id").click()
        sign_in(paper, "s02@example.org")
        assert first_box.input_value() == ""
        slipped = answer(paper, worked(paper, slip=True))
        paper.get_by_role("button", name="clear my answers").click()
        assert paper.evaluate("localStorage.length") == 1  # the first student's

        # The second student goes on in a browser that keeps nothing.
        paper.add_init_script(NO_STORAGE)
        paper.reload()
        hand_in = {"name": "mine.json", "mimeType": "application/json", "buffer": slipped}
        upload(paper, "Open a saved hand-in", hand_in)
        paper.locator("#not-kept").wait_for()
        slipped = saved(paper, "Save my hand-in")
        paper.emulate_media(media="print")
        assert ESSAY in paper.inner_text("main")
        paper.emulate_media(media="screen")

        paper.get_by_role("button", name="Change id").click()
        sign_in(paper, "s03@example.org")
        damaged = answer(paper, worked(paper))[:150]
        assert faults == []
    return right, slipped, damaged


def test_from_a_canvas_roster_to_the_gradebook(page, browser, server, write):
    faults = watch(page, server)
    open_lesson(page, server, "workbenches/teacher")
    upload(page, "Upload a roster", write("grades.csv", ROSTER))
    page.get_by_text("Students: 4, ").wait_for()
    page.get_by_role("button", name="Make the paper").click()
    key = write("key.json", saved(page, "Save the key"))
    paper = write("paper.html", saved(page, "Save the paper"))
    assert json.loads(key.read_bytes())["assignment"] not in page.evaluate(
        "JSON.stringify(localStorage)"
    )

    hand_ins = three_students_sit(browser, paper)
    submissions = write("submissions.zip", b"")
    with zipfile.ZipFile(submissions, "w") as archive:
        for n, content in enumerate(hand_ins, start=1):
            archive.writestr(f"student0{n}_10{n}_77{n}_repaving.json", content)

    upload(page, "Upload the key", key)
    page.get_by_text("key.json, ").wait_for()
    upload(page, "Upload the hand-ins", submissions)
    page.get_by_text("submissions.zip, ").wait_for()
    page.get_by_role("button", name="Mark them").click()
    gradebook = list(csv.reader(io.StringIO(saved(page, "gradebook.csv").decode("utf-8-sig"))))
    expect(page.locator(".bl-warning", has_text="student03_103_773_repaving.json")).to_be_visible()
    expect(page.get_by_text("Nothing was marked for")).to_contain_text(
        "s03@example.org, s04@example.org"
    )
    assert gradebook[0][:5] == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    marks = {row[1]: float(row[5]) for row in gradebook[1:] if row[1] and row[5]}
    assert marks == {"101": 10, "102": 9}

    with zipfile.ZipFile(io.BytesIO(saved(page, "feedback.zip"))) as archive:
        first, second = (archive.read(name).decode() for name in sorted(archive.namelist()))
    assert "is missing" in second
    assert "is missing" not in first
    assert "<b>repaired</b>" not in first
    workbook = openpyxl.load_workbook(io.BytesIO(saved(page, "marks.xlsx")))
    essays = [c for sheet in workbook for row in sheet for c in row if c.value == ESSAY]
    assert [cell.data_type for cell in essays] == ["s", "s"]

    loose = [write(f"{n}.json", content) for n, content in enumerate(hand_ins[:2])]
    upload(page, "Upload the hand-ins", loose)
    page.get_by_role("link", name="gradebook.csv").wait_for(state="detached")
    workbook["Marks"].cell(3, essays[0].column + 1, 3.5)
    workbook.save(filled := write("filled.xlsx", b""))
    upload(page, "Upload written marks", filled)
    page.get_by_text("filled.xlsx, ").wait_for()
    page.get_by_role("button", name="Mark them").click()
    assert saved(page, "gradebook.csv").endswith(b"Hydraulics,12.5\r\n")
    expect(page.get_by_text("Students marked: 2 of 4")).to_be_visible()
    assert faults == []
