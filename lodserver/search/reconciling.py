"""Find and score the records that a name may mean, for the reconciliation service."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels, results, see_references, spelling
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import TEXT_BUCKETS, Search, TextConstraint
from lodserver.search.entries import entry_of
from lodserver.search.folding import fold, significant_symbols

# Each way of searching contributes at most this many candidates.
MAX_CANDIDATES = 25

_BEST_MATCH_SCORE = 100.0
_EQUAL_LABEL_SCORE = 95.0
# The score of any other candidate is this number times the similarity of its closest label.
_SIMILAR_LABEL_SCORE = 90
# The same words in another order are slightly less similar than in the same order.
_REORDERED_WEIGHT = 0.98
_MAX_COMPARED_LENGTH = 200


class Candidate(NamedTuple):
    """Hold a record that a name may mean, with a score out of 100."""

    record: RecordSummary
    score: float
    # This is true if the name is its identifier, or one of its labels apart from case, accents and punctuation.
    is_exact: bool


def find_candidates(snapshot: Snapshot, dataset: Dataset, name: str) -> list[Candidate]:
    """Return the records of a dataset that a name may mean, with the best first."""
    candidates = {candidate.record.id: candidate for candidate in _best_matches(snapshot, dataset, name)}
    for label in labels.equal_to(snapshot.connection, [dataset.id], name, MAX_CANDIDATES):
        candidates.setdefault(label.record.id, Candidate(label.record, _EQUAL_LABEL_SCORE, is_exact=False))
    for constraint in _ever_looser_searches(snapshot, name):
        matches = results.MatchSet(snapshot, Search((constraint,), (dataset.name,)))
        for hit in matches.hits(matches.ids(0, MAX_CANDIDATES)):
            titles = [text.text for text in hit.entry.texts if text.bucket <= Bucket.VARIANT]
            score = round(_SIMILAR_LABEL_SCORE * max(_similarity(name, title) for title in titles), 1)
            candidates.setdefault(hit.record.id, Candidate(hit.record, score, is_exact=False))
        if candidates:
            break
    # A reference is no heading to match, so it is offered only when nothing else is.
    reference_ids = see_references.reference_ids(snapshot.connection, [found.record for found in candidates.values()])
    if len(reference_ids) < len(candidates):
        candidates = {record_id: found for record_id, found in candidates.items() if record_id not in reference_ids}
    return sorted(
        candidates.values(), key=lambda candidate: (-candidate.score, candidate.record.deprecated, candidate.record.id)
    )


def _best_matches(snapshot: Snapshot, dataset: Dataset, name: str) -> Iterator[Candidate]:
    """Yield the records whose labels match the name best, or else those that have it as an identifier."""
    looked_up = [snapshot.record_at(f"{dataset.name}/{name}"), *snapshot.look_up(name)]
    identified = [record for record in looked_up if record and record.dataset_id == dataset.id]
    best = labels.best_matches(snapshot.connection, [dataset.id], name)
    if not best:
        best = [record for record in identified if record.is_live and not record.derived]
    for record in best:
        is_exact = _has_same_symbols(snapshot, record, name) or record in identified
        yield Candidate(record, _BEST_MATCH_SCORE, is_exact)


def _ever_looser_searches(snapshot: Snapshot, name: str) -> Iterator[TextConstraint]:
    """Yield title searches for all of the words, then for all of them with spelling corrected, then for any of them."""
    titles = TEXT_BUCKETS["title"]
    words = fold(name)
    yield TextConstraint(words, "all", titles)
    corrected = spelling.suggest_spelling(snapshot.connection, words)
    if corrected:
        yield TextConstraint(corrected, "all", titles)
    yield TextConstraint(corrected or words, "any", titles)


def _similarity(name: str, label: str) -> float:
    """Return how alike two texts are, from 0 to 1, allowing for words in a different order."""
    name, label = fold(name)[:_MAX_COMPARED_LENGTH], fold(label)[:_MAX_COMPARED_LENGTH]
    as_written = SequenceMatcher(None, name, label).ratio()
    in_any_order = SequenceMatcher(None, _sort_words(name), _sort_words(label)).ratio()
    return max(as_written, _REORDERED_WEIGHT * in_any_order)


def _sort_words(text: str) -> str:
    return " ".join(sorted(text.split()))


def _has_same_symbols(snapshot: Snapshot, record: RecordSummary, name: str) -> bool:
    """Tell whether the record has a text that folds like the name and has the same symbols.

    C, C++ and C# fold alike, but none of them is a certain match for another.
    """
    entry = entry_of(record, snapshot.current_triples(record))
    return any(
        fold(text.text) == fold(name) and significant_symbols(text.text) == significant_symbols(name)
        for text in entry.texts
    )
