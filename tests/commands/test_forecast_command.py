"""`breaklab backtest`, `breaklab forecast`, and the files that they save."""

import json
import re

import openpyxl
import pandas as pd
import pytest

from breaklab.cli import main
from breaklab.tables._reading.samples import UNTIDY, sample_paths

GATINEAU = sample_paths("Gatineau")


@pytest.fixture
def run(capsys):
    def as_json(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return as_json


def test_kitchener_as_it_is(kitchener, run):
    result = run("backtest", *kitchener, "--split", 2017)
    default = result["models"][result["default"]]
    assert (result["from"], result["to"], result["observed"]) == (1997, 2022, 437)
    assert default["top_10_share"] >= 0.45
    assert default["interval_held"] is True
    assert result["models"]["oldest first"]["predicted"] is None
    assert "The rule of thumb did as well as the model" in result["verdict"][1]


def test_later_breaks_do_not_even_move_the_start_of_the_record(run, tmp_path):
    log = pd.read_csv(GATINEAU[1])
    later = log[log.break_date >= "1992"]
    rng = {"random_state": 0, "replace": True}
    flood = later.sample(9000, **rng).assign(pipe_id=log.pipe_id.sample(9000, **rng).to_numpy())
    pd.concat([log[log.break_date < "1992"], flood]).to_csv(tmp_path / "b.csv", index=False)
    one, other = (
        run("backtest", GATINEAU[0], breaks, "--split", 1992)
        for breaks in (GATINEAU[1], tmp_path / "b.csv")
    )
    assert run("fit", GATINEAU[0], tmp_path / "b.csv", "--by", "material")["from"] > 1981
    assert other["observed"] > 10 * one["observed"]
    for name, scores in one["models"].items():
        assert scores["predicted"] == other["models"][name]["predicted"]


def test_the_saved_lists_agree_with_what_is_printed(run, tmp_path):
    options = ["forecast", *sample_paths(UNTIDY), "--years", 4, "--repair-cost", 1000, "--out"]
    result = run(*options, tmp_path / "list.csv", "--dropped", tmp_path / "dropped.csv")
    run(*options, tmp_path / "list.xlsx")
    ranked, book = pd.read_csv(tmp_path / "list.csv"), pd.read_excel(tmp_path / "list.xlsx", None)
    assert list(ranked.id) == list(book["ranked"].id)
    assert len(ranked) == result["pipes"]
    assert ranked.expected_breaks.sum() == pytest.approx(result["expected"])
    assert book["years"].expected_cost.sum() == pytest.approx(1000 * result["expected"])
    assert result["interval"][0] < result["expected"] < result["interval"][1]
    assert [year["year"] for year in result["yearly"]] == [1997, 1998, 1999, 2000]
    assert list(book["coefficients"].value) == pytest.approx(
        [c["value"] for c in result["coefficients"]]
    )
    assert result["formula"] in list(book["summary"].summary)
    assert result["variance"]["chance"] > result["expected"]
    assert result["class"] == "acceptable"
    assert len(pd.read_csv(tmp_path / "dropped.csv")) == sum(result["dropped"].values())


def test_a_users_text_stays_text_and_the_report_stands_alone(run, tmp_path):
    pipes, breaks = (pd.read_csv(path) for path in GATINEAU)
    for table in (pipes, breaks):
        table["pipe_id"] = "=<b>" + table.pipe_id
    pipes["material"] = pipes.material.replace({"PVC": "<script>$x$"})
    files = tmp_path / "p&.csv", tmp_path / "b.csv"
    pipes.to_csv(files[0], index=False)
    breaks.to_csv(files[1], index=False)
    result = run("forecast", *files, "--out", tmp_path / "l.xlsx", "--report", tmp_path / "r.html")
    cell = openpyxl.load_workbook(tmp_path / "l.xlsx")["ranked"]["B2"]
    assert (cell.data_type, cell.value[:8]) == ("s", "=<b>SYN-")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert not re.search(r"<script|<b>|<link|https?:|url\(", page)
    assert re.findall(r'src="(.{10})', page) == ["data:image"] * 2
    for part in ("&lt;script&gt;", "p&amp;.csv", "The fit", "faults", "oldest first"):
        assert part in page
    assert re.search(f"ageing</td><td[^>]*>{result['coefficients'][0]['value']:.3g}</td>", page)
    assert f"expects {result['expected']:,.0f} breaks" in page
    assert result["backtest"]["verdict"][-1] in page


def test_two_bare_files_with_one_year_of_breaks(write, capsys, tmp_path):
    files = write("p.csv", "id,laid\n007,1950\n008,1960\n"), write("b.csv", "pipe,date\n7,2003\n")
    saves = ["--report", tmp_path / "r.html", "--out", tmp_path / "l.csv"]
    assert main(["forecast", *map(str, [*files, *saves])]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for part in ("records are too few", "No backtest was possible", "cannot be classed"):
        assert part in text
    assert not re.search(r"\bnan\b", text)
    assert "has not been checked" in (tmp_path / "r.html").read_text("utf-8")
    assert list(pd.read_csv(tmp_path / "l.csv", dtype=str).id) == ["007", "008"]


def test_groups_and_the_printed_backtest(run, capsys, tmp_path):
    grouped = run("forecast", *GATINEAU, "--by", "MATERIAL")
    assert grouped["model"] == "pooled"
    assert grouped["expected"] != run("forecast", *GATINEAU, "--model", "pooled")["expected"]
    assert main(["backtest", *map(str, GATINEAU), "--out", str(tmp_path / "s.csv")]) == 0
    shares = pd.read_csv(tmp_path / "s.csv", index_col="ranking").top_10_share
    text = capsys.readouterr().out
    assert "Fitted on 1981 to 1992, and tried on 1993 to 1996" in text
    assert re.search(rf"oldest first \(rule of thumb\) +{100 * shares['oldest first']:.1f} %", text)


def test_the_saved_backtest_has_every_models_formula_and_coefficients(run, tmp_path):
    run("backtest", *GATINEAU, "--by", "material", "--out", tmp_path / "s.xlsx")
    book = pd.read_excel(tmp_path / "s.xlsx", None, index_col=0)
    assert list(book["formulas"].index) == ["pooled", "covariates", "frailty", "vintage"]
    assert set(book["coefficients"].index) == set(book["formulas"].index)
    assert {"cast iron", "ductile iron"} <= set(book["coefficients"].term["pooled"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("forecast --years 0", "years must be a whole number"),
        ("forecast --repair-cost -1", "--repair-cost must be"),
        ("forecast --repair-cost nan", "--repair-cost must be"),
        ("forecast --model best", "no model 'best'"),
        ("forecast --model frailty --by material", "Only the pooled model"),
        ("forecast --report r.pdf", "must end in .html"),
        ("forecast --report nowhere/r.html", "cannot be written"),
        (f"forecast --out {GATINEAU[0].name}", "is an input file"),
        ("forecast --split 2020", "from 1982 to 1996"),
        ("backtest --split 1981", "from 1982 to 1996"),
        ("backtest --from 1960 --split 1970", "No break is on record from 1960 to 1969"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message, write, monkeypatch, capsys):
    files = [write(path.name, path.read_bytes()) for path in GATINEAU]
    monkeypatch.chdir(files[0].parent)
    status = main([*arguments.split(), *map(str, files)])
    printed = capsys.readouterr()
    assert (status, printed.out, printed.err.count("\n")) == (2, "", 1)
    assert message in printed.err
