"""Real servers, each on a free port of 127.0.0.1."""

import http.client
import os
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def _own_ports():
    """This worker's share of a range that lies below the ephemeral one, shuffled so that two runs seldom meet."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    ports = range(20000 + worker, 32768, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
    return iter(random.Random().sample(ports, len(ports)))


_PORTS = _own_ports()


def free_port():
    """Never an ephemeral port, which any client's connection could take while the server is starting."""
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("no port is free")


def program(name, *folders):
    places = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin", *map(str, folders)])
    return shutil.which(name, path=places) or pytest.skip(f"{name} is not installed")


def open_folder():
    """One that a server's unprivileged user can read."""
    folder = tempfile.TemporaryDirectory(prefix="lodserver-test-")
    Path(folder.name).chmod(0o755)
    return folder


class Server(ExitStack):
    def __init__(self, command, port, **options):
        super().__init__()
        self.command, self.port, self._options = list(map(str, command)), port, options
        self.url = f"http://127.0.0.1:{port}/"
        self.log = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 - the stack closes it
        self.callback(self.stop)
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            self.command,
            stdout=self.log,
            stderr=self.log,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            **self._options,
        )
        self.wait_for(self._listens, "to listen")

    def stop(self, kill=False):
        if self.process.poll() is None:
            family = psutil.Process(self.process.pid).children(recursive=True)
            self.process.kill() if kill else self.process.terminate()
            for member in family if kill else ():
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        return self.process.wait(60)

    def output(self):
        self.log.seek(0)
        return self.log.read().decode(errors="replace")

    def wait_for(self, condition, what):
        deadline = time.monotonic() + 90
        while not condition():
            assert self.process.poll() is None, self.output()
            assert time.monotonic() < deadline, f"gave up waiting {what}: {self.output()}"
            time.sleep(0.05)

    def get(self, path, accept=None, method="GET", body=None, **headers):
        """Follows no redirect."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        try:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, body, named | ({"Accept": accept} if accept else {}))
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def _listens(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
            return True
        return False


def lodserver(folder, port=None, workers=1):
    port = port or free_port()
    return Server(
        [sys.executable, "-m", "lodserver", "serve", "--site", folder, "--port", port, "--workers", workers], port
    )


class PostgreSQL(Server):
    def __init__(self):
        pytest.importorskip("psycopg", reason="psycopg is not installed")
        initdb = Path(program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin"))))
        folder, port, self._numbers = open_folder(), free_port(), count()
        user = {"user": "postgres", "cwd": folder.name} if os.geteuid() == 0 else {}
        if user:
            shutil.chown(folder.name, "postgres")
        data = Path(folder.name) / "data"
        subprocess.run(
            [initdb, "-D", data, "-U", "postgres", "-E", "UTF8", "--no-sync", "--locale=C"],
            check=True,
            capture_output=True,
            **user,
        )
        settings = ["-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
        super().__init__([initdb.with_name("postgres"), "-D", data, *settings], port, **user)
        self._folder = folder

    def __exit__(self, *exception):
        super().__exit__(*exception)
        self._folder.cleanup()

    def stop(self, kill=False):
        if self.process.poll() is None:
            # Its "fast" shutdown, which does not wait for clients.
            self.process.send_signal(2)
        return self.process.wait(60)

    def new_database(self):
        name = f"site{next(self._numbers)}"
        with self._connect() as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql://postgres@127.0.0.1:{self.port}/{name}"

    def _connect(self):
        import psycopg

        return psycopg.connect(host="127.0.0.1", port=self.port, user="postgres", autocommit=True)

    def _listens(self):
        import psycopg

        with suppress(psycopg.OperationalError), self._connect():
            return True
        return False


def nginx(folder, http_block, port):
    temporary = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "main.conf").write_text(
        f"daemon off; pid {folder}/nginx.pid; error_log stderr; "
        f"events {{}} http {{ access_log off; {temporary} {http_block} }}"
    )
    return Server([program("nginx"), "-e", "stderr", "-c", folder / "main.conf"], port)


def apache(folder, document_root):
    port, modules = (
        free_port(),
        ("mpm_event", "authz_core", "mime", "dir", "rewrite", "headers", "negotiation", "autoindex"),
    )
    loaded = "\n".join(f"LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so" for name in modules)
    (folder / f"apache-{port}.conf").write_text(
        f"{loaded}\nServerName 127.0.0.1\nListen 127.0.0.1:{port}\nPidFile {folder}/apache-{port}.pid\n"
        "ErrorLog /dev/stderr\n"
        f"User www-data\nGroup www-data\nTypesConfig /dev/null\nDocumentRoot {document_root}\n"
        f"<Directory {document_root}>\nAllowOverride All\nRequire all granted\n</Directory>\n"
    )
    return Server([program("apache2"), "-f", folder / f"apache-{port}.conf", "-DFOREGROUND"], port)


def oxigraph(folder):
    port = free_port()
    server = Server([program("oxigraph"), "serve", "--location", folder, "--bind", f"127.0.0.1:{port}"], port)
    server.endpoint = server.url + "query"
    return server


def virtuoso(folder):
    port, sql_port = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(
        f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\n"
        f"[HTTPServer]\nServerPort = 127.0.0.1:{port}\nServerThreads = 10\n[SPARQL]\nResultSetMaxRows = 100000\n"
    )
    server = Server([program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"], port, cwd=folder)
    server.wait_for(
        lambda: (
            "Server online at"
            in server.output().replace("HTTP server online", "").replace("HTTP/WebDAV server online", "")
        ),
        "to come online",
    )
    # A new database's own administrator, with the password that every new one has.
    server.endpoint = f"http://dba:dba@127.0.0.1:{port}/sparql"
    return server


@contextmanager
def mock(answer):
    """`answer` is given the path and the headers, and returns a status, headers and a body. Requests are listed."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append((self.path, self.headers))
            status, headers, body = answer(self.path, self.headers)
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
