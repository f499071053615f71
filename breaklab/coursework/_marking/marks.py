"""The class's marks, and what the teacher should check."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from breaklab.coursework._assignment import Assignment
from breaklab.coursework._ids import quoted
from breaklab.coursework._judging import Verdict, judge
from breaklab.coursework._key import Issued, Key, task_of
from breaklab.coursework._marking.entries import Entry, read_entries
from breaklab.coursework._marking.hand_ins import HandIn, collect
from breaklab.coursework._stored import is_number
from breaklab.coursework._texts import as_given, for_anyone, label

OUTCOMES = {
    "right": "Right",
    "followed": "Followed through",
    "wrong": "Wrong",
    "unreadable": "Unreadable",
    "blank": "Blank",
}


@dataclass(frozen=True)
class Script:
    """One student's marked work. `entry` is the teacher's own, and `flags` are for them."""

    hand_in: HandIn
    verdicts: dict[str, Verdict]
    entry: Entry
    flags: list[str]

    @property
    def part_marks(self) -> dict[str, float]:
        return {name: self.entry.parts.get(name, v.marks) for name, v in self.verdicts.items()}

    @property
    def mark(self) -> float:
        """For the numeric parts."""
        return round(sum(self.part_marks.values()), 6)

    @property
    def total(self) -> float:
        return round(self.mark + (self.entry.written or 0), 6)


@dataclass(frozen=True)
class Marked:
    task: Assignment
    key: Key
    scripts: dict[str, Script]
    entries: dict[str, Entry]
    problems: list[str]

    @property
    def out_of(self) -> int:
        """For the numeric parts."""
        return self.task._out_of

    @property
    def written_out_of(self) -> int:
        return self.task._written_out_of

    @property
    def has_written_marks(self) -> bool:
        return any(script.entry.written is not None for script in self.scripts.values())

    @property
    def missing(self) -> list[str]:
        return [student for student in self.key.students if student not in self.scripts]

    @property
    def to_check(self) -> list[str]:
        return [f"{s}: {flag}" for s, script in self.scripts.items() for flag in script.flags]

    def table(self) -> pd.DataFrame:
        rows = [
            [student, *s.part_marks.values(), s.mark, s.entry.written, s.total]
            for student, s in self.scripts.items()
        ]
        parts = [label(self.task, name) for name in self.task.parts]
        columns = ["Student", *parts, f"Out of {self.out_of}", "Written", "Total"]
        table = pd.DataFrame(rows, columns=columns)
        return table if self.has_written_marks else table.drop(columns=["Written", "Total"])

    def parts_table(self) -> pd.DataFrame:
        """How many students had each outcome."""
        rows = []
        for name in self.task.parts:
            counts = Counter[str](each.verdicts[name].outcome for each in self.scripts.values())
            rows.append([label(self.task, name), *(counts[each] for each in OUTCOMES)])
        return pd.DataFrame(rows, columns=["Part", *OUTCOMES.values()])

    def mistakes_table(self) -> pd.DataFrame:
        """Commonest first. A diagnosis is the assignment's Markdown."""
        counts = Counter(
            (label(self.task, name), for_anyone(each.verdicts[name].diagnosis))
            for name in self.task.parts
            for each in self.scripts.values()
            if each.verdicts[name].diagnosis
        )
        rows = [[count, *mistake] for mistake, count in counts.most_common()]
        return pd.DataFrame(rows, columns=["Students", "Part", "Mistake"])


def _same(shown: Any, issued: float | str) -> bool:
    """The paper saves a word that looks like a number as a number."""
    return shown == issued or (is_number(shown) and as_given(shown) == as_given(issued))


def _flags(
    task: Assignment, issued: Issued, hand_in: HandIn, verdicts: dict[str, Verdict], entry: Entry
) -> Iterator[str]:
    yield from hand_in.flags
    for name, verdict in verdicts.items():
        if verdict.outcome == "unreadable" and name not in entry.parts:
            yield f"{label(task, name)} could not be read: {quoted(hand_in.answers[name])}."
    if strange := sorted(set(hand_in.answers) - {*task.parts, "written"}):
        yield f"It answers a part that is not in the paper: {quoted(strange[0])}."
    if not all(_same(hand_in.given.get(name, own), own) for name, own in issued.given.items()):
        yield "The numbers on their paper were not those in the key."
    if entry.is_filled and entry.digest != hand_in.digest():
        yield "Your entries were made for another hand-in than this one."


def _flag_shared_answers(scripts: dict[str, Script]) -> None:
    """Everyone's numbers differ, so the same answers throughout are no coincidence."""
    alike: dict[tuple[float | None, ...], list[str]] = defaultdict(list)
    for student, script in scripts.items():
        numbers = tuple(verdict.number for verdict in script.verdicts.values())
        if len(set(numbers) - {None}) >= 4:
            alike[numbers].append(student)
    for first, *others in alike.values():
        for student, other in [(each, first) for each in others] + [(first, o) for o in others[:1]]:
            scripts[student].flags.append(f"Every numeric answer is the same as {other}'s.")


def _doubts(marked: Marked) -> Iterator[str]:
    for student in marked.missing:
        if marked.entries.get(student, Entry()).is_filled:
            yield (
                f"{student} has your entries in the workbook, but no hand-in among these files, so "
                "is not in the gradebook."
            )
    waiting = [
        s for s, x in marked.scripts.items() if x.hand_in.written and x.entry.written is None
    ]
    if waiting and marked.has_written_marks:
        yield f"These written answers have no mark yet, and count as 0: {', '.join(waiting)}."
    for student in marked.scripts:
        issued = marked.key.students[student]
        for name, today in marked.task.answers(issued.given).items():
            if not math.isclose(today, issued.answers[name], rel_tol=1e-3):
                yield (
                    f"The key's answer to {label(marked.task, name)} for {student} is not what "
                    "the assignment gives now. The key's answers were used, but follow-through "
                    "and the worked solutions are the assignment's."
                )
                return


def mark(
    key: Key,
    files: Iterable[tuple[str, bytes]],
    *,
    task: Assignment | None = None,
    entered: tuple[str, bytes] | None = None,
) -> Marked:
    """`files` are hand-ins or zips, each with its name. `entered` is an earlier marks workbook."""
    task = task_of(key, task)
    problems: list[str] = []
    entries = read_entries(task, key, *entered, problems) if entered else {}
    scripts = {}
    for student, hand_in in collect(key, files, problems).items():
        issued, entry = key.students[student], entries.get(student, Entry())
        verdicts = judge(task, issued.given, issued.answers, hand_in.answers)
        flags = list(_flags(task, issued, hand_in, verdicts, entry))
        scripts[student] = Script(hand_in, verdicts, entry, flags)
    _flag_shared_answers(scripts)
    marked = Marked(task, key, scripts, entries, problems)
    problems[:0] = _doubts(marked)  # first, since they touch the marks that were given
    return marked
