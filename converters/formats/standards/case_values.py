"""Map the members of a CASE document or item to RDF values, and count those that have no property."""

from typing import Any

from converters.formats.standards import levels
from converters.formats.standards.case_package import DOCUMENT, ITEMS, Entry, Json
from converters.formats.standards.members import BOOKKEEPING, NOT_UNDERSTOOD, UnreadMembers, as_list
from converters.formats.standards.outline import Node
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, OWL, SKOS
from converters.rdf.terms import literal, parse_link
from converters.rdf.xsd import TRUE, timestamp_literal
from converters.reading.encodings import clean
from converters.tables.table import normalise_heading

# The values of these keys get a language tag.
TEXT_PROPERTIES = {
    "fullStatement": DCTERMS.description,
    "abbreviatedStatement": SKOS.altLabel,
    "alternativeLabel": ASN.statementLabel,
    "CFItemType": ASN.statementLabel,
    "conceptKeywords": ASN.conceptKeyword,
    "notes": ASN.comment,
    "title": DCTERMS.title,
    "description": DCTERMS.description,
    "subject": ASN.localSubject,
}
# The values of these keys are codes and names, which get no language tag.
UNTAGGED_PROPERTIES = {
    "humanCodingScheme": ASN.statementNotation,
    "listEnumeration": ASN.listID,
    "creator": DC.creator,
    "publisher": DC.publisher,
    "version": OWL.versionInfo,
    "language": DC.language,
    "adoptionStatus": CASE.adoptionStatus,
    "frameworkType": CASE.frameworkType,
    "license": DC.rights,
    "licenseTitle": DC.rights,
    "licenseText": DC.rights,
}
DATE_PROPERTIES = {
    "lastChangeDateTime": DCTERMS.modified,
    "lastChangeDate": DCTERMS.modified,
    "statusStartDate": CASE.statusStartDate,
    "statusEndDate": CASE.statusEndDate,
}
LINK_PROPERTIES = {"uri": SKOS.exactMatch, "officialSourceURL": DCTERMS.source, "licenseURI": DCTERMS.license}
LEVEL_KEYS = ("educationLevel", "educationalLevel")
PUBLISHED_KEYS = (*TEXT_PROPERTIES, *UNTAGGED_PROPERTIES, *DATE_PROPERTIES, *LINK_PROPERTIES, *LEVEL_KEYS)
# Each of these links to a definition, whose title stands in for the other key if the entry lacks that.
_TITLED_LINKS = {
    "CFItemTypeURI": "CFItemType",
    "subjectURI": "subject",
    "subjectURL": "subject",
    "conceptKeywordsURI": "conceptKeywords",
}
BOOKKEEPING_KEYS = ("CFDocumentURI", "CFPackageURI", "CFItemAssociationURI", "caseVersion", "@context", "@type", "type")


def read_node(entry: Entry, default_language: str, unread: UnreadMembers, is_document: bool = False) -> Node:
    """Return the node for a CFDocument or a CFItem."""
    members = entry.members
    node = Node(clean(str(members["identifier"])), entry.place, is_document)
    language = language_of(members) or default_language
    path = DOCUMENT if is_document else f"{ITEMS}[]"
    for key in PUBLISHED_KEYS:
        for value in as_list(members.get(key)):
            values = _rdf_values(key, value, language)
            node.values += values
            if not values:
                unread.add(f"{path}.{key}", value, NOT_UNDERSTOOD)
            elif isinstance(value, dict) and "uri" in value:
                others = {name: member for name, member in value.items() if name != "uri"}
                unread.add(f"{path}.{key}", others, "only the uri of a link is published", ("identifier",))
    for key, value in members.items():
        if key in _TITLED_LINKS and not members.get(_TITLED_LINKS[key]):
            titles = [link.get("title") for link in as_list(value) if isinstance(link, dict)]
            node.values += [pair for title in titles for pair in _rdf_values(_TITLED_LINKS[key], title, language)]
        if key in _TITLED_LINKS or key in BOOKKEEPING_KEYS:
            unread.add(f"{path}.{key}", value, BOOKKEEPING)
        elif key not in PUBLISHED_KEYS and key != "identifier":
            unread.add(f"{path}.{key}", value)
    if normalise_heading(str(members.get("adoptionStatus"))) in ("deprecated", "retired"):
        node.values.append((OWL.deprecated, TRUE))
    return node


def has_statement(members: Json) -> bool:
    """Return whether an item has a fullStatement that can be read as text."""
    return any(_rdf_values("fullStatement", value, "") for value in as_list(members.get("fullStatement")))


def texts(members: Json, key: str) -> list[str]:
    """Return a key's values as text, whether it has one or a list of them. A link object gives its URI."""
    return [text for value in as_list(members.get(key)) if (text := _text_of(value))]


def language_of(members: Json) -> str | None:
    """Return the language tag of an entry's texts, if it names one."""
    return language_tag(str(members.get("language") or ""))


def _text_of(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("uri")
    return "" if value is None or isinstance(value, dict | list) else clean(str(value))


def _rdf_values(key: str, value: Any, language: str) -> list[tuple[str, str]]:
    """Return the property and the term for one value of a key. There are none if it cannot be read."""
    if key in TEXT_PROPERTIES:
        versions = [(" ".join(text.split()), tag) for text, tag in _versions_of(value, language)]
        return [(TEXT_PROPERTIES[key], literal(text, tag)) for text, tag in versions if text]
    text = _text_of(value)
    if not text:
        return []
    if key in UNTAGGED_PROPERTIES:
        return [(UNTAGGED_PROPERTIES[key], literal(text))]
    if key in DATE_PROPERTIES:
        return [(DATE_PROPERTIES[key], timestamp_literal(text))]
    if key in LEVEL_KEYS:
        return [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
    link = parse_link(text)
    return [(LINK_PROPERTIES[key], link)] if link else []


def _versions_of(value: Any, language: str) -> list[tuple[str, str]]:
    """Return a text with its language, or each text of an object that is keyed by language, as in {"en": "…"}."""
    if isinstance(value, dict) and "uri" not in value:
        tags = [language_tag(key) if len(key.partition("-")[0]) == len("en") else None for key in value]
        if all(tags) and all(isinstance(text, str) for text in value.values()):
            return [(clean(text), tag or "") for text, tag in zip(value.values(), tags, strict=True)]
    return [(_text_of(value), language)]
