"""`breaklab solve`: read a network, solve it, and print."""

import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from breaklab.hydraulics import Solution, hardy_cross, read_inp, solve
from breaklab.tables import solution_tables


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="NET.inp", type=Path, help="an EPANET input file")
    parser.add_argument(
        "--method",
        choices=["auto", "newton", "hardy-cross", "epanet"],
        default="auto",
        help="default: Newton's method, or EPANET for what has pumps or valves",
    )
    parser.add_argument("--max-iterations", type=int, metavar="N", help="give up after this many")
    parser.add_argument(
        "--allow-cut-off",
        action="store_true",
        help="solve the rest of the network when a demand is cut off from every source",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def run(options: argparse.Namespace) -> int:
    return _solve(
        options.network,
        method=options.method,
        max_iterations=options.max_iterations,
        allow_cut_off=options.allow_cut_off,
        as_json=options.json,
    )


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


def _solve(
    path: Path, *, method: str, max_iterations: int | None, allow_cut_off: bool, as_json: bool
) -> int:
    network = read_inp(path)
    settings: dict[str, Any] = {"allow_cut_off": allow_cut_off}
    if max_iterations is not None:
        settings["max_iterations"] = max_iterations
    solution: Solution
    if method == "hardy-cross":
        solution = hardy_cross(network, **settings)
    else:
        solution = solve(network, method, **settings)

    if as_json:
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
