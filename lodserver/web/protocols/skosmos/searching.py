"""Answer Skosmos's `search`, which matches a pattern against whole labels, and its `lookup` of one label."""

import unicodedata
from fnmatch import fnmatchcase

from converters.rdf.namespaces import SKOS, abbreviate, expand
from converters.rdf.terms import Triple, is_literal, language_of, literal, value_of
from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import values_of
from lodserver.search import labels
from lodserver.search.buckets import Bucket
from lodserver.search.labels import Label
from lodserver.search.text_matching import language_matches
from lodserver.web.protocols.skosmos import concepts
from lodserver.web.protocols.skosmos.calls import Call, Json, add_notation

# One search considers at most this many labels.
MAX_LABELS_READ = 50_000
# The database is asked about this many of the pieces between a pattern's asterisks. The rest are checked afterwards.
_MAX_PATTERN_PIECES = 20
_MAX_EXTRA_FIELDS = 20


def search(call: Call) -> Json:
    """Return one page of the labels that match a pattern, in which an asterisk stands for any text."""
    pattern = unicodedata.normalize("NFC", call.argument("query").strip())
    scope = _scope(call)
    if not pattern and scope is None:
        raise BadArgumentError("query parameter missing")
    offset, limit = call.offset_and_limit("maxhits")
    matches = _matching_labels(call, pattern, scope)
    matches.sort(key=lambda label: (label.text.lower(), label.language, label.record.id))
    if call.argument("unique").lower() in ("true", "1", "yes"):
        matches = _one_per_record(matches)
    # A type that cannot be expanded becomes the empty URI, which no record has.
    types = {
        abbreviate(call.snapshot.present_uri(value_of(expand(name) or "<>"))) for name in call.argument("type").split()
    }
    if types:
        matches = [label for label in matches if types.intersection(call.types(label.record))]
    schemes = {f"<{call.snapshot.present_uri(uri)}>" for uri in call.argument("scheme").split()}
    if schemes:
        matches = [label for label in matches if schemes.intersection(call.values(label.record, SKOS.inScheme))]
    return {"results": [_describe_match(call, label) for label in matches[offset : offset + limit]]}


def lookup(call: Call) -> Json:
    """Return the concepts that best match a whole label, ignoring case. Hidden labels do not count.

    A preferred label beats an alternative one. Then the call's language beats others, and the exact case beats others.
    """
    text = unicodedata.normalize("NFC", call.require("label"))
    ranked = []
    for label in labels.equal_to(call.connection, [call.vocabulary.id], text):
        if label.text.lower() != text.lower() or label.bucket > Bucket.VARIANT or label.record.deprecated:
            continue
        if not language_matches(label.language, call.argument("lang"), default=label.language):
            continue
        result = _describe_match(call, label)
        if "hiddenLabel" not in result:
            is_foreign = not language_matches(label.language, call.language, default=call.language)
            rank = (label.bucket, is_foreign, label.text != text)
            ranked.append((rank, result))
    if not ranked:
        raise MissingError(f"Could not find label '{text}'")
    best_rank = min(rank for rank, _ in ranked)
    return {"result": [result for rank, result in ranked if rank == best_rank]}


def _scope(call: Call) -> set[int] | None:
    """Return the ids of the records that `parent` and `group` limit a search to, or None if neither is given."""
    scopes = []
    if call.argument("parent"):
        parent = call.concept("parent")
        scopes.append(set(links.descendant_ids(call.connection, [parent.id])) - {parent.id})
    if call.argument("group"):
        members = call.snapshot.linked_records(call.concept("group"), [SKOS.member])
        scopes.append({member.id for member in members})
    return set.intersection(*scopes) if scopes else None


def _matching_labels(call: Call, pattern: str, scope: set[int] | None) -> list[Label]:
    """Return the labels and notations of current concepts that match a pattern, ignoring only case."""
    # Only the asterisk is special in Skosmos, so the other wildcards of fnmatch are escaped.
    escaped_pieces = [piece.lower().replace("[", "[[]").replace("?", "[?]") for piece in pattern.split("*")]
    glob = "*".join(escaped_pieces) or "*"
    language = call.argument("lang")
    matches = []
    for label in _candidate_labels(call, pattern, scope):
        record = label.record
        if record.deprecated or (scope is not None and record.id not in scope):
            continue
        if label.bucket == Bucket.IDENTIFIER and label.text != record.notation:
            continue
        if fnmatchcase(label.text.lower(), glob) and language_matches(label.language, language, default=language):
            matches.append(label)
    return matches


def _candidate_labels(call: Call, pattern: str, scope: set[int] | None) -> list[Label]:
    """Return the labels that may match a pattern, using the quickest look-up that the pattern allows."""
    dataset_names = map(call.snapshot.present_name, call.argument("vocab").split())
    datasets = [call.context.dataset(name) for name in dataset_names] or call.vocabularies()
    dataset_ids = [dataset.id for dataset in datasets]
    pieces = pattern.split("*")
    if not any(pieces):
        # A pattern with no text lists the preferred labels in the scope, and nothing if there is no scope.
        candidates = []
        for record in records.by_id(call.connection, sorted(scope or ())[:MAX_LABELS_READ]).values():
            candidates += [Label(record, Bucket.TITLE, "", language, text) for language, text in record.labels.items()]
        return candidates
    if len(pieces) == 1:
        return labels.equal_to(call.connection, dataset_ids, pattern)
    if pieces[0]:
        return labels.starting_with(call.connection, dataset_ids, pieces[0], MAX_LABELS_READ)
    return labels.containing(call.connection, dataset_ids, pieces[1:_MAX_PATTERN_PIECES], MAX_LABELS_READ)


def _one_per_record(matches: list[Label]) -> list[Label]:
    """Keep only the best label of each record, without changing the order."""
    best_by_record: dict[int, Label] = {}
    for label in sorted(matches, key=lambda label: label.bucket):
        best_by_record.setdefault(label.record.id, label)
    return [label for label in matches if best_by_record[label.record.id] is label]


def _describe_match(call: Call, label: Label) -> Json:
    """Return one result: the concept, and the label that matched if that is not the preferred label shown."""
    record = label.record
    triples = call.snapshot.current_triples(record)
    preferred_label = record.label(call.argument("labellang") or label.language or call.language)
    result: Json = {
        "uri": record.uri,
        "type": call.types(record),
        "prefLabel": preferred_label,
        "lang": label.language or call.language,
        "vocab": call.snapshot.dataset_of(record).name,
        "localname": record.local_id,
    }
    add_notation(result, record)
    if label.bucket == Bucket.VARIANT:
        is_hidden = literal(label.text, label.language) in values_of(triples, record, SKOS.hiddenLabel)
        result["hiddenLabel" if is_hidden else "altLabel"] = label.text
    elif label.bucket == Bucket.TITLE and not preferred_label.startswith(label.text):
        result["matchedPrefLabel"] = label.text
    for name in call.argument("fields").split()[:_MAX_EXTRA_FIELDS]:
        if name.isalpha():
            _add_field(call, result, name, record, triples)
    return result


def _add_field(call: Call, result: Json, name: str, record: RecordSummary, triples: list[Triple]) -> None:
    """Add to a result the values of a SKOS property that the `fields` parameter names."""
    if name in ("broader", "narrower", "related"):
        result[name] = [call.uri_and_label(concept) for concept in concepts.linked_concepts(call, record, name)]
    elif name == "prefLabel":
        result["prefLabels"] = record.labels
    elif name not in result:
        values: list[object] = []
        for value in values_of(triples, record, SKOS[name]):
            if not is_literal(value):
                values.append({"uri": value_of(value)})
            elif language_matches(language_of(value), result["lang"], default=result["lang"]):
                values.append(value_of(value))
        result[name] = values
