"""Assign each converter's properties to search buckets, following the ADEPT bucket framework."""

from enum import IntEnum

from converters.formats.specimens.vocabulary import RANKS, REGION
from converters.rdf.namespaces import (
    AC,
    ASN,
    BIBO,
    DC,
    DCTERMS,
    DWC,
    LABEL_PROPERTIES,
    MADSRDF,
    RDFS,
    SCHEMA,
    SKOS,
    WGS84,
)


class Bucket(IntEnum):
    """Name a search field that gathers similar properties from every kind of dataset.

    The textual buckets, TITLE to TEXT, are listed from the best match to the weakest. The numbers are stored in the
    index, so they must not change.
    """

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


def _buckets_by_property() -> dict[str, Bucket]:
    """Merge the tables above, and the title properties, into one map from a property to its bucket."""
    by_property = dict.fromkeys(LABEL_PROPERTIES, Bucket.TITLE)
    for table in (_VOCABULARIES, _CATALOGUES, _STANDARDS, _SPECIMENS):
        for bucket, predicates in table.items():
            by_property.update(dict.fromkeys(predicates, bucket))
    return by_property


TEXT_BUCKET_BY_PROPERTY = _buckets_by_property()

# A record's place and its date each come from the first of these properties that it has.
# A point is a pair of properties: the latitude and then the longitude.
POINT_PROPERTIES = (
    (DWC.decimalLatitude, DWC.decimalLongitude),
    (WGS84.lat, WGS84["long"]),
    (SCHEMA.latitude, SCHEMA.longitude),
)
BOX_PROPERTIES = (SCHEMA.box,)
DATE_PROPERTIES = (
    DWC.eventDate,
    DCTERMS.temporal,
    DCTERMS.issued,
    DCTERMS.date,
    DC.date,
    DCTERMS.valid,
    SCHEMA.datePublished,
)

# The numeric buckets are all measured in metres.
NUMBER_PROPERTIES = {
    "elevation": (DWC.minimumElevationInMeters, DWC.maximumElevationInMeters, WGS84.alt),
    "depth": (DWC.minimumDepthInMeters, DWC.maximumDepthInMeters),
    "uncertainty": (DWC.coordinateUncertaintyInMeters,),
}
# These links put a record under a concept, in addition to the concept's own hierarchy.
CLASSIFYING_PROPERTIES = (
    DCTERMS.subject,
    DCTERMS.spatial,
    DCTERMS.temporal,
    DCTERMS.conformsTo,
    DCTERMS.educationLevel,
    SCHEMA.about,
    ASN.conceptTerm,
    DCTERMS.type,
)
# These properties put a specimen under a taxon, which they give by its name.
TAXON_PROPERTIES = (*(DWC[rank] for rank in RANKS), DWC.scientificName, DWC.higherClassification)
# The results of a search are counted by the values of these properties.
FACETS = {
    "taxon": (DWC.family,),
    "place": (DWC.country, DWC.stateProvince, DWC.county),
    "collector": (DWC.recordedBy,),
    "creator": (DC.creator,),
    "grade": (DCTERMS.educationLevel,),
    "format": (DC["format"],),
}
