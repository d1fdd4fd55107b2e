"""Extract what the search index holds for one record: its values, each with its bucket and its source property."""

from enum import IntEnum
from itertools import chain
from typing import NamedTuple

from converters.rdf.languages import language_tag
from converters.rdf.namespaces import AC, ASN, DC, DCTERMS, DSW, DWC, RDF, RDFS, SKOS, SKOSXL
from converters.rdf.terms import Triple, iri, language_of, value_of
from converters.rdf.xsd import TRUE
from converters.reading import html
from lodserver.registry.records import RecordSummary
from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.extents import MEASUREMENT_NAMES, Extent, ValuesByProperty, extents_of
from lodserver.search.periods import year_of

MAX_FACET_LENGTH = 200


class EntryKind(IntEnum):
    """Say what part a record plays in browsing. The numbers are stored in the index."""

    OTHER = 0
    # A tree shows these records, which are concepts and standards documents.
    CONCEPT = 1
    GROUP = 2


class IndexedText(NamedTuple):
    """Hold one searchable text of a record, with the property that it came from."""

    bucket: Bucket
    field: str
    language: str
    text: str


class Entry(NamedTuple):
    """Hold everything that is indexed for one record."""

    kind: EntryKind
    texts: list[IndexedText]
    extents: list[Extent]
    # Each facet is a name and a value.
    facets: set[tuple[str, str]]
    types: list[str]
    image: str | None
    # These are the properties by which the record is under a concept or a taxon.
    classifiers: set[str]


def _facets_by_property() -> dict[str, str]:
    by_property: dict[str, str] = {}
    for name, predicates in buckets.FACETS.items():
        by_property.update(dict.fromkeys(predicates, name))
    return by_property


_KINDS_BY_TYPE = {
    SKOS.Concept: EntryKind.CONCEPT,
    ASN.StandardDocument: EntryKind.CONCEPT,
    SKOS.Collection: EntryKind.GROUP,
    SKOS.OrderedCollection: EntryKind.GROUP,
}
_DC_LANGUAGE = DC.language
# These give the text of a note that is a resource (SKOS Primer, 4.2), or of a SKOS-XL label.
_WRAPPED_TEXT_PROPERTIES = (RDF.value, SKOSXL.literalForm, RDFS.label, RDFS.comment, DCTERMS.description)
_FACET_NAMES = _facets_by_property()
_CLASSIFYING_PROPERTIES = {SKOS.broader, *buckets.CLASSIFYING_PROPERTIES, *buckets.TAXON_PROPERTIES}
# These properties give a record its extents, its facets and its image.
_STRUCTURED_PROPERTIES = {
    *MEASUREMENT_NAMES,
    *_FACET_NAMES,
    *buckets.DATE_PROPERTIES,
    *buckets.BOX_PROPERTIES,
    *buckets.TAXON_PROPERTIES,
    *chain.from_iterable(buckets.POINT_PROPERTIES),
    AC.accessURI,
}
# The fragment of an image's access point starts with one of these if it is a lower-quality copy or a thumbnail.
_SMALL_IMAGE_FRAGMENTS = ("lq", "tn")


def entry_of(record: RecordSummary, triples: list[Triple]) -> Entry:
    """Return the index entry of a record.

    Only statements about the record and its parts (its hash URIs) are indexed. Those about outside subjects and blank
    nodes that are stored with the record are not, except for the text of a note that is such a resource.
    """
    topic = iri(record.uri)
    part_prefix = "<" + record.uri.partition("#")[0] + "#"
    texts: dict[tuple[Bucket, str, str], IndexedText] = {}
    types: list[str] = []
    structured: list[Triple] = []
    classifiers: set[str] = set()
    for triple in triples:
        subject, predicate, value = triple
        if subject != topic and not subject.startswith(part_prefix):
            continue
        if predicate in buckets.TEXT_BUCKET_BY_PROPERTY and value[0] == '"':
            bucket = buckets.TEXT_BUCKET_BY_PROPERTY[predicate]
            if bucket == Bucket.TITLE and subject != topic:
                continue
            _add_text(texts, bucket, predicate, value, triples)
        elif buckets.TEXT_BUCKET_BY_PROPERTY.get(predicate) == Bucket.TEXT:
            for text in _wrapped_texts(value, triples):
                _add_text(texts, Bucket.TEXT, predicate, text, triples)
        elif predicate == RDF.type and subject == topic:
            types.append(value)
        if predicate in _STRUCTURED_PROPERTIES:
            structured.append(triple)
        if predicate in _CLASSIFYING_PROPERTIES and (value[0] == "<" or predicate in buckets.TAXON_PROPERTIES):
            classifiers.add(predicate)
    kind = _kind_of(types)
    if not structured:
        return Entry(kind, list(texts.values()), [], set(), types, None, classifiers)
    values = _current_values(structured, triples)
    extents = extents_of(values)
    facets = _facets_of(values, extents)
    return Entry(kind, list(texts.values()), extents, facets, types, _preview_image(structured), classifiers)


def _wrapped_texts(note: str, triples: list[Triple]) -> list[str]:
    """Return the literals that give the text of a note which is a resource."""
    return [
        value
        for subject, predicate, value in triples
        if subject == note and predicate in _WRAPPED_TEXT_PROPERTIES and value[0] == '"'
    ]


def _add_text(
    texts: dict[tuple[Bucket, str, str], IndexedText], bucket: Bucket, predicate: str, value: str, triples: list[Triple]
) -> None:
    """Add a literal to a record's texts, without its HTML, unless it repeats one that is there."""
    text = value_of(value)
    if ("<" in text or "&" in text) and html.record_has_html(triples):
        text = html.plain_text(text)
    language = language_of(value)
    if not language and bucket == Bucket.TITLE:
        language = _item_language(triples)
    # Simple Dublin Core repeats the qualified terms, so its properties share one key.
    key_bucket = Bucket.TITLE if predicate == DC.title else bucket
    key_field = "" if predicate in DC else predicate
    texts.setdefault((key_bucket, key_field, text), IndexedText(bucket, predicate, language, text))


def _item_language(triples: list[Triple]) -> str:
    """Return the tag of the item's language, if it has exactly one.

    A book's title is in the book's language, though its subject headings are in the catalogue's.
    """
    codes = {value for _, predicate, value in triples if predicate == _DC_LANGUAGE}
    if len(codes) != 1:
        return ""
    return language_tag(value_of(codes.pop())) or ""


def _kind_of(types: list[str]) -> EntryKind:
    for rdf_type in types:
        if rdf_type in _KINDS_BY_TYPE:
            return _KINDS_BY_TYPE[rdf_type]
    return EntryKind.OTHER


def _current_values(structured: list[Triple], triples: list[Triple]) -> ValuesByProperty:
    """Group the values of `structured` by property, leaving out a specimen's superseded identifications."""
    identifications = {value for _, predicate, value in triples if predicate == DSW.hasIdentification}
    accepted = {
        subject for subject, predicate, value in triples if predicate == DWC.isAcceptedIdentification and value == TRUE
    }
    superseded = identifications - accepted
    values: ValuesByProperty = {}
    for subject, predicate, value in structured:
        if subject in superseded:
            continue
        texts = values.setdefault(predicate, [])
        text = value_of(value)
        if text not in texts:
            texts.append(text)
    return values


def _preview_image(triples: list[Triple]) -> str | None:
    """Return the URL of the image to show among search results, preferring a small one."""
    images = []
    for subject, predicate, value in triples:
        if predicate == AC.accessURI:
            is_large = not subject.partition("#")[2].startswith(_SMALL_IMAGE_FRAGMENTS)
            images.append((is_large, subject, value))
    if not images:
        return None
    _, _, url = min(images)
    return value_of(url)


def year_label(extent: Extent) -> str:
    """Return the four-digit year in which a date's extent starts."""
    first_day = extent.box[0]
    return f"{year_of(first_day):04}"


def _facets_of(values: ValuesByProperty, extents: list[Extent]) -> set[tuple[str, str]]:
    """Return the name and value of each facet. The "is-a" facet is never shown: it finds specimens by taxon."""
    facets = {("year", year_label(extent)) for extent in extents if extent.bucket == Bucket.DATE}
    for field in _FACET_NAMES.keys() & values.keys():
        for text in values[field]:
            facets.add((_FACET_NAMES[field], text[:MAX_FACET_LENGTH]))
    for field in buckets.TAXON_PROPERTIES:
        for text in values.get(field, ()):
            for taxon in _taxon_names(field, text):
                facets.add(("is-a", taxon.casefold()[:MAX_FACET_LENGTH]))
    return {(name, text.replace("\0", "")) for name, text in facets}


def _taxon_names(field: str, text: str) -> list[str]:
    """Return the genus, the binomial and the whole of a scientific name, or else each name in a list of taxa."""
    if field == DWC.scientificName:
        words = text.split()
        names = [" ".join(words[:count]) for count in {1, 2, len(words)}]
    else:
        names = text.replace(";", "|").split("|")
    return [name.strip() for name in names if name.strip()]
