"""What is typed at the top of the network workbench, and the network that it means.

Saved problems hold the names of these fields and columns, and the words of their options.
"""

from breaklab.hydraulics import Network
from breaklab.hydraulics._network import DARCY_WEISBACH, HAZEN_WILLIAMS
from breaklab.hydraulics._textbook.laws import COEFFICIENTS, FRICTION_FACTOR, MANNING, RESISTANCE
from breaklab.hydraulics._units import units_named
from breaklab.tables._reading.typed_networks import NODES, PIPES, typed_network
from breaklab.ui._kit.attachment import Attachment
from breaklab.ui._kit.controls import Control, NotReady, choice
from breaklab.ui._kit.form_parts import Part, Values
from breaklab.ui._kit.grid import Column, Grid
from breaklab.ui._kit.typed_controls import number

TYPED, FILE = "Two tables", "An EPANET file"
LAWS = {
    "K for each pipe: h = K Qⁿ": RESISTANCE,
    "Darcy-Weisbach, with a fixed f": FRICTION_FACTOR,
    "Darcy-Weisbach, with a roughness height": DARCY_WEISBACH,
    "Hazen-Williams C": HAZEN_WILLIAMS,
    "Manning's n": MANNING,
}
UNITS = {
    "None": None,
    "L/s and m": "L/s",
    "L/s, m and kPa": "L/s, kPa",
    "m³/s and m": "m3/s",
    "m³/s, m and kPa": "m3/s, kPa",
    "cfs, ft and psi": "cfs",
    "gpm, ft and psi": "gpm",
}
_ENDS = [Column("Pipe"), Column("From"), Column("To")]
_PUMP = Column("Pump", "Pump's curve", width=16)
_PIPES_NOTE = (
    "One pipe to a row, in the units chosen above. Leave the last columns empty unless it has a "
    "minor loss (in velocity heads) or a pump. A pump pushes towards “To”, and its curve is an "
    "equation (60 - 200 Q^2) or pairs of Q and H (0 60; 0.2 52; 0.4 28)."
)
_NODES_NOTE = (
    "Fill in only what the problem gives. A demand is an outflow. A reservoir is a node whose head "
    "is its water level. A pressure needs an elevation. x and y place the nodes on the drawing."
)


def _figure(name: str, heading: str = "") -> Column:
    return Column(name, heading, numeric=True)


def pipe_columns(typed: Values) -> list[Column]:
    units, law = units_named(typed["units"]), typed["law"]
    diameter = _figure("Diameter", units.diameter.label("Diameter"))
    if law == RESISTANCE:
        return [*_ENDS, _figure("K"), *[diameter] * bool(typed["units"]), _PUMP]
    heading = units.roughness.label("Roughness") if law == DARCY_WEISBACH else ""
    sizes = _figure("Length", units.length.label("Length")), diameter
    return [*_ENDS, *sizes, _figure(COEFFICIENTS[law], heading), _figure("Minor loss"), _PUMP]


def node_columns(typed: Values) -> list[Column]:
    units = units_named(typed["units"])
    given = {"Inflow": units.flow, "Outflow": units.flow, "Elevation": units.head}
    given |= {"Head": units.head, "Pressure": units.pressure}
    figures = [_figure(name, unit.label(name)) for name, unit in given.items()]
    return [Column("Node"), *figures, _figure("x"), _figure("y")]


def fields() -> dict[str, Control]:
    return {
        "source": choice("The network is", [TYPED, FILE]),
        "law": choice("Head loss", LAWS),
        "units": choice("Units", UNITS),
        "exponent": number("Exponent n", value=2),
        "viscosity": number("Kinematic viscosity (m²/s or ft²/s)"),
        "pipes": Grid(PIPES, _ENDS),
        "nodes": Grid(NODES, ["Node"]),
        "file": Attachment("Open an .inp file", accept=".inp,.txt"),
    }


def parts() -> list[Part]:
    def typed(values: Values, law: str = "") -> bool:
        return values["source"] == TYPED and law in ("", values["law"])

    return [
        Part("source"),
        Part("law", "units", when=typed),
        Part("exponent", when=lambda values: typed(values, RESISTANCE)),
        Part(
            "viscosity",
            note="Leave the viscosity empty for water at 20 °C.",
            when=lambda values: typed(values, DARCY_WEISBACH),
        ),
        Part("pipes", note=_PIPES_NOTE, when=typed),
        Part("nodes", note=_NODES_NOTE, when=typed),
        Part("file", when=lambda values: not typed(values)),
    ]


def network_typed(typed: Values) -> Network:
    if typed["pipes"].empty:
        raise NotReady("Type or paste the pipes, one to a row.")
    options = {"units": typed["units"]}
    if typed["law"] == RESISTANCE:
        options["exponent"] = typed["exponent"]
    elif typed["law"] == DARCY_WEISBACH:
        try:
            options["viscosity"] = typed["viscosity"]
        except NotReady:
            options["viscosity"] = None
    return typed_network(typed["pipes"], typed["nodes"], typed["law"], **options)
