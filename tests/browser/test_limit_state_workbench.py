"""A problem typed into the limit-state workbench, saved, and opened again."""

from grids import cell
from playwright.sync_api import expect
from servers import open_lesson, saved, upload

expect.set_options(timeout=60_000)
PIPE = [
    ("fy", "Lognormal", "300", "24"),
    ("p", "Gumbel", "2.0", "0.4"),
    ("t", "Normal", "5", "0.5"),
]


def test_the_bursting_pipe_is_typed_in_saved_and_opened_again(page, server, write):
    open_lesson(page, server, "workbenches/limit-state")
    headline, examples = page.locator(".bl-headline"), page.get_by_label("Worked example")
    examples.select_option(label="Strength less load, R − S")
    expect(headline).to_contain_text("β = 2.000")

    page.get_by_label("Limit state g").fill("fy − p×600/(2t)")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("To multiply, write 2*t")
    page.get_by_label("Limit state g").fill("fy - p*600/(2*t)")
    page.get_by_role("group", name="Variables").get_by_role("button", name="Clear").click()
    for row, typed in enumerate(PIPE, start=1):
        for column, text in zip(
            ("Name", "Distribution", "Mean or value", "SD"), typed, strict=True
        ):
            cell(page, "Variables", row, column).fill(text)
    page.keyboard.press("Enter")
    expect(headline).to_contain_text("β = 3.522")
    expect(page.locator(".bl-maths mfrac")).to_have_text("p×6002·t")

    file = write("pipe.json", saved(page, "Save the problem"))
    examples.select_option(label="The hand method cycles: a cubic")
    expect(page.get_by_text("Plain HL-RF cycles")).to_be_visible()
    upload(page, "Open a problem", file)
    expect(headline).to_contain_text("β = 3.522")
    expect(cell(page, "Variables", 2, "Mean or value")).to_have_value("2.0")
