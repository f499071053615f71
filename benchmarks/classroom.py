"""A class on one machine: browser sessions open lessons and move sliders, on loopback.

    python benchmarks/classroom.py [STUDENTS] [SECONDS OVER WHICH THEY ARRIVE]

The browsers run on the same machine as the server, and take their share of its processors. So the
same class first arrives with no browsers, to show how long the server alone keeps them waiting.
"""

import asyncio
import contextlib
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import requests
from playwright.async_api import async_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from lessons import NAMES
from servers import started, wait_until

MOVES, THINKING = 6, 10  # each student moves a slider about every ten seconds
GREETING = ("The course is at", "It has room for")  # anything else in the log is an error
CHANGED = "([panel, old]) => panel.querySelector('img')?.src !== old"
# Timed inside the page: on a busy machine, Playwright hears of it much later.
STOPWATCH = """window.firstPicture = new Promise((resolve) => {
    new MutationObserver((_, observer) => {
        if (!document.querySelector(".bl-explore img")) return;
        observer.disconnect();
        resolve(performance.now() / 1000);
    }).observe(document, {childList: true, subtree: true});
})"""
REFUSED = """performance.getEntriesByType("resource")
    .filter((r) => r.responseStatus >= 400).map((r) => `${r.responseStatus} ${r.name}`)"""


def megabytes(server):
    """Counting shared pages once (Linux only), and once for each process."""
    main, shared_once, resident = psutil.Process(server.process.pid), 0, []
    for process in [main, *main.children(recursive=True)]:
        with contextlib.suppress(psutil.Error):
            memory = process.memory_full_info()
            shared_once += getattr(memory, "pss", memory.rss) / 1e6
            resident.append(memory.rss / 1e6)
    return shared_once, resident


def processor_seconds(processes):
    total = 0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def effort(server):
    """Processor seconds so far: the server with its kernels, and the browsers with their driver."""
    serving = processor_seconds([psutil.Process(server.process.pid), *server.kernels()])
    everything = processor_seconds(psutil.Process().children(recursive=True))
    return np.array([serving, everything - serving])


def addresses(server, students):
    return [f"{server.url}/voila/render/{NAMES[i % len(NAMES)]}.ipynb" for i in range(students)]


def without_browsers(students, waits):
    """Seconds until each student's lesson has been run and sent."""

    def fetch(url, wait):
        time.sleep(wait)
        start = time.monotonic()
        assert "What to remember" in requests.get(url, timeout=900).text
        return time.monotonic() - start

    with (
        started("serve", "--max-sessions", str(students)) as server,
        ThreadPoolExecutor(students) as crowd,
    ):
        return list(crowd.map(fetch, addresses(server, students), waits))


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
    seconds = await page.evaluate("firstPicture")
    await page.wait_for_selector("#bl-loading", state="detached")
    return seconds


async def work(page, rng, errors):
    panel = page.locator(".bl-explore:has(.noUi-handle):not(:has(.bl-run))").first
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


async def main(students=30, arrival=60):
    errors, rng = [], np.random.default_rng(0)
    waits = np.linspace(0, arrival, students)
    print(f"{students} students arriving over {arrival} s, on {psutil.cpu_count()} cores")
    sent = await asyncio.to_thread(without_browsers, students, waits)
    print(f"Lesson sent, with no browsers: {spread(sent)}")
    with started("serve", "--max-sessions", str(students)) as server:
        async with async_playwright() as playwright:
            urls = addresses(server, students)
            pages = [await seat(playwright, errors) for _ in urls]
            first = await seat(playwright, errors)
            alone = await arrive(first, urls[0], 0)
            await first.goto(server.url)
            await asyncio.to_thread(wait_until, lambda: not server.kernels())
            empty, before = megabytes(server)[0], effort(server)
            opening = await asyncio.gather(*map(arrive, pages, urls, waits))
            serving, browsing = (effort(server) - before) / students
            print(f"First picture: {spread(opening)}; lesson 1 alone {alone:.1f} s")
            print("  in order of arrival:", *(f"{seconds:.0f}" for seconds in opening))
            print(
                f"  processor seconds each: {serving:.1f} to serve, {browsing:.1f} in the browser"
            )
            delays = await asyncio.gather(*(work(page, rng, errors) for page in pages))
            print(f"Slider to picture: {spread(np.concatenate(delays))}")
            full, resident = megabytes(server)
            await asyncio.gather(*(page.goto(server.url) for page in pages))
            await asyncio.to_thread(wait_until, lambda: not server.kernels(), 120)
            after = megabytes(server)[0]
        errors += [line for line in server.log.splitlines() if not line.startswith(GREETING)]
    print(f"Memory per student: {(full - empty) / students:.0f} MB (target 250)")
    mean, most = np.mean(resident[1:]), max(resident[1:])
    print(f"  counting shared pages for each: mean {mean:.0f} MB, most {most:.0f} MB")
    print(f"Server: {empty:.0f} MB before, {full:.0f} MB with the class, {after:.0f} MB after")
    print(f"Errors: {len(errors)} (target 0)", *set(errors), sep="\n  ")


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
