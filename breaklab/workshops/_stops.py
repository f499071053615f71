"""Why a student's function stopped, in words that suit a first course in Python."""

import re
from collections.abc import Callable
from typing import Any

from breaklab.workshops._calling import Endless, own_frames, owner_of
from breaklab.workshops._steps import Step

# A pattern in Python's message, and what usually lies behind it.
_USUAL_CAUSES = {
    r"for \^|'bitwise_xor'": "A power is `**` in Python, and not `^`.",
    r"unsupported operand.*'list'|can't multiply sequence|only concatenate list": (
        "A list does no arithmetic term by term. Make it an array first, with `np.array`."
    ),
    r"truth value of an? (array|Series)": (
        "`if`, `and` and `or` take one value, and here they got a whole array. Give them one entry "
        "at a time, or join comparisons as in `(a > 0) & (b > 0)`."
    ),
    r"object is not callable": (
        "A value is called as if it were a function. Is a `*` missing before a bracket, or has a "
        "variable taken a function's name?"
    ),
    r"cannot access local variable": (
        "A variable is read before it is set. Give it a starting value, and a name that none of "
        "your functions has."
    ),
    r"name '(exp|log|sqrt|math)' is not defined": (
        "Write `np.exp`, `np.log` or `np.sqrt`, or `import math` and use its functions."
    ),
    r"cannot be interpreted as an integer": "`range` takes whole numbers, and this one is a float.",
    r"missing \d+ required positional": (
        "A call has too few arguments. A pair counts as one, unless you unpack it with `*`."
    ),
}
_NO_NUMBER = "domain error|expected a positive|complex"


def why_it_stopped(step: Step, function: Callable[..., Any], error: BaseException) -> str:
    if isinstance(error, Endless):
        return "It was still running after several seconds. Does a loop never end?"
    if isinstance(error, TypeError) and error.__traceback__ and not error.__traceback__.tb_next:
        return f"Keep the stub's arguments: `{step.name}({', '.join(step.parameters)})`."
    gave_up = type(error) is RuntimeError  # as a solver does at its limit
    if gave_up or isinstance(error, ArithmeticError) or re.search(_NO_NUMBER, str(error)):
        return f"It stopped with an error. {step.pitfall}"
    causes = (words for pattern, words in _USUAL_CAUSES.items() if re.search(pattern, str(error)))
    cause = next(causes, "")
    owners = [owner_of(frame) for frame, _ in own_frames(error, function)]
    if owners[:1] == owners[-1:]:
        return f"It stopped with an error. {cause}"
    if not cause and isinstance(error, TypeError | AttributeError):
        cause = "If it is written for numpy arrays and got a list, convert with `np.array`."
    return f"It stopped inside `{owners[-1]}`, so look at what that was given. {cause}"
