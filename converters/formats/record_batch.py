"""Let a format say that each of its source records is mapped by itself, so that a reload can skip unchanged ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from converters.problems import Place
from converters.record import Outcome

Item = TypeVar("Item")


class Content(NamedTuple):
    """Hold all that the mapping of one source record depends on, besides the options and the files that they name."""

    # This leaves out where the record is, so that it stays the same when the record moves or its file is renamed.
    data: bytes
    place: Place
    # The files of the record's other rows, in which its mapping may count unread values too.
    other_files: tuple[str, ...] = ()


@dataclass(frozen=True)
class RecordBatch(Generic[Item]):
    """Hold a batch of source records. Two that have the same content must give the same outcomes, but for places."""

    items: list[Item]
    map_item: Callable[[Item], Iterable[Outcome]]
    content_of: Callable[[Item], Content]

    def __call__(self) -> Iterator[Outcome]:
        """Yield the outcomes of every record."""
        for item in self.items:
            yield from self.map_item(item)
