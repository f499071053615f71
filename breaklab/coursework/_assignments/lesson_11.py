"""Lesson 11: are the crews on call enough for the earthquake, or must the town borrow more?"""

from math import exp, log, log10, sqrt
from statistics import NormalDist

from breaklab.coursework import Assignment, Part, between, one_of

PHI = NormalDist().cdf
B = 2.25  # the exponent in HAZUS


def hazus(pgv: float) -> float:
    return float(0.0001 * pgv**B)


def blend(weight: float, by_a: float, by_b: float) -> float:
    return weight * by_a + (1 - weight) * by_b


def fork(median: float, sigma: float, outer: float = 0.2) -> float:
    """One model's mean rate over its three shakings."""
    high, low = hazus(median * 10**sigma), hazus(median / 10**sigma)
    return outer * (high + low) + (1 - 2 * outer) * hazus(median)


def lognormal_mean(median: float, sigma_ln: float) -> float:
    return hazus(median) * exp((B * sigma_ln) ** 2 / 2)


ASSIGNMENT = Assignment(
    name="crews-on-call",
    lesson=11,
    title="Are the crews on call enough?",
    story=r"""
    A town has [[iron]] km of cast iron and [[ductile]] km of ductile iron. It has [[crews]] crews
    on call, each able to make [[pace]] repairs a day. After an earthquake on the nearby fault, the
    emergency planner wants every repair done in [[days]] days, and accepts a [[accepted]] % chance
    of missing that. A consultant has counted the repairs from the median shaking. You are asked for
    a second opinion.

    | Ground-motion model | Median PGV (cm/s) | Scatter $\sigma$ of $\log_{10} V$ |
    |---|---|---|
    | A | [[median_a]] | [[sigma_a]] |
    | B | [[median_b]] | [[sigma_b]] |

    Use HAZUS, $RR = 0.0001\,K\,V^{2.25}$ repairs per km, with no cap and no scatter of its own.
    $K$ is 1 for cast iron and 0.3 for ductile iron. The whole town feels the same shaking. Keep
    four figures in your working. Take $\Phi$ from a table, or from a spreadsheet's `NORM.S.DIST`.
    """,
    given={
        "median_a": between(20, 38, step=0.5),
        "median_b": between(32, 54, step=0.5),
        "sigma_a": between(0.2, 0.28, step=0.01),
        "sigma_b": between(0.28, 0.35, step=0.01),
        "iron": between(60, 380, step=5),
        "ductile": between(120, 480, step=5),
        "crews": between(10, 45, step=1),
        "pace": one_of(2, 3),
        "days": between(5, 14, step=1),
        "accepted": one_of(5, 10, 15),
    },
    working={
        "rate_a": lambda median_a: hazus(median_a),
        "rate_b": lambda median_b: hazus(median_b),
        "fork_a": lambda median_a, sigma_a: fork(median_a, sigma_a),
        "fork_b": lambda median_b, sigma_b: fork(median_b, sigma_b),
        "mean_a": lambda median_a, sigma_a: lognormal_mean(median_a, log(10) * sigma_a),
        "mean_b": lambda median_b, sigma_b: lognormal_mean(median_b, log(10) * sigma_b),
        "as_iron": lambda iron, ductile: iron + 0.3 * ductile,
        "top": lambda repairs: repairs + 1.64 * sqrt(repairs),
        "capacity": lambda crews, pace, days: crews * pace * days,
        "z_a": lambda limit, median_a, sigma_a: log10(limit / median_a) / sigma_a,
        "z_b": lambda limit, median_b, sigma_b: log10(limit / median_b) / sigma_b,
        "over_a": lambda z_a: 100 * PHI(-z_a),
        "over_b": lambda z_b: 100 * PHI(-z_b),
    },
    sensible=lambda median_a, median_b, limit, chance, accepted, poisson, crews: (
        median_b < 1.9 * median_a
        and limit < 98
        and crews > 1.05 * poisson
        and abs(chance / accepted - 1) > 0.1
    ),
    parts={
        "rr2": Part(
            """
            The consultant uses $RR_2$, the plain mean of the rates at the two medians. Find it, for
            cast iron.
            """,
            lambda rate_a, rate_b: (rate_a + rate_b) / 2,
            unit="per km",
            tolerance=0.01,
            solution="The medians give [[rate_a]] and [[rate_b]], whose mean is [[rr2]] per km.",
            mistakes={
                "That is $RR_1$, which averages the shaking first.": (
                    lambda median_a, median_b: hazus((median_a + median_b) / 2)
                ),
            },
        ),
        "weight": Part(
            r"Weight the two models by $1/\sigma^2$. What is model A's weight $\omega_A$?",
            lambda sigma_a, sigma_b: sigma_b**2 / (sigma_a**2 + sigma_b**2),
            tolerance=0.01,
            possible=(0, 1),
            solution="$[[sigma_a]]^{-2} / ([[sigma_a]]^{-2} + [[sigma_b]]^{-2})$ = [[weight]].",
            mistakes={
                r"That weights by $1/\sigma$. Square it.": (
                    lambda sigma_a, sigma_b: sigma_b / (sigma_a + sigma_b)
                ),
                "The model with less scatter weighs more.": (
                    lambda sigma_a, sigma_b: sigma_a**2 / (sigma_a**2 + sigma_b**2)
                ),
            },
        ),
        "rr4": Part(
            r"""
            Find $RR_4$ for cast iron, from a tree of six branches: each model at $+\sigma$, at its
            median and at $-\sigma$, with weights 0.2, 0.6 and 0.2. Here and below, weight the
            models as in (b).
            """,
            lambda weight, fork_a, fork_b: blend(weight, fork_a, fork_b),
            unit="per km",
            marks=2,
            solution=r"""
            Multiply and divide each median by $10^\sigma$. The three rates have a weighted mean of
            [[fork_a]] for A and [[fork_b]] for B. With $\omega_A$ = [[weight]], that gives [[rr4]].
            """,
            mistakes={
                r"$\sigma$ is in $\log_{10}$, so a step is a factor of $10^\sigma$.": (
                    lambda weight, median_a, sigma_a, median_b, sigma_b: blend(
                        weight, fork(median_a, sigma_a / log(10)), fork(median_b, sigma_b / log(10))
                    )
                ),
                "That is $RR_3$, the plain mean of the branches.": (
                    lambda median_a, sigma_a, median_b, sigma_b: blend(
                        0.5, fork(median_a, sigma_a, 1 / 3), fork(median_b, sigma_b, 1 / 3)
                    )
                ),
            },
        ),
        "exact": Part(
            "What is the exact mean rate for cast iron?",
            lambda weight, mean_a, mean_b: blend(weight, mean_a, mean_b),
            unit="per km",
            marks=2,
            solution=r"""
            Multiply each median's rate by $\exp[\frac12 (2.25 \times 2.303\,\sigma)^2]$, to get
            [[mean_a]] for A and [[mean_b]] for B. Their weighted mean is [[exact]] per km.
            """,
            mistakes={
                r"The formula needs natural logarithms: $\sigma_{\ln} = 2.303\,\sigma$.": (
                    lambda weight, median_a, sigma_a, median_b, sigma_b: blend(
                        weight, lognormal_mean(median_a, sigma_a), lognormal_mean(median_b, sigma_b)
                    )
                ),
                "That weights the models equally.": lambda mean_a, mean_b: (mean_a + mean_b) / 2,
            },
        ),
        "repairs": Part(
            "By the exact mean, how many repairs should the whole town expect?",
            lambda exact, as_iron: exact * as_iron,
            unit="repairs",
            solution=r"$[[exact]] \times ([[iron]] + 0.3 \times [[ductile]])$ = [[repairs]].",
            mistakes={
                "Ductile iron has a factor $K$ of 0.3.": (
                    lambda exact, iron, ductile: exact * (iron + ductile)
                ),
                "Those are the breaks alone. The leaks need repair too.": (
                    lambda exact, as_iron: 0.2 * exact * as_iron
                ),
            },
        ),
        "poisson": Part(
            r"""
            How many crews would clear the top of the Poisson interval, $N + 1.64\sqrt{N}$, in the
            time allowed? Take $N$ from (e). Give two decimals, and do not round up to whole crews.
            """,
            lambda top, pace, days: top / (pace * days),
            unit="crews",
            solution=r"""
            The top is [[top]] repairs, and each crew makes $[[pace]] \times [[days]]$. That needs
            [[poisson]] crews, so the [[crews]] on call seem to be enough.
            """,
            mistakes={
                "That clears only the mean.": lambda repairs, pace, days: repairs / (pace * days),
                "That does it all in one day.": lambda top, pace: top / pace,
            },
        ),
        "limit": Part(
            """
            Now leave the Poisson scatter aside, so that the shaking alone fixes the count. What is
            the highest PGV after which the crews on call would finish in time?
            """,
            lambda capacity, as_iron: (capacity / as_iron / 0.0001) ** (1 / B),
            unit="cm/s",
            tolerance=0.01,
            solution=r"""
            They can make [[capacity]] repairs. Solve $0.0001 \times [[as_iron]] \times V^{2.25} =
            [[capacity]]$, to get [[limit]] cm/s.
            """,
            mistakes={
                "That treats all the mains as cast iron.": (
                    lambda capacity, iron, ductile: (capacity / (iron + ductile) / 1e-4) ** (1 / B)
                ),
                "The ductile iron needs repairs too.": (
                    lambda capacity, iron: (capacity / iron / 0.0001) ** (1 / B)
                ),
            },
        ),
        "chance": Part(
            "Over both models, what is the chance that the earthquake shakes harder than (g)?",
            lambda weight, over_a, over_b: blend(weight, over_a, over_b),
            unit="%",
            marks=2,
            tolerance=0.03,
            possible=(0, 100),
            solution=r"""
            $\log_{10}(V / V_i) / \sigma_i$ is [[z_a]] for A and [[z_b]] for B, which are exceeded
            with chances of [[over_a]] % and [[over_b]] %. Their weighted mean is [[chance]] %, and
            the planner accepts [[accepted]] %.
            """,
            mistakes={
                "That is the chance that the crews do finish.": (
                    lambda weight, over_a, over_b: 100 - blend(weight, over_a, over_b)
                ),
                r"$\sigma$ is in $\log_{10}$, and that takes natural logarithms.": (
                    lambda weight, z_a, z_b: (
                        100 * blend(weight, PHI(-z_a * log(10)), PHI(-z_b * log(10)))
                    )
                ),
            },
        ),
    },
    written="""
    Write 150 words to the planner, with your figures. Are the crews on call enough? Explain why (a)
    and (c) fall short of (d), and why (f) should not settle the matter. The data behind HAZUS may
    stop at 100 cm/s: would a cap there change the expected repairs, or the chance of being late?
    """,
    rubric={
        "Sets (h) against the accepted chance, and advises borrowing crews if it is higher": 1,
        "Explains that scatter on a steep curve puts the mean above both (a) and the tree's (c)": 1,
        "Explains that the Poisson interval takes the rate as known, so (f) promises too much": 1,
        "Sees that a cap lowers (e), but leaves (h) alone, since (g) is under 100 cm/s": 2,
    },
)
