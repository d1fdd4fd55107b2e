"""Run commands and servers, and measure them. Every server listens only on 127.0.0.1."""

import http.client
import os
import re
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

LODSERVER = (sys.executable, "-m", "lodserver")
BASE_URL = "http://id.example.org/"
CORES = os.cpu_count() or 1

STARTUP_TIMEOUT_SECONDS = 300

# wrk adds a new number to a path that ends with this. The server ignores it, but cannot answer from its cache.
UNCACHED = "?"
# This Lua script makes wrk request paths at random from the file that its first argument names.
_WRK_SCRIPT = """local paths = {}
init = function(given) for line in io.lines(given[1]) do paths[#paths + 1] = line end math.randomseed(os.time()) end
request = function()
  local path = paths[math.random(#paths)]
  return wrk.format("GET", path:sub(-1) == "?" and path .. math.random(1e9) or path)
end"""


class Cost(NamedTuple):
    """Hold the time and memory that a command took."""

    seconds: float
    cpu_seconds: float
    # This is the peak memory of all the command's processes together, with shared pages counted once.
    megabytes: float


def report(work: str, measured: str, ratio: float | None = None, at_most: float = 0, at_least: float = 0) -> None:
    """Print one row of the Markdown table. `at_most` or `at_least` is the target for the ratio."""
    target = ratio_text = verdict = ""
    if at_most:
        target = f"at most {at_most:g}"
    elif at_least:
        target = f"at least {at_least:g}"
    if ratio is not None:
        ratio_text = f"{ratio:.3g}"
        if target:
            is_met = ratio >= at_least and (not at_most or ratio <= at_most)
            verdict = "yes" if is_met else "**no**"
    print(f"| {work} | {measured} | {ratio_text} | {target} | {verdict} |", flush=True)


def memory_megabytes(process: psutil.Process) -> float:
    """Return the memory of a process and its descendants, counting shared pages once where the system can."""
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                memory = member.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def _children_cpu_seconds() -> float:
    """Return the CPU time used so far by the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def run(*command: object, stdout: Any = subprocess.DEVNULL) -> Cost:
    """Run a command and return its cost. A failure ends the benchmark."""
    started = time.monotonic()
    cpu_before = _children_cpu_seconds()
    peak_megabytes = 0.0
    process = psutil.Popen(list(map(str, command)), stdout=stdout, stderr=subprocess.DEVNULL)
    while True:
        try:
            status = process.wait(0.5)
            if status:
                raise SystemExit(f"This failed with status {status}: {' '.join(map(str, command))}")
            return Cost(time.monotonic() - started, _children_cpu_seconds() - cpu_before, peak_megabytes)
        except psutil.TimeoutExpired:
            peak_megabytes = max(peak_megabytes, memory_megabytes(process))


def write_lines(path: Path, lines: Iterable[str]) -> Path:
    """Write the lines to a file and return its path."""
    with path.open("w", encoding="utf-8") as file:
        file.writelines(lines)
    return path


def free_port() -> int:
    """Return a port of 127.0.0.1 that nothing is listening on."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Response(NamedTuple):
    """Hold a server's response to one request."""

    status: int
    headers: http.client.HTTPMessage
    body: bytes


class Server:
    """Send requests to a running server, and time them."""

    def __init__(self, port: int, process: psutil.Popen) -> None:
        self.port = port
        self.process = process
        self.startup_seconds = 0.0

    def get(self, path: str, accept: str = "*/*") -> Response:
        """Request a path over a new connection."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request("GET", path, headers={"Accept": accept})
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read())

    def milliseconds(self, path: str, accept: str = "*/*") -> float:
        """Return how long one request takes. Any status but 200 ends the benchmark."""
        started = time.perf_counter()
        status = self.get(path, accept).status
        if status != 200:
            raise SystemExit(f"{path} answered {status}.")
        return (time.perf_counter() - started) * 1000

    def median_ms(self, paths: Iterable[str], accept: str = "*/*") -> float:
        """Request the paths in turn, and return the median time in milliseconds."""
        return statistics.median(self.milliseconds(path, accept) for path in paths)

    def percentile_95_ms(self, paths: Iterable[str]) -> float:
        """Request the paths in turn, and return the 95th percentile of the times in milliseconds."""
        return statistics.quantiles(map(self.milliseconds, paths), n=20)[-1]

    def rate(self, paths: Iterable[str], folder: Path, seconds: int, accept: str = "*/*") -> float:
        """Return the responses a second to paths that wrk picks at random over 8 connections.

        Any failed request ends the benchmark.
        """
        script = write_lines(folder / "random.lua", [_WRK_SCRIPT])
        paths_file = write_lines(folder / "paths", (path + "\n" for path in paths))
        options = ["-t1", "-c8", f"-d{seconds}s", "--timeout", "30s", "-H", f"Accept: {accept}", "-s", str(script)]
        output = subprocess.check_output(
            ["wrk", *options, f"http://127.0.0.1:{self.port}/", "--", paths_file], text=True
        )
        if "Non-2xx" in output or "Socket errors" in output:
            raise SystemExit(f"Some requests failed:\n{output}")
        return float(re.findall(r"Requests/sec:\s*([\d.]+)", output)[0])


@contextmanager
def serving(port: int, *command: object, ready_path: str = "/", **options: Any) -> Iterator[Server]:
    """Start a server, yield it once it responds at `ready_path`, and stop it afterwards."""
    started = time.monotonic()
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    server = Server(port, process)
    try:
        while not server.startup_seconds:
            if process.poll() is not None or time.monotonic() > started + STARTUP_TIMEOUT_SECONDS:
                raise SystemExit(f"This did not start: {' '.join(map(str, command))}")
            with suppress(OSError):
                server.get(ready_path)
                server.startup_seconds = time.monotonic() - started
            time.sleep(0.02)
        yield server
    finally:
        process.terminate()
        process.wait(120)


def serve_site(site: Path) -> AbstractContextManager[Server]:
    """Return a context manager that runs `lodserver serve` for the site on a free port."""
    port = free_port()
    return serving(port, *LODSERVER, "serve", "--site", site, "--port", port, ready_path="/-/health")
