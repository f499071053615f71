"""Slider to new picture, in Chromium: `explore` against `interactive_output` with pyplot.

Both draw the same figure, at the same size and style, on one served page. Target: 0.7 or less.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import nbformat

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from servers import launch_chromium, open_lesson, started

CELLS = [
    """
import ipywidgets as widgets, matplotlib.pyplot as plt, numpy as np
from breaklab.ui import explore, slider
from breaklab.ui._kit.canvas import DPI
from breaklab.ui._kit.panels import _ONE_PICTURE
from breaklab.ui._kit.style import STYLE

def draw(ax, rate):
    age = np.linspace(0, 100, 201)
    ax.plot(age, np.exp(-((rate * age) ** 1.206)))
    ax.set(xlabel="Age (years)", ylabel="Share of pipes never broken", ylim=(0, 1))

explore(draw, rate=slider("Rate", 0.005, 0.05, step=0.0005), alt="Survival")
""",
    """
def with_pyplot(rate):
    with plt.rc_context(STYLE):
        draw(plt.subplots(figsize=_ONE_PICTURE, dpi=DPI)[1], rate)
        plt.show()

rate = widgets.FloatSlider(min=0.005, max=0.05, value=0.005, step=0.0005)
widgets.VBox([rate, widgets.interactive_output(with_pyplot, {"rate": rate})]).add_class("usual")
""",
]
# From the key press to the new image being decoded.
MOVE = """async panel => {
    const before = panel.querySelector("img").src, start = performance.now();
    const changed = new Promise(done => new MutationObserver((_, observer) => {
        const image = panel.querySelector("img");
        if (image && image.src !== before) { observer.disconnect(); done(image); }
    }).observe(panel, {childList: true, subtree: true, attributes: true}));
    panel.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key: "Right"}));
    await (await changed).decode();
    return performance.now() - start;
}"""
SERVE = """import sys, breaklab.cli, breaklab.server
breaklab.server.NOTEBOOKS = sys.argv[1]
breaklab.cli.main(sys.argv[2:])"""


def main() -> None:
    times: dict[str, list[float]] = {".bl-explore": [], ".usual": []}
    with tempfile.TemporaryDirectory() as folder, launch_chromium() as browser:
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
        nbformat.write(notebook, Path(folder) / "race.ipynb")
        with started("serve", launcher=(sys.executable, "-c", SERVE, folder)) as server:
            page = browser.new_page(viewport={"width": 1200, "height": 1400})
            open_lesson(page, server, "race")
            page.wait_for_selector(".usual img")
            for _ in range(45):
                for panel, samples in times.items():
                    samples.append(page.locator(panel).evaluate(MOVE))
                    page.wait_for_timeout(100)
    ours, usual = (statistics.median(samples[5:]) for samples in times.values())
    print(f"explore {ours:.0f} ms, interactive_output {usual:.0f} ms: ratio {ours / usual:.2f}")
    sys.exit("Missed the target of 0.7." if ours > 0.7 * usual else 0)


if __name__ == "__main__":
    main()
