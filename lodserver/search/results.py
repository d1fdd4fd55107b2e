"""Run a search, and return its total, its facets, and one page of results with the reasons why they matched."""

import heapq
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from converters.rdf.terms import Triple
from lodserver.registry import records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import query_expansion, spelling
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import Constraint, Search, SearchError, TextConstraint
from lodserver.search.entries import Entry, entry_of
from lodserver.search.former_names import with_present_names
from lodserver.search.index import BUCKET_SHIFT, RECORD_SHIFT
from lodserver.search.match_reasons import Reason, reasons_for
from lodserver.search.matching import Matcher
from lodserver.search.query_expansion import Expansion
from lodserver.search.text_matching import INFERRED_RANK, Ranks

VALUES_PER_FACET = 12
MAX_REASONS = 6
_NO_LIMIT = 1 << 30


class Hit(NamedTuple):
    """Hold one result of a search, with the reasons why it matched."""

    record: RecordSummary
    triples: list[Triple]
    entry: Entry
    reasons: list[Reason]


@dataclass
class Results:
    """Hold everything that one page of results shows."""

    total: int
    hits: list[Hit]
    # For each facet, this holds the commonest values and their counts.
    facets: dict[str, list[tuple[str, int]]] = field(default_factory=dict)
    # These are the labels that query expansion added to the search.
    added: list[Expansion] = field(default_factory=list)
    # If nothing matched, this may hold a likelier spelling.
    suggestion: str | None = None


class MatchSet:
    """Find every record that a search matches, ignoring its offset and limit. Records are read only on demand."""

    def __init__(self, snapshot: Snapshot, search: Search) -> None:
        self._snapshot = snapshot
        self._search = search = with_present_names(snapshot, search)
        self.expansions: list[Expansion] = []
        self._constraints_to_explain = list(search.constraints)
        dataset_ids = self._searched_dataset_ids()
        ranks = self._rank_records(dataset_ids)

        # Adding 0 to the dataset's id makes the database find the rows by their own ids.
        sql = "SELECT id, dataset_id, deprecated, length FROM entries WHERE id IN (?*) AND dataset_id + 0 IN (?*)"
        if search.with_images:
            sql += " AND image IS NOT NULL"
        rows = snapshot.connection.rows(sql, sorted(ranks), dataset_ids)
        # Among equal ranks, current records come first. Shorter titles come next, but only in a search for words.
        has_text = any(isinstance(constraint, TextConstraint) for constraint in search.constraints)
        self._sort_keys = [
            (ranks[record_id], deprecated, title_length if has_text else 0, record_id)
            for record_id, _, deprecated, title_length in rows
        ]
        self._counts_by_dataset = Counter(dataset_id for _, dataset_id, _, _ in rows)

    def __len__(self) -> int:
        return len(self._sort_keys)

    def ids(self, offset: int = 0, limit: int = _NO_LIMIT) -> list[int]:
        """Return the ids of one page of the matching records, with the best first."""
        page = heapq.nsmallest(offset + limit, self._sort_keys)[offset:]
        return [record_id for _, _, _, record_id in page]

    def hits(self, record_ids: list[int]) -> list[Hit]:
        """Read these records and work out why each matched. They come back in the order given."""
        hits_by_id = {}
        for record, triples in records.with_triples(self._snapshot.connection, record_ids):
            entry = entry_of(record, triples)
            reasons: list[Reason] = []
            for constraint in self._constraints_to_explain:
                reasons += reasons_for(self._snapshot, constraint, record, triples, entry)
            distinct_reasons = list(dict.fromkeys(reasons))
            hits_by_id[record.id] = Hit(record, triples, entry, distinct_reasons[:MAX_REASONS])
        return [hits_by_id[record_id] for record_id in record_ids]

    def facets(self) -> dict[str, list[tuple[str, int]]]:
        """Return each facet's commonest values among the matches, with their counts. The dataset is a facet too."""
        datasets = self._snapshot.state.by_id
        counts: dict[str, dict[str, int]] = {
            "dataset": {datasets[dataset_id].name: count for dataset_id, count in self._counts_by_dataset.items()}
        }
        if any(datasets[dataset_id].tally("size")["faceted"] for dataset_id in self._counts_by_dataset):
            # Grouping by an expression keeps the database from scanning its whole index of names and values.
            sql = (
                "SELECT name, value, count(*) FROM facets WHERE record_id IN (?*) AND name <> 'is-a' "
                "GROUP BY name || '', name, value"
            )
            for name, value, count in self._snapshot.connection.run(sql, self._unordered_ids()):
                counts.setdefault(name, {})[value] = count
        return {name: _commonest_values(counts[name]) for name in sorted(counts)}

    def points(self, limit: int) -> list[tuple[RecordSummary, float, float]]:
        """Return the first matching records that have a place, each with its latitude and longitude."""
        # A place comes first among a record's extents, so its position in the value's id is 0.
        value_ids = [record_id << RECORD_SHIFT | Bucket.PLACE << BUCKET_SHIFT for record_id in self._unordered_ids()]
        sql = "SELECT id, (south + north) / 2, (west + east) / 2 FROM extents WHERE id IN (?*) ORDER BY id LIMIT ?"
        rows = self._snapshot.connection.rows(sql, value_ids, limit)
        records_by_id = records.by_id(self._snapshot.connection, [value_id >> RECORD_SHIFT for value_id, _, _ in rows])
        return [
            (records_by_id[value_id >> RECORD_SHIFT], latitude, longitude) for value_id, latitude, longitude in rows
        ]

    def _unordered_ids(self) -> list[int]:
        return [record_id for _, _, _, record_id in self._sort_keys]

    def _searched_dataset_ids(self) -> list[int]:
        """Return the ids of the datasets that the search names, or by default of all but those of mappings."""
        datasets, names = self._snapshot.state.datasets, self._search.datasets
        for name in names:
            if name in self._snapshot.state.withdrawn_datasets:
                raise SearchError(f"The dataset “{name}” has been withdrawn.")
            if name not in datasets:
                raise SearchError(f"There is no dataset “{name}”. This site has: {', '.join(datasets)}.")
        if names:
            return [dataset.id for dataset in datasets.values() if dataset.name in names]
        # A mapping is shown on the pages of the concepts that it joins, and would only crowd them out of the results.
        return [dataset.id for dataset in datasets.values() if not dataset.kind.holds_mappings]

    def _rank_records(self, dataset_ids: list[int]) -> Ranks:
        """Return the records that meet every constraint, each with the sum of its ranks."""
        if not self._search.constraints:
            return dict.fromkeys(records.live_ids(self._snapshot.connection, dataset_ids), 0)
        matcher = Matcher(self._snapshot)
        first, *others = self._search.constraints
        totals = self._rank_with_expansions(matcher, first)
        for constraint in others:
            ranks = self._rank_with_expansions(matcher, constraint)
            totals = {record_id: totals[record_id] + ranks[record_id] for record_id in totals.keys() & ranks.keys()}
        return totals

    def _rank_with_expansions(self, matcher: Matcher, constraint: Constraint) -> Ranks:
        """Rank the matches of one constraint. If the search is widened, add those of its expansions and note them."""
        ranks = matcher.ranks(constraint)
        if isinstance(constraint, TextConstraint) and self._search.widen:
            for expansion in query_expansion.expansions_of(self._snapshot, constraint, self._search.widen):
                expanded = replace(constraint, text=expansion.text, operator="phrase", language=expansion.language)
                ranks = dict.fromkeys(matcher.ranks(expanded), INFERRED_RANK) | ranks
                self.expansions.append(expansion)
                self._constraints_to_explain.append(expanded)
        return ranks


def _commonest_values(counts: dict[str, int]) -> list[tuple[str, int]]:
    values = sorted(counts, key=lambda value: (-counts[value], value))
    return [(value, counts[value]) for value in values[:VALUES_PER_FACET]]


def run_search(snapshot: Snapshot, search: Search) -> Results:
    """Run a search and return the page of results that it asks for."""
    matches = MatchSet(snapshot, search)
    texts = [constraint.text for constraint in search.constraints if isinstance(constraint, TextConstraint)]
    suggestion = None
    if texts and not matches:
        suggestion = spelling.suggest_spelling(snapshot.connection, texts[0])
    hits = matches.hits(matches.ids(search.offset, search.limit))
    return Results(len(matches), hits, matches.facets(), matches.expansions, suggestion)
