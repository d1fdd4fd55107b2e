"""List the Darwin Core and Audiovisual Core terms, grouped by the thing that they describe."""

from collections.abc import Iterable

from converters.rdf.namespaces import AC, DC, DCTERMS, DWCIRI, PHOTOSHOP, XMP, XMPRIGHTS


def _terms(names: str) -> tuple[str, ...]:
    """Split a list of terms that is written with spaces between them."""
    return tuple(names.split())


SPECIMEN = _terms(
    "institutionCode collectionCode ownerInstitutionCode catalogNumber otherCatalogNumbers basisOfRecord datasetName "
    "preparations disposition associatedSequences materialEntityRemarks materialEntityType verbatimLabel typifiedName "
    "discipline objectQuantity objectQuantityType informationWithheld dataGeneralizations dynamicProperties "
    "materialEntityCategory typeOfType feedbackURL"
)
OCCURRENCE = _terms(
    "recordedBy recordNumber individualCount organismQuantity organismQuantityType sex lifeStage caste behavior "
    "reproductiveCondition vitality establishmentMeans degreeOfEstablishment pathway occurrenceStatus "
    "associatedOccurrences associatedReferences associatedTaxa georeferenceVerificationStatus occurrenceRemarks"
)
ORGANISM = _terms("organismName organismScope associatedOrganisms previousIdentifications causeOfDeath organismRemarks")
EVENT = _terms(
    "eventDate eventTime startDayOfYear endDayOfYear year month day verbatimEventDate eventType habitat fieldNumber "
    "fieldNotes samplingProtocol samplingEffort sampleSizeValue sampleSizeUnit eventRemarks eventCategory "
    "sampledSubstrateCategory sampledSubstrateLayer"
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
    "lithostratigraphicTerms group formation member bed preferredSpatialRepresentation"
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
        "taxonRemarks identificationType taxonFormula"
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
    "taxonConceptID": DWCIRI.toTaxon,
    "digitalSpecimenID": DWCIRI.toDigitalSpecimen,
    # The guide has no property for these, so they have Dublin Core's most general ones (2.8).
    "namePublishedInID": DCTERMS.references,
    "acceptedNameUsageID": DCTERMS.relation,
    "parentNameUsageID": DCTERMS.relation,
    "originalNameUsageID": DCTERMS.relation,
}
# These are apart from LINKS because they lead to the place, and so are withheld for a protected species.
SITE_LINKS = {"parentEventID": DCTERMS.isPartOf, "geologicalContextID": DCTERMS.relation}
DETERMINATION_LINKS = _terms(
    "identifiedByID taxonID scientificNameID taxonConceptID nameAccordingToID namePublishedInID acceptedNameUsageID "
    "parentNameUsageID originalNameUsageID"
)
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

DATES = _terms(
    "eventDate dateIdentified georeferencedDate modified created MetadataDate dateOfCollecting endDate determinedDate"
)
INTEGERS = _terms("individualCount year month day startDayOfYear endDayOfYear namePublishedInYear")
DECIMALS = tuple(term for term in LOCATION if term.endswith(("InMeters", "Precision", "SpatialFit")))
COORDINATES = _terms("decimalLatitude decimalLongitude")

# `id` is a row's key in its file, and `coreid` is the key of the row that it belongs to.
_KEY_TERMS = _terms("id coreid occurrenceID organismID recordID catalogNumber institutionCode collectionCode")
# These columns are not Darwin Core terms. They only complete a scientific name or a coordinate.
INFRASPECIFIC = {"subspecies": "subsp.", "variety": "var.", "forma": "f."}
HEMISPHERES = {"decimalLatitude": "latitudeHemisphere", "decimalLongitude": "longitudeHemisphere"}

# Format 1's reader hashed the terms on the right into URIs, so they can never gain a heading. A heading that it did
# not know has the term on the left, which supplies the other when the row is standardised.
STAND_INS = {
    "fullTaxonName": "scientificName",
    "genusName": "genus",
    "speciesEpithet": "specificEpithet",
    "infraspecificName": "infraspecificEpithet",
    "subspeciesName": "subspecies",
    "varietyName": "variety",
    "formaName": "forma",
    "nameQualifier": "identificationQualifier",
    "determinerName": "identifiedBy",
    "determinedDate": "dateIdentified",
    "mainCollector": "recordedBy",
    "numberOfCollector": "recordNumber",
    "dateOfCollecting": "eventDate",
    "startYear": "year",
    "startMonth": "month",
    "startDay": "day",
    "institutionAcronym": "institutionCode",
    "collectionAcronym": "collectionCode",
}
MAX_COLLECTORS = 8
PERSON_PARTS = _terms("FirstName MiddleName LastName")
COLLECTORS = tuple(f"collector{number}" for number in range(1, MAX_COLLECTORS + 1))
# Each Darwin Core term on the left may be spread over the columns on the right.
PARTS = {
    "scientificName": _terms(
        "genusHybrid speciesHybrid infraspecificRank lowerInfraspecificRank lowerInfraspecificName"
    ),
    "scientificNameAuthorship": _terms(
        "speciesAuthor infraspecificAuthor lowerInfraspecificAuthor subspeciesAuthor varietyAuthor formaAuthor"
    ),
    "identifiedBy": tuple(f"determiner{part}" for part in PERSON_PARTS),
    "dateIdentified": _terms("yearIdentified monthIdentified dayIdentified"),
    "recordedBy": (
        *COLLECTORS[1:],
        *(collector + part for collector in COLLECTORS for part in PERSON_PARTS),
        "additionalCollectors",
    ),
    "recordNumber": _terms("recordNumberPrefix recordNumberSuffix"),
    "eventDate": _terms("endDate endYear endMonth endDay"),
    "decimalLatitude": _terms(
        "latitudeDegrees latitudeMinutes latitudeSeconds latitudeHemisphere coordinateUnit latitudeSouth"
    ),
    "decimalLongitude": _terms("longitudeDegrees longitudeMinutes longitudeSeconds longitudeHemisphere longitudeWest"),
    "verbatimElevation": _terms(
        "lowestElevation highestElevation elevationUnit elevationInFeet highestElevationInFeet"
    ),
    "verbatimDepth": _terms("lowestDepth highestDepth depthUnit depthInFeet highestDepthInFeet"),
    "locality": ("localityNotes",),
    "occurrenceRemarks": ("plantDescription",),
}
_WHOLE_TERMS = {part: whole for whole, parts in PARTS.items() for part in parts} | STAND_INS
# Every row of a sheet has this term if unread columns may hold parts of its coordinates. It lists those parts.
UNREAD_COORDINATE_PARTS = "unreadCoordinateParts"


def whole_term(term: str) -> str:
    """Return the term that a part or a stand-in goes into. Any other term is returned as it is."""
    return _WHOLE_TERMS.get(term, term)


def whole_terms(terms: Iterable[str]) -> set[str]:
    """Return the terms that a row has once its parts and stand-ins are put together."""
    return {_WHOLE_TERMS.get(term, term) for term in terms}


def _with_parts(*terms: str) -> tuple[str, ...]:
    """Return the terms together with their parts and stand-ins."""
    return (*terms, *(part for part, whole in _WHOLE_TERMS.items() if whole in terms))


_NAME_TERMS = _with_parts(*DETERMINATION, *INFRASPECIFIC, "identificationID", *LINKS, "modified", "isCurrent")
_COLLECTING_TERMS = _with_parts(
    *SPECIMEN,
    *OCCURRENCE,
    *ORGANISM,
    *EVENT,
    *LOCATION,
    *RIGHTS,
    *SITE_LINKS,
    "eventID",
    "type",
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
        "materialEntityID",
    ),
    "organisms": (*_KEY_TERMS, *_NAME_TERMS, *_COLLECTING_TERMS),
    "determinations": (*_KEY_TERMS, *_NAME_TERMS),
    "images": (
        *_KEY_TERMS,
        *_IMAGE_TERMS,
        *_with_parts(*LOCATION),
        "occurrenceRemarks",
        "informationWithheld",
        "localitySecurity",
    ),
}
