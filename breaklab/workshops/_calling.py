"""One call of a student's function, which may print, raise, meddle or never return."""

import contextlib
import copy
import inspect
import io
import linecache
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from types import FrameType
from typing import Any

import numpy as np

from breaklab._checks import FloatArray

PATIENCE = 5.0  # seconds of this thread's own work, so that a busy machine fails nobody
_MOST_PRINTED = 600  # characters


class Endless(BaseException):
    """Not an `Exception`, which the student's own code might catch."""


@dataclass(frozen=True)
class Call:
    returned: Any
    error: BaseException | None
    changed: list[int]  # the positions of the arguments that it altered
    printed: str

    @property
    def numbers(self) -> FloatArray | None:
        """What it returned, if that is a real number or a regular table of them."""
        try:
            array = np.asarray(self.returned)
            real = array.dtype.kind in "biuf" or all(isinstance(x, Real) for x in array.flat)
            return array.astype(float) if real else None
        except (TypeError, ValueError, OverflowError):
            return None


class _FirstWords(io.StringIO):
    def write(self, text: str) -> int:
        super().write(text[: max(_MOST_PRINTED + 1 - self.tell(), 0)])
        return len(text)

    def __str__(self) -> str:
        text = self.getvalue()
        return text[:_MOST_PRINTED].rstrip() + " …" * (len(text) > _MOST_PRINTED)


def namespace(function: Callable[..., Any]) -> dict[str, Any]:
    """The notebook's variables, as the function sees them."""
    return getattr(inspect.unwrap(function), "__globals__", {})


def own_frames(error: BaseException, function: Callable[..., Any]) -> list[tuple[FrameType, int]]:
    frames = traceback.walk_tb(error.__traceback__)
    return [(frame, line) for frame, line in frames if frame.f_globals is namespace(function)]


def owner_of(frame: FrameType) -> str:
    """The function of the notebook's own in which this one is defined, or which it is."""
    return frame.f_code.co_qualname.partition(".")[0]


def place_of(error: BaseException, function: Callable[..., Any]) -> str:
    """The last of the student's own lines that the error passed through."""
    for frame, number in own_frames(error, function)[-1:]:
        source = linecache.getline(frame.f_code.co_filename, number).strip()
        return f"{source}\n(in {owner_of(frame)}, line {number} of its cell)".strip()
    return ""


@contextlib.contextmanager
def _time_limit(own: dict[str, Any]) -> Iterator[None]:
    if sys.gettrace():  # a debugger, or an outer call of ours
        yield
        return
    deadline, lines = time.thread_time() + PATIENCE, 0

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        nonlocal lines
        lines += 1
        if not lines % 128 and time.thread_time() > deadline:
            raise Endless
        return on_line

    sys.settrace(lambda frame, *_: on_line if frame.f_globals is own else None)
    try:
        yield
    finally:
        sys.settrace(None)


def holds_numbers(value: Any) -> bool:
    return isinstance(value, list | np.ndarray) and np.asarray(value).dtype.kind in "biuf"


def _fresh(value: Any, as_lists: bool) -> Any:
    if holds_numbers(value):
        if not as_lists:
            return np.array(value)
        return value.tolist() if isinstance(value, np.ndarray) else copy.deepcopy(value)
    return list(value) if isinstance(value, list) else value


def _is_altered(before: Any, after: Any) -> bool:
    if not holds_numbers(before):
        return isinstance(before, list) and before != after
    try:  # a nudge that is taken back leaves a rounding error, and does no harm
        same_shape = np.shape(before) == np.shape(after)
        return not (same_shape and np.allclose(before, after, 1e-12, 1e-14, equal_nan=True))
    except (TypeError, ValueError):
        return True


def call(function: Callable[..., Any], arguments: Sequence[Any], as_lists: bool) -> Call:
    """On copies of the arguments, with sequences as numpy arrays or as lists."""
    given = [_fresh(value, as_lists) for value in arguments]
    returned, error, printed = None, None, _FirstWords()
    with contextlib.redirect_stdout(printed), warnings.catch_warnings(action="ignore"):
        try:
            with _time_limit(namespace(function)):
                returned = function(*given)
        except (Exception, SystemExit, Endless) as raised:
            error = raised
    changed = [i for i, pair in enumerate(zip(arguments, given, strict=True)) if _is_altered(*pair)]
    return Call(returned, error, changed, str(printed))
