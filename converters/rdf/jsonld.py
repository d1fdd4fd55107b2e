"""Write compact JSON-LD that reads as plain JSON, with short keys, labels by language and links as lists of URIs."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import orjson

from converters.rdf.namespaces import PREFIXES, RDF, abbreviate, split_uri, used_prefixes
from converters.rdf.terms import Triple, datatype_of, is_iri, is_literal, language_of, to_ntriples, value_of

Json = dict[str, Any]
# This maps a property to its short key and to that key's term definition in the @context.
ShortKeys = dict[str, tuple[str, Json]]
# This maps each property of one subject to its values.
Properties = dict[str, list[str]]

# Other properties with a language are lists, even of one, so that a client need not test for both.
ONE_PER_LANGUAGE = {"prefLabel", "title", "label", "authoritativeLabel", "literalForm"}
# This finds an IRI such as <dc:x>, whose scheme a JSON-LD processor would take for one of our prefixes.
_IRI_LIKE_PREFIXED_NAME = re.compile(f"<(?!http)({'|'.join(PREFIXES)}):")
_PREFIX_RANK = {prefix: rank for rank, prefix in enumerate(PREFIXES)}


def serialise(triples: Sequence[Triple]) -> bytes:
    """Return the triples as one JSON-LD document, with the first subject as its top-level object where possible."""
    short_keys = _short_keys(triples)
    nodes = _node_objects(triples, short_keys)
    context: Json = {"@version": 1.1, **used_prefixes(triples)}
    context.update(short_keys.values())
    if nodes and "@context" not in nodes[0]:
        top_level = {"@context": context, **nodes[0]}
        if len(nodes) > 1:
            top_level["@included"] = nodes[1:]
    else:
        top_level = {"@context": context, "@graph": nodes}
    return orjson.dumps(top_level, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def serialise_stream(chunks: Iterable[Sequence[Triple]]) -> Iterator[bytes]:
    """Yield one JSON-LD document in pieces.

    Its keys are prefixed names and not short keys, because the context has to be written before the data is seen.
    """
    yield b'{"@context": %b,\n"@graph": [' % orjson.dumps(PREFIXES)
    separator = b"\n"
    for chunk in chunks:
        yield separator + b",\n".join(map(orjson.dumps, _node_objects(chunk, {})))
        separator = b",\n"
    yield b"\n]}\n"


def _value_type(term: str) -> str:
    """Return `@id` for a link, `@language` for tagged text, or else the datatype, which is empty for a string."""
    if not is_literal(term):
        return "@id"
    return "@language" if language_of(term) else datatype_of(term)


def _short_keys(triples: Sequence[Triple]) -> ShortKeys:
    """Return a short key and its definition for each well-known property whose values are all of one type."""
    value_types: dict[str, set[str]] = {}
    for _, predicate, value in triples:
        value_types.setdefault(predicate, set()).add(_value_type(value))
    uniform = tuple((predicate, types.pop()) for predicate, types in sorted(value_types.items()) if len(types) == 1)
    return _define_short_keys(uniform)


@lru_cache(maxsize=1024)
def _define_short_keys(value_types: tuple[tuple[str, str], ...]) -> ShortKeys:
    """Use each property's local name as its key. Where two have the same name, the earlier namespace gets it.

    The result is cached because most records of a dataset have the same few sets of properties.
    """
    candidates = []
    for predicate, value_type in value_types:
        prefix, name = split_uri(value_of(predicate))
        if prefix and predicate != RDF.type:
            candidates.append((_PREFIX_RANK[prefix], name, predicate, value_type))
    short_keys: ShortKeys = {}
    taken = set(PREFIXES)
    for _, name, predicate, value_type in sorted(candidates):
        if name in taken or not name.isidentifier():
            continue
        taken.add(name)
        definition: Json = {"@id": _compact(predicate)}
        if value_type == "@language":
            definition["@container"] = "@language"
        elif value_type == "@id":
            definition["@type"] = "@id"
        elif value_type:
            definition["@type"] = _compact(value_type)
        short_keys[predicate] = name, definition
    return short_keys


def _node_objects(triples: Sequence[Triple], short_keys: ShortKeys) -> list[Json]:
    """Return one node object for each subject, in the order of first appearance."""
    subjects: dict[str, Properties] = {}
    for subject, predicate, value in triples:
        subjects.setdefault(subject, {}).setdefault(predicate, []).append(value)
    needing_expansion: set[str] = set()
    # Such IRIs are rare, so one search of the whole text comes before a search of each triple.
    if _IRI_LIKE_PREFIXED_NAME.search(to_ntriples(triples)):
        needing_expansion = {triple[0] for triple in triples if _IRI_LIKE_PREFIXED_NAME.search(to_ntriples([triple]))}
    nodes = []
    for subject, properties in subjects.items():
        if subject in needing_expansion:
            nodes.append(_expanded_node(subject, properties))
        else:
            nodes.append(_compact_node(subject, properties, short_keys))
    return nodes


def _compact_node(subject: str, properties: Properties, short_keys: ShortKeys) -> Json:
    """Return a node object that uses short keys where there are any, and prefixed names otherwise."""
    node: Json = {"@id": value_of(subject)}
    for predicate, values in properties.items():
        if predicate == RDF.type and all(map(is_iri, values)):
            node["@type"] = _single_or_list([_compact(value) for value in values])
        elif predicate not in short_keys:
            node[_compact(predicate)] = _single_or_list([_json_value(value) for value in values])
        else:
            name, definition = short_keys[predicate]
            if "@container" in definition:
                node[name] = _language_map(values, one_per_language=name in ONE_PER_LANGUAGE)
            else:
                texts = [value_of(value) for value in values]
                node[name] = texts if definition.get("@type") == "@id" else _single_or_list(texts)
    return node


def _expanded_node(subject: str, properties: Properties) -> Json:
    """Return a node object with no context, because a context would turn a URI like `dc:x` into another URI."""
    node: Json = {"@context": None, "@id": value_of(subject)}
    for predicate, values in properties.items():
        node[value_of(predicate)] = [_json_value(value) for value in values]
    return node


def _language_map(values: list[str], one_per_language: bool) -> Json:
    """Return the texts of the literals by language tag."""
    by_language: dict[str, list[str]] = {}
    for value in values:
        by_language.setdefault(language_of(value), []).append(value_of(value))
    if one_per_language:
        return {language: _single_or_list(texts) for language, texts in by_language.items()}
    return by_language


def _json_value(term: str) -> Json | str:
    """Return a term as a node reference, a value object or a plain string."""
    if not is_literal(term):
        return {"@id": value_of(term)}
    if language := language_of(term):
        return {"@value": value_of(term), "@language": language}
    if datatype := datatype_of(term):
        return {"@value": value_of(term), "@type": value_of(datatype)}
    return value_of(term)


def _compact(term: str) -> str:
    return abbreviate(value_of(term))


def _single_or_list(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else values
