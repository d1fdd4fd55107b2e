"""Run the built-in server of `lodserver serve`, which is granian with a process on each core."""

import logging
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

from converters.problems import Error
from lodserver.site import Site
from lodserver.web.app import application
from lodserver.web.gate import Gate
from lodserver.web.stalled_clients import CAN_WATCH_SOCKETS, watch_clients
from lodserver.web.state import AppState

_LOG = logging.getLogger("lodserver")

# Each worker works on this many requests at once, beyond those that may be waiting on SPARQL.
SPARE_THREADS = 4
# Each worker takes this many connections at once. Any more wait in the system's queue.
MAX_CONNECTIONS = 2048
# This is the most that is buffered for a connection, and so the limit on a request's headers. A URL may take half.
_BUFFER_BYTES = 128 * 1024
# A connection may need its socket and two temporary files, and some files must be left for the databases.
_FILES_PER_CONNECTION = 4
WATCH_INTERVAL_SECONDS = 2
# The triple store is compacted once it has had no change for this long.
IDLE_SECONDS = 10
_CONNECT_INTERVAL_SECONDS = 0.05
_LOOPBACK_FOR_WILDCARD = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_UPDATE_STORE_SCRIPT = "import sys, lodserver; lodserver.Site(sys.argv[1]).update_triple_store()"


def claim_port(host: str, port: int) -> int:
    """Check that a port is free, and return its number. Port 0 asks for any free port.

    Without this check, granian would silently share a port with another server.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        # The probe does not listen, or a client that is waiting for the server could connect to it.
        with socket.socket(family) as probe:
            if os.name == "posix":
                # This passes over the closed connections of an earlier server. Windows would pass over a live server.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                probe.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            probe.bind((host, port))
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
    from granian.http import HTTP1Settings
    from granian.log import LogLevels

    settings = site.settings
    address = host if ":" in host else socket.gethostbyname(host)
    site.close()
    connections = _make_room_for_connections()
    server = Granian(
        "lodserver",
        address=address,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        workers=workers,
        # granian starts a thread only when all the others are busy. The `Gate` limits how many of them work.
        blocking_threads=connections,
        backpressure=connections,
        http1_settings=HTTP1Settings(
            header_read_timeout=round(settings.client_timeout / 2 * 1000), max_buffer_size=_BUFFER_BYTES
        ),
        respawn_failed_workers=True,
        respawn_interval=0.1,
        workers_kill_timeout=5,
        log_level=LogLevels.error,
    )
    threading.Thread(target=_call_when_listening, args=[address, port, when_ready], daemon=True).start()
    server.serve(target_loader=partial(_start_worker, site.folder, port, os.getpid()), wrap_loader=False)


def _make_room_for_connections() -> int:
    """Raise the limit on open files as far as is needed and allowed, and return how many connections then fit."""
    if sys.platform == "win32":
        return MAX_CONNECTIONS
    import resource

    wanted = MAX_CONNECTIONS * _FILES_PER_CONNECTION
    limit, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit == resource.RLIM_INFINITY or limit >= wanted:
        return MAX_CONNECTIONS
    with suppress(OSError, ValueError):
        raised = wanted if ceiling == resource.RLIM_INFINITY else min(wanted, ceiling)
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, ceiling))
        limit = raised
    return limit // _FILES_PER_CONNECTION


def _call_when_listening(address: str, port: int, when_ready: Callable[[], None]) -> None:
    """Wait until the server takes a connection, and then call `when_ready`."""
    address = _LOOPBACK_FOR_WILDCARD.get(address, address)
    while True:
        with suppress(OSError), socket.create_connection((address, port), timeout=1):
            break
        time.sleep(_CONNECT_INTERVAL_SECONDS)
    when_ready()


def _start_worker(folder: Path, port: int, server_pid: int) -> Gate:
    """Open the site in a worker process, start watching it, and return its application."""
    site = Site(folder)
    settings, app_state = site.settings, AppState(site)
    gate = Gate(application(app_state), app_state, settings.sparql_workers + settings.sparql_queue + SPARE_THREADS)
    threading.Thread(target=_watch_store_and_server, args=[app_state, server_pid], daemon=True).start()
    threading.Thread(target=_compact_store_when_idle, args=[site], daemon=True).start()
    if CAN_WATCH_SOCKETS:
        watch = partial(watch_clients, port, settings.client_timeout, gate.addresses_waiting)
        threading.Thread(target=watch, daemon=True).start()
    return gate


def _watch_store_and_server(app_state: AppState, server_pid: int) -> None:
    """Repair the triple store whenever it is missing or behind, and end this worker if its server has been killed."""
    site = app_state.site
    while os.getppid() == server_pid:
        with suppress(Error):
            with site.reading() as (connection, state):
                is_current = site.store_is_current(connection, state)
            # A change that was made on another node has not cleared this node's folder.
            app_state.dump_files.tidy(state)
            if not is_current:
                command = [sys.executable, "-P", "-c", _UPDATE_STORE_SCRIPT, str(site.folder)]
                subprocess.run(command, stderr=subprocess.DEVNULL, check=False)
        time.sleep(WATCH_INTERVAL_SECONDS)
    site.close()
    os._exit(1)


def _compact_store_when_idle(site: Site) -> None:
    """Compact each state of the triple store that lasts a while. One that fails is not tried again."""
    previous_state = tried_state = ""
    while True:
        try:
            with site.reading() as (_, state):
                store_state = state.triple_store
            if store_state == previous_state != tried_state and site.store.needs_compaction(store_state):
                tried_state = store_state
                site.compact_triple_store()
            previous_state = store_state
        except Error as error:
            _LOG.warning("%s", error)
        time.sleep(IDLE_SECONDS)
