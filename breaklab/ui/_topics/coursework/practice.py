"""A lesson's assignment as practice: fresh numbers on request, marked at once."""

import html

import ipywidgets as widgets
import numpy as np

from breaklab.coursework._assignment import Assignment, Given
from breaklab.coursework._assignments import for_lesson
from breaklab.coursework._judging import Verdict, judge
from breaklab.coursework._markup import (
    as_html,
    as_phrase,
    as_tex,
    drawing_html,
    marks_in_words,
    precision,
    written_label,
)
from breaklab.coursework._texts import label, solutions
from breaklab.coursework._variants import variants
from breaklab.ui._kit.markup import Card, Tone, box, notice, notice_html, plain

# Not a seed that a teacher would choose, or one student's paper would be solved here.
_FIRST_SEED = 0x9E3779B97F4A7C15
_REPLIES: dict[str, tuple[Tone, str]] = {
    "right": ("right", "**Right.**"),
    "followed": ("right", "**Right from your own earlier answer**, so it earns its marks."),
    "wrong": ("wrong", "**Not yet.**"),
    "unreadable": ("info", "Type one number, such as 0.25 or 2.4e-3."),
}


def first_numbers(task: Assignment) -> Given:
    """The same for every reader."""
    return variants(task, 1, np.random.default_rng(_FIRST_SEED))[0]


def story_html(task: Assignment, given: Given) -> str:
    return as_html(task.story, given, maths=as_tex) + drawing_html(task, given)


def question_html(letter: str, text: str, given: Given, terms: str) -> str:
    return (
        f'<div class="bl-asked"><b>{letter}</b><div>{as_html(text, given, maths=as_tex)}'
        f'<p class="bl-note">{plain(terms)}</p></div></div>'
    )


def part_html(task: Assignment, name: str, given: Given) -> str:
    part = task.parts[name]
    terms = f"{marks_in_words(part.marks)}, {precision(part)}"
    return question_html(label(task, name), part.ask, given, terms)


def _reply(verdict: Verdict, given: Given) -> str:
    if verdict.outcome == "blank":
        return ""
    tone, words = _REPLIES[verdict.outcome]
    said = " ".join(as_phrase(text, given, maths=as_tex) for text in (words, verdict.diagnosis))
    return notice_html(said, tone)


class _Question:
    def __init__(self, letter: str, unit: str) -> None:
        self.ask, self.reply, self.solution = (widgets.HTMLMath() for _ in range(3))
        # Not kept by the browser: it would come back under other numbers.
        words = f"{letter} Your answer" + f" ({unit})" * bool(unit)
        self.entry = widgets.Text(description=words, continuous_update=False)
        answer = box("bl-answer", self.entry.add_class("bl-setting"), self.reply, self.solution)
        self.widget = box("bl-stack", self.ask, answer)


class _Practice(Card):
    """Until it is started it is a title and a button, so that the lesson loads no slower."""

    def __init__(self, task: Assignment) -> None:
        self._task = task
        self._given: Given = {}
        self._questions: dict[str, _Question] = {}
        title = f'<p class="bl-kind">Practice</p><p><b>{html.escape(task.title)}</b></p>'
        self._deal = widgets.Button(description="Start").add_class("bl-primary")
        self._deal.on_click(lambda _: self._new_numbers())
        super().__init__("bl-task", box("bl-row bl-title", widgets.HTML(title), self._deal))

    def _build(self) -> None:
        self._story, self._written = widgets.HTMLMath(), widgets.HTMLMath()
        self._score = widgets.HTML()
        for name, part in self._task.parts.items():
            self._questions[name] = _Question(label(self._task, name), part.unit)
            self._questions[name].entry.observe(lambda _: self._mark(), "value")
        check = widgets.Button(description="Mark my answers").add_class("bl-primary")
        check.on_click(lambda _: self._mark(asked=True))
        questions = [question.widget for question in self._questions.values()]
        self._card.children += (
            box("bl-stack", self._story, *questions, box("bl-row", check), self._score),
            self._written,
        )
        self._deal.remove_class("bl-primary").description = "New numbers"

    def _new_numbers(self) -> None:
        task = self._task
        if self._given:
            two = variants(task, 2, np.random.default_rng())
            self._given = next(given for given in two if given != self._given)
        else:
            self._given = first_numbers(task)
            self._build()
        self._story.value = story_html(task, self._given)
        for name, solution in solutions(task, self._given).items():
            question, worked = self._questions[name], as_html(solution, maths=as_tex)
            question.entry.value = ""
            question.ask.value = part_html(task, name, self._given)
            question.solution.value = ""  # which folds it again, even if it is unchanged
            question.solution.value = (
                f"<details><summary>Worked solution</summary>{worked}</details>"
            )
        terms = "To think over. In coursework, a teacher marks this part."
        self._written.value = question_html(written_label(task), task.written, self._given, terms)
        self._mark()

    def _mark(self, *, asked: bool = False) -> None:
        task = self._task
        typed = {name: question.entry.value for name, question in self._questions.items()}
        verdicts = judge(task, self._given, task.answers(self._given), typed)
        for name, verdict in verdicts.items():
            self._questions[name].reply.value = _reply(verdict, self._given)
        earned = sum(verdict.marks for verdict in verdicts.values())
        words = f"{earned} of {task._out_of} marks."
        if earned == task._out_of:
            self._score.value = notice(f"{words} For another go, press “New numbers”.", "right")
        else:
            self._score.value = notice(words, "info") if asked or any(typed.values()) else ""


def practice(lesson: int) -> Card:
    """A card with a lesson's assignment, whose numbers are drawn afresh on request.

    Each answer is marked as it is entered, with follow-through. No answer is kept, and it does not
    count among the lesson's questions.
    """
    return _Practice(for_lesson(lesson))
