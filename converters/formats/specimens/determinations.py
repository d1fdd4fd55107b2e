"""Build a specimen's determination history.

Names belong on a dwc:Identification, not on the specimen (Darwin Core RDF Guide, 2.7).
"""

from typing import NamedTuple

from converters.formats.specimens import identity
from converters.formats.specimens.parts import add_links, add_terms
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import DETERMINATION
from converters.rdf.namespaces import DCTERMS, DSW, DWC, RDF, RDFS
from converters.rdf.terms import iri, literal
from converters.rdf.xsd import TRUE
from converters.record import SELF, MappedRecord

_LINK_TERMS = ("identifiedByID", "taxonID", "scientificNameID", "nameAccordingToID")
_ALL_TERMS = {*DETERMINATION, *_LINK_TERMS, "identificationID"}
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
    """Return the determinations in a specimen's row and its related rows: the current one, then the newest first.

    Exports repeat the current determination among the related rows, and then it is given only once.
    """
    ordered = sorted(related_rows, key=_recency, reverse=True)
    current = {term: text for term, text in row.items() if term in _ALL_TERMS}
    if current.keys().isdisjoint(DETERMINATION):
        return ordered
    exact_repeats_first = sorted(ordered, key=lambda determination: _signature(determination) != _signature(current))
    for candidate in exact_repeats_first:
        if _repeats(candidate, current):
            earlier = [determination for determination in ordered if determination is not candidate]
            return [candidate | current, *earlier]
    return [current, *ordered]


def add_history(record: MappedRecord, determinations: list[Values], organism: str, evidence: str | None) -> None:
    """Add each determination as a dwc:Identification of the organism, and mark the first as the accepted one."""
    for position, values in enumerate(determinations):
        node = iri(f"{SELF}#det-{_fragment_key(values)}")
        record.add(DSW.hasIdentification, node, organism)
        record.add(RDF.type, DWC.Identification, node)
        record.add(DSW.identifies, organism, node)
        if name := values.get("scientificName"):
            record.add(RDFS.label, literal(name), node)
        if position == 0:
            record.add(DWC.isAcceptedIdentification, TRUE, node)
        if evidence:
            record.add(DSW.isBasisForId, node, evidence)
        if identifier := _source_identifier(values):
            record.add(DCTERMS.identifier, literal(identifier), node)
        add_terms(record, node, values, DETERMINATION)
        add_links(record, node, values, _LINK_TERMS)


def _recency(values: Values) -> tuple[bool, str, str]:
    """Return a sort key that is highest for the determination marked as current, and next for the newest."""
    is_current = values.get("isCurrent", "").lower() in ("1", "true", "yes", "y")
    return is_current, values.get("dateIdentified", ""), _fragment_key(values)


def _source_identifier(values: Values) -> str:
    return values.get("identificationID") or values.get("recordID", "")


def _fragment_key(values: Values) -> str:
    return identity.part_key(_source_identifier(values) or "|".join(_signature(values)))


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
    # One of the two may have the authors at the end of its name.
    authors = (candidate.get("scientificNameAuthorship") or current.get("scientificNameAuthorship", "")).casefold()
    candidate_name = candidate_signature.name.removesuffix(authors).strip()
    current_name = current_signature.name.removesuffix(authors).strip()
    return candidate_name == current_name
