"""Checks on where a vocabulary's links lead."""

from collections.abc import Iterator

from converters.minting.identifiers import without_scheme
from converters.parallel import batched
from converters.rdf.namespaces import DCTERMS, MADSRDF, OWL, RDF, SKOS, SSSOM
from converters.rdf.terms import Triple, is_iri, value_of
from converters.record import name_hash
from converters.references import MATCHES
from lodserver.quality.findings import Check, Finding
from lodserver.quality.hierarchy import Hierarchy
from lodserver.quality.labels import Values
from lodserver.registry import links, names
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot

DANGLING = Check(
    "dangling-links", "error", "Links to concepts that do not exist", "Correct the link, or add the concept."
)
AS_TEXT = Check(
    "unresolved-references",
    "warning",
    "References to headings that are not in the dataset",
    "Load those headings too, or correct the 5XX.",
)
RETIRED = Check(
    "links-to-retired",
    "warning",
    "Links to deprecated or withdrawn concepts",
    "Link to the successor, or remove the link.",
)
REFLEXIVE = Check("related-to-itself", "warning", "Concepts that are related to themselves", "Remove the link.")
CONTRADICTION = Check(
    "contradictory-mappings",
    "error",
    "Mappings that contradict each other (SKOS S46)",
    "Keep the one relation that is meant.",
)

UNLINKED = Check(
    "unlinked-mappings",
    "warning",
    "Mappings of terms that the site does not hold",
    "Correct the term, or load its vocabulary.",
)

_SEMANTIC = (SKOS.broader, SKOS.narrower, SKOS.related, SKOS.member, SKOS.hasTopConcept, DCTERMS.isReplacedBy)
_AS_TEXT = (MADSRDF.hasBroaderAuthority, MADSRDF.hasNarrowerAuthority, MADSRDF.hasReciprocalAuthority)
_EXCLUSIVE = set(MATCHES) - {SKOS.closeMatch}
_CONVERSE = {SKOS.broadMatch: SKOS.narrowMatch, SKOS.narrowMatch: SKOS.broadMatch}


class RelationChecks:
    def __init__(self, snapshot: Snapshot, dataset: Dataset) -> None:
        self._snapshot, self._dataset = snapshot, dataset
        self._namespace = without_scheme(dataset.options.get("namespace") or dataset.uri + "/")
        self._links: list[tuple[int, bool, str, str]] = []
        self._mappings: dict[tuple[str, str], dict[str, int]] = {}
        self._concepts: set[int] = set()
        self._tops: set[int] = set()
        self.hierarchy = Hierarchy([])

    def see(self, record: RecordSummary, values: Values, triples: list[Triple]) -> Iterator[Finding]:
        if SKOS.Concept in values.get(RDF.type, ()) and not record.deprecated:
            self._concepts.add(record.id)
        if SKOS.topConceptOf in values:
            self._tops.add(record.id)
        self._links += [
            (record.id, bool(record.deprecated), each, target)
            for each in _SEMANTIC
            for target in values.get(each, ())
            if is_iri(target)
        ]
        if unresolved := {node for each in _AS_TEXT for node in values.get(each, ())}:
            yield Finding(
                AS_TEXT,
                (record.id,),
                "; ".join(value_of(o) for s, _, o in triples if s in unresolved and not is_iri(o)),
            )
        sources, targets = values.get(OWL.annotatedSource, []), values.get(OWL.annotatedTarget, [])
        if unlinked := [value_of(each) for each in sources + targets if not is_iri(each)]:
            yield Finding(UNLINKED, (record.id,), "; ".join(unlinked))
        for vocabulary in values.get(SSSOM.object_source, ()) if sources else ():
            outcome = "no match" if SSSOM.NoTermFound in targets else "a match"
            self._mappings.setdefault((sources[0], vocabulary), {})[outcome] = record.id
        for subject, predicate, target in triples:
            # A lone link to another host cannot meet its contradiction, and a large thesaurus has one on every record.
            if predicate in _EXCLUSIVE and (self._dataset.kind.holds_mappings or len(values.keys() & _EXCLUSIVE) > 1):
                ends, relation = (
                    ((subject, target), predicate)
                    if subject < target
                    else ((target, subject), _CONVERSE.get(predicate, predicate))
                )
                self._mappings.setdefault(ends, {})[relation] = record.id

    def finish(self) -> Iterator[Finding]:
        for ends, relations in self._mappings.items():
            if len(relations) > 1:
                yield Finding(CONTRADICTION, tuple(sorted(set(relations.values()))), " and ".join(map(value_of, ends)))
        related: set[tuple[int, int]] = set()
        for batch in batched(self._links, 5000):
            held = names.records_named(self._snapshot.connection, {name_hash(target[1:-1]) for *_, target in batch})
            for source, is_retired, predicate, target in batch:
                found = [
                    each for _, each in held.get(name_hash(target[1:-1]), ()) if each.dataset_id == self._dataset.id
                ]
                yield from self._of_link(source, is_retired, predicate, value_of(target), found, related)
        steps = links.steps(self._snapshot.connection, self._dataset.id)
        self.hierarchy = Hierarchy(steps)
        yield from self.hierarchy.findings(self._concepts, related, self._tops)

    def _of_link(
        self,
        source: int,
        is_retired: bool,
        predicate: str,
        uri: str,
        found: list[RecordSummary],
        related: set[tuple[int, int]],
    ) -> Iterator[Finding]:
        if not found:
            if without_scheme(uri).startswith(self._namespace):
                yield Finding(DANGLING, (source,), uri)
            return
        target = found[0]
        if (target.deprecated or not target.is_live) and not is_retired:
            yield Finding(RETIRED, (source, target.id))
        if predicate == SKOS.hasTopConcept:
            self._tops.add(target.id)
        elif predicate == SKOS.related and source == target.id:
            yield Finding(REFLEXIVE, (source,))
        elif predicate == SKOS.related:
            related.add((min(source, target.id), max(source, target.id)))
