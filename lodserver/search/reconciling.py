"""The records that a name may mean, with a score for each and a match only where one is certain."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels, query_expansion, results
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import TEXT_BUCKETS, Search, Textual
from lodserver.search.entries import entry_of
from lodserver.search.folding import fold, symbols

CANDIDATES_WEIGHED = 25


class Candidate(NamedTuple):
    record: RecordSummary
    score: float
    # Whether the name is one of its labels or its identifier, but for case, accents and punctuation.
    is_exact: bool


def candidates(snapshot: Snapshot, dataset: Dataset, name: str) -> list[Candidate]:
    connection, found = snapshot.connection, dict[int, Candidate]()
    identified = [
        record
        for record in (snapshot.at(f"{dataset.name}/{name}"), *snapshot.look_up(name))
        if record and record.dataset_id == dataset.id
    ]
    surest = labels.called(connection, [dataset.id], name) or [
        each for each in identified if each.is_live and not each.derived
    ]
    for record in surest:
        found[record.id] = Candidate(record, 100.0, _keeps_symbols(snapshot, record, name) or record in identified)
    for label in labels.equal(connection, [dataset.id], name, CANDIDATES_WEIGHED):
        found.setdefault(label.record.id, Candidate(label.record, 95.0, False))
    for text, operator in _attempts(snapshot, name):
        matched = results.Found(snapshot, Search((Textual(text, operator, TEXT_BUCKETS["title"]),), (dataset.name,)))
        for hit in matched.hits(matched.ids(0, CANDIDATES_WEIGHED)):
            texts = [each.text for each in hit.entry.texts if each.bucket <= Bucket.VARIANT]
            found.setdefault(
                hit.record.id, Candidate(hit.record, round(90 * max(_likeness(name, each) for each in texts), 1), False)
            )
        if found:
            break
    return sorted(found.values(), key=lambda each: (-each.score, each.record.deprecated, each.record.id))


def _attempts(snapshot: Snapshot, name: str) -> Iterator[tuple[str, str]]:
    """Ever looser."""
    words = fold(name)
    yield words, "all"
    respelt = query_expansion.respelt(snapshot, words)
    if respelt:
        yield respelt, "all"
    yield respelt or words, "any"


def _likeness(name: str, label: str) -> float:
    one, other = fold(name)[:200], fold(label)[:200]
    in_any_order = SequenceMatcher(None, " ".join(sorted(one.split())), " ".join(sorted(other.split()))).ratio()
    return max(SequenceMatcher(None, one, other).ratio(), 0.98 * in_any_order)


def _keeps_symbols(snapshot: Snapshot, record: RecordSummary, name: str) -> bool:
    """C, C++ and C# fold alike, but none is certainly another."""
    texts = (each.text for each in entry_of(record, snapshot.stated(record)).texts)
    return any(fold(text) == fold(name) and symbols(text) == symbols(name) for text in texts)
