"""What the search index holds for one record: its values, each in a bucket and with its source field."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from converters.rdf.languages import language_tag
from converters.rdf.namespaces import AC, ASN, DC, DSW, DWC, RDF, SKOS
from converters.rdf.terms import Triple, iri, language_of, value_of
from converters.rdf.xsd import TRUE
from converters.reading import html
from lodserver.registry.records import RecordSummary
from lodserver.search import buckets
from lodserver.search.buckets import Bucket
from lodserver.search.periods import period, year_of

# West, east, south and north. Dates and numbers are spans from west to east, each on a parallel of its own.
Box = tuple[float, float, float, float]
DATE_PARALLEL = 1000.0
NUMBER_PARALLELS = {name: 2000.0 + 1000 * place for place, name in enumerate(buckets.NUMBERS)}


class Kind(IntEnum):
    OTHER = 0
    # What a tree shows: a concept, or a standards document.
    CONCEPT = 1
    GROUP = 2


class Text(NamedTuple):
    bucket: Bucket
    field: str
    language: str
    text: str


class Extent(NamedTuple):
    bucket: Bucket
    field: str
    box: Box


class Entry(NamedTuple):
    kind: Kind
    texts: list[Text]
    extents: list[Extent]
    facets: set[tuple[str, str]]
    types: list[str]
    image: str | None
    # The fields that put it under something.
    classifiers: set[str]


_KINDS = {
    SKOS.Concept: Kind.CONCEPT,
    ASN.StandardDocument: Kind.CONCEPT,
    SKOS.Collection: Kind.GROUP,
    SKOS.OrderedCollection: Kind.GROUP,
}
_LANGUAGE = DC.language
_NUMERIC = {predicate: name for name, predicates in buckets.NUMBERS.items() for predicate in predicates}
_FACET_OF = {predicate: name for name, predicates in buckets.FACETS.items() for predicate in predicates}
_CLASSIFYING = {SKOS.broader, *buckets.CLASSIFYING, *buckets.TAXA}
_MEASURED = {
    *_NUMERIC,
    *_FACET_OF,
    *buckets.DATES,
    *buckets.BOXES,
    *buckets.TAXA,
    *(each for pair in buckets.POINTS for each in pair),
    AC.accessURI,
}


def entry_of(record: RecordSummary, triples: list[Triple]) -> Entry:
    """Of outside subjects and blank nodes that travel with a record, nothing is indexed."""
    topic, parts = iri(record.uri), "<" + record.uri.partition("#")[0] + "#"
    texts: dict[tuple[Bucket, str, str], Text] = {}
    types, measured, classifiers = [], list[Triple](), set()
    for triple in triples:
        subject, predicate, value = triple
        if subject != topic and not subject.startswith(parts):
            continue
        if predicate in buckets.TEXTUAL and value[0] == '"':
            bucket, text = buckets.TEXTUAL[predicate], value_of(value)
            if bucket == Bucket.TITLE and subject != topic:
                continue
            text = html.plain_text(text) if ("<" in text or "&" in text) and html.is_in(triples) else text
            # Simple Dublin Core repeats the qualified terms.
            key = (bucket if predicate != DC.title else Bucket.TITLE, predicate if predicate not in DC else "", text)
            language = language_of(value) or (_item_language(triples) if bucket == Bucket.TITLE else "")
            texts.setdefault(key, Text(bucket, predicate, language, text))
        elif predicate == RDF.type and subject == topic:
            types.append(value)
        if predicate in _MEASURED:
            measured.append(triple)
        if predicate in _CLASSIFYING and (value[0] == "<" or predicate in buckets.TAXA):
            classifiers.add(predicate)
    kind = next((_KINDS[each] for each in types if each in _KINDS), Kind.OTHER)
    if not measured:
        return Entry(kind, list(texts.values()), [], set(), types, None, classifiers)
    superseded = {o for _, p, o in triples if p == DSW.hasIdentification} - {
        s for s, p, o in triples if (p, o) == (DWC.isAcceptedIdentification, TRUE)
    }
    values: dict[str, list[str]] = {}
    for subject, predicate, value in measured:
        if subject not in superseded and value_of(value) not in values.setdefault(predicate, []):
            values[predicate].append(value_of(value))
    extents = [*_places(values), *_dates(values), *_numbers(values)]
    sizes = sorted(
        (subject.partition("#")[2][:2] not in ("lq", "tn"), subject, value)
        for subject, predicate, value in measured
        if predicate == AC.accessURI
    )
    return Entry(
        kind,
        list(texts.values()),
        extents,
        _facets(values, extents),
        types,
        value_of(sizes[0][2]) if sizes else None,
        classifiers,
    )


def _item_language(triples: list[Triple]) -> str:
    """A book's title is in the book's language, though its subject headings are in the catalogue's."""
    codes = {value for _, predicate, value in triples if predicate == _LANGUAGE}
    return (language_tag(value_of(codes.pop())) or "") if len(codes) == 1 else ""


def split_box(west: float, south: float, east: float, north: float) -> list[Box]:
    """A box whose west is east of its east crosses the date line."""
    return [(west, east, south, north)] if west <= east else [(west, 180, south, north), (-180, east, south, north)]


def _floats(texts: list[str]) -> list[float]:
    try:
        return [number for number in map(float, texts) if abs(number) < 1e30 and math.isfinite(number)]
    except ValueError:
        return []


def _places(values: dict[str, list[str]]) -> list[Extent]:
    for latitude, longitude in buckets.POINTS:
        point = _floats(values.get(latitude, [])[:1] + values.get(longitude, [])[:1])
        if len(point) == 2 and abs(point[0]) <= 90 and abs(point[1]) <= 180:
            return [Extent(Bucket.PLACE, latitude, (point[1], point[1], point[0], point[0]))]
    edges = [
        (field, _floats(text.replace(",", " ").split())) for field in buckets.BOXES for text in values.get(field, ())
    ]
    return [
        Extent(Bucket.PLACE, field, box)
        for field, each in edges
        if len(each) == 4 and -90 <= each[0] <= each[2] <= 90 and abs(each[1]) <= 180 and abs(each[3]) <= 180
        for box in split_box(each[1], each[0], each[3], each[2])
    ]


def _dates(values: dict[str, list[str]]) -> list[Extent]:
    for field in buckets.DATES:
        if spans := sorted({span for text in values.get(field, ()) if (span := period(text))}):
            return [Extent(Bucket.DATE, field, (*span, DATE_PARALLEL, DATE_PARALLEL)) for span in spans]
    return []


def _numbers(values: dict[str, list[str]]) -> Iterator[Extent]:
    for field, name in _NUMERIC.items():
        for number in _floats(values.get(field, [])):
            yield Extent(Bucket.NUMBER, field, (number, number, NUMBER_PARALLELS[name], NUMBER_PARALLELS[name]))


def _facets(values: dict[str, list[str]], extents: list[Extent]) -> set[tuple[str, str]]:
    facets = {(_FACET_OF[field], text[:200]) for field in _FACET_OF.keys() & values.keys() for text in values[field]}
    facets |= {("year", f"{year_of(extent.box[0]):04}") for extent in extents if extent.bucket == Bucket.DATE}
    for field in buckets.TAXA:
        for text in values.get(field, ()):
            words = text.split()
            names = (
                [" ".join(words[:count]) for count in {1, 2, len(words)}]
                if field == DWC.scientificName
                else text.replace(";", "|").split("|")
            )
            facets |= {("is-a", name.strip().casefold()[:200]) for name in names if name.strip()}
    return {(name, text.replace("\0", "")) for name, text in facets}


def tallies_of(record: RecordSummary, entry: Entry) -> list[tuple[int, str, str]]:
    """What a record adds to its dataset's description of itself."""
    if record.derived:
        return [(record.dataset_id, "size", "paths")]
    found = {
        ("size", "paths"),
        ("size", "records"),
        *(("type", each) for each in entry.types),
        *(("is-a", each) for each in entry.classifiers),
        *(("field", f"{text.bucket:d} {text.field}") for text in entry.texts),
    }
    found |= {("language", text.language) for text in entry.texts if text.bucket <= Bucket.VARIANT}
    found |= {
        ("size", name)
        for name, has in (("deprecated", record.deprecated), ("images", entry.image), ("faceted", entry.facets))
        if has
    }
    for bucket, field, (west, east, south, north) in entry.extents:
        found.add(("field", f"{bucket:d} {field}"))
        if bucket == Bucket.DATE:
            found.add(("year", f"{year_of(west):04}"))
        elif bucket == Bucket.PLACE:
            found.add(("square", f"{math.floor((south + north) / 2)} {math.floor((west + east) / 2)}"))
    return [(record.dataset_id, kind, name) for kind, name in found]
