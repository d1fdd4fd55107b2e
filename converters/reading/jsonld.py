"""Makes a JSON-LD source stand alone, because no file may make lodserver reach the network."""

import re
from typing import Any

from converters.job import Job
from converters.problems import SourceError, warning
from converters.rdf.namespaces import PREFIXES
from converters.reading import json as json_source
from converters.reading.sources import Source

_SCHEMA_LINKS = ("url", "sameAs", "license", "image", "isBasedOn", "mainEntityOfPage", "inDefinedTermSet")
_SCHEMA_ORG = {
    "@vocab": PREFIXES["schema"],
    "id": "@id",
    "type": "@type",
    **PREFIXES,
    **{name: {"@type": "@id"} for name in _SCHEMA_LINKS},
}
BUNDLED_CONTEXTS: dict[re.Pattern[str], dict[str, Any]] = {
    re.compile(r"https?://schema\.org/?(docs/jsonldcontext\.json(ld)?)?"): _SCHEMA_ORG,
    re.compile(r"https?://prefix\.cc/context(\.jsonld)?"): PREFIXES,
}


def self_contained(source: Source, job: Job) -> Any:
    document = json_source.value(source, job)
    defined: set[str] = set()
    used: set[str] = set()
    pending = [document]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            if "@context" in node:
                node["@context"] = _inline(node["@context"], source, defined)
            used.update(key for key in node if ":" not in key and not key.startswith("@"))
            pending += [value for key, value in node.items() if key != "@context" and not _is_map(key, defined)]
    if "@vocab" not in defined and (dropped := sorted(used - defined)):
        message = f"the @context does not define {', '.join(dropped[:10])}, so those keys are not published."
        job.report.add(warning(source.place, message))
    return document


def _is_map(key: str, defined: set[str]) -> bool:
    return f"@container {key}" in defined


def _inline(context: Any, source: Source, defined: set[str]) -> Any:
    if isinstance(context, list):
        return [_inline(part, source, defined) for part in context]
    if isinstance(context, str):
        bundled = next((known for url, known in BUNDLED_CONTEXTS.items() if url.fullmatch(context)), None)
        if bundled is None:
            message = f"its @context is at {context}, and lodserver fetches nothing. Paste that context into the file."
            raise SourceError(source.place, message)
        context = dict(bundled)
    for term, definition in context.items() if isinstance(context, dict) else ():
        defined.add(term)
        if isinstance(definition, dict):
            if re.search("@language|@index|@id|@type", str(definition.get("@container"))):
                defined.add(f"@container {term}")
            if "@context" in definition:
                definition["@context"] = _inline(definition["@context"], source, defined)
    return context
