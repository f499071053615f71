"""The paper's scripts against the Python that they must agree with."""

import hashlib
import itertools
import json
import random
import shutil
import subprocess

from conftest import missing

from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._ids import normal_id
from breaklab.coursework._paper import script_text
from breaklab.coursework._typed_numbers import readings


def in_node(function, calls):
    node = shutil.which("node") or missing("the paper's scripts are tested in node")
    each = f"{json.dumps(calls)}.map((call) => {function}(...call))"
    script = f"{script_text('hashing.js', 'reading.js')}\nconsole.log(JSON.stringify({each}))"
    done = subprocess.run([node], input=script, capture_output=True, encoding="utf-8", check=True)
    return json.loads(done.stdout)


def jumbles(pieces, count, longest=6):
    rng = random.Random(0)
    return ["".join(rng.choices(pieces, k=rng.randint(1, longest))) for _ in range(count)]


def test_the_hash_is_pbkdf2_at_every_length():
    calls = [(text * n, "repaving-3fa9" * (n % 7), 3) for n in range(140) for text in ("a", "é")]
    expected = [
        hashlib.pbkdf2_hmac("sha256", text.encode(), salt.encode(), rounds).hex()
        for text, salt, rounds in calls
    ]
    assert in_node("slowHash", calls) == expected


def test_an_id_is_the_one_that_the_marker_takes_it_for():
    pieces = [*"0012.'Aé@ßİΣ \t\u00a0\u200b\ufeff１", "e\u0301", ".0", "S01@Example.org"]
    typed = jumbles(pieces, 3000)
    assert in_node("normalId", [[text] for text in typed]) == list(map(normal_id, typed))


UNITS = sorted({part.unit for n in lessons() for part in for_lesson(n).parts.values()})


def test_the_usual_ways_to_type_a_number_get_no_warning():
    usual = ["34.9", " 34,9 ", ".5", "12.", "2e-4", "2E+04", "2×10^-4", "2 x 10⁻⁴", "−0.5"]
    usual += ["1,234.5", "1 234 567"]
    calls = [(text + end, unit) for text in usual for unit in UNITS for end in ("", f" {unit}")]
    calls += [("12 %", ""), ("$12,000", "dollars"), ("$1.2M", "dollars"), ("12k", "dollars")]
    calls += [("1/2", ""), ("1 in 250", ""), ("β ≈ 3.5", ""), ("2.5 m", "mm"), ("2 m3/s", "L/s")]
    calls += [("1.234,5", "m"), ("3 yr", "years"), ("3/100 km", "per km"), ("$3", "dollars per m³")]
    passed = in_node("isNumber", calls)
    assert [call for call, passes in zip(calls, passed, strict=True) if not passes] == []


def test_the_paper_warns_of_just_what_the_marker_cannot_read():
    pieces = [*"01234567890123456789.,.,-+−–eE  x×*·^(%/=$'²⁻³m\u00a0½", "10", "000", "×10^", "e99"]
    words = [
        *"/ /^23%$-.k",
        " per ",
        " in ",
        "100",
        *["m", "km", "L", "s", "yr", "kN", "MPa", "breaks", "dollars", "xy"],
    ]
    endings = jumbles(words, 1500, longest=3)
    typed = [*jumbles(pieces, 1500), *(f"2.5 {ending}" for ending in endings)]
    calls = [
        (text + end, unit)
        for text, unit in zip(typed, itertools.cycle(UNITS))
        for end in ("", unit)
    ]
    passed = in_node("isNumber", calls)
    assert 0.1 < sum(passed) / len(calls) < 0.9
    differ = [c for c, passes in zip(calls, passed, strict=True) if passes != bool(readings(*c))]
    assert [call for call in differ if not readings(*call)] == []
    assert len(differ) < len(calls) / 1000, differ  # such as "m %", which happens to be 1 cm
