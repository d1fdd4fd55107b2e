import pytest
from rdflib import SKOS
from rdflib.compare import isomorphic

from converters.tables.cells import split_cell, split_links
from converters.tables.headings import Headings
from tests.support.publisher import DWC, texts

TABLES = {
    "concepts": "ID,prefLabel@en,prefLabel@fr,altLabel,altLabel,Broader,Shelf\nc1,Shore,Rive,Coast,Strand,,A\n"
    "c2,Dune,Dune,,,c1,B\n",
    "standards": "Code,Statement,Parent,Shelf\nM.1,Count to ten.,,A\nM.1.a,Count back.,M.1,B\n",
    "mappings": "subject_id,predicate_id,object_id,Shelf\n"
    "https://a.example/1,skos:exactMatch,https://b.example/1,A\nhttps://a.example/2,skos:closeMatch,https://b.example/2,B\n",
    "resources": "URL,Title,Standards,Shelf\nhttps://a.example/1,Counting,https://b.example/M.1,A\n"
    "https://a.example/2,Adding,https://b.example/M.2,B\n",
    "specimens": "Barcode,Accession,Taxon,Shelf\nX1,11,Poa annua,A\nX2,12,Carex alba,B\n",
}
every_kind = pytest.mark.parametrize("kind", TABLES)


def unread(convert):
    return [(entry.place.position, entry.values, entry.on_purpose) for entry in convert.report.unread]


@every_kind
def test_the_order_of_columns_decides_nothing(convert, kind):
    backwards = "".join(",".join(line.split(",")[::-1]) + "\n" for line in TABLES[kind].splitlines())
    first, second = convert.file(TABLES[kind], "a/table.csv"), convert.file(backwards, "b/table.csv")
    assert isomorphic(convert(first), convert(second))
    assert unread(convert) == [("column “Shelf”", 2, False)]


@every_kind
def test_a_written_mapping_changes_nothing_but_makes_leaving_out_deliberate(convert, tmp_path, kind):
    source = convert.file(TABLES[kind], "table.csv")
    guessed = convert(source, write_mapping=tmp_path / "map.toml")
    assert isomorphic(guessed, convert(source, mapping=tmp_path / "map.toml"))
    assert unread(convert) == [("column “Shelf”", 2, True)]


def test_concepts_can_look_values_up_through_a_chain(convert):
    mapping = convert.file(
        '[tables.terms]\nrows = "concepts"\nlookups = [{ column = "Shelf", table = "shelves", key = "Mark" }]\n'
        '[tables.shelves]\nrows = "lookup"\nlookups = [{ column = "Room", table = "rooms", key = "Door" }]\n'
        '[tables.rooms]\nrows = "lookup"\ncolumns = { Says = "definition" }\n'
    )
    files = {
        "terms.csv": TABLES["concepts"],
        "shelves.csv": "Mark,Room\nA,1\nB,1\nC,2\n",
        "rooms.csv": "Door,Says\n1,By the sea.\n2,Inland.\n",
    }
    graph = convert(*(convert.file(text, name) for name, text in files.items()), mapping=mapping)
    assert texts(graph, None, SKOS.definition) == {"By the sea."}
    assert unread(convert) == [("", 2, True)] * 2


def test_a_table_that_two_lookups_read_is_counted_once(convert):
    mapping = convert.file(
        "[tables.plants]\nlookups = [\n"
        '{ column = "Collector", table = "people", key = "Code", columns = { Person = "recordedBy" } },\n'
        '{ column = "Det. By", table = "people", key = "Code", columns = { Person = "identifiedBy" } }]\n'
    )
    plants = convert.file("Barcode,Taxon,Collector,Det. By\nX1,Poa annua,t,g\n", "plants.csv")
    people = convert.file("Code,Person,Phone\nt,B. Tern,1\ng,A. Gull,2\np,C. Puffin,3\n", "people.csv")
    assert texts(convert(plants, people, mapping=mapping), None, DWC.identifiedBy) == {"A. Gull"}
    assert sorted(unread(convert)) == [("", 3, True), ("column “Phone”", 2, True)]


def test_lookups_that_go_round_in_a_circle_are_refused(convert):
    lookup = '[tables.{}]\nrows = "{}"\nlookups = [{{ column = "k", table = "{}", key = "k" }}]\n'
    steps = (("a", "occurrences", "b"), ("b", "lookup", "c"), ("c", "lookup", "b"))
    files = [convert.file("Barcode,k\nX1,1\n", f"{name}.csv") for name in "abc"]
    assert "lead back" in convert.error(*files, mapping=convert.file("".join(lookup.format(*step) for step in steps)))


def test_a_cell_that_a_constant_replaces_is_counted(convert):
    convert(TABLES["specimens"], mapping=convert.file('[tables.any]\nvalues = { scientificName = "Poa annua" }\n'))
    assert ("column “Taxon”", 1, False) in unread(convert)


def test_an_empty_column_loses_to_one_with_a_less_sure_heading(convert):
    assert texts(convert("Barcode,locality,Place\nX1,,Hill\n"), None, DWC.locality) == {"Hill"}


@pytest.mark.parametrize(
    ("heading", "term"),
    [
        ('skos:altLabel@fr(separator=",")', "altLabel@fr"),
        ("Synonym(s) *", "altLabel"),
        ("synonym [de]", "altLabel@de"),
        ("http://www.w3.org/2004/02/skos/core#altLabel", "altLabel"),
        ("", ""),
    ],
)
def test_a_heading_is_recognised_among_its_marks(heading, term):
    assert Headings({"altLabel": "Synonym"}).term_for(heading) == term


def test_a_cell_is_split_at_any_separator_and_between_links():
    assert split_cell("a^b]c", "^]") == ["a", "b", "c"]
    assert split_links("<urn:x:1> https://a.example/1,2") == ["urn:x:1", "https://a.example/1,2"]
