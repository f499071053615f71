"""One reader opens each lesson and moves a slider in each panel, today and in release c412b87.

    python benchmarks/pages.py [--cold] [LESSON NUMBERS]

Each lesson is opened in a new browser profile, and timed inside the page. With `--cold`, today's
server is started anew for each lesson, with an empty cache, and is given no time to get ready.
"""

import contextlib
import sys
from statistics import median

from side_by_side import NAMES, RELEASE, launch_chromium, serving, unfold, verdict

MOVES = 5
PANELS = ".bl-explore:has(.bl-controls > .widget-slider, .bl-stack > .widget-slider):has(img)"
# The first slider is sent to its end as soon as it is there.
STOPWATCH = """{
    const soon = (find) => new Promise((resolve) => {
        const look = () => { const found = find(); found ? resolve(found) : setTimeout(look, 10); };
        look();
    });
    const painted = async (image) => {
        await image.decode().catch(() => {});
        await new Promise(requestAnimationFrame);
        return performance.now() / 1000;
    };
    window.firstPicture = soon(() => document.querySelector(".bl-explore img")).then(painted);
    window.firstAnswer = (async () => {
        const panel = await soon(() => document.querySelector(PANELS));
        const cell = panel.closest(".bl-output"), before = panel.querySelector("img").src;
        const slider = await soon(() => cell.querySelector(".noUi-handle, [type=range]"));
        slider.value = slider.max;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        slider.dispatchEvent(new KeyboardEvent("keydown", {key: "End"}));
        await soon(() => (cell.querySelector("img")?.src ?? before) !== before);
        return painted(cell.querySelector("img"));
    })();
    Promise.all([firstPicture, firstAnswer]).then((both) => (window.times = both));
}""".replace("PANELS", repr(PANELS))
# From the key press until the new image is decoded. None if the step leaves the picture as it was.
MOVE = """async (panel, key) => {
    const shown = () => [...panel.querySelectorAll("img")].map((image) => image.src).join();
    const before = shown(), start = performance.now();
    const changed = new Promise((done) => {
        const observer = new MutationObserver(() => shown() !== before && done(true));
        observer.observe(panel.querySelector(".bl-view"), {childList: true, subtree: true});
        setTimeout(() => done(false), 3000);
        panel.stopWatching = () => observer.disconnect();
    });
    const handle = panel.querySelector(".noUi-handle:not(.bl-run *)");
    handle.dispatchEvent(new KeyboardEvent("keydown", {key}));
    const moved = await changed;
    panel.stopWatching();
    await Promise.all([...panel.querySelectorAll("img")].map((image) => image.decode()));
    return moved ? performance.now() - start : null;
}"""
AWAY_FROM_ITS_END = """(panel) => {
    const {ariaValueMin: low, ariaValueNow: now, ariaValueMax: high} =
        panel.querySelector(".noUi-handle:not(.bl-run *)");
    return now - low > high - now ? "Left" : "Right";
}"""


def visit(browser, server, name):
    """Seconds to the first picture and to the first answer, and each panel's milliseconds."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.add_init_script(STOPWATCH)
        page.goto(f"{server.url}/voila/render/{name}.ipynb", wait_until="commit")
        picture, answer = page.wait_for_function("window.times", polling=500).json_value()
        page.wait_for_selector("#bl-loading", state="detached")
        unfold(page)
        page.wait_for_timeout(1000)
        panels = []
        for panel in page.locator(PANELS).all():
            panel.scroll_into_view_if_needed()
            panel.locator(".bl-controls").dispatch_event("pointerdown")  # lifts any cover
            key, times = panel.evaluate(AWAY_FROM_ITS_END), []
            for _ in range(MOVES):
                page.wait_for_timeout(120)
                times.append(panel.evaluate(MOVE, key))
                if times[-1] is None:
                    break
            panels += [median(filter(None, times))] if times[0] else []
        page.goto("about:blank")
    return picture, answer, panels


def main(*arguments):
    cold = "--cold" in arguments
    names = [NAMES[int(word) - 1] for word in arguments if word.isdigit()] or NAMES
    found = {RELEASE: [], "today": []}
    with contextlib.ExitStack() as stack:
        browser = stack.enter_context(launch_chromium())
        servers = {v: stack.enter_context(serving(v)) for v in ([RELEASE] if cold else found)}
        for name in names:
            for version, visits in found.items():
                with contextlib.ExitStack() as own:
                    server = servers.get(version) or own.enter_context(serving("", rested=False))
                    visits.append(visit(browser, server, name))
                picture, answer, panels = visits[-1]
                moves = " ".join(f"{each:.0f}" for each in panels)
                print(f"{name[:2]} {version:8}{picture:6.2f} s{answer:6.2f} s   {moves} ms")
    pictures, answers = ([median(v[i] for v in found[each]) for each in found] for i in (0, 1))
    moves = [median(ms for *_, panels in found[each] for ms in panels) for each in found]
    met = [
        verdict("First picture", *pictures, 0.2),
        verdict("First answer to a slider", *answers, 0.5),
        verdict("Slider to picture", *moves, 0.5, "ms"),
    ]
    sys.exit(0 if cold or all(met) else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
