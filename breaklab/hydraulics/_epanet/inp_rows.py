"""An .inp file as rows of words. What the words mean is left to the toolkit.

The toolkit misreads quotation marks, so they are taken off here, once, by its own rules. Whatever
looks at a row therefore sees the words that the toolkit will.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

SPACE = "\x1f"  # stands for a space inside a quoted id
FREE_TEXT = ("", "[TITLE]", "[LABELS]", "[BACKDROP]")  # "" is before the first section
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
_HEADING = re.compile(r"\[[A-Za-z]+\]")  # the toolkit ignores whatever follows the bracket


class Row(NamedTuple):
    number: int  # the line in the user's file; 0 for a row that we added
    section: str
    line: str

    @property
    def words(self) -> list[str]:
        data = self.line.partition(";")[0]
        if data.isascii() and '"' not in data and SPACE not in data:  # nearly always, and quicker
            return data.split()
        found = _WORD.findall(data)
        return [word for quoted, plain in found if (word := plain or quoted.replace(" ", SPACE))]

    @property
    def is_heading(self) -> bool:
        return self.line == self.section != ""

    def saying(self, words: Sequence[str | float]) -> "Row":
        """The same row, with its comment, but with other words."""
        _, mark, comment = self.line.partition(";")
        data = "  ".join(word if isinstance(word, str) else f"{word:.12g}" for word in words)
        return self._replace(line=f" {data} {mark}{comment}".rstrip())

    def as_comment(self) -> "Row":
        return self._replace(line=f";{self.line}")


def rows_of(text: str) -> Iterator[Row]:
    """Each line up to [END]."""
    section = ""
    for number, line in enumerate(text.split("\n"), start=1):
        row = Row(number, section, line)
        if "[" in line and (words := row.words) and words[0].startswith("["):
            known = _HEADING.match(words[0])
            section = known[0].upper() if known else words[0].replace('"', "")
            row = Row(number, section, section)
        if section == "[END]":
            return
        yield row


def data_in(rows: Iterable[Row], *sections: str) -> Iterator[list[str]]:
    """The words of each row of data in these sections."""
    for row in rows:
        if row.section in sections and not row.is_heading and (words := row.words):
            yield words


def new_section(heading: str, table: Iterable[Sequence[Any]], note: str = "") -> list[Row]:
    """A section to add. It has no rows at all if the table has none."""
    body = [Row(0, heading, "").saying(words) for words in table]
    top = [Row(0, heading, heading), *[Row(0, heading, f";{note}")] * bool(note)]
    return [*top, *body, Row(0, heading, "")] if body else []


def text_of(rows: Iterable[Row]) -> str:
    return "\n".join(row.line for row in rows)


def starts(word: str, *keywords: str) -> bool:
    """The toolkit knows a keyword by its first letters, in either case."""
    return word.upper().startswith(keywords)


def number_in(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None


def scaled(words: Sequence[str], place: int, factor: float) -> list[str | float]:
    """The words, with the number at `place` multiplied, if there is one."""
    changed: list[str | float] = [*words]
    if place < len(words) and (value := number_in(words[place])) is not None:
        changed[place] = value * factor
    return changed
