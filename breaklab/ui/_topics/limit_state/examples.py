"""Worked examples, as they would be typed. Their figures are made up."""

from typing import Any

ONE, SERIES, PARALLEL = (
    "One formula",
    "Several modes, any of which fails it (series)",
    "Several modes, which must all fail (parallel)",
)
_SURGE = ["S", "Gumbel", 20, 4, "", "bar", "98 %"]

EXAMPLES: dict[str, dict[str, Any]] = {
    "A bursting pipe": {
        "statement": "A steel main of diameter D and wall thickness t yields when the hoop stress "
        "from the year's highest pressure p exceeds the yield strength fy. Find β. What mean "
        "thickness would give β = 3.8?",
        "formula": "fy - p*D/(2*t)",
        "variables": [
            ["fy", "Lognormal", 300, 24, "", "MPa", "5 %"],
            ["p", "Gumbel", 2.0, 0.4, "", "MPa", "98 %"],
            ["t", "Normal", 5, 0.5, "", "mm"],
            ["D", "Constant", 600, "", "", "mm"],
        ],
        "solve_for": "the mean of t",
    },
    "Strength less load, R − S": {
        "statement": "The main of lesson 9 bursts when the surge S exceeds its strength R. Both "
        "are normal and g is linear, so Cornell's index, FORM and SORM are all exact.",
        "formula": "R - S",
        "variables": [
            ["R", "Normal", 30, 3, "", "bar", "5 %"],
            ["S", "Normal", 20, 4, "", "bar", "98 %"],
        ],
        "solve_for": "the mean of R",
        "hold": "its SD",
    },
    "Correlated: a thrust block": {
        "statement": "A block of weight W and base area A holds a 90° bend by the soil's cohesion "
        "c and friction angle phi. Soil with more of one tends to have less of the other. Clear "
        "the correlation, and see whether ignoring it is safe.",
        "formula": "c*A + W*tan(phi*pi/180) - sqrt(2)*p*pi*D^2/4",
        "variables": [
            ["c", "Lognormal", 20, "", "30 %", "kPa", "5 %"],
            ["phi", "Normal", 30, 3, "", "degrees", "5 %"],
            ["W", "Normal", 120, "", "5 %", "kN"],
            ["p", "Gumbel", 500, "", "15 %", "kPa", "98 %"],
            ["A", "Constant", 3, "", "", "m²"],
            ["D", "Constant", 0.35, "", "", "m"],
        ],
        "correlations": [["c", "phi", -0.5]],
        "solve_for": "A",
    },
    "In series: wall or joint": {
        "statement": "A main fails if the surge S exceeds the strength of its wall, R, or of its "
        "joint, J. One surge loads both, so the system's Pf is less than the sum of theirs.",
        "system": SERIES,
        "modes": [["wall", "R - S"], ["joint", "J - S"]],
        "variables": [
            ["R", "Lognormal", 36, 3, "", "bar", "5 %"],
            ["J", "Lognormal", 38, 5, "", "bar", "5 %"],
            _SURGE,
        ],
    },
    "In parallel: twin mains": {
        "statement": "The supply is lost only if both mains burst. They were laid together and "
        "meet the same surge, so the system's Pf is far more than the product of theirs.",
        "system": PARALLEL,
        "modes": [["north", "R1 - S"], ["south", "R2 - S"]],
        "variables": [
            ["R1", "Lognormal", 36, 5, "", "bar", "5 %"],
            ["R2", "Lognormal", 36, 5, "", "bar", "5 %"],
            _SURGE,
        ],
        "correlations": [["R1", "R2", 0.5]],
    },
    "FORM misleads: six springs": {
        "statement": "Six independent springs feed a village that needs the flow D. FORM finds the "
        "right design point, but the limit state bends in five directions at once. Compare its Pf "
        "with sampling's.",
        "formula": "Q1 + Q2 + Q3 + Q4 + Q5 + Q6 - D",
        "variables": [
            *([f"Q{spring}", "Exponential", 2, "", "", "L/s"] for spring in range(1, 7)),
            ["D", "Constant", 2, "", "", "L/s"],
        ],
    },
    "The hand method cycles: a cubic": {
        "statement": "A test case with no physical meaning. Plain HL-RF ends up hopping between "
        "two points, and a search that shortens its steps does not.",
        "formula": "a^3 + b^3 - 18",
        "variables": [["a", "Normal", 10, 5], ["b", "Normal", 9.9, 5]],
    },
}
