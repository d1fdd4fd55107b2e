"""An ordinary table is read whole, and what only surrounds it neither becomes a record nor stops the conversion."""

import pytest
from rdflib import SKOS

from tests.support.samples import workbook

SPECIMENS = [["catalogNumber", "scientificName"], ["A1", "Carex nigra"], ["A2", "Poa annua"]]
LISTS = [["Countries", "Habitats"], *([f"Land {number}", f"Bog {number}"] for number in range(90))]


def labels(graph):
    return {str(label) for label in graph.objects(None, SKOS.prefLabel)}


@pytest.mark.parametrize(
    "text",
    [
        "label,altLabel,broader\nTitle,Name,\n\nDescription,Note,Title\n\nCreator,Author,Title\n",
        "Title,My terms\nCreator,Ann\n\nName,Definition\nTitle,A name\nDescription,An account\nCreator,A maker\n",
        "Begriff,prefLabel\nx,Title\nName,Description\ny,Creator\n",
        "Term,Siehe\nTitle,x\nDescription,Name\nCreator,y\n",
    ],
)
def test_terms_that_look_like_headings_are_records(convert, text):
    assert labels(convert(text, kind="concepts")) - {"My terms"} >= {"Title", "Description", "Creator"}


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nTerm,Definition\nDune,Sand\nBay,Inlet\n```\n",
        "| Term | Definition |\n|:---|---|\n| Dune | Sand |\n| Bay | Inlet |\n",
        "Term,Definition\nDune,Sand\nBay,Inlet\n(2 rows)\n",
        "Term,Definition\nDune,Sand\nBay,Inlet\n\nTotal,2\nSource: our survey,\nExported on 3 May 2020\n",
    ],
)
def test_fences_lines_and_footers_are_counted_and_not_published(convert, text):
    assert labels(convert(text)) == {"Dune", "Bay"}
    assert any("totals, notes or drawn lines" in entry.because for entry in convert.report.unread)


def test_terms_that_begin_like_footers_are_records(convert):
    text = "Term,Definition\nDune,Sand\n\nTotal ozone,\n\nPrinted by hand,Before 1900\n©,\nTotal,A sum\n"
    assert labels(convert(text)) == {"Dune", "Total ozone", "Printed by hand", "©", "Total"}


@pytest.mark.parametrize(
    "others",
    [
        {"Pick_lists": LISTS},
        {"Field_definitions": LISTS},
        {"Sheet2": [*LISTS[:5], *(row[:1] for row in LISTS[5:])]},
        {"Sheet2": [row[:1] for row in LISTS]},
    ],
)
def test_long_pick_lists_do_not_stop_a_short_workbook(convert, others):
    assert set(convert.records(workbook(Plants=SPECIMENS, **others))) >= {"a1", "a2"}
    assert all(entry.on_purpose for entry in convert.report.unread)


def test_a_main_sheet_that_is_not_understood_stops_the_conversion(convert):
    assert "sheet Belege" in convert.error(workbook(Belege=LISTS, Loans=SPECIMENS))


def test_a_sheet_named_like_instructions_is_read_if_there_is_no_other_table(convert):
    source = workbook(Legend=[["Term", "Definition"], ["Road", "A line"]], About=[["Made in the map room."]])
    assert labels(convert(source)) == {"Road"}


@pytest.mark.parametrize(
    "row", ["Required,Optional,Optional", "Number of the sheet,The Latin name,YYYY-MM-DD", "POACEAE,,"]
)
def test_directions_and_section_titles_are_not_specimens(convert, row):
    records = convert.records(f"catalogNumber,scientificName,eventDate\n{row}\nA1,Poa annua,1999\n")
    assert [name for name in records if "/" not in name] == ["a1"]


def test_tables_side_by_side_or_on_their_side_are_refused(convert):
    assert "side by side" in convert.error(workbook(Plants=[[*row, None, *row] for row in SPECIMENS]))
    assert "a row of headings" in convert.error("catalogNumber,1,2,3,4,5\nlocality,a,b,c,d,e\n")


def test_text_formulas_and_the_ditto_marks_of_other_countries_are_read(convert):
    text = 'catalogNumber;scientificName;locality\n="001";Poa annua;Bog\n="002";»;wie oben\n'
    values = {str(value) for value in convert(text).objects()}
    assert "002" in values
    assert values.isdisjoint({"»", "wie oben"})


@pytest.mark.parametrize("heading", ["Label (German)", "German label", "Term - Deutsch", "name_ger", "Term in German"])
def test_a_heading_may_name_its_language_in_words(convert, heading):
    graph = convert(f"id,label@en,{heading}\nc1,Dune,Düne\n")
    assert {label.language for label in graph.objects(convert.uri("c1"), SKOS.prefLabel)} == {"en", "de"}


def test_an_underscore_may_follow_the_prefix_of_a_heading(convert):
    graph = convert("id,skos_prefLabel,skos_scopeNote\nc1,Dune,Of sand\n")
    assert str(graph.value(convert.uri("c1"), SKOS.scopeNote)) == "Of sand"
