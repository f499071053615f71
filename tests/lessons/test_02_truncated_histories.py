"""What lesson 2 states in words. Each test quotes the words."""

import numpy as np
import pytest
from lessons import load, numbers, says
from lifelines import WeibullFitter

from breaklab.breaks import WeibullExponential, fit
from breaklab.tables import published, read_records

IRON = WeibullExponential(0.0124, 1.206, 0.149)


def test_the_laws_are_the_published_ones():
    table = published("towns").set_index(["town", "material"])[["lambda1", "p", "lambda2"]]
    first, second = load("01-survival-functions"), load("02-truncated-histories")
    assert first["CAST_IRON"] == second["TRUTH"] == IRON
    assert WeibullExponential(*table.loc["Chicoutimi", "cast iron"]) == IRON
    assert WeibullExponential(*table.loc["Gatineau", "cast iron"]) == second["WEAK_IRON"]


def test_the_curtain_and_the_hill():
    lesson = load("02-truncated-histories")
    _, troubled, firsts, _ = numbers(lesson.caption("draw_curtain", reveal=True))
    assert 0 < firsts < troubled / 2  # "Fewer than half"
    best, town = lesson["BEST"], lesson["TOWN"]
    losses = {}
    for name, (low, high) in best.intervals.items():
        assert low < getattr(IRON, name) < high  # "it has given back the law"
        nudged = WeibullExponential(**best.estimates | {name: 1.1 * best.estimates[name]})
        losses[name] = best.log_likelihood - nudged.log_likelihood(town)
    assert min(losses, key=losses.get) == "p"
    assert "on the summit" in lesson.caption("draw_hill", rate=0.012, shape=1.2, repeat_rate=0.14)
    assert town.start_age.min() == 9  # "not one pipe in its first nine years"
    before, during = (
        1 - IRON.survival(town.start_age),
        -np.diff(IRON.survival([town.start_age, town.end_age]), axis=0),
    )
    assert before.sum() > during.sum()  # "missed most first breaks"


@pytest.mark.parametrize("seed", range(1, 21))
def test_the_shortcuts_miss_on_the_same_side_every_time(seed):
    caption = load("02-truncated-histories").caption("draw_shortcuts", seed=seed)
    _, first, _, second, sound, truth = numbers(caption)
    assert second < truth < first
    assert abs(sound - truth) < min(first - truth, truth - second)


def test_the_limits():
    lesson = load("02-truncated-histories")
    assert len(set(numbers(lesson.caption("draw_shortcuts", record_from=1891))[1::2][:2])) == 1
    young, old = (lesson["fit_old_town"](youngest)[0].breaks for youngest in (10, 100))
    assert old > max(young, 1000)  # "more breaks than before"
    assert "not identified" not in lesson.caption("draw_ignorance")
    assert "p: not identified; λ₂: 0." in lesson.caption("draw_ignorance", youngest=100)


def test_what_a_record_says_of_the_hidden_past():
    lesson = load("02-truncated-histories")

    def already_broken(start, n, after):
        a, b = lesson["two_histories"](IRON, start, start + 20, n, start + after)
        return b / (a + b)

    start = np.arange(1, 91)
    assert (already_broken(start, 0, 0) < 0.15).all()  # "very probably *is* an intact pipe"
    assert (already_broken(start, 2, 1) > already_broken(start, 2, 18)).all()
    assert already_broken(start, 1, 6) == pytest.approx(already_broken(start, 4, 6))
    laid = np.resize(lesson["LAID"], 10_000)
    lives = IRON.simulate_breaks(1997 - laid, seed=0)
    recorded = lives[laid[lives["pipe"]] + lives.age >= 1976]
    assert (recorded.order == 1).sum() < 0.4 * recorded["pipe"].nunique()  # "Fewer than half"


def test_the_shortcuts_are_what_survival_software_gives():
    lesson = load("02-truncated-histories")
    town = lesson["TOWN"]
    age, broke = np.fmin(town.first_break_age, town.end_age), town.breaks > 0
    for entry in (None, town.start_age):
        theirs = WeibullFitter().fit(age, broke, entry=entry)
        ours = lesson["fit_shortcut"](town, delayed_entry=entry is not None)
        assert [1 / ours.lambda1, ours.p] == pytest.approx([theirs.lambda_, theirs.rho_], rel=1e-3)


def test_the_first_shortcut_errs_either_way_but_is_always_too_steep():
    lesson = load("02-truncated-histories")
    says(lesson, "too *short*, about 50 years", "far too steep in both towns")
    medians = []
    for years in (np.arange(1891, 1968), np.arange(1945, 1970)):
        laid = np.resize(years, 30_000)  # "no amount of data removes it"
        town = IRON.simulate(1976 - laid, 1997 - laid, seed=0)
        first, second = (lesson["fit_shortcut"](town, late) for late in (False, True))
        assert first.p > 2 * IRON.p
        assert list(first.survival([20, 100]) > IRON.survival([20, 100])) == [True, False]
        assert lesson["median_life"](second) < 45  # "short-lived"
        medians.append(lesson["median_life"](first))
    assert medians == pytest.approx([74, 50], abs=1.5)
    assert numbers(lesson.caption("draw_shortcuts", younger=True))[1] == 50


def test_an_old_town_can_raise_a_bump_and_fit_warns_of_it():
    """Of the first 130 seeds, ten do. This is the first."""
    lesson = load("02-truncated-histories")
    law, start = lesson["WEAK_IRON"], 100 + np.arange(400) % 20
    says(lesson, "near 100 years", f"when the truth is {lesson['median_life'](law):.0f}")
    bump = fit(law.simulate(start, start + 20, seed=7))
    assert all(high < 10 * low for low, high in bump.intervals.values())  # "tidy intervals"
    assert "may be luck" in bump.warnings[0]
    assert lesson["median_life"](bump.model) == pytest.approx(100, abs=5)
    assert bump.model.survival(100) < 0.6  # "much of its falling at ages that nobody watched"


def test_one_law_makes_old_pipes_quieter_only_once_most_have_broken():
    says(load("02-truncated-histories"), "cannot do that while most pipes are intact")
    ages, intact = np.linspace(15, 130, 200), []
    for rate, shape in np.exp(np.random.default_rng(0).uniform([-7, -3], [-1, 2], (300, 2))):
        law = WeibullExponential(rate, shape, 0.0705)  # Kitchener's repeat rate
        intact += [*law.survival(ages[1:])[np.diff(law.break_rate(ages)) < 0]]
    assert 0.2 < max(intact) < 0.5


def test_kitcheners_cast_iron_is_quiet_and_quietest_when_oldest(kitchener):
    says(load("02-truncated-histories"), "over 1,300", "seven of its pipes in ten", "in 26 years")
    records = read_records(*kitchener)
    iron = records.histories[(records.pipes.material == "CI").to_numpy()]
    assert 1300 < iron.breaks.sum() < 1400
    assert records.last_year - records.first_year + 1 == 26
    assert (iron.breaks == 0).mean() == pytest.approx(0.7, abs=0.03)
    assert fit(iron, intervals=False).undetermined == ("lambda1", "p")
    oldest = iron.start_age > np.quantile(iron.start_age, 0.8)
    for measure in (iron.breaks, iron.breaks > 0):
        assert measure[oldest].mean() < 0.7 * measure[~oldest].mean()


def test_the_climber_is_told_which_slider_helps():
    lesson = load("02-truncated-histories")
    top = lesson["BEST"].model
    for repeat_rate, shape, words in (
        (top.lambda2, top.p, "summit"),
        (0.11, top.p, "Now move λ₂"),
        (top.lambda2, 2.0, "Move the dot"),
    ):
        settings = {"rate": top.lambda1, "shape": shape, "repeat_rate": repeat_rate}
        assert words in lesson.caption("draw_hill", **settings)
    says(lesson, "is at the very edge of its interval")
    assert lesson["BEST"].intervals["lambda2"][1] == pytest.approx(0.149, abs=0.001)
