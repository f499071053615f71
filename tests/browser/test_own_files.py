"""A user's own files in lessons 5, 6 and 13, from the upload to what is saved."""

import io

import pandas as pd
import pytest
from lessons import load
from playwright.sync_api import expect
from servers import open_lesson, saved, upload

from breaklab.breaks import forecast
from breaklab.hydraulics import write_inp
from breaklab.renewal import appraise, close_each_pipe
from breaklab.tables import read_records
from breaklab.tables._reading.samples import sample_paths


def test_from_a_40_mb_upload_to_the_saved_list_and_report(page, server, write, kitchener):
    open_lesson(page, server, "06-your-own-records")
    files = page.locator(".bl-files")
    upload(page, "Upload pipes", write("over.csv", b"x" * (50 * 2**20 + 1)))
    expect(files.get_by_role("alert")).to_contain_text("larger than the limit", timeout=5000)

    wide = pd.read_csv(kitchener[0], dtype=str).assign(REMARKS="no remarks " * 235)
    content = wide.to_csv(index=False).encode()
    assert len(content) > 40 * 2**20
    upload(page, "Upload pipes", write("mains.csv", content))
    upload(page, "Upload breaks", kitchener[1])
    expect(page.locator(".bl-columns")).to_contain_text("15,761 pipes and 1,943 breaks are kept")
    expect(page.get_by_role("link", name="Save the report")).to_have_count(0)  # the sample's

    page.get_by_role("slider", name="Years to hide").press("ArrowRight")
    expect(page.locator(".bl-run", has_text="Years to hide")).to_contain_text("have changed")
    page.get_by_role("button", name="Run the backtest").click()
    expect(page.get_by_text("Hidden years: 2017 to 2022, with 437 breaks")).to_be_visible()
    page.get_by_role("button", name="Forecast", exact=True).click()
    ranked = pd.read_csv(io.BytesIO(saved(page, "Save the ranked list (CSV)")), dtype={"id": str})
    assert list(ranked.id) == list(forecast(read_records(*kitchener)).pipes.id)

    report = saved(page, "Save the report").decode()
    page.goto("about:blank")
    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request))
    page.set_viewport_size({"width": 390, "height": 800})
    page.set_content(report)
    expect(page.get_by_text("held the 437 that were recorded")).to_be_visible()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert requests == []


def test_a_users_own_network_and_records(page, server, write):
    lesson = load("13-renewal-plan")
    open_lesson(page, server, "13-renewal-plan")
    page.get_by_label("Your pipes").fill("11 73;12")
    page.get_by_label("Your pipes").press("Enter")
    water = lesson["TOWN"].pipes.water_saved[["11", "73", "12"]].sum()
    expect(page.get_by_text(f"Your plan saves {water:,.0f} m³")).to_be_visible()

    card = page.locator(".bl-network")
    upload(page, "Upload network", write("bad.inp", "not a network"))
    expect(card.get_by_role("alert")).to_contain_text("bad.inp is not an EPANET input file")
    expect(page.get_by_role("link", name="Save the plan")).to_have_count(0)

    network = lesson["NETWORK"].with_pipes(open={"70": False})
    upload(page, "Upload network", write("mine.inp", write_inp(network)))
    expect(card).to_contain_text("Your network of 95 pipes is in use")
    for label, path in zip(("pipes", "breaks"), sample_paths("Two Banks"), strict=True):
        upload(page, f"Upload {label}", write(f"my-{label}.csv", path.read_bytes()))
        expect(page.locator(".bl-files")).to_contain_text(f"my-{label}.csv: ")
    expect(page.locator(".bl-columns")).to_contain_text("95 pipes and 212 breaks are kept")
    page.get_by_role("button", name="Make the plan").click()
    table = pd.read_csv(io.BytesIO(saved(page, "Save the plan (CSV)")), dtype={"id": str})
    expected = appraise(lesson["RECORDS"], close_each_pipe(network))
    assert list(table.query("renew").id) == expected.plan("best value first", 800_000)
    assert table.unserved_m3.sum() == pytest.approx(expected.pipes.risk.sum())
    assert expected.pipes.risk.sum() != pytest.approx(lesson["TOWN"].pipes.risk.sum())


def test_kitchener_is_measured_in_lesson_5(page, server, kitchener):
    open_lesson(page, server, "05-length-and-clustering")
    page.get_by_role("button", name="measure your own records").click()
    upload(page, "Upload pipes", kitchener[0])
    upload(page, "Upload breaks", kitchener[1])
    expect(page.locator(".bl-columns")).to_contain_text("15,761 pipes and 1,943 breaks are kept")
    page.get_by_role("button", name="Measure", exact=True).click()
    expect(page.get_by_text(f"{100 * 179 / 1856:.1f} % were followed")).to_be_visible()
    expect(page.get_by_role("row", name="all 1,856 179")).to_be_visible()
