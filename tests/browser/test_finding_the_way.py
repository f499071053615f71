"""Contents, addresses, folds and paper."""

import re

from playwright.sync_api import expect
from servers import open_lesson, open_without_voila, unfold, wait_until

expect.set_options(timeout=60_000)
FIRST = "01-survival-functions"


def top_of(page, heading):
    return page.get_by_role("heading", name=heading).bounding_box()["y"]


def test_contents_stand_beside_the_lesson_and_follow_the_reader(page, server):
    open_lesson(page, server, FIRST)
    contents = page.get_by_role("navigation", name="Contents")
    current = contents.locator("[aria-current]")
    headings = page.locator("main h2").all_inner_texts()
    expect(contents.get_by_role("listitem")).to_have_text(["Start", *headings])
    expect(current).to_have_text("Start")
    box = contents.bounding_box()
    assert box["x"] + box["width"] <= page.locator(".bl-explore").first.bounding_box()["x"]

    contents.get_by_role("link", name=headings[2]).press("Enter")
    expect(current).to_have_text(headings[2])
    assert page.url.endswith("#step-3")
    assert 41 < top_of(page, headings[2]) < 80
    page.keyboard.press("Tab")  # goes on from the step, and not from the list
    assert page.evaluate("document.activeElement.matches('.bl-code')")
    page.keyboard.press("Control+End")
    expect(current).to_have_text("What to remember")
    wait_until(lambda: page.evaluate("location.hash") == "")
    for go, expected in ((page.go_back, "Start"), (page.go_forward, "What to remember")):
        go()
        expect(current).to_have_text(expected)


def test_an_address_holds_while_the_page_settles_and_contents_fold_on_a_phone(page, server):
    page.set_viewport_size({"width": 390, "height": 800})
    contents = page.get_by_role("navigation", name="Contents")
    page.goto(f"{server.url}/voila/render/{FIRST}.ipynb#exercises")
    page.wait_for_selector("#bl-loading", state="detached")
    expect(page.locator(".bl-explore img").last).to_have_attribute("width", "630")
    wait_until(lambda: 74 < top_of(page, "Exercises") < 110, seconds=5)
    expect(contents.get_by_role("link")).to_have_count(0)
    contents.get_by_text("Contents Exercises").click()
    contents.get_by_role("link", name="1. How many").click()
    expect(contents.get_by_role("link")).to_have_count(0)
    assert 74 < top_of(page, "1. How many") < 110

    page.goto(f"{server.url}/voila/render/{FIRST}.ipynb#What-to-remember")  # JupyterLab's form
    expect(contents.locator("summary")).to_have_text("Contents What to remember")


def test_a_fold_opens_by_keyboard_before_the_kernel_and_ends_at_the_next_step(page, server):
    go_on = open_without_voila(page, server, "08-monte-carlo")
    fold = page.get_by_role("button", name="Going deeper: all sixty")
    inside = page.get_by_text("A star marks"), page.get_by_text("0.6424 (0.4354)")
    for part in inside:
        expect(part).to_be_hidden()
    expect(page.get_by_role("heading", name="4. Every node")).to_be_visible()
    fold.press("Enter")
    go_on()
    expect(fold).to_have_attribute("aria-expanded", "true")
    for part in inside:
        expect(part).to_be_visible()
    expect(page.get_by_text("one water level has to serve")).to_be_hidden()  # another fold's
    fold.press("Space")
    for part in inside:
        expect(part).to_be_hidden()


def test_on_paper_pictures_stand_as_they_were_left_and_nothing_is_cut_off(page, server):
    open_lesson(page, server, "07-hardy-cross")
    unfold(page)
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text("as iteration 2 begins")).to_be_visible()
    page.set_viewport_size({"width": 700, "height": 1000})  # A4, within its margins
    page.emulate_media(media="print")
    expect(page.get_by_text("as iteration 2 begins")).to_be_visible()
    controls = "button:not(.bl-deeper *):visible, nav:visible, .bl-save:visible"
    expect(page.locator(controls)).to_have_count(0)
    faults = page.evaluate("""[...document.querySelectorAll("main *")].filter(e =>
        getComputedStyle(e).filter.includes("blur") ||
        e.matches("pre, table, img") && e.getBoundingClientRect().right > 700 ||
        e.matches(".bl-code, .bl-table, .bl-sheet-cells") &&
            (e.scrollWidth > e.clientWidth + 2 || e.scrollHeight > e.clientHeight + 2)
    ).map(e => e.outerHTML.slice(0, 200))""")
    assert faults == []
    printed = page.pdf(format="A4")
    assert len(re.findall(rb"/Subtype /Image", printed)) >= page.locator("main img").count()
