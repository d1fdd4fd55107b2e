"""Collect mappings between vocabularies as rows, and write the rows as SSSOM or as a plain CSV sheet."""

import csv
import io
import json
import re
from typing import Any, NamedTuple

from converters.formats.links.mappings import MAPPING_PROPERTIES, RELATIONS
from converters.rdf.namespaces import DCTERMS, OWL, PREFIXES, SCHEMA, SEMAPV, SKOS, SSSOM, abbreviate
from converters.rdf.terms import Triple, iri, is_iri, value_of
from converters.record import name_hash
from converters.tables.cells import escape_formula
from lodserver.registry import concordance, links, names, records
from lodserver.registry.concordance import MAPPING_ENDS
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels

_SIGN_BY_PREDICATE = {RELATIONS[sign]: sign for sign in "=~<>^"} | {SKOS.mappingRelation: "0"}
_CSV_COLUMNS = (
    "subject",
    "subject_label",
    "source vocabulary",
    "relation",
    "object",
    "object_label",
    "target vocabulary",
    "rating",
    "predicate_modifier",
)
_SSSOM_COLUMNS = (
    "subject_id",
    "subject_label",
    "predicate_id",
    "predicate_modifier",
    "object_id",
    "object_label",
    "mapping_justification",
    "confidence",
    "comment",
    "subject_type",
    "object_type",
)
_UNSPECIFIED_LICENCE = "https://w3id.org/sssom/license/unspecified"
_BYTE_ORDER_MARK = "\ufeff"
# The local name of a URI is its last segment, together with a fragment of "#concept" or "#agent".
_LOCAL_NAME = re.compile(r"[^/#:]*(#(concept|agent))?$")


class MappingEnd(NamedTuple):
    """Hold the term at one end of a mapping. `uri` is empty for a term that is known only by its label."""

    uri: str
    label: str
    vocabulary: str = ""


class Mapping(NamedTuple):
    """Hold one mapping, in the direction that it was asserted. The names of the fields are keys in JSON."""

    subject: MappingEnd
    predicate: str
    # Several objects are a combination of terms, and no object means that there is no match.
    objects: tuple[MappingEnd, ...]
    dataset: str = ""
    confidence: str = ""
    rating: str = ""
    justification: str = SEMAPV.UnspecifiedMatching
    comment: str = ""
    # SSSOM's modifier "Not" denies the mapping.
    modifier: str = ""
    # If there is no object, this is the vocabulary in which the subject has no match.
    lacking_in: str = ""

    @property
    def vocabularies(self) -> set[str]:
        """Return the names of the vocabularies on both sides of the mapping."""
        vocabularies = {end.vocabulary for end in (self.subject, *self.objects)}
        if self.lacking_in:
            vocabularies.add(self.lacking_in)
        return vocabularies

    def assertions(self) -> list[Triple]:
        """Return the mapping as a triple if it simply joins two URIs, and otherwise nothing."""
        is_plain = len(self.objects) == 1 and self.subject.uri and self.objects[0].uri and not self.modifier
        return [(iri(self.subject.uri), self.predicate, iri(self.objects[0].uri))] if is_plain else []

    def as_json(self) -> dict[str, Any]:
        """Return the mapping as a JSON object, with its predicate and justification as prefixed names."""
        return self._asdict() | {
            "subject": self.subject._asdict(),
            "objects": [end._asdict() for end in self.objects],
            "predicate": abbreviate(value_of(self.predicate)),
            "justification": abbreviate(value_of(self.justification)),
        }


def mappings_for_dataset(snapshot: Snapshot, dataset: Dataset) -> list[Mapping]:
    """Return the mappings that a dataset states, and the mappings of other datasets that have an end in it."""
    connection = snapshot.connection
    mappings: list[Mapping] = []
    for batch in records.live_batches(connection, dataset.id):
        mapping_ids = concordance.mapping_record_ids(connection, snapshot.state, [record.id for record, _ in batch])
        mappings += _read_mappings(snapshot, batch + records.with_triples(connection, mapping_ids))
    return list(dict.fromkeys(mappings))


def mappings_for_term(snapshot: Snapshot, term: str) -> list[Mapping]:
    """Return the mappings that have a term at either end. The term is a URI, an identifier or a label."""
    connection = snapshot.connection
    state = snapshot.state
    matches = snapshot.look_up(term) or labels.best_matches(connection, list(state.by_id), term)
    if matches:
        ids = [record.id for record in matches]
        rows = links.adjacent_links(
            connection, ids, state.property_ids([*MAPPING_PROPERTIES, *MAPPING_ENDS]), outward=False
        )
        linking_ids = {source_id for source_id, _, _ in rows}
        candidates = _read_mappings(snapshot, records.with_triples(connection, {*ids, *linking_ids}))
    else:
        # The term may belong to a vocabulary that the site does not hold.
        candidates = []
        for dataset in state.datasets.values():
            if dataset.kind.holds_mappings:
                candidates += mappings_for_dataset(snapshot, dataset)
    term_names = {snapshot.present_uri(term).casefold(), *(record.uri.casefold() for record in matches)}
    return list(dict.fromkeys(mapping for mapping in candidates if _has_end_named(mapping, term_names)))


def _has_end_named(mapping: Mapping, term_names: set[str]) -> bool:
    ends = (mapping.subject, *mapping.objects)
    return any(end.uri.casefold() in term_names or end.label.casefold() in term_names for end in ends)


class _EndResolver:
    """Describe the ends of the mappings in a batch of records, using the site's own record for an end if it has one."""

    def __init__(self, snapshot: Snapshot, batch: list[tuple[RecordSummary, list[Triple]]]) -> None:
        terms: set[str] = set()
        for _, triples in batch:
            for subject, predicate, value in triples:
                if predicate in MAPPING_PROPERTIES or predicate in MAPPING_ENDS:
                    terms.update((subject, value))
        hashes = {name_hash(value_of(term)) for term in terms if is_iri(term)}
        self._records_by_name = names.records_named(snapshot.connection, hashes)
        self._snapshot = snapshot

    def resolve(
        self, term: str, label: str = "", vocabulary: str = "", excluding: RecordSummary | None = None
    ) -> MappingEnd:
        """Return the end that a term stands for. `label` and `vocabulary` are used if no live record has the term."""
        vocabulary = self._snapshot.present_name(vocabulary)
        if not is_iri(term):
            return MappingEnd("", value_of(term), vocabulary)
        for _, record in sorted(self._records_by_name.get(name_hash(value_of(term)), ())):
            if record.is_live and record != excluding:
                return self.describe(record)
        return MappingEnd(value_of(term), label, vocabulary)

    def describe(self, record: RecordSummary) -> MappingEnd:
        """Return a record as the end of a mapping."""
        return MappingEnd(
            record.uri, record.label(self._snapshot.settings.language), self._snapshot.dataset_of(record).name
        )


def _read_mappings(snapshot: Snapshot, batch: list[tuple[RecordSummary, list[Triple]]]) -> list[Mapping]:
    """Return the mapping that each mapping record describes, and the mappings that other records state directly."""
    resolver = _EndResolver(snapshot, batch)
    mappings = []
    for record, triples in batch:
        dataset_name = snapshot.dataset_of(record).name
        topic = iri(record.uri)
        values: dict[str, list[str]] = {}
        for subject, predicate, value in triples:
            if subject == topic and not snapshot.is_tie((subject, predicate, value)):
                values.setdefault(predicate, []).append(value)
        if OWL.annotatedProperty in values:
            mappings.append(_read_mapping_record(snapshot, resolver, values, dataset_name))
            continue
        subject_end = resolver.describe(record)
        for predicate in sorted(MAPPING_PROPERTIES & values.keys()):
            for value in values[predicate]:
                if is_iri(value):
                    object_end = resolver.resolve(value, excluding=record)
                    mappings.append(Mapping(subject_end, predicate, (object_end,), dataset_name))
    return mappings


def _read_mapping_record(
    snapshot: Snapshot, resolver: _EndResolver, values: dict[str, list[str]], dataset_name: str
) -> Mapping:
    """Return the mapping that a mapping record describes, given the record's values by property."""

    def text(predicate: str) -> str:
        return value_of(values[predicate][0]) if predicate in values else ""

    objects = tuple(
        resolver.resolve(target, text(SSSOM.object_label), text(SSSOM.object_source))
        for target in values.get(OWL.annotatedTarget, ())
        if target != SSSOM.NoTermFound
    )
    justifications = [term for term in values.get(SSSOM.mapping_justification, ()) if is_iri(term)]
    return Mapping(
        subject=resolver.resolve(values[OWL.annotatedSource][0], text(SSSOM.subject_label), text(SSSOM.subject_source)),
        predicate=values[OWL.annotatedProperty][0],
        objects=objects,
        dataset=dataset_name,
        confidence=text(SSSOM.confidence),
        rating=text(SCHEMA.ratingValue),
        justification=justifications[0] if justifications else SEMAPV.UnspecifiedMatching,
        comment=text(SSSOM.comment),
        modifier=text(SSSOM.predicate_modifier),
        lacking_in="" if objects else snapshot.present_name(text(SSSOM.object_source)),
    )


def as_csv(mappings: list[Mapping]) -> str:
    """Return the mappings as CSV for a spreadsheet. The terms of a combination are joined with " + "."""
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(_CSV_COLUMNS)
    for mapping in mappings:
        cells = [
            mapping.subject.uri or mapping.subject.label,
            mapping.subject.label,
            mapping.subject.vocabulary,
            _SIGN_BY_PREDICATE.get(mapping.predicate, abbreviate(value_of(mapping.predicate))),
            " + ".join(end.uri or end.label for end in mapping.objects),
            " + ".join(end.label for end in mapping.objects if end.label),
            mapping.objects[0].vocabulary if mapping.objects else mapping.lacking_in,
            mapping.rating or mapping.confidence,
            mapping.modifier,
        ]
        writer.writerow(escape_formula(cell) for cell in cells)
    return _BYTE_ORDER_MARK + table.getvalue()


class _CurieMap:
    """Shorten URIs to CURIEs, and remember the prefix that was given to each namespace."""

    def __init__(self) -> None:
        self.prefix_by_namespace: dict[str, str] = {}

    def shorten(self, uri: str, vocabulary: str = "") -> str:
        """Return a URI's CURIE, or an empty string for an empty URI."""
        if not uri:
            return ""
        local_name = _LOCAL_NAME.search(uri)
        namespace = uri[: local_name.start()] if local_name else uri
        if namespace not in self.prefix_by_namespace:
            self.prefix_by_namespace[namespace] = self._choose_prefix(namespace, vocabulary)
        return f"{self.prefix_by_namespace[namespace]}:{uri.removeprefix(namespace)}"

    def _choose_prefix(self, namespace: str, vocabulary: str) -> str:
        """Return the namespace's usual prefix, or else the vocabulary's name, or a numbered prefix if that is taken."""
        usual_prefix = next((prefix for prefix, uri in PREFIXES.items() if uri == namespace), "")
        prefix = usual_prefix or re.sub(r"\W+", "_", vocabulary)
        is_taken = prefix in self.prefix_by_namespace.values() or (not usual_prefix and prefix in PREFIXES)
        if prefix[:1].isalpha() and not is_taken:
            return prefix
        return f"ns{len(self.prefix_by_namespace)}"


def as_sssom(mappings: list[Mapping], set_id: str, dataset: Dataset | None = None) -> str:
    """Return the mappings as SSSOM/TSV.

    SSSOM has no way to write a combination of terms, so those mappings are left out and counted in the header.
    """
    curies = _CurieMap()
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow(_SSSOM_COLUMNS)
    combinations = 0
    for mapping in mappings:
        if len(mapping.objects) > 1:
            combinations += 1
        else:
            writer.writerow(escape_formula(" ".join(cell.split())) for cell in _sssom_cells(mapping, curies))

    licences = dataset.values(DCTERMS.license) if dataset else []
    licence = value_of(licences[0]) if licences else _UNSPECIFIED_LICENCE
    header = ["curie_map:"]
    header += [f"  {prefix}: {json.dumps(namespace)}" for namespace, prefix in curies.prefix_by_namespace.items()]
    header += [f"mapping_set_id: {json.dumps(set_id)}", f"license: {json.dumps(licence)}"]
    if combinations:
        header.append(f"comment: {combinations} mappings to combinations of terms are only in the CSV export")
    return "".join(f"#{line}\n" for line in header) + table.getvalue()


def _sssom_cells(mapping: Mapping, curies: _CurieMap) -> list[str]:
    """Return a mapping's cells, in the order of `_SSSOM_COLUMNS`."""
    subject = mapping.subject
    target = mapping.objects[0] if mapping.objects else MappingEnd(value_of(SSSOM.NoTermFound), "")
    return [
        curies.shorten(subject.uri, subject.vocabulary),
        subject.label,
        curies.shorten(value_of(mapping.predicate)),
        mapping.modifier,
        curies.shorten(target.uri, target.vocabulary),
        target.label,
        curies.shorten(value_of(mapping.justification)),
        mapping.confidence,
        mapping.comment,
        "" if subject.uri else "rdfs literal",
        "" if target.uri else "rdfs literal",
    ]
