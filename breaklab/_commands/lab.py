"""`breaklab lab`: a learner's own copy of the course, in JupyterLab."""

import argparse
from pathlib import Path

from breaklab._commands._listening import add_listening_options
from breaklab._serving.lab import open_lab


def add_options(parser: argparse.ArgumentParser) -> None:
    usual = Path("breaklab-course")
    parser.add_argument("folder", metavar="DIR", nargs="?", type=Path, default=usual)
    add_listening_options(parser)


def run(options: argparse.Namespace) -> int:
    return open_lab(options.folder, options.port, browser=not options.no_browser)
