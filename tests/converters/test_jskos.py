import json
from itertools import count

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DCTERMS, OWL, RDF, SKOS, Literal

from converters.formats.jskos import JSKOS, members

V = rdflib.Namespace("https://example.org/v/")
SCHEME = {"uri": "https://example.org/v", "prefLabel": {"en": "Shore terms"}}
COASTS = {"uri": V.a, "prefLabel": {"en": "Coasts"}}
DUNES = {"uri": V.b, "prefLabel": {"en": "Dunes", "-": "…"}, "altLabel": {"de": ["Dünen"]}}
UNDER_COASTS = DUNES | {"broader": [{"uri": V.a}, None]}


def lines(*objects):
    return "".join(json.dumps(value) + "\n" for value in objects)


def mapping(*targets, bundle="memberSet"):
    to = {bundle: [{"uri": f"https://other.example/{target}"} for target in targets]}
    return {"type": [SKOS.closeMatch], "from": {"memberSet": [{"uri": V.a}]}, "to": to}


@pytest.mark.parametrize(
    "text",
    [
        lines(COASTS, UNDER_COASTS),
        lines([COASTS, UNDER_COASTS]),
        lines(COASTS | {"narrower": [DUNES]}),
        lines(DUNES | {"ancestors": [COASTS]}),
        lines(SCHEME | {"concepts": [COASTS, UNDER_COASTS]}),
        lines(SCHEME | {"topConcepts": [COASTS | {"narrower": [DUNES]}]}),
        lines(SCHEME | {"type": [SKOS.ConceptScheme]}, COASTS, UNDER_COASTS),
        lines({"schemes": [SCHEME], "concepts": [COASTS, UNDER_COASTS]}),
        lines(COASTS | {"@context": "https://gbv.github.io/jskos/context.json"}, UNDER_COASTS),
    ],
)
def test_every_layout_gives_the_same_concepts(convert, text):
    graph = convert(text)
    assert set(graph.subjects(RDF.type, SKOS.Concept)) == {V.a, V.b}
    assert set(graph.subject_objects(SKOS.broader)) == {(V.b, V.a)}
    assert set(graph.subjects(SKOS.topConceptOf)) == {V.a}
    assert list(graph.objects(V.b, SKOS.prefLabel)) == [Literal("Dunes", lang="en")]
    assert graph.value(V.b, SKOS.altLabel) == Literal("Dünen", lang="de")
    assert set(convert.records(text)) == {"a", "b"}
    assert not convert.said


def test_a_scheme_and_its_concepts_may_be_in_two_files(convert):
    graph = convert(lines(SCHEME | {"namespace": str(V)}), lines(COASTS, UNDER_COASTS))
    assert graph.value(V.b, SKOS.inScheme) == rdflib.URIRef(SCHEME["uri"])
    assert str(graph.value(rdflib.URIRef("https://id.example.org/d"), DCTERMS.title)) == "Shore terms"


def test_a_concept_without_a_uri_is_rejected_by_its_line(convert):
    assert list(convert.records(lines(COASTS, {"prefLabel": {"en": "Bars"}, "narrower": [DUNES]}))) == ["a", "b"]
    assert "line 2 (Bars): it has no uri" in convert.said


def test_members_that_are_not_read_are_counted_by_path(convert):
    convert(lines(COASTS | {"_colour": ["red", "blue"], "narrower": [{"uri": V.b, "occurrences": [{"count": 3}]}]}))
    counts = {unread.place.position: unread.values for unread in convert.report.unread}
    assert counts == {"member _colour": 2, "member narrower.occurrences": 1}


def test_a_file_of_mappings_is_a_concordance(convert):
    text = lines(mapping("x"), mapping("y", "z", bundle="memberChoice"), mapping("p", "q"))
    assert len(convert.records(text)) == 4
    graph = convert(text)
    assert {str(target)[-1] for target in graph.objects(V.a, SKOS.closeMatch)} == {"x", "y", "z"}
    assert len(set(graph.objects(None, OWL.annotatedTarget))) == 5


def test_a_concept_s_mappings_are_links_unless_they_combine_concepts(convert):
    graph = convert(lines(COASTS | {"mappings": [mapping("x"), mapping("p", "q")]}))
    assert list(graph.objects(V.a, SKOS.closeMatch)) == [rdflib.URIRef("https://other.example/x")]
    assert [unread.place.position for unread in convert.report.unread] == ["member mappings"]


@pytest.mark.parametrize(
    "other",
    [
        {"leader": "00000nz  a2200000n  4500", "fields": [{"001": "1"}]},
        {"@context": {"uri": "@id", "prefLabel": {"@id": SKOS.prefLabel, "@container": "@language"}}} | COASTS,
        {"@context": "https://example.org/context.json"} | COASTS,
        {"CFDocument": {"uri": V.a, "title": "Standards"}, "CFItems": [{"uri": V.b, "notation": ["1"]}]},
        [{"id": V.a, "text": "Count", "dcterms_educationLevel": [{"uri": V.k, "prefLabel": "K"}]}],
        {V.a: {SKOS.broader: [{"type": "uri", "value": V.b}]}},
    ],
)
def test_other_json_is_not_taken_for_jskos(other):
    assert JSKOS.sniff_syntax(lines(other).encode()) is None


# Each None in a generated value is a slot for a token, and each "uri" a slot for a URI that holds one.
SLOTS = st.sampled_from([None, "uri", [None, "uri"], {"en": None}, {"en": [None], "de-": [None], "no tag": None}])
NAMES = st.sampled_from(
    [
        *members.LANGUAGE_MAPS,
        *members.TEXTS,
        *members.DATES,
        *members.LINKS,
        *members.SETS,
        "deprecated",
        "_own",
        "mappings",
    ]
)
MAPPINGS = st.fixed_dictionaries(
    {side: st.just({"memberSet": [{"uri": "uri", "notation": [None]}]}) for side in ("from", "to")},
    optional=dict.fromkeys(("type", "created", "creator", "note", "_own"), SLOTS),
)
ITEMS = st.recursive(
    st.dictionaries(NAMES, SLOTS, max_size=5).map(lambda item: item | {"uri": "uri"}),
    lambda items: st.dictionaries(NAMES, SLOTS | st.lists(items | MAPPINGS.map(dict), max_size=2), max_size=4).map(
        lambda item: item | {"uri": "uri"}
    ),
    max_leaves=5,
)


def planted(value, path, paths_by_token, numbers):
    if isinstance(value, dict):
        return {name: planted(inner, [*path, name], paths_by_token, numbers) for name, inner in value.items()}
    if isinstance(value, list):
        return [planted(inner, path, paths_by_token, numbers) for inner in value]
    token = f"token{next(numbers)}x"
    paths_by_token[token] = [name for name, before in zip(path, [None, *path], strict=False) if name != before]
    return V[token] if value else token


@settings(max_examples=60)
@given(items=st.lists(ITEMS, min_size=1, max_size=3) | st.lists(MAPPINGS, min_size=1, max_size=2))
def test_every_value_is_published_or_its_path_is_reported(convert, items):
    paths_by_token = {}
    items = planted(items, [], paths_by_token, count())
    if "from" not in items[0]:
        # Enough is published that the rest cannot be most of the file.
        items.insert(0, COASTS | {"notation": list(map(str, range(len(paths_by_token))))})
    output = convert(lines(*items)).serialize(format="nt")
    reported = [unread.place.position.removeprefix("member ").split(".") for unread in convert.report.unread]
    for token, path in paths_by_token.items():
        assert token in output or any(path[: len(start)] == start for start in reported), (token, path)
