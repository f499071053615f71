"""Lesson 6: does the model earn its keep, and is the reserve for repairs enough?"""

from math import sqrt

from breaklab.coursework import Assignment, Part, between

ASSIGNMENT = Assignment(
    name="repair-budget",
    lesson=6,
    title="The list, and the repair budget",
    story="""
    A city has paid for a model that ranks its pipes and forecasts their breaks. Before renewing the
    contract, its manager asks you to check the work, and to say how much to hold in reserve for
    repairs. The figures are synthetic.

    The break log covers [[record]] years, and has [[rows]] rows. Cleaning dropped [[services]]
    breaks on services, [[doubles]] second reports of the same break, [[orphans]] rows with no such
    pipe, and [[early]] from before their pipe was laid. It kept the rest. In the model, the pipes'
    frailties have a shape $k$ of [[k]]. Do not round any count of breaks to a whole number.
    """,
    given={
        "record": between(12, 28, step=1),
        "yearly": between(60, 190, step=1),
        "services": between(120, 520, step=1),
        "doubles": between(30, 140, step=1),
        "orphans": between(90, 480, step=1),
        "early": between(70, 380, step=1),
        "rows": lambda record, yearly, services, doubles, orphans, early: (
            record * yearly + services + doubles + orphans + early
        ),
        "k": between(0.5, 1.6, step=0.01),
        "ahead": between(6, 10, step=1),
        "metres": between(60, 130, step=1),
        "had": between(2, 4, step=1),
        "due": between(0.25, 0.7, step=0.01),
        "typical": lambda due, ahead, record: round(due * ahead / record, 2),
        "long": between(220, 420, step=1),
        "long_due": lambda due, long, metres: round(due * (long / metres) ** 0.7, 2),
        "long_typical": lambda long_due, ahead, record: round(long_due * ahead / record, 2),
        "ones": between(22, 48, step=1),
        "twos": between(4, 12, step=1),
        "threes": between(2, 4, step=1),
        "rule_ones": between(14, 32, step=1),
        "rule_twos": between(2, 7, step=1),
        "spread": between(13, 36, step=0.1),
        "parameters": between(30, 90, step=1),
        "cost": between(2800, 7500, step=100),
        "held": between(600_000, 2_400_000, step=50_000),
    },
    working={
        "lost": lambda orphans, early: orphans + early,
        "kept": lambda rows, services, doubles, lost: rows - services - doubles - lost,
        "z": lambda k, had, due: (k + had) / (k + due),
        "z_needed": lambda score, long, long_typical: score * long / 1000 / long_typical,
        "lead": lambda ones, twos, threes, rule_ones, rule_twos: (
            ones + 2 * twos + 3 * threes - rule_ones - 2 * rule_twos
        ),
        "squares": lambda ones, twos, threes, rule_ones, rule_twos: (
            ones + 4 * twos + 9 * threes + rule_ones + 4 * rule_twos
        ),
        "total": lambda yearly, ahead: yearly * ahead,
        "level": lambda ahead, record: ahead**2 / record,
        "tilt": lambda level, ahead, record: 3 * level * (record + ahead) ** 2 / (record**2 - 1),
        "winter": lambda cv, yearly: (cv * yearly) ** 2,
        "winters": lambda winter, ahead, level, tilt: winter * (ahead + level + tilt),
    },
    sensible=lambda cv, ratio, tie, parameters, yearly, level, tilt: (
        0.1 < cv < 0.24
        and ratio > 0.5
        and abs(ratio - 2) > 0.1
        and tie < 12
        # Near what Poisson chance in the log would leave in a fitted level and trend.
        and 0.5 < parameters / sqrt(yearly * (level + tilt)) < 2
    ),
    parts={
        "unseen": Part(
            """
            Suppose that the rows with no such pipe, and those from before the laying, are real
            breaks of mains since replaced. What percentage of the mains' real breaks was dropped?
            """,
            lambda lost, kept: 100 * lost / (kept + lost),
            unit="%",
            tolerance=0.01,
            possible=(0, 100),
            solution="[[kept]] rows were kept. [[lost]] / ([[kept]] + [[lost]]) is [[unseen]] %.",
            mistakes={
                "Services and second reports are not breaks of mains. Leave them out.": (
                    lambda lost, rows: 100 * lost / rows
                ),
                "Divide by all the real breaks, seen and unseen.": (
                    lambda lost, kept: 100 * lost / kept
                ),
            },
        ),
        "score": Part(
            """
            The last pipe on the renewal list is [[metres]] m long, with [[had]] breaks on record.
            A typical pipe of its kind and length would have had [[due]], and expects [[typical]] in
            the next [[ahead]] years. What is this pipe's forecast for those years, per kilometre?
            """,
            lambda z, typical, metres: 1000 * z * typical / metres,
            unit="breaks per km",
            solution=r"""
            $\bar z$ = ([[k]] + [[had]]) / ([[k]] + [[due]]) = [[z]], and 1000 × [[z]] × [[typical]]
            / [[metres]] = [[score]] breaks per km.
            """,
            mistakes={
                "That believes the record completely. Add $k$ above and below.": (
                    lambda had, due, typical, metres: 1000 * had / due * typical / metres
                ),
                "That is for the whole pipe. Divide by its length.": lambda z, typical: z * typical,
            },
        ),
        "tie": Part(
            """
            A councillor's street has a pipe [[long]] m long. A typical pipe of that kind and length
            would have had [[long_due]] breaks, and expects [[long_typical]] in those years. How
            many breaks on record would give the councillor's pipe the same forecast per kilometre
            as (b)?
            """,
            lambda z_needed, k, long_due: z_needed * (k + long_due) - k,
            unit="breaks",
            marks=2,
            solution=r"""
            It needs a $\bar z$ of [[score]] × [[long]] / 1000 / [[long_typical]] = [[z_needed]].
            So $n$ = [[z_needed]] × ([[k]] + [[long_due]]) − [[k]] = [[tie]].
            """,
            mistakes={
                "That is $k + n$. Take away the $k$ imaginary breaks.": (
                    lambda z_needed, k, long_due: z_needed * (k + long_due)
                ),
                r"That solves $\bar z = n/m$. The model believes a record only in part.": (
                    lambda z_needed, long_due: z_needed * long_due
                ),
            },
        ),
        "ratio": Part(
            """
            A backtest set the model's list against *most past breaks*. Of the pipes that only the
            model listed, [[ones]] broke once in the hidden years, [[twos]] twice and [[threes]]
            three times. Of those that only the rule listed, [[rule_ones]] broke once and
            [[rule_twos]] twice. To be beyond chance, a lead must be about twice the square root in
            the lesson's test. What is the model's lead in breaks caught, divided by that root?
            """,
            lambda lead, squares: lead / sqrt(squares),
            marks=2,
            solution=r"""
            The lead is [[lead]] breaks. Square each pipe's breaks, on both lists, and they add up
            to [[squares]]. Then $[[lead]] / \sqrt{[[squares]]}$ = [[ratio]].
            """,
            mistakes={
                "One pipe's breaks go together, so square each pipe's count before you add.": (
                    lambda lead, squares, twos, threes, rule_twos: (
                        lead / sqrt(squares - 2 * (twos + rule_twos) - 6 * threes)
                    )
                ),
            },
        ),
        "cv": Part(
            """
            The kept breaks average [[yearly]] a year, with no trend, and the yearly counts have a
            standard deviation of [[spread]]. Their variance is that of Poisson chance plus that of
            the winters. What is $C_v$, as a number from 0 to 1?
            """,
            lambda spread, yearly: sqrt(spread**2 - yearly) / yearly,
            possible=(0, 1),
            solution=r"""
            Chance gives a variance of $m$, and winters $(C_v\,m)^2$. So
            $C_v = \sqrt{[[spread]]^2 - [[yearly]]} / [[yearly]]$ = [[cv]].
            """,
            mistakes={
                "Part of that scatter is chance.": lambda spread, yearly: spread / yearly,
                "Subtract variances, and not standard deviations.": (
                    lambda spread, yearly: (spread - sqrt(yearly)) / yearly
                ),
            },
        ),
        "sigma": Part(
            r"""
            The model expects [[yearly]] breaks in each of the next [[ahead]] years. Its parameters
            add a standard deviation of [[parameters]] breaks to the total. Take chance as Poisson,
            and the fit as made on the whole log. What is $\sigma$ of the total?
            """,
            lambda total, parameters, winters: sqrt(total + parameters**2 + winters),
            unit="breaks",
            marks=2,
            tolerance=0.015,
            solution=r"""
            With $R$ = [[record]], $Y$ = [[ahead]] + [[level]] + [[tilt]]. One winter's variance is
            $([[cv]] \times [[yearly]])^2$ = [[winter]], so together they give [[winters]]. Then
            $\sigma = \sqrt{[[total]] + [[parameters]]^2 + [[winters]]}$ = [[sigma]].
            """,
            mistakes={
                "That counts the winters once. Past ones lifted and tilted the fit too.": (
                    lambda total, parameters, winter, ahead: sqrt(
                        total + parameters**2 + winter * ahead
                    )
                ),
                "Add the variances, and not the standard deviations.": (
                    lambda total, parameters, winters: sqrt(total) + parameters + sqrt(winters)
                ),
            },
        ),
        "reserve": Part(
            r"""
            A repair costs [[cost]] dollars, and the budget covers just the expected breaks. What
            reserve, on top of that, reaches the upper end of the interval $N \pm 2\sigma$?
            """,
            lambda sigma, cost: 2 * sigma * cost,
            unit="dollars",
            solution="2 × [[sigma]] × [[cost]] = [[reserve]] dollars, on top of [[total]] repairs.",
            mistakes={
                "That is the whole bill at the upper end. Take away the budget.": (
                    lambda total, sigma, cost: (total + 2 * sigma) * cost
                ),
                r"That allows for chance alone. Use the whole of $\sigma$.": (
                    lambda total, cost: 2 * sqrt(total) * cost
                ),
            },
        ),
    },
    written="""
    The city holds a reserve of [[held]] dollars for those [[ahead]] years. Write the manager a note
    of 150 words, with your figures. Give the interval on the repair bill, and say whether the
    reserve is enough. Does the model's list beat the rule of thumb? Given (a), which pipes does the
    fitted model describe?
    """,
    rubric={
        "Gives the bill as the expected cost ± (g), and sets (g) against the reserve": 2,
        "Reads (d): over 2 the lead counts, and under 2 these years cannot separate the lists": 2,
        "Says that the fit describes the surviving pipes, and not all that were laid": 1,
    },
)
