import json

from rdflib import DC, DCTERMS

from tests.support.samples import turtle


def unread(convert):
    return {count.place.position: (count.values, count.on_purpose) for count in convert.report.unread}


def test_oai_dc_counts_what_it_does_not_publish(convert):
    graph = convert("""<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords><record>
    <header><identifier>oai:x:1</identifier><datestamp>2020-01-01</datestamp><setSpec>a</setSpec></header>
    <metadata><o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
    <dc:title kind="main">Dunes</dc:title><abstract xmlns="http://purl.org/dc/terms/">Sand</abstract>
    <shelf xmlns="urn:local">B2</shelf></o:dc></metadata><about><note>Harvested</note></about>
    </record></ListRecords></OAI-PMH>""")
    assert str(graph.value(convert.uri("1"), DC.title)) == "Dunes"
    assert str(graph.value(convert.uri("1"), DCTERMS.abstract)) == "Sand"
    assert unread(convert) == {
        "element title, attribute kind": (1, False),
        "element shelf": (1, False),
        "header datestamp": (1, True),
        "header setSpec": (1, True),
        "element about": (1, True),
    }


def test_erc_counts_comments_and_codes_for_missing_values(convert):
    convert("# Ours\nerc:\nwho: (:unkn) Anonymous\nwhat: Dunes\nwhere: http://example.org/1\n")
    assert unread(convert) == {"comments": (1, True), "element who": (1, True)}


def test_asn_counts_links_that_its_tree_cannot_hold(convert):
    convert(turtle(":D1 a asn:StandardDocument ; gemq:isChildOf :S1 . :S1 a asn:Statement ; gemq:isChildOf :D1, [] ."))
    assert sum(count.values for count in convert.report.unread) == 2
    assert list(unread(convert)) == ["property gemq:isChildOf"]


def test_json_ld_counts_keys_that_its_context_does_not_define(convert):
    convert(json.dumps({"@id": "http://example.org/v/a", DC.title: "A", "colour": ["red", "blue"]}, indent=1))
    assert unread(convert) == {"key colour": (2, False)}
