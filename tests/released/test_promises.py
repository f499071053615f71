"""What has been released keeps working: see `surface.py`."""

import os

import pytest
import requests
import surface
from compatibility import broken, fault
from servers import started, wait_until


def test_nothing_released_is_lost_or_changed():
    assert broken(surface.promised(), surface.today()) == []


def test_everything_public_is_on_the_list():
    listed = dict(surface.promised())
    new = [name for name, form in surface.today().items() if listed.get(name) != form]
    assert new == [], "Make these private, or promise them: python tests/released/surface.py"


@pytest.mark.kernel
def test_every_route_answers_to_the_token():
    with started("serve", env=os.environ | {"BREAKLAB_TOKEN": "secret"}) as server:
        for route in (name for name, form in surface.promised() if form == "route"):
            options = {"allow_redirects": False, "stream": True, "timeout": 60}
            assert requests.get(server.url + route, **options).status_code == 302
            with requests.get(f"{server.url}{route}?token=secret", **options) as reply:
                assert reply.status_code == 200, route
        wait_until(lambda: not server.kernels())


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("(a, b=1)", "(a, b=1, c=2, *, d=3, **more)", False),
        ("(a, *, b=1)", "(a=0, b=1)", False),
        ("(a, /, **b)", "(renamed, /, **c)", False),
        ("(*, a=1, b=2)", "(*, b=2, a=1)", False),
        ("(a, b=1)", "(a)", True),
        ("(a, b=1)", "(a, c=1)", True),
        ("(a, b=1)", "(a, b=2)", True),
        ("(a, b=1)", "(a, b)", True),
        ("(a, b=1)", "(a, *, b=1)", True),
        ("(a, b=1)", "(a, c=0, b=1)", True),
        ("(a, b)", "(b, a)", True),
        ("(a)", "(a, /)", True),
        ("(a)", "(a, *, b)", True),
        ("(a, **b)", "(a)", True),
        ("(*a)", "(b=1, *a)", True),
        ("attribute", "()", True),
        ("number", "text", True),
        ("route", None, True),
    ],
)
def test_what_breaks_a_caller(old, new, breaks):
    assert bool(fault(old, new)) == breaks


def test_what_breaks_a_command_line():
    unit = {"takes": "str", "required": False, "default": None, "choices": ["m", "ft"]}
    assert not fault(unit, unit | {"choices": ["km", "ft", "m"]})
    for change in ({"choices": ["m"]}, {"required": True}, {"takes": "int"}, {"default": "m"}):
        assert fault(unit, unit | change)
    command, needed = (
        {"breaklab fit": "command"},
        {"breaklab fit --unit": unit | {"required": True}},
    )
    assert broken(list(command.items()), command | needed)
    assert not broken([], command | needed)
