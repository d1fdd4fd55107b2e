"""Do the commands report a site's whole history, and work from any folder?"""

from tests.support.samples import concepts, turtle


def test_status_lists_withdrawn_datasets_former_names_and_notes(publisher):
    publisher.load("typo", concepts("a"))
    publisher.load("old", concepts("a"))
    publisher.run("withdraw", "typo", "--yes")
    publisher.run("rename", "old", "new", "--yes")
    publisher.run("rebase", "https://new.example.org/", "--yes")
    text = publisher.run("status").stdout
    assert "typo (vocabulary): the whole dataset is withdrawn" in text
    assert "  formerly old\n" in text
    assert "  formerly https://id.example.org/\n" in text
    assert "The dataset old was renamed to new." in text
    report = publisher.report("status")
    assert [(dataset["name"], dataset["former_names"]) for dataset in report["datasets"]] == [("new", ["old"])]
    assert [dataset["name"] for dataset in report["withdrawn_datasets"]] == ["typo"]


def test_rebase_warns_of_a_base_url_that_the_public_cannot_use(publisher):
    assert "not look like a public address" in publisher.run("rebase", "http://localhost:8000/", "--yes").stderr
    assert publisher.report("rebase", "https://new.example.org/", "--yes")["warnings"] == []


def test_a_diff_with_no_start_shows_what_its_last_release_did(publisher):
    for names in ("a", "ab", "abc", "abcd"):
        publisher.load("v", concepts(*names))
    report = publisher.report("diff", "v", "", 2)
    assert (report["from"], report["to"], [change["id"] for change in report["changes"]]) == (1, 2, ["b"])


def test_a_folder_named_lodserver_is_not_taken_for_the_package(publisher, monkeypatch):
    publisher.file("raise SystemExit(1)", "lodserver/__init__.py")
    monkeypatch.chdir(publisher.home)
    publisher.load("v", concepts("a"))
    assert publisher.count("?concept a skos:Concept") == 1


def test_a_rule_in_the_settings_follows_a_renamed_dataset(publisher):
    publisher.load(
        "old", turtle(':set dcterms:creator "Studio" . :ride dcterms:title "Horse" ; dcterms:isPartOf :set .')
    )
    publisher.configure(
        rules=[{"dataset": "old", "kind": "pass", "link": "dcterms:isPartOf", "property": "dcterms:creator"}]
    )
    publisher.run("rename", "old", "new", "--yes")
    assert publisher.found(q="Studio horse") == ["ride"]
    assert "not a dataset" not in publisher.run("check", "new", status=None).stderr
