"""`lodserver serve`: granian, with a process on each core."""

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
from typing import Any

from converters.problems import Error
from lodserver.site import Site

LOOK_EVERY_SECONDS = 2
# Beyond those that may be waiting on SPARQL.
SPARE_THREADS = 4


def claim_port(host: str, port: int) -> int:
    """granian would share a port with another server in silence. Port 0 asks for any that is free."""
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise Error(f"{host}:{port} cannot be used ({cause}). Choose another with --port.") from None


def serve(site: Site, host: str, port: int, workers: int, when_ready: Callable[[], None]) -> None:
    from granian import Granian
    from granian.constants import HTTPModes, Interfaces
    from granian.log import LogLevels

    settings, address = site.settings, host if ":" in host else socket.gethostbyname(host)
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
    parent = os.getpid()
    threading.Thread(target=_announce, args=[address, port, when_ready], daemon=True).start()
    server.serve(target_loader=partial(_application, site.folder, parent), wrap_loader=False)


def _announce(address: str, port: int, when_ready: Callable[[], None]) -> None:
    while True:
        with (
            suppress(OSError),
            socket.create_connection(({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address), port), 1),
        ):
            break
        time.sleep(0.05)
    when_ready()


def _application(folder: Path, parent: int) -> Any:
    from lodserver.web import create_app

    site = Site(folder)
    threading.Thread(target=_look_after, args=[site, parent], daemon=True).start()
    return create_app(site)


def _look_after(site: Site, parent: int) -> None:
    """Mends a triple store that is missing or behind, and ends this worker if its server has been killed."""
    while os.getppid() == parent:
        with suppress(Error):
            with site.reading() as (connection, catalogue):
                is_current = site.store_is_current(connection, catalogue)
            if not is_current:
                script = "import sys, lodserver; lodserver.Site(sys.argv[1]).heal()"
                subprocess.run([sys.executable, "-c", script, site.folder], stderr=subprocess.DEVNULL, check=False)
        time.sleep(LOOK_EVERY_SECONDS)
    site.close()
    os._exit(1)
