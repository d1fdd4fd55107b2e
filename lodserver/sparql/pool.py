"""Runs queries in worker processes, under the site's limits on time, memory and size."""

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

LONGEST_QUERY = 200_000
_LOOK_EVERY_SECONDS = 0.05


class QueryError(Error):
    """`status` is the HTTP status that fits."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Query(NamedTuple):
    query: str
    # The extension of the format to answer in, for each kind of query. Empty if the client accepts none.
    table_syntax: str = "srj"
    graph_syntax: str = "ttl"
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._idle: deque[_Worker] = deque()
        self._running = threading.BoundedSemaphore(settings.sparql_workers)
        self._admitted = threading.BoundedSemaphore(settings.sparql_workers + settings.sparql_queue)

    def run(self, query: Query, location: list[str], graphs: list[str]) -> tuple[str, bytes]:
        """The syntax of the answer, and the whole of it."""
        settings = self._settings
        if len(query.query) > LONGEST_QUERY:
            raise QueryError(413, f"The query is over {LONGEST_QUERY:,} characters long. Send it in parts.")
        limits = {"seconds": settings.sparql_timeout, "bytes": int(settings.sparql_result_mb * 1e6)}
        request = query._asdict() | limits | {"location": location, "graphs": graphs, "base": settings.base_url}
        if not self._admitted.acquire(blocking=False):
            raise QueryError(503, "Too many queries are waiting. Try again shortly.")
        try:
            with self._running:
                status, syntax, body = self._ask(request)
        finally:
            self._admitted.release()
        if status != 200:
            raise QueryError(status, body.decode())
        return syntax, body

    def close(self) -> None:
        while self._idle:
            self._idle.pop().stop()

    def _ask(self, request: dict[str, Any]) -> tuple[int, str, bytes]:
        worker = None
        with suppress(IndexError):
            while not (worker := self._idle.pop()).is_alive():
                worker.stop()
                worker = None
        worker = worker or _Worker()
        try:
            answer = worker.ask(request, self._settings)
        except BaseException:
            worker.stop()
            raise
        # A process seldom gives memory back, and the next query must have its full share.
        if worker.megabytes() * 2 > self._settings.sparql_memory_mb:
            worker.stop()
        else:
            self._idle.append(worker)
        return answer


class _Worker:
    def __init__(self) -> None:
        command = [sys.executable, "-c", "from lodserver.sparql.worker import main; main()"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._gauge = psutil.Process(self._process.pid)
        self._has_started = False

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def megabytes(self) -> float:
        try:
            return self._gauge.memory_info().rss / 1e6
        except psutil.Error:
            return 0

    def ask(self, request: dict[str, Any], settings: Settings) -> tuple[int, str, bytes]:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin
        assert stdout
        if not self._has_started:
            # Its start is not the query's time.
            self._has_started = bool(stdout.readline())
        deadline = time.monotonic() + settings.sparql_timeout
        with suppress(BrokenPipeError):
            stdin.write(json.dumps(request).encode() + b"\n")
            stdin.flush()
        with selectors.DefaultSelector() as selector:
            selector.register(stdout, selectors.EVENT_READ)
            while not selector.select(_LOOK_EVERY_SECONDS):
                if time.monotonic() > deadline:
                    raise QueryError(
                        504,
                        (
                            f"The query passed the time limit of {settings.sparql_timeout:g} seconds. Narrow it, "
                            "or download a dump."
                        ),
                    )
                if self.megabytes() > settings.sparql_memory_mb:
                    raise QueryError(
                        413,
                        (
                            f"The query passed the memory limit of {settings.sparql_memory_mb} MB. Narrow it, "
                            "or download a dump."
                        ),
                    )
        status, syntax, size = json.loads(stdout.readline() or "[0, 0, 1]")
        if len(body := stdout.read(size)) < size:
            if self._process.wait() == -signal.SIGSEGV:
                raise QueryError(400, "The query is nested too deeply to run. Simplify it.")
            raise QueryError(503, "The process that ran the query was stopped. Try again.")
        return status, syntax, body

    def stop(self) -> None:
        self._process.kill()
        with suppress(BrokenPipeError), self._process:
            pass
