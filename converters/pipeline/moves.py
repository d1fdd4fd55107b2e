"""Give mapped records the present URIs of a site that has been rebased, or whose datasets have been renamed.

Converters always work with the URI that a dataset was first published at, because blank node labels and names are made
from it. Their records are respelt here just as the move respelt the stored ones, so that an unchanged source changes
nothing.
"""

from dataclasses import replace

from converters.moved_uris import MovedUris
from converters.record import Alias, MappedRecord
from converters.uris import without_scheme


def respelt(record: MappedRecord, moved_uris: MovedUris) -> MappedRecord:
    """Return a record with each URI in its present spelling."""
    return replace(
        record,
        address=moved_uris.in_uri(record.address),
        topic=moved_uris.in_uri(record.topic),
        triples=[moved_uris.in_triple(triple) for triple in record.triples],
        names={moved_uris.in_uri(name): role for name, role in record.names.items()},
        references=[moved_uris.in_reference(reference) for reference in record.references],
        aliases=[Alias(moved_uris.in_uri(alias.address), alias.key) for alias in record.aliases],
        former_keys=record.former_keys + _keys_before_update(record.key, moved_uris),
    )


def _keys_before_update(key: str, moved_uris: MovedUris) -> tuple[str, ...]:
    """Return the keys that a record had if its key is one of the site's URIs, and the source has since respelt that."""
    key_type, _, identifier = key.partition(" ")
    uris = [f"https:{identifier}", f"http:{identifier}"] if identifier.startswith("//") else [identifier]
    keys = []
    for uri in uris:
        for spelling in moved_uris.spellings_of(uri):
            keys += [f"{key_type} {spelling}", f"{key_type} {without_scheme(spelling)}"]
    return tuple(other_key for other_key in keys if other_key != key)
