"""Lesson 9: two engineers get two indices for one corroded main, and HL-RF settles it."""

from math import hypot
from statistics import NormalDist

from breaklab.coursework import Assignment, Part, between

PHI = NormalDist().cdf

ASSIGNMENT = Assignment(
    name="corroded-main",
    lesson=9,
    title="One main, two indices",
    story=r"""
    A corroded steel main, of diameter $D$ = [[bore]] mm, must serve for [[years]] more years. It
    bursts if the year's highest pressure $p$ reaches $2 f t / D$, where $f$ is the strength of the
    steel and $t$ is what remains of the wall. Take the three as independent and normal.

    | Variable | Mean | Coefficient of variation |
    |---|---|---|
    | Strength $f$ (MPa) | [[f]] | [[cv_f]] % |
    | Wall $t$ (mm) | [[t]] | [[cv_t]] % |
    | Pressure $p$ (MPa) | [[p]] | [[cv_p]] % |

    One engineer writes the limit state as $g = 2 f t / D - p$, and another as $g = f - p D / (2t)$.
    They report different indices. The owner accepts a probability of [[target]] that the main
    bursts in its remaining years, and asks you who is right. Keep four figures in your working.
    """,
    given={
        "f": between(240, 360, step=5),
        "t": between(4, 9, step=0.1),
        "p": between(1.2, 2.4, step=0.05),
        "bore": lambda f, t, p: 100 * round(2 * f * t / (2.15 * p) / 100),
        "cv_f": between(8, 13, step=1),
        "cv_t": between(10, 17, step=0.5),
        "cv_p": between(10, 22, step=1),
        "years": between(5, 40, step=1),
        "target": between(0.005, 0.03, step=0.005),
    },
    working={
        "sd_f": lambda f, cv_f: f * cv_f / 100,
        "sd_t": lambda t, cv_t: t * cv_t / 100,
        "sd_p": lambda p, cv_p: p * cv_p / 100,
        # a, b and sd_p are the sizes of the first g's slopes in standard space.
        "margin": lambda f, t, p, bore: 2 * f * t / bore - p,
        "a": lambda t, sd_f, bore: 2 * t * sd_f / bore,
        "b": lambda f, sd_t, bore: 2 * f * sd_t / bore,
        "length": lambda a, b, sd_p: hypot(a, b, sd_p),
        "stress": lambda p, bore, t: p * bore / (2 * t),
        "by_t": lambda stress, sd_t, t: stress * sd_t / t,
        "by_p": lambda stress, sd_p, p: stress * sd_p / p,
        "scatter": lambda sd_f, by_t, by_p: hypot(sd_f, by_t, by_p),
        "u_f": lambda cornell, a, length: -cornell * a / length,
        "u_t": lambda wall, t, sd_t: (wall - t) / sd_t,
        "u_p": lambda cornell, sd_p, length: cornell * sd_p / length,
        "f1": lambda f, sd_f, u_f: f + sd_f * u_f,
        "g1": lambda f1, wall, bore, p, sd_p, u_p: 2 * f1 * wall / bore - p - sd_p * u_p,
        "a1": lambda wall, sd_f, bore: 2 * wall * sd_f / bore,
        "b1": lambda f1, sd_t, bore: 2 * f1 * sd_t / bore,
        "length1": lambda a1, b1, sd_p: hypot(a1, b1, sd_p),
        "dot": lambda a1, u_f, b1, u_t, sd_p, u_p: a1 * u_f + b1 * u_t - sd_p * u_p,
        "yearly": lambda beta: PHI(-beta),
        "design_wall": lambda t, sd_t, beta, share: t - sd_t * beta * (share / 100) ** 0.5,
    },
    sensible=lambda beta, bore, lifetime, target: (
        2.7 < beta < 3.7 and bore <= 1800 and abs(lifetime / target - 1) > 0.2
    ),
    parts={
        "cornell": Part(
            "What is Cornell's index for the first engineer's $g$?",
            lambda margin, length: margin / length,
            marks=2,
            tolerance=0.01,
            solution=r"""
            At the means $g$ = [[margin]] MPa. Each slope times its standard deviation gives
            $\nabla g = ([[a]], [[b]], -[[sd_p]])$, of length [[length]]. The ratio is [[cornell]].
            """,
            mistakes={
                "Variances add, and standard deviations do not.": (
                    lambda margin, a, b, sd_p: margin / (a + b + sd_p)
                ),
                "The wall is uncertain too.": lambda margin, a, sd_p: margin / hypot(a, sd_p),
            },
        ),
        "rewritten": Part(
            "What is it for the second engineer's $g$?",
            lambda f, stress, scatter: (f - stress) / scatter,
            marks=2,
            tolerance=0.01,
            solution=r"""
            The mean stress is [[stress]] MPa. Now $\nabla g = ([[sd_f]], [[by_t]], -[[by_p]])$, of
            length [[scatter]]. So $([[f]] - [[stress]]) / [[scatter]]$ = [[rewritten]].
            """,
            mistakes={
                "Cornell's index changes with the algebra. Take the slopes of this $g$.": (
                    lambda margin, length: margin / length
                )
            },
        ),
        "wall": Part(
            """
            From here on use the first $g$. Make one jump of HL-RF from the origin of standard
            space. How thick is the wall at the point where you land?
            """,
            lambda t, sd_t, cornell, b, length: t - sd_t * cornell * b / length,
            unit="mm",
            tolerance=0.01,
            solution=r"""
            The jump is as long as Cornell's index, and goes down the gradient to $u = ([[u_f]],
            [[u_t]], [[u_p]])$. So $t = [[t]] + [[sd_t]] \times ([[u_t]])$ = [[wall]] mm.
            """,
            mistakes={
                "The jump goes towards failure, where the wall is thinner.": (
                    lambda t, sd_t, cornell, b, length: t + sd_t * cornell * b / length
                ),
                "The three variables share the distance. The wall takes only its own part of it.": (
                    lambda t, sd_t, cornell: t - sd_t * cornell
                ),
            },
        ),
        "beta": Part(
            r"Make a second jump. How far from the origin do you land? Take this as $\beta$.",
            lambda g1, dot, length1: abs(g1 - dot) / length1,
            marks=3,
            tolerance=0.01,
            solution=r"""
            After the first jump $g$ = [[g1]] MPa and $\nabla g = ([[a1]], [[b1]], -[[sd_p]])$, so
            $\nabla g \cdot u$ = [[dot]]. The next point is at $|{[[dot]]} - [[g1]]| / [[length1]]$
            = [[beta]].
            """,
            mistakes={
                "The first jump did not land on $g = 0$. Keep $g$ in the formula.": (
                    lambda dot, length1: abs(dot) / length1
                ),
            },
        ),
        "share": Part(
            "What is the wall's importance factor, from the direction of that second point?",
            lambda b1, length1: 100 * (b1 / length1) ** 2,
            unit="%",
            tolerance=0.025,
            possible=(0, 100),
            solution=r"$\alpha_t^2 = ([[b1]] / [[length1]])^2$, which is [[share]] %.",
            mistakes={
                r"That is $|\alpha|$. The importance factor is its square.": (
                    lambda b1, length1: 100 * b1 / length1
                )
            },
        ),
        "lifetime": Part(
            r"""
            From (d), what is the probability that the main bursts in its remaining [[years]] years,
            if the years are independent and the wall grows no thinner? A four-place table of $\Phi$
            is too coarse so far out. Use a spreadsheet's `NORM.S.DIST`, or
            $\Phi(-\beta) \approx e^{-\beta^2/2} / \sqrt{2\pi(\beta^2 + 2)}$.
            """,
            lambda yearly, years: 1 - (1 - yearly) ** years,
            marks=2,
            tolerance=0.08,
            possible=(0, 1),
            solution=r"""
            In one year it is $\Phi(-[[beta]])$ = [[yearly]], so $1 - (1 - [[yearly]])^{[[years]]}$
            = [[lifetime]].
            """,
            mistakes={"That is for one year.": lambda yearly: yearly},
        ),
        "factor": Part(
            r"""
            Suppose that a code aimed at your $\beta$ for mains like this one. The wall's
            characteristic value is the thickness that 5 % of walls fall below, 1.645 standard
            deviations under the mean. What partial factor divides it to give the wall at your
            second point?
            """,
            lambda t, sd_t, design_wall: (t - 1.645 * sd_t) / design_wall,
            tolerance=0.012,
            solution=r"""
            The design wall is $[[t]] - [[sd_t]]\,\beta\,|\alpha_t|$ = [[design_wall]] mm, so the
            factor is $([[t]] - 1.645 \times [[sd_t]]) / [[design_wall]]$ = [[factor]].
            """,
            mistakes={
                "Start from the characteristic value, and not from the mean.": (
                    lambda t, design_wall: t / design_wall
                )
            },
        ),
    },
    written="""
    Answer the owner in 150 words. Which engineer was right? Does the main meet the target, and
    which way does the assumption of independent years err? Name a risk that your figure leaves out,
    and say what you would check before you sign. (The limit-state workbench will try another law
    for the pressure.)
    """,
    rubric={
        "Explains that neither is: Cornell's index depends on the algebra, and FORM's does not": 1,
        "Passes the main if (f) is under the target; otherwise fails it, or calls it unproven": 1,
        "Says that independent years overstate the risk, since wall and steel stay the same": 1,
        "Names a risk that is left out: further corrosion, or a pressure with a longer tail": 1,
        "Proposes a check that follows: a survey of the wall, going by (e), or sampling": 1,
    },
)
