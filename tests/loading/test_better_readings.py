"""A better reading of a file never moves a URI that was published from it.

format-1-readings has small invented files that format 1's reader misread, and the backup of the site that release
79886cf made from them, with a dataset for each file. Never change them.
"""

import json
import re
from pathlib import Path

import pytest

import lodserver
from tests.support.publisher import BASE, run
from tests.support.samples import workbook, zipped

KEPT = Path(__file__).parent / "format-1-readings"
# The ids or labels of the records that were made from something that is not a record.
FALSE_RECORDS = {
    "default-quote": ["and-there"],
    "hidden": ["9"],
    "local-header": ["nr"],
    "template": ["Creator*", "Description*"],
    "thesaurus": ["Shores"],
}


@pytest.fixture(scope="module")
def old_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("readings")
    backup = KEPT / "backup"
    files = {file.relative_to(backup).as_posix(): file.read_bytes() for file in backup.rglob("*.*")}
    (folder / "backup.zip").write_bytes(zipped(files))
    run("restore", folder / "backup.zip", folder / "site")
    with lodserver.Site(folder / "site") as site:
        yield site


def subjects(site, dataset):
    """Every URI that the dataset describes, fragments included."""
    dump = lodserver.create_app(site).test_client().get(f"/{dataset}/-/dump.nt", buffered=True).text
    return set(re.findall(r"(?m)^<([^>]*)>", dump))


@pytest.mark.parametrize("source", sorted((KEPT / "sources").iterdir()), ids=lambda source: source.name)
def test_a_reload_keeps_every_uri_or_stops_and_names_the_false_records(old_site, source):
    dataset = source.stem
    before = subjects(old_site, dataset)
    false_records = FALSE_RECORDS.get(dataset, [])
    if false_records:
        with pytest.raises(lodserver.Error, match="that the sources still hold") as stopped:
            old_site.load(dataset, source, workers=1)
        assert [name for name in false_records if name not in str(stopped.value)] == []
        assert subjects(old_site, dataset) == before
        named_ids = re.findall(r"(?m)^  (\S+): ", str(stopped.value))
        assert len(named_ids) == len(false_records)
        before = {uri for uri in before if uri.partition("#")[0].rpartition("/")[2] not in named_ids}
    result = old_site.load(dataset, source, workers=1, force=bool(false_records))
    assert result.withdrawn == len(false_records)
    assert before - subjects(old_site, dataset) == set()
    assert old_site.load(dataset, source, workers=1).release is None


def test_hiding_a_published_sheet_stops_the_load_and_names_its_records(publisher):
    sheets = {"Main": [["Barcode", "Taxon"], ["A1", "Poa annua"]], "More": [["Barcode", "Taxon"], ["B2", "Carex alba"]]}
    publisher.load("h", workbook(**sheets))
    with_hidden_sheet = workbook(hidden=["More"], **sheets)
    assert "b2: Carex alba" in json.dumps(publisher.load("h", with_hidden_sheet, status=1)["problems"])
    assert publisher.get("/h/b2").status_code == 303
    assert publisher.load("h", with_hidden_sheet, "--force")["withdrawn"] == 1


def test_a_row_that_is_really_removed_needs_no_force_after_an_upgrade(old_site, tmp_path):
    lines = (KEPT / "sources/range.csv").read_text("utf-8").splitlines(keepends=True)
    (tmp_path / "range.csv").write_text("".join(lines[:-1]), "utf-8")
    result = old_site.load("range", tmp_path / "range.csv", workers=1, dry_run=True)
    assert result.withdrawn == 1
    assert "would stop" not in str(result.problems)
    assert BASE + "range" in subjects(old_site, "range")
