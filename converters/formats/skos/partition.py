"""Deals the subjects of an RDF graph out among records, so that each triple is in at least one."""

from collections.abc import Callable

from converters.job import Job
from converters.problems import Problem, rejection, warning
from converters.rdf.serialisers import xml_obstacle
from converters.rdf.terms import is_blank, is_iri, is_literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord, Role


class Partition:
    """`heads` are the subjects that have records. `parts` go wherever they are cited, however indirectly.

    Any other subject travels with the records that cite it, except those in `kept_back`, and what no record takes
    is left for the dataset's own record.
    """

    def __init__(self, graph: SourceGraph, heads: set[str], parts: set[str], kept_back: set[str]) -> None:
        self._graph, self._heads, self._parts, self._kept_back = graph, heads, parts, kept_back
        self._placed = set(heads)

    def fill(self, draft: MappedRecord, subjects: list[str]) -> MappedRecord | Problem:
        """Gives a draft the triples about its subjects and all that travels with them, or rejects it."""
        pending = dict.fromkeys(subjects, Role.URI)
        reached = list(pending)
        for subject in reached:
            role = pending[subject]
            triples = self._graph.about(subject)
            draft.triples += triples
            if is_iri(subject):
                draft.known_as(value_of(subject), role=role)
            for _, _, value in triples:
                if value not in pending and (next_role := self._role_of(value, role)):
                    pending[value] = next_role
                    reached.append(value)
        self._placed.update(reached)
        if fault := next((self._graph.faults[each] for each in reached if each in self._graph.faults), None):
            return rejection(fault.place, fault.fault + ".", value_of(subjects[0]), [draft.key])
        return draft

    def give_leftovers(self, dataset: MappedRecord, job: Job) -> None:
        for subject in self._graph.places:
            if subject not in self._placed:
                dataset.triples += self._graph.about(subject)
                if is_iri(subject) and subject not in self._graph.faults:
                    dataset.known_as(value_of(subject), role=Role.URI)
        for subject, fault in self._graph.faults.items():
            if subject not in self._placed:
                job.report.add(rejection(fault.place, fault.fault + ".", value_of(subject)))

    def _role_of(self, value: str, citer: Role) -> Role | None:
        if is_literal(value) or value in self._heads or value in self._kept_back or value not in self._graph.places:
            return None
        if is_blank(value) or value in self._parts:
            return citer
        return Role.CITED if citer == Role.URI else None


def checked_for_xml(finding: MappedRecord | Problem, report: Callable[[Problem], None]) -> MappedRecord | Problem:
    if isinstance(finding, MappedRecord) and (obstacle := xml_obstacle(finding.triples)):
        message = f"it will not be served as RDF/XML, because {obstacle}. The other formats are not affected."
        report(warning(finding.place, message, "Records that RDF/XML cannot express", finding.topic))
    return finding
