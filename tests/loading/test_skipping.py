"""A reload does only the work that the last load has not done, and gives the same result as if it did it all."""

import io
import shutil
import zipfile

import pytest
from PIL import Image

from lodserver import examples
from lodserver.loading import comparison, load
from tests.support.publisher import messages
from tests.support.samples import book, concepts, heading, marcxml
from tests.support.skipping import forget_last_loads

NAMES = [f"{first}{second}" for first in ("Coast", "Dune", "Marsh", "Reef") for second in ("s", " birds", " plants")]
HEADINGS = [heading(f"sh{number}", name) for number, name in enumerate(NAMES)]
SPECIMENS = "catalogNumber,scientificName,recordedBy,locality,eventDate\n" + "".join(
    f"H{number},Carex {name.split()[0].lower()}ii,Gannet,{name},1950-06-21\n" for number, name in enumerate(NAMES)
)
SOURCES = {
    **{name: (examples.FOLDER / file).read_bytes() for name, (file, _) in examples.DATASETS.items()},
    "skos": concepts("coasts", "dunes"),
    "rejects": marcxml(*HEADINGS, heading("sh1", "Other"), heading("sh40", "Bays", "550 $aNowhere", "999 $ax")),
    "two-numbers": "Barcode,Accession number,scientificName,recordedBy\nB1,7,Carex alba,Gannet\n",
    "two-urls": "url,link,title,standard\nhttps://a.example/1,https://b.example/1,Tides,https://s.example/1\n",
    "no-ids": "prefLabel,broader\nCoasts,\nDunes,Coasts\n",
}


def picture(width):
    buffer = io.BytesIO()
    Image.new("RGB", (width, 8)).save(buffer, "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize("name", SOURCES)
def test_the_same_sources_are_not_read_again_and_are_reported_as_if_they_were(publisher, mapped, name):
    source = publisher.file(SOURCES[name])

    def reload(*options):
        result = publisher.run("load", "things", source, "--workers", 1, *options, status=None)
        return result.exit_code, result.stdout, result.stderr

    reload()
    assert mapped
    mapped.clear()
    skipped = [reload(), reload("--json", "--dry-run")]
    assert not mapped
    assert "no change" in skipped[0][1]
    forget_last_loads(publisher)
    in_full_as_json = reload("--json", "--dry-run")
    assert skipped == [reload(), in_full_as_json]
    assert mapped


def test_strict_refuses_the_same_rejects_again(publisher):
    source = publisher.file(SOURCES["rejects"])
    publisher.load("things", source, status=3)
    assert "--strict and 2 rejected" in messages(publisher.load("things", source, "--strict", status=1))


def test_only_a_changed_heading_and_those_that_cite_it_are_mapped(publisher, mapped):
    citing = heading("sh30", "Lagoons", "550 $wg$aDunes")
    publisher.load("things", marcxml(*HEADINGS[:6], citing, *HEADINGS[6:]))
    mapped.clear()
    renamed = heading("sh3", "Sand dunes", "450 $aHills of sand", "680 $iOnce Dunes")
    report = publisher.load("things", marcxml(*HEADINGS[:3], renamed, *HEADINGS[4:6], citing, *HEADINGS[6:]), "--force")
    assert (report["changed"], report["unchanged"]) == (2, 11)
    # The first is quoted in the report, and the last shows whether the file is whole.
    assert sorted(key.split()[-1] for key in mapped) == ["sh0", "sh11", "sh3", "sh30"]


def test_editions_that_are_skipped_keep_their_work(publisher, mapped):
    books = [book(f"b{number}", name, "100 1 $aGannet, Ann") for number, name in enumerate(NAMES)]
    publisher.load("books", marcxml(*books))
    mapped.clear()
    publisher.load("books", marcxml(book("b40", NAMES[5], "100 1 $aGannet, Ann"), *books))
    assert len(mapped) == 2
    assert (
        publisher.count("?one dcterms:isVersionOf ?work . ?other dcterms:isVersionOf ?work FILTER(?one != ?other)") == 2
    )


@pytest.mark.parametrize(
    "command",
    [
        ("load", "things", "{other}", "--merge"),
        ("revert", "things", "1", "--yes"),
        ("purge", "things", "sh0", "--yes"),
        ("rename", "things", "topics", "--yes"),
    ],
    ids=lambda command: command[0],
)
def test_everything_is_mapped_after_anything_else_has_changed_the_dataset(publisher, mapped, command):
    changed = heading("sh0", "Coasts", "680 $iA note")
    other = publisher.file(marcxml(changed))
    publisher.load("things", marcxml(changed, *HEADINGS[1:]))
    source = publisher.file(marcxml(*HEADINGS))
    publisher.load("things", source)
    publisher.run(*(word.format(other=other) for word in command))
    mapped.clear()
    publisher.load("things", source)
    assert len(mapped) == len(HEADINGS)
    assert not publisher.count("?concept skos:scopeNote ?note")


def test_everything_is_mapped_with_another_option_or_another_version_of_lodserver(publisher, mapped, monkeypatch):
    source = publisher.file(marcxml(*HEADINGS))
    publisher.load("things", source)
    assert publisher.load("things", source, "--source", "https://example.org/origin")["changed"] == len(HEADINGS)
    monkeypatch.setattr(comparison, "digest_of_program", lambda: "another")
    mapped.clear()
    publisher.load("things", source)
    assert len(mapped) == len(HEADINGS)


def test_an_edit_of_a_remembered_list_reaches_rows_that_have_not_changed(publisher):
    source, listed = publisher.file(SPECIMENS), publisher.file("Dionaea muscipula\n")
    publisher.load("things", source, "--protect", listed)
    publisher.load("things", source)
    listed.write_text("Dionaea muscipula\nCarex reefii\n")
    assert publisher.load("things", source)["changed"] == 3
    assert b"Reef birds" not in publisher.stored_bytes()


def test_a_date_in_one_row_changes_how_the_unchanged_rows_are_read(publisher):
    rows = SPECIMENS.replace("1950-06-21", "03/04/1950")
    publisher.load("things", publisher.file(rows, "a.csv"))
    publisher.load("things", publisher.file(rows + "H40,Carex alba,Gannet,Bay,25/04/1950\n", "a.csv"))
    assert publisher.count('?event a dwc:Event ; dwc:eventDate ?date FILTER(STR(?date) = "1950-04-03")') == len(NAMES)


def test_a_changed_image_is_copied_and_a_lost_copy_is_made_again(publisher):
    source, image = publisher.file(SPECIMENS), publisher.file(picture(10), "images/H5.jpg")
    publisher.load("things", source, "--images", image.parent)
    image.write_bytes(picture(11))
    assert publisher.load("things", source)["changed"] == 1
    media = publisher.folder / "files/things/media"
    shutil.rmtree(media)
    assert publisher.load("things", source)["changed"] == 0
    assert len(list(media.iterdir())) == 4


def test_the_same_sources_still_write_a_mapping_file_and_rebuild_a_lost_store(publisher):
    source = publisher.file(SPECIMENS)
    publisher.load("things", source)
    publisher.load("things", source, "--write-mapping", publisher.home / "mapping.toml")
    assert "locality" in (publisher.home / "mapping.toml").read_text()
    publisher.load("things", source)
    shutil.rmtree(publisher.folder / "triples")
    publisher.load("things", source)
    assert (publisher.folder / "triples").exists()


def test_a_file_that_changes_during_a_load_is_read_again(publisher, monkeypatch):
    source = publisher.file(SPECIMENS)

    class LateConversion(load.Conversion):
        def records(self, sources):
            source.write_text(SPECIMENS.replace("Reefs", "Outer reefs"))
            return super().records(sources)

    with monkeypatch.context() as patch:
        patch.setattr(load, "Conversion", LateConversion)
        publisher.load("things", source)
    source.write_text(SPECIMENS)
    assert publisher.load("things", source)["changed"] == 1


@pytest.mark.any_database
def test_a_stored_report_is_in_no_backup_and_goes_with_a_purge(publisher):
    publisher.load("things", SPECIMENS)
    publisher.load("things", SPECIMENS.replace("Coasts,1950-06-21", "Coasts,the day at Gull Rock"))
    quotation = rb"\u201cthe day at Gull Rock"
    assert quotation in publisher.stored_bytes()
    publisher.run("backup", publisher.home / "backup.zip")
    with zipfile.ZipFile(publisher.home / "backup.zip") as backup:
        assert not any("last_loads" in name or "fingerprints" in name for name in backup.namelist())
    publisher.run("purge", "things", "h0", "--yes")
    assert quotation not in publisher.stored_bytes()
