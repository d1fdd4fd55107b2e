"""Read ASN's manifest JSON, which is a nested list of statements with no entry for their document."""

import re
from typing import Any, NamedTuple

from converters.formats.standards import outline
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Place, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, DCTERMS, expand
from converters.rdf.terms import literal, parse_link
from converters.reading.encodings import clean
from converters.reading.sources import Source

# An ASN document's id is a D and seven hexadecimal digits, such as D10003FB.
_DOCUMENT_ID = re.compile(r"(?<![A-Za-z0-9])D[0-9A-F]{7}(?![A-Za-z0-9])")


class _PendingItem(NamedTuple):
    """Hold an item that has not been read yet, with its parent's id and its position among its siblings."""

    item: Any
    parent: str
    position: int


def is_manifest(content: Any) -> bool:
    """Return whether parsed JSON is an ASN manifest."""
    if not isinstance(content, list) or not content:
        return False
    first_item = content[0]
    return isinstance(first_item, dict) and any(key.startswith(("asn_", "dcterms_")) for key in first_item)


def read_nodes(content: list[Any], source: Source, job: Job) -> list[Node]:
    """Return a node for each statement, depth first, after one for the document if the file's name gives its id.

    ASN names the file after the document, and that name is the only trace of it.
    """
    document_nodes = []
    document_uri = ""
    if match := _DOCUMENT_ID.search(source.path.name):
        document_id = match[0]
        document_uri = outline.ASN_HOSTS[0] + document_id
        title = (DCTERMS.title, literal(document_id))
        document_nodes.append(Node(document_uri, source.place, is_document=True, values=[title]))
    statements: list[Node] = []
    stack = _pending_items(content, document_uri)
    while stack:
        item, parent, position = stack.pop()
        place = Place(source.name, f"statement {len(statements) + 1}")
        if not isinstance(item, dict) or not isinstance(item.get("id"), str) or not item["id"]:
            job.report.add(rejection(place, "a statement has no id, so it and those under it are left out. Add one."))
            continue
        node = Node(item["id"], place, parents=[parent] if parent else [], document=document_uri, position=position)
        _add_values(node, item)
        statements.append(node)
        stack += _pending_items(_as_list(item.get("children")), node.id)
    return document_nodes + statements


def _pending_items(items: list[Any], parent: str) -> list[_PendingItem]:
    """Return siblings in reverse, so that a stack gives the first of them first."""
    pending = [_PendingItem(item, parent, position) for position, item in enumerate(items, 1)]
    pending.reverse()
    return pending


def _add_values(node: Node, item: dict[str, Any]) -> None:
    """Give the node the item's properties. A key such as dcterms_description stands for dcterms:description."""
    for key, values in item.items():
        predicate = expand(key.replace("_", ":", 1)) if "_" in key else None
        if not predicate:
            continue
        for value in _as_list(values):
            if term := _rdf_term(value, predicate):
                node.values.append((predicate, term))
    if not node.texts(DCTERMS.description) and isinstance(item.get("text"), str):
        node.values.append((DCTERMS.description, literal(clean(item["text"]))))


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def _rdf_term(value: Any, predicate: str) -> str | None:
    """Return the IRI or literal for a JSON value, or None if it is empty or its URI is not valid."""
    language = ""
    if isinstance(value, dict):
        if "uri" in value:
            return parse_link(str(value["uri"]))
        language = str(value.get("language") or "")
        value = value.get("literal")
    text = " ".join(clean(str(value or "")).split())
    if not text:
        return None
    if predicate == ASN.identifier and (link := parse_link(text)):
        return link
    return literal(text, language_tag(language) or "")
