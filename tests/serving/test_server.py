import os
import re
import signal
import socket

import psutil
import pytest
import requests
from servers import started, wait_until

from breaklab._paths import NOTEBOOKS
from breaklab._serving.addresses import free_port
from breaklab._serving.lab import copy_course
from breaklab.cli import main

LESSON = "/voila/render/01-survival-functions.ipynb"


def status(url, **options):
    return requests.get(url, allow_redirects=False, timeout=60, **options).status_code


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_by_default_it_answers_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert status(server.url) == 200
    assert status(server.url, headers={"Host": "elsewhere.example"}) == 403


def test_an_unknown_lesson_gets_our_own_page(server):
    reply = requests.get(f"{server.url}/voila/render/99-nothing.ipynb", timeout=60)
    assert reply.status_code == 404
    assert "There is no such lesson" in reply.text


@pytest.mark.kernel
def test_any_other_host_needs_the_token():
    with started("serve", "--host", "0.0.0.0") as server:
        token = re.search(r"token=(\S{20,})", server.log)[1]
        for path in ("/", LESSON, f"{LESSON}?token=wrong"):
            assert status(server.url + path) == 302
        assert server.kernels() == []
        assert "token" in requests.get(server.url, timeout=60).text
        with requests.Session() as visitor:
            assert "Begin with lesson 1" in visitor.get(f"{server.url}/?token={token}").text
            assert "How many are still intact" in visitor.get(server.url + LESSON).text


@pytest.mark.kernel
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP, signal.SIGKILL])
def test_stopping_leaves_nothing_behind(stop, tmp_path):
    with started("serve", env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        assert status(server.url + LESSON) == 200
        (kernel,) = wait_until(server.kernels)
        for process in (kernel, kernel.parent()):  # however early it comes, this must end neither
            process.send_signal(signal.SIGINT)
        assert status(server.url + LESSON) == 200
        wait_until(lambda: [each.parent() for each in server.kernels()] == [kernel.parent()] * 2)
        family = psutil.Process(server.process.pid).children(recursive=True)
        server.process.send_signal(stop)
        assert server.process.wait(30) == (-stop if stop == signal.SIGKILL else 0)
        wait_until(lambda: not any(map(is_alive, family)), seconds=20)
        assert "Traceback" not in server.log
    assert stop == signal.SIGKILL or list(tmp_path.iterdir()) == []


def test_a_busy_port_gets_a_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
        assert f"Port {port} is already in use" in capsys.readouterr().err
        assert free_port("127.0.0.1", None, usual=port) > port
        assert "already in use" in capsys.readouterr().out


def test_a_learners_copy_is_never_overwritten(tmp_path):
    assert copy_course(tmp_path) == []
    mine, gone = tmp_path / "01-survival-functions.ipynb", tmp_path / "index.ipynb"
    mine.write_text("my work")
    gone.unlink()
    assert [path.name for path in copy_course(tmp_path)] == [mine.name]
    assert mine.read_text() == "my work"
    assert gone.read_bytes() == (NOTEBOOKS / gone.name).read_bytes()
    assert (tmp_path / "glossary.md").is_file()
    for notebook in tmp_path.rglob("*.ipynb"):
        links = re.findall(r"\]\(([\w./-]+\.ipynb)", notebook.read_text("utf-8"))
        assert [link for link in links if not (notebook.parent / link).is_file()] == []
    assert len(list(tmp_path.glob("workshops/*.ipynb"))) == 6
    assert (tmp_path / "data" / "towns" / "synthetic-gatineau-pipes.csv").is_file()
