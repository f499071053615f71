"""Starting a reader's kernel, and ending it once its page has gone."""

import datetime
from contextvars import ContextVar
from typing import Any, cast

from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import (
    AsyncMappingKernelManager,
    ServerKernelManager,
)

from breaklab._serving.ahead.cache import Entry
from breaklab._serving.ahead.launching import command, surroundings
from breaklab._serving.ahead.shelf import Shelf

# A page says goodbye as it closes. This is for those that could not, such as a laptop shut.
_ABANDONED_AFTER = datetime.timedelta(minutes=3)
started_here: ContextVar[list[str]] = ContextVar("the kernel of the page being sent")


class Kernel(ServerKernelManager):
    """Started with a `lesson`, it has already run that lesson when it first answers."""

    async def _async_launch_kernel(
        self, kernel_cmd: list[str], lesson: tuple[Shelf, Entry] | None = None, **options: Any
    ) -> None:
        started_here.get([]).append(str(self.kernel_id))
        if lesson is None:
            await super()._async_launch_kernel(kernel_cmd, **options)
            return
        shelf, entry = lesson
        if shelf.forks:
            provisioner = cast(LocalProvisioner, self.provisioner)
            provisioner.process = cast(Any, shelf.fork_kernel(entry, self.connection_file))
        else:
            launch = command("kernel", entry.notebook, self.connection_file)
            await super()._async_launch_kernel(launch, **options | surroundings())


class Kernels(AsyncMappingKernelManager):
    """Ends a kernel with no page much sooner than one whose reader is only thinking."""

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        kernel = self._kernels[kernel_id]
        now = datetime.datetime.now(datetime.UTC)
        quiet = now - getattr(kernel, "last_activity", now)
        if quiet > _ABANDONED_AFTER and not self._kernel_connections.get(kernel_id):
            await self.shutdown_kernel(kernel_id)
        else:
            await super().cull_kernel_if_idle(kernel_id)
