import json

import jsonschema
import pytest
from rdflib import SKOS
from skosmos_client import SkosmosClient

from tests.support.publisher import parse, texts
from tests.support.samples import concepts

V = "http://example.org/v/"
# Skosmos's own answers to these differ from its swagger file, and clients follow the answers.
MISDESCRIBED = ("Transitive", "hierarchy", "mappings", "{letter}")


@pytest.fixture(scope="module")
def site(new_publisher):
    links = {
        "dune": (
            'skos:broader :landform ; skos:related :wind ; skos:altLabel "sand hill"@en ; skos:notation "1.1" ; '
            "skos:exactMatch <http://example.net/dune>"
        ),
        "landform": "skos:broader :coast",
    }
    with new_publisher() as made:
        made.load(
            "v",
            concepts("coast", "wind", **links)
            + '\n:group a skos:Collection ; skos:prefLabel "group"@en ; skos:member :dune .',
            "--title",
            "Shore",
        )
        yield made


def test_the_skosmos_client_works_unchanged(site):
    client = SkosmosClient(api_base=site.serve().url + "rest/v1/")

    def names(found):
        return [each["uri"].removeprefix(V) for each in found]

    assert [each["id"] for each in client.vocabularies(lang="en")] == ["v"]
    assert client.get_vocabulary("v", lang="en")["title"] == "Shore"
    assert (
        names(client.search("sand*", lang="en"))
        == names(client.search("*un*", vocabs="v", parent=V + "coast"))
        == ["dune"]
    )
    assert names(client.lookup("v", "Sand hill", "en")) == ["dune"]
    assert names(client.top_concepts("v", "en")) == ["coast", "wind"]
    assert names(client.groups("v", "en")) == ["group"]
    assert "http://www.w3.org/2004/02/skos/core#Concept" in names(client.types("en"))
    concept = client.get_concept("v", V + "dune")
    assert concept.label("en") == "dune"
    assert (names(concept.broader("en")), names(concept.related("en")), concept.narrower("en")) == (
        ["landform"],
        ["wind"],
        [],
    )
    assert set(concept.broaderTransitive("en")) == {V + each for each in ("dune", "landform", "coast")}


def test_a_concept_s_data_hierarchy_and_mappings_have_skosmos_s_shapes(site):
    def call(method, **more):
        return site.client.get(f"/rest/v1/v/{method}", query_string={"uri": V + "dune", **more})

    assert texts(parse(call("data", format="application/rdf+xml").data, "rdf"), None, SKOS.altLabel) == {"sand hill"}
    assert call("hierarchy").json["broaderTransitive"][V + "landform"]["broader"] == [V + "coast"]
    assert call("mappings").json["mappings"][0]["to"] == {"memberSet": [{"uri": "http://example.net/dune"}]}
    assert call("index/S").json["indexConcepts"][0]["altLabel"] == "sand hill"


def test_errors_are_skosmos_s_own(site):
    assert site.get("/rest/v1/v/label").text == "400 Bad Request : uri parameter missing"
    assert [site.get(path).status_code for path in ("/rest/v1/nothing/types", f"/rest/v1/v/label?uri={V}nothing")] == [
        404,
        404,
    ]


def test_every_path_of_the_swagger_file_answers_in_its_schema(site, corpus):
    swagger = json.loads((corpus / "schemas/skosmos/swagger.json").read_text())
    faults = []
    for path, methods in swagger["paths"].items():
        uri = V + (
            "group"
            if "Members" in path
            else "dune"
            if path.endswith(("broader", "related", "mappings"))
            else "landform"
        )
        response = site.client.get(
            "/rest/v1" + path.format(vocid="v", letter="D"),
            query_string={"lang": "en", "uri": uri, "query": "du*", "label": "dune"},
        )
        assert response.status_code == 200, path
        if (schema := methods["get"]["responses"]["200"].get("schema")) and not path.endswith(MISDESCRIBED):
            validator = jsonschema.Draft4Validator({"definitions": swagger["definitions"]} | schema)
            faults += [(path, error.json_path, error.message) for error in validator.iter_errors(response.json)]
    assert not faults, "\n".join(map(str, faults))
