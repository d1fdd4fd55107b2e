"""Install and run the tools that a publisher might use instead of lodserver."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measuring import BASE_URL, Cost, Server, free_port, run, serving


@contextmanager
def oxigraph(triples: Path, store: Path, graph: str = "") -> Iterator[Server]:
    """Load the triples into Oxigraph and yield its running server. It is installed with the tests' own tools."""
    program = Path(sys.executable).with_name("oxigraph")
    port = free_port()
    graph_options = ["--graph", graph] if graph else []
    run(program, "load", "--location", store, "--file", triples, *graph_options)
    run(program, "optimize", "--location", store)
    with serving(port, program, "serve-read-only", "--location", store, "--bind", f"127.0.0.1:{port}") as server:
        yield server
    shutil.rmtree(store)


class Peers:
    """Run the other tools, installing each in its own folder under `home` when it is first used."""

    def __init__(self, home: Path) -> None:
        self._home = home.resolve()

    def mc2skos(self, source: Path, scratch: Path) -> Cost:
        """Convert a MARCXML file with mc2skos and return the cost."""
        old_rdflib = ["--no-build-isolation", "rdflib==5.0.0", "rdflib-jsonld==0.5.0"]
        program = self._install_program("mc2skos", ["mc2skos", "setuptools<58", "wheel"], old_rdflib)
        return run(program, "--uri", BASE_URL + "lcsh/{control_number}", source, scratch / "mc2skos.ttl")

    @contextmanager
    def trifid(self, triples: Path, scratch: Path) -> Iterator[Server]:
        """Yield a running Trifid server. Trifid cannot serve hash URIs, so its copy of the data has none."""
        folder = self._home / "trifid"
        port = free_port()
        without_hashes = scratch / "trifid.nt"
        if not folder.exists():
            run("npm", "install", "--prefix", folder, "trifid@5.3")
        with triples.open("rb") as lines, without_hashes.open("wb") as copy:
            copy.writelines(line.replace(b"#concept>", b">") for line in lines)
        with oxigraph(without_hashes, scratch / "trifid-store") as store:
            settings = {
                "server": {"listener": {"host": "127.0.0.1", "port": port}, "logLevel": "error"},
                "globals": {
                    "datasetBaseUrl": BASE_URL,
                    "endpoints": {"default": {"url": f"http://127.0.0.1:{store.port}/query"}},
                },
                "plugins": {"entity-renderer": {"module": "@zazuko/trifid-entity-renderer"}},
            }
            (folder / "config.json").write_text(json.dumps(settings))
            with serving(
                port, folder / "node_modules/.bin/trifid", "-c", "config.json", ready_path="/healthz", cwd=folder
            ) as server:
                yield server

    @contextmanager
    def virtuoso(self, triples: Path, scratch: Path, graph: str) -> Iterator[Server]:
        """Yield a running Virtuoso server with the triples loaded. This needs Debian's virtuoso-opensource-7-bin."""
        folder = scratch / "virtuoso"
        port, sql_port = free_port(), free_port()
        folder.mkdir()
        (folder / "virtuoso.ini").write_text(
            f"[Parameters]\nServerPort = 127.0.0.1:{sql_port}\nDisableUnixSocket = 1\nDirsAllowed = {triples.parent}\n"
            f"NumberOfBuffers = 170000\nMaxDirtyBuffers = 130000\n[HTTPServer]\nServerPort = 127.0.0.1:{port}\n"
        )
        with serving(port, "virtuoso-t", "+foreground", "+configfile", "virtuoso.ini", cwd=folder) as server:
            time.sleep(3)
            load = f"ld_dir('{triples.parent}', '{triples.name}', '{graph}'); rdf_loader_run(); checkpoint;"
            run("isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba", f"exec={load}")
            yield server

    def _install_program(self, name: str, *installs: list[str]) -> Path:
        """Return the path of a Python program, installing it if need be. Each of `installs` is one run of pip."""
        folder = self._home / name
        if not (folder / "bin" / name).exists():
            run(sys.executable, "-m", "venv", folder)
            for packages in installs:
                subprocess.run([folder / "bin/pip", "install", "--quiet", *packages], check=True)
        return folder / "bin" / name
