import json

import pytest
import rdflib
from rdflib import RDF, SKOS, Literal

from tests.support.samples import turtle

V = rdflib.Namespace("http://example.org/v/")
PREFIXES = """@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix m: <http://example.org/meta#> .
@prefix mads: <http://www.loc.gov/mads/rdf/v1#> . @prefix iso: <http://purl.org/iso25964/skos-thes#> .
@prefix gvp: <http://vocab.getty.edu/ontology#> . @prefix xkos: <http://rdf-vocabulary.ddialliance.org/xkos#> .
@prefix big: <https://big.example.net/id/> .
"""
OWN = ":a a skos:Concept ; skos:inScheme :s . :b a skos:Concept ; skos:inScheme :s . :s a skos:ConceptScheme .\n"
MANY = "".join(f":t{number} a skos:Concept ; skos:inScheme :s .\n" for number in range(20))


def source(body):
    return turtle(PREFIXES + body)


def concepts_in(graph):
    return set(graph.subjects(RDF.type, SKOS.Concept))


def guessed(convert):
    return "\n".join(map(str, convert.report.guesses))


@pytest.mark.parametrize(
    "body",
    [
        ':a skos:prefLabel "A" . :b skos:broader :a .',
        ':a skos:narrower :b . :b skos:prefLabel "B" .',
        ":a skos:topConceptOf :s . :b skos:inScheme :s . :s dcterms:title 'S' .",
        ':a skos:prefLabel "A" ; skos:related :b . :b skos:prefLabel "B" .',
        "m:T rdfs:subClassOf m:U . m:U rdfs:subClassOf skos:Concept, m:T . :a a m:T . :b a m:U .",
        ':a a mads:Authority . :b a mads:Topic ; mads:authoritativeLabel "B" .',
    ],
)
def test_a_concept_need_not_be_typed_as_one(convert, body):
    assert concepts_in(convert(source(body))) == {V.a, V.b}
    assert "not typed skos:Concept" in guessed(convert)


def test_other_things_that_use_skos_properties_are_not_concepts(convert):
    body = """:p a m:Person ; skos:prefLabel "P" ; skos:exactMatch big:1 . :g a iso:ConceptGroup ; skos:inScheme :s .
    :list skos:member :a ; skos:inScheme :s .
    :l skos:inScheme :s ; <http://www.w3.org/2008/05/skos-xl#literalForm> "L" ."""
    assert concepts_in(convert(source(OWN + body))) == {V.a, V.b}


def test_a_few_inferred_concepts_do_not_take_the_namespace_from_other_rdf(convert):
    people = "".join(f":p{number} a m:Person .\n" for number in range(9))
    assert "p1" in convert.records(source(people + 'big:1 skos:broader big:2 . big:2 skos:prefLabel "Two" .'))


def test_mads_labels_variants_and_links_are_stated_in_skos(convert):
    graph = convert(
        source(""":a a mads:Authority ; mads:authoritativeLabel "Coasts"@en ; mads:hasNarrowerAuthority :b .
        :b a mads:Authority ; mads:hasVariant [ mads:variantLabel "Sandhills"@en ], :v .
        :v a mads:Variant, mads:Topic ; mads:variantLabel "Downs"@en .""")
    )
    assert graph.value(V.a, SKOS.prefLabel) == Literal("Coasts", lang="en")
    assert set(map(str, graph.objects(V.b, SKOS.altLabel))) == {"Sandhills", "Downs"}
    assert graph.value(V.b, SKOS.broader) == V.a
    assert concepts_in(graph) == {V.a, V.b}


@pytest.mark.parametrize(
    "link",
    [
        ":b skos:broaderTransitive :a, :b .",
        ":a skos:narrowerTransitive :b .",
        ":b iso:broaderPartitive :a .",
        ":a iso:narrowerGeneric :b .",
        ":b gvp:broaderPreferred :a .",
        ":a xkos:generalizes :b .",
        "m:p rdfs:subPropertyOf m:q . m:q rdfs:subPropertyOf skos:broader . :b m:p :a .",
        "m:p owl:inverseOf skos:broader . :a m:p :b .",
    ],
)
def test_a_parent_may_be_stated_indirectly(convert, link):
    graph = convert(source(OWN + link))
    assert set(graph.subject_objects(SKOS.broader)) == {(V.b, V.a)}
    assert set(graph.subjects(SKOS.topConceptOf)) == {V.a}
    assert "1 skos:broader link" in guessed(convert)


def test_only_the_nearest_ancestor_is_the_parent(convert):
    body = ":b skos:broader :a . :c skos:broaderTransitive :a, :b . :d skos:broaderTransitive :a, :b, :c ."
    assert set(convert(source(OWN + body)).subject_objects(SKOS.broader)) == {(V.b, V.a), (V.c, V.b), (V.d, V.c)}


def test_the_skos_schema_in_a_source_does_not_make_mappings_into_parents(convert):
    body = "skos:broadMatch rdfs:subPropertyOf skos:broader . :b skos:broadMatch :a ."
    assert not set(convert(source(OWN + body)).subject_objects(SKOS.broader))


@pytest.mark.parametrize(
    "more",
    [
        "",
        "big:1 skos:closeMatch :a . big:2 skos:closeMatch :a . big:3 skos:closeMatch :b .",
        "big:1 skos:broader big:2 .",
        "big:s a skos:ConceptScheme . big:1 skos:inScheme big:s . big:2 skos:inScheme big:s .",
    ],
)
def test_targets_of_mappings_do_not_decide_the_namespace_and_get_no_records(convert, more):
    targets = "".join(f'big:{number} a skos:Concept ; skos:prefLabel "Big {number}" .' for number in (1, 2, 3))
    records = convert.records(
        source(f"{OWN} :a skos:closeMatch big:1, big:2 . :b skos:closeMatch big:3 . {targets} {more}")
    )
    assert set(records) == {"a", "b", "s"}
    assert "Big 3" in records["b"].ntriples()
    assert "the namespace: http://example.org/v/" in guessed(convert)


@pytest.mark.parametrize(
    ("uri", "local_id"),
    [
        ("http://example.org/class/t1", "class/t1"),
        ("http://example.org/class#t1", "class/t1"),
        ("http://example.org/t1", "example.org/t1"),
        ("https://new.example.net/v/t1", "new.example.net/v/t1"),
        ("urn:example:t1", "urn-example-t1"),
        ("http://example.org/v/classes#one", "classes"),
    ],
)
def test_a_concept_of_the_scheme_has_a_record_in_any_namespace(convert, uri, local_id):
    records = convert.records(source(f"{OWN}{MANY}<{uri}> a skos:Concept ; skos:inScheme :s ; skos:narrower :a ."))
    assert records[local_id].uri == uri
    assert records["t1"].uri == str(V.t1)


def test_a_parent_in_another_vocabulary_gets_no_record(convert):
    assert set(convert.records(source(OWN + 'big:1 skos:narrower :a ; skos:prefLabel "Big" .'))) == {"a", "b", "s"}


def test_an_id_that_the_main_namespace_has_is_not_taken_in_silence(convert):
    body = "<http://example.org/v/class/1> a skos:Concept . <http://example.org/class/1> a skos:Concept ."
    records = convert.records(source(OWN + MANY + body))
    assert records["class/1"].uri == "http://example.org/v/class/1"
    assert "class/1 is another record's address" in convert.said
    assert "http://example.org/class/1" in {record.uri for record in records.values()}


RDFXML = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="http://www.w3.org/2004/02/skos/core#">
<s:Concept rdf:about="http://example.org/v/a"><s:note>{}</s:note></s:Concept></rdf:RDF>"""


@pytest.mark.parametrize(
    "text",
    [
        turtle(':a a skos:Concept ; skos:note "one\\u000Btwo" .'),
        RDFXML.format("one\vtwo"),
        RDFXML.format("one&#11;two"),
        RDFXML.format("one&#x1F;two"),
        json.dumps({"@id": V.a, SKOS.note: "one\vtwo"}, indent=1),
        json.dumps({V.a: {SKOS.note: [{"type": "literal", "value": "one\0two"}]}}, indent=1),
        json.dumps({"uri": V.a, "notation": ["a"], "note": {"und": ["one\vtwo"]}}, indent=1),
    ],
)
def test_a_control_character_becomes_a_space_in_every_syntax(convert, text):
    assert convert(text).value(V.a, SKOS.note) == Literal("one two")


def test_a_reference_to_a_control_character_may_straddle_two_chunks(convert):
    assert str(convert(RDFXML.format("ab&#11;" * 70_000 + "c")).value(V.a, SKOS.note)) == "ab " * 70_000 + "c"


@pytest.mark.parametrize(
    "links",
    [
        ":a rdfs:seeAlso big:1, big:2 ; dcterms:subject big:3 .",
        ":a skos:exactMatch big:1 . big:1 skos:broader big:2 . big:2 skos:broader big:3 .",
        ":a skos:exactMatch big:1 . big:1 skos:related big:2, big:3 .",
        ":a skos:related big:1, big:2, big:3 .",
    ],
)
def test_concepts_that_are_only_cited_on_another_host_do_not_decide_the_namespace(convert, links):
    others = "".join(f"big:{number} a skos:Concept ; skos:prefLabel 'Other' . " for number in (1, 2, 3))
    graph = convert(source(":a a skos:Concept . :b a skos:Concept ; skos:broader :a . " + others + links))
    assert "the namespace: http://example.org/v/" in guessed(convert)
    assert set(graph.subjects(SKOS.inScheme, None)) == {V.a, V.b}


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        (":a a <https://www.w3.org/2004/02/skos/core#Concept> .", f"Write {SKOS.Concept}."),
        (":a <http://www.w3.org/2008/05/skos#broader> :b .", f"Write {SKOS.broader}."),
        (":a a skos:Concept ; skos:preflabel 'A' .", f"Write {SKOS.prefLabel}."),
        (":a a skos:Concept ; skos:narrower [ a skos:Concept ] .", "no URI is given for 1 concept"),
        (":a skos:prefLabel 'A' . :b skos:prefLabel 'B' .", "nothing has the type skos:Concept"),
    ],
)
def test_rdf_that_just_misses_being_skos_gets_a_warning(convert, body, advice):
    convert(source(body))
    assert advice in convert.said


def test_a_scheme_with_top_concepts_is_the_vocabulary_s_own_even_if_all_of_it_is_mapped_to(convert):
    mappings = "big:1 a skos:Concept ; skos:broadMatch :a, :b ."
    convert(source(OWN + ":s skos:hasTopConcept :a, :b . " + mappings))
    assert "give each a record" in guessed(convert)
