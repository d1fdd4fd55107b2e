"""Answer the Skosmos methods that are about one concept."""

import json
from collections import deque

from converters.rdf.namespaces import SKOS, abbreviate
from converters.rdf.terms import is_literal, language_of, value_of
from lodserver.documents import concordances, description, display_names
from lodserver.documents.document import MissingError
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import tree
from lodserver.search.text_matching import language_matches
from lodserver.web.protocols.skosmos.calls import Call, Json, add_notation
from lodserver.web.protocols.skosmos.jsonld import as_jsonld

# Following a relation transitively stops at this many concepts, unless the call sets its own limit.
CLOSURE_LIMIT = 1000


def labels(call: Call) -> Json:
    """Return a concept's preferred, alternative and hidden labels in the call's language."""
    concept = call.concept()
    triples = call.snapshot.current_triples(concept)
    body: Json = {"uri": concept.uri}
    for name in ("prefLabel", "altLabel", "hiddenLabel"):
        texts = [
            value_of(value)
            for value in values_of(triples, concept, SKOS[name])
            if is_literal(value) and language_matches(language_of(value), call.language, default=call.language)
        ]
        if texts:
            body[name] = texts[0] if name == "prefLabel" else texts
    return body


def linked_concepts(call: Call, concept: RecordSummary, relation: str) -> list[RecordSummary]:
    """Return a concept's "broader", "narrower" or "related" concepts."""
    if relation == "related":
        return call.snapshot.linked_records(concept, [SKOS.related], inward=True)
    if relation == "broader":
        return tree.in_tree_order(links.parents(call.connection, concept.id), call.language)
    return tree.in_tree_order(links.children(call.connection, concept.id), call.language)


def neighbours(call: Call) -> Json:
    """Answer the methods `broader`, `narrower` and `related`."""
    concept = call.concept()
    linked = linked_concepts(call, concept, call.method)
    return {"uri": concept.uri, call.method: [call.uri_and_label(neighbour) for neighbour in linked]}


def _closure(call: Call, start: RecordSummary, relation: str, limit: int) -> dict[RecordSummary, list[RecordSummary]]:
    """Follow a relation breadth first. Return each concept reached, including `start`, with those that it links to."""
    closure: dict[RecordSummary, list[RecordSummary]] = {}
    pending = deque([start])
    while pending and len(closure) < limit:
        concept = pending.popleft()
        if concept not in closure:
            closure[concept] = linked_concepts(call, concept, relation)
            pending.extend(closure[concept])
    return closure


def transitive_neighbours(call: Call) -> Json:
    """Answer the methods `broaderTransitive` and `narrowerTransitive`."""
    start = call.concept()
    relation = call.method.removesuffix("Transitive")
    _, limit = call.offset_and_limit(default_limit=CLOSURE_LIMIT)
    nodes = {}
    for concept, linked in _closure(call, start, relation, limit).items():
        node = call.uri_and_label(concept)
        if linked:
            node[relation] = [neighbour.uri for neighbour in linked]
        nodes[concept.uri] = node
    return {"uri": start.uri, call.method: nodes}


def children(call: Call) -> Json:
    """Return a concept's current children, each saying whether it has children of its own."""
    concept = call.concept()
    narrower = tree.children(call.connection, concept, call.language)
    return {"uri": concept.uri, "narrower": call.tree_nodes(narrower, "prefLabel")}


def hierarchy(call: Call) -> Json:
    """Return a concept and its ancestors, each with its children, so that a client can draw the tree."""
    start = call.concept()
    nodes = {}
    for concept, parents in _closure(call, start, "broader", CLOSURE_LIMIT).items():
        node = call.uri_and_label(concept)
        add_notation(node, concept)
        if parents:
            node["broader"] = [parent.uri for parent in parents]
        else:
            schemes = [value_of(scheme) for scheme in call.values(concept, SKOS.inScheme)]
            if schemes:
                node["top"] = schemes[0]
                node["tops"] = schemes
        narrower = call.tree_nodes(tree.children(call.connection, concept, call.language), "label")
        if narrower:
            node["narrower"] = narrower
        nodes[concept.uri] = node
    return {"uri": start.uri, "broaderTransitive": nodes}


def group_members(call: Call) -> Json:
    """Return the members of a SKOS collection, sorted by label."""
    group = call.concept()
    members = call.snapshot.linked_records(group, [SKOS.member])
    if not members:
        raise MissingError(f"Could not find group <{group.uri}>")
    nodes = []
    for member, triples in records.with_triples(call.connection, [member.id for member in members]):
        node = call.uri_and_label(member)
        node["type"] = call.types(member)
        node["isSuper"] = False
        node["hasMembers"] = bool(values_of(triples, member, SKOS.member))
        add_notation(node, member)
        nodes.append(node)
    return {"uri": group.uri, "members": sorted(nodes, key=lambda node: node["prefLabel"])}


def mappings(call: Call) -> Json:
    """Return the mappings from a concept to other vocabularies, and the concept's own graph as a JSON string."""
    concept = call.concept()
    nodes = []
    for mapping in concordances.mappings_for_term(call.snapshot, concept.uri):
        if mapping.subject.uri != concept.uri or not mapping.objects or mapping.modifier:
            continue
        targets = []
        for target in mapping.objects:
            member: Json = {"uri": target.uri}
            if target.label:
                member["prefLabel"] = {call.language: target.label}
            targets.append(member)
        first_target = mapping.objects[0]
        nodes.append(
            {
                "uri": concept.uri,
                "type": [abbreviate(value_of(mapping.predicate))],
                "typeLabel": display_names.name_for_term(mapping.predicate),
                "prefLabel": first_target.label or first_target.uri,
                "notation": "",
                "hrefLink": first_target.uri,
                "lang": call.language,
                "vocabName": first_target.vocabulary,
                "from": {"memberSet": [{"uri": concept.uri}]},
                "to": {"memberSet": targets},
            }
        )
    graph = as_jsonld(description.record_document(call.snapshot, concept).triples)
    return {"mappings": nodes, "graph": json.dumps(graph)}
