"""Makes the links that records were waiting for, once any load brings their targets. No version changes."""

from functools import cache

from converters.formats.links.mappings import assertions
from converters.parallel import batched
from converters.pipeline.conversion import ambiguity
from converters.problems import Place, Report, warning
from converters.rdf.namespaces import OWL
from converters.rdf.terms import Triple, to_text
from converters.record import Reference, name_hash
from converters.references import LABEL, notation_name
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary
from lodserver.releases.indexes import IndexUpdater
from lodserver.search import labels
from lodserver.search.folding import fold


def wanted_name(name: str) -> str:
    """A reference by label waits for any load of the dataset that it names."""
    return name[: name.index("|", len(LABEL)) + 1] if name.startswith(LABEL) else name


def _dataset_in(name: str) -> str:
    return name.split("|")[1] if name.startswith(LABEL) else ""


class Relinker:
    def __init__(self, connection: Connection, dataset_ids: dict[str, int], report: Report) -> None:
        self._connection, self._dataset_ids, self._report = connection, dataset_ids, report
        self._bearers = cache(self._look_up)

    def relink(self, ids: set[int], derived: IndexUpdater) -> None:
        for batch in batched(sorted(ids)):
            bodies = writing.current_bodies(self._connection, batch)
            leaving, arrivals, linked = [], [], []
            for record, stated in records.with_triples(self._connection, batch):
                body, references = bodies[record.id]
                own = records.triples_in(body)
                triples = self._linked(record, own, records.unpack_references(references))
                if record.is_live and triples != stated:
                    leaving.append((record, stated))
                    arrivals.append((record, triples))
                    linked.append((records.pack(to_text(triples)) if triples != own else None, record.id))
            derived.leave(leaving)
            writing.set_linked(self._connection, linked)
            derived.enter_stored(arrivals)

    def _linked(self, record: RecordSummary, own: list[Triple], references: list[Reference]) -> list[Triple]:
        made: list[Triple] = []
        replaced: set[Triple] = set()
        still_needed: set[Triple] = set()
        for reference in references:
            found = self._links(record, reference)
            made += found
            (replaced if found else still_needed).update(reference.fallback)
        triples = [triple for triple in own if triple not in replaced or triple in still_needed] + made
        is_mapping = any(predicate in (OWL.annotatedSource, OWL.annotatedTarget) for _, predicate, _ in made)
        return list(dict.fromkeys(triples + assertions(triples) if is_mapping else triples))

    def report_open(self, ids: list[int]) -> None:
        """For datasets that exist only to link to others."""
        for batch in batched(ids):
            bodies = writing.current_bodies(self._connection, batch)
            for record in records.by_id(self._connection, batch).values():
                references = records.unpack_references(bodies[record.id][1])
                for text in dict.fromkeys(each.text for each in references if not self._choices(record, each)):
                    message = f"the site holds no “{text}”. It will be linked if a later load brings it."
                    self._report.add(warning(Place(), message, "Links to records that the site lacks", record.local_id))

    def _links(self, record: RecordSummary, reference: Reference) -> list[Triple]:
        choices = self._choices(record, reference)
        uris = [[target.uri for target in targets] for targets in choices]
        found = [link for each in uris for link in reference.links(each)]
        if choices and not found and {target.dataset_id for target in choices[0]} != {record.dataset_id}:
            self._report.add(ambiguity(reference, uris[0], Place(), record.path))
        return found

    def _choices(self, record: RecordSummary, reference: Reference) -> list[list[RecordSummary]]:
        """The bearers of the first name that has any, by dataset. The record's own dataset wins."""
        named = _dataset_in(reference.names[0])
        for name in reference.names:
            by_dataset: dict[int, list[RecordSummary]] = {}
            for target in self._bearers(name):
                is_within = reference.site_wide or target.dataset_id == record.dataset_id
                if (
                    target.id != record.id
                    and is_within
                    and self._dataset_ids.get(named, target.dataset_id) == target.dataset_id
                ):
                    by_dataset.setdefault(target.dataset_id, []).append(target)
            if record.dataset_id in by_dataset:
                return [by_dataset[record.dataset_id]]
            every = [target for targets in by_dataset.values() for target in targets]
            if name.startswith(notation_name("")) and len({fold(each.label())[:30] for each in every}) > 1:
                # Two datasets may be copies of one document, but 1.1 may as well be a different thing in each.
                return [every]
            if every:
                return list(by_dataset.values())
        return []

    def _look_up(self, name: str) -> list[RecordSummary]:
        if name.startswith(LABEL):
            dataset, _, label = name.removeprefix(LABEL).partition("|")
            ids = [number for each, number in self._dataset_ids.items() if dataset in ("", each)]
            return labels.called(self._connection, ids, label)
        found = names.records_named(self._connection, [name_hash(name)]).get(name_hash(name), ())
        return sorted({record for _, record in found if record.is_live})
