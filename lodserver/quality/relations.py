"""Check where a dataset's links and mappings lead."""

from collections.abc import Iterator
from typing import NamedTuple

from converters.parallel import batched
from converters.rdf.namespaces import DCTERMS, MADSRDF, OWL, RDF, SKOS, SSSOM, abbreviate
from converters.rdf.terms import Triple, is_blank, is_iri, is_literal, value_of
from converters.record import name_hash
from converters.references import MATCHES
from converters.uris import without_scheme
from lodserver.quality.findings import Check, Finding, Values
from lodserver.quality.hierarchy import Hierarchy
from lodserver.registry import links, names
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

DANGLING_LINK = Check(
    "dangling-links", "error", "Links to concepts that do not exist", "Correct the link, or add the concept."
)
UNRESOLVED_REFERENCE = Check(
    "unresolved-references",
    "warning",
    "References to headings that are not in the dataset",
    "Load those headings too, or correct the 5XX.",
)
TEXT_FOR_LINK = Check(
    "text-for-links",
    "error",
    "Text where a link to a concept is needed",
    "Give the other concept's URI as a resource, not as a literal.",
)
LINK_TO_RETIRED = Check(
    "links-to-retired",
    "warning",
    "Links to deprecated or withdrawn concepts",
    "Link to the successor, or remove the link.",
)
RELATED_TO_ITSELF = Check("related-to-itself", "warning", "Concepts that are related to themselves", "Remove the link.")
CONTRADICTORY_MAPPINGS = Check(
    "contradictory-mappings",
    "error",
    "Mappings that contradict each other (SKOS S46)",
    "Keep the one relation that is meant.",
)

UNLINKED_MAPPING = Check(
    "unlinked-mappings",
    "warning",
    "Mappings of terms that the site does not hold",
    "Correct the term, or load its vocabulary.",
)

_LINK_PROPERTIES = (SKOS.broader, SKOS.narrower, SKOS.related, SKOS.member, SKOS.hasTopConcept, DCTERMS.isReplacedBy)
# SKOS defines these as object properties, so their values cannot be text.
_OBJECT_PROPERTIES = {
    *_LINK_PROPERTIES,
    *MATCHES,
    SKOS.broaderTransitive,
    SKOS.narrowerTransitive,
    SKOS.topConceptOf,
    SKOS.inScheme,
} - {DCTERMS.isReplacedBy}
# A MARC reference to a heading that is not in the dataset is kept as text, on a blank node under one of these.
_UNRESOLVED_PROPERTIES = (MADSRDF.hasBroaderAuthority, MADSRDF.hasNarrowerAuthority, MADSRDF.hasReciprocalAuthority)
# Two concepts can stand in only one of these relations.
_EXCLUSIVE_MATCHES = set(MATCHES) - {SKOS.closeMatch}
_INVERSE_MATCHES = {SKOS.broadMatch: SKOS.narrowMatch, SKOS.narrowMatch: SKOS.broadMatch}
_LINKS_PER_QUERY = 5000


class _Link(NamedTuple):
    source_id: int
    source_is_deprecated: bool
    predicate: str
    target_uri: str


class RelationChecks:
    """Gather every link while the records are read, and then check their targets and the hierarchy."""

    def __init__(self, snapshot: Snapshot, dataset: Dataset) -> None:
        self._snapshot = snapshot
        self._dataset = dataset
        self._namespace = without_scheme(snapshot.present_uri(dataset.options.get("namespace") or dataset.uri + "/"))
        self._links: list[_Link] = []
        # For each pair of ends, the relations that are stated between them, each with a record that states it.
        self._relations: dict[tuple[str, str], dict[str, int]] = {}
        self._concepts: set[int] = set()
        self._top_concepts: set[int] = set()
        self._related_pairs: set[tuple[int, int]] = set()
        self.hierarchy = Hierarchy([])

    def check_record(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        """Yield the record's references and mappings that were kept as text, and remember its links."""
        self._remember_links(record, values)
        self._remember_mappings(record, values, triples)
        for predicate in sorted(_OBJECT_PROPERTIES & values.keys()):
            for text in filter(is_literal, values[predicate]):
                yield Finding(TEXT_FOR_LINK, (record.id,), f"{abbreviate(value_of(predicate))} “{value_of(text)}”")
        # A MADS link to a URI is also stated in SKOS, and is checked with the other links.
        unresolved = {node for link in _UNRESOLVED_PROPERTIES for node in values.get(link, ()) if is_blank(node)}
        if unresolved:
            headings = [value_of(value) for subject, _, value in triples if subject in unresolved and not is_iri(value)]
            yield Finding(UNRESOLVED_REFERENCE, (record.id,), "; ".join(headings))
        mapping_ends = values.get(OWL.annotatedSource, []) + values.get(OWL.annotatedTarget, [])
        unlinked_terms = [value_of(end) for end in mapping_ends if not is_iri(end)]
        if unlinked_terms:
            yield Finding(UNLINKED_MAPPING, (record.id,), "; ".join(unlinked_terms))

    def check_dataset(self) -> Iterator[Finding]:
        """Yield contradictory mappings, links that lead nowhere, and the faults of the hierarchy."""
        for ends, relations in self._relations.items():
            if len(relations) > 1:
                record_ids = tuple(sorted(set(relations.values())))
                yield Finding(CONTRADICTORY_MAPPINGS, record_ids, " and ".join(map(value_of, ends)))
        connection = self._snapshot.connection
        for batch in batched(self._links, _LINKS_PER_QUERY):
            records_by_name = names.records_named(connection, {name_hash(link.target_uri) for link in batch})
            for link in batch:
                candidates = records_by_name.get(name_hash(link.target_uri), ())
                targets = [record for _, record in candidates if record.dataset_id == self._dataset.id]
                if targets:
                    yield from self._check_link(link, targets[0])
                elif without_scheme(link.target_uri).startswith(self._namespace):
                    yield Finding(DANGLING_LINK, (link.source_id,), link.target_uri)
        self.hierarchy = Hierarchy(links.hierarchy_edges(connection, self._dataset.id))
        yield from self.hierarchy.check(self._concepts, self._related_pairs, self._top_concepts)

    def _remember_links(self, record: RecordSummary, values: Values) -> None:
        if SKOS.Concept in values.get(RDF.type, ()) and not record.deprecated:
            self._concepts.add(record.id)
        if SKOS.topConceptOf in values:
            self._top_concepts.add(record.id)
        for predicate in _LINK_PROPERTIES:
            for target in filter(is_iri, values.get(predicate, ())):
                self._links.append(_Link(record.id, bool(record.deprecated), predicate, value_of(target)))

    def _remember_mappings(self, record: RecordSummary, values: Values, triples: list[Triple]) -> None:
        # One mapping may say that a vocabulary has no match for a term, while another gives a match.
        if sources := values.get(OWL.annotatedSource):
            outcome = "no match" if SSSOM.NoTermFound in values.get(OWL.annotatedTarget, ()) else "a match"
            for vocabulary in values.get(SSSOM.object_source, ()):
                self._relations.setdefault((sources[0], vocabulary), {})[outcome] = record.id
        # A lone link to another host cannot meet its contradiction, and a large thesaurus has one on every record.
        if not self._dataset.kind.holds_mappings and len(values.keys() & _EXCLUSIVE_MATCHES) < 2:
            return
        for subject, predicate, target in triples:
            if predicate not in _EXCLUSIVE_MATCHES:
                continue
            # The ends are kept in order, so that a mapping meets one that was stated the other way round.
            if subject < target:
                self._relations.setdefault((subject, target), {})[predicate] = record.id
            else:
                inverse = _INVERSE_MATCHES.get(predicate, predicate)
                self._relations.setdefault((target, subject), {})[inverse] = record.id

    def _check_link(self, link: _Link, target: RecordSummary) -> Iterator[Finding]:
        """Yield the faults of a link within the dataset, and note what it tells about the hierarchy."""
        if (target.deprecated or not target.is_live) and not link.source_is_deprecated:
            yield Finding(LINK_TO_RETIRED, (link.source_id, target.id))
        if link.predicate == SKOS.hasTopConcept:
            self._top_concepts.add(target.id)
        elif link.predicate == SKOS.related and link.source_id == target.id:
            yield Finding(RELATED_TO_ITSELF, (link.source_id,))
        elif link.predicate == SKOS.related:
            self._related_pairs.add((min(link.source_id, target.id), max(link.source_id, target.id)))
