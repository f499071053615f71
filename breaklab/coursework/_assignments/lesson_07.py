"""Lesson 7: one iteration of Hardy-Cross, and a reservoir that must suit both peak and night."""

from math import copysign

from breaklab.coursework import Assignment, Part, between, one_of


def resistance(length: float, millimetres: float, c: float) -> float:
    """The head loss (m) at a flow of 1 L/s."""
    return float(10.67 * length * (0.001 / c) ** 1.852 / (millimetres / 1000) ** 4.871)


def loss(r: float, flow: float) -> float:
    return copysign(r * abs(flow) ** 1.852, flow)


def correction(*pipes: tuple[float, float]) -> float:
    """Each pipe is its resistance and its clockwise flow."""
    slopes = sum(r * abs(flow) ** 0.852 for r, flow in pipes)
    return float(-sum(loss(r, flow) for r, flow in pipes) / (1.852 * slopes))


ASSIGNMENT = Assignment(
    name="hillside-estate",
    lesson=7,
    title="A reservoir for a hillside estate",
    story=r"""
    A developer asks how high the reservoir of a hillside estate must stand. The highest node, C, is
    [[climb]] m above the lowest, A, and needs a pressure of [[least]] m at the peak hour. No node
    may have more than 54 m at any hour. At the peak, B draws [[draw_b]] L/s, C draws [[draw_c]] L/s
    and D draws [[draw_d]] L/s. A draws nothing. All the water comes through the feed R-A, which
    loses [[feed]] m at that hour.

    | Pipe | Length (m) | Diameter (mm) | First guess (L/s) |
    |---|---|---|---|
    | A-B | [[l_ab]] | 125 | [[q_ab]] |
    | A-D | [[l_ad]] | 125 | |
    | B-D | [[l_bd]] | [[d_bd]] | [[q_bd]] |
    | B-C | [[l_bc]] | 100 | |
    | D-C | [[l_dc]] | 100 | |

    A flow is positive in the direction of the pipe's name. Loop 1 runs clockwise A → B → D, and
    loop 2 runs clockwise B → C → D. Use $h = 10.67\,L\,Q^{1.852} / (C^{1.852} D^{4.871})$ in SI
    units, with a Hazen-Williams $C$ of [[c]] for pipes that have aged, and nothing for fittings.
    """,
    drawing="""
    <svg viewBox="0 0 420 200" font-size="14" text-anchor="middle">
    <title>The reservoir R feeds A. Loop 1 is A, B, D and loop 2 is B, C, D. They share B-D.</title>
    <path d="M30 100H110L235 30L360 100L235 170L110 100M235 30V170" fill="none" stroke="#0072b2"
      stroke-width="3"/><rect x="14" y="87" width="28" height="26" fill="#cfe5f3" stroke="#333"/>
    <g fill="#fff" stroke="#333"><circle cx="110" cy="100" r="12"/><circle cx="235" cy="30" r="12"/>
    <circle cx="360" cy="100" r="12"/><circle cx="235" cy="170" r="12"/></g>
    <text x="28" y="105">R</text><text x="110" y="105">A</text><text x="235" y="35">B</text>
    <text x="360" y="105">C</text><text x="235" y="175">D</text>
    <text x="188" y="105">Loop 1 ↻</text><text x="285" y="105">Loop 2 ↻</text>
    <text x="285" y="24">[[draw_b]] L/s</text><text x="380" y="132">[[draw_c]] L/s</text>
    <text x="285" y="186">[[draw_d]] L/s</text></svg>
    """,
    given={
        "draw_b": between(2, 6, step=0.1),
        "draw_c": between(8, 15, step=0.1),
        "draw_d": between(4, 9, step=0.1),
        "q_ab": between(11, 20, step=1),
        "q_bd": between(1.5, 4, step=0.5),
        "l_ab": between(250, 600, step=10),
        "l_ad": between(250, 600, step=10),
        "l_bd": between(200, 450, step=10),
        "l_bc": between(250, 600, step=10),
        "l_dc": between(250, 600, step=10),
        "d_bd": one_of(65, 80),
        "c": between(90, 115, step=5),
        "feed": between(2, 6, step=0.1),
        "climb": between(16, 34, step=0.5),
        "least": one_of(10, 15, 20),
    },
    working={
        "r_ab": lambda l_ab, c: resistance(l_ab, 125, c),
        "r_ad": lambda l_ad, c: resistance(l_ad, 125, c),
        "r_bd": lambda l_bd, d_bd, c: resistance(l_bd, d_bd, c),
        "r_bc": lambda l_bc, c: resistance(l_bc, 100, c),
        "r_dc": lambda l_dc, c: resistance(l_dc, 100, c),
        "q_ad": lambda draw_b, draw_c, draw_d, q_ab: draw_b + draw_c + draw_d - q_ab,
        # By way of (a), so that a slip at B is followed through in both of C's pipes.
        "q_bc": lambda draw_c, q_dc: draw_c - q_dc,
        "h_ab": lambda r_ab, q_ab: loss(r_ab, q_ab),
        "h_ad": lambda r_ad, q_ad: loss(r_ad, q_ad),
        "slopes": lambda h_ab, q_ab, h_bd, q_bd, h_ad, q_ad: (
            h_ab / q_ab + abs(h_bd) / q_bd + h_ad / q_ad
        ),
        "shared": lambda q_bd, first: q_bd + first,
        "h_bc": lambda r_bc, q_bc: loss(r_bc, q_bc),
        "h_dc": lambda r_dc, q_dc: loss(r_dc, q_dc),
        "h_shared": lambda r_bd, shared: loss(r_bd, shared),
        "slopes_2": lambda h_bc, q_bc, h_dc, q_dc, h_shared, shared: (
            h_bc / q_bc + h_dc / q_dc + h_shared / shared
        ),
        "new_ab": lambda r_ab, q_ab, first: loss(r_ab, q_ab + first),
        "new_bc": lambda r_bc, q_bc, second: loss(r_bc, q_bc + second),
    },
    sensible=lambda q_ad, q_bc, q_dc, misclosure, second, q_shared, night: (
        min(q_ad, q_bc, q_dc) >= 2
        and abs(misclosure) > 3
        and min(abs(second), abs(q_shared)) > 0.6
        and 1.5 < abs(night - 54) < 12
    ),
    parts={
        "q_dc": Part(
            "Complete the first guess by continuity. What is the flow in D-C?",
            lambda draw_c, q_ab, q_bd, draw_b: draw_c - (q_ab - q_bd - draw_b),
            unit="L/s",
            solution="""
            A-D carries the rest of the demand, [[q_ad]] L/s. B-C carries [[q_ab]] − [[q_bd]] −
            [[draw_b]] = [[q_bc]] L/s. So D-C brings C the other [[q_dc]] L/s.
            """,
            mistakes={
                "B-D takes water from B to D as well.": lambda draw_c, q_ab, draw_b: (
                    draw_c - (q_ab - draw_b)
                )
            },
        ),
        "h_bd": Part(
            "What is the head loss in B-D at the first guess?",
            lambda r_bd, q_bd: loss(r_bd, q_bd),
            unit="m",
            solution=r"""
            $10.67 \times [[l_bd]] \times ([[q_bd]]/1000)^{1.852} /
            ([[c]]^{1.852} \times ([[d_bd]]/1000)^{4.871})$ = [[h_bd]] m.
            """,
            mistakes={
                "The flow's power is 1.852, and not 2.": lambda r_bd, q_bd: (
                    loss(r_bd, q_bd) * (q_bd / 1000) ** 0.148
                )
            },
        ),
        "misclosure": Part(
            r"What is the misclosure $\sum h$ of loop 1, with clockwise losses positive?",
            lambda h_ab, h_bd, h_ad: h_ab + h_bd - h_ad,
            unit="m",
            solution="A-D runs anticlockwise: [[h_ab]] + [[h_bd]] − [[h_ad]] = [[misclosure]] m.",
            mistakes={
                "Going clockwise, you walk A-D against its flow. Subtract its loss.": (
                    lambda h_ab, h_bd, h_ad: h_ab + h_bd + h_ad
                )
            },
        ),
        "first": Part(
            r"What is the correction $\Delta Q_1$ to loop 1, positive clockwise?",
            lambda misclosure, slopes: -misclosure / (1.852 * slopes),
            unit="L/s",
            marks=2,
            solution=r"""
            $\sum |h/Q|$ is [[slopes]] m per L/s, so $\Delta Q_1 = -([[misclosure]]) /
            (1.852 \times [[slopes]])$ = [[first]] L/s.
            """,
            mistakes={
                "The correction must oppose the misclosure: the minus sign is lost.": (
                    lambda misclosure, slopes: misclosure / (1.852 * slopes)
                ),
                "The 1.852 is missing from the divisor.": (
                    lambda misclosure, slopes: -misclosure / slopes
                ),
            },
        ),
        "second": Part(
            r"Apply $\Delta Q_1$, and then correct loop 2 in its turn. What is $\Delta Q_2$?",
            lambda r_bc, q_bc, r_dc, q_dc, r_bd, shared: correction(
                (r_bc, q_bc), (r_dc, -q_dc), (r_bd, -shared)
            ),
            unit="L/s",
            marks=3,
            tolerance=0.03,
            solution=r"""
            B-D now carries [[shared]] L/s and loses [[h_shared]] m. Loop 2 walks it and D-C
            backwards, so $\sum h = [[h_bc]] - [[h_dc]] - ([[h_shared]])$. With $\sum |h/Q|$ =
            [[slopes_2]], that gives $\Delta Q_2$ = [[second]] L/s.
            """,
            mistakes={
                r"That corrects both loops together. In turn, B-D takes $\Delta Q_1$ first.": (
                    lambda r_bc, q_bc, r_dc, q_dc, r_bd, q_bd: correction(
                        (r_bc, q_bc), (r_dc, -q_dc), (r_bd, -q_bd)
                    )
                ),
                "Loop 2 walks the shared pipe from D to B, so its sign changes.": (
                    lambda r_bc, q_bc, r_dc, q_dc, r_bd, shared: correction(
                        (r_bc, q_bc), (r_dc, -q_dc), (r_bd, shared)
                    )
                ),
            },
        ),
        "q_shared": Part(
            "After both corrections, what is the flow in B-D? From D to B is negative.",
            lambda shared, second: shared - second,
            unit="L/s",
            margin=0.06,
            solution=r"$[[q_bd]] + ([[first]]) - ([[second]])$ = [[q_shared]] L/s.",
            mistakes={
                r"B-D is anticlockwise in loop 2, so subtract $\Delta Q_2$.": (
                    lambda shared, second: shared + second
                ),
                "A shared pipe takes both loops' corrections.": lambda shared: shared,
            },
        ),
        "lost": Part(
            "With the flows after both corrections, how much head is lost along R → A → B → C?",
            lambda feed, new_ab, new_bc: feed + new_ab + new_bc,
            unit="m",
            marks=2,
            solution=r"""
            A-B takes $\Delta Q_1$ and B-C takes $\Delta Q_2$. With the feed, the losses are
            $[[feed]] + [[new_ab]] + [[new_bc]]$ = [[lost]] m.
            """,
            mistakes={
                "The feed R-A loses head too.": lambda new_ab, new_bc: new_ab + new_bc,
                "Those are the losses at the first guess.": (
                    lambda feed, h_ab, h_bc: feed + h_ab + h_bc
                ),
            },
        ),
        "night": Part(
            """
            Going by (g), the reservoir's level is set so that C has just the pressure that it needs
            at the peak. What is then the greatest pressure in the estate, at any hour?
            """,
            lambda climb, least, lost: climb + least + lost,
            unit="m",
            marks=2,
            tolerance=0.01,
            solution="""
            The water stands [[least]] + [[lost]] m above C. At night nothing is lost, and A, which
            is [[climb]] m lower, has [[night]] m.
            """,
            mistakes={
                "That is A at the peak. At night the feed loses nothing.": (
                    lambda climb, least, lost, feed: climb + least + lost - feed
                ),
                "That is C at night. A lies lower.": lambda least, lost: least + lost,
            },
        ),
    },
    written="""
    Advise the developer in 150 words. Does the design pass both limits? One iteration does not
    balance a network: say how you could tell, and whether it might change your verdict. (The
    network workbench will finish the job.) Would wider pipes alone add to the margin under 54 m?
    Give one change that would.
    """,
    rubric={
        "Sets (h), or the balanced figure, against 54 m, and gives the verdict that follows": 1,
        "Judges balance by the misclosures that remain, or by the loss along a second route": 1,
        "Sets the error that remains, estimated or computed, against the margin": 1,
        "Gives a change that works, such as wider pipes with a lower reservoir, or a valve": 1,
        "Sees that wider pipes alone do not lower the pressure at night": 1,
    },
)
