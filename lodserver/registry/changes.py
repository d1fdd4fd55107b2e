"""Describe what changed between two versions of a record, in a cataloguer's words."""

from collections import Counter
from typing import NamedTuple

from converters.moved_uris import MovedUris
from converters.rdf.namespaces import DCTERMS, GEMQ, LABEL_PROPERTIES, MADSRDF, OWL, SKOS
from converters.rdf.terms import Triple, iri, value_of
from lodserver.registry import moves, names, records
from lodserver.registry.database import Connection
from lodserver.registry.records import NO_LIMIT, Change, RecordSummary, Version

# A record has moved when the values of any of these properties change.
_PLACEMENT_PROPERTIES = {SKOS.broader, SKOS.topConceptOf, GEMQ.isChildOf, DCTERMS.isPartOf, MADSRDF.hasBroaderAuthority}
_NO_CHANGE = Change(0)

_ValuesByProperty = dict[str, set[str]]


class Difference(NamedTuple):
    """Describe how one or more releases changed a record."""

    record: RecordSummary
    changes: Change
    label: str
    former_label: str
    # This is the id that a withdrawn record's URI now leads to.
    merged_into: str = ""

    def as_json(self) -> dict[str, object]:
        """Return the difference as a JSON object, without the keys that do not apply."""
        fields: dict[str, object] = {
            "id": self.record.local_id,
            "uri": self.record.uri,
            "changes": self.changes.words,
            "label": self.label,
        }
        if Change.RELABELLED in self.changes:
            fields["former_label"] = self.former_label
        if self.merged_into:
            fields["merged_into"] = self.merged_into
        return fields

    def __str__(self) -> str:
        line = f"{', '.join(self.changes.words):<12} {self.record.local_id or self.record.path}  {self.label}"
        if Change.RELABELLED in self.changes and self.former_label not in ("", self.label):
            line += f" (was “{self.former_label}”)"
        if self.merged_into:
            line += f" (merged into {self.merged_into})"
        return line


def classify_change(old: list[Triple], new: list[Triple], uri: str) -> Change:
    """Return the kind of change that turned a record's old triples into its new ones, which must differ."""
    topic = iri(uri)
    before = _values_by_property(old, topic)
    after = _values_by_property(new, topic)
    is_deprecated = _is_deprecated(after)
    if _is_deprecated(before) != is_deprecated:
        return Change.DEPRECATED if is_deprecated else Change.REINSTATED
    changes = _NO_CHANGE
    if _titles(before) != _titles(after):
        changes |= Change.RELABELLED
    if any(before.get(predicate) != after.get(predicate) for predicate in _PLACEMENT_PROPERTIES):
        changes |= Change.MOVED
    return changes or Change.EDITED


def _values_by_property(triples: list[Triple], topic: str) -> _ValuesByProperty:
    values: _ValuesByProperty = {}
    for subject, predicate, value in triples:
        if subject == topic:
            values.setdefault(predicate, set()).add(value)
    return values


def _is_deprecated(values: _ValuesByProperty) -> bool:
    return any(value_of(flag).lower() in ("true", "1") for flag in values.get(OWL.deprecated, ()))


def _titles(values: _ValuesByProperty) -> set[str] | None:
    """Return the values of the first title property that the record has."""
    for predicate in LABEL_PROPERTIES:
        if predicate in values:
            return values[predicate]
    return None


def differences(
    connection: Connection, release_ids: list[int], offset: int = 0, limit: int = NO_LIMIT
) -> list[Difference]:
    """Return the net effect of a dataset's consecutive releases on each record that they changed."""
    latest_versions: dict[int, tuple[RecordSummary, Version]] = {}
    for release_id in release_ids:
        for record, version in records.changed_in_release(connection, release_id, offset, limit):
            latest_versions[record.id] = record, version

    moved_uris = moves.read_moves(connection).to_current
    net_differences = []
    for record, latest in latest_versions.values():
        previous = None if latest.changes == Change.ADDED else _version_before(connection, record, release_ids[0])
        changes = Change(latest.changes)
        if len(release_ids) > 1:
            changes = _net_change(connection, record, previous, latest, moved_uris)
        if not changes:
            continue
        successors = names.successors(connection, record) if changes == Change.WITHDRAWN else []
        merged_into = successors[0].local_id if len(successors) == 1 else ""
        former_label = previous.label if previous else ""
        net_differences.append(Difference(record, changes, latest.label, former_label, merged_into))
    return net_differences


def _version_before(connection: Connection, record: RecordSummary, release_id: int) -> Version | None:
    earlier = [version for version in records.versions(connection, record.id) if version.release_id < release_id]
    return earlier[-1] if earlier else None


def _net_change(
    connection: Connection, record: RecordSummary, previous: Version | None, latest: Version, moved_uris: MovedUris
) -> Change:
    """Compare two versions directly, ignoring any that came between them."""
    was_live = previous is not None and previous.changes != Change.WITHDRAWN
    if latest.changes == Change.WITHDRAWN:
        return Change.WITHDRAWN if was_live else _NO_CHANGE
    if previous is None:
        return Change.ADDED
    if not was_live:
        return Change.RETURNED
    if previous.purged or latest.purged:
        return Change.EDITED
    old = records.version_triples(connection, previous)
    new = records.version_triples(connection, latest)
    if set(old) == set(new):
        return _NO_CHANGE
    if moved_uris:
        old, new = as_spelt_now(old, moved_uris), as_spelt_now(new, moved_uris)
    return classify_change(old, new, record.uri) if set(old) != set(new) else Change.READDRESSED


def as_spelt_now(triples: list[Triple], moved_uris: MovedUris) -> list[Triple]:
    """Return a version's triples with the present URIs, and without the ties between those and former ones."""
    respelt = map(moved_uris.in_triple, triples)
    return [
        (subject, predicate, value)
        for subject, predicate, value in respelt
        if predicate != OWL.sameAs or subject != value
    ]


def count_changes(record_differences: list[Difference]) -> Counter[str]:
    """Count the records with each kind of change, leaving out derived records."""
    counts: Counter[str] = Counter()
    for difference in record_differences:
        if not difference.record.derived:
            counts.update(difference.changes.words)
    return counts
