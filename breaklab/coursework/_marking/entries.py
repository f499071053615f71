"""What a teacher has typed into a marks workbook: written marks, changed marks and comments."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from breaklab._errors import InputError
from breaklab._user_files import MAX_BYTES
from breaklab.coursework._assignment import Assignment
from breaklab.coursework._ids import normal_id, quoted
from breaklab.coursework._key import Key
from breaklab.coursework._roster_rows import MOST_STUDENTS
from breaklab.coursework._texts import label
from breaklab.coursework._typed_numbers import readings

STUDENT, WRITTEN, COMMENT = "Student", "Written mark", "Comment"
# A hidden column, which follows its row through any sorting. It has the format, the hand-in's
# digest, the marks that the parts were given, and the assignment.
AS_MARKED = "As marked"
_FORMAT = "1"


@dataclass(frozen=True)
class Entry:
    """`parts` has only the marks that were changed. `digest` is of the hand-in that they saw."""

    written: float | None = None
    parts: dict[str, float] = field(default_factory=dict)
    comment: str = ""
    digest: str = ""

    @property
    def is_filled(self) -> bool:
        return self.written is not None or bool(self.parts or self.comment)


def part_header(task: Assignment, name: str) -> str:
    return f"{label(task, name)}, of {task.parts[name].marks}"


def as_marked(key: Key, digest: str, marks: list[int]) -> str:
    return " ".join([_FORMAT, digest or "-", ",".join(map(str, marks)) or "-", key.assignment])


def _rows(name: str, content: bytes) -> list[dict[str, Any]]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * MAX_BYTES:
                raise InputError(f"{name} unpacks past the limit of {4 * MAX_BYTES // 2**20} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = islice(sheet.iter_rows(values_only=True), 2 * MOST_STUDENTS)
                header = next((row for row in islice(rows, 10) if AS_MARKED in row), ())
                if {STUDENT, WRITTEN} <= set(header):
                    return [dict(zip(map(str, header), row, strict=False)) for row in rows]
    except InputError:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged workbook
        raise InputError(f"{name} is damaged, or is not an xlsx workbook.") from None
    raise InputError(
        f"{name} is not a marks workbook, or has lost one of the columns {STUDENT}, {WRITTEN} and "
        f"{AS_MARKED} (which is hidden)."
    )


def _mark(value: object, most: int, where: str) -> float | None:
    if value is None or not str(value).strip():
        return None
    text = str(value).strip().removesuffix(f"/{most}")
    numbers = [] if "/" in text else [n for n in readings(text, "") if 0 <= n <= most]
    if not numbers:
        raise InputError(f"{where}: {quoted(value)} is not a mark from 0 to {most}.")
    return int(numbers[0]) if numbers[0].is_integer() else numbers[0]


def _entry(task: Assignment, row: dict[str, Any], digest: str, marks: str, where: str) -> Entry:
    changed = {}
    before = dict(zip(task.parts, marks.split(","), strict=False))
    for name, part in task.parts.items():
        letter = label(task, name)
        typed = row.get(part_header(task, name), row.get(f"{letter} {name}"))  # as first released
        now = _mark(typed, part.marks, f"{where}, {letter}")
        if now is not None and str(now) != before.get(name):
            changed[name] = now
    written = _mark(row.get(WRITTEN), task._written_out_of, f"{where}, {WRITTEN}")
    return Entry(written, changed, str(row.get(COMMENT) or "").strip(), digest)


def read_entries(
    task: Assignment, key: Key, name: str, content: bytes, problems: list[str]
) -> dict[str, Entry]:
    students = {normal_id(student): student for student in key.students}
    entries = {}
    for row in _rows(name, content):
        if not row.get(AS_MARKED):  # such as the teacher's own row of averages
            if row.get(STUDENT) and normal_id(str(row[STUDENT])) in students:
                problems.append(f"{name}: a row that you added for {row[STUDENT]} was not read.")
            continue
        version, digest, marks, assignment = [*str(row[AS_MARKED]).split(" ", 3), "", "", ""][:4]
        if version.isdigit() and version != _FORMAT:
            raise InputError(f"{name} comes from a later release of breaklab. Update, to read it.")
        if assignment != key.assignment:
            raise InputError(
                f"{name} has the marks of another assignment, {quoted(assignment)}. Give each "
                "assignment its own folder and workbook."
            )
        if (student := students.get(normal_id(str(row.get(STUDENT))))) is None:
            problems.append(
                f"{name} has a row for {quoted(row.get(STUDENT))}, who is not in the key."
            )
        elif student in entries:
            raise InputError(f"{name} has two rows for {student}.")
        else:
            entries[student] = _entry(task, row, digest, marks, f"{name}, {student}")
    return entries
