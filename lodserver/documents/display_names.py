"""Give properties, classes and languages the plain names that readers see, and order the properties on a page."""

import re
from functools import lru_cache

from converters.formats.standards.levels import asn_value_label
from converters.rdf.namespaces import (
    AC,
    ASN,
    BIBO,
    DC,
    DCTERMS,
    DSW,
    DWC,
    DWCIRI,
    FOAF,
    GEMQ,
    MADSRDF,
    OWL,
    RDF,
    SCHEMA,
    SKOS,
    SKOSXL,
    VOID,
    split_uri,
)
from converters.rdf.terms import value_of


def _(message: str) -> str:
    """Mark a message for translation. The page translates it when it is shown."""
    return message


# A page shows properties in this order, and those with the same name share a row. Any other property is named after
# its URI, and comes after these.
PROPERTY_NAMES = {
    SKOS.prefLabel: _("Preferred label"),
    MADSRDF.see: _("Use instead"),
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
    DWCIRI.toTaxon: _("Taxon"),
    DWCIRI.inCollection: _("Collection"),
    DWCIRI.inDataset: _("Dataset"),
    DWCIRI.toDigitalSpecimen: _("Digital specimen"),
    DWC.feedbackURL: _("Send feedback"),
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
# A record's page lists the records that link to it under these names.
INBOUND_NAMES = {
    DCTERMS.subject: _("Works about this"),
    DCTERMS.creator: _("Works by"),
    DCTERMS.contributor: _("Contributed to"),
    DCTERMS.conformsTo: _("Learning resources"),
    DCTERMS.isVersionOf: _("Other editions"),
    DCTERMS.isReplacedBy: _("Replaces"),
    MADSRDF.see: _("Used for"),
    DCTERMS.isPartOf: _("Parts"),
    SKOS.member: _("In groups"),
    ASN.alignTo: _("Aligned to this"),
    OWL.sameAs: _("The same as this"),
}
# A part of a record is named after the start of its fragment, so that "#det-2" is a determination.
PART_NAMES = {
    "ind": _("Organism"),
    "occ": _("Occurrence"),
    "event": _("Collecting event"),
    "loc": _("Place"),
    "det": _("Determination"),
    "img": _("Image"),
    "agent": _("Person or body"),
}
# Pages do not list these properties, which only join a record's parts or repeat what is shown in another way.
HIDDEN_PROPERTIES = {
    RDF.type,
    OWL.deprecated,
    SCHEMA.position,
    SKOS.hiddenLabel,
    SKOSXL.prefLabel,
    SKOSXL.altLabel,
    SKOSXL.hiddenLabel,
    FOAF.depiction,
    AC.variant,
    DSW.derivedFrom,
    DSW.evidenceFor,
    DSW.hasEvidence,
    DSW.occurrenceOf,
    DSW.atEvent,
    DSW.locatedAt,
    DSW.identifies,
    DSW.hasIdentification,
    DSW.isBasisForId,
}
PROPERTY_RANKS = {predicate: rank for rank, predicate in enumerate(PROPERTY_NAMES)}

_LANGUAGE_NAMESPACES = ("http://id.loc.gov/vocabulary/languages/", "http://id.loc.gov/vocabulary/iso639-2/")
# This matches the gap before a capital in camelCase, an underscore, or a hyphen.
_WORD_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|[_-]")


@lru_cache(maxsize=4096)
def name_for_term(term: str) -> str:
    """Return the name of a property or class. One that is not in the table is named after the end of its URI."""
    if term in PROPERTY_NAMES:
        return PROPERTY_NAMES[term]
    uri = value_of(term)
    local_name = re.split(r"[/#:]", uri.rstrip("/#"))[-1]
    words = _WORD_BOUNDARY.sub(" ", local_name).replace("In Meters", "(m)").split() or [uri]
    name = " ".join(word if word.isupper() else word.lower() for word in words)
    return name[0].upper() + name[1:]


@lru_cache(maxsize=4096)
def name_for_uri(uri: str) -> str:
    """Return the text of a link to something that the site has no label for. The last resort is the URI itself."""
    if uri.startswith(_LANGUAGE_NAMESPACES):
        return name_for_language(uri.rpartition("/")[2])
    if education_level := asn_value_label(uri):
        return education_level
    known_prefix = split_uri(uri)[0]
    return name_for_term(f"<{uri}>") if known_prefix else uri


def name_for_part(fragment: str) -> str | None:
    """Return the name of the part of a record that a fragment identifies, if it is a known kind of part."""
    return PART_NAMES.get(fragment.partition("-")[0])


@lru_cache(maxsize=1024)
def name_for_language(tag: str) -> str:
    """Return a language's name in that language, or the tag itself if the language is unknown."""
    from babel import Locale, UnknownLocaleError

    from converters.rdf.languages import language_tag

    try:
        return Locale.parse(language_tag(tag) or tag, sep="-").get_display_name() or tag
    except (ValueError, TypeError, UnknownLocaleError):
        return tag
