"""Make a JSON-LD source self-contained, because no file may make lodserver reach the network."""

import re
from collections import Counter
from typing import Any

from converters.job import Job
from converters.problems import Place, SourceError, Unread, warning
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
# These stand in for the remote contexts whose URLs match.
BUNDLED_CONTEXTS: dict[re.Pattern[str], dict[str, Any]] = {
    re.compile(r"https?://schema\.org/?(docs/jsonldcontext\.json(ld)?)?"): _SCHEMA_ORG,
    re.compile(r"https?://prefix\.cc/context(\.jsonld)?"): PREFIXES,
}
# In a container of one of these kinds, the keys are data and not terms.
_MAP_CONTAINER = re.compile("@language|@index|@id|@type")
_MAX_KEYS_IN_WARNING = 10


def read_self_contained(source: Source, job: Job) -> Any:
    """Return a JSON-LD document with every context written out in it, and warn of keys that no context defines."""
    document = json_source.read_value(source, job)
    contexts = _Contexts(source)
    used_terms: Counter[str] = Counter()
    pending = [document]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            if "@context" in node:
                node["@context"] = contexts.inline(node["@context"])
            for key, value in node.items():
                if ":" not in key and not key.startswith("@"):
                    used_terms[key] += len(value) if isinstance(value, list) else int(value not in (None, ""))
            pending += [value for key, value in node.items() if key != "@context" and key not in contexts.map_terms]
    undefined = sorted(used_terms.keys() - contexts.terms)
    if undefined and "@vocab" not in contexts.terms:
        keys = ", ".join(undefined[:_MAX_KEYS_IN_WARNING])
        job.report.add(warning(source.place, f"the @context does not define {keys}, so those keys are not published."))
        for key in undefined:
            job.report.add(Unread(Place(source.name, f"key {key}"), used_terms[key], "the @context does not define it"))
    return document


class _Contexts:
    """Write out the contexts of one document, and collect the terms that they define."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.terms: set[str] = set()
        # The values of these terms are maps, such as language maps.
        self.map_terms: set[str] = set()

    def inline(self, context: Any) -> Any:
        """Return the value of an @context with each URL in it replaced by a bundled context."""
        if isinstance(context, list):
            return [self.inline(part) for part in context]
        if isinstance(context, str):
            context = self._bundled_context(context)
        if not isinstance(context, dict):
            return context
        for term, definition in context.items():
            self.terms.add(term)
            if isinstance(definition, dict):
                if _MAP_CONTAINER.search(str(definition.get("@container"))):
                    self.map_terms.add(term)
                if "@context" in definition:
                    definition["@context"] = self.inline(definition["@context"])
        return context

    def _bundled_context(self, url: str) -> dict[str, Any]:
        for pattern, context in BUNDLED_CONTEXTS.items():
            if pattern.fullmatch(url):
                return dict(context)
        message = f"its @context is at {url}, and lodserver fetches nothing. Paste that context into the file."
        raise SourceError(self._source.place, message)
