"""Are sheets of concepts read rightly, in the templates that vocabulary editors use?"""

import pytest
from rdflib import Literal, URIRef
from rdflib.namespace import DC, DCTERMS, OWL, RDF, SKOS, XSD

from tests.support.samples import workbook

SHORE = "https://v.example.org/shore/"
SKOS_PLAY = f"""ConceptScheme URI,https://v.example.org/shore,,,,
PREFIX,sh,{SHORE},,,
dct:title,Shore terms,,,,
URI,skos:prefLabel@en,"skos:broader(lookupColumn=""skos:prefLabel"")",skos:narrower,owl:deprecated^^xsd:boolean,dct:isReplacedBy
sh:c1,Coasts,,sh:c3,,
sh:c2,Dunes,Coasts,,,
sh:c3,Bars,,,,
sh:c4,Shores,,,true,sh:c1
"""


def label_pairs(graph, predicate=SKOS.broader):
    return {
        (str(graph.value(subject, SKOS.prefLabel)), str(graph.value(value, SKOS.prefLabel)))
        for subject, value in graph.subject_objects(predicate)
    }


def texts(graph, predicate):
    return set(map(str, graph.objects(None, predicate)))


@pytest.mark.parametrize("child", ["sea-wall", "sea wall", "sea-1", "sea/wall", "sea (wall)", "sea. Wall"])
def test_ids_that_are_words_give_no_hierarchy(convert, child):
    assert not label_pairs(convert(f"id,prefLabel\nsea,Sea\n{child},Wall\n"))


@pytest.mark.parametrize(
    ("parent", "child"), [("B1", "B1a"), ("A", "A-1"), ("12", "12/3"), ("M", "M.F"), ("4", "4(ii)")]
)
def test_parents_from_codes_are_a_guess_that_an_empty_column_overrides(convert, parent, child):
    assert label_pairs(convert(f"code,prefLabel\n{parent},Bays\n{child},Coves\n")) == {("Coves", "Bays")}
    assert any("1 of 2 codes" in guess.because for guess in convert.report.guesses)
    assert not label_pairs(convert(f"code,prefLabel,parent\n{parent},Bays,\n{child},Coves,\n"))


@pytest.mark.parametrize("cell", [f"{SHORE}c1, {SHORE}c2", f"{SHORE}c1 {SHORE}c2", "Coasts, Sands"])
def test_several_links_in_a_cell_are_several_links(convert, cell):
    graph = convert(
        f'uri,prefLabel,altLabel,broader\n{SHORE}c1,Coasts,"Shores, Seaside",\n{SHORE}c2,Sands,,\n'
        f'{SHORE}c3,Dunes,,"{cell}"\n'
    )
    assert label_pairs(graph) == {("Dunes", "Coasts"), ("Dunes", "Sands")}
    assert texts(graph, SKOS.altLabel) == {"Shores, Seaside"}


@pytest.mark.parametrize("cell", ["wd:Q1", "www.example.net/2", "https://o.example.org/1 or so"])
def test_a_match_that_is_no_link_is_reported(convert, cell):
    graph = convert(f"id,prefLabel,exactMatch\n1,Coasts,{cell}\n")
    assert (texts(graph, SKOS.exactMatch), texts(graph, DC.relation)) == (set(), {cell})
    assert f"“{cell}” is" in convert.said


def test_a_skos_play_sheet_needs_no_options(convert):
    graph = convert(SKOS_PLAY)
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {convert.uri(f"c{number}") for number in range(1, 5)}
    assert label_pairs(graph) == {("Dunes", "Coasts"), ("Bars", "Coasts")}
    assert set(graph.subjects(OWL.deprecated)) == {convert.uri("c4")}
    assert (convert.uri("c4"), DCTERMS.isReplacedBy, convert.uri("c1")) in graph
    assert (texts(graph, DCTERMS.title), convert.report.unread) == ({"Shore terms"}, [])


def test_skos_play_s_settings_inverses_and_other_properties_are_read(convert):
    graph = convert(
        f"PREFIX;sh;{SHORE}\n"
        'URI;rdf:type;skos:prefLabel;skos:notation(separator=",");^skos:member;sh:height^^xsd:integer;skos:changeNote\n'
        "sh:c1;;Dunes;D,DU;sh:g;12;New\nsh:g;skos:Collection;Landforms;;;;\n"
    )
    assert texts(graph, SKOS.notation) == {"D", "DU"}
    assert label_pairs(graph, SKOS.member) == {("Landforms", "Dunes")}
    assert graph.value(convert.uri("c1"), URIRef(SHORE + "height")) == Literal("12", datatype=XSD.integer)
    assert texts(graph, SKOS.changeNote) == {"New"}


def test_sheets_of_different_schemes_stay_apart(convert):
    def scheme(name):
        return [["ConceptScheme URI", SHORE + name], ["URI", "skos:prefLabel", "skos:note"], [f"{SHORE}{name}1", name]]

    graph = convert(workbook(A=scheme("a"), B=scheme("b")))
    assert set(graph.subject_objects(SKOS.topConceptOf)) == {(convert.uri(f"{n}1"), convert.uri(n)) for n in "ab"}


@pytest.mark.parametrize(
    "sheet",
    [
        "Term,UF,BT,NT,RT,SN,USE\nCoasts,Shores,,Dunes,,Land,\nDunes,,,,,,\nShores,,,,,,Coasts\n",
        "Term,BT,SN,USE,TT\nShores,,,COASTS,\nCoasts,,Land,,\nDunes,Shores,,,Coasts\n",
        "Term,Relationship,Related term\nCoasts,NT,Dunes\nCoasts,SN,Land\nDunes,BT,Coasts\nShores,USE,Coasts\n",
    ],
)
def test_a_use_row_is_only_an_alternative_label(convert, sheet):
    graph = convert(sheet)
    assert texts(graph, SKOS.prefLabel) == {"Coasts", "Dunes"}
    assert label_pairs(graph) == {("Dunes", "Coasts")}
    assert (texts(graph, SKOS.altLabel), texts(graph, SKOS.scopeNote)) == ({"Shores"}, {"Land"})


def test_a_use_column_of_purposes_removes_no_concept(convert):
    assert texts(convert("Term,Use\nOar,rowing\nRope,tying\n"), SKOS.prefLabel) == {"Oar", "Rope"}
    assert [unread.values for unread in convert.report.unread] == [2]


def test_depths_and_the_order_of_rows_give_the_hierarchy(convert):
    graph = convert("level,notation,prefLabel\n0,1,Coasts\n1,11,Dunes\n2,111,White\n1,12,Bars\n0,2,Rivers\n")
    assert label_pairs(graph) == {("Dunes", "Coasts"), ("White", "Dunes"), ("Bars", "Coasts")}


def test_rows_that_are_sorted_by_level_are_no_outline(convert):
    assert not label_pairs(convert("level,id,prefLabel\n1,a,A\n1,b,B\n2,c,C\n2,d,D\n"))


def test_a_vocexcel_workbook_gives_concepts_collections_and_a_description(convert):
    graph = convert(
        workbook(
            Concept_Scheme=[
                ["Concept Scheme"],
                ["Vocabulary IRI*", "https://v.example.org/shore", "Its address"],
                ["Title*", "Shore terms", "Its name"],
                ["Description*", "Words for the shore", "What it is"],
                ["Creator*", "Shore Office", "Who made it"],
            ],
            Additional_Concept_Features=[["Concept IRI", "Close Match"], ["sh:c2", "https://o.example.org/2"]],
            Concepts=[
                ["Concepts"],
                ["Concept IRI*", "Preferred Label*", "Definition*", "Alternate Label", "Narrower Concept IRIs"],
                ["The unique identifier for this Concept", "The main label", "The definition", "Optional", "Optional"],
                ["sh:c1", "Coasts", "Land.", "Shores, Côtes@fr", "sh:c2"],
                ["sh:c2", "Dunes", "Ridges."],
            ],
            Collections=[["Collection IRI*", "Preferred Label*", "Members IRIs*"], ["sh:g1", "Landforms", "sh:c2"]],
            Prefixes=[["Prefix", "Namespace"], ["sh", SHORE]],
        )
    )
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {convert.uri("c1"), convert.uri("c2")}
    assert set(graph.objects(None, SKOS.altLabel)) == {Literal("Shores"), Literal("Côtes", "fr")}
    assert (label_pairs(graph), label_pairs(graph, SKOS.member)) == ({("Dunes", "Coasts")}, {("Landforms", "Dunes")})
    assert graph.value(convert.uri("c2"), SKOS.closeMatch) == URIRef("https://o.example.org/2")
    assert (texts(graph, DCTERMS.title), texts(graph, DC.creator)) == ({"Shore terms"}, {"Shore Office"})
    assert not convert.said


def test_a_second_sheet_with_the_same_ids_adds_to_the_concepts(convert):
    graph = convert(
        workbook(
            German=[["id", "prefLabel@de"], ["a", "Küsten"], ["b", "Dünen"]],
            Notes=[["id", "scope note"], ["a", "Land"], ["z", "Lost"]],
            Terms=[["id", "prefLabel"], ["a", "Coasts"], ["b", "Dunes"]],
        )
    )
    assert set(graph.objects(convert.uri("a"), SKOS.prefLabel)) == {Literal("Coasts"), Literal("Küsten", "de")}
    assert texts(graph, SKOS.scopeNote) == {"Land"}
    assert "(z): no row of the other sheets has this row's id" in convert.said


@pytest.mark.parametrize(
    "sheet", ["id,Name,Title\n1,Coasts,Shores\n2,,Dunes\n", "id,Title,Name\n1,Shores,Coasts\n2,Dunes,\n"]
)
def test_two_columns_of_labels_are_both_published_in_either_order(convert, sheet):
    graph = convert(sheet)
    assert (texts(graph, SKOS.prefLabel), texts(graph, SKOS.altLabel)) == ({"Coasts", "Dunes"}, {"Shores"})


def test_a_recognised_column_that_gives_nothing_is_unread(convert):
    graph = convert("id,prefLabel,status,language\n1,Coasts,draft,en\n2,Shores,deprecated,Elvish tongue\n")
    assert set(graph.subjects(OWL.deprecated)) == {convert.uri("2")}
    assert {unread.place.position for unread in convert.report.unread} == {"column “status”", "column “language”"}


def test_a_parent_of_zero_means_the_top(convert):
    graph = convert("id,name,parent\n1,Coasts,0\n2,Dunes,1\n")
    assert (set(graph.subjects(SKOS.topConceptOf)), convert.said) == ({convert.uri("1")}, "")
