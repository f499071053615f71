"""Lesson 2: take the seller's cash, or a guarantee on pipes whose past is unknown?"""

from math import exp, log

from breaklab.coursework import Assignment, Part, between


def intact(rate: float, shape: float, age: float) -> float:
    return exp(-((rate * age) ** shape))


def density(rate: float, shape: float, age: float) -> float:
    return shape / age * float((rate * age) ** shape) * intact(rate, shape, age)


def log_l(
    rate: float, shape: float, repeat: float, start: float, end: float, n: int, first: float = 0
) -> float:
    a = intact(rate, shape, end)
    if n:
        a = density(rate, shape, first) * repeat ** (n - 1) * exp(-repeat * (end - first))
    return log(a + (1 - intact(rate, shape, start)) * repeat**n * exp(-repeat * (end - start)))


ASSIGNMENT = Assignment(
    name="taking-over",
    lesson=2,
    title="Taking over an estate's mains",
    story=r"""
    A town is buying the mains of a private estate. The pipes are cast iron, and all [[end]] years
    old. The estate's record covers only the last [[window]] years, since they were [[start]]. It
    shows [[quiet]] *quiet* pipes, with no break in those years, and [[broken]] that broke. One of
    these, under the school road, had [[n]] recorded breaks, the first at age [[first]]. The figures
    are synthetic.

    The town's own iron first breaks by $S_1(t) = \exp[-(\lambda_1 t)^p]$, whose density is
    $f_1(t) = p \lambda_1 (\lambda_1 t)^{p-1} S_1(t)$. The rate $\lambda_1$ is [[rate]] per year,
    and the shape $p$ is [[shape]]. A repaired pipe breaks again at the rate $\lambda_2$ of
    [[repeat]] per year. Take the estate's pipes to follow this law, and give chances as numbers
    from 0 to 1.
    """,
    drawing="""
    <svg viewBox="0 0 420 150" font-family="sans-serif" font-size="13" text-anchor="middle">
    <title>Two life lines. Only their last years are on record.</title>
    <rect x="20" y="5" width="250" height="110" fill="#e4e4e4"/>
    <text x="145" y="22">No record</text><text x="335" y="22">On record</text>
    <path d="M20 55H400M20 98H400" stroke="#333" stroke-width="2"/>
    <path d="M20 115v7M270 115v7M330 115v7M400 115v7M20 115H400" stroke="#777"/>
    <text x="26" y="48" text-anchor="start">A quiet pipe</text>
    <text x="26" y="91" text-anchor="start">The school road's pipe</text>
    <circle cx="330" cy="98" r="5" fill="#d55e00"/><text x="335" y="86">first of [[n]] breaks</text>
    <text x="22" y="138">Age 0</text><text x="270" y="138">[[start]]</text>
    <text x="330" y="138">[[first]]</text><text x="400" y="138">[[end]]</text>
    </svg>
    """,
    given={
        "rate": between(0.009, 0.02, step=0.0001),
        "shape": between(1.15, 1.9, step=0.01),
        "repeat": between(0.1, 0.22, step=0.001),
        "start": between(32, 66, step=1),
        "window": between(5, 9, step=1),
        "end": lambda start, window: start + window,
        "first": lambda start, window: start + window // 2,
        "n": between(2, 3, step=1),
        "quiet": between(70, 170, step=1),
        "broken": between(30, 120, step=1),
        "claim": between(0.006, 0.015, step=0.0001),
        # To make up the two sums, each of the other broken pipes has one break, in mid-record.
        "others": lambda rate, shape, repeat, start, end, broken: round(
            (broken - 1) * log_l(rate, shape, repeat, start, end, 1, (start + end) / 2), 2
        ),
        "sellers": lambda claim, shape, repeat, start, end, n, first, quiet, broken: round(
            quiet * log_l(claim, shape, repeat, start, end, 0)
            + log_l(claim, shape, repeat, start, end, n, first)
            + (broken - 1) * log_l(claim, shape, repeat, start, end, 1, (start + end) / 2),
            2,
        ),
        "years": between(3, 8, step=1),
        "renewal": between(14000, 30000, step=500),
        "cash": lambda renewal, quiet, broken: round(0.34 * renewal * (quiet + broken), -4),
    },
    working={
        "before": lambda rate, shape, start: 1 - intact(rate, shape, start),
        "silence": lambda repeat, start, end: exp(-repeat * (end - start)),
        "quiet_a": lambda rate, shape, end: intact(rate, shape, end),
        "quiet_b": lambda before, silence: before * silence,
        "at_first": lambda rate, shape, first: density(rate, shape, first),
        "after": lambda repeat, end, first: exp(-repeat * (end - first)),
        "school_b": lambda quiet_b, repeat, n: quiet_b * repeat**n,
        "rest": lambda quiet, likelihood, others, sellers: (
            quiet * log(likelihood) + others - sellers
        ),
        "if_intact": lambda rate, shape, end, years, quiet_a: (
            1 - intact(rate, shape, end + years) / quiet_a
        ),
        "if_repaired": lambda repeat, years: 1 - exp(-repeat * years),
    },
    sensible=lambda likelihood, quiet, broken, claim, rate, lead: (
        abs(quiet / (quiet + broken) - likelihood) < 0.07 and claim < 0.9 * rate and 0 < lead < 18
    ),
    parts={
        "likelihood": Part(
            "What is the likelihood $L$ of one quiet pipe's record?",
            lambda quiet_a, quiet_b: quiet_a + quiet_b,
            tolerance=0.01,
            possible=(0, 1),
            solution=r"""
            $A = S_1([[end]])$ = [[quiet_a]]. $B = F_1([[start]])\,e^{-\lambda_2 (T_a - T_b)}$ =
            [[before]] × [[silence]] = [[quiet_b]]. So $L = A + B$ = [[likelihood]].
            """,
            mistakes={
                "That is history A alone. It may have broken before the record.": (
                    lambda quiet_a: quiet_a
                ),
                "That is shortcut 2. Nobody knows that it was intact when the record began.": (
                    lambda quiet_a, before: quiet_a / (1 - before)
                ),
            },
        ),
        "hidden": Part(
            "Given its record, what is the chance that a quiet pipe has in fact been repaired?",
            lambda quiet_b, likelihood: quiet_b / likelihood,
            possible=(0, 1),
            solution="It is history B's share: [[quiet_b]] / [[likelihood]] = [[hidden]].",
            mistakes={
                "That is from its age alone. The quiet years are evidence.": lambda before: before,
                "That is $B$ itself. Divide by $L$ for its share.": lambda quiet_b: quiet_b,
            },
        ),
        "school_a": Part(
            "What is history A's term, $A$, in the likelihood of the school road's pipe?",
            lambda at_first, repeat, n, after: at_first * repeat ** (n - 1) * after,
            possible=(0, 1),
            solution=r"""
            One first break, and then repeats: $f_1([[first]])\,\lambda_2^{n-1} e^{-\lambda_2 (T_a -
            t_1)} = [[at_first]] \times [[repeat]]^{[[n]] - 1} \times [[after]]$ = [[school_a]].
            """,
            mistakes={
                "In history A the first recorded break is no repeat. Only $n - 1$ are.": (
                    lambda at_first, repeat, n, after: at_first * repeat**n * after
                ),
                "In history A it is a repaired pipe only from $t_1$ on.": (
                    lambda at_first, repeat, n, silence: at_first * repeat ** (n - 1) * silence
                ),
            },
        ),
        "true_first": Part(
            "What is the chance that its break at age [[first]] was the first of its life?",
            lambda school_a, school_b: school_a / (school_a + school_b),
            possible=(0, 1),
            solution=r"""
            $B = [[before]] \times [[repeat]]^{[[n]]} \times [[silence]]$ = [[school_b]], so
            $A / (A + B)$ = [[true_first]].
            """,
            mistakes={
                "Those are the odds, $A/B$.": lambda school_a, school_b: school_a / school_b,
                r"In history B all $n$ breaks are repeats, each with its $\lambda_2$.": (
                    lambda school_a, school_b, repeat: school_a / (school_a + school_b / repeat)
                ),
            },
        ),
        "lead": Part(
            r"""
            The seller claims better iron: the same law, but with a $\lambda_1$ of only [[claim]]
            per year. That gives the whole record a $\ln L$ of [[sellers]]. Under the town's law,
            the broken pipes other than the school road's add up to a $\ln L$ of [[others]]. By how
            much is the whole record's $\ln L$ higher under the town's law than under the seller's?
            """,
            lambda rest, school_a, school_b: rest + log(school_a + school_b),
            marks=2,
            margin=0.25,
            solution=r"""
            Add every pipe's logarithm, and subtract the seller's sum:
            [[quiet]] × ln [[likelihood]] + ln([[school_a]] + [[school_b]]) + ([[others]]) −
            ([[sellers]]) = [[lead]].
            """,
            mistakes={
                "The school road's pipe is missing from your sum.": lambda rest: rest,
                "The school road's pipe has two histories. Take the logarithm of $A + B$.": (
                    lambda rest, school_a: rest + log(school_a)
                ),
            },
        ),
        "chance": Part(
            """
            By the town's law, what is the chance that a quiet pipe has any break in the next
            [[years]] years?
            """,
            lambda hidden, if_repaired, if_intact: hidden * if_repaired + (1 - hidden) * if_intact,
            marks=2,
            possible=(0, 1),
            solution=r"""
            If repaired, $1 - e^{-[[repeat]] \times [[years]]}$ = [[if_repaired]]. If intact,
            $1 - S_1([[end]] + [[years]]) / S_1([[end]])$ = [[if_intact]]. Weigh them by (b):
            [[hidden]] × [[if_repaired]] + (1 − [[hidden]]) × [[if_intact]] = [[chance]].
            """,
            mistakes={
                "That takes quiet for intact. Weigh both histories.": lambda if_intact: if_intact,
                "Weigh the histories by their shares given the record, and not by age alone.": (
                    lambda before, if_repaired, if_intact: (
                        before * if_repaired + (1 - before) * if_intact
                    )
                ),
            },
        ),
        "guarantee": Part(
            """
            The seller offers a guarantee: [[renewal]] dollars for each of the estate's pipes that
            breaks in those [[years]] years, paid once for a pipe however often it breaks. What
            should the town expect to receive? Do not discount.
            """,
            lambda renewal, quiet, chance, broken, if_repaired: (
                renewal * (quiet * chance + broken * if_repaired)
            ),
            unit="dollars",
            marks=2,
            solution="""
            A pipe with a recorded break is certainly a repaired one: [[renewal]] × ([[quiet]] ×
            [[chance]] + [[broken]] × [[if_repaired]]) = [[guarantee]] dollars.
            """,
            mistakes={
                "The guarantee also covers the pipes with a recorded break.": (
                    lambda renewal, quiet, chance: renewal * quiet * chance
                ),
                "The pipes with a recorded break are not like the quiet ones.": (
                    lambda renewal, quiet, broken, chance: renewal * (quiet + broken) * chance
                ),
            },
        ),
    },
    written="""
    In place of the guarantee, the town may take [[cash]] dollars now. The seller says: "Take the
    cash. The quiet pipes have never broken, and our iron is better than yours." Advise the town in
    150 words, with your figures. Answer both claims, and name an assumption that you rely on.
    """,
    rubric={
        "Sets (g) against the cash, and gives advice that follows": 1,
        "Uses (b) to show that a quiet pipe may have broken before the record": 1,
        "Judges the seller's law by (e): as good under 2, ruled out over 10, doubtful between": 2,
        "Names an assumption, such as a constant repeat rate or no pipe ever replaced": 1,
    },
)
