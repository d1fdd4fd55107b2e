"""Makes the links that records were waiting for, once any load brings their targets. No version changes."""

from functools import cache

from converters.conversion import ambiguity
from converters.linking import LABEL
from converters.links.mappings import assertions
from converters.namespaces import OWL
from converters.parallel import batched
from converters.problems import Place, Report
from converters.record import Reference, name_hash
from converters.terms import Triple, to_text
from lodserver.loading.derived import Derived
from lodserver.registry import names, records, writing
from lodserver.registry.database import Connection
from lodserver.registry.records import Stored
from lodserver.search import labels


def wanted_name(name: str) -> str:
    """A reference by label waits for any load of the dataset that it names."""
    return name[: name.index("|", len(LABEL)) + 1] if name.startswith(LABEL) else name


class Relinker:
    def __init__(self, connection: Connection, dataset_ids: dict[str, int], report: Report) -> None:
        self._connection, self._dataset_ids, self._report = connection, dataset_ids, report
        self._bearers = cache(self._look_up)

    def relink(self, ids: set[int], derived: Derived) -> None:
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

    def _linked(self, record: Stored, own: list[Triple], references: list[Reference]) -> list[Triple]:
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

    def _links(self, record: Stored, reference: Reference) -> list[Triple]:
        for name in reference.names:
            by_dataset: dict[int, list[str]] = {}
            for target in self._bearers(name):
                if target.id != record.id and (reference.site_wide or target.dataset_id == record.dataset_id):
                    by_dataset.setdefault(target.dataset_id, []).append(target.uri)
            choices = [by_dataset[record.dataset_id]] if record.dataset_id in by_dataset else list(by_dataset.values())
            found = [link for targets in choices for link in reference.links(targets)]
            if choices and not found and record.dataset_id not in by_dataset:
                self._report.add(ambiguity(reference, choices[0], Place(), record.path))
            if choices:
                return found
        return []

    def _look_up(self, name: str) -> list[Stored]:
        if name.startswith(LABEL):
            dataset, _, label = name.removeprefix(LABEL).partition("|")
            ids = [number for each, number in self._dataset_ids.items() if dataset in ("", each)]
            return labels.called(self._connection, ids, label)
        found = names.bearers(self._connection, [name_hash(name)]).get(name_hash(name), ())
        return sorted({record for _, record in found if record.is_live})
