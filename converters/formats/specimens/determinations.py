"""A determination history. Names belong on a dwc:Identification, not on the specimen (Darwin Core RDF Guide, 2.7)."""

from converters.formats.specimens import identity
from converters.formats.specimens.parts import add_links, add_terms
from converters.formats.specimens.values import Values
from converters.formats.specimens.vocabulary import DETERMINATION
from converters.rdf.namespaces import DCTERMS, DSW, DWC, RDF, RDFS
from converters.rdf.terms import iri, literal
from converters.rdf.xsd import TRUE
from converters.record import SELF, MappedRecord

_LINKS = ("identifiedByID", "taxonID", "scientificNameID", "nameAccordingToID")
_TELLING = ("scientificName", "identifiedBy", "dateIdentified", "identificationQualifier", "nameAccordingTo")
_UNKNOWN = {"unknown", "s.d.", "not recorded", "anonymous"}


def history(row: Values, others: list[Values]) -> list[Values]:
    """The current determination first. Exports repeat it among the others, and then it is given once."""
    ordered = sorted(
        others, key=lambda each: (_is_current(each), each.get("dateIdentified", ""), _key(each)), reverse=True
    )
    current = {term: text for term, text in row.items() if term in (*DETERMINATION, *_LINKS, "identificationID")}
    if not current.keys() & set(DETERMINATION):
        return ordered
    for repeat in sorted(ordered, key=lambda each: _traits(each) != _traits(current)):
        if _repeats(repeat, current):
            return [repeat | current, *(each for each in ordered if each is not repeat)]
    return [current, *ordered]


def add_history(draft: MappedRecord, determinations: list[Values], organism: str, evidence: str | None) -> None:
    for position, values in enumerate(determinations):
        node = iri(f"{SELF}#det-{_key(values)}")
        draft.add(DSW.hasIdentification, node, organism)
        draft.add(RDF.type, DWC.Identification, node)
        draft.add(DSW.identifies, organism, node)
        if name := values.get("scientificName"):
            draft.add(RDFS.label, literal(name), node)
        if position == 0:
            draft.add(DWC.isAcceptedIdentification, TRUE, node)
        if evidence:
            draft.add(DSW.isBasisForId, node, evidence)
        if own := _own_identifier(values):
            draft.add(DCTERMS.identifier, literal(own), node)
        add_terms(draft, node, values, DETERMINATION)
        add_links(draft, node, values, _LINKS)


def _own_identifier(values: Values) -> str:
    return values.get("identificationID") or values.get("recordID", "")


def _key(values: Values) -> str:
    return identity.part_key(_own_identifier(values) or "|".join(_traits(values)))


def _traits(values: Values) -> list[str]:
    texts = (" ".join(values.get(term, "").casefold().split()) for term in _TELLING)
    return ["" if text in _UNKNOWN else text for text in texts]


def _repeats(other: Values, current: Values) -> bool:
    """The same name, and nothing else that disagrees. One of the two may have the authors in its name."""
    (name, *rest), (current_name, *current_rest) = _traits(other), _traits(current)
    authors = (other.get("scientificNameAuthorship") or current.get("scientificNameAuthorship", "")).casefold()
    same_name = name.removesuffix(authors).strip() == current_name.removesuffix(authors).strip()
    agrees = all(one == two or not two for one, two in zip(rest[:2], current_rest[:2], strict=True))
    return same_name and agrees


def _is_current(values: Values) -> bool:
    return values.get("isCurrent", "").lower() in ("1", "true", "yes", "y")
