"""ASN's manifest JSON: a nested list of statements, with no node for their document."""

import re
from typing import Any

from converters.formats.standards import outline
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Place, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, DCTERMS, expand
from converters.rdf.terms import link_in, literal
from converters.reading.encodings import clean
from converters.reading.sources import Source


def is_manifest(content: Any) -> bool:
    first = content[0] if isinstance(content, list) and content else None
    return isinstance(first, dict) and any(key.startswith(("asn_", "dcterms_")) for key in first)


def nodes(content: list[Any], source: Source, job: Job) -> list[Node]:
    """ASN names the file after the document, which is the only trace of it."""
    named = re.search(r"(?<![A-Za-z0-9])D[0-9A-F]{7}(?![A-Za-z0-9])", source.path.name)
    document = outline.ASN_HOSTS[0] + named[0] if named else ""
    found = [Node(document, source.place, True, [(DCTERMS.title, literal(named[0]))])] if named else []
    pending = [(item, document, position) for position, item in reversed(list(enumerate(content, 1)))]
    while pending:
        item, parent, position = pending.pop()
        place = Place(source.name, f"statement {len(found) + (not named)}")
        if not isinstance(item, dict) or not isinstance(item.get("id"), str) or not item["id"]:
            job.report.add(rejection(place, "a statement has no id, so it and those under it are left out. Add one."))
            continue
        node = Node(item["id"], place, parents=[parent] if parent else [], document=document, position=position)
        for key, values in item.items():
            if predicate := "_" in key and expand(key.replace("_", ":", 1)):
                node.values += [(predicate, term) for each in _listed(values) if (term := _term(each, predicate))]
        if not node.texts(DCTERMS.description) and isinstance(item.get("text"), str):
            node.values.append((DCTERMS.description, literal(clean(item["text"]))))
        found.append(node)
        pending += [(child, node.id, at) for at, child in reversed(list(enumerate(_listed(item.get("children")), 1)))]
    return found


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _term(value: Any, predicate: str) -> str | None:
    if isinstance(value, dict) and "uri" in value:
        return link_in(str(value["uri"]))
    text, language = (value.get("literal"), value.get("language")) if isinstance(value, dict) else (value, "")
    words = " ".join(clean(str(text or "")).split())
    if predicate == ASN.identifier and link_in(words):
        return link_in(words)
    return words and literal(words, language_tag(str(language or "")) or "")
