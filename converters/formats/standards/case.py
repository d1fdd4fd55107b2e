"""Read 1EdTech CASE packages (1.0, 1.1 and the drafts before them) into the same terms as ASN."""

import math
import re
from collections.abc import Iterator
from typing import Any

from converters.formats.standards import levels, outline
from converters.formats.standards.outline import THING, Node
from converters.job import Job
from converters.problems import Place, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, GEMQ, OWL, SKOS
from converters.rdf.terms import blank, literal, parse_link, value_of
from converters.rdf.xsd import TRUE, timestamp_literal
from converters.reading.encodings import clean
from converters.tables.table import normalise_heading

Json = dict[str, Any]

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
# An association of any other type, an extension's included, keeps its own name in CASE's namespace.
ASSOCIATIONS = {
    "exactmatchof": SKOS.exactMatch,
    "isrelatedto": SKOS.related,
    "ispartof": DCTERMS.isPartOf,
    "replacedby": DCTERMS.isReplacedBy,
    **{name.lower(): CASE[name] for name in ("precedes", "isPeerOf", "exemplar", "hasSkillLevel", "isTranslationOf")},
}

# OpenSALT wraps an outside address in one of its own, as in https://host/uri/http://other/statement.
_OPENSALT_WRAPPER = re.compile(r".*/uri/(?=https?://)")


def is_package(content: Any) -> bool:
    """Return whether parsed JSON is a CASE package."""
    return isinstance(content, dict) and ("CFDocument" in content or "CFItems" in content)


def read_nodes(package: Json, file: str, job: Job) -> list[Node]:
    """Return the nodes for a package's document and items, arranged and linked by its associations."""
    document = package.get("CFDocument")
    language = job.options.language
    package_nodes = []
    document_id = ""
    if isinstance(document, dict) and document.get("identifier"):
        language = _language(document) or language
        document_node = _read_node(document, Place(file, "CFDocument"), language, is_document=True)
        package_nodes.append(document_node)
        document_id = document_node.id
    for place, item in _entries(package, "CFItems", file):
        if item.get("identifier") and item.get("fullStatement"):
            node = _read_node(item, place, language)
            node.document = document_id
            package_nodes.append(node)
        else:
            identifier = str(item.get("identifier") or "")
            keys = [f"id {outline.local_id(identifier)}"] if identifier else []
            job.report.add(rejection(place, "an item needs an identifier and a fullStatement.", identifier, keys))
    sequences = _apply_associations(package, file, package_nodes, job)
    _arrange(package_nodes, sequences)
    if package.get("CFRubrics"):
        job.report.add(warning(Place(file, "CFRubrics"), "rubrics are not published."))
    return package_nodes


def _entries(package: Json, key: str, file: str) -> Iterator[tuple[Place, Json]]:
    """Yield each entry of one of the package's lists, with its place. An entry that is not an object is empty."""
    entries = package.get(key)
    if not isinstance(entries, list):
        return
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict):
            entry = {}
        # An entry that came from a spreadsheet says which row held it.
        place = entry.get("place")
        if not isinstance(place, Place):
            place = Place(file, f"{key} {number}")
        yield place, entry


def _texts(entry: Json, key: str) -> list[str]:
    """Return a key's values as text, whether it has one or a list of them. A link object gives its URI."""
    values = entry.get(key)
    if not isinstance(values, list):
        values = [values]
    texts = []
    for value in values:
        if isinstance(value, dict):
            value = value.get("uri")
        if value is not None and (text := clean(str(value))):
            texts.append(text)
    return texts


def _language(entry: Json) -> str | None:
    return language_tag(str(entry.get("language") or ""))


def _read_node(entry: Json, place: Place, default_language: str, is_document: bool = False) -> Node:
    """Return the node for a CFDocument or a CFItem."""
    node = Node(clean(str(entry["identifier"])), place, is_document)
    language = _language(entry) or default_language
    for key, predicate in TEXT_PROPERTIES.items():
        node.values += [(predicate, literal(" ".join(text.split()), language)) for text in _texts(entry, key)]
    for key, predicate in UNTAGGED_PROPERTIES.items():
        node.values += [(predicate, literal(text)) for text in _texts(entry, key)]
    for key, predicate in DATE_PROPERTIES.items():
        node.values += [(predicate, timestamp_literal(text)) for text in _texts(entry, key)]
    for key, predicate in LINK_PROPERTIES.items():
        for text in _texts(entry, key):
            if link := parse_link(text):
                node.values.append((predicate, link))
    for text in _texts(entry, "educationLevel") + _texts(entry, "educationalLevel"):
        node.values += [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
    if normalise_heading(str(entry.get("adoptionStatus"))) in ("deprecated", "retired"):
        node.values.append((OWL.deprecated, TRUE))
    return node


def _apply_associations(
    package: Json, file: str, package_nodes: list[Node], job: Job
) -> dict[str, list[tuple[float, str]]]:
    """Give the nodes their parents and links. Return the sequence number and id of each parent's children."""
    nodes_by_name = _index_nodes(package_nodes)
    sequences: dict[str, list[tuple[float, str]]] = {}
    for place, association in _entries(package, "CFAssociations", file):
        origin = _association_end(association, "origin", nodes_by_name)
        destination = _association_end(association, "destination", nodes_by_name)
        association_type = str(association.get("associationType") or "")
        # The association is published with its origin, or with its destination if the origin is outside the package.
        node = nodes_by_name.get(origin) or nodes_by_name.get(destination)
        if not (origin and destination and association_type and node):
            message = "this association lacks a type or an end, or joins two outside items, so it is not published."
            job.report.add(warning(place, message, "Incomplete associations"))
            continue
        is_child_of = normalise_heading(association_type) == "ischildof"
        predicate = GEMQ.isChildOf if is_child_of else _association_property(association_type)
        if origin not in nodes_by_name:
            if outside_origin := parse_link(origin):
                node.extra_triples.append((outside_origin, predicate, THING))
        elif is_child_of:
            node.parents.append(destination)
            sequence_number = _number_or_last(str(association.get("sequenceNumber", "")))
            sequences.setdefault(destination, []).append((sequence_number, origin))
        else:
            node.links.append((predicate, destination))
        _add_grouping(association, node, association_type, destination, job)
    return sequences


def _index_nodes(package_nodes: list[Node]) -> dict[str, Node]:
    """Return the nodes by their URIs, codes and identifiers. An identifier wins over the others."""
    nodes_by_name = {}
    for node in package_nodes:
        for predicate, value in node.values:
            if predicate in (SKOS.exactMatch, ASN.statementNotation):
                nodes_by_name[value_of(value)] = node
    for node in package_nodes:
        nodes_by_name[node.id] = node
    return nodes_by_name


def _association_end(association: Json, side: str, nodes_by_name: dict[str, Node]) -> str:
    """Return the id of the node at the `origin` or `destination` side, or else the best name for an outside item."""
    identifiers = _texts(association, f"{side}NodeIdentifier")
    link_object = association.get(f"{side}NodeURI")
    if isinstance(link_object, dict):
        identifiers += _texts(link_object, "identifier")
    uris = _texts(association, f"{side}NodeURI")
    codes = _texts(association, f"{side}NodeHumanCodingScheme")
    # A code may belong to an item of another package too, so it is tried only when there is no identifier.
    names = identifiers + uris if identifiers else uris + codes
    matching_ids = [nodes_by_name[name].id for name in names if name in nodes_by_name]
    if matching_ids and matching_ids[0]:
        return matching_ids[0]
    outside_uris = [_OPENSALT_WRAPPER.sub("", uri) for uri in uris if parse_link(uri)]
    outside_names = outside_uris + identifiers + codes
    return outside_names[0] if outside_names else ""


def _association_property(association_type: str) -> str:
    if predicate := ASSOCIATIONS.get(normalise_heading(association_type)):
        return predicate
    name = re.sub(r"\W", "", association_type.removeprefix("ext:"), flags=re.ASCII)
    return CASE[name or "association"]


def _add_grouping(association: Json, node: Node, association_type: str, destination: str, job: Job) -> None:
    """Describe an association that is in a group as a blank node, so that the group's title is kept."""
    group = association.get("CFAssociationGroupingURI")
    if not isinstance(group, dict):
        return
    # Drafts of CASE gave every association a placeholder group whose URI is null.
    is_placeholder = "uri" in group and group["uri"] is None
    titles = _texts(group, "title") or _texts(group, "identifier")
    if is_placeholder or not titles:
        return
    blank_node = blank(job.dataset_uri, node.id, association_type, destination, titles[0])
    node.values.append((CASE.CFAssociation, blank_node))
    node.extra_triples += [
        (blank_node, CASE.associationType, literal(association_type)),
        (blank_node, CASE.destinationNodeURI, parse_link(destination) or literal(destination)),
        (blank_node, CASE.CFAssociationGrouping, literal(titles[0])),
    ]


def _arrange(package_nodes: list[Node], sequences: dict[str, list[tuple[float, str]]]) -> None:
    """Put items without a parent under the document, and order siblings by sequenceNumber, then listEnumeration."""
    if package_nodes and package_nodes[0].is_document:
        for node in package_nodes[1:]:
            node.parents = node.parents or [node.document]
    list_numbers = {node.id: _list_number(node) for node in package_nodes}

    def sort_key(numbered_child: tuple[float, str]) -> tuple[float, float]:
        sequence_number, child_id = numbered_child
        return sequence_number, list_numbers[child_id]

    children = {}
    for parent, numbered_children in sequences.items():
        children[parent] = [child_id for _, child_id in sorted(numbered_children, key=sort_key)]
    outline.arrange_tree(package_nodes, children)


def _list_number(node: Node) -> float:
    """Return the whole number in listEnumeration, which gives the order where there is no sequenceNumber."""
    enumerations = node.texts(ASN.listID)
    if not enumerations:
        return math.inf
    return _number_or_last(value_of(enumerations[0]).rstrip("."))


def _number_or_last(text: str) -> float:
    """Return the text as a whole number, or else infinity, which sorts last."""
    return int(text) if text.isdecimal() else math.inf
