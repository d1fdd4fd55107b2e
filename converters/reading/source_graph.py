"""Keep the triples of RDF sources on disk, grouped by subject."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from converters.job import Job
from converters.problems import Place
from converters.rdf import blank_nodes
from converters.rdf.namespaces import MADSRDF, RDF, SKOS, SKOSXL
from converters.rdf.terms import Triple, is_blank, is_iri, is_literal
from converters.reading.groups import DiskGroups
from converters.reading.rdf import Description

# Of the properties whose values are text, only these are indexed by subject.
_INDEXED_LABELS = {SKOS.prefLabel, MADSRDF.authoritativeLabel}


class SourceGraph:
    """Hold the merged graph of a job's RDF files, and answer the questions that converters ask about it.

    The triples stay on disk. Types, links and counts are indexed in memory, for the triples with no blank node.
    """

    def __init__(self, job: Job) -> None:
        # This holds every subject, in the order of first appearance, with the place where it appeared.
        self.places: dict[str, Place] = {}
        # This holds, for each subject that could not be read whole, the first description with a fault.
        self.faults: dict[str, Description] = {}
        # This counts the blank nodes of each class.
        self.blank_node_counts: Counter[str] = Counter()
        self._dataset_uri = job.dataset_uri
        # Ids rest on the remembered namespace, so a source that has been respelt after a move is read as it was before.
        self._as_first_loaded = job.moved_uris.back_to(job.options.namespace)
        self._subjects_by_class: dict[str, set[str]] = {}
        self._targets_by_predicate: dict[str, set[str]] = {}
        self._subjects_by_predicate: defaultdict[str, set[str]] = defaultdict(set)
        self._predicate_counts: Counter[str] = Counter()
        self._value_nodes: set[str] = set()
        self._triples_by_subject: DiskGroups[list[Triple]] = DiskGroups()
        job.cleanup.callback(self._triples_by_subject.close)

    def read(self, files: Iterable[Iterable[Description]]) -> None:
        """Add the descriptions of each file, and give their blank nodes labels that last from load to load."""
        blank_triples: list[Triple] = []
        for number, descriptions in enumerate(files):
            if self._as_first_loaded:
                descriptions = map(self._respelt, descriptions)
            self._triples_by_subject.extend(self._index_file(descriptions, f"_:{number}-", blank_triples))
        for triple in blank_nodes.relabel(blank_triples, self._dataset_uri):
            subject, predicate, value = triple
            if predicate == RDF.type and is_blank(subject):
                self.blank_node_counts[value] += 1
            self.places.setdefault(subject, Place())
            self._triples_by_subject.extend([(subject, [triple])])

    def triples_about(self, subject: str) -> list[Triple]:
        """Return the triples that have this subject."""
        triples: list[Triple] = []
        if subject in self.places:
            for run in self._triples_by_subject[subject]:
                triples += run
        return triples

    def instances_of(self, *classes: str) -> set[str]:
        """Return the subjects that have any of these classes as their rdf:type."""
        return set().union(*(self._subjects_by_class.get(rdf_class, ()) for rdf_class in classes))

    def values_of(self, *predicates: str) -> set[str]:
        """Return the IRIs that these properties point to."""
        return set().union(*(self._targets_by_predicate.get(predicate, ()) for predicate in predicates))

    def classes(self) -> set[str]:
        """Return every class that is the rdf:type of a subject."""
        return set(self._subjects_by_class)

    def predicates(self) -> set[str]:
        """Return every property that is used."""
        return set(self._predicate_counts)

    def subjects_of(self, *predicates: str) -> set[str]:
        """Return the subjects from which these properties point to an IRI, or to which they give a preferred label."""
        return set().union(*(self._subjects_by_predicate.get(predicate, ()) for predicate in predicates))

    def links(self, *predicates: str) -> Iterator[tuple[str, str]]:
        """Yield the subject and the IRI of each link with one of these properties. This reads from the disk."""
        for subject in self.subjects_of(*predicates):
            for _, predicate, value in self.triples_about(subject):
                if predicate in predicates and is_iri(value):
                    yield subject, value

    def link_targets(self) -> set[str]:
        """Return the IRIs that any property but rdf:type points to."""
        return self.values_of(*self._targets_by_predicate)

    def share_of(self, predicates: Iterable[str]) -> float:
        """Return the fraction of the triples that use one of these properties."""
        count = sum(self._predicate_counts[predicate] for predicate in predicates)
        return count / max(self._predicate_counts.total(), 1)

    def value_nodes(self) -> set[str]:
        """Return the subjects that stand for one literal value, as a SKOS-XL label does."""
        return self._value_nodes

    def _respelt(self, description: Description) -> Description:
        moved_uris = self._as_first_loaded
        triples = [moved_uris.in_triple(triple) for triple in description.triples]
        return description._replace(subject=moved_uris.in_term(description.subject), triples=triples)

    def _index_file(
        self, descriptions: Iterable[Description], blank_prefix: str, blank_triples: list[Triple]
    ) -> Iterator[tuple[str, list[Triple]]]:
        """Index one file, and yield each subject with its triples that have no blank node.

        The other triples are appended to `blank_triples`, because they can be labelled only when all have been read.
        """
        faulty_blank_nodes: dict[str, Description] = {}
        for description in descriptions:
            subject = description.subject
            if description.fault:
                faults = faulty_blank_nodes if is_blank(subject) else self.faults
                faults.setdefault(_in_file(subject, blank_prefix), description)
            if not is_blank(subject):
                self.places.setdefault(subject, description.place)
            ground_triples = []
            for triple in description.triples:
                _, predicate, value = triple
                if is_blank(subject) or is_blank(value):
                    blank_triples.append((_in_file(subject, blank_prefix), predicate, _in_file(value, blank_prefix)))
                    continue
                ground_triples.append(triple)
                self._predicate_counts[predicate] += 1
                if predicate == RDF.type:
                    self._subjects_by_class.setdefault(value, set()).add(subject)
                elif not is_literal(value):
                    self._targets_by_predicate.setdefault(predicate, set()).add(value)
                    self._subjects_by_predicate[predicate].add(subject)
                elif predicate in _INDEXED_LABELS:
                    self._subjects_by_predicate[predicate].add(subject)
                elif predicate in (SKOSXL.literalForm, RDF.value):
                    self._value_nodes.add(subject)
            if ground_triples:
                yield subject, ground_triples
        self._propagate_faults(faulty_blank_nodes, blank_triples)

    def _propagate_faults(self, faulty_blank_nodes: dict[str, Description], blank_triples: list[Triple]) -> None:
        """Record the fault of each blank node against the IRIs that lead to it, or against itself if none does."""
        if not faulty_blank_nodes:
            return
        referrers: dict[str, list[str]] = {}
        for subject, _, value in blank_triples:
            referrers.setdefault(value, []).append(subject)
        for faulty_node, description in faulty_blank_nodes.items():
            # The list grows while it is walked, which makes this a breadth-first search.
            reached = [faulty_node]
            for node in reached:
                if is_blank(node):
                    reached += [referrer for referrer in referrers.get(node, ()) if referrer not in reached]
            owners = [node for node in reached if not is_blank(node)]
            for subject in owners or [faulty_node]:
                self.faults.setdefault(subject, description)


def _in_file(term: str, blank_prefix: str) -> str:
    """Put a file's prefix on a blank node, because those of different files are different whatever their labels."""
    return blank_prefix + term[2:] if is_blank(term) else term
