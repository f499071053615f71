"""What a student's server reports to JupyterHub as activity."""

from jupyter_server.base.handlers import APIHandler


def _is_the_readers_doing(handler: APIHandler) -> bool:
    """Every open tab keeps asking for lists of kernels and files, and JupyterLab saves its layout.

    Jupyter reports all that to the hub as activity, so a forgotten tab would keep its server for
    ever. Saving a file still counts, and work in a kernel is counted elsewhere.
    """
    request = handler.request
    return request.method != "GET" and "/lab/api/workspaces" not in request.path


def count_only_the_readers_doing() -> None:
    APIHandler._track_activity = property(_is_the_readers_doing)  # type: ignore[assignment]
