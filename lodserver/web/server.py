"""Run the built-in server of `lodserver serve`, which is granian with a process on each core."""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from flask import Flask

from converters.problems import Error
from lodserver.site import Site
from lodserver.web.app import create_app

# Each worker has this many threads beyond those that may be waiting on SPARQL.
SPARE_THREADS = 4
WATCH_INTERVAL_SECONDS = 2
_CONNECT_INTERVAL_SECONDS = 0.05
_LOOPBACK_FOR_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_UPDATE_STORE_SCRIPT = "import sys, lodserver; lodserver.Site(sys.argv[1]).update_triple_store()"


def claim_port(host: str, port: int) -> int:
    """Check that a port is free, and return its number. Port 0 asks for any free port.

    Without this check, granian would silently share a port with another server.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise Error(f"{host}:{port} cannot be used ({cause}). Choose another with --port.") from None


def serve(site: Site, host: str, port: int, workers: int, when_ready: Callable[[], None]) -> None:
    """Serve a site until the server is stopped, and call `when_ready` once it takes connections.

    `site` is closed first, because each worker opens the folder for itself.
    """
    from granian import Granian
    from granian.constants import HTTPModes, Interfaces
    from granian.log import LogLevels

    settings = site.settings
    address = host if ":" in host else socket.gethostbyname(host)
    site.close()
    server = Granian(
        "lodserver",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        workers=workers,
        blocking_threads=settings.sparql_workers + settings.sparql_queue + SPARE_THREADS,
        backpressure=512,
        respawn_failed_workers=True,
        respawn_interval=0.1,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    )
    threading.Thread(target=_call_when_listening, args=[address, port, when_ready], daemon=True).start()
    server.serve(target_loader=partial(_start_worker, site.folder, os.getpid()), wrap_loader=False)


def _call_when_listening(address: str, port: int, when_ready: Callable[[], None]) -> None:
    """Wait until the server takes a connection, and then call `when_ready`."""
    address = _LOOPBACK_FOR_WILDCARD.get(address, address)
    while True:
        with suppress(OSError), socket.create_connection((address, port), timeout=1):
            break
        time.sleep(_CONNECT_INTERVAL_SECONDS)
    when_ready()


def _start_worker(folder: Path, server_pid: int) -> Flask:
    """Open the site in a worker process, start watching it, and return its application."""
    site = Site(folder)
    threading.Thread(target=_watch_store_and_server, args=[site, server_pid], daemon=True).start()
    return create_app(site)


def _watch_store_and_server(site: Site, server_pid: int) -> None:
    """Repair the triple store whenever it is missing or behind, and end this worker if its server has been killed."""
    while os.getppid() == server_pid:
        with suppress(Error):
            with site.reading() as (connection, state):
                is_current = site.store_is_current(connection, state)
            if not is_current:
                command = [sys.executable, "-c", _UPDATE_STORE_SCRIPT, str(site.folder)]
                subprocess.run(command, stderr=subprocess.DEVNULL, check=False)
        time.sleep(WATCH_INTERVAL_SECONDS)
    site.close()
    os._exit(1)
