import math

import numpy as np
import pytest
from lifelines import WeibullFitter
from scipy import optimize

from breaklab import InputError
from breaklab.breaks import Histories, WeibullExponential, fit
from breaklab.breaks._model import maximise

TRUTH = WeibullExponential(lambda1=0.031, p=1.36, lambda2=0.172)
NAMES = ("lambda1", "p", "lambda2")


def town(pipes, window, seed, oldest=86, model=TRUTH):
    rng = np.random.default_rng(seed)
    end = rng.integers(1, oldest, pipes) + 0.5
    return model.simulate(np.maximum(end - window, 0), end, rng)


def scipy_maximum(histories, start, held=None):
    free = [name for name in NAMES if name not in (held or {})]

    def misfit(logs):
        values = dict(zip(free, np.exp(logs), strict=True)) | (held or {})
        return -WeibullExponential(**values).log_likelihood(histories)

    guess = np.log([getattr(start, name) for name in free])
    return -optimize.minimize(misfit, guess, method="Nelder-Mead", tol=1e-7).fun


def test_with_nothing_hidden_it_is_lifelines_weibull():
    pipes = town(800, window=100, seed=0)
    broke = pipes.breaks > 0
    theirs = WeibullFitter().fit(np.where(broke, pipes.first_break_age, pipes.end_age), broke)
    ours = fit(pipes)
    assert ours.model.lambda1 == pytest.approx(1 / theirs.lambda_, rel=1e-4)
    assert ours.model.p == pytest.approx(theirs.rho_, rel=1e-4)
    repeats = (pipes.breaks - 1)[broke].sum()
    years = (pipes.end_age - pipes.first_break_age)[broke].sum()
    assert ours.model.lambda2 == pytest.approx(repeats / years, rel=1e-5)
    exponential_part = repeats * (np.log(repeats / years) - 1)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_ + exponential_part)
    wald = theirs.summary.loc["rho_", ["coef lower 95%", "coef upper 95%"]]
    assert ours.intervals["p"] == pytest.approx(tuple(wald), rel=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_scipy_finds_nothing_higher(seed):
    rng = np.random.default_rng(seed)
    model = WeibullExponential(
        rng.uniform(0.008, 0.04), rng.uniform(0.7, 3), rng.uniform(0.04, 0.3)
    )
    pipes = town(400, window=rng.integers(5, 30), seed=seed, model=model)
    result = fit(pipes, intervals=False)
    assert result.identified
    assert result.log_likelihood >= scipy_maximum(pipes, model) - 1e-6


@pytest.mark.parametrize("name", NAMES)
def test_the_profile_has_dropped_by_1_92_at_each_end(name):
    pipes = town(250, window=8, seed=1)
    result = fit(pipes)
    for end in result.intervals[name]:
        drop = result.log_likelihood - scipy_maximum(pipes, result.model, held={name: end})
        assert drop == pytest.approx(3.8415 / 2, abs=2e-3)


def test_intervals_cover_the_truth_95_times_in_100():
    fits = [fit(town(600, window=15, seed=seed)) for seed in range(300)]
    for name in NAMES:
        low, high = np.array([result.intervals[name] for result in fits]).T
        covered = ((low < getattr(TRUTH, name)) & (getattr(TRUTH, name) < high)).mean()
        assert covered == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / len(fits)))


def test_when_all_had_broken_only_the_repeat_rate_is_known():
    start = np.linspace(300, 320, 300)
    results = [fit(TRUTH.simulate(start, start + 40, seed)) for seed in range(6)]
    # Chance can raise a slight peak on the plateau, but it never closes the intervals.
    assert all("does not close" in r.warnings[0] for r in results if r.identified)
    result = next(r for r in results if not r.identified)
    assert result.undetermined == ("lambda1", "p")
    assert result.intervals["p"] == (0, math.inf)
    assert math.isnan(result.estimates["lambda1"])
    low, high = result.intervals["lambda2"]
    assert low < TRUTH.lambda2 < high < 1.15 * low
    assert "cannot determine the first-break law" in result.warnings[0]
    assert "younger group" in result.warnings[0]
    assert "not identified" in result._repr_html_()


def test_a_lucky_bump_on_the_plateau_is_not_trusted():
    law, start = WeibullExponential(0.0254, 2.067, 0.2016), 100 + np.arange(400) % 20
    for seed in (7, 111):  # the lowest and the highest of ten such bumps in 130 towns
        pipes = law.simulate(start, start + 20, seed)
        result = fit(pipes)
        assert result.intervals["lambda1"][1] < law.lambda1
        (warning,) = result.warnings
        assert "had all broken before the record" in warning
        assert fit(pipes, intervals=False).warnings == (warning,)
    assert all(fit(law.simulate(start, start + 20, s), intervals=False).warnings for s in range(40))
    for seed in range(10):
        assert not fit(law.simulate(start - 70, start - 50, seed), intervals=False).warnings


def test_pipes_watched_from_new_may_break_at_one_steady_rate():
    """Their ln L is as low as the plateau's, but they have no past in which to have broken."""
    assert not fit(town(500, window=20, seed=0, model=WeibullExponential(0.1, 1, 0.1))).warnings


@pytest.mark.parametrize("breaks", [0, 1])
@pytest.mark.parametrize("start", [0, 30])
def test_one_break_or_none_determines_nothing(breaks, start):
    first = [start + 4 if breaks else np.nan] + [np.nan] * 49
    result = fit(Histories(start, np.linspace(10, 20, 50) + start, [breaks] + [0] * 49, first))
    assert (result.identified, result.undetermined) == (False, NAMES)
    assert "cannot determine" in result.warnings[0]


def test_with_no_repeat_the_first_break_law_is_still_found():
    result = fit(town(500, window=100, seed=2, model=WeibullExponential(0.02, 2, 1e-9)))
    assert result.undetermined == ("lambda2",)
    assert result.intervals["p"][0] < 2 < result.intervals["p"][1]
    assert "No pipe broke twice" in result.warnings[0]


def test_an_unfinished_search_says_so(monkeypatch):
    monkeypatch.setattr(maximise, "_MAX_STEPS", 1)
    result = fit(town(500, window=10, seed=0))
    assert not result.identified
    assert "did not converge" in result.warnings[0]


@pytest.mark.parametrize("seed", range(40))
def test_tiny_towns_get_a_result_that_is_honest(seed):
    result = fit(town(2 + seed, window=1 + seed % 9, seed=seed))
    assert result.identified or result.warnings
    assert not any("converge" in warning for warning in result.warnings)
    for name in set(NAMES) - set(result.undetermined):
        low, high = result.intervals[name]
        assert low <= result.estimates[name] <= high
        assert high <= 10 * low or any("very wide" in warning for warning in result.warnings)


def test_nothing_watched_is_an_error():
    with pytest.raises(InputError, match="nothing to fit"):
        fit(Histories([], [], [], []))
