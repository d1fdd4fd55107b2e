"""Compact JSON-LD that reads as plain JSON: short keys, labels by language and links as lists of URIs."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import orjson

from converters.rdf.namespaces import PREFIXES, RDF, abbreviate, split, used_in
from converters.rdf.terms import Triple, datatype_of, is_iri, is_literal, language_of, to_text, value_of

Json = dict[str, Any]

# Other properties with a language are lists, even of one, so that a client need not test for both.
ONE_PER_LANGUAGE = {"prefLabel", "title", "label", "authoritativeLabel", "literalForm"}
_CONFUSABLE = re.compile(f"<(?!http)({'|'.join(PREFIXES)}):")
_RANK = {prefix: rank for rank, prefix in enumerate(PREFIXES)}


def document(triples: Sequence[Triple]) -> bytes:
    keys = _short_keys(triples)
    nodes = _nodes(triples, keys)
    context: Json = {"@version": 1.1, **used_in(triples)}
    context |= dict(keys.values())
    if nodes and "@context" not in nodes[0]:
        top = {"@context": context, **nodes[0], **({"@included": nodes[1:]} if nodes[1:] else {})}
    else:
        top = {"@context": context, "@graph": nodes}
    return orjson.dumps(top, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def stream(chunks: Iterable[Sequence[Triple]]) -> Iterator[bytes]:
    """Keys are prefixed names, because the context has to be written before the data is seen."""
    yield b'{"@context": %b,\n"@graph": [' % orjson.dumps(PREFIXES)
    for number, chunk in enumerate(chunks):
        yield (b",\n" if number else b"\n") + b",\n".join(map(orjson.dumps, _nodes(chunk, {})))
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
    return _keys_for(tuple((predicate, each.pop()) for predicate, each in sorted(shapes.items()) if len(each) == 1))


@lru_cache(maxsize=1024)
def _keys_for(shapes: tuple[tuple[str, str], ...]) -> dict[str, tuple[str, Json]]:
    """Most records of a dataset have the same few sets of properties."""
    known = [(*split(value_of(predicate)), predicate, shape) for predicate, shape in shapes if predicate != RDF.type]
    keys: dict[str, tuple[str, Json]] = {}
    taken = set(PREFIXES)
    for _, name, predicate, shape in sorted((_RANK[each[0]], *each[1:]) for each in known if each[0]):
        if name in taken or not name.isidentifier():
            continue
        taken.add(name)
        definition: Json = {"@id": abbreviate(value_of(predicate))}
        if shape == "@language":
            definition["@container"] = shape
        elif shape:
            definition["@type"] = shape if shape == "@id" else _compact(shape)
        keys[predicate] = name, definition
    return keys


def _nodes(triples: Sequence[Triple], keys: dict[str, tuple[str, Json]]) -> list[Json]:
    subjects: dict[str, dict[str, list[str]]] = {}
    for subject, predicate, value in triples:
        subjects.setdefault(subject, {}).setdefault(predicate, []).append(value)
    suspects = triples if _CONFUSABLE.search(to_text(triples)) else ()
    confusable = {triple[0] for triple in suspects if _CONFUSABLE.search(to_text([triple]))}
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
