"""One look for every picture. The hues are Okabe and Ito's, chosen for the colour-blind."""

from dataclasses import dataclass
from typing import Any

from cycler import cycler

_BLUE, _ORANGE, _GREEN, _RED, _PURPLE, _SKY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
_INK = "#1c2b36"


@dataclass(frozen=True)
class _Colours:
    """A colour means the same thing in every lesson."""

    model: str = _BLUE  # a law, or a sound estimate of one
    data: str = _INK  # what was observed
    truth: str = _GREEN  # known only because we simulated it
    first: str = _RED  # first breaks, and failure of any kind
    repeat: str = _ORANGE  # later breaks
    rival: str = _PURPLE  # another method or model, for comparison
    band: str = _SKY  # intervals and scatter
    muted: str = "#8494a0"  # references and guides
    hidden: str = "#e4e9ed"  # what the record cannot see
    groups: tuple[str, ...] = ("#332288", "#44AA99", "#AA4499", "#999933")  # Tol's, for materials
    models: tuple[str, ...] = (_BLUE, _PURPLE, "#661133", "#997700")  # rivals of equal standing


colours = _Colours()

STYLE: dict[Any, Any] = {
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 11,
    "text.color": _INK,
    "text.parse_math": False,  # labels may hold a user's own words, dollar signs and all
    "axes.labelcolor": _INK,
    "axes.edgecolor": colours.muted,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[_BLUE, _PURPLE, _GREEN, _RED, _ORANGE, _SKY]),
    "grid.color": "#edf0f3",
    "lines.linewidth": 2.2,
    "legend.fontsize": 10,
    "legend.loc": "upper left",  # "best" is slow, and jumps about as a slider moves
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "xtick.color": colours.muted,
    "ytick.color": colours.muted,
    "xtick.labelcolor": _INK,
    "ytick.labelcolor": _INK,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}
