"""Calls about one concept."""

import json

from converters.rdf.namespaces import PREFIXES, RDF, RDFS, SKOS, abbreviate
from converters.rdf.terms import Triple, datatype_of, is_literal, language_of, value_of
from converters.references import MATCHES
from lodserver.documents import concordances, description
from lodserver.documents.document import MissingError
from lodserver.documents.html import display_names
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import tree
from lodserver.search.matching import is_in
from lodserver.web.protocols.skosmos.calls import Call, Json, notation

_SHORT = {
    SKOS[name]: name for name in ("prefLabel", "altLabel", "hiddenLabel", "broader", "narrower", "related", "inScheme")
}
_SHORT |= {each: each[:-1].rpartition("#")[2] for each in (*MATCHES, RDFS.label)}


def label(call: Call) -> Json:
    record = call.concept()
    triples, found = call.snapshot.stated(record), dict[str, object](uri=record.uri)
    for name in ("prefLabel", "altLabel", "hiddenLabel"):
        values = [each for each in values_of(triples, record, SKOS[name]) if is_literal(each)]
        if texts := [value_of(each) for each in values if is_in(language_of(each), call.language, call.language)]:
            found[name] = texts[0] if name == "prefLabel" else texts
    return found


def linked(call: Call, record: RecordSummary, name: str) -> list[RecordSummary]:
    if name == "related":
        return call.snapshot.linked(record, [SKOS.related], inward=True)
    found = (
        links.parents(call.connection, record.id) if name == "broader" else links.children(call.connection, record.id)
    )
    return tree.ordered(found, call.language)


def neighbours(call: Call) -> Json:
    record = call.concept()
    return {
        "uri": record.uri,
        call.name: [{"uri": each.uri, "prefLabel": call.label(each)} for each in linked(call, record, call.name)],
    }


def _closure(call: Call, record: RecordSummary, name: str, limit: int) -> dict[RecordSummary, list[RecordSummary]]:
    found, pending = dict[RecordSummary, list[RecordSummary]](), [record]
    for each in pending:
        if each not in found and len(found) < limit:
            found[each] = linked(call, each, name)
            pending += found[each]
    return found


def transitive(call: Call) -> Json:
    record, name = call.concept(), call.name.removesuffix("Transitive")
    closure = _closure(call, record, name, call.page(default=1000)[1])
    entries = {
        each.uri: {"uri": each.uri, "prefLabel": call.label(each)}
        | ({name: [other.uri for other in onward]} if onward else {})
        for each, onward in closure.items()
    }
    return {"uri": record.uri, call.name: entries}


def children(call: Call) -> Json:
    record = call.concept()
    return {
        "uri": record.uri,
        "narrower": call.nodes(tree.children(call.connection, record, call.language), "prefLabel"),
    }


def hierarchy(call: Call) -> Json:
    record, entries = call.concept(), {}
    for each, parents in _closure(call, record, "broader", 1000).items():
        schemes = [value_of(scheme) for scheme in values_of(call.snapshot.stated(each), each, SKOS.inScheme)]
        tops: Json = {"top": schemes[0], "tops": schemes} if schemes else {}
        above = {"broader": [parent.uri for parent in parents]} if parents else tops
        below = call.nodes(tree.children(call.connection, each, call.language), "label")
        entries[each.uri] = (
            {"uri": each.uri, "prefLabel": call.label(each)}
            | notation(each)
            | above
            | ({"narrower": below} if below else {})
        )
    return {"uri": record.uri, "broaderTransitive": entries}


def group_members(call: Call) -> Json:
    group = call.concept()
    if not (members := tree.ordered(call.snapshot.linked(group, [SKOS.member]), call.language)):
        raise MissingError(f"Could not find group <{group.uri}>")
    listing = []
    for member, triples in records.with_triples(call.connection, [each.id for each in members]):
        details = {
            "type": call.types(member),
            "isSuper": False,
            "hasMembers": bool(values_of(triples, member, SKOS.member)),
        }
        listing.append({"uri": member.uri, "prefLabel": call.label(member)} | details | notation(member))
    return {"uri": group.uri, "members": sorted(listing, key=lambda each: str(each["prefLabel"]))}


def mappings(call: Call) -> Json:
    record = call.concept()
    listing = [
        {
            "uri": record.uri,
            "type": [abbreviate(value_of(each.predicate))],
            "typeLabel": display_names.of_term(each.predicate),
            "prefLabel": each.objects[0].label or each.objects[0].uri,
            "notation": "",
            "hrefLink": each.objects[0].uri,
            "lang": call.language,
            "vocabName": each.objects[0].vocabulary,
            "from": {"memberSet": [{"uri": record.uri}]},
            "to": {
                "memberSet": [
                    {"uri": end.uri} | ({"prefLabel": {call.language: end.label}} if end.label else {})
                    for end in each.objects
                ]
            },
        }
        for each in concordances.of_term(call.snapshot, record.uri)
        if each.subject.uri == record.uri and each.objects and not each.modifier
    ]
    return {"mappings": listing, "graph": json.dumps(as_jsonld(description.of_record(call.snapshot, record).triples))}


def as_jsonld(triples: list[Triple]) -> Json:
    """Skosmos's own compaction, which its clients read as plain JSON."""
    nodes: dict[str, dict[str, list[object]]] = {}
    for subject, predicate, value in dict.fromkeys(triples):
        key = (
            "type"
            if predicate == RDF.type and not is_literal(value)
            else _SHORT.get(predicate) or abbreviate(value_of(predicate))
        )
        nodes.setdefault(value_of(subject), {}).setdefault(key, []).append(
            abbreviate(value_of(value)) if key == "type" else _value(value)
        )
    aliases = {"graph": "@graph", "uri": "@id", "type": "@type", "lang": "@language", "value": "@value"}
    graph = [
        {"uri": uri} | {key: each[0] if len(each) == 1 else each for key, each in node.items()}
        for uri, node in nodes.items()
    ]
    return {"@context": PREFIXES | aliases | {name: value_of(term) for term, name in _SHORT.items()}, "graph": graph}


def _value(term: str) -> object:
    if not is_literal(term):
        return {"uri": value_of(term)}
    if language_of(term):
        return {"lang": language_of(term), "value": value_of(term)}
    return {"type": value_of(datatype_of(term)), "value": value_of(term)} if datatype_of(term) else value_of(term)
