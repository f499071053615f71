"""`breaklab coursework`: make a paper, mark its hand-ins, or write a question bank for Moodle."""

import argparse
import itertools
import json
import os
import sys
from pathlib import Path

from breaklab import InputError
from breaklab._commands._coursework_files import (
    hand_in_files,
    load,
    own_assignment,
    own_fault,
    save_all,
)
from breaklab._commands._printing import _printable
from breaklab._user_files import MAX_BYTES
from breaklab.coursework import Assignment
from breaklab.coursework._assignments import for_lesson
from breaklab.coursework._key import MOST_KEY_BYTES, Key, read_key
from breaklab.coursework._marking import Marked, mark, marked_files
from breaklab.coursework._marking.pages import headline
from breaklab.coursework._moodle import question_bank
from breaklab.coursework._roster import read_roster
from breaklab.coursework._roster_rows import MOST_ROSTER_BYTES
from breaklab.coursework._setting import make

_SET = "paper.html", "key.json", "key.xlsx"
_MARKED = "marks.xlsx", "gradebook.csv", "summary.html", "feedback", "earlier"


def add_options(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", required=True)
    making, marking, moodle = (
        steps.add_parser(name, help=summary, allow_abbrev=False)
        for name, summary in {
            "make": "write the class's paper, and its key",
            "mark": "mark the hand-ins",
            "moodle": "write variants for Moodle's question bank",
        }.items()
    )
    for each in (making, moodle):
        each.add_argument("lesson", metavar="LESSON", help="its number, or your own .py file")
        each.add_argument("--seed", type=int, metavar="N", help="default: a random one")

    add = making.add_argument
    add("--roster", type=Path, required=True, metavar="FILE", help="a table, or a list of ids")
    add("--out", type=Path, required=True, metavar="DIR", help="a folder with no key in it")
    add("--id-column", metavar="NAME", help="the roster's column of what students will type")
    add("--add-to", type=Path, metavar="KEY", help="for latecomers: keep everyone in this key")

    add = marking.add_argument
    add("key", type=Path, metavar="KEY", help="the paper's key.json")
    add("hand_ins", type=Path, nargs="+", metavar="HANDIN", help="files, folders or zips")
    add("--out", type=Path, required=True, metavar="DIR", help="where the marks go")
    add("--written", type=Path, metavar="FILE", help="your marks (default: DIR/marks.xlsx)")
    add("--assignment", type=Path, metavar="FILE.py", help="the file, if it is your own")
    add("--json", action="store_true", help="print JSON instead of sentences")

    add = moodle.add_argument
    add("--variants", type=int, required=True, metavar="N", help="how many questions")
    add("--out", type=Path, required=True, metavar="FILE.xml", help="the file to import")


def run(options: argparse.Namespace) -> int:
    own = options.assignment if options.step == "mark" else Path(options.lesson)
    try:
        if options.step == "mark":
            task = own_assignment(own) if own else None
            _mark(options.key, options.hand_ins, options.out, options.written, task, options.json)
            return 0
        number = options.lesson.isascii() and options.lesson.isdigit()
        task = for_lesson(int(options.lesson[:9])) if number else own_assignment(own)
        if options.step == "make":
            _make(
                task, options.roster, options.out, options.seed, options.id_column, options.add_to
            )
        else:
            _moodle(task, options.variants, options.out, options.seed)
    except Exception as error:
        if own and (fault := own_fault(own, error)):
            raise InputError(fault) from None
        raise
    return 0


def _say(*lines: str) -> None:
    print("\n".join(map(_printable, lines)))


def _key(path: Path) -> Key:
    path = path / "key.json" if path.is_dir() else path
    return read_key(load(path, MOST_KEY_BYTES), str(path))


def _make(
    task: Assignment,
    roster_path: Path,
    out: Path,
    seed: int | None,
    id_column: str | None,
    add_to: Path | None,
) -> None:
    for path in (out / "key.json", out / "key.xlsx", out / "paper.html"):
        if os.path.lexists(path):
            raise InputError(
                f"{path} exists, and will not be replaced: a class may be working from it. "
                "Name another folder."
            )
    roster = read_roster(load(roster_path, MOST_ROSTER_BYTES), roster_path.name, id_column)
    made = make(task, roster, seed=seed, earlier=_key(add_to) if add_to else None)
    save_all(out, made.files)
    _say(
        *made.notes,
        f"Post {out / 'paper.html'} for the class.",
        f"Keep {out / 'key.json'} and key.xlsx to yourself. Marking needs key.json.",
    )


def _as_json(marked: Marked) -> str:
    students = {
        student: {
            "mark": script.mark,
            "parts": script.part_marks,
            "outcomes": {name: verdict.outcome for name, verdict in script.verdicts.items()},
            "written": script.entry.written,
            "total": script.total,
            "to_check": script.flags,
        }
        for student, script in marked.scripts.items()
    }
    document = {
        "out_of": marked.out_of,
        "written_out_of": marked.written_out_of,
        "students": students,
        "missing": marked.missing,
        "problems": marked.problems,
    }
    return json.dumps(document, indent=2, allow_nan=False)


def _mark(
    key_path: Path,
    paths: list[Path],
    out: Path,
    written: Path | None,
    task: Assignment | None,
    as_json: bool,
) -> None:
    key, workbook = _key(key_path), out / "marks.xlsx"
    before = load(workbook, MAX_BYTES) if workbook.exists() else None
    entered = (str(workbook), before) if before is not None else None
    if written:
        entered = str(written), load(written, MAX_BYTES)
    ours = [key_path, *(key_path.parent / name for name in _SET), *(out / n for n in _MARKED)]
    unread: list[str] = []
    files = hand_in_files(paths, [*ours, written or workbook], unread)
    marked = mark(key, files, task=task, entered=entered)
    marked.problems.extend(unread)
    if not marked.scripts:
        reasons = marked.problems[:20] or ["There are no files there."]
        raise InputError("\n".join(["No hand-in could be marked.", *map(_printable, reasons)]))

    saved, kept = marked_files(marked), []
    if before is not None and before != saved["marks.xlsx"]:
        names = (f"earlier/marks-{n}.xlsx" for n in itertools.count(1))
        name = next(name for name in names if not (out / name).exists())
        saved = {name: before, **saved}
        kept = [f"The workbook as it was is kept as {out / name}."]
    save_all(out, saved)
    if as_json:
        print(_as_json(marked))
        sys.stderr.writelines(f"{line}\n" for line in kept)
        return
    _say(
        headline(marked),
        *[f"Nothing was marked for: {', '.join(marked.missing)}."] * bool(marked.missing),
        *(f"Problem: {problem}" for problem in marked.problems),
        *(f"Check {flag}" for flag in marked.to_check),
        f"Saved in {out}: marks.xlsx, gradebook.csv, summary.html, and the pages in feedback.",
        *kept,
        "The gradebook includes your written marks."
        if marked.has_written_marks
        else "The gradebook has the numeric marks alone. Enter the written marks in marks.xlsx, "
        "and run this again.",
    )


def _moodle(task: Assignment, count: int, out: Path, seed: int | None) -> None:
    if out.suffix.lower() != ".xml":
        raise InputError(f"{out}: the name of a question bank must end in .xml.")
    save_all(out.parent, {out.name: question_bank(task, count, seed=seed)})
    _say(
        f"Saved {out}. Variants: {count}. Import it into the question bank as Moodle XML, and add "
        "one random question from its category to a quiz.",
        "It has the numeric parts alone, with no follow-through. Set the written part separately.",
    )
