"""From inspection grades to a Weibull law for a component, and from components to a structure.

`condition_curve` turns a component's states into its reliability at each age, and `fit_condition`
puts a Weibull law through that curve. A `FaultTree` joins several laws. Without real inspections,
the law mostly hands back the decline that was assumed. `action_zones` says when the owner must act,
and `replacement_shares` in which bands components fail.

>>> pier = fit_condition([(85, 100), (55, 84), (25, 54), (0, 24)])
>>> tree = FaultTree({"pier": pier, "anchor": (72, 3.6)})
>>> round(pier.scale), tree.governing(40)
(74, 'anchor')
"""

from breaklab.condition._bands import action_zones, replacement_shares
from breaklab.condition._curve import condition_curve
from breaklab.condition._fault_tree import FaultTree
from breaklab.condition._fit import ConditionFit, fit_condition

__all__ = [
    "ConditionFit",
    "FaultTree",
    "action_zones",
    "condition_curve",
    "fit_condition",
    "replacement_shares",
]
