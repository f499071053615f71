"""Debian's Firefox, by WebDriver BiDi. Playwright drives only a build of its own."""

import contextlib
import itertools
import json
import subprocess
from pathlib import Path

import websocket
from servers import is_listening, unused_port, wait_until

END, ENTER = "\ue010", "\ue007"
_OFFLINE = "network.captive-portal-service.enabled", "network.connectivity-service.enabled"


class Firefox:
    def __init__(self, port):
        address = f"ws://127.0.0.1:{port}/session"
        self._socket = websocket.create_connection(
            address, timeout=120, suppress_origin=True, http_no_proxy=["127.0.0.1"]
        )
        self._ids, self.errors = itertools.count(1), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.tab = self.send("browsingContext.create", type="tab")["context"]
        size = {"width": 1280, "height": 900}
        self.send("browsingContext.setViewport", context=self.tab, viewport=size)

    def send(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv())).get("id") != number:
            if reply["params"].get("type") == "javascript":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, url):
        self.send("browsingContext.navigate", context=self.tab, url=url, wait="complete")

    def evaluate(self, script):
        options = {"target": {"context": self.tab}, "awaitPromise": True}
        reply = self.send("script.evaluate", expression=script, **options)
        assert reply["type"] == "success", reply
        return reply["result"].get("value")

    def wait_for(self, words):
        wait_until(lambda: words in self.evaluate("document.body.innerText"))

    def type(self, selector, keys):
        self.evaluate(f"document.querySelector({selector!r}).focus()")
        strokes = [{"type": move, "value": key} for key in keys for move in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self.send("input.performActions", context=self.tab, actions=[keyboard])


@contextlib.contextmanager
def launch_firefox(program, profile):
    """The same `profile` folder is the same reader, another day."""
    Path(profile, "user.js").write_text("".join(f'user_pref("{p}", false);\n' for p in _OFFLINE))
    port = unused_port()
    command = [program, "--headless", "--profile", profile, f"--remote-debugging-port={port}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: is_listening(port), 120)
            firefox = Firefox(port)
            yield firefox
            firefox.send("browser.close")
            process.wait(60)
        finally:
            process.kill()
