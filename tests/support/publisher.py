"""A site, worked through its command line and its HTTP interface."""

import json
import re
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import count

import rdflib
import tomli_w
from click.testing import CliRunner

import lodserver
from lodserver import examples
from lodserver.cli import main
from tests.support import servers

BASE = "https://id.example.org/"
SYNTAXES = {"ttl": "turtle", "rdf": "xml", "jsonld": "json-ld", "json": "json-ld", "nt": "nt", "n3": "n3"}


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), env={"LODSERVER_DEBUG": "1"}, catch_exceptions=False)
    assert status is None or result.exit_code == status, result.output
    return result


class Publisher(ExitStack):
    def __init__(self, home, base_url=BASE, **settings):
        super().__init__()
        self.home, self.folder, self.base = home, home / "site", base_url
        self.settings = {"base_url": base_url, **settings}
        self._numbers = count(1)
        lodserver.Site.create(self.folder, **self.settings).close()

    def configure(self, **settings):
        self.settings |= settings
        (self.folder / "lodserver.toml").write_text(tomli_w.dumps(self.settings))
        self.__dict__.pop("client", None)

    def file(self, content, name=None):
        path = self.home / (name or f"source-{next(self._numbers)}")
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, command, *arguments, status=0):
        return run(command, *arguments, "--site", self.folder, status=status)

    def report(self, command, *arguments, status=0):
        return json.loads(self.run(command, *arguments, "--json", status=status).stdout)

    def load(self, dataset, source, *options, status=0):
        """`source` is a path, or the content of a file."""
        path = self.file(source) if isinstance(source, str | bytes) else source
        return self.report("load", dataset, path, "--workers", 1, *options, status=status)

    def load_examples(self):
        for name, (file, title) in examples.DATASETS.items():
            self.load(name, examples.FOLDER / file, "--title", title, "--license", "https://example.org/licence")

    @cached_property
    def client(self):
        return lodserver.create_app(self.enter_context(lodserver.Site(self.folder))).test_client()

    def get(self, path, accept=None, **headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return self.client.get(path, headers=named | ({"Accept": accept} if accept else {}), buffered=True)

    def json(self, path, **query):
        response = self.client.get(path, query_string=query or None)
        assert response.status_code == 200, response.text
        return response.json

    def graph(self, path, status=200):
        response = self.get(path)
        assert response.status_code == status, response.text
        return parse(response.data, re.search(r"\.(\w+)(\?|$)", path)[1])

    def select(self, query):
        prefixes = "".join(f"PREFIX {name}: <{uri}> " for name, uri in PREFIXES.items())
        answer = self.json("/sparql", query=prefixes + query)
        return (
            answer.get("boolean")
            if "boolean" in answer
            else [tuple(row[name]["value"] for name in answer["head"]["vars"]) for row in answer["results"]["bindings"]]
        )

    def count(self, pattern):
        return int(self.select(f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}")[0][0])

    def found(self, **query):
        """The ids that a search gives, in order."""
        return [
            each["path"].split("/", 2)[2] for each in self.json("/search.json", **{"limit": 1000} | query)["results"]
        ]

    def uri(self, path):
        return rdflib.URIRef(self.base + path)

    def serve(self, port=None, workers=1):
        return self.enter_context(servers.lodserver(self.folder, port, workers))

    @contextmanager
    def database(self):
        """For a test that damages the registry, or reads what no route shows."""
        if url := self.settings.get("database"):
            import psycopg

            connection = psycopg.connect(url, autocommit=True)
        else:
            connection = sqlite3.connect(self.folder / "registry.sqlite", isolation_level=None)
        with closing(connection):
            yield connection

    def stored_bytes(self):
        return b"".join(file.read_bytes() for file in self.folder.rglob("*") if file.is_file())


PREFIXES = {
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "dcterms": "http://purl.org/dc/terms/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dwc": "http://rs.tdwg.org/dwc/terms/",
    "dsw": "http://purl.org/dsw/",
    "asn": "http://purl.org/ASN/schema/core/",
    "gemq": "http://purl.org/gem/qualifiers/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "ac": "http://rs.tdwg.org/ac/terms/",
    "madsrdf": "http://www.loc.gov/mads/rdf/v1#",
    "schema": "http://schema.org/",
}
DWC, DSW, ASN, GEMQ, AC, MADS, SCHEMA = (
    rdflib.Namespace(PREFIXES[name]) for name in ("dwc", "dsw", "asn", "gemq", "ac", "madsrdf", "schema")
)


def parse(data, extension):
    return rdflib.Graph().parse(data=data, format=SYNTAXES[extension])


def about_things(graph):
    """Without what the document says of itself."""
    for document in list(graph.subjects(rdflib.RDF.type, rdflib.FOAF.Document)):
        graph.remove((document, None, None))
    return graph


def texts(graph, subject, predicate):
    return {str(each) for each in graph.objects(subject, predicate)}


def messages(report, severity=None):
    return " ".join(
        f"{each['position']} {each['message']}" for each in report["problems"] if severity in (None, each["severity"])
    )
