"""Find the concepts, collections and schemes of a graph, whether or not they have the SKOS class as their type."""

from collections.abc import Iterator

from converters.formats.skos.hierarchy import Hierarchy
from converters.formats.skos.refinements import classes_like
from converters.problems import Guess, count_with_noun
from converters.rdf.namespaces import MADSRDF, OWL, RDF, RDFS, SKOS, SKOSXL
from converters.rdf.terms import is_iri, value_of
from converters.reading.source_graph import SourceGraph
from converters.references import MATCHES

# These lead from a concept to its scheme, and the next ones from a scheme to its concepts.
IN_SCHEME = (SKOS.inScheme, SKOS.topConceptOf, MADSRDF.isMemberOfMADSScheme, MADSRDF.isTopMemberOfMADSScheme)
HAS_CONCEPT = (SKOS.hasTopConcept, MADSRDF.hasTopMemberOfMADSScheme, MADSRDF.hasMADSSchemeMember)

# Anything may be in a scheme, and these often are.
_NEVER_CONCEPTS = (
    SKOSXL.Label,
    MADSRDF.Variant,
    MADSRDF.DeprecatedAuthority,
    OWL.Ontology,
    RDF.Property,
    OWL.ObjectProperty,
    OWL.DatatypeProperty,
    OWL.AnnotationProperty,
)
_UNINFORMATIVE_CLASSES = {OWL.NamedIndividual, OWL.Thing, RDFS.Resource}


class Concepts:
    """Sort the subjects of a graph into concepts, collections and schemes."""

    def __init__(self, graph: SourceGraph) -> None:
        self._graph = graph
        self.hierarchy = Hierarchy(graph)
        # These subjects have a SKOS class itself as their type.
        self.typed = graph.instances_of(SKOS.Concept, SKOS.Collection, SKOS.OrderedCollection, SKOS.ConceptScheme)
        self.concepts = graph.instances_of(SKOS.Concept)
        self.collections = graph.instances_of(SKOS.Collection, SKOS.OrderedCollection)
        self.collections |= self._instances(SKOS.Collection)
        self.schemes = self._instances(SKOS.ConceptScheme) | graph.instances_of(SKOS.ConceptScheme)
        named_schemes = graph.values_of(*IN_SCHEME) | graph.subjects_of(*HAS_CONCEPT)
        if not self.schemes:
            self.schemes = (named_schemes & graph.places.keys()) - self.typed - self.collections
        self.not_concepts = self.schemes | self.collections | named_schemes | graph.instances_of(*_NEVER_CONCEPTS)
        self.not_concepts -= self.concepts
        # For each reason, the subjects that are concepts for that reason alone.
        self._inferred: dict[str, set[str]] = {}
        self._infer_concepts()

    @property
    def members(self) -> set[str]:
        """Return the concepts and collections."""
        return self.concepts | self.collections

    def implied_class(self, subject: str) -> str | None:
        """Return the SKOS class that a subject has although the source does not say so."""
        if subject in self.typed:
            return None
        if subject in self.concepts:
            return SKOS.Concept
        if subject in self.schemes:
            return SKOS.ConceptScheme
        return SKOS.Collection if subject in self.collections else None

    def guesses(self, published: set[str]) -> Iterator[Guess]:
        """Yield a guess for each reason why some of the published subjects were taken for concepts."""
        for reason, subjects in self._inferred.items():
            if concepts := subjects & published:
                yield Guess(
                    "which things are concepts, though not typed skos:Concept",
                    f"{count_with_noun(len(concepts), 'thing')}, such as {value_of(min(concepts))}",
                    reason,
                    "If one only groups concepts, give it the type skos:Collection in the source.",
                )

    def _instances(self, skos_class: str) -> set[str]:
        return self._graph.instances_of(*classes_like(self._graph, skos_class)) - self.typed

    def _infer_concepts(self) -> None:
        graph = self._graph
        self._infer("each is a MADS authority", graph.instances_of(MADSRDF.Authority))
        self._infer("each is a MADS authority", graph.subjects_of(MADSRDF.authoritativeLabel))
        self._infer("each has a subclass of skos:Concept as its type", self._instances(SKOS.Concept))
        # The SKOS Reference (S6, S19, S20) gives these properties skos:Concept as their domain or range.
        top_concepts = graph.subjects_of(SKOS.topConceptOf) | graph.values_of(SKOS.hasTopConcept)
        self._infer("each has a place in the hierarchy", self.hierarchy.members | top_concepts)

        # The remaining properties are often used of people, places and documents too, so they are not enough alone.
        untyped = graph.places.keys() - graph.instances_of(*graph.classes() - _UNINFORMATIVE_CLASSES)
        labelled = graph.subjects_of(SKOS.prefLabel, SKOSXL.prefLabel)
        others = graph.value_nodes() | graph.subjects_of(SKOS.member)
        self._infer("each is in a concept scheme", (graph.subjects_of(SKOS.inScheme) & (untyped | labelled)) - others)
        linked = graph.subjects_of(SKOS.related, *MATCHES) | graph.values_of(SKOS.related, SKOS.member)
        self._infer("each has a preferred label, a SKOS link and no other type", (linked & untyped & labelled) - others)

    def _infer(self, reason: str, subjects: set[str]) -> None:
        new_subjects = (subjects - self.concepts - self.not_concepts) & self._graph.places.keys()
        concepts = set(filter(is_iri, new_subjects))
        self.concepts |= concepts
        self._inferred.setdefault(reason, set()).update(concepts)
