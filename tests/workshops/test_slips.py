"""Each classic slip, made by editing a right solution, gets its own diagnosis."""

import pytest
from workshop_solutions import PLAIN
from workshop_student import definitions, functions

from breaklab.workshops._judging import judge
from breaklab.workshops._methods import WORKSHOPS

EACH_BREAK = "[a for a, b in zip(ages, broke) if b]"
PHI = "NormalDist().cdf(value)"
# For each step: the text to replace, what the student wrote instead, and words of the diagnosis.
SLIPS = {
    ("kaplan-meier", "counts"): [
        (">=", ">", "Use `>=`"),
        ("return n, d", "return n - d, d", "`elif`"),
        ("    n =", "    ages = ages[:1]\n    n =", "Only the first pipe"),
        (" and b]", "]", "censored pipe is counted as a break"),
        ("age in ages if", f"age in {EACH_BREAK} if", "missing from n"),
        ("age in ages if", "age, b in zip(ages, broke) if not b or", "censored before"),
        ("age in ages if age >= t", "a, b in zip(ages, broke) for age in [a] if a + b > t", "tie"),
        ("age == t", "age <= t", "every break up to"),
        ("n, d", "n, min(d, 1)", "Ties"),
        ("n, d", "d, n", "wrong way round"),
    ],
    ("kaplan-meier", "survival"): [
        ("<=", "<", "exactly `t` is left out"),
        ("sorted(set(ages))", EACH_BREAK, "used twice"),
        ("d / n", "(d > 0) / n", "not 1 − 1/n"),
        ("d / n", "list(ages).count(age) / n", "counted as breaks"),
        ("share = 1", f"share = 1; ages = {EACH_BREAK}; broke = [1] * len(ages)", "dropped"),
        ("*= 1 - d / n", "-= d / len(ages)", "share of all pipes"),
        ("*= 1 - d / n", "= 1 - d / n if d else share", "last factor"),
        ("*= 1 - d / n", "-= d / n", "subtracted"),
        ("return ", "return 1 - ", "share that have broken"),
        ("share = 1", "share = 1; ages = sorted(ages)", "no longer belong together"),
        ("sorted(set(ages))", "range(int(t) + 1)", "Only whole years"),
        ("age <= t", "True", "whole record"),
    ],
    ("kaplan-meier", "standard_error"): [
        ("math.sqrt(total)", "total", "root is missing"),
        ("survival(ages, broke, t) * ", "", "root alone"),
        ("* math.sqrt(total)", "** 0.5 * total**0.5", "outside the square root"),
        ("* math.sqrt(total)", "** 2 * total", "variance"),
        ("(n - d)", "n", "not n²"),
        ("(n * (n - d))", "n * (n - d)", "Brackets"),
        ("<=", "<", "exactly `t` is left out"),
        ("sorted(set(ages))", EACH_BREAK, "used twice"),
    ],
    ("truncated-likelihood", "first_break"): [
        (" * s", "", "the hazard"),
        ("(rate * t) ** p", "rate * t**p", "all of λ₁t"),
        ("= law", "= 1 / law[0], law[1], 0", "as a scale"),
        ("exp(-", "exp(", "minus sign"),
        ("p * rate * (", "p * (", "factor λ₁"),
        ("p * rate * (", "rate * (", "factor p"),
        ("s, p * rate * (rate * t) ** (p - 1) * s", "p / t * (rate * t) ** p * s, s", "wrong way"),
    ],
    ("truncated-likelihood", "history_a"): [
        ("(n - 1)", "n", "too many"),
        ("end - first", "end - start", "clock starts"),
        ("end - first", "0", "exponential is missing"),
        ("exp(-", "exp(", "minus sign"),
        ("law)[1]", "law)[0]", "takes the density"),
        ("return ", "return math.exp((law[0] * start) ** law[1]) * ", "second shortcut"),
        ("break(end", "break(start", "S₁(end)"),
    ],
    ("truncated-likelihood", "history_b"): [
        ("(1 - first", "(first", "F₁ = 1 − S₁"),
        ("(1 - first_break(start, law)[0]) * ", "", "is missing"),
        ("break(start", "break(end", "taken at the end"),
        ("** n", "** (n - 1)", "One λ₂ is missing"),
        ("start == 0", "start == 0 or n == 0", "B is not 0"),
        ("end - start", "end", "years on record"),
    ],
    ("truncated-likelihood", "log_likelihood"): [
        ("a + b", "a", "hidden history is left out"),
        ("math.log(a + b)", "np.log(a) + np.log(b)", "A × B"),
        ("a + b", "max(a, b)", "likelier history"),
        ("sum(math.log(a + b)", "math.log(sum(a + b for a, b in pairs)) #", "before the log"),
        ("sum(math.log(a + b)", "np.log(math.prod(map(sum, pairs))) #", "so many small"),
        ("sum(math.log(a + b)", "math.log(math.prod(map(sum, pairs))) #", "0 to a computer"),
        ("log(a", "log10(a", "base 10"),
        ("return ", "return -", "minimiser"),
        ("in pairs)", "in pairs[-1:])", "Only the last pipe"),
        ("(a + b)", "(a + b) / len(pairs)", "the mean"),
    ],
    ("hardy-cross", "head_loss"): [
        ("* flow *", "* abs(flow) *", "sign is lost"),
        ("flow * abs(flow) ** 0.852", "flow**1.852", "no real power"),
        ("** 0.852", "", "squared"),
        ("0.852", "1.852", "one Q too many"),
        ("c**1.852", "c", "C takes"),
        ("(c**1.852 * diameter**4.871)", "c**1.852 * diameter**4.871", "Brackets"),
        ("return", "flow /= 1000; return", "already in m³/s"),
        ("852 / (c**1.852 * diameter**4.871", "85 / (c**1.85 * diameter**4.87", "powers are round"),
        ("10.67", "10.7", "rounded a constant"),
    ],
    ("hardy-cross", "correction"): [
        ("-sum", "sum", "minus sign"),
        ("1.852 * ", "", "1.852 below the line"),
        ("1.852", "2", "Darcy-Weisbach"),
        ("(1.852 * below)", "1.852 * below", "Brackets"),
        ("sum(losses)", "sum(map(abs, losses))", "keeps its signs"),
        ("abs(h / q)", "abs(h) / sum(map(abs, flows))", "divided the two sums"),
        (" if q != 0", "", "0/0"),
    ],
    ("hardy-cross", "iterate"): [
        ("sign * q", "abs(sign) * q", "without the loop's signs"),
        ("sign * step", "abs(sign) * step", "breaks continuity"),
        ("+=", "-=", "subtracted"),
        ("zip(signs, new)", "zip(signs, flows)", "“together”"),
        (
            ("zip(signs, new)", "new[i] += sign * step"),
            ("zip(signs, flows)", "new[i] = flows[i] + sign * step if sign else new[i]"),
            "It takes both",
        ),
        ("    return", "        return", "Only the first loop"),
        ("flows[:]", "flows", "It changed `flows`"),
    ],
    ("hardy-cross", "balance"): [
        ("flows = iterate", "return iterate", "after one iteration"),
        (("flows = iterate", "raise"), ("iterate", "return flows #"), "first guess"),
        (
            ("flows = iterate(flows", "200"),
            ("iterate(list(flows)", "3"),
            "Keep what `iterate` returns",
        ),
        ("abs(total)", "total", "Test the size"),
        ("all(", "any(", "one loop has closed"),
    ],
    ("monte-carlo", "draw"): [
        ("cv * mean", "cv", "Cv is used as"),
        ("cv * mean", "(cv * mean) ** 2", "variance"),
        ("cv * mean", "cv * mean / 100", "share already"),
        ("(mean, cv *", "(0, cv *", "centred on 0"),
        (" for _ in range(n)]", "] * n", "repeated n times"),
        ("normal(mean, cv * mean)", "uniform(-1, 1) * 3**0.5 * cv * mean + mean", "uniform"),
        ("rng.normal", "random.gauss", "same seed gave other numbers"),
        ("return", "rng = np.random.default_rng(0); return", "Every seed gives the same"),
    ],
    ("monte-carlo", "failed_share"): [
        ("<=", ">", "are safe"),
        ("<=", "<", "exactly 0"),
        (" / len(margins)", "", "number of failures"),
        ("return ", "return 100 * ", "percentage"),
        ("/ len(margins)", "/ np.float64(len(margins) - failures)", "by the safe draws"),
    ],
    ("monte-carlo", "standard_error"): [
        ("math.sqrt", "", "root is missing"),
        (("math.sqrt", "/ n)"), ("", "/ n) ** 1 / 2"), "then halves"),
        (" * (1 - pf)", "", "1 − Pf"),
        (" / n)", ") / n", "inside the square root"),
        (" / n", "", "one draw"),
        ("return ", "return 1.96 * ", "half-width"),
        ("return ", "return 2 * ", "half-width"),
        ("/ n)", "/ n) / pf", "relative error"),
    ],
    ("monte-carlo", "simulate"): [
        ("n, rng)\n", "n, np.random.default_rng(1))\n", "rise and fall together"),
        ("draw(*roughness, n, rng)", "roughness[0]", "C stays"),
        ("draw(*demand, n, rng)", "demand[0]", "Q stays"),
        ("g(qs, cs)", "g(cs, qs)", "C before Q"),
        ("pf = ", "pf = 1 - ", "are safe"),
        ("failed_share(g(qs, cs))", "np.mean(g(np.c_[qs[:499]], cs) <= 0)", "with one C"),
        ("pf, standard", "pf, 2 * standard", "is 2s"),
        ("pf, standard_error(pf, n)", "standard_error(pf, n), pf", "wrong way round"),
    ],
    ("hl-rf", "to_physical"): [
        (f"law.ppf({PHI})", "law.mean() + value * law.std()", "only for a normal law"),
        ("law.ppf", "", "a probability. Now"),
        (PHI, "value", "given it u"),
        (".cdf", ".pdf", "normal density"),
        ("ppf", "isf", "sign of u"),
    ],
    ("hl-rf", "gradient"): [
        (" / 1e-6", "", "not divided"),
        ("nudged = list(u)", "nudged = nudged if i else list(u)", "pile up"),
        ("nudged[i] += 1e-6", "nudged = np.add(u, 1e-6)", "nudged at once"),
        ("margin(nudged) - here", "here - margin(nudged)", "sign is turned"),
        ("- here", "- margin(2 * np.array(u) - nudged)", "Twice too large"),
        ("1e-6", "0.1", "too large for a curved"),
        ("list(u)", "u", "It changed `u`"),
    ],
    ("hl-rf", "jump"): [
        ("along - g", "along + g", "sign of g"),
        ("along - g", "g - along", "sign is turned"),
        ("sum(s * s for s in slopes)", "math.hypot(*slopes)", "squared"),
        ("along - g", "-g", "only from the origin"),
        (("along - g", "return"), ("-g", "return np.array(u) +"), "Newton"),
        ("return", "return np.array(u) +", "Do not add it"),
        (("along - g", "[size * s for s in slopes]"), ("slopes * u - g", "size * slopes"), "`@`"),
    ],
    ("hl-rf", "reliability_index"): [
        ("sign * ", "", "β is negative"),
        ("margin(u) > 0", "g([law.mean() for law in laws]) > 0", "at the medians"),
        ("math.nan", "math.hypot(*u)", "hops between two points"),
        ("math.dist(last, u) < 1e-5", "True", "after one jump"),
        ("hypot(*u)", "hypot(*u) ** 2", "β²"),
        ("sign * math.hypot(*u)", "special.ndtr(-sign * math.hypot(*u))", "That is Pf"),
    ],
    ("weibull-plot", "plot_points"): [
        ((" if t > 0 and 0 < r < 1", "math"), ("", "np"), "no place on the plot"),
        (" and 0 < r < 1", "", "no place on the plot"),
        ("-math.log(r)", "math.log(r)", "change its sign"),
        ("log(", "log10(", "base 10"),
        ("log(r)", "log(1 - r)", "uses 1 − R"),
        ("math.log(-", "(-", "only one logarithm"),
        ("math.log(t)", "t", "age itself"),
        ("return x, y", "return list(zip(x, y))", "list of points"),
        ("return x, y", "return y, x", "wrong way round"),
    ],
    ("weibull-plot", "straight_line"): [
        ("slope, my - slope * mx", "my - slope * mx, slope", "wrong way round"),
        ("line(x, y)", "line(y, x)", "x from y"),
        (("(a - mx)", "(b - my)"), ("a", "b"), "not taken off"),
        ("slope = ", "slope = (y[-1] - y[0]) / (x[-1] - x[0]) #", "two ends"),
        ("slope = ", "slope = np.cov(x, y)[0, 1] / np.var(x) #", "n − 1"),
        ("my - slope", "my + slope", "sign is lost"),
    ],
    ("weibull-plot", "weibull_law"): [
        ("-b", "b", "lesson 1's rate"),
        ("math.exp", "", "That is ln η"),
        (" / p", "", "divide it by p"),
        ("math.exp(-b / p), p", "p, math.exp(-b / p)", "wrong way round"),
    ],
    ("weibull-plot", "largest_gap"): [
        ("map(abs, gaps)", "gaps", "above the law"),
        ("max(map(abs, gaps))", "-min(gaps)", "below the law"),
        ("max(map(abs, gaps))", "np.mean(np.abs(gaps))", "mean gap"),
        ("max(map(abs, gaps))", "abs(max(gaps))", "too late"),
        ("t / scale", "t * scale", "as a rate"),
        ("r - math", "r - 1 + math", "1 − R"),
        ("reliabilities)]", "reliabilities) if t > 0 and 0 < r < 1]", "Every point counts"),
    ],
}


def with_slip(workshop, name, right, wrong):
    steps = definitions(PLAIN[workshop])
    edits = zip(right, wrong, strict=True) if isinstance(right, tuple) else [(right, wrong)]
    for old, new in edits:
        assert old in steps[name]
        steps[name] = steps[name].replace(old, new)
    return functions("\n\n".join(steps.values()))[list(steps).index(name)]


@pytest.mark.parametrize(
    ("workshop", "step"),
    [pytest.param(w, step, id=f"{w}-{step.name}") for w in WORKSHOPS for step in WORKSHOPS[w]],
)
def test_each_slip_is_named(workshop, step):
    said = []
    for right, wrong, words in SLIPS[workshop, step.name]:
        found = judge(step, with_slip(workshop, step.name, right, wrong))
        said.append(found.reason)
        assert found.state != "right", wrong
        assert words in said[-1], f"{wrong}: {found!r}"
    assert [slip for slip in step.slips if not any(slip in each for each in said)] == []
