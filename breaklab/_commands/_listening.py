"""The options that `serve` and `lab` share."""

import argparse


def add_listening_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
