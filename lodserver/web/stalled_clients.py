"""Drop the connections of clients that have stopped reading, or that never finish their requests.

granian times only a request's headers, and gives an application no way to end a connection. So a worker finds its own
sockets, and asks the system how far each has got. Only Linux is asked.
"""

import os
import socket
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

CAN_WATCH_SOCKETS = sys.platform == "linux"

# These are tcpi_bytes_acked and tcpi_notsent_bytes, in struct tcp_info of linux/tcp.h. Its fields never move.
_TCP_INFO = struct.Struct("=120xQ16xI")
# With this SO_LINGER, closing a socket resets the connection and frees what was waiting to be sent.
_RESET_ON_CLOSE = struct.pack("ii", 1, 0)


class _Progress(NamedTuple):
    """Hold how many bytes a client has taken, and when that number was first seen."""

    bytes_taken: int
    since: float


def watch_clients(port: int, timeout: float, addresses_waiting: Callable[[float], set[str]]) -> None:
    """Drop each connection to `port` whose client has taken nothing for `timeout` seconds. This never returns.

    A client that is waiting for a slow answer takes nothing either. granian does not say which socket a request came
    by, so `addresses_waiting` names the addresses that have waited for so many seconds, and those are spared.
    """
    progress: dict[str, _Progress] = {}
    while True:
        time.sleep(timeout / 10)
        # The headers may take half of the timeout, so a request may have waited for only the other half.
        spared_addresses = addresses_waiting(timeout / 4)
        earlier, progress = progress, {}
        for name, connection in _own_sockets():
            with suppress(OSError, struct.error):
                if connection.getsockname()[1] != port:
                    continue
                address = connection.getpeername()[0]
                bytes_taken, bytes_unsent = _TCP_INFO.unpack(_tcp_info(connection))
                is_spared = address in spared_addresses and not bytes_unsent
                now = time.monotonic()
                has_moved = name not in earlier or earlier[name].bytes_taken != bytes_taken
                progress[name] = _Progress(bytes_taken, now) if has_moved or is_spared else earlier[name]
                if now - progress[name].since >= timeout:
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
                    connection.shutdown(socket.SHUT_RDWR)


def _tcp_info(connection: socket.socket) -> bytes:
    if sys.platform != "linux":
        raise OSError
    return connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)


def _own_sockets() -> Iterator[tuple[str, socket.socket]]:
    """Yield each of this process's internet sockets, with a name that is its own for as long as it is open."""
    descriptors = []
    with suppress(OSError):
        descriptors = list(Path("/proc/self/fd").iterdir())
    for descriptor in descriptors:
        try:
            name = os.fspath(descriptor.readlink())
            # The descriptor is borrowed. Closing even a copy of one that SQLite had just taken would drop its locks.
            borrowed = socket.socket(fileno=int(descriptor.name))
        except OSError:
            continue
        try:
            if borrowed.family in (socket.AF_INET, socket.AF_INET6):
                yield name, borrowed
        finally:
            borrowed.detach()
