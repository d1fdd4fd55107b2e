"""Look up releases. A site may have very many, so its state holds only each dataset's first and latest."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import RELEASE_FIELDS, Dataset, Release
from lodserver.registry.records import NO_LIMIT, Version

_SELECT = f"SELECT {RELEASE_FIELDS} FROM releases"
_BATCH_SIZE = 250
_MAX_NUMBER_DIGITS = 9


class Period(NamedTuple):
    """Hold the first and the last second of a span of time."""

    start: int
    end: int


def by_id(connection: Connection, ids: Collection[int]) -> dict[int, Release]:
    """Return the releases with these ids, keyed by id."""
    return {release.id: release for release in _read(connection, "id IN (?*)", list(ids))}


def find(connection: Connection, dataset: Dataset, name: str) -> Release | None:
    """Return the dataset's release that has this number or label, if there is one."""
    if not name or "\0" in name:
        return None
    matches = _read(connection, "dataset_id = ? AND label = ?", dataset.id, name)
    if name.isascii() and name.isdecimal() and len(name) <= _MAX_NUMBER_DIGITS and not name.startswith("0"):
        matches += _read(connection, "dataset_id = ? AND number = ?", dataset.id, int(name))
    return min(matches, default=None)


def count(connection: Connection, dataset: Dataset) -> int:
    """Count a dataset's releases."""
    return int(connection.value("SELECT count(*) FROM releases WHERE dataset_id = ?", dataset.id))


def page(connection: Connection, dataset: Dataset, offset: int = 0, limit: int = NO_LIMIT) -> list[Release]:
    """Return one page of a dataset's releases, the latest first."""
    # The inner query passes over the earlier pages in the index alone.
    ids = "SELECT id FROM releases WHERE dataset_id = ? ORDER BY id DESC LIMIT ? OFFSET ?"
    return _read(connection, f"id IN ({ids}) ORDER BY id DESC", dataset.id, limit, offset)


def ids_between(connection: Connection, dataset: Dataset, after_number: int, last_number: int) -> list[int]:
    """Return the ids of a dataset's releases that follow one number, up to and including another."""
    sql = "SELECT id FROM releases WHERE dataset_id = ? AND number > ? AND number <= ? ORDER BY number"
    return connection.column(sql, dataset.id, after_number, last_number)


def number_before(connection: Connection, release: Release) -> int:
    """Return the number of the dataset's release before this one, or 0 if this is its first."""
    sql = "SELECT coalesce(max(number), 0) FROM releases WHERE dataset_id = ? AND number < ?"
    return int(connection.value(sql, release.dataset_id, release.number))


def latest_first(connection: Connection, datasets: list[Dataset], highest_id: int = NO_LIMIT) -> Iterator[Release]:
    """Yield the releases of these datasets, going back from the one with `highest_id`."""
    condition, chosen = _of_datasets(datasets)
    while batch := _read(
        connection, f"{condition} AND id <= ? ORDER BY id DESC LIMIT {_BATCH_SIZE}", chosen, highest_id
    ):
        yield from batch
        highest_id = batch[-1].id - 1


def to_harvest(
    connection: Connection, datasets: list[Dataset], period: Period, lowest_id: int, only_if_current: bool
) -> Iterator[Release]:
    """Yield the releases that these datasets had in a period, going on from the one with `lowest_id`.

    `only_if_current` leaves out a release if every record that it changed has been changed again.
    """
    if not lowest_id and period.start > 0:
        # Adding 0 makes the database read the index of times, and not every release in order of id.
        lowest_id = connection.value("SELECT min(id + 0) FROM releases WHERE time >= ?", period.start) or NO_LIMIT
    condition, chosen = _of_datasets(datasets)
    condition += " AND time + 0 BETWEEN ? AND ?"
    if only_if_current:
        condition += " AND EXISTS (SELECT 1 FROM records r WHERE r.release_id = releases.id)"
    condition += f" AND id >= ? ORDER BY id LIMIT {_BATCH_SIZE}"
    while batch := _read(connection, condition, chosen, *period, lowest_id):
        yield from batch
        lowest_id = batch[-1].id + 1


def of_record(connection: Connection, record_id: int) -> list[tuple[Version, Release]]:
    """Return a record's versions, the oldest first, each with the release that made it."""
    versions = records.versions(connection, record_id)
    releases = by_id(connection, [version.release_id for version in versions])
    return [(version, releases[version.release_id]) for version in versions]


def _of_datasets(datasets: list[Dataset]) -> tuple[str, object]:
    """Return a condition that chooses these datasets' releases and can be read in order of id, and its parameter."""
    if len(datasets) == 1:
        return "dataset_id = ?", datasets[0].id
    return "dataset_id + 0 IN (?*)", [dataset.id for dataset in datasets]


def _read(connection: Connection, condition: str, *parameters: object) -> list[Release]:
    return [Release(*row) for row in connection.rows(f"{_SELECT} WHERE {condition}", *parameters)]
