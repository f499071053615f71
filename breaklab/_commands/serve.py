"""`breaklab serve`: the course as Voila apps."""

import argparse

from breaklab._commands._listening import add_listening_options
from breaklab.server import _serve


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="any but loopback requires a token")
    parser.add_argument(
        "--idle-minutes",
        type=float,
        default=60,
        metavar="N",
        help="end an open lesson's kernel after this long untouched (default: 60)",
    )
    parser.add_argument(
        "--max-sessions",
        type=int,
        metavar="N",
        help="most lessons open at once (default: as many as the free memory holds, up to 100)",
    )
    add_listening_options(parser)


def run(options: argparse.Namespace) -> int:
    return _serve(
        options.host,
        options.port,
        browser=not options.no_browser,
        idle_minutes=options.idle_minutes,
        sessions=options.max_sessions,
    )
