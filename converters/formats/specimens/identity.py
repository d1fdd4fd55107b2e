"""What identifies a specimen, an organism or an image."""

import re

from converters.formats.specimens.values import Values
from converters.minting.identifiers import to_id, without_scheme
from converters.rdf.terms import digest, link_in
from converters.record import fallback_key

_UUID = re.compile(r"(?i)(?:urn:uuid:)?\{?([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\}?")
_NO_NUMBER = re.compile(r"(?i)[\W0]*|s\.? ?n\.?|n/?a|none|unknown|no number|(grand |sub-?)?totals?:?")


def normal(identifier: str) -> str:
    """One spelling for the ways of writing a UUID, and for http and https."""
    uuid = _UUID.fullmatch(identifier)
    return uuid[1].lower() if uuid else without_scheme(identifier)


def lookup_name(identifier: str) -> str:
    """UUIDs and LSIDs are looked up whatever their case."""
    if _UUID.fullmatch(identifier):
        return f"urn:uuid:{normal(identifier)}"
    return identifier.lower() if identifier.lower().startswith("urn:lsid:") else identifier


def is_global(identifier: str) -> bool:
    return bool(_UUID.fullmatch(identifier) or link_in(identifier))


def number(values: Values, term: str) -> str:
    text = values.get(term, "")
    return "" if _NO_NUMBER.fullmatch(text) else text


def occurrence_id(values: Values) -> str:
    """An `id` column serves if its values are global, which a row number is not."""
    return number(values, "occurrenceID") or (values.get("id", "") if is_global(values.get("id", "")) else "")


def triplet(values: Values) -> str:
    codes = values.get("institutionCode", ""), values.get("collectionCode", ""), number(values, "catalogNumber")
    return ":".join(codes).casefold() if codes[2] else ""


def keys(values: Values, in_archive: bool) -> list[str]:
    """Every source key that the row has, the best first."""
    chosen = values.get("row", "")
    candidates = (
        ("row", digest(chosen, 12) if "|" in chosen else chosen),
        ("occurrence", normal(occurrence_id(values))),
        ("record", normal(values.get("recordID") or values.get("gbifID", ""))),
        ("catalogue", triplet(values)),
        # The same number, from before the table had its codes.
        ("catalogue", triplet({"catalogNumber": values.get("catalogNumber", "")})),
        ("core", values.get("id", "") if in_archive else ""),
    )
    return list(dict.fromkeys(f"{kind} {value}" for kind, value in candidates if value))


def wanted_id(values: Values, key: str) -> str:
    return to_id(number(values, "catalogNumber").lower() or occurrence_id(values) or key.partition(" ")[2])


def spare_keys(values: Values) -> tuple[str, ...]:
    """For a row that is known only by its catalogue number, in case its institution or collection code is corrected."""
    traits = [values.get(term, "") for term in ("scientificName", "recordedBy", "recordNumber", "eventDate")]
    is_numbered = number(values, "catalogNumber") and not occurrence_id(values) and "recordID" not in values
    return (fallback_key(values["catalogNumber"], *traits),) if is_numbered and any(traits) else ()


def organism_key(values: Values) -> str:
    """Its organismID, or else what the duplicates of one collection share: collector, number, date and name."""
    if organism := values.get("organismID"):
        return f"organism {normal(organism)}"
    shared = _collecting(values)
    name = " ".join(values.get(term, "") for term in ("scientificName", "genus", "specificEpithet")).split()[:2]
    return "collection " + digest("|".join(shared + name).casefold(), 12) if all(shared) else ""


def organism_spare_keys(values: Values) -> tuple[str, ...]:
    """Duplicates stay one organism when they are given another name."""
    return () if "organismID" in values else (fallback_key(*_collecting(values)),)


def _collecting(values: Values) -> list[str]:
    date = values.get("eventDate") or "-".join(values.get(term, "") for term in ("year", "month", "day")).strip("-")
    return [values.get("recordedBy", ""), number(values, "recordNumber"), date]


def part_key(identifier: str) -> str:
    """The key in a fragment such as #det-{key}."""
    return digest(normal(identifier), 8)
