"""One real kernel for many notebooks, since half of a lesson's start goes on imports."""

import contextlib
import os
from pathlib import Path
from unittest import mock

from jupyter_client.manager import KernelManager

from breaklab._serving.settings import use_own_jupyter_files

_SECONDS = 300


class Kernel:
    def __init__(self, client):
        self._client = client

    def run(self, code):
        """Fails on an exception, and on anything that is written to standard error."""
        complaints = []

        def hear(message):
            content = message["content"]
            complaints.extend(content.get("traceback", []))
            complaints.extend([content["text"]] if content.get("name") == "stderr" else [])

        self._client.execute_interactive(
            code, output_hook=hear, timeout=_SECONDS, stop_on_error=False
        )
        assert not complaints, "\n".join(complaints)

    def run_notebook(self, notebook):
        """With no name left from the one before."""
        self.run("%reset -f\n__import__('in_kernel').cards.clear()")
        for cell in notebook.cells:
            if cell.cell_type == "code":
                self.run(cell.source)
        self.check("every_card_is_shown")

    def check(self, name):
        """Call a function of `in_kernel`."""
        self.run(f"__import__('in_kernel').{name}()")


@contextlib.contextmanager
def started_kernel(folder):
    """The course's own kernel, in a folder that holds none of the course's files."""
    support = Path(__file__).resolve().parent
    path = os.pathsep.join(map(str, (support, support.parents[1])))
    with mock.patch.dict(os.environ, JUPYTER_PATH="", PYTHONPATH=path):
        use_own_jupyter_files()
        manager = KernelManager()
        manager.start_kernel(cwd=folder)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(_SECONDS)
        kernel = Kernel(client)
        kernel.run("import in_kernel; in_kernel.gather_cards(get_ipython())")
        yield kernel
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
