import time

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from rdflib import SKOS
from sickle import Sickle

from tests.support.publisher import parse, texts
from tests.support.samples import book, concepts, marcxml

OAI = "http://www.openarchives.org/OAI/2.0/"
ID = "oai:id.example.org:subjects/ex0005"
REQUESTS = {
    "verb=Identify": None,
    "verb=ListSets": None,
    f"verb=ListMetadataFormats&identifier={ID}": None,
    f"verb=GetRecord&identifier={ID}&metadataPrefix=oai_dc": None,
    "verb=ListRecords&metadataPrefix=oai_dc": None,
    "verb=ListIdentifiers&metadataPrefix=rdf&set=herbarium&from=2001-01-01": None,
    "": "badVerb",
    "verb=Identify&verb=Identify": "badVerb",
    "verb=Identify&set=x": "badArgument",
    "verb=ListRecords": "badArgument",
    "verb=ListRecords&metadataPrefix=oai_dc&from=2020-13-01": "badArgument",
    "verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2030-01-01T00:00:00Z": "badArgument",
    "verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=x": "badArgument",
    "verb=ListRecords&resumptionToken=junk": "badResumptionToken",
    "verb=ListRecords&metadataPrefix=mods": "cannotDisseminateFormat",
    "verb=GetRecord&identifier=oai:nothing:here&metadataPrefix=oai_dc": "idDoesNotExist",
    "verb=ListRecords&metadataPrefix=oai_dc&until=2001-01-01": "noRecordsMatch",
}


def ask(site, query):
    return etree.fromstring(site.get(f"/oai?{query}").data)


def error_in(response):
    return next(iter(response.xpath("*[local-name() = 'error']/@code")), None)


@pytest.mark.parametrize(("query", "code"), REQUESTS.items())
def test_each_request_gets_its_answer_or_its_error_by_get_and_post(demo, query, code):
    posted = etree.fromstring(
        demo.client.post("/oai", data=query, content_type="application/x-www-form-urlencoded").data
    )
    assert error_in(ask(demo, query)) == error_in(posted) == code
    assert etree.tostring(posted[2]) == etree.tostring(ask(demo, query)[2])


def test_an_empty_site_has_no_sets(publisher):
    assert error_in(ask(publisher, "verb=ListSets")) == "noSetHierarchy"


def test_every_response_is_valid(demo, real, xml_schema):
    schema = xml_schema({OAI: "OAI-PMH.xsd", OAI + "oai_dc/": "oai_dc.xsd"})
    for query in REQUESTS:
        schema.assertValid(ask(demo, query))
    for dataset in real.report("status")["datasets"]:
        schema.assertValid(ask(real, f"verb=ListRecords&metadataPrefix=oai_dc&set={dataset['name']}"))


def test_a_record_comes_as_rdf_and_as_the_crosswalk_s_dublin_core(publisher):
    publisher.load("b", marcxml(book("b1", "Shores /", "100 1 $aGannet, A.")))
    publisher.load("v", concepts("a"))
    described = ask(publisher, "verb=GetRecord&identifier=oai:id.example.org:b/b1&metadataPrefix=oai_dc")
    assert (described.findtext(".//{*}title"), described.findtext(".//{*}creator")) == ("Shores", "Gannet, A.")
    rdf = ask(publisher, "verb=GetRecord&identifier=oai:id.example.org:v/a&metadataPrefix=rdf").find(".//{*}RDF")
    assert texts(parse(etree.tostring(rdf), "rdf"), None, SKOS.prefLabel) == {"a"}


def test_sickle_harvests_it_whole_and_then_only_what_changed(publisher):
    names = [f"c{n}" for n in range(450)]
    publisher.load("v", concepts(*names))
    client = Sickle(publisher.serve().url + "oai")
    first = list(client.ListRecords(metadataPrefix="oai_dc", set="v"))
    assert [each.metadata["title"] for each in first] == [[name] for name in names]
    time.sleep(1.1)
    since = client.harvest(verb="Identify").xml.findtext("{*}responseDate")
    publisher.load("v", concepts(*names[1:], c5='skos:note "new"'))
    later = client.ListIdentifiers(metadataPrefix="oai_dc", **{"from": since})
    assert {each.identifier.rpartition("/")[2]: each.deleted for each in later} == {"c0": True, "c5": False}


def test_a_token_can_be_repeated_and_loses_nothing_when_a_load_lands(publisher):
    names = [f"c{n}" for n in range(450)]
    publisher.load("v", concepts(*names))
    page, seen = ask(publisher, "verb=ListIdentifiers&metadataPrefix=oai_dc"), []
    publisher.load("v", concepts(*names[5:], "new", c10='skos:note "new"', c300='skos:note "new"'))
    while True:
        seen += [each.text.rpartition("/")[2] for each in page.iter("{*}identifier")]
        if not (token := page.findtext(".//{*}resumptionToken")):
            break
        page, again = (ask(publisher, f"verb=ListIdentifiers&resumptionToken={token}") for _ in range(2))
        assert etree.tostring(page[2]) == etree.tostring(again[2])
    assert set(seen) == {*names, "new"}
    assert (seen.count("c10"), seen.count("c300")) == (2, 1)


@given(st.text(max_size=40) | st.from_regex(r"WyJvYWlfZGMi[\w-]{0,40}", fullmatch=True))
def test_a_token_that_was_never_issued_is_refused(demo, token):
    response = demo.client.get("/oai", query_string={"verb": "ListRecords", "resumptionToken": token})
    assert error_in(etree.fromstring(response.data)) == "badResumptionToken"
