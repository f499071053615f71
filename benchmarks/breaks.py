"""The speed and memory targets of `window_study` and `fit`. Run it on a quiet machine."""

import functools
import resource
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from scipy import optimize

from breaklab.breaks import Histories, WeibullExponential, fit, window_study
from breaklab.breaks._model.refitting import SimulatedRecord

TRUTH = WeibullExponential(lambda1=0.031, p=1.36, lambda2=0.172)
TOWNS = {
    "laid by the year": np.arange(2033) % 86 + 0.5,
    "every age different": np.linspace(0.5, 86, 2033),
}
WINDOWS, REPLICATES = [5, 15, 30], 100
SAME = 0.1  # estimates agree to this share of their standard deviation


def powell(pipes: Histories, tolerance: float) -> np.ndarray:
    """The thesis's way: the likelihood in plain numpy, and scipy's Powell from the true values."""
    broke, start, end = pipes.breaks > 0, pipes.start_age, pipes.end_age
    event = np.where(broke, pipes.first_break_age, end)

    def misfit(logs: np.ndarray) -> float:
        lambda1, p, lambda2 = np.exp(logs)
        hazard = (lambda1 * event) ** p
        intact = np.exp(-hazard - lambda2 * (end - event))
        intact *= np.where(broke, p * hazard / (event * lambda2), 1)
        broken = -np.expm1(-((lambda1 * start) ** p)) * np.exp(-lambda2 * (end - start))
        return -np.log(intact + broken).sum() - pipes.breaks.sum() * logs[2]

    with np.errstate(all="ignore"):
        truth = np.log([TRUTH.lambda1, TRUTH.p, TRUTH.lambda2])
        return np.exp(
            optimize.minimize(misfit, truth, method="Powell", options={"ftol": tolerance}).x
        )


def usual_study(ages: np.ndarray, tolerance: float) -> np.ndarray:
    """The very same simulated towns, so that the estimates can be compared one by one."""
    rows = []
    for window in WINDOWS:
        record = SimulatedRecord(TRUTH, ages, window, seed=0)
        for replicate in range(REPLICATES):
            broken, first_ages, repeats = record.draw(replicate)
            first, breaks = np.full(ages.size, np.nan), np.zeros(ages.size)
            first[broken], breaks[broken] = first_ages, 1
            breaks[broken[0]] += repeats  # only their total enters the likelihood
            rows.append(powell(Histories(record.start, ages, breaks, first), tolerance))
    return np.array(rows)


def best_time(work: Callable[[], object], tries: int = 5) -> float:
    times = []
    for _ in range(tries):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def against_powell(name: str, ages: np.ndarray) -> bool:
    def ours() -> np.ndarray:
        return window_study(TRUTH, ages, WINDOWS, REPLICATES)[
            ["lambda1", "p", "lambda2"]
        ].to_numpy()

    estimates = ours().reshape(len(WINDOWS), REPLICATES, 3)
    each = 1000 / (len(WINDOWS) * REPLICATES)
    print(f"window_study, {name} (target: 10 times faster, with the same estimates)")
    # At its default, 1e-4, Powell stops short. Tighten it only until the estimates are the same.
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8):
        gaps = np.abs(usual_study(ages, tolerance).reshape(estimates.shape) - estimates)
        gap = (gaps / estimates.std(axis=1, keepdims=True)).max()
        theirs = functools.partial(usual_study, ages, tolerance)
        fast, slow = np.min([(best_time(ours), best_time(theirs, 1)) for _ in range(3)], axis=0)
        print(
            f"  {fast * each:.2f} ms a replicate; Powell with ftol {tolerance:g}, "
            f"{slow * each:.2f} ms: {slow / fast:.1f} times. Largest gap {gap:.3f} sd."
        )
        if gap < SAME:
            return bool(slow >= 10 * fast)
    return False


def whole_study() -> bool:
    start = time.perf_counter()
    subprocess.run([sys.executable, __file__, "whole"], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    seconds = time.perf_counter() - start
    print(f"2,000 histories × 20 windows: {seconds:.0f} s, {megabytes:.0f} MB (target 500).")
    return megabytes < 500


def scaling(pipes: int) -> bool:
    def seconds(size: int) -> float:
        ages = np.linspace(0.5, 86, size)
        town = TRUTH.simulate(np.maximum(ages - 20, 0), ages)
        return best_time(lambda: fit(town), tries=3)

    small, large = seconds(pipes), seconds(10 * pipes)
    print(
        f"fit: {pipes:,} pipes {small:.3f} s, {10 * pipes:,} pipes {large:.3f} s: "
        f"{large / small:.1f} times as long (target about 12 at most)."
    )
    return large <= 12 * small


if __name__ == "__main__":
    if sys.argv[1:] == ["whole"]:
        window_study(TRUTH, TOWNS["laid by the year"], np.linspace(2, 86, 20), replicates=2000)
    else:
        met = [whole_study(), *(against_powell(*town) for town in TOWNS.items())]
        met += [scaling(2033), scaling(20_330)]
        sys.exit(0 if all(met) else "A target was missed.")
