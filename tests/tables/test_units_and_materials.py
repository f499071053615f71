"""No unit is assumed, and no material is renamed, in silence."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from exports import case, records, town

from breaklab.breaks import backtest, fit, forecast
from breaklab.cli import main
from breaklab.renewal import appraise, close_each_pipe
from breaklab.tables import fit_warnings, plan_sheets, read_records, sample_network
from breaklab.tables._reading.samples import TWO_BANKS, sample_paths

FEET = "The lengths may be in feet"


@pytest.fixture
def printed(capsys):
    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return " ".join(capsys.readouterr().out.split())

    return run


def test_in_feet_the_network_is_poor(printed):
    for unit, rate in (("m", 16.7), ("ft", 54.7)):
        text = printed("fit", *case("feet", "breaks"), "--length-unit", unit, "--json")
        rates = json.loads(text)["groups"]["all"]["breaks_per_100_km_year"]
        assert rates == pytest.approx(rate, abs=0.05)
        assert FEET not in text
    assert "were poor, at 54.7" in printed("forecast", *case("feet", "breaks"), "--length-unit=ft")


@pytest.mark.parametrize("command", ["fit", "backtest", "forecast"])
def test_the_warning_is_in_every_output_of_a_command(command, printed, tmp_path):
    arguments = [command, *case("feet", "breaks"), "--out"]
    assert printed(*arguments, tmp_path / "o.csv").count(f"Warning: {FEET}") == 1
    assert FEET in pd.read_csv(tmp_path / "o.csv").warnings[0]
    result = json.loads(printed(*arguments, tmp_path / "o.xlsx", "--json"))
    assert result["warnings"][0].startswith(FEET)
    assert any("read as metres" in note for note in result["notes"])
    settings = pd.read_excel(tmp_path / "o.xlsx", "settings", index_col="setting").value
    assert FEET in settings["Warning"].iloc[0]


def test_the_warning_heads_the_report(printed, tmp_path):
    printed("forecast", *case("feet", "breaks"), "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.count(FEET) == 1
    assert page.index(FEET) < page.index("class is")


def test_the_warning_follows_the_records_through_the_library():
    pipes, breaks = (pd.read_csv(path) for path in sample_paths(TWO_BANKS))
    pipes = pipes.rename(columns={"length_m": "length"}).assign(dia=pipes.diameter_mm // 25)
    read = records(pipes.drop(columns="diameter_mm"), breaks)
    part = read.groups("material")["cast iron"]
    town = appraise(read, close_each_pipe(sample_network()))
    for result in (read, part, read.before(2010), forecast(part), backtest(read), town):
        assert sum(warning.startswith(FEET) for warning in result.warnings) == 1
    assert FEET in fit_warnings({"iron": (part, fit(part.histories, intervals=False))})[0]
    assert FEET in read._repr_html_()
    assert FEET in plan_sheets(town, [], 0)["pipes"].warnings[0]


def measured(length="length", in_breaks=None, options=None, **columns):
    pipes, breaks = town()
    columns = {name: np.resize(values, len(pipes)) for name, values in columns.items()}
    pipes = pipes.assign(**{length: 100}, **columns)
    return records(pipes, breaks.assign(**in_breaks or {}), **options or {})


@pytest.mark.parametrize(
    "signs",
    [
        {"diameter": [6, 8, 12, 0]},
        {"diameter": [10, 20]},
        {"diameter": ['6"', "8 in"]},
        {"DIAM_INCHE": [6]},
        {"Diamètre (po)": [6]},
        {"size": [60], "options": {"diameter_unit": "in"}},
        {"size": [6, 8], "options": {"columns": {"diameter": None}}},
        {"size": [6, 8], "nominal_diameter": [8, 6]},
        {"depth_ft": [5]},
        {"in_breaks": {"pipe_size": 6}},
        {"length": "LENGTH_IN_", "diameter": [6]},
    ],
    ids=str,
)
def test_metres_assumed_beside_inches(signs):
    result = measured(**signs)
    assert set(result.pipes.length) == {100}
    assert result.warnings[-1].startswith(FEET)


@pytest.mark.parametrize(
    ("columns", "metres", "millimetres", "assumed"),
    [
        ({"diameter": [150]}, 100, 150, ["millimetres", "metres"]),
        ({"length": "length_m", "diameter_mm": [150]}, 100, 150, []),
        ({"length": "length_m", "DIAMETER_M": [150]}, 100, 150, ["millimetres"]),
        ({"length": "length_m", "diameter_m": [0.15]}, 100, 150, []),
        ({"length": "length_ft", "diameter": [6]}, 30.48, 152.4, ["inches"]),
        ({"length": "LENGTH_MET", "diameter": ["6 in"]}, 100, 152.4, []),
        ({"length": "length_m", "size": [6], "options": {"diameter_unit": "mm"}}, 100, 6, []),
    ],
    ids=str,
)
def test_each_assumed_unit_is_stated(columns, metres, millimetres, assumed):
    result = measured(**columns)
    assert list(result.pipes.iloc[0][["length", "diameter"]]) == pytest.approx(
        [metres, millimetres]
    )
    said = [note.split("read as ")[1].split(".")[0] for note in result.notes if "no unit" in note]
    assert (said, result.warnings) == (assumed, ())


def test_three_names_for_one_material(printed):
    files = case("synonyms", "breaks")
    assert "'CAST IRON', 'C.I.' as 'CI'" in read_records(*files).notes[0]
    for by in ("material", "MATERIAL"):
        assert list(json.loads(printed("fit", *files, "--by", by, "--json"))["groups"]) == ["CI"]
    apart = json.loads(printed("fit", *files, "--keep-materials-apart", "--json"))
    assert list(apart["materials"]) == ["CI", "CAST IRON", "C.I."]
    assert not any("merged" in note for note in apart["notes"])


MATERIALS = [
    ["CI", "Cast-Iron", "c.i", "Fonte grise", "GREY IRON", "cast_iron", "Cast Iron Pipe"],
    ["DI", "D.I.P.", "Ductile", "fonte ductile", "DUCTILE IRON"],
    ["Spun cast iron", "CI (spun)"],
    ["Pit cast iron", "C.I., pit"],
    ["Lined CI", "cast iron lined"],
    ["Unlined CI"],
    ["PVC", "P.V.C.", "Polyvinyl Chloride"],
    ["PVCO", "PVC-O"],
    ["HDPE", "PEHD", "Polyéthylène haute densité"],
    ["PE", "Polyethylene"],
    ["PE100", "PE 100"],
    ["AC", "Amiante-ciment", "Asbestos Cement"],
    ["STL", "Steel", "Acier"],
    ["Béton", "CONC", "concrete"],
    *([name] for name in ("Fonte", "Iron", "CIP", "CP", "ST", "PE80", "CI?", "CI/DI", "PCCP")),
    *([name] for name in ("HDPE in CI", "CI in HDPE", "1.2", "12", "1-2", "Cast Iron Spun Cast")),
]


def test_only_names_for_the_same_material_are_merged():
    pipes, breaks = town()
    kind = {name: number for number, names in enumerate(MATERIALS) for name in names}
    pipes["material"] = np.resize(list(kind), len(pipes))
    read = dict(zip(pipes.material, records(pipes, breaks).pipes.material, strict=True))
    for one, other in itertools.combinations(kind, 2):
        assert (read[one] == read[other]) == (kind[one] == kind[other]), (one, other)


@pytest.mark.parametrize("size", ["8 in.", "8-inch", "8''", "8”", "8″", "8 IN"])
def test_footage_is_in_feet_and_inches_have_many_spellings(size):
    pipes, breaks = town()
    result = records(pipes.assign(Footage=100, Size=size), breaks)
    assert tuple(result.pipes[["length", "diameter"]].iloc[0]) == pytest.approx((30.48, 203.2))
