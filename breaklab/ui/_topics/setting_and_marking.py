"""A teacher's cards: make the paper, mark the hand-ins, or fill Moodle's question bank.

Nothing is done until a button is pressed, so no seed is drawn in a page that is run ahead for all
its readers. Every run takes an input from outside its own controls, so none is shared either.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any

from breaklab.coursework._assignment import Assignment
from breaklab.coursework._key import read_key
from breaklab.coursework._marking import Marked, mark, marked_files, zipped
from breaklab.coursework._moodle import question_bank
from breaklab.coursework._roster import Roster
from breaklab.coursework._setting import Made, checked_seed, make
from breaklab.ui._kit.controls import Control, NotReady, slider
from breaklab.ui._kit.long_runs import Run, Work
from breaklab.ui._kit.markup import Card, box
from breaklab.ui._kit.panels import caution, report
from breaklab.ui._kit.uploads_and_downloads import (
    OptionalUpload,
    SeveralUploads,
    Upload,
    Uploaded,
    download,
)

Steps = Generator[tuple[float, Any], None, None]


def _card(work: Work, label: str, write: Callable[..., Iterable[Any]], **inputs: Control) -> Card:
    """Its controls in a row, a button, and what comes of it, which goes when an input changes."""
    values = {name: control.map(lambda value: value) for name, control in inputs.items()}
    card = report(write, result=Run(work, label, 0, values))
    own = [control._widget for control in inputs.values() if control._widget is not None]
    card._card.children = (box("bl-row bl-inputs", *own), *card._card.children)
    card._card.add_class("bl-marking")
    return card


def _made(result: Made) -> Iterator[Any]:
    yield f"The paper is {result.key.assignment}, for {len(result.key.students):,} students."
    yield from result.notes
    yield caution(
        "Save the key now, and keep it from the class. This page keeps nothing, and without "
        "key.json the hand-ins cannot be marked. Post paper.html alone."
    )
    for words, name in [
        ("Save the key", "key.json"),
        ("Save the answers", "key.xlsx"),
        ("Save the paper", "paper.html"),
    ]:
        yield download(f"{words} ({name})", name, result.files[name])


def make_paper(assignment: Control, roster: Control) -> Card:
    """A card that makes the paper and its key, from `choose_assignment` and `choose_roster`."""
    # A second press must not give a key that differs from a paper which was saved after the first.
    seeds: dict[tuple[str, ...], int] = {}

    def work(task: Assignment, people: Roster, earlier: Uploaded | None) -> Steps:
        yield 0.2, NotReady("Drawing and checking each student's numbers…")
        if earlier:
            yield 1, make(task, people, earlier=read_key(earlier.content, earlier.name))
        else:
            seed = seeds.setdefault((task.name, *people.students), checked_seed(None))
            yield 1, make(task, people, seed=seed)

    earlier = OptionalUpload("Adding latecomers? Upload the earlier key", ".json")
    return _card(work, "Make the paper", _made, task=assignment, people=roster, earlier=earlier)


def _mark(key: Uploaded, hand_ins: list[Uploaded], entered: Uploaded | None) -> Steps:
    yield 0.1, NotReady("Marking…")
    marked = mark(
        read_key(key.content, key.name),
        [(file.name, file.content) for file in hand_ins],
        entered=(entered.name, entered.content) if entered else None,
    )
    yield 0.5, NotReady("Writing the feedback…")
    yield 1, (marked, marked_files(marked) if marked.scripts else {})


def _marks(result: tuple[Marked, dict[str, bytes]]) -> Iterator[Any]:
    marked, files = result
    yield f"Marked: {len(marked.scripts):,}. The numeric parts are out of {marked.out_of}."
    yield from map(caution, marked.problems)
    if not marked.scripts:
        return
    if marked.missing:
        yield caution(f"Nothing was marked for: {', '.join(marked.missing)}.")
    feedback = {name: content for name, content in files.items() if name.startswith("feedback/")}
    for words, name, content in [
        ("Save the marks", "marks.xlsx", files["marks.xlsx"]),
        ("Save for the gradebook", "gradebook.csv", files["gradebook.csv"]),
        ("Save the feedback", "feedback.zip", zipped(feedback)),
        ("Save the summary", "summary.html", files["summary.html"]),
    ]:
        yield download(f"{words} ({name})", name, content)
    yield marked.table()
    yield "How the class did on each part:"
    yield marked.parts_table()
    if len(mistakes := marked.mistakes_table()):
        yield "The commonest mistakes:"
        yield mistakes


def mark_hand_ins() -> Card:
    """A card that takes a key and hand-ins, and gives marks, feedback and a gradebook file."""
    return _card(
        _mark,
        "Mark them",
        _marks,
        key=Upload("Upload the key", ".json"),
        hand_ins=SeveralUploads("Upload the hand-ins", ""),
        entered=OptionalUpload("Upload written marks", ".xlsx"),
    )


def _bank(task: Assignment, count: int) -> Steps:
    yield 0.2, NotReady("Drawing and checking each variant…")
    name = f"lesson-{task.lesson:02}-moodle.xml"
    yield 1, download(f"Save the questions ({name})", name, question_bank(task, count))


def moodle_bank(assignment: Control) -> Card:
    """A card that writes variants of `choose_assignment`'s choice for Moodle's question bank."""
    count = slider("Variants", 10, 500, value=100, step=10)
    return _card(
        _bank, "Write the questions", lambda result: [result], task=assignment, count=count
    )
