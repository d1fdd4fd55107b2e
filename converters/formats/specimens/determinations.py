"""Build a specimen's determination history.

Names belong on a dwc:Identification, not on the specimen (Darwin Core RDF Guide, 2.7).
"""

import re
from typing import NamedTuple

from converters.formats.specimens import former_reading, identity
from converters.formats.specimens.parts import add_links, add_terms
from converters.formats.specimens.vocabulary import DETERMINATION, DETERMINATION_LINKS, LINKS, TERMS_BY_KIND
from converters.formats.specimens.working_row import Values
from converters.rdf.namespaces import DCTERMS, DSW, DWC, RDF, RDFS, XSD
from converters.rdf.terms import iri, literal
from converters.rdf.xsd import TRUE
from converters.record import SELF, MappedRecord

_ALL_TERMS = {*DETERMINATION, *DETERMINATION_LINKS, "identificationID", *former_reading.FORMER_TERMS}
# These are the terms of a row, as it was typed, that belong to its determination and not to its specimen.
ROW_TERMS = {*TERMS_BY_KIND["determinations"]} - {*TERMS_BY_KIND["images"], *LINKS} | _ALL_TERMS
# Microsoft Access writes true as -1.
WORDS_FOR_CURRENT = {"1", "1.0", "-1", "true", "t", "yes", "y", "x", "✓", "current", "ja", "oui", "sí", "si", "sim"}
WORDS_FOR_FORMER = {"0", "0.0", "false", "f", "no", "n", "-", "nein", "non", "não"}
_FALSE = literal("false", datatype=XSD.boolean)
_ISO_DATE = re.compile(r"\d{4}(-\d\d|/|$)")
_WORDS_FOR_UNKNOWN = {"unknown", "s.d.", "not recorded", "anonymous"}


class _Signature(NamedTuple):
    """Hold the normalised values that tell determinations apart. They are hashed into URIs, in this order."""

    name: str
    determiner: str
    date: str
    qualifier: str
    according_to: str


_SIGNATURE_TERMS = ("scientificName", "identifiedBy", "dateIdentified", "identificationQualifier", "nameAccordingTo")


def history(row: Values, related_rows: list[Values]) -> list[Values]:
    """Return the determinations in a specimen's row and its related rows, with the one that names the specimen first.

    That is the newest of those marked as current. If none is, it is the row's own, or else the newest, leaving aside
    those that are marked as not current.
    """
    own, others = _own_and_others(row, related_rows)
    others.sort(key=date_of, reverse=True)
    determinations = [own, *others] if own else others
    marked = [determination for determination in determinations if is_marked_current(determination)]
    if not marked:
        return sorted(determinations, key=_is_marked_former)
    current = max(marked, key=date_of)
    # An undated determination cannot be shown to be the older one.
    if marked[0] is own and not date_of(own):
        current = own
    return [current, *(determination for determination in determinations if determination is not current)]


def under_current_name(row: Values, determinations: list[Values]) -> Values:
    """Return a specimen's row with the terms of its current determination in place of its own.

    The row's higher ranks are kept only if the genus is the same, because another genus may be in another family.
    """
    if not determinations:
        return row
    current = determinations[0]
    if _genus(current) != _genus(row):
        row = {term: text for term, text in row.items() if term not in _ALL_TERMS}
    return row | current


def disagreement(row: Values, related_rows: list[Values]) -> str:
    """Return a message if the determinations marked as current and the specimen's row give different names."""
    current, *others = history(row, related_rows)
    name = current.get("scientificName", "")
    if "scientificName" in row and not _has_same_name(current, row):
        return (
            f"the row says {row['scientificName']}, but the newest determination marked current says {name}, which "
            "names the specimen. Correct the row, or the mark."
        )
    for other in others:
        if is_marked_current(other) and not _has_same_name(current, other):
            return (
                f"both {name} and {other.get('scientificName', '')} are marked current. The first names the specimen. "
                "Leave the mark on only one."
            )
    return ""


def is_marked_current(values: Values) -> bool:
    """Return whether a row says that its determination is the current one."""
    return values.get("isCurrent", "").lower() in WORDS_FOR_CURRENT


def date_of(values: Values) -> str:
    """Return a standardised determination's date for sorting, or "" if it has none that could be read."""
    date = values.get("dateIdentified", "")
    return date if _ISO_DATE.match(date) else ""


def add_history(record: MappedRecord, determinations: list[Values], organism: str, evidence: str | None) -> None:
    """Add each determination as a dwc:Identification of the organism, and say whether the first is accepted."""
    for position, values in enumerate(determinations):
        node = iri(f"{SELF}#det-{_fragment_key(values)}")
        record.add(DSW.hasIdentification, node, organism)
        record.add(RDF.type, DWC.Identification, node)
        record.add(DSW.identifies, organism, node)
        if name := values.get("scientificName"):
            record.add(RDFS.label, literal(name), node)
        if position == 0:
            record.add(DWC.isAcceptedIdentification, _FALSE if _is_marked_former(values) else TRUE, node)
        if evidence:
            record.add(DSW.isBasisForId, node, evidence)
        if identifier := _source_identifier(values):
            record.add(DCTERMS.identifier, literal(identifier), node)
        add_terms(record, node, values, DETERMINATION)
        add_links(record, node, values, DETERMINATION_LINKS)


def _own_and_others(row: Values, related_rows: list[Values]) -> tuple[Values, list[Values]]:
    """Return the determination in a specimen's own row, if it has one, and the other determinations.

    Exports repeat the row's determination among the related rows, and then the two are made one. Published fragments
    rest on which two those are.
    """
    ordered = sorted(related_rows, key=_merging_order, reverse=True)
    own = {term: text for term, text in row.items() if term in _ALL_TERMS}
    if own.keys().isdisjoint(DETERMINATION):
        return {}, ordered
    if "isCurrent" in row:
        own["isCurrent"] = row["isCurrent"]
    exact_repeats_first = sorted(ordered, key=lambda determination: _signature(determination) != _signature(own))
    for candidate in exact_repeats_first:
        if merged := _merge_repeat(candidate, own):
            return merged, [determination for determination in ordered if determination is not candidate]
    return own, ordered


def _merge_repeat(candidate: Values, own: Values) -> Values:
    """Return two determinations as one if the first repeats the second, and that loses no published fragment."""
    if not _repeats(candidate, own):
        return {}
    merged = candidate | own
    if _is_marked_former(candidate) and "isCurrent" not in own:
        # A specimen's own row states its present name, so a history's mark says only that this is a copy.
        del merged["isCurrent"]
    if merged.keys().isdisjoint(former_reading.FORMER_TERMS):
        return merged
    former_candidate, former_own = _as_format_1(candidate), _as_format_1(own)
    if not _repeats(former_candidate, former_own):
        return {}
    merged = {term: text for term, text in merged.items() if term not in former_reading.FORMER_TERMS}
    return merged | former_reading.differences(merged, former_candidate | former_own)


def _as_format_1(values: Values) -> Values:
    return {term: text for term, text in former_reading.as_format_1(values).items() if text}


def _is_marked_former(values: Values) -> bool:
    return values.get("isCurrent", "").lower() in WORDS_FOR_FORMER


def _merging_order(values: Values) -> tuple[bool, str, str]:
    is_current = values.get("isCurrent", "").lower() in ("1", "true", "yes", "y")
    return is_current, former_reading.as_format_1(values).get("dateIdentified", ""), _fragment_key(values)


def _genus(values: Values) -> str:
    return values.get("scientificName", "").partition(" ")[0].casefold()


def _source_identifier(values: Values) -> str:
    return values.get("identificationID") or values.get("recordID", "")


def _fragment_key(values: Values) -> str:
    return identity.part_key(_source_identifier(values) or "|".join(_signature(former_reading.as_format_1(values))))


def _signature(values: Values) -> _Signature:
    texts = (" ".join(values.get(term, "").casefold().split()) for term in _SIGNATURE_TERMS)
    return _Signature._make("" if text in _WORDS_FOR_UNKNOWN else text for text in texts)


def _repeats(candidate: Values, current: Values) -> bool:
    """Return whether the candidate has the current determination's name, and its determiner and date if it has them."""
    candidate_signature, current_signature = _signature(candidate), _signature(current)
    if current_signature.determiner not in ("", candidate_signature.determiner):
        return False
    if current_signature.date not in ("", candidate_signature.date):
        return False
    return _has_same_name(candidate, current)


def _has_same_name(first: Values, second: Values) -> bool:
    # One of the two may have the authors at the end of its name.
    authors = (first.get("scientificNameAuthorship") or second.get("scientificNameAuthorship", "")).casefold()
    return _signature(first).name.removesuffix(authors).strip() == _signature(second).name.removesuffix(authors).strip()
