import gzip

import pytest
import rdflib
from rdflib import DCTERMS, RDF, SKOS
from rdflib.compare import isomorphic

from tests.support.crawler import crawl
from tests.support.publisher import ASN, DWC, GEMQ, about_things, parse, texts


@pytest.mark.parametrize(
    ("dataset", "kind", "count"),
    [
        ("lcsh", "skos:Concept", 5000),
        ("ccss-math", "asn:Statement", 703),
        ("wewo", "dwc:Occurrence", 1907),
        ("wewo", "dwc:PreservedSpecimen", 1906),
        ("unesco", "skos:Concept", 4414),
    ],
)
def test_sparql_counts_every_record(real, dataset, kind, count):
    assert real.count(f"GRAPH <{real.base}{dataset}> {{ ?s a {kind} }}") == count


def test_a_heading_and_its_broader_one_link_both_ways(real):
    pharos, broader = (real.uri(f"lcsh/{each}#concept") for each in ("sh2009004816", "sh2009004964"))
    assert (pharos, SKOS.broader, broader) in real.graph("/lcsh/sh2009004816.ttl")
    assert (broader, SKOS.narrower, pharos) in real.graph("/lcsh/sh2009004964.ttl")


def test_a_number_that_several_headings_claim_lists_them(real):
    assert real.get("/lcsh/sh85099129").status_code == 303
    graph = real.graph("/lcsh/sh85099129.ttl")
    assert len(texts(graph, None, DCTERMS.isReplacedBy)) > 1
    assert texts(graph, None, rdflib.OWL.deprecated) == {"true"}


def test_a_statement_brings_its_path(real):
    path = real.graph("/ccss-math/S114343F.ttl").transitive_objects(real.uri("ccss-math/S114343F"), GEMQ.isChildOf)
    assert [each[-8:] for each in path] == ["S114343F", "S1143430", "S114340A", "D10003FB"]


def test_a_specimen_has_its_organism_determinations_and_image(real):
    graph = real.graph("/wewo/wewo0001570.ttl")
    assert (real.uri("wewo/wewo0001570"), RDF.type, DWC.PreservedSpecimen) in graph
    assert len(set(graph.subjects(RDF.type, DWC.Identification))) == 2
    assert {real.uri("wewo/wewo0001570#ind"), real.uri("wewo/wewo0001570#img")} <= set(graph.subjects())


@pytest.mark.parametrize(
    "path", ["lcsh/sh2009004816", "ccss-math/S114343F", "wewo/wewo0001570", "unesco/concept10", "unesco"]
)
def test_every_format_of_a_real_record_holds_the_same_graph(real, path):
    expected = about_things(real.graph(f"/{path}.ttl"))
    assert all(isomorphic(about_things(real.graph(f"/{path}.{each}")), expected) for each in ("rdf", "jsonld", "nt"))


@pytest.mark.any_database
def test_a_crawler_reaches_every_record_and_meets_no_404(real):
    statuses = crawl(real)
    assert {path: status for path, status in statuses.items() if status not in (200, 303)} == {}
    for dataset in real.report("status")["datasets"]:
        reached = [
            path
            for path in statuses
            if path.startswith(f"/{dataset['name']}/") and path.endswith(".ttl") and "/-/" not in path
        ]
        assert len(reached) >= dataset["records"] > 0


@pytest.mark.parametrize(
    "name",
    [
        "CCSS.Math.Content.1.OA.D.8",
        "http://asn.jesandco.org/resources/S114343F",
        "http://purl.org/ASN/resources/S114343F",
    ],
)
def test_a_statement_is_found_by_its_notation_or_its_source_uri(real, name):
    assert real.get(f"/-/lookup?uri={name}").location == "/ccss-math/S114343F.html"


def test_a_statement_is_found_by_its_guid(real):
    guids = [
        each for each in real.graph("/ccss-math/S114343F.ttl").objects(real.uri("ccss-math/S114343F")) if "guid" in each
    ]
    assert real.get(f"/-/lookup?uri={guids[0]}").location == "/ccss-math/S114343F.html"


def test_a_crosswalk_that_was_loaded_first_reaches_both_ends(real):
    ends = f'FILTER(STRSTARTS(STR(?s), "{real.base}sc-math/") && STRSTARTS(STR(?o), "{real.base}ccss-math/"))'
    assert real.count(f"GRAPH <{real.base}sc-ccss> {{ ?s ?p ?o }} {ends}") == 353


def test_ngss_reaches_common_core_through_its_exact_matches(real):
    links = real.select(f"SELECT ?s ?o {{ GRAPH <{real.base}ngss> {{ ?s asn:alignTo ?o }} }}")
    assert sum("corestandards.org" in target for _, target in links) == 931
    assert sum(target.startswith(real.base + "ccss-") for _, target in links) == 923


def test_a_whole_standards_document_downloads_as_one_file(real):
    assert len(set(real.graph("/ccss-math/D10003FB/-/outline.rdf").subjects(RDF.type, ASN.Statement))) == 703
    first_grade = real.get("/ccss-math/D10003FB/-/outline.html?grade=1").text
    assert ("1.OA.D.8" in first_grade, "2.OA.A.1" in first_grade) == (True, False)
    assert "Grade 1" in real.get("/ccss-math/S114343F.html").text


def test_a_large_dump_is_whole(real):
    dump = parse(gzip.decompress(real.get("/lcsh/-/dump.rdf.gz").data), "rdf")
    assert len(dump) == real.count(f"GRAPH <{real.base}lcsh> {{ ?s ?p ?o }}")


@pytest.mark.any_database
def test_the_derived_stores_match_the_registry(real):
    assert real.report("verify")["ok"]
