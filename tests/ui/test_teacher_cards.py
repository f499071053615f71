"""The teacher's workbench, without a browser."""

import base64
import json
import re
from unittest import mock
from xml.etree import ElementTree

import ipywidgets as widgets
import pytest
from lessons import page, parts, press

from breaklab._serving.ahead.lesson_run import LessonRun
from breaklab._serving.ahead.shared_runs import share_runs
from breaklab.coursework._assignments import lessons
from breaklab.ui import choose_assignment, choose_roster, make_paper, mark_hand_ins, moodle_bank
from breaklab.ui._kit import uploads_and_downloads
from breaklab.ui._topics.coursework import setting_and_marking


def send(card, label, files):
    button = next(b for b in parts(card, widgets.FileUpload) if b.description == label)
    button.value = [{"name": name, "content": content} for name, content in files.items()]


def run(card, label):
    """The files that it then offers."""
    press(card, label)
    card._inputs["result"]._thread.join()
    links = re.findall(r'download="(.*?)" href="[^,]*,(.*?)"', page(card))
    return {name: base64.b64decode(content) for name, content in links}


@pytest.fixture
def cards():
    assignment, roster = choose_assignment(), choose_roster()
    return assignment, roster, make_paper(assignment, roster)


def test_every_assignment_can_be_read_with_its_answers():
    card = choose_assignment()
    for lesson in lessons():
        parts(card, widgets.Dropdown)[0].value = lesson
        assert card.value.lesson == lesson
        assert page(card).count("bl-right") == len(card.value.parts)
        assert "[[" not in page(card)


def test_no_seed_is_drawn_at_load_and_no_run_is_shared_or_kept():
    with mock.patch.object(setting_and_marking, "checked_seed") as draw:
        assignment, roster = choose_assignment(), choose_roster()
        jobs = [make_paper(assignment, roster), mark_hand_ins(), moodle_bank(assignment)]
    draw.assert_not_called()
    assert share_runs(LessonRun({}, jobs, []), mock.Mock()) == []
    classes = [
        c for card in (assignment, roster, *jobs) for p in parts(card) for c in p._dom_classes
    ]
    assert not [name for name in classes if name.startswith("bl-keep")]


def test_a_second_press_gives_the_same_paper_and_another_visit_does_not(cards):
    assignment, roster, maker = cards
    first, again = (run(maker, "Make the paper") for _ in range(2))
    other = run(make_paper(assignment, roster), "Make the paper")
    assert first["paper.html"] == again["paper.html"] != other["paper.html"]
    assert first["key.json"] == again["key.json"]
    parts(assignment, widgets.Dropdown)[0].value = 2
    assert "paper.html" not in page(maker)


def test_a_latecomer_leaves_the_others_their_numbers(cards):
    assignment, roster, maker = cards
    send(roster, "Upload a roster", {"class.txt": b"s01@example.org"})
    before = run(maker, "Make the paper")["key.json"]
    send(roster, "Upload a roster", {"class.txt": b"s01@example.org\ns02@example.org"})
    parts(assignment, widgets.Dropdown)[0].value = 2  # the key's own assignment is used
    next_week = make_paper(assignment, roster)
    send(next_week, "Add latecomers to a key", {"key.json": before})
    old, new = json.loads(before), json.loads(run(next_week, "Make the paper")["key.json"])
    assert new["assignment"] == old["assignment"]
    assert new["students"] == old["students"] | {"s02@example.org": mock.ANY}


def test_a_bad_roster_is_named_and_the_example_does_not_take_its_place(cards):
    _, roster, maker = cards
    assert "made up" in page(roster)
    send(roster, "Upload a roster", {"<i>.csv": b"Team,Handle\nred,alpha\nred,beta\n"})
    assert "&lt;i&gt;.csv has no column of email" in page(roster)
    assert run(maker, "Make the paper") == {}
    parts(roster, widgets.Dropdown)[0].value = "Handle"
    assert list(roster.value.students) == ["alpha", "beta"]
    press(roster, "Remove")
    assert "made up" in page(roster)


def test_marking_asks_for_what_it_lacks_and_names_bad_files_as_text(cards):
    marker = mark_hand_ins()
    assert run(marker, "Mark them") == {}
    assert "Press “Upload the key”" in page(marker)
    send(marker, "Upload the key", {"key.json": run(cards[2], "Make the paper")["key.json"]})
    send(marker, "Upload the hand-ins", {f"<i>{n}.json": b"{" for n in range(12)})
    assert run(marker, "Mark them") == {}
    assert "Students marked: 0 of 6" in page(marker)
    assert page(marker).count("&lt;i&gt;") == 12
    with mock.patch.object(uploads_and_downloads, "MAX_BYTES", 10):
        send(marker, "Upload the hand-ins", {"a": b"123456", "b": b"123456"})
    assert "over the limit" in page(marker)
    assert "Students marked" not in page(marker)


def test_moodle_gets_as_many_variants_as_were_asked_for():
    card = moodle_bank(choose_assignment())
    parts(card, widgets.IntSlider)[0].value = 10
    quiz = ElementTree.fromstring(run(card, "Write the questions")["lesson-01-moodle.xml"])
    assert len(quiz.findall("question[@type='cloze']")) == 10


def test_what_to_check_stands_above_the_marks(cards):
    key, marker = run(cards[2], "Make the paper")["key.json"], mark_hand_ins()
    hand_in = {"format": 1, "assignment": json.loads(key)["assignment"]}
    hand_in |= {"student": "s01@example.org", "answers": {"median": "40 to 50"}}
    send(marker, "Upload the key", {"key.json": key})
    send(marker, "Upload the hand-ins", {"a.json": json.dumps(hand_in).encode()})
    run(marker, "Mark them")
    assert page(marker).index("(a) could not be read") < page(marker).index("<table")
    assert "By what age" in page(marker)
