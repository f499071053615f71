"""Everything that marking gives, by the name of its file."""

import csv
import hashlib
import io
import re
import zipfile
from collections.abc import Mapping

from breaklab.coursework._marking.marks import Marked
from breaklab.coursework._marking.pages import feedback_page, summary_page
from breaklab.coursework._marking.workbook import marks_workbook
from breaklab.tables._presenting.saving import _defused

_DEVICES = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?"  # Windows allows no file of these names


def gradebook(marked: Marked) -> bytes:
    """Those with no hand-in are left out: a blank would erase a mark, and one who has left the
    course would stop Moodle's import."""
    key = marked.key
    rows: list[list[object]] = [[*key.headers, f"Lesson {key.lesson}: {marked.task.title}"]]
    if key.site == "canvas":
        out_of = marked.out_of + marked.written_out_of * marked.has_written_marks
        rows.append(["Points Possible", *[""] * (len(key.headers) - 1), out_of])
    rows += [[*key.students[s].cells, f"{each.total:g}"] for s, each in marked.scripts.items()]
    text = io.StringIO()
    csv.writer(text).writerows([_defused(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def file_stem(student: str) -> str:
    """The id itself, if every system allows that. No two ids give the same."""
    safe = re.sub(r"[^a-z0-9@._+-]|^[.+@-]", "_", student.lower())[:80]
    if safe == student and not re.fullmatch(_DEVICES, safe):
        return safe
    return f"{safe.replace('.', '_')}~{hashlib.sha256(student.encode()).hexdigest()[:8]}"


def marked_files(marked: Marked) -> dict[str, bytes]:
    return {
        "marks.xlsx": marks_workbook(marked),
        "gradebook.csv": gradebook(marked),
        "summary.html": summary_page(marked),
        **{f"feedback/{file_stem(s)}.html": feedback_page(marked, s) for s in marked.scripts},
    }


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
