"""Opens the port that `--host` and `--port` name."""

import ipaddress
import os
import socket

from cutplan_service.errors import BadInputError, CommandError
from cutplan_service.settings import LOOPBACK


def listen(host: str, port: int, *, may_be_public: bool) -> socket.socket:
    try:
        address = ipaddress.ip_address(LOOPBACK if host == "localhost" else host)
    except ValueError:
        raise BadInputError("--host should be an IP address, such as 0.0.0.0") from None
    if not (address.is_loopback or may_be_public):
        raise BadInputError(
            f"Without API keys, anyone who can reach {host} could read and delete every job.",
            "Set CUTPLAN_API_KEYS (see `cutplan keys new`), or CUTPLAN_ALLOW_ANONYMOUS=true.",
        )
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    # With the protocol named, asyncio turns off Nagle's algorithm, which costs 40 ms a request.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((str(address), port))
        listener.listen()
    except OSError as error:
        listener.close()
        cause = os.strerror(error.errno or 0)
        raise CommandError(f"Cannot listen on port {port} of {host}: {cause}") from None
    return listener


def announce(listener: socket.socket) -> None:
    host, port, *_ = listener.getsockname()
    print(f"Listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)
