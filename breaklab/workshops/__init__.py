"""The checkers behind `notebooks/workshops`, in which a student writes a method step by step.

`check` runs the student's function on varied cases, and shows the smallest that fails, with the
likely slip. `when_written` hands their functions to a picture. Each workshop's steps, cases and
slips are in `_methods`.

>>> def head_loss(flow, length, diameter, c):
...     return 10.67 * length * abs(flow) ** 1.852 / (c**1.852 * diameter**4.871)
>>> check("hardy-cross", head_loss).passed
False
"""

from breaklab.workshops._check import check, when_written

__all__ = ["check", "when_written"]
