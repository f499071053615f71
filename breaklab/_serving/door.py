"""Many readers on one machine: how many get a kernel, and in what order."""

import os
from collections.abc import Collection

import psutil

from breaklab._serving.ahead.forking import CAN_FORK

_BYTES_PER_SESSION = (150 if CAN_FORK else 300) * 2**20  # with room for a modest upload
_BYTES_PER_PARENT = 80 * 2**20


def sessions_that_fit() -> int:
    return min(max(int(psutil.virtual_memory().available // _BYTES_PER_SESSION), 2), 100)


def spare_parents_that_fit() -> int:
    """Lessons that nobody has open may take a fifth of the free memory."""
    return max(int(psutil.virtual_memory().available / 5 // _BYTES_PER_PARENT), 1)


class Door:
    def __init__(self, most_sessions: float) -> None:
        self.most_sessions = most_sessions
        self.arrivals: dict[object, list[str]] = {}  # each with its kernel, once it has one
        self.line: list[object] = []  # those whose kernels must run their lesson themselves
        # Started all at once, such kernels would starve each other until they timed out.
        self._at_once = max(os.cpu_count() or 1, 2)

    def ahead_of(self, arrival: object) -> int:
        """How many lessons must be finished before this one can be begun."""
        return max(self.line.index(arrival) + 1 - self._at_once, 0)

    def is_full(self, kernels: Collection[str]) -> bool:
        """A kernel is listed only some moments after it was begun."""
        still_to_come = sum(set(own).isdisjoint(kernels) for own in self.arrivals.values())
        return len(kernels) + still_to_come >= self.most_sessions
