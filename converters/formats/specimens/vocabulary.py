"""List the Darwin Core and Audiovisual Core terms, grouped by the thing that they describe."""

from converters.rdf.namespaces import AC, DC, DCTERMS, DWCIRI, PHOTOSHOP, XMP, XMPRIGHTS


def _terms(names: str) -> tuple[str, ...]:
    """Split a list of terms that is written with spaces between them."""
    return tuple(names.split())


SPECIMEN = _terms(
    "institutionCode collectionCode ownerInstitutionCode catalogNumber otherCatalogNumbers basisOfRecord datasetName "
    "preparations disposition associatedSequences materialEntityRemarks materialEntityType verbatimLabel typifiedName "
    "discipline objectQuantity objectQuantityType informationWithheld dataGeneralizations dynamicProperties"
)
OCCURRENCE = _terms(
    "recordedBy recordNumber individualCount organismQuantity organismQuantityType sex lifeStage caste behavior "
    "reproductiveCondition vitality establishmentMeans degreeOfEstablishment pathway occurrenceStatus "
    "associatedOccurrences associatedReferences associatedTaxa georeferenceVerificationStatus occurrenceRemarks"
)
ORGANISM = _terms("organismName organismScope associatedOrganisms previousIdentifications causeOfDeath organismRemarks")
EVENT = _terms(
    "eventDate eventTime startDayOfYear endDayOfYear year month day verbatimEventDate eventType habitat fieldNumber "
    "fieldNotes samplingProtocol samplingEffort sampleSizeValue sampleSizeUnit eventRemarks"
)
# These place terms are broad enough to be published for a protected species.
REGION = _terms("continent country countryCode stateProvince county")
LOCATION = REGION + _terms(
    "higherGeography waterBody islandGroup island municipality locality verbatimLocality locationAccordingTo "
    "locationRemarks minimumElevationInMeters maximumElevationInMeters verbatimElevation verticalDatum "
    "minimumDepthInMeters maximumDepthInMeters verbatimDepth minimumDistanceAboveSurfaceInMeters "
    "maximumDistanceAboveSurfaceInMeters decimalLatitude decimalLongitude geodeticDatum coordinateUncertaintyInMeters "
    "coordinatePrecision pointRadiusSpatialFit verbatimCoordinates verbatimLatitude verbatimLongitude "
    "verbatimCoordinateSystem verbatimSRS footprintWKT footprintSRS footprintSpatialFit georeferencedBy "
    "georeferencedDate georeferenceProtocol georeferenceSources georeferenceRemarks siteNumber "
    "earliestEonOrLowestEonothem latestEonOrHighestEonothem earliestEraOrLowestErathem latestEraOrHighestErathem "
    "earliestPeriodOrLowestSystem latestPeriodOrHighestSystem earliestEpochOrLowestSeries latestEpochOrHighestSeries "
    "earliestAgeOrLowestStage latestAgeOrHighestStage lowestBiostratigraphicZone highestBiostratigraphicZone "
    "lithostratigraphicTerms group formation member bed"
)
RANKS = _terms("kingdom phylum class order superfamily family subfamily tribe subtribe genus subgenus")
DETERMINATION = (
    *_terms("scientificName scientificNameAuthorship identificationQualifier identifiedBy dateIdentified typeStatus"),
    *RANKS,
    *_terms(
        "genericName infragenericEpithet specificEpithet infraspecificEpithet cultivarEpithet taxonRank "
        "verbatimTaxonRank vernacularName higherClassification acceptedNameUsage parentNameUsage originalNameUsage "
        "nameAccordingTo namePublishedIn namePublishedInYear nomenclaturalCode nomenclaturalStatus taxonomicStatus "
        "verbatimIdentification identificationReferences identificationVerificationStatus identificationRemarks "
        "taxonRemarks"
    ),
)

# A foreign identifier is a link if it is an IRI. An ID term is never a predicate (Darwin Core RDF Guide, 2.6).
LINKS = {
    "collectionID": DWCIRI.inCollection,
    "datasetID": DWCIRI.inDataset,
    "institutionID": DCTERMS.publisher,
    "recordedByID": DWCIRI.recordedBy,
    "identifiedByID": DWCIRI.identifiedBy,
    "taxonID": DWCIRI.toTaxon,
    "scientificNameID": DWCIRI.toTaxon,
    "nameAccordingToID": DCTERMS.source,
    "locationID": DWCIRI.inDescribedPlace,
    "higherGeographyID": DWCIRI.inDescribedPlace,
}
# Each term has one property for a value that is an IRI, and one for text (Darwin Core RDF Guide, 3.3).
RIGHTS = {
    "license": (DCTERMS.license, XMPRIGHTS.UsageTerms),
    "rights": (DCTERMS.rights, DC.rights),
    "rightsHolder": (DCTERMS.rightsHolder, XMPRIGHTS.Owner),
    "accessRights": (DCTERMS.accessRights, DC.rights),
    "UsageTerms": (DCTERMS.license, XMPRIGHTS.UsageTerms),
    "Owner": (DCTERMS.rightsHolder, XMPRIGHTS.Owner),
    "references": (DCTERMS.references, DC.relation),
    "bibliographicCitation": (DCTERMS.bibliographicCitation, DCTERMS.bibliographicCitation),
    "language": (DCTERMS.language, DC.language),
}
IMAGE = RIGHTS | {
    "title": (DCTERMS.title, DCTERMS.title),
    "description": (DCTERMS.description, DCTERMS.description),
    "caption": (AC.caption, AC.caption),
    "comments": (AC.comments, AC.comments),
    "creator": (DCTERMS.creator, DC.creator),
    "publisher": (DCTERMS.publisher, DC.publisher),
    "Credit": (PHOTOSHOP.Credit, PHOTOSHOP.Credit),
    "WebStatement": (XMPRIGHTS.WebStatement, XMPRIGHTS.WebStatement),
    "attributionLinkURL": (AC.attributionLinkURL, AC.attributionLinkURL),
    "subtype": (AC.subtype, AC.subtypeLiteral),
    "metadataLanguage": (AC.metadataLanguage, AC.metadataLanguageLiteral),
}
IMAGE_DATES = {"created": DCTERMS.created, "modified": DCTERMS.modified, "MetadataDate": XMP.MetadataDate}
# Each size of an image has a URI fragment, and a prefix that the names of its terms start with.
SIZES = {"tn": "thumbnail", "lq": "lowerQuality", "gq": "goodQuality", "bq": "bestQuality"}
SIZE_TERMS = _terms(
    "thumbnailAccessURI thumbnailWidth thumbnailHeight lowerQualityAccessURI lowerQualityWidth lowerQualityHeight "
    "goodQualityAccessURI goodQualityWidth goodQualityHeight bestQualityAccessURI bestQualityWidth bestQualityHeight"
)

DATES = _terms("eventDate dateIdentified georeferencedDate modified created MetadataDate")
INTEGERS = _terms("individualCount year month day startDayOfYear endDayOfYear namePublishedInYear")
DECIMALS = tuple(term for term in LOCATION if term.endswith(("InMeters", "Precision", "SpatialFit")))
COORDINATES = _terms("decimalLatitude decimalLongitude")

# `id` is a row's key in its file, and `coreid` is the key of the row that it belongs to.
_KEY_TERMS = _terms("id coreid occurrenceID organismID recordID catalogNumber institutionCode collectionCode")
# These columns are not Darwin Core terms. They only complete a scientific name or a coordinate.
INFRASPECIFIC = {"subspecies": "subsp.", "variety": "var.", "forma": "f."}
HEMISPHERES = {"decimalLatitude": "latitudeHemisphere", "decimalLongitude": "longitudeHemisphere"}
_NAME_TERMS = (*DETERMINATION, *INFRASPECIFIC, "identificationID", *LINKS, "modified")
_COLLECTING_TERMS = (
    *SPECIMEN,
    *OCCURRENCE,
    *ORGANISM,
    *EVENT,
    *LOCATION,
    *HEMISPHERES.values(),
    *RIGHTS,
    "localitySecurity",
)
_IMAGE_TERMS = (*IMAGE, *IMAGE_DATES, *SIZE_TERMS, "identifier", "providerManagedID", "format", "type", "fileName")

# These are the terms that each kind of table may hold.
TERMS_BY_KIND = {
    "occurrences": (
        *_KEY_TERMS,
        *_NAME_TERMS,
        *_COLLECTING_TERMS,
        *SIZE_TERMS,
        "associatedMedia",
        "fileName",
        "gbifID",
        "materialSampleID",
    ),
    "organisms": (*_KEY_TERMS, *_NAME_TERMS, *_COLLECTING_TERMS),
    "determinations": (*_KEY_TERMS, *_NAME_TERMS, "isCurrent"),
    "images": (*_KEY_TERMS, *_IMAGE_TERMS, *LOCATION, "occurrenceRemarks", "informationWithheld", "localitySecurity"),
}
