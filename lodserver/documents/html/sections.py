"""A document's triples as a page shows them: sections of rows of values."""

import re
from typing import NamedTuple

import nh3
from markupsafe import Markup

from converters.rdf.namespaces import (
    AC,
    DC,
    DCAT,
    DCTERMS,
    INVERSES,
    OWL,
    RDF,
    RDFS,
    SCHEMA,
    SKOS,
    SKOSXL,
    SSSOM,
    TITLES,
    VOID,
    XSD,
)
from converters.rdf.terms import Triple, datatype_of, iri, language_of, value_of
from converters.reading import html
from lodserver.documents.document import CAP, Document
from lodserver.documents.html import display_names
from lodserver.registry.links import DOWN
from lodserver.registry.records import RecordSummary, best_language
from lodserver.search import tree

_NAMING = (*TITLES, SKOSXL.literalForm, RDF.value, SKOS.notation)
_HEADINGS = {*TITLES, DCTERMS.description}
_RELATIVES = {*DOWN, SKOS.broader, SKOS.related}
_ROW_ORDER = {text: rank for rank, text in reversed(list(enumerate(display_names.PROPERTIES.values())))}
_FOR_PROGRAMS = {
    display_names.of_term(each)
    for each in (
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
_SAFE_TAGS = set(html.TAGS) - {"script", "style", "iframe", "font"}


class Value(NamedTuple):
    text: str
    href: str = ""
    language: str = ""
    # Shown before the text, and after it.
    notation: str = ""
    note: str = ""


class Row(NamedTuple):
    words: str
    values: list[Value]
    # Where the rest are, if not all are shown.
    more: str = ""


class Section(NamedTuple):
    anchors: list[str]
    heading: str
    rows: list[Row]


def safe_href(uri: str) -> str:
    return uri if uri.startswith(("http://", "https://", "ftp://", "mailto:")) else ""


def _cleaned(text: str) -> str:
    """A source's markup, cleaned. Whatever is not a known tag stays text."""
    if "<" not in text or not html.TAG.search(text):
        return text
    pieces, end = [], 0
    for tag in html.TAG.finditer(text):
        pieces += [text[end : tag.start()].replace("<", "&lt;"), tag[0]]
        end = tag.end()
    attributes = {"a": {"href"}, "img": {"src", "alt"}}
    cleaned = nh3.clean(
        "".join(pieces) + text[end:].replace("<", "&lt;"),
        _SAFE_TAGS,
        attributes=attributes,
        attribute_filter=lambda tag, name, value: value if name == "alt" else safe_href(value) or None,
        url_schemes={"http", "https"},
        link_rel=None,
    )
    return Markup(re.sub(r"<img (?![^>]*\balt=)", '<img alt="" ', cleaned))


class Layout:
    def __init__(self, document: Document, triples: list[Triple], base_url: str, root: str, language: str) -> None:
        self._document, self._base_url, self._root, self._language = document, base_url, root, language
        self._about: dict[str, dict[str, list[str]]] = {}
        for subject, predicate, value in triples:
            self._about.setdefault(subject, {}).setdefault(predicate, []).append(value)
        self._topic, self._parts = iri(document.topic), "<" + document.topic.partition("#")[0] + "#"
        self._more = {
            INVERSES.get(predicate, ""): root + path for predicate, path in document.context.get("more", {}).items()
        }

    def values(self, predicate: str, subject: str = "") -> list[str]:
        return self._about.get(subject or self._topic, {}).get(predicate, [])

    def has_any(self, predicates: tuple[str, ...]) -> bool:
        return any(map(self.values, predicates))

    def texts(self, predicate: str) -> list[str]:
        return [value_of(each) for each in self.values(predicate)]

    def rich(self, text: str) -> str:
        has_html = self._document.dataset and self._document.dataset.kind.has_html_text
        return _cleaned(text) if has_html else text

    def link(self, record: RecordSummary) -> Value:
        labels = record.labels
        language = best_language(labels, self._language) if labels else ""
        text = labels[language] if labels else record.label()
        notes = "withdrawn" if not record.is_live else "deprecated" if record.deprecated else ""
        return Value(
            text, self._root + record.path, language, record.notation if record.notation != text else "", notes
        )

    def value(self, term: str, depth: int = 0) -> Value:
        if term[0] == '"':
            text = value_of(term)
            if term.endswith(">") and datatype_of(term) == XSD.dateTime:
                text = text.replace("T", " ")
            return Value(self.rich(text), language=language_of(term))
        record = self._document.known.get(term)
        if record and record != self._document.record and ("/" in record.path or term[1:-1] == record.uri):
            return self.link(record)
        properties = self._about.get(term, {})
        labels = next((properties[each] for each in _NAMING if each in properties), None)
        by_language = {language_of(each): value_of(each) for each in labels or () if each[0] == '"'}
        language = best_language(by_language, self._language) if by_language else ""
        if term[0] == "_":
            return (
                Value(by_language[language], language=language) if by_language else Value(self._spelt_out(term, depth))
            )
        uri = term[1:-1]
        if term.startswith(self._parts) and term in self._about:
            fragment = uri.partition("#")[2]
            return Value(
                by_language.get(language) or display_names.PARTS.get(fragment.partition("-")[0], fragment),
                "#" + fragment,
                language,
            )
        href = self._root + record.path if record and record != self._document.record else self.href(uri)
        return Value(by_language.get(language) or display_names.of_uri(uri), href, language)

    def href(self, uri: str) -> str:
        # A second slash would make a browser take the path for another host.
        return (
            self._root + uri[len(self._base_url) :].lstrip("/\\") if uri.startswith(self._base_url) else safe_href(uri)
        )

    def rows(self, subject: str = "", heading: str = "") -> list[Row]:
        """`heading` is what the page has shown already."""
        rows: dict[str, Row] = {}
        properties, shown = self._about.get(subject or self._topic, {}), {heading}
        # Simple Dublin Core comes last, and only where it says something new.
        for predicate in sorted(properties, key=lambda each: (each in DC, display_names.RANKS.get(each, 999))):
            if predicate in display_names.UNSHOWN:
                continue
            terms = list(dict.fromkeys(properties[predicate]))
            row = rows.setdefault(display_names.of_term(predicate), Row(display_names.of_term(predicate), []))
            for value in map(self.value, self._in_order(predicate, terms[:CAP])):
                is_repeat = value.text in shown and (predicate in DC or predicate in _HEADINGS)
                is_own_address = predicate == RDFS.seeAlso and value.href.startswith(self._root + self._document.path)
                if (
                    not is_repeat
                    and not is_own_address
                    and not any(_same(value, each) for each in row.values if value.text in shown)
                ):
                    row.values.append(value)
                    shown.add(value.text)
            if more := self._more_of(predicate, subject, len(terms)):
                rows[row.words] = row._replace(more=more)
        return sorted((row for row in rows.values() if row.values), key=lambda row: _ROW_ORDER.get(row.words, 999))

    def summary(self, scheme: str, heading: str) -> list[Row]:
        """A dataset's rows and its scheme's, less what only a program needs."""
        rows = {
            row.words: row
            for subject in dict.fromkeys([self._topic, scheme or self._topic])
            for row in self.rows(subject, heading)
        }
        return [
            row
            for name, row in rows.items()
            if name not in _FOR_PROGRAMS
            and not (
                scheme and name == display_names.of_term(VOID.rootResource) and row.values[0].href.startswith("http")
            )
        ]

    def anchors(self) -> list[str]:
        return list(
            dict.fromkeys(
                subject[:-1].partition("#")[2]
                for subject in self._about
                if subject.startswith(self._base_url, 1) and "#" in subject
            )
        )

    def parts(self) -> list[Section]:
        """A section for each hash URI. An image's sizes share its section."""
        sizes = {point for properties in self._about.values() for point in properties.get(AC.hasServiceAccessPoint, ())}
        sections = []
        for subject in self._about:
            if (
                subject.startswith(self._parts)
                and subject != self._topic
                and subject not in sizes
                and subject not in self._document.known
            ):
                fragment = subject[len(self._parts) : -1]
                heading = display_names.PARTS.get(fragment.partition("-")[0]) or self.value(subject).text
                name = next(iter(self.values(RDFS.label, subject)), '""')
                sections.append(Section([fragment], heading, self.rows(subject, value_of(name))))
        order = [display_names.PARTS[each] for each in ("det", "event", "loc", "occ", "ind", "img")]
        return sorted(sections, key=lambda each: order.index(each.heading) if each.heading in order else 9)

    def unplaced_anchors(self, sections: list[Section]) -> list[str]:
        placed = {anchor for section in sections for anchor in section.anchors} | {
            self._document.topic.partition("#")[2]
        }
        fragments = (subject[len(self._parts) : -1] for subject in self._about if subject.startswith(self._parts))
        return [fragment for fragment in fragments if fragment not in placed]

    def inbound(self) -> list[Row]:
        derived = {record.id for record, _ in self._document.context.get("derived", ())}
        more, rows = self._document.context.get("more", {}), dict[str, Row]()
        for (_, predicate, _), source in self._document.context.get("inbound", ()):
            is_own_statement = predicate == DCTERMS.isPartOf and source.position
            if source.id not in derived and not is_own_statement:
                name = display_names.INBOUND.get(predicate) or f"{display_names.of_term(predicate)} ←"
                row = rows.setdefault(name, Row(name, [], self._root + more[predicate] if predicate in more else ""))
                row.values.extend({self.link(source)} - set(row.values))
        return list(rows.values())

    def mappings(self) -> list[tuple[RecordSummary, list[Value], str, list[Value], str]]:
        """Each as it was asserted: its record, its subject, its relation, its objects, and its rating."""
        found = []
        for record, _ in self._document.context.get("mappings", ()):
            node = iri(record.uri)
            ends = [
                [self._end(each) for each in self.values(OWL[f"annotated{side}"], node)]
                for side in ("Source", "Target")
            ]
            relation = ", ".join(display_names.of_term(each) for each in self.values(OWL.annotatedProperty, node))
            ratings = self.values(SCHEMA.ratingValue, node) or self.values(SSSOM.confidence, node)
            denial = "Not: " if self.values(SSSOM.predicate_modifier, node) else ""
            found.append((record, ends[0], denial + relation, ends[1], ", ".join(map(value_of, ratings))))
        return found

    def images(self) -> list[tuple[str, str]]:
        """The address of each image to show, and that of its best quality."""
        found = []
        for properties in self._about.values():
            points = properties.get(AC.hasServiceAccessPoint, ())
            by_size = {
                point.partition("#")[2][:2]: self.href(value_of(each))
                for point in points
                for each in self.values(AC.accessURI, point)
            }
            if by_size and properties.get(DC.type, ['"StillImage"']) == ['"StillImage"']:
                shown, best = (
                    next(filter(None, map(by_size.get, order)), "")
                    for order in (("lq", "gq", "bq", "tn"), ("bq", "gq", "lq", "tn"))
                )
                found += [(shown, best)] if shown else []
        return found

    def _in_order(self, predicate: str, terms: list[str]) -> list[str]:
        """Relatives go in the tree's order. Other values keep the source's, which matters for authors."""
        if len(terms) < 2 or predicate not in _RELATIVES:
            return terms
        known = self._document.known
        places = {term: tree.place(known[term], self._language) for term in terms if term in known}
        return sorted(places, key=places.__getitem__) + [term for term in terms if term not in places]

    def _end(self, term: str) -> Value:
        record = self._document.known.get(term)
        return self.link(record) if record else self.value(term)

    def _more_of(self, predicate: str, subject: str, count: int) -> str:
        if subject or not (count > CAP or predicate in self._more):
            return ""
        path = self._root + self._document.path
        return f"{path}/-/children" if predicate in DOWN else self._more.get(predicate) or f"{path}.ttl"

    def _spelt_out(self, node: str, depth: int) -> str:
        """A list's members, or a blank node's properties, in one line."""
        members, seen = list[str](), set[str]()
        while node not in seen and len(seen) < CAP and (first := self.values(RDF.first, node)):
            seen.add(node)
            members.append(first[0])
            node = next(iter(self.values(RDF.rest, node)), RDF.nil)
        if depth > 2:
            return "…"
        if members:
            return " · ".join(self.value(each, depth + 1).text for each in members)
        pairs = [
            (predicate, value)
            for predicate, values in self._about.get(node, {}).items()
            if predicate != RDF.type
            for value in values
        ]
        return "; ".join(
            f"{display_names.of_term(predicate)}: {self.value(value, depth + 1).text}"
            for predicate, value in pairs[:20]
        )


def _same(one: Value, other: Value) -> bool:
    """A link and the text that stood for it are one value, and so are two URIs of one record."""
    return (
        one.text == other.text
        and (one.href == other.href or not one.href or not other.href)
        and one.language in (other.language, "")
    )
