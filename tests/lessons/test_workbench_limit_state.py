"""The limit-state workbench, against closed forms and OpenTURNS, and on bad input."""

import functools
import html
import io
import re
from pathlib import Path
from unittest import mock

import numpy as np
import openturns as ot
import pandas as pd
import pytest
from grids import fill_grid, grid_in
from lessons import load, page
from scipy import stats

from breaklab import InputError
from breaklab.reliability import estimate_pf, subset_simulation
from breaklab.reliability._design_points import sizing
from breaklab.tables._reading.limit_states import read_limit_state
from breaklab.ui._kit import following, panels
from breaklab.ui._kit.uploads_and_downloads import Uploaded
from breaklab.ui._topics.limit_state.methods import _verdict

SAMPLE = Path(__file__).parents[1] / "released" / "limit-state-1.json"
COLUMNS = ("Name", "Distribution", "Mean", "SD", "CoV", "Unit", "Characteristic")
UNIT = [[name, "Normal", 0, 1] for name in "xyz"]


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(following, "PATIENCE", None)
    loaded = load("workbenches/limit-state")
    quick = functools.partial(subset_simulation, samples=500)  # it has tests of its own
    monkeypatch.setitem(loaded.variables, "subset_simulation", quick)
    return loaded


def words(bench):
    shown = " ".join(page(card) for card in bench.cards[1:])
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", shown)).split())


def show(bench, example="", **typed):
    """Loads a worked example or a problem, and gives the workbook's sheets."""
    entry = bench["entry"]
    entry._load(entry._examples[example] if example else entry._example("Test", typed))
    assert not re.search(r"\b(nan|inf)\b|did not work", words(bench))
    return pd.read_excel(io.BytesIO(bench["analysis"].value.workbook), None, index_col=0)


def test_r_less_s_is_exact_in_every_part(bench):
    sheets = show(bench, "Strength less load, R − S")
    assert list(sheets["Methods"]["β"][:4]) == pytest.approx([2] * 4)
    point = sheets["Design point"]
    assert list(point["α"]) == pytest.approx([-0.6, 0.8])
    factors = [stats.norm(30, 3).ppf(0.05) / 26.4, 26.4 / stats.norm(20, 4).ppf(0.98)]
    assert list(point["Partial factor"]) == pytest.approx(factors)
    assert f"the mean of R is {20 + 3.8 * 5:g} bar" in words(bench)
    assert "The SD of R is held at 3" in words(bench)
    bench["entry"]._later["hold"]._widget.value = "its CoV"
    mean = max(np.roots([1 - 0.38**2, -40, 400 - (3.8 * 4) ** 2]))
    shown = re.search(r"the mean of R is (\S+) bar", words(bench))[1]
    assert float(shown) == pytest.approx(mean, abs=0.005)
    bench["entry"]._later["target"]._widget.value = "10"  # 1 / CoV, which it only approaches
    assert "No value of the mean of R" in words(bench)


def test_the_correlated_example_agrees_with_openturns(bench):
    sheets = show(bench, "Correlated: a thrust block")
    laws = [ot.LogNormalMuSigma(20, 6).getDistribution(), ot.Normal(30, 3), ot.Normal(120, 6)]
    laws.append(ot.GumbelMuSigma(500, 75).getDistribution())
    copula = ot.CorrelationMatrix(4)
    copula[0, 1] = -0.5 * 0.3 / np.sqrt(np.log(1.09))  # Nataf's, for a lognormal and a normal
    joint = ot.JointDistribution(laws, ot.NormalCopula(copula))
    text = "3*c + W*tan(phi*pi_/180) - sqrt(2)*p*pi_*0.35^2/4"
    g = ot.SymbolicFunction(["c", "phi", "W", "p"], [text])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.Less(), 0)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    peer = ot.SORM(solver, event)
    peer.run()
    found, ours, point = peer.getResult(), sheets["Methods"], sheets["Design point"]
    assert ours["β"]["FORM"] == pytest.approx(found.getHasoferReliabilityIndex(), abs=1e-3)
    assert ours["Pf"]["SORM"] == pytest.approx(found.getEventProbabilityBreitung(), rel=0.005)
    design = list(found.getPhysicalSpaceDesignPoint())
    assert list(point["Design value"]) == pytest.approx(design, rel=1e-3)
    assert list(point["Acts as"]) == ["resistance"] * 3 + ["load"]
    assert "no share of the variance" in words(bench)


def test_a_saved_parallel_system_opens_and_agrees_with_quadrature(bench, monkeypatch):
    monkeypatch.setattr(sizing, "_FACTORS", (0.85, 1))  # each value of a system's scan is sampled
    bench["entry"]._open(Uploaded(SAMPLE.name, SAMPLE.read_bytes()))
    first = bench["analysis"].value._first
    margins = stats.multivariate_normal(cov=[[25, 20.5], [20.5, 25]])
    assert first.pf == pytest.approx(margins.cdf([-10, -12]), rel=0.04)
    assert re.search("north 2.000 .* south 2.400 .* The system", words(bench))
    mean = float(re.search(r"β = 3 when the mean of S is (\S+) bar", words(bench))[1])
    assert -stats.norm.ppf(margins.cdf([mean - 30, mean - 32])) == pytest.approx(3, abs=0.04)


def test_it_says_when_form_or_the_hand_method_misleads(bench):
    sheets = show(bench, "FORM misleads: six springs")
    sampled = sheets["Methods"].loc["Importance sampling"]
    assert sampled["Pf low (95 %)"] < stats.gamma(6, scale=2).cdf(2) < sampled["Pf high (95 %)"]
    assert re.search("FORM misleads here.* times too large", words(bench))
    show(bench, formula="0 + min(8 - x^2 - y, 6 - x/5 - y)", variables=UNIT)
    assert "β = 5.883. But do not trust it: the full search finds β = 2.784" in words(bench)
    assert "Left out, since no formula uses it: z" in words(bench)


def test_one_variable_no_failure_and_no_value_each_get_words_and_pictures(bench):
    typed = {"solve_for": "the mean of x", "hold": "its SD", "target": 2}
    show(bench, formula="3 - abs(x)", variables=UNIT[:1], **typed)
    assert re.search(r"Several values .* is −1\..* is 1\.", words(bench))
    show(bench, formula="1 + x^2 + y^2", variables=UNIT[:2])
    assert "never fails" in words(bench)
    sheets = show(bench, formula="sqrt(3 + x) - 1", variables=[["x", "Normal", 0, 1, "", "<i>"]])
    assert sheets["Methods"]["β"]["FORM"] == pytest.approx(2, abs=1e-3)
    assert "Monte Carlo: g is not finite at x" in words(bench)
    assert sum(page(card).count("<img") for card in bench.cards) == 2
    assert not any("<i>" in page(card) for card in bench.cards)


def test_a_level_far_above_its_datum_keeps_the_figures_that_matter(bench):
    rows = [["S", "Normal", 100.04, 0.03, "", "m", "5 %"], ["w", "Normal", 0, 0.04]]
    show(bench, formula="c - S + w", variables=[*rows, ["c", "Constant", 100.19]], solve_for="c")
    said = words(bench)
    assert "c Constant 100.19" in said
    assert f"S (m) load 0.600 0.360 {100.04 + 0.6 * 3 * 0.03:.4f}" in said
    assert "w resistance −0.800" in said
    assert f"when c is {100.04 + 3.8 * 0.05:g}." in said
    assert "its 5 % fractile is on the favourable side" in said


@pytest.mark.parametrize(
    ("form_pf", "failures", "said"),
    [
        (0.0108, 1000, "1 to 15 % higher."),
        (0.5, 0, "FORM misleads here. Sampling puts Pf under 3.69"),
        (0.9, 99_000, "gives Pf = 0.990. By its interval, FORM's answer is 9 to 10 % lower."),
        (0.9999, 99_000, "gives Pf = 0.990.$"),
    ],
)
def test_the_verdict_on_form_claims_what_the_draws_show(form_pf, failures, said):
    sampled = estimate_pf(np.arange(100_000) < failures)
    (verdict,) = _verdict(mock.Mock(pf=form_pf, converged=True), {"Monte Carlo": sampled})
    assert re.search(said, verdict)


def test_an_edit_is_worked_out_once_and_a_bad_cell_is_marked(bench):
    entry, drawn = bench["entry"], panels._Pictures._render
    with (
        mock.patch.dict(bench.variables, form=mock.Mock(wraps=bench["form"])),
        mock.patch.object(panels._Pictures, "_render", autospec=True, side_effect=drawn) as draw,
    ):
        show(bench, formula="3 - x - y", variables=UNIT)
        assert (bench["form"].call_count, draw.call_count) == (2, 1)  # the full search, and one
    fill_grid(entry, "Variables", [UNIT[0], ["y", "Normal", "ten", 1]])
    assert [mark[:2] for mark in grid_in(entry, "Variables").marks] == [[2, "Mean"]]
    assert words(bench).count("is not a number") == 1
    assert "FORM gives" not in words(bench)


def read(variables=UNIT, correlations=(), modes=(), formula="9 - x - y - z"):
    def frame(rows, columns):
        cells = [[*map(str, row), *[""] * 7][: len(columns)] for row in rows]
        return pd.DataFrame(cells, columns=list(columns))

    typed = {"title": "", "formula": formula, "system": "series" * bool(modes)}
    typed["variables"], typed["modes"] = (
        frame(variables, COLUMNS),
        frame(modes, ["Mode", "Formula"]),
    )
    typed["correlations"] = frame(correlations, ["Variable", "With", "Correlation"])
    return read_limit_state(typed, lambda: None)


@pytest.mark.parametrize(
    ("row", "mean", "sd"),
    [
        (["log-normal", "2,5", "", "10 %"], 2.5, 0.25),
        (["gaussian", "−4", "", "0,25"], -4, 1),
        (["Weibull", "210 000", "2.1e4"], 210_000, 21_000),
        (["Exponential", "3"], 3, 3),
        (["gamma", "3", "2"], 3, 2),
        (["Frechet", "3", "1"], 3, 1),
        (["Gumbel of minima", "-3", "1"], -3, 1),
        (["Beta", "0.3", "0.1"], 0.3, 0.1),
        (["uniform", "1 234.5", "0,125"], 1234.5, 0.125),
    ],
)
def test_a_variable_is_read_as_people_write_it(row, mean, sd):
    law = read([["x", *row], ["c", "", 2]], formula="x - c").problem.variables["x"]
    assert (law.mean(), law.std()) == pytest.approx((mean, sd))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["2x", "Normal", 1, 1], "Name: .* cannot be a name"),
        (["pi", "Normal", 1, 1], "Name: pi already has a meaning"),
        (["x", "Normal", 1, 1], "Name: x is in the table twice"),
        (["w", "Gumble", 1, 1], "Distribution: .* Did you mean Gumbel"),
        (["w", "", 1, 1], "Distribution: Choose one of"),
        (["w", "Lognormal", -1, 1], "Mean: .* greater than zero"),
        (["w", "Beta", 30, 1], "Mean: .* For one between a and b, write"),
        (["w", "Normal", "1,500", 1], "Mean: .* 1.500 or as 1500"),
        (["w", "Normal", "1e99", 1], "Mean: .* outside the range"),
        (["w", "Normal", 1], "SD: Give the standard deviation"),
        (["w", "Normal", 1, -1], "SD: The spread must be over zero"),
        (["w", "Normal", 1, 1, 0.1], "CoV: Give the SD or the CoV"),
        (["w", "Normal", 1, "", 10], "CoV: .* Write 10 % or 0.1"),
        (["w", "Normal", 0, "", 0.1], "CoV: A mean of zero"),
        (["w", "Constant", 1, 1], "SD: A constant has no spread"),
        (["w", "Normal", 1, 1, "", "", "100 %"], "Characteristic: A fractile"),
    ],
)
def test_a_bad_variable_is_refused_at_its_cell(row, said):
    with pytest.raises(InputError, match=f"Variables, row 4, {said}"):
        read([*UNIT, row])


MANY = [[f"x{i}", "Normal", 0, 1] for i in range(41)]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"correlations": [["x", "w", 0.5]]}, "row 1, With: Name one of the random"),
        ({"correlations": [["x", "y", 0.5], ["y", "x", 0.5]]}, "row 2, With: .* twice"),
        ({"correlations": [["x", "y", 1]]}, "Correlation: Then y is fixed by x"),
        (
            {"correlations": [["x", "y", 0.8], ["x", "z", 0.8], ["y", "z", 0]]},
            "row 3, Correlation: .* between 0.280 and 1.000",
        ),
        (
            # (exp(−ζ²) − 1) / (exp(ζ²) − 1) with ζ² = ln 2
            {
                "variables": [[n, "Lognormal", 1, 1] for n in "xyz"],
                "correlations": [["x", "y", -0.6]],
            },
            "row 1, Correlation: .* between -0.500 and 1.000",
        ),
        ({"modes": [["a", "x"], ["b", "3 - Y"]]}, "Modes, row 2, Formula: .* Did you mean y"),
        ({"modes": [["a", "x"], ["a", "y"]]}, "Modes, row 2, Mode: Another"),
        ({"formula": "3"}, "no random variable"),
        ({"formula": "1/x"}, "not finite at the variables' medians"),
        ({"formula": f"min({', '.join(['x'] * 13)})"}, "13 modes.* limit is 12"),
        ({"variables": MANY, "formula": "+".join(row[0] for row in MANY)}, "limit is 40"),
    ],
)
def test_an_impossible_problem_is_refused_with_its_cause(typed, said):
    with pytest.raises(InputError, match=said):
        read(**typed)


def test_a_formula_may_start_as_in_a_book_and_its_fault_is_told_first():
    def read(text, *variables):
        table = pd.DataFrame([(*row, "", "", "") for row in variables], [1], COLUMNS).astype(str)
        typed = {"title": "", "system": "", "formula": text, "variables": table}
        return read_limit_state(typed | {"correlations": pd.DataFrame()}, lambda: None)

    for text in ("g = 3 - x", "G1=3 - x", " g(x, y) = 3 - x"):
        assert read(text, UNIT[0])._formulas[""](x=1) == 2
    with pytest.raises(InputError, match="character 7"):
        read("g = 3 ? x", ["x", "Normal", "none", 1])
