"""Show that a CASE package is read in the shapes that exporters write, and that what it loses is counted."""

import json

import openpyxl
import pytest
from rdflib import DCTERMS, SKOS, Literal

DOCUMENT = {"identifier": "doc", "title": "Boat skills"}
ROW = {"identifier": "a", "fullStatement": "Row a boat."}
TIE = {"identifier": "b", "fullStatement": "Tie a knot."}


def association(kind, origin, destination, **others):
    ends = {"originNodeURI": {"identifier": origin}, "destinationNodeURI": {"identifier": destination}}
    return {"associationType": kind, **ends, **others}


CHILD = association("isChildOf", "b", "a")


def as_json(content):
    return json.dumps(content) + "\n"


def package(**parts):
    return {"CFDocument": DOCUMENT, **parts}


def lost(convert):
    return {entry.place.position: entry.values for entry in convert.report.unread if not entry.on_purpose}


SHAPES = {
    "keyed": package(CFItems={"a": ROW, "b": TIE}, CFAssociations={"x": CHILD}),
    "keyed without ids": package(
        CFItems={"a": {"fullStatement": "Row a boat."}, "b": {"fullStatement": "Tie a knot."}}, CFAssociations=[CHILD]
    ),
    "numbered": package(CFItems={"0": ROW, "2": TIE}, CFAssociations=[CHILD]),
    "wrapped": package(CFItems={"CFItems": [ROW, TIE]}, CFAssociations={"CFAssociation": [CHILD]}),
    "each wrapped": package(CFItems=[{"CFItem": ROW}, {"CFItem": TIE}], CFAssociations=[CHILD]),
    "in pages": package(CFItems=[[ROW], [TIE]], CFAssociations=[CHILD]),
    "singular": package(CFItem=[ROW, TIE], CFAssociation=CHILD),
    "in the document": {"CFDocument": DOCUMENT | {"CFItems": [ROW, TIE], "CFAssociations": [CHILD]}},
    "in an envelope": {"CFPackage": [{"CFDocument": [DOCUMENT], "cfItems": [ROW, TIE], "associations": [CHILD]}]},
}


@pytest.mark.parametrize("content", SHAPES.values(), ids=SHAPES)
def test_items_and_associations_are_read_in_any_shape(convert, content):
    graph = convert(as_json(content))
    assert graph.value(convert.uri("b"), DCTERMS.description) == Literal("Tie a knot.")
    assert graph.value(convert.uri("b"), SKOS.broader) == convert.uri("a")
    assert graph.value(convert.uri("a"), SKOS.topConceptOf) == convert.uri("doc")
    assert convert.report.guesses
    assert lost(convert) == {}


def test_one_object_is_a_list_of_one(convert):
    assert set(convert.records(as_json(package(CFItems=ROW)))) == {"doc", "a"}


def test_a_package_that_follows_the_schema_needs_no_guess(convert):
    convert(as_json(package(CFItems=[ROW, TIE], CFAssociations=[CHILD])))
    assert convert.report.guesses == convert.report.problems == []


@pytest.mark.parametrize("items", ["https://example.org/items", {"a": "Row a boat."}])
def test_items_that_cannot_be_found_are_refused_by_cause(convert, items):
    assert "CFItems is not a list" in convert.error(as_json(package(CFItems=items)))


def test_statements_under_another_name_are_refused_by_cause(convert):
    assert "under “standards”" in convert.error(as_json(package(standards=[ROW])))


def test_every_member_that_is_not_published_is_counted_by_its_path(convert):
    content = package(
        CFItems=[ROW | {"extensions": {"x": 1, "y": ["p", ""]}, "uri": "local:a"}, TIE | {"notes": {"text": "n"}}],
        CFAssociations=[CHILD | {"notes": "why"}, association("precedes", "elsewhere", "a")],
        CFRubrics=[{"title": "Knots"}],
        CFDefinitions={"CFConcepts": [{"identifier": "c", "description": "Ropes"}]},
        exportedBy="Ann",
    )
    convert(as_json(content))
    assert lost(convert) == {
        "CFItems[].extensions": 2,
        "CFItems[].uri": 1,
        "CFItems[].notes": 1,
        "CFAssociations[].notes": 1,
        "CFAssociations[] of type precedes": 1,
        "CFRubrics": 1,
        "CFDefinitions.CFConcepts": 1,
        "exportedBy": 1,
    }


def test_a_statement_in_several_languages_keeps_each(convert):
    graph = convert(as_json(package(CFItems=[ROW | {"fullStatement": {"en": "Row.", "fr": "Ramer."}}])))
    assert set(graph.objects(convert.uri("a"), SKOS.prefLabel)) == {Literal("Row.", "en"), Literal("Ramer.", "fr")}


def test_a_manifest_s_unknown_members_are_counted(convert):
    statement = {"id": "s1", "dcterms_description": "Row.", "leaf": True, "ours": "x", "dcterms_subject": {"uri": "?"}}
    convert(as_json([statement]))
    assert lost(convert) == {"[].ours": 1, "[].dcterms_subject": 1}


def test_an_opensalt_workbook_s_other_columns_and_sheets_are_counted(convert, tmp_path):
    sheets = {
        "CF Doc": [["identifier", "title", "creator"], ["doc", "Boat skills", "Ann"]],
        "CF Item": [
            ["identifier", "fullStatement", "smartLevel", "Ours"],
            ["a", "Row.", "1", "x"],
            ["b", "Tie.", "1.1"],
        ],
        "Staff": [["identifier", "title", "notes"], ["p1", "Dr", "Away"]],
    }
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(tmp_path / "boats.xlsx")
    assert convert(tmp_path / "boats.xlsx").value(convert.uri("b"), SKOS.broader) == convert.uri("a")
    assert lost(convert) == {"sheet CF Item, column “Ours”": 1, "sheet Staff": 3}
