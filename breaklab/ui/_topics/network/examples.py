"""The network workbench's worked examples. All but Tigzirt are invented."""

from typing import Any

import pandas as pd

from breaklab.tables._reading.samples import published
from breaklab.tables._reading.saved_problems import AttachedFile
from breaklab.ui._topics.network.fields import FILE

_HILL_TOWN = """[TITLE]
A synthetic town, with a pump and a tower
[JUNCTIONS]
;id  ground (m)  demand (L/s)
Works 12 0
Mill 18 6
Market 24 11
School 31 7
Farm 27 4
[RESERVOIRS]
River 10
[TANKS]
;id  floor  level  least  most  diameter
Tower 58 3 0.5 6 9 0
[PIPES]
;id  from  to  length (m)  diameter (mm)  C
1 Works Mill 450 200 120
2 Mill Market 380 150 110
3 Market School 420 100 110
4 Mill Farm 520 150 110
5 Farm School 360 100 110
6 School Tower 240 150 120
[PUMPS]
Lift River Works HEAD Duty
[CURVES]
Duty 30 56
[COORDINATES]
River 0 0
Works 2 0
Mill 4 0
Market 6 2
Farm 6 -2
School 8 0
Tower 10 0
[OPTIONS]
UNITS LPS
[END]
"""


def _table(columns: str, *rows: str) -> pd.DataFrame:
    names = columns.split(",")
    return pd.DataFrame([(row.split(",") + [""] * 9)[: len(names)] for row in rows], columns=names)


def _tigzirt() -> dict[str, Any]:
    pipes, nodes = published("tigzirt-pipes").iloc[:, :6], published("tigzirt-nodes")
    return {
        "statement": "The estate of lesson 7 at its peak demand, with old pipes, from the "
        "designers' own first guess (Saidani and Belacel, 2022). Does it keep within the limits?",
        "law": "Hazen-Williams C",
        "units": "L/s and m",
        "pipes": pipes.set_axis(["Pipe", "From", "To", "Length", "Diameter", "C"], axis=1),
        "nodes": nodes.set_axis(["Node", "Elevation", "Outflow", "Head", "x", "y"], axis=1),
        "loops": "N1 N2 N3 N6\nN6 N3 N4 N5",
        "guess": "N1-N2 = 0.8137, N3-N4 = 0.2166",
        "least_pressure": 10,
        "greatest_pressure": 54,
        "least_velocity": 0.5,
        "greatest_velocity": 1.5,
        "mc_junctions": "Every junction",
    }


def examples() -> dict[str, dict[str, Any]]:
    return {
        "Tigzirt: a reservoir and two loops": _tigzirt(),
        "Five pipes: K values and no units": {
            "statement": "100 enters at A, and 20, 50 and 30 leave at B, C and D. Each pipe loses "
            "h = K Q². Find the flows.",
            "pipes": _table(
                "Pipe,From,To,K", "AB,A,B,2", "BC,B,C,4", "AD,A,D,3", "DC,D,C,5", "BD,B,D,1"
            ),
            "nodes": _table(
                "Node,Inflow,Outflow,x,y", "A,100,,0,0", "B,,20,3,2", "C,,50,6,0", "D,,30,3,-2"
            ),
            "loops": "+AB +BD −AD\n+BC −DC −BD",
            "guess": "AB = 60, BD = 10",
        },
        "Four loops: K values, exponent 1.85": {
            "statement": "Nine nodes in a square, with h = K Q^1.85 in metres and m³/s. The head "
            "at A is 60 m. Correct the loops in turn, and find the head at the far corner.",
            "units": "m³/s and m",
            "exponent": 1.85,
            "pipes": _table(
                "Pipe,From,To,K",
                *("AB,A,B,90", "BC,B,C,420", "DE,D,E,650", "EF,E,F,900", "GH,G,H,1100"),
                *("HI,H,I,1600", "AD,A,D,110", "BE,B,E,500", "CF,C,F,800", "DG,D,G,380"),
                *("EH,E,H,1200", "FI,F,I,1500"),
            ),
            "nodes": _table(
                "Node,Outflow,x,y,Inflow,Head",
                *("A,,0,4,0.4,60", "B,0.03,3,4", "C,0.05,6,4", "D,0.04,0,2", "E,0.06,3,2"),
                *("F,0.05,6,2", "G,0.05,0,0", "H,0.04,3,0", "I,0.08,6,0"),
            ),
            "loops": "ABED\nBCFE\nDEHG\nEFIH",
            "order": "In turn",
        },
        "Three reservoirs: a fixed f": {
            "statement": "Three reservoirs, at 95, 78 and 52 m, meet at J. Does the middle one "
            "fill or empty?",
            "law": "Darcy-Weisbach, with a fixed f",
            "units": "m³/s, m and kPa",
            "pipes": _table(
                "Pipe,From,To,Length,Diameter,f",
                *("AJ,A,J,1400,350,0.02", "JB,J,B,900,250,0.022", "JC,J,C,2100,300,0.021"),
            ),
            "nodes": _table(
                "Node,Elevation,Head,x,y", "A,,95,0,4", "B,,78,6,4", "C,,52,5,-1", "J,45,,3,2"
            ),
            "loops": "A J B\nA J C",
            "guess": "AJ = 0.2, JB = 0.05",
        },
        "A known pressure: gpm and psi": {
            "statement": "1,800 gpm enters at A, where a gauge reads 65 psi. Is there 50 psi at "
            "every node?",
            "law": "Hazen-Williams C",
            "units": "gpm, ft and psi",
            "pipes": _table(
                "Pipe,From,To,Length,Diameter,C",
                *("AB,A,B,1500,10,120", "BC,B,C,1200,8,120", "CD,C,D,1000,6,100"),
                *("AF,A,F,1000,8,120", "FE,F,E,1500,6,100", "ED,E,D,1200,6,100"),
                "BE,B,E,1000,6,100",
            ),
            "nodes": _table(
                "Node,Outflow,Elevation,x,y,Inflow,Pressure",
                *("A,,210,0,3,1800,65", "B,250,205,4,3", "C,400,215,8,3", "D,550,228,8,0"),
                *("E,350,212,4,0", "F,250,200,0,0"),
            ),
            "least_pressure": 50,
            "greatest_velocity": 5,
        },
        "A pump's points: cfs and a roughness height": {
            "statement": "A pump lifts from the sump S into a loop, and a tower T takes what is "
            "left. Three points of the pump's curve are known. Where on it does the pump work?",
            "law": "Darcy-Weisbach, with a roughness height",
            "units": "cfs, ft and psi",
            "pipes": _table(
                "Pipe,From,To,Length,Diameter,roughness height,Minor loss,Pump",
                "SA,S,A,600,12,0.00085,3,0 190; 3 172; 6 118",
                *("AB,A,B,1800,10,0.00085", "AC,A,C,1500,8,0.00085", "BC,B,C,1100,6,0.00085"),
                "BT,B,T,900,8,0.00085,1",
            ),
            "nodes": _table(
                "Node,Outflow,Elevation,Head,x,y",
                *("S,,,100,0,0", "A,,105,,3,0", "B,1.2,130,,7,2", "C,1.6,120,,7,-2"),
                "T,,,235,10,2",
            ),
            "loops": "A B C\nS A B T",
            "guess": "SA = 4, AB = 2.5",
            "least_pressure": 40,
        },
        "A pump's equation: Manning's n": {
            "statement": "A pump with H = 48 − 0.002 Q², in metres and L/s, lifts water 30 m "
            "through two mains side by side. How much does each carry?",
            "law": "Manning's n",
            "units": "L/s and m",
            "pipes": _table(
                "Pipe,From,To,Length,Diameter,n,Pump",
                "Lift,Well,J,40,250,0.011,48 - 0.002 Q^2",
                *("Old,J,Tank,1200,200,0.014", "New,J,Tank,1200,250,0.011"),
            ),
            "nodes": _table(
                "Node,Elevation,Head,x,y", "Well,,20,0,0", "J,22,,3,0", "Tank,,50,10,0"
            ),
            "loops": "+Old −New\n+Lift +New",
            "guess": "Old = 30, New = 50",
        },
        "An EPANET file: a pump and a tower": {
            "statement": "A synthetic town, as EPANET keeps it. Open a file of your own in its "
            "place.",
            "source": FILE,
            "file": AttachedFile("synthetic-hill-town.inp", _HILL_TOWN),
            "least_pressure": 25,
            "greatest_pressure": 60,
        },
    }
