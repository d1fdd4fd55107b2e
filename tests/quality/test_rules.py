import pytest
from rdflib import DCTERMS, RDF

from tests.support.samples import turtle

PHOTOGRAPHS = turtle(""":set dcterms:title "The collection" ; dcterms:subject "Theodore Roosevelt" ;
    dcterms:temporal "1900/1910" ; dcterms:rights "Free" ; dcterms:creator "Studio" .
:ride dcterms:title "On a horse" ; dcterms:isPartOf :set ; dcterms:date "1905" ;
    dcterms:rights "Free" ; dcterms:subject "Theodore Roosevelt, rider" .
:late dcterms:title "At a desk" ; dcterms:isPartOf :set ; dcterms:date "1950" ;
    dcterms:rights "Free", "Reserved" ; dcterms:subject "Theodore Roosevelt" .
:other dcterms:title "A horse" .""")


def with_rule(publisher, **rule):
    publisher.load("photos", PHOTOGRAPHS)
    publisher.configure(rules=[{"dataset": "photos", "link": "dcterms:isPartOf", **rule}])


def test_a_collection_s_value_is_passed_to_its_items_and_marked_as_inferred(publisher):
    with_rule(publisher, kind="pass", property="dcterms:creator", **{"as": "dcterms:contributor"})
    [hit] = publisher.json("/search.json", q="Studio horse")["results"]
    assert (hit["label"], [each["field"] for each in hit["matched"] if each["inferred"]]) == (
        "On a horse",
        ["dcterms:contributor"],
    )
    graph = publisher.graph("/photos/ride.ttl")
    assert ((None, RDF.predicate, DCTERMS.contributor) in graph, (None, DCTERMS.contributor, None) in graph) == (
        True,
        False,
    )


def test_a_dataset_can_pass_a_value_to_all_its_records(publisher):
    with_rule(publisher, kind="pass", link="", property="dcterms:subject", value="Rough Riders")
    assert set(publisher.found(q="rough horse")) == {"ride", "other"}


@pytest.mark.parametrize(
    ("rule", "breaker"),
    [
        ({"kind": "constrain", "property": "dcterms:temporal", "as": "dcterms:date"}, "late"),
        ({"kind": "include", "property": "dcterms:subject"}, "ride"),
        ({"kind": "impose", "property": "dcterms:rights"}, "late"),
        ({"kind": "restrict", "property": "dcterms:temporal", "as": "dcterms:date", "operator": ">"}, "ride"),
    ],
)
def test_a_record_that_breaks_a_rule_is_found(publisher, rule, breaker):
    with_rule(publisher, **rule)
    assert [each["records"][0]["id"] for each in publisher.report("check", "photos", status=3)["findings"]] == [breaker]


def test_a_misspelt_rule_names_the_nearest_word(publisher):
    with_rule(publisher, kind="constrian", property="dcterms:date")
    assert "Did you mean constrain?" in publisher.run("status", status=1).stderr


def test_passed_concepts_and_dates_are_searched_too(publisher):
    collection = ':set dcterms:subject :chiefs ; dcterms:date "1905" . :chiefs skos:prefLabel "Presidents"@en .'
    publisher.load("photos", turtle(collection + ':ride dcterms:title "A horse" ; dcterms:isPartOf :set .'))
    rule = {"dataset": "photos", "kind": "pass", "link": "dcterms:isPartOf"}
    publisher.configure(rules=[rule | {"property": each} for each in ("dcterms:subject", "dcterms:date")])
    asked = (
        {"q": "horse presidents"},
        {"q": "horse", "date": "1905"},
        {"q": "horse", "under": "http://example.org/v/chiefs"},
    )
    assert [publisher.found(**each) for each in asked] == [["ride"]] * 3
    assert publisher.found(q="presidents", lang="fr") == publisher.found(q="horse", date="1906") == []


def test_a_rule_for_no_dataset_is_reported(publisher):
    with_rule(publisher, dataset="fotos", kind="pass", property="dcterms:subject")
    assert "“fotos”, which is not a dataset" in publisher.run("check", "photos").stderr
