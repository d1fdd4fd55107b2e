"""The site's own row, its datasets and their releases: the small things that every request needs."""

import json
import re
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.terms import Triple
from lodserver import kinds
from lodserver.kinds import DatasetKind
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary

# This list is part of the contract, and never grows.
RESERVED = ("sparql", "oai", "search", "rest", "ims")


class Release(NamedTuple):
    id: int
    dataset_id: int
    number: int
    label: str
    time: int
    added: int
    changed: int
    unchanged: int
    withdrawn: int

    @property
    def stamp(self) -> str:
        return stamp(self.time)

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in self._asdict().items() if not name.endswith("id")} | {"time": self.stamp}


@dataclass
class Dataset:
    id: int
    name: str
    uri: str
    kind: DatasetKind
    options: dict[str, str]
    record: RecordSummary
    # Those of its own record that are about the dataset itself.
    triples: list[Triple]
    releases: list[Release]
    # Running counts, by what is counted.
    tallies: dict[str, Counter[str]] = field(default_factory=dict)
    # For what is costly to work out, and holds until the site next changes.
    memory: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def size(self) -> int:
        return self.tally("size")["records"]

    def tally(self, kind: str) -> Counter[str]:
        return self.tallies.get(kind) or Counter()

    def values(self, predicate: str) -> list[str]:
        return [value for _, each, value in self.triples if each == predicate]

    def release(self, name: str) -> Release | None:
        """By its number or its label."""
        return next((each for each in self.releases if name in (str(each.number), each.label or None)), None)


@dataclass
class SiteState:
    """`edition` goes up with every change to the site, so a catalogue can be kept until it does."""

    revision: int
    base_url: str
    created: int
    triple_store: str
    datasets: dict[str, Dataset]
    by_id: dict[int, Dataset]
    releases: dict[int, Release]
    properties: dict[str, int]
    terms: dict[int, str]

    @property
    def modified(self) -> int:
        return max((release.time for release in self.releases.values()), default=self.created)

    def named(self, name: str) -> Dataset:
        if name not in self.datasets:
            raise Error(f"There is no dataset “{name}”. This site has: {', '.join(self.datasets) or 'none yet'}.")
        return self.datasets[name]

    def property_ids(self, terms: Iterable[str]) -> list[int]:
        return [self.properties[term] for term in terms if term in self.properties]


def stamp(seconds: float) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def revision(connection: Connection) -> int:
    return int(connection.value("SELECT edition FROM site"))


def read_site_state(connection: Connection) -> SiteState:
    [(number, base_url, created, store)] = connection.rows("SELECT edition, base_url, created, triple_store FROM site")
    releases = {
        row[0]: Release(*row)
        for row in connection.run(f"SELECT {', '.join(Release._fields)} FROM releases ORDER BY id")
    }
    found = {}
    for identifier, name, kind, options in connection.rows(
        "SELECT id, name, kind, options FROM datasets ORDER BY name"
    ):
        if record := records.at_path(connection, name):
            about = [triple for triple in records.stated(connection, record) if triple[0] == f"<{record.uri}>"]
            own = [release for release in releases.values() if release.dataset_id == identifier]
            found[identifier] = Dataset(
                identifier, name, base_url + name, kinds.named(kind), json.loads(options), record, about, own
            )
    for identifier, kind, name, total in connection.run(
        "SELECT dataset_id, kind, name, total FROM tallies ORDER BY name"
    ):
        found[identifier].tallies.setdefault(kind, Counter())[name] = total
    terms: dict[int, str] = dict(connection.rows("SELECT id, term FROM properties"))
    by_name, properties = {each.name: each for each in found.values()}, {term: key for key, term in terms.items()}
    return SiteState(number, base_url, created, store, by_name, found, releases, properties, terms)


def start(connection: Connection, base_url: str) -> None:
    connection.run("INSERT INTO site VALUES (1, ?, ?, 1, '', '')", base_url, int(time.time()))


def advance(connection: Connection) -> None:
    connection.run("UPDATE site SET edition = edition + 1")


def set_base_url(connection: Connection, base_url: str) -> None:
    connection.run("UPDATE site SET base_url = ?", base_url)


def set_triple_store(connection: Connection, state: str) -> None:
    connection.run("UPDATE site SET triple_store = ?", state)


def check_name(name: str) -> None:
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]*", name) or len(name) > 100:
        raise Error(f"“{name}” cannot name a dataset. Use lower-case letters, digits and hyphens, like my-subjects.")
    if name in RESERVED:
        raise Error(f"“{name}” is reserved for the site's own use ({', '.join(RESERVED)}). Choose another name.")


def create(connection: Connection, name: str) -> int:
    check_name(name)
    if path := connection.value(
        "SELECT path FROM records WHERE path = ? OR (path > ? AND path < ?) LIMIT 1", name, name + "/", name + "0"
    ):
        raise Error(
            f"Another dataset has published /{path}, so a dataset cannot be called “{name}”. Choose another name."
        )
    identifier = connection.next_id("datasets")
    connection.run("INSERT INTO datasets VALUES (?, ?, '', '{}')", identifier, name)
    return identifier


def describe(connection: Connection, identifier: int, kind: str, options: dict[str, str]) -> None:
    connection.run("UPDATE datasets SET kind = ?, options = ? WHERE id = ?", kind, json.dumps(options), identifier)


def add_release(connection: Connection, release: Release) -> None:
    connection.insert("releases", ", ".join(Release._fields), [release])


def restamp(connection: Connection, release_id: int, seconds: int) -> None:
    connection.run("UPDATE releases SET time = ? WHERE id = ?", seconds, release_id)
