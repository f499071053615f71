"""One student's answers to marks, with follow-through and diagnoses."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal

from breaklab.coursework._assignment import Assignment, Given, Part
from breaklab.coursework._typed_numbers import readings

_ABSURD = 10  # times too large or too small
_SIGN = "The size is right, but the sign is not."
_PERCENT = "That is a percentage where a share was asked for, or the other way round."
_POWER = "The digits are right, but the power of ten is not. Check the units."
_CLOSE = "That is close, but not close enough. If you rounded on the way, keep more figures."


@dataclass(frozen=True)
class Verdict:
    """`followed` is right from the student's own earlier answers, which give `from_own`.

    An `absurd` answer is not followed into later parts.
    """

    outcome: Literal["right", "followed", "wrong", "unreadable", "blank"]
    marks: int = 0
    number: float | None = None
    diagnosis: str = ""
    from_own: float | None = None
    absurd: bool = False


def _near(part: Part, numbers: list[float], target: float, more: float = 0) -> float | None:
    if not math.isfinite(target):
        return None
    reach = part._slack(target) + more + 1e-12 * abs(target)  # the very edge is inside
    return next((n for n in numbers if abs(n - target) <= reach), None)


def _rounding(number: float) -> float:
    """Half a unit in its last figure, or in its third if it has fewer."""
    written = Decimal(repr(number)).normalize()
    return 10.0 ** (written.adjusted() - max(len(written.as_tuple().digits), 3) + 1) / 2


def _worked_from(task: Assignment, part: Part, known: dict[str, Any]) -> tuple[float, float]:
    """Its answer, and how far off that is for one who went on with more figures than they typed.

    A slip can leave a difference of near equals, which no tolerance was chosen for.
    """
    value = task._number(part.work, dict(known))
    nudged = (
        task._number(part.work, known | {name: known[name] + _rounding(known[name])})
        for name in task._parts_under(part.work)
    )
    return value, sum(abs(each - value) for each in nudged if math.isfinite(each))


def _believable(part: Part, number: float, right: float, within: float = _ABSURD) -> bool:
    low, high = part.possible
    return low < number < high and abs(right) / within <= abs(number) <= abs(right) * within


def _takes_work(part: Part, from_own: float, right: float) -> bool:
    """Not if it has run so near to zero, or to an end of what is possible, that this would pass.

    It may be far from the key's: a modest slip in β moves a probability a hundredfold.
    """
    low, high = part.possible
    return low < from_own < high and not any(
        abs(from_own - end) <= min(part._slack(from_own), abs(right - end) / _ABSURD)
        for end in (0, low, high)
    )


def _listed_mistake(
    task: Assignment, part: Part, numbers: list[float], known: dict[str, Any]
) -> Verdict | None:
    for diagnosis, mistake in part.mistakes.items():
        if (number := _near(part, numbers, task._number(mistake, known))) is not None:
            return Verdict("wrong", 0, number, diagnosis)
    return None


def _common_slip(part: Part, number: float, target: float) -> str:
    if _near(part, [-number], target) is not None:
        return _SIGN
    if number * target > 0 and math.isfinite(ratio := number / target) and ratio:
        power = round(math.log10(ratio))
        if 0 < abs(power) <= 9 and _near(part, [number / 10**power], target) is not None:
            is_share = part.unit == "" and part.possible == (0, 1)
            mixed_up = (is_share and power == 2) or (part.unit == "%" and power == -2)
            return _PERCENT if mixed_up else _POWER
    return _CLOSE if abs(number - target) <= 2 * part._slack(target) else ""


def _unlisted(part: Part, numbers: list[float], targets: list[float]) -> Verdict:
    def distance(number: float) -> float:
        return abs(math.log(abs(number) or 1e-300) - math.log(abs(targets[0]) or 1e-300))

    number = min(numbers, key=distance)
    slips = (_common_slip(part, number, target) for target in targets if math.isfinite(target))
    return Verdict("wrong", 0, number, next(filter(None, slips), ""))


def judge(
    task: Assignment, given: Given, answers: Mapping[str, float], typed: Mapping[str, str]
) -> dict[str, Verdict]:
    """A verdict on each part. `answers` are the key's.

    An earlier answer is followed through if it is believable, if a listed mistake explains it, or
    if it has the right digits in a neighbouring unit.
    """
    verdicts: dict[str, Verdict] = {}
    own: dict[str, float] = {}  # the student's answers that can be followed through
    meant: dict[str, float] = {}  # the same, if a sign or a power of ten was only miscopied
    explained: set[str] = set()
    for name, part in task.parts.items():
        text, right = typed.get(name, "").strip(), answers[name]
        if not (numbers := readings(text, part.unit)):
            verdicts[name] = Verdict("unreadable" if text else "blank")
            continue
        needed = task._parts_under(part.work)
        excused = bool(needed & explained)
        worked = dict(
            _worked_from(task, part, {**given, **answers, **earlier})
            for earlier in ([own] if own == meant else [own, meant])
            if needed <= set(earlier) and any(earlier[each] != answers[each] for each in needed)
        )
        targets = [each for each in worked if excused or _takes_work(part, each, right)]
        met = (each for each in targets if _near(part, numbers, each, worked[each]) is not None)
        from_own = next(met, None)

        listed = None
        if (number := _near(part, numbers, right)) is not None:
            verdict = Verdict("right", part.marks, number)
        elif from_own is not None:
            number = _near(part, numbers, from_own, worked[from_own])
            verdict = Verdict("followed", part.marks, number, from_own=from_own)
        else:
            listed = _listed_mistake(task, part, numbers, {**given, **answers})
            listed = listed or _listed_mistake(task, part, numbers, {**given, **answers, **own})
            verdict = listed or _unlisted(part, numbers, [right, *targets])
        verdicts[name] = verdict

        assert verdict.number is not None
        if listed or (verdict.outcome == "followed" and excused):
            explained.add(name)
        slip = "" if listed or verdict.marks else _common_slip(part, verdict.number, right)
        within = 1100 if slip == _POWER else _ABSURD
        if verdict.marks or listed or _believable(part, verdict.number, right, within):
            own[name] = meant[name] = verdict.number
        else:
            verdicts[name] = replace(verdict, absurd=True)
        if slip in (_SIGN, _PERCENT, _POWER):
            meant[name] = right
    return verdicts
