"""The tools that a publisher might use instead, each installed in a folder of its own."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measuring import BASE, Cost, Server, free_port, run, serving


class Peers:
    def __init__(self, home: Path) -> None:
        self._home = home.resolve()

    def mc2skos(self, source: Path, scratch: Path) -> Cost:
        old = ["--no-build-isolation", "rdflib==5.0.0", "rdflib-jsonld==0.5.0"]
        program = self._python("mc2skos", ["mc2skos", "setuptools<58", "wheel"], old)
        return run(program, "--uri", BASE + "lcsh/{control_number}", source, scratch / "mc2skos.ttl")

    @contextmanager
    def oxigraph(self, triples: Path, store: Path, graph: str = "") -> Iterator[Server]:
        program, port = self._python("oxigraph", ["oxigraph"]), free_port()
        run(program, "load", "--location", store, "--file", triples, *(["--graph", graph] if graph else []))
        run(program, "optimize", "--location", store)
        with serving(port, program, "serve-read-only", "--location", store, "--bind", f"127.0.0.1:{port}") as server:
            yield server
        shutil.rmtree(store)

    @contextmanager
    def trifid(self, triples: Path, scratch: Path) -> Iterator[Server]:
        """It cannot serve hash URIs, so its copy of the data has none."""
        folder, port, plain = self._home / "trifid", free_port(), scratch / "trifid.nt"
        if not folder.exists():
            run("npm", "install", "--prefix", folder, "trifid@5.3")
        with triples.open("rb") as lines, plain.open("wb") as copy:
            copy.writelines(line.replace(b"#concept>", b">") for line in lines)
        with self.oxigraph(plain, scratch / "trifid-store") as store:
            settings = {
                "server": {"listener": {"host": "127.0.0.1", "port": port}, "logLevel": "error"},
                "globals": {
                    "datasetBaseUrl": BASE,
                    "endpoints": {"default": {"url": f"http://127.0.0.1:{store.port}/query"}},
                },
                "plugins": {"entity-renderer": {"module": "@zazuko/trifid-entity-renderer"}},
            }
            (folder / "config.json").write_text(json.dumps(settings))
            with serving(
                port, folder / "node_modules/.bin/trifid", "-c", "config.json", ready="/healthz", cwd=folder
            ) as server:
                yield server

    @contextmanager
    def virtuoso(self, triples: Path, scratch: Path, graph: str) -> Iterator[Server]:
        """From Debian's virtuoso-opensource-7-bin."""
        folder, port, sql_port = scratch / "virtuoso", free_port(), free_port()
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

    def _python(self, name: str, *installs: list[str]) -> Path:
        folder = self._home / name
        if not (folder / "bin" / name).exists():
            run(sys.executable, "-m", "venv", folder)
            for packages in installs:
                subprocess.run([folder / "bin/pip", "install", "--quiet", *packages], check=True)
        return folder / "bin" / name
