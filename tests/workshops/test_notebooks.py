"""Each workshop's notebook: its form, and working through it unfinished, wrongly and rightly."""

import functools
import inspect
import re
from types import SimpleNamespace

import lessons
import numpy as np
import pytest
from lessons import numbers, page
from matplotlib.figure import Figure
from workshop_solutions import NUMPY, PLAIN
from workshop_student import functions, work_through

from breaklab._paths import NOTEBOOKS
from breaklab.reliability import normal
from breaklab.workshops import check
from breaklab.workshops._methods import WORKSHOPS

each_workshop = pytest.mark.parametrize("name", WORKSHOPS)
IRON, PIPE = (0.0124, 1.206, 0.149), (21, 41, 2, 27)
FIVE = [10, 30, 20, 35, 40], [True, True, False, False, False], 30
SIDE_BY_SIDE = [0.012, 0.008], [(900, 0.15, 120), (900, 0.15, 95)], [[1, -1]]
TWO = [20, 50], [0.9, 0.4]
# For each step, the arguments of the example in its prose, and the figures that the prose gives.
EXAMPLES = {
    "kaplan-meier": [(FIVE, "3 1"), (FIVE, "0.533"), (FIVE, "0.248")],
    "truncated-likelihood": [
        ((27, IRON), "0.765 0.00914"),
        ((PIPE, IRON), "0.000169"),
        ((PIPE, IRON), "0.000202"),
        (([PIPE], IRON), "-7.899"),
    ],
    "hardy-cross": [
        ((0.0025, 200, 0.06, 95), "6.3"),
        (([0.003, -0.007], [0.7, -10.1]), "0.00303"),
        (SIDE_BY_SIDE, "0.011155 0.008845"),
        (SIDE_BY_SIDE, "0.011163 0.008837"),
    ],
    "monte-carlo": [None, None, ((0.2, 100), "0.04")],
    "hl-rf": [
        (([-1, 2], [normal(30, 3), normal(20, 4)]), "27 28"),
        ((lambda u: 10 + 3 * u[0] - 4 * u[1], [0, 0]), "3 -4"),
        (([0, 0], 10, [3, -4]), "-1.2 1.6"),
        ((lambda x: x[0] - x[1], [normal(30, 3), normal(20, 4)]), "2"),
    ],
    "weibull-plot": [
        (([20], [0.9]), "2.996 -2.250"),
        (([1, 2, 4], [-4, 0, 1]), "1.5 -4.5"),
        (TWO, "51.9 2.36"),
        ((*TWO, 40, 2), "0.190"),
    ],
}


@functools.cache
def solved(name):
    return work_through(name, NUMPY[name])


def caption(name, **settings):
    workshop = solved(name)
    return workshop.caption(workshop.cards[-1]._draw.__name__, **settings)[0]


def test_every_notebook_has_its_checker():
    assert {path.stem for path in (NOTEBOOKS / "workshops").glob("*.ipynb")} == set(WORKSHOPS)


@each_workshop
def test_it_has_the_form_of_a_workshop(name):
    cells = lessons.read(f"workshops/{name}").cells
    opening = r"# .+\n\nWorkshop · after lesson (\d+) · about \d+ minutes\n\nYou will write "
    lesson = int(re.match(opening, cells[0].source)[1])
    prose = "\n".join(lessons.sources(f"workshops/{name}", "markdown"))
    assert prose.endswith("\n[All lessons](../index.ipynb)")
    assert set(re.findall(r"\]\(\.\./(.+?)\.ipynb\)", prose)) == {
        lessons.NAMES[lesson - 1],
        "index",
    }
    assert prose.count("<details><summary>Hint</summary>") == len(WORKSHOPS[name])
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert max(len(cell.source.splitlines()) for cell in code) <= 28


@each_workshop
def test_unfinished_it_runs_to_the_end_and_waits(name):
    workshop = work_through(name)
    *verdicts, picture = workshop.cards
    for number, (step, verdict) in enumerate(zip(WORKSHOPS[name], verdicts, strict=True), 1):
        assert repr(verdict).startswith(f"Step {number} is not written yet.")
        assert list(inspect.signature(workshop[step.name]).parameters) == step.parameters
    assert "bl-info" in page(picture)
    assert "waiting for step 1" in page(picture)


@each_workshop
def test_with_numpy_every_step_passes_and_the_picture_takes_every_setting(name):
    *verdicts, picture = solved(name).cards
    assert [verdict for verdict in verdicts if not verdict.passed] == []
    for setting in picture._settings:
        widget = setting._widget
        last = len(widget.options) - 1 if hasattr(widget, "options") else None
        for end in (widget.min, widget.max) if last is None else (0, last):
            value = widget.base**end if hasattr(widget, "base") else end
            setattr(widget, "value" if last is None else "index", value)
            assert "<img" in page(picture)
            assert "bl-notice" not in page(picture)


@each_workshop
def test_with_plain_lists_every_step_passes_and_the_picture_is_drawn(name):
    *verdicts, picture = work_through(name, PLAIN[name]).cards
    assert [verdict for verdict in verdicts if not verdict.passed] == []
    assert "<img" in page(picture)
    assert "bl-notice" not in page(picture)


@each_workshop
def test_the_worked_examples_in_the_prose(name):
    steps = re.split(r"(?m)^## ", "\n".join(lessons.sources(f"workshops/{name}", "markdown")))[1:]
    for function, prose, example in zip(
        functions(PLAIN[name]), steps, EXAMPLES[name], strict=False
    ):
        if example:
            arguments, stated = example
            for value, text in zip(np.ravel(function(*arguments)), stated.split(), strict=True):
                assert f"{value:.{len(text.partition('.')[2])}f}" == text
                assert text in prose


def test_the_picture_shows_the_students_own_mistake_with_a_caution():
    wrong = NUMPY["kaplan-meier"].replace("broke[ages == t]", "(ages == t)")
    shown = page(work_through("kaplan-meier", wrong).cards[-1])
    yours, package = re.search(r"ends at ([\d.]+), and the package.*?at ([\d.]+)\.", shown).groups()
    assert float(yours) < float(package) - 0.1
    assert "Do not trust this picture: step 1 (counts)" in shown


def test_kaplan_meier_ends_where_the_package_does():
    for seed in (1, 2):
        *_, yours, package = numbers(caption("kaplan-meier", pipes=80, years=80, seed=seed))
        assert yours == package


def test_leaving_out_the_past_makes_the_pipes_look_better():
    both, no_past, _ = numbers(caption("truncated-likelihood", begins=1891, seed=1))
    assert both == no_past
    for seed in (1, 2, 3):
        both, no_past, true = numbers(caption("truncated-likelihood", begins=1976, seed=seed))
        assert no_past < both
        assert abs(both - true) < min(0.002, true - no_past)


@np.errstate(invalid="ignore")
def test_a_narrow_shared_pipe_slows_hardy_cross():
    workshop, left = solved("hardy-cross"), {}
    for shared in (15, 40):
        yours, package = re.findall(r"\d\.\d{4}", caption("hardy-cross", shared=shared))
        assert yours == package
        pipes = workshop["TIGZIRT"].pipes[["length", "diameter", "roughness"]].to_numpy().copy()
        pipes[4, 1], flows = shared / 1000, workshop["GUESS"]
        for _ in range(10):
            flows = workshop["iterate"](flows, pipes, workshop["LOOPS"])
        left[shared] = np.abs(workshop["LOOPS"] @ workshop["head_loss"](flows, *pipes.T)).max()
    assert left[15] > 1000 * left[40]


def test_corrections_applied_together_are_still_drawn():
    together = PLAIN["hardy-cross"].replace("zip(signs, new)", "zip(signs, flows)")
    shown = page(work_through("hardy-cross", together).cards[-1])
    assert "<img" in shown
    assert "step 3 (iterate) is not right yet" in shown


def test_two_standard_errors_hold_the_truth_only_with_enough_failures():
    _, failures, holding, _ = numbers(caption("monte-carlo", draws=200, k=1.034))
    assert failures > 50
    assert holding >= 17
    _, failures, holding, _ = numbers(caption("monte-carlo", draws=200, k=1.2))
    assert 0.5 < failures < 1.5
    assert holding <= 16


def test_a_run_far_above_the_exact_pf_is_still_in_the_picture():
    workshop, ax = solved("monte-carlo"), Figure().subplots()
    yours = SimpleNamespace(simulate=lambda *_: (1 / 30, 0.03), cautions=())
    words, *_ = workshop["draw_runs"](ax, yours, draws=30, k=1.25)
    assert ax.get_ylim()[1] > 1 / 30 / workshop["exact_pf"](1.25) > 30
    assert "0.027 failures" in words


def test_the_search_settles_on_both_mains_and_on_the_cubic_only_with_short_jumps():
    cases = list(solved("hl-rf")["CASES"].values())
    burst, weak, cubic = (caption("hl-rf", case=case, jumps=3) for case in cases)
    _, distance, yours, package = numbers(burst)
    assert yours == package == pytest.approx(distance, abs=0.002)
    assert "β = −" in weak
    assert "did not settle" in cubic
    damped = NUMPY["hl-rf"].replace("u = new", "u = u + (new - u) / 4").replace("(50)", "(200)")
    steps = functions(damped)
    assert steps[-1](*cases[2]) == pytest.approx(numbers(cubic)[-1], abs=0.001)
    assert not check("hl-rf", *steps).passed


def test_the_youngest_points_pull_the_weibull_line():
    arm = solved("weibull-plot")["COMPONENTS"]["The arm"]
    whole, later = (numbers(caption("weibull-plot", package=arm, youngest=t)) for t in (0, 32))
    assert whole[:2] == [round(arm.first_scale, 1), round(arm.first_shape, 2)]
    assert (whole[2], later[2], later[3]) == (0.43, 0.30, 0.22)
    assert (1 - arm.curve.reliability[arm.curve.age <= 14]).max() < 1e-6
