"""Putting a file's rows into the one form that EPANET 2.2 and 2.3 both read, and read alike."""

import math
import re
from collections.abc import Iterator

from breaklab._errors import InputError
from breaklab.hydraulics._epanet.inp_rows import (
    FREE_TEXT,
    Row,
    data_in,
    new_section,
    number_in,
    starts,
)
from breaklab.hydraulics._network import listed

# The toolkit takes the rest of a long line for a new one, and a long word overruns its messages.
_LONGEST_LINE, _LONGEST_WORD, _MOST_WORDS = 500, 200, 40
_NAMES_A_FILE = {"[OPTIONS]": ("HYDR", "MAP", "VERI"), "[REPORT]": ("FILE",)}
# Where numbers stand. The toolkit takes "nan" for one, and "−5" with a true minus sign for zero.
_NUMBERS = {
    "[JUNCTIONS]": slice(1, 3),
    "[RESERVOIRS]": slice(1, 2),
    "[TANKS]": slice(1, 7),
    "[PIPES]": slice(3, 7),
    "[VALVES]": slice(3, 7),
    "[DEMANDS]": slice(1, 2),
    "[EMITTERS]": slice(1, 2),
    "[CURVES]": slice(1, 3),
    "[PATTERNS]": slice(1, None),
}
# The toolkit ignores the fourth part of 0:00:00:00, but overruns its memory in reading it.
_HAS_TIMES = ("[TIMES]", "[CONTROLS]", "[RULES]")
_FOUR_PART_TIME = re.compile(r"(?<!\S)([\d.]+(?::+[\d.]+){2})(?::+[\d.]+)+")
SMOOTH = 1e-9  # a roughness, for EPANET 2.3 refuses zero


def _cut(line: str) -> str:
    encoded = line.encode()
    return (
        line if len(encoded) <= _LONGEST_LINE else encoded[:_LONGEST_LINE].decode(errors="ignore")
    )


class Mender:
    """`rows` holds the mended rows, and `notes` what the user should be told."""

    def __init__(self, rows: list[Row], name: str) -> None:
        self._name, self._added = name, list[Row]()
        self._doubts: dict[str, dict[str, None]] = {}  # each sentence, and the ids that it is about
        options = {words[0].upper()[:5]: words[1:] for words in data_in(rows, "[OPTIONS]")}
        self._is_hazen = not starts([*options.get("HEADL", []), ""][0], "D-W", "C-M")
        self._nodes = {w[0] for w in data_in(rows, "[JUNCTIONS]", "[RESERVOIRS]", "[TANKS]")}
        self._links = {w[0] for w in data_in(rows, "[PIPES]", "[PUMPS]", "[VALVES]")}
        self._shut = {w[0] for w in data_in(rows, "[STATUS]") if starts(w[-1], "CLOSED")}
        self._names = {word for w in data_in(rows, "[PUMPS]", "[VALVES]") for word in w[3:]}
        self._curves = {w[0]: -math.inf for w in data_in(rows, "[CURVES]")}  # the last x of each
        self._patterns = {w[0] for w in data_in(rows, "[PATTERNS]")}
        self._leaks = any(data_in(rows, "[LEAKAGE]"))
        self._by_section = {
            "[OPTIONS]": self._options_row,
            "[PIPES]": self._pipes_row,
            "[PUMPS]": self._pumps_row,
            "[PATTERNS]": self._patterns_row,
            "[REPORT]": self._report_row,
            "[DEMANDS]": self._demands_row,
            "[CURVES]": self._curves_row,
            "[TAGS]": self._tags_row,
            "[COORDINATES]": self._coordinates_row,
            "[VERTICES]": self._vertices_row,
        }
        self.rows = [mended for row in rows for mended in self._mend(row)] + self._added
        self.notes = [sentence.format(listed(ids)) for sentence, ids in self._doubts.items()]
        if not any(option.startswith("UNIT") for option in options):
            self.notes.append(
                f"{name} has no UNITS line, so it was read as EPANET reads it: in gallons a "
                "minute, feet and inches. If it is metric, add UNITS LPS under [OPTIONS]."
            )

    def _doubt(self, sentence: str, name: str) -> None:
        self._doubts.setdefault(sentence, {})[name] = None

    def _refuse(self, row: Row, reason: str) -> InputError:
        return InputError(f"{self._name}, line {row.number}: {reason}")

    def _mend(self, row: Row) -> Iterator[Row]:
        words = row.words
        if row.section == "[LEAKAGE]" and not self._leaks:
            return  # EPANET 2.3 always writes this section, and 2.2 refuses it
        if row.is_heading:
            yield row._replace(section=row.line[:_LONGEST_WORD], line=row.line[:_LONGEST_WORD])
        elif not words or row.section in FREE_TEXT:
            kept = row.as_comment() if words and not row.section else row
            yield kept._replace(line=_cut(kept.line))
        elif not starts(words[0], *_NAMES_A_FILE.get(row.section, ())):
            if '"' in row.line.partition(";")[0] or _cut(row.line) != row.line:
                row = row.saying(words)
            if row.section in _HAS_TIMES and _FOUR_PART_TIME.search(row.line):
                row = row._replace(line=_FOUR_PART_TIME.sub(r"\1", row.line))
            self._check_words(row, words)
            mend = self._by_section.get(row.section)
            for mended in mend(row, words) if mend else [row]:
                yield mended if _cut(mended.line) == mended.line else self._shortened(mended)

    def _shortened(self, row: Row) -> Row:
        """Without the end of its comment, or the words that EPANET would not look at."""
        short = row._replace(line=_cut(row.line))
        if short.words[:_MOST_WORDS] != row.words[:_MOST_WORDS]:
            raise self._refuse(row, "it is longer than EPANET can read. Split it.")
        return short

    def _check_words(self, row: Row, words: list[str]) -> None:
        if len(longest := max(map(str.encode, words), key=len)) > _LONGEST_WORD:
            word = longest.decode()
            raise self._refuse(row, f"“{word[:40]}…” is longer than any id or number may be.")
        for word in words[_NUMBERS.get(row.section, slice(0))]:
            is_id = word in self._curves or word in self._patterns
            if not is_id and not (word.isascii() and math.isfinite(number_in(word) or 0)):
                raise self._refuse(row, f"“{word}” is not a number that EPANET can read.")

    def _options_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        if not (starts(words[0], "BACK") and starts(words[-1], "YES")):  # 2.2 has no other way
            yield row

    def _pipes_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        if 3 <= len(words) < 6:
            sentence = "Pipe {}: EPANET's defaults stand in for a missing size or roughness."
            self._doubt(sentence, words[0])
        elif len(words) >= 6 and number_in(words[5]) == 0:
            if not self._is_hazen:
                row = row.saying([*words[:5], SMOOTH, *words[6:]])
            elif words[0] in self._shut or starts(words[-1], "CLOSED"):
                self._doubt("The closed pipe {} has a C of 0, which was read as 1.", words[0])
                row = row.saying([*words[:5], 1, *words[6:]])
        yield row

    def _pumps_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        """EPANET 1 gave a pump by numbers alone. Version 2.2 still reads that, and 2.3 does not."""
        match words[3:]:
            case [first, *_] if number_in(first) is None:
                yield row
                return
            case []:
                raise self._refuse(row, f"pump {words[0]} needs a HEAD curve or a POWER.")
            case [power]:
                yield row.saying([*words[:3], "POWER", power])
                return
            case [head, flow]:
                points = [(flow, head)]
            case [shut_off, head, flow, last_head, last_flow, *_]:
                points = [("0", shut_off), (flow, head), (last_flow, last_head)]
            case _:
                raise self._refuse(
                    row,
                    f"pump {words[0]} is in the old syntax of EPANET 1, which takes one, two or "
                    "five numbers. Give it a HEAD curve or a POWER.",
                )
        curve = f"pump-on-line-{row.number}"
        points_rows = new_section("[CURVES]", [(curve, *point) for point in points])
        self._added += [point._replace(number=row.number) for point in points_rows]
        yield row.saying([*words[:3], "HEAD", curve])

    def _patterns_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        if len(words) > _MOST_WORDS:
            sentence = (
                f"Pattern {{}} has a line of over {_MOST_WORDS - 1} factors. All were read, but "
                "EPANET itself ignores the rest of such a line."
            )
            self._doubt(sentence, words[0])
        yield from self._wrapped(row, words)

    def _report_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        yield from self._wrapped(row, words) if starts(words[0], "NODE", "LINK") else [row]

    def _wrapped(self, row: Row, words: list[str]) -> Iterator[Row]:
        """A list that may go on over several rows, each beginning with the same word."""
        if len(words) <= _MOST_WORDS and _cut(row.line) == row.line:
            yield row
            return
        for start in range(1, len(words), 12):
            yield row.saying([words[0], *words[start : start + 12]])
            row = row._replace(line="")

    def _demands_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        if starts(words[0], "MULT") and words[0] not in self._nodes:  # from EPANET 1
            yield from new_section("[OPTIONS]", [["DEMAND", "MULTIPLIER", *words[1:]]])
            row = Row(row.number, row.section, row.section)
        yield row

    def _curves_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        """EPANET 2.3 refuses a curve that runs backwards, even if no pump or valve uses it."""
        x = number_in(words[1]) if words[1:] else None
        if x is not None and words[0] not in self._names:
            if x <= self._curves[words[0]]:
                self._doubt("Curve {}: points whose x does not increase were left out.", words[0])
                row = row.as_comment()
            self._curves[words[0]] = max(x, self._curves[words[0]])
        yield row

    # Labels and places of things that have been deleted stop one version or the other.
    def _tags_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        known = self._nodes if starts(words[0], "NODE") else self._links
        yield row if len(words) > 2 and words[1] in known else row.as_comment()

    def _coordinates_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        yield row if self._is_place(words, self._nodes) else row.as_comment()

    def _vertices_row(self, row: Row, words: list[str]) -> Iterator[Row]:
        yield row if self._is_place(words, self._links) else row.as_comment()

    def _is_place(self, words: list[str], known: set[str]) -> bool:
        numbers = [x for x in map(number_in, words[1:3]) if x is not None and math.isfinite(x)]
        return words[0] in known and len(numbers) == 2
