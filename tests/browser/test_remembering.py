"""Progress: in the browser, and in the file that a reader saves."""

import json
import random
import zipfile
from pathlib import Path

import pytest
from grids import cell, fill_grid
from playwright.sync_api import expect
from servers import open_lesson, open_without_voila, started, upload, watch

expect.set_options(timeout=60_000)
FIRST, LOOPS = "01-survival-functions", "07-hardy-cross"
SAMPLE = Path(__file__).parents[1] / "released" / "progress-1.json"
SLOT = "breaklab-progress"


def kept(page):
    return page.evaluate("slot => localStorage.getItem(slot)", SLOT)


def answer(page, question, typed):
    card = page.locator(".bl-question", has_text=question)
    card.get_by_label("Your answer").fill(typed)
    card.get_by_role("button", name="Check").click()
    expect(card.get_by_role("status")).to_be_visible()
    return card


def load(page, path):
    page.evaluate("document.getElementById('bl-said').textContent = ''")
    upload(page, "Load a file", path)
    expect(page.get_by_role("status")).to_contain_text(path.name)
    return page.get_by_role("status").inner_text()


def save(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").press("Enter")
    return download.value.path()


def test_work_comes_back_after_a_dead_kernel_and_in_another_browser(browser, page, server):
    faults = watch(page, server)
    open_lesson(page, server, FIRST)
    guess = page.locator(".bl-predict").nth(1)
    guess.get_by_label("The risk is the same").check()
    guess.get_by_role("button").click()
    expect(guess.get_by_role("status")).to_contain_text("Not quite")
    page.get_by_label("It falls").check()
    answer(page, "broken at least once by age 40", "34,9")
    answer(page, "Six pipes", "50")
    assert faults == []
    server.kernels()[0].kill()
    page.get_by_label("Your answer").nth(1).fill("12.5")  # which no kernel ever hears
    place = page.get_by_role("heading", name="Exercises").bounding_box()["y"]

    def is_all_there(tab):
        tab.wait_for_selector("#bl-loading", state="detached")
        questions = tab.locator(".bl-question")
        expect(questions.get_by_role("status")).to_contain_text(
            ["Not quite", "Right", "Not yet", "as reaching 24"]
        )
        expect(tab.get_by_label("It falls")).to_be_checked()
        expect(tab.get_by_label("Your answer").nth(1)).to_have_value("12.5")
        expect(tab.locator(".bl-uncover")).to_have_count(4)
        expect(tab.get_by_text("3 of 12 questions done")).to_be_visible()
        assert tab.get_by_role("heading", name="Exercises").bounding_box()["y"] == pytest.approx(
            place, abs=40
        )

    with page.expect_navigation():
        page.get_by_role("link", name="Reload the page").click()
    is_all_there(page)
    page.get_by_role("link", name="Save or clear my progress").click()
    expect(page.locator("li", has_text="Survival functions")).to_contain_text("3 of 12 questions")
    file = save(page)

    with browser.new_context(viewport=page.viewport_size) as other:
        index = other.new_page()
        index.goto(server.url)
        expect(index.get_by_role("link", name="Begin with lesson 1")).to_be_visible()
        assert "with 1 lesson." in load(index, file)
        lesson = other.new_page()
        lesson.goto(server.url)
        lesson.get_by_role("link", name="Continue with lesson 1: Survival functions").click()
        is_all_there(lesson)

        index.once("dialog", lambda question: question.dismiss())
        index.get_by_role("button", name="Clear").click()
        assert kept(index)
        index.once("dialog", lambda question: question.accept())
        index.get_by_role("button", name="Clear").click()
        expect(index.get_by_role("link", name="Begin with lesson 1")).to_be_visible()
        expect(lesson.get_by_text("0 of 12 questions done")).to_be_visible()
        lesson.wait_for_selector("#bl-loading", state="detached")
        lesson.goto("about:blank")
        assert kept(index) is None
        index.reload()
        expect(index.get_by_role("link", name="Begin with lesson 1")).to_be_visible()


def test_a_verdict_belongs_to_the_answer_that_earned_it(page, server):
    open_lesson(page, server, FIRST)
    for typed, reply, done in (
        ("34.9", "Right", 1),
        ("no idea", "one number", 0),
        ("35", "Right", 1),
    ):
        expect(answer(page, "once by age 40", typed)).to_contain_text(reply)
        expect(page.get_by_text(f"{done} of 12 questions done")).to_be_visible()
    answer(page, "once by age 40", "34.90")  # the same reply as before
    expect(page.get_by_text("1 of 12 questions done")).to_be_visible()
    guess = page.locator(".bl-predict").first
    guess.get_by_label("It falls").check()
    guess.get_by_role("button").click()
    expect(guess).to_contain_text("Not quite")
    guess.get_by_label("It rises").check()
    answers = json.loads(kept(page))["lessons"][FIRST]["answers"].values()
    assert {a["value"]: a.get("verdict") for a in answers} == {"34.90": "right", "It rises": None}


def test_a_typed_table_is_kept_with_the_settings_beside_it_until_reset(page, server):
    open_lesson(page, server, LOOPS)
    first, added = (cell(page, "Your first guess", row, "Pipe") for row in (1, 9))
    page.get_by_label("Iteration, with the loops").select_option("2")
    page.get_by_label("Your ΔQ").fill("0.5")
    added.fill("<img src=x onerror=alert(1)>")
    go_on = open_without_voila(page, server, LOOPS)
    expect(added).to_have_value("<img src=x onerror=alert(1)>")
    go_on()
    expect(page.get_by_label("Iteration, with the loops")).to_have_value("2")
    expect(page.get_by_label("Your ΔQ")).to_have_value("0.5")
    fill_grid(page, "Your first guess", "N6-N3, 9")
    expect(page.locator(".bl-covered > :not([inert]) .bl-error")).to_be_visible()
    page.locator(".bl-panel", has=first).get_by_role("button", name="Reset").click()
    expect(first).to_have_value("R-N1")
    open_lesson(page, server, LOOPS)
    expect(first).to_have_value("R-N1")


def test_an_answer_follows_its_question_through_an_edit(page, own_copy):
    notebook, launcher = own_copy
    with started("serve", launcher=launcher) as server:
        open_lesson(page, server, FIRST)
        expect(page.get_by_text("Lay my sixty pipes")).to_be_visible()
        answer(page, "broken at least once by age 40", "34.9")
        answer(page, "Six pipes", "50")
        page.get_by_label("It falls").check()
        page.get_by_label("The risk is the same").check()

        text = notebook.read_text("utf-8").replace("once by age 40?", "once by age 45?")
        text = text.replace("It rises", "It climbs")
        edited = json.loads(text)
        six = next(i for i, cell in enumerate(edited["cells"]) if "Six pipes" in str(cell))
        edited["cells"].insert(2, edited["cells"].pop(six))
        notebook.write_text(json.dumps(edited))
        open_lesson(page, server, FIRST)
        boxes = page.get_by_label("Your answer").all()
        assert [box.input_value() for box in boxes] == ["50", "", "", "", "", ""]
        expect(page.locator(".bl-question").first).to_contain_text("as reaching 24")
        expect(page.locator("main label:has(:checked)")).to_have_text(["The risk is the same"])
        expect(page.locator(".bl-uncover")).to_have_count(4)


def test_progress_of_format_1_opens_whole(page, own_copy):
    """In notebooks that will never be edited, so that every question is still there."""
    notebook, launcher = own_copy
    with zipfile.ZipFile(SAMPLE.with_name("c412b87-notebooks.zip")) as released:
        released.extractall(notebook.parent)
    with started("serve", launcher=launcher) as server:
        page.goto(server.url)
        assert "with 2 lessons" in load(page, SAMPLE)
        assert json.loads(save(page).read_text()) == json.loads(SAMPLE.read_text())
        page.get_by_role("link", name="Continue with lesson 7").click()
        expect(page.get_by_text("Right: ΔQ = +0.0357")).to_be_visible()
        expect(cell(page, "Your first guess", 8, "Flow (L/s)")).to_have_value("0.6095")
        expect(cell(page, "Your first guess", 2, "Flow (L/s)")).to_have_value("0.8137")
        expect(page.locator("#bl-contents [aria-current]")).to_contain_text("3. Two loops")
        open_lesson(page, server, FIRST)
        expect(page.get_by_label("It stays the same")).to_be_checked()
        expect(page.locator(".bl-question").get_by_role("status")).to_contain_text(["Yes", "Right"])


def damaged_files():
    text = SAMPLE.read_text()
    key = next(iter(json.loads(text)["lessons"][FIRST]["answers"]))

    def changed(*path, to):
        whole = part = json.loads(text)
        for name in path[:-1]:
            part = part[name]
        part[path[-1]] = to
        return json.dumps(whole)

    for foreign in ("", "null", "[]", "id,laid\n1,1950", '{"cells": []}', b"\x89PNG\xff\0"):
        yield foreign, "is not breaklab's saved progress"
    for end in random.Random(0).sample(range(40, len(text) - 2), 3):
        yield text[:end], "is damaged"
    yield changed("version", to=2), "newer breaklab"
    yield changed("version", to="1"), "is damaged"
    yield changed("lessons", to=[]), "is damaged"
    yield changed("lessons", "__proto__", to=json.loads(text)["lessons"][FIRST]), "is damaged"
    yield changed("lessons", "<b>bold</b>", to=None), "<b>bold</b>"
    yield changed("lessons", FIRST, "place", to={"heading": "x", "share": 2}), FIRST
    yield changed("lessons", FIRST, "questions", to=7), FIRST
    yield changed("lessons", FIRST, "answers", key, "value", to={}), FIRST
    yield changed("lessons", FIRST, "answers", key, "at", to="soon"), FIRST
    yield text + " " * 2**22, "over 4 MB"


def test_a_bad_file_is_refused_and_loses_nothing(page, server, write):
    faults = watch(page, server)
    page.goto(server.url)
    load(page, SAMPLE)
    before = kept(page)
    for content, cause in damaged_files():
        said = load(page, write("bad.json", content))
        assert cause in said
        assert "Nothing was changed" in said
        assert kept(page) == before
    assert faults == []


def test_loading_keeps_the_later_of_two_answers_and_all_the_rest(page, server, write):
    other = json.loads(SAMPLE.read_text())
    del other["lessons"][LOOPS]
    answers = other["lessons"][FIRST]["answers"]
    older, newer = list(answers)[:2]
    answers[older] = {"value": "older", "at": "2001-01-01T00:00:00Z"}
    answers[newer] = {"value": "newer", "at": "2101-01-01T00:00:00Z"}
    page.goto(server.url)
    load(page, SAMPLE)
    load(page, write("other.json", json.dumps(other), "utf-8-sig"))
    expected = json.loads(SAMPLE.read_text())
    expected["lessons"][FIRST]["answers"][newer] = answers[newer]
    assert json.loads(kept(page)) == expected


def test_what_a_newer_release_kept_is_left_alone(page, server):
    newer = json.dumps(json.loads(SAMPLE.read_text()) | {"version": 2})
    page.goto(server.url)
    page.evaluate("([slot, text]) => localStorage.setItem(slot, text)", [SLOT, newer])
    open_lesson(page, server, FIRST)
    expect(page.get_by_role("alert")).to_contain_text("saved by a newer breaklab")
    expect(answer(page, "once by age 40", "34.9")).to_contain_text("Right")
    page.goto(server.url)
    assert kept(page) == save(page).read_text() == newer


def test_a_browser_that_keeps_nothing_says_so_and_still_teaches(page, server):
    faults = watch(page, server)
    page.add_init_script("""Object.defineProperty(window, "localStorage",
        {get() { throw new DOMException("denied", "SecurityError"); }})""")
    open_lesson(page, server, FIRST)
    expect(page.get_by_role("alert")).to_contain_text("does not let the course keep")
    expect(answer(page, "once by age 40", "34.9")).to_contain_text("Right")
    expect(page.get_by_text("1 of 12 questions done")).to_be_visible()
    assert faults == []
