import json

import pytest
from rdflib import DCTERMS, OWL, RDF, SKOS, Literal, URIRef

from tests.support.publisher import ASN, GEMQ, SCHEMA, parse, texts
from tests.support.samples import turtle

HOSTS = (
    "http://asn.jesandco.org/resources/",
    "http://purl.org/ASN/resources/",
    "http://asn.desire2learn.com/resources/",
)
TEXTS = """:D1 a asn:StandardDocument ; dcterms:title "Shore science"@en .
:S9 a asn:Statement ; dcterms:description "Tides"@en ; asn:statementNotation "SH.1" .
:S7 a asn:Statement ; dcterms:description "Find 10<sup>2</sup> if a<b and b>c &amp; <i>more</i>"@en .
:S8 a asn:Statement ; dcterms:description '''Measure
      the tide'''@en ."""
DOWNWARD, UPWARD = (
    ":D1 gemq:hasChild :S9 . :S9 gemq:hasChild :S7, :S8 .",
    ":S9 gemq:isChildOf :D1 . :S7 gemq:isChildOf :S9 . :S8 gemq:isChildOf :S9 .",
)


def tree(graph):
    """Each node's parents and its place among its siblings, by id."""
    nodes = {*graph.subjects(RDF.type, ASN.Statement)}
    return {
        node.split("/")[-1]: (
            {each.split("/")[-1] for each in graph.objects(node, GEMQ.isChildOf)},
            graph.value(node, SCHEMA.position).value,
        )
        for node in nodes
    }


@pytest.mark.parametrize("host", HOSTS)
@pytest.mark.parametrize("links", [DOWNWARD, UPWARD, DOWNWARD + UPWARD])
def test_asn_statements_are_an_ordered_tree_in_asn_s_terms_and_in_skos(convert, host, links):
    graph = convert(turtle(TEXTS + links, host))
    assert tree(graph) == {"S9": ({"D1"}, 1), "S7": ({"S9"}, 1), "S8": ({"S9"}, 2)}
    top, child, document = map(convert.uri, ("S9", "S8", "D1"))
    stated = {
        (top, SKOS.narrower, child),
        (top, GEMQ.hasChild, child),
        (child, SKOS.inScheme, document),
        (document, SKOS.hasTopConcept, top),
    }
    assert stated | {(top, SKOS.notation, Literal("SH.1")), (top, SKOS.exactMatch, URIRef(host + "S9"))} <= set(graph)
    assert texts(graph, child, SKOS.prefLabel) == {"Measure the tide"}
    assert texts(graph, convert.uri("S7"), SKOS.prefLabel) == {"Find 10² if a<b and b>c & more"}


def test_rdf_json_gives_the_same_triples_as_turtle(convert):
    source, talis = turtle(TEXTS + DOWNWARD, HOSTS[0]), {}
    for subject, predicate, value in sorted(parse(source, "ttl")):
        term = (
            {"type": "uri", "value": value}
            if isinstance(value, URIRef)
            else {"type": "literal", "value": value, "lang": value.language}
        )
        talis.setdefault(subject, {}).setdefault(predicate, []).append(term)
    assert set(convert(json.dumps(talis, indent=1))) == set(convert(source))


def test_a_case_package_keeps_its_order_its_associations_and_their_groups(convert):
    def association(kind, origin, destination, **more):
        return {
            "associationType": kind,
            "originNodeURI": {"identifier": origin},
            "destinationNodeURI": destination,
            **more,
        }

    package = {
        "CFDocument": {"identifier": "doc", "title": "Shore", "language": "en"},
        "CFItems": [
            {"identifier": name, "fullStatement": name.upper(), "educationLevel": ["KG", "01"]} for name in "ab"
        ]
        + [{"identifier": "c"}],
        "CFAssociations": [
            association("isChildOf", "a", {"identifier": "doc"}, sequenceNumber=20),
            association("isChildOf", "b", {"identifier": "doc"}, sequenceNumber=3),
            association(
                "precedes",
                "b",
                {"identifier": "a"},
                CFAssociationGroupingURI={"title": "Pathway", "uri": "http://example.org/g"},
            ),
            association("exactMatchOf", "a", {"identifier": "x", "uri": "http://example.org/x"}),
            association("ext:supports", "a", {"identifier": "b"}),
        ],
    }
    graph = convert(json.dumps(package, indent=1))
    assert tree(graph) == {"a": ({"doc"}, 2), "b": ({"doc"}, 1)}
    assert {
        each.split("#")[-1]
        for one, other in ("ab", "ba")
        for each in graph.predicates(convert.uri(one), convert.uri(other))
    } == {"precedes", "supports"}
    assert texts(graph, convert.uri("a"), SKOS.exactMatch) == {"http://example.org/x"}
    assert Literal("Pathway") in graph.objects()
    assert "CFItems 3 (c): an item needs" in convert.said


@pytest.mark.parametrize(
    "sheet",
    [
        "id,prefLabel@en,prefLabel@de,parent\n1,Coast,Küste,\n1.1,Dune,Düne,1\n1.2,Cliff,Kliff,Coast\n",
        "Code;Label (en);Label (de)\n1;Coast;Küste\n1.1;Dune;Düne\n1.2;Cliff;Kliff\n",
        "id,Level 1,Level 2,prefLabel@de\n1,Coast,,Küste\n1.1,Coast,Dune,Düne\n1.2,,Cliff,Kliff\n",
    ],
)
def test_a_sheet_gives_its_hierarchy_by_parents_codes_or_levels(convert, sheet):
    graph = convert(sheet, language="en")
    assert set(graph.subject_objects(SKOS.broader)) == {
        (convert.uri("1.1"), convert.uri("1")),
        (convert.uri("1.2"), convert.uri("1")),
    }
    assert set(graph.objects(convert.uri("1.2"), SKOS.prefLabel)) == {Literal("Cliff", "en"), Literal("Kliff", "de")}


@pytest.mark.parametrize(
    ("typed", "grades"),
    [
        ("K-2", {"K", "1", "2"}),
        ('"4,6"', {"4", "6"}),
        ("Grades 11 to 12", {"11", "12"}),
        ("3rd", {"3"}),
        ("Adult", {"Adult"}),
    ],
)
def test_grades_become_education_levels(convert, typed, grades):
    graph = convert(f"code,statement,grade\nA,Count,{typed}\n")
    assert {each.split("/")[-1] for each in graph.objects(convert.uri("A"), DCTERMS.educationLevel)} == grades


@pytest.mark.parametrize(
    ("name", "statements"),
    {
        "asn/australia/acara-v9-MAT.rdf": 1510,
        "asn/rdfjson/D10003B9_aasl.json": 104,
        "asn/rdfxml/D10003FB_ccss-math.early.xml": 692,
        "case/Ordering.json": 28,
        "case/ccss-math.pre-1.0.json": 703,
        "case/opencase-v1p1-ja.json": 36,
        "case/opensalt-framework-20c5134f.json": 16,
        "case/test_framework_case.json": 65,
        "sheets/opensalt_ccsso_ela.xlsx": 1189,
        "sheets/opensalt_ccsso_ela_item.csv": 1189,
        "sheets/opensalt_sample_case.csv": 10,
        "sheets/opensalt_spreadsheet_import_sample.xlsx": 4,
    }.items(),
)
def test_every_statement_of_a_real_source_has_a_label_and_a_place(convert, corpus, name, statements):
    graph = convert(corpus / "standards" / name)
    found = set(graph.subjects(RDF.type, ASN.Statement))
    assert len(found) == len(tree(graph)) == statements
    assert all(
        graph.value(each, SKOS.prefLabel) and graph.value(each, SKOS.broader | SKOS.topConceptOf) for each in found
    )
    assert not [
        label for label in graph.objects(None, SKOS.prefLabel) if "<sup>" in label or "<br" in label or "</" in label
    ]


def test_three_exports_of_common_core_have_the_same_ids_and_parents(convert, corpus):
    names = (
        "asn/rdfjson/D10003FB_ccss-math.json",
        "asn/manifest/D10003FB_manifest.json",
        "case/ccss-math.pre-1.0.json",
    )
    first, *others = (
        {key: parents for key, (parents, _) in tree(convert(corpus / "standards" / name)).items()} for name in names
    )
    assert len(first) == 703
    assert others == [first, first]


def test_the_order_of_a_real_file_s_children_is_kept(convert, corpus):
    file = corpus / "standards/asn/rdfjson/D10003FB_ccss-math.json"
    found = tree(convert(file))
    for properties in json.loads(file.read_bytes()).values():
        children = [each["value"].split("/")[-1] for each in properties.get(str(GEMQ.hasChild), ())]
        assert [found[each][1] for each in children] == list(range(1, len(children) + 1))


def test_a_file_of_another_format_is_refused_clearly(convert, corpus):
    assert "XML for standards, which lodserver does not read" in convert.error(
        corpus / "standards/other/ccss-math.official-sif.xml"
    )


def test_a_letter_after_a_code_is_one_level_down(convert):
    graph = convert("code,statement\nM.1,One\nM.1.1,Two\nM.1.1a,Three\nM.1(b),Four\n")
    parents = [graph.value(convert.uri(each), SKOS.broader) for each in ("M.1.1a", "M.1-b")]
    assert parents == [convert.uri("M.1.1"), convert.uri("M.1")]


def test_only_a_yes_or_a_date_deprecates_a_row(convert):
    graph = convert("id,prefLabel,retired\n1,A,yes\n2,B,nein\n3,C,active\n4,D,2019\n5,E,perhaps\n")
    assert set(graph.subjects(OWL.deprecated)) == {convert.uri("1"), convert.uri("4")}
    assert "line 6 (5): “perhaps” is neither yes nor no" in convert.said


def test_a_grade_that_became_a_date_is_reported(convert):
    convert("code,statement,grade\n1,Count,5-Mar\n")
    assert "the grade “5-Mar” is a date" in convert.said


def test_a_code_that_ends_in_zero_heads_those_that_share_its_start(convert):
    graph = convert("code,statement\n1.0,Numbers\n1.1,Count\n2.0,Shapes\n")
    assert set(graph.subject_objects(SKOS.broader)) == {(convert.uri("1.1"), convert.uri("1.0"))}


def test_an_order_that_is_no_number_is_reported(convert):
    graph = convert("id;statement;order\na;Add;first\nb;Count;2\nc;Sort;1,5\n")
    assert [texts(graph, convert.uri(each), SCHEMA.position) for each in "cba"] == [{"1"}, {"2"}, {"3"}]
    assert "the order “first” is not a plain number" in convert.said


@pytest.mark.parametrize("typed", ["2017-10-18T15:02:46+0100", "2017-10-18 15:02:46+01:00"])
def test_a_moment_is_typed_however_a_program_wrote_it(convert, typed):
    graph = convert(f"id,statement,lastChangeDateTime\na,Add,{typed}\n")
    assert graph.value(convert.uri("a"), DCTERMS.modified).value.isoformat() == "2017-10-18T15:02:46+01:00"


def test_a_fit_may_have_a_decimal_comma(convert):
    graph = convert("url;title;conformsTo;fit\nhttp://example.org/a;Sums;1.OA;0,75\n")
    assert [float(each.value) for each in graph.objects(None, ASN.weight)] == [0.75]


def test_fractions_in_a_windows_file_stay_fractions(convert):
    graph = convert("code,statement\n1,Compare ½ and ¼\n".encode("cp1252"))
    assert texts(graph, convert.uri("1"), DCTERMS.description) == {"Compare ½ and ¼"}
