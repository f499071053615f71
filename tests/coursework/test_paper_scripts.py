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
from breaklab.coursework._paper import _file
from breaklab.coursework._typed_numbers import readings


def in_node(function, calls):
    node = shutil.which("node") or missing("the paper's scripts are tested in node")
    each = f"{json.dumps(calls)}.map((call) => {function}(...call))"
    script = f"{_file('hashing.js')}\n{_file('reading.js')}\nconsole.log(JSON.stringify({each}))"
    done = subprocess.run([node], input=script, capture_output=True, encoding="utf-8", check=True)
    return json.loads(done.stdout)


def jumbles(pieces, count):
    rng = random.Random(0)
    return ["".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(count)]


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
    calls += [("12 %", ""), ("$12,000", "dollars")]
    passed = in_node("isNumber", calls)
    assert [call for call, passes in zip(calls, passed, strict=True) if not passes] == []


def test_the_paper_warns_of_all_that_the_marker_cannot_read():
    pieces = [*"01234567890123456789.,.,-+−–eE  x×*·^(%/=$'²⁻³m\u00a0٣", "10", "000", "×10^", "e99"]
    typed = zip(jumbles(pieces, 6000), itertools.cycle(UNITS))
    calls = [(text + end, unit) for text, unit in typed for end in ("", unit)]
    passed = [
        call for call, passes in zip(calls, in_node("isNumber", calls), strict=True) if passes
    ]
    assert 0.1 < len(passed) / len(calls) < 0.9
    assert [call for call in passed if not readings(*call)][:20] == []
