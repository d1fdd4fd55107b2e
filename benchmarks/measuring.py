"""Runs commands and servers, and measures them. Every server listens on 127.0.0.1 alone."""

import http.client
import os
import re
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

LODSERVER = (sys.executable, "-m", "lodserver")
BASE = "http://id.example.org/"
CORES = os.cpu_count() or 1

_LUA = """local paths = {}
init = function(given) for line in io.lines(given[1]) do paths[#paths + 1] = line end math.randomseed(os.time()) end
request = function() return wrk.format("GET", paths[math.random(#paths)]) end"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    # Of all its processes at once, with shared pages counted once.
    megabytes: float


def report(work: str, measured: str, ratio: float | None = None, most: float = 0, least: float = 0) -> None:
    """One row of a Markdown table. `most` or `least` is the ratio's target."""
    target = f"at most {most:g}" if most else f"at least {least:g}" if least else ""
    verdict = "" if ratio is None or not target else "yes" if least <= ratio <= (most or ratio) else "**no**"
    print(f"| {work} | {measured} | {'' if ratio is None else f'{ratio:.3g}'} | {target} | {verdict} |", flush=True)


def megabytes(process: psutil.Process) -> float:
    total = 0
    with suppress(psutil.Error):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                memory = each.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def run(*command: object, stdout: Any = subprocess.DEVNULL) -> Cost:
    started, before, peak = time.monotonic(), sum(os.times()[2:4]), 0.0
    process = psutil.Popen(list(map(str, command)), stdout=stdout, stderr=subprocess.DEVNULL)
    while True:
        try:
            if status := process.wait(0.5):
                raise SystemExit(f"This failed with status {status}: {' '.join(map(str, command))}")
            return Cost(time.monotonic() - started, sum(os.times()[2:4]) - before, peak)
        except psutil.TimeoutExpired:
            peak = max(peak, megabytes(process))


def write(path: Path, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(lines)
    return path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Server:
    def __init__(self, port: int, process: psutil.Popen) -> None:
        self.port, self.process, self.startup = port, process, 0.0

    def get(self, path: str, accept: str = "*/*") -> tuple[int, http.client.HTTPMessage, bytes]:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request("GET", path, headers={"Accept": accept})
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def milliseconds(self, path: str, accept: str = "*/*") -> float:
        started = time.perf_counter()
        if (status := self.get(path, accept)[0]) != 200:
            raise SystemExit(f"{path} answered {status}.")
        return (time.perf_counter() - started) * 1000

    def median(self, paths: Iterable[str], accept: str = "*/*") -> float:
        return statistics.median(self.milliseconds(path, accept) for path in paths)

    def slow_end(self, paths: Iterable[str]) -> float:
        """The 95th percentile."""
        return statistics.quantiles(map(self.milliseconds, paths), n=20)[-1]

    def rate(self, paths: Iterable[str], folder: Path, seconds: int, accept: str = "*/*") -> float:
        """Answers a second, to paths picked at random by wrk over 8 connections. Any failure ends the benchmark."""
        script, listed = write(folder / "random.lua", [_LUA]), write(folder / "paths", (each + "\n" for each in paths))
        options = ["-t1", "-c8", f"-d{seconds}s", "--timeout", "30s", "-H", f"Accept: {accept}", "-s", str(script)]
        said = subprocess.check_output(["wrk", *options, f"http://127.0.0.1:{self.port}/", "--", listed], text=True)
        if "Non-2xx" in said or "Socket errors" in said:
            raise SystemExit(f"Some requests failed:\n{said}")
        return float(re.findall(r"Requests/sec:\s*([\d.]+)", said)[0])


@contextmanager
def serving(port: int, *command: object, ready: str = "/", **options: Any) -> Iterator[Server]:
    started = time.monotonic()
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    server = Server(port, process)
    try:
        while not server.startup:
            if process.poll() is not None or time.monotonic() > started + 300:
                raise SystemExit(f"This did not start: {' '.join(map(str, command))}")
            with suppress(OSError):
                server.get(ready)
                server.startup = time.monotonic() - started
            time.sleep(0.02)
        yield server
    finally:
        process.terminate()
        process.wait(120)


def lodserver(site: Path) -> Any:
    port = free_port()
    return serving(port, *LODSERVER, "serve", "--site", site, "--port", port, ready="/-/health")
