"""Read 1EdTech CASE packages (1.0, 1.1 and the drafts before them) into the same terms as ASN."""

import math
import re
from typing import Any

from converters.formats.standards import case_package, case_values, outline
from converters.formats.standards.case_package import Entry, Json, Package
from converters.formats.standards.case_values import texts
from converters.formats.standards.members import BOOKKEEPING, NO_PROPERTY, UnreadMembers
from converters.formats.standards.outline import THING, Node
from converters.job import Job
from converters.problems import Place, rejection, warning
from converters.rdf.namespaces import ASN, CASE, DCTERMS, GEMQ, SKOS
from converters.rdf.terms import blank, literal, parse_link, value_of
from converters.tables.table import normalise_heading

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

ASSOCIATION_KEYS = (
    *("associationType", "sequenceNumber", "CFAssociationGroupingURI"),
    *("originNodeURI", "originNodeIdentifier", "originNodeHumanCodingScheme"),
    *("destinationNodeURI", "destinationNodeIdentifier", "destinationNodeHumanCodingScheme"),
)
_LINK_KEYS = ("title", "identifier", "uri", "targetType")
# An association is published as a plain link, which has no identity of its own.
_ASSOCIATION_BOOKKEEPING = (
    *("identifier", "uri", "lastChangeDateTime", "CFAssociationGroupingIdentifier"),
    *case_values.BOOKKEEPING_KEYS,
)


def is_package(content: Any) -> bool:
    """Return whether parsed JSON holds a CASE package."""
    return case_package.holds_package(content)


def read_nodes(content: Any, file: str, job: Job) -> list[Node]:
    """Return the nodes of the packages in a file's parsed JSON."""
    unread = UnreadMembers(file, job)
    packages = case_package.find_packages(content, unread, job)
    return [node for package in packages for node in read_package(package, unread, job)]


def read_package(package: Package, unread: UnreadMembers, job: Job) -> list[Node]:
    """Return the nodes for a package's document and items, arranged and linked by its associations."""
    language = job.options.language
    package_nodes: list[Node] = []
    for document in package.parts[case_package.DOCUMENT]:
        if package_nodes or not document.members.get("identifier"):
            because = "a package has only one document" if package_nodes else "it has no identifier"
            unread.add(case_package.DOCUMENT, document.members, because)
            job.report.add(warning(document.place, f"this document is not published, because {because}."))
        else:
            language = case_values.language_of(document.members) or language
            package_nodes.append(case_values.read_node(document, language, unread, is_document=True))
    document_id = package_nodes[0].id if package_nodes else ""
    for item in package.parts[case_package.ITEMS]:
        if item.members.get("identifier") and case_values.has_statement(item.members):
            node = case_values.read_node(item, language, unread)
            node.document = document_id
            package_nodes.append(node)
        else:
            identifier = str(item.members.get("identifier") or "")
            keys = [f"id {outline.local_id(identifier)}"] if identifier else []
            job.report.add(rejection(item.place, "an item needs an identifier and a fullStatement.", identifier, keys))
    if not package.parts[case_package.ITEMS]:
        job.report.add(warning(Place(unread.file), "this package has no statements in CFItems."))
    sequences = _apply_associations(package.parts[case_package.ASSOCIATIONS], package_nodes, unread, job)
    _arrange(package_nodes, sequences)
    return package_nodes


def _apply_associations(
    associations: list[Entry], package_nodes: list[Node], unread: UnreadMembers, job: Job
) -> dict[str, list[tuple[float, str]]]:
    """Give the nodes their parents and links. Return the sequence number and id of each parent's children."""
    nodes_by_name = _index_nodes(package_nodes)
    sequences: dict[str, list[tuple[float, str]]] = {}
    for place, association in associations:
        origin = _association_end(association, "origin", nodes_by_name)
        destination = _association_end(association, "destination", nodes_by_name)
        association_type = str(association.get("associationType") or "")
        # The association is published with its origin, or with its destination if the origin is outside the package.
        outside_origin = None if origin in nodes_by_name else parse_link(origin)
        node = nodes_by_name.get(destination if outside_origin else origin)
        if not (destination and association_type and node):
            message = (
                "this association lacks a type or an end, joins two outside items, or starts from an outside item "
                "that has no URI, so it is not published."
            )
            job.report.add(warning(place, message, "Incomplete associations"))
            path = f"CFAssociations[] of type {association_type or 'none'}"
            unread.add(path, association, "an end is missing or unknown", _ASSOCIATION_BOOKKEEPING)
            continue
        is_child_of = normalise_heading(association_type) == "ischildof"
        predicate = GEMQ.isChildOf if is_child_of else _association_property(association_type)
        sequence_number = math.inf
        if outside_origin:
            node.extra_triples.append((outside_origin, predicate, THING))
        elif is_child_of:
            node.parents.append(destination)
            sequence_number = _number_or_last(str(association.get("sequenceNumber", "")))
            sequences.setdefault(destination, []).append((sequence_number, origin))
        else:
            node.links.append((predicate, destination))
        _add_grouping(association, node, association_type, destination, job)
        _count_unread_members(association, sequence_number != math.inf, unread)
    return sequences


def _count_unread_members(association: Json, is_ordered: bool, unread: UnreadMembers) -> None:
    """Count what an association says besides its type, its ends and its group."""
    for key, value in association.items():
        path = f"CFAssociations[].{key}"
        if key == "sequenceNumber" and not is_ordered:
            unread.add(path, value, "only whole numbers that order an item's children are published")
        elif key in _ASSOCIATION_BOOKKEEPING or (key == "CFAssociationGroupingURI" and not isinstance(value, dict)):
            unread.add(path, value, BOOKKEEPING)
        elif key not in ASSOCIATION_KEYS:
            unread.add(path, value)
        elif isinstance(value, dict):
            is_group = key == "CFAssociationGroupingURI" and value.get("uri", "") is not None
            for name, member in value.items():
                if not (is_group and name == "title"):
                    unread.add(f"{path}.{name}", member, BOOKKEEPING if name in _LINK_KEYS else NO_PROPERTY)
        elif key not in ("associationType", "sequenceNumber"):
            unread.add(path, value, BOOKKEEPING)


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
    identifiers = texts(association, f"{side}NodeIdentifier")
    link_object = association.get(f"{side}NodeURI")
    if isinstance(link_object, dict):
        identifiers += texts(link_object, "identifier")
    uris = texts(association, f"{side}NodeURI")
    codes = texts(association, f"{side}NodeHumanCodingScheme")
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
    titles = texts(group, "title") or texts(group, "identifier")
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
