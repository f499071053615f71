"""An assignment's numeric parts as Moodle XML: one cloze question for each variant."""

import base64
import html
import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from breaklab._errors import InputError
from breaklab.coursework._assignment import Assignment, Given, Part
from breaklab.coursework._markup import as_html, as_phrase, as_tex, filled_drawing, precision
from breaklab.coursework._setting import checked_seed
from breaklab.coursework._texts import label, solutions
from breaklab.coursework._variants import variants

MOST_VARIANTS = 500
_PICTURE = "drawing.svg"
_RULES = (
    "<p>Type each number alone, in the unit shown, with no separator between thousands. Each part "
    "is marked against the right answer, so an early slip can cost later marks too.</p>"
)


def _html(text: str, given: Given) -> str:
    """Moodle takes {#1} for a gap that it has already read, and {1:NM: for a new one."""
    return re.sub(r"\{(?=#\d|\d*:[A-Z])", "{ ", as_html(text, given, maths=as_tex))


def _lettered(letter: str, markup: str) -> str:
    rest = markup.removeprefix("<p>") if markup.startswith("<p>") else f"</p>{markup}"
    return f"<p><b>{letter}</b> {rest}"


def _feedback(markup: str) -> str:
    """Moodle decodes a gap's entities once, and then takes the backslash from \\} and \\#."""
    text = html.escape(" ".join(markup.replace("&nbsp;", " ").split()), quote=False)
    text = text.replace("~", "&#126;")
    text = re.sub(r"\}|(?<!&)#", r"\\\g<0>", text)
    return f"{text} " if text.endswith("\\") else text


def _band(part: Part, value: float) -> str:
    return f"{value:.10g}:{part._slack(value):.6g}"


def _gap(task: Assignment, name: str, given: Given, answers: dict[str, float]) -> str:
    part = task.parts[name]
    options = [f"={_band(part, answers[name])}#Right."]
    for diagnosis, mistake in part.mistakes.items():
        value = task._number(mistake, {**given, **answers})
        why = _feedback(as_phrase(diagnosis, given, maths=as_tex))
        options.append(f"%0%{_band(part, value)}#{why}")
    return f"{{{part.marks}:NUMERICAL:{'~'.join(options)}~*#Not right.}}"


def _drawing(task: Assignment, given: Given) -> bytes:
    """A file of its own needs the namespace, which a drawing inside a page can do without."""
    svg = filled_drawing(task, given)
    if "xmlns=" not in svg.partition(">")[0]:
        svg = svg.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"', 1)
    named = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)\w+;")  # XML knows only those five
    return named.sub(lambda found: html.unescape(found[0]), svg).encode()


def _add_text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _add_question(quiz: Element, task: Assignment, given: Given, number: int) -> None:
    answers, worked = task.answers(given), solutions(task, given)
    asked, solved = [_html(task.story, given)], []
    if task.drawing:
        described = re.search(
            r'aria-label="([^"]*)"|<title>([^<"]*)', _drawing(task, given).decode()
        )
        alt = (described[1] or described[2]) if described else "The task, drawn"
        asked.append(f'<p><img src="@@PLUGINFILE@@/{_PICTURE}" alt="{alt}" width="600"></p>')
    asked.append(_RULES)
    for name, part in task.parts.items():
        terms = html.escape(f"{part.unit} ({precision(part)})".strip())
        asked.append(_lettered(label(task, name), _html(part.ask, given)))
        asked.append(f"<p>{_gap(task, name, given, answers)} {terms}</p>")
        solved.append(_lettered(label(task, name), _html(worked[name], given)))

    question = SubElement(quiz, "question", type="cloze")
    _add_text(question, "name", f"{task.title}, variant {number:03}")
    text = _add_text(question, "questiontext", "\n".join(asked), format="html")
    if task.drawing:
        file = SubElement(text, "file", name=_PICTURE, path="/", encoding="base64")
        file.text = base64.b64encode(_drawing(task, given)).decode()
    _add_text(question, "generalfeedback", "\n".join(solved), format="html")


def question_bank(task: Assignment, count: int, *, seed: int | None = None) -> bytes:
    """It has no written part, and no follow-through."""
    if not 1 <= count <= MOST_VARIANTS:
        raise InputError(f"Ask for 1 to {MOST_VARIANTS} variants, and not {count:,}.")
    quiz = Element("quiz")
    name = f"Lesson {task.lesson}: {task.title}".replace("/", "//")  # one slash is a subcategory
    _add_text(SubElement(quiz, "question", type="category"), "category", f"$course$/top/{name}")
    drawn = variants(task, count, np.random.default_rng(checked_seed(seed)))
    for number, given in enumerate(drawn, start=1):
        _add_question(quiz, task, given, number)
    indent(quiz)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(quiz, "unicode").encode() + b"\n"
