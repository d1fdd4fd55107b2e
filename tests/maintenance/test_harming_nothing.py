"""init, restore, backup and -o harm nothing that they did not make, even when they are killed and run again."""

import shutil

import pytest

import lodserver
from tests.support.killing import kill_at
from tests.support.publisher import BASE, run

TERMS = "id,prefLabel\nc1,Coasts\n"
MOMENTS = {
    "before the database": ("lodserver.maintenance.new_site:_NewSite", "_fill_database"),
    "filling tables": ("lodserver.registry.upkeep", "import_rows"),
    "indexing": ("lodserver.releases.indexes:IndexUpdater", "finish"),
    "after the commit": ("lodserver.maintenance.new_site:_NewSite", "_finish"),
    "before the settings": ("tomli_w", "dumps"),
}


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def backup(publisher):
    publisher.load("t", TERMS)
    publisher.file("h1 { color: teal }", "site/static/site.css")
    publisher.run("backup", publisher.home / "site.zip")
    return publisher.home / "site.zip"


@pytest.fixture
def database_option(request):
    if request.config.getoption("postgresql"):
        return ["--database", request.getfixturevalue("postgresql").new_database()]
    return []


@pytest.mark.faults
@pytest.mark.parametrize("moment", MOMENTS)
def test_a_killed_restore_can_be_run_again(publisher, backup, database_option, moment):
    notes = publisher.file("Mine.", "copy/registry.sqlite.notes")
    folder = notes.parent
    kill_at(MOMENTS[moment], "restore", backup, folder, *database_option)
    assert "run the same command again" in run("status", "--site", folder, status=1).stderr
    run("restore", backup, folder, *database_option)
    run("verify", "--site", folder)
    with lodserver.Site(folder) as site:
        assert lodserver.create_app(site).test_client().get("/search.json?q=coasts").json["results"]
    assert (folder / "static/site.css").read_text() == "h1 { color: teal }"
    assert notes.read_text() == "Mine."
    assert len(list((folder / "triples").iterdir())) == 1
    assert not list(folder.glob(".*"))


@pytest.mark.faults
@pytest.mark.parametrize("moment", ["before the database", "after the commit"])
def test_a_killed_init_can_be_run_again(new_publisher, tmp_path, database_option, moment):
    kill_at(MOMENTS[moment], "init", tmp_path, "--base-url", BASE, *database_option)
    run("init", tmp_path, "--base-url", BASE, *database_option)
    assert "has no datasets yet" in run("status", "--site", tmp_path).stdout


@pytest.mark.faults
def test_a_second_restore_leaves_alone_a_database_that_the_first_did_not_make(publisher, backup, database_option):
    folder = publisher.home / "copy"
    kill_at(MOMENTS["before the database"], "restore", backup, folder, *database_option)
    other = publisher.home / "other"
    run("init", other, "--base-url", "https://other.example.org/", *database_option)
    if not database_option:
        shutil.copy(other / "registry.sqlite", folder)
    run("restore", backup, folder, *database_option, status=1)
    shutil.copy(other / "lodserver.toml", folder)
    assert "https://other.example.org/ has no datasets yet" in run("status", "--site", folder).stdout


def test_a_registry_without_its_settings_is_kept_and_every_command_says_the_same(publisher, backup):
    folder = publisher.home / "copy"
    run("restore", backup, folder)
    (folder / "lodserver.toml").unlink()
    before = contents(folder)
    commands = [("restore", backup, folder), ("init", folder, "--base-url", BASE), ("status", "--site", folder)]
    [message] = {run(*command, status=1).stderr for command in commands}
    assert "has registry.sqlite but no lodserver.toml" in message
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["static/site.css", "static", "staging/draft.csv", "triples/old/mine.nt", "lock"])
def test_a_restore_stops_at_a_file_that_it_would_destroy(publisher, backup, name):
    mine = publisher.file("Mine.", f"copy/{name}")
    assert "Move it" in run("restore", backup, publisher.home / "copy", status=1).stderr
    assert contents(publisher.home / "copy") == {mine: b"Mine."}


@pytest.mark.parametrize("name", ["registry.sqlite-wal", "lock", "static/site.zip", "files/t/b.zip", "staging/b.zip"])
def test_a_backup_is_not_written_among_a_site_s_own_files(publisher, backup, name):
    publisher.run("backup", publisher.folder / name, status=1)
    publisher.run("verify")


def test_a_file_named_like_a_partial_output_is_left_alone(publisher, backup):
    mine = [publisher.file("Mine.", name) for name in ("site/b.zip.partial", "out.ttl.partial")]
    publisher.run("backup", publisher.folder / "b.zip")
    run("convert", publisher.file(TERMS), "--base-url", BASE, "-o", publisher.home / "out.ttl")
    assert [file.read_text() for file in mine] == ["Mine.", "Mine."]


@pytest.mark.parametrize("option", ["-o", "--write-mapping"])
@pytest.mark.parametrize("name", ["in/terms.csv", "map.toml", "site.zip", "site/lodserver.toml", "site/copies.log"])
def test_convert_does_not_write_over_an_input_a_backup_or_a_site(publisher, backup, name, option):
    source, mapping = publisher.file(TERMS, "in/terms.csv"), publisher.file("", "map.toml")
    target = publisher.home / name
    before = target.read_bytes()
    for given in (source, source.parent):
        run("convert", given, "--base-url", BASE, "--mapping", mapping, option, target, status=1)
    assert target.read_bytes() == before


def test_convert_replaces_its_earlier_output(publisher):
    source = publisher.file(TERMS, "in/terms.csv")
    for output in (publisher.home / "in/out.ttl", publisher.home / "out.txt"):
        output.write_text("")
        run("convert", source.parent, "--base-url", BASE, "-o", output)
        assert "Coasts" in output.read_text()
        output.unlink()


def test_align_does_not_write_over_a_remembered_file_or_the_registry(publisher):
    mapping = publisher.file("", "map.toml")
    publisher.load("a", TERMS, "--mapping", mapping)
    publisher.load("b", TERMS)
    for target in (mapping, publisher.folder / "registry.sqlite"):
        assert "was not written" in publisher.run("align", "a", "b", "-o", target, status=1).stderr


@pytest.mark.parametrize(
    "host",
    [
        *("localhost:8000", "LOCALHOST", "127.0.0.1", "[::1]", "10.1.2.3", "192.168.0.9/ids", "0.0.0.0", "server"),
        *("ids.local", "a.test.", "a.invalid", "ids.corp.internal", "nas.home.arpa", "id.example.org:8443"),
    ],
)
def test_init_warns_of_a_base_url_that_the_public_cannot_use(tmp_path, host):
    assert "lodserver rebase URL" in run("init", tmp_path, "--base-url", f"http://{host}/").stderr


@pytest.mark.parametrize("url", [BASE, "https://test.example.org:443/local/", "http://localhost.example.org/"])
def test_init_is_silent_about_a_public_base_url(tmp_path, url):
    assert run("init", tmp_path, "--base-url", url).stderr == ""
