"""The program that runs lessons ahead of their readers: `python -m …process JOB ARGUMENTS`.

outputs NOTEBOOK            fill the cache with what the lesson shows
everything NOTEBOOK         and with its long runs
kernel NOTEBOOK CONNECTION  run the lesson, and become a reader's kernel
parent LINE                 fork for each lesson, and fork that for each reader
"""

import collections
import contextlib
import importlib
import json
import os
import random
import signal
import socket
import sys
import threading
from pathlib import Path

import numpy as np
from ipykernel.kernelapp import IPKernelApp

from breaklab._serving.ahead.cache import OUTPUTS, Entry, package_digest
from breaklab._serving.ahead.forking import fork_on_request, tell
from breaklab._serving.ahead.lesson_run import LessonRun, run_lesson
from breaklab._serving.ahead.shared_runs import SharedWork, share_runs

# What lessons and kernels would otherwise each import for themselves.
_SHARED_MODULES = (
    "breaklab.buried breaklab.condition breaklab.seismic ipykernel.debugger xlsxwriter"
)


def _run(notebook: str, package: str) -> tuple[LessonRun, list[SharedWork]]:
    entry = Entry.of(Path(notebook), package)
    os.chdir(entry.notebook.parent)
    try:
        lesson = run_lesson(entry.source)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        sys.exit(f"{entry.notebook.name} cannot be prepared ahead of its readers ({cause}).")
    outputs = json.dumps(lesson.outputs).encode()
    with contextlib.suppress(OSError):  # a full disk: readers get it as it runs instead
        entry.drop_other_versions()
        if entry.read(OUTPUTS) != outputs:
            entry.write(OUTPUTS, outputs)
    return lesson, share_runs(lesson, entry)


def _become_kernel(lesson: LessonRun, connection_file: str, *more: str) -> None:
    options = ["-f", connection_file, "--HistoryManager.enabled=False", *more]
    app = IPKernelApp.instance(user_ns=lesson.variables)
    app.initialize(options)
    for channel in app.kernel.comm_manager.comms.values():
        channel.kernel = app.kernel  # or its widget would keep its changes to itself
    app.start()


def _end_with(line: socket.socket) -> None:
    with contextlib.suppress(OSError):
        line.recv(1)
    os._exit(0)


def _be_parent(line: socket.socket, package: str) -> None:
    for name in _SHARED_MODULES.split():
        importlib.import_module(name)
    notebook, line = fork_on_request(line)
    # From here on, one lesson's parent. It has no thread, and never hears from a reader.
    lesson, _ = _run(notebook, package)
    tell(line, "ready")
    connection_file, line = fork_on_request(line)
    # From here on, one reader's kernel.
    os.setsid()
    random.seed()
    np.random.seed()  # noqa: NPY002
    threading.Thread(target=_end_with, args=(line,), daemon=True).start()
    # 1 means that a server started it, but that it is not to watch its parent.
    _become_kernel(lesson, connection_file, "--IPKernelApp.parent_handle=1")


def main(job: str, subject: str, connection_file: str = "") -> None:
    package = package_digest()
    if job in ("parent", "kernel"):
        # A server interrupts a kernel before it ends it, and this one may still be starting.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    if job == "parent":
        _be_parent(socket.socket(fileno=int(subject)), package)
        return
    lesson, long_runs = _run(subject, package)
    if job == "kernel":
        _become_kernel(lesson, connection_file)
    elif job == "everything":
        for work in long_runs:
            collections.deque(work.steps(), maxlen=0)


if __name__ == "__main__":
    main(*sys.argv[1:])
