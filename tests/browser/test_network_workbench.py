"""A textbook's problem, pasted into the network workbench."""

from grids import cell, fill_grid
from playwright.sync_api import expect
from servers import open_lesson, saved


def test_the_five_pipes_are_pasted_over_another_example(page, server):
    open_lesson(page, server, "workbenches/network")
    page.get_by_label("Head loss", exact=True).select_option("K for each pipe: h = K Qⁿ")
    page.get_by_label("Units", exact=True).select_option("None")
    expect(cell(page, "Nodes", 1, "Inflow")).to_be_visible()
    fill_grid(page, "Pipes", "AB,A,B,2\nBC,B,C,4\nAD,A,D,3\nDC,D,C,5\nBD,B,D,1")
    fill_grid(page, "Nodes", "A,100\nB,-20\nC,-50\nD,-30")
    page.get_by_label("Your loops").fill("+AB +BD −AD\n+BC −DC −BD")
    page.get_by_label("Your first guess").fill("AB = 60, BD = 10")
    page.keyboard.press("Enter")

    expect(page.get_by_role("row", name="Σ loop 1")).to_contain_text("−5.000")
    expect(page.get_by_role("row", name="Σ loop 2")).to_contain_text("−3.261")
    flows = page.locator("table", has_text="Head loss").locator("td:nth-child(4)")
    expect(flows).to_have_text(["54.908", "26.549", "45.092", "23.451", "8.359"])
    expect(page.get_by_role("button", name="Save for EPANET")).to_be_hidden()
    assert saved(page, "Save the results").startswith(b"PK")
