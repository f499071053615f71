"""An assignment's Markdown and drawing as HTML that needs no script and no network.

It is for an assignment's own words. What a student typed must never come here.
"""

import functools
import html
import inspect
import itertools
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, tostring

import mistune
from latex2mathml.converter import convert_to_element

from breaklab.coursework._assignment import BLANK, Assignment, Given, Part
from breaklab.coursework._texts import as_given, filled, with_unit

Maths = Callable[[str, bool], str]

_MATHS = re.compile(r"\$\$([^$]+)\$\$|(?<!\\)\$([^$]+)\$")
_SET_ASIDE = re.compile("\ue000(\\d+)\ue001")
_BEFORE_UNIT = re.compile(r"\]\]\s(?=(?:[ckm]?m|L|kN|MPa|kPa)\b)")
_OPENING, _CLOSING = set("([{"), set(")]}|")
_to_html = mistune.create_markdown(escape=True, plugins=["table"])


def _is_function(node: Element) -> bool:
    """Such as ln or log₁₀."""
    name = (node[0] if node.tag in {"msub", "msup"} else node).text or ""
    return node.tag != "mtext" and len(name) > 1 and name.isalpha()


def _space_as_tex_does(row: Element) -> None:
    """Left alone, a browser writes ln 2 as ln2, and a negative number as a subtraction."""
    spaced = list(row)[:1]
    for before, node in itertools.pairwise(list(row)):
        after_operator = before.tag == "mo" and before.text not in _CLOSING
        if node.tag == "mo" and node.text == "−" and after_operator:
            node.set("form", "prefix")
        opens = "".join(node.itertext())[:1] in _OPENING
        if (_is_function(before) and node.tag != "mo" and not opens) or (
            _is_function(node) and not after_operator
        ):
            spaced.append(Element("mspace", width="0.167em"))
        spaced.append(node)
    row[:] = spaced


@functools.lru_cache(maxsize=4096)
def as_mathml(tex: str, display: bool) -> str:
    tex = tex.replace("−", "-").replace("{aligned}", "{align*}")
    maths = convert_to_element(tex, display="block" if display else "inline")
    del maths.attrib["xmlns"]  # HTML knows it
    for node in maths.iter():
        node.text = html.unescape(node.text or "")
        if node.text in {"|", "/"}:
            node.attrib |= {"lspace": "0", "rspace": "0"}
        elif node.tag == "mi" and re.fullmatch("[Γ-Ω]", node.text):
            node.set("mathvariant", "normal")  # as in the lessons
    for row in list(maths.iter("mrow")):
        _space_as_tex_does(row)
    return tostring(maths, encoding="unicode", short_empty_elements=False)


def as_tex(tex: str, display: bool) -> str:
    """For a page that has MathJax."""
    return html.escape(rf"\[{tex}\]" if display else rf"\({tex}\)", quote=False)


def as_html(text: str, given: Given | None = None, *, maths: Maths = as_mathml) -> str:
    """Without `given`, each [[name]] becomes an empty element for a script to fill."""
    aside: list[str] = []  # Markdown would take a formula's * and | for its own

    def set_aside(markup: str) -> str:
        aside.append(markup)
        return f"\ue000{len(aside) - 1}\ue001"

    def formula(found: re.Match[str]) -> str:
        tex = " ".join((found[1] or found[2]).split())
        return set_aside(maths(tex if given is None else filled(tex, given), bool(found[1])))

    def blank(found: re.Match[str]) -> str:
        if given is None:
            return set_aside(f'<b data-given="{found[1]}"></b>')
        return set_aside(f"<b>{html.escape(as_given(given[found[1]]))}</b>")

    tied = _BEFORE_UNIT.sub("]]\u00a0", inspect.cleandoc(text))
    page = str(_to_html(BLANK.sub(blank, _MATHS.sub(formula, tied))))
    page = page.replace("<table>", '<div class="bl-table" tabindex="0"><table>')
    page = page.replace("</table>", "</table></div>").replace(" %", "&nbsp;%")
    return _SET_ASIDE.sub(lambda found: aside[int(found[1])], page).strip()


def as_phrase(text: str, given: Given | None = None, *, maths: Maths = as_mathml) -> str:
    """As `as_html`, but a lone paragraph has no <p> around it."""
    page = as_html(text, given, maths=maths)
    return page[3:-4] if page.count("<p>") == 1 and re.fullmatch("(?s)<p>.*</p>", page) else page


def filled_drawing(task: Assignment, given: Given) -> str:
    return BLANK.sub(lambda found: html.escape(as_given(given[found[1]])), task.drawing.strip())


def drawing_html(task: Assignment, given: Given | None = None) -> str:
    """Empty if it has no drawing. Without `given`, each [[name]] stays as it is."""
    svg = task.drawing.strip() if given is None else filled_drawing(task, given)
    return f'<figure class="bl-drawing">{svg}</figure>' if svg else ""


def written_label(task: Assignment) -> str:
    return f"({chr(ord('a') + len(task.parts))})"


def marks_in_words(marks: int) -> str:
    return f"{marks} mark{'s' * (marks != 1)}"


def precision(part: Part) -> str:
    """How close an answer must be, as plain text."""
    share = f"{as_given(100 * part.tolerance)} %" if part.tolerance else ""
    unit = part.unit
    if unit == "%":  # or 2 % of 40 % could be taken for 38 to 42
        share, unit = share and f"{share} of the answer", "percentage points"
    margin = with_unit(as_given(part.margin), unit) if part.margin else ""
    if share and margin:
        return f"to within {share} or {margin}, whichever is more"
    return f"to within {share or margin}" if share or margin else "exactly"
