"""Running one step's cases, and finding the smallest that fails and the reason."""

import inspect
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from breaklab.workshops._calling import Call, Endless, call, holds_numbers, own_frames, place_of
from breaklab.workshops._steps import Answer, Case, Step
from breaklab.workshops._stops import why_it_stopped

# A step that is "wrong" gives numbers that can be drawn. One that is "broken" does not.
State = Literal["right", "unwritten", "wrong", "broken"]
_Trial = tuple[Case, Answer, Call]
_LONGEST_ARGUMENT = 400  # characters
_OTHER_SEEDS = range(100, 108)
_NO_SLIP = "It is none of the usual slips. Work this case by hand, and print your values beside it."


@dataclass(frozen=True)
class Finding:
    state: State
    reason: str = ""
    evidence: dict[str, str] = field(default_factory=dict)
    passed: int = 0  # cases, before the first that failed
    as_lists: bool = False
    endless: bool = False
    clean: bool = True  # the failing case raised nothing, and left its arguments alone


def _written_call(step: Step, case: Case) -> str:
    parts = []
    for name, value in zip(step.parameters, case.arguments, strict=True):
        text = case.written.get(name) or repr(value)
        if len(text) > _LONGEST_ARGUMENT:
            text = f"{repr(value[:3])[:-1]}, … and {len(value) - 3:,} more]"
        parts.append(f"{name}={text}")
    if len(line := f"{step.name}({', '.join(parts)})") <= 70:
        return line
    return "\n".join([f"{step.name}(", *(f"    {part}," for part in parts), ")"])


def _shape_in_words(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"a table of {' × '.join(map(str, shape))} numbers"
    return f"a sequence of {shape[0]:,} number{'s' * (shape[0] != 1)}" if shape else "one number"


def _is_right(trial: _Trial) -> bool:
    _, expected, result = trial
    got = result.numbers
    return got is not None and not result.changed and expected.admits(got)


def _likely_slip(step: Step, trials: list[_Trial], failed: list[_Trial]) -> str:
    """The slip that gives the first wrong answer, at least half of them, and most of the rest."""

    def explains(slip: Callable[..., Any], trial: _Trial) -> bool:
        case, _, result = trial
        got = result.numbers
        return got is not None and step.answer(slip(*case.arguments)).admits(got)

    scores = {
        words: sum(explains(slip, trial) for trial in trials)
        for words, slip in step.slips.items()
        if explains(slip, failed[0])
        and 2 * sum(explains(slip, trial) for trial in failed) >= len(failed)
    }
    return max(scores, key=scores.__getitem__, default="")


def _why_it_is_no_number(step: Step, returned: Any) -> str:
    if returned is None:
        return f"It returned nothing. End it with `return`, and {step.returns}."
    if isinstance(returned, complex | np.ndarray) and np.iscomplexobj(returned):
        return f"It returned a complex number. {step.pitfall}"
    return f"It should return {step.returns}, and this `{type(returned).__name__}` is not that."


def _diagnose(
    step: Step, function: Callable[..., Any], trials: list[_Trial], failed: list[_Trial]
) -> tuple[State, str, dict[str, str]]:
    _, expected, result = failed[0]
    if error := result.error:
        shown = {} if isinstance(error, Endless) else {"Error": f"{type(error).__name__}: {error}"}
        shown["Your line"] = place_of(error, function)
        return "broken", why_it_stopped(step, function, error), shown
    if (got := result.numbers) is None:
        shown = {"Yours": reprlib.repr(result.returned)}
        return "broken", _why_it_is_no_number(step, result.returned), shown
    shown = {"Yours": expected.describe(got)}
    if result.changed:
        name = step.parameters[result.changed[0]]
        copy = f"Work on a copy, such as `list({name})` or `np.array({name})`."
        return "wrong", f"It changed `{name}`, which its caller still needs. {copy}", shown
    fits, finite = got.shape == expected.values.shape, bool(np.isfinite(got).all())
    state: State = "wrong" if fits and finite else "broken"
    if slip := _likely_slip(step, trials, failed):
        return state, slip, shown
    if not fits:
        came, wanted = _shape_in_words(got.shape), _shape_in_words(expected.values.shape)
        here = f": here, {wanted}" * (wanted not in step.returns)
        return state, f"It returned {came}. It should return {step.returns}{here}.", shown
    if not finite:
        return state, f"It returned nan (not a number) or inf (infinity). {step.pitfall}", shown
    if np.allclose(got, expected.values, rtol=0.005, atol=0):
        return state, "It is close. Have you rounded a constant, or the result?", shown
    if got.shape == (2,) and (agree := np.isclose(got, expected.values, atol=0)).any():
        return (
            state,
            f"Only the {'second' if agree[0] else 'first'} number is wrong. {_NO_SLIP}",
            shown,
        )
    return state, _NO_SLIP, shown


def _misuse_of_rng(function: Callable[..., Any], trial: _Trial, as_lists: bool) -> str:
    """The same seed must give the same numbers, and other seeds others."""
    (*others, rng), first = trial[0].afresh(), trial[2].numbers

    def repeats(generator: np.random.Generator) -> bool:
        again = call(function, (*others, generator), as_lists).numbers
        return again is not None and first is not None and np.array_equal(again, first)

    if not repeats(rng):
        return (
            "The same seed gave other numbers on a second run, so nobody could repeat your result. "
            "Take every random number from `rng`, and none from `np.random` or `random`."
        )
    if _is_right(trial) and all(repeats(np.random.default_rng(seed)) for seed in _OTHER_SEEDS):
        return (
            "Every seed gives the same result. Draw from the `rng` that you are given, and make no "
            "generator of your own."
        )
    return ""


def _is_stub(function: Callable[..., Any], error: BaseException | None) -> bool:
    if not isinstance(error, NotImplementedError):
        return False
    code = getattr(inspect.unwrap(function), "__code__", None)
    return all(frame.f_code is code for frame, _ in own_frames(error, function))


def _judge_with(step: Step, function: Callable[..., Any], as_lists: bool) -> Finding:
    trials: list[_Trial] = []
    for case, expected in step.cases:
        trials.append((case, expected, result := call(function, case.afresh(), as_lists)))
        if result.numbers is None:
            break
    if _is_stub(function, trials[0][2].error):
        return Finding("unwritten")
    verdicts = [_is_right(trial) for trial in trials]
    failed = [trial for trial, right in zip(trials, verdicts, strict=True) if not right]
    last = trials[-1][2].numbers
    drew = "rng" in step.parameters and last is not None and np.isfinite(last).all()
    if drew and (misuse := _misuse_of_rng(function, trials[-1], as_lists)):
        return Finding("wrong", misuse, {"Case": _written_call(step, trials[-1][0])}, 0, as_lists)
    if not failed:
        return Finding("right", passed=len(trials), as_lists=as_lists)
    state, reason, shown = _diagnose(step, function, trials, failed)
    case, expected, result = failed[0]
    evidence = {"Case": _written_call(step, case), "Expected": str(expected)} | shown
    evidence["It printed"] = result.printed
    endless = isinstance(trials[-1][2].error, Endless)
    clean = not (result.error or result.changed)
    return Finding(state, reason.strip(), evidence, verdicts.index(False), as_lists, endless, clean)


@np.errstate(all="ignore")
def judge(step: Step, function: Callable[..., Any]) -> Finding:
    """With numpy arrays, and failing that with lists: the better of the two counts."""
    first = _judge_with(step, function, as_lists=False)
    has_sequences = any(map(holds_numbers, step.cases[0][0].arguments))
    if first.state in ("right", "unwritten") or first.endless or not has_sequences:
        return first
    second = _judge_with(step, function, as_lists=True)
    return max(first, second, key=lambda found: (found.passed, found.clean))
