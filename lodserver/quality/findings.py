"""Define a check, what it finds, and the interface of the classes that run checks."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, Protocol

from converters.rdf.terms import Triple
from lodserver.registry.records import RecordSummary

# The values that a record states about its own URI, by property.
Values = dict[str, list[str]]


class Check(NamedTuple):
    """Describe one kind of fault. An error breaks a standard or cannot be true. A warning is usually a mistake."""

    code: str
    severity: Literal["error", "warning"]
    title: str
    advice: str


class Finding(NamedTuple):
    """Name the records in which a check found its fault."""

    check: Check
    record_ids: tuple[int, ...]
    detail: str = ""


class Checker(Protocol):
    """Run a group of checks in one pass over a dataset."""

    def check_record(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        """Yield the faults that one record shows by itself, and remember what `check_dataset` will need."""

    def check_dataset(self) -> Iterator[Finding]:
        """Yield the faults that show only after every record has been checked."""
