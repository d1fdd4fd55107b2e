import json

import jsonschema
import pytest
from referencing import Registry, Resource
from referencing.jsonschema import DRAFT7

from tests.support.samples import turtle

SERVICE = "/subjects/-/reconcile"
EXTEND = {"ids": ["ex0005"], "properties": [{"id": "skos:altLabel"}, {"id": "skos:broader"}]}


def reconcile(site, *queries, service=SERVICE):
    batch = {f"q{n}": {"query": each} if isinstance(each, str) else each for n, each in enumerate(queries)}
    return site.client.post(service, data={"queries": json.dumps(batch)}).json


def best(site, query, **options):
    return [(each["id"], each["match"]) for each in reconcile(site, query, **options)["q0"]["result"][:1]]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SAND DUNES.", [("ex0005", True)]), ("Dunes", [("ex0005", True)]), ("ex0005", [("ex0005", True)]),
        ("Dunes, Sand", [("ex0005", False)]), ("Sand dunnes", [("ex0005", False)]), ("zzzz", []),
        ({"query": "Sand dunes", "type": "foaf:Person"}, []),
        ({"query": "Sand dunes", "properties": [{"pid": "skos:broader", "v": "Navigation"}]}, [("ex0005", False)]),
    ],
)  # fmt: skip
def test_only_a_certain_candidate_is_a_match(demo, query, expected):
    assert best(demo, query) == expected


def test_a_homonym_is_never_a_match(publisher):
    publisher.load(
        "v",
        turtle(
            ':a a skos:Concept ; skos:prefLabel "Mercury" . :b a skos:Concept ; skos:prefLabel "Mercury" . '
            ':c a skos:Concept ; skos:prefLabel "C++" .'
        ),
    )
    assert [best(publisher, each, service="/v/-/reconcile") for each in ("Mercury", "C#")] == [
        [("a", False)],
        [("c", False)],
    ]


def test_a_column_can_be_extended_and_a_candidate_previewed(demo):
    assert demo.json(SERVICE, extend=json.dumps(EXTEND))["rows"] == {
        "ex0005": {"skos:altLabel": [{"str": "Dunes"}], "skos:broader": [{"id": "ex0004", "name": "Coastal landforms"}]}
    }
    assert "Sand dunes" in demo.get(demo.json(SERVICE)["preview"]["url"].replace("{{id}}", "ex0005")).text


def test_a_batch_that_is_malformed_or_too_large_is_refused(demo):
    assert [
        demo.client.post(SERVICE, data={"queries": each}).status_code
        for each in ("[", '{"q": 1}', json.dumps({n: {} for n in range(101)}))
    ] == [400, 400, 413]


def test_every_answer_fits_the_official_schema(demo, corpus):
    schemas = {
        file.stem: json.loads(file.read_text()) for file in (corpus / "schemas/reconciliation-0.2").glob("*.json")
    }
    registry = Registry().with_resources(
        (each["$id"], Resource(each, DRAFT7)) for each in schemas.values() if "$id" in each
    )
    answers = {
        "manifest": demo.json(SERVICE),
        "reconciliation-result-batch": reconcile(demo, "Dunes", "coastal", ""),
        "suggest-entities-response": demo.json(f"{SERVICE}/suggest/entity", prefix="san"),
        "suggest-properties-response": demo.json(f"{SERVICE}/suggest/property", prefix="bro"),
        "suggest-types-response": demo.json(f"{SERVICE}/suggest/type", prefix="con"),
        "data-extension-property-proposal": demo.json(f"{SERVICE}/properties", type="skos:Concept"),
        "data-extension-response": demo.json(SERVICE, extend=json.dumps(EXTEND)),
    }
    for name, answer in answers.items():
        jsonschema.Draft7Validator(schemas[name], registry=registry).validate(answer)
        assert answer.get("result", True)


def test_id_loc_gov_s_label_lookup_and_suggest(demo):
    response = demo.get("/subjects/-/label/dunes")
    assert (response.status_code, response.location, response.headers["X-PrefLabel"]) == (
        302,
        "/subjects/ex0005",
        "Sand dunes",
    )
    assert response.headers["X-URI"] == demo.base + "subjects/ex0005#concept"
    assert demo.get("/subjects/ex0005").headers["X-PrefLabel-Encoded"] == "Sand%20dunes"
    assert demo.get("/subjects/-/label/nothing").status_code == 404
    assert demo.json("/subjects/-/suggest", q="sand d") == [
        "sand d",
        ["Sand dunes"],
        ["1 result"],
        [response.headers["X-URI"]],
    ]
