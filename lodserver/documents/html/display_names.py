"""Plain words for properties, classes and languages, and the order that a page shows properties in."""

import re
from functools import lru_cache

from converters.formats.standards.levels import words_for
from converters.rdf.namespaces import (
    AC,
    ASN,
    BIBO,
    DC,
    DCTERMS,
    DSW,
    DWC,
    FOAF,
    GEMQ,
    MADSRDF,
    OWL,
    RDF,
    SCHEMA,
    SKOS,
    SKOSXL,
    VOID,
    split,
)
from converters.rdf.terms import value_of


def _(message: str) -> str:
    """Marks a message for translation. The page translates it when it is shown."""
    return message


# Properties with the same words share a row. Any other is named after its URI, and comes after these.
PROPERTIES = {
    SKOS.prefLabel: _("Preferred label"),
    SKOS.notation: _("Notation"),
    ASN.statementNotation: _("Notation"),
    DCTERMS.title: _("Title"),
    DC.title: _("Title"),
    DWC.scientificName: _("Scientific name"),
    DCTERMS.description: _("Description"),
    DC.description: _("Description"),
    SKOS.definition: _("Definition"),
    SKOS.scopeNote: _("Scope note"),
    DCTERMS.isReplacedBy: _("Replaced by"),
    MADSRDF.useInstead: _("Replaced by"),
    DCTERMS.creator: _("Creator"),
    DC.creator: _("Creator"),
    DCTERMS.contributor: _("Contributor"),
    DC.contributor: _("Contributor"),
    SKOS.altLabel: _("Also called"),
    DCTERMS.alternative: _("Also called"),
    SKOS.broader: _("Broader"),
    GEMQ.isChildOf: _("Broader"),
    MADSRDF.hasBroaderAuthority: _("Broader"),
    SKOS.narrower: _("Narrower"),
    GEMQ.hasChild: _("Narrower"),
    SKOS.hasTopConcept: _("Narrower"),
    MADSRDF.hasNarrowerAuthority: _("Narrower"),
    SKOS.related: _("Related"),
    MADSRDF.hasReciprocalAuthority: _("Related"),
    SKOS.member: _("Members"),
    SKOS.memberList: _("Members, in order"),
    DCTERMS.subject: _("Subject"),
    DC.subject: _("Subject"),
    DCTERMS.educationLevel: _("Education level"),
    DWC.recordedBy: _("Collected by"),
    DWC.recordNumber: _("Collector's number"),
    DWC.eventDate: _("Date"),
    DWC.catalogNumber: _("Catalogue number"),
    DWC.decimalLatitude: _("Latitude"),
    DWC.decimalLongitude: _("Longitude"),
    DCTERMS.publisher: _("Publisher"),
    DC.publisher: _("Publisher"),
    MADSRDF.componentList: _("Made up of"),
    SKOS.exactMatch: _("Same as"),
    OWL.sameAs: _("Same as"),
    SKOS.closeMatch: _("Close to"),
    MADSRDF.hasCloseExternalAuthority: _("Close to"),
    SKOS.broadMatch: _("Broader elsewhere"),
    SKOS.narrowMatch: _("Narrower elsewhere"),
    SKOS.relatedMatch: _("Related elsewhere"),
    ASN.alignTo: _("Aligned to"),
    DCTERMS.conformsTo: _("Teaches"),
    DCTERMS.isVersionOf: _("Edition of"),
    FOAF.focus: _("Stands for"),
    OWL.annotatedSource: _("From"),
    OWL.annotatedProperty: _("Relation"),
    OWL.annotatedTarget: _("To"),
    DWC.isAcceptedIdentification: _("Current"),
    AC.accessURI: _("Address"),
    BIBO.isbn: _("ISBN"),
    BIBO.issn: _("ISSN"),
    BIBO.lccn: _("LCCN"),
    BIBO.oclcnum: _("OCLC number"),
    DCTERMS.license: _("Licence"),
    SKOS.inScheme: _("Part of"),
    SKOS.topConceptOf: _("Part of"),
    DCTERMS.isPartOf: _("Part of"),
    VOID.rootResource: _("Holds"),
}
# What a page calls the records that link to its own.
INBOUND = {
    DCTERMS.subject: _("Works about this"),
    DCTERMS.creator: _("Works by"),
    DCTERMS.contributor: _("Contributed to"),
    DCTERMS.conformsTo: _("Learning resources"),
    DCTERMS.isVersionOf: _("Other editions"),
    DCTERMS.isReplacedBy: _("Replaces"),
    DCTERMS.isPartOf: _("Parts"),
    SKOS.member: _("In groups"),
    ASN.alignTo: _("Aligned to this"),
    OWL.sameAs: _("The same as this"),
}
PARTS = {
    "ind": _("Organism"),
    "occ": _("Occurrence"),
    "event": _("Collecting event"),
    "loc": _("Place"),
    "det": _("Determination"),
    "img": _("Image"),
    "agent": _("Person or body"),
}
# These only join a record's parts, or repeat what the page shows in another way.
UNSHOWN = {
    *(
        RDF.type,
        OWL.deprecated,
        SCHEMA.position,
        SKOS.hiddenLabel,
        SKOSXL.prefLabel,
        SKOSXL.altLabel,
        SKOSXL.hiddenLabel,
        FOAF.depiction,
        AC.variant,
    ),
    *(
        DSW[name]
        for name in (
            "derivedFrom",
            "evidenceFor",
            "hasEvidence",
            "occurrenceOf",
            "atEvent",
            "locatedAt",
            "identifies",
            "hasIdentification",
            "isBasisForId",
        )
    ),
}
RANKS = {predicate: rank for rank, predicate in enumerate(PROPERTIES)}


@lru_cache(maxsize=4096)
def of_term(term: str) -> str:
    name = re.split(r"[/#:]", value_of(term).rstrip("/#"))[-1]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", name).replace("In Meters", "(m)").split() or [value_of(term)]
    words = " ".join(word if word.isupper() else word.lower() for word in spaced)
    return PROPERTIES.get(term) or words[0].upper() + words[1:]


def of_uri(uri: str) -> str:
    """For a link to something that the site holds no label for."""
    if uri.startswith(("http://id.loc.gov/vocabulary/languages/", "http://id.loc.gov/vocabulary/iso639-2/")):
        return of_language(uri.rpartition("/")[2])
    return words_for(uri) or (of_term(f"<{uri}>") if split(uri)[0] else uri)


@lru_cache(maxsize=1024)
def of_language(tag: str) -> str:
    """Its own name for itself."""
    from babel import Locale, UnknownLocaleError

    from converters.rdf.languages import language_tag

    try:
        return Locale.parse(language_tag(tag) or tag, sep="-").get_display_name() or tag
    except (ValueError, TypeError, UnknownLocaleError):
        return tag
