"""An export that makes only what has changed must equal one that is made from nothing."""

import random
from functools import cache

import pytest

from lodserver.export import application, record_files, static_site
from tests.support.killing import kill_at
from tests.support.samples import concepts, heading, marcxml, turtle


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_equals_a_first_export(site, folder, *options):
    fresh = site.file("").with_suffix(".export")
    site.run("export", fresh, *options)
    ours, expected = contents(folder), contents(fresh)
    assert [path for path in sorted(ours | expected) if ours.get(path) != expected.get(path)] == []


@pytest.fixture
def made_records(monkeypatch):
    """List the records whose files an export makes, whether or not it has to write them."""
    paths, make = [], record_files.record_bundle
    monkeypatch.setattr(
        record_files, "record_bundle", lambda app, record: paths.append(record.path) or make(app, record)
    )
    return paths


class Editor:
    """Keep headings, concepts that link to them and standards, and change them at random."""

    def __init__(self, site, seed):
        self.site, self.random = site, random.Random(seed)
        self.names = {"headings": "headings", "terms": "terms", "standards": "standards"}
        self.headings = {number: self.new_heading(number) for number in range(6)}
        self.terms = {key: self.new_term() for key in "abcd"}
        self.statements = {number: self.new_statement(number) for number in range(1, 5)}
        for load in self.random.sample([self.load_headings, self.load_terms, self.load_standards], 3):
            load()

    def word(self):
        return "".join(self.random.choices("abcde", k=6))

    def new_heading(self, number):
        return {"text": f"Topic {number} {self.word()}", "parent": self.random.randrange(number + 1), "more": []}

    def new_term(self):
        address = f"<{self.site.base}headings/sh{self.random.randrange(8)}#concept>"
        other = ":" + self.random.choice("abcdeA")
        links = [
            f"skos:closeMatch {address}",
            f"dcterms:source [ dcterms:subject {address} ]",
            f"skos:broader {other}",
            f"skos:narrower {other}",
            f"skos:inScheme {other}",
            f'skos:prefLabel "{self.word()}"@de',
            "owl:deprecated true",
        ]
        return " ; ".join([f'skos:prefLabel "{self.word()}"@en', *self.random.sample(links, 2)])

    def new_statement(self, number):
        parent = self.random.randrange(number)
        return (
            f'dcterms:description "{self.word()}" ; gemq:isChildOf :S{parent} ; dcterms:isPartOf :S0 ; '
            f"dcterms:subject <http://example.org/v/{self.random.choice('abcd')}>"
        )

    def load(self, dataset, source, *options):
        self.site.load(self.names[dataset], source, "--force", *options)

    def load_headings(self, only=None):
        records = []
        for number, fields in self.headings.items():
            parent = self.headings.get(fields["parent"])
            links = [f"550 $wg$a{parent['text']}"] if parent and parent is not fields else []
            lccn = "".join([f"sh{number}", *(f"$zsh{merged}" for merged in fields["more"])])
            if only in (None, number):
                records.append(heading(lccn, fields["text"], *links))
        self.load("headings", marcxml(*records), *(() if only is None else ("--merge",)))

    def load_terms(self):
        self.load("terms", turtle("\n".join(f":{key} a skos:Concept ; {rest} ." for key, rest in self.terms.items())))

    def load_standards(self):
        lines = [f":S{number} a asn:Statement ; {rest} ." for number, rest in self.statements.items()]
        lines.append(':S0 a asn:StandardDocument ; dcterms:title "Standards" .')
        self.load("standards", turtle("\n".join(lines), "http://example.org/s/"))

    def edit_heading(self):
        number = self.random.randrange(8)
        self.headings[number] = self.new_heading(number)
        self.load_headings(self.random.choice([None, number]))

    def drop_or_merge_heading(self):
        if len(self.headings) > 2:
            dropped, kept = self.random.sample(sorted(self.headings), 2)
            del self.headings[dropped]
            self.headings[kept]["more"] += self.random.choice([[], [dropped], [dropped, 9]])
            self.load_headings()

    def edit_term(self):
        self.terms[self.random.choice("abcdeA")] = self.new_term()
        self.terms.pop(self.random.choice("cdexyz"), None)
        self.load_terms()

    def edit_statement(self):
        number = self.random.randrange(1, 6)
        self.statements[number] = self.new_statement(min(number, 4))
        self.load_standards()

    def purge(self):
        ids = [f"sh{number}" for number in range(self.random.randrange(6), 6)]
        self.site.run("purge", self.names["headings"], *ids, "--yes")

    def rename(self):
        dataset = self.random.choice(sorted(self.names))
        new_name = self.word()
        result = self.site.run("rename", self.names[dataset], new_name, "--yes", status=None)
        if result.exit_code:
            assert "has been withdrawn" in result.stderr
        else:
            self.names[dataset] = new_name

    def withdraw(self):
        self.site.run("withdraw", self.random.choice(sorted(self.names.values())), "--yes", status=None)

    def revert(self):
        self.site.run("revert", self.random.choice(sorted(self.names.values())), 1, "--yes", status=None)

    def edits(self):
        """Return every kind of edit, in a random order."""
        common = [self.edit_heading, self.drop_or_merge_heading, self.edit_term, self.edit_statement]
        edits = [*common, *common, self.purge, self.rename, self.withdraw, self.revert]
        return self.random.sample(edits, len(edits))


@pytest.mark.parametrize(("seed", "options"), [(1, ()), (2, ("--lean",))], ids=["whole", "lean"])
def test_after_random_edits_an_export_equals_one_from_nothing(new_publisher, tmp_path, monkeypatch, seed, options):
    # Compiling the templates would take most of each export's time.
    monkeypatch.setattr(application, "PageRenderer", cache(application.PageRenderer))
    with new_publisher() as site:
        editor = Editor(site, seed)
        site.run("export", tmp_path, *options)
        for number, edit in enumerate(editor.edits(), 1):
            edit()
            # A whole export is slower, so several edits are made between two of them.
            if options or number % 4 == 0:
                site.run("export", tmp_path, *options)
                assert_equals_a_first_export(site, tmp_path, *options)


def test_only_a_changed_record_and_the_records_that_show_it_are_made_again(publisher, tmp_path, made_records):
    def load(label, note):
        top = f':top a skos:Concept ; skos:prefLabel "{label}" ; skos:note "{note}" .'
        publisher.load("v", concepts("apart", child="skos:broader :top", grandchild="skos:broader :child") + top)
        made_records.clear()
        publisher.run("export", tmp_path)
        return set(made_records) - {"v"}

    assert len(load("Top", "first")) == 4
    assert load("Top", "first") == set()
    assert load("Top", "second") == {"v/top"}
    assert load("Summit", "second") == {"v/top", "v/child", "v/grandchild"}


@pytest.mark.parametrize("change", ["a setting", "a template", "the program"])
def test_everything_is_made_again_after_a_change_to(publisher, tmp_path, made_records, monkeypatch, change):
    publisher.load("v", concepts("a", "b"))
    publisher.run("export", tmp_path, "--lean")
    if change == "a setting":
        publisher.configure(footer="New footer")
    elif change == "a template":
        publisher.file('{% extends "default/record.html" %}', "site/templates/record.html")
    else:
        monkeypatch.setattr("lodserver.export.fingerprints._program_fingerprint", lambda: "another version")
    made_records.clear()
    publisher.run("export", tmp_path, "--lean")
    assert sorted(made_records) == ["v", "v/a", "v/b"]


def test_a_template_that_shows_the_whole_dataset_is_kept_up_to_date(publisher, tmp_path):
    publisher.file("One of {{ dataset.size }}", "site/templates/record.html")
    publisher.load("v", concepts("a"))
    publisher.run("export", tmp_path, "--lean")
    publisher.load("v", concepts("a", "b"))
    publisher.run("export", tmp_path, "--lean")
    assert (tmp_path / "v/a.html").read_text() == "One of 2"


def test_files_that_were_deleted_by_hand_come_back(publisher, tmp_path):
    publisher.load("v", concepts("a", "b"))
    publisher.run("export", tmp_path)
    before = contents(tmp_path)
    deleted = ["v/a.ttl", "v/b/-/versions/1.nt", "v/-/dump.nt.gz", "nginx.conf"]
    for path in deleted:
        (tmp_path / path).unlink()
    assert publisher.report("export", tmp_path)["written"] == len(deleted)
    assert contents(tmp_path) == before


def test_a_folder_with_the_first_release_s_manifest_is_taken_over(publisher, tmp_path):
    publisher.load("v", concepts("a", "b"))
    publisher.run("export", tmp_path)
    (tmp_path / "v/-/old.html").write_text("No export has this any more.")
    paths = [path for path, body in contents(tmp_path).items() if body is not False and path != ".lodserver-export"]
    (tmp_path / ".lodserver-export").write_text("".join(f"{path}\n" for path in sorted(paths)))
    publisher.load("v", concepts("a", b='skos:note "new"'))
    assert publisher.report("export", tmp_path)["warnings"] == []
    assert not (tmp_path / "v/-/old.html").exists()
    assert publisher.report("export", tmp_path)["written"] == 0
    assert_equals_a_first_export(publisher, tmp_path)


@pytest.mark.faults
@pytest.mark.parametrize(
    "moment", [("lodserver.export.list_files", "list_bundle"), ("lodserver.export.manifest", "manifest_lines")]
)
def test_a_killed_export_can_be_run_again(publisher, tmp_path, moment):
    publisher.load("v", concepts("a", "b"))
    kill_at(moment, "export", tmp_path, "--site", publisher.folder)
    (tmp_path / "v/a.ttl").write_bytes(b"cut sho")
    assert publisher.report("export", tmp_path)["warnings"] == []
    publisher.load("v", concepts("a", "c"), "--force")
    kill_at(moment, "export", tmp_path, "--site", publisher.folder)
    publisher.run("revert", "v", 1, "--yes")
    assert publisher.report("export", tmp_path)["warnings"] == []
    assert_equals_a_first_export(publisher, tmp_path)


def test_several_processes_write_what_one_does(demo, tmp_path, monkeypatch):
    monkeypatch.setattr(static_site, "RECORDS_FOR_EACH_PROCESS", 1)
    demo.run("export", tmp_path, "--workers", 2, "--lean")
    assert_equals_a_first_export(demo, tmp_path, "--workers", 1, "--lean")
