"""Running a lesson in this process, so that tests can reach its controls and its variables."""

import ast
import functools
import re
from dataclasses import dataclass

import ipywidgets as widgets
import nbformat

from breaklab._paths import NOTEBOOKS
from breaklab.ui._kit.canvas import Canvas
from breaklab.ui._kit.long_runs import Run
from breaklab.ui._kit.markup import Card
from breaklab.ui._kit.panels import Panel

NAMES = sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb"))
TYPED = (widgets.Text, widgets.Textarea)  # they have no ends; the claims tests type into them
SLIDERS = (widgets.IntSlider, widgets.FloatSlider, widgets.FloatLogSlider)


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def sources(name, kind):
    return [cell.source for cell in read(name).cells if cell.cell_type == kind]


@dataclass
class Lesson:
    variables: dict
    cards: list
    text: str

    def __getitem__(self, name):
        return self.variables[name]

    def caption(self, draw, **values):
        """What one of the lesson's drawing functions says at these settings."""
        card = next(c for c in self.cards if getattr(c, "_draw", None) is self[draw])
        defaults = {k: getattr(v, "value", v) for k, v in card._inputs.items()}
        # Not on the card's own canvases: other tests measure what is drawn there.
        axes = [Canvas(card._size, card._projection).blank(rebuild=True) for _ in card._alts]
        return self[draw](axes if len(axes) > 1 else axes[0], **(defaults | values))


def run(notebook, name):
    variables, cards = {"__name__": "lesson"}, []
    for source in (cell.source for cell in notebook.cells if cell.cell_type == "code"):
        tree = ast.parse(source)
        last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, name, "exec"), variables)
        shown = last and eval(compile(ast.Expression(last.value), name, "eval"), variables)
        if isinstance(shown, Card):
            cards.append(shown)
    text = " ".join(" ".join(cell.source for cell in notebook.cells).split())
    return Lesson(variables, cards, text)


@functools.cache
def load(name):
    return run(read(name), name)


def parts(card, kind=widgets.Widget):
    def walk(widget):
        if isinstance(widget, kind):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from walk(child)

    return list(walk(card._card))


def page(card):
    """The HTML that a card shows, less its stylesheet."""
    shown = parts(card, (widgets.HTML, widgets.HTMLMath))
    html = "".join(w.value for w in shown if not w.value.startswith("<style>"))
    return html.replace("&nbsp;", " ")


def says(lesson, *phrases):
    for phrase in phrases:
        assert phrase in lesson.text


def numbers(text):
    return [
        float(n.replace(",", "")) for n in re.findall(r"(?<![\w.])\d[\d,]*\.?\d*(?<![.,])", text)
    ]


def press(card, label):
    next(b for b in parts(card, widgets.Button) if b.description == label).click()


def clipped(card):
    """The descriptions of a card's pictures whose labels or legend run over the edge."""
    found = []
    for canvas, alt in zip(getattr(card, "_canvases", []), getattr(card, "_alts", []), strict=True):
        if "<img" in card._view.value:
            figure = canvas._axes.figure
            drawn, frame = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
            found += [alt] * (not all(frame.contains(*corner) for corner in drawn.corners()))
    return found


def controls(card):
    """The widgets of a card that have two ends, unless it waits for something to be typed."""
    settings = card._settings if isinstance(card, Panel) else []
    found = [s._widget for s in settings if not isinstance(s._widget, TYPED)]
    return [] if "Type a number" in page(card) else found


def positions(widget):
    if isinstance(widget, widgets.FloatLogSlider):
        return [10**widget.min, 10**widget.max]
    if isinstance(widget, SLIDERS):
        return [widget.min, widget.max]
    if isinstance(widget, widgets.Checkbox):
        return [False, True]
    return list(widget._options_values)


def set_controls(card, values):
    """Move them all, take the first steps of any long run, and draw once."""
    moves = [
        (c, value) for c, value in zip(controls(card), values, strict=True) if c.value != value
    ]
    card._paused = True
    for control, value in moves:
        control.value = value
    for control in card._inputs.values():
        if isinstance(control, Run):
            control._start(most_steps=2)
            control._thread.join()
    card._paused = False
    card._refresh(rebuild=not all(isinstance(control, SLIDERS) for control, _ in moves))


def assert_sound(card, where):
    shown = re.sub(r'(src|href)="data:[^"]*"', "", page(card))
    assert "bl-error" not in shown, f"{where}: {shown}"
    assert not re.search(r"\b(nan|inf)\b", shown), f"{where}: {shown}"
    for canvas in getattr(card, "_canvases", []):
        assert "<img" in shown, where
        assert canvas._axes.has_data(), where
        assert canvas._axes.get_xlabel() or canvas._axes.get_ylabel() or not canvas._axes.axison
