import shutil
import threading
from pathlib import Path

import pytest

from tests.support import servers
from tests.support.publisher import Publisher, messages, run
from tests.support.samples import concepts


@pytest.mark.servers
def test_a_remote_store_that_is_down_catches_up_later(new_publisher, tmp_path):
    with servers.oxigraph(tmp_path) as store, new_publisher(triple_store=store.endpoint) as site:
        site.load("v", concepts("a", "b"))
        store.stop()
        assert "does not answer" in site.get("/sparql?query=ASK{}").text
        assert "It will catch up" in messages(site.load("v", concepts("a", "c", "d")))
        server = site.serve()
        behind = server.get("/sparql?query=ASK%7B%7D")
        assert (server.get("/v/c").status, behind.status, b"not yet caught up" in behind.body) == (303, 503, True)
        store.start()
        server.wait_for(lambda: server.get("/sparql?query=ASK%7B%7D").status == 200, "for the store to catch up")
        assert sorted(site.select("SELECT ?label { ?s skos:prefLabel ?label }")) == [("a",), ("c",), ("d",)]


def test_a_password_comes_from_the_environment_and_is_never_shown(postgresql, tmp_path, monkeypatch):
    monkeypatch.setenv("SECRET", "hunter2/@")
    url = postgresql.new_database().replace("postgres@", "postgres:${SECRET}@")
    run("init", tmp_path, "--base-url", "https://id.example.org/", "--database", url)
    assert "hunter2" not in (tmp_path / "lodserver.toml").read_text()
    (tmp_path / "lodserver.toml").write_text((tmp_path / "lodserver.toml").read_text().replace(url, url + "missing"))
    said = run("status", "--site", tmp_path, status=1).stderr
    assert ("does not exist" in said, "hunter2" in said) == (True, False)


def test_two_nodes_lose_nothing_to_a_kill_a_database_restart_and_a_load(proxy, tmp_path):
    names, answers, done = [f"c{n}" for n in range(50)], [], threading.Event()
    with (
        servers.PostgreSQL() as database,
        servers.open_folder() as folder,
        Publisher(tmp_path, database=database.new_database(), triple_store="sql", cache_seconds=0) as site,
    ):
        site.load("v", concepts(*names))
        for node in ("one", "two"):
            (tmp_path / node).mkdir()
            shutil.copy(site.folder / "lodserver.toml", tmp_path / node)
        with (
            servers.lodserver(tmp_path / "one") as one,
            servers.lodserver(tmp_path / "two") as two,
            proxy(Path(folder), one, two) as front,
        ):

            def read():
                while not done.wait(0.005):
                    name = names[len(answers) % len(names)]
                    answer = front.get(f"/v/{name}.nt")
                    answers.append((answer.status, f'"{name}"@en'.encode() in answer.body))

            def under_traffic():
                enough = len(answers) + 30
                front.wait_for(lambda: len(answers) > enough, "for traffic")

            readers = [threading.Thread(target=read) for _ in range(3)]
            for reader in readers:
                reader.start()
            try:
                under_traffic()
                one.stop(kill=True)
                under_traffic()
                database.stop()
                database.start()
                under_traffic()
                one.start()
                site.load("v", concepts(*names, "new"))
                under_traffic()
            finally:
                done.set()
                for reader in readers:
                    reader.join()
            assert set(answers) == {(200, True)}
            assert [node.get("/v/new").status for node in (one, two)] == [303, 303]
            assert b"true" in front.get("/sparql?query=ASK%7B?s%20?p%20%22new%22@en%7D").body
