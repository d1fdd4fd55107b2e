"""Follow reference records, whose labels are not to be used, to the established headings that they lead to."""

from collections.abc import Collection

from converters.rdf.terms import iri, is_iri, value_of
from converters.record import name_hash
from converters.references import REFERENCE_LINK
from lodserver.registry import names, records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary


def reference_ids(connection: Connection, summaries: Collection[RecordSummary]) -> set[int]:
    """Return the ids of the reference records among these. The index marks them as it marks deprecated records."""
    current_ids = [summary.id for summary in summaries if not summary.deprecated]
    if not current_ids:
        return set()
    return set(connection.column("SELECT id FROM entries WHERE id IN (?*) AND deprecated = 1", current_ids))


def established(connection: Connection, summaries: Collection[RecordSummary]) -> list[RecordSummary]:
    """Return the records, with each reference replaced by those that it leads to. One that leads nowhere stays."""
    ids = reference_ids(connection, summaries)
    result = set()
    for summary in summaries:
        result.update((summary.id in ids and _targets(connection, summary)) or [summary])
    return sorted(result)


def _targets(connection: Connection, reference: RecordSummary) -> list[RecordSummary]:
    topic = iri(reference.uri)
    hashes = [
        name_hash(value_of(value))
        for subject, predicate, value in records.current_triples(connection, reference)
        if subject == topic and predicate == REFERENCE_LINK and is_iri(value)
    ]
    matches = names.records_named(connection, hashes).values() if hashes else ()
    return [target for named in matches for _, target in named if target.is_live]
