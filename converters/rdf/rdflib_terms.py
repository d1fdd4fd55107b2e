"""Convert between terms as N-Triples text and rdflib's objects."""

from collections.abc import Iterable

import rdflib
from rdflib.term import Identifier, Node

from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import Triple, datatype_of, iri, is_blank, is_iri, language_of, literal, value_of


def to_rdflib(term: str) -> Identifier:
    """Return the rdflib node for a term, keeping a literal's text exactly as it is."""
    if is_iri(term):
        return rdflib.URIRef(value_of(term))
    if is_blank(term):
        return rdflib.BNode(term[2:])
    datatype = datatype_of(term)[1:-1]
    return rdflib.Literal(value_of(term), language_of(term) or None, datatype or None, normalize=False)


def from_rdflib(node: Node) -> str:
    """Return the N-Triples term for an rdflib node."""
    if isinstance(node, rdflib.Literal):
        datatype = iri(node.datatype) if node.datatype else ""
        return literal(str(node), node.language or "", datatype)
    if isinstance(node, rdflib.BNode):
        return f"_:{node}"
    return iri(str(node))


def to_rdflib_graph(triples: Iterable[Triple]) -> rdflib.Graph:
    """Return an rdflib graph of the triples, with lodserver's prefixes bound."""
    graph = rdflib.Graph(bind_namespaces="none")
    for prefix, uri in PREFIXES.items():
        graph.bind(prefix, uri)
    for subject, predicate, value in triples:
        graph.add((to_rdflib(subject), to_rdflib(predicate), to_rdflib(value)))
    return graph
