"""`revert` and `withdraw`, judged by what the site then serves."""

import os
import pty
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import lodserver
from tests.support.publisher import messages
from tests.support.samples import book, concepts, heading, marcxml

FIRST = "id,prefLabel,parent\n1,Coasts,\n2,Dunes,1\n3,Quays,1\n"
WRONG = "id,prefLabel,parent\n1,Trees,\n2,Oaks,4\n4,Beeches,1\n"


def dump(publisher, name):
    return sorted(publisher.get(f"/{name}/-/dump.nt").text.splitlines())


def test_a_revert_is_a_new_release_that_equals_the_earlier_one(publisher):
    publisher.load("v", FIRST, "--release", "spring")
    before = dump(publisher, "v")
    publisher.load("v", WRONG, "--force", "--title", "Trees")
    report = publisher.report("revert", "v", "spring", "--yes")
    assert [report[count] for count in ("release", "added", "changed", "withdrawn")] == [3, 1, 2, 1]
    assert dump(publisher, "v") == before
    assert [publisher.get(f"/v/{n}").status_code for n in (3, 4)] == [303, 410]
    assert (publisher.found(q="quays"), publisher.found(q="oaks")) == (["3"], [])
    assert "Trees" in publisher.get("/v/1/-/versions/2.nt").text
    publisher.run("verify")
    # The title that came with the wrong file is forgotten too.
    assert publisher.load("v", FIRST)["release"] is None


def test_a_dry_run_lists_the_changes_and_makes_none(publisher):
    publisher.load("v", FIRST)
    publisher.load("v", WRONG, "--force")
    report = publisher.report("revert", "v", 1, "--dry-run")
    assert {change["id"]: change["changes"][0] for change in report["changes"]} == {
        "1": "relabelled",
        "2": "relabelled",
        "3": "returned",
        "4": "withdrawn",
    }
    assert publisher.report("withdraw", "v", "--dry-run")["withdrawn"] == 3
    assert publisher.found(q="oaks") == ["2"]


@pytest.mark.parametrize(
    "command", [["revert", "v", "1"], ["withdraw", "v"], ["rename", "v", "w"], ["rebase", "https://new.example.org/"]]
)
def test_with_no_terminal_and_no_yes_nothing_changes(publisher, command):
    publisher.load("v", concepts("a"))
    publisher.load("v", concepts("a", "b"))
    before = publisher.report("status")
    assert "--yes" in publisher.run(*command, status=2).stderr
    assert publisher.report("status") == before


@pytest.mark.any_database
@pytest.mark.parametrize(("answer", "status"), [(b"n\n", 303), (b"y\n", 410)])
def test_on_a_terminal_the_command_asks_first(publisher, answer, status):
    publisher.load("v", FIRST)
    keyboard, terminal = pty.openpty()
    os.write(keyboard, answer)
    command = [sys.executable, "-m", "lodserver", "withdraw", "v", "--site", publisher.folder]
    asked = subprocess.run(command, stdin=terminal, capture_output=True, text=True, check=False).stderr
    os.close(keyboard)
    os.close(terminal)
    assert "The URIs of 3 records will answer 410. Withdraw v?" in asked
    assert publisher.get("/v/1").status_code == status


def test_a_revert_puts_back_headings_links_and_redirects(publisher):
    publisher.load("books", marcxml(book("b1", "Hamlet", "650  0$aDrama")))
    publisher.load("lcsh", marcxml(heading("sh1", "Drama"), heading("sh2", "Plays"), heading("sh3", "Verse")))
    before = dump(publisher, "books"), dump(publisher, "lcsh")
    assert "lcsh/sh1#concept" in "".join(before[0])
    merged = marcxml(heading("sh1$zsh2", "Theatre"), heading("sh3", "Verse"))
    publisher.load("lcsh", merged, "--force")
    assert publisher.get("/lcsh/sh2").status_code == 301
    assert "lcsh/sh1#concept" not in "".join(dump(publisher, "books"))

    publisher.run("revert", "lcsh", 1, "--yes")
    assert (dump(publisher, "books"), dump(publisher, "lcsh")) == before
    assert publisher.get("/lcsh/sh2").status_code == 303
    publisher.run("revert", "lcsh", 2, "--yes")
    assert publisher.get("/lcsh/sh2").location == "/lcsh/sh1"
    assert publisher.load("lcsh", merged)["release"] is None

    publisher.run("withdraw", "books", "--yes")
    publisher.run("revert", "lcsh", 3, "--yes")
    publisher.run("revert", "books", 1, "--yes")
    assert dump(publisher, "books") == before[0]
    publisher.run("verify")


def test_a_revert_does_not_bring_back_what_was_purged(publisher):
    publisher.load("v", concepts("a", b='skos:note "secret"', c='skos:note "secret"'))
    publisher.load("v", concepts("a", "b", "d"), "--force")
    publisher.run("purge", "v", "b", "c")
    report = publisher.report("revert", "v", 1, "--yes")
    assert "purged, so it stays as it is now" in messages(report)
    assert [publisher.get(f"/v/{name}").status_code for name in "abcd"] == [303, 303, 410, 410]
    assert "secret" not in "".join(dump(publisher, "v"))


def test_a_revert_restores_the_kind_of_a_dataset(publisher):
    publisher.load("v", FIRST)
    publisher.load("v", marcxml(book("b1", "Hamlet")), "--force")
    publisher.run("revert", "v", 1, "--yes")
    assert publisher.report("status")["datasets"][0]["kind"] == "vocabulary"
    assert publisher.load("v", FIRST)["release"] is None


def test_a_withdrawn_dataset_comes_back_only_on_purpose(publisher):
    publisher.load("v", FIRST)
    before = dump(publisher, "v")
    assert publisher.report("withdraw", "v", "--yes")["withdrawn"] == 3
    assert publisher.count("?s ?p ?o") == 0
    for options in ([], ["--merge"]):
        assert "has been withdrawn" in messages(publisher.load("v", FIRST, *options, status=1))
    assert [publisher.get(path).status_code for path in ("/v", "/v/1")] == [410, 410]
    publisher.run("revert", "v", 1, "--yes")
    assert dump(publisher, "v") == before
    publisher.run("revert", "v", 2, "--yes")
    assert publisher.get("/v").status_code == 410
    assert publisher.load("v", FIRST, "--force")["added"] == 3
    assert dump(publisher, "v") == before


def test_a_release_that_format_1_made_can_be_reverted_to(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "project" / "format-1-folder.zip") as archive:
        archive.extractall(tmp_path)
    with lodserver.Site(tmp_path) as site:
        client = lodserver.create_app(site).test_client()
        before = sorted(client.get("/shore/-/dump.nt").text.splitlines())
        assert site.withdraw("shore").release == 2
        result = site.revert("shore", 1)
        assert (result.release, result.problems) == (3, [])
        assert sorted(client.get("/shore/-/dump.nt").text.splitlines()) == before


def test_any_release_can_be_reverted_to_after_any_loads(publisher):
    chance = random.Random(17)
    dumps = {}
    for _ in range(14):
        if len(dumps) > 1 and chance.random() < 0.45:
            number = chance.choice(sorted(dumps))
            release = publisher.report("revert", "v", number, "--yes")["release"]
            assert dump(publisher, "v") == dumps[number]
        else:
            numbers = chance.sample(range(8), 4)
            headings = [
                heading(f"sh{n}" + chance.choice(["", f"$zsh{n + 1}"]), f"T{n}", f"550 $wg$aT{chance.randrange(8)}")
                for n in numbers
            ]
            release = publisher.load("v", marcxml(*headings), "--force", *chance.choice([[], ["--merge"]]))["release"]
        if release:
            dumps[release] = dump(publisher, "v")
    publisher.run("verify")
