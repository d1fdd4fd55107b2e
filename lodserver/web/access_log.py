"""Count and log the requests that a process answers, and summarise the log."""

import json
import re
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from converters.problems import Error
from lodserver.registry.datasets import RESERVED_NAMES, iso_timestamp

# The router stores the time at which a request arrived under this key of the WSGI environment.
START_TIME_KEY = "lodserver.started"

_MAX_HEADER_LENGTH = 500
_STATUSES_WITH_A_DOCUMENT = (200, 304, 410)
_RANKINGS = ("agents", "formats", "agents_and_formats", "datasets", "paths", "statuses")
_ROBOT_NAME = re.compile(r"(?i)[\w.-]*(bot|crawl|spider|slurp)[\w.-]*")
# A dataset's name ends at a slash or an extension. robots.txt and the sitemaps are not datasets.
_DATASET_IN_PATH = re.compile(r"/([a-z0-9][a-z0-9-]*)(/|$|\.(?!txt|xml))")


class Traffic:
    """Count this process's answers by status, add up the time that they took, and write the access log if it is on."""

    def __init__(self, log: Path | None) -> None:
        self.answers: Counter[int] = Counter()
        self.seconds = 0.0
        self._log = log

    def count_request(self, environ: dict[str, Any], status: int, content_type: str) -> None:
        """Count one answered request, and append it to the log as a line of JSON."""
        elapsed = time.perf_counter() - environ[START_TIME_KEY]
        self.answers[status] += 1
        self.seconds += elapsed
        if not self._log:
            return
        entry = {
            "time": iso_timestamp(time.time()),
            "method": environ["REQUEST_METHOD"],
            "path": environ.get("PATH_INFO", ""),
            "status": status,
            "format": content_type.partition(";")[0] if status in _STATUSES_WITH_A_DOCUMENT else "",
            "accept": environ.get("HTTP_ACCEPT", "")[:_MAX_HEADER_LENGTH],
            "user_agent": environ.get("HTTP_USER_AGENT", "")[:_MAX_HEADER_LENGTH],
            "ms": round(elapsed * 1000, 1),
        }
        # One appended write keeps the lines of several processes whole, and opening each time follows a rotation.
        with suppress(OSError), self._log.open("ab", buffering=0) as file:
            file.write(json.dumps(entry).encode() + b"\n")


def summarise(log: Path, limit: int = 10) -> dict[str, Any]:
    """Return a log's totals, and its `limit` commonest agents, formats, datasets, paths and statuses."""
    counts: dict[str, Counter[str]] = {ranking: Counter() for ranking in _RANKINGS}
    unreadable_lines = 0
    try:
        with log.open("rb") as file:
            for line in file:
                try:
                    _count_entry(json.loads(line), counts)
                except (ValueError, KeyError, TypeError, AttributeError):
                    if line.strip():
                        unreadable_lines += 1
    except OSError as error:
        raise Error(
            f"{log}: the log cannot be read ({error.strerror}). Set access_log in lodserver.toml to make one."
        ) from None
    totals = {"requests": counts["statuses"].total(), "unreadable_lines": unreadable_lines}
    return totals | {ranking: dict(counter.most_common(limit)) for ranking, counter in counts.items()}


def _agent_name(user_agent: str) -> str:
    """Shorten a User-Agent header to a robot's name, "a browser", or a program's name."""
    if robot := _ROBOT_NAME.search(user_agent):
        return robot[0]
    if user_agent.startswith("Mozilla/"):
        return "a browser"
    return re.split(r"[/ ]", user_agent)[0] or "unnamed"


def _count_entry(entry: dict[str, Any], counts: dict[str, Counter[str]]) -> None:
    """Add one line of the log to the counts. Formats and paths count only where a document was served."""
    agent = _agent_name(entry["user_agent"])
    path, media_type, status = entry["path"], entry["format"], str(entry["status"])
    dataset = _DATASET_IN_PATH.match(path)
    counts["agents"][agent] += 1
    counts["statuses"][status] += 1
    if dataset and dataset[1] not in RESERVED_NAMES:
        counts["datasets"][dataset[1]] += 1
    if media_type:
        counts["formats"][media_type] += 1
        counts["agents_and_formats"][f"{agent}: {media_type}"] += 1
        if path:
            counts["paths"][path] += 1
