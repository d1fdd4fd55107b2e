"""Join a stream of records into one graph."""

from collections.abc import Iterable, Iterator

from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import Triple, iri, is_iri
from converters.record import Record, Role


class DuplicateFilter:
    """Remove the duplicates of triples that several records carry, which are those about outside subjects."""

    def __init__(self) -> None:
        self._seen: set[Triple] = set()

    def without_duplicates(self, triples: list[Triple], uri: str) -> list[Triple]:
        """Return the triples of the record at `uri`, without those that an earlier record had."""
        record_prefix = "<" + uri.partition("#")[0]
        unseen = [triple for triple in triples if triple not in self._seen]
        self._seen.update(triple for triple in unseen if not triple[0].startswith(record_prefix))
        return unseen


def whole_graph(records: Iterable[Record]) -> Iterator[Triple]:
    """Yield each record's triples, and then the inverse of each hierarchy link between two of the records."""
    duplicates = DuplicateFilter()
    all_subjects: set[str] = set()
    links: dict[Triple, None] = {}
    for record in records:
        subjects = {iri(name) for name, role in record.names.items() if role == Role.URI}
        subjects.add(iri(record.uri))
        all_subjects |= subjects
        triples = record.triples
        for subject, predicate, value in triples:
            if predicate in INVERSES and subject in subjects and is_iri(value):
                links[subject, predicate, value] = None
        may_share_triples = any(role != Role.KEY for role in record.names.values())
        if may_share_triples:
            triples = duplicates.without_duplicates(triples, record.uri)
        yield from triples
    for subject, predicate, target in links:
        inverse = (target, INVERSES[predicate], subject)
        if target in all_subjects and inverse not in links:
            yield inverse
