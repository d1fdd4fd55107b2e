"""The embedded store gives the same answers however its files have been merged, and does no needless work."""

import random
import shutil
import sqlite3
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import filelock
import pyoxigraph
import pytest

import lodserver
from lodserver.triples.backends import embedded
from lodserver.triples.backends.embedded_process import WriterProcess
from tests.support.publisher import run
from tests.support.samples import concepts

SIZE = 400
WORDS = "SELECT ?s ?word { ?s skos:altLabel ?word }"


def vocabulary(words):
    return concepts(**{name: f'skos:altLabel "{word}"@en' for name, word in words.items()})


def first_words():
    return {f"c{n}": f"the first word of concept {n}" for n in range(SIZE)}


def served_words(publisher):
    rows = publisher.select(WORDS)
    words = {uri.rpartition("/")[2].partition("#")[0]: word for uri, word in rows}
    assert len(words) == len(rows)
    return words


def stores(publisher):
    return sorted(file.parent for file in (publisher.folder / "triples").rglob("CURRENT"))


def compact(publisher):
    with lodserver.Site(publisher.folder) as site:
        site.compact_triple_store()


@pytest.fixture
def words(publisher):
    """The words of a site that has had a large release and then a small one."""
    publisher.load("v", vocabulary(first_words()))
    words = first_words() | {"c7": "changed"}
    publisher.load("v", vocabulary(words))
    assert [store.name for store in stores(publisher)] == ["changed"]
    return words


def test_a_load_of_many_batches_leaves_one_file_for_each_index(publisher, monkeypatch):
    monkeypatch.setattr(embedded, "MAX_BATCH_BYTES", 1000)
    # The long notes make the records' batches large enough for the bulk loader, and those of the inverses are not.
    tree = {f"c{n}": f'skos:broader :c{n // 2} ; skos:note "{n} {"long " * 1000}"' for n in range(1, SIZE)}
    publisher.load("v", concepts(c0="skos:notation 0", **tree))
    assert publisher.count("?a skos:broader ?b . ?b skos:narrower ?a") == SIZE - 1
    assert publisher.count("?a skos:note ?note FILTER(STRLEN(?note) > 4000)") == SIZE - 1
    [store] = stores(publisher)
    # There are six indexes, and tables of texts, of graphs and of the store's version.
    assert len(list(store.glob("*.sst"))) == 9


def test_small_releases_stay_right_and_do_not_pile_up_files(publisher, words):
    rng = random.Random(1)
    for _ in range(7):
        # So few names and words make a triple leave and come back.
        for name in rng.sample(["c1", "c2", "c3"], 2):
            words[name] = rng.choice([word for word in ("one", "two") if word != words[name]])
        publisher.load("v", vocabulary(words))
        assert served_words(publisher) == words
        [store] = stores(publisher)
        assert len(list(store.glob("*.sst"))) <= 4 * 8 + 1
    publisher.run("verify")


def test_a_small_release_does_not_rewrite_the_store(publisher):
    publisher.load("v", vocabulary(first_words()))
    [store] = stores(publisher)
    before = {file.name: file.stat().st_ino for file in store.glob("*.sst")}
    publisher.load("v", vocabulary(first_words() | {"c7": "changed"}))
    [store] = stores(publisher)
    assert before.items() < {file.name: file.stat().st_ino for file in store.glob("*.sst")}.items()


def test_a_load_that_changes_nothing_does_not_touch_the_store(publisher, words):
    root = publisher.folder / "triples"
    before = {path: path.stat().st_mtime_ns for path in (root, *root.rglob("*"))}
    publisher.load("v", vocabulary(words))
    assert {path: path.stat().st_mtime_ns for path in (root, *root.rglob("*"))} == before


def test_a_site_that_is_only_ever_loaded_is_compacted_once_much_has_changed(publisher, words):
    words |= {f"c{n}": "changed again" for n in range(SIZE // 2)}
    publisher.load("v", vocabulary(words))
    assert [store.name for store in stores(publisher)] == ["compact"]
    assert served_words(publisher) == words


def test_compaction_changes_no_answer_and_clears_what_a_killed_one_left(publisher, words):
    assert served_words(publisher) == words
    [store] = stores(publisher)
    shutil.copytree(store, store.with_name("compacting"))
    compact(publisher)
    assert stores(publisher) == [store.with_name("compact")]
    assert served_words(publisher) == words
    words["c8"] = "afterwards"
    publisher.load("v", vocabulary(words))
    assert served_words(publisher) == words


def test_compaction_does_not_delete_files_that_a_load_may_be_copying(publisher, words):
    with filelock.FileLock(publisher.folder / "lock"):
        compact(publisher)
    assert [store.name for store in stores(publisher)] == ["changed", "compact"]
    publisher.load("v", vocabulary(words))
    assert [store.name for store in stores(publisher)] == ["compact"]


@pytest.mark.faults
def test_loads_and_queries_succeed_while_several_processes_compact(publisher, words):
    done, errors = threading.Event(), []

    def keep_compacting():
        with lodserver.Site(publisher.folder) as site:
            while not done.wait(0.05):
                try:
                    site.compact_triple_store()
                except lodserver.Error as error:
                    errors.append(error)

    threads = [threading.Thread(target=keep_compacting) for _ in range(2)]
    for thread in threads:
        thread.start()
    try:
        for number in range(6):
            words["c1"] = f"word {number}"
            publisher.load("v", vocabulary(words))
            for _ in range(5 * number + 1):
                assert served_words(publisher) == words
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert not errors


@pytest.mark.faults
def test_a_running_server_compacts_the_store_when_it_is_idle(publisher, words):
    server = publisher.serve(workers=2)
    generation = stores(publisher)[0].parent
    server.wait_for(lambda: [form.name for form in generation.glob("c*")] == ["compact"], "for the compaction")
    assert served_words(publisher) == words


def test_an_upgrade_replaces_the_store_of_format_1(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "project/format-1-folder.zip") as archive:
        archive.extractall(tmp_path)
    with closing(sqlite3.connect(tmp_path / "registry.sqlite")) as connection:
        (state,) = connection.execute("SELECT triple_store FROM site").fetchone()
    # Format 1 kept Oxigraph's files directly in the generation's folder.
    old_store = tmp_path / "triples" / state
    old_store.mkdir(parents=True)
    pyoxigraph.Store(old_store).flush()
    with lodserver.Site(tmp_path) as site:
        assert site.query("ASK { GRAPH ?graph { ?s ?p ?o } }").askAnswer
    assert not old_store.exists()
    run("verify", "--site", tmp_path)


def test_a_compaction_that_a_load_overtakes_leaves_nothing_behind(publisher, words, monkeypatch):
    [old_store] = stores(publisher)
    finish = WriterProcess.finish

    def load_then_finish(writer, action, folder):
        if action == "compact":
            publisher.load("v", vocabulary(words | {"c8": "meanwhile"}))
        finish(writer, action, folder)

    monkeypatch.setattr(WriterProcess, "finish", load_then_finish)
    compact(publisher)
    assert not old_store.parent.exists()
    assert served_words(publisher) == words | {"c8": "meanwhile"}
