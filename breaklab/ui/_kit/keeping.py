"""Marks the widgets whose values the reader's browser keeps from one visit to the next.

The mark is made from what is asked, so an answer follows its question about a lesson, and is not
shown under one that has been reworded. Saved progress holds these marks: they must never change.
"""

import hashlib
from typing import Literal

import ipywidgets as widgets


def keep(
    widget: widgets.Widget, kind: Literal["predict", "exercise", "setting"], *asked: str
) -> None:
    if not any(name.startswith("bl-keep-") for name in widget._dom_classes):
        words = "\n".join(" ".join(part.split()) for part in asked)
        widget.add_class(f"bl-keep-{kind}-{hashlib.sha256(words.encode()).hexdigest()[:16]}")
