"""Processes that are copies of another, and share its memory until they change it.

The server holds a line, one end of a pair of sockets, to each. It asks for a copy by sending the
far end of a new line. A process learns that it is no longer wanted when its line closes.
"""

import contextlib
import ctypes
import gc
import os
import signal
import socket
import sys

import psutil

# Windows cannot fork, and macOS's system libraries may crash in a copy.
CAN_FORK = sys.platform == "linux"
_LONGEST_MESSAGE = 8192


def new_line() -> tuple[socket.socket, socket.socket]:
    return socket.socketpair(type=socket.SOCK_SEQPACKET)


def fork_on_request(line: socket.socket) -> tuple[str, socket.socket]:
    """Returns only in a copy, with what it was asked for and its own line."""
    gc.collect()
    gc.freeze()  # or the collector would write on every object, and so unshare it
    with contextlib.suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)  # it keeps the pages that drawing has freed
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # copies that end leave nothing to wait for
    while True:
        try:
            request, ends, *_ = socket.recv_fds(line, _LONGEST_MESSAGE, 1)
        except ConnectionError:
            ends = []
        if not ends:
            with contextlib.suppress(ChildProcessError):
                os.wait()  # for all of them
            os._exit(0)
        own = socket.socket(fileno=ends[0])
        if os.fork() == 0:
            line.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            own.set_inheritable(False)
            tell(own, str(os.getpid()))
            return os.fsdecode(request), own
        own.close()


def tell(line: socket.socket, word: str) -> None:
    try:
        line.send(word.encode())
    except ConnectionError:
        os._exit(0)


class Copy:
    """The server's handle on a process, which may be still to come. It acts as a `Popen` does."""

    stdin = stdout = stderr = None

    def __init__(self, line: socket.socket) -> None:
        self._line, self._ready = line, False
        self._process: psutil.Process | None = None
        line.setblocking(False)

    def fork(self, request: str | os.PathLike[str]) -> "Copy":
        """Does not wait. If this process is busy, the request stays in its line."""
        ours, theirs = new_line()
        with theirs, contextlib.suppress(OSError):  # then the copy is seen to have ended
            socket.send_fds(self._line, [os.fsencode(request)], [theirs.fileno()])
        return Copy(ours)

    def poll(self) -> int | None:
        try:
            while word := self._line.recv(_LONGEST_MESSAGE):
                if word.isdigit():
                    self._process = psutil.Process(int(word))
                else:
                    self._ready = True
        except BlockingIOError:
            return None
        except (OSError, psutil.Error):
            pass
        self.close()
        return 0

    def is_busy(self) -> bool:
        return self.poll() is None and not self._ready

    def wait(self) -> int:
        return 0

    def close(self) -> None:
        self._line.close()

    def send_signal(self, number: int) -> None:
        self.poll()
        if self._process is None:
            self.close()
        else:
            with contextlib.suppress(psutil.Error):
                self._process.send_signal(number)
