"""`breaklab solve`: read a network, solve it, and print."""

import argparse
import json
import math
import sys

import pandas as pd

from breaklab.hydraulics import Solution, hardy_cross, read_inp, solve
from breaklab.tables import solution_tables


def _by_id(values: "pd.Series[float]") -> dict[str, float | None]:
    return {str(name): x if math.isfinite(x) else None for name, x in values.items()}


def _json(solution: Solution) -> str:
    fields = {
        "converged": solution.converged,
        "solver": solution.solver,
        "iterations": solution.iterations,
        "head_m": _by_id(solution.head),
        "pressure_m": _by_id(solution.pressure),
        "flow_m3s": _by_id(solution.flow),
        "velocity_ms": _by_id(solution.velocity),
        "cut_off": solution.cut_off,
        "warnings": solution.warnings,
    }
    return json.dumps(fields, indent=2, allow_nan=False)


def run_solve(options: argparse.Namespace) -> int:
    network = read_inp(options.network)
    settings = {"allow_cut_off": options.allow_cut_off}
    if options.max_iterations is not None:
        settings["max_iterations"] = options.max_iterations
    solution: Solution
    if options.method == "hardy-cross":
        solution = hardy_cross(network, **settings)
    else:
        solution = solve(network, options.method, **settings)

    if options.json:
        print(_json(solution))
    elif solution.converged:
        print(f"Solved by {solution.solver}. Iterations: {solution.iterations:,}.")
        for table in solution_tables(network, solution).values():
            print("\n" + table.to_string(index=False, na_rep="", float_format="{:z.3f}".format))
        for warning in solution.warnings:
            print(f"\n{warning}")
    if not solution.converged:
        print(f"breaklab: {' '.join(solution.warnings)}", file=sys.stderr)
    return 0 if solution.converged else 1
