"""Find the records that meet one constraint of any type. Text constraints are passed on to `text_matching`."""

from collections.abc import Callable

from converters.formats.marc import numbers
from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import is_iri, value_of
from lodserver.registry import links, names, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import buckets, dialect_queries, geometry, inherited_values, labels
from lodserver.search.buckets import Bucket
from lodserver.search.constraints import (
    COMPARISONS,
    Constraint,
    ExtentConstraint,
    FacetConstraint,
    HierarchyConstraint,
    IdentifierConstraint,
    NumberConstraint,
    SearchError,
    TextConstraint,
)
from lodserver.search.extents import NUMBER_LIMIT, NUMBER_PARALLELS, Box, period_box
from lodserver.search.folding import fold, significant_symbols
from lodserver.search.index import RECORD_SHIFT
from lodserver.search.periods import parse_period
from lodserver.search.text_matching import Ranks, rank_text_matches

_STANDARD_NUMBERS = ("isbn", "issn", "lccn", "oclc")


class Matcher:
    """Match constraints against every dataset of one snapshot."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._connection = snapshot.connection
        self._state = snapshot.state

    def ranks(self, constraint: Constraint) -> Ranks:
        """Return the rank of each record that meets a constraint. Lower is better, and only text matches differ."""
        match constraint:
            case TextConstraint():
                return rank_text_matches(self._snapshot, constraint)
            case ExtentConstraint():
                record_ids = self._match_extent(constraint)
            case HierarchyConstraint():
                record_ids = self._match_hierarchy(constraint)
            case IdentifierConstraint():
                record_ids = self._match_identifier(constraint)
            case NumberConstraint():
                record_ids = self._match_number(constraint)
            case FacetConstraint():
                record_ids = self._match_facet(constraint.name, constraint.value)
        return dict.fromkeys(record_ids, 0)

    def _extents_near(self, boxes: tuple[Box, ...], field: str) -> dict[int, tuple[int, Box]]:
        """Return the extents near any of the boxes. Each one's id leads to its record's part count and its box."""
        requested_field_id = self._state.id_by_property.get(field)
        extents: dict[int, tuple[int, Box]] = {}
        for box in boxes:
            rows = dialect_queries.extents_near(self._connection, box)
            for value_id, field_id, part_count, west, east, south, north in rows:
                if not field or field_id == requested_field_id:
                    extents[value_id] = part_count, (west, east, south, north)
        return extents

    def _match_extent(self, constraint: ExtentConstraint) -> set[int]:
        boxes_by_record: dict[tuple[int, int], list[Box]] = {}
        for value_id, (part_count, box) in self._extents_near(constraint.boxes, constraint.field).items():
            boxes_by_record.setdefault((value_id >> RECORD_SHIFT, part_count), []).append(box)
        record_ids = {
            record_id
            for (record_id, part_count), boxes in boxes_by_record.items()
            if geometry.meets_constraint(constraint, boxes, part_count)
        }

        def is_matching_date(predicate: str, value: str) -> bool:
            if constraint.bucket != Bucket.DATE or predicate not in buckets.DATE_PROPERTIES:
                return False
            days = parse_period(value_of(value))
            return days is not None and geometry.meets_constraint(constraint, [period_box(days)], part_count=1)

        record_ids.update(inherited_values.matching_items(self._snapshot, constraint.field, is_matching_date))
        return record_ids

    def _match_number(self, constraint: NumberConstraint) -> set[int]:
        parallel = NUMBER_PARALLELS[constraint.name]
        low = constraint.value if constraint.operator in ("=", ">", ">=") else -NUMBER_LIMIT
        high = constraint.value if constraint.operator in ("=", "<", "<=") else NUMBER_LIMIT
        extents = self._extents_near(((low, high, parallel, parallel),), constraint.field)
        compare = COMPARISONS[constraint.operator]
        return {
            value_id >> RECORD_SHIFT
            for value_id, (_, (number, _, _, _)) in extents.items()
            if compare(number, constraint.value)
        }

    def _match_facet(self, name: str, value: str) -> set[int]:
        return set(self._connection.column("SELECT record_id FROM facets WHERE name = ? AND value = ?", name, value))

    def _match_hierarchy(self, constraint: HierarchyConstraint) -> set[int]:
        """Return the term's concepts and their descendants, the records that link to those, and a taxon's specimens."""
        concepts = self._concepts_named(constraint)
        subtree = links.descendant_ids(self._connection, [concept.id for concept in concepts])
        subtree_ids = set(subtree)
        fields = [constraint.field] if constraint.field else buckets.CLASSIFYING_PROPERTIES
        incoming = links.adjacent_links(self._connection, subtree, self._state.property_ids(fields), outward=False)
        record_ids = {source_id for source_id, _, _ in incoming}

        def links_into_subtree(predicate: str, value: str) -> bool:
            if predicate not in fields or not is_iri(value):
                return False
            return any(record.id in subtree_ids for record in self._snapshot.look_up(value_of(value)))

        record_ids.update(inherited_values.matching_items(self._snapshot, constraint.field, links_into_subtree))
        if not constraint.field or constraint.field in links.PARENT_PROPERTIES:
            record_ids.update(subtree)
            # A path with no slash is a dataset's own record, and everything in the dataset is under it.
            whole_datasets = [concept.dataset_id for concept in concepts if "/" not in concept.path]
            record_ids.update(records.live_ids(self._connection, whole_datasets))
        return record_ids | self._match_taxon(constraint)

    def _concepts_named(self, constraint: HierarchyConstraint) -> list[RecordSummary]:
        """Return the records that the constraint's term names: by URI or identifier, or else by label."""
        if constraint.vocabulary:
            dataset_ids = [
                dataset.id
                for dataset in self._state.datasets.values()
                if constraint.vocabulary in (dataset.name, dataset.uri, dataset.record.label())
            ]
            if not dataset_ids:
                raise SearchError(f"This site has no vocabulary “{constraint.vocabulary}”.")
            vocabulary_ids = dataset_ids
        else:
            dataset_ids = [dataset.id for dataset in self._state.datasets.values()]
            vocabulary_ids = [dataset.id for dataset in self._state.datasets.values() if dataset.kind.has_tree]
        identified = [record for record in self._snapshot.look_up(constraint.term) if record.dataset_id in dataset_ids]
        return identified or labels.best_matches(self._connection, vocabulary_ids, constraint.term)

    def _match_taxon(self, constraint: HierarchyConstraint) -> set[int]:
        taxon = constraint.term.removeprefix("taxon:").casefold()
        record_ids = self._match_facet("is-a", taxon)
        if not constraint.field:
            return record_ids
        return self._filter_by_field(record_ids, constraint.field, lambda text: taxon in text.casefold())

    def _match_identifier(self, constraint: IdentifierConstraint) -> set[int]:
        """Return the records with an identifier. Its namespace is a standard number, a dataset, or a URI's start."""
        text, namespace = constraint.text, constraint.namespace
        if namespace.lower() in _STANDARD_NUMBERS:
            matches = self._with_standard_number(namespace.lower(), text)
        elif namespace and namespace not in self._state.datasets:
            matches = self._snapshot.look_up(PREFIXES.get(namespace, namespace) + text)
        else:
            matches = self._with_indexed_identifier(text) + self._snapshot.look_up(text)
            if namespace:
                matches = [record for record in matches if self._snapshot.dataset_of(record).name == namespace]
        record_ids = {record.id for record in matches}
        if not constraint.field:
            return record_ids
        spellings = {fold(spelling.rpartition(":")[2]) for spelling in numbers.lookup_names(text)}
        spellings.add(fold(text))
        return self._filter_by_field(record_ids, constraint.field, lambda stated: fold(stated) in spellings)

    def _with_standard_number(self, scheme: str, text: str) -> list[RecordSummary]:
        """Return the records that have an ISBN, ISSN, LCCN or OCLC number."""
        if scheme == "oclc" and text.isdecimal():
            text = f"(OCoLC){text}"
        lookup_names = [numbers.standard_uri(scheme, text)]
        if scheme == "lccn":
            lookup_names.append(numbers.lccn_name(numbers.normalise_lccn(text)))
        matches: list[RecordSummary] = []
        for name in lookup_names:
            if name:
                matches += names.look_up(self._connection, [name])
        return matches

    def _with_indexed_identifier(self, text: str) -> list[RecordSummary]:
        """Return the records with an identifier that folds like the text, preferring those with the same symbols."""
        equal_labels = labels.equal_to(self._connection, list(self._state.by_id), text)
        identifiers = [label for label in equal_labels if label.bucket == Bucket.IDENTIFIER]
        exact = [label for label in identifiers if significant_symbols(label.text) == significant_symbols(text)]
        return [label.record for label in exact or identifiers]

    def _filter_by_field(self, record_ids: set[int], field: str, is_match: Callable[[str], bool]) -> set[int]:
        """Keep the records that have a value of `field` whose text passes `is_match`."""
        kept_ids = set()
        for record, triples in records.with_triples(self._connection, record_ids):
            if any(predicate == field and is_match(value_of(value)) for _, predicate, value in triples):
                kept_ids.add(record.id)
        return kept_ids
