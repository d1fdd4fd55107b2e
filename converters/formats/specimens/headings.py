"""Find the Darwin Core or Audiovisual Core term that a column's heading stands for."""

from converters.formats.specimens.vocabulary import DATES, TERMS_BY_KIND
from converters.tables.headings import Headings

# These are the headings that people and older standards give each term.
# Case, accents, spaces and punctuation do not count.
COMMON_HEADINGS = {
    "catalogNumber": "Cat. No., Cat. Num., Cat. Numb., Cat #, Catalog No., Catalogue No., Catalogue Number, Catalog #, "
    "Catalogue #, Barcode, Accession No., Accession Number, Accession, Specimen No., Specimen Number",
    "occurrenceID": "GUID, UUID, LSID, GlobalUniqueIdentifier",
    "organismID": "individualID, dsw_identified, foaf_depicts",
    "institutionCode": "Institution, Herbarium, Herbarium Code, Museum",
    "collectionCode": "Collection",
    "basisOfRecord": "Basis, Record Type",
    "recordedBy": "Collector, Collectors, Collector Name, Collected By, Coll., Leg., Observer",
    "recordNumber": "Collector Number, Collector No., Collector's Number, Coll. No., Collection No., Collection Number",
    "fieldNumber": "Field No.",
    "individualCount": "Count, No. of Spec., Number of Specimens, Quantity",
    "eventDate": (
        "Date, Collection Date, Date Collected, Coll. Date, Collecting Date, Start Date, EarliestDateCollected"
    ),
    "year": "YE, Yr, Year Collected",
    "month": "MO, Month Collected",
    "day": "DA, Day Collected",
    "scientificName": "Taxon, Taxon Name, Full Name, Latin Name, Species Name, Genus Species, Sci. Name, Binomial, "
    "Plant Name, Botanical Name",
    "specificEpithet": "Species, Epithet",
    "infraspecificEpithet": "Infraspecies",
    "subspecies": "Subsp., Ssp.",
    "variety": "Var.",
    "scientificNameAuthorship": "Author, Authors, Authorship, Authority",
    "taxonRank": "Rank, scientificNameRank",
    "vernacularName": "Common Name",
    "identifiedBy": "Det., Det. By, Determined By, Determiner",
    "dateIdentified": "Det. Date, Date Determined, Determination Date",
    "isCurrent": "Current, identificationIsCurrent, isAcceptedIdentification",
    "country": "Country Col.",
    "stateProvince": "State, Province, State or Province",
    "municipality": "City, Town",
    "locality": "Location, Locality Name, Locality Col., Specific Locality, Place, Site",
    "decimalLatitude": "Lat, Latitude, Latitude1, Dec. Lat., Lat. DD",
    "decimalLongitude": "Lon, Long, Lng, Longitude, Longitude1, Dec. Long., Long. DD",
    "latitudeHemisphere": "N/S, N or S, Lat. Hemisphere, Lat. Dir., Latitude Direction",
    "longitudeHemisphere": "E/W, E or W, Long. Hemisphere, Long. Dir., Longitude Direction",
    "geodeticDatum": "Datum",
    "coordinateUncertaintyInMeters": "Coordinate Uncertainty, Uncertainty (m)",
    "minimumElevationInMeters": "Elevation (m), Elev. (m), Altitude (m), Alt. (m), geo:alt",
    "verbatimElevation": "Elevation, Elev., Altitude, Alt.",
    "verbatimDepth": "Depth",
    "samplingProtocol": "Collection Method, Method",
    "preparations": "Preparation, Prep. Type",
    "occurrenceRemarks": "Notes, Remarks, Comments",
    "modified": "DateLastModified, Last Modified",
    "license": "Licence",
    "localitySecurity": "recordSecurity",
    "associatedMedia": "Image URL, Image, Photo URL",
    "fileName": "File, Image File, Photo",
    "thumbnailAccessURI": "Thumbnail, TN mrtg:accessURL",
    "lowerQualityAccessURI": "LQ mrtg:accessURL",
    "goodQualityAccessURI": "GQ mrtg:accessURL",
    "bestQualityAccessURI": "BQ mrtg:accessURL, accessURI",
    "thumbnailWidth": "TN mix:imageWidth",
    "thumbnailHeight": "TN mix:imageHeight",
    "lowerQualityWidth": "LQ mix:imageWidth",
    "lowerQualityHeight": "LQ mix:imageHeight",
    "goodQualityWidth": "GQ mix:imageWidth",
    "goodQualityHeight": "GQ mix:imageHeight",
    "bestQualityWidth": "BQ mix:imageWidth",
    "bestQualityHeight": "BQ mix:imageHeight",
}
# These headings have a special meaning in one kind of table.
_SPECIAL_HEADINGS = {
    "occurrences": {"id": "Identifier, Key, Specimen ID"},
    "organisms": {"organismID": "Identifier, ID", "organismRemarks": "Remarks"},
    "determinations": {
        "coreid": "Identifier, Specimen ID",
        "dateIdentified": "Date",
        "identificationRemarks": "Notes, Remarks",
    },
    "images": {
        "coreid": "Specimen ID",
        "bestQualityAccessURI": "URL, Image URL, Image, hasServiceAccessPoint",
        "bestQualityWidth": "PixelXDimension, Width",
        "bestQualityHeight": "PixelYDimension, Height",
        "creator": "Photographer",
        "created": "Date, CreateDate",
    },
}


def _headings_of(kind: str) -> Headings:
    """Return the headings of one kind of table. Those with a special meaning in it lose their common meaning."""
    special = _SPECIAL_HEADINGS[kind]
    taken = {heading for headings in special.values() for heading in headings.split(", ")}
    spellings = {}
    for term in TERMS_BY_KIND[kind]:
        common = [heading for heading in COMMON_HEADINGS.get(term, "").split(", ") if heading not in taken]
        spellings[term] = ", ".join([*common, special.get(term, "")])
    return Headings(spellings, dates=(*DATES, "verbatimEventDate"), has_languages=False)


HEADINGS_BY_KIND = {kind: _headings_of(kind) for kind in TERMS_BY_KIND}


def term_for(heading: str, kind: str) -> str:
    """Return the term that a heading stands for in this kind of table, or "" if it is not recognised."""
    return HEADINGS_BY_KIND[kind].term_for(heading)


def recognise(heading: str) -> str:
    """Return the term that a heading stands for in any kind of table, or "" if it is not recognised."""
    for kind in TERMS_BY_KIND:
        if term := term_for(heading, kind):
            return term
    return ""
