"""Darwin Core Archives are read as meta.xml describes them."""

import pytest
from rdflib import DCTERMS

from tests.support.publisher import AC, DWC, messages, texts
from tests.support.samples import zipped

FIELDS = "catalogNumber scientificName locality eventDate"
ROW = "A1,Poa annua,Gannet Point,1970-05-01\n"


def element(name, row_type, files, terms, form="", extra=""):
    """Describe a file whose first column is its key. A term of - is a column that meta.xml does not describe."""
    fields = "".join(
        f'<field index="{index}" term="http://rs.tdwg.org/dwc/terms/{term}"/>'
        for index, term in enumerate(terms.split())
        if term != "-"
    )
    locations = "".join(f"<location>{file}</location>" for file in files.split())
    key = '<id index="0"/>' if name == "core" else '<coreId index="0"/>'
    opening = f'<{name} rowType="http://rs.tdwg.org/dwc/terms/{row_type}" {form}>'
    return f"{opening}<files>{locations}</files>{key}{fields}{extra}</{name}>"


def archive(elements, files):
    return zipped({"meta.xml": f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{elements}</archive>'} | files)


def occurrences(text, form="", terms=FIELDS, extra=""):
    return archive(element("core", "Occurrence", "rows.txt", terms, form, extra), {"rows.txt": text})


def unread(convert):
    return {(item.place.file.rpartition("/")[2], item.values, item.on_purpose) for item in convert.report.unread}


@pytest.mark.parametrize(
    ("form", "text", "locality"),
    [
        ('ignoreHeaderLines="1"', "Nr,Art,Fundort,1st date\n" + ROW, "Gannet Point"),
        ('ignoreHeaderLines="1"', "0,1,2,3\n" + ROW, "Gannet Point"),
        ('ignoreHeaderLines="1"', "2020 export\n" + ROW, "Gannet Point"),
        (
            'ignoreHeaderLines="3"',
            "Herbarium\nNr,Art,Ort,Tag\nX9,Poa exempli,Example,2000-01-01\n" + ROW,
            "Gannet Point",
        ),
        (r'fieldsTerminatedBy="\t"', 'A1\tPoa annua\t"Here\nand there"\t1970-05-01\n', "Here\nand there"),
        (r'fieldsTerminatedBy="\t" fieldsEnclosedBy=""', 'A1\tPoa annua\t"Big Rock"\t1970-05-01\n', '"Big Rock"'),
        ('fieldsEnclosedBy=""', 'A1,Poa annua,"Big Rock",1970-05-01\n', '"Big Rock"'),
        ('fieldsEnclosedBy="\'"', "A1,'Poa annua','Tern''s Bay, \"N\"',1970-05-01\n", 'Tern\'s Bay, "N"'),
        ('fieldsTerminatedBy="||"', "A1||Poa annua||Dune | Bog||1970-05-01\n", "Dune | Bog"),
        ('fieldsTerminatedBy="||"', 'A1||Poa annua||"Dune || Bog"||1970-05-01\n', "Dune || Bog"),
        ('fieldsTerminatedBy="§"', "A1§Poa annua§Dune, north, far, wet§1970-05-01\n", "Dune, north, far, wet"),
        ('fieldsTerminatedBy="\t"', "A1\tPoa annua\tA dune by the sea\t1970-05-01\n", "A dune by the sea"),
        (r'linesTerminatedBy="$$\n"', "A1,Poa annua,Here\nand there,1970-05-01$$\n", "Here\nand there"),
        (r'linesTerminatedBy="\r\n"', "A1,Poa annua,Here\nand there,1970-05-01\r\n", "Here\nand there"),
        (r'linesTerminatedBy="\r\n"', ROW, "Gannet Point"),
        ('encoding="ISO-8859-2"', "A1,Poa annua,Łódź,1970-05-01\n".encode("iso8859-2"), "Łódź"),
    ],
)
def test_a_file_is_read_in_the_form_that_meta_xml_declares(convert, form, text, locality):
    graph = convert(occurrences(text, form))
    assert texts(graph, None, DWC.catalogNumber) == {"A1"}
    assert texts(graph, None, DWC.scientificName | DWC.locality | DWC.eventDate) == {
        "Poa annua",
        locality,
        "1970-05-01",
    }
    assert "meta.xml" not in convert.said


@pytest.mark.parametrize(
    ("form", "text", "attribute"),
    [
        ("", FIELDS.replace(" ", ",") + "\n" + ROW, "ignoreHeaderLines"),
        ('ignoreHeaderLines="1"', ROW, "ignoreHeaderLines"),
        ("", ROW.replace(",", "\t"), "fieldsTerminatedBy"),
        ('fieldsEnclosedBy=""', ROW.replace("Gannet Point", '"Dune, north"'), "fieldsEnclosedBy"),
        (r'fieldsTerminatedBy="\t"', ROW.replace(",", "\t").replace("Gannet", '"Gannet'), "fieldsEnclosedBy"),
        ('encoding="ISO-8859-1"', ROW.replace("Gannet", "Étang"), "encoding"),
    ],
)
def test_a_file_that_plainly_contradicts_meta_xml_is_followed_with_a_warning(convert, form, text, attribute):
    graph = convert(occurrences(text, form))
    assert texts(graph, None, DWC.catalogNumber | DWC.eventDate) == {"A1", "1970-05-01"}
    assert attribute in convert.said


def test_rows_may_end_in_any_text(convert):
    source = occurrences(ROW.strip() + "~" + ROW.strip().replace("A1", "A2") + "~", 'linesTerminatedBy="~"')
    assert list(convert.records(source)) == ["a1", "a2"]


def test_fields_may_share_a_column_and_have_defaults(convert):
    extra = (
        '<field index="0" term="http://rs.tdwg.org/dwc/terms/occurrenceID"/>'
        '<field index="3" term="http://rs.tdwg.org/dwc/terms/verbatimEventDate"/>'
        '<field index="4" term="http://rs.tdwg.org/dwc/terms/county" default="Dare"/>'
        '<field term="http://rs.tdwg.org/dwc/terms/country" default="Atlantis"/>'
    )
    graph = convert(occurrences(ROW.replace("\n", ",\n"), extra=extra))
    assert texts(graph, convert.uri("a1"), DWC.catalogNumber | DCTERMS.identifier) == {"A1"}
    assert [texts(graph, None, term) for term in (DWC.eventDate, DWC.verbatimEventDate)] == [{"1970-05-01"}] * 2
    assert texts(graph, None, DWC.county | DWC.country) == {"Dare", "Atlantis"}


@pytest.mark.parametrize(("date_format", "date"), [("DD-MM-YYYY", "1970-04-03"), ("MMDDYYYY", "1970-03-04")])
def test_date_format_settles_the_order_of_day_and_month(convert, date_format, date):
    source = occurrences(
        ROW.replace("1970-05-01", "03-04-1970" if "-" in date_format else "03041970"), f'dateFormat="{date_format}"'
    )
    assert texts(convert(source), None, DWC.eventDate) == {date}


def test_dates_that_contradict_date_format_win_and_are_reported_as_a_guess(convert):
    source = occurrences("A1,Poa,Dune,03/04/1970\nA2,Poa,Dune,03/25/1970\n", 'dateFormat="DD/MM/YYYY"')
    assert texts(convert(source), None, DWC.eventDate) == {"1970-03-04", "1970-03-25"}
    assert "the dateFormat of meta.xml is not used" in convert.said
    assert any("mdy" in guess.chosen and "line 2" in guess.because for guess in convert.report.guesses)


def test_a_decimal_comma_is_reported_as_a_guess(convert):
    convert("catalogNumber;minimumElevationInMeters\n1;12,5\n2;1,250\n")
    assert "a comma" in [guess.chosen for guess in convert.report.guesses]


def test_delimited_by_parts_a_list_of_images(convert):
    extra = '<field index="4" term="http://rs.tdwg.org/dwc/terms/associatedMedia" delimitedBy="^"/>'
    graph = convert(occurrences(ROW.replace("\n", ",http://i.example/1.jpg^http://i.example/2.jpg\n"), extra=extra))
    assert texts(graph, None, AC.accessURI) == {"http://i.example/1.jpg", "http://i.example/2.jpg"}


def test_every_location_is_read_and_joined_wherever_it_is_in_the_archive(convert):
    elements = element("core", "Occurrence", "./a.txt data/b.txt", FIELDS)
    elements += element("extension", "Multimedia", "http://files.example/m.txt", "- accessURI")
    files = {"a.txt": ROW, "data/b.txt": ROW.replace("A1", "A2"), "m.txt": "A2,http://i.example/2.jpg\n"}
    graph = convert(archive(elements, files))
    assert texts(graph, None, DWC.catalogNumber) == {"A1", "A2"}
    assert texts(graph, convert.uri("a2#bq"), AC.accessURI) == {"http://i.example/2.jpg"}


def test_what_an_archive_does_not_publish_is_counted(convert):
    elements = element("core", "Occurrence", "rows.txt", FIELDS)
    elements += element("extension", "MeasurementOrFact", "facts.txt", "- measurementType measurementValue")
    elements += element("extension", "Identification", "names.txt", "- scientificName")
    files = {"rows.txt": ROW, "facts.txt": "A1,height,3\nA1,width,\n", "names.txt": "A9,Poa alta\n"}
    convert(archive(elements, files | {"notes.csv": "a,b\nc,d\n", "rights.txt": "Use freely.\n"}))
    expected = {("facts.txt", 3, False), ("names.txt", 2, False), ("notes.csv", 2, False), ("rights.txt", 1, True)}
    assert expected <= unread(convert)


EVENT_TERMS = "- eventID parentEventID eventDate locality country"
OCCURRENCE_EXTENSION = element("extension", "Occurrence", "o.txt", "- occurrenceID scientificName")
EVENT_FILES = {
    "e1.txt": "1,site,,,Sample Bog,Atlantis\n2,visit,site,2001-05-03,,\n",
    "e2.txt": "3,other,,2002-01-01,Dune,\n",
    "o.txt": "2,o1,Poa annua\n2,o2,Carex alba\n3,o3,Juncus alter\n",
}
EVENTS = element("core", "Event", "e1.txt e2.txt", EVENT_TERMS) + OCCURRENCE_EXTENSION


def test_an_occurrence_has_the_date_and_place_of_its_event_and_of_that_event_s_parent(convert):
    graph = convert(archive(EVENTS, EVENT_FILES))
    for name in ("o1", "o2"):
        assert texts(graph, convert.uri(f"{name}#loc"), DWC.locality | DWC.country) == {"Sample Bog", "Atlantis"}
        assert texts(graph, convert.uri(name), DWC.eventDate) == {"2001-05-03"}
    assert texts(graph, convert.uri("o3#loc"), DWC.locality) == {"Dune"}


def test_an_event_s_images_go_to_an_occurrence_only_by_its_occurrence_id(convert):
    elements = EVENTS + element("extension", "Multimedia", "m.txt", "- occurrenceID accessURI")
    elements += element("extension", "Image", "site.txt", "- accessURI")
    files = {"m.txt": "2,o2,http://i.example/2.jpg\n", "site.txt": "2,http://i.example/site.jpg\n"}
    graph = convert(archive(elements, EVENT_FILES | files))
    assert set(graph.subjects(AC.accessURI)) == {convert.uri("o2#bq")}
    assert ("site.txt", 1, False) in unread(convert)


def test_an_event_s_place_is_withheld_from_a_protected_occurrence(convert):
    records = convert.records(archive(EVENTS, EVENT_FILES), protect=str(convert.file("Carex alba\n")))
    assert "Sample Bog" in records["o1"].ntriples()
    assert not any(word in records["o2"].ntriples() for word in ("Sample Bog", "visit", '"site"'))


def test_events_without_occurrences_are_refused(convert):
    source = archive(element("core", "Event", "e1.txt", EVENT_TERMS), {"e1.txt": EVENT_FILES["e1.txt"]})
    assert "an Event core and no occurrences" in convert.error(source)


def test_a_listed_name_in_a_file_that_meta_xml_does_not_list_stops_the_load(convert):
    source = archive(element("core", "Occurrence", "rows.txt", FIELDS), {"rows.txt": ROW, "more.csv": "A1,Poa rara\n"})
    assert "Describe the file in meta.xml" in convert.error(source, protect=str(convert.file("Poa rara\n")))


def test_a_listed_name_in_an_unpublished_extension_withholds_its_record(convert):
    elements = element("core", "Occurrence", "rows.txt", FIELDS)
    elements += element("extension", "Occurrence", "verbatim.txt", "- scientificName")
    source = archive(elements, {"rows.txt": ROW, "verbatim.txt": "A1,Poa rara\n"})
    assert not texts(convert(source, protect=str(convert.file("Poa rara\n"))), None, DWC.locality)


@pytest.mark.parametrize(
    ("first_form", "form", "text", "false_id"),
    [
        ("", 'ignoreHeaderLines="1"', "Nr,Art,Fundort,1st date\n" + ROW, "Nr"),
        (
            r'fieldsTerminatedBy="\t" fieldsEnclosedBy=""',
            r'fieldsTerminatedBy="\t"',
            'A1\tPoa\t"Here\nyon"\t1970\n',
            "yon",
        ),
    ],
)
def test_a_reload_stops_for_a_line_that_was_published_as_a_record(publisher, first_form, form, text, false_id):
    publisher.load("h", publisher.file(occurrences(text, first_form), "first.zip"))
    report = publisher.load("h", publisher.file(occurrences(text, form), "second.zip"), status=1)
    assert false_id.lower() in messages(report).lower()
