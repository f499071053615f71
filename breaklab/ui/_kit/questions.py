"""Questions that answer back."""

import html
import math
from collections.abc import Mapping

import ipywidgets as widgets

from breaklab._errors import InputError
from breaklab.ui._kit.keeping import keep
from breaklab.ui._kit.markup import Card, Tone, box, markdown, notice_html
from breaklab.ui._kit.typed_controls import read_number


def _folded(summary: str, text: str) -> str:
    return f"<details><summary>{summary}</summary>{markdown(text)}</details>"


def _heading(kind: str, question: str) -> widgets.HTMLMath:
    return widgets.HTMLMath(f'<p class="bl-kind">{html.escape(kind)}</p>{markdown(question)}')


def _verdict(words: str, tone: Tone, answer: str) -> str:
    """It names the answer, so that the page never keeps it with one that was typed since."""
    return f'<div data-answer="{html.escape(answer)}">{notice_html(markdown(words), tone)}</div>'


class Exercise(Card):
    def __init__(
        self,
        question: str,
        answer: float,
        unit: str,
        tolerance: float,
        mistakes: Mapping[float, str],
        hint: str,
        solution: str,
    ) -> None:
        self._answer, self._unit, self._tolerance = float(answer), unit, tolerance
        self._mistakes = {float(value): why for value, why in mistakes.items()}
        for value in self._mistakes:
            if math.isclose(value, self._answer, rel_tol=2 * tolerance):
                raise InputError(
                    f"The mistake {value:g} cannot be told from the answer {answer:g}."
                )
        label = f"Your answer ({unit})" if unit else "Your answer"
        self._entry = widgets.Text(description=label, continuous_update=False)
        keep(self._entry, "exercise", question, unit)
        self._feedback = widgets.HTMLMath()
        check = widgets.Button(description="Check").add_class("bl-primary")
        check.on_click(lambda _: self._check())
        self._entry.observe(lambda _: self._check(), "value")
        super().__init__(
            "bl-question",
            _heading("Exercise", question),
            box("bl-row", self._entry.add_class("bl-setting"), check),
            self._feedback,
            widgets.HTMLMath(_folded("Hint", hint) + _folded("Worked solution", solution)),
        )

    def _judge(self, text: str) -> tuple[Tone, str]:
        given = read_number(text, self._unit)
        if given is None:
            return "info", "Type one number, such as 0.25 or 12.5."
        # 1,234 may also be a decimal comma.
        readings = {given, read_number(text.replace(",", "."), self._unit) or given}

        def near(target: float, slack: float = 1) -> bool:
            return any(math.isclose(x, target, rel_tol=slack * self._tolerance) for x in readings)

        if near(self._answer):
            figure = f"{self._answer:,.0f}" if abs(self._answer) >= 100 else f"{self._answer:.3g}"
            return "right", f"**Right:** {figure} {self._unit}".rstrip() + "."
        matched = [value for value in self._mistakes if near(value)]
        if matched:
            likeliest = min(matched, key=lambda value: abs(value - given))
            return "wrong", f"**Not yet.** {self._mistakes[likeliest]}"
        if near(-self._answer):
            return "wrong", "**Not yet.** The size is right. Check the sign."
        if near(self._answer * 100) or near(self._answer / 100):
            return "wrong", "**Not yet.** You are out by a factor of 100: check the unit asked for."
        if near(self._answer, slack=4):
            return "wrong", "**Close.** Keep more digits in the steps along the way."
        return "wrong", "**Not yet.** Open the hint, and try again."

    def _check(self) -> None:
        tone, words = self._judge(self._entry.value)
        self._feedback.value = _verdict(words, tone, self._entry.value)


def exercise(
    question: str,
    *,
    answer: float,
    hint: str,
    solution: str,
    unit: str = "",
    mistakes: Mapping[float, str] | None = None,
    tolerance: float = 0.02,
) -> Exercise:
    """A question whose answer is a number, right within a relative `tolerance`.

    `mistakes` maps each likely wrong answer to its diagnosis. The texts are Markdown with $maths$.
    """
    return Exercise(question, answer, unit, tolerance, mistakes or {}, hint, solution)


class Prediction(Card):
    def __init__(
        self, question: str, options: Mapping[str, str], correct: int, cover: bool, shown: bool
    ) -> None:
        if not 0 <= correct < len(options):
            raise InputError(f"correct is {correct}, but there are {len(options)} options.")
        self._replies, self._correct = list(options.values()), correct
        self._options = widgets.RadioButtons(options=list(options), value=None)
        keep(self._options, "predict", question, *sorted(options))
        self._feedback = widgets.HTMLMath()
        check = widgets.Button(description="Was I right?")
        check.on_click(lambda _: self._check())
        self._options.observe(lambda _: setattr(self._feedback, "value", ""), "value")
        super().__init__(
            "bl-question bl-predict" + " bl-covers" * cover,
            _heading("Predict first, then try it below" if shown else "Think first", question),
            self._options,
            box("bl-row", check),
            self._feedback,
        )

    def _check(self) -> None:
        chosen = self._options.index
        if chosen is None:
            self._feedback.value = notice_html("Pick an answer first. A guess is fine.", "info")
            return
        right = chosen == self._correct
        words = f"**{'Yes' if right else 'Not quite'}.** {self._replies[chosen]}"
        self._feedback.value = _verdict(words, "right" if right else "wrong", self._options.label)


def predict(
    question: str,
    options: Mapping[str, str],
    *,
    correct: int,
    cover: bool = False,
    shown: bool = True,
) -> Prediction:
    """A guess before a picture. `options` maps each to its reply; `correct` counts from 0.

    Set `cover` if the next picture starts by showing the answer. The app then blurs it until the
    learner guesses, touches one of its controls, or asks to see it. Clear `shown` if no picture
    can settle the question.
    """
    return Prediction(question, options, correct, cover, shown)
