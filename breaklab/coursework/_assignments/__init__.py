"""The course's assignments. `lesson_07.py` holds lesson 7's, as `ASSIGNMENT`.

Keys that teachers have made are marked by these files. To change an answer, keep the old file
under another name, such as `lesson_07_first.py`, and give the new assignment a new `name`.
"""

import importlib
import pkgutil
import re

from breaklab._errors import InputError
from breaklab.coursework._assignment import Assignment


def _modules() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__))


def _load(module: str) -> Assignment:
    task: Assignment = importlib.import_module(f"{__name__}.{module}").ASSIGNMENT
    return task


def lessons() -> list[int]:
    return [int(name[-2:]) for name in _modules() if re.fullmatch(r"lesson_\d\d", name)]


def for_lesson(lesson: int) -> Assignment:
    if lesson not in lessons():
        raise InputError(f"There is no lesson {lesson}: they run from 1 to {max(lessons())}.")
    return _load(f"lesson_{lesson:02}")


def named(lesson: int, name: str) -> Assignment | None:
    """Today's assignment for that lesson, or one that it replaced."""
    editions = (_load(each) for each in _modules() if each.startswith(f"lesson_{lesson:02}"))
    return next((task for task in editions if task.name == name), None)
