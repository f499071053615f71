"""One student's answers to marks, with follow-through and diagnoses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from breaklab.coursework._assignment import Assignment, Given, Part
from breaklab.coursework._typed_numbers import readings

_ABSURD = 10  # times too large or too small


@dataclass(frozen=True)
class Verdict:
    """`followed` is right from the student's own earlier answers, which give `from_own`."""

    outcome: Literal["right", "followed", "wrong", "unreadable", "blank"]
    marks: int = 0
    number: float | None = None
    diagnosis: str = ""
    from_own: float | None = None


def _near(part: Part, numbers: list[float], target: float) -> float | None:
    return next((n for n in numbers if abs(n - target) <= part._slack(target)), None)


def _believable(part: Part, number: float, right: float) -> bool:
    low, high = part.possible
    return low < number < high and abs(right) / _ABSURD <= abs(number) <= abs(right) * _ABSURD


def _mistake(
    task: Assignment, part: Part, numbers: list[float], known: dict[str, Any]
) -> Verdict | None:
    for diagnosis, mistake in part.mistakes.items():
        if (number := _near(part, numbers, task._number(mistake, known))) is not None:
            return Verdict("wrong", 0, number, diagnosis)
    return None


def judge(
    task: Assignment, given: Given, answers: Mapping[str, float], typed: Mapping[str, str]
) -> dict[str, Verdict]:
    """A verdict on each part. `answers` are the key's.

    An earlier answer is followed through if it is believable, or if a listed mistake explains it.
    """
    verdicts: dict[str, Verdict] = {}
    own: dict[str, float] = {}  # the student's answers that can be followed through
    explained: set[str] = set()
    for name, part in task.parts.items():
        text, right = typed.get(name, "").strip(), answers[name]
        if not (numbers := readings(text, part.unit)):
            verdicts[name] = Verdict("unreadable" if text else "blank")
            continue
        needed = task._parts_under(part.work)
        theirs = {**given, **answers, **own}
        from_own = task._number(part.work, theirs) if needed <= set(own) else None
        excused = bool(needed & explained)
        if from_own is not None and not (excused or _believable(part, from_own, right)):
            from_own = None

        if (number := _near(part, numbers, right)) is not None:
            verdict = Verdict("right", part.marks, number)
        elif from_own is not None and (number := _near(part, numbers, from_own)) is not None:
            verdict = Verdict("followed", part.marks, number, from_own=from_own)
        else:
            verdict = (
                _mistake(task, part, numbers, {**given, **answers})
                or _mistake(task, part, numbers, theirs)
                or Verdict("wrong", 0, min(numbers, key=lambda n: abs(n - right)))
            )
        verdicts[name] = verdict
        assert verdict.number is not None
        if verdict.diagnosis or (verdict.outcome == "followed" and excused):
            explained.add(name)
        if verdict.marks or name in explained or _believable(part, verdict.number, right):
            own[name] = verdict.number
    return verdicts
