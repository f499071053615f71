"""The card that ends each lesson."""

import ipywidgets as widgets
import numpy as np
import pytest
from lessons import page, parts, press

from breaklab import InputError
from breaklab.coursework._assignments import for_lesson, lessons
from breaklab.coursework._variants import variants
from breaklab.ui import practice


def started(lesson=1):
    card = practice(lesson)
    press(card, "Start")
    return card


def enter(card, *answers):
    for entry, answer in zip(parts(card, widgets.Text), answers, strict=False):
        entry.value = str(answer)


@pytest.mark.parametrize("lesson", lessons())
def test_it_is_small_until_started_and_right_answers_earn_every_mark(lesson):
    card, task = practice(lesson), for_lesson(lesson)
    assert len(parts(card)) <= 5
    press(card, "Start")
    assert "[[" not in page(card)
    enter(card, *task.answers(card._given).values())
    out_of = sum(part.marks for part in task.parts.values())
    assert f"{out_of} of {out_of} marks" in page(card)


def test_a_slip_is_diagnosed_and_followed_through():
    card = started()
    rate, shape, age, years = (card._given[name] for name in ("rate", "shape", "age", "years"))
    slip = np.exp(-rate * age)
    enter(card, "two", slip, 1 - np.exp(-((rate * (age + years)) ** shape)) / slip)
    unread, wrong, followed, *blank = (each.reply.value for each in card._questions.values())
    assert "Type one number" in unread
    assert "is missing" in wrong
    assert "Right from your own earlier answer" in followed
    assert not any(blank)
    assert "2 of 10 marks" in page(card)


def test_the_first_numbers_are_everyones_and_later_ones_are_fresh_and_unanswered():
    mine, yours = started(), started()
    first = mine._given
    assert yours._given == first
    enter(mine, 12, 0.5)
    for card in (mine, yours):
        press(card, "New numbers")
    assert first != mine._given != yours._given
    assert not any(entry.value for entry in parts(mine, widgets.Text))
    assert "bl-notice" not in page(mine)
    assert f"<b>{mine._given['rate']}</b> per year" in page(mine)


def test_the_browser_keeps_none_of_it_and_the_only_entries_are_answers():
    card = started()
    assert not [c for part in parts(card) for c in part._dom_classes if c.startswith("bl-keep")]
    assert len(parts(card, widgets.Text)) == len(for_lesson(1).parts)


def test_it_is_not_the_first_paper_of_a_teacher_who_chose_a_small_seed():
    theirs = [variants(for_lesson(1), 1, np.random.default_rng(seed))[0] for seed in range(50)]
    assert started()._given not in theirs


def test_a_lesson_that_does_not_exist():
    with pytest.raises(InputError, match="no lesson 99"):
        practice(99)
