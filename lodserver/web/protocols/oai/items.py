"""List the repository's items.

An item's identifier holds the site's host and the record's path. So a rename or a rebase deletes one item and adds
another, and a harvester that asks only for changes is told of both.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import urlsplit

from lodserver.registry import records, release_history
from lodserver.registry.datasets import Release
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

_RECORDS_PER_QUERY = 250


class Item(NamedTuple):
    """Describe a record under one OAI identifier."""

    identifier: str
    record: RecordSummary
    # This release last changed the item, and gives its datestamp.
    release: Release
    is_deleted: bool


def host_name(base_url: str) -> str:
    """Return the host of a base URL."""
    return urlsplit(base_url).hostname or ""


def find_item(snapshot: Snapshot, identifier: str) -> Item | None:
    """Return the item that has this identifier, even if it is deleted."""
    moves = snapshot.state.moves
    for base_url in (snapshot.base_url, *moves.former_base_urls):
        prefix = _identifier(base_url, "")
        name, slash, local_id = identifier.removeprefix(prefix).partition("/")
        record = snapshot.record_at(moves.current_names.get(name, name) + slash + local_id)
        if not identifier.startswith(prefix) or not record or record.derived:
            continue
        items = {item.identifier: item for item in _items_of(snapshot, record, snapshot.release_of(record))}
        if identifier in items:
            return items[identifier]
        if not record.is_live:
            return Item(identifier, record, snapshot.release_of(record), is_deleted=True)
    return None


def items_after(snapshot: Snapshot, releases: Iterable[Release], position: tuple[int, int]) -> Iterator[list[Item]]:
    """Yield the items that these releases last changed, in one list for each release and record.

    The lists are in order of (release id, record id), and start after that position.
    """
    # An identifier that a record has left stays deleted, whatever later becomes of the record.
    read_records = records.last_changed_or_vacated_in if snapshot.state.moves else records.last_changed_in
    for release in releases:
        last_id = position[1] if release.id == position[0] else 0
        while batch := read_records(snapshot.connection, release.id, last_id, _RECORDS_PER_QUERY):
            for record in batch:
                last_release = release if record.release_id == release.id else snapshot.release_of(record)
                if items := [
                    item for item in _items_of(snapshot, record, last_release) if item.release.id == release.id
                ]:
                    yield items
            last_id = batch[-1].id


def _items_of(snapshot: Snapshot, record: RecordSummary, last_release: Release) -> list[Item]:
    """Return an item for each identifier that a record has been published under. Only the last can be live."""
    state = snapshot.state
    identifier = _identifier(snapshot.base_url, record.path)
    history = state.moves.history_of(snapshot.base_url + record.path, record.id)
    if not history:
        return [Item(identifier, record, last_release, not record.is_live)]
    items: dict[str, Item] = {}
    identifier_before = ""
    for version, release in release_history.of_record(snapshot.connection, record.id):
        identifier_then = identifier
        for move, former_address in history:
            if release.id < move.next_release_id:
                identifier_then = _identifier(move.old_base_url, former_address.removeprefix(move.old_base_url))
        if identifier_before not in ("", identifier_then) and not items[identifier_before].is_deleted:
            items[identifier_before] = Item(identifier_before, record, release, is_deleted=True)
        items[identifier_then] = Item(identifier_then, record, release, version.changes == records.Change.WITHDRAWN)
        identifier_before = identifier_then
    return list(items.values())


def _identifier(base_url: str, path: str) -> str:
    return f"oai:{host_name(base_url)}:{path}"
