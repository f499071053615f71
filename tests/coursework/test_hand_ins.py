"""Whatever a class hands in is marked or listed."""

import html
import random
import zipfile

import pytest
from classes import CANVAS, TANK, hand_in, tank_key, zip_of

from breaklab.coursework._marking import archives, mark, marked_files

ONE, TWO, THREE = (f"s0{n}@example.org" for n in (1, 2, 3))


def marking(files, key=None):
    marked = mark(key or tank_key(), files.items(), task=TANK)
    return {student: script.mark for student, script in marked.scripts.items()}, marked


def test_every_wrapping_of_a_hand_in():
    key = tank_key()
    plain = hand_in(key, ONE)
    page = f"<html><body><p>{html.escape(plain.decode())}</p></body></html>"
    litter = {"__MACOSX/a/._x.json": b"\0\5", "a/.DS_Store": b"\0", "a/b/": b""}
    for content in [
        plain,
        plain.decode().encode("utf-8-sig"),
        plain.decode().encode("utf-16"),
        page.encode(),
        hand_in(key, ONE, student=" S01@Example.org", answers=key.students[ONE].answers),
        zip_of({"a/b/renamed.txt": plain, **litter}),
        zip_of({"Étudiant 01_7_assignsubmission_file/mine.zip": zip_of({"x.json": plain})}),
    ]:
        marks, marked = marking({"upload": content})
        assert (marks, marked.problems, marked.missing) == ({ONE: 5}, [], [TWO, THREE])


def test_each_bad_file_is_listed_and_the_rest_are_marked():
    key = tank_key()
    bad = {
        "damaged": hand_in(key, TWO)[:-9],
        "is empty": b"",
        "not a hand-in": b"%PDF-1.7 \xff\x81",
        "another assignment": hand_in(key, TWO, assignment="tank-0"),
        "unknown student": hand_in(key, TWO, student="s99@example.org"),
        "later release": hand_in(key, TWO, format=2),
        "no answers": hand_in(key, TWO, answers=[1]),
        "changed by hand": b'{"a":' + b"[" * 100_000,
        "limit of 1 MB": b" " * 3_000_000,
        "is a key": key.as_json(),
        "the paper itself": b"<!DOCTYPE html><script></script>",
        "a document": zip_of({"[Content_Types].xml": b""}),
        "damaged zip": zip_of({"a": b"b"})[:-9],
        "unusual way": zip_of({"a": hand_in(key, TWO)}, zipfile.ZIP_BZIP2),
        "inside 3 zips": zip_of({"a": zip_of({"b": zip_of({"c": hand_in(key, TWO)})})}),
    }
    files = {f"{n:02}": content for n, content in enumerate(bad.values())}
    marks, marked = marking({"all.zip": zip_of({**files, "good": hand_in(key, ONE)})})
    assert marks == {ONE: 5}
    for name, cause, problem in zip(files, bad, marked.problems, strict=True):
        assert problem.startswith(f"all.zip/{name}")
        assert cause in problem


@pytest.mark.parametrize(("limit", "value"), [("MOST_FILES", 10), ("MOST_ZIP_BYTES", 50_000)])
def test_one_students_huge_zip_costs_nobody_else(monkeypatch, limit, value):
    monkeypatch.setattr(archives, limit, value)
    huge = zip_of({str(n): bytes(9000) for n in range(12)})
    marks, marked = marking({"all.zip": zip_of({"a.zip": huge, "b": hand_in(tank_key(), ONE)})})
    assert marks == {ONE: 5}
    assert ["limit" in problem for problem in marked.problems] == [True]


def test_of_two_hand_ins_the_later_counts_and_else_the_first():
    key = tank_key()
    early = hand_in(key, ONE, saved="2026-03-01T12:00:00+02:00")
    late = hand_in(key, ONE, saved="2026-03-01T11:00:00Z", answers={})
    for files in ({"a": early, "b": late}, {"a": late, "b": early}):
        marks, marked = marking(files)
        assert marks == {ONE: 0}
        assert "saved earlier" in marked.problems[0]
    marks, marked = marking({"a": hand_in(key, ONE), "b": hand_in(key, ONE, answers={})})
    assert marks == {ONE: 5}
    assert marked.problems[0].startswith("b is a second hand-in")


@pytest.mark.parametrize(
    ("canvas", "own", "other"),
    [
        (False, "Étudiant 01_71_assignsubmission_file/a", "Etudiant 02_72_assignsubmission_file_a"),
        (True, "01student_101_9001_a.json", "02student_LATE_102_9002_a.json"),
    ],
)
def test_a_hand_in_under_somebody_elses_id(canvas, own, other):
    key = tank_key(CANVAS) if canvas else tank_key()
    victim, sender, _ = key.students
    forged = hand_in(key, victim, answers={}, saved="2099-01-01")
    marks, marked = marking({"all.zip": zip_of({own: hand_in(key, victim), other: forged})}, key)
    assert marks == {victim: 5}
    assert f"it came from {sender}" in marked.problems[0]
    _, marked = marking({other: forged}, key)
    assert sender in marked.problems[0]
    assert sender in marked.scripts[victim].flags[0]


def test_what_the_teacher_should_check():
    key = tank_key()
    copied = hand_in(key, ONE, student=TWO, given=key.students[ONE].given)
    odd = hand_in(key, THREE, answers={"area": "40-50", "volume": [1], "share": None, "z": "1"})
    _, marked = marking({"a": hand_in(key, ONE), "b": copied, "c": odd})
    one, two, three = (" ".join(script.flags) for script in marked.scripts.values())
    assert f"the same as {TWO}'s" in one
    assert "not those in the key" in two
    assert "(a) could not be read: '40-50'. (b) could not be read: '[1]'. It answers" in three


def test_no_value_in_a_hand_in_stops_the_marking():
    key, rng = tank_key(), random.Random(0)
    odd = [None, True, [], {"a": 1}, "\ud800", "\0<r>", 10**400, 1e308, 5e-324, float("nan"), -0.0]
    for _ in range(25):
        changes = {name: rng.choice(odd) for name in ("written", "saved")}
        changes["given"] = {"width": rng.choice(odd)}
        changes["answers"] = {name: rng.choice(odd) for name in TANK.parts}
        marks, marked = marking({"a": hand_in(key, ONE), "b": hand_in(key, TWO, **changes)})
        assert marks == {ONE: 5, TWO: 0}
        assert len(marked_files(marked)) == 5
