"""List the classes and properties of other vocabularies that refine SKOS, and find those that a source declares."""

from collections.abc import Iterable

from converters.formats.skos.reachability import reachable
from converters.rdf.namespaces import MADSRDF, OWL, RDFS, SKOS
from converters.rdf.terms import iri
from converters.reading.source_graph import SourceGraph

_ISO_25964 = "http://purl.org/iso25964/skos-thes#"
_GVP = "http://vocab.getty.edu/ontology#"
_XKOS = "http://rdf-vocabulary.ddialliance.org/xkos#"


def _terms(namespace: str, names: str) -> list[str]:
    return [iri(namespace + name) for name in names.split()]


_SUBCLASSES = {
    SKOS.Concept: [
        MADSRDF.Authority,
        *_terms(_GVP, "Concept PhysPlaceConcept AdminPlaceConcept PhysAdminPlaceConcept PersonConcept GroupConcept"),
    ],
    SKOS.ConceptScheme: [MADSRDF.MADSScheme],
    SKOS.Collection: [
        SKOS.OrderedCollection,
        MADSRDF.MADSCollection,
        *_terms(_ISO_25964, "ConceptGroup ThesaurusArray"),
        *_terms(_GVP, "Facet Hierarchy GuideTerm"),
        *_terms(_XKOS, "ClassificationLevel"),
    ],
}
_SUBPROPERTIES = {
    SKOS.broader: [
        MADSRDF.hasBroaderAuthority,
        *_terms(_ISO_25964, "broaderGeneric broaderPartitive broaderInstantial"),
        *_terms(_GVP, "broader broaderPreferred broaderNonPreferred broaderGeneric broaderPartitive broaderInstantial"),
        *_terms(_XKOS, "specializes isPartOf"),
    ],
    SKOS.narrower: [
        MADSRDF.hasNarrowerAuthority,
        *_terms(_ISO_25964, "narrowerGeneric narrowerPartitive narrowerInstantial"),
        *_terms(_GVP, "narrower"),
        *_terms(_XKOS, "generalizes hasPart"),
    ],
    SKOS.broaderTransitive: _terms(_GVP, "broaderExtended broaderPreferredExtended"),
    SKOS.narrowerTransitive: _terms(_GVP, "narrowerExtended"),
}
_OPPOSITES = {SKOS.broader: SKOS.narrower, SKOS.narrower: SKOS.broader}

# The SKOS property that each of these MADS/RDF properties of an authority refines.
MADS_PROPERTIES = {
    MADSRDF.authoritativeLabel: SKOS.prefLabel,
    MADSRDF.code: SKOS.notation,
    MADSRDF.hasReciprocalAuthority: SKOS.related,
    MADSRDF.isMemberOfMADSScheme: SKOS.inScheme,
    MADSRDF.isTopMemberOfMADSScheme: SKOS.topConceptOf,
    MADSRDF.definitionNote: SKOS.definition,
    MADSRDF.scopeNote: SKOS.scopeNote,
    MADSRDF.exampleNote: SKOS.example,
    MADSRDF.note: SKOS.note,
}
# The values of these properties are variants, each with a madsrdf:variantLabel.
MADS_VARIANTS = {
    MADSRDF.hasVariant: SKOS.altLabel,
    MADSRDF.hasAbbreviationVariant: SKOS.altLabel,
    MADSRDF.hasAcronymVariant: SKOS.altLabel,
    MADSRDF.hasExpansionVariant: SKOS.altLabel,
    MADSRDF.hasTranslationVariant: SKOS.altLabel,
    MADSRDF.hasHiddenVariant: SKOS.hiddenLabel,
}


def classes_like(graph: SourceGraph, skos_class: str) -> set[str]:
    """Return a SKOS class and all its subclasses, both the standard ones and those that the source declares."""
    links = [*graph.links(RDFS.subClassOf), *_both_ways(graph.links(OWL.equivalentClass))]
    return _with_refinements([skos_class, *_SUBCLASSES[skos_class]], links)


def properties_like(graph: SourceGraph, skos_property: str) -> set[str]:
    """Return a hierarchical property and all its sub-properties, including those declared only as an inverse."""
    links = [*graph.links(RDFS.subPropertyOf), *_both_ways(graph.links(OWL.equivalentProperty))]
    roots = [skos_property, *_SUBPROPERTIES[skos_property]]
    if opposite := _OPPOSITES.get(skos_property):
        opposites = _with_refinements([opposite, *_SUBPROPERTIES[opposite]], links)
        inverses = _both_ways(graph.links(OWL.inverseOf))
        roots += [first for first, second in inverses if second in opposites and first not in SKOS]
    return _with_refinements(roots, links)


def _both_ways(links: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    return [pair for first, second in links for pair in ((first, second), (second, first))]


def _with_refinements(roots: list[str], links: list[tuple[str, str]]) -> set[str]:
    """Return the roots and every term that the links lead from to one of them.

    SKOS's own terms are never followed. A source may include the SKOS schema, in which skos:broadMatch refines
    skos:broader, and a mapping is not a place in the hierarchy.
    """
    return reachable(roots, [(broad, narrow) for narrow, broad in links if narrow not in SKOS])
