"""Numbers and the library's warnings, as the page shows them."""

import math
import re
from collections.abc import Iterable, Sequence

import pandas as pd

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The library advises a programmer, who has arguments to change.
_ON_THE_PAGE = {
    r"\bimportance_sampling": "importance sampling",
    r"\bsubset_simulation": "subset simulation",
    r"\bmonte_carlo": "Monte Carlo",
    r"(?<=[Uu]se )form\b": "FORM",
    r"Raise checks, or use .*": "Compare the methods that sample.",
    r"try a larger step, or use": "use",
    r"Use (more starts|the default search.*)\.": "Go by the other methods.",
    r"Take more samples, or write g with series and parallel": "Compare the other methods",
    r"(?<=[.] )Take more draws(?=\. If|, or use subset)": "Compare the other methods",
    r"Take more draws, or use importance sampling": "It does not show that Pf is zero",
    r"Make g return a negative number there .*": "Choose distributions that cannot take such "
    "values, or bound them in the formula, as in sqrt(max(x, 0)).",
    r"make g return a negative number there": "rewrite the formula to be negative there",
    r"Φ\(-β\)": "Φ(−β)",
}


def for_the_page(warning: str) -> str:
    for pattern, words in _ON_THE_PAGE.items():
        warning = re.sub(pattern, words, warning)
    return warning


def figure(value: float, digits: int = 5) -> str:
    """With its trailing zeros, which tell someone with a calculator how far to trust it."""
    if not math.isfinite(value):
        return ""
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{float(f'{value:.{digits}g}'):,.0f}".replace("-", "−")
    return f"{value:z#.{digits}g}".rstrip(".").replace("-", "−")


def beside(value: float, sd: float, digits: int = 4) -> str:
    """To a hundredth of `sd` at least: a level of 100.04 m is not 100 if its SD is 0.05 m."""
    if 0 < sd < abs(value) < math.inf:
        needed = math.floor(math.log10(abs(value))) - math.floor(math.log10(sd)) + 3
        digits = min(max(digits, needed), 12)
    return figure(value, digits)


def exactly(value: float) -> str:
    return f"{value:z,.12g}".replace("-", "−")


def index(beta: float) -> str:
    return f"{beta:z.3f}".replace("-", "−") if math.isfinite(beta) else ""


def chance(pf: float) -> str:
    if math.isnan(pf):
        return ""
    if pf > 0.999:
        return f"1 − {chance(1 - pf)}" if pf < 1 else "1"
    if pf >= 0.001 or not pf:
        return f"{pf:#.3g}" if pf else "0"
    digits, power = f"{pf:.2e}".split("e")
    return f"{digits} × 10{str(int(power)).translate(_RAISED)}".replace(" ", "\u00a0")


def in_figures(
    table: pd.DataFrame, digits: int = 5, *, values: Sequence[str] = (), sds: Iterable[float] = ()
) -> pd.DataFrame:
    """The columns named in `values` are in the variables' own units, which have these `sds`."""
    shown = table.map(lambda cell: figure(cell, digits) if isinstance(cell, float) else cell)
    for name in values:
        shown[name] = [beside(x, sd, digits) for x, sd in zip(table[name], sds, strict=True)]
    return shown
