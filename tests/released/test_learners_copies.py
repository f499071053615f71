"""The notebooks of c412b87, which learners have copied, on today's package."""

import zipfile
from pathlib import Path

import lessons
import nbformat
import pytest

with zipfile.ZipFile(Path(__file__).with_name("c412b87-notebooks.zip")) as archive:
    COPIES = {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize("name", COPIES)
def test_a_learners_copy_runs_and_its_controls_work(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cards = lessons.run(nbformat.reads(COPIES[name], as_version=4), name).cards
    assert sum("<img" in lessons.page(card) for card in cards) >= 3
    for card in cards:
        assert "bl-error" not in lessons.page(card)
        if controls := lessons.controls(card):
            lessons.set_controls(card, [lessons.positions(each)[-1] for each in controls])
            lessons.assert_sound(card, "with every control at its end")
