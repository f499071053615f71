"""Lesson 8: check a consultant's simulation, and design for a target at the peak and at night."""

from math import hypot, sqrt
from statistics import NormalDist

from breaklab.coursework import Assignment, Part, between, one_of

PHI = NormalDist().cdf


def ratio_for(z: float, cv_q: float, cv_c: float) -> float:
    """The k at which failure is z standard deviations away: the larger root of a quadratic."""
    a, c = 1 - (z * cv_c) ** 2, 1 - (z * cv_q) ** 2
    return (1 + sqrt(1 - a * c)) / a


ASSIGNMENT = Assignment(
    name="consultants-simulation",
    lesson=8,
    title="The consultant says that it passes",
    story=r"""
    A village's highest tap lies [[above]] m below the water in its reservoir, and its lowest tap
    lies [[below]] m below it. With the design values of the peak demand and the roughness, the
    water loses [[loss]] m of head on its way to the highest tap, which needs a pressure of 10 m. So
    the design passes, and the council asks you how far to trust it.

    Take one demand for the whole village and one Hazen-Williams $C$ for all the pipes. They are
    independent and normal, with the design values as their means. The coefficient of variation is
    [[cv_q]] % for the demand, and [[cv_c]] % for $C$. As in the lesson, $q$ is the demand over its
    design value, $c$ is the same for $C$, and every loss scales as $(q/c)^{1.852}$.

    The council wants a probability of low pressure of at most [[target]], which is [[z_target]]
    standard deviations. No tap may ever have over [[most]] m. Take $\Phi$ from a table, or from a
    spreadsheet's `NORM.S.DIST`.
    """,
    given={
        "loss": between(9, 22, step=0.1),
        "below": between(42, 56, step=0.5),
        "most": one_of(54, 60),
        "cv_q": between(8, 18, step=1),
        "cv_c": between(4, 12, step=1),
        "above": lambda loss, cv_q: round(10 + loss * (1 + cv_q / 28)),
        "target": one_of(0.001, 0.002, 0.005),
        "z_target": lambda target: round(-NormalDist().inv_cdf(target), 2),
        "draws": between(2000, 20000, step=500),
        "precision": between(2, 10, step=0.5),
        "short_run": between(200, 3000, step=50),
    },
    working={
        "spare": lambda above: above - 10,
        "k": lambda excess: 1 + excess / 100,
        "spread": lambda k, cv_q, cv_c: hypot(cv_q, k * cv_c) / 100,
        "pf": lambda failures, draws: failures / draws,
        "k_target": lambda z_target, cv_q, cv_c: ratio_for(z_target, cv_q / 100, cv_c / 100),
    },
    sensible=lambda z, above, below, rise, night, most, bound, target: (
        0.9 < z < 2
        and above + 8 < below < most  # or the first design would fail every night
        and 3 < rise < 16
        and 1 < abs(night - most) < 9
        and abs(bound / target - 1) > 0.15
    ),
    parts={
        "excess": Part(
            "By what percentage may $q/c$ exceed 1 before the highest tap fails?",
            lambda spare, loss: 100 * ((spare / loss) ** (1 / 1.852) - 1),
            unit="%",
            tolerance=0.025,
            solution=r"""
            It can afford to lose [[spare]] m, so $k = ([[spare]]/[[loss]])^{1/1.852}$ = [[k]],
            which is [[excess]] % over 1.
            """,
            mistakes={
                "That is how far the loss may grow. Take the 1.852th root of the ratio.": (
                    lambda spare, loss: 100 * (spare / loss - 1)
                ),
                "The tap fails at 10 m, and not when it runs dry.": (
                    lambda above, loss: 100 * ((above / loss) ** (1 / 1.852) - 1)
                ),
            },
        ),
        "z": Part(
            "How many standard deviations is the design from that failure?",
            lambda k, spread: (k - 1) / spread,
            marks=2,
            solution=r"""
            The margin $kc - q$ has the mean $k - 1$, and the standard deviation
            $\sqrt{C_{v,Q}^2 + k^2 C_{v,C}^2}$ = [[spread]]. So $z$ = [[z]].
            """,
            mistakes={
                "Variances add, and standard deviations do not.": (
                    lambda excess, k, cv_q, cv_c: excess / (cv_q + k * cv_c)
                ),
                "The roughness is uncertain too.": lambda excess, cv_q: excess / cv_q,
            },
        ),
        "failures": Part(
            "A consultant simulates this design with [[draws]] draws. How many fail, on average?",
            lambda z, draws: draws * PHI(-z),
            tolerance=0.05,
            solution=r"$[[draws]] \times \Phi(-[[z]])$ = [[failures]].",
            mistakes={
                "Those are the draws that pass.": lambda z, draws: draws * PHI(z),
                "Only one tail fails: less loss does this tap no harm.": (
                    lambda z, draws: 2 * draws * PHI(-z)
                ),
            },
        ),
        "needed": Part(
            """
            How many draws would it take for two standard errors to be [[precision]] % of this
            design's probability of failure? That is not small, so keep the factor $1 - P_f$.
            """,
            lambda pf, precision: 4 * (1 - pf) / (pf * (precision / 100) ** 2),
            marks=2,
            tolerance=0.05,
            solution=r"""
            With $P_f$ = [[pf]], set $2\sqrt{P_f (1 - P_f)/N} = ([[precision]]/100)\,P_f$. Then $N$
            = [[needed]].
            """,
            mistakes={
                "That makes one standard error so small, and not two.": (
                    lambda pf, precision: (1 - pf) / (pf * (precision / 100) ** 2)
                ),
                r"The precision is a share of $P_f$, and not of all the draws.": (
                    lambda pf, precision: 4 * pf * (1 - pf) / (precision / 100) ** 2
                ),
            },
        ),
        "bound": Part(
            """
            The consultant then tries a higher reservoir, sees no failure in [[short_run]] draws,
            and reports "zero risk". What is the upper end of the two-ended 95 % interval for that
            run's probability of failure?
            """,
            lambda short_run: 3.7 / short_run,
            tolerance=0.04,
            possible=(0, 1),
            solution="With no failure it runs from 0 to 3.7/[[short_run]] = [[bound]].",
            mistakes={
                "The rule of three is for an interval with one end.": (
                    lambda short_run: 3 / short_run
                ),
                "One failure more is not the limit of what luck can hide.": (
                    lambda short_run: 1 / short_run
                ),
            },
        ),
        "rise": Part(
            """
            By how much must the first design's reservoir be raised to meet the council's target
            exactly? Find the $k$ that it needs, by trial or from a quadratic, to four figures.
            """,
            lambda loss, k_target, spare: loss * k_target**1.852 - spare,
            unit="m",
            marks=3,
            tolerance=0.03,
            margin=0.15,
            solution=r"""
            $z$ = [[z_target]] needs $k$ = [[k_target]]. The tap must afford a loss of $[[loss]]
            \times [[k_target]]^{1.852}$ m, and can afford [[spare]] m. The difference is [[rise]]
            m.
            """,
            mistakes={
                "The spread of the margin grows with $k$, so it cannot be kept from (b).": (
                    lambda loss, z_target, spread, spare: (
                        loss * (1 + z_target * spread) ** 1.852 - spare
                    )
                ),
                "That is all the loss that the tap must afford. It can afford some already.": (
                    lambda loss, k_target: loss * k_target**1.852
                ),
            },
        ),
        "night": Part(
            "With that rise, what is the greatest pressure at the lowest tap?",
            lambda below, rise: below + rise,
            unit="m",
            tolerance=0.006,
            solution="At night nothing is lost, so it has [[below]] + [[rise]] = [[night]] m.",
            mistakes={
                "The greatest pressure comes at night, when nothing is lost.": (
                    lambda below, rise, loss: below + rise - loss
                )
            },
        ),
        "cut": Part(
            """
            Or the reservoir could stay where it is, and pipes be widened. By what percentage must
            the design loss be cut to meet the same target?
            """,
            lambda spare, rise: 100 * (1 - spare / (spare + rise)),
            unit="%",
            marks=2,
            tolerance=0.03,
            possible=(0, 100),
            solution=r"""
            The same $k$ is needed, so the loss must shrink in the ratio $[[spare]] / ([[spare]] +
            [[rise]])$. That is a cut of [[cut]] %.
            """,
            mistakes={
                "A metre less of loss is worth more than a metre of rise: its scatter goes too.": (
                    lambda rise, loss: 100 * rise / loss
                )
            },
        ),
    },
    written="""
    Write 150 words to the council. Does the short run of (e) show "zero risk"? Does it show that
    the consultant's higher reservoir meets the target? Would you raise the reservoir or widen the
    pipes? What might still make your own probability wrong, and would more draws put that right?
    """,
    rubric={
        "Rejects “zero risk”: a run with no failure gives only an upper limit": 1,
        "Says that the run shows the target to be met only if (e) is under it": 1,
        "Widens the pipes if (g) is over the pressure allowed; otherwise either will do": 1,
        "Names an assumption: the normal tails, the spreads, or one demand for all": 1,
        "Says that more draws would not cure a wrong assumption": 1,
    },
)
