"""Lesson 10: a new sewer has cracked in a trench that was dug too wide. Accept, grout or relay?"""

from math import exp, hypot, radians, sin, tan

from breaklab.coursework import Assignment, Part, between, one_of

C_M = {30: 0.234, 45: 0.210, 60: 0.189, 90: 0.157, 120: 0.138}  # at the invert, by bedding angle


def grip_of(friction: float) -> float:
    """2Kμ."""
    angle = radians(friction)
    return 2 * (1 - sin(angle)) / (1 + sin(angle)) * tan(angle)


def marston(weight: float, grip: float, cover: float, width: float) -> float:
    return weight * width**2 * (1 - exp(-grip * cover / width)) / grip


def transition_width(grip: float, cover: float, outer: float) -> float:
    """Where Marston's load reaches Spangler's for an embankment. By bisection."""
    depth = cover / outer
    embankment = min((exp(0.38 * depth) - 1) / 0.38, 1.5 * depth - 0.07) * outer**2
    low, high = outer, 5 * outer
    while high - low > 0.001:
        width = (low + high) / 2
        low, high = (width, high) if marston(1, grip, cover, width) < embankment else (low, width)
    return round(low, 2)


def cornell(capacity: float, moment: float, cv_wall: float, cv_load: float) -> float:
    return 100 * (capacity - moment) / hypot(cv_wall * capacity, cv_load * moment)


ASSIGNMENT = Assignment(
    name="cracked-sewer",
    lesson=10,
    title="The contractor says it would have cracked anyway",
    story=r"""
    A camera has found a hairline crack along the invert of a new sewer of reinforced concrete,
    under a park with no traffic. Its bore is [[bore]] mm and its wall [[wall]] mm, with $f_c$ =
    [[f_c]] MPa and $f_t$ = [[f_t]] MPa. The cover is [[cover]] m. The backfill weighs [[weight]]
    kN/m³ and has a friction angle of [[friction]]°. The transition width is [[transition]] m.

    The drawings show a trench [[drawn]] m wide and a bed of 120°. A trial pit finds a trench
    [[dug]] m wide and a bed of [[bed]]°. The owner must accept the sewer, have its haunches
    filled with grout, or have it laid again, and wants a reliability index of at least
    [[target]] against collapse.

    Under a load $W$, take the moment at the invert as $M = c_M W R$, where $R$ is the radius to the
    middle of the wall. This leaves out the pipe's own weight and the fill's side pressure, which
    work against each other. The thrust is small, so take $N = 0$ throughout. Keep four figures in
    your working.

    | Bedding angle | $c_M$ |
    |---|---|
    | 30° | 0.234 |
    | 45° | 0.210 |
    | 60° | 0.189 |
    | 90° | 0.157 |
    | 120° | 0.138 |
    """,
    drawing="""
    <svg viewBox="0 0 420 200" font-size="14" text-anchor="middle">
    <title>As drawn, a narrow trench and a deep bed. As built, a wide one and a thin bed.</title>
    <path d="M60 30V170H150V30ZM225 30V170H385V30Z" fill="#f3ead7" stroke="#333"/>
    <path d="M60 145V170H150V145ZM225 157V170H385V157Z" fill="#b9a888" stroke="#333"/>
    <path d="M10 30H410" stroke="#333" stroke-width="2"/>
    <g fill="#fff" stroke="#0072b2" stroke-width="6"><circle cx="105" cy="130" r="27"/>
    <circle cx="305" cy="130" r="27"/></g>
    <path d="M305 30V100M299 100H311" stroke="#333"/>
    <text x="345" y="60">Cover</text><text x="345" y="78">[[cover]] m</text>
    <text x="105" y="20">Drawn: [[drawn]] m wide</text><text x="105" y="190">Bed of 120°</text>
    <text x="305" y="20">Built: [[dug]] m wide</text><text x="305" y="190">Bed of [[bed]]°</text>
    </svg>
    """,
    given={
        "bore": between(600, 1400, step=100),
        "wall": lambda bore: bore / 10 + 15,
        "f_c": between(35, 50, step=5),
        "f_t": between(3.4, 4.8, step=0.1),
        "cover": between(2.4, 5, step=0.1),
        "weight": between(17, 21, step=0.5),
        "friction": between(26, 36, step=1),
        "transition": lambda friction, cover, bore, wall: transition_width(
            grip_of(friction), cover, (bore + 2 * wall) / 1000
        ),
        "drawn": lambda bore, wall: round((bore + 2 * wall) / 1000 + 0.52, 1),
        "dug": lambda transition: round(1.25 * transition, 1),
        "bed": one_of(30, 45, 60),
        "grouted_bed": one_of(90, 120),
        "cv_wall": between(9, 16, step=1),
        "cv_load": between(12, 24, step=1),
        "target": one_of(3, 3.5),
    },
    working={
        "grip": lambda friction: grip_of(friction),
        "e": lambda wall: wall / 1000,
        "radius": lambda bore, wall: (bore + wall) / 2000,
        "c_built": lambda bed: C_M[bed],
        "c_grouted": lambda grouted_bed: C_M[grouted_bed],
        "drawn_moment": lambda drawn_load, radius: C_M[120] * drawn_load * radius,
        "m0": lambda f_c, f_t, e: 1000 * (f_c + f_t) * e**2 / 8,
        "r": lambda f_c, f_t: (f_c - f_t) / (f_c + f_t),
        "sd_wall": lambda collapse, cv_wall: collapse * cv_wall / 100,
        "sd_load": lambda moment, cv_load: moment * cv_load / 100,
        "eased": lambda moment, c_grouted, c_built: moment * c_grouted / c_built,
    },
    sensible=lambda moment, crack, as_drawn, beta, grouted, target: (
        moment > 1.2 * crack
        and as_drawn < 0.95
        and beta > 1.5
        and min(abs(beta - target), abs(grouted - target)) > 0.12
    ),
    parts={
        "drawn_load": Part(
            "What earth load would the pipe carry in the trench as drawn?",
            lambda weight, grip, cover, drawn: marston(weight, grip, cover, drawn),
            unit="kN/m",
            solution=r"""
            $2K\mu$ = [[grip]], so Marston's load is $[[weight]] \times [[drawn]]^2 \times
            [1 - \exp(-[[grip]] \times [[cover]] / [[drawn]])] / [[grip]]$ = [[drawn_load]] kN/m.
            """,
            mistakes={
                "That is all the backfill. The trench's sides hold up part of it.": (
                    lambda weight, cover, drawn: weight * cover * drawn
                ),
                "That is the stress, in kPa. The width comes in twice.": (
                    lambda weight, grip, cover, drawn: marston(weight, grip, cover, drawn) / drawn
                ),
            },
        ),
        "load": Part(
            "What earth load does it carry in the trench as built?",
            lambda weight, grip, cover, transition: marston(weight, grip, cover, transition),
            unit="kN/m",
            marks=2,
            solution="""
            The load stops growing at the transition width, so put $B$ = [[transition]] m, and not
            [[dug]] m, in Marston's formula: [[load]] kN/m.
            """,
            mistakes={
                "This trench is past the transition width, where the load stops growing.": (
                    lambda weight, grip, cover, dug: marston(weight, grip, cover, dug)
                ),
                "That is the soil directly above the pipe. The fill beside it drags down too.": (
                    lambda weight, cover, bore, wall: weight * cover * (bore + 2 * wall) / 1000
                ),
            },
        ),
        "moment": Part(
            "What is the moment at the invert, as built?",
            lambda c_built, load, radius: c_built * load * radius,
            unit="kN·m/m",
            solution=r"$[[c_built]] \times [[load]] \times [[radius]]$ = [[moment]] kN·m/m.",
            mistakes={
                "That is for the bed on the drawings.": lambda load, radius: 0.138 * load * radius,
                "$R$ runs to the middle of the wall, and not to its inner face.": (
                    lambda c_built, load, bore: c_built * load * bore / 2000
                ),
            },
        ),
        "crack": Part(
            "At what moment does this wall first crack?",
            lambda f_t, e: 1000 * f_t * e**2 / 6,
            unit="kN·m/m",
            solution=r"$f_t e^2/6 = 1000 \times [[f_t]] \times [[e]]^2 / 6$ = [[crack]] kN·m/m.",
            mistakes={
                "A wall cracks in tension: use $f_t$.": lambda f_c, e: 1000 * f_c * e**2 / 6,
                "That is in MN·m/m. 1 MPa is 1,000 kN/m².": lambda f_t, e: f_t * e**2 / 6,
            },
        ),
        "as_drawn": Part(
            "Had the drawings been followed, what would the moment be, as a multiple of (d)?",
            lambda drawn_moment, crack: drawn_moment / crack,
            solution=r"""
            $0.138 \times [[drawn_load]] \times [[radius]]$ = [[drawn_moment]] kN·m/m, which is
            [[as_drawn]] times the [[crack]] that cracks the wall.
            """,
            mistakes={
                "The drawings show a narrower trench too. Use the load of (a).": (
                    lambda load, radius, crack: C_M[120] * load * radius / crack
                ),
                "The drawings show a better bed too.": (
                    lambda c_built, drawn_load, radius, crack: c_built * drawn_load * radius / crack
                ),
            },
        ),
        "collapse": Part(
            "At what moment $M_c$ does this wall collapse?",
            lambda m0, r: m0 * (1 - r**2),
            unit="kN·m/m",
            solution=r"""
            With $N = 0$, $G_1$ is zero at $M_0 (1 - r^2) = [[m0]] \times (1 - [[r]]^2)$ =
            [[collapse]] kN·m/m.
            """,
            mistakes={
                "That is $M_0$. The squared term does not vanish at $N = 0$.": lambda m0: m0,
                "The term in $r$ is squared.": lambda m0, r: m0 * (1 - r),
            },
        ),
        "beta": Part(
            """
            Find Cornell's index against collapse, as built, for the margin $M_c - M$. The two are
            independent, with means (f) and (c). The coefficient of variation is [[cv_wall]] % for
            $M_c$ and [[cv_load]] % for $M$.
            """,
            lambda collapse, moment, cv_wall, cv_load: cornell(collapse, moment, cv_wall, cv_load),
            marks=2,
            tolerance=0,
            margin=0.1,
            solution=r"""
            $([[collapse]] - [[moment]]) / \sqrt{[[sd_wall]]^2 + [[sd_load]]^2}$ = [[beta]], against
            a target of [[target]].
            """,
            mistakes={
                "Variances add, not standard deviations.": (
                    lambda collapse, moment, sd_wall, sd_load: (
                        (collapse - moment) / (sd_wall + sd_load)
                    )
                ),
                "That is the index against the first crack, and a crack is not a collapse.": (
                    lambda crack, moment, cv_wall, cv_load: cornell(crack, moment, cv_wall, cv_load)
                ),
            },
        ),
        "grouted": Part(
            """
            Suppose that grout, pumped in under pressure, makes the pipe bear as if laid on a bed of
            [[grouted_bed]]°. Find the index then, with the same coefficients of variation.
            """,
            lambda collapse, eased, cv_wall, cv_load: cornell(collapse, eased, cv_wall, cv_load),
            marks=2,
            tolerance=0,
            margin=0.1,
            solution=r"""
            The trench stays wide, so $M = [[moment]] \times [[c_grouted]] / [[c_built]]$ =
            [[eased]] kN·m/m. Its standard deviation is [[cv_load]] % of that, so the index is
            [[grouted]].
            """,
            mistakes={
                "Grout mends the bed. It does not bring back the narrow trench.": (
                    lambda collapse, c_grouted, drawn_load, radius, cv_wall, cv_load: cornell(
                        collapse, c_grouted * drawn_load * radius, cv_wall, cv_load
                    )
                ),
            },
        ),
    },
    written="""
    The contractor says: "Concrete cracks. This pipe would have cracked in the trench on your
    drawings too, and a crack does no harm." Advise the owner in 150 words, with your figures. Is
    the contractor right on each point, given that strengths and loads scatter? Should the sewer be
    accepted, grouted or laid again? What would you check before you sign?
    """,
    rubric={
        "Finds from (c) to (e) that a pipe of average strength cracks as built, not as drawn": 1,
        "Allows that scatter can crack a pipe laid as drawn, the more so the nearer (e) is to 1": 1,
        "Tells a first crack from a collapse, and credits the reserve to the steel": 1,
        "Accepts if (g) meets the target, grouts if only (h) does, and otherwise lays again": 1,
        "Names a check, such as the crack's width, the tensile strength, or the index by FORM": 1,
    },
)
