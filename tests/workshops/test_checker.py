"""Whatever a student writes, the check answers in words, and blames the right step."""

import re
import sys

import numpy as np
import pytest
from lessons import page
from scipy import stats
from workshop_solutions import NUMPY, PLAIN
from workshop_student import definitions, functions, verdict

from breaklab import InputError
from breaklab.ui import explore
from breaklab.workshops import _calling, check, when_written
from breaklab.workshops._chance import Draws, Estimate


def first_step(body):
    return verdict("weibull-plot", f"def plot_points(ages, reliabilities):\n    {body}", 1)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("pass", "It returned nothing"),
        ("print('x is', 3)", "It printed: x is 3"),
        ("print('long ' * 10**4)", "long …"),
        ("return 'x, y'", "this `str` is not that"),
        ("return {'x': ages}", "this `dict` is not that"),
        ("return (t for t in ages)", "this `generator` is not that"),
        ("return [1, 2], [3]", "two sequences of one length"),
        ("return [None, None], [1, 2]", "this `tuple` is not that"),
        ("return 10**400", "this `int` is not that"),
        ("return 1.5", "It returned one number. It should return the pair"),
        ("return ages", "a sequence of 2 numbers"),
        ("return np.ones((2, 2)) * 1j", "complex number"),
        ("return np.full((2, 2), np.nan)", "nan (not a number)"),
        ("return np.ones((2, 2))", "none of the usual slips"),
        ("ages[0] = 1; return ages, ages", "It changed `ages`"),
        ("return ages[0] ^ 0.5", "A power is `**`"),
        ("return np.array(ages) ^ 0.5", "A power is `**`"),
        ("return list(ages) - list(ages)", "Make it an array first"),
        ("return np.array(ages) > 0 and True", "got a whole array"),
        ("n = 2; return n(n - 1)", "Is a `*` missing"),
        ("sum = sum(ages)", "read before it is set"),
        ("return log(ages)", "`np.log`"),
        ("return range(reliabilities[0])", "`range` takes whole numbers"),
        ("return plot_points((ages, reliabilities))", "unpack it with `*`"),
        ("raise SystemExit", "SystemExit"),
        ("return plot_points(ages, reliabilities)", "RecursionError"),
        ("return np.log(agse)", "NameError: name 'agse' is not defined"),
        (
            "return np.polyfit([], [], 1)",
            "Your line: return np.polyfit([], [], 1)\n(in plot_points",
        ),
    ],
)
def test_a_fault_is_put_in_words_and_nothing_escapes(body, words, capsys):
    found = first_step(body)
    assert not found.passed
    assert words in repr(found)
    assert "Case: plot_points(ages=[20, 50], reliabilities=[0.9, 0.4])" in repr(found)
    assert capsys.readouterr() == ("", "")


def test_the_smallest_failing_case_is_shown_and_can_be_pasted_into_a_cell():
    source = PLAIN["kaplan-meier"].replace("return n, d", "return n, min(d, 1)")
    found = verdict("kaplan-meier", source, 1)._evidence
    assert found["Case"] == "counts(ages=[10, 10, 30], broke=[True, True, False], t=10)"
    assert (found["Expected"], found["Yours"]) == ("[3, 2]", "[3, 1]")
    assert eval(found["Case"], {"counts": functions(source)[0]}) == (3, 1)


def test_a_list_given_to_an_earlier_step_that_needs_an_array():
    source = NUMPY["monte-carlo"].replace("failed_share(g(", "failed_share([*g(")
    said = repr(verdict("monte-carlo", source.replace("rng)))", "rng))])"), 4))
    assert "It stopped inside `failed_share`" in said
    assert "Your line: return (margins <= 0).mean()" in said


def test_an_error_in_a_steps_inner_function_is_not_laid_at_another_steps_door():
    source = PLAIN["hl-rf"].replace(
        "        last, u = u, jump(u, margin(u),", "        g = 1.0; jump(u, g,"
    )
    assert "It stopped with an error. A value is called" in repr(verdict("hl-rf", source, 4))


def test_an_array_given_to_an_earlier_step_that_needs_a_list():
    source = PLAIN["hl-rf"].replace("list(u)", "u[:]").replace("- here", "- margin(u)")
    assert verdict("hl-rf", source, 2).passed
    said = repr(verdict("hl-rf", source.replace("[0.0] * len(laws)", "np.zeros(len(laws))"), 4))
    assert "Your `gradient` passed with lists, but not with numpy arrays" in said


def test_the_wrong_half_of_a_pair_is_named():
    source = PLAIN["truncated-likelihood"].replace("** (p - 1)", "** p - 1")
    assert "Only the second number is wrong" in repr(verdict("truncated-likelihood", source, 1))


def test_other_arguments_than_the_stubs():
    assert "`counts(ages, broke, t)`" in repr(check("kaplan-meier", lambda ages, t: 0))


def test_a_loop_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(_calling, "PATIENCE", 0.02)
    before = sys.gettrace()
    found = first_step("while True:\n        try: print(1)\n        except Exception: pass")
    assert "Does a loop never end?" in repr(found)
    assert sys.gettrace() is before


def test_prints_do_no_harm_to_a_right_step(capsys):
    source = PLAIN["weibull-plot"].replace("return x, y", "print(x); return x, y")
    assert verdict("weibull-plot", source, 1).passed
    assert not capsys.readouterr().out


def test_a_students_text_stays_text():
    shown = first_step("print('<script>'); raise ValueError('<img src=x> `a`')")._repr_html_()
    assert "&lt;script&gt;" in shown
    assert "&lt;img" in shown
    assert not re.search("<script|<img", shown)


@pytest.mark.parametrize("name", PLAIN)
def test_a_right_step_is_never_blamed_for_unwritten_ones_before_it(name):
    *earlier, last = definitions(PLAIN[name]).values()
    stubs = [f"{text.splitlines()[0]}\n    raise NotImplementedError" for text in earlier]
    steps = functions("\n".join([*stubs, last]))
    found = check(name, *steps)
    assert found.passed == (name == "weibull-plot")  # whose last step calls no other
    assert found.passed or "is waiting for an earlier step" in repr(found)
    assert steps[-1].__globals__[steps[0].__name__] is steps[0]


def test_a_step_with_a_slip_of_its_own_hears_of_both():
    source = PLAIN["kaplan-meier"].replace(">= t", "> t - 1e-9 and age > 10")
    assert "With right code there, `survival` passes" in repr(verdict("kaplan-meier", source, 2))
    said = repr(verdict("kaplan-meier", source.replace("return share", "return 1 - share"), 2))
    assert "Go back to step 1 (`counts`) first" in said
    assert "share that have broken" in said


def test_only_the_steps_at_fault_that_it_calls_are_named():
    source = PLAIN["hardy-cross"].replace("* flow *", "* abs(flow) *")
    assert "step 1" not in repr(verdict("hardy-cross", source.replace("-sum", "sum"), 2))
    assert "Go back to step 1 (`head_loss`). With" in repr(verdict("hardy-cross", source, 4))
    head_loss, correction, iterate, _ = functions(source)
    found = check("hardy-cross", head_loss, correction, lambda *given: iterate(*given))
    assert "the fault may lie there" in repr(found)


@pytest.mark.parametrize(
    "drawing",
    [
        "stats.norm(mean, cv * mean).rvs(n, random_state=rng)",
        "stats.norm.ppf(rng.random(n), mean, cv * mean)",
        "mean + cv * mean * (-2 * np.log(rng.random(n))) ** 0.5 * np.cos(math.tau * rng.random(n))",
        "rng.spawn(1)[0].normal(mean, cv * mean, n)",
        "np.random.default_rng(rng.integers(2**62)).normal(mean, cv * mean, 2 * n)[::-2]",
        "mean + cv * mean * special.ndtri((rng.permutation(n) + rng.random(n)) / n)",
        "rng.normal(mean, cv * mean, n).astype('float32')",
    ],
)
def test_any_sound_use_of_the_generator_passes(drawing):
    source = NUMPY["monte-carlo"].replace("mean * (1 + cv * rng.standard_normal(n))", drawing)
    assert verdict("monte-carlo", source, 1).passed
    assert verdict("monte-carlo", source, 4).passed


def test_luck_fails_no_sound_result_and_a_biased_one_is_caught():
    rng = np.random.default_rng(0)
    assert all(Draws(95, 5, 1000).admits(rng.normal(95, 5, 1000)) for _ in range(500))
    assert not Draws(95, 5, 4000).admits(rng.normal(96, 5, 4000))
    assert not Draws(95, 5, 4000).admits(rng.normal(95, 6, 4000))
    for pf, n in [(0.25, 1000), (0.14, 1500), (0.32, 3000)]:
        shares, right = np.arange(n + 1) / n, Estimate(pf, n)
        refused = np.array(
            [not right.admits(np.array([p, (p * (1 - p) / n) ** 0.5])) for p in shares]
        )
        assert stats.binom.pmf(np.arange(n + 1), n, pf)[refused].sum() < 2e-12
        assert refused[abs(shares - pf) > 0.11].all()


def test_the_picture_waits_for_a_broken_step_and_names_an_error_of_its_own():
    def draw(ax, yours):
        yours.counts([1, 2], [True, False], "ten")

    broken = when_written("kaplan-meier", lambda ages, broke, t: 1 / 0)
    assert "whose check says what is wrong" in page(explore(draw, yours=broken, alt="Nothing"))
    right = when_written("kaplan-meier", functions(PLAIN["kaplan-meier"])[0])
    assert "your counts stopped with" in page(explore(draw, yours=right, alt="Nothing"))


def test_a_wrong_call_is_refused():
    counts, survival, _ = functions(PLAIN["kaplan-meier"])
    with pytest.raises(InputError, match="no workshop 'kaplan'"):
        check("kaplan", counts)
    for steps in [(), (survival,), (survival, counts), (3,), (counts, survival, len, len)]:
        with pytest.raises(InputError, match="in order"):
            check("kaplan-meier", *steps)
