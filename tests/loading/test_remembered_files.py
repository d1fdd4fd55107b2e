"""The files that a dataset remembers belong to the site, and no protected name drops out of one in silence."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

import lodserver
from lodserver.registry import stored_options
from tests.support.publisher import messages, run
from tests.support.samples import marc, marcxml

FIRST = "catalogNumber,scientificName,locality\n1,Uniola paniculata,Example Point\n2,Dionaea muscipula,Secret Bog\n"
SECOND = FIRST + "5,Sarracenia flava,Secret Seep\n"
ONE_NAME = "Dionaea muscipula\n"
TWO_NAMES = ONE_NAME + "Sarracenia flava\n"


def localities(folder):
    with lodserver.Site(folder) as site:
        return {str(row[0]) for row in site.query("SELECT ?o {?s <http://rs.tdwg.org/dwc/terms/locality> ?o}")}


def load_second(publisher, folder, *options, status=0):
    return run("load", "herb", publisher.file(SECOND), "--workers", 1, "--site", folder, *options, status=status)


def remembered(folder):
    [dataset] = json.loads(run("status", "--json", "--site", folder).stdout)["datasets"]
    [file] = dataset["files"]
    return file


def restored(publisher):
    publisher.run("backup", publisher.home / "site.zip")
    run("restore", publisher.home / "site.zip", publisher.home / "restored")
    return publisher.home / "restored"


def store_as_format_1_did(publisher, path):
    with lodserver.Site(publisher.folder) as site, site.write_transaction([]) as transaction:
        stored_options.set_options(transaction.connection, "herb", {"protect": str(path)})
    shutil.rmtree(publisher.folder / "files", ignore_errors=True)


@pytest.fixture
def inside(publisher):
    path = publisher.file(ONE_NAME, "site/lists/protected.txt")
    publisher.load("herb", FIRST, "--protect", path)
    return path


@pytest.fixture
def outside(publisher):
    path = publisher.file(ONE_NAME, "protected.txt")
    publisher.load("herb", FIRST, "--protect", path)
    return path


@pytest.mark.parametrize("is_format_1", [False, True])
@pytest.mark.parametrize("transfer", [shutil.copytree, shutil.move])
def test_a_copied_or_moved_site_reads_its_own_list_and_names_it(publisher, inside, transfer, is_format_1):
    if is_format_1:
        store_as_format_1_did(publisher, inside)
    copy = publisher.home / "copy"
    transfer(publisher.folder, copy)
    own_list = publisher.file(TWO_NAMES, "copy/lists/protected.txt")
    assert f"--protect: {own_list}" in load_second(publisher, copy).stderr
    assert localities(copy) == {"Example Point"}
    assert f"remembers --protect {own_list}" in run("status", "--site", copy).stdout
    assert remembered(copy)["problem"] is None


def test_a_copy_of_an_older_site_stops_if_the_list_that_it_was_reading_has_more_names(publisher, inside):
    store_as_format_1_did(publisher, inside)
    copy = shutil.copytree(publisher.folder, publisher.home / "copy")
    inside.write_text(TWO_NAMES)
    assert "has lines which this site's own" in load_second(publisher, copy, status=1).stderr
    load_second(publisher, copy, "--protect", inside)
    load_second(publisher, copy)
    assert localities(copy) == {"Example Point"}


def test_an_older_site_goes_on_reading_a_list_outside_it_and_tells_of_a_namesake(publisher, outside):
    store_as_format_1_did(publisher, outside)
    namesake = publisher.file(ONE_NAME, "site/protected.txt")
    outside.write_text(TWO_NAMES)
    assert f"{namesake} is not read" in load_second(publisher, publisher.folder).stderr
    assert localities(publisher.folder) == {"Example Point"}


@pytest.mark.parametrize("is_format_1", [False, True])
@pytest.mark.parametrize("where", ["inside", "outside"])
def test_a_restored_site_has_the_list_as_it_was_when_the_backup_was_made(publisher, request, where, is_format_1):
    original = request.getfixturevalue(where)
    if is_format_1:
        store_as_format_1_did(publisher, original)
    original.write_text(TWO_NAMES)
    folder = restored(publisher)
    original.unlink()
    output = load_second(publisher, folder).stderr
    assert ("so the site's copy is read" in output) == (where == "outside")
    assert localities(folder) == {"Example Point"}


def test_an_edit_to_a_list_outside_the_site_is_read_and_copied(publisher, outside):
    outside.write_text(TWO_NAMES)
    assert "copy" not in messages(publisher.load("herb", SECOND))
    assert localities(publisher.folder) == {"Example Point"}
    assert Path(remembered(publisher.folder)["copy"]).read_text() == TWO_NAMES
    assert publisher.report("status")["datasets"][0]["options"] == {"protect": str(outside)}


def test_a_dry_run_or_a_failed_load_leaves_the_copy_alone(publisher, outside):
    before = {file: file.read_bytes() for file in (publisher.folder / "files").rglob("*") if file.is_file()}
    outside.write_text(TWO_NAMES)
    publisher.load("herb", SECOND, "--dry-run")
    publisher.load("other", SECOND, "--dry-run", "--protect", outside)
    publisher.load("herb", "id,prefLabel\nc1,Coasts\n", status=1)
    assert {file: file.read_bytes() for file in (publisher.folder / "files").rglob("*") if file.is_file()} == before


def test_an_edited_copy_is_read_until_the_original_is_edited_too(publisher, outside):
    copy = Path(remembered(publisher.folder)["copy"])
    copy.write_text(TWO_NAMES)
    assert "has been edited" in load_second(publisher, publisher.folder, "--protect", outside, status=1).stderr
    assert "so it is read in place of" in messages(publisher.load("herb", SECOND))
    outside.write_text(ONE_NAME + "Lilium iridollae\n")
    assert "have both been edited" in load_second(publisher, publisher.folder, "--force", status=1).stderr
    assert "have both been edited" in load_second(publisher, restored(publisher), status=1).stderr
    outside.write_text(TWO_NAMES + "Lilium iridollae\n")
    copy.unlink()
    publisher.load("herb", SECOND)
    assert copy.read_text() == outside.read_text()
    assert localities(publisher.folder) == {"Example Point"}


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text("")])
def test_an_error_about_a_remembered_file_names_its_option_and_the_ways_out(publisher, inside, damage):
    damage(inside)
    with lodserver.Site(publisher.folder) as site, pytest.raises(lodserver.Error) as error:
        site.load("herb", publisher.file(SECOND))
    assert 'with --protect FILE; to forget it, load with --protect ""' in str(error.value)


def test_a_folder_of_lists_is_copied_whole(publisher):
    publisher.file(ONE_NAME, "lists/state.txt")
    dropped = publisher.file("Lilium iridollae\n", "lists/old.txt")
    publisher.load("herb", FIRST, "--protect", publisher.home / "lists")
    dropped.unlink()
    publisher.file("Sarracenia flava\n", "lists/federal.txt")
    publisher.load("herb", FIRST)
    shutil.rmtree(publisher.home / "lists")
    publisher.load("herb", SECOND)
    assert localities(publisher.folder) == {"Example Point"}
    assert {file.name for file in Path(remembered(publisher.folder)["copy"]).iterdir()} == {"state.txt", "federal.txt"}


def test_a_revert_brings_back_the_copy_of_the_mapping_that_its_release_used(publisher):
    sheet = "id,One,Two\nc1,Coasts,Shores\n"
    mappings = [
        publisher.file(f'[tables.t]\nrows = "concepts"\ncolumns = {{ {name} = "prefLabel" }}\n', f"{name}/map.toml")
        for name in ("One", "Two")
    ]
    for mapping in mappings:
        publisher.load("t", sheet, "--mapping", mapping, "--force")
        mapping.unlink()
    publisher.run("revert", "t", "1", "--yes")
    assert publisher.load("t", sheet)["release"] is None
    assert publisher.select("SELECT ?label { ?s a skos:Concept; skos:prefLabel ?label }") == [("Coasts",)]


def test_a_crosswalk_comes_back_with_a_restore_even_after_a_rename(publisher):
    crosswalk = publisher.file("tag,subfields,qualified\n590,a,dcterms:abstract\n", "local.csv")
    source = publisher.file(marcxml(marc("001 b1", "245 $aDunes", "590 $aSigned", kind="a")))
    publisher.load("books", source, "--crosswalk", crosswalk)
    publisher.run("rename", "books", "catalogue", "--yes")
    crosswalk.unlink()
    with lodserver.Site(restored(publisher)) as site:
        assert site.load("catalogue", source).release is None
        assert site.query("ASK { ?s <http://purl.org/dc/terms/abstract> ?o }").askAnswer


def test_a_folder_of_images_follows_the_site_but_is_not_backed_up(publisher):
    publisher.file("Not an image.", "site/scans/notes.txt")
    publisher.load("herb", FIRST, "--images", publisher.folder / "scans")
    copy = shutil.copytree(publisher.folder, publisher.home / "copy")
    assert remembered(copy)["path"] == str(copy / "scans")
    publisher.run("backup", publisher.home / "site.zip")
    with zipfile.ZipFile(publisher.home / "site.zip") as archive:
        assert "scans/notes.txt" not in archive.namelist()
    warning = run("restore", publisher.home / "site.zip", publisher.home / "restored").stderr
    assert "remembered as --images, but there is no such folder" in warning


def test_the_copy_is_never_exported(publisher, outside):
    publisher.run("export", publisher.home / "out")
    assert not list((publisher.home / "out").rglob("protected.txt"))
