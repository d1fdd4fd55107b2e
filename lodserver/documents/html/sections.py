"""Arrange a document's triples as its page shows them: in sections, which hold rows of values."""

from functools import lru_cache
from typing import NamedTuple

from converters.rdf.namespaces import (
    AC,
    DC,
    DCAT,
    DCTERMS,
    INVERSES,
    LABEL_PROPERTIES,
    OWL,
    RDFS,
    SCHEMA,
    SKOS,
    SSSOM,
    VOID,
)
from converters.rdf.terms import Triple, iri, value_of
from lodserver.documents import display_names
from lodserver.documents.document import Document
from lodserver.documents.html.values import Value, ValueFormatter
from lodserver.registry.links import CHILD_PROPERTIES
from lodserver.registry.neighbourhoods import MAX_VALUES_PER_PROPERTY
from lodserver.registry.records import RecordSummary
from lodserver.search import tree

_HEADING_PROPERTIES = {*LABEL_PROPERTIES, DCTERMS.description}
_RELATIVE_PROPERTIES = {*CHILD_PROPERTIES, SKOS.broader, SKOS.related}

# Whatever a table of ranks does not list comes last.
_LAST = 999
_ROW_RANKS = {name: rank for rank, name in enumerate(dict.fromkeys(display_names.PROPERTY_NAMES.values()))}
_PART_ORDER = ("det", "event", "loc", "occ", "ind", "img")
_PART_RANKS = {display_names.PART_NAMES[fragment]: rank for rank, fragment in enumerate(_PART_ORDER)}

# A dataset's page leaves out these rows, which only a program needs.
_ROWS_FOR_PROGRAMS = {
    display_names.name_for_term(predicate)
    for predicate in (
        VOID.entities,
        VOID.uriSpace,
        VOID.sparqlEndpoint,
        VOID.dataDump,
        DCAT.distribution,
        DCAT.version,
        RDFS.seeAlso,
        SKOS.prefLabel,
    )
}

# The fragment of an image's access point starts with its size: thumbnail, or lower, good or best quality.
_SIZES_TO_SHOW = ("lq", "gq", "bq", "tn")
_SIZES_TO_LINK = ("bq", "gq", "lq", "tn")
_STILL_IMAGE = ['"StillImage"']


class Row(NamedTuple):
    """Hold the name of a property and its values."""

    name: str
    values: list[Value]
    # If not all the values are shown, this is the address of the whole list.
    more_href: str = ""


class Section(NamedTuple):
    """Hold the rows of one part of a record. `anchor` is the fragment of the part's URI."""

    anchor: str
    heading: str
    rows: list[Row]


class MappingRow(NamedTuple):
    """Hold a mapping as it was asserted, and the record that describes it."""

    record: RecordSummary
    subjects: list[Value]
    relation: str
    objects: list[Value]
    rating: str


class Image(NamedTuple):
    """Hold the address of an image at the size to show, and at its best quality."""

    preview_href: str
    best_href: str


class Layout(ValueFormatter):
    """Give a template the rows, sections, mappings and images of a document."""

    def __init__(self, document: Document, triples: list[Triple], base_url: str, root: str, language: str) -> None:
        super().__init__(document, triples, base_url, root, language)
        # These give the address of the whole list for each property whose inbound links were cut short. A link whose
        # property has an inverse is shown in the row of that inverse.
        self._more_by_inbound_property: dict[str, str] = {
            predicate: root + path for predicate, path in document.variables.get("more", {}).items()
        }
        self._more_by_property = {
            INVERSES.get(predicate, ""): href for predicate, href in self._more_by_inbound_property.items()
        }

    def rows(self, subject: str = "", heading: str = "") -> list[Row]:
        """Return the rows of a subject, by default the topic. `heading` is text that the page has shown already."""
        rows: dict[str, Row] = {}
        properties = self._properties_by_subject.get(subject or self._topic, {})
        shown_texts = {heading}
        for predicate in sorted(properties, key=_property_rank):
            if predicate in display_names.HIDDEN_PROPERTIES:
                continue
            terms = list(dict.fromkeys(properties[predicate]))
            name = display_names.name_for_term(predicate)
            row = rows.setdefault(name, Row(name, []))
            for term in self._sort_values(predicate, terms[:MAX_VALUES_PER_PROPERTY]):
                value = self.value(term)
                if value.text in shown_texts and _is_repeat(predicate, value, row):
                    continue
                # A page does not link to itself.
                if predicate == RDFS.seeAlso and value.href.startswith(self._root + self._document.path):
                    continue
                row.values.append(value)
                shown_texts.add(value.text)
            if not subject and (more_href := self._more_href(predicate, len(terms))):
                rows[name] = row._replace(more_href=more_href)
        filled_rows = [row for row in rows.values() if row.values]
        return sorted(filled_rows, key=lambda row: _ROW_RANKS.get(row.name, _LAST))

    def dataset_rows(self, scheme: str, heading: str) -> list[Row]:
        """Return the rows of a dataset and of its concept scheme, without those that only a program needs."""
        rows = {row.name: row for row in self.rows(self._topic, heading)}
        if scheme and scheme != self._topic:
            rows |= {row.name: row for row in self.rows(scheme, heading)}
        scheme_row = rows.get(display_names.name_for_term(VOID.rootResource))
        if scheme and scheme_row and scheme_row.values[0].href.startswith("http"):
            del rows[scheme_row.name]
        return [row for row in rows.values() if row.name not in _ROWS_FOR_PROGRAMS]

    def anchors(self) -> list[str]:
        """Return the fragment of every hash URI on this site that the document describes."""
        fragments = [
            subject[:-1].partition("#")[2]
            for subject in self._properties_by_subject
            if subject.startswith(self._base_url, 1) and "#" in subject
        ]
        return list(dict.fromkeys(fragments))

    def part_sections(self) -> list[Section]:
        """Return a section for each part of the record. The sizes of an image share the image's section."""
        access_points: set[str] = set()
        for properties in self._properties_by_subject.values():
            access_points.update(properties.get(AC.hasServiceAccessPoint, ()))
        sections = []
        for subject, fragment in self._part_fragments().items():
            if subject == self._topic or subject in access_points or subject in self._document.records_by_term:
                continue
            heading = display_names.name_for_part(fragment) or self.value(subject).text
            labels = self.values(RDFS.label, subject)
            sections.append(Section(fragment, heading, self.rows(subject, value_of(labels[0]) if labels else "")))
        return sorted(sections, key=lambda section: _PART_RANKS.get(section.heading, _LAST))

    def unplaced_anchors(self, sections: list[Section]) -> list[str]:
        """Return the fragments of the parts that have no section, so that the page can give them anchors too."""
        placed = {section.anchor for section in sections}
        placed.add(self._document.topic.partition("#")[2])
        return [fragment for fragment in self._part_fragments().values() if fragment not in placed]

    def inbound_rows(self) -> list[Row]:
        """Return the rows of "What links here". Derived statements and a document's own are shown elsewhere."""
        variables = self._document.variables
        derived_ids = {record.id for record, _ in variables.get("derived", ())}
        rows: dict[str, Row] = {}
        for (_, predicate, _), source in variables.get("inbound", ()):
            is_own_statement = predicate == DCTERMS.isPartOf and source.position
            if source.id in derived_ids or is_own_statement:
                continue
            name = display_names.INBOUND_NAMES.get(predicate) or f"{display_names.name_for_term(predicate)} ←"
            row = rows.setdefault(name, Row(name, [], self._more_by_inbound_property.get(predicate, "")))
            link = self.record_link(source)
            if link not in row.values:
                row.values.append(link)
        return list(rows.values())

    def mapping_rows(self) -> list[MappingRow]:
        """Return each mapping that has the record at one end."""
        rows = []
        for record, _ in self._document.variables.get("mappings", ()):
            node = iri(record.uri)
            subjects = [self._mapping_end(term) for term in self.values(OWL.annotatedSource, node)]
            objects = [self._mapping_end(term) for term in self.values(OWL.annotatedTarget, node)]
            relation = ", ".join(display_names.name_for_term(term) for term in self.values(OWL.annotatedProperty, node))
            if self.values(SSSOM.predicate_modifier, node):
                relation = "Not: " + relation
            ratings = self.values(SCHEMA.ratingValue, node) or self.values(SSSOM.confidence, node)
            rows.append(MappingRow(record, subjects, relation, objects, ", ".join(map(value_of, ratings))))
        return rows

    def images(self) -> list[Image]:
        """Return the still images that the document describes. Media of no stated type count as still images."""
        images = []
        for properties in self._properties_by_subject.values():
            href_by_size = {}
            for access_point in properties.get(AC.hasServiceAccessPoint, ()):
                size = access_point.partition("#")[2][:2]
                for term in self.values(AC.accessURI, access_point):
                    href_by_size[size] = self.href(value_of(term))
            if href_by_size and properties.get(DC.type, _STILL_IMAGE) == _STILL_IMAGE:
                preview_href = _first_available(href_by_size, _SIZES_TO_SHOW)
                if preview_href:
                    images.append(Image(preview_href, _first_available(href_by_size, _SIZES_TO_LINK)))
        return images

    def _part_fragments(self) -> dict[str, str]:
        """Return the fragment of each subject that is a hash URI of the record."""
        prefix = self._part_prefix
        return {
            subject: subject[len(prefix) : -1] for subject in self._properties_by_subject if subject.startswith(prefix)
        }

    def _sort_values(self, predicate: str, terms: list[str]) -> list[str]:
        """Put relatives in the tree's order. Other values keep the source's order, which matters for authors."""
        if len(terms) < 2 or predicate not in _RELATIVE_PROPERTIES:
            return terms
        records_on_site = self._document.records_by_term
        sort_keys = {
            term: tree.sort_key(records_on_site[term], self._language) for term in terms if term in records_on_site
        }
        return sorted(sort_keys, key=sort_keys.__getitem__) + [term for term in terms if term not in sort_keys]

    def _mapping_end(self, term: str) -> Value:
        """Return one end of a mapping. Unlike `value`, this links to the page's own record too."""
        record = self._document.records_by_term.get(term)
        return self.record_link(record) if record else self.value(term)

    def _more_href(self, predicate: str, count: int) -> str:
        """Return the address of all the topic's values for a property, or "" if the page shows them all."""
        if count <= MAX_VALUES_PER_PROPERTY and predicate not in self._more_by_property:
            return ""
        address = self._root + self._document.path
        if predicate in CHILD_PROPERTIES:
            return f"{address}/-/children"
        return self._more_by_property.get(predicate) or f"{address}.ttl"


@lru_cache(maxsize=4096)
def _property_rank(predicate: str) -> tuple[bool, int]:
    """Return the key that sorts properties. Simple Dublin Core comes last, so it shows only what is new."""
    return predicate in DC, display_names.PROPERTY_RANKS.get(predicate, _LAST)


def _is_repeat(predicate: str, value: Value, row: Row) -> bool:
    """Tell whether to leave out a value whose text is already on the page."""
    if predicate in DC or predicate in _HEADING_PROPERTIES:
        return True
    return any(_is_same_value(value, earlier) for earlier in row.values)


def _is_same_value(value: Value, earlier: Value) -> bool:
    """Tell whether two values are one: a link and the text that stood for it are, and so are two URIs of a record."""
    return (
        value.text == earlier.text
        and (value.href == earlier.href or not value.href or not earlier.href)
        and value.language in (earlier.language, "")
    )


def _first_available(href_by_size: dict[str, str], sizes: tuple[str, ...]) -> str:
    for size in sizes:
        if href := href_by_size.get(size):
            return href
    return ""
