"""Finding records by their labels: exactly, by their start, and from A to Z."""

import unicodedata
from typing import NamedTuple

from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary
from lodserver.search.buckets import Bucket
from lodserver.search.folding import collated, fold, letter_of
from lodserver.search.index import BUCKET_SHIFT, LONGEST_LABEL, RECORD_SHIFT

_LAST = "\U0010ffff"
_SELECT = "SELECT id, folded, language, text FROM labels WHERE "


class Label(NamedTuple):
    record: RecordSummary
    bucket: Bucket
    folded: str
    language: str
    text: str


def _labels(connection: Connection, rows: list[tuple[int, str, str, str]]) -> list[Label]:
    found = records.by_id(connection, {row[0] >> RECORD_SHIFT for row in rows}) if rows else {}
    return [Label(found[key >> RECORD_SHIFT], Bucket(key >> BUCKET_SHIFT & 15), *rest) for key, *rest in rows]


def equal(connection: Connection, dataset_ids: list[int], text: str, limit: int = 1000) -> list[Label]:
    """Whatever their case, accents and punctuation. Preferred labels come first."""
    rows = connection.rows(
        _SELECT + "dataset_id IN (?*) AND folded = ? ORDER BY id LIMIT ?",
        dataset_ids,
        fold(text)[:LONGEST_LABEL],
        limit,
    )
    return sorted(_labels(connection, rows), key=lambda label: label.bucket)


def called(connection: Connection, dataset_ids: list[int], text: str) -> list[RecordSummary]:
    """The records that a label best means: current before deprecated, as typed before folded, preferred first."""

    def doubt(label: Label) -> tuple[int, bool, int, bool]:
        typed = unicodedata.normalize("NFC", text).strip()
        return label.record.deprecated, label.text.casefold() != typed.casefold(), label.bucket, label.text != typed

    found = equal(connection, dataset_ids, text) if fold(text) else []
    return sorted({label.record for label in found if doubt(label) == min(map(doubt, found))})


def starting(connection: Connection, dataset_ids: list[int], text: str, limit: int, language: str = "") -> list[Label]:
    """In alphabetical order. Each dataset is one short walk along an index, however many labels match."""
    prefix = fold(text)[:LONGEST_LABEL]
    sql = _SELECT + (
        "dataset_id = ? AND folded >= ? AND folded < ? AND (? = '' OR language = ? OR language LIKE ?) ORDER "
        "BY folded, id LIMIT ?"
    )
    rows = [
        row
        for each in dataset_ids
        for row in connection.rows(sql, each, prefix, prefix + _LAST, language, language, language + "-%", limit)
    ]
    return _labels(connection, sorted(rows, key=lambda row: (row[1], row[0] >> BUCKET_SHIFT & 15, row[0]))[:limit])


def completions(
    connection: Connection, dataset_ids: list[int], text: str, limit: int, language: str = ""
) -> list[Label]:
    """One label for each current record."""
    first: dict[int, Label] = {}
    for label in starting(connection, dataset_ids, text, limit * 4, language) if fold(text) else ():
        if not label.record.deprecated:
            first.setdefault(label.record.id, label)
    return list(first.values())[:limit]


def containing(connection: Connection, dataset_ids: list[int], pieces: list[str], limit: int) -> list[Label]:
    """Labels that hold these pieces in order. It reads all of a dataset's labels."""
    pattern = "%" + "%".join(map(fold, pieces)) + "%"
    return _labels(
        connection,
        connection.rows(
            _SELECT + "dataset_id IN (?*) AND folded LIKE ? ORDER BY folded, id LIMIT ?", dataset_ids, pattern, limit
        ),
    )


def letters(connection: Connection, dataset_id: int, language: str, most: int = 150) -> list[str]:
    """The letters that have labels, in the language's order."""
    sql = "SELECT min(collated) FROM labels WHERE dataset_id = ? AND language = ? AND collated > ?"
    found: dict[str, None] = {}
    key = ""
    while len(found) < most and (key := connection.value(sql, dataset_id, language, key and key[0] + _LAST)):
        found[letter_of(key, language)] = None
    return list(found)


def under_letter(
    connection: Connection, dataset_id: int, language: str, letter: str, offset: int, limit: int
) -> list[Label]:
    """An empty letter stands for all of them."""
    start, end = ("!", "9") if letter == "0-9" else (collated(letter, language)[0],) * 2 if letter else ("", _LAST)
    sql = (
        "SELECT id FROM labels WHERE dataset_id = ? AND language = ? AND collated >= ? AND collated < ? ORDER BY "
        "collated, id LIMIT ? OFFSET ?"
    )
    ids = connection.column(sql, dataset_id, language, start, end + _LAST, limit, offset)
    rows = {row[0]: row for row in connection.run(_SELECT + "id IN (?*)", ids)}
    return _labels(connection, [rows[each] for each in ids])


def of_dataset(connection: Connection, dataset_id: int) -> list[tuple[int, int, str, str]]:
    """The record, bucket, language and text of every label."""
    rows = connection.run("SELECT id, language, text FROM labels WHERE dataset_id = ? ORDER BY id", dataset_id)
    return [(key >> RECORD_SHIFT, key >> BUCKET_SHIFT & 15, language, text) for key, language, text in rows]
