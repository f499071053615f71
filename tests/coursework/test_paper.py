"""The paper as a file. tests/browser/test_coursework.py sits it."""

import base64
import dataclasses
import hashlib
import json
import re
from unittest import mock

from assignments import issued

from breaklab.coursework import _paper
from breaklab.coursework._paper import paper
from breaklab.coursework._texts import as_worked

TASK, CASES = issued(1)


def made(count, task=TASK, assignment="repaving-0"):
    students = {f"s{n:03}@example.org": CASES[n % 200][0] for n in range(count)}
    return paper(task, assignment, students).decode()


def data_in(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_it_gives_away_no_id_answer_mistake_or_rubric():
    page = made(5)
    secret = ["example.org", "seed", *TASK.rubric, "Among the survivors"]
    secret += [as_worked(answers["bill"]) for _, answers in CASES[:5]]
    secret += [why for part in TASK.parts.values() for why in part.mistakes]
    assert [each for each in secret if each in page] == []


def test_a_number_that_is_never_shown_is_left_out():
    task = dataclasses.replace(TASK, given={**TASK.given, "hidden": lambda: 0})
    page = paper(task, "repaving-0", {"s01": {**CASES[0][0], "hidden": 987654321}}).decode()
    assert "987654321" not in page


def test_the_list_is_not_in_the_rosters_order_and_has_a_salt_of_its_own():
    rows, others = (data_in(made(8, assignment=name))["rows"] for name in ("one", "other"))
    assert list(rows) == sorted(rows)
    assert len(rows) == 8
    assert not set(rows) & set(others)


def test_its_policy_allows_its_own_script_and_no_host():
    page = made(1)
    policy = re.search(r'Content-Security-Policy" content="(.*?)"', page)[1]
    script = re.search(r"(?s)<script>(.*)</script>", page)[1]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    assert policy.startswith(f"default-src 'none'; script-src 'sha256-{digest}';")
    assert not re.search(r"https?:|\*", policy)


def test_a_teachers_words_stay_text():
    task = dataclasses.replace(TASK, title="</title><i>")
    page = paper(task, "</script><i>", {"s01": CASES[0][0]}, asks_for="<i>").decode()
    assert "<i>" not in page
    assert data_in(page)["assignment"] == "</script><i>"


def test_it_is_small_for_600_students_and_hashes_each_once():
    with (
        mock.patch.object(_paper, "_ROUNDS", 1),
        mock.patch("hashlib.pbkdf2_hmac", wraps=hashlib.pbkdf2_hmac) as hashing,
    ):
        assert len(made(600)) < 100_000
    assert hashing.call_count == 600
