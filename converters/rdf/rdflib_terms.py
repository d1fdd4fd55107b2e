"""Between N-Triples terms and rdflib's."""

from collections.abc import Iterable

import rdflib
from rdflib.term import Identifier, Node

from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import Triple, datatype_of, iri, is_blank, is_iri, language_of, literal, value_of


def node_of(term: str) -> Identifier:
    if is_iri(term):
        return rdflib.URIRef(value_of(term))
    if is_blank(term):
        return rdflib.BNode(term[2:])
    datatype = datatype_of(term)[1:-1]
    return rdflib.Literal(value_of(term), language_of(term) or None, datatype or None, normalize=False)


def term_for(node: Node) -> str:
    if isinstance(node, rdflib.Literal):
        return literal(str(node), node.language or "", iri(node.datatype) if node.datatype else "")
    return f"_:{node}" if isinstance(node, rdflib.BNode) else iri(str(node))


def graph_of(triples: Iterable[Triple]) -> rdflib.Graph:
    graph = rdflib.Graph(bind_namespaces="none")
    for prefix, uri in PREFIXES.items():
        graph.bind(prefix, uri)
    for subject, predicate, value in triples:
        graph.add((node_of(subject), node_of(predicate), node_of(value)))
    return graph
