import gzip
import json
from collections import Counter

import pytest
import rdflib
from rdflib import SKOS, Literal, URIRef
from rdflib.compare import isomorphic

from tests.support import servers
from tests.support.publisher import parse, run
from tests.support.samples import concepts, turtle, zipped

V = rdflib.Namespace("http://example.org/v/")
SOURCE = turtle(
    """:a a skos:Concept ; skos:prefLabel "Été"@fr, "Summer"@en-GB ; :size "036.10"^^xsd:decimal ;
    skos:note [ :by "me" ], [ :by "me" ] .
    :b a skos:Concept ; skos:broader :a ; dcterms:creator <http://people.example/p> .
    <http://people.example/p> :name "P" . <http://elsewhere.example/x> :name "cited by nobody" ."""
)


@pytest.fixture(autouse=True)
def literals_as_written(monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)


@pytest.mark.parametrize("syntax", ["turtle", "xml", "pretty-xml", "nt", "json-ld", "n3", "trig"])
@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, lambda data: zipped({"v": data}), lambda data: data.decode().encode("utf-16")]
)
def test_any_syntax_gives_the_same_records_whatever_its_blank_node_labels(convert, syntax, pack):
    expected = set(convert(SOURCE))
    assert (V.a, V.size, Literal("036.10", datatype=rdflib.XSD.decimal)) in expected
    assert set(convert(pack(parse(SOURCE, "ttl").serialize(format=syntax, encoding="utf-8")))) == expected


def test_what_a_source_leaves_implied_is_stated(convert):
    graph, scheme = convert(SOURCE), URIRef("https://id.example.org/d")
    assert {(V.a, SKOS.narrower, V.b), (V.b, SKOS.inScheme, scheme), (scheme, SKOS.hasTopConcept, V.a)} <= set(graph)
    assert len(list(graph.objects(V.a, SKOS.note))) == 2
    assert (URIRef("http://elsewhere.example/x"), V.name, Literal("cited by nobody")) in graph
    assert '"P"' in convert.records(SOURCE)["b"].ntriples()


def test_each_concept_of_a_hash_namespace_is_a_record_but_a_lone_fragment_is_a_part(convert):
    assert list(convert.records(concepts("N1", "N2", namespace="http://example.org/v#"))) == ["N1", "N2"]
    assert list(
        convert.records(turtle("<http://example.org/v/a#c> a skos:Concept . <http://example.org/v/a#d> :p 1 ."))
    ) == ["a"]


def test_a_bad_uri_costs_its_own_record(convert):
    assert list(convert.records(concepts("a", b="skos:related <http://example.org/a b>", c=""))) == ["a", "c"]
    assert "<http://example.org/a b> is not a valid URI" in convert.said


def test_a_syntax_error_names_its_line(convert):
    assert "line 6: this is not valid Turtle" in convert.error(concepts("a") + "\n:b a a a .")


RDFXML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://www.w3.org/2004/02/skos/core#">\n{}\n</rdf:RDF>'


def test_rdfxml_that_is_cut_short_is_refused(convert):
    assert "cut short" in convert.error(RDFXML.format('<s:Concept rdf:about="http://example.org/v/a"/>')[:-11])


def test_internal_entities_work_and_xml_literals_keep_their_text(convert):
    concept = '<s:Concept rdf:about="&v;a"><s:note rdf:parseType="Literal">1 &lt; <b>2</b></s:note></s:Concept>'
    graph = convert('<!DOCTYPE rdf:RDF [<!ENTITY v "http://example.org/v/">]>' + RDFXML.format(concept))
    assert str(graph.value(V.a, SKOS.note)) == "1 &lt; <b>2</b>"


def test_no_source_reads_another_file_or_reaches_the_network(convert):
    secret, concept = (
        convert.file("secret"),
        '<s:Concept rdf:about="http://example.org/v/a"><s:note>&e;</s:note></s:Concept>',
    )
    with servers.mock(lambda *_: (200, {}, b"{}")) as host:
        for target in (secret.as_uri(), host.url):
            assert "Entity 'e' not defined" in convert.error(
                f'<!DOCTYPE rdf:RDF [<!ENTITY e SYSTEM "{target}">]>' + RDFXML.format(concept)
            )
        assert host.url in convert.error(json.dumps({"@context": host.url, "@id": "http://example.org/v/a"}, indent=1))
        assert not host.requests


def test_a_common_json_ld_context_is_bundled_and_undefined_keys_are_reported(convert):
    graph = convert(json.dumps({"@context": "https://schema.org", "@id": str(V.a), "name": "A"}, indent=1))
    assert (V.a, URIRef("http://schema.org/name"), Literal("A")) in graph
    convert(
        json.dumps(
            {"@context": {"name": "http://schema.org/name"}, "@id": str(V.a), "name": "A", "colour": "red"}, indent=1
        )
    )
    assert "does not define colour" in convert.said


def test_what_grows_without_bound_is_refused(convert):
    laughs = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
    assert "well-formed" in convert.error(
        f'<!DOCTYPE rdf:RDF [<!ENTITY e0 "ha">{laughs}]>'
        + RDFXML.format("<s:Concept><s:note>&e9;</s:note></s:Concept>")
    )
    assert "expands to over" in convert.error(
        gzip.compress(gzip.compress(b"@prefix : <http://example.org/> .\n" + b"#\n" * 40_000_000, 1))
    )
    assert "nested" in convert.error(gzip.compress(gzip.compress(gzip.compress(gzip.compress(SOURCE.encode())))))
    assert "nested too deeply" in convert.error(
        '{"@id": "http://example.org/a",\n"http://example.org/p": ' + "[" * 5000 + "]" * 5000 + "}"
    )


@pytest.mark.parametrize("syntax", ["ttl", "nt", "rdf", "jsonld"])
def test_the_convert_command_writes_the_python_api_s_graph(convert, syntax):
    source = convert.file(concepts(*(f"c{n}" for n in range(1500)), x='skos:note [ :by "a\\rb" ]'))
    written = run(
        "convert", source, "--base-url", "https://id.example.org/d/", "--to", syntax, "--workers", 1
    ).stdout_bytes
    assert isomorphic(parse(written, syntax), convert(source))


@pytest.mark.parametrize(
    "name",
    [
        "doremus/genre-iaml.ttl",
        "doremus/genres_iaml_diabolo.ttl",
        "euroscivoc/EuroSciVoc.ttl",
        "ics/isc2020.ttl",
        "nwbib/nwbib.ttl",
        "silknow/thesaurus.ttl",
        "uat/UAT-5.1.0.rdf",
    ],
)
def test_no_triple_of_a_real_vocabulary_is_lost_or_rewritten(convert, corpus, name):
    def comparable(graph):
        nameless = [[None if isinstance(term, rdflib.BNode) else term for term in triple] for triple in graph]
        return Counter(map(tuple, nameless))

    assert not comparable(rdflib.Graph().parse(corpus / "skos" / name)) - comparable(convert(corpus / "skos" / name))
    assert not convert.report.rejections


def test_skos_xl_labels_travel_with_their_concept_and_give_plain_ones(convert, corpus):
    records = convert.records(corpus / "skos/euroscivoc/EuroSciVoc.ttl")
    assert len(records) == 1016 + 1
    assert all("core#prefLabel" in each.ntriples() and "literalForm" in each.ntriples() for each in records.values())
