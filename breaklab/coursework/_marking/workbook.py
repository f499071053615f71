"""The marks workbook, in which the teacher marks the written answers."""

import io
from typing import Any

from breaklab.coursework._marking.entries import (
    AS_MARKED,
    COMMENT,
    STUDENT,
    WRITTEN,
    Entry,
    as_marked,
    part_header,
)
from breaklab.coursework._marking.marks import OUTCOMES, Marked
from breaklab.coursework._plain_text import as_text
from breaklab.coursework._sheets import (
    TOP_LEFT,
    Cell,
    add_questions,
    add_rubric,
    add_sheet,
    workbook,
    write_cell,
)
from breaklab.coursework._texts import label

_NOTHING = "No hand-in, or none that could be marked."


def _row(marked: Marked, student: str) -> list[Cell]:
    """With the sums as numbers."""
    who: list[Cell] = [student, marked.key.students[student].name]
    entry = marked.entries.get(student, Entry())
    if (script := marked.scripts.get(student)) is None:
        parts = [entry.parts.get(name) for name in marked.task.parts]
        record = as_marked(marked.key, entry.digest, [])
        return [*who, *parts, None, "", entry.written, None, entry.comment, _NOTHING, record]
    marks = [verdict.marks for verdict in script.verdicts.values()]
    return [
        *who,
        *script.part_marks.values(),
        script.mark,
        script.hand_in.written,
        entry.written,
        script.total,
        entry.comment,
        " ".join(script.flags),
        as_marked(marked.key, script.hand_in.digest(), marks),
    ]


def _add_marks(book: Any, marked: Marked) -> None:
    from xlsxwriter.utility import xl_rowcol_to_cell as at

    task, most = marked.task, marked.written_out_of
    widths = {STUDENT: 28, "Name": 20} | {part_header(task, name): 10 for name in task.parts}
    numeric = len(widths)
    widths |= {f"Numeric, of {marked.out_of}": 12, "Written answer": 80, WRITTEN: 11}
    widths |= {f"Total, of {marked.out_of + most}": 10, COMMENT: 36, "To check": 40, AS_MARKED: 0}
    written, total, comment = numeric + 2, numeric + 3, numeric + 4
    rows = [_row(marked, student) for student in marked.key.students]
    sheet = add_sheet(book, "Marks", widths, rows)
    sheet.autofilter(0, 0, len(rows), len(widths) - 1)  # so that a sort takes the hidden column too
    bold = book.add_format({"bold": True, **TOP_LEFT})
    yours = book.add_format({"bg_color": "#FFF6D6", "border": 4, "text_wrap": True, **TOP_LEFT})
    for row, cells in enumerate(rows, start=1):
        for column in (written, comment):
            write_cell(sheet, row, column, cells[column], yours)
        if cells[numeric] is not None:
            parts = f"=SUM({at(row, 2)}:{at(row, numeric - 1)})"
            sheet.write_formula(row, numeric, parts, bold, cells[numeric])
            both = f"=SUM({at(row, numeric)},{at(row, written)})"
            sheet.write_formula(row, total, both, bold, cells[total])
    allowed = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": most}
    sheet.data_validation(
        1, written, len(rows), written, allowed | {"error_message": f"0 to {most}."}
    )


def _answers(marked: Marked) -> list[list[Cell]]:
    return [
        [
            student,
            label(marked.task, name),
            script.hand_in.answers.get(name, ""),
            verdict.number,
            marked.key.students[student].answers[name],
            verdict.from_own,
            OUTCOMES[verdict.outcome],
            as_text(verdict.diagnosis),
        ]
        for student, script in marked.scripts.items()
        for name, verdict in script.verdicts.items()
    ]


def marks_workbook(marked: Marked) -> bytes:
    widths = {STUDENT: 28, "Part": 6, "Typed": 18, "Read as": 14, "Key": 14}
    widths |= {"From their own answers": 14, "Verdict": 17, "Diagnosis": 70}
    buffer = io.BytesIO()
    with workbook(buffer) as book:
        _add_marks(book, marked)
        add_rubric(book, marked.task)
        add_questions(book, marked.task)
        add_sheet(book, "Answers", widths, _answers(marked))
        add_sheet(book, "Problems", {"Problem": 140}, [[each] for each in marked.problems])
    return buffer.getvalue()
