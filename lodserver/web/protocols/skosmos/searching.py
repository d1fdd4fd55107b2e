"""Skosmos's search, which matches a pattern against whole labels, and its look-up."""

import unicodedata
from fnmatch import fnmatchcase

from converters.rdf.namespaces import SKOS, abbreviate, expand
from converters.rdf.terms import is_literal, language_of, literal, value_of
from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.search.labels import Label
from lodserver.search.matching import is_in
from lodserver.web.protocols.skosmos import concepts
from lodserver.web.protocols.skosmos.calls import Call, Json, notation

# The labels that are weighed for one search.
MOST_READ = 50_000


def search(call: Call) -> Json:
    pattern, scope = unicodedata.normalize("NFC", call.get("query").strip()), _scope(call)
    if not pattern and scope is None:
        raise BadArgumentError("query parameter missing")
    offset, limit = call.page("maxhits")
    found = sorted(_matching(call, pattern, scope), key=lambda each: (each.text.lower(), each.language, each.record.id))
    if call.get("unique").lower() in ("true", "1", "yes"):
        best: dict[int, Label] = {}
        for label in sorted(found, key=lambda each: each.bucket):
            best.setdefault(label.record.id, label)
        found = [each for each in found if best[each.record.id] is each]
    types = {abbreviate(value_of(expand(each) or "<>")) for each in call.get("type").split()}
    schemes = {f"<{each}>" for each in call.get("scheme").split()}
    if types or schemes:
        found = [each for each in found if _is_of(call, each.record, types, schemes)]
    return {"results": [_hit(call, each) for each in found[offset : offset + limit]]}


def lookup(call: Call) -> Json:
    text = unicodedata.normalize("NFC", call.required("label"))
    found = [
        each
        for each in labels.equal(call.connection, [call.vocabulary.id], text)
        if each.text.lower() == text.lower() and each.bucket <= Bucket.VARIANT
    ]
    hits = [
        (each, hit)
        for each in found
        if not each.record.deprecated
        and is_in(each.language, call.get("lang"), each.language)
        and "hiddenLabel" not in (hit := _hit(call, each))
    ]

    def tier(label: Label) -> tuple[int, bool, bool]:
        return label.bucket, not is_in(label.language, call.language, call.language), label.text != text

    if not hits:
        raise MissingError(f"Could not find label '{text}'")
    return {"result": [hit for each, hit in hits if tier(each) == min(tier(other) for other, _ in hits)]}


def _scope(call: Call) -> set[int] | None:
    scopes = []
    if call.get("parent"):
        parent = call.concept("parent")
        scopes.append(set(links.descendants(call.connection, [parent.id])) - {parent.id})
    if call.get("group"):
        scopes.append({each.id for each in call.snapshot.linked(call.concept("group"), [SKOS.member])})
    return set.intersection(*scopes) if scopes else None


def _matching(call: Call, pattern: str, scope: set[int] | None) -> list[Label]:
    ids = [call.visit.dataset(name).id for name in call.get("vocab").split()] or [
        each.id for each in call.vocabularies()
    ]
    pieces = pattern.split("*")
    if not any(pieces):
        held = records.by_id(call.connection, sorted(scope or ())[:MOST_READ]).values()
        found = [
            Label(each, Bucket.TITLE, "", language, text) for each in held for language, text in each.labels.items()
        ]
    elif len(pieces) == 1:
        found = labels.equal(call.connection, ids, pattern)
    elif pieces[0]:
        found = labels.starting(call.connection, ids, pieces[0], MOST_READ)
    else:
        found = labels.containing(call.connection, ids, pieces[1:20], MOST_READ)
    wildcard = "*".join(piece.lower().replace("[", "[[]").replace("?", "[?]") for piece in pieces) or "*"
    return [
        each
        for each in found
        if fnmatchcase(each.text.lower(), wildcard)
        and (each.bucket < Bucket.IDENTIFIER or each.text == each.record.notation)
        and is_in(each.language, call.get("lang"), call.get("lang"))
        and not each.record.deprecated
        and (scope is None or each.record.id in scope)
    ]


def _is_of(call: Call, record: RecordSummary, types: set[str], schemes: set[str]) -> bool:
    in_schemes = not schemes or schemes & set(values_of(call.snapshot.stated(record), record, SKOS.inScheme))
    return bool(in_schemes and (not types or types & set(call.types(record))))


def _hit(call: Call, label: Label) -> Json:
    record, triples = label.record, call.snapshot.stated(label.record)
    shown = record.label(call.get("labellang") or label.language or call.language)
    hit: Json = {
        "uri": record.uri,
        "type": call.types(record),
        "prefLabel": shown,
        "lang": label.language or call.language,
    }
    hit |= {"vocab": call.home(record).name, "localname": record.local_id} | notation(record)
    if label.bucket == Bucket.VARIANT:
        is_hidden = literal(label.text, label.language) in values_of(triples, record, SKOS.hiddenLabel)
        hit["hiddenLabel" if is_hidden else "altLabel"] = label.text
    elif label.bucket == Bucket.TITLE and not shown.startswith(label.text):
        hit["matchedPrefLabel"] = label.text
    for name in filter(str.isalpha, call.get("fields").split()[:20]):
        if name in ("broader", "narrower", "related"):
            hit[name] = [
                {"uri": each.uri, "prefLabel": call.label(each)} for each in concepts.linked(call, record, name)
            ]
        elif name == "prefLabel":
            hit["prefLabels"] = record.labels
        else:
            values = values_of(triples, record, SKOS[name])
            hit.setdefault(
                name,
                [
                    value_of(each) if is_literal(each) else {"uri": value_of(each)}
                    for each in values
                    if not is_literal(each) or is_in(language_of(each), hit["lang"], hit["lang"])
                ],
            )
    return hit
