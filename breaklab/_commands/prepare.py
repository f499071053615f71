"""`breaklab prepare`: fill the cache now, for every account that uses this installation."""

import argparse
import subprocess

from breaklab._errors import InputError
from breaklab._paths import NOTEBOOKS
from breaklab._serving.ahead.cache import places, writable_place
from breaklab._serving.ahead.launching import command, surroundings
from breaklab._serving.catalogue import apps, lessons


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "lessons",
        nargs="*",
        type=int,
        metavar="LESSON",
        help="their numbers (default: all, and the workbenches)",
    )


def run(options: argparse.Namespace) -> int:
    course = {lesson.number: lesson.name for lesson in lessons()}
    if unknown := set(options.lessons) - set(course):
        raise InputError(f"There is no lesson {min(unknown)}: they run from 1 to {max(course)}.")
    place = writable_place()
    if place is None:
        raise InputError(
            f"Cannot write to {' or '.join(str(each.parent) for each in places())}. "
            "Name another folder in the environment variable BREAKLAB_CACHE."
        )
    failed = False
    for name in [course[number] for number in options.lessons] or [app.name for app in apps()]:
        print(f"Preparing {name}", flush=True)
        job = command("everything", NOTEBOOKS / f"{name}.ipynb")
        failed |= subprocess.run(job, **surroundings()).returncode != 0
    print(f"The cache is in {place}")
    return int(failed)
