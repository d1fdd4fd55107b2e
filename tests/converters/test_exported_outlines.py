"""Show that outlines are read as databases and thesaurus programs export them."""

import json

import pytest
from rdflib import DC, OWL, RDFS, SKOS, Literal

from tests.support.samples import workbook


def parents(graph):
    """The label of each concept that has a parent, with the parent's."""

    def label(concept):
        return min(map(str, graph.objects(concept, SKOS.prefLabel)))

    return {(label(child), label(parent)) for child, parent in graph.subject_objects(SKOS.broader)}


DUNE_UNDER_COAST = {
    "codes that are other rows' ids": "id,code,label,parent code\n1,2,Coast,\n2,3,Sea,\n3,1,Dune,2\n",
    "ids that are other rows' codes": "id,code,label,parent id\n1,2,Coast,\n2,1,Sea,\n3,3,Dune,1\n",
    "a name beside the id": "id,name,parent name,parent id\n1,Coast,,\n2,Dune,Coast,1\n3,Coast,,\n",
    "a name alone": "id,name,parent name\n1,Coast,\n2,Dune,Coast\n",
    "a top row that is its own parent": "id,label,parent\n1,Coast,1\n2,Dune,1\n",
    "whole numbers with decimals": "id,label,parent_id\n1,Coast,0.0\n2,Dune,1.0\n",
    "paths": "id,name,Full path\n1,Coast,Coast\n2,Dune,Coast > Dune\n3,Sea/Lake,Sea/Lake\n",
    "paths with slashes": "id,name,Where\n1,Coast,/Coast\n2,Dune,/Coast/Dune\n",
    "a noun in each heading": "Skill ID,Skill Name,Parent Skill ID\nx,Coast,\ny,Dune,x\n",
    "dotted ids beside plain codes": "id,Short Code,label\n1,CST,Coast\n1.1,DN,Dune\n",
    "terms under TT": "id,TT_en,BT_en\n1,Coast,\n2,Dune,Coast\n",
    "a term written once": "Term,Relation,Value\nCoast,UF,Shore\n,NT,Dune\nDune,SN,Of sand\n",
    "a noun in some headings": "Class ID,Class Name,Parent ID,Description\n7,Coast,,Land\n8,Dune,7,Sand\n",
    "lists in brackets": "id,label,synonyms,parents\na,Coast,['Shore'],[]\nb,Dune,[],['a']\n",
    "languages in the cells": "id,label,parent\n1,Coast@en|Küste@de,\n2,Dune@en,Küste@de\n",
    "Canvas": "vendor_guid,title,parent_guids\na,Coast,\nb,Dune,a\n",
    "French": "Identifiant;Terme;Terme générique\n1;Coast;\n2;Dune;Coast\n",
}


@pytest.mark.parametrize("source", DUNE_UNDER_COAST.values(), ids=DUNE_UNDER_COAST)
def test_the_parent_is_the_row_that_was_meant(convert, source):
    graph = convert(source, kind="concepts")
    assert parents(graph) == {("Dune", "Coast")}
    assert (None, DC.relation, None) not in graph
    assert not convert.report.rejections


def test_a_parent_column_of_codes_is_known_by_its_values(convert):
    graph = convert("id,code,label,parent\n1,2,Coast,\n2,21,Dune,2\n3,211,Ridge,21\n")
    assert parents(graph) == {("Dune", "Coast"), ("Ridge", "Dune")}
    assert "codes" in [guess.chosen for guess in convert.report.guesses]


def test_a_link_names_a_label_in_the_language_of_its_column(convert):
    graph = convert("id,label_en,label_de,BT_de\n1,Gift,Geschenk,\n2,Poison,Gift,\n3,Arsenic,Arsen,Gift\n")
    assert list(graph.objects(convert.uri("3"), SKOS.broader)) == [convert.uri("2")]


def test_a_row_may_be_repeated_for_each_parent(convert):
    graph = convert("id,term,parent\n1,Coast,\n2,Sand,\n3,Dune,1\n3,Dune,2\n")
    assert parents(graph) == {("Dune", "Coast"), ("Dune", "Sand")}


def test_a_row_may_be_repeated_for_each_language(convert):
    graph = convert("id,prefLabel,language\n1,Coast,en\n1,Côte,fr\n")
    assert set(graph.objects(convert.uri("1"), SKOS.prefLabel)) == {Literal("Coast", "en"), Literal("Côte", "fr")}


def test_rows_with_one_id_and_different_labels_are_rejected(convert):
    assert list(convert.records("id,term,language\n1,Coast,en\n1,Dune,en\n2,Sea,en\n").keys() & {"1", "2"}) == ["2"]


def test_a_code_beside_the_id_is_a_notation(convert):
    graph = convert("Description,Short Code,ID,Parent ID\nMetals,Module 1,1,\nName an alloy.,L1.1,1.1,1\n")
    assert (convert.uri("1"), SKOS.notation, Literal("Module 1")) in graph


def test_a_country_code_in_place_of_a_language_is_named(convert):
    convert("id,label_en,label_kz\n1,Coast,Жаға\n", force=True)
    assert "“kz” is not a two-letter language code" in convert.said


def test_an_inactive_row_is_deprecated(convert):
    graph = convert("id,label,status\n1,Coast,active\n2,Shore,Inactive\n")
    assert list(graph.subjects(OWL.deprecated)) == [convert.uri("2")]


def test_the_label_of_a_denied_mapping_says_so(convert):
    graph = convert(
        "subject_id,predicate_id,predicate_modifier,object_id\n"
        "https://a.example.org/1,skos:exactMatch,Not,https://b.example.org/1\n"
    )
    assert any(" not skos:exactMatch " in label for label in graph.objects(None, RDFS.label))


def test_numbered_columns_each_name_a_standard(convert):
    graph = convert("Title,URL,Standard 1,Standard 2\nBoats,https://l.example.org/1,K.1,K.2\n")
    assert {Literal("K.1"), Literal("K.2")} <= set(graph.objects())


def test_a_case_item_whose_statement_is_not_text_is_rejected(convert):
    items = [{"identifier": "a", "fullStatement": "Row."}, {"identifier": "b", "fullStatement": {"x": "y"}}]
    graph = convert(json.dumps({"CFDocument": {"identifier": "doc"}, "CFItems": items}) + "\n")
    assert (convert.uri("b"), None, None) not in graph
    assert len(convert.report.rejections) == 1


def test_a_sheet_of_links_gives_the_parents(convert):
    terms = [["id", "term"], [1, "Coast"], [2, "Dune"]]
    assert parents(convert(workbook(Terms=terms, Links=[["child id", "parent id"], [2, 1]]))) == {("Dune", "Coast")}


def test_a_code_of_another_document_gets_no_warning(convert):
    convert("code,statement,derivedFrom\nD.1,Row a boat.,SH.1.1\n")
    assert convert.said == ""
