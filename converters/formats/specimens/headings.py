"""The term that a column's heading stands for."""

import re
from functools import cache

from converters.formats.specimens.vocabulary import TERMS
from converters.reading.tables import plain

# What people and older standards call a term. Case, accents, spaces and punctuation do not count.
COMMON = {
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
    **{
        size + side: f"{code} mix:image{side}"
        for code, size in (("TN", "thumbnail"), ("LQ", "lowerQuality"), ("GQ", "goodQuality"), ("BQ", "bestQuality"))
        for side in ("Width", "Height")
    },
}
# Headings that mean something else in one kind of table.
BY_KIND = {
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
_PREFIX = re.compile(
    r"^(?:https?://.*[/#]|(?:dwc|dc|dcterms|ac|xmp|xmpRights|exif|photoshop|gbif|idigbio|symbiota)[:_])", re.I
)


def term_for(heading: str, kind: str) -> str:
    """Empty if the heading is not recognised."""
    known = _known(kind)
    return known.get(plain(heading.replace("#", "no")), "") or known.get(plain(_PREFIX.sub("", heading)), "")


def recognise(heading: str) -> str:
    return next(filter(None, (term_for(heading, kind) for kind in TERMS)), "")


def is_standard(heading: str, term: str) -> bool:
    return plain(_PREFIX.sub("", heading)) == plain(term)


@cache
def _known(kind: str) -> dict[str, str]:
    def spellings(table: dict[str, str]) -> dict[str, str]:
        pairs = ((name, term) for term, names in table.items() for name in names.split(", ") if term in TERMS[kind])
        return {plain(name.replace("#", "no")): term for name, term in pairs}

    return spellings(COMMON) | {plain(term): term for term in TERMS[kind]} | spellings(BY_KIND[kind])
