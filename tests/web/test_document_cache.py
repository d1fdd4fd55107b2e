"""A document takes one query, and one that is asked for again comes from a cache that is never out of date."""

import gzip
import itertools

import pytest

import lodserver
from lodserver.registry.database import Connection
from tests.support.publisher import run

PREFIX = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
PATHS = ("/v/a.ttl", "/v/a.html", "/v/b.nt", "/v/b/-/versions/1.nt", "/v/a/-/children.ttl", "/v.html", "/")


def vocabulary(bird="Birds", note=""):
    return PREFIX + (
        f'<urn:x:a> a skos:Concept ; skos:prefLabel "Animals"@en, "Animaux"@fr ; skos:note "-{note}" .\n'
        f'<urn:x:b> a skos:Concept ; skos:prefLabel "{bird}"@en ; skos:broader <urn:x:a> .\n'
    )


def answer(client, path, **options):
    response = client.get(path, **options)
    return response.status_code, sorted(response.headers), response.data


@pytest.fixture
def queries(monkeypatch):
    """List each statement that is sent to the database."""
    statements, run_statement = [], Connection.run

    def listing_run(connection, sql, *parameters):
        statements.append(sql)
        return run_statement(connection, sql, *parameters)

    monkeypatch.setattr(Connection, "run", listing_run)
    monkeypatch.setattr(Connection, "begin_reading", lambda connection: listing_run(connection, "BEGIN"))
    return statements


def is_cached(publisher, queries, path):
    queries.clear()
    assert publisher.get(path).status_code == 200
    return queries == ["SELECT edition FROM site"]


@pytest.mark.parametrize("path", ["/v/b", "/v/b.ttl", "/v/b.html", "/v/a.fr.jsonld"])
def test_a_record_takes_one_query_and_no_transaction(publisher, queries, path):
    publisher.load("v", vocabulary())
    publisher.load("v", vocabulary("Fowl"))
    publisher.load("v", vocabulary("Fowl", "changed"))
    # The first document looks up the concept scheme, which the others share.
    publisher.get("/v/b.nt")
    queries.clear()
    assert publisher.get(path).status_code in (200, 303)
    assert len(queries) == 1


@pytest.mark.parametrize(
    "command",
    [
        ("revert", "v", "1", "--yes"),
        ("purge", "v", "b"),
        ("withdraw", "v", "--yes"),
        ("rename", "v", "w", "--yes"),
        ("rebase", "https://new.example.org/ids/", "--yes"),
    ],
    ids=lambda command: command[0],
)
def test_no_change_leaves_a_document_stale(publisher, queries, command):
    publisher.load("v", vocabulary())
    for change in (lambda: publisher.load("v", vocabulary("Fowl")), lambda: publisher.run(*command)):
        before = [answer(publisher.client, path) for path in PATHS]
        assert all(is_cached(publisher, queries, path) for path in PATHS)
        change()
        after = [answer(publisher.client, path) for path in PATHS]
        assert after != before
        with lodserver.Site(publisher.folder) as site:
            fresh_client = lodserver.create_app(site).test_client()
            assert after == [answer(fresh_client, path) for path in PATHS]


def test_a_restored_site_does_not_repeat_the_revisions_that_its_backup_lacks(publisher, tmp_path):
    publisher.load("v", vocabulary())
    publisher.run("backup", tmp_path / "backup.zip")
    publisher.load("v", vocabulary("Fowl"))
    run("restore", tmp_path / "backup.zip", tmp_path / "restored")
    revisions = set()
    for folder in (publisher.folder, tmp_path / "restored"):
        with lodserver.Site(folder) as site, site.reading() as (_, state):
            revisions.add(state.revision)
    assert len(revisions) == 2


def test_the_cache_tells_apart_all_that_an_answer_varies_by(publisher):
    publisher.load("v", vocabulary())
    paths = ("/v/a.ttl", "/v/a.ttl?info", "/v/a/-/children", "/v/-/browse.html", "/v/-/browse.html?lang=fr")
    variations = [
        {},
        {"headers": {"Accept": "text/turtle"}},
        {"headers": {"Accept-Language": "fr"}},
        {"headers": {"Accept-Encoding": "gzip"}},
        {"environ_overrides": {"SCRIPT_NAME": "/mounted"}},
        {"environ_overrides": {"RAW_URI": "/v/a.ttl?"}},
        {"data": {"letter": "b"}},
    ]
    publisher.configure(document_cache_mb=0)
    uncached_client = publisher.client
    publisher.configure(document_cache_mb=1)
    for path, options in itertools.product(paths, [*reversed(variations), *variations]):
        assert answer(publisher.client, path, **options) == answer(uncached_client, path, **options), (path, options)


def test_a_cached_document_answers_head_and_conditional_requests(publisher):
    publisher.load("v", vocabulary())
    first = publisher.get("/v/a.ttl", Accept_Encoding="gzip")
    assert publisher.get("/v/a.ttl", Accept_Encoding="gzip", If_None_Match=first.headers["ETag"]).status_code == 304
    head = publisher.client.head("/v/a.ttl", headers={"Accept-Encoding": "gzip"})
    assert (head.data, head.headers["Content-Length"]) == (b"", str(len(first.data)))
    assert b"Animals" in gzip.decompress(publisher.get("/v/a.ttl", Accept_Encoding="gzip").data)


def test_the_cache_keeps_to_its_size_by_dropping_what_was_asked_for_longest_ago(publisher, queries):
    publisher.configure(document_cache_mb=1)
    publisher.load("v", vocabulary(note="x" * 100_000))
    for number in range(12):
        publisher.get(f"/v/a.nt?{number}")
        publisher.get("/v/b.nt")
    assert is_cached(publisher, queries, "/v/b.nt")
    assert is_cached(publisher, queries, "/v/a.nt?11")
    assert not is_cached(publisher, queries, "/v/a.nt?2")
