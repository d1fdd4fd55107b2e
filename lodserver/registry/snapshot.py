"""Read the site as it stood at one moment."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from converters.formats.marc.numbers import lookup_names as number_spellings
from converters.formats.standards.outline import spellings
from converters.rdf.namespaces import INVERSES, OWL
from converters.rdf.terms import Triple, iri
from converters.references import notation_name
from converters.uris import lookup_name
from lodserver.registry import links, names, neighbourhoods, records, release_history
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset, Release, SiteState
from lodserver.registry.neighbourhoods import Neighbourhood
from lodserver.registry.records import Matches, RecordSummary
from lodserver.settings import Settings
from lodserver.settings.record_rules import Rule

# A dataset's name ends at a slash, or at the extension of its own document.
_FIRST_NAME = re.compile(r"[^/.]*")
_OTHER_SCHEME = {"http": "https", "https": "http"}
_MAX_COMMON_NAMES = 2000


@dataclass(slots=True)
class Snapshot:
    """Hold an open transaction together with the site's state in that transaction and the site's settings."""

    connection: Connection
    state: SiteState
    settings: Settings

    @property
    def base_url(self) -> str:
        """Return the URL that every path on the site follows."""
        return self.state.base_url

    def present_name(self, name: str) -> str:
        """Return the name that a renamed dataset has now. Any other text is returned as it is."""
        return self.state.moves.current_names.get(name, name)

    def present_path(self, path: str) -> str:
        """Return a path with the present name of the dataset that it starts with."""
        return _FIRST_NAME.sub(lambda name: self.present_name(name[0]), path, count=1)

    def present_uri(self, uri: str) -> str:
        """Return the present spelling of a former URI, given in http or https. Any other text is returned as it is."""
        if not self.state.moves:
            return uri
        scheme, colon, rest = uri.partition(":")
        for spelling in (uri, _OTHER_SCHEME.get(scheme, scheme) + colon + rest):
            if (present := self.state.moves.to_current.in_uri(spelling)) != spelling:
                return present
        return uri

    def present_term(self, term: str) -> str:
        """Return an IRI, written as in N-Triples, in its present spelling. Any other text is returned as it is."""
        return iri(self.present_uri(term[1:-1])) if term.startswith("<") else term

    def is_tie(self, triple: Triple) -> bool:
        """Tell whether a triple only ties a URI to the spelling that it had before a rename or a rebase."""
        subject, predicate, value = triple
        if predicate != OWL.sameAs or subject == value:
            return False
        to_current = self.state.moves.to_current
        return to_current.in_term(subject) == to_current.in_term(value)

    def dataset_of(self, record: RecordSummary) -> Dataset:
        """Return the dataset that a record belongs to."""
        return self.state.by_id[record.dataset_id]

    def release_of(self, record: RecordSummary) -> Release:
        """Return the release that last changed a record. An alias has none, so it gets its dataset's latest."""
        return self.releases_of([record])[0]

    def releases_of(self, summaries: list[RecordSummary]) -> list[Release]:
        """Return what `release_of` does for each of these records, with at most one query."""
        known = {}
        for dataset in map(self.dataset_of, summaries):
            known[dataset.first_release.id] = dataset.first_release
            known[dataset.latest_release.id] = dataset.latest_release
        if other_ids := {record.release_id for record in summaries} - known.keys() - {0}:
            known |= release_history.by_id(self.connection, other_ids)
        return [known.get(record.release_id) or self.dataset_of(record).latest_release for record in summaries]

    def record_at(self, path: str) -> RecordSummary | None:
        """Return the record at a path, whatever its status, or None. The path may be any text from a request."""
        if not path.isascii() or "\0" in path:
            return None
        return records.at_path(self.connection, path)

    def neighbourhood_at(self, path: str, other_path: str = "", with_ancestry: bool = False) -> Neighbourhood | None:
        """Return the neighbourhood of the record at a path, or else at another, which is the start of the first."""
        if not path.isascii() or "\0" in path:
            return None
        return neighbourhoods.at_either_path(self.connection, path, other_path or path, with_ancestry)

    def records_commonly_named(self, hashes: set[int]) -> Matches:
        """Return the records that have each of these names, and remember them for as long as the site is unchanged."""
        known = self.state.common_names
        matches = {hashed: found for hashed in hashes if (found := known.get(hashed)) is not None}
        if unknown := hashes - matches.keys():
            matches |= {hashed: [] for hashed in unknown} | names.records_named(self.connection, unknown)
            if len(known) + len(matches) > _MAX_COMMON_NAMES:
                known.clear()
            known.update(matches)
        return matches

    def current_triples(self, record: RecordSummary) -> list[Triple]:
        """Return a record's current triples. A record that is not live has none."""
        return records.current_triples(self.connection, record) if record.is_live else []

    def successors(self, record: RecordSummary) -> list[RecordSummary]:
        """Return the records that a merged id leads to. In a withdrawn dataset, no id leads to another."""
        successors = names.successors(self.connection, record)
        return [successor for successor in successors if not self.dataset_of(successor).is_withdrawn]

    def former_owner(self, uri: str) -> RecordSummary | None:
        """Return the oldest record that has had a present URI in any role, such as that of a part that it dropped."""
        # A part that was dropped before a move may be known only by the hash of the URI that it had then.
        for spelling in (uri, *self.state.moves.former_uris(uri, record_id=0)):
            if owner := names.former_owner(self.connection, spelling):
                return owner
        return None

    def look_up(self, text: str) -> list[RecordSummary]:
        """Return the records that have this text as a present or former URI, an identifier or a notation."""
        text = self.present_uri(text.strip())
        without_fragment = text.partition("#")[0]
        if text.startswith(self.base_url):
            record = self.record_at(text.removeprefix(self.base_url).partition("#")[0])
            if record:
                # In a hash namespace under the base URL, the fragment is what names the record.
                named_by_fragment = names.look_up(self.connection, [text]) if "#" in text else []
                return named_by_fragment or [record]
        if not text:
            return []
        candidates = [
            text,
            lookup_name(text),
            *spellings(text),
            without_fragment,
            *number_spellings(text),
            notation_name(text),
            f"class {text}",
        ]
        return names.look_up(self.connection, dict.fromkeys(candidates))

    def linked_records(
        self, record: RecordSummary, predicates: Iterable[str], outward: bool = True, inward: bool = False
    ) -> list[RecordSummary]:
        """Return the live records, in any dataset, that these properties join to a record."""
        rows = links.adjacent_links(self.connection, [record.id], self.state.property_ids(predicates), outward, inward)
        other_ids = links.end_ids(rows) - {record.id}
        return sorted(records.by_id(self.connection, other_ids).values())

    def count_withdrawn(self, dataset: Dataset) -> int:
        """Count a dataset's withdrawn records."""
        return records.count_withdrawn(self.connection, dataset.id)

    def rules_for(self, dataset: Dataset, *kinds: str) -> list[Rule]:
        """Return the record rules of these kinds that the settings declare for a dataset, by any of its names."""
        rules = [
            rule
            for rule in self.settings.rules
            if rule.kind in kinds and self.present_name(rule.dataset) == dataset.name
        ]
        return [self._respelt_rule(rule) for rule in rules] if self.state.moves else rules

    def _respelt_rule(self, rule: Rule) -> Rule:
        return rule._replace(
            property=self.present_term(rule.property),
            own_property=self.present_term(rule.own_property),
            link=self.present_term(rule.link),
            value=self.present_term(rule.value),
        )

    def governing_records(self, rule: Rule, record: RecordSummary) -> list[tuple[RecordSummary, list[str]]]:
        """Return the records that a rule ties this record to, each with the values that the rule takes from it."""
        dataset = self.dataset_of(record)
        if not rule.link:
            return [(dataset.record, [rule.value] if rule.value else dataset.values(rule.property))]
        others = self.linked_records(record, [rule.link])
        if rule.link in INVERSES:
            linking_back = self.linked_records(record, [INVERSES[rule.link]], outward=False, inward=True)
            others = sorted({*others, *linking_back})
        if rule.value:
            return [(other, [rule.value]) for other in others]
        return [(other, values_of(self.current_triples(other), other, rule.property)) for other in others]


def values_of(triples: list[Triple], record: RecordSummary, predicate: str) -> list[str]:
    """Return the distinct values of a property on a record itself or on any of its parts (its hash URIs)."""
    topic = iri(record.uri)
    part_prefix = "<" + record.uri.partition("#")[0] + "#"
    values = (
        value
        for subject, stated_predicate, value in triples
        if stated_predicate == predicate and (subject == topic or subject.startswith(part_prefix))
    )
    return list(dict.fromkeys(values))
