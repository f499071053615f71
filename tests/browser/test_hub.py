"""The shipped configuration in a real JupyterHub, but with trial logins and no system accounts."""

import shutil
import stat
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
from conftest import missing
from hosted import call, environment, works_as_an_app
from playwright.sync_api import expect
from servers import listening, unused_port, wait_until

pytestmark = pytest.mark.install
TOKEN = "a-token-for-these-tests"
# Reports every second instead of every five minutes, and a way to read what the culler reads.
WATCHED = f"""
c.Spawner.environment["JUPYTERHUB_ACTIVITY_INTERVAL"] = "1"
c.Spawner.env_keep.append("BREAKLAB_CACHE")
c.JupyterHub.last_activity_interval = min(c.JupyterHub.get("last_activity_interval", 300), 1)
c.JupyterHub.services.append({{"name": "watch", "api_token": "{TOKEN}"}})
c.JupyterHub.load_roles.append(
    {{"name": "watch", "services": ["watch"], "scopes": ["read:users", "read:servers"]}}
)
"""


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    if not shutil.which("npm"):
        missing("JupyterHub's proxy needs npm")
    folder = tmp_path_factory.mktemp("proxy")
    call("npm", "install", "--prefix", folder, "--no-audit", "configurable-http-proxy@5")
    return folder / "node_modules/.bin/configurable-http-proxy"


@pytest.fixture
def hub(proxy, tmp_path):
    """Starts the same hub each time, with the students given."""
    folder = shutil.copytree(Path(__file__).resolve().parents[2] / "hub", tmp_path / "hub")
    with open(folder / "jupyterhub_config.py", "a") as file:
        file.write(WATCHED)
    port = unused_port()
    trial = {
        "JupyterHub.bind_url": f"http://127.0.0.1:{port}",
        "JupyterHub.hub_port": unused_port(),
        "ConfigurableHTTPProxy.api_url": f"http://127.0.0.1:{unused_port()}",
        "ConfigurableHTTPProxy.command": proxy,
        "JupyterHub.authenticator_class": "dummy",
        "Authenticator.allow_all": False,
        "JupyterHub.spawner_class": "simple",
        "SimpleLocalProcessSpawner.home_dir_template": f"{tmp_path}/{{username}}",
    }
    command = [sys.executable, "-m", "jupyterhub", "--Spawner.args=--allow-root"]
    command += [f"--{name}={value}" for name, value in trial.items()]

    @contextmanager
    def running(*students):
        (folder / "students.txt").write_text("\r\n".join(students), "utf-8-sig")
        options = {"cwd": folder, "env": environment(tmp_path), "umask": 0o022}
        with listening(command, port, "now running", **options) as server:
            yield server
            assert "Traceback" not in server.log

    return running


def log_in(page, server, name):
    page.goto(f"{server.url}/hub/logout")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill("any")
    page.get_by_role("button", name="Sign in").click()


def last_activity(server):
    address, key = f"{server.url}/hub/api/users/student-1", {"Authorization": f"token {TOKEN}"}
    return requests.get(address, headers=key, timeout=60).json()["servers"][""]["last_activity"]


def goes_quiet(page, server):
    """Whether the hub hears of no activity for as long as the page takes to poll twice."""
    heard, since = last_activity(server), time.monotonic()
    for _ in range(75):
        page.wait_for_timeout(1000)
        if (now := last_activity(server)) != heard:
            heard, since = now, time.monotonic()
        if time.monotonic() - since > 21:
            return True
    return False


def test_a_student_works_and_then_forgets_their_tabs(hub, page, write, tmp_path):
    with hub("student-1", "student-2") as server:
        log_in(page, server, "student-1")
        page.wait_for_url("**/user/student-1/voila/tree*", timeout=120_000)
        works_as_an_app(page, server, write)
        assert (tmp_path / "student-1/breaklab-course/index.ipynb").is_file()

        lab = page.context.new_page()
        lab.goto(f"{server.url}/user/student-1/lab")
        expect(lab.get_by_text("index.ipynb", exact=True)).to_be_visible()
        page.goto(f"{server.url}/user/student-1/voila/render/01-survival-functions.ipynb")
        page.wait_for_selector("#bl-loading", state="detached", timeout=180_000)
        assert goes_quiet(page, server)
        before = last_activity(server)
        page.get_by_role("slider").first.press("End")
        wait_until(lambda: last_activity(server) > before)
        assert page.evaluate("Object.keys(localStorage)").count("breaklab-progress:student-1") == 1


def test_the_list_decides_who_gets_in_and_the_database_is_private(hub, page, tmp_path):
    def has_access(server):
        return page.goto(f"{server.url}/hub/spawn-pending/student-2").ok

    database = tmp_path / "hub/jupyterhub.sqlite"
    with hub("student-1", "student-2") as server:
        assert stat.S_IMODE(database.stat().st_mode) == 0o600
        log_in(page, server, "a-stranger")
        expect(page.get_by_text("Invalid username or password")).to_be_visible()
        log_in(page, server, "student-2")
        page.wait_for_url("**/user/student-2/voila/tree*", timeout=120_000)
        assert has_access(server)
    database.chmod(0o644)  # as an earlier release left it
    with hub("student-1") as server:
        assert stat.S_IMODE(database.stat().st_mode) == 0o600
        assert not has_access(server)  # though the browser still has its cookie
        log_in(page, server, "student-2")
        expect(page.get_by_text("Invalid username or password")).to_be_visible()
    with hub("student-1", "student-2") as server:
        log_in(page, server, "student-2")
        page.wait_for_url("**/user/student-2/voila/tree*", timeout=120_000)
