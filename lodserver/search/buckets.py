"""The search buckets that each converter's properties go into, after the ADEPT bucket framework."""

from enum import IntEnum

from converters.formats.specimens.vocabulary import RANKS, REGION
from converters.rdf.namespaces import AC, ASN, BIBO, DC, DCTERMS, DWC, MADSRDF, RDFS, SCHEMA, SKOS, TITLES, WGS84


class Bucket(IntEnum):
    """The textual buckets are in the order that their matches rank. The numbers are stored."""

    TITLE = 0
    VARIANT = 1
    IDENTIFIER = 2
    TERM = 3
    ORIGINATOR = 4
    TEXT = 5
    PLACE = 6
    DATE = 7
    NUMBER = 8


_VOCABULARIES = {
    Bucket.VARIANT: (SKOS.altLabel, SKOS.hiddenLabel),
    Bucket.IDENTIFIER: (SKOS.notation, DCTERMS.identifier, MADSRDF.classification),
    Bucket.TEXT: (SKOS.definition, SKOS.scopeNote, SKOS.note, SKOS.example, RDFS.comment, SCHEMA.description),
}
_CATALOGUES = {
    Bucket.VARIANT: (DCTERMS.alternative,),
    Bucket.IDENTIFIER: (DC.identifier, BIBO.isbn, BIBO.issn, BIBO.lccn, BIBO.oclcnum),
    Bucket.TERM: (DC.subject, DCTERMS.subject, DC.coverage, DCTERMS.spatial, DCTERMS.temporal, SCHEMA.keywords),
    Bucket.ORIGINATOR: (
        DC.creator,
        DCTERMS.creator,
        DC.contributor,
        DCTERMS.contributor,
        DCTERMS.publisher,
        DC.publisher,
    ),
    Bucket.TEXT: (DCTERMS.description, DCTERMS.abstract, DCTERMS.tableOfContents, DC.description),
}
_STANDARDS = {
    Bucket.IDENTIFIER: (ASN.altStatementNotation,),
    Bucket.TERM: (ASN.conceptKeyword, ASN.localSubject),
    Bucket.TEXT: (ASN.comment,),
}
_SPECIMENS = {
    Bucket.VARIANT: (DWC.scientificName, DWC.vernacularName, DWC.organismName),
    Bucket.IDENTIFIER: (DWC.catalogNumber, DWC.otherCatalogNumbers, DWC.recordNumber, DWC.fieldNumber),
    Bucket.TERM: tuple(DWC[term] for term in (*RANKS, *REGION, "municipality", "typeStatus")),
    Bucket.ORIGINATOR: (DWC.recordedBy, DWC.identifiedBy),
    Bucket.TEXT: (
        DWC.locality,
        DWC.verbatimLocality,
        DWC.habitat,
        DWC.occurrenceRemarks,
        DWC.organismRemarks,
        AC.caption,
    ),
}
TEXTUAL = dict.fromkeys(TITLES, Bucket.TITLE) | {
    predicate: bucket
    for table in (_VOCABULARIES, _CATALOGUES, _STANDARDS, _SPECIMENS)
    for bucket, predicates in table.items()
    for predicate in predicates
}

# A record's place and its date each come from the first of these that it has.
POINTS = ((DWC.decimalLatitude, DWC.decimalLongitude), (WGS84.lat, WGS84["long"]), (SCHEMA.latitude, SCHEMA.longitude))
BOXES = (SCHEMA.box,)
DATES = (DWC.eventDate, DCTERMS.temporal, DCTERMS.issued, DCTERMS.date, DC.date, DCTERMS.valid, SCHEMA.datePublished)

# Numeric buckets, all in metres.
NUMBERS = {
    "elevation": (DWC.minimumElevationInMeters, DWC.maximumElevationInMeters, WGS84.alt),
    "depth": (DWC.minimumDepthInMeters, DWC.maximumDepthInMeters),
    "uncertainty": (DWC.coordinateUncertaintyInMeters,),
}
# The links that put a record under a concept, besides the concept's own hierarchy.
CLASSIFYING = (
    DCTERMS.subject,
    DCTERMS.spatial,
    DCTERMS.temporal,
    DCTERMS.conformsTo,
    DCTERMS.educationLevel,
    SCHEMA.about,
    ASN.conceptTerm,
    DCTERMS.type,
)
TAXA = (*(DWC[rank] for rank in RANKS), DWC.scientificName, DWC.higherClassification)
FACETS = {
    "taxon": (DWC.family,),
    "place": (DWC.country, DWC.stateProvince, DWC.county),
    "collector": (DWC.recordedBy,),
    "creator": (DC.creator,),
    "grade": (DCTERMS.educationLevel,),
    "format": (DC["format"],),
}
