"""Makes the rows for a batch of records. It touches no database, so a load shares this work among its processes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from converters.rdf.namespaces import OWL, SCHEMA, SKOS, TITLES
from converters.rdf.serialisers import fits_xml
from converters.rdf.terms import Triple, digest, graph_digest, iri, language_of, value_of
from converters.reading import html
from converters.record import Record, Role, name_hash
from lodserver.registry import records
from lodserver.registry.database import Row
from lodserver.registry.records import RecordSummary, Status
from lodserver.registry.writing import ExistingRecord, RecordRow
from lodserver.releases.indexes import Arrivals
from lodserver.releases.relinking import wanted_name

_SUMMARISED = {*TITLES, SKOS.notation, OWL.deprecated, SCHEMA.position}


class Task(NamedTuple):
    record: Record
    id: int
    dataset_id: int
    path: str
    release_id: int
    first_part: str
    known: ExistingRecord | None
    # The names that a merge leaves it, besides those in `record`.
    kept_names: Sequence[Row] = ()


@dataclass
class Prepared:
    """A record that is just as the registry has it is left out."""

    rows: list[RecordRow] = field(default_factory=list)
    # The label and the body of each record whose triples have changed, by its id.
    bodies: dict[int, tuple[str, bytes]] = field(default_factory=dict)
    names: list[Row] = field(default_factory=list)
    wants: list[Row] = field(default_factory=list)
    arrivals: Arrivals = field(default_factory=Arrivals)


def prepare(tasks: list[Task]) -> Prepared:
    prepared = Prepared()
    for task in tasks:
        record, known = task.record, task.known
        content, wiring = graph_digest(record.text), _wiring(record)
        if known and known.digest == content + wiring:
            continue
        triples = record.triples
        stored, name_rows = _stored(task, triples), _name_rows(task)
        if known and known.digest.startswith(content):
            stored = stored._replace(release_id=known.release_id)
        else:
            prepared.bodies[task.id] = short_label(stored), records.pack(record.text)
        references = records.pack_references(record.open_references)
        prepared.rows.append(
            RecordRow(stored, record.key, " ".join(record.fallback_keys), task.first_part, content + wiring, references)
        )
        prepared.names += name_rows
        prepared.wants += {
            (name_hash(wanted_name(name)), task.id) for each in record.open_references for name in each.names
        }
        prepared.arrivals.add(stored, triples, name_rows)
    return prepared


def short_label(record: RecordSummary) -> str:
    return record.label()[:200].replace("\0", "")


def _wiring(record: Record) -> str:
    """A digest of what the registry holds of a record besides its triples. A change to it makes no version."""
    return digest(
        "\n".join(
            [
                record.key,
                *record.fallback_keys,
                *sorted([*record.names, *map(repr, [*record.open_references, *record.aliases])]),
            ]
        ),
        16,
    )


def _stored(task: Task, triples: list[Triple]) -> RecordSummary:
    record, topic, values = task.record, iri(task.record.uri), dict[str, list[str]]()
    for subject, predicate, value in triples:
        if predicate in _SUMMARISED and subject == topic and value[0] == '"':
            values.setdefault(predicate, []).append(value)
    labels: dict[str, str] = {}
    for title in sorted(next((values[each] for each in TITLES if each in values), ())):
        words = value_of(title)
        labels.setdefault(language_of(title), html.plain_text(words) if "<" in words and html.is_in(triples) else words)
    notation, position, deprecated = (
        value_of(min(values[each])) if each in values else ""
        for each in (SKOS.notation, SCHEMA.position, OWL.deprecated)
    )
    return RecordSummary(
        task.id,
        task.dataset_id,
        task.path,
        int(Status.LIVE),
        task.release_id,
        record.uri,
        orjson.dumps(labels).decode(),
        notation.replace("\0", ""),
        int(position) if position.isdecimal() and len(position) < 10 else 0,
        int(deprecated.lower() in ("true", "1")),
        int(record.derived),
        int(fits_xml(triples, record.text)),
    )


def _name_rows(task: Task) -> list[Row]:
    """A name's text is kept only where a link to it must be stated by that text."""
    record, rows = task.record, {(name, role): text for name, role, _, text in task.kept_names}
    rows |= {
        (name_hash(name), int(role)): name if role == Role.URI or name[:2] == "_:" else None
        for name, role in record.names.items()
        if name != record.uri
    }
    rows[name_hash(record.uri), int(Role.URI)] = None
    return [(name, role, task.id, text) for (name, role), text in rows.items()]
