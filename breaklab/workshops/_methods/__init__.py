"""Each workshop's steps, under its notebook's name."""

from breaklab.workshops._methods import (
    hardy_cross,
    hl_rf,
    kaplan_meier,
    monte_carlo,
    truncated_likelihood,
    weibull_plot,
)

WORKSHOPS = {
    "kaplan-meier": kaplan_meier.STEPS,
    "truncated-likelihood": truncated_likelihood.STEPS,
    "hardy-cross": hardy_cross.STEPS,
    "monte-carlo": monte_carlo.STEPS,
    "hl-rf": hl_rf.STEPS,
    "weibull-plot": weibull_plot.STEPS,
}
