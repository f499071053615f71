"""Typing into a grid, in a card or on a page."""

from lessons import parts

from breaklab.ui._kit.grid import GridWidget

PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = { clipboardData, bubbles: true, cancelable: true };
    field.dispatchEvent(new ClipboardEvent("paste", options));
}"""


def grid_in(card, label):
    """Its `marks` are the [row, column, cause] of the cells that panels have objected to."""
    (grid,) = (each for each in parts(card, GridWidget) if each.description == label)
    return grid


def cell(page, label, row, column):
    """A cell's box on a page. Rows count from 1, and `column` is the heading."""
    return page.get_by_label(f"{label}, row {row}, {column}", exact=True)


def paste(box, text):
    box.focus()
    box.evaluate(PASTE, text)


def fill_grid(where, label, rows):
    """Replace all that is in the grid of this label, in a card or on a browser's page.

    `rows` fill the columns on show: lists of cells, or lines with commas. Give no header.
    """
    if isinstance(rows, str):
        rows = [line.split(",") for line in rows.splitlines()]
    lines = ["".join(f"{str(each).strip()}\t" for each in row) for row in rows]
    if hasattr(where, "_card"):
        grid = grid_in(where, label)
        grid.value = "\n".join(["".join(f"{each['name']}\t" for each in grid.columns), *lines])
    else:
        grid = where.get_by_role("group", name=label, exact=True)
        grid.get_by_role("button", name="Clear").click()
        paste(grid.locator("input").first, "\n".join(lines))
