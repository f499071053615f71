"""Assignments in which every student has their own numbers: setting them, and marking them.

An `Assignment` is a story with numbers drawn by `between` and `one_of`, and `Part`s that build on
each other. `_assignments` has one for each lesson, in a file that a teacher can copy. `_variants`
checks each draw before it is issued, and `_judging` gives the marks, with follow-through.

>>> task = Assignment(
...     name="tank", lesson=7, title="A tank", story="It is [[width]] m square.",
...     given={"width": between(2, 9, step=0.1)},
...     parts={"area": Part("Its area?", lambda width: width**2, unit="m²", solution="[[area]]")},
...     written="Is it large enough?", rubric={"Compares it with a day's demand": 2},
... )
>>> task.answers({"width": 3})
{'area': 9.0}
"""

from breaklab.coursework._assignment import Assignment, Part, between, one_of

__all__ = ["Assignment", "Part", "between", "one_of"]
