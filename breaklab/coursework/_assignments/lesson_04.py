"""Lesson 4: do the town's own records justify a premium for PVC?"""

from math import exp, log, sqrt

from breaklab.coursework import Assignment, Part, between


def broken(rate: float, shape: float, age: float) -> float:
    """In percent."""
    return 100 * (1 - exp(-((rate * age) ** shape)))


def meeting(
    iron_l: float, irons: int, iron_rate: float, iron_shape: float,
    pvc_l: float, pvcs: int, pvc_rate: float, pvc_shape: float, age: float,
) -> float:  # fmt: skip
    """A made-up ln L, which gives about the D that `compare_survival` finds for such pipes."""
    iron, pvc = broken(iron_rate, iron_shape, age), broken(pvc_rate, pvc_shape, age)
    variance = iron * (100 - iron) / irons + 2.4 * pvc * (100 - pvc) / pvcs
    return round(iron_l + pvc_l - (iron - pvc) ** 2 / variance / 2, 2)


ASSIGNMENT = Assignment(
    name="pvc-premium",
    lesson=4,
    title="Is the PVC worth its premium?",
    story=r"""
    A town is about to order [[order]] pipes. A supplier says that his PVC "lasts twice as long" as
    ductile iron, and asks [[premium]] dollars more for each pipe. The town has laid both, and has
    fitted the lesson's three-parameter law to each, with $S_1(t) = \exp[-(\lambda_1 t)^p]$. The
    figures are synthetic.

    - **Ductile iron:** [[irons]] pipes, watched at ages from 0 to [[oldest]] years. $\lambda_1$ is
      [[iron_rate]] per year, $p$ is [[iron_shape]], and $\ln L$ is [[iron_l]].
    - **PVC:** [[pvcs]] pipes, watched at ages from 0 to [[age]] years. $\lambda_1$ is [[pvc_rate]]
      per year, $p$ is [[pvc_shape]], and $\ln L$ is [[pvc_l]].

    Before it saw the fits, the council chose to compare them at a **test age** of [[age]] years.
    The 95 % points of $\chi^2$ are 3.84, 5.99 and 7.81, for one, two and three degrees of freedom.
    """,
    given={
        "order": between(150, 600, step=10),
        "premium": between(120, 520, step=10),
        "irons": between(500, 1100, step=1),
        "oldest": between(32, 42, step=1),
        "iron_rate": between(0.014, 0.026, step=0.0001),
        "iron_shape": between(1.1, 1.5, step=0.01),
        "pvcs": between(600, 1200, step=1),
        "age": between(14, 22, step=1),
        "pvc_rate": between(0.008, 0.02, step=0.0001),
        "pvc_shape": between(1.1, 1.6, step=0.01),
        "iron_l": lambda irons, iron_rate, oldest: round(-3.7 * irons * iron_rate * oldest, 2),
        "pvc_l": lambda pvcs, pvc_rate, age: round(-2.3 * pvcs * pvc_rate * age, 2),
        "meet_l": meeting,
        "pooled_l": lambda meet_l, pvc_shape, iron_shape: round(
            meet_l - 1 - 30 * (pvc_shape - iron_shape) ** 2, 2
        ),
        "spared": between(6000, 12000, step=100),
        "trial": between(16, 40, step=1),
        "laying": between(3, 6, step=1),
    },
    working={
        "pvc": lambda pvc_rate, pvc_shape, age: broken(pvc_rate, pvc_shape, age),
        "apart": lambda iron_l, pvc_l: iron_l + pvc_l,
        "reach": lambda gap, at_age: gap * sqrt(3.84 / at_age),
        "steady": lambda iron, age: -log(1 - iron / 100) / age,
        "so_far": lambda trial, laying: trial * laying / 2,
    },
    sensible=lambda pvc, gap, at_age, low, premium, spared, wait: (
        pvc > 8
        and gap > 2
        and 1.5 < at_age < 30
        and abs(at_age - 3.84) > 0.3
        and abs(low - 100 * premium / spared) > 1.5
        and wait > 2
    ),
    parts={
        "iron": Part(
            "What percentage of the iron pipes have had a first break by the test age?",
            lambda iron_rate, iron_shape, age: broken(iron_rate, iron_shape, age),
            unit="%",
            tolerance=0.01,
            possible=(0, 100),
            solution=r"""
            $1 - \exp[-([[iron_rate]] \times [[age]])^{[[iron_shape]]}]$ is [[iron]] %.
            """,
            mistakes={
                "The power $p$ is missing.": lambda iron_rate, age: broken(iron_rate, 1, age),
                "That is the share still intact.": (
                    lambda iron_rate, iron_shape, age: 100 - broken(iron_rate, iron_shape, age)
                ),
            },
        ),
        "gap": Part(
            "What is the *gap*: the iron's percentage broken at the test age, minus the PVC's?",
            lambda iron, pvc: iron - pvc,
            unit="points",
            margin=0.12,
            tolerance=0.01,
            solution="PVC's law gives [[pvc]] %, and [[iron]] − [[pvc]] = [[gap]] points.",
            mistakes={
                "That is the fall as a percentage of the iron's share. Just subtract.": (
                    lambda iron, pvc: 100 * (iron - pvc) / iron
                ),
            },
        ),
        "whole": Part(
            r"""
            One law for all the pipes gives a $\ln L$ of [[pooled_l]]. In the test of whether the
            two laws differ at all, what is $D$ minus its 95 % point? It may be negative.
            """,
            lambda apart, pooled_l: 2 * (apart - pooled_l) - 7.81,
            marks=2,
            margin=0.1,
            tolerance=0.01,
            solution="""
            Two laws have three parameters more than one, so the 95 % point is 7.81. Then
            2 × ([[iron_l]] + ([[pvc_l]]) − ([[pooled_l]])) − 7.81 = [[whole]].
            """,
            mistakes={
                "Two laws have three parameters more than one law has.": (
                    lambda apart, pooled_l: 2 * (apart - pooled_l) - 3.84
                ),
                r"$D$ is twice the gain in $\ln L$.": lambda apart, pooled_l: (
                    apart - pooled_l - 7.81
                ),
            },
        ),
        "at_age": Part(
            r"""
            Fitted so that their curves meet at the test age, the two laws have a total $\ln L$ of
            [[meet_l]]. What is $D$ itself, in the test at that age?
            """,
            lambda apart, meet_l: 2 * (apart - meet_l),
            tolerance=0.01,
            possible=(0, 1000),
            solution="2 × ([[iron_l]] + ([[pvc_l]]) − ([[meet_l]])) = [[at_age]], against 3.84.",
            mistakes={
                r"That is the drop in $\ln L$. Double it.": lambda apart, meet_l: apart - meet_l,
                "Measure the drop from the two free fits, and not from the pooled one.": (
                    lambda meet_l, pooled_l: 2 * (meet_l - pooled_l)
                ),
            },
        ),
        "low": Part(
            """
            Take the gap's profile likelihood to be a parabola: the drop grows with the square of
            the distance from (b), and at a gap of zero it is half of (d). What is the lower end of
            the gap's 95 % profile interval? It may be negative.
            """,
            lambda gap, reach: gap - reach,
            unit="points",
            margin=0.12,
            solution=r"""
            The interval ends at a drop of 1.92, and so reaches
            $[[gap]] \times \sqrt{1.92 / ([[at_age]] / 2)}$ = [[reach]] points each way. Its lower
            end is [[gap]] − [[reach]] = [[low]] points.
            """,
            mistakes={
                "The gap is one number, so the drop is 1.92. That is a joint region's shadow.": (
                    lambda gap, at_age: gap * (1 - sqrt(7.81 / at_age))
                ),
                "On a parabola, the distance goes with the square root of the drop.": (
                    lambda gap, at_age: gap * (1 - 3.84 / at_age)
                ),
            },
        ),
        "gain": Part(
            """
            Each pipe that is spared a first break by the test age saves [[spared]] dollars. If the
            true gap is (e), what does the town gain on the whole order by choosing PVC, after
            the premium? Give a loss as a negative number, and do not discount.
            """,
            lambda order, low, spared, premium: order * (low / 100 * spared - premium),
            unit="dollars",
            marks=2,
            tolerance=0.04,
            solution="[[order]] × ([[low]] / 100 × [[spared]] − [[premium]]) = [[gain]] dollars.",
            mistakes={
                "That is the gain at the best estimate of the gap. Use the lower end.": (
                    lambda order, gap, spared, premium: order * (gap / 100 * spared - premium)
                ),
                "The premium is paid on every pipe.": lambda order, low, spared: (
                    order * low / 100 * spared
                ),
            },
        ),
        "wait": Part(
            r"""
            The supplier also has a new grade. The town has [[trial]] pipes of it on trial, with
            ages spread evenly from 0 to [[laying]] years, and none has broken. The trial ends when
            the rule of three puts their rate below the iron's average: the steady rate $\lambda$
            for which $1 - e^{-\lambda t}$, at the test age, is the share in (a). If no more are
            laid and none breaks, how many more years will that take? Do not round to whole years.
            """,
            lambda steady, so_far, trial: (3 / steady - so_far) / trial,
            unit="years",
            marks=2,
            tolerance=0.025,
            solution=r"""
            $\lambda = -\ln(1 - [[iron]] / 100) / [[age]]$ = [[steady]] per year, which takes
            $3/\lambda$ pipe-years. The pipes' mean age is half of [[laying]], so they have
            [[so_far]]. The rest takes (3 / [[steady]] − [[so_far]]) / [[trial]] = [[wait]] years.
            Even then, the bound holds only for the ages watched. The iron's hazard rises with age,
            so its average flatters pipes that are younger than the test age.
            """,
            mistakes={
                "Only the oldest have been watched for all those years. Use the mean age.": (
                    lambda steady, trial, laying: 3 / steady / trial - laying
                ),
                "The trial has some pipe-years already.": lambda steady, trial: 3 / steady / trial,
            },
        ),
    },
    written="""
    Advise the council on the order in 150 words, with your figures. Say what each of the two tests
    shows, and answer the claim that PVC "lasts twice as long". Give one reason, other than luck,
    why the gap might not be due to the material.
    """,
    rubric={
        "Reads (c) over 0, or (d) over 3.84, as 'different', and otherwise as 'cannot tell'": 1,
        "Says that (c) tests the whole laws, and (d) only the share broken at the test age": 1,
        "Advises, treating (f) as a cautious figure and not as the best estimate of the gain": 1,
        "Says that a claim about PVC's life is extrapolated: it is watched only to the test age": 1,
        "Names a confounder, such as the laying period, the diameter or the soil": 1,
    },
)
