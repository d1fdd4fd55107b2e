"""Finds the namespace of an RDF source: the part of its URIs that comes before the id."""

import re
from collections import Counter
from collections.abc import Collection

COVERAGE = 0.9

_BOUNDARY = re.compile(r"[/#:]")
_AUTHORITY = re.compile(r"[^:]*:(//[^/#]*)?")


def detect(uris: Collection[str]) -> str:
    """The longest prefix that covers nine in ten of the URIs on the commonest host."""
    hosts = Counter(_host(uri) for uri in uris)
    host = min(hosts, key=lambda each: (-hosts[each], each))
    prefixes: Counter[str] = Counter()
    for uri in uris:
        if _host(uri) == host:
            ends = [len(host)] if host.endswith(":") else []
            ends += [boundary.end() for boundary in _BOUNDARY.finditer(uri, len(host))]
            prefixes.update(uri[:end] for end in ends if end < len(uri) and (uri[end - 1] != ":" or "/" not in host))
    # A lone URI like …/sh1#concept is a record with a fragment, not one member of a hash namespace.
    wide_enough = [
        prefix
        for prefix, count in prefixes.items()
        if count >= COVERAGE * hosts[host] and (count > 1 or not prefix.endswith("#"))
    ]
    return max(wide_enough, key=len, default=host + "/")


def _host(uri: str) -> str:
    match = _AUTHORITY.match(uri)
    return match[0] if match else ""
