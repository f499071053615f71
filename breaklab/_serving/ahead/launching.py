"""How the server starts `process`."""

import os
import sys
from typing import Any

from breaklab._serving.ahead.cache import PACKAGE

# Many kernels share the cores, and a process with threads cannot be forked safely.
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"], "1")
_ONE_HEAP = {"MALLOC_ARENA_MAX": "1"}  # glibc would give each of a kernel's threads its own
_QUIET = {"PYDEVD_DISABLE_FILE_VALIDATION": "1"}  # or each parent would warn in the log


def command(job: str, *arguments: object) -> list[str]:
    return [sys.executable, "-m", "breaklab._serving.ahead.process", job, *map(str, arguments)]


def surroundings() -> dict[str, Any]:
    """`Popen`'s options. In this folder, Python finds this very package and no file of a user's."""
    inherited = {name: value for name, value in os.environ.items() if name != "JPY_PARENT_PID"}
    return {"cwd": str(PACKAGE.parent), "env": inherited | _ONE_THREAD | _ONE_HEAP | _QUIET}
