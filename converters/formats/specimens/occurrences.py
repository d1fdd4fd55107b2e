"""Describe the organism, occurrence, event and location that a specimen or an image is evidence for."""

from converters.formats.specimens import determinations, identity, vocabulary
from converters.formats.specimens.parts import add_links, add_terms, web_link
from converters.formats.specimens.working_row import Values
from converters.rdf.namespaces import DCTERMS, DSW, DWC, OWL, RDF
from converters.rdf.terms import iri, literal
from converters.record import SELF, MappedRecord, Reference, Role

# THING is what the record is about: a specimen, an organism or an image. The others are its parts.
THING = iri(SELF)
ORGANISM = iri(SELF + "#ind")
OCCURRENCE = iri(SELF + "#occ")
EVENT = iri(SELF + "#event")
LOCATION = iri(SELF + "#loc")

LOCATION_LINKS = ("locationID", "higherGeographyID", "geologicalContextID")


def add_occurrence(record: MappedRecord, values: Values, history: list[Values], original: Values) -> None:
    """Add the organism with its determinations, the occurrence, the event and the location, linked in Darwin-SW.

    `values` is the standardised row. `original` is the row as it was typed, from which organism keys are made.
    """
    record.add(DSW.derivedFrom, ORGANISM)
    record.add(DSW.evidenceFor, OCCURRENCE)

    record.add(RDF.type, DWC.Organism, ORGANISM)
    record.add_names(SELF + "#ind", role=Role.URI)
    add_terms(record, ORGANISM, values, vocabulary.ORGANISM)
    if key := identity.organism_key(original):
        record.references.append(Reference(ORGANISM, OWL.sameAs, (key,), values.get("organismID", "")))
    determinations.add_history(record, history, ORGANISM, THING)

    record.add(RDF.type, DWC.Occurrence, OCCURRENCE)
    record.add(DSW.occurrenceOf, ORGANISM, OCCURRENCE)
    record.add(DSW.hasEvidence, THING, OCCURRENCE)
    record.add(DSW.atEvent, EVENT, OCCURRENCE)
    add_terms(record, OCCURRENCE, values, vocabulary.OCCURRENCE)
    add_links(record, OCCURRENCE, values, ["recordedByID"])
    _add_associated_links(record, values)

    record.add(RDF.type, DWC.Event, EVENT)
    record.add(DSW.locatedAt, LOCATION, EVENT)
    add_terms(record, EVENT, values, vocabulary.EVENT)
    if "eventID" in values:
        record.add(DCTERMS.identifier, literal(values["eventID"]), EVENT)
    add_links(record, EVENT, values, ["parentEventID"])
    add_location(record, values)


def add_location(record: MappedRecord, values: Values) -> None:
    """Add the dcterms:Location with the row's place terms."""
    record.add(RDF.type, DCTERMS.Location, LOCATION)
    add_terms(record, LOCATION, values, vocabulary.LOCATION)
    add_links(record, LOCATION, values, LOCATION_LINKS)


def _add_associated_links(record: MappedRecord, values: Values) -> None:
    """Link the occurrence to each associated occurrence, reference or sequence that is given as a bare IRI."""
    for term in ("associatedOccurrences", "associatedReferences", "associatedSequences"):
        if term not in values:
            continue
        for item in values[term].split("|"):
            if " " not in item.strip() and (link := web_link(item)):
                record.add(DCTERMS.relation, link, OCCURRENCE)
