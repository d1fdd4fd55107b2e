"""Describe the errors and warnings of a conversion, and collect them in a report."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from typing import Any, Literal, NamedTuple

EXAMPLES_PER_TOPIC = 5


class Error(Exception):
    """Signal a failure that changed nothing, with a message that is written for the user."""


class Place(NamedTuple):
    """Say where something is in the sources: a file, and a position in it such as "line 12"."""

    file: str = ""
    position: str = ""

    def __str__(self) -> str:
        return ", ".join(part for part in self if part)

    @property
    def number(self) -> int | None:
        """Return the number of the line, row or record that the position ends with, if it ends with one."""
        digits = self.position.rpartition(" ")[2]
        return int(digits) if digits.isdecimal() else None


class SourceError(Error):
    """Signal that a source cannot be read to its end."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(place, message)
        self.place = place
        self.message = message

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place.file else self.message


@dataclass(frozen=True, slots=True)
class Problem:
    """Describe one problem in the sources.

    An `error` means that a record was rejected. A `warning` loses nothing but deserves a look.
    """

    severity: Literal["error", "warning"]
    message: str
    place: Place = field(default_factory=Place)
    # The identifier or label by which the user knows the record.
    record: str = ""
    # Warnings on one topic are shown a few times and then counted.
    topic: str = ""
    # The source keys that a rejected record may have had.
    keys: tuple[str, ...] = ()
    # Whether those keys are missing or cannot be trusted.
    damaged: bool = False

    def __str__(self) -> str:
        where = f"{self.place} ({self.record})" if self.record else str(self.place)
        return f"{where.strip()}: {self.message}" if where else self.message

    def as_json(self) -> dict[str, str | None]:
        """Return the problem as it appears in the output of --json."""
        return {
            "severity": self.severity,
            "file": self.place.file or None,
            "position": self.place.position or None,
            "record": self.record or None,
            "message": self.message,
        }


def count_with_noun(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 record" or "1,200 records"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def warning(place: Place, message: str, topic: str = "", record: str = "") -> Problem:
    """Return a problem that loses nothing. Give a `topic` to a warning that may occur for many records."""
    return Problem("warning", message, place, record, topic)


def rejection(place: Place, message: str, record: str = "", keys: Iterable[str] = (), damaged: bool = False) -> Problem:
    """Return the problem of a rejected record. With its `keys`, a load can keep the record's last good version."""
    keys = tuple(keys)
    return Problem("error", message, place, record, keys=keys, damaged=damaged or not keys)


class Skip(NamedTuple):
    """Stand for a record that is left out on purpose, such as a holdings record."""

    reason: str


class Guess(NamedTuple):
    """Say what was inferred because the sources do not state it."""

    # What had to be decided, such as "the order of day and month in eventDate".
    about: str
    chosen: str
    # The evidence, as a clause that can follow "because".
    because: str
    # A whole sentence that says how to choose otherwise.
    override: str

    def __str__(self) -> str:
        return f"{self.about}: {self.chosen}, because {self.because}. {self.override}"


class Unread(NamedTuple):
    """Count values in the sources that are not published. Those with the same place and cause are added up."""

    # The position names a kind of value, such as a column, a MARC field or a JSON member, and not one record.
    place: Place
    values: int
    # The cause, as a clause that can follow "because".
    because: str
    # Whether the format, an option or a mapping file asked for this, as it does for a private note.
    on_purpose: bool = False

    def as_json(self) -> dict[str, object]:
        """Return the count as it appears in the output of --json."""
        return {
            "file": self.place.file or None,
            "place": self.place.position or None,
            "values": self.values,
            "because": self.because,
            "on_purpose": self.on_purpose,
        }


# Anything that a converter reports besides its records.
Notice = Problem | Skip | Guess | Unread


class Column(NamedTuple):
    """Say how one column of a table was read. `term` is empty if it was not published."""

    table: str
    heading: str
    term: str


@dataclass
class Report:
    """Collect a conversion's problems, its guesses, what it skipped or did not read, and how it read each column."""

    rejections: list[Problem] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    columns: list[Column] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    _unread: Counter[tuple[Place, str, bool]] = field(default_factory=Counter)
    _warnings: list[Problem] = field(default_factory=list)
    _topics: Counter[str] = field(default_factory=Counter)

    def add(self, outcome: Notice) -> None:
        """Record a problem, a skipped record, a guess, or values that were not read."""
        if isinstance(outcome, Skip):
            self.skipped[outcome.reason] += 1
        elif isinstance(outcome, Unread):
            self._unread[outcome.place, outcome.because, outcome.on_purpose] += outcome.values
        elif isinstance(outcome, Guess):
            if outcome not in self.guesses:
                self.guesses.append(outcome)
        elif outcome.severity == "error":
            self.rejections.append(outcome)
        elif outcome.topic:
            self._topics[outcome.topic] += 1
            if self._topics[outcome.topic] <= EXAMPLES_PER_TOPIC:
                self._warnings.append(outcome)
        elif outcome not in self._warnings:
            self._warnings.append(outcome)

    def count_unlisted(self, topic: str, count: int) -> None:
        """Count further warnings on a topic whose first few have been added."""
        self._topics[topic] += count

    def extend(self, other: "Report") -> None:
        """Add all that another report holds."""
        self.rejections += other.rejections
        self.skipped.update(other.skipped)
        self.columns += other.columns
        self._unread.update(other._unread)
        for guess in other.guesses:
            self.add(guess)
        for problem in other._warnings:
            self.add(problem)
        for topic, count in other._topics.items():
            self.count_unlisted(topic, max(count - EXAMPLES_PER_TOPIC, 0))

    def as_plain(self) -> dict[str, Any]:
        """Return the whole report in a form that JSON can hold, and that `from_plain` reads."""
        return {
            "rejections": [astuple(problem) for problem in self.rejections],
            "warnings": [astuple(problem) for problem in self._warnings],
            "topics": dict(self._topics),
            "skipped": dict(self.skipped),
            "columns": list(self.columns),
            "guesses": list(self.guesses),
            "unread": self.unread,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Report":
        """Return the report that `as_plain` was called on."""
        report = cls(
            rejections=[_problem_from_plain(*values) for values in plain["rejections"]],
            skipped=Counter(plain["skipped"]),
            columns=[Column(*values) for values in plain["columns"]],
            guesses=[Guess(*values) for values in plain["guesses"]],
            _warnings=[_problem_from_plain(*values) for values in plain["warnings"]],
            _topics=Counter(plain["topics"]),
        )
        for place, *values in plain["unread"]:
            report.add(Unread(Place(*place), *values))
        return report

    @property
    def unread(self) -> list[Unread]:
        """Return the total of unpublished values for each place and cause."""
        totals = self._unread.items()
        return [Unread(place, values, because, on_purpose) for (place, because, on_purpose), values in totals if values]

    def count_of(self, topic: str) -> int:
        """Return how many warnings there were on a topic, of which only the first few are listed."""
        return self._topics[topic]

    @property
    def listed_warnings(self) -> list[Problem]:
        """Return the warnings and the totals of skipped records, without the totals of shortened topics."""
        return self._warnings + self._skip_totals()

    @property
    def problems(self) -> list[Problem]:
        """Return the warnings, then the totals of shortened topics and of skipped records, then the rejections."""
        totals = [
            warning(Place(), f"{topic}: {count:,} in all; the first {EXAMPLES_PER_TOPIC} are listed.")
            for topic, count in self._topics.items()
            if count > EXAMPLES_PER_TOPIC
        ]
        return self._warnings + totals + self._skip_totals() + self.rejections

    def _skip_totals(self) -> list[Problem]:
        return [warning(Place(), f"Skipped {count:,}: {reason}.") for reason, count in self.skipped.items()]


def _problem_from_plain(*values: Any) -> Problem:
    severity, message, place, record, topic, keys, damaged = values
    return Problem(severity, message, Place(*place), record, topic, tuple(keys), damaged)
