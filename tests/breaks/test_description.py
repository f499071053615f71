"""Counts, rates and fits by class, against plain loops and on records that lack things."""

import datetime
import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from exports import days, records, town
from scipy import stats
from towns import frail_town

from breaklab import InputError
from breaklab.breaks import LengthFits, WeibullExponential, describe_records, fit, fit_by_length
from breaklab.tables import description_tables, read_records, sample_town
from breaklab.tables._presenting.saving import file_bytes


def label(size, edges, unit):
    if not size > 0:
        return "unknown"
    below, above = [e for e in edges if e <= size], [e for e in edges if e > size]
    if below and above:
        return f"{below[-1]} to {above[0]} {unit}"
    return f"under {above[0]} {unit}" if above else f"{below[-1]} {unit} and over"


def counted_by_loops(city):
    """Each figure under (table, row, column), one pipe and one break at a time."""
    opens, closes = (datetime.datetime(y, 1, 1) for y in (city.first_year, city.last_year + 1))
    dates, sums = defaultdict(list), Counter()
    for row in city.breaks.itertuples():
        dates[row.pipe].append(row.date)
    for position, pipe in enumerate(city.pipes.itertuples()):
        own, known = sorted(dates[position]), not math.isnan(pipe.length)
        km, years = (
            pipe.length / 1000 if known else 0,
            (closes - max(opens, pipe.laid)).days / 365.25,
        )
        lengths = label(pipe.length, (50, 100, 200, 400), "m"), "all"
        diameters = label(pipe.diameter, (125, 175, 225, 350), "mm"), "all"
        basics = {"pipes": 1, "km": km}
        rates = basics | {"breaks": len(own), "measured": len(own) * known}
        rates |= {"years": years, "km_years": km * years}
        usable = [i for i, day in enumerate(own) if day.year < city.last_year]
        followed = sum(any((d - own[i]).days <= 365 for d in own[i + 1 :]) for i in usable)
        parts = [
            ("laid", [pipe.laid.year], basics),
            ("by_length", lengths, rates),
            ("by_diameter", diameters, rates),
            ("repeats", lengths, {"breaks": len(usable), "followed": followed}),
        ]
        for first in (5, 10, 15):
            if pipe.laid >= opens and years >= first:
                early = sum((day - pipe.laid).days / 365.25 <= first for day in own)
                counts = basics | {"breaks": early, "measured": early * known}
                parts.append(("early", [(first, name) for name in lengths], counts))
        for table, rows, values in parts:
            for row in rows:
                for column, value in values.items():
                    sums[table, row, column] += value
    return sums


RATIOS = {
    "per_100_pipes_year": (100, "breaks", "years"),
    "per_100_km_year": (100, "measured", "km_years"),
    "share": (1, "followed", "breaks"),
    "per_km": (1, "measured", "km"),
}


def assert_agrees_with_loops(city):
    found, sums = describe_records(city), counted_by_loops(city)
    assert all(row in getattr(found, table).index for table, row, _ in sums)
    for table in ("laid", "by_length", "by_diameter", "repeats", "early"):
        for row, values in getattr(found, table).to_dict("index").items():
            for column, value in values.items():
                expected = sums[table, row, column]
                if column in RATIOS:
                    scale, top, bottom = RATIOS[column]
                    expected = (
                        scale * sums[table, row, top] / (sums[table, row, bottom] or math.nan)
                    )
                elif column == "km" and values["pipes"]:
                    expected = expected or math.nan
                assert value == pytest.approx(expected, nan_ok=True), (table, row, column)
    return found


def test_kitchener(kitchener):
    city = read_records(*kitchener)
    found = assert_agrees_with_loops(city)
    assert found.repeats.loc["all", ["followed", "breaks"]].tolist() == [179, 1856]
    assert found.by_length.per_100_km_year["all"] == pytest.approx(city.breaks_per_100_km)


@pytest.mark.parametrize("seed", range(4))
def test_any_town_against_plain_loops(seed):
    rng = np.random.default_rng(seed)
    pipes, log = town(seed, size=200, breaks=150)
    pipes = pipes.assign(
        install_year=days(rng, 1980, 2008, 200),
        length_m=rng.choice([np.nan, 12.5, 50, 99.9, 100, 400, 900], 200),
        diameter_mm=rng.choice([np.nan, 100, 150, 152.4, 300], 200),
    )
    log["break_date"] = days(rng, 1995, 2009, 150)
    found = assert_agrees_with_loops(records(pipes, log, first_year=1995, last_year=2009))
    assert "These classes hold no pipe: 200 to 400 m." in found.notes
    assert any("length is unknown" in note for note in found.notes)
    assert "first 15 years" in found.notes[-1]


def followed(*dates, last_year=2009):
    log = pd.DataFrame({"pipe_id": "P1", "break_date": dates})
    found = describe_records(records(town()[0], log, first_year=2000, last_year=last_year))
    return found.repeats.loc["all", ["followed", "breaks"]].tolist(), found.notes


def test_the_365th_day_counts_and_the_last_year_only_follows():
    assert followed("2001-03-01", "2002-03-01", "2003-03-02")[0] == [1, 3]
    assert followed("2008-12-31", "2009-01-01", "2009-01-02")[0] == [1, 1]
    counts, notes = followed("2000-02-03", "2000-05-06", last_year=2000)
    assert counts == [0, 0]
    assert any("no break has a year after it" in note for note in notes)


def test_bare_years_cannot_show_a_gap_of_days():
    counts, notes = followed("2001", "2002", "2002", "2005")
    assert counts == [0, 0]
    assert any("dated by year alone" in note for note in notes)
    counts, notes = followed("2001-12-30", "2002", "2005-01-14", "2005-03-15")
    assert counts == [1, 2]
    assert any("rests on the 2 breaks" in note for note in notes)


def test_with_no_sizes_the_rest_is_still_counted():
    city = records(*town())
    found = describe_records(city)
    assert list(found.by_length.index) == list(found.by_diameter.index) == ["all"]
    assert found.by_length.loc["all", ["km", "per_100_km_year"]].isna().all()
    assert found.by_length.per_100_pipes_year["all"] == pytest.approx(len(city.breaks) / 30, 1e-3)
    assert found.laid.pipes.sum() == 300
    assert "no lengths" in found.notes[0]
    assert "no diameters" in found.notes[1]
    sheets = description_tables(found)
    assert tuple(sheets["Notes"].Note) == found.notes
    assert file_bytes("measures.xlsx", sheets).startswith(b"PK")
    with pytest.raises(InputError, match="no lengths"):
        fit_by_length(city)


def test_records_with_no_break_or_no_pipe():
    city = replace(frail_town(60, seed=0), warnings=("Check <this>.",))
    for part in (replace(city, breaks=city.breaks[:0]), city.select(np.zeros(60, dtype=bool))):
        found = describe_records(part)
        assert repr(found) == f"Description({len(part.pipes)} pipes, 0 breaks)"
        assert found.repeats.share.isna().all()
        assert "Check &lt;this&gt;." in found._repr_html_()


@pytest.mark.parametrize("edges", [[], [100, 50], [0, 50], [50, 50], [50, np.inf], 50, ["long"]])
def test_bad_edges_are_refused(edges):
    city = frail_town(20, seed=0)
    for function in (describe_records, fit_by_length):
        with pytest.raises(InputError, match="length_edges must"):
            function(city, length_edges=edges)
    with pytest.raises(InputError, match="diameter_edges must"):
        describe_records(city, diameter_edges=edges)


def test_histories_are_not_records():
    with pytest.raises(InputError, match="needs Records"):
        describe_records(frail_town(20, seed=0).histories)


@pytest.mark.parametrize("power", [0.5, 1])
def test_a_known_exponent_is_found(power):
    city, rng = frail_town(3000, seed=0), np.random.default_rng(1)
    lengths = rng.choice([30, 70, 150, 300, 600], 3000)
    logs = []
    for length in np.unique(lengths):
        law = WeibullExponential(0.015 * (length / 150) ** (power / 1.5), 1.5, 0.1)
        pipes = np.flatnonzero(lengths == length)
        log = law.simulate_breaks(city.histories.end_age[pipes], rng)
        logs.append(log.assign(pipe=pipes[log["pipe"]]))
    city = replace(city, pipes=city.pipes.assign(length=lengths), breaks=pd.concat(logs))
    fits = fit_by_length(city)
    assert fits.exponent(20)[0] == pytest.approx(power, abs=0.12)
    alone = [fit(city.histories[lengths == n], intervals=False) for n in np.unique(lengths)]
    line = stats.linregress(np.log(np.unique(lengths)), np.log([f.model.hazard(20) for f in alone]))
    alpha, low, high = fits.exponent(20)
    assert (alpha, alpha - low) == pytest.approx((line.slope, high - alpha))
    assert high - alpha > stats.t.ppf(0.975, 3) * line.stderr - 1e-9
    assert fits.notes == ()


def test_classes_that_line_up_by_luck_still_get_an_honest_interval():
    """Three copies of one class have no scatter. Their error is that of refitting new pipes."""
    city, law = frail_town(500, seed=0), WeibullExponential(0.02, 1.5, 0.1)
    start, end = city.histories.start_age, city.histories.end_age
    city = replace(city, breaks=law.simulate_breaks(end, seed=0))
    copies = dict.fromkeys("abc", (city, fit(city.histories, intervals=False)))
    _, low, high = LengthFits(copies, {"a": 1, "b": np.e, "c": np.e**2}, ()).exponent(40)
    refits = [fit(law.simulate(start, end, seed), intervals=False) for seed in range(60)]
    error = np.std(np.log([each.model.hazard(40) for each in refits])) / np.sqrt(2)
    assert (-low, high) == pytest.approx([1.96 * error] * 2, rel=0.25)


def test_classes_that_are_empty_thin_or_not_identified_say_so():
    city = frail_town(600, seed=0)
    lengths = np.where(np.arange(600) % 2, 150.0, 300.0)
    broke = city.histories.breaks > 0
    lengths[np.flatnonzero(~broke)[:5]], lengths[np.flatnonzero(broke)[0]] = 20, np.nan
    city = replace(city, pipes=city.pipes.assign(length=lengths))
    fits = fit_by_length(city)
    empty, unknown, unfitted, no_exponent = fits.notes
    assert empty == "These classes hold no pipe: 50 to 100 m, 400 m and over."
    assert "unknown for 1 of the pipes" in unknown
    assert "under 50 m: its first-break law is not identified" in unfitted
    assert "these records give 2" in no_exponent
    assert np.isnan(fits.exponent(20)).all()
    sheets = description_tables(describe_records(city), fits)
    assert sheets["Fits by length"].p[0] == "not identified"
    assert sheets["Length exponent"].empty
    assert [sheets["Notes"].Note.tolist().count(note) for note in fits.notes] == [1] * 4
    assert unfitted in fits._repr_html_()
    thin = fit_by_length(frail_town(40, seed=1))
    assert any("of its pipes broke" in note for note in thin.notes)


def test_the_tables_refuse_other_things():
    city = frail_town(20, seed=0)
    for given in ((city,), (describe_records(city), {})):
        with pytest.raises(InputError, match="needs the result of describe_records"):
            description_tables(*given)


def test_the_exponent_carries_warnings_and_marks_ages_not_watched():
    city = replace(sample_town("Gatineau"), warnings=("Check the unit.",))
    young = city.select(city.pipes.laid.dt.year >= 1970)  # under 27 years old
    fits = fit_by_length(young)
    assert fits.notes[0] == "Check the unit."
    notes = description_tables(describe_records(young), fits)["Notes"].Note.tolist()
    assert notes.count("Check the unit.") == 1
    (unwatched,) = (note for note in notes if "is extrapolated" in note)
    assert "age 50" in unwatched
