"""Lesson 3: wait for a longer record, or pay for a neighbour's?"""

from math import erfc, exp, log, sqrt

from breaklab.coursework import Assignment, Part, between, one_of


def median_life(rate: float, shape: float) -> float:
    return float(log(2) ** (1 / shape) / rate)


def rough_scatter(shape: float, pipe_years: float) -> float:
    """Of the median life, as a share of it. Tuned to `window_study`, to make up the report."""
    return 7 / shape / sqrt(pipe_years)


def yearly_breaks(rate: float, shape: float, repeat: float) -> float:
    """Per pipe, in a village laid evenly over 60 years."""
    broken = [1 - exp(-((rate * age) ** shape)) for age in (10, 30, 50, 60)]
    return broken[3] / 60 + repeat * sum(broken[:3]) / 3


ASSIGNMENT = Assignment(
    name="wait-or-pool",
    lesson=3,
    title="Wait, or borrow the neighbour's records?",
    story=r"""
    A village has [[pipes]] pipes, laid evenly over 60 years, and a record of breaks that is 2 years
    long. Its lender will fund renewals once the median life of the pipes is known to within
    [[target]] %, 19 times in 20. Take that to mean that twice the scatter $s$ is [[target]] % of
    the true median life.

    A consultant guessed a law, with $\lambda_1$ of [[rate]] per year, $p$ of [[shape]] and
    $\lambda_2$ of [[repeat]] per year. She took it as the truth, and ran [[tried]] replicates of
    the village at each of two windows. Her report, whose figures are synthetic, says:

    - **With 2 years,** [[failed]] fits failed. Of the others, [[wide]] % missed the median life by
      more than 25 %.
    - **With [[window]] years,** no fit failed, and the middle 95 % of the fitted median lives ran
      from [[low]] to [[high]] years.

    Do not round any number of years to a whole one.
    """,
    given={
        "rate": between(0.02, 0.036, step=0.0001),
        "shape": between(1.25, 1.9, step=0.01),
        "repeat": between(0.13, 0.2, step=0.001),
        "pipes": between(48, 84, step=1),
        "target": between(20, 32, step=1),
        "tried": one_of(800, 1200, 1500, 2000),
        "window": between(12, 18, step=1),
        "failed": lambda tried, pipes: round(tried * exp(-pipes / 34)),
        "wide": lambda shape, pipes: round(100 * erfc(0.13 / rough_scatter(shape, 2 * pipes))),
        "low": lambda rate, shape, pipes, window: round(
            median_life(rate, shape) * (1 - 1.9 * rough_scatter(shape, pipes * window)), 1
        ),
        "high": lambda rate, shape, pipes, window: round(
            median_life(rate, shape) * (1 + 2.1 * rough_scatter(shape, pipes * window)), 1
        ),
        "modelled": lambda pipes, rate, shape, repeat: round(
            pipes * yearly_breaks(rate, shape, repeat), 1
        ),
        "real": between(3, 8, step=0.1),
        "theirs": between(90, 260, step=1),
        "their_years": between(3, 5, step=1),
        "delay": between(800, 2600, step=50),
        "fee": between(18000, 48000, step=500),
    },
    working={
        "fitted": lambda tried, failed: tried - failed,
        "s": lambda low, high: (high - low) / 4,
        "in_hand": lambda pipes, theirs, their_years: 2 * pipes + theirs * their_years,
        "alone": lambda evidence, pipes: evidence / pipes - 2,
    },
    sensible=lambda real, modelled, alone, together: (
        0.55 < real / modelled < 0.8 and alone < 35 and together > 1.5
    ),
    parts={
        "median": Part(
            "What is the true median life in the consultant's synthetic villages?",
            lambda rate, shape: median_life(rate, shape),
            unit="years",
            tolerance=0.01,
            solution=r"$(\ln 2)^{1/[[shape]]} / [[rate]]$ = [[median]] years.",
            mistakes={
                r"That is $1/\lambda_1$, the age at which 37 % are intact.": lambda rate: 1 / rate,
                r"Take the $p$-th root of $\ln 2$.": lambda rate: log(2) / rate,
            },
        ),
        "useful": Part(
            """
            A 2-year record has not yet been fitted. By her study, what is the chance that it will
            give that median within 25 %?
            """,
            lambda wide, fitted, tried: (100 - wide) * fitted / tried,
            unit="%",
            tolerance=0.01,
            possible=(0, 100),
            solution="""
            A failed fit is not useful: (100 − [[wide]]) × [[fitted]] / [[tried]] = [[useful]] %.
            """,
            mistakes={
                "That drops the failed fits, but this record may be one of them.": (
                    lambda wide: 100 - wide
                ),
                "Her percentage is of the fits that did not fail, and not of all the replicates.": (
                    lambda wide, failed, tried: 100 - wide - 100 * failed / tried
                ),
            },
        ),
        "scatter": Part(
            """
            With [[window]] years, what is the scatter $s$, as a percentage of (a)? Take the middle
            95 % of the fits to reach $2s$ on each side of their mean.
            """,
            lambda s, median: 100 * s / median,
            unit="%",
            tolerance=0.025,
            solution="$s$ = ([[high]] − [[low]]) / 4 = [[s]] years: [[scatter]] % of [[median]].",
            mistakes={
                "That is $2s$. The whole range is $4s$ wide.": lambda s, median: 200 * s / median,
                "That is $s$ in years. Give it as a percentage of the median life.": lambda s: s,
            },
        ),
        "needed": Part(
            "By the square-root law, what window meets the lender's target in her village?",
            lambda window, scatter, target: window * (2 * scatter / target) ** 2,
            unit="years",
            marks=2,
            tolerance=0.03,
            solution=r"""
            The years go as $1/s^2$, and $s$ must be half of [[target]] %:
            $[[window]] \times (2 \times [[scatter]] / [[target]])^2$ = [[needed]] years.
            """,
            mistakes={
                "Half the scatter takes four times the years. Square the ratio.": (
                    lambda window, scatter, target: window * 2 * scatter / target
                ),
                "For 19 times in 20 it is $2s$, and not $s$, that must meet the target.": (
                    lambda window, scatter, target: window * (scatter / target) ** 2
                ),
            },
        ),
        "evidence": Part(
            """
            Her village now has [[modelled]] breaks a year. Many years of invoices, which name no
            pipes, put the real one's present rate at only [[real]]. As a rough correction, suppose
            that the real record must hold as many breaks as hers does in a window of (d) years,
            with both rates steady. How many pipe-years must the real record cover in all? (Ten
            pipes for three years make 30.)
            """,
            lambda needed, modelled, real, pipes: needed * modelled / real * pipes,
            unit="pipe-years",
            tolerance=0.03,
            solution="""
            Fewer breaks a year take more years: [[needed]] × [[modelled]] / [[real]] years, on each
            of [[pipes]] pipes, make [[evidence]] pipe-years.
            """,
            mistakes={
                "That is for her village. The real one gathers its evidence more slowly.": (
                    lambda needed, pipes: needed * pipes
                ),
                "Turn the ratio over: with fewer breaks, the record must be longer.": (
                    lambda needed, modelled, real, pipes: needed * real / modelled * pipes
                ),
            },
        ),
        "together": Part(
            """
            A neighbour has [[theirs]] pipes just like the real village's, with [[their_years]]
            years of record. If the two pool all that they have, and both go on recording, how many
            years from today will it take to reach (e)?
            """,
            lambda evidence, in_hand, pipes, theirs: (evidence - in_hand) / (pipes + theirs),
            unit="years",
            marks=2,
            tolerance=0.04,
            solution="""
            They hold 2 × [[pipes]] + [[their_years]] × [[theirs]] = [[in_hand]] pipe-years. The
            rest takes ([[evidence]] − [[in_hand]]) / ([[pipes]] + [[theirs]]) = [[together]] years.
            """,
            mistakes={
                "Both have some years on record already. Count those first.": (
                    lambda evidence, pipes, theirs: evidence / (pipes + theirs)
                ),
                "The neighbour's record goes on growing too.": (
                    lambda evidence, in_hand, pipes: (evidence - in_hand) / pipes
                ),
            },
        ),
        "worth": Part(
            """
            Each year without the loan costs the village [[delay]] dollars. What does pooling save,
            against waiting alone until its own record reaches (e)? Leave out the cost of pooling,
            and do not discount.
            """,
            lambda delay, alone, together: delay * (alone - together),
            unit="dollars",
            marks=2,
            tolerance=0.03,
            solution="""
            Alone, it waits [[evidence]] / [[pipes]] − 2 = [[alone]] more years. So pooling saves
            [[delay]] × ([[alone]] − [[together]]) = [[worth]] dollars.
            """,
            mistakes={
                "The pooled record needs a wait too.": lambda delay, alone: delay * alone,
                "Alone, the village also has its first 2 years in hand.": (
                    lambda delay, alone, together: delay * (alone + 2 - together)
                ),
            },
        ),
    },
    written="""
    Cleaning and joining the neighbour's records would cost [[fee]] dollars. The mayor says: "Why
    pay, or wait? We fitted our two years, and the program gave a median life with no warning."
    Advise the council in 150 words, with your figures. Say how far you trust the consultant's
    study, and what you would ask her to do next.
    """,
    rubric={
        "Uses her 2-year study to show that a fit which does not fail is still often far out": 2,
        "Sets (g) against the fee, and gives advice that follows": 1,
        "Notes that her village breaks too often, which casts doubt on her guessed law": 1,
        "Asks for a fitting next step, such as a rerun with other laws or of the pooled pipes": 1,
    },
)
