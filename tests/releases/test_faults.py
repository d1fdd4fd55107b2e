"""Real faults in real processes. After each, the site serves a whole release and the next load works."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time

import filelock
import pytest

from lodserver.registry.database import Database
from tests.support.samples import concepts

pytestmark = pytest.mark.faults

SIZE = 1500


def edition(word):
    return concepts(**{f"c{n}": f'skos:altLabel "{word}"@en' for n in range(SIZE)})


def start_load(publisher, word, **options):
    command = [
        sys.executable,
        "-m",
        "lodserver",
        "load",
        "v",
        publisher.file(edition(word)),
        "--site",
        publisher.folder,
    ]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, start_new_session=True, **options
    )


def start_writing(publisher, word):
    """A load that has begun its generation of the triple store, however long this machine took to get there."""
    before, load = set((publisher.folder / "triples").iterdir()), start_load(publisher, word)
    while load.poll() is None and before >= set((publisher.folder / "triples").iterdir()):
        time.sleep(0.005)
    return load


def served(publisher):
    """The one word that the documents, the search index and the triple store all have."""
    [(word, count)] = publisher.select("SELECT ?word (COUNT(*) AS ?n) { ?s skos:altLabel ?word } GROUP BY ?word")
    assert int(count) == publisher.json("/search.json", q=word)["total"] == SIZE
    assert all(f'"{word}"' in publisher.get(f"/v/c{n}.nt").text for n in (0, SIZE - 1))
    return word


def assert_recovers(publisher):
    publisher.load("v", edition("last"))
    assert served(publisher) == "last"
    assert len(list((publisher.folder / "triples").iterdir())) == 1
    assert not (publisher.folder / "staging").exists()


@pytest.fixture
def site(publisher):
    publisher.load("v", edition("first"))
    return publisher


@pytest.mark.parametrize(("stop", "points"), [(signal.SIGKILL, 8), (signal.SIGINT, 3)], ids=["SIGKILL", "Ctrl-C"])
def test_a_load_that_is_stopped_at_any_point_leaves_a_whole_release(site, stop, points):
    with start_writing(site, "timed") as load:
        started = time.monotonic()
        assert load.wait() == 0
    duration, word, stopped = time.monotonic() - started, "timed", 0
    for point in range(points):
        with start_writing(site, f"try{point}") as load:
            time.sleep(duration * point / points)
            os.killpg(load.pid, stop)
            assert "Traceback" not in load.communicate()[1]
        stopped += load.returncode != 0
        before, word = word, served(site)
        assert word in (before, f"try{point}")
    assert stopped
    assert_recovers(site)


@pytest.mark.any_database
@pytest.mark.parametrize("tidies_up", [False, True])
def test_ctrl_c_in_the_middle_of_a_postgresql_command_is_no_failure(postgresql, tmp_path, caplog, tidies_up):
    """A signal seldom lands between a command and its answer, so this one is placed there."""
    database = Database(tmp_path, postgresql.new_database())

    def interrupted():
        with database.writing() as connection:
            connection.run("CREATE TABLE half_done (id integer)")
            connection.driver.pgconn.send_query(b"SELECT 1")
            try:
                raise KeyboardInterrupt
            finally:
                if tidies_up:
                    connection.run("SELECT 2")

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert not caplog.records
    with database.reading() as connection:
        assert connection.value("SELECT to_regclass('half_done')") is None
    database.close()


def test_a_load_that_can_write_no_more_changes_nothing(site):
    """A limit on the size of files fails a write just as a full disk does, and needs no privilege."""
    with start_load(
        site, "second", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))
    ) as load:
        said = load.communicate()[1]
    assert (load.returncode, "Traceback" in said, "fault" in said) == (1, False, False), said
    assert served(site) == "first"
    assert_recovers(site)


def test_a_deleted_triple_store_is_noticed_and_rebuilt(site):
    shutil.rmtree(site.folder / "triples")
    assert (site.get("/v/c1").status_code, site.get("/sparql?query=ASK{}").status_code) == (303, 503)
    assert "missing" in site.run("verify", status=1).stdout
    assert site.report("verify", "--repair")["repaired"]
    assert served(site) == "first"
    shutil.rmtree(site.folder / "triples")
    assert_recovers(site)


def test_a_running_server_rebuilds_a_deleted_triple_store_by_itself(site):
    server = site.serve()
    shutil.rmtree(site.folder / "triples")
    server.wait_for(lambda: server.get("/sparql?query=ASK%7B%7D").status == 200, "for SPARQL")
    assert served(site) == "first"


def test_verify_finds_and_repairs_a_damaged_index(site):
    with site.database() as connection:
        connection.execute("DELETE FROM labels WHERE text = 'c7'")
    assert "labels does not match" in site.run("verify", status=1).stdout
    site.run("verify", "--repair")
    assert site.get("/v/-/label/c7").location == "/v/c7"


def test_a_second_load_at_the_same_time_is_refused(site):
    with filelock.FileLock(site.folder / "lock"), start_load(site, "second") as load:
        assert "Another load is changing this site" in load.communicate()[1]


def test_readers_see_the_old_release_or_the_new_one_with_no_restart(site):
    server, seen, done = site.serve(workers=2), [], threading.Event()
    query = "/sparql?query=SELECT(COUNT(DISTINCT%20?w)AS%20?n)%7B?s%20%3Chttp://www.w3.org/2004/02/skos/core%23altLabel%3E%20?w%7D"

    def read():
        while not done.wait(0.02):
            answers = [server.get("/v/c9.nt"), server.get(query, "text/csv"), server.get("/search.json?q=c9")]
            seen.append(([each.status for each in answers], answers[1].body.split()[-1]))

    (reader := threading.Thread(target=read)).start()
    try:
        site.load("v", edition("second"))
        site.load("v", edition("third"))
    finally:
        done.set()
        reader.join()
    assert seen
    assert all(each == ([200, 200, 200], b"1") for each in seen)
    assert b"third" in server.get("/v/c9.nt").body
    assert server.stop() == 0
