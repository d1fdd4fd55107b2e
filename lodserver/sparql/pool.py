"""Run queries in worker processes, under the site's limits on time, memory and size."""

import json
import selectors
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from converters.problems import Error
from lodserver.settings import Settings

MAX_QUERY_LENGTH = 200_000
_POLL_SECONDS = 0.05


class QueryError(Error):
    """Report a query that failed or was refused, with the HTTP status that fits."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Query(NamedTuple):
    """Hold a query's text, the formats that the client accepts, and any graphs that the client names."""

    query: str
    # Each syntax is the extension of the format to answer in. It is empty if the client accepts no such format.
    table_syntax: str = "srj"
    graph_syntax: str = "ttl"
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()
    # Relative URIs in the query follow this URL. The default is the one in the settings, which a rebase may outdate.
    base_url: str = ""


class _WorkerResponse(NamedTuple):
    """Hold a worker's response. Unless the status is 200, the body is an error message."""

    status: int
    syntax: str
    body: bytes


class Pool:
    """Start workers as they are needed, reuse them, and limit how many queries may run and wait."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._idle_workers: deque[_Worker] = deque()
        self._running = threading.BoundedSemaphore(settings.sparql_workers)
        self._running_or_waiting = threading.BoundedSemaphore(settings.sparql_workers + settings.sparql_queue)

    def run(self, query: Query, location: list[str], graphs: list[str]) -> tuple[str, bytes]:
        """Run a query in a worker. Return its result's syntax and whole body, or raise QueryError.

        `location` comes from `Store.location`, and `graphs` are the URIs of all the site's graphs.
        """
        if len(query.query) > MAX_QUERY_LENGTH:
            raise QueryError(413, f"The query is over {MAX_QUERY_LENGTH:,} characters long. Send it in parts.")
        # The keys are the fields of `query.Request`.
        request = {
            **query._asdict(),
            "timeout_seconds": self._settings.sparql_timeout,
            "max_bytes": int(self._settings.sparql_result_mb * 1e6),
            "location": location,
            "site_graphs": graphs,
            "base_url": query.base_url or self._settings.base_url,
        }
        if not self._running_or_waiting.acquire(blocking=False):
            raise QueryError(503, "Too many queries are waiting. Try again shortly.")
        try:
            with self._running:
                response = self._run_in_worker(request)
        finally:
            self._running_or_waiting.release()
        if response.status != 200:
            raise QueryError(response.status, response.body.decode())
        return response.syntax, response.body

    def close(self) -> None:
        """Stop the idle workers."""
        while self._idle_workers:
            self._idle_workers.pop().stop()

    def _run_in_worker(self, request: dict[str, Any]) -> _WorkerResponse:
        worker = self._take_worker()
        try:
            response = worker.run(request, self._settings)
        except BaseException:
            worker.stop()
            raise
        # A process seldom gives memory back, and the next query must have its full share.
        if worker.memory_mb() > self._settings.sparql_memory_mb / 2:
            worker.stop()
        else:
            self._idle_workers.append(worker)
        return response

    def _take_worker(self) -> "_Worker":
        """Return an idle worker that is still alive, or else a new one."""
        while True:
            # Another thread may take the last worker, so a test for emptiness before the pop would not be safe.
            try:
                worker = self._idle_workers.pop()
            except IndexError:
                break
            if worker.is_alive():
                return worker
            worker.stop()
        return _Worker()


class _Worker:
    """Control one process that runs `lodserver.sparql.worker`."""

    def __init__(self) -> None:
        # Without -P, a folder named lodserver in the working directory would be imported in place of the package.
        command = [sys.executable, "-P", "-c", "from lodserver.sparql.worker import main; main()"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._process_info = psutil.Process(self._process.pid)
        self._is_ready = False

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def memory_mb(self) -> float:
        """Return the process's resident memory in megabytes, or 0 if it has ended."""
        try:
            return self._process_info.memory_info().rss / 1e6
        except psutil.Error:
            return 0

    def run(self, request: dict[str, Any], settings: Settings) -> _WorkerResponse:
        """Send a request and return the response. Raise QueryError if the process passes a limit or dies."""
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin
        assert stdout
        if not self._is_ready:
            # The time that the process takes to start does not count towards the query's limit.
            self._is_ready = bool(stdout.readline())
        deadline = time.monotonic() + settings.sparql_timeout
        with suppress(BrokenPipeError):
            stdin.write(json.dumps(request).encode() + b"\n")
            stdin.flush()
        with selectors.DefaultSelector() as selector:
            selector.register(stdout, selectors.EVENT_READ)
            while not selector.select(_POLL_SECONDS):
                self._check_limits(deadline, settings)
        header = stdout.readline()
        if not header:
            raise self._error_for_exit()
        status, syntax, size = json.loads(header)
        body = stdout.read(size)
        if len(body) < size:
            raise self._error_for_exit()
        return _WorkerResponse(status, syntax, body)

    def stop(self) -> None:
        self._process.kill()
        # Leaving the process's context closes its pipes and waits for it.
        with suppress(BrokenPipeError), self._process:
            pass

    def _check_limits(self, deadline: float, settings: Settings) -> None:
        advice = "Narrow it, or download a dump."
        if time.monotonic() > deadline:
            raise QueryError(504, f"The query passed the time limit of {settings.sparql_timeout:g} seconds. {advice}")
        if self.memory_mb() > settings.sparql_memory_mb:
            raise QueryError(413, f"The query passed the memory limit of {settings.sparql_memory_mb} MB. {advice}")

    def _error_for_exit(self) -> QueryError:
        """Return the error for a process that ended before it had answered."""
        # A deeply nested query overflows the engine's stack.
        if self._process.wait() == -signal.SIGSEGV:
            return QueryError(400, "The query is nested too deeply to run. Simplify it.")
        return QueryError(503, "The process that ran the query was stopped. Try again.")
