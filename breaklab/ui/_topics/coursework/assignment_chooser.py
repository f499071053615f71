"""The card in which a teacher picks an assignment, and reads it with its answers."""

import ipywidgets as widgets

from breaklab.coursework._assignment import Assignment, Given
from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._markup import (
    as_html,
    as_phrase,
    as_tex,
    marks_in_words,
    written_label,
)
from breaklab.coursework._texts import solutions
from breaklab.ui._kit.controls import Control
from breaklab.ui._kit.markup import Card, box, notice_html, plain
from breaklab.ui._topics.coursework.practice import (
    first_numbers,
    part_html,
    question_html,
    story_html,
)


def _listed(summary: str, texts: list[str], given: Given) -> str:
    items = "".join(f"<li>{as_phrase(text, given, maths=as_tex)}</li>" for text in texts)
    return f"<details><summary>{summary}</summary><ul>{items}</ul></details>" if texts else ""


def _preview(task: Assignment) -> str:
    given = first_numbers(task)
    numeric, written = task._out_of, task._written_out_of
    page = story_html(task, given)
    for name, solution in solutions(task, given).items():
        answer = notice_html(as_html(solution, maths=as_tex), "right")
        mistakes = _listed("Mistakes that get a diagnosis", list(task.parts[name].mistakes), given)
        page += f'{part_html(task, name, given)}<div class="bl-answer">{answer}{mistakes}</div>'
    rubric = [f"{point} ({marks_in_words(marks)})" for point, marks in task.rubric.items()]
    page += question_html(written_label(task), task.written, given, marks_in_words(written))
    page += f'<div class="bl-answer">{_listed("The rubric", rubric, given)}</div>'
    summary = (
        f"{len(task.parts)} numeric parts, for {marks_in_words(numeric)}, are marked for you. You "
        f"mark the written part, for {marks_in_words(written)}. Here is one variant, with answers."
    )
    return f'<p>{plain(summary)}</p><div class="bl-preview" tabindex="0">{page}</div>'


class AssignmentChooser(Control, Card):
    def __init__(self) -> None:
        Control.__init__(self)
        titles = [(f"Lesson {lesson}: {for_lesson(lesson).title}", lesson) for lesson in lessons()]
        self._lesson = widgets.Dropdown(options=titles, description="Assignment")
        self._view = widgets.HTMLMath(_preview(self.value))
        self._lesson.observe(lambda _: self._show(), "value")
        chooser = box("bl-stack", self._lesson.add_class("bl-setting"))
        Card.__init__(self, "bl-task", chooser, self._view)

    @property
    def value(self) -> Assignment:
        return for_lesson(self._lesson.value)

    def _show(self) -> None:
        self._view.value = _preview(self.value)
        self._announce()


def choose_assignment() -> AssignmentChooser:
    """A card to pick a lesson's assignment and read it. Its value is the `Assignment`."""
    return AssignmentChooser()
