"""Runs a search: its total, one page of results with why each matched, and its facets."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from converters.rdf.namespaces import abbreviate
from converters.rdf.terms import Triple, value_of
from lodserver.registry import records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot, values_of
from lodserver.search import buckets, inherited_values, query_expansion
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import (
    BUCKET_NAMES,
    Constraint,
    Extensive,
    Facet,
    Hierarchical,
    Numeric,
    Qualified,
    Search,
    SearchError,
    Textual,
)
from lodserver.search.entries import Entry, entry_of
from lodserver.search.folding import fold
from lodserver.search.index import BUCKET_SHIFT, RECORD_SHIFT
from lodserver.search.matching import INFERRED, Matcher, is_in, phrases_of

VALUES_PER_FACET = 12


class Reason(NamedTuple):
    bucket: str
    field: str
    value: str
    language: str = ""
    inferred: bool = False


class Hit(NamedTuple):
    record: RecordSummary
    triples: list[Triple]
    entry: Entry
    reasons: list[Reason]


@dataclass
class Results:
    total: int
    hits: list[Hit]
    # By facet, the commonest values and their counts.
    facets: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    added: list[query_expansion.Addition] = field(default_factory=list)
    suggestion: str | None = None


class Found:
    """Every record that a search matches."""

    def __init__(self, snapshot: Snapshot, search: Search) -> None:
        self._snapshot, self._search, self.added = snapshot, search, list[query_expansion.Addition]()
        self._explained = list(search.constraints)
        if unknown := [name for name in search.datasets if name not in snapshot.state.datasets]:
            raise SearchError(
                f"There is no dataset “{unknown[0]}”. This site has: {', '.join(snapshot.state.datasets)}."
            )
        wanted = [
            each.id
            for each in snapshot.state.datasets.values()
            # A mapping shows on the pages of its ends, and would only crowd them out.
            if each.name in search.datasets or (not search.datasets and not each.kind.holds_mappings)
        ]
        ranks = self._ranks(Matcher(snapshot), wanted)
        sql = "SELECT id, dataset_id, deprecated, length FROM entries WHERE id IN (?*) AND dataset_id + 0 IN (?*)"
        rows = snapshot.connection.rows(sql + " AND image IS NOT NULL" * search.with_images, sorted(ranks), wanted)
        is_ranked = any(isinstance(each, Textual) for each in search.constraints)
        self._order = [(ranks[key], deprecated, length if is_ranked else 0, key) for key, _, deprecated, length in rows]
        self._by_dataset = Counter(row[1] for row in rows)

    def __len__(self) -> int:
        return len(self._order)

    def ids(self, offset: int = 0, limit: int = 1 << 30) -> list[int]:
        return [each[-1] for each in heapq.nsmallest(offset + limit, self._order)[offset:]]

    def hits(self, ids: list[int]) -> list[Hit]:
        found = {}
        for record, triples in records.with_triples(self._snapshot.connection, ids):
            entry = entry_of(record, triples)
            reasons = dict.fromkeys(
                each
                for constraint in self._explained
                for each in _reasons(self._snapshot, constraint, record, triples, entry)
            )
            found[record.id] = Hit(record, triples, entry, list(reasons)[:6])
        return [found[each] for each in ids]

    def facets(self) -> dict[str, list[tuple[str, int]]]:
        catalogue = self._snapshot.state
        counts = {"dataset": Counter({catalogue.by_id[key].name: count for key, count in self._by_dataset.items()})}
        if any(catalogue.by_id[key].tally("size")["faceted"] for key in self._by_dataset):
            sql = (
                "SELECT name, value, "
                "count(*) FROM facets WHERE record_id IN (?*) AND name <> 'is-a' GROUP BY name || '', name, value"
            )
            for name, value, count in self._snapshot.connection.run(sql, [each[-1] for each in self._order]):
                counts.setdefault(name, Counter())[value] = count
        return {
            name: sorted(each.items(), key=lambda item: (-item[1], item[0]))[:VALUES_PER_FACET]
            for name, each in sorted(counts.items())
        }

    def points(self, limit: int) -> list[tuple[RecordSummary, float, float]]:
        """The latitude and longitude of the first records that have a place."""
        keys = [each[-1] << RECORD_SHIFT | Bucket.PLACE << BUCKET_SHIFT for each in self._order]
        sql = "SELECT id, (south + north) / 2, (west + east) / 2 FROM extents WHERE id IN (?*) ORDER BY id LIMIT ?"
        rows = self._snapshot.connection.rows(sql, keys, limit)
        placed = records.by_id(self._snapshot.connection, [row[0] >> RECORD_SHIFT for row in rows])
        return [(placed[key >> RECORD_SHIFT], latitude, longitude) for key, latitude, longitude in rows]

    def _ranks(self, matcher: Matcher, dataset_ids: list[int]) -> dict[int, int]:
        ranks = None
        for constraint in self._search.constraints:
            found = matcher.ranks(constraint)
            if isinstance(constraint, Textual) and self._search.widen:
                for addition in query_expansion.additions(self._snapshot, constraint, self._search.widen):
                    wider = replace(constraint, text=addition.text, operator="phrase", language=addition.language)
                    found = dict.fromkeys(matcher.ranks(wider), INFERRED) | found
                    self.added.append(addition)
                    self._explained.append(wider)
            ranks = (
                found if ranks is None else {each: ranks[each] + found[each] for each in ranks.keys() & found.keys()}
            )
        return dict.fromkeys(records.live_ids(self._snapshot.connection, dataset_ids), 0) if ranks is None else ranks


def run(snapshot: Snapshot, search: Search) -> Results:
    found = Found(snapshot, search)
    typed = next((each.text for each in search.constraints if isinstance(each, Textual)), "")
    suggestion = query_expansion.respelt(snapshot, typed) if typed and not found else None
    return Results(
        len(found), found.hits(found.ids(search.offset, search.limit)), found.facets(), found.added, suggestion
    )


def _reasons(
    snapshot: Snapshot, constraint: Constraint, record: RecordSummary, triples: list[Triple], entry: Entry
) -> Iterator[Reason]:
    match constraint:
        case Textual():
            yield from _textual_reasons(snapshot, constraint, record, entry)
        case Extensive() | Numeric():
            bucket = constraint.bucket if isinstance(constraint, Extensive) else Bucket.NUMBER
            for extent in entry.extents:
                if extent.bucket == bucket and (
                    isinstance(constraint, Extensive) or extent.field in buckets.NUMBERS[constraint.name]
                ):
                    fields = next((pair for pair in buckets.POINTS if pair[0] == extent.field), [extent.field])
                    texts = [value_of(value) for each in fields for value in values_of(triples, record, each)]
                    yield Reason(
                        getattr(constraint, "name", BUCKET_NAMES[bucket]), _short(extent.field), ", ".join(texts)
                    )
        case Hierarchical():
            yield Reason("is-a", _short(constraint.field), constraint.term)
        case Qualified():
            yield Reason("identifier", _short(constraint.field), constraint.text)
        case Facet():
            yield Reason(constraint.name, "", constraint.value)


def _textual_reasons(snapshot: Snapshot, constraint: Textual, record: RecordSummary, entry: Entry) -> Iterator[Reason]:
    phrases = phrases_of(constraint)

    def has_phrase(text: str) -> bool:
        folded = f" {fold(text)} "
        return any(f" {phrase} " in folded for phrase in phrases)

    for bucket, predicate, language, text in sorted(entry.texts, key=lambda each: each.bucket):
        is_sought = bucket in constraint.buckets and constraint.field in ("", predicate)
        if is_sought and is_in(language, constraint.language, snapshot.settings.language) and has_phrase(text):
            yield Reason(BUCKET_NAMES[bucket], _short(predicate), text, language)
    for rule in snapshot.rules(snapshot.dataset_of(record), "pass"):
        values = (value for _, values in snapshot.governing(rule, record) for value in values)
        texts = (text for value in values for _, text in inherited_values.texts(snapshot, value))
        name = BUCKET_NAMES[buckets.TEXTUAL.get(rule.own, Bucket.TEXT)]
        yield from (Reason(name, _short(rule.own), text, inferred=True) for text in texts if has_phrase(text))


def _short(predicate: str) -> str:
    return predicate and abbreviate(value_of(predicate))
