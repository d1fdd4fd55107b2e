"""Concordances and crosswalks. Each mapping is a record, in the form that SSSOM gives it in RDF."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from converters.formats.standards.outline import spellings
from converters.job import Job
from converters.minting.identifiers import without_scheme
from converters.problems import Place, Problem, rejection
from converters.rdf.namespaces import ASN, DCTERMS, OWL, RDF, RDFS, SCHEMA, SKOS, SSSOM, VOID, XSD, abbreviate, expand
from converters.rdf.terms import Triple, digest, iri, is_iri, link_in, literal, value_of
from converters.reading.columns import Entry, Headings, several
from converters.reading.source_graph import SourceGraph
from converters.reading.tables import Table, plain
from converters.record import SELF, MappedRecord, Reference
from converters.references import ALIGNMENTS, MATCHES, label_name, notation_name

_DETAILS = (
    "subject_label",
    "object_label",
    "mapping_date",
    "mapping_tool",
    "comment",
    "predicate_modifier",
    "author_label",
)
HEADINGS = Headings(
    {
        "subject": "subject_id, subjectURI, source, source term, source uri, source id, from, term a, vocabulary a",
        "relation": "predicate_id, predicateCURIE, predicate, relationship, relation type, match type, mapping",
        "object": "object_id, objectURI, target, target term, target uri, target id, to, term b, vocabulary b",
        "subject_source": "source vocabulary, from vocabulary, source dataset",
        "object_source": "target vocabulary, to vocabulary, target dataset",
        "rating": "relevance, relevance rating",
        "confidence": "",
        "mapping_justification": "",
        "author_id": "",
        "identifier": "relationshipID, record_id",
        **dict.fromkeys(_DETAILS, ""),
    }
)
# KoMoHe's signs, and words. "Broader" says that the second term is the broader one, as SKOS does.
RELATIONS = {
    **dict.fromkeys(("=", "equivalent", "equivalence", "exact", "exactmatch"), SKOS.exactMatch),
    **dict.fromkeys(("~", "close", "closematch"), SKOS.closeMatch),
    **dict.fromkeys(("<", "broader", "broad", "broadmatch"), SKOS.broadMatch),
    **dict.fromkeys((">", "narrower", "narrow", "narrowmatch"), SKOS.narrowMatch),
    **dict.fromkeys(("^", "associated", "association", "related", "relatedmatch"), SKOS.relatedMatch),
    **dict.fromkeys(("alignto", "aligned", "alignment"), ASN.alignTo),
}
NO_RELATION = ("0", "none", "null", "nomatch")
RATINGS = {"high": "1.0", "medium": "0.67", "low": "0.33"}
PROPERTIES = {*MATCHES, *ALIGNMENTS, OWL.sameAs, OWL.equivalentClass}
COMBINATION = literal("1:n")

THING = iri(SELF)


class Mapping(NamedTuple):
    """The ends are IRIs, or literals where the source gives only a term's label."""

    subject: str
    predicate: str
    objects: list[str]
    place: Place
    details: tuple[tuple[str, str], ...] = ()


def assertions(triples: list[Triple]) -> list[Triple]:
    """What a mapping's record states. A combination, a denial or a lack of any match states no plain link."""
    values: dict[str, list[str]] = {}
    for _, predicate, value in triples:
        values.setdefault(predicate, []).append(value)
    if SSSOM.predicate_modifier in values or COMBINATION in values.get(SSSOM.mapping_cardinality, ()):
        return []
    subjects, predicates, objects = (
        values.get(OWL[f"annotated{part}"], []) for part in ("Source", "Property", "Target")
    )
    return [
        (s, p, o)
        for s in subjects
        for p in predicates
        for o in objects
        if is_iri(s) and is_iri(o) and o != SSSOM.NoTermFound
    ]


def is_concordance(graph: SourceGraph) -> bool:
    """RDF that links things and describes none of them."""
    return (
        bool(graph.values_of(*PROPERTIES))
        and not graph.typed(SKOS.Concept, OWL.Class, ASN.Statement)
        and graph.share_of(PROPERTIES) > 0.8
    )


def from_graph(graph: SourceGraph, job: Job) -> Iterator[MappedRecord]:
    dataset = _dataset_draft(job, {})
    for subject, place in graph.places.items():
        for triple in graph.about(subject):
            if triple[1] in PROPERTIES and is_iri(subject) and is_iri(triple[2]):
                yield _draft(Mapping(subject, triple[1], [triple[2]], place), job)
            else:
                dataset.triples.append(triple)
    for subject, fault in graph.faults.items():
        job.report.add(rejection(fault.place, fault.fault + ".", value_of(subject)))
    yield dataset


def from_tables(tables: Iterable[Table], job: Job) -> Iterator[MappedRecord | Problem]:
    metadata: dict[str, str] = {}
    for table in tables:
        # SSSOM's YAML heading is flat but for its prefixes, which are the only indented keys with a URI for a value.
        lines = [line.lstrip("#") for line in table.preamble]
        pairs = [
            (match[1], match[2])
            for line in lines
            if (match := re.fullmatch(r"""\s*["']?([\w.-]+)["']?:\s+["']?(.+?)["']?\s*""", line))
        ]
        metadata |= dict(pairs)
        for entry in HEADINGS.entries(table, job):
            try:
                yield _draft(_mapping(entry, dict(pairs)), job)
            except ValueError as error:
                yield rejection(entry.place, str(error))
    yield _dataset_draft(job, metadata)


def _mapping(entry: Entry, prefixes: dict[str, str]) -> Mapping:
    def term(text: str) -> str:
        prefix, colon, local = text.partition(":")
        link = link_in(prefixes[prefix] + local) if colon and prefix in prefixes else expand(text)
        if not link and re.fullmatch(r"[A-Za-z][\w.-]*:\S+", text) and entry.first("mapping_justification"):
            raise ValueError(f"the prefix of {text} is not declared. Add it to curie_map.")
        return link or literal(text)

    subject, typed = entry.first("subject", "subject_label"), entry.first("relation")
    sign = typed.rstrip("+ ") if len(typed) < 3 else plain(typed)
    objects = (
        several(entry.first("object", "object_label"), "+")
        if typed.endswith("+") or " + " in entry.first("object")
        else [entry.first("object", "object_label")]
    )
    predicate = SKOS.mappingRelation if sign in NO_RELATION else RELATIONS.get(sign) or term(typed)
    if not is_iri(predicate):
        raise ValueError(f"“{typed}” is not a relation. Use =, <, >, ^ or 0, or a property such as skos:closeMatch.")
    if not subject or not (objects[0] or sign in NO_RELATION):
        raise ValueError("a mapping needs both of its ends. For a term with no match, use the relation 0.")
    details = [(SSSOM[name], literal(text)) for name in _DETAILS if (text := entry.first(name))]
    details += [
        (SSSOM[name], term(text))
        for name in ("subject_source", "object_source", "mapping_justification", "author_id")
        for text in entry.each(name, "|")
    ]
    details += [(DCTERMS.identifier, literal(text)) for text in entry.each("identifier", "|")]
    if strength := entry.first("confidence", "rating"):
        number = RATINGS.get(strength.lower(), strength.replace(",", "."))
        if not re.fullmatch(r"0?\.\d+|[01](\.0+)?", number):
            raise ValueError(f"“{strength}” is not a rating. Use high, medium, low or a number from 0 to 1.")
        details.append((SSSOM.confidence, literal(number, datatype=XSD.decimal)))
        details += [(SCHEMA.ratingValue, literal(strength.lower()))] if strength.lower() in RATINGS else []
    ends = [SSSOM.NoTermFound] if sign in NO_RELATION else [term(each) for each in objects]
    return Mapping(term(subject), predicate, ends, entry.place, tuple(details))


def _draft(mapping: Mapping, job: Job) -> MappedRecord:
    subject, predicate, objects, place, details = mapping
    sources = {side: value_of(dict(details).get(SSSOM[f"{side}_source"], '""')) for side in ("subject", "object")}
    ends = [without_scheme(spellings(value_of(end))[0]) for end in (subject, *sorted(objects))]
    key = digest("\n".join([predicate, *ends, *(source for source in sources.values() if not is_iri(subject))]), 12)
    draft = MappedRecord(f"mapping {key}", f"{job.dataset_uri}/{key}", place, part=digest(repr(details), 8))
    draft.add(RDF.type, OWL.Axiom)
    words = [
        value_of(dict(details).get(SSSOM[f"{side}_label"], end))
        for side, end in (("subject", subject), ("object", literal(" + ".join(map(value_of, objects)))))
    ]
    draft.add(RDFS.label, literal(f"{_shortened(words[0])} {abbreviate(value_of(predicate))} {_shortened(words[1])}"))
    draft.add(OWL.annotatedProperty, predicate)
    draft.triples += [(THING, detail, value) for detail, value in details]
    if len(objects) > 1:
        draft.add(SSSOM.mapping_cardinality, COMBINATION)
    stated = [(THING, OWL.annotatedSource, subject), *((THING, OWL.annotatedTarget, end) for end in objects)]
    draft.triples += assertions(draft.triples + stated)
    for triple in stated:
        if triple[2] == SSSOM.NoTermFound:
            draft.triples.append(triple)
            continue
        text, dataset = value_of(triple[2]), sources["subject" if triple[1] == OWL.annotatedSource else "object"]
        names = spellings(text)[:1] if is_iri(triple[2]) else [label_name(dataset, text), notation_name(text)]
        draft.references.append(Reference(THING, triple[1], tuple(names), text, (triple,), site_wide=True))
    return draft


def _shortened(text: str) -> str:
    return textwrap.shorten(text, 80, placeholder="…") if " " in text else text


def _dataset_draft(job: Job, metadata: dict[str, str]) -> MappedRecord:
    job.kind = "mappings"
    titles = [literal(title)] if (title := metadata.get("mapping_set_title")) else []
    draft = job.dataset_record(titles, licence=metadata.get("license", ""))
    draft.add(RDF.type, VOID.Linkset)
    if identifier := metadata.get("mapping_set_id"):
        draft.add(DCTERMS.identifier, literal(identifier))
    return draft
