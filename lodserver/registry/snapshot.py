"""The site as one release left it, with what is needed to read it."""

from collections.abc import Iterable
from dataclasses import dataclass

from converters.formats.marc.numbers import spellings as number_spellings
from converters.formats.specimens.identity import lookup_name
from converters.formats.standards.outline import spellings
from converters.rdf.namespaces import INVERSES
from converters.rdf.terms import Triple, iri
from converters.references import notation_name
from lodserver.registry import links, names, records
from lodserver.registry.database import Connection
from lodserver.registry.datasets import Dataset, Release, SiteState
from lodserver.registry.records import RecordSummary
from lodserver.settings import Settings
from lodserver.settings.record_rules import Rule


@dataclass(slots=True)
class Snapshot:
    connection: Connection
    state: SiteState
    settings: Settings

    @property
    def base_url(self) -> str:
        return self.state.base_url

    def dataset_of(self, record: RecordSummary) -> Dataset:
        return self.state.by_id[record.dataset_id]

    def release_of(self, record: RecordSummary) -> Release:
        """The one that last changed it. An alias has none of its own."""
        return self.state.releases.get(record.release_id) or self.dataset_of(record).releases[-1]

    def at(self, path: str) -> RecordSummary | None:
        return records.at_path(self.connection, path) if path.isascii() and "\0" not in path else None

    def stated(self, record: RecordSummary) -> list[Triple]:
        return records.stated(self.connection, record) if record.is_live else []

    def look_up(self, text: str) -> list[RecordSummary]:
        """By any URI, identifier or notation that the site holds."""
        text = text.strip()
        if text.startswith(self.base_url) and (record := self.at(text.removeprefix(self.base_url).partition("#")[0])):
            # In a hash namespace under the base URL, the fragment is what names the record.
            return ("#" in text and names.look_up(self.connection, [text])) or [record]
        tried = [
            text,
            lookup_name(text),
            *spellings(text),
            text.partition("#")[0],
            *number_spellings(text),
            notation_name(text),
            f"class {text}",
        ]
        return names.look_up(self.connection, dict.fromkeys(tried)) if text else []

    def linked(
        self, record: RecordSummary, predicates: Iterable[str], outward: bool = True, inward: bool = False
    ) -> list[RecordSummary]:
        """The live records at the other end of these properties, in any dataset."""
        rows = links.neighbours(self.connection, [record.id], self.state.property_ids(predicates), outward, inward)
        return sorted(
            records.by_id(
                self.connection, {each for source, _, target in rows for each in (source, target)} - {record.id}
            ).values()
        )

    def withdrawn(self, dataset: Dataset) -> int:
        return records.count_withdrawn(self.connection, dataset.id)

    def rules(self, dataset: Dataset, *kinds: str) -> list[Rule]:
        return [rule for rule in self.settings.rules if rule.dataset == dataset.name and rule.kind in kinds]

    def governing(self, rule: Rule, record: RecordSummary) -> list[tuple[RecordSummary, list[str]]]:
        """The records that a rule ties this one to, each with its values."""
        dataset = self.dataset_of(record)
        if not rule.link:
            return [(dataset.record, [rule.value] if rule.value else dataset.values(rule.property))]
        others = self.linked(record, [rule.link])
        if rule.link in INVERSES:
            others = sorted({*others, *self.linked(record, [INVERSES[rule.link]], outward=False, inward=True)})
        return [
            (other, [rule.value] if rule.value else values_of(self.stated(other), other, rule.property))
            for other in others
        ]


def values_of(triples: list[Triple], record: RecordSummary, predicate: str) -> list[str]:
    """The values that a record has, on itself or on one of its parts."""
    topic, parts = iri(record.uri), "<" + record.uri.partition("#")[0] + "#"
    return list(dict.fromkeys(o for s, p, o in triples if p == predicate and (s == topic or s.startswith(parts))))
