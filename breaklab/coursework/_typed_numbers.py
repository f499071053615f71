"""Numbers as students type them."""

import math
import re

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–", "0123456789-+--")
_NUMBER = re.compile(r"([-+]?[\d.,]+)(?:(?:e|[x×*·]10\^?)([-+]?\d+))?([^\d]*)", re.IGNORECASE)


def readings(text: str, unit: str) -> list[float]:
    """What it may mean, likeliest first: 1,234 is over a thousand, or little over 1."""
    found = _NUMBER.fullmatch("".join(text.strip().removesuffix(unit).split()).translate(_RAISED))
    if not found:
        return []
    digits, power, after = found.groups()
    scale = 0.01 if after == "%" and unit != "%" else 1
    thousands = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits)
    numbers = []
    for written in [digits.replace(",", "")] * bool(thousands) + [digits.replace(",", ".")]:
        try:
            numbers.append(float(f"{written}e{power or 0}") * scale)
        except ValueError:
            continue
    return [number for number in numbers if math.isfinite(number)]
