"""Problems on which a search or a simulation is easily wrong, each with its exact β and Pf."""

import math
from typing import NamedTuple

import numpy as np
from limit_states import standard
from scipy import integrate, stats

from breaklab.reliability import Problem, gumbel, lognormal, normal, parallel, series, weibull

Z = stats.norm()
SAG = normal(0.020, 0.0025)


class Trap(NamedTuple):
    problem: Problem
    beta: float
    pf: float


def _named(number, law):
    return dict.fromkeys((f"R{i}" for i in range(number)), law)


def _each_below(number, limit):
    return [lambda i=i, **R: R[f"R{i}"] - limit for i in range(number)]


def hidden(number=5, law=None, limit=250, sag_beta=5, unit=1, idle=0, sign=1, as_system=False):
    """All of several bars give way, or a sag in far smaller numbers is too large."""
    law, most = law or normal(300, 40), SAG.isf(Z.sf(sag_beta))

    def bars(**R):
        return unit * (np.max([R[f"R{i}"] for i in range(number)], axis=0) - limit)

    def g(sag, **R):
        return sign * np.minimum(bars(**R), most - sag)

    if as_system:
        g = series(parallel(*_each_below(number, limit)), lambda sag: most - sag)
    beta = min(-Z.ppf(law.cdf(limit)) * math.sqrt(number), sag_beta)
    first, second = law.cdf(limit) ** number, Z.sf(sag_beta)
    pf = first + second - first * second
    problem = Problem(g, _named(number + idle, law) | {"sag": SAG})
    return Trap(problem, sign * beta, pf if sign > 0 else 1 - pf)


def _alike(number, rho):
    return rho + (1 - rho) * np.eye(number)


def _given_the_common_part(chance, rho):
    """Equally correlated normals are independent once their common part is known."""
    common = np.linspace(-12, 12, 4801)
    return integrate.trapezoid(Z.pdf(common) * chance(math.sqrt(rho) * common), common)


def hidden_correlated(rho=0.3, depth=2, as_system=False):
    problem = hidden(limit=300 - 40 * depth, as_system=as_system).problem
    matrix = np.eye(6)
    matrix[:5, :5] = _alike(5, rho)
    bars = _given_the_common_part(lambda c: Z.cdf((c - depth) / math.sqrt(1 - rho)) ** 5, rho)
    beta = depth * math.sqrt(5 / (1 + 4 * rho))
    return Trap(Problem(problem.g, problem.variables, matrix), beta, bars + Z.sf(5))


def chain(number=10, law=None, limit=200, rho=0, as_system=False):
    """The weakest of many like links fails. With `rho`, they must be normal."""
    law = law or normal(300, 25)
    beta = -Z.ppf(law.cdf(limit))

    def g(**R):
        return np.min(list(R.values()), axis=0) - limit

    def any_fails(common):
        return -np.expm1(number * Z.logcdf((beta - common) / math.sqrt(1 - rho)))

    g = series(*_each_below(number, limit)) if as_system else g
    problem = Problem(g, _named(number, law), _alike(number, rho))
    return Trap(problem, beta, _given_the_common_part(any_fails, rho))


def wedge(slope=0.3, tip=0, as_system=False):
    """Failure is a thin triangle, with its tip at the medians or `tip` to their right."""
    modes = (lambda x, y: -slope * (x - tip) - y), (lambda x, y: y - slope * (x - tip))
    g = parallel(*modes) if as_system else lambda x, y: np.maximum(modes[0](x, y), modes[1](x, y))
    problem = Problem(g, dict.fromkeys("xy", stats.uniform(-1, 2)))
    return Trap(problem, Z.ppf((1 + tip) / 2), slope * (1 - tip) ** 2 / 4)


def total(number=10, limit=26.19, sign=1):
    """A sum of unit exponentials passes a limit: upwards, or with a `sign` of -1, downwards."""
    problem = Problem(lambda **R: sign * (limit - sum(R.values())), _named(number, stats.expon()))
    # The nearest point has one value for one variable, and another for all the rest.
    one = np.linspace(1e-6, min(limit - 1e-6, 300), 200_001)
    rest = (limit - one) / (number - 1)
    squared = Z.isf(np.exp(-one)) ** 2 + (number - 1) * Z.isf(np.exp(-rest)) ** 2
    beta = math.copysign(math.sqrt(squared.min()), sign * (limit - number * math.log(2)))
    law = stats.gamma(number)
    return Trap(problem, beta, law.sf(limit) if sign > 0 else law.cdf(limit))


def plane(beta, size):
    return Trap(standard(lambda u: beta - u.sum(axis=0) / math.sqrt(size), size), beta, Z.sf(beta))


def sphere(beta=5, size=5):
    problem = standard(lambda u: beta**2 - (u**2).sum(axis=0), size)
    return Trap(problem, beta, stats.chi2(size).sf(beta**2))


def ellipsoid(beta=5, size=15):
    """Two design points, but most failures spread along four other variables. The rest are idle."""
    problem = standard(lambda u: beta**2 - u[0] ** 2 - 0.85 * (u[1:5] ** 2).sum(axis=0), size)
    first = np.linspace(-12, 12, 4801)
    chance = stats.chi2(4).sf((beta**2 - first**2) / 0.85)
    return Trap(problem, beta, integrate.trapezoid(Z.pdf(first) * chance, first))


TRAPS = {
    "hidden mode": hidden,
    "ten links": chain,
    "wedge": wedge,
    "ten exponentials": total,
    "hidden, in Pa": lambda: hidden(unit=1e6),
    "hidden, 8 bars": lambda: hidden(8, limit=265),
    "hidden, 30 idle variables": lambda: hidden(idle=30),
    "hidden, Weibull": lambda: hidden(4, weibull(300, 40), limit=230),
    "hidden, correlated": hidden_correlated,
    "hidden, as likely as the sag": lambda: hidden(sag_beta=4.2),
    "hidden, Pf = 1e-11": lambda: hidden(limit=200, sag_beta=8),
    "hidden, medians fail": lambda: hidden(sign=-1),
    "40 links, lognormal": lambda: chain(40, lognormal(300, 25), limit=210),
    "ten links, correlated": lambda: chain(rho=0.5),
    "ten links, Gumbel, Pf = 1e-12": lambda: chain(law=gumbel(300, 25), limit=222),
    "wedge, off the medians": lambda: wedge(0.1, tip=0.6),
    "50 exponentials": lambda: total(50, 85),
    "50 exponentials, downwards": lambda: total(50, 28, sign=-1),
    "100 exponentials, medians fail": lambda: total(100, 75, sign=-1),
    "sphere": sphere,
    "ellipsoid": ellipsoid,
    "plane, 100 variables": lambda: plane(4.5, 100),
    "hidden mode, as a system": lambda: hidden(as_system=True),
    "hidden, 15 bars, as a system": lambda: hidden(15, limit=290, sag_beta=5.5, as_system=True),
    "hidden, correlated, as a system": lambda: hidden_correlated(as_system=True),
    "ten links, as a system": lambda: chain(as_system=True),
    "wedge, as a system": lambda: wedge(as_system=True),
}
