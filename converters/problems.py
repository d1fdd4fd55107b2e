"""What goes wrong in a conversion, and the report that collects it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

EXAMPLES_PER_TOPIC = 5


class Error(Exception):
    """A failure whose message is written for the user. Nothing has changed."""


class Place(NamedTuple):
    file: str = ""
    position: str = ""

    def __str__(self) -> str:
        return ", ".join(part for part in self if part)


class SourceError(Error):
    """A source cannot be read to its end."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(place, message)
        self.place, self.message = place, message

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place.file else self.message


@dataclass(frozen=True, slots=True)
class Problem:
    """An `error` means that a record was rejected. A `warning` loses nothing but deserves a look."""

    severity: Literal["error", "warning"]
    message: str
    place: Place = field(default_factory=Place)
    record: str = ""
    # Warnings on one topic are shown a few times and then counted.
    topic: str = ""
    # The source keys that a rejected record may have had, and whether they can be trusted.
    keys: tuple[str, ...] = ()
    damaged: bool = False

    def __str__(self) -> str:
        where = f"{self.place} ({self.record})" if self.record else str(self.place)
        return f"{where.strip()}: {self.message}" if where else self.message

    def as_json(self) -> dict[str, str | None]:
        file, position = self.place
        details = {"file": file or None, "position": position or None, "record": self.record or None}
        return {"severity": self.severity, **details, "message": self.message}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def warning(place: Place, message: str, topic: str = "", record: str = "") -> Problem:
    return Problem("warning", message, place, record, topic)


def rejection(place: Place, message: str, record: str = "", keys: Iterable[str] = (), damaged: bool = False) -> Problem:
    keys = tuple(keys)
    return Problem("error", message, place, record, keys=keys, damaged=damaged or not keys)


class Skip(NamedTuple):
    """A record that is left out on purpose, such as a holdings record."""

    reason: str


class Column(NamedTuple):
    """How one column of a table was read. `term` is empty if it was not published."""

    table: str
    heading: str
    term: str


@dataclass
class Report:
    """Everything that a conversion has to say besides its records."""

    rejections: list[Problem] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    columns: list[Column] = field(default_factory=list)
    _warnings: list[Problem] = field(default_factory=list)
    _topics: Counter[str] = field(default_factory=Counter)

    def add(self, finding: Problem | Skip) -> None:
        if isinstance(finding, Skip):
            self.skipped[finding.reason] += 1
        elif finding.severity == "error":
            self.rejections.append(finding)
        elif finding.topic or finding not in self._warnings:
            self._topics[finding.topic] += 1
            if not finding.topic or self._topics[finding.topic] <= EXAMPLES_PER_TOPIC:
                self._warnings.append(finding)

    @property
    def problems(self) -> list[Problem]:
        totals = [
            warning(Place(), f"{topic}: {count:,} in all; the first {EXAMPLES_PER_TOPIC} are listed.")
            for topic, count in self._topics.items()
            if topic and count > EXAMPLES_PER_TOPIC
        ]
        skips = [warning(Place(), f"Skipped {count:,}: {reason}.") for reason, count in self.skipped.items()]
        return self._warnings + totals + skips + self.rejections
