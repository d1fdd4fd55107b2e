"""Write triples as JSON-LD compacted in Skosmos's own way, which its clients read as plain JSON."""

from converters.rdf.namespaces import PREFIXES, RDF, RDFS, SKOS, abbreviate
from converters.rdf.terms import Triple, datatype_of, is_literal, language_of, value_of
from converters.references import MATCHES
from lodserver.web.protocols.skosmos.calls import Json

_UNPREFIXED_PROPERTIES = (
    SKOS.prefLabel,
    SKOS.altLabel,
    SKOS.hiddenLabel,
    SKOS.broader,
    SKOS.narrower,
    SKOS.related,
    SKOS.inScheme,
    *MATCHES,
    RDFS.label,
)
_SHORT_NAMES = {predicate: value_of(predicate).rpartition("#")[2] for predicate in _UNPREFIXED_PROPERTIES}
_KEYWORD_ALIASES = {"graph": "@graph", "uri": "@id", "type": "@type", "lang": "@language", "value": "@value"}


def as_jsonld(triples: list[Triple]) -> Json:
    """Return a flat graph with one node for each subject. A property has a list only if it has several values."""
    values_by_subject: dict[str, dict[str, list[object]]] = {}
    for subject, predicate, value in dict.fromkeys(triples):
        values_by_key = values_by_subject.setdefault(value_of(subject), {})
        if predicate == RDF.type and not is_literal(value):
            values_by_key.setdefault("type", []).append(abbreviate(value_of(value)))
        else:
            key = _SHORT_NAMES.get(predicate) or abbreviate(value_of(predicate))
            values_by_key.setdefault(key, []).append(_json_value(value))
    graph = []
    for uri, values_by_key in values_by_subject.items():
        node: Json = {"uri": uri}
        for key, values in values_by_key.items():
            node[key] = values[0] if len(values) == 1 else values
        graph.append(node)
    short_names = {name: value_of(predicate) for predicate, name in _SHORT_NAMES.items()}
    return {"@context": PREFIXES | _KEYWORD_ALIASES | short_names, "graph": graph}


def _json_value(term: str) -> object:
    if not is_literal(term):
        return {"uri": value_of(term)}
    if language_of(term):
        return {"lang": language_of(term), "value": value_of(term)}
    if datatype_of(term):
        return {"type": value_of(datatype_of(term)), "value": value_of(term)}
    return value_of(term)
