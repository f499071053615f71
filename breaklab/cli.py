"""The `breaklab` command. Bad input gives one message on standard error and exit status 2."""

import io
import os
import sys
from collections.abc import Sequence

from breaklab import InputError
from breaklab._commands import run_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow code page has no Greek letters
            stream.reconfigure(errors="backslashreplace")
    try:
        status = run_command(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would flush again
        return 141
    except InputError as error:
        print(f"breaklab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
