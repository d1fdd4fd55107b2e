"""Turn the terms of a document's triples into the text and links that its page shows."""

from typing import NamedTuple

from converters.rdf.namespaces import LABEL_PROPERTIES, RDF, SKOS, SKOSXL, XSD
from converters.rdf.terms import Triple, datatype_of, iri, language_of, value_of
from lodserver.documents import display_names
from lodserver.documents.document import Document
from lodserver.documents.html.sanitising import clean_markup, safe_href
from lodserver.registry.neighbourhoods import MAX_VALUES_PER_PROPERTY
from lodserver.registry.records import RecordSummary, best_language

# A node is labelled by the first of these properties that it has.
_LABEL_PROPERTIES = (*LABEL_PROPERTIES, SKOSXL.literalForm, RDF.value, SKOS.notation)
# These limit how much of a blank node with no label is written out.
_MAX_NESTING = 2
_MAX_INLINE_VALUES = 20


class Value(NamedTuple):
    """Hold one value as a page shows it. It is a link if it has an `href`."""

    text: str
    href: str = ""
    language: str = ""
    # The notation is shown before the text, and the note after it.
    notation: str = ""
    note: str = ""


class ValueFormatter:
    """Index a document's triples by subject and property, and format their terms for a page."""

    def __init__(self, document: Document, triples: list[Triple], base_url: str, root: str, language: str) -> None:
        """`root` is what the page's links to this site start with, in place of `base_url`."""
        self._document = document
        self._base_url = base_url
        self._root = root
        self._language = language
        self._topic = iri(document.topic)
        # The parts of a record are its hash URIs.
        self._part_prefix = "<" + document.topic.partition("#")[0] + "#"
        self._properties_by_subject: dict[str, dict[str, list[str]]] = {}
        for subject, predicate, value in triples:
            self._properties_by_subject.setdefault(subject, {}).setdefault(predicate, []).append(value)

    def values(self, predicate: str, subject: str = "") -> list[str]:
        """Return the terms that a subject has for a property. The default subject is the document's topic."""
        return self._properties_by_subject.get(subject or self._topic, {}).get(predicate, [])

    def has_any(self, predicates: tuple[str, ...]) -> bool:
        """Tell whether the topic has any of these properties."""
        return any(map(self.values, predicates))

    def texts(self, predicate: str) -> list[str]:
        """Return the topic's values for a property as plain strings."""
        return [value_of(term) for term in self.values(predicate)]

    def rich_text(self, text: str) -> str:
        """Return text as safe markup if this kind of dataset may hold HTML, and otherwise unchanged."""
        dataset = self._document.dataset
        return clean_markup(text) if dataset and dataset.kind.has_html_text else text

    def href(self, uri: str) -> str:
        """Return the address to link to for a URI, or an empty string if it is not safe to link to."""
        if not uri.startswith(self._base_url):
            return safe_href(uri)
        # A second slash would make a browser take the path for another host.
        return self._root + uri.removeprefix(self._base_url).lstrip("/\\")

    def record_link(self, record: RecordSummary) -> Value:
        """Return a link to a record, with its label in the page's language if it has one."""
        labels = record.labels
        language = best_language(labels, self._language) if labels else ""
        text = labels[language] if labels else record.label()
        notation = record.notation if record.notation != text else ""
        if not record.is_live:
            note = "withdrawn"
        elif record.deprecated:
            note = "deprecated"
        else:
            note = ""
        return Value(text, self._root + record.path, language, notation, note)

    def value(self, term: str, depth: int = 0) -> Value:
        """Return any term as the page shows it. `depth` counts the blank nodes that it is nested in."""
        if term[0] == '"':
            text = value_of(term)
            if term.endswith(">") and datatype_of(term) == XSD.dateTime:
                text = text.replace("T", " ")
            return Value(self.rich_text(text), language=language_of(term))

        record = self._document.records_by_term.get(term)
        other_record = record if record != self._document.record else None
        # A dataset's own record may describe other things, which must not be shown under the dataset's title.
        if other_record and ("/" in other_record.path or term[1:-1] == other_record.uri):
            return self.record_link(other_record)

        label, language = self._label(term)
        if term[0] == "_":
            return Value(self._inline_text(term, depth)) if label is None else Value(label, language=language)
        uri = term[1:-1]
        if term.startswith(self._part_prefix) and term in self._properties_by_subject:
            fragment = uri.partition("#")[2]
            return Value(label or display_names.name_for_part(fragment) or fragment, "#" + fragment, language)
        href = self._root + other_record.path if other_record else self.href(uri)
        return Value(label or display_names.name_for_uri(uri), href, language)

    def _label(self, term: str) -> tuple[str | None, str]:
        """Return the label that the document's triples give a node, or None, and the label's language."""
        properties = self._properties_by_subject.get(term, {})
        for predicate in _LABEL_PROPERTIES:
            if predicate in properties:
                labels = {language_of(label): value_of(label) for label in properties[predicate] if label[0] == '"'}
                language = best_language(labels, self._language) if labels else ""
                return labels.get(language), language
        return None, ""

    def _inline_text(self, node: str, depth: int) -> str:
        """Return an RDF list's members, or a blank node's properties, as one line."""
        if depth > _MAX_NESTING:
            return "…"
        if members := self._list_members(node):
            return " · ".join(self.value(member, depth + 1).text for member in members)
        pairs = []
        for predicate, terms in self._properties_by_subject.get(node, {}).items():
            if predicate != RDF.type:
                pairs += [(predicate, term) for term in terms]
        return "; ".join(
            f"{display_names.name_for_term(predicate)}: {self.value(term, depth + 1).text}"
            for predicate, term in pairs[:_MAX_INLINE_VALUES]
        )

    def _list_members(self, node: str) -> list[str]:
        """Return the first members of the RDF list that starts at a node, stopping if the list loops."""
        members = []
        seen_nodes: set[str] = set()
        while node not in seen_nodes and len(seen_nodes) < MAX_VALUES_PER_PROPERTY:
            first = self.values(RDF.first, node)
            if not first:
                break
            seen_nodes.add(node)
            members.append(first[0])
            rest = self.values(RDF.rest, node)
            node = rest[0] if rest else RDF.nil
        return members
