"""Slow and stalled clients of a real server, with no proxy, do not stop it from answering others."""

import http.client
import socket
import sqlite3
import sys
import time
from contextlib import ExitStack, closing, suppress
from urllib.parse import quote

import psutil
import pytest

from lodserver.web.server import claim_port
from tests.support.publisher import Publisher

pytestmark = pytest.mark.any_database
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux says how far a connection has got")

DOWNLOADS = 3
DUMP = "/v/-/dump.nt"
# Each of these answers is too large for the system's buffers to take it all.
LONG_ANSWERS = [DUMP, "/search.csv?dataset=v", "/sparql?query=" + quote("SELECT * { ?s ?p ?o }")]
POST = "POST /sparql HTTP/1.1\r\nHost: x\r\nContent-Type: application/sparql-query\r\nContent-Length: 500\r\n\r\n"
UNFINISHED_REQUESTS = {"nothing": "", "half a head": "GET /v/c1 HTTP/1.1\r\nHo", "half a body": POST + "ASK"}
# In Linux's struct tcp_info, the first byte is the connection's state.
TCP_ESTABLISHED = 1


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    skos = "http://www.w3.org/2004/02/skos/core#"
    lines = [f'<urn:x:c{n}> a <{skos}Concept> ; <{skos}prefLabel> "c{n} {"-" * 20_000}" .\n' for n in range(400)]
    lines.append(f'<urn:x:big> a <{skos}Concept> ; <{skos}prefLabel> "big" ; <{skos}note> "{"-" * 900_000}" .\n')
    with Publisher(tmp_path_factory.mktemp("slow"), downloads=DOWNLOADS) as publisher:
        publisher.load("v", "".join(lines))
        yield publisher


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def server(site):
    site.configure(client_timeout=600)
    with site.serve() as server:
        yield server


@pytest.fixture
def impatient_server(site):
    site.configure(client_timeout=2, sparql_timeout=5)
    with site.serve() as server:
        yield server


def connect(stack, server, text):
    client = stack.enter_context(socket.socket())
    client.settimeout(90)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.connect(("127.0.0.1", server.port))
    client.sendall(text.encode())
    return client


def begin(stack, server, path):
    """A response whose head has been read, and whose body has not."""
    client = connect(stack, server, f"GET {path} HTTP/1.1\r\nHost: x\r\n\r\n")
    response = stack.enter_context(http.client.HTTPResponse(client))
    response.begin()
    return response


def assert_answers(server):
    assert [server.get(path).status for path in ("/v/c1", "/v/c1.ttl", "/v/big.ttl", "/-/health")] == [303] + [200] * 3
    assert server.get("/sparql", method="POST", body="ASK {}", Content_Type="application/sparql-query").status == 200


@pytest.mark.parametrize("path", LONG_ANSWERS)
def test_stalled_downloads_are_limited_and_stop_nothing_else(site, server, stack, path):
    responses = [begin(stack, server, path) for _ in range(12)]
    assert [response.status for response in responses] == [200] * DOWNLOADS + [503] * (12 - DOWNLOADS)
    assert responses[-1].headers["Retry-After"]
    assert_answers(server)
    assert responses[0].read() == site.get(path).data
    server.wait_for(lambda: server.get(path).status == 200, "for the finished download to make room")


def test_stalled_readers_of_a_large_page_all_get_it(server, stack):
    assert {begin(stack, server, "/v/big.nt").status for _ in range(100)} == {200}
    assert_answers(server)


def test_hundreds_of_unfinished_requests_stop_nothing_else(server, stack):
    for text in UNFINISHED_REQUESTS.values():
        for _ in range(200):
            connect(stack, server, text)
    assert_answers(server)


def test_stalled_readers_hold_no_snapshot(site, server, stack):
    with closing(sqlite3.connect(site.folder / "registry.sqlite", isolation_level=None, timeout=30)) as database:
        assert [begin(stack, server, path).status for path in LONG_ANSWERS] == [200] * 3
        database.execute("CREATE TABLE written (x)")
        database.execute("DROP TABLE written")
        is_blocked, _, _ = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    assert not is_blocked


def test_a_dump_that_is_cut_off_does_not_look_whole(server, stack):
    response = begin(stack, server, DUMP)
    for worker in psutil.Process(server.process.pid).children():
        worker.kill()
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        response.read()


@on_linux
def test_readers_that_take_nothing_are_dropped(impatient_server, stack):
    responses = [begin(stack, impatient_server, path) for path in LONG_ANSWERS]
    impatient_server.wait_for(lambda: impatient_server.get(DUMP).status == 200, "for room")
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        responses[0].read()


@on_linux
def test_requests_that_never_end_are_dropped_even_if_they_trickle(impatient_server, stack):
    silent = [connect(stack, impatient_server, text) for text in UNFINISHED_REQUESTS.values()]
    trickling = [connect(stack, impatient_server, text) for text in (POST.replace("500", "50000"), "GET /")]

    def are_all_dropped():
        for client in trickling:
            with suppress(OSError):
                client.send(b"x")
        states = {client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1)[0] for client in silent + trickling}
        return TCP_ESTABLISHED not in states

    impatient_server.wait_for(are_all_dropped, "for the connections to end")
    assert_answers(impatient_server)


def test_a_slow_reader_gets_its_whole_file(site, impatient_server, stack):
    response, start = begin(stack, impatient_server, DUMP), b""
    for _ in range(50):
        start += response.read(8192)
        time.sleep(0.1)
    assert start + response.read() == site.get(DUMP).data


def test_a_client_that_waits_for_a_slow_answer_is_not_dropped(impatient_server):
    query = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"
    assert impatient_server.get("/sparql?query=" + quote(query)).status == 504


def test_a_body_that_comes_in_pieces_is_answered_and_one_that_is_too_long_is_refused(server, stack):
    client = connect(stack, server, POST + "ASK {")
    assert_answers(server)
    client.sendall(b"}".ljust(495))
    assert client.recv(12) == b"HTTP/1.1 200"
    assert connect(stack, server, POST.replace("500", "2000000")).recv(12) == b"HTTP/1.1 413"


def test_claiming_a_port_never_listens_on_it(monkeypatch):
    monkeypatch.setattr(socket.socket, "listen", lambda *_: pytest.fail("the probe listened"))
    assert claim_port("127.0.0.1", 0) > 0
