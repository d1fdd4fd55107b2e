"""A purge says what stays, and can erase the whole of a withdrawn dataset."""

import io
import zipfile

import pytest
from PIL import Image

from tests.support.publisher import messages

SPECIMENS = (
    "catalogNumber,scientificName,recordedBy,locality\n1,Zyxwvia alba,A. Zyxwv,Zyxwv Bog\n2,Acer rubrum,Tern,Lawn\n"
)
OUTLINE = "Grade,Strand,Standard\n1,Counting,Count to Zyxwv and back again to the start.\n1,Counting,Add two numbers.\n"


def everything_stored(publisher):
    """Return the site's files, and its registry as a backup unpacks it."""
    backup = publisher.home / "unpacked.zip"
    publisher.run("backup", backup)
    with zipfile.ZipFile(backup) as archive:
        return publisher.stored_bytes() + b"".join(map(archive.read, archive.namelist()))


def load_specimens(publisher):
    photograph = io.BytesIO()
    Image.new("RGB", (8, 8)).save(photograph, "JPEG")
    folder = publisher.file(photograph.getvalue(), "photos/1.jpg").parent
    publisher.load("d", SPECIMENS, "--images", folder, "--title", "Zyxwv Herbarium", "--publisher", "Zyxwv College")
    publisher.load("d", SPECIMENS.replace("Zyxwv Bog", "Zyxwv Fen"))
    assert list(publisher.folder.rglob("*.jpg"))


def test_a_purge_says_that_a_live_record_stays_public(publisher):
    publisher.load("d", SPECIMENS)
    said = publisher.run("purge", "d", "1").output
    assert ("/d/1 is live, so its current version stays public" in said, "lodserver withdraw d" in said) == (True, True)


def test_a_published_dataset_cannot_be_purged_whole(publisher):
    publisher.load("d", SPECIMENS)
    assert "lodserver withdraw d" in publisher.run("purge", "d", "--yes", status=2).output
    assert publisher.get("/d/1/-/versions/1").status_code == 200


@pytest.mark.parametrize("is_renamed", [False, True])
def test_nothing_is_left_of_a_purged_dataset_but_its_name_and_ids(publisher, is_renamed):
    load_specimens(publisher)
    publisher.load("other", "catalogNumber,scientificName,locality\n9,Poa annua,Yard\n")
    name = "e" if is_renamed else "d"
    if is_renamed:
        publisher.run("rename", "d", "e", "--yes")
    publisher.run("withdraw", name, "--yes")
    assert "--yes" in publisher.run("purge", name, status=2).output
    assert b"Zyxwv" in everything_stored(publisher)

    assert "unpacked.zip" in publisher.run("purge", name, "--yes").output
    assert b"yxwv" not in everything_stored(publisher)
    assert not list(publisher.folder.rglob("*.jpg"))
    for path in ("", "/1", "/1/-/versions/1.ttl"):
        assert publisher.get(f"/{name}{path}").status_code == 410
    assert publisher.found(q="Yard") == ["9"]
    assert publisher.report("verify")["ok"]
    assert "purged" in publisher.run("revert", name, "1", "--yes", status=1).output
    publisher.load(name, SPECIMENS, status=1)
    publisher.load(name, SPECIMENS, "--force")
    assert publisher.get(f"/{name}/1").status_code == 303


def test_the_copy_of_a_sheet_is_named_by_a_purge_and_goes_with_its_dataset(publisher):
    publisher.load("d", publisher.file(OUTLINE, "maths.csv"), "--from", "standards")
    assert "maths.with-ids.csv" in publisher.run("purge", "d", publisher.found(q="Zyxwv")[0]).output
    publisher.run("withdraw", "d", "--yes")
    publisher.run("purge", "d", "--yes")
    assert not list(publisher.folder.rglob("*.csv"))
    assert b"Zyxwv" not in everything_stored(publisher)


def test_a_purged_dataset_that_returns_still_has_its_list(publisher):
    listed = publisher.file("Zyxwvia alba\n")
    publisher.load("d", SPECIMENS, "--protect", listed)
    listed.unlink()
    publisher.run("withdraw", "d", "--yes")
    publisher.run("purge", "d", "--yes")
    assert "withheld: 1" in messages(publisher.load("d", SPECIMENS, "--force"))
