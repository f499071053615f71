"""Where a server listens: a free port, and the address to give its readers."""

import errno
import ipaddress
import socket
from urllib.parse import quote

from breaklab._errors import InputError

_TRIES = 20


def _is_free(host: str, port: int) -> bool:
    try:
        family, *_, where = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(where, family=family).close()
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            return False
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}.") from None
    return True


def free_port(host: str, asked: int | None, usual: int) -> int:
    """The port that was asked for, or else the first free one from `usual`."""
    if asked is not None and not 0 < asked < 65536:
        raise InputError(f"The port must be from 1 to 65535; got {asked}.")
    for port in [asked] if asked else range(usual, usual + _TRIES):
        if _is_free(host, port):
            if port != (asked or usual):
                print(f"Port {usual} is already in use, so port {port} is used instead.")
            return port
    raise InputError(
        f"Port {asked or usual} is already in use, perhaps by another copy of the course. "
        "Stop that program, or choose another port with --port."
    )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def address(host: str, port: int, token: str) -> str:
    name = socket.gethostname() if host in ("0.0.0.0", "::") else host
    query = f"?token={quote(token, safe='')}" if token else ""
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/{query}"
