"""The key: each student's numbers and answers, as they were issued."""

import json
from dataclasses import dataclass
from typing import Any

from breaklab._errors import InputError
from breaklab.coursework._assignment import Assignment, Draw, Given
from breaklab.coursework._assignments import for_lesson, named
from breaklab.coursework._ids import normal_id, quoted
from breaklab.coursework._stored import FORMAT, is_number, stored

MOST_KEY_BYTES = 20 * 2**20


@dataclass(frozen=True)
class Issued:
    """`cells` go before their mark in the gradebook."""

    given: Given
    answers: dict[str, float]
    name: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Key:
    """`assignment` is this setting's id, and `name` is the `Assignment`'s.

    `own` says that it was a teacher's file, which may have kept the name of the one it copies.
    """

    assignment: str
    lesson: int
    name: str
    own: bool
    seed: int | None
    site: str
    headers: tuple[str, ...]
    students: dict[str, Issued]

    def as_json(self) -> bytes:
        document = {"format": FORMAT, **vars(self)}
        document["students"] = {student: vars(each) for student, each in self.students.items()}
        return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _issued(student: str, entry: Any, width: int) -> Issued | None:
    if not isinstance(entry, dict):
        return None
    given, answers = entry.get("given"), entry.get("answers")
    name, cells = entry.get("name", ""), entry.get("cells", [student])
    if not (isinstance(given, dict) and isinstance(answers, dict) and isinstance(name, str)):
        return None
    numbers = [*answers.values(), *(each for each in given.values() if not isinstance(each, str))]
    if not (all(map(is_number, numbers)) and _texts(cells) and len(cells) == width):
        return None
    return Issued(given, answers, name, tuple(cells))


def read_key(content: bytes, name: str) -> Key:
    document = stored(content, name, "key", MOST_KEY_BYTES)
    if "student" in document:
        raise InputError(f"{name} is a hand-in. The key is the key.json that came with the paper.")
    entries, lesson, seed = map(document.get, ("students", "lesson", "seed"))
    headers = document.get("headers", ["Student"])
    task_name, site = document.get("name", ""), document.get("site", "list")
    sound = _texts(headers) and _texts([task_name, site]) and (seed is None or type(seed) is int)
    if not (sound and entries and isinstance(entries, dict) and type(lesson) is int):
        raise InputError(f"{name} is not a key, or was changed by hand.")
    students = {}
    for student, entry in entries.items():
        if (issued := _issued(student, entry, len(headers))) is None:
            raise InputError(f"{name} is damaged at the student {quoted(student)}.")
        students[student] = issued
    if len(set(map(normal_id, students))) < len(students):
        raise InputError(f"{name} is damaged: it has one student twice.")
    own = document.get("own") is True
    return Key(document["assignment"], lesson, task_name, own, seed, site, tuple(headers), students)


def task_of(key: Key, task: Assignment | None = None) -> Assignment:
    """`task` if it fits the key, or else the course's own. A key never says what code to run."""
    if task is None and not key.own:
        task = named(key.lesson, key.name) if key.name else for_lesson(key.lesson)
    if task is None:
        raise InputError(
            f"The key was made from your own file of {quoted(key.name)}. Mark it on the command "
            "line, and name that file with --assignment."
            if key.own
            else f"The key is for {quoted(key.name)}, which this release lacks. Update breaklab."
        )
    if key.name and task.name != key.name:
        raise InputError(f"The key is for {quoted(key.name)}, and not for {quoted(task.name)}.")
    numeric = [
        name
        for name, rule in task.given.items()
        if isinstance(rule, Draw) and all(map(is_number, rule.options))
    ]
    for student, issued in key.students.items():
        fits = set(issued.given) == set(task.given) and set(issued.answers) == set(task.parts)
        if not (fits and all(is_number(issued.given[name]) for name in numeric)):
            raise InputError(
                f"The key's numbers and parts for {quoted(student)} are not those of "
                f"{quoted(task.name)}. One of the two has changed since the paper was made."
            )
    return task
