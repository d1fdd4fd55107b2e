"""Who reads what: the access log, and counts of this process's answers."""

import json
import re
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from converters.problems import Error
from lodserver.registry.datasets import RESERVED, stamp

_ROBOT = re.compile(r"(?i)[\w.-]*(bot|crawl|spider|slurp)[\w.-]*")


class Traffic:
    def __init__(self, log: Path | None) -> None:
        self.answers: Counter[int] = Counter()
        self.seconds = 0.0
        self._log = log

    def note(self, environ: dict[str, Any], status: int, media_type: str) -> None:
        took = time.perf_counter() - environ["lodserver.started"]
        self.answers[status] += 1
        self.seconds += took
        if not self._log:
            return
        entry = {
            "time": stamp(time.time()),
            "method": environ["REQUEST_METHOD"],
            "path": environ.get("PATH_INFO", ""),
            "status": status,
            "format": media_type if status in (200, 304, 410) else "",
            "accept": environ.get("HTTP_ACCEPT", "")[:500],
            "user_agent": environ.get("HTTP_USER_AGENT", "")[:500],
            "ms": round(took * 1000, 1),
        }
        # One appended write keeps the lines of several processes whole, and opening each time follows a rotation.
        with suppress(OSError), self._log.open("ab", buffering=0) as file:
            file.write(json.dumps(entry).encode() + b"\n")


def summary(log: Path, most: int = 10) -> dict[str, Any]:
    counts: dict[str, Counter[str]] = {
        name: Counter() for name in ("agents", "formats", "agents_and_formats", "datasets", "paths", "statuses")
    }
    unreadable = 0
    try:
        with log.open("rb") as file:
            for line in file:
                try:
                    _count(json.loads(line), counts)
                except (ValueError, KeyError, TypeError, AttributeError):
                    unreadable += bool(line.strip())
    except OSError as error:
        raise Error(
            f"{log}: the log cannot be read ({error.strerror}). Set access_log in lodserver.toml to make one."
        ) from None
    totals = {"requests": counts["statuses"].total(), "unreadable_lines": unreadable}
    return totals | {name: dict(each.most_common(most)) for name, each in counts.items()}


def _kind_of(user_agent: str) -> str:
    if robot := _ROBOT.search(user_agent):
        return robot[0]
    return "a browser" if user_agent.startswith("Mozilla/") else re.split(r"[/ ]", user_agent)[0] or "unnamed"


def _count(entry: dict[str, Any], counts: dict[str, Counter[str]]) -> None:
    agent = _kind_of(entry["user_agent"])
    path, served, status = entry["path"], entry["format"], str(entry["status"])
    dataset = re.match(r"/([a-z0-9][a-z0-9-]*)(/|$|\.(?!txt|xml))", path)
    found = {
        "agents": agent,
        "statuses": status,
        "datasets": dataset[1] if dataset and dataset[1] not in RESERVED else "",
    }
    for name, key in (
        found | ({"formats": served, "agents_and_formats": f"{agent}: {served}", "paths": path} if served else {})
    ).items():
        if key:
            counts[name][key] += 1
