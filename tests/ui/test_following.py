"""Work that follows its inputs: once for each change, and stoppable when it is long."""

import threading

import pytest
from lessons import page, parts, press
from servers import wait_until

from breaklab.ui import follow, number, report
from breaklab.ui._kit import following


@pytest.fixture
def slow(monkeypatch):
    """Doubles a number. For 2 or more it goes on, with no yield, until it is released."""
    release, box = threading.Event(), number("Size", value=1)

    def double(size):
        yield 0.5, None
        while size > 1 and not release.wait(0.001):
            following.stop_if_asked()
        yield 1, 2 * size

    monkeypatch.setattr(following, "PATIENCE", 0)
    work = follow(double, size=box)
    yield work, report(lambda twice: [f"Twice is {twice:g}"], twice=work), box._widget, release
    release.set()


def hidden(card):
    return [each for each in parts(card) if "bl-hidden" in each._dom_classes]


def test_long_work_leaves_the_kernel_free_and_can_be_stopped_and_begun_again(slow):
    work, card, box, release = slow
    assert "Twice is 2" in page(card)
    assert hidden(card) == [work._busy, work._again]
    box.value = "2"
    assert "Working" in page(card)
    assert "Twice" not in page(card)
    assert hidden(card) == [work._again]
    wait_until(lambda: work._bar.value == 0.5)
    press(card, "Stop")
    work._job.join()
    assert "Stopped" in page(card)
    press(card, "Work it out")
    release.set()
    work._job.join()
    assert "Twice is 4" in page(card)


def test_an_edit_abandons_the_work_before_it(slow):
    work, card, box, release = slow
    box.value = "2"
    abandoned = work._job
    box.value = "3"
    abandoned.join()
    release.set()
    work._job.join()
    assert "Twice is 6" in page(card)
    box.value = "three"
    assert "is not a number" in page(card)
