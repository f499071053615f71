"""A roster's file as rows, and which of them is the header.

`read_table` wants two columns and a header. A roster may have neither.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from itertools import islice

from breaklab._errors import InputError
from breaklab.coursework._ids import as_exported, is_code, is_email, quoted
from breaklab.tables._reading.delimited_text import long_cells, text_rows
from breaklab.tables._reading.text import is_blank, words
from breaklab.tables._reading.workbook import HEADER_WITHIN, Sheet

MOST_STUDENTS = 5000
MOST_ROSTER_BYTES = 5 * 2**20
MOST_COLUMNS = 200  # that are searched for the ids

Row = tuple[int, list[str]]

_ID_WORDS = r"\b(id|ids|matri\w+|login|user ?name|identifiant|studentid|student (number|no|nr))\b"
_HEADER_WORDS = rf"{_ID_WORDS}|\b(e ?mails?|students?|numbers?|numero|nummer|courriel|roster)\b"
_OTHERS = r"\b(tut(or|eur)|advis[eo]r|supervisor|teacher|instructor|parent|guardian|betreuer)"


def cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _filled(name: str, rows: Iterable[Row]) -> list[Row]:
    trimmed = ((n, [c.strip() for c in row]) for n, row in islice(rows, 2**20))
    most = MOST_STUDENTS + HEADER_WITHIN
    filled = list(islice(((n, row) for n, row in trimmed if any(row)), most + 1))
    if len(filled) > most:
        raise InputError(f"{name} is over the limit of {MOST_STUDENTS:,} students. Split it.")
    if not filled:
        raise InputError(f"{name} is empty.")
    return filled


def _workbook_rows(name: str, content: bytes) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 10 * MOST_ROSTER_BYTES:
                raise InputError(f"{name} unpacks to more than a roster can. Save it as CSV.")
        sheet = Sheet(content, "student|roster|participant|grade|class")
        return _filled(name, enumerate(sheet.rows(), start=1))
    except InputError:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged workbook
        raise InputError(f"{name} is damaged, or is not xlsx. Save it as xlsx or CSV.") from None


def roster_rows(name: str, content: bytes) -> list[Row]:
    """Those that are not empty, with their numbers in the file."""
    if len(content) > MOST_ROSTER_BYTES:
        raise InputError(f"{name} is over the limit of {MOST_ROSTER_BYTES // 2**20} MB.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old .xls workbook, or has a password. Save it as CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_rows(name, content)
    with long_cells():
        rows = _filled(name, text_rows(name, content, []))
    pieces = [(n, piece) for n, row in rows for piece in re.findall(r"[^\s,;]+", " ".join(row))]
    ids = [as_exported(piece) for _, piece in pieces]
    if all(map(is_email, ids)) or (len(rows) == 1 and all(map(str.isdigit, ids))):
        return _filled(name, ((n, [piece]) for n, piece in pieces))  # several to a line
    return rows


def named_column(name: str, rows: list[Row], wanted: str) -> tuple[int, int]:
    """The position of the header among the rows, and of the column in it."""
    for position, (_, row) in enumerate(rows[:HEADER_WITHIN]):
        if words(wanted) in (found := [words(each) or None for each in row]):
            return position, found.index(words(wanted))
    widest = max((row for _, row in rows[:HEADER_WITHIN]), key=lambda row: sum(map(bool, row)))
    known = ", ".join(map(quoted, widest[:12]))
    raise InputError(f"{name} has no column {quoted(wanted)}. It has {known}.")


def _is_number(text: str) -> bool:
    return is_code(text) and any(map(str.isdigit, text))


def _is_of_others(header: str) -> bool:
    return "@" not in header and bool(re.search(_OTHERS, words(header)))


def _header_above(rows: list[Row], column: int, first: int) -> int:
    """The fullest row above the first student, since titles are shorter. -1 if there is none."""

    def fitness(position: int) -> tuple[bool, int, bool]:
        row = rows[position][1]
        named = bool(re.search(_HEADER_WORDS, words(cell(row, column))))
        return bool(cell(row, column)), sum(map(bool, row)), named

    above = [p for p in range(first) if "@" not in "".join(rows[p][1])]
    return max(above, key=fitness, default=-1)


def _first_in_list(ids: list[str]) -> int:
    """Where the students start. Among logins, a word is a header only if it is a usual one."""
    first = next((p for p, text in enumerate(ids) if is_email(text) or _is_number(text)), 0)
    if first and all(is_email(text) or text.isdigit() for text in ids[first : first + 3]):
        return first
    headers = (
        p + 1
        for p, text in enumerate(ids[: max(first, 1)])
        if re.search(_HEADER_WORDS, words(text)) and not (is_email(text) or _is_number(text))
    )
    return max(headers, default=0)


def found_column(name: str, rows: list[Row]) -> tuple[int, int]:
    """As `named_column`, for the column of emails, or failing that of student numbers."""
    width = min(max(len(row) for _, row in rows), MOST_COLUMNS)
    columns = [[as_exported(cell(row, c)) for _, row in rows] for c in range(width)]
    used = [c for c in range(width) if any(columns[c])]
    if not used:
        raise InputError(f"{name} has no ids in its first {MOST_COLUMNS} columns.")
    if len(used) == 1:
        return _header_above(rows, used[0], _first_in_list(columns[used[0]])), used[0]

    emails = {c: len({text.lower() for text in columns[c] if is_email(text)}) for c in used}
    numbers = {c: len(set(filter(_is_number, columns[c]))) for c in used}
    others = {c for c in used for _, row in rows[:HEADER_WITHIN] if _is_of_others(cell(row, c))}
    column = max(used, key=lambda c: (emails[c] > 0 and c not in others, emails[c]))
    if emails[column] and emails[column] >= max(numbers.values()) / 2:
        return _header_above(rows, column, [*map(is_email, columns[column])].index(True)), column

    for position, (_, row) in enumerate(rows[:HEADER_WITHIN]):
        headed = [c for c in used if re.search(_ID_WORDS, words(cell(row, c)))]
        filled = {c: {t for t in columns[c][position + 1 :] if not is_blank(t)} for c in headed}
        if any(filled.values()) and sum(map(bool, row)) > 1 and not any(map(str.isdigit, row)):
            return position, max(headed, key=lambda c: len(filled[c]))
    long = [c for c in used if sum(_is_number(t) and len(t) > 3 for t in set(columns[c])) > 0]
    long = [c for c in long if numbers[c] >= max(numbers.values()) / 2]
    if len(long) != 1:
        raise InputError(
            f"{name} has no column of email addresses, and no clear column of student numbers. "
            "Name the column that holds the ids."
        )
    return _header_above(rows, long[0], [*map(_is_number, columns[long[0]])].index(True)), long[0]
