import time
from urllib.parse import parse_qsl, urlsplit

from rdflib import DC, PROV, SKOS

from tests.support import servers
from tests.support.publisher import messages, texts
from tests.support.samples import concepts, heading, marcxml


def response(body):
    return (
        200,
        {"Content-Type": "text/xml"},
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2026-01-02T03:04:05Z</responseDate>{body}</OAI-PMH>'.encode(),
    )


def page(number, token):
    marc = marcxml(heading(f"sh{number}", f"Topic {number}")).decode().partition("?>")[2]
    return response(
        f"<ListRecords><record><header><identifier>oai:x:{number}</identifier></header><metadata>{marc}</metadata></record><resumptionToken>{token}</resumptionToken></ListRecords>"
    )


def test_a_second_lodserver_is_harvested_whole_and_then_incrementally(publisher, new_publisher):
    names = [f"c{n}" for n in range(250)]
    with new_publisher(base_url="https://other.example.org/") as other:
        other.load("v", concepts(*names))
        url = other.serve().url + "oai"
        time.sleep(1.1)
        assert publisher.report("harvest", "copy", url)["added"] == 250
        assert publisher.report("harvest", "copy", url)["release"] is None
        other.load("v", concepts(*names[1:], c5='skos:definition "new"'))
        report = publisher.report("harvest", "copy", url)
    assert (report["added"], report["changed"], report["withdrawn"]) == (0, 1, 1)
    graph = publisher.graph(publisher.get("/-/lookup?uri=http://example.org/v/c5", "text/turtle").location)
    assert (texts(graph, None, DC.description), texts(graph, None, PROV.wasDerivedFrom)) == ({"new"}, {url})


def test_a_flaky_repository_is_waited_for_and_a_broken_harvest_resumes(publisher):
    answers = [
        (503, {"Retry-After": "1"}, b""),
        page(1, "two"),
        (200, {}, b"<OAI-PMH><cut"),
        page(2, ""),
        response("<Identify><granularity>YYYY-MM-DD</granularity></Identify>"),
        response('<error code="noRecordsMatch"/>'),
    ]
    moments = []

    def answer(path, headers):
        moments.append(time.monotonic())
        return answers.pop(0)

    with servers.mock(answer) as host:
        command = ("harvest", "s", host.url + "oai", "--prefix", "marc21")
        assert "run the command again" in publisher.run(*command, status=1).stderr
        assert publisher.get("/s/sh1").status_code == 404
        assert publisher.report(*command)["added"] == 2
        assert messages(publisher.report(*command)) == ""
    asked = [dict(parse_qsl(urlsplit(path).query)) for path, _ in host.requests]
    assert moments[1] - moments[0] >= 1
    assert (asked[3].get("resumptionToken"), asked[5].get("from")) == ("two", "2026-01-02")
    assert texts(publisher.graph("/s/sh2.ttl"), None, SKOS.prefLabel) == {"Topic 2"}


def test_a_mistaken_first_harvest_does_not_spoil_the_next(publisher, new_publisher):
    with new_publisher(base_url="https://other.example.org/") as other:
        other.load("v", concepts("a", "b"))
        url = other.serve().url + "oai"
        time.sleep(1.1)
        assert "gave no records" in publisher.run("harvest", "copy", url, "--set", "nope", status=1).stderr
        assert "Use another --prefix" in publisher.run("harvest", "copy", url, "--prefix", "rdf", status=1).stderr
        assert publisher.report("harvest", "copy", url, "--set", "v")["added"] == 2


def test_a_harvest_brings_back_a_withdrawn_dataset_only_with_force(publisher):
    with servers.mock(lambda path, headers: page(1, "")) as host:
        command = ("harvest", "s", host.url + "oai", "--prefix", "marc21")
        publisher.run(*command)
        publisher.run("withdraw", "s", "--yes")
        host.requests.clear()
        assert "s has been withdrawn" in publisher.run(*command, status=1).stderr
        assert (host.requests, publisher.get("/s/sh1").status_code) == ([], 410)
        publisher.run(*command, "--force")
    assert publisher.get("/s/sh1").status_code == 303


def test_what_was_fetched_is_named_by_a_purge_and_goes_with_its_dataset(publisher):
    with servers.mock(lambda path, headers: page(1, "")) as host:
        publisher.run("harvest", "s", host.url + "oai", "--prefix", "marc21")
    assert "gathered/s.sqlite" in publisher.run("purge", "s", "sh1").output
    publisher.run("withdraw", "s", "--yes")
    publisher.run("purge", "s", "--yes")
    assert list((publisher.folder / "gathered").iterdir()) == []


def test_a_harvest_under_either_name_of_a_renamed_dataset_keeps_what_was_fetched(publisher):
    with servers.mock(lambda path, headers: answer) as host:
        source = (host.url + "oai", "--prefix", "marc21")
        answer = page(1, "")
        publisher.run("harvest", "old", *source)
        publisher.run("rename", "old", "new", "--yes")
        answer = page(2, "")
        assert publisher.report("harvest", "new", *source)["withdrawn"] == 0
        answer = page(3, "")
        report = publisher.report("harvest", "old", *source)
        assert "is gathered from" in publisher.run("harvest", "old", host.url + "other", status=1).stderr
    assert (report["dataset"], report["added"], report["withdrawn"]) == ("new", 1, 0)
    assert "old has been renamed to new" in messages(report)
