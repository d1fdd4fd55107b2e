"""Make the database rows for a batch of records.

Nothing here touches the database, so a large release shares this work among several processes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from converters.rdf.namespaces import LABEL_PROPERTIES, OWL, SCHEMA, SKOS
from converters.rdf.serialisers import fits_rdfxml
from converters.rdf.terms import Triple, digest, graph_digest, iri, language_of, value_of
from converters.reading import html
from converters.record import Record, Reference, Role, name_hash
from lodserver.registry import records
from lodserver.registry.database import Row
from lodserver.registry.details import Details
from lodserver.registry.records import RecordSummary, Status
from lodserver.registry.writing import ExistingRecord, RecordRow
from lodserver.releases import lookup_keys
from lodserver.releases.indexes import IndexRows
from lodserver.releases.relinking import name_to_wait_for

# The properties whose values are copied into a record's summary.
_SUMMARY_PROPERTIES = {*LABEL_PROPERTIES, SKOS.notation, OWL.deprecated, SCHEMA.position}
_MAX_VERSION_LABEL_LENGTH = 200
# A position with more digits might not fit the database's 32-bit column.
_MAX_POSITION_DIGITS = 9
_DETAILS_DIGEST_LENGTH = 16


class Submission(NamedTuple):
    """Hold a record that is to be written, with what should stay from its earlier state."""

    record: Record
    # The record keeps the names that it bears now, besides those in `record.names`.
    keeps_names: bool = False
    # The key of the part that has the short fragment, such as #img. If this is empty, the stored key stays.
    first_part: str = ""
    # A record that is put back from the registry has no names as text. It takes them, and its digest, from here.
    restored: Details | None = None


class RecordTask(NamedTuple):
    """Hold a submitted record with all that is needed to make its rows."""

    record: Record
    record_id: int
    dataset_id: int
    path: str
    release_id: int
    first_part: str
    existing: ExistingRecord | None
    # Stored rows of the `names` table that the record keeps.
    kept_names: Sequence[Row] = ()
    # The digest of the record's details, if it was stored with them.
    details_digest: str = ""


@dataclass
class PreparedBatch:
    """Hold the rows for a batch of records. A record that is just as the registry has it is left out."""

    record_rows: list[RecordRow] = field(default_factory=list)
    # The label and the packed triples of each record whose triples have changed, by its id.
    new_versions: dict[int, tuple[str, bytes]] = field(default_factory=dict)
    name_rows: list[Row] = field(default_factory=list)
    # The names that open references are waiting for, as rows of the `wants` table.
    sought_name_rows: list[Row] = field(default_factory=list)
    # Only records that are new to the registry have these.
    lookup_rows: list[Row] = field(default_factory=list)
    index_rows: IndexRows = field(default_factory=IndexRows)


def prepare_rows(tasks: list[RecordTask]) -> PreparedBatch:
    """Return the rows for each record that is new or has changed."""
    prepared = PreparedBatch()
    for task in tasks:
        record, existing = task.record, task.existing
        triples_digest = graph_digest(record.text)
        whole_digest = triples_digest + (task.details_digest or _digest_details(record))
        if existing and existing.digest == whole_digest:
            continue
        triples = record.triples
        summary = _summarise(task, triples)
        if existing and existing.digest.startswith(triples_digest):
            summary = summary._replace(release_id=existing.release_id)
        else:
            prepared.new_versions[task.record_id] = version_label(summary), records.pack(record.text)
        references = records.pack_references(record.open_references)
        prepared.record_rows.append(
            RecordRow(summary, record.key, " ".join(record.fallback_keys), task.first_part, whole_digest, references)
        )
        name_rows = _name_rows(task)
        prepared.name_rows += name_rows
        if record.open_references:
            prepared.sought_name_rows += sought_name_rows(task.record_id, record.open_references)
        if not existing:
            prepared.lookup_rows += lookup_keys.rows_for_record(
                summary, record.key, task.first_part, triples, record.text
            )
        prepared.index_rows.add(summary, triples, name_rows)
    return prepared


def version_label(summary: RecordSummary) -> str:
    """Return the label that is stored with a version. PostgreSQL cannot store a NUL character in text."""
    return summary.label()[:_MAX_VERSION_LABEL_LENGTH].replace("\0", "")


def details_digest(whole_digest: str) -> str:
    """Return the part of a record's stored digest that covers its details."""
    return whole_digest[-_DETAILS_DIGEST_LENGTH:]


def _digest_details(record: Record) -> str:
    """Return a digest of what the registry holds of a record besides its triples. A change to it makes no version."""
    references_and_aliases = map(repr, [*record.open_references, *record.aliases])
    lines = [record.key, *record.fallback_keys, *sorted([*record.names, *references_and_aliases])]
    return digest("\n".join(lines), _DETAILS_DIGEST_LENGTH)


def _summarise(task: RecordTask, triples: list[Triple]) -> RecordSummary:
    """Return the summary of a live record, with the labels, notation, position and deprecation in its triples."""
    record = task.record
    topic = iri(record.uri)
    literals: dict[str, list[str]] = {}
    for subject, predicate, value in triples:
        if predicate in _SUMMARY_PROPERTIES and subject == topic and value[0] == '"':
            literals.setdefault(predicate, []).append(value)
    position = _lowest_value(literals, SCHEMA.position)
    is_deprecated = _lowest_value(literals, OWL.deprecated).lower() in ("true", "1")
    return RecordSummary(
        id=task.record_id,
        dataset_id=task.dataset_id,
        path=task.path,
        status=int(Status.LIVE),
        release_id=task.release_id,
        uri=record.uri,
        labels_json=orjson.dumps(_labels_by_language(literals, triples)).decode(),
        notation=_lowest_value(literals, SKOS.notation).replace("\0", ""),
        position=int(position) if position.isdecimal() and len(position) <= _MAX_POSITION_DIGITS else 0,
        deprecated=int(is_deprecated),
        derived=int(record.derived),
        fits_xml=int(fits_rdfxml(triples, record.text)),
    )


def _labels_by_language(literals: dict[str, list[str]], triples: list[Triple]) -> dict[str, str]:
    """Return one plain-text label in each language, from the first title property that the record has."""
    labels: dict[str, str] = {}
    for predicate in LABEL_PROPERTIES:
        if predicate in literals:
            for title in sorted(literals[predicate]):
                text = value_of(title)
                if "<" in text and html.record_has_html(triples):
                    text = html.plain_text(text)
                labels.setdefault(language_of(title), text)
            break
    return labels


def _lowest_value(literals: dict[str, list[str]], predicate: str) -> str:
    return value_of(min(literals[predicate])) if predicate in literals else ""


def _name_rows(task: RecordTask) -> list[Row]:
    """Return a record's rows of the `names` table.

    A name's text is stored beside its hash only where a link to it must be stated by that text.
    """
    record = task.record
    texts = {(hashed, role): text for hashed, role, _, text in task.kept_names}
    for name, role in record.names.items():
        if name != record.uri:
            texts[name_hash(name), int(role)] = name if role == Role.URI or name.startswith("_:") else None
    texts[name_hash(record.uri), int(Role.URI)] = None
    return [(hashed, role, task.record_id, text) for (hashed, role), text in texts.items()]


def sought_name_rows(record_id: int, open_references: list[Reference]) -> set[Row]:
    """Return a record's rows of the `wants` table."""
    rows: set[Row] = set()
    for reference in open_references:
        for name in reference.names:
            rows.add((name_hash(name_to_wait_for(name)), record_id))
    return rows
