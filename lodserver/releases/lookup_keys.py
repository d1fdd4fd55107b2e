"""Work out the keys by which the minter and the guards look a record up, so that none of them reads a whole dataset.

The keys are those of a record's last version that has triples, so a withdrawal does not change them.
"""

from collections.abc import Iterable, Iterator

from converters.minting.spellings import plain_key
from converters.parallel import batched
from converters.rdf.namespaces import DWC
from converters.rdf.terms import Triple, from_ntriples, iri, value_of
from lodserver.registry import lookups, records, writing
from lodserver.registry.database import Connection, Row
from lodserver.registry.records import RecordSummary
from lodserver.releases import places
from lodserver.releases.likeness import likeness_of
from lodserver.search.folding import fold

# Every record that withholds its place has this key.
WITHHELD = "withheld"
_GATHERING_PROPERTIES = (DWC.scientificName, DWC.recordedBy, DWC.eventDate)
_DARWIN_CORE_PREFIX = DWC.eventDate.removesuffix("eventDate>")


def spelling_key(source_key: str) -> str:
    """Return the key that all the spellings of a source key share."""
    return "spelling " + plain_key(source_key)


def first_part_key(part_key: str) -> str:
    """Return the key of the records whose part with the short fragment, such as #img, is this one."""
    return "part " + part_key


def gathering_key(uri: str, triples: list[Triple]) -> str:
    """Return the key that specimens with one name, collector and date share, or "" for a record that has none."""
    topic = iri(uri)
    details = sorted(triple for triple in triples if triple[1] in _GATHERING_PROPERTIES and triple[0] == topic)
    return "gathering " + fold(" ".join(value_of(value) for _, _, value in details)) if details else ""


def twin_keys(likeness_keys: Iterable[str], *, withheld: bool) -> Iterator[str]:
    """Yield the keys of the specimens that have these likeness keys, or only of those that withhold their place."""
    prefix = "withheld twin " if withheld else "twin "
    return (prefix + key for key in likeness_keys)


def rows_for_record(
    summary: RecordSummary, source_key: str | None, first_part: str, triples: list[Triple], text: str
) -> list[Row]:
    """Return a record's rows of the `lookups` table. `text` holds the same triples as N-Triples."""
    keys = [spelling_key(source_key)] if source_key else []
    if first_part:
        keys.append(first_part_key(first_part))
    if _DARWIN_CORE_PREFIX in text:
        if key := gathering_key(summary.uri, triples):
            keys.append(key)
        likeness_keys = list(likeness_of(summary.uri, triples).index_keys())
        keys += twin_keys(likeness_keys, withheld=False)
        if DWC.informationWithheld in text and places.hides_place(triples):
            keys += [WITHHELD, *twin_keys(likeness_keys, withheld=True)]
    return lookups.rows_for_record(summary.id, keys)


def refresh(connection: Connection, record_ids: Iterable[int]) -> None:
    """Replace the keys of these records with those that follow from what the registry holds."""
    for batch in batched(record_ids):
        summaries, bodies = records.by_id(connection, batch), records.last_bodies(connection, batch)
        rows = []
        for _, _, source_key, existing in writing.entries_with_ids(connection, batch):
            text = records.unpack(bodies[existing.id]) if existing.id in bodies else ""
            rows += rows_for_record(summaries[existing.id], source_key, existing.first_part, from_ntriples(text), text)
        lookups.remove(connection, batch)
        lookups.add(connection, rows)
