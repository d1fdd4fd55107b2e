"""Read ASN's manifest JSON, which is a nested list of statements with no entry for their document."""

import re
from typing import Any, NamedTuple

from converters.formats.standards import outline
from converters.formats.standards.members import BOOKKEEPING, NOT_UNDERSTOOD, UnreadMembers, as_list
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
# These only tell a tree widget how to draw the statement.
_DISPLAY_KEYS = ("cls", "leaf")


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
    unread = UnreadMembers(source.name, job)
    stack = _pending_items(content, document_uri)
    while stack:
        item, parent, position = stack.pop()
        place = Place(source.name, f"statement {len(statements) + 1}")
        if not isinstance(item, dict) or not isinstance(item.get("id"), str) or not item["id"]:
            job.report.add(rejection(place, "a statement has no id, so it and those under it are left out. Add one."))
            if isinstance(item, dict):
                unread.add("[].children", item.get("children"), "the statement above them has no id")
            continue
        node = Node(item["id"], place, parents=[parent] if parent else [], document=document_uri, position=position)
        _add_values(node, item, unread)
        statements.append(node)
        stack += _pending_items(as_list(item.get("children")), node.id)
    return document_nodes + statements


def _pending_items(items: list[Any], parent: str) -> list[_PendingItem]:
    """Return siblings in reverse, so that a stack gives the first of them first."""
    pending = [_PendingItem(item, parent, position) for position, item in enumerate(items, 1)]
    pending.reverse()
    return pending


def _add_values(node: Node, item: dict[str, Any], unread: UnreadMembers) -> None:
    """Give the node the item's properties. A key such as dcterms_description stands for dcterms:description."""
    for key, values in item.items():
        predicate = expand(key.replace("_", ":", 1)) if "_" in key else None
        if predicate:
            for value in as_list(values):
                _add_value(node, predicate, value, f"[].{key}", unread)
        elif key in _DISPLAY_KEYS:
            unread.add(f"[].{key}", values, BOOKKEEPING)
        elif key not in ("id", "children", "text"):
            unread.add(f"[].{key}", values)
    if not node.texts(DCTERMS.description) and isinstance(item.get("text"), str):
        node.values.append((DCTERMS.description, literal(clean(item["text"]))))
    else:
        unread.add("[].text", item.get("text"), BOOKKEEPING)


def _add_value(node: Node, predicate: str, value: Any, path: str, unread: UnreadMembers) -> None:
    """Give the node one value, and count what it has besides its URI or its text."""
    term = _rdf_term(value, predicate)
    if not term:
        unread.add(path, value, NOT_UNDERSTOOD, bookkeeping=("language",))
        return
    node.values.append((predicate, term))
    if isinstance(value, dict):
        read_keys = ("uri",) if "uri" in value else ("literal", "language")
        for key in value:
            if key == "prefLabel":
                unread.add(f"{path}.{key}", value[key], BOOKKEEPING)
            elif key not in read_keys:
                unread.add(f"{path}.{key}", value[key])


def _rdf_term(value: Any, predicate: str) -> str | None:
    """Return the IRI or literal for a JSON value, or None if it is empty or its URI is not valid."""
    language = ""
    if isinstance(value, dict):
        if "uri" in value:
            return parse_link(str(value["uri"]))
        language = str(value.get("language") or "")
        value = value.get("literal")
    if value is None or isinstance(value, dict | list):
        return None
    text = " ".join(clean(str(value)).split())
    if not text:
        return None
    if predicate == ASN.identifier and (link := parse_link(text)):
        return link
    return literal(text, language_tag(language) or "")
