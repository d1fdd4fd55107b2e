"""Are sheets of standards read rightly, with ordinary headings and as Moodle and CaSS export them?"""

import json

import pytest
from rdflib import Namespace
from rdflib.namespace import DCTERMS, RDF, SKOS

from tests.converters.test_concept_sheets import label_pairs, texts

ASN = Namespace("http://purl.org/ASN/schema/core/")
MOODLE = (
    "Parent ID number,ID number,Short name,Description,Description format,Rule config (optional),"
    "Cross-referenced competency ID numbers,Exported ID (optional),Is framework\n"
    ",BOAT,Boat skills,<p>Skills for boats</p>,1,,,,1\n"
)
COMPETENCIES = """,row,Rowing,"<h3>Rows</h3><p dir=""ltr"">a boat.</p>",1,null,,1,
row,oar,Oars,<p>Holds an oar.</p>,1,null,"knot,row",2,
BOAT,knot,Knots,,1,null,,3,
"""


def test_a_moodle_framework_is_one_document(convert):
    graph = convert(MOODLE + COMPETENCIES)
    assert set(graph.subjects(RDF.type, ASN.StandardDocument)) == {convert.uri("BOAT")}
    assert label_pairs(graph, SKOS.topConceptOf) == {("Rowing", "Boat skills"), ("Knots", "Boat skills")}
    assert label_pairs(graph) == {("Oars", "Rowing")}
    assert set(graph.objects(convert.uri("oar"), SKOS.related)) == {convert.uri("knot"), convert.uri("row")}
    assert texts(graph, DCTERMS.description) == {"Skills for boats", "Rows a boat.", "Holds an oar."}


@pytest.mark.parametrize(
    "source", [MOODLE, json.dumps({"CFDocument": {"identifier": "d", "title": "Boat skills"}, "CFItems": []}) + "\n"]
)
def test_a_document_without_statements_stops_the_conversion(convert, source):
    assert "“Boat skills” has no statements" in convert.error(source)


def test_a_ctdl_sheet_has_its_framework_and_ids_without_versions(convert):
    data = "https://cass.example.org/api/data/x"
    graph = convert(
        "@id,@type,ceasn:name,ceasn:competencyText,ceasn:codedNotation,ceasn:hasTopChild,ceasn:hasChild\n"
        f"{data}/f/1592146644785,ceasn:CompetencyFramework,Boats,,,{data}/a/1592146272037,\n"
        f"{data}/a/1592146272037,ceasn:Competency,,Row,B1,,{data}/b/1592146272000\n"
        f"{data}/b/1592146272038,ceasn:Competency,,Hold,B2,,\n"
    )
    assert (label_pairs(graph), label_pairs(graph, SKOS.topConceptOf)) == ({("Hold", "Row")}, {("Row", "Boats")})
    assert str(graph.value(convert.uri("b"), ASN.statementNotation)) == "B2"


@pytest.mark.parametrize("headings", ["Standard,Description", "Standard ID,Standard Description", "Standard,Text"])
def test_a_column_of_codes_beside_the_text_is_the_code(convert, headings):
    graph = convert(f"{headings}\n3.N.1,Count to 10\n3.N.2,Count to twenty\n")
    assert str(graph.value(convert.uri("3.N.1"), DCTERMS.description)) == "Count to 10"
    assert texts(graph, ASN.statementNotation) == {"3.N.1", "3.N.2"}


@pytest.mark.parametrize(
    "sheet",
    [
        "Strand,Topic,Standard,Code\nNumber,Counting,Ten,N1\n,,Twenty,N2\n,Adding,Add,N3\n",
        "Code,Cluster,Description,Domain,Grade\nN1,Counting,Ten,Number,1\nN2,Counting,Twenty,Number,1\nN3,Adding,Add,Number,1\n",
        "Benchmark,Standard,Strand\nTen,Counting,Number\nTwenty,Counting,Number\nAdd,Adding,Number\n",
    ],
)
def test_named_columns_are_levels_in_any_order(convert, sheet):
    assert label_pairs(convert(sheet)) == {
        *(("Counting", "Number"), ("Adding", "Number")),
        *(("Ten", "Counting"), ("Twenty", "Counting"), ("Add", "Adding")),
    }


def test_codes_give_a_statement_its_parts_under_a_level(convert):
    graph = convert("Domain,Code,Statement\nNumber,N.1,Count\nNumber,N.1a,Up\n")
    assert label_pairs(graph) == {("Count", "Number"), ("Up", "Count")}


@pytest.mark.parametrize("grade", ["n/a", "N/A", "-", "None"])
def test_a_placeholder_is_no_grade(convert, grade):
    assert not texts(convert(f"code,statement,grade\nA,Count,{grade}\n"), DCTERMS.educationLevel)


def test_a_mapping_file_names_the_columns_and_overrides_a_guess(convert):
    mapping = convert.file(
        '[tables.x]\nrows = "statements"\n[tables.x.columns]\nRef = "code"\nWords = "statement"\nTopic = "keywords"\n'
    )
    graph = convert("Ref,Words,Topic\nN1,Count,Number\n", mapping=str(mapping))
    assert set(graph.subjects(RDF.type, ASN.Statement)) == {convert.uri("N1")}
    assert texts(graph, ASN.conceptKeyword) == {"Number"}


@pytest.mark.parametrize("sheet", [MOODLE + COMPETENCIES, "Strand,Standard,Text\nNumber,N.1,Count up\n"])
def test_a_written_mapping_reads_the_sheet_the_same_way(convert, tmp_path, sheet):
    mapping = str(tmp_path / "written.toml")
    assert set(convert(sheet, write_mapping=mapping)) == set(convert(sheet, mapping=mapping))


def test_a_skipped_level_does_not_nest_the_headings_below_it(convert):
    graph = convert("Strand,Sub-strand,Topic,Standard\nNumber,,Counting,Ten\n,,Adding,Add\nShape,Flat,Sides,Draw\n")
    assert {("Counting", "Number"), ("Adding", "Number"), ("Sides", "Flat")} <= label_pairs(graph)


def test_a_level_of_difficulty_is_no_depth(convert):
    assert not label_pairs(convert("Code,Level,Standard\nN.1,1,Count up\nN.2,2,Add two\nG.1,1,Draw it\n"))
