"""Normalise the different spellings of one URI, so that they compare as equal."""

import re

# A UUID may be written bare, in braces or as a URN, in either case.
UUID = re.compile(r"(?i)(?:urn:uuid:)?\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?")


def without_scheme(uri: str) -> str:
    """Remove a leading "http:" or "https:", so that source URIs which differ only in that are one key.

    Published URIs depend on this rule, so it never changes.
    """
    return uri.partition(":")[2] if uri.startswith(("http://", "https://")) else uri


def lookup_name(identifier: str) -> str:
    """Return the name by which an identifier is looked up. UUIDs and LSIDs are found whatever their case."""
    if uuid := UUID.fullmatch(identifier):
        return f"urn:uuid:{uuid[1].lower()}"
    if identifier.lower().startswith("urn:lsid:"):
        return identifier.lower()
    return identifier
