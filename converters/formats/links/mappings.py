"""Make a record for each mapping of a concordance or crosswalk, in the form that SSSOM gives it in RDF."""

import textwrap
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from converters.formats.links import metadata
from converters.formats.standards.outline import spellings
from converters.job import Job
from converters.problems import Place, rejection
from converters.rdf.namespaces import ASN, OWL, RDF, RDFS, SKOS, SSSOM, VOID, abbreviate
from converters.rdf.terms import Triple, digest, iri, is_iri, literal, value_of
from converters.reading.source_graph import SourceGraph
from converters.record import SELF, MappedRecord, Reference
from converters.references import ALIGNMENTS, MATCHES, label_name, notation_name
from converters.tables.headings import Headings
from converters.uris import without_scheme

# These SSSOM columns are published as they are, as literals.
TEXT_DETAILS = (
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
        "subject": "subject_id, subjectURI, source uri, source id, source, source term, from, term a, vocabulary a",
        "relation": "predicate_id, predicateCURIE, predicate, relationship, relation type, match type, mapping",
        "object": "object_id, objectURI, target uri, target id, target, target term, to, term b, vocabulary b",
        "subject_source": "source vocabulary, from vocabulary, source dataset",
        "object_source": "target vocabulary, to vocabulary, target dataset",
        "rating": "relevance, relevance rating",
        "confidence": "",
        "mapping_justification": "",
        "author_id": "",
        "identifier": "relationshipID, record_id",
        **dict.fromkeys(TEXT_DETAILS, ""),
        "subject_label": "source label",
        "object_label": "target label",
    },
    dates=("mapping_date",),
)
# A relation may be written as one of KoMoHe's signs or as a word.
# "Broader" says that the second term is the broader one, as SKOS does.
RELATIONS = {
    **dict.fromkeys(("=", "equivalent", "equivalence", "exact", "exactmatch"), SKOS.exactMatch),
    **dict.fromkeys(("~", "close", "closematch"), SKOS.closeMatch),
    **dict.fromkeys(("<", "broader", "broad", "broadmatch"), SKOS.broadMatch),
    **dict.fromkeys((">", "narrower", "narrow", "narrowmatch"), SKOS.narrowMatch),
    **dict.fromkeys(("^", "associated", "association", "related", "relatedmatch"), SKOS.relatedMatch),
    **dict.fromkeys(("alignto", "aligned", "alignment"), ASN.alignTo),
}
# These say that a term has no match.
NO_RELATION = ("0", "none", "null", "nomatch")
# A triple with one of these properties is a mapping.
MAPPING_PROPERTIES = {*MATCHES, *ALIGNMENTS, OWL.sameAs, OWL.equivalentClass}
# The cardinality of a mapping from one term to a combination of several.
COMBINATION = literal("1:n")

THING = iri(SELF)

# RDF is taken for a concordance if more than this share of its triples are mappings.
_CONCORDANCE_SHARE = 0.8
_MAX_TERM_LENGTH_IN_LABEL = 80


class Mapping(NamedTuple):
    """Hold one mapping. Its subject and objects are IRIs, or literals where the source gives only a term's label."""

    subject: str
    predicate: str
    objects: list[str]
    place: Place
    # Further properties of the mapping with their values, such as its author or confidence.
    details: tuple[tuple[str, str], ...] = ()


def assertions(triples: list[Triple]) -> list[Triple]:
    """Return the plain links that a mapping's triples assert.

    A combination, a denial or the lack of any match asserts none.
    """
    values: dict[str, list[str]] = {}
    for _, predicate, value in triples:
        values.setdefault(predicate, []).append(value)
    if SSSOM.predicate_modifier in values or COMBINATION in values.get(SSSOM.mapping_cardinality, ()):
        return []
    sources = [source for source in values.get(OWL.annotatedSource, []) if is_iri(source)]
    targets = [
        target for target in values.get(OWL.annotatedTarget, []) if is_iri(target) and target != SSSOM.NoTermFound
    ]
    return list(product(sources, values.get(OWL.annotatedProperty, []), targets))


def is_concordance(graph: SourceGraph) -> bool:
    """Return whether a graph links things without describing any of them."""
    return (
        bool(graph.values_of(*MAPPING_PROPERTIES))
        and not graph.instances_of(SKOS.Concept, OWL.Class, ASN.Statement)
        and graph.share_of(MAPPING_PROPERTIES) > _CONCORDANCE_SHARE
    )


def records_from_graph(graph: SourceGraph, job: Job) -> Iterator[MappedRecord]:
    """Yield a record for each mapping triple, and then the dataset's own record, which takes all other triples."""
    dataset = dataset_record(job, {})
    for subject, place in graph.places.items():
        for triple in graph.triples_about(subject):
            _, predicate, value = triple
            if predicate in MAPPING_PROPERTIES and is_iri(subject) and is_iri(value):
                yield to_record(Mapping(subject, predicate, [value], place), job)
            else:
                dataset.triples.append(triple)
    for subject, faulty in graph.faults.items():
        job.report.add(rejection(faulty.place, faulty.fault + ".", value_of(subject)))
    yield dataset


def to_record(mapping: Mapping, job: Job) -> MappedRecord:
    """Return the record of one mapping, which is an OWL axiom with references to the terms at its ends."""
    details = dict(mapping.details)
    subject_vocabulary, object_vocabulary = _vocabularies(mapping)
    mapping_id = _mapping_id(mapping, subject_vocabulary, object_vocabulary)
    record = MappedRecord(
        key=f"mapping {mapping_id}",
        address=f"{job.dataset_uri}/{mapping_id}",
        place=mapping.place,
        # Rows that give one mapping with different details are merged as parts of one record.
        part=digest(repr(mapping.details), 8),
    )
    record.add(RDF.type, OWL.Axiom)
    record.add(RDFS.label, literal(_label(mapping, details)))
    record.add(OWL.annotatedProperty, mapping.predicate)
    for predicate, value in mapping.details:
        record.add(predicate, value)
    if len(mapping.objects) > 1:
        record.add(SSSOM.mapping_cardinality, COMBINATION)

    ends = [(THING, OWL.annotatedSource, mapping.subject)]
    ends += [(THING, OWL.annotatedTarget, term) for term in mapping.objects]
    record.triples += assertions(record.triples + ends)
    _add_end(record, OWL.annotatedSource, mapping.subject, subject_vocabulary)
    for term in mapping.objects:
        _add_end(record, OWL.annotatedTarget, term, object_vocabulary)
    return record


def key_of(mapping: Mapping) -> str:
    """Return the source key of a mapping's record."""
    return f"mapping {_mapping_id(mapping, *_vocabularies(mapping))}"


def _vocabularies(mapping: Mapping) -> tuple[str, str]:
    """Return the names of the subject's and the object's vocabularies, which are empty if they are not given."""
    details = dict(mapping.details)
    unnamed = literal("")
    return value_of(details.get(SSSOM.subject_source, unnamed)), value_of(details.get(SSSOM.object_source, unnamed))


def _mapping_id(mapping: Mapping, subject_vocabulary: str, object_vocabulary: str) -> str:
    """Return a hash of the relation and its terms. Published URIs depend on this rule, so it never changes."""
    lines = [mapping.predicate]
    for term in (mapping.subject, *sorted(mapping.objects)):
        lines.append(without_scheme(spellings(value_of(term))[0]))
    if not is_iri(mapping.subject):
        # A label identifies a term only within its vocabulary.
        lines += [subject_vocabulary, object_vocabulary]
    return digest("\n".join(lines), 12)


def _label(mapping: Mapping, details: dict[str, str]) -> str:
    """Return a label such as "Drama skos:closeMatch Theatre", with the terms' labels if the source gives them."""
    subject_text = value_of(details.get(SSSOM.subject_label, mapping.subject))
    all_objects = literal(" + ".join(value_of(term) for term in mapping.objects))
    object_text = value_of(details.get(SSSOM.object_label, all_objects))
    relation = abbreviate(value_of(mapping.predicate))
    if SSSOM.predicate_modifier in details:
        relation = f"{value_of(details[SSSOM.predicate_modifier]).lower()} {relation}"
    return f"{_shortened(subject_text)} {relation} {_shortened(object_text)}"


def _shortened(text: str) -> str:
    """Cut a long text at the end of a word. A text without spaces, such as a URI, is left whole."""
    return textwrap.shorten(text, _MAX_TERM_LENGTH_IN_LABEL, placeholder="…") if " " in text else text


def _add_end(record: MappedRecord, predicate: str, term: str, vocabulary: str) -> None:
    """Refer to the site's record for a term of the mapping. Until there is one, the term is stated as it was given."""
    if term == SSSOM.NoTermFound:
        record.add(predicate, term)
        return
    text = value_of(term)
    names = [spellings(text)[0]] if is_iri(term) else [label_name(vocabulary, text), notation_name(text)]
    fallback = ((THING, predicate, term),)
    record.references.append(Reference(THING, predicate, tuple(names), text, fallback, site_wide=True))


def dataset_record(job: Job, slots: dict[str, str]) -> MappedRecord:
    """Return the record of a dataset of mappings, with the values of any of SSSOM's slots for a mapping set."""
    record = metadata.record_from_slots(list(slots.items()), job)
    record.add(RDF.type, VOID.Linkset)
    return record
