"""The `breaklab` command. Bad input gives one message on standard error and exit status 2."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from breaklab import InputError, __version__

_COLUMN_OPTIONS = {
    "pipe_id": "the pipe's id, in PIPES",
    "laid": "the laying date, in PIPES",
    "material": "the material, in PIPES",
    "length": "the length, in PIPES",
    "diameter": "the diameter, in PIPES",
    "pipe_status": "in service or abandoned, in PIPES",
    "break_pipe_id": "the broken pipe's id, in BREAKS",
    "break_date": "the date of the break, in BREAKS",
    "break_type": "main or service, in BREAKS",
    "break_status": "cancelled or not, in BREAKS",
}


def _add_record_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("pipes", metavar="PIPES", type=Path, help="one row per pipe: CSV, TSV or xlsx")
    add("breaks", metavar="BREAKS", type=Path, help="one row per break")
    add("--from", dest="first_year", type=int, metavar="YEAR", help="first year of the record")
    add("--to", dest="last_year", type=int, metavar="YEAR", help="last year of the record")
    add("--json", action="store_true", help="print JSON instead of tables")
    add("--dropped", type=Path, metavar="FILE", help="save the dropped rows (.csv or .xlsx)")
    add("--length-unit", choices=["m", "ft", "km", "mi"], help="default: from the header, else m")
    add(
        "--diameter-unit",
        choices=["mm", "in", "cm", "m"],
        help="default: the header, else mm or in",
    )
    add("--keep-materials-apart", action="store_true", help="do not merge CI with Cast iron")
    add("--trust-inventory", action="store_true", help="read PIPES even if it looks like a log")
    order = parser.add_mutually_exclusive_group()
    for name, value, meaning in (("day", True, "1 February"), ("month", False, "2 January")):
        order.add_argument(
            f"--{name}-first",
            dest="day_first",
            action="store_const",
            const=value,
            help=f"read 01/02/2017 as {meaning} where the column does not decide",
        )
    columns = parser.add_argument_group(
        "columns", "Found automatically. Name one to overrule that, or give '' for none."
    )
    for role, meaning in _COLUMN_OPTIONS.items():
        columns.add_argument("--" + role.replace("_", "-"), metavar="COLUMN", help=meaning)


def _add_forecast_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    backtest = commands.add_parser(
        "backtest", help="try the forecasts on years held back", allow_abbrev=False
    )
    forecast = commands.add_parser(
        "forecast", help="forecast breaks, and rank the pipes", allow_abbrev=False
    )
    for parser, saved in ((backtest, "the scores"), (forecast, "the ranked list")):
        _add_record_options(parser)
        add = parser.add_argument
        add("--split", type=int, metavar="YEAR", help="first year to hold back in the backtest")
        add("--model", metavar="NAME", help="vintage (default), frailty, covariates or pooled")
        add("--by", metavar="COLUMN", help="fit the pooled model to each value of this column")
        add("--out", type=Path, metavar="FILE", help=f"save {saved} (.csv or .xlsx)")
    add = forecast.add_argument
    add("--years", type=int, default=10, metavar="N", help="how far ahead (default: 10)")
    add("--repair-cost", type=float, metavar="COST", help="of one break (default: 3200)")
    add("--report", type=Path, metavar="FILE", help="save a report, with a backtest (.html)")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="breaklab", description="A course on why water networks fail.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"breaklab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    serve = commands.add_parser("serve", help="open the course in a browser", allow_abbrev=False)
    serve.add_argument("--host", default="127.0.0.1", help="any but loopback requires a token")
    serve.add_argument(
        "--idle-minutes",
        type=float,
        default=60,
        metavar="N",
        help="end an open lesson's kernel after this long untouched (default: 60)",
    )
    serve.add_argument(
        "--max-sessions",
        type=int,
        metavar="N",
        help="most lessons open at once (default: as many as the free memory holds, up to 100)",
    )
    lab = commands.add_parser("lab", help="open your own copy in JupyterLab", allow_abbrev=False)
    lab.add_argument("folder", metavar="DIR", nargs="?", type=Path, default=Path("breaklab-course"))
    for server in (serve, lab):
        server.add_argument("--port", type=int, metavar="N", help="default: the first free one")
        server.add_argument("--no-browser", action="store_true", help="only print the address")

    fit = commands.add_parser("fit", help="clean and fit break records", allow_abbrev=False)
    _add_record_options(fit)
    fit.add_argument("--by", metavar="COLUMN", help="material, or any other column of PIPES")
    fit.add_argument("--out", type=Path, metavar="FILE", help="save the fits (.csv or .xlsx)")
    _add_forecast_commands(commands)

    solve = commands.add_parser("solve", help="solve a pipe network", allow_abbrev=False)
    solve.add_argument("network", metavar="NET.inp", type=Path, help="an EPANET input file")
    solve.add_argument(
        "--method",
        choices=["auto", "newton", "hardy-cross", "epanet"],
        default="auto",
        help="default: Newton's method, or EPANET for what has pumps or valves",
    )
    solve.add_argument("--max-iterations", type=int, metavar="N", help="give up after this many")
    solve.add_argument(
        "--allow-cut-off",
        action="store_true",
        help="solve the rest of the network when a demand is cut off from every source",
    )
    solve.add_argument("--json", action="store_true", help="print JSON instead of tables")
    return parser


def _run(options: argparse.Namespace) -> int:
    # Each command imports only what it needs: Voila and pandas each take a second.
    if options.command == "serve":
        from breaklab.server import _serve

        limits = options.idle_minutes, options.max_sessions
        return _serve(options.host, options.port, not options.no_browser, *limits)
    if options.command == "lab":
        from breaklab._lab import open_lab

        return open_lab(options.folder, options.port, not options.no_browser)
    if options.command == "solve":
        from breaklab._solve_command import run_solve

        return run_solve(options)
    if options.command in ("backtest", "forecast"):
        from breaklab._forecast_command import run_backtest, run_forecast

        return run_backtest(options) if options.command == "backtest" else run_forecast(options)
    from breaklab._fit_command import run_fit

    return run_fit(options)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow code page has no Greek letters
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(argv)
    try:
        status = _run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would flush again
        return 141
    except InputError as error:
        print(f"breaklab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
