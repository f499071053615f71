"""A class on one machine, today and in release c412b87: browsers open lessons and move sliders.

    python benchmarks/classroom.py [STUDENTS] [SECONDS OVER WHICH THEY ARRIVE]

The browsers run on the same machine as the server, and take their share of its processors.
"""

import asyncio
import contextlib
import shutil
import sys
import time

import numpy as np
import psutil
from playwright.async_api import async_playwright
from side_by_side import NAMES, RELEASE, family, processor_seconds, serving, verdict, wait_until

MOST_MEGABYTES = 100
MOVES, THINKING = 6, 10  # each student moves a slider about every ten seconds
GREETING = ("The course is at", "It has room for")  # anything else in the log is an error
CHANGED = "([panel, old]) => panel.querySelector('img')?.src !== old"
# Timed inside the page: on a busy machine, Playwright hears of it much later.
STOPWATCH = """{
    const when = (holds) => new Promise((resolve) => {
        new MutationObserver((_, observer) => {
            if (!holds()) return;
            observer.disconnect();
            requestAnimationFrame(() => resolve(performance.now() / 1000));
        }).observe(document, {childList: true, subtree: true});
    });
    const pictured = () => document.querySelector(".bl-explore img");
    const alive = () => pictured() && !document.getElementById("bl-loading");
    window.waits = Promise.all([when(pictured), when(alive)]);
}"""
REFUSED = """performance.getEntriesByType("resource")
    .filter((r) => r.responseStatus >= 400).map((r) => `${r.responseStatus} ${r.name}`)"""


def megabytes(server):
    """Of the server and all its processes, counting shared pages once (on Linux)."""
    total = 0
    for process in family(server):
        with contextlib.suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss) / 1e6
    return total


def effort(server):
    """Processor seconds so far: the server with its kernels, and the browsers with their driver."""
    served = processor_seconds(family(server))
    return np.array([served, processor_seconds(psutil.Process().children(recursive=True)) - served])


async def seat(playwright, errors):
    # A browser each. Linux would give one shared browser no more time than a single kernel, and
    # then no page is drawn until the last lesson has been prepared.
    browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = await browser.new_page()
    page.set_default_timeout(900_000)
    # Full screen hides the tab. Its spinner takes a tenth of a core while a page waits in line.
    devtools = await page.context.new_cdp_session(page)
    window = await devtools.send("Browser.getWindowForTarget")
    bounds = {"windowId": window["windowId"], "bounds": {"windowState": "fullscreen"}}
    await devtools.send("Browser.setWindowBounds", bounds)
    page.on("pageerror", lambda error: errors.append(str(error)))
    await page.add_init_script(STOPWATCH)
    return page


async def arrive(page, url, wait):
    await asyncio.sleep(wait)
    await page.goto(url, wait_until="commit")
    return await page.evaluate("waits")


async def work(page, rng, errors):
    panel = page.locator(".bl-explore:visible:has(.noUi-handle):not(:has(.bl-run))").first
    element, delays = await panel.element_handle(), []
    for move in range(MOVES):
        await asyncio.sleep(rng.uniform(0, 2 * THINKING))
        old = await panel.locator("img").first.get_attribute("src")
        await panel.get_by_role("slider").first.focus()
        start = time.monotonic()
        await page.keyboard.press("Home" if move % 2 else "End")
        await page.wait_for_function(CHANGED, arg=[element, old], polling=20)
        delays.append(time.monotonic() - start)
    errors += await page.locator(".bl-error, .bl-broken, #bl-ended:visible").all_inner_texts()
    errors += await page.evaluate(REFUSED)
    return delays


def spread(seconds):
    middle, high, worst = np.quantile(seconds, [0.5, 0.95, 1])
    return f"median {middle:.2f} s, 95 % within {high:.2f} s, worst {worst:.2f} s"


async def hold_class(server, students, arrival):
    """The median wait for a picture, the megabytes for each student, and any errors."""
    errors, rng = [], np.random.default_rng(0)
    urls = [f"{server.url}/voila/render/{NAMES[i % len(NAMES)]}.ipynb" for i in range(students)]
    async with async_playwright() as playwright:
        pages = [await seat(playwright, errors) for _ in urls]
        empty, before = megabytes(server), effort(server)
        arrivals = map(arrive, pages, urls, np.linspace(0, arrival, students))
        pictured, alive = np.transpose(await asyncio.wait_for(asyncio.gather(*arrivals), 900))
        served, browsed = (effort(server) - before) / students
        print(f"  First picture: {spread(pictured)}")
        print(f"  Every control alive: {spread(alive)}")
        print(f"  Processor seconds each: {served:.1f} to serve, {browsed:.1f} in the browser")
        delays = await asyncio.gather(*(work(page, rng, errors) for page in pages))
        print(f"  Slider to picture: {spread(np.concatenate(delays))}")
        full = megabytes(server)
        await asyncio.gather(*(page.goto(server.url) for page in pages))
        await asyncio.to_thread(wait_until, lambda: not server.kernels(), 120)
    errors += [line for line in server.log.splitlines() if not line.startswith(GREETING)]
    print(
        f"  Server: {empty:.0f} MB before, {full:.0f} with the class, {megabytes(server):.0f} after"
    )
    print(f"  Each student adds {(full - empty) / students:.0f} MB")
    print(f"  Errors: {len(errors)}", *set(errors), sep="\n    ", flush=True)
    return np.median(pictured), full / students, errors


def main(students=30, arrival=60):
    print(f"{students} students arriving over {arrival} s, on {psutil.cpu_count()} cores")
    found = []
    for version in ("today", RELEASE):
        print(version)
        with serving(version, "--max-sessions", str(students)) as server:
            found.append(asyncio.run(hold_class(server, students, arrival)))
    (now, memory, errors), (then, *_) = found
    met = verdict("Median wait for the first picture", then, now, 0.25)
    print(f"All the server's memory, for each student: {memory:.0f} MB (target {MOST_MEGABYTES})")
    sys.exit(0 if met and memory <= MOST_MEGABYTES and not errors else 1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
