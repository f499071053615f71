"""The paper: one page for the whole class, which works offline. Its parts are in `_page/`."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping
from importlib import resources
from string import Template

from breaklab.coursework._assignment import BLANK, Assignment, Given
from breaklab.coursework._ids import normal_id
from breaklab.coursework._markup import (
    as_html,
    drawing_html,
    marks_in_words,
    precision,
    written_label,
)
from breaklab.coursework._texts import as_given, label
from breaklab.coursework._typed_numbers import grammar

_ROUNDS = 5000  # of PBKDF2: each guess at an id costs this many, and so does each student
_SCRIPTS = ("hashing.js", "reading.js", "hand-in.js", "paper.js")


def _file(name: str) -> str:
    return resources.files("breaklab.coursework").joinpath("_page", name).read_text("utf-8")


def script_text(*names: str) -> str:
    return "\n".join([f"const GRAMMAR = {json.dumps(grammar())};", *map(_file, names)])


def _part(task: Assignment, name: str) -> str:
    part = task.parts[name]
    return Template(_file("part.html")).substitute(
        name=html.escape(name),
        label=label(task, name),
        ask=as_html(part.ask),
        marks=marks_in_words(part.marks),
        unit=html.escape(part.unit),
        precision=html.escape(precision(part)),
    )


def _class_list(
    task: Assignment, assignment_id: str, students: Mapping[str, Given]
) -> dict[str, object]:
    """Only the numbers that are shown, since one that is derived may give a part away."""
    texts = [task.story, task.drawing, task.written, *(part.ask for part in task.parts.values())]
    shown = sorted(set(BLANK.findall(" ".join(texts))))
    rows = {id_: [as_given(given[name]) for name in shown] for id_, given in students.items()}
    salt = assignment_id.encode()  # unchanged when a latecomer is added, so kept answers are found
    hashed = {
        hashlib.pbkdf2_hmac("sha256", normal_id(id_).encode(), salt, _ROUNDS).hex()[:20]: row
        for id_, row in rows.items()
    }
    return {"rounds": _ROUNDS, "names": shown, "rows": dict(sorted(hashed.items()))}


def paper(
    task: Assignment,
    assignment_id: str,
    students: Mapping[str, Given],
    *,
    asks_for: str = "your email address or student number",
) -> bytes:
    """`students` maps each id, as the key has it, to that student's numbers."""
    data = {"assignment": assignment_id, "name": task.name}
    data_json = json.dumps(data | _class_list(task, assignment_id, students), separators=(",", ":"))
    script = script_text(*_SCRIPTS)
    page = Template(_file("paper.html")).substitute(
        title=html.escape(task.title),
        lesson=task.lesson,
        asks_for=html.escape(asks_for),
        marks=marks_in_words(task._out_of + task._written_out_of),
        story=as_html(task.story),
        drawing=drawing_html(task),
        parts="".join(_part(task, name) for name in task.parts),
        written_label=written_label(task),
        written=as_html(task.written),
        written_marks=marks_in_words(task._written_out_of),
        style=_file("paper.css"),
        data=data_json.replace("<", r"\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()
