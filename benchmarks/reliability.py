"""FORM beside OpenTURNS and Pystra, and the memory and the intervals of the sampling methods.

    python benchmarks/reliability.py [SHARED] [--parts PART ...] [--seeds N] [--only WORDS ...]

Targets: every reference problem solved; on RP8, one start no slower than OpenTURNS and the default
search within 10 times its time; ten million draws in under 300 MB; the right β or a warning, every
time; no warning on mild problems; 95 % intervals that hold about that often.
"""

import argparse
import contextlib
import io
import itertools
import math
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import openturns as ot
import pystra

from breaklab.reliability import form, importance_sampling, monte_carlo, sorm, subset_simulation

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/support"))
from limit_states import FAMILIES, limit_state, mild, reference_cases, reference_problem  # noqa: E402
from traps import TRAPS  # noqa: E402

OPENTURNS = {
    "normal": ot.Normal,
    "lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
    "exponential": lambda mean, sd: ot.Exponential(1 / sd, mean - sd),
}
PYSTRA = {
    "normal": pystra.Normal,
    "lognormal": pystra.Lognormal,
    "exponential": pystra.ShiftedExponential,
}
# The peak comes from /proc: getrusage would report this parent's, which a child inherits.
DRAWS = """import sys; from pathlib import Path; sys.path.insert(0, sys.argv[1])
from limit_states import reference_cases, reference_problem
from breaklab.reliability import monte_carlo
print(monte_carlo(reference_problem(reference_cases(Path(sys.argv[2]))["RP8"]), 10**7))
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])"""


def openturns_run(case, solver):
    """FORM from the mean, with g compiled, which is OpenTURNS at its fastest."""
    formula = case["g"].replace("**", "^").replace("imum", "").replace("pi", "pi_")
    g = ot.SymbolicFunction([v["name"] for v in case["variables"]], [formula])
    marginals = [OPENTURNS[v["family"]](v["mean"], v["sd"]) for v in case["variables"]]
    inputs = ot.JointDistribution(marginals)
    margin = ot.CompositeRandomVector(g, ot.RandomVector(inputs))
    event = ot.ThresholdEvent(margin, ot.LessOrEqual(), 0)

    def run():
        optimiser = solver()
        optimiser.setStartingPoint(inputs.getMean())
        analysis = ot.FORM(optimiser, event)
        analysis.run()
        return analysis.getResult().getHasoferReliabilityIndex()

    return run


def pystra_beta(case):
    model = pystra.StochasticModel()
    for v in case["variables"]:
        model.addVariable(PYSTRA[v["family"]](v["name"], v["mean"], v["sd"]))
    analysis = pystra.Form(stochastic_model=model, limit_state=pystra.LimitState(limit_state(case)))
    analysis.run()
    return float(np.ravel(analysis.getBeta())[0])


def solved(cases, _):
    tools = {
        "breaklab": lambda case: form(reference_problem(case)).beta,
        "one start": lambda case: form(reference_problem(case), starts=1, checks=0).beta,
        "OT Cobyla": lambda case: openturns_run(case, ot.Cobyla)(),
        "OT Abdo-R.": lambda case: openturns_run(case, ot.AbdoRackwitz)(),
        "Pystra": pystra_beta,
    }
    counts = dict.fromkeys(tools, 0)
    print(f"{'β':20}{'reference':>11}" + "".join(f"{tool:>11}" for tool in tools))
    for name, case in cases.items():
        row = f"{name:20}{case['beta']:11.3f}"
        for tool, solve in tools.items():
            beta = math.nan
            gives_up = contextlib.suppress(RuntimeError, TypeError, ValueError)
            with gives_up, warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
                warnings.simplefilter("ignore")
                beta = solve(case)
            counts[tool] += abs(beta - case["beta"]) <= 0.01
            row += f"{beta:11.3f}"
        print(row)
    print(f"{'solved, to 0.01':20}{len(cases):11}" + "".join(f"{n:11}" for n in counts.values()))
    return counts["breaklab"] == len(cases)


def speed(cases, _):
    problem = reference_problem(cases["RP8"])
    runs = {
        "OpenTURNS, Cobyla": openturns_run(cases["RP8"], ot.Cobyla),
        "OpenTURNS, Abdo-Rackwitz": openturns_run(cases["RP8"], ot.AbdoRackwitz),
        "one start, with its check": lambda: form(problem, starts=1),
        "default search": lambda: form(problem),
    }
    times = {name: [] for name in runs}
    for _ in range(60):
        for name, run in runs.items():
            began = time.process_time()
            run()
            times[name].append(time.process_time() - began)
    medians = [statistics.median(each) for each in times.values()]
    peer = min(medians[:2])
    for name, median in zip(runs, medians, strict=True):
        print(f"RP8, {name}: {1000 * median:.1f} ms of CPU, ratio {median / peer:.2f}")
    return medians[2] <= peer and medians[3] <= 10 * peer


def memory(_, options):
    command = [sys.executable, "-c", DRAWS, ROOT / "tests/support", options.shared]
    *estimate, kibibytes = subprocess.check_output(command, text=True).splitlines()
    megabytes = int(kibibytes) * 1024 / 1e6
    print(f"RP8: {estimate[0]}. The whole process peaked at {megabytes:.0f} MB.")
    return megabytes < 300


def random(_, options):
    sizes, seeds, silent = (2, 5, 10, 30), range(1000, 1000 + (options.seeds or 20)), 0
    print(f"Solved of {len(seeds)} (missed with no warning), by number of variables")
    print(f"{'':10}" + "".join(f"{size:>10}" for size in sizes))
    for family in FAMILIES:
        row = f"{family.__name__:10}"
        for size in sizes:
            trials = {seed: family(np.random.default_rng(seed), size) for seed in seeds}
            results = [(form(problem, seed=seed), beta) for seed, (problem, beta) in trials.items()]
            missed = [found for found, beta in results if not abs(found.beta - beta) <= 0.01]
            silent += (unwarned := sum(not found.warnings for found in missed))
            row += f"{len(seeds) - len(missed):6} ({unwarned})"
        print(row)
    return not silent


def alarms(_, options):
    seeds, total = range(options.seeds or 20), 0
    print(f"Mild problems, of {len(seeds)}, that got a warning, by number of variables")
    for size in (2, 5, 10, 30):
        counts = dict.fromkeys(["form", "sorm", "importance"], 0)
        for seed in seeds:
            problem, _ = mild(np.random.default_rng(seed), size)
            first = form(problem, seed=seed)
            results = first, sorm(problem, first), importance_sampling(problem, 10_000, seed, first)
            for method, result in zip(counts, results, strict=True):
                counts[method] += bool(result.warnings)
        print(f"{size:3}", *(f"{method} {number}" for method, number in counts.items()))
        total += sum(counts.values())
    return not total


def is_chosen(name, options):
    return any(word in name for word in options.only or [""])


def chosen_traps(options):
    return {name: make() for name, make in TRAPS.items() if is_chosen(name, options)}


def holds(estimate, pf):
    return estimate.interval[0] <= pf <= estimate.interval[1]


def about_95(held):
    """At least 93 %, give or take what so few runs can show."""
    return np.mean(held) >= 0.93 - 2 * math.sqrt(0.05 * 0.95 / len(held))


def print_coverage(name, estimates, pf, start=""):
    """`pf` is one for all the estimates, or one for each."""
    held = list(map(holds, estimates, np.broadcast_to(pf, len(estimates))))
    warned = np.mean([bool(estimate.warnings) for estimate in estimates])
    unwarned = sum(not (ok or e.warnings) for ok, e in zip(held, estimates, strict=True))
    row = f"{name:33}{start}holds {np.mean(held):.3f} of {len(held)}, warns {warned:.2f}"
    print(f"{row}, misses with no warning {unwarned}")
    return about_95(held)


def traps(_, options):
    """A miss is silent if β is out by 0.01, or Pf by a factor of 3, and nothing warns."""
    seeds, met = range(options.seeds or 10), True
    print(f"Of {len(seeds)} searches: right β, silent misses by FORM or SORM; importance sampling")
    for name, (problem, beta, pf) in chosen_traps(options).items():
        right, silent, estimates = 0, 0, []
        for seed in seeds:
            first = form(problem, seed=seed)
            right += (near := abs(first.beta - beta) <= 0.01)
            for found in (first, sorm(problem, first)):
                silent += not (found.warnings or (near and 1 / 3 < found.pf / pf < 3))
            for draw in range(20):
                estimates.append(importance_sampling(problem, 10_000, [seed, draw], first))
        met &= print_coverage(name, estimates, pf, f"{right:3} {silent:3}; ") and not silent
    return met


def subset(_, options):
    print("Subset simulation: share of seeds whose 95 % interval holds the exact Pf")
    met = True
    for name, (problem, _, pf) in chosen_traps(options).items():
        runs = options.seeds or (200 if name in list(TRAPS)[:4] else 20)  # the rest are variants
        estimates = [subset_simulation(problem, seed) for seed in range(runs)]
        met &= print_coverage(name, estimates, pf)
    return met


def long_run(problem):
    """It stands in for a Pf that has no closed form."""
    weighted = importance_sampling(problem, 400_000)
    return (subset_simulation(problem, samples=200_000) if weighted.warnings else weighted).pf


def random_coverage(_, options):
    print("Random families, of 2, 5, 10 and 30 variables: share of 95 % intervals that hold Pf")
    met, seeds = True, range(2000, 2000 + (options.seeds or 15))
    for family in (each for each in FAMILIES if is_chosen(each.__name__, options)):
        runs = {"importance": [], "subset": []}
        for size, seed in itertools.product((2, 5, 10, 30), seeds):
            problem, _ = family(np.random.default_rng(seed), size)
            pf, first = long_run(problem), form(problem, seed=seed)
            for draw in range(5):
                estimate = importance_sampling(problem, 10_000, [seed, size, draw], first)
                runs["importance"].append((estimate, pf))
            runs["subset"].append((subset_simulation(problem, [seed, size]), pf))
        for method, pairs in runs.items():
            met &= print_coverage(f"{family.__name__}, {method}", *zip(*pairs, strict=True))
    return met


def coverage(cases, options):
    runs = options.seeds or 200
    print(f"Share of {runs} seeds whose 95 % interval holds the reference Pf")
    met = True
    for number, (name, case) in enumerate(cases.items()):
        problem, pf = reference_problem(case), case["pf"]
        first, seeds = form(problem), range(runs * number, runs * (number + 1))
        found = {"importance": [importance_sampling(problem, 10_000, s, first) for s in seeds]}
        if pf > 1e-4:
            found["crude"] = [monte_carlo(problem, round(50 / pf), s) for s in seeds]
        held = {method: [holds(e, pf) for e in estimates] for method, estimates in found.items()}
        print(f"{name:20}", *(f"{method} {np.mean(each):.3f}" for method, each in held.items()))
        met &= all(about_95(each) for each in held.values())
    return met


def main():
    studies = solved, speed, memory, random, alarms, traps, subset, random_coverage, coverage
    parts = {part.__name__: part for part in studies}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shared", nargs="?", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seeds", type=int, help="in place of each part's own number")
    parser.add_argument("--only", nargs="+", help="the traps or families named by any of these")
    options = parser.parse_args()
    ot.Log.Show(ot.Log.NONE)
    cases = reference_cases(options.shared)
    missed = [name for name in options.parts if not parts[name](cases, options)]
    sys.exit(f"Missed a target in: {', '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
