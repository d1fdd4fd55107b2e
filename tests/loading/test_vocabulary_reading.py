import pytest

from tests.support.samples import turtle

TERMS = "".join(
    f':{number} a skos:Concept ; skos:inScheme :s ; skos:prefLabel "Term {number}"@en .\n' for number in range(24)
)
SCHEME = ":s a skos:ConceptScheme .\n"


def concept(uri, more=""):
    return f'<{uri}> a skos:Concept ; skos:inScheme :s ; skos:prefLabel "Landforms"@en ; {more} .\n'


def looked_up(publisher, uri):
    response = publisher.client.get("/-/lookup", query_string={"uri": uri})
    assert response.status_code == 303
    return response.location.removesuffix(".html")


@pytest.mark.parametrize("uri", ["http://example.org/class/1", "http://example.org/class#1"])
def test_a_concept_in_a_second_namespace_has_a_page_and_a_place_in_the_tree(publisher, uri):
    publisher.load("shore", turtle(SCHEME + TERMS))
    report = publisher.load("shore", turtle(SCHEME + TERMS + concept(uri) + f":1 skos:broader <{uri}> ."))
    assert (report["added"], report["withdrawn"]) == (1, 0)
    assert looked_up(publisher, uri) == "/shore/class/1"
    assert looked_up(publisher, "http://example.org/v/1") == "/shore/1"
    assert "Term 1" in publisher.get("/shore/class/1.html").text
    assert "Landforms" in publisher.get("/shore/-/browse").text
    assert "Landforms" in publisher.get("/shore/1/-/ancestors").text


@pytest.mark.parametrize("first", ["m", "concept"])
def test_a_hash_concept_keeps_its_address_as_its_neighbours_come_and_go(publisher, first):
    def load(*fragments):
        hash_concepts = "".join(
            concept(f"http://example.org/v/x#{fragment}").replace("Landforms", f"Class {fragment}")
            for fragment in fragments
        )
        publisher.load("shore", turtle(SCHEME + TERMS + hash_concepts))
        return [looked_up(publisher, f"http://example.org/v/x#{fragment}") for fragment in fragments]

    assert load(first) == ["/shore/x"]
    assert load("b", first) == ["/shore/x/b", "/shore/x"]
    assert load("a", "b") == ["/shore/x/a", "/shore/x/b"]
    assert load("a", first) == ["/shore/x/a", "/shore/x"]


def test_hash_concepts_on_the_site_are_records_and_their_shared_address_describes_them_all(publisher):
    uris = [f"{publisher.base}shore/x#{fragment}" for fragment in "ab"]
    publisher.load("shore", turtle(SCHEME + TERMS + "".join(map(concept, uris)), f"{publisher.base}shore/"))
    assert [looked_up(publisher, uri) for uri in uris] == ["/shore/x", "/shore/x/b"]
    assert publisher.uri("shore/x#b") in set(publisher.graph("/shore/x.ttl").subjects())


def test_a_dataset_with_the_wrong_namespace_has_records_for_its_own_concepts_too(publisher):
    body = (
        SCHEME + TERMS + ":2 skos:closeMatch <https://big.example.net/1> . <https://big.example.net/1> a skos:Concept ."
    )
    publisher.load("shore", turtle(body), "--namespace", "https://big.example.net/")
    assert looked_up(publisher, "https://big.example.net/1") == "/shore/1"
    assert looked_up(publisher, "http://example.org/v/2") == "/shore/2"
    assert looked_up(publisher, "http://example.org/v/1").startswith("/shore/1-")
    assert publisher.load("shore", turtle(body))["changed"] == 0


def test_mads_authorities_are_a_vocabulary_that_is_searched_and_checked(publisher):
    body = """@prefix mads: <http://www.loc.gov/mads/rdf/v1#> .
    :a a mads:Authority ; mads:authoritativeLabel "Coasts"@en .
    :b a mads:Authority ; mads:authoritativeLabel "Dunes"@en ; mads:hasBroaderAuthority :a ;
    mads:hasVariant [ mads:variantLabel "Sandhills"@en ] ."""
    publisher.load("shore", turtle(body))
    assert publisher.found(q="Sandhills") == ["b"]
    assert [vocabulary["id"] for vocabulary in publisher.json("/rest/v1/vocabularies", lang="en")["vocabularies"]] == [
        "shore"
    ]
    assert publisher.report("check", "shore")["counts"] == {}
    publisher.load("shore", turtle(body + ":b mads:hasBroaderAuthority :missing ."))
    assert publisher.report("check", "shore", status=3)["counts"] == {"dangling-links": 1}


def test_check_reports_text_where_a_concept_is_needed(publisher):
    publisher.load("shore", turtle(SCHEME + TERMS + ':1 skos:broader "Term 2" ; skos:related "Term 3"@en .'))
    findings = publisher.report("check", "shore", status=3)["findings"]
    assert [finding["detail"] for finding in findings] == ["skos:broader “Term 2”", "skos:related “Term 3”"]


def test_notes_that_are_resources_are_searched(publisher):
    body = """@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    :1 skos:definition :d ; skos:scopeNote [ rdf:value "Include estuaries"@en ] ; skos:note :n .
    :d rdf:value "Land beside brine"@en . :n <http://www.w3.org/2008/05/skos-xl#literalForm> "Tidal"@en ."""
    publisher.load("shore", turtle(SCHEME + TERMS + body))
    assert [publisher.found(q=word) for word in ("brine", "estuaries", "tidal")] == [["1"]] * 3


def test_a_control_character_costs_no_format_and_a_406_lists_only_formats_that_work(publisher):
    publisher.load("shore", turtle(SCHEME + TERMS + ':1 skos:note "a\\u000Bb" . :2 <http://example.org/p/1> "c" .'))
    assert publisher.get("/shore/1", "application/rdf+xml").status_code == 303
    assert publisher.graph("/shore/1.rdf")
    assert "1.rdf" in publisher.get("/shore/1", "image/png").text
    for response in (publisher.get("/shore/2", "application/rdf+xml"), publisher.get("/shore/2.rdf")):
        assert response.status_code == 406
        assert "2.ttl" in response.text
        assert "2.rdf" not in response.text


@pytest.mark.parametrize(
    "text_property", ["http://www.w3.org/2000/01/rdf-schema#label", "http://purl.org/dc/terms/description"]
)
def test_a_definition_is_searched_when_its_text_is_a_label_or_a_description(publisher, text_property):
    publisher.load("shore", turtle(f':1 a skos:Concept ; skos:definition [ <{text_property}> "Beside brine" ] .'))
    assert len(publisher.json("/search.json", q="brine")["results"]) == 1
