"""The index's answers for real files, against those of a plain scan of the files themselves."""

import csv
import io
import re
import unicodedata
import zipfile

import pytest
import rdflib
from rdflib import SKOS


@pytest.fixture(scope="module")
def rows(corpus):
    with zipfile.ZipFile(corpus / "specimens/sernec/WEWO_DwC-A.zip") as archive:
        text = archive.read("occurrences.csv").decode("utf-8", "replace")
    return list(csv.DictReader(io.StringIO(text, newline="")))


@pytest.fixture(scope="module")
def unesco(corpus):
    return rdflib.Graph().parse(corpus / "skos/unesco/unesco-thesaurus.ttl")


def words(text):
    return re.findall(
        r"[^\W_]+",
        "".join(each for each in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(each)),
    )


def inside(row, west, south, east, north):
    return (
        row["decimalLatitude"]
        and row["decimalLongitude"]
        and south <= float(row["decimalLatitude"]) <= north
        and west <= float(row["decimalLongitude"]) <= east
    )


SCANS = [
    ({"bbox": "-80,34,-78.5,35.5"}, lambda row: inside(row, -80, 34, -78.5, 35.5)),
    (
        {"polygon": "-80 34, -78.5 34, -78.5 35.5"},
        lambda row: (
            inside(row, -80, 34, -78.5, 35.5)
            and float(row["decimalLatitude"]) - 34 <= float(row["decimalLongitude"]) + 80
        ),
    ),
    ({"date": "2005/2010"}, lambda row: "2005" <= row["eventDate"][:4] <= "2010"),
    ({"under": "Poaceae"}, lambda row: row["family"] == "Poaceae"),
    ({"q": "road", "field": "dwc:locality"}, lambda row: "road" in words(row["locality"])),
    (
        {"q": "state park", "op": "phrase", "field": "dwc:locality"},
        lambda row: " state park " in f" {' '.join(words(row['locality']))} ",
    ),
    ({"uncertainty": ">50"}, lambda row: float(row["coordinateUncertaintyInMeters"] or 0) > 50),
]


@pytest.mark.parametrize(("query", "test"), SCANS, ids=[str(query) for query, _ in SCANS])
def test_specimens(real, rows, query, test):
    assert real.json("/search.json", dataset="wewo", **query)["total"] == sum(bool(test(row)) for row in rows) > 0


@pytest.mark.parametrize("word", ["water", "education", "экономика", "recherche"])
def test_labels(real, unesco, word):
    labelled = {
        s
        for predicate in (SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel)
        for s, label in unesco.subject_objects(predicate)
        if word in words(label)
    }
    assert (
        set(real.found(q=word, dataset="unesco", bucket="title"))
        == {each.rpartition("/")[2] for each in labelled}
        != set()
    )


def test_is_a(real, unesco):
    top = unesco.value(None, SKOS.prefLabel, rdflib.Literal("Educational institutions", "en"))
    assert set(real.found(under=top)) == {
        each.rpartition("/")[2] for each in unesco.transitive_subjects(SKOS.broader, top)
    }


def test_one_query_runs_over_every_kind_of_dataset(real):
    assert {"lcsh", "unesco", "wewo", "ngss"} <= {
        each["value"] for each in real.json("/search.json", q="water")["facets"]["dataset"]
    }
    assert real.json("/search.json", q="Pride and prejudice")["results"][0]["dataset"] == "austen"
