"""Lesson 12: from an old pier's inspection grades to the overhaul of a younger spillway."""

from math import exp, hypot, log
from statistics import NormalDist

from breaklab.coursework import Assignment, Part, between, one_of

PHI = NormalDist().cdf
SIGMA = 14.5 / 1.96  # states 2 and 3 both reach 14.5 points from their middles
SPREAD = hypot(SIGMA, 12.5)


def mean_index(low: float, years: float, life: float) -> float:
    """After some years in the state that starts at `low`."""
    return low + 14.5 * max(0, 1 - years / (life / 4 - 1))


def percent_failed(piers: float, anchorages: float) -> float:
    """From the two reliabilities."""
    return 100 * (1 - piers * anchorages)


ASSIGNMENT = Assignment(
    name="spillway-overhaul",
    lesson=12,
    title="Can the overhaul wait?",
    story=r"""
    A new spillway is to have its first overhaul at the age of [[overhaul]]. Its owner asks whether
    its reliability will stay above [[target]] until then. It needs all [[piers]] of its concrete
    piers, and at least one of its two anchorages. Take their failures as independent.

    The only evidence on the piers is one old pier of the same design at another dam. It is graded
    every year. Its four states are 85 to 100, 55 to 84, 25 to 54 and 0 to 24. Its design life is
    [[life]] years, and the inspector is right 95 % of the time. Here are two of its reports.

    | Report | Age (years) | State | Years since that state was first reported |
    |---|---|---|---|
    | Earlier | [[earlier]] | 55 to 84 | [[tau_earlier]] |
    | Latest | [[latest]] | 25 to 54 | [[tau_latest]] |

    The owner takes the index at failure to be normal, with a mean of [[failure]] and a standard
    deviation of 12.5. Keep four figures in your working. Take $\Phi$ from a table, or from a
    spreadsheet's `NORM.S.DIST`.
    """,
    given={
        "life": between(80, 160, step=10),
        "earlier": between(16, 30, step=1),
        "latest": between(38, 62, step=2),
        "tau_earlier": between(5, 12, step=1),
        "tau_latest": between(2, 11, step=1),
        "failure": between(22, 30, step=1),
        "piers": between(2, 7, step=1),
        "target": one_of(0.9, 0.92, 0.95),
        "overhaul": between(22, 36, step=1),
        "anchor_scale": between(48, 75, step=1),
        "anchor_shape": between(3, 4.2, step=0.1),
    },
    working={
        "crossing": lambda life: life / 4 - 1,
        "assumed_index": lambda latest: 100 - latest,
        "assumed_low": lambda assumed_index: 55 if assumed_index >= 55 else 25,
        "assumed_tau": lambda assumed_low, assumed_index: assumed_low + 29 - assumed_index,
        "assumed_mean": lambda assumed_low, assumed_tau, life: mean_index(
            assumed_low, assumed_tau, life
        ),
        "mean_earlier": lambda tau_earlier, life: mean_index(55, tau_earlier, life),
        "beta_earlier": lambda mean_earlier, failure: (mean_earlier - failure) / SPREAD,
        "r_latest": lambda beta: PHI(beta),
        "y_earlier": lambda chance: log(-log(1 - chance / 100)),
        "y_latest": lambda r_latest: log(-log(r_latest)),
        "r_pier": lambda overhaul, scale, shape: exp(-((overhaul / scale) ** shape)),
        "r_anchor": lambda overhaul, anchor_scale, anchor_shape: exp(
            -((overhaul / anchor_scale) ** anchor_shape)
        ),
        "r_pair": lambda r_anchor: 1 - (1 - r_anchor) ** 2,
    },
    sensible=lambda earlier, latest, tau_latest, beta, assumed, chance, shape, spillway, target: (
        latest - tau_latest > earlier + 5
        and min(beta, assumed) > 0.3
        and abs(assumed - beta) > 0.1
        and chance > 0.2
        and shape < 8
        and 2 < spillway < 25
        and abs(spillway / (100 - 100 * target) - 1) > 0.12
    ),
    parts={
        "mean": Part(
            r"What is the old pier's mean index $\mu$ at the latest report?",
            lambda tau_latest, life: mean_index(25, tau_latest, life),
            tolerance=0.005,
            possible=(0, 100),
            solution=r"""
            $T/n - 1$ = [[crossing]] years, so $\mu = 39.5 - 14.5 \times [[tau_latest]] /
            [[crossing]]$ = [[mean]].
            """,
            mistakes={
                "That is the middle of the state. The mean slides down from there.": lambda: 39.5,
                r"$\tau$ is the time in this state, and not the pier's age.": (
                    lambda latest, life: mean_index(25, latest, life)
                ),
            },
        ),
        "beta": Part(
            r"What is its reliability index $\beta$ at that report?",
            lambda mean, failure: (mean - failure) / SPREAD,
            solution=r"""
            $\sigma = 14.5/1.96$ = 7.398, and $\sqrt{7.398^2 + 12.5^2}$ = 14.53. So $\beta =
            ([[mean]] - [[failure]]) / 14.53$ = [[beta]].
            """,
            mistakes={
                "The index at failure is uncertain too. Add its variance.": (
                    lambda mean, failure: (mean - failure) / SIGMA
                ),
                "Variances add, not standard deviations.": (
                    lambda mean, failure: (mean - failure) / (SIGMA + 12.5)
                ),
            },
        ),
        "assumed": Part(
            r"""
            A consultant ignores the reports, and takes the state and $\tau$ from the assumed
            index $100 - t$, as in the lesson's step 1. What $\beta$ does that give at the age of
            [[latest]]?
            """,
            lambda assumed_mean, failure: (assumed_mean - failure) / SPREAD,
            solution=r"""
            $100 - t$ is [[assumed_index]], in the state whose bottom is [[assumed_low]]. It was at
            that state's top [[assumed_tau]] years before, and the mean slides to the bottom in
            [[crossing]] years and then stops. So $\mu$ = [[assumed_mean]] and $\beta$ =
            [[assumed]].
            """,
            mistakes={
                r"$100 - t$ only picks the state and $\tau$. The mean follows from those.": (
                    lambda assumed_index, failure: (assumed_index - failure) / SPREAD
                ),
            },
        ),
        "chance": Part(
            "Go back to the reports. What is the chance of failure, $1 - R$, at the earlier one?",
            lambda beta_earlier: 100 * PHI(-beta_earlier),
            unit="%",
            tolerance=0.05,
            possible=(0, 100),
            solution=r"""
            $\mu = 69.5 - 14.5 \times [[tau_earlier]] / [[crossing]]$ = [[mean_earlier]], and
            $\sigma$ is as before. So $\beta$ = [[beta_earlier]], and $\Phi(-\beta)$ = [[chance]] %.
            """,
            mistakes={
                "That leaves the mean at the middle of the state.": (
                    lambda failure: 100 * PHI((failure - 69.5) / SPREAD)
                ),
                r"That leaves out the inspector's own $\sigma$.": (
                    lambda mean_earlier, failure: 100 * PHI((failure - mean_earlier) / 12.5)
                ),
            },
        ),
        "shape": Part(
            """
            On a Weibull plot, draw the straight line through the two reports, using (b) and (d).
            What is the shape $p$ of that law?
            """,
            lambda y_latest, y_earlier, latest, earlier: (
                (y_latest - y_earlier) / log(latest / earlier)
            ),
            marks=2,
            solution=r"""
            At the latest report $R = \Phi([[beta]])$ = [[r_latest]]. So $\ln(-\ln R)$ rises from
            [[y_earlier]] to [[y_latest]], over a run of $\ln([[latest]] / [[earlier]])$. The slope
            is [[shape]].
            """,
            mistakes={
                r"The plot is against $\ln t$, and not $t$.": (
                    lambda y_latest, y_earlier, latest, earlier: (
                        (y_latest - y_earlier) / (latest - earlier)
                    )
                ),
                "Use natural logarithms on both axes.": (
                    lambda y_latest, y_earlier, latest, earlier: (
                        (y_latest - y_earlier) / log(latest / earlier, 10)
                    )
                ),
            },
        ),
        "scale": Part(
            r"What is that law's scale $\eta$?",
            lambda latest, y_latest, shape: latest * exp(-y_latest / shape),
            unit="years",
            tolerance=0.015,
            solution=r"""
            The line reaches zero at $\ln\eta = \ln [[latest]] - ([[y_latest]]) / [[shape]]$, so
            $\eta$ = [[scale]] years.
            """,
            mistakes={
                "Check the sign. Under 63 % have failed, so the scale is still to come.": (
                    lambda latest, y_latest, shape: latest * exp(y_latest / shape)
                ),
                r"That is $\ln\eta$.": lambda latest, y_latest, shape: (
                    log(latest) - y_latest / shape
                ),
            },
        ),
        "spillway": Part(
            """
            Each of the spillway's piers follows that law. Each anchorage has a Weibull law of scale
            [[anchor_scale]] years and shape [[anchor_shape]]. What is the chance that the spillway
            fails by the age of its overhaul?
            """,
            lambda r_pier, piers, r_pair: percent_failed(r_pier**piers, r_pair),
            unit="%",
            marks=3,
            tolerance=0.05,
            possible=(0, 100),
            solution=r"""
            At [[overhaul]] years a pier has $R$ = [[r_pier]] and an anchorage [[r_anchor]], so the
            pair has [[r_pair]]. Then $1 - [[r_pier]]^{[[piers]]} \times [[r_pair]]$ is [[spillway]]
            %. The owner wants a reliability of [[target]].
            """,
            mistakes={
                "That puts the anchorages in series. One of them is enough.": (
                    lambda r_pier, piers, r_anchor: percent_failed(r_pier**piers, r_anchor**2)
                ),
                "That counts one pier. All of them must stand.": (
                    lambda r_pier, r_pair: percent_failed(r_pier, r_pair)
                ),
            },
        ),
    },
    written="""
    Advise the owner in 150 words, with your figures: can the overhaul wait until the planned age?
    Say whether the consultant's assumption flatters the old pier at its latest report. The
    consultant adds: "My own law passes a Kolmogorov-Smirnov test on 50 computed points, so it is
    proven." Answer that, and say what is still assumed in your own result.
    """,
    rubric={
        "Sets (g) against one minus the target, and brings the overhaul forward if it is higher": 2,
        "Says that the assumption flatters the pier if (c) is above (b), and otherwise does not": 1,
        "Explains that the test needs observed lifetimes, and computed points prove nothing": 1,
        "Names an assumption of their own: the index at failure, independence, or like piers": 1,
    },
)
