"""Each student's feedback and the class's summary, as pages with no script."""

import functools
import statistics
from collections.abc import Iterable
from html import escape
from importlib import resources

from breaklab.coursework._assignment import Assignment, Given
from breaklab.coursework._judging import Verdict
from breaklab.coursework._marking.marks import Marked, Script
from breaklab.coursework._markup import (
    as_html,
    as_phrase,
    drawing_html,
    marks_in_words,
    precision,
    written_label,
)
from breaklab.coursework._texts import as_worked, for_anyone, label, solutions, with_unit


@functools.cache
def _style() -> str:
    package = resources.files("breaklab.coursework")
    sheets = package.joinpath("_page", "paper.css"), package.joinpath("_marking", "pages.css")
    return "".join(sheet.read_text("utf-8") for sheet in sheets)


def _page(task: Assignment, about: str, body: Iterable[str]) -> bytes:
    title, content = escape(task.title), "\n".join(body)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}: {escape(about)}</title><style>{_style()}</style></head>
<body><header><p>Lesson {task.lesson} · {escape(about)}</p><h1>{title}</h1></header>
<main><div>{content}</div></main></body></html>
""".encode()


def _amount(number: float, unit: str) -> str:
    usual = number == 0 or 1e-6 <= abs(number) < 1e12
    return escape(with_unit(as_worked(number) if usual else f"{number:.4g}", unit))


def _why(task: Assignment, name: str, given: Given, verdicts: dict[str, Verdict]) -> str:
    part, verdict = task.parts[name], verdicts[name]
    earlier = [each for each in task.parts if each in task._parts_under(part.work)]
    if verdict.outcome == "followed" and verdict.from_own is not None:
        whose = " and ".join(label(task, each) for each in earlier)
        return (
            f"<b>Right, from your own earlier work.</b> What you had for {whose} leads to "
            f"{_amount(verdict.from_own, part.unit)}, so you lose no more marks here."
        )
    if verdict.outcome == "unreadable":
        unit = f" in {escape(part.unit)}" * bool(part.unit)
        return f"<b>Not read.</b> That could not be read as one number{unit}."
    if verdict.outcome != "wrong":
        return "<b>Right.</b>" if verdict.outcome == "right" else "<b>No answer.</b>"
    why = f"<b>Not right.</b> {as_phrase(verdict.diagnosis, given)}"
    if gaps := [label(task, each) for each in earlier if verdicts[each].number is None]:
        return f"{why} With no number for {' or '.join(gaps)}, there was nothing to follow through."
    if far := [label(task, each) for each in earlier if verdicts[each].absurd]:
        return f"{why} What you had for {' and '.join(far)} is too far out to follow through."
    return why


def _part(marked: Marked, student: str, name: str, solution: str) -> str:
    script, issued = marked.scripts[student], marked.key.students[student]
    part, verdict = marked.task.parts[name], script.verdicts[name]
    typed, earned = script.hand_in.answers.get(name, ""), script.part_marks[name]
    wrote = f"You wrote <b>{escape(typed)}</b>. " * bool(typed)
    if verdict.number is not None and not _is_plainly(
        typed.removesuffix(part.unit), verdict.number
    ):
        wrote += f"It was read as {_amount(verdict.number, part.unit)}. "
    why = _why(marked.task, name, issued.given, script.verdicts)
    changed = " Your teacher set this mark." * (earned != verdict.marks)
    return f"""<section class="part"><h3>{label(marked.task, name)}</h3>
<div>{as_html(part.ask, issued.given)}</div>
<div class="verdict {verdict.outcome}"><p>{why}</p>
<p>{wrote}The answer is {_amount(issued.answers[name], part.unit)}, {escape(precision(part))}.</p>
<p class="small">{earned:g} of {marks_in_words(part.marks)}.{changed}</p></div>
<div class="solution"><p class="small">Worked solution</p>{as_html(solution, issued.given)}</div>
</section>"""


def _is_plainly(typed: str, number: float) -> bool:
    try:
        return float(typed) == number
    except ValueError:
        return False


def _score(marked: Marked, script: Script) -> str:
    numeric = f"{script.mark:g} of {marked.out_of}"
    if script.entry.written is None:
        waits = (
            f"The written part, for {marks_in_words(marked.written_out_of)}, is not counted here."
        )
        return f'<p class="score"><b>{numeric}</b> for the numeric parts.</p><p>{waits}</p>'
    return (
        f'<p class="score"><b>{script.total:g} of {marked.out_of + marked.written_out_of}</b></p>'
        f"<p>That is {numeric} for the numeric parts, and {script.entry.written:g} of "
        f"{marked.written_out_of} for the written one.</p>"
    )


def feedback_page(marked: Marked, student: str) -> bytes:
    task, script, given = marked.task, marked.scripts[student], marked.key.students[student].given
    worked, comment = solutions(task, given), escape(script.entry.comment)
    rubric = (
        f"{as_phrase(point, given)} ({marks_in_words(n)})" for point, n in task.rubric.items()
    )
    body = [
        _score(marked, script),
        f'<p class="notice theirs"><b>From your teacher:</b> {comment}</p>' * bool(comment),
        f"<h2>Your task</h2>{as_html(task.story, given)}{drawing_html(task, given)}",
        *(_part(marked, student, name, worked[name]) for name in task.parts),
        f'<section class="part"><h3>{written_label(task)}</h3>',
        f"<div>{as_html(task.written, given)}</div>",
        f'<p class="verdict blank theirs">{escape(script.hand_in.written) or "No answer."}</p>',
        f'<div><p class="small">A full answer</p>{_list(rubric)}</div></section>',
    ]
    return _page(task, f"Feedback for {student}", body)


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"


def _table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{each}</th>" for each in header)
    body = "".join(f"<tr>{''.join(f'<td>{each}</td>' for each in row)}</tr>" for row in rows)
    return f'<div class="bl-table" tabindex="0"><table><tr>{head}</tr>{body}</table></div>'


def questions_html(task: Assignment) -> str:
    """What each letter stands for."""
    return "".join(
        f"<p><b>{label(task, name)}</b> {as_phrase(for_anyone(part.ask))}</p>"
        for name, part in task.parts.items()
    )


def headline(marked: Marked) -> str:
    marks = [script.mark for script in marked.scripts.values()]
    count = f"Marked {len(marks):,} of {len(marked.key.students):,} students."
    if not marks:
        return count
    return (
        f"{count} Out of {marked.out_of} for the numeric parts, the mean is "
        f"{statistics.mean(marks):.1f} and the median {statistics.median(marks):g}, from "
        f"{min(marks):g} to {max(marks):g}."
    )


def summary_page(marked: Marked) -> bytes:
    parts, mistakes = marked.parts_table(), marked.mistakes_table()
    body = [f'<p class="score">{headline(marked)}</p>', "<h2>The parts</h2>"]
    earned = parts["Right"] + parts["Followed through"]
    if earned.min() < earned.max():
        hardest = ", ".join(parts["Part"][earned == earned.min()])
        body.append(f"<p>Fewest students earned the marks for {escape(hardest)}.</p>")
    body.append(_table(parts, parts.itertuples(index=False)))
    if len(mistakes):
        rows = ([n, p, as_phrase(why)] for n, p, why in mistakes.itertuples(index=False))
        body += ["<h2>The commonest mistakes</h2>", _table(mistakes, rows)]
    body += ["<h2>The questions</h2>", questions_html(marked.task)]
    lists = {
        "Problems": marked.problems,
        "To check": marked.to_check,
        "No hand-in, or none that could be marked": marked.missing,
    }
    body += [
        f"<h2>{title}</h2>{_list(map(escape, items))}" for title, items in lists.items() if items
    ]
    return _page(marked.task, "The class's results, for the teacher", body)
