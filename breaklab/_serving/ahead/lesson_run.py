"""Running a lesson's notebook in this process, before it has a kernel."""

import ast
import contextlib
import io
import itertools
import json
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import comm
import ipykernel.ipkernel  # noqa: F401  Its comms can be made before there is a kernel.
import ipywidgets as widgets

from breaklab._serving.ahead.stand_ins import stand_in
from breaklab.ui._kit.markup import Card, stylesheet

_VIEW = "application/vnd.jupyter.widget-view+json"
Output = dict[str, Any]


class NeedsKernel(Exception):
    """The notebook does more than print and show cards, so it must be run in the ordinary way."""


@dataclass(frozen=True)
class LessonRun:
    variables: dict[str, Any]
    cards: list[Card]
    outputs: list[list[Output]]  # of each cell


@contextlib.contextmanager
def _widgets_numbered(part: str) -> Iterator[None]:
    """The same ids in every run, so that a page made last week finds its widgets today."""
    usual, numbers = comm.create_comm, itertools.count()

    def numbered(**options: Any) -> Any:
        return usual(**options | {"comm_id": f"{part}-{next(numbers)}"})

    comm.create_comm = numbered
    try:
        yield
    finally:
        comm.create_comm = usual


def _last_value(source: str, name: str, variables: dict[str, Any]) -> object:
    tree = ast.parse(source, name)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, name, "exec"), variables)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), name, "eval"), variables)
    return None


def _card_output(card: Card) -> Output:
    data = {_VIEW: card._repr_mimebundle_()[_VIEW]}
    shown = {"stand_in": stand_in(card._card)}
    return {"output_type": "display_data", "data": data, "metadata": shown}


def run_lesson(notebook: bytes) -> LessonRun:
    widgets.register_comm_target()
    with _widgets_numbered("style"):
        stylesheet().value = ""  # the page has it once, and a copy in each card slows every redraw
    run = LessonRun({"__name__": "__main__"}, [], [])
    for index, cell in enumerate(json.loads(notebook)["cells"]):
        source = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
        printed = io.StringIO()
        with _widgets_numbered(f"cell{index}"), contextlib.redirect_stdout(printed):
            shown = _last_value(source, f"cell {index + 1}", run.variables)
        displays = "IPython" in source or "matplotlib.pyplot" in sys.modules
        if displays or threading.active_count() > 1 or not isinstance(shown, Card | None):
            raise NeedsKernel(f"cell {index + 1} does more than print and show a card")
        text = printed.getvalue()
        run.outputs.append([{"output_type": "stream", "name": "stdout", "text": text}] * bool(text))
        if shown is not None:
            run.cards.append(shown)
            run.outputs[-1].append(_card_output(shown))
    return run
