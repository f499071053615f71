"""Bring what lists the lessons into line with their notebooks: `python notebooks/make_lists.py`.

That is `index.ipynb`, the tables in `docs/teaching.md`, and the last lines of each lesson.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from breaklab._serving import catalogue
from breaklab._serving.catalogue import Lesson
from breaklab._serving.index_notebook import index_notebook, lessons_in_words
from breaklab.coursework import _assignments

_OWN_PROBLEM, _OWN_CODE = "Bring your own problem:", "If you program, write it yourself:"


def _with_rows(page: str, header: str, rows: list[list[str]]) -> str:
    """The page, with these rows in the table that starts with `header`."""
    table = re.search(rf"(?m)^{re.escape(header)}.*\n.*\n((?:\|.*\n)*)", page)
    if table is None:
        raise SystemExit(f"docs/teaching.md has no table that starts with {header}")
    written = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return page[: table.start(1)] + written + page[table.end(1) :]


def _as_a_cell(text: str) -> str:
    unlinked = re.sub(r"\[(.+?)\]\(.+?\)", r"\1", text).removesuffix(".")
    return unlinked[0].upper() + unlinked[1:]


def _teaching(page: str, course: list[Lesson]) -> str:
    ways = [[p.title, _as_a_cell(lessons_in_words(p, course))] for p in catalogue.paths(course)]
    lessons = [
        [
            each.link("../notebooks/"),
            str(each.minutes),
            *map(_as_a_cell, (each.needs, each.outcomes)),
        ]
        for each in course
    ]
    tasks = [
        [
            task.lesson,
            task.title,
            sum(p.marks for p in task.parts.values()),
            sum(task.rubric.values()),
        ]
        for task in map(_assignments.for_lesson, _assignments.lessons())
    ]
    page = _with_rows(page, "| Lesson | Assignment |", [list(map(str, row)) for row in tasks])
    return _with_rows(_with_rows(page, "| Path |", ways), "| Lesson | Minutes |", lessons)


def _ways_on(folder: Path, lesson: Lesson, following: Lesson | None) -> list[str]:
    lines = [
        f"**{lead}** {each.link()}{after}."
        for lead, companions, after in (
            (_OWN_PROBLEM, catalogue.workbenches(folder), ""),
            (_OWN_CODE, catalogue.workshops(folder), ", a workshop in JupyterLab"),
        )
        for each in companions
        if lesson.number in each.lessons
    ]
    onward = f" · Next: {following.link()}" if following else ""
    return [*lines, f"[All lessons](index.ipynb){onward}"]


def _ending_with(notebook_path: Path, lines: list[str]) -> str:
    notebook = json.loads(notebook_path.read_bytes())
    last = notebook["cells"][-1]
    made = f"**{_OWN_PROBLEM}", f"**{_OWN_CODE}", "[All lessons]"
    paragraphs = "".join(last["source"]).strip().split("\n\n")
    text = "\n\n".join([*(each for each in paragraphs if not each.startswith(made)), *lines])
    if text == "".join(last["source"]):
        return notebook_path.read_text("utf-8")  # however its editor laid it out
    last["source"] = text.splitlines(keepends=True)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def out_of_date(root: Path) -> Iterator[tuple[Path, str]]:
    """Each file that disagrees with the notebooks, and what it should hold."""
    folder, guide = root / "notebooks", root / "docs" / "teaching.md"
    course = catalogue.lessons(folder)
    wanted = {
        folder / "index.ipynb": index_notebook(folder).decode(),
        guide: _teaching(guide.read_text("utf-8"), course),
    }
    for lesson, following in zip(course, [*course[1:], None], strict=True):
        path = folder / f"{lesson.name}.ipynb"
        wanted[path] = _ending_with(path, _ways_on(folder, lesson, following))
    yield from ((path, text) for path, text in wanted.items() if path.read_text("utf-8") != text)


if __name__ == "__main__":
    for path, text in out_of_date(Path(__file__).resolve().parents[1]):
        path.write_bytes(text.encode())
        print(f"Updated {path.name}")
