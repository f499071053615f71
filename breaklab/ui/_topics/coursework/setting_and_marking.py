"""A teacher's cards: make the paper, mark the hand-ins, or fill Moodle's question bank.

Nothing is done until a button is pressed, so no seed is drawn in a page that is run ahead for all
its readers. Every run takes an input from outside its own controls, so none is shared either.
"""

import functools
from collections.abc import Generator, Iterator, Mapping
from typing import Any

from breaklab.coursework._assignment import Assignment
from breaklab.coursework._key import read_key, task_of
from breaklab.coursework._marking import Marked, mark, marked_files, zipped
from breaklab.coursework._marking.pages import questions_html
from breaklab.coursework._markup import as_phrase
from breaklab.coursework._moodle import question_bank
from breaklab.coursework._roster import Roster
from breaklab.coursework._setting import Made, checked_seed, make
from breaklab.ui._kit.controls import Control, NotReady, slider
from breaklab.ui._kit.long_runs import Run, Work
from breaklab.ui._kit.markup import Card, box, notice, plain, table_html
from breaklab.ui._kit.panels import Panel
from breaklab.ui._kit.uploads_and_downloads import (
    OptionalUpload,
    SeveralUploads,
    Upload,
    Uploaded,
    download,
)
from breaklab.ui._topics.coursework.roster_chooser import warnings_html

Steps = Generator[tuple[float, Any], None, None]


class _Job(Panel):
    """Controls in a row, a button, and what comes of it, which goes when an input changes.

    The work's result is HTML.
    """

    def __init__(self, work: Work, label: str, **inputs: Control) -> None:
        values = {name: control.map(lambda value: value) for name, control in inputs.items()}
        super().__init__({"result": Run(work, label, 0, values)}, "bl-report bl-marking")
        own = [control._widget for control in inputs.values() if control._widget is not None]
        self._card.children = (box("bl-row", *own), *self._card.children)

    def _render(self, values: dict[str, Any], rebuild: bool) -> str:
        return str(values["result"])


def _links(files: Mapping[str, bytes], words: Mapping[str, str]) -> str:
    links = (download(f"{words[name]} ({name})", name, files[name]) for name in words)
    return f"<p>{''.join(link._repr_html_() for link in links)}</p>"


def _made(made: Made) -> Iterator[str]:
    yield f"<p>The paper for lesson {made.key.lesson} is <b>{plain(made.key.assignment)}</b>.</p>"
    yield from (f"<p>{plain(note)}</p>" for note in made.notes)
    yield notice(
        "Save the key now, and keep it from the class. This page keeps nothing, and without "
        "key.json the hand-ins cannot be marked.",
        "warning",
    )
    yield _links(made.files, {"key.json": "Save the key", "key.xlsx": "Save the answers"})
    yield "<p>This is the only file to post:</p>"
    yield _links(made.files, {"paper.html": "Save the paper"})


def make_paper(assignment: Control, roster: Control) -> Card:
    """A card that makes the paper and its key, from `choose_assignment` and `choose_roster`."""
    # Drawn once, so that a second press cannot give a key that does not fit a paper just saved.
    seed = functools.cache(lambda: checked_seed(None))

    def work(task: Assignment, people: Roster, earlier: Uploaded | None) -> Steps:
        yield 0.2, NotReady("Drawing and checking each student's numbers…")
        if earlier:
            key = read_key(earlier.content, earlier.name)
            made = make(task_of(key, None), people, earlier=key)
        else:
            made = make(task, people, seed=seed())
        yield 1, "".join(_made(made))

    earlier = OptionalUpload("Add latecomers to a key", ".json")
    return _Job(work, "Make the paper", task=assignment, people=roster, earlier=earlier)


def _mark(key: Uploaded, hand_ins: list[Uploaded], entered: Uploaded | None) -> Steps:
    yield 0.1, NotReady("Marking…")
    marked = mark(
        read_key(key.content, key.name),
        [(file.name, file.content) for file in hand_ins],
        entered=(entered.name, entered.content) if entered else None,
    )
    yield 0.5, NotReady("Writing the feedback…")
    yield 1, "".join(_marks(marked))


def _mistakes(marked: Marked) -> Iterator[str]:
    rows = [
        f"<li>{plain(part)}, by {count}: {as_phrase(why)}</li>"
        for count, part, why in marked.mistakes_table().itertuples(index=False)
    ]
    if rows:
        yield f"<p><b>The commonest mistakes</b></p><ul>{''.join(rows[:8])}</ul>"


def _marks(marked: Marked) -> Iterator[str]:
    count = f"{len(marked.scripts):,} of {len(marked.key.students):,}"
    yield f"<p><b>Students marked: {count}</b>, for “{plain(marked.task.title)}”.</p>"
    yield warnings_html(marked.problems, "problems")
    yield warnings_html(marked.to_check, "to check")
    if not marked.scripts:
        return
    if marked.missing:
        more = f" and {len(marked.missing) - 60:,} more" * (len(marked.missing) > 60)
        yield notice(f"Nothing was marked for {', '.join(marked.missing[:60])}{more}.", "warning")
    if not marked.has_written_marks:
        yield notice("The written part has no marks yet, so these files leave it out.", "info")
    files = marked_files(marked)
    feedback = {name: content for name, content in files.items() if name.startswith("feedback/")}
    words = {
        "marks.xlsx": "Marks",
        "gradebook.csv": "For the gradebook",
        "feedback.zip": "Feedback",
        "summary.html": "Class summary",
    }
    yield _links(files | {"feedback.zip": zipped(feedback)}, words)
    yield table_html(marked.table())
    yield f"<p><b>Students, by part</b></p>{table_html(marked.parts_table())}"
    yield f"<details><summary>The questions</summary>{questions_html(marked.task)}</details>"
    yield from _mistakes(marked)


def mark_hand_ins() -> Card:
    """A card that takes a key and hand-ins, and gives marks, feedback and a gradebook file."""
    return _Job(
        _mark,
        "Mark them",
        key=Upload("Upload the key", ".json"),
        hand_ins=SeveralUploads("Upload the hand-ins", ""),
        entered=OptionalUpload("Upload written marks", ".xlsx"),
    )


def _bank(task: Assignment, count: int) -> Steps:
    yield 0.2, NotReady("Drawing and checking each variant…")
    name = f"lesson-{task.lesson:02}-moodle.xml"
    yield 1, _links({name: question_bank(task, count)}, {name: "Save the questions"})


def moodle_bank(assignment: Control) -> Card:
    """A card that writes variants of `choose_assignment`'s choice for Moodle's question bank."""
    count = slider("Variants", 10, 500, value=100, step=10)
    return _Job(_bank, "Write the questions", task=assignment, count=count)
