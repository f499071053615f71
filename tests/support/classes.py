"""A small assignment that can be worked in the head, and a class that hands it in."""

import functools
import io
import json
import zipfile

from breaklab.coursework import Assignment, Part, between
from breaklab.coursework._roster import read_roster
from breaklab.coursework._setting import make

TANK = Assignment(
    name="tank",
    lesson=7,
    title="A tank",
    story="It is [[width]] m square and [[depth]] m deep, and the town draws [[demand]] m³ a day.",
    given={
        "width": between(5, 12, step=0.1),
        "depth": between(2, 4, step=0.1),
        "demand": between(700, 900, step=1),
    },
    parts={
        "area": Part(
            "Its area?",
            lambda width: width**2,
            unit="m²",
            solution="$w^{2}$ = [[area]]",
            mistakes={"That is one side, $w^{1}$.": lambda width: width},
        ),
        "volume": Part(
            "Its volume?",
            lambda area, depth: area * depth,
            unit="m³",
            marks=2,
            solution="[[volume]]",
        ),
        "share": Part(
            "What share of a day's demand is that?",
            lambda volume, demand: volume / demand,
            possible=(0, 1),
            solution="[[share]]",
        ),
        "short": Part(
            "How much more would a whole day take?",
            lambda share, demand: (1 - share) * demand,
            unit="m³",
            solution="[[short]]",
        ),
    },
    written="Is it large enough?",
    rubric={"Compares it with a day's demand": 3},
)

CANVAS = b"""Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (77),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"01, Student",101,00121,S01,Monday,4.00,40
"02, Student",102,00122,s02,Monday,,
"03, Student",103,00123,s03,"Monday, late",5.00,50
"Student, Test",199,,0123456789abcdef0123456789abcdef01234567,Monday,,
"""
MOODLE = """Prénom;Nom;Numéro d'identification;Adresse de courriel;Groupes
Étudiant;01;2024001;S01@example.org;A
Étudiant;02;2024002;s02@example.org;A
Étudiant;03;;s03@example.org;B
""".encode()


@functools.cache
def tank_key(roster=MOODLE):
    return make(TANK, read_roster(roster, "class.csv"), seed=1).key


def hand_in(key, whose, **changes):
    """All right, with only the four keys that a hand-in must have."""
    answers = {name: f"{value:.4g}" for name, value in key.students[whose].answers.items()}
    document = {"format": 1, "assignment": key.assignment, "student": whose, "answers": answers}
    return json.dumps(document | changes).encode()


def zip_of(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
