"""Calls about a whole vocabulary."""

from collections import Counter

from converters.rdf.namespaces import SKOS, VOID
from converters.rdf.terms import value_of
from lodserver.documents.html import display_names
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import Change
from lodserver.registry.snapshot import values_of
from lodserver.search import labels, tree
from lodserver.search.buckets import Bucket
from lodserver.web.protocols.skosmos.calls import MOST_LISTED, Call, Json, notation

_LABELS = {"skos:prefLabel": Bucket.TITLE, "skos:altLabel": Bucket.VARIANT}


def _schemes(dataset: Dataset) -> list[str]:
    return [value_of(each) for each in dataset.values(VOID.rootResource)] or [dataset.uri]


def listed(call: Call) -> Json:
    call.required("lang")
    return {
        "vocabularies": [
            {"uri": each.name, "id": each.name, "title": each.record.label(call.language)}
            for each in call.vocabularies()
        ]
    }


def described(call: Call) -> Json:
    dataset = call.vocabulary
    title = dataset.record.label(call.language)
    return {
        "id": dataset.name,
        "marcSource": dataset.name,
        "title": title,
        "defaultLanguage": tree.main_language(dataset, call.visit.settings.language),
        "languages": sorted(filter(None, dataset.tally("language"))),
        "conceptschemes": [
            {"uri": uri, "type": "skos:ConceptScheme", "title": title, "label": title, "prefLabel": title}
            for uri in _schemes(dataset)
        ],
    }


def types(call: Call) -> Json:
    if not call.dataset:
        call.required("lang")
    found = sorted({term for dataset in call.vocabularies() for term in dataset.tally("type")})
    return {"types": [{"uri": value_of(term), "label": display_names.of_term(term)} for term in found]}


def top_concepts(call: Call) -> Json:
    dataset = call.vocabulary
    scheme, tops = (
        call.get("scheme") or _schemes(dataset)[0],
        tree.tops(call.connection, dataset, call.language, 0, MOST_LISTED),
    )
    if documents := [each for each in tops if each.uri in _schemes(dataset)]:
        tops = [
            child
            for each in documents
            if each.uri == scheme
            for child in tree.children(call.connection, each, call.language)
        ]
    elif len(_schemes(dataset)) > 1:
        tops = [each for each in tops if f"<{scheme}>" in values_of(call.snapshot.stated(each), each, SKOS.inScheme)]
    return {"uri": scheme, "topconcepts": [node | {"topConceptOf": scheme} for node in call.nodes(tops, "label")]}


def groups(call: Call) -> Json:
    found = tree.groups(call.connection, call.vocabulary, call.language)
    uris, listing = {f"<{each.uri}>" for each in found}, []
    for group in found:
        members = values_of(call.snapshot.stated(group), group, SKOS.member)
        inner = {"childGroups": [value_of(each) for each in members if each in uris]} if uris & set(members) else {}
        listing.append(
            {"uri": group.uri, "prefLabel": call.label(group), "hasMembers": bool(members)} | inner | notation(group)
        )
    return {"groups": listing}


def index(call: Call) -> Json:
    language = tree.main_language(call.vocabulary, call.language)
    if not call.letter:
        letters = labels.letters(call.connection, call.vocabulary.id, language)
        return {"indexLetters": [each.upper() for each in sorted(letters, key=lambda each: each == "0-9")]}
    letter = "" if call.letter == "*" else call.letter.lower()
    found = labels.under_letter(call.connection, call.vocabulary.id, language, letter, *call.page())
    concepts = [
        {
            "uri": each.record.uri,
            "localname": each.record.local_id,
            "prefLabel": each.record.label(language),
            "lang": language,
        }
        | ({"altLabel": each.text} if each.bucket == Bucket.VARIANT else {})
        for each in found
    ]
    return {"indexConcepts": concepts}


def changes(call: Call) -> Json:
    (offset, limit), found = call.page(default=200), dict[int, Json]()
    for release in reversed(call.vocabulary.releases):
        for record, version in (
            records.in_release(call.connection, release.id, 0, 2 * (offset + limit) + MOST_LISTED)
            if len(found) < offset + limit
            else ()
        ):
            if record.is_live and not record.derived and (call.name == "modified" or version.changes == Change.ADDED):
                found.setdefault(
                    record.id,
                    {"uri": record.uri, "prefLabel": call.label(record), "date": release.stamp.replace("Z", "+0000")},
                )
    return {"changeList": list(found.values())[offset : offset + limit]}


def statistics(call: Call) -> Json:
    dataset = call.vocabulary
    counts, deprecated = dataset.tally("type"), dataset.tally("size")["deprecated"]

    def counted(term: str, key: str, retired: int = 0) -> Json:
        return {
            key: value_of(term),
            "label": display_names.of_term(term),
            "count": counts[term] - retired,
            "deprecatedCount": retired,
        }

    return {
        "id": dataset.name,
        "title": dataset.record.label(call.language),
        "concepts": counted(SKOS.Concept, "class", deprecated),
        "subTypes": [counted(term, "type") for term in counts if term not in SKOS],
    } | ({"conceptGroups": counted(SKOS.Collection, "class")} if counts[SKOS.Collection] else {})


def label_statistics(call: Call) -> Json:
    dataset = call.vocabulary
    counts = Counter((language, bucket) for _, bucket, language, _ in labels.of_dataset(call.connection, dataset.id))
    languages = [
        {
            "language": tag,
            "literal": display_names.of_language(tag),
            "properties": [{"property": name, "labels": counts[tag, bucket]} for name, bucket in _LABELS.items()],
        }
        for tag in sorted(filter(None, dataset.tally("language")))
    ]
    return {"id": dataset.name, "title": dataset.record.label(call.language), "languages": languages}
