"""The glossary agrees with the lessons."""

import re

import lessons
import pytest

from breaklab._serving.catalogue import GLOSSARY

TEXT = GLOSSARY.read_text("utf-8")
ENTRIES = re.findall(r"^- \*\*(.+?)\*\* \(\[(\d+)\]\((.+?)\.ipynb\)\)", TEXT, re.MULTILINE)


def test_every_entry_has_a_lesson_and_stands_in_order():
    terms = [term.casefold().replace("-", "") for term, _, _ in ENTRIES]
    assert len(terms) == TEXT.count("\n- ") > 50
    assert terms == sorted(set(terms))


@pytest.mark.parametrize("name", lessons.NAMES)
def test_a_lesson_defines_the_words_credited_to_it(name):
    prose = " ".join(" ".join(lessons.sources(name, "markdown")).split())
    in_bold = " | ".join(re.findall(r"\*\*(.+?)\*\*", prose)).casefold()
    credited = [(term, int(number)) for term, number, lesson in ENTRIES if lesson == name]
    assert {number for _, number in credited} <= {int(name[:2])}
    assert [term for term, _ in credited if term.casefold() not in in_bold] == []
