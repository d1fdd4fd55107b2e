"""Find the namespace of an RDF source, which is the part of its URIs that comes before the id."""

import re
from collections import Counter
from collections.abc import Collection

from converters.uris import without_scheme

# The share of URIs that a namespace must cover.
COVERAGE = 0.9

_SEPARATOR = re.compile(r"[/#:]")
# This matches "https://example.org", or only the scheme of a URI that has no host, such as "urn:".
_SCHEME_AND_HOST = re.compile(r"[^:]*:(//[^/#]*)?")


def detect(uris: Collection[str]) -> str:
    """Return the longest prefix that covers nine in ten of the URIs on the commonest host."""
    host_counts = Counter(_host_of(uri) for uri in uris)
    commonest_host = min(host_counts, key=lambda host: (-host_counts[host], host))
    prefix_counts: Counter[str] = Counter()
    for uri in uris:
        if _host_of(uri) == commonest_host:
            prefix_counts.update(_prefixes_of(uri, commonest_host))

    candidates = []
    for prefix, count in prefix_counts.items():
        # A lone URI like …/sh1#concept is a record with a fragment, not one member of a hash namespace.
        is_lone_fragment = count == 1 and prefix.endswith("#")
        if count >= COVERAGE * host_counts[commonest_host] and not is_lone_fragment:
            candidates.append(prefix)
    return max(candidates, key=len, default=commonest_host + "/")


def distinguishing_part(uri: str, main_namespace: str) -> str:
    """Return what gives the id of a URI outside the main namespace. Published URIs depend on this, so it never changes.

    It is the URI without the segments that it shares with the namespace, but always with one before the local name. So
    beside `https://example.org/shore/term/`, the URI `https://example.org/shore/class#1` gives `class/1`.
    """
    if not _host_of(uri).endswith(":"):
        segments = _segments_of(uri)
        shared_count = 0
        for segment, namespace_segment in zip(segments[:-2], _segments_of(main_namespace), strict=False):
            if segment != namespace_segment:
                break
            shared_count += 1
        return "/".join(segments[shared_count:])
    return uri


def _segments_of(uri: str) -> list[str]:
    return [segment for segment in re.split("[/#]", without_scheme(uri)) if segment]


def _prefixes_of(uri: str, host: str) -> list[str]:
    """Return the prefixes of a URI that end in a separator and leave an id after it."""
    ends = [len(host)] if host.endswith(":") else []
    ends += [separator.end() for separator in _SEPARATOR.finditer(uri, len(host))]
    # A colon separates only in URIs that have no host, such as URNs.
    colon_separates = "/" not in host
    return [uri[:end] for end in ends if end < len(uri) and (colon_separates or uri[end - 1] != ":")]


def _host_of(uri: str) -> str:
    match = _SCHEME_AND_HOST.match(uri)
    return match[0] if match else ""
