"""Running counts and sums over the draws, in memory that does not grow with their number."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from breaklab._checks import BoolArray, FloatArray, IntArray
from breaklab.reliability import Estimate
from breaklab.reliability._sampling.monte_carlo import _from_counts


class Failures:
    """How many draws have failed so far, and how many had at each of the `marks`."""

    def __init__(self, marks: IntArray) -> None:
        self._marks, self._at_marks = marks, np.zeros(len(marks))
        self._draws = self._failed = 0

    def add(self, failed: BoolArray) -> None:
        running = self._failed + np.cumsum(failed)
        within = (self._marks > self._draws) & (self._marks <= self._draws + len(failed))
        self._at_marks[within] = running[self._marks[within] - self._draws - 1]
        self._draws, self._failed = self._draws + len(failed), int(running[-1])

    def estimate(self) -> Estimate:
        past = self._marks < self._draws
        marks = np.append(self._marks[past], self._draws)
        return _from_counts(marks, np.append(self._at_marks[past], self._failed))


@dataclass
class Spread:
    """The mean, standard deviation and range at each place. NaN is left out."""

    places: pd.Index

    def __post_init__(self) -> None:
        self._count, self._mean, self._squares, self._negative = np.zeros((4, len(self.places)))
        self._least, self._greatest = np.full((2, len(self.places)), np.nan)

    def add(self, values: FloatArray, zero: float = 0.0) -> None:
        """Chan's update, which loses no digits when the scatter is small beside the mean."""
        count = np.isfinite(values).sum(axis=0)
        mean = np.nansum(values, axis=0, dtype=float) / np.maximum(count, 1)
        step, share = mean - self._mean, count / np.maximum(self._count + count, 1)
        self._squares += np.nansum((values - mean) ** 2, axis=0) + step**2 * self._count * share
        self._mean += step * share
        self._count += count
        self._negative += (values < -zero).sum(axis=0)
        self._least = np.fmin(self._least, np.fmin.reduce(values, axis=0))
        self._greatest = np.fmax(self._greatest, np.fmax.reduce(values, axis=0))

    def table(self) -> pd.DataFrame:
        count = np.where(self._count > 0, self._count, np.nan)
        columns = {
            "mean": self._mean,
            "sd": np.sqrt(self._squares / np.maximum(count - 1, 1)),
            "least": self._least,
            "greatest": self._greatest,
            "negative": self._negative / count,
        }
        return pd.DataFrame(columns, self.places).where(pd.Series(count > 0, self.places), axis=0)
