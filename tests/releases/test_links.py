"""Links between datasets, which work whichever was loaded first."""

import pytest
from rdflib import DCTERMS, PROV, RDF, SKOS

from tests.support.publisher import ASN, messages, texts
from tests.support.samples import book, concepts, heading, marc, marcxml, turtle

EITHER_ORDER = pytest.mark.parametrize("order", [list, reversed], ids=["targets first", "targets last"])


def standard(letter, *statements, **more):
    rows = [
        f':{letter}{n} a asn:Statement ; asn:statementNotation "{letter}.{n}" ; dcterms:description "{text}"@en '
        f"; gemq:isChildOf :{f'{letter}{n - 1}' if n > 1 else f'D{letter}'} ; {more.get(f'{letter}{n}', '')} ."
        for n, text in enumerate(statements, 1)
    ]
    return turtle(
        f':D{letter} a asn:StandardDocument ; dcterms:title "Standard {letter}" .\n' + "\n".join(rows),
        "http://example.org/s/",
    )


@EITHER_ORDER
def test_a_book_links_to_its_author_and_subjects_and_they_list_it(publisher, order):
    sources = {
        "names": marcxml(marc("010 $an1", "100 1 $aGannet, A.,$d1890-1960")),
        "subjects": marcxml(
            heading("sh1", "Coasts"), heading("sh85000002", "Dunes"), marc("010 $agf3", "155 $aCoasts")
        ),
        "books": marcxml(
            book(
                "b1",
                "Shores",
                "100 1 $aGannet, A.,$d1890-1960.",
                "650  0$aCOASTS.",
                "650  0$aOld name$0(DLC)sh85000002",
            )
        ),
    }
    for name in order(sources):
        publisher.load(name, sources[name])
    graph, thing = publisher.graph("/books/b1.ttl"), publisher.uri("books/b1")
    assert graph.value(thing, DCTERMS.creator) == publisher.uri("names/n1#agent")
    assert set(graph.objects(thing, DCTERMS.subject)) == {
        publisher.uri(f"subjects/{each}#concept") for each in ("sh1", "sh85000002")
    }
    assert (thing, DCTERMS.subject, None) in publisher.graph("/subjects/sh1.ttl")
    assert "Shores" in publisher.get("/names/n1.html").text
    assert publisher.count("?book dcterms:subject/skos:prefLabel 'Coasts'@en") == 1
    assert publisher.found(under=publisher.uri("subjects/sh1#concept"), dataset="books") == ["b1"]
    assert len(publisher.report("status")["datasets"][0]["releases"]) == 1
    assert publisher.report("verify")["ok"]


@pytest.mark.parametrize(
    "number",
    ["0-306-40615-2", "urn:isbn:9780306406157", "ISSN 0378-5955", "(OCoLC)ocm00000042", "info:lccn/2001012345"],
)
def test_a_standard_number_finds_its_book(publisher, number):
    publisher.load(
        "books",
        marcxml(
            book("b1", "Shores", "010 $a  2001-12345", "020 $a0306406152 (pbk.)", "022 $a0378-5955", "035 $a(OCoLC)42")
        ),
    )
    assert publisher.client.get("/-/lookup", query_string={"uri": number}).location == "/books/b1.html"


def test_an_edition_s_page_lists_the_others(publisher):
    author = "100 1 $aGannet, A."
    publisher.load(
        "books",
        marcxml(
            book("b1", "Shores", author),
            book("b2", "Ufer", author, "240 10$aShores.$lGerman"),
            book("b3", "Reefs", author),
        ),
    )
    page = publisher.get("/books/b1.html").text
    assert ('href="/books/b2"' in page, 'href="/books/b3"' in page) == (True, False)


@pytest.mark.parametrize(
    "path",
    [
        "/-/lookup?uri=urn:uuid:0A1B2C3D-0000-4000-8000-000000000001",
        "/-/lookup?uri=urn:lsid:example.org:h:2",
        "/urn:lsid:example.org:h:2",
    ],
)
def test_a_uuid_or_an_lsid_finds_its_specimen(publisher, path):
    publisher.load(
        "h", "occurrenceID,catalogNumber\n0a1b2c3d-0000-4000-8000-000000000001,A1\nurn:lsid:example.org:h:2,A2\n"
    )
    assert publisher.get(path).location == ("/h/a1.html" if "uuid" in path else "/h/a2.html")


@EITHER_ORDER
def test_a_statement_lists_its_resources_and_on_request_those_of_its_relatives(publisher, order):
    sources = {
        "a": standard("A", "Tides", "Spring tides"),
        "b": standard("B", "The moon", B1="asn:alignTo :A1"),
        "lessons": "url,title,conformsTo,fit\nhttps://example.org/own,Own,http://example.org/s/A1,exact\nhttps://example.org/under,Under,A.2,\nhttps://example.org/beside,Beside,B.1,0.5\n",
    }
    for name in order(sources):
        publisher.load(name, sources[name])

    def resources(path):
        return {each.rpartition("/")[2] for each in publisher.graph(path).subjects(DCTERMS.conformsTo, None)}

    assert resources("/a/A1.ttl") == resources("/a/A1/-/resources.ttl") == {"own"}
    assert resources("/a/A1/-/resources.ttl?include=descendants,aligned") == {"own", "under", "beside"}
    assert (None, ASN.exactCorrelation, publisher.uri("a/A1")) in publisher.graph("/a/A1.ttl")
    assert "Learning resources" in publisher.get("/a/A1.html").text


def test_an_indirect_alignment_is_marked_as_inferred_and_shows_its_route(publisher):
    publisher.load("a", standard("A", "Tides", A1="asn:alignTo :C1"))
    publisher.load("crosswalk", "subject,relation,object\nhttp://example.org/s/B1,alignTo,http://example.org/s/C1\n")
    publisher.load("b", standard("B", "The moon"))
    publisher.load("c", standard("C", "Gravity"))
    graph = publisher.graph("/a/A1.ttl")
    inference = graph.value(None, RDF.object, publisher.uri("b/B1"))
    assert graph.value(inference, PROV.wasDerivedFrom) == publisher.uri("c/C1")
    assert (None, ASN.alignTo, publisher.uri("b/B1")) not in graph
    assert "both are aligned to" in publisher.get("/a/A1.html").text


def test_a_derived_statement_shows_under_the_original_which_does_not_change(publisher):
    publisher.load("a", standard("A", "Tides"))
    publisher.load(
        "district", "id,statement,derivedFrom,author\nd1,Read a tide table,http://example.org/s/A1,Example District\n"
    )
    page, graph = publisher.get("/a/A1.html").text, publisher.graph("/a/A1.ttl")
    assert all(words in page for words in ("Derived statements", "Read a tide table", "Example District"))
    assert (publisher.uri("district/d1"), ASN.derivedFrom, publisher.uri("a/A1")) in graph
    assert "district" not in publisher.get("/a/A1/-/versions/1.nt").text
    assert publisher.get("/a/A1/-/timemap").text.count('memento"') == 1


def test_markup_is_shown_but_never_leaks_into_labels_or_search(demo):
    assert "100 m<sup>2</sup>" in demo.get("/standards/S0000006.html").text
    assert (
        "100 m² of"
        in texts(demo.graph("/standards/S0000006.ttl"), demo.uri("standards/S0000006"), SKOS.prefLabel).pop()
    )
    assert demo.found(q="sup") == []


def test_a_hash_namespace_has_its_hierarchy(publisher):
    publisher.load("v", concepts("top", low="skos:broader :top", namespace="http://example.org/v#"))
    assert publisher.select("SELECT ?low { ?top skos:narrower ?low }") == [("http://example.org/v#low",)]
    assert sorted(publisher.found(under="top")) == ["low", "top"]
    assert '"top"@en' in publisher.get("/v/low.nt").text


def test_a_notation_that_means_different_things_in_two_datasets_links_to_neither(publisher):
    publisher.load("maths", "code,statement\n1.1,Add fractions\n1.2,Measure angles\n")
    publisher.load("science", "code,statement\n1.1,Describe water\n")
    said = messages(publisher.load("lessons", "title,url,standards\nA lesson,https://example.org/a,1.1; 1.2; 9.9\n"))
    assert publisher.select("SELECT ?o { ?s dcterms:conformsTo ?o FILTER isIRI(?o) }") == [
        (publisher.base + "maths/1.2",)
    ]
    assert "“1.1” matches 2 records" in said
    assert "the site holds no “9.9”" in said
