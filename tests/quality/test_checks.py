import logging

import pyshacl
import pytest
import rdflib
from rdflib import SKOS

import converters
from tests.support.samples import concepts, turtle

FAULTS = {
    "cycles": (":x skos:broader :y . :y skos:broader :x .", "x y"),
    "related-and-broader": (":x skos:broader :y ; skos:related :top .", "x top"),
    "redundant-broader": (":x skos:broader :y .", "x top"),
    "top-with-broader": (":x skos:topConceptOf :scheme .", "x top"),
    "orphans": (':z a skos:Concept ; skos:prefLabel "z"@en .', "z"),
    "islands": (":z a skos:Concept ; skos:related :w . :w a skos:Concept .", "z w"),
    "no-label": (":z a skos:Concept ; skos:broader :top .", "z"),
    "several-preferred-labels": (':x skos:prefLabel "other"@en .', "x"),
    "overlapping-labels": (':x skos:altLabel "x"@en .', "x"),
    "clashing-labels": (':z a skos:Concept ; skos:prefLabel "X"@en .', "x z"),
    "missing-languages": (':x skos:prefLabel "X"@de . :y skos:prefLabel "Y"@de .', "top"),
    "repeated-notations": (':x skos:notation "1" . :y skos:notation "1" .', "x y"),
    "dangling-links": (":x skos:related :nothing .", "x"),
    "links-to-retired": (":x skos:related :y . :y owl:deprecated true .", "x y"),
    "contradictory-mappings": (
        ":x skos:exactMatch <http://example.net/x> ; skos:broadMatch <http://example.net/x> .",
        "x",
    ),
    "undefined-skos-terms": (':x skos:prefferedLabel "x" .', "x"),
    "disjoint-classes": (":x a skos:Collection .", "x"),
}
SOUND = concepts("top", x="skos:broader :top", y="skos:broader :top")


def found(publisher, dataset, *options):
    report = publisher.report("check", dataset, *options, status=None)
    return {(each["check"], frozenset(record["id"] for record in each["records"])) for each in report["findings"]}


def test_a_sound_vocabulary_has_no_findings(publisher):
    publisher.load("v", SOUND)
    assert publisher.run("check", "v").stdout.endswith("0 errors and 0 warnings.\n")


@pytest.mark.parametrize("check", FAULTS)
def test_each_fault_of_a_vocabulary_is_found_with_its_records(publisher, check):
    publisher.load("v", SOUND + FAULTS[check][0])
    assert (check, frozenset(FAULTS[check][1].split())) in found(publisher, "v")


def test_each_fault_of_a_specimen_is_found(publisher):
    rows = {
        "impossible-dates": "1990-02-30,,35,-78",
        "future-dates": "2990,,35,-78",
        "determined-before-collected": "1990,1980,35,-78",
        "coordinates-out-of-range": "1990,,135,-78",
        "coordinates-swapped-or-unsigned": "1990,,35,78",
        "swapped": "1990,,-78,35",
        "sound": "1990,1990-05,35.5,-78.5",
    }
    lines = [f"{name},{name},Acer,US,{row}\n" for name, row in rows.items()] + [
        f"twin{n},twin,Acer,US,1990,,35,-78\n" for n in (1, 2)
    ]
    publisher.load(
        "h",
        "occurrenceID,catalogNumber,scientificName,country,eventDate,dateIdentified,decimalLatitude,decimalLongitude\n"
        + "".join(lines),
    )
    expected = {(name, frozenset([name])) for name in list(rows)[:5]} | {
        ("coordinates-swapped-or-unsigned", frozenset(["swapped"]))
    }
    assert found(publisher, "h") == expected | {("repeated-numbers", frozenset(publisher.found(identifier="twin")))}
    publisher.run("check", "h", status=3)


def test_why_shows_the_path_and_the_heaviest_links_are_listed(demo):
    assert demo.run("check", "subjects", "--why", "Dunes", "Coasts").stdout.split("\n  is under ") == [
        "Sand dunes (ex0005)",
        "Coastal landforms (ex0004)",
        "Coasts (ex0001)\n",
    ]
    heaviest = demo.report("check", "subjects", status=None)["heavy_links"][0]
    assert heaviest["concepts"] == len(demo.found(under=heaviest["child"]["uri"]))


def test_each_field_is_profiled_in_five_ways(demo):
    [field] = [each for each in demo.report("check", "herbarium")["profile"] if each["field"] == "dwc:recordNumber"]
    assert (field["empty"], field["patterns"], field["histogram"]["101"]) == (1, {"999": 3, "99": 3, "9999": 3}, 2)
    assert (field["case"], field["length"]["greatest"]) == ({"no letters": 9}, 4)


def test_the_quality_page_is_public_only_by_a_setting_and_links_to_the_records(publisher):
    publisher.load("v", SOUND + FAULTS["cycles"][0])
    assert publisher.get("/v/-/quality").status_code == 404
    publisher.configure(public_quality=True)
    assert all(
        words in publisher.get("/v/-/quality").text
        for words in ('href="/v/x"', "Remove the broader link that closes", "<svg")
    )


def test_a_user_s_own_shapes_are_run(publisher):
    publisher.load("v", SOUND + ':x skos:definition "An x" . :top skos:definition "The top" .')
    shapes = publisher.file(
        turtle(
            "@prefix sh: <http://www.w3.org/ns/shacl#> . :s sh:targetClass skos:Concept ; "
            "sh:property [ sh:path skos:definition ; sh:minCount 1 ] ."
        )
    )
    assert found(publisher, "v", "--shapes", shapes) == {("shacl-violations", frozenset("y"))}


@pytest.mark.parametrize(
    ("kind", "source"),
    [
        ("vocabulary", "marc/derived/lcsh-5000.marcxml.xml"), ("vocabulary", "marc/authority/names"),
        ("vocabulary", "skos/nwbib/nwbib.ttl"), ("catalogue", "marc/bib/editions/pride-and-prejudice-fixed.mrc"),
        ("standards", "standards/asn/rdfjson/D10003FB_ccss-math.json"),
        ("specimens", "specimens/sernec/WEWO_DwC-A.zip"),
        ("mappings", "standards/alignments/sc-math_to_ccss-math.csv"),
    ],
)  # fmt: skip
@pytest.mark.any_database
def test_real_files_pass_the_published_profiles(demo, corpus, kind, source):
    graph, shapes = (
        converters.to_graph(corpus / source, demo.base + "d/", report=converters.Report()),
        demo.graph(f"/-/shapes/{kind}.ttl"),
    )
    assert any((None, rdflib.RDF.type, each) in graph for each in shapes.objects(None, rdflib.SH.targetClass))
    conforms, _, text = pyshacl.validate(graph, shacl_graph=shapes, allow_warnings=True)
    assert conforms, text[:2000]


@pytest.mark.parametrize(
    "source",
    [
        "nwbib/nwbib.ttl",
        "silknow/thesaurus.ttl",
        "doremus/genre-diabolo.ttl",
        "uat/UAT-5.1.0.rdf",
        "unesco/unesco-thesaurus.ttl",
    ],
)
@pytest.mark.any_database
def test_the_findings_on_real_vocabularies_are_skosify_s(publisher, corpus, source, caplog):
    skosify = pytest.importorskip("skosify", reason="Skosify is not installed")
    publisher.load("v", corpus / "skos" / source)
    findings, graph = (
        publisher.report("check", "v", status=None)["findings"],
        rdflib.Graph().parse(corpus / "skos" / source),
    )
    skosify.infer.skos_hierarchical(graph, narrower=True)
    skosify.infer.skos_related(graph)
    checks = {
        "related-and-broader": skosify.check.disjoint_relations,
        "redundant-broader": skosify.check.hierarchical_redundancy,
        "overlapping-labels": skosify.check.label_overlap,
    }
    for code, check in checks.items():
        before, mended = set(graph), rdflib.Graph() + graph
        with caplog.at_level(logging.ERROR):
            check(mended, fix=True)
        theirs = {
            frozenset(str(each) for each in (s, o) if isinstance(each, rdflib.URIRef))
            for s, p, o in before - set(mended)
            if p != SKOS.narrower
        }
        assert {
            frozenset(record["uri"] for record in each["records"]) for each in findings if each["check"] == code
        } == theirs, code
