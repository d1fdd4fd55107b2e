"""The triples of RDF sources, grouped by subject on disk."""

from collections import Counter
from collections.abc import Iterable, Iterator

from converters.job import Job
from converters.problems import Place
from converters.rdf import blank_nodes
from converters.rdf.namespaces import RDF, SKOSXL
from converters.rdf.terms import Triple, is_blank, is_literal
from converters.reading.groups import Groups
from converters.reading.rdf import Description


class SourceGraph:
    def __init__(self, job: Job) -> None:
        # Every subject, in the order of first appearance.
        self.places: dict[str, Place] = {}
        self.faults: dict[str, Description] = {}
        self._scope = job.dataset_uri
        self._types: dict[str, set[str]] = {}
        self._values: dict[str, set[str]] = {}
        self._uses: Counter[str] = Counter()
        self._wrappers: set[str] = set()
        self._about: Groups[list[Triple]] = Groups()
        job.cleanup.callback(self._about.close)

    def read(self, files: Iterable[Iterable[Description]]) -> None:
        with_blanks: list[Triple] = []
        for number, descriptions in enumerate(files):
            self._about.extend(self._without_blanks(descriptions, f"_:{number}-", with_blanks))
        for triple in blank_nodes.relabelled(with_blanks, self._scope):
            self.places.setdefault(triple[0], Place())
            self._about.extend([(triple[0], [triple])])

    def about(self, subject: str) -> list[Triple]:
        return [triple for part in self._about[subject] for triple in part] if subject in self.places else []

    def typed(self, *classes: str) -> set[str]:
        return set().union(*(self._types.get(each, ()) for each in classes))

    def values_of(self, *predicates: str) -> set[str]:
        """The IRIs that these properties point to."""
        return set().union(*(self._values.get(predicate, ()) for predicate in predicates))

    def cited(self) -> set[str]:
        return self.values_of(*self._values)

    def share_of(self, predicates: Iterable[str]) -> float:
        return sum(self._uses[predicate] for predicate in predicates) / max(self._uses.total(), 1)

    def wrappers(self) -> set[str]:
        """The subjects that stand for one value, as a SKOS-XL label does."""
        return self._wrappers

    def _without_blanks(
        self, descriptions: Iterable[Description], scope: str, with_blanks: list[Triple]
    ) -> Iterator[tuple[str, list[Triple]]]:
        spoilt: dict[str, Description] = {}
        for description in descriptions:
            subject = description.subject
            if description.fault:
                (spoilt if is_blank(subject) else self.faults).setdefault(_scoped(subject, scope), description)
            if not is_blank(subject):
                self.places.setdefault(subject, description.place)
            ground = []
            for triple in description.triples:
                _, predicate, value = triple
                if is_blank(subject) or is_blank(value):
                    with_blanks.append((_scoped(subject, scope), predicate, _scoped(value, scope)))
                    continue
                ground.append(triple)
                self._uses[predicate] += 1
                if predicate == RDF.type:
                    self._types.setdefault(value, set()).add(subject)
                elif not is_literal(value):
                    self._values.setdefault(predicate, set()).add(value)
                elif predicate in (SKOSXL.literalForm, RDF.value):
                    self._wrappers.add(subject)
            if ground:
                yield subject, ground
        self._blame_owners(spoilt, with_blanks)

    def _blame_owners(self, spoilt: dict[str, Description], with_blanks: list[Triple]) -> None:
        """A fault in a blank node spoils the subjects that lead to it."""
        owners: dict[str, list[str]] = {}
        for subject, _, value in with_blanks if spoilt else ():
            owners.setdefault(value, []).append(subject)
        for node, description in spoilt.items():
            reached = [node]
            for each in reached:
                reached += [owner for owner in owners.get(each, ()) if is_blank(each) and owner not in reached]
            for subject in [each for each in reached if not is_blank(each)] or [node]:
                self.faults.setdefault(subject, description)


def _scoped(term: str, scope: str) -> str:
    """Blank nodes of different files are different nodes, whatever their labels."""
    return scope + term[2:] if is_blank(term) else term
