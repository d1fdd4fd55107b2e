"""Which determination names a specimen, and when several rows are one specimen."""

import pytest
from rdflib import DCTERMS, RDF

from tests.support.publisher import DWC, texts

SPECIMENS = (
    "catalogNumber,scientificName,family,identifiedBy,dateIdentified,locality\n"
    "1,Poa annua,Poaceae,A. Gannet,1950,Dune\n2,Carex alba,Cyperaceae,A. Gannet,1950,Bog\n"
)
HEADINGS = "catalogNumber,scientificName,identifiedBy,dateIdentified,identificationIsCurrent\n"
QUERY = "Catalog Number,Full Name,Current,Det. Date,Prep Type,Collector,Locality Name\n"


def with_history(convert, rows):
    return convert(convert.file(SPECIMENS, "specimens.csv"), convert.file(HEADINGS + rows, "determinations.csv"))


def accepted_names(graph):
    return {str(graph.value(node, DWC.scientificName)) for node in graph.subjects(DWC.isAcceptedIdentification)}


def fragments(graph):
    return {node: graph.value(node, DWC.scientificName) for node in graph.subjects(RDF.type, DWC.Identification)}


def test_the_newest_determination_marked_current_names_the_specimen(convert):
    rows = "1,Poa trivialis,Tern,2001,1\n2,Juncus exempli,Tern,1990,1\n2,Juncus alter,Skua,3 May 2010,1\n"
    graph = with_history(convert, rows + "2,Juncus vetus,Skua,s.d.,1\n2,Juncus novus,Skua,2020,0\n")
    assert accepted_names(graph) == {"Poa trivialis", "Juncus alter"}
    assert texts(graph, convert.uri("1"), DCTERMS.title | DWC.previousIdentifications) == {
        "Poa trivialis (1)",
        "Poa annua",
    }
    assert "the row says Carex alba, but the newest determination marked current says Juncus alter" in convert.said


def test_a_renamed_specimen_keeps_its_family_only_within_its_genus(convert):
    graph = with_history(convert, "1,Poa trivialis,Tern,2001,1\n2,Juncus alter,Skua,2010,1\n")
    assert [texts(graph, convert.uri(number), DWC.family) for number in "12"] == [{"Poaceae"}, set()]


def test_tables_that_agree_cause_no_warning(convert):
    graph = with_history(convert, "1,Poa annua,A. Gannet,1950,1\n1,Poa alta,Tern,2001,0\n2,Carex nova,Tern,2001,\n")
    assert accepted_names(graph) == {"Poa annua", "Carex alba"}
    assert "marked current" not in convert.said


def test_a_lone_determination_that_is_marked_not_current_is_not_accepted(convert):
    graph = convert(QUERY + "1,Poa annua,false,,Sheet,Gannet,Dune\n")
    assert texts(graph, None, DWC.isAcceptedIdentification) == {"false"}


def test_a_mark_moves_no_fragment(convert):
    before = fragments(with_history(convert, "1,Poa trivialis,Tern,2001,0\n"))
    assert fragments(with_history(convert, "1,Poa trivialis,Tern,2001,1\n")) == before


@pytest.mark.parametrize(
    "rows",
    [
        ["1,Poa exempli,false,,Sheet,Gannet,Dune", "1,Poa annua,true,,Sheet,Gannet,Dune"],
        ["1,Poa exempli,No,2001,Sheet,Gannet,Dune", "1,Poa annua,Yes,1950,,,"],
        ["1,Poa exempli,,1950,Sheet,Gannet,Dune", "1,Poa annua,,4 May 2001,Sheet,Gannet,Dune"],
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_a_row_for_each_determination_gives_one_specimen(convert, rows, step):
    graph = convert(QUERY + "\n".join(rows[::step]) + "\n")
    assert not convert.report.rejections
    assert accepted_names(graph) == {"Poa annua"}
    assert texts(graph, None, DWC.previousIdentifications | DWC.locality) == {"Poa exempli", "Dune"}
    assert "one specimen" in [guess.chosen for guess in convert.report.guesses]


def test_a_row_for_each_preparation_of_each_determination_gives_one_specimen(convert):
    names = ("Poa exempli,false", "Poa annua,true")
    graph = convert(QUERY + "".join(f"1,{name},,{kind},Gannet,Dune\n" for name in names for kind in ("Sheet", "Jar")))
    assert texts(graph, None, DWC.preparations) == {"Jar | Sheet"}
    assert len(fragments(graph)) == 2


def test_a_second_row_moves_no_fragment(convert):
    before = fragments(convert(QUERY + "1,Poa exempli,true,,Sheet,Gannet,Dune\n"))
    after = fragments(convert(QUERY + "1,Poa exempli,false,,Sheet,Gannet,Dune\n1,Poa annua,true,,Sheet,Gannet,Dune\n"))
    assert before.items() < after.items()


@pytest.mark.parametrize(
    "rows",
    [
        "2,Carex alba,true,,Sheet,Gannet,Bog\n2,Carex alba,true,,Packet,Tern,Bog\n",
        "2,Carex alba,false,,Sheet,Gannet,Bog\n2,Poa annua,true,,Sheet,Gannet,Dune\n",
        "2,Carex alba,true,,Sheet,Gannet,Bog\n2,Poa annua,true,,Sheet,Gannet,Bog\n",
        "2,Carex alba,,,Sheet,Gannet,Bog\n2,Poa annua,,,Sheet,Gannet,Bog\n",
    ],
)
def test_different_specimens_under_one_number_are_rejected(convert, rows):
    assert list(convert.records(QUERY + "1,Poa annua,true,,Sheet,Gannet,Dune\n" + rows)) == ["1"]
    assert len(convert.report.rejections) == 2


def test_a_listed_name_on_any_of_a_specimen_s_rows_protects_it(convert):
    source = QUERY + "1,Poa rara,false,,Sheet,Gannet,Dune\n1,Poa annua,true,,Sheet,Gannet,Dune\n"
    assert not texts(convert(source, protect=str(convert.file("Poa rara\n"))), None, DWC.locality)
