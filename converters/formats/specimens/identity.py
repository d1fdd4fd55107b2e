"""Make the keys and ids that identify a specimen, an organism or an image from one load to the next."""

import re

from converters.formats.specimens.working_row import Values
from converters.minting.identifiers import to_id
from converters.rdf.terms import digest, parse_link
from converters.record import fallback_key
from converters.tables.rows import SheetRow
from converters.uris import UUID, without_scheme

# These values stand in for a number: 0, s.n., n/a, unknown and the like, and the label of a spreadsheet's total.
_NO_NUMBER = re.compile(r"(?i)[\W0]*|s\.? ?n\.?|n/?a|none|unknown|no number|(grand |sub-?)?totals?:?")

_KEY_DIGEST_LENGTH = 12
_FRAGMENT_DIGEST_LENGTH = 8


def normalise(identifier: str) -> str:
    """Return one spelling for all the ways of writing a UUID, and for the http and https forms of a URI."""
    if match := UUID.fullmatch(identifier):
        return match[1].lower()
    return without_scheme(identifier)


def is_global(identifier: str) -> bool:
    """Return whether the identifier is globally unique, as a UUID or an IRI is."""
    return bool(UUID.fullmatch(identifier) or parse_link(identifier))


def is_real_number(text: str) -> bool:
    """Return whether a text can identify something, which an empty one or a placeholder such as `s.n.` cannot."""
    return not _NO_NUMBER.fullmatch(text)


def real_number(values: Values, term: str) -> str:
    """Return the row's value for a term such as catalogNumber, or "" if it is a placeholder such as `s.n.`."""
    text = values.get(term, "")
    return text if text and not _NO_NUMBER.fullmatch(text) else ""


def occurrence_id(values: Values) -> str:
    """Return the row's occurrenceID, or else its `id` if that is globally unique, which a row number is not."""
    if identifier := real_number(values, "occurrenceID"):
        return identifier
    row_id = values.get("id", "")
    return row_id if row_id and is_global(row_id) else ""


def triplet(values: Values) -> str:
    """Return the Darwin Core triplet `institution:collection:number`, or "" if the row has no catalogue number."""
    catalogue_number = real_number(values, "catalogNumber")
    if not catalogue_number:
        return ""
    return f"{values.get('institutionCode', '')}:{values.get('collectionCode', '')}:{catalogue_number}".casefold()


def source_keys(values: Values, in_archive: bool) -> list[str]:
    """Return every source key that a specimen's row has, the best first."""
    keys = []
    # `row` holds the cells of the --id-columns, joined with |.
    if id_cells := values.get("row"):
        keys.append("row " + (digest(id_cells, _KEY_DIGEST_LENGTH) if "|" in id_cells else id_cells))
    if identifier := occurrence_id(values):
        keys.append(f"occurrence {normalise(identifier)}")
    if identifier := values.get("recordID") or values.get("gbifID", ""):
        keys.append(f"record {normalise(identifier)}")
    if full_number := triplet(values):
        keys.append(f"catalogue {full_number}")
        # An earlier load may have had the same number before the table had its institution and collection codes.
        if values.get("institutionCode") or values.get("collectionCode"):
            keys.append("catalogue " + triplet({"catalogNumber": values["catalogNumber"]}))
    if in_archive and (row_id := values.get("id")):
        keys.append(f"core {row_id}")
    return keys


def former_keys(row: SheetRow, in_archive: bool) -> tuple[str, ...]:
    """Return the source keys that a specimen had when its cells or columns were read differently."""
    if not row.former_values:
        return ()
    keys = source_keys(row.values, in_archive)
    return tuple(key for key in source_keys(row.values | row.former_values, in_archive) if key not in keys)


def without_prefix(key: str) -> str:
    """Return a source key without its first word, which says what kind of key it is."""
    return key.partition(" ")[2]


def preferred_id(values: Values, key: str) -> str:
    """Return the id that a new specimen should get in its URI."""
    return to_id(real_number(values, "catalogNumber").lower() or occurrence_id(values) or without_prefix(key))


def specimen_fallback_keys(values: Values) -> tuple[str, ...]:
    """Return a key that still recognises the specimen after its institution or collection code is corrected.

    Only a row that has nothing but its catalogue number to identify it gets one.
    """
    if not real_number(values, "catalogNumber") or occurrence_id(values) or "recordID" in values:
        return ()
    details = [values.get(term, "") for term in ("scientificName", "recordedBy", "recordNumber", "eventDate")]
    if not any(details):
        return ()
    return (fallback_key(values["catalogNumber"], *details),)


def organism_key(values: Values) -> str:
    """Return the key of the organism that a row is about, or "" if the row does not say enough.

    The key is made from the organismID, or else from what the duplicates of one collection share: the collector,
    number, date and name.
    """
    if organism_id := values.get("organismID"):
        return f"organism {normalise(organism_id)}"
    collecting_details = _collector_number_and_date(values)
    if not all(collecting_details):
        return ""
    names = " ".join(values.get(term, "") for term in ("scientificName", "genus", "specificEpithet"))
    binomial = names.split()[:2]
    return "collection " + digest("|".join(collecting_details + binomial).casefold(), _KEY_DIGEST_LENGTH)


def organism_fallback_keys(values: Values) -> tuple[str, ...]:
    """Return a key without the name, so that duplicates stay the same organism when they are given another name."""
    if "organismID" in values:
        return ()
    return (fallback_key(*_collector_number_and_date(values)),)


def _collector_number_and_date(values: Values) -> list[str]:
    date = values.get("eventDate")
    if not date:
        date = "-".join(values.get(term, "") for term in ("year", "month", "day")).strip("-")
    return [values.get("recordedBy", ""), real_number(values, "recordNumber"), date]


def part_key(identifier: str) -> str:
    """Return the key for a part's URI fragment, such as #det-{key}."""
    return digest(normalise(identifier), _FRAGMENT_DIGEST_LENGTH)
