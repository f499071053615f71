"""How far a count of breaks may fall from its forecast."""

import math

import numpy as np
from scipy import stats

from breaklab._checks import FloatArray

FEWEST_YEARS = 5


def yearly_scatter(counts: FloatArray) -> float:
    """The sd of a factor that strikes all pipes in a year alike, such as the winter's.

    It is what the counts' scatter about a straight line has over Poisson's. NaN for a short record.
    """
    if len(counts) < FEWEST_YEARS:
        return math.nan
    time = np.arange(len(counts))
    line = np.polyval(np.polyfit(time, counts, 1), time)
    squares = ((counts - line) ** 2).sum() * len(counts) / (len(counts) - 2)
    return math.sqrt(max(squares - counts.sum(), 0) / (line**2).sum())


def weather_variances(scatter: float, record_years: int, ahead: FloatArray) -> tuple[float, float]:
    """What coming and past winters add to a total's variance. `ahead` is its part in each year.

    The coming years have their own weather. Past weather has also lifted and tilted the fit, as it
    would a straight line through the counts, and that error lasts through all the coming years.
    """
    if math.isnan(scatter):
        return 0.0, 0.0
    past = np.arange(record_years) - (record_years - 1) / 2
    future = past[-1] + 1 + np.arange(len(ahead))
    tilt = ahead.sum() ** 2 / record_years + (future @ ahead) ** 2 / (past @ past)
    return float(scatter**2 * (ahead @ ahead)), float(scatter**2 * tilt)


def count_interval(mean: float, variance: float) -> tuple[int, int]:
    """The central 95 % of a negative binomial with these moments."""
    if mean < 1e-9:
        return 0, 0
    excess = max(variance - mean, 1e-6 * mean)
    low, high = stats.nbinom.ppf([0.025, 0.975], mean**2 / excess, mean / (mean + excess))
    # With hardly any data the distribution is so skewed that its mean lies beyond its 97.5 % point.
    return int(low), int(max(high, math.ceil(mean)))
