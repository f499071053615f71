"""Numbers as students type them."""

import math
import re
import unicodedata

from breaklab.coursework._units import FACTOR, conversion, plain, vocabulary

LONGEST = 100  # characters

_LEAD = re.compile(r"^(?:[^<>!,;]*[=≈])?\s*(?:[~≈≃]|about|approx\w*\.?|roughly)?\s*")
_POWER = r"\(?\s*(?P<{}>[-+]?\s*\d{{1,3}})(?!\d|[.,]\d)\s*\)?"
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<money>(?:us|ca?|[km])?\$|usd|cad|k(?=\s*\d))?\s*(?P<late_sign>-?)"
    rf"(?:10\s*(?:\^|\*\*)\s*{_POWER.format('only_power')}"
    r"|(?P<digits>[.,]?\d(?:[.,]?\d|[ '’]\d{3}(?!\d))*(?:(?<=\d{3}) \d{1,2}(?!\d))?\.?)"
    rf"(?:\s*(?:e\^?|[x×*·]\s*10\s*(?:\^|\*\*|(?=[-+])))\s*{_POWER.format('power')})?)"
    r"\s*(?P<rest>.*)"
)
_OVER = re.compile(r"(?:/|in\s)\s*(?=\d)")
_SPACED = r"\d{1,3}([ '’]\d{3})*([.,](\d{3} )*\d+)?"
_COMMAS = r"[1-9]\d{0,2}(,\d{2})*(,\d{3})+(\.\d+)?"
_PLAIN = r"\d*[.,]?\d+"
_POINTS = r"[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})"
_PRICE = r"[1-9]\d{0,2}\.\d{3}"  # only in a price is 1.234 ever over a thousand


def grammar() -> dict[str, object]:
    """For the paper's script, which warns of what `readings` cannot read."""
    patterns = {
        "lead": _LEAD.pattern,
        "number": f"^(?:{_NUMBER.pattern})$",
        "digits": f"^(?:{_SPACED}|{_COMMAS}|{_PLAIN}|{_POINTS})$",
        "over": f"^{_OVER.pattern}",
        "factor": f"^{FACTOR.pattern}",
    }
    in_javascript = {
        name: each.replace("(?P<", "(?<").replace(r"[^\W\d_]", r"\p{L}")
        for name, each in patterns.items()
    }
    return {"patterns": in_javascript, **vocabulary()}


def _decimals(digits: str, money: bool) -> list[str]:
    """Each way to write it with a decimal point and nothing else."""
    digits = digits.removesuffix(".")
    if re.search("[ '’]", digits):  # groups of three, on either side of the point
        if not re.fullmatch(_SPACED, digits):
            return []
        return [re.sub("[ '’]", "", digits).replace(",", ".")]
    found = []
    if re.fullmatch(_COMMAS, digits):
        found.append(digits.replace(",", ""))
    if re.fullmatch(_PLAIN, digits):
        found.append(digits.replace(",", "."))
    if re.fullmatch(_POINTS, digits) or (money and re.fullmatch(_PRICE, digits)):
        found.append(digits.replace(".", "").replace(",", "."))
    return found


def _leading_number(text: str, unit: str = "") -> tuple[list[float], str]:
    """Its readings, and the unit or whatever else is left."""
    if not (found := _NUMBER.fullmatch(text)) or (found["sign"] and found["late_sign"]):
        return [], ""
    power = (found["only_power"] or found["power"] or "0").replace(" ", "")
    sign = found["sign"] or found["late_sign"]
    is_price = unit == "dollars" and not found["power"] and conversion(found["rest"], unit) == 1
    decimals = _decimals(found["digits"] or "1", is_price)
    numbers = [float(f"{sign}{each}e{power}") for each in decimals]
    money = re.sub(r"^(us|ca?)\$", "$", found["money"] or "")
    rest = re.sub(r"\s*(dollars?|usd|cad)\b", "", found["rest"]) if "$" in money else found["rest"]
    return numbers, f"{money} {rest}".strip()


def readings(text: str, unit: str) -> list[float]:
    """What it may mean in `unit`, likeliest first: 1,234 is over a thousand, or little over 1.

    Empty unless it is one number: a range, a sum and a unit of another kind are not read.
    """
    if len(text) > LONGEST or re.search("[¼-¾⅐-⅞]", text):  # 1½ would become 11/2
        return []
    visible = "".join(c for c in plain(text) if unicodedata.category(c) != "Cf")
    tidy = " ".join(unicodedata.normalize("NFKC", visible).lower().split())
    numbers, rest = _leading_number(_LEAD.sub("", tidy), unit)
    if over := _OVER.match(rest):
        below, after = _leading_number(rest[over.end() :])
        if not (after and conversion(rest, unit)):  # 3/100 km is a rate, and no fraction
            numbers, rest = [top / bottom for top in numbers for bottom in below if bottom], after
    if (factor := conversion(rest.removesuffix("."), unit)) is None:
        return []
    converted = (number if factor == 1 else float(f"{number * factor:.14g}") for number in numbers)
    return [number for number in converted if math.isfinite(number)]
