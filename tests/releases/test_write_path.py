"""Records that come from no source file are published, and protected, by the same path that loads use."""

import pytest
from rdflib import SKOS

import lodserver
from converters.formats.specimens.protection import WITHHELD_NOTE
from converters.problems import Place
from converters.record import Record
from lodserver.registry import records
from lodserver.releases.publish import PublishOptions, Submission, publish
from tests.support.publisher import DWC, texts
from tests.support.samples import concepts

HEADINGS = "Barcode,Taxon,county,locality,Lat,Long,localitySecurity\n"
MAPLE = "A2,Acer rubrum,Dare,Main Street,35.5,-75.5,0\n"


def flytrap(is_flagged=False):
    return f"A1,Dionaea muscipula,Dare,Zyxwv Bog,35.123456,-75.654321,{int(is_flagged)}\n"


def new_record(site, path, statements):
    """Return a record whose `statements` map each property's URI to a value in N-Triples."""
    uri = site.base + path
    text = "".join(f"<{uri}> <{predicate}> {value} .\n" for predicate, value in statements.items())
    return Record(path, uri, uri, text, Place(), names={}, open_references=[], aliases=[])


def concept(site, name, label):
    statements = {SKOS.prefLabel: f'"{label}"@en', SKOS.broader: "<http://example.org/v/coasts>"}
    return new_record(site, f"v/{name}", statements)


def specimen(site, name="Dionaea muscipula", **terms):
    statements = {DWC[term]: f'"{value}"' for term, value in {"scientificName": name, **terms}.items()}
    return new_record(site, "h/a1", statements)


def write(site, dataset, *new_records, withdraw=(), label="", options=None):
    with lodserver.Site(site.folder) as opened, opened.write_transaction([]) as transaction:
        record_ids = [records.at_path(transaction.connection, path).id for path in withdraw]
        return publish(transaction, dataset, map(Submission, new_records), record_ids, label, options)


@pytest.fixture
def vocabulary(publisher):
    publisher.load("v", concepts("coasts", "cliffs"))
    return publisher


def test_a_record_with_no_source_file_reaches_the_release_the_document_search_and_sparql(vocabulary):
    site = vocabulary
    publication = write(site, "v", concept(site, "dunes", "Sand dunes"), label="spring")
    assert (publication.release_number, publication.counts.added) == (2, 1)
    assert "Sand dunes" in site.get("/v/dunes/-/versions/spring.nt").text
    assert "Sand dunes" in site.get("/v/-/feed.atom").text
    assert texts(site.graph("/v/dunes.ttl"), site.uri("v/dunes"), SKOS.prefLabel) == {"Sand dunes"}
    assert site.found(q="sand") == ["dunes"]
    assert site.select("SELECT ?label { ?parent skos:narrower/skos:prefLabel ?label }") == [("Sand dunes",)]
    assert site.get("/v/cliffs.ttl").status_code == 200
    assert site.report("verify")["ok"]


def test_one_release_changes_one_record_and_withdraws_another(vocabulary):
    site = vocabulary
    write(site, "v", concept(site, "dunes", "Sand dunes"))
    counts = write(site, "v", concept(site, "dunes", "Barchans"), withdraw=["v/cliffs"]).counts
    assert (counts.added, counts.changed, counts.withdrawn) == (0, 1, 1)
    assert (site.found(q="sand"), site.found(q="barchans"), site.found(q="cliffs")) == ([], ["dunes"], [])
    assert "Sand dunes" in site.get("/v/dunes/-/versions/2.nt").text
    assert site.get("/v/cliffs").status_code == 410
    assert site.report("verify")["ok"]


def test_a_dry_run_and_an_unchanged_record_make_no_release(vocabulary):
    dunes = concept(vocabulary, "dunes", "Sand dunes")
    trial = write(vocabulary, "v", dunes, options=PublishOptions(dry_run=True))
    assert (trial.release_number, [difference.label for difference in trial.differences]) == (None, ["Sand dunes"])
    assert vocabulary.get("/v/dunes").status_code == 404
    assert [write(vocabulary, "v", dunes).release_number for _ in range(2)] == [2, None]


def test_only_a_live_record_of_the_same_dataset_can_be_withdrawn(vocabulary):
    vocabulary.load("w", concepts("bays", namespace="http://example.org/w/"))
    write(vocabulary, "v", withdraw=["v/cliffs"])
    for path in ("v/cliffs", "w/bays"):
        with pytest.raises(lodserver.Error, match="cannot be withdrawn"):
            write(vocabulary, "v", withdraw=[path])
    assert vocabulary.found(q="bays") == ["bays"]


def test_a_record_that_becomes_protected_loses_its_public_history(publisher):
    publisher.load("h", HEADINGS + flytrap() + MAPLE)
    assert "Zyxwv" in publisher.get("/h/a1/-/versions/1.nt").text
    publication = write(publisher, "h", specimen(publisher, county="Dare", informationWithheld=WITHHELD_NOTE))
    assert "Erased 1 past version" in str(publication.report.problems[0])
    assert [publisher.get(f"/h/a1/-/versions/{number}").status_code for number in (1, 2)] == [410, 200]
    assert not publisher.select('ASK { ?place dwc:locality "Zyxwv Bog" }')
    assert b"yxwv" not in publisher.stored_bytes()


def test_a_listed_taxon_cannot_be_written_with_its_locality(publisher):
    publisher.load("h", HEADINGS + MAPLE, "--protect", publisher.file("Dionaea muscipula\n"))
    with pytest.raises(lodserver.Error, match="h/a1 is a protected specimen"):
        write(publisher, "h", specimen(publisher, locality="Zyxwv Bog"))
    assert publisher.get("/h/a1").status_code == 404
    assert b"yxwv" not in publisher.stored_bytes()
    assert write(publisher, "h", specimen(publisher, "Acer saccharum", locality="Lawn")).release_number == 2


def test_a_flagged_specimen_cannot_be_given_its_locality_back(publisher):
    publisher.load("h", HEADINGS + flytrap(is_flagged=True) + MAPLE, "--generalise", "0.1")
    for terms in (
        {"locality": "Zyxwv Bog"},
        {"locality": "Zyxwv Bog", "informationWithheld": WITHHELD_NOTE},
        {"decimalLatitude": "35.123456", "informationWithheld": WITHHELD_NOTE},
    ):
        with pytest.raises(lodserver.Error, match="h/a1 is a protected specimen"):
            write(publisher, "h", specimen(publisher, **terms))
    assert not publisher.found(q="zyxwv")


def test_a_protected_specimen_can_be_corrected(publisher):
    publisher.load("h", HEADINGS + flytrap(is_flagged=True) + MAPLE, "--generalise", "0.1")
    corrected = specimen(publisher)
    with lodserver.Site(publisher.folder) as opened, opened.reading() as (connection, _):
        triples = records.current_triples(connection, records.at_path(connection, "h/a1"))
    corrected.text = "".join(" ".join(triple) + " .\n" for triple in triples).replace('"Dare"', '"Hyde"')
    assert write(publisher, "h", corrected).counts.changed == 1
    assert texts(publisher.graph("/h/a1.ttl"), None, DWC.county) == {"Hyde"}


def test_withdrawing_a_listed_specimen_erases_its_public_history(publisher):
    publisher.load("h", HEADINGS + flytrap() + MAPLE)
    publisher.load("h", HEADINGS + MAPLE, "--merge", "--protect", publisher.file("Dionaea muscipula\n"))
    write(publisher, "h", withdraw=["h/a1"])
    assert publisher.get("/h/a1/-/versions/1").status_code == 410
    assert b"yxwv" not in publisher.stored_bytes()
