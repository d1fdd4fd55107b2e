"""Compact JSON-LD that reads as plain JSON: short keys, labels by language and links as lists of URIs."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from converters.namespaces import PREFIXES, RDF, abbreviate, split
from converters.terms import Triple, datatype_of, is_iri, is_literal, language_of, value_of

Json = dict[str, Any]

# Other properties with a language are lists, even of one, so that a client need not test for both.
ONE_PER_LANGUAGE = {"prefLabel", "title", "label", "authoritativeLabel", "literalForm"}
_RANK = {prefix: rank for rank, prefix in enumerate(PREFIXES)}


def document(triples: Sequence[Triple]) -> bytes:
    keys = _short_keys(triples)
    nodes = _nodes(triples, keys)
    text = "".join([term for triple in triples for term in triple])
    context: Json = {"@version": 1.1, **{prefix: uri for prefix, uri in PREFIXES.items() if uri in text}}
    context |= dict(keys.values())
    if nodes and "@context" not in nodes[0]:
        top = {"@context": context, **nodes[0], **({"@included": nodes[1:]} if nodes[1:] else {})}
    else:
        top = {"@context": context, "@graph": nodes}
    return json.dumps(top, ensure_ascii=False, indent=1).encode() + b"\n"


def stream(chunks: Iterable[Sequence[Triple]]) -> Iterator[bytes]:
    """Keys are prefixed names, because the context has to be written before the data is seen."""
    yield f'{{"@context": {json.dumps(PREFIXES)},\n"@graph": ['.encode()
    for number, chunk in enumerate(chunks):
        nodes = ",\n".join(json.dumps(node, ensure_ascii=False) for node in _nodes(chunk, {}))
        yield (("," if number else "") + "\n" + nodes).encode()
    yield b"\n]}\n"


def _shape(term: str) -> str:
    if not is_literal(term):
        return "@id"
    return "@language" if language_of(term) else datatype_of(term)


def _short_keys(triples: Sequence[Triple]) -> dict[str, tuple[str, Json]]:
    """A short key and its definition for each well-known property whose values all have one shape."""
    shapes: dict[str, set[str]] = {}
    for _, predicate, value in triples:
        shapes.setdefault(predicate, set()).add(_shape(value))
    known = [(*split(value_of(predicate)), predicate) for predicate in shapes if predicate != RDF.type]
    keys: dict[str, tuple[str, Json]] = {}
    taken = set(PREFIXES)
    for _, name, predicate in sorted((_RANK[prefix], name, predicate) for prefix, name, predicate in known if prefix):
        if name in taken or not name.isidentifier() or len(shapes[predicate]) > 1:
            continue
        taken.add(name)
        [shape] = shapes[predicate]
        definition: Json = {"@id": abbreviate(value_of(predicate))}
        if shape == "@language":
            definition["@container"] = shape
        elif shape:
            definition["@type"] = shape if shape == "@id" else _compact(shape)
        keys[predicate] = name, definition
    return keys


def _nodes(triples: Sequence[Triple], keys: dict[str, tuple[str, Json]]) -> list[Json]:
    subjects: dict[str, dict[str, list[str]]] = {}
    confusable = set()
    for triple in triples:
        subject, predicate, value = triple
        subjects.setdefault(subject, {}).setdefault(predicate, []).append(value)
        terms = (subject, predicate, datatype_of(value) if is_literal(value) else value)
        if any(term[1:].partition(":")[0] in PREFIXES for term in terms):
            confusable.add(subject)
    return [
        _expanded(subject, properties) if subject in confusable else _node(subject, properties, keys)
        for subject, properties in subjects.items()
    ]


def _node(subject: str, properties: dict[str, list[str]], keys: dict[str, tuple[str, Json]]) -> Json:
    node: Json = {"@id": value_of(subject)}
    for predicate, values in properties.items():
        if predicate == RDF.type and all(map(is_iri, values)):
            node["@type"] = _one_or_all([_compact(value) for value in values])
        elif predicate not in keys:
            node[_compact(predicate)] = _one_or_all([_value(value) for value in values])
        else:
            name, definition = keys[predicate]
            texts = [value_of(value) for value in values]
            if "@container" in definition:
                node[name] = _by_language(values, single=name in ONE_PER_LANGUAGE)
            else:
                node[name] = texts if definition.get("@type") == "@id" else _one_or_all(texts)
    return node


def _expanded(subject: str, properties: dict[str, list[str]]) -> Json:
    """For a node with a URI like `dc:x`, which a context would turn into another URI."""
    values = {value_of(predicate): [_value(value) for value in values] for predicate, values in properties.items()}
    return {"@context": None, "@id": value_of(subject), **values}


def _by_language(values: list[str], single: bool) -> Json:
    texts: dict[str, list[str]] = {}
    for value in values:
        texts.setdefault(language_of(value), []).append(value_of(value))
    return {language: _one_or_all(each) if single else each for language, each in texts.items()}


def _value(term: str) -> Json | str:
    if not is_literal(term):
        return {"@id": value_of(term)}
    if language := language_of(term):
        return {"@value": value_of(term), "@language": language}
    if datatype := datatype_of(term):
        return {"@value": value_of(term), "@type": value_of(datatype)}
    return value_of(term)


def _compact(term: str) -> str:
    return abbreviate(value_of(term))


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values
