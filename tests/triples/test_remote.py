"""A remote store receives a large load in a few requests, and ends with just the registry's triples."""

import pytest

from lodserver.triples.backends import remote
from tests.support import servers
from tests.support.publisher import messages
from tests.support.samples import concepts

SIZE = 800


@pytest.mark.servers
@pytest.mark.parametrize("start_store", [servers.oxigraph, servers.virtuoso])
def test_changes_that_are_sent_together_keep_their_order_and_their_graphs(
    new_publisher, tmp_path, monkeypatch, start_store
):
    # With these limits some requests join several changes, and Oxigraph's go to its bulk loader.
    monkeypatch.setattr(remote, "MAX_ADDITION_BYTES", 200_000)
    monkeypatch.setattr(remote, "MAX_BULK_ADDITION_BYTES", 400_000)

    def edition(word):
        return concepts(**{f"c{n}": f'skos:altLabel "{word} é"@en' for n in range(SIZE)})

    with start_store(tmp_path) as store, new_publisher(triple_store=store.endpoint) as site:
        site.load("v", edition("first"))
        store.stop()
        for dataset, word in (("v", "second"), ("w", "other"), ("v", "first")):
            site.load(dataset, edition(word))
        store.start()
        store.wait_for(
            lambda: "catch up" not in messages(site.load("v", edition("first"))), "for the store to catch up"
        )
        counts = site.select(
            "SELECT ?g ?word (COUNT(*) AS ?n) { GRAPH ?g { ?s skos:altLabel ?word } } GROUP BY ?g ?word"
        )
        assert sorted(counts) == [(site.base + "v", "first é", str(SIZE)), (site.base + "w", "other é", str(SIZE))]
        site.run("verify")
