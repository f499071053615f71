"""Reading hand-ins, and choosing the one that counts for each student."""

import datetime
import hashlib
import html
import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from breaklab._errors import InputError
from breaklab.coursework._ids import normal_id, quoted
from breaklab.coursework._key import Key
from breaklab.coursework._marking.archives import MOST_HAND_IN_BYTES, Unpacker
from breaklab.coursework._stored import stored
from breaklab.tables._reading.text import words

_LONGEST_WRITTEN = 30_000  # a spreadsheet's cell holds little more
_LONGEST_KEPT = 200  # of a numeric answer
_MOODLE = re.compile(r"(?:^|/)([^/]+?)_\d+_assignsubmission_")
_CANVAS = re.compile(r"(?:^|/)[^/_]+_(?:LATE_)?(\d+)_\d+_", re.IGNORECASE)
_STUDENT = re.compile(r'"student":\s*"([^"]+)"')
_NEVER = datetime.datetime.min.replace(tzinfo=datetime.UTC)


@dataclass
class HandIn:
    """`flags` are for the teacher to check."""

    path: str
    student: str
    answers: dict[str, str]
    written: str
    saved: datetime.datetime
    given: dict[str, Any]
    flags: list[str] = field(default_factory=list)

    def digest(self) -> str:
        text = json.dumps([self.answers, self.written], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def _text(value: object) -> str:
    """A JSON number as it would be typed. Anything else that is not text will be unreadable."""
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
    return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\x7f\ufffe\uffff]", " ", text)


def _moment(value: object) -> datetime.datetime:
    try:
        moment = datetime.datetime.fromisoformat(str(value))
        return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).astimezone(datetime.UTC)
    except (ValueError, OverflowError):
        return _NEVER


def _out_of_html(content: bytes) -> bytes:
    """A hand-in that was pasted into a site's text box comes back as a web page."""
    page = content.decode(errors="replace")
    text = html.unescape(re.sub("<[^<>]*>", "", page)).replace("\xa0", " ")
    return text[text.find("{") : text.rfind("}") + 1].encode() or content


def read_hand_in(path: str, content: bytes) -> tuple[str, HandIn]:
    """With the assignment that it is for."""
    if content.lstrip().startswith(b"<") and len(content) <= MOST_HAND_IN_BYTES:
        if b"<script" in content:
            raise InputError(f"{path} is a web page, perhaps the paper itself, and not a hand-in.")
        content = _out_of_html(content)
    document = stored(content, path, "hand-in", MOST_HAND_IN_BYTES)
    student, answers, given = map(document.get, ("student", "answers", "given"))
    if "students" in document:
        raise InputError(f"{path} is a key, and not a hand-in.")
    if type(student) not in (str, int, float) or not isinstance(answers, dict):
        raise InputError(f"{path} is damaged: it has no student, or no answers.")
    written = _text(document.get("written", answers.get("written"))).strip()
    hand_in = HandIn(
        path,
        _text(student),
        {name: _text(value).strip()[:_LONGEST_KEPT] for name, value in answers.items()},
        written[:_LONGEST_WRITTEN],
        _moment(document.get("saved")),
        given if isinstance(given, dict) else {},
    )
    if len(written) > _LONGEST_WRITTEN:
        hand_in.flags.append(f"The written answer is cut at {_LONGEST_WRITTEN:,} characters.")
    return document["assignment"], hand_in


class _Senders:
    """Who the course site says sent a file: Moodle gives their name, and Canvas their number."""

    def __init__(self, key: Key) -> None:
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._by_number: dict[str, set[str]] = {}
        for student, issued in key.students.items():
            self._by_name[self._any_order(issued.name)].add(student)
            if key.site == "canvas" and "ID" in key.headers:
                self._by_number[issued.cells[key.headers.index("ID")]] = {student}

    @staticmethod
    def _any_order(name: str) -> str:
        return " ".join(sorted(words(name).split()))

    def of(self, path: str) -> set[str]:
        """Empty if that cannot be told. The site's part of the path comes before the student's."""
        if (moodle := _MOODLE.search(path)) and (name := self._any_order(moodle[1])):
            return self._by_name.get(name, set())
        canvas = _CANVAS.search(path)
        return self._by_number.get(canvas[1], set()) if canvas else set()


def _the_one_that_counts(
    student: str, found: list[HandIn], senders: _Senders, problems: list[str]
) -> HandIn:
    def standing(hand_in: HandIn) -> tuple[bool, datetime.datetime]:
        return student in (senders.of(hand_in.path) or {student}), hand_in.saved

    counts = max(found, key=standing)
    for other in (each for each in found if each is not counts):
        if not standing(other)[0] and standing(counts)[0]:
            why = f"it came from {min(senders.of(other.path))}"
        elif other.digest() == counts.digest():
            why = "it is a copy"
        elif other.saved < counts.saved:
            why = "it was saved earlier"
        else:
            why = "it was found second, and does not say that it is newer"
        problems.append(
            f"{other.path} is a second hand-in for {student}. It was not marked, as {why}. "
            f"{counts.path} counts."
        )
        if other.digest() != counts.digest():
            counts.flags.append(f"A different hand-in was not marked: {other.path}.")
    if not standing(counts)[0]:
        sender = min(senders.of(counts.path))
        counts.flags.append(f"The course site has this hand-in from {sender}.")
        problems.append(
            f"{counts.path} has the id {student}, but the course site has it from {sender}. It was "
            f"marked as {student}'s. Check whose work it is."
        )
    return counts


def collect(key: Key, files: Iterable[tuple[str, bytes]], problems: list[str]) -> dict[str, HandIn]:
    """Each student's hand-in, in the roster's order. Every other file is added to `problems`."""
    students = {normal_id(student): student for student in key.students}
    found: dict[str, list[HandIn]] = defaultdict(list)
    senders = _Senders(key)
    for path, content in Unpacker(problems).files(files):
        try:
            assignment, hand_in = read_hand_in(path, content)
        except InputError as error:
            inside = _STUDENT.search(content[:2000].decode(errors="replace"))
            named = students.get(normal_id(inside[1])) if inside else None
            whose = " or ".join(sorted(senders.of(path))) or named
            problems.append(f"{error} It seems to be from {whose}." if whose else str(error))
            continue
        who = quoted(hand_in.student)
        if assignment != key.assignment:
            problems.append(
                f"{path}, from {who}, is for another assignment or another paper: "
                f"{quoted(assignment)}, and not {quoted(key.assignment)}."
            )
        elif (student := students.get(normal_id(hand_in.student))) is None:
            problems.append(f"{path} is from an unknown student: {who} is not in the key.")
        else:
            found[student].append(hand_in)
    return {
        student: _the_one_that_counts(student, found[student], senders, problems)
        for student in key.students
        if student in found
    }
