"""Lesson 1: replace the mains of a street while it is open, or pave over them?"""

from math import exp, log

from breaklab.coursework import Assignment, Part, between


def intact(rate: float, shape: float, age: float) -> float:
    return exp(-((rate * age) ** shape))


ASSIGNMENT = Assignment(
    name="repaving",
    lesson=1,
    title="Before the street is repaved",
    story=r"""
    A district is to be repaved, and the city wants the new surface left alone for [[years]] years.
    Under it lie cast-iron pipes that are all [[age]] years old. Of these, [[sound]] have never
    broken and [[repaired]] have been repaired. Each break through the new surface will cost
    [[repair]] dollars. The figures are synthetic.

    This iron first breaks by Weibull's law, $S_1(t) = \exp[-(\lambda_1 t)^p]$. The rate $\lambda_1$
    is [[rate]] per year, and the shape $p$ is [[shape]]. A repaired pipe breaks again at the
    constant rate $\lambda_2$ of [[repeat]] per year. Give shares and chances as numbers from 0
    to 1.
    """,
    given={
        "rate": between(0.008, 0.018, step=0.0001),
        "shape": between(1.3, 2.6, step=0.01),
        "repeat": between(0.08, 0.22, step=0.001),
        "age": between(35, 70, step=1),
        "years": between(14, 24, step=2),
        "sound": between(90, 320, step=1),
        "repaired": between(25, 110, step=1),
        "repair": between(6000, 16000, step=100),
        "renewal": between(14000, 30000, step=500),
    },
    working={
        "end": lambda age, years: age + years,
        "middle": lambda age, years: age + years / 2,
        "at_end": lambda rate, shape, end: intact(rate, shape, end),
        "at_middle": lambda rate, shape, middle: intact(rate, shape, middle),
        "halfway": lambda at_middle, survival: 1 - at_middle / survival,
        "integral": lambda years, halfway, chance: years / 6 * (4 * halfway + chance),
    },
    sensible=lambda survival, sound, repaired: abs(sound / (sound + repaired) - survival) < 0.1,
    parts={
        "median": Part(
            "By what age have half of such pipes had their first break?",
            lambda rate, shape: log(2) ** (1 / shape) / rate,
            unit="years",
            solution=r"Set $S_1 = 0.5$: $t = (\ln 2)^{1/p} / \lambda_1$ = [[median]] years.",
            mistakes={
                r"That is $1/\lambda_1$, the age at which 37 % are intact.": lambda rate: 1 / rate,
                r"Take the $p$-th root of $\ln 2$.": lambda rate: log(2) / rate,
            },
        ),
        "survival": Part(
            "What share of such pipes does the law expect to be intact at age [[age]]?",
            lambda rate, shape, age: intact(rate, shape, age),
            tolerance=0.01,
            possible=(0, 1),
            solution=r"$\exp[-([[rate]] \times [[age]])^{[[shape]]}]$ = [[survival]].",
            mistakes={
                "That is the share that has broken.": lambda rate, shape, age: (
                    1 - intact(rate, shape, age)
                ),
                r"The power $p$ is missing.": lambda rate, age: exp(-rate * age),
            },
        ),
        "chance": Part(
            "What is the chance that a pipe which is intact today breaks within [[years]] years?",
            lambda at_end, survival: 1 - at_end / survival,
            marks=2,
            possible=(0, 1),
            solution=r"Among the survivors, $G = 1 - [[at_end]] / [[survival]]$ = [[chance]].",
            mistakes={
                "That is a share of all the pipes laid. Divide by the share still intact.": (
                    lambda at_end, survival: survival - at_end
                ),
                "That counts from new, but this pipe is known to be intact today.": (
                    lambda at_end: 1 - at_end
                ),
            },
        ),
        "breaks": Part(
            r"""
            How many breaks, first and repeated, should that intact pipe have in those years? Use
            $G + \lambda_2 \int G\,du$, where $G(u)$ is the chance that it has broken by age $u$.
            Take the integral by Simpson's rule: a sixth of the span, times the sum of $G$ at the
            start, four times $G$ at the middle age, and $G$ at the end.
            """,
            lambda chance, repeat, integral: chance + repeat * integral,
            marks=2,
            solution=r"""
            $G$ is 0 today, [[halfway]] at age [[middle]] and [[chance]] at age [[end]], so the
            integral is [[integral]] years. Then $[[chance]] + [[repeat]] \times [[integral]]$ =
            [[breaks]].
            """,
            mistakes={
                "Those are the repeats alone. Add the first breaks.": (
                    lambda repeat, integral: repeat * integral
                ),
                "A pipe repeats only after its first break, and not for the whole span.": (
                    lambda chance, repeat, years: chance * (1 + repeat * years)
                ),
            },
        ),
        "bill": Part(
            "If every pipe stays, what should the district's repairs cost in those years?",
            lambda repair, sound, breaks, repaired, repeat, years: (
                repair * (sound * breaks + repaired * repeat * years)
            ),
            unit="dollars",
            marks=2,
            solution=r"""
            A repaired pipe has $\lambda_2$ breaks a year, so the bill is $[[repair]] \times
            ([[sound]] \times [[breaks]] + [[repaired]] \times [[repeat]] \times [[years]])$ =
            [[bill]] dollars.
            """,
            mistakes={
                "That treats the repaired pipes as if they were intact.": (
                    lambda repair, sound, repaired, breaks: repair * (sound + repaired) * breaks
                ),
                "That leaves out the pipes that have been repaired.": (
                    lambda repair, sound, breaks: repair * sound * breaks
                ),
            },
        ),
        "total": Part(
            """
            While the street is open, a pipe can be replaced for [[renewal]] dollars. If only the
            repaired pipes are replaced, and the new ones do not break, what is the total cost of
            replacements and repairs in those years? Do not discount.
            """,
            lambda renewal, repaired, repair, sound, breaks: (
                renewal * repaired + repair * sound * breaks
            ),
            unit="dollars",
            marks=2,
            solution=r"""
            $[[renewal]] \times [[repaired]] + [[repair]] \times [[sound]] \times [[breaks]]$ =
            [[total]] dollars, against [[bill]] if every pipe stays.
            """,
            mistakes={
                "The intact pipes stay, and some of them will break.": (
                    lambda renewal, repaired: renewal * repaired
                ),
                "The pipes that are replaced no longer need repairs.": (
                    lambda renewal, repaired, bill: renewal * repaired + bill
                ),
            },
        ),
    },
    written="""
    A councillor says: "These pipes are all the same age, so replace all of them or none." Reply in
    150 words, with your figures. Say what you would replace, and which assumption could change your
    advice.
    """,
    rubric={
        "Sets the repair cost of an intact pipe, and of a repaired one, against a replacement": 2,
        "Explains that a pipe's history tells more than its age": 1,
        "Gives advice that follows from their own figures": 1,
        "Names an assumption, such as the constant repeat rate, and which way it acts": 1,
    },
)
