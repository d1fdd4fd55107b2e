"""Find records by their labels: by a whole label, by part of one, or from A to Z.

Titles, variant labels and identifiers all count as labels here.
"""

import unicodedata
from typing import NamedTuple

from lodserver.registry import records
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import RecordSummary
from lodserver.search import see_references
from lodserver.search.buckets import Bucket
from lodserver.search.collation import DIGITS_HEADING, EMPTY_KEY, collation_key, initial_letter
from lodserver.search.folding import fold
from lodserver.search.index import BUCKET_MASK, BUCKET_SHIFT, MAX_LABEL_LENGTH, RECORD_SHIFT

# Added to a prefix, this makes a string that sorts after everything that starts with the prefix.
_LAST_CHARACTER = "\U0010ffff"
_SELECT_LABELS = "SELECT id, folded, language, text FROM labels WHERE "
# Autocompletion reads more labels than it returns, because some share a record and some are deprecated.
_LABELS_PER_COMPLETION = 4


class Label(NamedTuple):
    """Hold one label, with the record that has it."""

    record: RecordSummary
    bucket: Bucket
    folded: str
    language: str
    text: str


def _labels_from_rows(connection: Connection, rows: list[Row]) -> list[Label]:
    """Turn rows of _SELECT_LABELS into labels, fetching all of their records in one query."""
    if not rows:
        return []
    records_by_id = records.by_id(connection, {value_id >> RECORD_SHIFT for value_id, _, _, _ in rows})
    return [
        Label(
            records_by_id[value_id >> RECORD_SHIFT],
            Bucket(value_id >> BUCKET_SHIFT & BUCKET_MASK),
            folded,
            language,
            text,
        )
        for value_id, folded, language, text in rows
    ]


def equal_to(connection: Connection, dataset_ids: list[int], text: str, limit: int = 1000) -> list[Label]:
    """Return the labels that equal a text, ignoring case, accents and punctuation. Preferred labels come first."""
    sql = _SELECT_LABELS + "dataset_id IN (?*) AND folded = ? ORDER BY id LIMIT ?"
    rows = connection.rows(sql, dataset_ids, fold(text)[:MAX_LABEL_LENGTH], limit)
    return sorted(_labels_from_rows(connection, rows), key=lambda label: label.bucket)


def best_matches(connection: Connection, dataset_ids: list[int], text: str) -> list[RecordSummary]:
    """Return the records whose labels match a text best. More than one comes back only if they tie.

    A current record beats a deprecated one. Then a label with the accents and punctuation as typed beats one that is
    equal only when folded, a preferred label beats a variant, and a label with the case as typed beats the rest.
    A reference record gives way to any current record that has the label, and else to the headings that it leads to.
    """
    if not fold(text):
        return []
    typed = unicodedata.normalize("NFC", text).strip()

    matches = equal_to(connection, dataset_ids, text)
    reference_ids = see_references.reference_ids(connection, [label.record for label in matches])

    def rank(label: Label) -> tuple[int, bool, bool, int, bool]:
        is_reference = label.record.id in reference_ids
        differs = label.text.casefold() != typed.casefold()
        return label.record.deprecated, is_reference, differs, label.bucket, label.text != typed

    best_rank = min(map(rank, matches), default=None)
    best = {label.record for label in matches if rank(label) == best_rank}
    return see_references.established(connection, best) if reference_ids else sorted(best)


def starting_with(
    connection: Connection, dataset_ids: list[int], text: str, limit: int, language: str = ""
) -> list[Label]:
    """Return the labels that start with a text, in alphabetical order.

    Each dataset is queried on its own, because that is one short walk along an index, however many labels match.
    """
    prefix = fold(text)[:MAX_LABEL_LENGTH]
    sql = _SELECT_LABELS + (
        "dataset_id = ? AND folded >= ? AND folded < ? AND (? = '' OR language = ? OR language LIKE ?) "
        "ORDER BY folded, id LIMIT ?"
    )
    rows: list[Row] = []
    for dataset_id in dataset_ids:
        rows += connection.rows(
            sql, dataset_id, prefix, prefix + _LAST_CHARACTER, language, language, language + "-%", limit
        )
    rows.sort(key=_by_text_then_bucket)
    return _labels_from_rows(connection, rows[:limit])


def _by_text_then_bucket(row: Row) -> tuple[str, int, int]:
    value_id, folded, _, _ = row
    return folded, value_id >> BUCKET_SHIFT & BUCKET_MASK, value_id


def completions(
    connection: Connection, dataset_ids: list[int], text: str, limit: int, language: str = ""
) -> list[Label]:
    """Return labels that complete what was typed: one for each record that is not deprecated or a reference."""
    if not fold(text):
        return []
    first_by_record: dict[int, Label] = {}
    matches = starting_with(connection, dataset_ids, text, limit * _LABELS_PER_COMPLETION, language)
    reference_ids = see_references.reference_ids(connection, [label.record for label in matches])
    for label in matches:
        if not label.record.deprecated and label.record.id not in reference_ids:
            first_by_record.setdefault(label.record.id, label)
    return list(first_by_record.values())[:limit]


def containing(connection: Connection, dataset_ids: list[int], pieces: list[str], limit: int) -> list[Label]:
    """Return the labels that contain these pieces of text in order. This reads every label of the datasets."""
    pattern = "%" + "%".join(map(fold, pieces)) + "%"
    sql = _SELECT_LABELS + "dataset_id IN (?*) AND folded LIKE ? ORDER BY folded, id LIMIT ?"
    return _labels_from_rows(connection, connection.rows(sql, dataset_ids, pattern, limit))


def initial_letters(connection: Connection, dataset_id: int, language: str, limit: int = 150) -> list[str]:
    """Return the letters that a dataset's labels start with, in the language's order."""
    sql = "SELECT min(collated) FROM labels WHERE dataset_id = ? AND language = ? AND collated > ?"
    initials: list[str] = []
    after = ""
    while len(initials) < limit:
        key = connection.value(sql, dataset_id, language, after)
        if not key:
            break
        initial = initial_letter(key, language)
        if initial not in initials:
            initials.append(initial)
        # The next query skips every other label that starts with this character.
        after = key[0] + _LAST_CHARACTER
    return initials


def under_letter(
    connection: Connection, dataset_id: int, language: str, letter: str, offset: int, limit: int
) -> list[Label]:
    """Return one page of the labels that are filed under a letter, or of all labels if `letter` is empty."""
    if not letter:
        first, last = "", _LAST_CHARACTER
    elif letter == DIGITS_HEADING:
        first, last = EMPTY_KEY, "9"
    else:
        first = last = collation_key(letter, language)[0]
    sql = (
        "SELECT id FROM labels WHERE dataset_id = ? AND language = ? AND collated >= ? AND collated < ? "
        "ORDER BY collated, id LIMIT ? OFFSET ?"
    )
    value_ids = connection.column(sql, dataset_id, language, first, last + _LAST_CHARACTER, limit, offset)
    rows_by_id = {row[0]: row for row in connection.run(_SELECT_LABELS + "id IN (?*)", value_ids)}
    return _labels_from_rows(connection, [rows_by_id[value_id] for value_id in value_ids])


def all_in_dataset(connection: Connection, dataset_id: int) -> list[tuple[int, int, str, str]]:
    """Return the record id, bucket, language and text of every label in a dataset."""
    rows = connection.run("SELECT id, language, text FROM labels WHERE dataset_id = ? ORDER BY id", dataset_id)
    return [
        (value_id >> RECORD_SHIFT, value_id >> BUCKET_SHIFT & BUCKET_MASK, language, text)
        for value_id, language, text in rows
    ]
