"""Mappings as rows, each in the direction that it was asserted, and as SSSOM or a plain sheet."""

import csv
import io
import json
import re
from typing import Any, NamedTuple

from converters.formats.links.mappings import PROPERTIES, RELATIONS
from converters.rdf.namespaces import DCTERMS, OWL, PREFIXES, SCHEMA, SEMAPV, SKOS, SSSOM, abbreviate
from converters.rdf.terms import Triple, iri, is_iri, value_of
from converters.reading.columns import inert
from converters.record import name_hash
from lodserver.registry import concordance, links, names, records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import labels

_SIGNS = {RELATIONS[sign]: sign for sign in "=~<>^"} | {SKOS.mappingRelation: "0"}
_COLUMNS = (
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


class End(NamedTuple):
    """`uri` is empty for a term that is known only by its label."""

    uri: str
    label: str
    vocabulary: str = ""


class Mapping(NamedTuple):
    subject: End
    predicate: str
    # More than one is a combination, and none says that there is no match.
    objects: tuple[End, ...]
    dataset: str = ""
    confidence: str = ""
    rating: str = ""
    justification: str = SEMAPV.UnspecifiedMatching
    comment: str = ""
    modifier: str = ""
    # Where it has no match.
    lacking_in: str = ""

    @property
    def vocabularies(self) -> set[str]:
        return {end.vocabulary for end in (self.subject, *self.objects)} | {self.lacking_in} - {""}

    def assertions(self) -> list[Triple]:
        is_plain = len(self.objects) == 1 and self.subject.uri and self.objects[0].uri and not self.modifier
        return [(iri(self.subject.uri), self.predicate, iri(self.objects[0].uri))] if is_plain else []

    def as_json(self) -> dict[str, Any]:
        ends = {"subject": self.subject._asdict(), "objects": [each._asdict() for each in self.objects]}
        return (
            self._asdict()
            | ends
            | {name: abbreviate(value_of(getattr(self, name))) for name in ("predicate", "justification")}
        )


def of_dataset(snapshot: Snapshot, dataset: Dataset) -> list[Mapping]:
    """Those that it holds, and those of other datasets that have an end in it."""
    found: list[Mapping] = []
    for batch in records.live(snapshot.connection, dataset.id):
        elsewhere = concordance.mappings_of(snapshot.connection, snapshot.state, [record.id for record, _ in batch])
        found += _mappings(snapshot, batch + records.with_triples(snapshot.connection, elsewhere))
    return list(dict.fromkeys(found))


def of_term(snapshot: Snapshot, term: str) -> list[Mapping]:
    connection, catalogue = snapshot.connection, snapshot.state
    named = snapshot.look_up(term) or labels.called(connection, list(catalogue.by_id), term)
    ids = [each.id for each in named]
    holders = {
        row[0]
        for row in links.neighbours(
            connection, ids, catalogue.property_ids([*PROPERTIES, *concordance.ENDS]), outward=False
        )
    }
    found = _mappings(snapshot, records.with_triples(connection, {*ids, *holders}))
    if not named:
        # The term may be of a vocabulary that the site does not hold.
        found = [
            each
            for dataset in catalogue.datasets.values()
            if dataset.kind.holds_mappings
            for each in of_dataset(snapshot, dataset)
        ]
    sought = {term.casefold(), *(each.uri.casefold() for each in named)}
    return list(
        dict.fromkeys(
            each
            for each in found
            if any(sought & {end.uri.casefold(), end.label.casefold()} for end in (each.subject, *each.objects))
        )
    )


def _mappings(snapshot: Snapshot, stated: list[tuple[RecordSummary, list[Triple]]]) -> list[Mapping]:
    terms = {
        end
        for _, triples in stated
        for s, p, o in triples
        if p in PROPERTIES or p in concordance.ENDS
        for end in (s, o)
        if is_iri(end)
    }
    held = names.records_named(snapshot.connection, {name_hash(value_of(term)) for term in terms})

    def end(term: str, label: str = "", vocabulary: str = "", besides: RecordSummary | None = None) -> End:
        bearers = (
            sorted(each for each in held.get(name_hash(value_of(term)), ()) if each[1].is_live and each[1] != besides)
            if is_iri(term)
            else []
        )
        if bearers:
            return End(
                bearers[0][1].uri,
                bearers[0][1].label(snapshot.settings.language),
                snapshot.dataset_of(bearers[0][1]).name,
            )
        return End(value_of(term), label, vocabulary) if is_iri(term) else End("", value_of(term), vocabulary)

    found = []
    for record, triples in stated:
        name, values = snapshot.dataset_of(record).name, dict[str, list[str]]()
        for subject, predicate, value in triples:
            if subject == iri(record.uri):
                values.setdefault(predicate, []).append(value)
        if OWL.annotatedProperty not in values:
            own = End(record.uri, record.label(snapshot.settings.language), name)
            found += [
                Mapping(own, p, (end(o, besides=record),), name)
                for p in sorted(PROPERTIES & values.keys())
                for o in values[p]
                if is_iri(o)
            ]
            continue
        text = {predicate: value_of(each[0]) for predicate, each in values.items()}.get
        subject_end = end(values[OWL.annotatedSource][0], text(SSSOM.subject_label, ""), text(SSSOM.subject_source, ""))
        targets = [each for each in values.get(OWL.annotatedTarget, ()) if each != SSSOM.NoTermFound]
        objects = tuple(end(each, text(SSSOM.object_label, ""), text(SSSOM.object_source, "")) for each in targets)
        justification = next(filter(is_iri, values.get(SSSOM.mapping_justification, ())), SEMAPV.UnspecifiedMatching)
        details = (
            text(SSSOM.confidence, ""),
            text(SCHEMA.ratingValue, ""),
            justification,
            text(SSSOM.comment, ""),
            text(SSSOM.predicate_modifier, ""),
            "" if objects else text(SSSOM.object_source, ""),
        )
        found.append(Mapping(subject_end, values[OWL.annotatedProperty][0], objects, name, *details))
    return found


def as_sheet(mappings: list[Mapping]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        [
            "subject",
            "subject_label",
            "source vocabulary",
            "relation",
            "object",
            "object_label",
            "target vocabulary",
            "rating",
            "predicate_modifier",
        ]
    )
    for each in mappings:
        relation = _SIGNS.get(each.predicate, abbreviate(value_of(each.predicate)))
        objects = [
            " + ".join(end.uri or end.label for end in each.objects),
            " + ".join(end.label for end in each.objects if end.label),
        ]
        vocabulary = each.objects[0].vocabulary if each.objects else each.lacking_in
        cells = [
            each.subject.uri or each.subject.label,
            *each.subject[1:],
            relation,
            *objects,
            vocabulary,
            each.rating or each.confidence,
            each.modifier,
        ]
        writer.writerow(map(inert, cells))
    return "\ufeff" + text.getvalue()


def as_sssom(mappings: list[Mapping], set_id: str, dataset: Dataset | None = None) -> str:
    """SSSOM has no way to write a combination, so those are left out and counted in its heading."""
    prefixes: dict[str, str] = {}

    def curie(uri: str, vocabulary: str = "") -> str:
        if not uri:
            return ""
        cut = re.search(r"[^/#:]*(#(concept|agent))?$", uri)
        stem = uri[: cut.start()] if cut else uri
        known = next((prefix for prefix, each in PREFIXES.items() if each == stem), "")
        wanted = known or re.sub(r"\W+", "_", vocabulary)
        is_free = wanted[:1].isalpha() and wanted not in prefixes.values() and (known or wanted not in PREFIXES)
        return f"{prefixes.setdefault(stem, wanted if is_free else f'ns{len(prefixes)}')}:{uri[len(stem) :]}"

    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(_COLUMNS)
    for each in (each for each in mappings if len(each.objects) < 2):
        subject, target = each.subject, each.objects[0] if each.objects else End(value_of(SSSOM.NoTermFound), "")
        cells = [
            curie(subject.uri, subject.vocabulary),
            subject.label,
            curie(value_of(each.predicate)),
            each.modifier,
            curie(target.uri, target.vocabulary),
            target.label,
        ]
        cells += [
            curie(value_of(each.justification)),
            each.confidence,
            each.comment,
            *("" if end.uri else "rdfs literal" for end in (subject, target)),
        ]
        writer.writerow(inert(" ".join(cell.split())) for cell in cells)
    licences = dataset.values(DCTERMS.license) if dataset else []
    heading = [
        "curie_map:",
        *(f"  {prefix}: {json.dumps(stem)}" for stem, prefix in prefixes.items()),
        f"mapping_set_id: {json.dumps(set_id)}",
    ]
    heading.append(
        f"license: {json.dumps(value_of(licences[0]) if licences else 'https://w3id.org/sssom/license/unspecified')}"
    )
    if combinations := sum(len(each.objects) > 1 for each in mappings):
        heading.append(f"comment: {combinations} mappings to combinations of terms are only in the CSV export")
    return "".join(f"#{line}\n" for line in heading) + text.getvalue()
