"""Each folder format-N is a site that a release made, as the text of its backup. Never change one: add the next."""

import json
from pathlib import Path

import pytest

import lodserver
from lodserver.registry import migrations
from tests.support.publisher import about_things, parse, run
from tests.support.samples import zipped


@pytest.mark.parametrize("number", migrations.FORMATS)
def test_a_site_of_every_format_opens_whole(number, tmp_path):
    kept = Path(__file__).parent / f"format-{number}"
    files = {file.relative_to(kept / "backup").as_posix(): file.read_bytes() for file in (kept / "backup").rglob("*.*")}
    (tmp_path / "backup.zip").write_bytes(zipped(files))
    run("restore", tmp_path / "backup.zip", tmp_path / "site")
    run("verify", "--site", tmp_path / "site")
    with lodserver.Site(tmp_path / "site") as site:
        client = lodserver.create_app(site).test_client()
        for path, (status, location, triples) in json.loads((kept / "answers.json").read_text("utf-8")).items():
            response = client.get(path, headers={"Accept": "application/n-triples"})
            assert (response.status_code, response.location) == (status, location), path
            if triples:
                assert set(about_things(parse("\n".join(triples), "nt"))) <= set(parse(response.data, "nt")), path
        for source in (kept / "sources").iterdir():
            result = site.load(source.stem, source)
            assert (result.added, result.withdrawn) == (0, 0), source.name
