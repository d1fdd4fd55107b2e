"""What changed between two states of a record, in a cataloguer's words."""

from collections import Counter
from typing import NamedTuple

from converters.rdf.namespaces import DCTERMS, GEMQ, MADSRDF, OWL, SKOS, TITLES
from converters.rdf.terms import Triple, iri, value_of
from lodserver.registry import names, records
from lodserver.registry.database import Connection
from lodserver.registry.records import Change, RecordSummary, Version

_PLACING = {SKOS.broader, SKOS.topConceptOf, GEMQ.isChildOf, DCTERMS.isPartOf, MADSRDF.hasBroaderAuthority}


class Difference(NamedTuple):
    record: RecordSummary
    changes: Change
    label: str
    former_label: str
    # The id that a withdrawn record's URI now leads to.
    merged_into: str = ""

    def as_json(self) -> dict[str, object]:
        former = {"former_label": self.former_label} if Change.RELABELLED in self.changes else {}
        merged = {"merged_into": self.merged_into} if self.merged_into else {}
        identity = {"id": self.record.local_id, "uri": self.record.uri}
        return {**identity, "changes": self.changes.words, "label": self.label, **former, **merged}

    def __str__(self) -> str:
        was = (
            f" (was “{self.former_label}”)"
            if Change.RELABELLED in self.changes and self.former_label not in ("", self.label)
            else ""
        )
        was += f" (merged into {self.merged_into})" if self.merged_into else ""
        return f"{', '.join(self.changes.words):<12} {self.record.local_id or self.record.path}  {self.label}{was}"


def between(old: list[Triple], new: list[Triple], uri: str) -> Change:
    topic = iri(uri)
    before, after = _properties(old, topic), _properties(new, topic)
    was, now = (
        any(value_of(each).lower() in ("true", "1") for each in side.get(OWL.deprecated, ()))
        for side in (before, after)
    )
    if was != now:
        return Change.DEPRECATED if now else Change.REINSTATED
    titles = [next((side[each] for each in TITLES if each in side), None) for side in (before, after)]
    changes = Change.RELABELLED if titles[0] != titles[1] else Change(0)
    if any(before.get(each) != after.get(each) for each in _PLACING):
        changes |= Change.MOVED
    return changes or Change.EDITED


def _properties(triples: list[Triple], topic: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for subject, predicate, value in triples:
        if subject == topic:
            found.setdefault(predicate, set()).add(value)
    return found


def differences(
    connection: Connection, release_ids: list[int], offset: int = 0, limit: int = 1 << 30
) -> list[Difference]:
    """The net effect of a dataset's consecutive releases."""
    touched = {
        record.id: (record, version)
        for each in release_ids
        for record, version in records.in_release(connection, each, offset, limit)
    }
    found = []
    for record, last in touched.values():
        earlier = (
            []
            if last.changes == Change.ADDED
            else [each for each in records.versions(connection, record.id) if each.release_id < release_ids[0]]
        )
        first = earlier[-1] if earlier else None
        if changes := Change(last.changes) if len(release_ids) == 1 else _net(connection, record, first, last):
            heirs = names.successors(connection, record) if changes == Change.WITHDRAWN else []
            merged_into = heirs[0].local_id if len(heirs) == 1 else ""
            found.append(Difference(record, changes, last.label, first.label if first else "", merged_into))
    return found


def _net(connection: Connection, record: RecordSummary, first: Version | None, last: Version) -> Change:
    was_there, is_there = first is not None and first.changes != Change.WITHDRAWN, last.changes != Change.WITHDRAWN
    if not is_there:
        return Change.WITHDRAWN if was_there else Change(0)
    if not first or not was_there:
        return Change.RETURNED if first else Change.ADDED
    if first.purged or last.purged:
        return Change.EDITED
    old, new = records.version_triples(connection, first), records.version_triples(connection, last)
    return between(old, new, record.uri) if set(old) != set(new) else Change(0)


def summary(found: list[Difference]) -> Counter[str]:
    return Counter(word for each in found if not each.record.derived for word in each.changes.words)
