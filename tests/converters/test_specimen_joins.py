import tomllib

import pytest
from rdflib.compare import isomorphic

from tests.support.publisher import DWC, texts
from tests.support.samples import workbook


def rows(text):
    return [line.split(",") for line in text.split(";")]


def book(**sheets):
    return workbook(**{name: rows(text) for name, text in sheets.items()})


def values(graph, convert, name, term):
    """Return a term's values on a record and all its parts."""
    address = convert.uri(name)
    pairs = graph.subject_objects(DWC[term])
    return {str(value) for subject, value in pairs if str(subject).partition("#")[0] == str(address)}


def unread(convert):
    return {(entry.place.position, entry.values) for entry in convert.report.unread}


SURVEY = {
    "Events": "eventID,parentEventID,eventDate,localityID,recordedBy;trip,,2001,L1,Tern;e1,trip,2001-05-03,,;"
    "e2,trip,2001-06-01,L2,;spare,,1999,L3,Gull",
    "Localities": "ID,Name,Lat,Long,Notes,Soil;L1,Sample Bog,34.5,-77.8,wet,peat;L2,Hill,35.5,-78.8,,;L3,Far,1,2,,clay",
    "Taxa": "taxonID,scientificName,family;t1,Dionaea muscipula,Droseraceae;t2,Poa annua,Poaceae",
    "Occurrences": "occurrenceID,eventID,taxonID;o1,e1,t1;o2,e2,t2",
}
DETERMINED = {
    "Specimens": "Barcode,Collector,Locality;X1,Tern,Secret Bog;X2,Tern,Roadside",
    "Determinations": "Barcode,taxonID,Det. By;X1,t1,Gull;X2,t2,Gull",
    "Taxa": "taxonID,scientificName,Rare;t1,Dionaea muscipula,yes;t2,Poa annua,no",
}
EXTRAS = {
    "Storage": "Cat. No.,Preparation,Sex;A1,skin,male;A1,skull,male;A9,egg,",
    "Birds": "Cat. No.,Taxon,Collector;A1,Sterna hirundo,Tern;A2,Larus canus,Tern",
}
BY_ACCESSION = {
    "Specimens": "Accession No.,Barcode,Collector;11,12,Tern;12,11,Gull",
    "Determinations": "Accession No.,Taxon;11,Poa annua",
}


@pytest.mark.parametrize("order", [1, -1])
def test_a_chain_of_events_localities_and_taxa_is_joined_in_any_order(convert, order):
    graph = convert(
        workbook(**{name: [row[::order] for row in rows(text)] for name, text in [*SURVEY.items()][::order]})
    )
    terms = ("eventDate", "recordedBy", "locality", "decimalLatitude", "scientificName")
    read = {name: [values(graph, convert, name, term) for term in terms] for name in ("o1", "o2")}
    assert read["o1"] == [{"2001-05-03"}, {"Tern"}, {"Sample Bog"}, {"34.5"}, {"Dionaea muscipula"}]
    assert read["o2"] == [{"2001-06-01"}, {"Tern"}, {"Hill"}, {"35.5"}, {"Poa annua"}]
    assert values(graph, convert, "o1", "locationRemarks") == {"wet"}
    assert not values(graph, convert, "o2", "locationRemarks")
    assert not convert.report.rejections
    assert sum("joined to" in guess.chosen for guess in convert.report.guesses) == 3


def test_each_cell_of_a_joined_sheet_that_is_not_published_is_counted_once(convert):
    convert(book(**SURVEY))
    assert unread(convert) == {
        ("sheet Events", 4),
        ("sheet Events, column “eventDate”", 1),
        ("sheet Localities", 5),
        ("sheet Localities, column “Soil”", 1),
    }


@pytest.mark.parametrize("sheets", [SURVEY, DETERMINED, EXTRAS, BY_ACCESSION])
def test_a_written_mapping_reads_as_no_mapping_does(convert, tmp_path, sheets):
    source = convert.file(book(**sheets))
    guessed = convert(source, write_mapping=tmp_path / "first.toml")
    counts = unread(convert)
    assert isomorphic(guessed, convert(source, mapping=tmp_path / "first.toml", write_mapping=tmp_path / "second.toml"))
    assert unread(convert) == counts
    assert not [guess for guess in convert.report.guesses if guess.about.startswith("the rows")]
    assert isomorphic(guessed, convert(source, mapping=tmp_path / "second.toml"))


def test_a_join_that_is_taken_out_of_the_mapping_is_not_made(convert):
    mapping = convert.file('[tables.Taxa]\nrows = "ignored"\n')
    assert not texts(convert(book(**SURVEY), mapping=mapping), None, DWC.family)


def test_workbooks_whose_sheets_have_one_name_are_joined_and_mapped_apart(convert, tmp_path):
    specimens = convert.file(book(Sheet1="Cat. No.,Taxon,Site Code;1,Poa annua,S1"), "plants.xlsx")
    sites = convert.file(book(Sheet1="Site Code,Locality,GUID;S1,Hill,abc"), "sites.xlsx")
    graph = convert(sites, specimens, write_mapping=tmp_path / "map.toml")
    assert values(graph, convert, "1", "locality") == {"Hill"}
    assert len(tomllib.loads((tmp_path / "map.toml").read_text())["tables"]) == 2
    assert isomorphic(graph, convert(sites, specimens, mapping=tmp_path / "map.toml"))


def test_two_sheets_of_specimens_share_one_of_events(convert):
    source = book(
        Birds="Cat. No.,Taxon,eventID;B1,Larus canus,e1",
        Fish="Cat. No.,Taxon,eventID;F1,Salmo trutta,e2;F2,Salmo salar,e9",
        Events="eventID,Locality;e1,Cliff;e2,River",
    )
    graph = convert(source)
    assert [values(graph, convert, name, "locality") for name in ("b1", "f1", "f2")] == [{"Cliff"}, {"River"}, set()]
    assert "“e9” is not in Events" in convert.said
    assert not unread(convert)


def test_a_position_is_never_made_of_a_specimen_s_and_an_event_s(convert):
    graph = convert(
        book(
            Specimens="Cat. No.,Taxon,eventID,Lat,Long;1,Poa annua,e1,10.5,20.5",
            Events="eventID,Lat,Long,Datum,Locality;e1,11.5,21.5,NAD27,Hill",
        )
    )
    read = [values(graph, convert, "1", term) for term in ("decimalLatitude", "geodeticDatum", "locality")]
    assert read == [{"10.5"}, set(), {"Hill"}]
    assert len(unread(convert)) == 3


def test_events_that_disagree_or_are_their_own_ancestors_do_no_harm(convert):
    graph = convert(
        book(
            Specimens="Cat. No.,Taxon,eventID;1,Poa annua,e1;2,Poa annua,e2",
            Events="eventID,parentEventID,Locality;e1,,Hill;e1,,Dale;e2,e3,;e3,e2,Bog",
        )
    )
    assert texts(graph, None, DWC.locality) == {"Bog"}
    assert "neither is used" in convert.said


def test_events_that_share_no_key_are_reported_once(convert):
    source = book(Specimens="Cat. No.,Taxon,ID;1,Poa annua,1", Events="ID,Date,Locality;1,2001,Hill;2,2002,Dale")
    assert list(convert.records(source)) == ["1"]
    assert not convert.report.rejections
    assert ("sheet Events", 6) in unread(convert)
    assert "lookups" in convert.said


def test_events_alone_are_refused_as_such(convert):
    assert "has events or places" in convert.error("eventID,eventDate,locality\ne1,2001,Hill\n")


def test_extra_properties_join_their_specimens(convert):
    graph = convert(book(**EXTRAS))
    assert values(graph, convert, "a1", "preparations") == {"skin | skull"}
    assert values(graph, convert, "a1", "sex") == {"male"}
    assert not values(graph, convert, "a9", "preparations")
    assert unread(convert) == {("sheet Storage", 2)}
    assert "no record has this row's key" in convert.said


@pytest.mark.parametrize(
    "second",
    [
        "Collection,Cat. No.,Taxon,Sex;Fish,1,Salmo trutta,male",
        "Cat. No.,Taxon,Sex;2,Salmo trutta,male",
        "Cat. No.,Taxon,Det. By;2,Salmo trutta,Gull",
    ],
)
def test_sheets_of_other_specimens_stay_separate(convert, second):
    assert (
        len(convert.records(book(Birds="Collection,Cat. No.,Taxon,Collector;Birds,1,Larus canus,Tern", More=second)))
        == 2
    )


def test_determinations_that_quote_the_accession_reach_the_right_barcode(convert):
    graph = convert(book(**BY_ACCESSION))
    assert [values(graph, convert, name, "scientificName") for name in ("12", "11")] == [{"Poa annua"}, set()]


@pytest.mark.parametrize("name", ["specimens", "media", "photos", "identifications", "individuals"])
@pytest.mark.parametrize("last", ["Image URL\n1,Poa annua,https://img.example.org/1.jpg", "Det. By\n1,Poa annua,Gull"])
def test_a_lone_table_with_a_number_and_a_name_is_of_specimens(convert, name, last):
    assert list(convert.records(convert.file(f"Cat. No.,Taxon,{last}\n", f"{name}.csv"))) == ["1"]
    assert {"occurrences", "PreservedSpecimen"} <= {guess.chosen for guess in convert.report.guesses}


def test_specimens_that_look_like_determinations_are_found_beside_their_events(convert):
    source = book(Events="eventID,Locality;e1,Hill", Catch="Cat. No.,Taxon,Det. By,eventID;1,Poa annua,Gull,e1")
    assert values(convert(source), convert, "1", "locality") == {"Hill"}


@pytest.mark.parametrize("sheets", [SURVEY, DETERMINED])
def test_a_name_in_a_joined_sheet_is_protected(convert, sheets):
    graph = convert(book(**sheets), protect=convert.file("Dionaea muscipula\n"))
    assert texts(graph, None, DWC.locality) in ({"Hill"}, {"Roadside"})


def test_a_flag_in_a_joined_sheet_protects(convert):
    assert texts(convert(book(**DETERMINED), protect_column="Rare"), None, DWC.locality) == {"Roadside"}
    source = book(
        Specimens="Cat. No.,Taxon,eventID,localitySecurity;1,Poa annua,e1,0;2,Poa annua,e2,0",
        Events="eventID,parentEventID,Locality,localitySecurity;trip,,,1;e1,trip,Secret Bog,0;e2,,Roadside,",
    )
    assert texts(convert(source), None, DWC.locality) == {"Roadside"}


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Plants": "Barcode,Genus,Locality;X1,Dionaea,Bog"}, "no row has the name of a species"),
        ({"Plants": "Barcode,Taxon,Locality,Was;X1,Poa annua,Bog,Dionaea muscipula"}, "column"),
        (
            {"Plants": "Barcode,Taxon,Locality;X1,Poa annua,Bog", "Other": "n,Taxon,Family;7,Dionaea muscipula,D"},
            "Other",
        ),
        (
            {
                "Plants": "Barcode,Taxon,taxonID,Locality;X1,Venus flytrap,t1,Bog",
                "Taxa": "taxonID,scientificName;t1,Dionaea muscipula",
            },
            "Taxa",
        ),
    ],
)
def test_protection_stops_when_names_were_not_read(convert, sheets, said):
    assert said in convert.error(book(**sheets), protect=convert.file("Dionaea muscipula\n"))


def test_a_flag_in_a_table_that_joins_nothing_stops_the_conversion(convert):
    source = book(Plants="Barcode,Taxon,Locality;X1,Poa annua,Bog", Sites="Site,County,localitySecurity;Fen,Dare,1")
    assert "flagged as sensitive" in convert.error(source)
