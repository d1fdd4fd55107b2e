"""Warn of RDF that was probably meant as SKOS, but that does not make the concepts which its author expects."""

import re
from collections.abc import Iterator

from converters.problems import Place, Problem, count_with_noun, warning
from converters.rdf.namespaces import SKOS, SKOSXL
from converters.rdf.terms import value_of
from converters.reading.source_graph import SourceGraph

# This matches SKOS's namespace, its usual miscopies, and the namespace of the 2008 draft.
_LIKE_SKOS = re.compile(r"https?://(?:www\.)?w3\.org/(?:2004/02/skos/core(?:\.html|/)?|2008/05/skos)[#/](?P<name>\w+)")
_MAIN_TERMS = "Concept ConceptScheme prefLabel altLabel broader narrower related inScheme topConceptOf hasTopConcept"
_TERMS_BY_LOWER_CASE_NAME = {name.lower(): SKOS[name] for name in _MAIN_TERMS.split()}


def near_misses(graph: SourceGraph, has_concepts: bool) -> Iterator[Problem]:
    """Yield a warning for each miswritten SKOS term, for concepts with no URI, and for labels on no concept."""
    place = Place(next(iter(graph.places.values()), Place()).file)
    for term in sorted(graph.classes() | graph.predicates()):
        match = _LIKE_SKOS.fullmatch(value_of(term))
        if match and (meant := _TERMS_BY_LOWER_CASE_NAME.get(match["name"].lower(), term)) != term:
            message = f"{value_of(term)} is not a term of SKOS, so it is not read as one. Write {value_of(meant)}."
            yield warning(place, message, "Miswritten SKOS terms")

    if count := graph.blank_node_counts[SKOS.Concept]:
        message = (
            f"no URI is given for {count_with_noun(count, 'concept')}. Such a concept gets no record and no place in "
            "the hierarchy. Give each a URI."
        )
        yield warning(place, message, "Concepts with no URI")

    if not has_concepts:
        untyped = graph.subjects_of(SKOS.prefLabel, SKOSXL.prefLabel) - graph.instances_of(*graph.classes())
        if len(untyped) * 2 > len(graph.places.keys() - graph.value_nodes()):
            message = (
                "nothing has the type skos:Concept, so this is published as plain RDF and not as a vocabulary. "
                f"If things such as {value_of(min(untyped))} are concepts, give them that type."
            )
            yield warning(place, message, "Labels on things that are not concepts")
