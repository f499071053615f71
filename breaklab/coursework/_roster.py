"""The class: who is in it, what each types on the paper, and how their course site knows them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from breaklab._errors import InputError
from breaklab.coursework._ids import as_exported, is_code, is_email, normal_id, quoted
from breaklab.coursework._roster_rows import (
    MOST_COLUMNS,
    MOST_STUDENTS,
    Row,
    cell,
    found_column,
    named_column,
    roster_rows,
)
from breaklab.tables._reading.text import is_blank, words
from breaklab.tables._reading.workbook import HEADER_WITHIN

_NAME_WORDS = r"\b(\w*(?<!user)(?<!user )names?|(pre)?nom|nombre|apellidos?|(cog|sobre)?nome)\b"
_CANVAS_POSTING = "manual posting.*|(muted ?)+"
_CANVAS_ASKS = {
    "sis login id": "the name that you log in to Canvas with",
    "sis user id": "your student number",
    "id": "your Canvas user number, which your teacher will give you",
}


@dataclass(frozen=True)
class Person:
    """`cells` go before their mark in the gradebook."""

    name: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Roster:
    """`students` are by id, in lower case. `headers` stand over each person's `cells`."""

    students: dict[str, Person]
    site: Literal["canvas", "table", "list"]
    column: str
    columns: tuple[str, ...]
    headers: tuple[str, ...]
    asks_for: str
    notes: tuple[str, ...]


def _canvas_columns(header: list[str]) -> list[str]:
    """The leading columns in the order that Canvas imports them. Empty if it is not Canvas's."""
    has = {words(each) for each in header}
    names = ["Student"] if "student" in has else ["LastName", "FirstName"]
    if not ({*map(words, names), "id"} <= has and has & {"section", "sis login id", "sis user id"}):
        return []
    sis = ["SIS Login ID"] * ("sis login id" in has)
    if sis and "sis user id" in has:
        extras = [each for each in ("Integration ID", "Root Account") if words(each) in has]
        sis = ["SIS User ID", *sis, *extras]
    return [*names, "ID", *sis, "Section"]


def _canvas_students(name: str, header: list[str], rows: list[Row], notes: list[str]) -> list[Row]:
    students = []
    for number, row in rows:
        cells = dict(zip(map(words, header), row, strict=False))
        who = words(cells.get("student") or " ".join(row[:2]))
        if who == "points possible" or re.fullmatch(_CANVAS_POSTING, words(" ".join(row))):
            continue
        made_up = re.fullmatch("[0-9a-f]{32,}", cells.get("sis login id", ""))
        if (who in ("student test", "test student") or made_up) and not cells.get("sis user id"):
            notes.append(f"{name}, row {number}: Canvas's test student is left out.")
        else:
            students.append((number, row))
    return students


def _canvas_ids(header: list[str], rows: list[Row]) -> list[int]:
    """The columns that can identify a student, best first. Few know Canvas's own number."""
    folded = [words(each) for each in header]
    filled = {
        folded.index(each): sum(bool(cell(row, folded.index(each))) for _, row in rows)
        for each in _CANVAS_ASKS
        if each in folded
    }
    return sorted(filled, key=lambda column: filled[column] < len(rows) / 2)


def _name_columns(header: list[str], rows: list[Row], column: int) -> list[int]:
    named = [c for c, each in enumerate(header) if re.search(_NAME_WORDS, words(each))]
    if not named:  # in any language, they come first
        sample = rows[0][1][:2] if rows else []
        named = [c for c, text in enumerate(sample) if re.search(r"[^\W\d_]", text)]
    return [c for c in named if c != column][:2]


def _fault(text: str, row: list[str], *, emails: bool, numbers: bool, chosen: bool) -> str:
    """`emails` and `numbers` say what most of the class have."""
    if is_blank(text):
        return "there is no id"
    if re.fullmatch(r"\d[.,]\d+[eE]\+?\d+", text):
        return f"a spreadsheet has rounded the id to {text}. Export the roster again"
    if not is_email(text) and {"total", "totals", "grand total"} & set(map(words, row)):
        return "it is a total"
    if is_email(text) or (is_code(text) and not emails and not (numbers and text.isalpha())):
        return ""
    if chosen and re.fullmatch(r"\w[\w .,'-]{0,99}", text):
        return ""
    return f"{quoted(text)} is not an email address" + " or a student number" * (not emails)


def _asks_for(ids: list[str], header: str, canvas: bool) -> str:
    emails = sum(map(is_email, ids))
    if emails == len(ids):
        return "your email address" + ", as you log in to Canvas" * (
            words(header) == "sis login id"
        )
    if canvas and words(header) in _CANVAS_ASKS:
        return _CANVAS_ASKS[words(header)]
    if emails:
        return "your email address or student number"
    return "your student number" if all(map(str.isdigit, ids)) else f"your {header or 'id'}"


def _other_emails(name: str, header: list[str], rows: list[Row], column: int) -> Iterator[str]:
    for other, title in enumerate(header[:MOST_COLUMNS]):
        pairs = ((cell(row, other).lower(), cell(row, column).lower()) for _, row in rows)
        if len({text for text, own in pairs if text != own and is_email(text)}) > len(rows) / 2:
            yield f"{name} has addresses in {quoted(title)} too. To use those, name that column."


def _each_once(
    name: str, found: Iterator[tuple[int, str, Person]], notes: list[str]
) -> dict[str, Person]:
    first: dict[str, tuple[int, str, Person]] = {}
    for number, student, person in found:
        row, _, earlier = first.setdefault(normal_id(student), (number, student, person))
        if earlier is not person:
            notes.append(
                f"{name}, row {number}: {student} is in row {row} too, and gets one paper."
            )
            if words(earlier.name) != words(person.name):
                notes[-1] += f" If {quoted(person.name)} is someone else, they need their own id."
    return {student.lower(): person for _, student, person in first.values()}


def read_roster(content: bytes, name: str, id_column: str | None = None) -> Roster:
    """Each row that gives no student is named in `notes`."""
    rows = roster_rows(name, content)
    notes: list[str] = []
    top = next((p for p, (_, row) in enumerate(rows[:HEADER_WITHIN]) if _canvas_columns(row)), -1)
    canvas = top >= 0
    if id_column:
        top, column = named_column(name, rows, id_column)
    elif not canvas:
        top, column = found_column(name, rows)
    header, body = rows[top][1] if top >= 0 else [], rows[top + 1 :]
    folded = [words(each) for each in header]
    spare: list[int] = []
    if leading := _canvas_columns(header):
        body = _canvas_students(name, header, body, notes)
        if not id_column:
            column, *spare = _canvas_ids(header, body)
        names = [folded.index(words(each)) for each in leading[: leading.index("ID")]]
    else:
        names = _name_columns(header, body, column)
    ids = [as_exported(cell(row, column)) for _, row in body]
    one_column = all(sum(map(bool, row)) == 1 for _, row in body) and len(header) < 2
    emails = not (one_column or leading) and sum(map(is_email, ids)) > len(ids) / 2
    numbers = not leading and sum(map(str.isdigit, ids)) > len(ids) / 2
    if top > 0:
        notes.append(f"{name}: the rows above row {rows[top][0]} were taken for a title.")

    if emails and not id_column:
        notes += _other_emails(name, header, body, column)

    def people() -> Iterator[tuple[int, str, Person]]:
        for (number, row), student in zip(body, ids, strict=True):
            who = " ".join(filter(None, (cell(row, c) for c in names)))
            where = f"{name}, row {number}" + f" ({quoted(who)})" * bool(who)
            others = (as_exported(cell(row, c)) for c in spare)
            if not student and (student := next(filter(None, others), "")):
                notes.append(f"{where} has no {header[column]}. Tell them to type {student}.")
            if fault := _fault(
                student, row, emails=emails, numbers=numbers, chosen=bool(id_column)
            ):
                notes.append(f"{where} gets no paper: {fault}.")
                continue
            by_header = dict(zip(folded, row, strict=False))
            cells = [
                (as_exported if "ID" in each else str)(by_header.get(words(each), ""))
                for each in leading
            ]
            yield number, student, Person(who, tuple(cells or [student]))

    students = _each_once(name, people(), notes)
    if not students:
        raise InputError(" ".join([f"{name} has no students.", *notes[:3]]))
    if len(students) > MOST_STUDENTS:
        raise InputError(f"{name} is over the limit of {MOST_STUDENTS:,} students. Split it.")
    title = cell(header, column)
    asks_for = _asks_for(list(students), title, bool(leading))
    source = f"the column {quoted(title)} of {name}" if title else name
    notes.insert(0, f'Students: {len(students):,}, from {source}. The paper asks for "{asks_for}".')
    plain_title = "Email address" if all(map(is_email, students)) else "ID number"
    return Roster(
        students,
        site="canvas" if leading else "list" if one_column else "table",
        column=title,
        columns=tuple(filter(None, header)),
        headers=tuple(leading or [title or plain_title]),
        asks_for=asks_for,
        notes=tuple(notes),
    )
