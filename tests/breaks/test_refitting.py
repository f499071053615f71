"""Refitting many times: the same numbers however the work is split, and no failure dropped."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from breaklab import InputError
from breaklab.breaks import Histories, WeibullExponential, bootstrap, fit, window_study
from breaklab.breaks._model.refitting import ResampledRecord, SimulatedRecord

TRUTH = WeibullExponential(0.031, 1.36, 0.172)
AGES = np.linspace(0.5, 86, 2033)
RECORD = TRUTH.simulate(np.maximum(AGES[::5] - 20, 0), AGES[::5], seed=1)
NAMES = ["lambda1", "p", "lambda2"]


def both_studies(executor=None, replicates=230, **options):
    return (
        window_study(TRUTH, AGES[::10], [3, 20], replicates, 5, executor, **options),
        bootstrap(RECORD, replicates, 5, executor, **options),
    )


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            yield pool
    else:
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
            yield client.get_executor()


@pytest.fixture(scope="module")
def in_one_process():
    return both_studies()


def test_any_executor_gives_the_same_numbers(executor, in_one_process):
    for shared_out, alone in zip(both_studies(executor), in_one_process, strict=True):
        pd.testing.assert_frame_equal(shared_out, alone, check_exact=True)


def test_a_study_in_parts_is_the_same_study(in_one_process):
    parts = zip(
        both_studies(replicates=37), both_studies(None, 193, first_replicate=37), strict=True
    )
    for pieces, whole in zip(parts, in_one_process, strict=True):
        order = [name for name in ("window", "replicate") if name in whole]
        joined = pd.concat(pieces).sort_values(order, ignore_index=True)
        pd.testing.assert_frame_equal(joined, whole, rtol=1e-9)


@pytest.mark.parametrize(("pipes", "window"), [(2033, 15), (50, 2)])
def test_each_row_is_what_fit_gives_and_failures_keep_theirs(pipes, window):
    ages = np.linspace(0.5, 86, pipes)
    study, town = window_study(TRUTH, ages, [window], 30), SimulatedRecord(TRUTH, ages, window, 0)
    assert study.replicate.tolist() == list(range(30))
    assert study.identified.all() == (pipes > 50)
    for row in study.itertuples():
        broken, first, repeats = town.draw(row.replicate)
        breaks, first_age = np.zeros(pipes, dtype=int), np.full(pipes, np.nan)
        breaks[broken], first_age[broken] = 1, first
        breaks[broken[:1]] += repeats  # only their total enters the likelihood
        best = fit(Histories(town.start, town.end, breaks, first_age), intervals=False)
        assert best.identified == row.identified
        if best.identified:
            assert [getattr(row, n) for n in NAMES] == pytest.approx(
                [*best.estimates.values()], 2e-3
            )


def test_the_scatter_is_that_of_an_independent_run():
    study = window_study(TRUTH, AGES, [5, 10, 15, 20, 30, 86], 400).groupby("window").p
    np.testing.assert_allclose(study.std(), [0.13, 0.08, 0.07, 0.05, 0.04, 0.03], rtol=0.17)
    np.testing.assert_allclose(study.mean(), TRUTH.p, atol=0.03)


def test_the_bootstrap_agrees_with_fit_and_with_the_profile():
    fits, best = bootstrap(RECORD, 600), fit(RECORD)
    third = fit(ResampledRecord(RECORD, 0).draw(3), intervals=False)
    assert fits.loc[3, NAMES].tolist() == pytest.approx([*third.estimates.values()], 2e-3)
    for name, (low, high) in best.intervals.items():
        ends = fits[name].quantile([0.025, 0.975])
        np.testing.assert_allclose(ends, [low, high], atol=0.15 * (high - low))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"windows": [5, 5]}, "different lengths"),
        ({"windows": [0]}, "greater than zero"),
        ({"replicates": 0}, "replicates"),
        ({"ages": [0, 0]}, "older than zero"),
        ({"ages": [3, -1]}, "position 1"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        window_study(TRUTH, **{"ages": AGES} | options)
