"""Values that are spread over columns are put together, or else published only as text."""

import pytest
from rdflib import RDF

from converters.formats.specimens import dates, former_reading, identity, names, spellings
from converters.formats.specimens.headings import COMMON_HEADINGS, HEADINGS_BY_KIND, format_1_term_for, term_for
from converters.formats.specimens.vocabulary import STAND_INS, TERMS_BY_KIND
from converters.formats.specimens.working_row import TableConventions
from tests.support.publisher import DWC, texts


def specimen(convert, headings, *rows, **options):
    lines = [f"A{number};{cells}\n" for number, cells in enumerate(rows, 1)]
    return convert(f"Barcode;{headings}\n" + "".join(lines), **options)


def published(graph, *terms):
    return tuple(" & ".join(sorted(texts(graph, None, DWC[term]))) for term in terms)


def point(graph):
    return published(graph, "decimalLatitude", "decimalLongitude")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("latDeg;latMin;latSec;latNS;lngDeg;lngMin;lngSec;lngEW", "35;15;30;S;75;31;10;W"),
        ("Lat;Lat min;Lat sec;N/S;Long;Long min;Long sec;E/W", "35;15;30;S;75;31;10;W"),
        ("EW;long_seg;long_min;long_grau;NS;lat_seg;lat_min;lat_grau", "Oeste;10;31;75;Sul;30;15;35"),
        ("Degrees Latitude;Minutes Latitude;Lat Sec;Lon Deg;Lon Min;Lon Sec", "-35;15.5;0;75W;31';10″"),
        ("Lat Deg;Lat Min;Lat Sec;Lat Dir;Lon Deg;Lon Min;Lon Sec;Lon Dir", "35.0;15.0;30;south;75°;31;10;-"),
        ("LAT;NS;LONG;EW;LLUNIT", "35.1530;S;75.311;W;DMS"),
        ("LAT;NS;LONG;EW;LLUNIT", "35.155;S;75.3116667;W;DM"),
        ("LAT;NS;LONG;EW;LLUNIT", "35.258333;S;-75.519444;W;DD"),
        ("LATDEG;LATMIN;NS;LONGDEG;LONGMIN;EW;LAT;LONG", "35;15;S;75;31;W;-35.258333;-75.519444"),
        ("Latitude (°S);Longitude (°W)", "35.258333;75.519444"),
        ("LatD;LatM;LatS;LonD;LonM;LonS", "-35;15;30;-75;31;10"),
        ("Lat ″;Lat ′;Lat °;Long °;Long (');Long ('')", "30;15;-35;-75;31;10"),
        ("LAT;LONG;LATDEG;LATMIN;LATSEC;NS;LONGDEG;LONGMIN;LONGSEC;EW", "0;0;35;15;30;S;75;31;10;W"),
        ("verbatimLatitude;N/S;verbatimLongitude;E/W", "35 15 30;S;75 31 10;W"),
    ],
)
def test_coordinates_are_put_together(convert, headings, cells):
    assert point(specimen(convert, headings, cells)) == ("-35.258333", "-75.519444")


@pytest.mark.parametrize(
    ("headings", "cells", "verbatim", "reason"),
    [
        ("Lat;Long", "35.5;", "35.5", "the other coordinate is missing"),
        ("Lat;Long", "35.5;275.1", "35.5", "at most 180"),
        ("Lat;Lat min;Long;Long min", "35;75;75;31", "35°75'", "impossible"),
        ("Lat;Lat min;Lat sec;Long;Long min", "35;;30;75;31", "35°?'30\"", "missing"),
        ("Lat;NS;Long;EW;LLUNIT", "13.7015;S;71.5830;W;DMS", "13.7015 S (DMS)", "impossible"),
        ("Lat;NS;Long;EW;LLUNIT", "13.3015;S;71.5830;W;UTM", "13.3015 S (UTM)", "unit"),
        ("Lat;NS;Long;EW", "13.5;N;7.5;O", "13.5 N", "“7.5 O”"),
        ("Lat;Minuten B;Long;Minuten L", "35;15;75;31", "35", "“Minuten B”, “Minuten L” may hold"),
        ("Lat;x;Long;y", "35;15;75;31", "35", "its minutes may be"),
        ("Lat;Lat min;a sek;Long;Long min;b sek", "35;15;30;75;31;10", "35°15'", "its seconds may be"),
        ("Lat;p;Long;q", "35.5;S;75.5;W", "35.5", "its hemisphere is not known"),
        ("Lat;Long;Notation", "35.1530;75.3110;DMS", "35.1530", "its unit is not known"),
    ],
)
def test_half_of_a_point_is_never_published(convert, headings, cells, verbatim, reason):
    graph = specimen(convert, headings, cells)
    assert (point(graph), published(graph, "verbatimLatitude")) == (("", ""), (verbatim,))
    assert reason in convert.said


def test_three_columns_under_one_heading_give_no_point(convert):
    assert point(specimen(convert, "Lat;Lat;Lat;Long;Long;Long", "35;15;10.5;75;31;10.5")) == ("", "")


def test_an_empty_hemisphere_is_not_taken_for_north(convert):
    assert point(specimen(convert, "Lat;NS;Long;EW", "1.5;S;2.5;W", "3.5;;4.5;W")) == ("-1.5", "-2.5")


def test_an_empty_unit_is_not_taken_for_decimal_degrees(convert):
    graph = specimen(convert, "LAT;LONG;LLUNIT", "1.30;2.30;DMS", "1.5;2.5;DD", "3.15;4.15;", "0.000;0.000;DD")
    assert point(graph) == ("1.5", "2.5")


def test_unrelated_columns_leave_decimal_coordinates_alone(convert):
    graph = specimen(convert, "Lat;Long;Height;Width;Aspect;Flowering", "35.5;75;12;3;S;N")
    assert point(graph) == ("35.5", "75")


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("2007-11/12", "2007-11/2007-12"),
        ("2007-05/06", "2007-05/2007-06"),
        ("2007-11/2007-12", "2007-11/2007-12"),
        ("2007-11-13/15", "2007-11-13/2007-11-15"),
        ("2008-02-15/03-14", "2008-02-15/2008-03-14"),
        ("20071113/15", "2007-11-13/2007-11-15"),
        ("1998/99", "1998/1999"),
        ("2007/05", "2007-05"),
        ("2007-12-14T13:30/15:30", "2007-12-14T13:30:00/2007-12-14T15:30:00"),
        ("2007-11-13T09:00Z/15T17:00", "2007-11-13T09:00:00Z/2007-11-15T17:00:00Z"),
    ],
)
def test_a_shortened_range_is_written_in_full(typed, expected):
    assert dates.iso_date(typed) == expected


@pytest.mark.parametrize("typed", ["2007-11/05", "2007-11/13", "2007/08"])
def test_a_range_that_could_be_something_else_is_not_read(typed):
    with pytest.raises(dates.DateError):
        dates.iso_date(typed)


def test_eight_digits_follow_a_known_order():
    assert (dates.iso_date("21121978", "dmy"), dates.iso_date("19781221", "dmy")) == ("1978-12-21", "1978-12-21")


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("COLLDD;COLLMM;COLLYY", "3;IV;1977", "1977-04-03"),
        ("CollectionYear;CollectionMonth;CollectionDay", "1977;Apr.;0", "1977-04"),
        ("Year;Month;Day", "1977;;3", "1977"),
        ("Start Date;End Date", "3 April 1977;5 May 1977", "1977-04-03/1977-05-05"),
        ("Start Date;End Date", "1977-04-03;1977-04-03", "1977-04-03"),
        ("Start Year;Start Month;Start Day;End Day", "1977;4;3;9", "1977-04-03/1977-04-09"),
    ],
)
def test_a_date_is_put_together(convert, headings, cells, expected):
    assert published(specimen(convert, headings, cells), "eventDate") == (expected,)


@pytest.mark.parametrize(
    ("headings", "cells", "verbatim"),
    [
        ("Year;Month;Day", "1977;4;31", "1977-4-31"),
        ("Year;Month;Day", "1977;13;2", "1977-13-2"),
        ("Year;Month;Day", "58;5;3", "58-5-3"),
        ("Year;Month;Day", "35123;;", "35123"),
        ("Year;Month;Day", "1977;spring;", "1977-spring"),
        ("Start Date;End Date", "1977-04-03;1976-01-01", "1977-04-03 to 1976-01-01"),
    ],
)
def test_no_part_of_an_impossible_date_is_typed(convert, headings, cells, verbatim):
    graph = specimen(convert, headings, cells)
    assert published(graph, "eventDate", "year", "month", "day", "verbatimEventDate") == ("", "", "", "", verbatim)
    assert verbatim in convert.said


def test_four_digits_among_counts_of_days_are_not_taken_for_a_year(convert):
    assert published(specimen(convert, "Date", "35123", "1958"), "eventDate") == ("1996-02-28",)
    assert "“1958” is published only as text" in convert.said
    assert any("counts of days" in guess.chosen for guess in convert.report.guesses)


def test_five_digits_among_years_are_not_taken_for_a_count_of_days(convert):
    assert published(specimen(convert, "Date", *["1958"] * 11, "19588"), "eventDate") == ("1958",)


@pytest.mark.parametrize(
    ("headings", "cells", "name", "author"),
    [
        ("GENUS;SP1;AUTHOR1", "Poa;annua;L.", "Poa annua", "L."),
        (
            "GENUS;SP1;AUTHOR1;RANK1;SP2;AUTHOR2",
            "Poa;annua;L.;var;reptans;Hausskn.",
            "Poa annua var. reptans",
            "Hausskn.",
        ),
        ("GENUS;SP1;AUTHOR1;RANK1;SP2", "Poa;annua;L.;ssp.;annua", "Poa annua subsp. annua", "L."),
        ("GENUS;SP1;AUTHOR1;RANK1;SP2", "Poa;annua;L.;f.;alba", "Poa annua f. alba", ""),
        ("GENUS;SP1;RANK1;SP2;RANK2;SP3", "Poa;a;subsp.;b;var.;c", "Poa a subsp. b var. c", ""),
        ("GENUS;SP1;AUTHOR1;RANK1;SP2", "Salix;alba;L.;x;fragilis", "Salix alba × fragilis", ""),
        ("GenusName;SpeciesHybrid;SpeciesName", "Mentha;x;piperita", "Mentha × piperita", ""),
        ("CalcFullName;GenusName;SpeciesName", "Poa annua L.;Poa;annua", "Poa annua L.", ""),
        ("Genus 1;Species 1;Subspecies 1", "Parus;major;newtoni", "Parus major subsp. newtoni", ""),
        ("Genus;Species", "Poa;P. annua", "Poa annua", ""),
        ("Genus;Variety", "Poa;reptans", "Poa", ""),
    ],
)
def test_a_name_is_put_together(convert, headings, cells, name, author):
    graph = specimen(convert, headings, cells)
    assert published(graph, "scientificName", "scientificNameAuthorship") == (name, author)
    assert not [unread for unread in convert.report.unread if not unread.on_purpose]


def test_an_author_that_is_not_the_names_own_is_kept(convert):
    graph = specimen(convert, "GENUS;SP1;AUTHOR1;RANK1;SP2;AUTHOR2", "Poa;annua;L.;var.;reptans;Hausskn.")
    assert published(graph, "verbatimIdentification") == ("Poa annua L. var. reptans Hausskn.",)


def test_both_names_are_found_where_columns_disagree():
    assert {"Poa annua", "Carex alba"} <= set(
        names.names_in({"fullTaxonName": "Poa annua", "genus": "Carex", "speciesEpithet": "alba"})
    )


@pytest.mark.parametrize(("headings", "cells"), [("GENUS;SP1", "{};{}"), ("GenusName;SpeciesName", "{};{}")])
def test_protection_sees_a_name_in_parts(convert, headings, cells):
    listed = convert.file("Dionaea muscipula\n", "listed.txt")
    rows = [
        cells.format("Dionaea", "muscipula") + ";Secret Bog;34;52;77;99",
        cells.format("Poa", "annua") + ";Lawn;;;;",
    ]
    graph = specimen(convert, f"{headings};LOCNOTES;LATDEG;LATMIN;LONGDEG;LONGMIN", *rows, protect=str(listed))
    assert published(graph, "locality", "verbatimLatitude") == ("Lawn", "")
    assert "77°" not in convert.said


@pytest.mark.parametrize(
    ("headings", "cells", "term", "expected"),
    [
        ("COLLECTOR;ADDCOLL", "Tern, A.;Gull, B.", "recordedBy", "Tern, A. | Gull, B."),
        (
            "Collector Last Name 2;Collector First Name 1;Collector Last Name 1;Collector First Name 2",
            "Gull;Ann;Tern;Bo",
            "recordedBy",
            "Ann Tern | Bo Gull",
        ),
        ("Collector;Collector Initials", "Tern;A.", "recordedBy", "A. Tern"),
        ("ADDCOLL;PREFIX;NUMBER;SUFFIX", ";RB;12;a", "recordNumber", "RB12a"),
        ("CalcFullName;FieldNumber", "Poa annua;12", "recordNumber", "12"),
        ("Collector;Number", "Tern;12", "recordNumber", ""),
        ("Genus;DETDD;DETMM;DETYY", "Poa;0;5;1999", "dateIdentified", "1999-05"),
        ("Genus;1,9-determinations,5-determiner.agent.lastName", "Poa;Gull", "identifiedBy", "Gull"),
        ("Elevation;Elevation Unit", "1000;feet", "minimumElevationInMeters", "305"),
        ("ALT;ALTMAX;ALTUNIT", "100;250;m", "maximumElevationInMeters", "250"),
        ("ALT;ALTMAX", "100;250", "verbatimElevation", "100-250"),
        ("Elevation;Elevation Unit", "1000;fathoms", "minimumElevationInMeters", ""),
        ("Elevation (ft)", "1000", "verbatimElevation", "1000 ft"),
        ("GAZETTEER;LOCNOTES", "Kew;by the gate", "locality", "Kew; by the gate"),
        ("Genus;Type", "Poa;Isotype", "typeStatus", "Isotype"),
    ],
)
def test_other_values_are_put_together(convert, headings, cells, term, expected):
    assert published(specimen(convert, headings, cells), term) == (expected,)


@pytest.mark.parametrize(
    ("heading", "term"),
    [
        ("Collection Object/Catalog Number", "catalogNumber"),
        ("1.collectionobject.catalogNumber", "catalogNumber"),
        ("1,10,2,3.geography.Country", "country"),
        ("1,10,2.locality.latitude1", "decimalLatitude"),
        ("1,10.collectingevent.startDate", "dateOfCollecting"),
        ("1,10,30-collectors.collectingevent.collectors", "mainCollector"),
        ("1,10,30-collectors,5.agent.lastName", "collector1LastName"),
        ("1,9-determinations,4.taxon.fullName", "fullTaxonName"),
        ("1,9-determinations,4-preferredTaxon.taxon.fullName", "acceptedNameUsage"),
        ("1,23.collection.code", "collectionAcronym"),
        ("Taxon - Family", "family"),
        ("Taxon/GUID", ""),
        ("1,5-cataloger.agent.lastName", ""),
        ("1,99-rightSideRels,1-leftSide.collectionobject.catalogNumber", ""),
        ("Min Latitude", ""),
    ],
)
def test_specifys_headings_are_read_by_table_and_field(heading, term):
    assert term_for(heading, "occurrences") == term


def test_an_accession_is_the_least_sure_catalogue_number():
    rank = HEADINGS_BY_KIND["occurrences"].rank
    others = ("Barcode", "Cat. No.", "Specimen Number", "SpecimenBarcode", "1.collectionobject.catalogNumber")
    assert max(map(rank, others)) < min(map(rank, spellings.ACCESSION_HEADINGS.split(", ")))


@pytest.mark.parametrize("kind", TERMS_BY_KIND)
def test_the_headings_of_hashed_terms_are_those_of_format_1(kind):
    hashed = {*STAND_INS.values(), "nameAccordingTo", "identificationID", "organismID", "recordID", "associatedMedia"}
    for term, others in COMMON_HEADINGS.items():
        for heading in (term, *others.split(", "), f"Taxon/{term}"):
            former, current = format_1_term_for(heading, kind), term_for(heading, kind)
            if former or current in hashed:
                assert current == former, heading


def test_the_id_of_an_organism_is_its_organism_id():
    assert term_for("ID", "organisms") == "organismID"


def test_no_heading_is_listed_for_two_terms():
    for term, others in COMMON_HEADINGS.items():
        if term in TERMS_BY_KIND["occurrences"]:
            assert {term_for(heading, "occurrences") for heading in others.split(", ")} - {""} == {term}


@pytest.mark.parametrize(
    ("headings", "cells", "fragment", "fallback_key"),
    [
        (
            "GENUS;SP1;Det. By;DETYY;Collector;ADDCOLL;COLLYY",
            "Poa;annua;Gull;1999;Tern;Auk;1977",
            "c00abf2c",
            "46e5aec9182a0941",
        ),
        ("Taxon;Date;Det. Date", "Poa annua;2007-11/12;2008-05/06", "9ee1cd92", "6f6b18a5894dc87e"),
        ("GenusName;SpeciesName;Qualifier", "Poa;annua;cf.", "a7912be5", "d224d3f0e6ec298a"),
        (
            "Genus;Species;Infraspecies;Rank;Year;Month;Day",
            "Poa;annua;reptans;var.;1977;4;31",
            "c9543a61",
            "5f991e413dd8b183",
        ),
    ],
)
def test_fragments_and_fallback_keys_are_those_of_format_1(convert, headings, cells, fragment, fallback_key):
    source = f"Barcode;{headings}\nA1;{cells}\n"
    assert set(convert(source).subjects(RDF.type, DWC.Identification)) == {convert.uri(f"a1#det-{fragment}")}
    terms = [term_for(heading, "occurrences") for heading in headings.split(";")]
    row = dict(zip(terms, cells.split(";"), strict=True), catalogNumber="A1")
    former_values = former_reading.read(row, TableConventions({}, decimal_comma=False))
    assert identity.specimen_fallback_keys(former_values) == (fallback_key,)
