"""Real servers on loopback and a real browser, for the tests and the benchmarks."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright


def unused_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return result


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log_path: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def log(self):
        return self.log_path.read_text()

    def kernels(self):
        return self._family(_is_kernel)

    def parents(self):
        """The processes that have each run a lesson, to be forked for its readers."""
        return self._family(lambda child: _is_copy(child) and not _is_kernel(child))

    def _family(self, wanted):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error, ProcessLookupError):
                found += [child] * wanted(child)
        return found


def _is_copy(process):
    return "parent" in process.cmdline() and process.cmdline() == process.parent().cmdline()


def _is_kernel(process):
    if {"ipykernel_launcher", "kernel"} & set(process.cmdline()):
        return True
    return _is_copy(process) and os.getsid(process.pid) == process.pid


TWO_CORES = "import os; os.cpu_count = lambda: 2"
AS_ON_WINDOWS = "from breaklab._serving.ahead import forking; forking.CAN_FORK = False"


# Or each of the tests' servers would run the whole course, as soon as it was left alone.
_ON_REQUEST = """
from breaklab._serving.ahead.shelf import Shelf
stock = Shelf.keep_stocked
Shelf.keep_stocked = lambda shelf, run_ahead: stock(shelf, run_ahead=False)
"""
AS_RELEASED = sys.executable, "-m", "breaklab"


def launcher_with(setup):
    """`breaklab`, after some lines of Python. It runs a lesson only when that is asked for."""
    return sys.executable, "-c", f"{setup}\n{_ON_REQUEST}\nfrom breaklab.cli import main\nmain()"


def started(*arguments, launcher=None, **options):
    port, launcher = unused_port(), launcher or launcher_with("")
    return listening([*launcher, *arguments, "--no-browser", "--port", str(port)], port, **options)


@contextlib.contextmanager
def listening(command, port, ready=None, **options):
    ready = ready or f":{port}/"
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder) / "log"
        with log_path.open("w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        server = Server(process, port, log_path)
        try:
            wait_until(lambda: ready in server.log or process.poll() is not None, 180)
            assert process.poll() is None, server.log
            wait_until(lambda: is_listening(port))
            yield server
        except Exception:
            print(server.log[-6000:])
            raise
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(30)


@contextlib.contextmanager
def launch_chromium():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        yield browser
        browser.close()


def watch(page, server):
    """A list that fills with the page's errors, and with any request to another host."""
    faults = []
    own = (server.url, "data:", "blob:")
    page.on("request", lambda r: r.url.startswith(own) or faults.append(f"outside: {r.url}"))
    page.on("response", lambda r: r.status < 400 or faults.append(f"{r.status}: {r.url}"))
    page.on("pageerror", lambda error: faults.append(str(error)))
    return faults


def upload(page, label, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=label).click()
    chooser.value.set_files(path)


def saved(page, label):
    with page.expect_download() as download:
        link, button = (page.get_by_role(role, name=label) for role in ("link", "button"))
        link.or_(button).first.click()
    return download.value.path().read_bytes()


def wait_until_alive(page, timeout=None):
    """The notice of loading is also absent before the lesson has come, so look for both."""
    alive = "body.bl-lesson:has(> main):not(:has(#bl-loading))"
    page.wait_for_selector(alive, state="attached", timeout=timeout)


def open_lesson(page, server, name):
    page.goto(f"{server.url}/voila/render/{name}.ipynb")
    wait_until_alive(page)


def unfold(page):
    """Opens every "Going deeper"."""
    page.locator(".bl-deeper [aria-expanded=false]").evaluate_all("e => e.forEach(b => b.click())")


def open_without_voila(page, server, name):
    """Leaves the page as it is before its kernel answers. Call the result to let it go on."""
    held = []
    page.route("**/api/kernels/*", lambda route: held.append(route), times=1)
    page.goto(f"{server.url}/voila/render/{name}.ipynb")

    def go_on():
        wait_until(lambda: page.wait_for_timeout(20) or held)
        held[0].continue_()
        page.wait_for_selector("#bl-loading", state="detached")

    return go_on
