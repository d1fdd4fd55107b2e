import pytest

from tests.support.publisher import run

BASE = 'base_url = "https://id.example.org/"\n'


@pytest.mark.any_database
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_settings_are_read_as_an_editor_saves_them(publisher, encoding, line_end):
    (publisher.folder / "lodserver.toml").write_bytes(
        f'{BASE}title = "Küste"\n'.replace("\n", line_end).encode(encoding)
    )
    assert "Küste" in publisher.get("/").text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b'titel = "x"', "“titel” is not a setting. Did you mean title?"),
        (b'color = "#000000"', "Did you mean colour?"),
        (b'sparql_timeout = "30"', "sparql_timeout must be a number"),
        (b"sparql_workers = 0", "must be more than 0"),
        (b'colour = "red; x: y"', "colour cannot be"),
        (b"title = Coast", "line 2"),
        (b'title = "K\xfcste"', "line 2: the file is not in UTF-8"),
    ],
)
def test_a_bad_setting_is_named(publisher, line, words):
    (publisher.folder / "lodserver.toml").write_bytes(BASE.encode() + line)
    assert words in publisher.run("status", status=1).stderr


def test_a_command_finds_its_site_by_option_variable_or_folder(publisher, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "is not a site" in run("status", status=1).stderr
    monkeypatch.chdir(publisher.folder)
    assert publisher.base in run("status").stdout
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LODSERVER_SITE", str(publisher.folder))
    assert publisher.base in run("status").stdout
    run("status", "--site", tmp_path, status=1)
    run("load", status=2)
