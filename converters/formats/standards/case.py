"""1EdTech CASE packages (1.0, 1.1 and the drafts before them), in the same terms as ASN."""

import math
import re
from typing import Any

from converters.formats.standards import levels, outline
from converters.formats.standards.outline import THING, Node
from converters.job import Job
from converters.problems import Place, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, GEMQ, OWL, SKOS
from converters.rdf.terms import blank, link_in, literal, value_of
from converters.rdf.xsd import TRUE, timestamp
from converters.reading.encodings import clean
from converters.reading.tables import plain

Json = dict[str, Any]

PROSE = {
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
CODES = {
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
DATES = {
    "lastChangeDateTime": DCTERMS.modified,
    "lastChangeDate": DCTERMS.modified,
    "statusStartDate": CASE.statusStartDate,
    "statusEndDate": CASE.statusEndDate,
}
LINKS = {"uri": SKOS.exactMatch, "officialSourceURL": DCTERMS.source, "licenseURI": DCTERMS.license}
# Any other type, an extension's included, keeps its own name in CASE's namespace.
ASSOCIATIONS = {
    "exactmatchof": SKOS.exactMatch,
    "isrelatedto": SKOS.related,
    "ispartof": DCTERMS.isPartOf,
    "replacedby": DCTERMS.isReplacedBy,
    **{name.lower(): CASE[name] for name in ("precedes", "isPeerOf", "exemplar", "hasSkillLevel", "isTranslationOf")},
}


def is_package(content: Any) -> bool:
    return isinstance(content, dict) and bool({"CFDocument", "CFItems"} & content.keys())


def nodes(package: Json, file: str, job: Job) -> list[Node]:
    """An entry's `place`, if it has one, is where a spreadsheet held it."""
    head = package.get("CFDocument")
    head = head if isinstance(head, dict) and head.get("identifier") else {}
    language = language_tag(str(head.get("language") or "")) or job.options.language
    found = [_node(head, Place(file, "CFDocument"), language, is_document=True)] if head else []
    for place, item in _entries(package, "CFItems", file):
        if item.get("identifier") and item.get("fullStatement"):
            found.append(_node(item, place, language))
            found[-1].document = found[0].id if head else ""
        else:
            name = str(item.get("identifier") or "")
            message = "an item needs an identifier and a fullStatement."
            job.report.add(rejection(place, message, name, [f"id {outline.local_id(name)}"] if name else []))
    _associate(package, file, found, job)
    if package.get("CFRubrics"):
        job.report.add(warning(Place(file, "CFRubrics"), "rubrics are not published."))
    return found


def _entries(package: Json, key: str, file: str) -> list[tuple[Place, Json]]:
    listed = package.get(key)
    entries = [each if isinstance(each, dict) else {} for each in listed] if isinstance(listed, list) else []
    return [
        (each["place"] if isinstance(each.get("place"), Place) else Place(file, f"{key} {number}"), each)
        for number, each in enumerate(entries, 1)
    ]


def _texts(entry: Json, key: str) -> list[str]:
    values = entry.get(key)
    each = [
        value.get("uri") if isinstance(value, dict) else value
        for value in (values if isinstance(values, list) else [values])
    ]
    return [text for value in each if value is not None and (text := clean(str(value)))]


def _node(entry: Json, place: Place, language: str, is_document: bool = False) -> Node:
    node = Node(clean(str(entry["identifier"])), place, is_document)
    language = language_tag(str(entry.get("language") or "")) or language
    node.values += [
        (term, literal(" ".join(text.split()), language)) for key, term in PROSE.items() for text in _texts(entry, key)
    ]
    node.values += [(term, literal(text)) for key, term in CODES.items() for text in _texts(entry, key)]
    node.values += [(term, timestamp(text)) for key, term in DATES.items() for text in _texts(entry, key)]
    node.values += [
        (term, link) for key, term in LINKS.items() for text in _texts(entry, key) if (link := link_in(text))
    ]
    for text in _texts(entry, "educationLevel") + _texts(entry, "educationalLevel"):
        node.values += [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
    if plain(str(entry.get("adoptionStatus"))) in ("deprecated", "retired"):
        node.values.append((OWL.deprecated, TRUE))
    return node


def _end(association: Json, side: str, by_name: dict[str, Node]) -> str:
    """The identifier of a node of the package, or else whatever names the outside one."""
    end = association.get(f"{side}NodeURI")
    identifiers = _texts(association, f"{side}NodeIdentifier") + (
        _texts(end, "identifier") if isinstance(end, dict) else []
    )
    uris, codes = _texts(association, f"{side}NodeURI"), _texts(association, f"{side}NodeHumanCodingScheme")
    held = next(
        (by_name[name].id for name in identifiers + uris + ([] if identifiers else codes) if name in by_name), None
    )
    # OpenSALT wraps an outside address in one of its own.
    outside = [re.sub(r".*/uri/(?=https?://)", "", uri) for uri in uris if link_in(uri)]
    return held or next(iter(outside + identifiers + codes), "")


def _associate(package: Json, file: str, found: list[Node], job: Job) -> None:
    by_name = {
        value_of(value): node
        for node in found
        for term, value in node.values
        if term in (SKOS.exactMatch, ASN.statementNotation)
    }
    by_name |= {node.id: node for node in found}
    order: dict[str, list[tuple[float, str]]] = {}
    for place, association in _entries(package, "CFAssociations", file):
        origin, destination = (_end(association, side, by_name) for side in ("origin", "destination"))
        kind = str(association.get("associationType") or "")
        if not (origin and destination and kind) or not {origin, destination} & by_name.keys():
            message = "this association lacks a type or an end, or joins two outside items, so it is not published."
            job.report.add(warning(place, message, "Incomplete associations"))
            continue
        predicate = (
            ASSOCIATIONS.get(plain(kind))
            or CASE[re.sub(r"\W", "", kind.removeprefix("ext:"), flags=re.ASCII) or "association"]
        )
        if plain(kind) == "ischildof" and origin in by_name:
            by_name[origin].parents.append(destination)
            sequence = str(association.get("sequenceNumber", ""))
            order.setdefault(destination, []).append((int(sequence) if sequence.isdecimal() else math.inf, origin))
        elif origin in by_name:
            by_name[origin].links.append((predicate, destination))
        elif outside := link_in(origin):
            by_name[destination].extra.append(
                (outside, GEMQ.isChildOf if plain(kind) == "ischildof" else predicate, THING)
            )
        _add_group(association, by_name.get(origin) or by_name[destination], kind, destination, job)
    for node in found[1:] if found and found[0].is_document else ():
        node.parents = node.parents or [node.document]
    rank = {node.id: _listed_rank(node) for node in found}
    children = {
        parent: [child for _, child in sorted(each, key=lambda pair: (pair[0], rank[pair[1]]))]
        for parent, each in order.items()
    }
    outline.arrange(found, children)


def _listed_rank(node: Node) -> float:
    """Where there is no sequenceNumber, a whole number in listEnumeration gives the order."""
    listed = [value_of(text).rstrip(".") for text in node.texts(ASN.listID)]
    return int(listed[0]) if listed and listed[0].isdecimal() else math.inf


def _add_group(association: Json, node: Node, kind: str, destination: str, job: Job) -> None:
    group = association.get("CFAssociationGroupingURI")
    # Drafts of CASE gave every association a placeholder group with no URI.
    if (
        isinstance(group, dict)
        and group.get("uri", "") is not None
        and (titles := _texts(group, "title") or _texts(group, "identifier"))
    ):
        member = blank(job.dataset_uri, node.id, kind, destination, titles[0])
        node.values.append((CASE.CFAssociation, member))
        node.extra += [
            (member, CASE.associationType, literal(kind)),
            (member, CASE.destinationNodeURI, link_in(destination) or literal(destination)),
            (member, CASE.CFAssociationGrouping, literal(titles[0])),
        ]
