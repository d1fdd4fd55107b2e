"""List the headings that people and their programs give each term, the surest first.

Case, accents, spaces and punctuation do not count.
"""

from converters.formats.specimens.vocabulary import COLLECTORS

# Published URIs rest on how these are read, so none may be added or given another term.
FORMAT_1_HEADINGS = {
    "catalogNumber": "Cat. No., Cat. Num., Cat. Numb., Cat #, Catalog No., Catalogue No., Catalogue Number, Catalog #, "
    "Catalogue #, Barcode, Specimen No., Specimen Number, Accession No., Accession Number, Accession",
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
# These headings have a special meaning in one kind of table. They are fixed too.
SPECIAL_HEADINGS = {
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

# An accession often covers many specimens, so its number is the least sure of all.
ACCESSION_HEADINGS = (
    "Accession No., Accession Number, Accession, SpecimenAccession, Acc. No., Accession/Accession Number"
)

# The headings in capitals are those of BRAHMS 7, and most of those in camel case are those of BRAHMS 8. Those with a
# slash or a final 1 are Specify's. A heading for a term in vocabulary.STAND_INS goes under its stand-in.
LATER_HEADINGS = {
    "catalogNumber": "Collection Object/Catalog Number, Collection Object/Cat #, SpecimenBarcode, Barcode No., "
    "Barcode Number, Herbarium No., Herbarium Number, Sheet No., Sheet Number, Registration No., Registration Number, "
    "Reg. No., Museum No., Museum Number, NUMTOMBO, UnitID, Voucher No., Voucher Number, Voucher ID, "
    "Inventory No., Inventory Number, " + ACCESSION_HEADINGS,
    "occurrenceID": "Collection Object/GUID",
    "otherCatalogNumbers": "Alt Catalog Number, Collection Object/Alt Catalog Number, Alt Cat Number, Prev/Exch #, "
    "Other Catalogue Numbers, Other Numbers, OLDBARCODE",
    "institutionAcronym": "Herbarium Acronym",
    "preparations": "Prep Type/Name, Prep Type 1, Collection Object/Preparations, Preparations [Aggregated]",
    "individualCount": "Count Amt, Collection Object/Count Amt, Collection Object/Count, No. of Specimens, "
    "Item Count, Specimen Count",
    "modified": "Timestamp Modified, Collection Object/Timestamp Modified",
    "occurrenceRemarks": "Collection Object/Remarks, General Notes, Specimen Notes",
    "plantDescription": "PLANTDESC, DescriptionText, Specimen Description",
    "reproductiveCondition": "Phenology",
    "lifeStage": "Stage",
    "associatedTaxa": "Associated Species, Associates, Assoc. Spec.",
    "mainCollector": "Collecting Event/Collectors, Collectors [Aggregated], Collector 1, Collector Names, "
    "Primary Collector, Principal Collector, Legit",
    "additionalCollectors": "ADDCOLL, ADDCOL, Associated Collectors, Other Collectors, Co-collectors, Collector Team",
    "numberOfCollector": "Collector's No., Coll. Number, Coll. Num., Collector Num., Collecting Number, "
    "Collecting No., Collector's Field Number",
    "recordNumberPrefix": "Number Prefix, Collector Number Prefix, FieldNumberPrefix",
    "recordNumberSuffix": "Number Suffix, Collector Number Suffix, FieldNumberSuffix",
    "fieldNumber": "Collection Object/Field Number, Station Field Number, Collecting Event/Station Field Number",
    "dateOfCollecting": "Date of Collection, Collected Date, Collection Start Date, Date From, Begin Date, Began Date",
    "endDate": "Collection End Date, Date To, Ended Date, LatestDateCollected, eventDate2",
    "startYear": "COLLYY, CollectionYear, Coll. Year, Start Date (Year), Year 1, cdStartYear",
    "startMonth": "COLLMM, CollectionMonth, Coll. Month, Start Date (Month), Month 1, cdStartMonth",
    "startDay": "COLLDD, CollectionDay, Coll. Day, Start Date (Day), Day 1, cdStartDay",
    "endYear": "End Date (Year), Year 2, cdEndYear",
    "endMonth": "End Date (Month), Month 2, cdEndMonth",
    "endDay": "End Date (Day), Day 2, cdEndDay",
    "verbatimEventDate": "Verbatim Date, Start Date Verbatim, DATETEXT",
    "habitat": "HABITATTXT, HabitatText, Habitat/Site Description, Habitat Notes, Habitat Remarks, Habitat/Comm",
    "eventRemarks": "Collecting Event/Remarks",
    "samplingProtocol": "Collecting Method, Collecting Information/Method",
    "fullTaxonName": "CalcFullName, Taxon/Full Name, Full Scientific Name, Determination/Taxon, Taxon [Formatted]",
    "acceptedNameUsage": "Preferred Taxon/Full Name, Accepted Name",
    "kingdom": "Kingdom 1",
    "phylum": "Phylum 1, Phylum/Division",
    "class": "Class 1",
    "order": "Order 1, OrderName",
    "family": "FamilyName, Family 1",
    "genusName": "Genus 1, Sci. Name:Genus",
    "speciesEpithet": "SP1, Species 1, Specific Name, Sci. Name:Species",
    "speciesAuthor": "AUTHOR1, Species Author 1, Species Authority",
    "speciesHybrid": "Hybrid",
    "infraspecificRank": "RANK1, Infra Rank, Infraspecies Rank",
    "infraspecificName": "SP2, Infra Name, Infra Epithet, Infraspecies Name",
    "infraspecificAuthor": "AUTHOR2, Infra Author, Infraspecies Author",
    "lowerInfraspecificRank": "RANK2",
    "lowerInfraspecificName": "SP3",
    "lowerInfraspecificAuthor": "AUTHOR3",
    "subspeciesName": "Subspecies 1, Sci. Name:Subspecies",
    "subspeciesAuthor": "Subspecies Author 1, Subsp. Author, Ssp. Author, Subspecies Authority",
    "varietyName": "Variety 1, Sci. Name:Variety",
    "varietyAuthor": "Variety Author 1, Var. Author, Variety Authority",
    "formaName": "Forma 1",
    "formaAuthor": "Forma Author 1, Forma Authority",
    "cultivarEpithet": "Cultivar",
    "nameQualifier": "Qualifier, Qualifier 1, ID Qualifier",
    "vernacularName": "VERNACULAR, Local Name",
    "typeStatus": "Type Status Name, Type Status 1, Type Category, TYPESTAT, TYPECAT",
    "determinerName": "Determiner [Formatted], ID By",
    "determinerFirstName": "Determiner First Name 1, Determiner Initials",
    "determinerMiddleName": "Determiner Middle Initial, Determiner Middle 1",
    "determinerLastName": "Determiner Last Name 1, Determiner Surname",
    "determinedDate": "Determined Date 1, Identification Date, Date of Determination, ID Date, Ident. Date",
    "yearIdentified": "DETYY, DeterminationYear, Det. Year, Year Determined, Determined Date (Year)",
    "monthIdentified": "DETMM, DeterminationMonth, Det. Month, Month Determined, Determined Date (Month)",
    "dayIdentified": "DETDD, DeterminationDay, Det. Day, Day Determined, Determined Date (Day)",
    "identificationRemarks": "Determination/Remarks, Determinations/Remarks, DETNOTES, Determination Notes, ID Notes",
    "isCurrent": "Determination/Is Current, Determinations/Current",
    "country": "CountryName",
    "stateProvince": "MAJORAREA, MajorAdminName, Province/State, Prov./State",
    "county": "MINORAREA, MinorAdminName, County/Parish",
    "locality": "GAZETTEER, Locality Description, Location Name",
    "localityNotes": "LOCNOTES, Location Description",
    "locationRemarks": "Locality/Remarks, Locality Remarks",
    "decimalLatitude": "Latitude (DD), Latitude (decimal), Latitude (decimal degrees), Lat. Dec., DD Lat, "
    "GPS Latitude, Latitude (N), Lat. (N), Latitude North, Latitud",
    "decimalLongitude": "Longitude (DD), Longitude (decimal), Longitude (decimal degrees), Long. Dec., Lon. Dec., "
    "Dec. Lon., Lon. DD, DD Long, DD Lon, GPS Longitude, Longitude (E), Long. (E), Lon. (E), "
    "Longitude East, Longitud",
    "verbatimLatitude": "Lat1Text, Latitude (DMS), Lat. DMS",
    "verbatimLongitude": "Long1Text, Longitude (DMS), Long. DMS, Lon. DMS",
    "verbatimCoordinates": "Coordinates, Lat/Long, Lat/Lon, Lat LongN/W, Latitude/Longitude, GPS Coordinates",
    "coordinateUnit": "LLUNIT, Lat/Long Unit, Coordinate Units, Coordinate Format",
    "georeferenceSources": "LLORIG, Lat/Long Method",
    "georeferenceRemarks": "GEONOTES",
    "minimumElevationInMeters": "Elevation in Meters, Elevation in Metres, Elevation (meters), Elevation (metres), "
    "Altitude (meters), Altitude (metres), Elevation (masl), Altitude (masl), Min Elevation (m), "
    "Min Elevation in Meters",
    "maximumElevationInMeters": "Max Elevation (m), Max Elevation in Meters, Max Altitude (m)",
    "lowestElevation": "Min Elevation, Minimum Elevation, Elevation Min, Min Elev., Min Altitude, Elevation From, "
    "ALTMIN, ALT1, ALTPROF",
    "highestElevation": "Max Elevation, Maximum Elevation, Elevation Max, Max Elev., Max Altitude, Elevation To, "
    "ALTMAX, ALT2, ALTPROFMAX",
    "elevationUnit": "Elevation Units, Elev. Unit, Elev. Units, Altitude Unit, Altitude Units, ALTUNIT, Alt. Units, "
    "Original Elevation Unit, Orig. Elev. Units, UNIDMEDALTPROF",
    "elevationInFeet": "Elevation (ft), Elevation (feet), Elev. (ft), Altitude (ft), Altitude (feet), Alt. (ft), "
    "Min Elevation (ft)",
    "highestElevationInFeet": "Max Elevation (ft)",
    "minimumDepthInMeters": "Depth (m), Min Depth (m)",
    "maximumDepthInMeters": "Max Depth (m)",
    "lowestDepth": "Min Depth, Minimum Depth, Start Depth",
    "highestDepth": "Max Depth, Maximum Depth, End Depth",
    "depthUnit": "Depth Units",
    "depthInFeet": "Depth (ft), Min Depth (ft)",
    "highestDepthInFeet": "Max Depth (ft)",
}

# These are German, French, Spanish and Portuguese. Words with other senses, such as Art and Genre, are in context.py.
TRANSLATED_HEADINGS = {
    "catalogNumber": "Katalognummer, Inventarnummer, Herbarnummer, Code-barres, Numéro de catalogue, "
    "Numéro d'inventaire, Número de catálogo, Código de barras, Número de tombo",
    "fullTaxonName": "Wissenschaftlicher Name, Artname, Nom scientifique, Nombre científico, Nome científico",
    "family": "Familie, Famille, Familia",
    "genusName": "Gattung",
    "speciesEpithet": "Espèce, Especie",
    "mainCollector": "Sammler, Collecteur, Récolteur, Colector, Colectores, Recolector, Coletor, Coletores",
    "numberOfCollector": "Sammelnummer, Numéro de récolte, Número de colecta, Número de colector, Número de coleta",
    "dateOfCollecting": "Sammeldatum, Funddatum, Date de récolte, Date de collecte, Fecha de colecta, "
    "Fecha de recolección, Data de coleta, Data da coleta",
    "determinerName": "Bestimmer, Déterminateur, Determinador",
    "country": "Pays, País",
    "stateProvince": "Bundesland, Provincia",
    "locality": "Fundort, Localité, Localidad, Localidade",
}

_AXIS_WORDS = {"latitude": "Latitude, Lat", "longitude": "Longitude, Long, Lon, Lng"}
_ANGLE_WORDS = {
    "Degrees": "Degrees, Degree, Deg, D, Grau, Graus, Grados, Grad",
    "Minutes": "Minutes, Minute, Min, Mins, M, Minutos, Decimal Minutes, Dec Min",
    "Seconds": "Seconds, Second, Sec, Secs, Seg, Segundos, Sek",
    "Hemisphere": "Hemisphere, Hemi, Hem, Direction, Dir",
}
_HEMISPHERE_WORDS = {"latitude": "N/S, North/South", "longitude": "E/W, East/West"}
_PERSON_WORDS = {
    "FirstName": "First Name, Given Name, Forename, Initials",
    "MiddleName": "Middle Name, Middle Initial, Middle",
    "LastName": "Last Name, Surname, Family Name",
}


def _combine(first_words: str, second_words: str) -> str:
    """Return each heading that is one of the first words followed by one of the second."""
    return ", ".join(f"{first} {second}" for first in first_words.split(", ") for second in second_words.split(", "))


def _coordinate_headings() -> dict[str, str]:
    """Return the headings of the parts of coordinates, such as "Lat min" and "Minutes Longitude"."""
    headings = {}
    for axis, axis_words in _AXIS_WORDS.items():
        for part, words in _ANGLE_WORDS.items():
            # "Min Latitude" is a minimum, so only whole words may come first.
            headings[axis + part] = f"{_combine(axis_words, words)}, {_combine(part, axis_words)}"
        letters = _HEMISPHERE_WORDS[axis]
        headings[f"{axis}Degrees"] += f", {_combine('Deg', axis_words)}"
        headings[f"{axis}Hemisphere"] += f", {letters}, {_combine(axis_words, letters)}"
    headings["longitudeSeconds"] += ", " + _combine(_AXIS_WORDS["longitude"], "S")
    headings["latitudeSouth"] = _combine(_AXIS_WORDS["latitude"], "S, South")
    headings["longitudeWest"] = _combine(_AXIS_WORDS["longitude"], "W, West")
    return headings


def _collector_headings() -> dict[str, str]:
    """Return the headings of the parts of collectors' names, such as Specify's "Collector Last Name 2"."""
    headings = {}
    for number, collector in enumerate(COLLECTORS, start=1):
        for part, words in _PERSON_WORDS.items():
            spellings = [_combine(_combine("Collector", words), str(number)), _combine(f"Collector {number}", words)]
            if number == 1:
                spellings.append(_combine("Collector, Collectors", words))
            headings[collector + part] = ", ".join(spellings)
    return headings


LATER_HEADINGS |= _coordinate_headings() | _collector_headings()
