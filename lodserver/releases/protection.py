"""Finds the protected records that a load did not bring: those that it withdrew, rejected or left alone."""

from collections.abc import Iterator

from converters.formats.specimens.protection import NAMING, WITHHELD, Protection
from converters.rdf.namespaces import DWC
from converters.rdf.terms import literal, value_of
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary

_NAMING = {DWC[term] for term in NAMING}


def exposed(connection: Connection, dataset_id: int, protection: Protection, seen: set[int]) -> Iterator[RecordSummary]:
    """Those whose last version names a listed taxon and withholds nothing."""
    for record in records.every(connection, dataset_id):
        if record.id not in seen and not record.derived:
            triples = records.last_triples(connection, record.id)
            names = (value_of(value) for _, predicate, value in triples if predicate in _NAMING)
            is_withheld = any(triple[1:] == (DWC.informationWithheld, literal(WITHHELD)) for triple in triples)
            if not is_withheld and any(protection.listed({"scientificName": name}) for name in names):
                yield record
