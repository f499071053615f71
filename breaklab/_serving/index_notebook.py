"""The index for JupyterLab, as a notebook."""

import json
from pathlib import Path

from breaklab._serving.catalogue import Group, Lesson, lessons, parts, paths, workbenches, workshops

_OPENING = """# Why water networks fail

Open a lesson, then choose **Run ▸ Run All Cells**. Each lesson runs on its own. This copy is yours:
change any code, and run the cell again to see what happens.

## Three ways through
"""
_GLOSSARY = "The [glossary](glossary.md) explains the words of any lesson that you skip."


def lessons_in_words(path: Group, course: list[Lesson]) -> str:
    if path.lessons == course:
        return f"all {len(course)} lessons, one a week"
    *others, last = (str(lesson.number) for lesson in path.lessons)
    return f"lessons {', '.join(others)} and {last}"


def index_notebook(folder: Path) -> bytes:
    course, lines = lessons(folder), [_OPENING]
    lines += [f"- **{path.title}:** {lessons_in_words(path, course)}." for path in paths(course)]
    lines += ["", _GLOSSARY]
    for part in parts(course):
        lines += ["", f"## {part.title}", "", "| Lesson | Question | Minutes |", "|---|---|---|"]
        lines += [f"| {each.link()} | {each.question} | {each.minutes} |" for each in part.lessons]
    for heading, companions in (
        ("Workbenches, for a problem of your own", workbenches(folder)),
        ("Workshops, to write the methods yourself", workshops(folder)),
    ):
        lines += ["", f"## {heading}", ""]
        lines += [f"- {each.link()}, for {each.audience}. {each.about}" for each in companions]
    source = "\n".join(lines).splitlines(keepends=True)
    notebook = {
        "cells": [{"cell_type": "markdown", "id": "cell-00", "metadata": {}, "source": source}],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()
