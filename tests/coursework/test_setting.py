"""The key: who gets which numbers, and that it cannot be mistaken for another."""

import dataclasses
import io
import json

import openpyxl
import pytest
from classes import MOODLE, TANK, hand_in, tank_key

from breaklab import InputError
from breaklab.coursework import between
from breaklab.coursework._key import read_key, task_of
from breaklab.coursework._roster import read_roster
from breaklab.coursework._setting import make


def made(ids, task=TANK, **options):
    return make(task, read_roster(ids.replace(" ", "\n").encode(), "class.txt"), **options)


def test_a_seed_gives_the_same_files_and_no_seed_gives_another_paper():
    first, second = made("s1 s2"), made("s1 s2")
    assert first.key.assignment != second.key.assignment
    assert made("s1 s2", seed=first.key.seed).files == first.files
    assert str(first.key.seed).encode() not in first.files["paper.html"]
    assert read_key(first.files["key.json"], "key.json") == first.key


def test_a_latecomer_changes_nobody_elses_numbers():
    before, after = made("s2 s3", seed=5).key, made("s3 s1 S2", seed=5).key
    assert after.assignment == before.assignment
    assert all(after.students[s].given == each.given for s, each in before.students.items())


def test_an_earlier_key_is_kept_even_when_numbers_are_scarce():
    few = {"width": between(5, 10, step=1), "depth": lambda: 3, "demand": lambda: 800}
    task = dataclasses.replace(TANK, given=few)
    before = made("s4 s5 s6", task).key
    after = made("s1 s2 s3 s4", task, earlier=before).key
    assert after.assignment == before.assignment
    assert before.students.items() <= after.students.items()
    assert sorted(each.given["width"] for each in after.students.values()) == [5, 6, 7, 8, 9, 10]
    with pytest.raises(InputError, match="Widen"):
        made("s7", task, earlier=after)


def test_other_ranges_give_another_id():
    wider = dataclasses.replace(TANK, given={**TANK.given, "depth": between(1, 4, step=0.1)})
    assert made("s1", wider, seed=5).key.assignment != made("s1", seed=5).key.assignment


def test_the_workbook_has_numbers_answers_tolerances_and_rubric():
    files = make(TANK, read_roster(MOODLE, "class.csv"), seed=1).files
    book = openpyxl.load_workbook(io.BytesIO(files["key.xlsx"]))
    student, _, width, depth, _ = list(book["Numbers"].values)[1]
    assert student == "s01@example.org"
    assert list(book["Answers"].values)[1][2:4] == pytest.approx((width**2, width**2 * depth))
    assert next(book["Answers"].values)[2:5] == ("(a) m²", "(b) m³", "(c)")
    _, story, _, second, *_ = book["Questions"].values
    assert book["Numbers"]["C1"].value in story[1]
    assert second == ("(b)", "Its volume?", "m³", 2, "to within 2 %")
    assert list(book["Rubric"].values)[1] == ("Compares it with a day's demand", 3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "later release"),
        ({"students": []}, "not a key"),
        ({"students": {"s1": {"given": {}, "answers": {"area": "x"}}}}, "damaged at the student"),
        ({"students": {"s1": {"given": {}, "answers": {}}}}, "has changed since"),
        ({"name": "other"}, "is for 'other'"),
    ],
)
def test_a_key_that_will_not_do(changes, message):
    content = json.dumps(json.loads(tank_key().as_json()) | changes).encode()
    with pytest.raises(InputError, match=message):
        task_of(read_key(content, "key.json"), TANK)


def test_a_hand_in_is_not_taken_for_the_key():
    with pytest.raises(InputError, match="is a hand-in"):
        read_key(hand_in(tank_key(), "s01@example.org"), "s01.json")
