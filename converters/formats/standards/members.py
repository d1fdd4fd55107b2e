"""Count the members of a JSON source that are not published, by their path in it."""

from collections.abc import Collection
from typing import Any

from converters.job import Job
from converters.problems import Place, Unread

NO_PROPERTY = "lodserver has no property for it"
NOT_UNDERSTOOD = "its value does not have the form that the format gives it"
BOOKKEEPING = "it only ties the parts of the file together, or repeats what is published"


class UnreadMembers:
    """Report the unpublished members of one file. A path is written like `CFItems[].extensions`."""

    def __init__(self, file: str, job: Job) -> None:
        self.file = file
        self._job = job

    def add(self, path: str, value: Any, because: str = NO_PROPERTY, bookkeeping: Collection[str] = ()) -> None:
        """Count the values in a member, at any depth. Those under a key in `bookkeeping` are left out on purpose."""
        total = count_values(value)
        if not total:
            return
        place = Place(self.file, path)
        lost = count_values(value, bookkeeping) if bookkeeping else total
        self._job.report.add(Unread(place, lost, because, on_purpose=because == BOOKKEEPING))
        if lost < total:
            self._job.report.add(Unread(place, total - lost, BOOKKEEPING, on_purpose=True))


def count_values(value: Any, ignored_keys: Collection[str] = ()) -> int:
    """Count the texts, numbers and truth values in parsed JSON that are not empty."""
    count = 0
    pending = [value]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            pending += [member for key, member in value.items() if key not in ignored_keys]
        elif isinstance(value, list):
            pending += value
        elif value is not None and str(value).strip():
            count += 1
    return count


def as_list(value: Any) -> list[Any]:
    """Return a member's values, whether it has none, one or a list of them."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]
