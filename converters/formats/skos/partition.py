"""Divide the subjects of an RDF graph among records, so that each triple is in at least one record."""

from collections.abc import Callable

from converters.job import Job
from converters.problems import Problem, rejection, warning
from converters.rdf.serialisers import why_not_rdfxml
from converters.rdf.terms import is_blank, is_iri, is_literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import MappedRecord, Role


class Partition:
    """Decide which record publishes the triples about each subject.

    `main_subjects` have records of their own. `parts` and blank nodes go in every record that cites them, however
    indirectly. Any other subject goes in the records that cite it directly, unless it is in `excluded`. What no record
    takes is left for the dataset's own record.
    """

    def __init__(self, graph: SourceGraph, main_subjects: set[str], parts: set[str], excluded: set[str]) -> None:
        self._graph = graph
        self._main_subjects = main_subjects
        self._parts = parts
        self._excluded = excluded
        self._placed = set(main_subjects)

    def fill(self, record: MappedRecord, subjects: list[str]) -> MappedRecord | Problem:
        """Give a record the triples about its subjects and about all that goes with them.

        Return the record, or a rejection if the source has a fault in any of those triples.
        """
        roles = dict.fromkeys(subjects, Role.URI)
        # The list grows during the loop, which makes this a breadth-first walk.
        reached = list(roles)
        for subject in reached:
            role = roles[subject]
            triples = self._graph.triples_about(subject)
            record.triples += triples
            if is_iri(subject):
                record.add_names(value_of(subject), role=role)
            for _, _, value in triples:
                if value not in roles and (value_role := self._role_of(value, role)):
                    roles[value] = value_role
                    reached.append(value)
        self._placed.update(reached)
        for subject in reached:
            if faulty := self._graph.faults.get(subject):
                return rejection(faulty.place, faulty.fault + ".", value_of(subjects[0]), [record.key])
        return record

    def add_leftovers(self, dataset: MappedRecord, job: Job) -> None:
        """Add the triples that no record took to the dataset's own record, and report the faults among them."""
        for subject in self._graph.places:
            if subject not in self._placed:
                dataset.triples += self._graph.triples_about(subject)
                if is_iri(subject) and subject not in self._graph.faults:
                    dataset.add_names(value_of(subject), role=Role.URI)
        for subject, faulty in self._graph.faults.items():
            if subject not in self._placed:
                job.report.add(rejection(faulty.place, faulty.fault + ".", value_of(subject)))

    def _role_of(self, value: str, citing_role: Role) -> Role | None:
        """Return the role that a cited subject has in the record, or None if its triples do not go in the record."""
        if is_literal(value) or value not in self._graph.places:
            return None
        if value in self._main_subjects or value in self._excluded:
            return None
        if is_blank(value) or value in self._parts:
            return citing_role
        return Role.CITED if citing_role == Role.URI else None


def warn_if_not_rdfxml(outcome: MappedRecord | Problem, report: Callable[[Problem], None]) -> MappedRecord | Problem:
    """Report a warning if RDF/XML cannot express a record. Return the outcome unchanged."""
    if isinstance(outcome, MappedRecord) and (obstacle := why_not_rdfxml(outcome.triples)):
        message = f"it will not be served as RDF/XML, because {obstacle}. The other formats are not affected."
        report(warning(outcome.place, message, "Records that RDF/XML cannot express", outcome.topic))
    return outcome
