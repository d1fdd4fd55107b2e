"""Each way of undoing is one transaction, on every triple store. `--postgresql` runs these again in PostgreSQL."""

import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

import lodserver
from tests.support import servers
from tests.support.publisher import BASE

pytestmark = pytest.mark.faults

NEW_BASE = "https://new.example.net/"
# This runs a command, and kills its own process when the named function is called or returns.
KILLED = """
import os, signal, sys
from lodserver.cli import main

def watch(frame, event, _):
    if (frame.f_code.co_name, event) == (sys.argv[1], sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)

import lodserver.site, lodserver.undoing.moves, lodserver.undoing.revert, lodserver.loading.load
sys.setprofile(watch)
main(sys.argv[3:])
"""
# Each command has the graph, subject and label that the site holds once it is done.
OUTCOMES = {
    "revert v 1": {(f"{BASE}v", f"{BASE}v/1", "Coasts")},
    "withdraw v": set(),
    "rename v w": {(f"{BASE}w", f"{BASE}w/1", "Shores")},
    f"rebase {NEW_BASE}": {(f"{NEW_BASE}v", f"{NEW_BASE}v/1", "Shores")},
}
LABELS = "SELECT ?g ?s ?label { GRAPH ?g { ?s <http://www.w3.org/2004/02/skos/core#prefLabel> ?label } }"


@pytest.fixture(params=["embedded", "sql", pytest.param("oxigraph", marks=pytest.mark.servers)])
def site(request, new_publisher, tmp_path):
    with ExitStack() as stack:
        store = request.param
        if store == "oxigraph":
            store = stack.enter_context(servers.oxigraph(tmp_path)).endpoint
        made = stack.enter_context(new_publisher(triple_store=store))
        made.load("v", "id,prefLabel\n1,Coasts\n", "--title", "Shore")
        made.load("v", "id,prefLabel\n1,Shores\n", "--force")
        yield made


def labels(publisher):
    with lodserver.Site(publisher.folder) as site:
        site.update_triple_store()
        rows = {tuple(map(str, row)) for row in site.query(LABELS)}
    publisher.run("verify")
    return {row for row in rows if row[2] != "Shore"}


@pytest.mark.parametrize("command", OUTCOMES)
def test_a_kill_leaves_the_site_as_it_was_or_as_it_should_be(site, command):
    def kill_at(function, event):
        arguments = [function, event, *command.split(), "--yes", "--site", site.folder]
        assert subprocess.run([sys.executable, "-c", KILLED, *arguments], check=False).returncode == -signal.SIGKILL

    before = labels(site)
    # This is the last step before the commit, and the next is the first after it.
    kill_at("advance_revision", "return")
    assert labels(site) == before
    kill_at("_date_releases_when_visible", "call")
    assert labels(site) == OUTCOMES[command]


@pytest.mark.servers
def test_a_remote_store_that_was_down_during_two_renames_loses_the_old_graphs(new_publisher, tmp_path):
    with servers.oxigraph(tmp_path) as store, new_publisher(triple_store=store.endpoint) as site:
        site.load("a", "id,prefLabel\n1,Coasts\n")
        store.stop()
        assert "It will catch up" in site.run("rename", "a", "b", "--yes").stderr
        site.run("rename", "b", "c", "--yes")
        store.start()
        site.run("verify", "--repair")
        graphs = store.get("/query?query=SELECT+DISTINCT+?g+%7BGRAPH+?g+%7B?s+?p+?o%7D%7D", "text/csv").body
        assert graphs.decode().split() == ["g", f"{BASE}c"]
