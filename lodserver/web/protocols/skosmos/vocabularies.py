"""Answer the Skosmos methods that are about a whole vocabulary."""

from collections import Counter

from converters.rdf.namespaces import SKOS, VOID
from converters.rdf.terms import value_of
from lodserver.documents import display_names
from lodserver.registry import records, release_history
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import Change
from lodserver.search import labels, tree
from lodserver.search.buckets import Bucket
from lodserver.search.collation import DIGITS_HEADING
from lodserver.web.protocols.skosmos.calls import MAX_LISTED, Call, Json, add_notation

DEFAULT_CHANGES = 200
_COUNTED_LABELS = {"skos:prefLabel": Bucket.TITLE, "skos:altLabel": Bucket.VARIANT}


def _scheme_uris(dataset: Dataset) -> list[str]:
    """Return the URIs of a dataset's concept schemes. A dataset with none stands as its own scheme."""
    return [value_of(scheme) for scheme in dataset.values(VOID.rootResource)] or [dataset.uri]


def list_vocabularies(call: Call) -> Json:
    """Return the id and title of each vocabulary."""
    call.require("lang")
    vocabularies = [
        {"uri": dataset.name, "id": dataset.name, "title": dataset.record.label(call.language)}
        for dataset in call.vocabularies()
    ]
    return {"vocabularies": vocabularies}


def describe(call: Call) -> Json:
    """Return a vocabulary's title, languages and concept schemes."""
    dataset = call.vocabulary
    title = dataset.record.label(call.language)
    return {
        "id": dataset.name,
        "marcSource": dataset.name,
        "title": title,
        "defaultLanguage": tree.main_language(dataset, call.context.settings.language),
        "languages": _languages(dataset),
        "conceptschemes": [
            {"uri": uri, "type": "skos:ConceptScheme", "title": title, "label": title, "prefLabel": title}
            for uri in _scheme_uris(dataset)
        ],
    }


def _languages(dataset: Dataset) -> list[str]:
    return sorted(language for language in dataset.tally("language") if language)


def types(call: Call) -> Json:
    """Return the types of the records in one vocabulary, or in all of them."""
    if not call.dataset:
        call.require("lang")
    rdf_types: set[str] = set()
    for dataset in call.vocabularies():
        rdf_types.update(dataset.tally("type"))
    return {
        "types": [{"uri": value_of(term), "label": display_names.name_for_term(term)} for term in sorted(rdf_types)]
    }


def top_concepts(call: Call) -> Json:
    """Return the top concepts of the scheme that the call names, or by default of the vocabulary's first scheme."""
    scheme_uris = _scheme_uris(call.vocabulary)
    scheme_uri = call.argument("scheme") or scheme_uris[0]
    tops = tree.top_concepts(call.connection, call.vocabulary, call.language, 0, MAX_LISTED)
    # A standards document is both a scheme and the top of its tree, so its children are the top concepts.
    documents = [record for record in tops if record.uri in scheme_uris]
    if documents:
        tops = []
        for document in documents:
            if document.uri == scheme_uri:
                tops += tree.children(call.connection, document, call.language)
    elif len(scheme_uris) > 1:
        tops = [concept for concept in tops if f"<{scheme_uri}>" in call.values(concept, SKOS.inScheme)]
    nodes = [node | {"topConceptOf": scheme_uri} for node in call.tree_nodes(tops, "label")]
    return {"uri": scheme_uri, "topconcepts": nodes}


def groups(call: Call) -> Json:
    """Return a vocabulary's SKOS collections, each with the collections inside it."""
    collections = tree.groups(call.connection, call.vocabulary, call.language)
    collection_terms = {f"<{collection.uri}>" for collection in collections}
    nodes = []
    for collection in collections:
        members = call.values(collection, SKOS.member)
        node = call.uri_and_label(collection)
        node["hasMembers"] = bool(members)
        child_groups = [value_of(member) for member in members if member in collection_terms]
        if child_groups:
            node["childGroups"] = child_groups
        add_notation(node, collection)
        nodes.append(node)
    return {"groups": nodes}


def alphabetical_index(call: Call) -> Json:
    """Return the letters of a vocabulary's index, or the labels under one letter. An asterisk means every letter."""
    dataset = call.vocabulary
    language = tree.main_language(dataset, call.language)
    if not call.letter:
        letters = labels.initial_letters(call.connection, dataset.id, language)
        # Skosmos lists the digits last.
        letters.sort(key=lambda letter: letter == DIGITS_HEADING)
        return {"indexLetters": [letter.upper() for letter in letters]}
    letter = "" if call.letter == "*" else call.letter.lower()
    offset, limit = call.offset_and_limit()
    nodes = []
    for label in labels.under_letter(call.connection, dataset.id, language, letter, offset, limit):
        record = label.record
        node = {"uri": record.uri, "localname": record.local_id, "prefLabel": record.label(language), "lang": language}
        if label.bucket == Bucket.VARIANT:
            node["altLabel"] = label.text
        nodes.append(node)
    return {"indexConcepts": nodes}


def changes(call: Call) -> Json:
    """Answer the methods `new` and `modified`, starting from the latest release."""
    offset, limit = call.offset_and_limit(default_limit=DEFAULT_CHANGES)
    end = offset + limit
    # More of a release is read than the page needs, because some of its records are left out.
    read_limit = 2 * end + MAX_LISTED
    nodes: dict[int, Json] = {}
    for release in release_history.latest_first(call.connection, [call.vocabulary]):
        if len(nodes) >= end:
            break
        date = release.stamp.replace("Z", "+0000")
        for record, version in records.changed_in_release(call.connection, release.id, 0, read_limit):
            if not record.is_live or record.derived or record.id in nodes:
                continue
            if call.method == "modified" or version.changes == Change.ADDED:
                nodes[record.id] = call.uri_and_label(record) | {"date": date}
    return {"changeList": list(nodes.values())[offset:end]}


def statistics(call: Call) -> Json:
    """Count a vocabulary's records by type."""
    dataset = call.vocabulary
    counts = dataset.tally("type")

    def describe_count(rdf_type: str, uri_key: str, deprecated_count: int = 0) -> Json:
        return {
            uri_key: value_of(rdf_type),
            "label": display_names.name_for_term(rdf_type),
            "count": counts[rdf_type] - deprecated_count,
            "deprecatedCount": deprecated_count,
        }

    body = {
        "id": dataset.name,
        "title": dataset.record.label(call.language),
        "concepts": describe_count(SKOS.Concept, "class", dataset.tally("size")["deprecated"]),
        "subTypes": [describe_count(rdf_type, "type") for rdf_type in counts if rdf_type not in SKOS],
    }
    if counts[SKOS.Collection]:
        body["conceptGroups"] = describe_count(SKOS.Collection, "class")
    return body


def label_statistics(call: Call) -> Json:
    """Count a vocabulary's preferred and alternative labels in each language."""
    dataset = call.vocabulary
    counts = Counter(
        (language, bucket) for _, bucket, language, _ in labels.all_in_dataset(call.connection, dataset.id)
    )
    languages = []
    for tag in _languages(dataset):
        properties = [{"property": name, "labels": counts[tag, bucket]} for name, bucket in _COUNTED_LABELS.items()]
        languages.append({"language": tag, "literal": display_names.name_for_language(tag), "properties": properties})
    return {"id": dataset.name, "title": dataset.record.label(call.language), "languages": languages}
