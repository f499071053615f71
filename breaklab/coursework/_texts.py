"""An assignment's Markdown, with one student's numbers in it."""

import math
import re

from breaklab.coursework._assignment import BLANK, Assignment, Given


def as_given(value: float | str) -> str:
    """In full, and with no comma, which half the world would take for a decimal point."""
    return value if isinstance(value, str) else f"{value:.10g}".replace("-", "−")


def as_worked(value: float) -> str:
    """To four figures, or to the nearest whole number."""
    decimals = 3 - math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
    written = f"{value:.{max(decimals, 0)}f}"
    return (written.rstrip("0").rstrip(".") if "." in written else written).replace("-", "−")


def with_unit(number: str, unit: str) -> str:
    """1 break, 2 breaks, and 1 L/s."""
    if number == "1":
        unit = re.sub(r"^((?:percentage )?[a-z-]{2,}[a-rt-z])s\b", r"\1", unit)
    return f"{number} {unit}".strip()


def label(task: Assignment, name: str) -> str:
    """A part's letter, in brackets."""
    return f"({chr(ord('a') + list(task.parts).index(name))})"


def filled(text: str, given: Given) -> str:
    return BLANK.sub(lambda blank: as_given(given[blank[1]]), text)


def for_anyone(text: str) -> str:
    """Without the numbers that differ from student to student."""
    return BLANK.sub("…", text)


def solutions(task: Assignment, given: Given) -> dict[str, str]:
    known = {**given, **task.answers(given)}

    def shown(name: str) -> str:
        if name in given:
            return as_given(given[name])
        value = known[name] if name in known else task._apply(task.working[name], known)
        return value if isinstance(value, str) else as_worked(float(value))

    return {
        name: BLANK.sub(lambda blank: shown(blank[1]), part.solution)
        for name, part in task.parts.items()
    }
