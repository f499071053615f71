"""An assignment's Markdown and formulas as plain text, for a spreadsheet's cell."""

import functools
import html
import re
from xml.etree.ElementTree import Element, fromstring

from breaklab.coursework._assignment import BLANK
from breaklab.coursework._markup import as_html, as_mathml

_JOINED_BY = {"msub": "_", "msup": "^", "msubsup": "_^", "munderover": "_^"}
_SMALL = {
    "_": dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True)),
    "^": dict(zip("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹", strict=True)),
}


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\w.*]+|.|\([^()]*\)", text) else f"({text})"


def _in_one_line(node: Element) -> str:
    inner = [_in_one_line(child) for child in node]
    if node.tag == "mspace":
        return " "
    if node.tag == "msqrt":
        return "√" + _grouped("".join(inner))
    if node.tag == "mfrac":
        return f"({'/'.join(each if len(each) < 2 else f'({each})' for each in inner)})"
    if node.tag in _JOINED_BY:
        for sign, script in zip(_JOINED_BY[node.tag], inner[1:], strict=True):
            inner[0] += _SMALL[sign].get(script) or f"{sign}{_grouped(script)} "
        return inner[0]
    return (node.text or "") + "".join(inner)


def _formula(tex: str, display: bool) -> str:
    line = _in_one_line(fromstring(as_mathml(tex, display)))
    return html.escape(re.sub(r" +(?=[])]|$)", "", line))


@functools.lru_cache(maxsize=1024)
def as_text(markdown: str) -> str:
    """In one line, unless it has several paragraphs. A student's own number is its [name]."""
    page = as_html(
        markdown, {name: f"[{name}]" for name in BLANK.findall(markdown)}, maths=_formula
    )
    page = re.sub(r"</t[dh]> (?=<t[dh])", " | ", " ".join(page.split()))
    blocks = (re.sub("<[^>]*>", "", each) for each in re.split("</(?:p|tr|li)>", page))
    return "\n".join(filter(None, (" ".join(html.unescape(each).split()) for each in blocks)))
