"""Read and write the site's own row, its datasets and their latest releases, which every request needs."""

import json
import re
import secrets
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from converters.problems import Error
from converters.rdf.terms import Triple
from lodserver import kinds
from lodserver.kinds import DatasetKind
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.moves import Moves, read_moves
from lodserver.registry.records import Matches, RecordSummary

# No dataset can have these names. The list is part of the URL contract, and never grows.
RESERVED_NAMES = ("sparql", "oai", "search", "rest", "ims")
MAX_NAME_LENGTH = 100
# This folder of the site has a folder for each dataset's own files.
FILES_FOLDER = "files"
# This one has what `harvest` and `crawl` have fetched, in a file for each dataset.
GATHERED_FOLDER = "gathered"
REVISION_QUERY = "SELECT edition FROM site"
# PostgreSQL's integers are below this.
_REVISION_LIMIT = 1 << 31


class Release(NamedTuple):
    """Describe one published change to a dataset. The fields are the columns of the `releases` table."""

    # The id is unique in the site, while the number counts the releases of one dataset.
    id: int
    dataset_id: int
    number: int
    label: str
    # The time is in seconds since 1970.
    time: int
    # The next four fields count records.
    added: int
    changed: int
    unchanged: int
    withdrawn: int
    # A release that no load made has a sentence that says what it did, such as "Reverted to release 2."
    note: str = ""

    @property
    def stamp(self) -> str:
        """Return the release's time in ISO 8601."""
        return iso_timestamp(self.time)

    def as_json(self) -> dict[str, Any]:
        """Return the release as a JSON object, without the registry's internal ids."""
        fields = self._asdict()
        del fields["id"], fields["dataset_id"]
        fields["time"] = self.stamp
        return fields


RELEASE_FIELDS = ", ".join(Release._fields)


class Reading(NamedTuple):
    """Hold a dataset's kind, remembered options and choices as one release left them."""

    kind: str
    options: dict[str, str]
    choices: dict[str, str]


@dataclass
class Dataset:
    """Describe a named collection of records that are loaded and released together."""

    id: int
    name: str
    uri: str
    kind: DatasetKind
    # These are the conversion options that the dataset remembers between loads.
    options: dict[str, str]
    # These are the converter's choices that the published ids rest on, such as the column that gives them.
    choices: dict[str, str]
    # Every dataset has a record of its own, whose path is the dataset's name.
    record: RecordSummary
    # These are the triples of that record whose subject is the dataset itself.
    triples: list[Triple]
    # `release_history.py` reads the releases in between.
    first_release: Release
    latest_release: Release
    # These are the base URL and the name that the dataset was first loaded with, before any rebase or rename.
    first_base_url: str
    first_name: str
    # These are running counts, keyed by the kind of thing that is counted.
    tallies: dict[str, Counter[str]] = field(default_factory=dict)
    # Callers keep costly results here. They last until the site next changes.
    cache: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def size(self) -> int:
        """Return the number of records in the dataset."""
        return self.tally("size")["records"]

    @property
    def is_withdrawn(self) -> bool:
        """Tell whether the whole dataset has been withdrawn."""
        return not self.record.is_live

    @property
    def releases(self) -> dict[int, Release]:
        """Let a site's own templates ask for `releases[0]` and `releases[-1]`."""
        return {0: self.first_release, -1: self.latest_release}

    def files_folder(self, site_folder: Path) -> Path:
        """Return the folder of the dataset's images and sheets. A rename leaves it, as no transaction can move it."""
        return site_folder / FILES_FOLDER / self.first_name

    def tally(self, kind: str) -> Counter[str]:
        """Return the running counts of one kind, which are empty if nothing has been counted."""
        return self.tallies.get(kind) or Counter()

    def values(self, predicate: str) -> list[str]:
        """Return the dataset's own values for a property, as N-Triples terms."""
        return [value for _, stated_predicate, value in self.triples if stated_predicate == predicate]


@dataclass
class SiteState:
    """Hold the site's datasets and property ids as they were at one revision.

    Every change to the site makes a new revision, so this object can be kept until then.
    """

    revision: int
    base_url: str
    created: int
    # This is when any dataset's triples last changed, with or without a release. See `note_change_of_triples`.
    triples_changed: int
    # This is the state that the triple store last recorded with `set_triple_store`.
    triple_store: str
    # The published datasets, by name.
    datasets: dict[str, Dataset]
    # The withdrawn datasets, by name. Nothing lists them, but their URIs still answer.
    withdrawn_datasets: dict[str, Dataset]
    # Every dataset, whether it is published or withdrawn.
    by_id: dict[int, Dataset]
    moves: Moves
    # The link index stores each property as a number. These map a property to its number, and back.
    id_by_property: dict[str, int]
    property_by_id: dict[int, str]
    # These are names that many documents mention and that the link index leaves out, such as a concept scheme's.
    common_names: Matches = field(default_factory=dict, compare=False)

    @property
    def modified(self) -> int:
        """Return the time of the latest release, or of the site's creation if there is none."""
        return max((dataset.latest_release.time for dataset in self.by_id.values()), default=self.created)

    def find_dataset(self, name: str) -> Dataset | None:
        """Return the dataset that has this name or used to have it, even if it is withdrawn."""
        name = self.moves.current_names.get(name, name)
        return self.datasets.get(name) or self.withdrawn_datasets.get(name)

    def dataset_named(self, name: str) -> Dataset:
        """Return what `find_dataset` finds, or raise an error that lists the site's datasets."""
        dataset = self.find_dataset(name)
        if not dataset:
            raise Error(f"There is no dataset “{name}”. This site has: {', '.join(self.datasets) or 'none yet'}.")
        return dataset

    def property_ids(self, terms: Iterable[str]) -> list[int]:
        """Return the link index's numbers for these properties, leaving out any that no link has used."""
        return [self.id_by_property[term] for term in terms if term in self.id_by_property]


@lru_cache(maxsize=1024)
def iso_timestamp(seconds: float) -> str:
    """Format seconds since 1970 as an ISO 8601 time in UTC."""
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def read_revision(connection: Connection) -> int:
    """Return the site's revision, which is stored in the column `edition`."""
    return int(connection.value(REVISION_QUERY))


def read_site_state(connection: Connection) -> SiteState:
    """Read the site's row, with all its datasets and property ids."""
    [(site_revision, base_url, created, triples_changed, triple_store)] = connection.rows(
        "SELECT edition, base_url, created, triples_changed, triple_store FROM site"
    )
    moves = read_moves(connection)
    datasets_by_id = _read_datasets(connection, base_url, moves)
    terms_by_id: dict[int, str] = dict(connection.rows("SELECT id, term FROM properties"))
    return SiteState(
        revision=site_revision,
        base_url=base_url,
        created=created,
        triples_changed=triples_changed,
        triple_store=triple_store,
        datasets={dataset.name: dataset for dataset in datasets_by_id.values() if not dataset.is_withdrawn},
        withdrawn_datasets={dataset.name: dataset for dataset in datasets_by_id.values() if dataset.is_withdrawn},
        by_id=datasets_by_id,
        moves=moves,
        id_by_property={term: property_id for property_id, term in terms_by_id.items()},
        property_by_id=terms_by_id,
    )


def _read_datasets(connection: Connection, base_url: str, moves: Moves) -> dict[int, Dataset]:
    """Return the datasets by id, in order of name. A dataset that has no release yet is left out."""
    first_releases, latest_releases = (
        _release_of_each_dataset(connection, "ASC"),
        _release_of_each_dataset(connection, "DESC"),
    )
    datasets = {}
    dataset_rows = connection.rows("SELECT id, name, kind, options, choices FROM datasets ORDER BY name")
    for dataset_id, name, kind, options, choices in dataset_rows:
        record = records.at_path(connection, name)
        if not record or dataset_id not in latest_releases:
            continue
        topic = f"<{record.uri}>"
        first_base_url, first_name = base_url, name
        for move, _ in moves.history_of(base_url + name, record.id):
            first_base_url, first_name = move.old_base_url, move.old_name
        datasets[dataset_id] = Dataset(
            id=dataset_id,
            name=name,
            uri=base_url + name,
            kind=kinds.named(kind),
            options=json.loads(options),
            choices=json.loads(choices),
            record=record,
            triples=[triple for triple in records.current_triples(connection, record) if triple[0] == topic],
            first_release=first_releases[dataset_id],
            latest_release=latest_releases[dataset_id],
            first_base_url=first_base_url,
            first_name=first_name,
        )
    tally_rows = connection.run("SELECT dataset_id, kind, name, total FROM tallies ORDER BY name")
    for dataset_id, kind, name, total in tally_rows:
        datasets[dataset_id].tallies.setdefault(kind, Counter())[name] = total
    return datasets


def _release_of_each_dataset(connection: Connection, order: str) -> dict[int, Release]:
    """Return each dataset's first release in "ASC" or "DESC" order of number, by the dataset's id."""
    chosen_id = f"SELECT id FROM releases WHERE dataset_id = datasets.id ORDER BY number {order} LIMIT 1"
    sql = f"SELECT {RELEASE_FIELDS} FROM releases WHERE id IN (SELECT ({chosen_id}) FROM datasets)"
    releases = [Release(*row) for row in connection.rows(sql)]
    return {release.dataset_id: release for release in releases}


def create_site_row(connection: Connection, base_url: str) -> None:
    """Insert the single row of a new registry's `site` table."""
    connection.run(
        "INSERT INTO site (id, base_url, created, edition, triple_store, scrub) VALUES (1, ?, ?, 1, '', '')",
        base_url,
        int(time.time()),
    )


def advance_revision(connection: Connection) -> None:
    """Give the site a new revision, which tells every server to forget what it has read.

    The step is random. If it were 1, a restored site would repeat the numbers of the changes that its backup lacks.
    """
    step = 1 + secrets.randbelow(_REVISION_LIMIT - 1)
    connection.run("UPDATE site SET edition = ?", (read_revision(connection) + step) % _REVISION_LIMIT)


def note_change_of_triples(connection: Connection) -> None:
    """Store the time of a change to any dataset's triples.

    It is at least a second after the last, so that it tells any two states apart. It may thus run ahead of the clock.
    """
    previous = connection.value("SELECT triples_changed FROM site")
    connection.run("UPDATE site SET triples_changed = ?", max(int(time.time()), previous + 1))


def set_base_url(connection: Connection, base_url: str) -> None:
    """Store the site's base URL."""
    connection.run("UPDATE site SET base_url = ?", base_url)


def set_triple_store(connection: Connection, state: str) -> None:
    """Store the text that describes the state of the triple store."""
    connection.run("UPDATE site SET triple_store = ?", state)


def check_name(name: str) -> None:
    """Raise an error if a dataset cannot have this name."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]*", name) or len(name) > MAX_NAME_LENGTH:
        raise Error(f"“{name}” cannot name a dataset. Use lower-case letters, digits and hyphens, like my-subjects.")
    if name in RESERVED_NAMES:
        raise Error(f"“{name}” is reserved for the site's own use ({', '.join(RESERVED_NAMES)}). Choose another name.")


def check_name_is_free(connection: Connection, name: str) -> None:
    """Raise an error if a dataset cannot have this name, or if a published path uses it already."""
    check_name(name)
    # The character after "/" is "0", so the range holds exactly the paths that start with the name and a slash.
    sql = "SELECT path FROM records WHERE path = ? OR (path > ? AND path < ?) LIMIT 1"
    if path := connection.value(sql, name, name + "/", name + "0"):
        raise Error(
            f"Another dataset has published /{path}, so a dataset cannot be called “{name}”. Choose another name."
        )


def create_dataset(connection: Connection, name: str) -> int:
    """Insert an empty dataset and return its id. Raise an error if it cannot have this name."""
    check_name_is_free(connection, name)
    dataset_id = connection.next_id("datasets")
    connection.run("INSERT INTO datasets (id, name, kind, options) VALUES (?, ?, '', '{}')", dataset_id, name)
    return dataset_id


def set_kind_and_options(
    connection: Connection, dataset_id: int, kind: str, options: dict[str, str], choices: dict[str, str]
) -> None:
    """Store the name of a dataset's kind, and the conversion options and choices that it remembers."""
    sql = "UPDATE datasets SET kind = ?, options = ?, choices = ? WHERE id = ?"
    connection.run(sql, kind, json.dumps(options), json.dumps(choices), dataset_id)


def add_release(connection: Connection, release: Release) -> None:
    """Insert a release, with the kind, the options and the choices that its dataset has now."""
    sql = "SELECT kind, options, choices FROM datasets WHERE id = ?"
    [(kind, options, choices)] = connection.rows(sql, release.dataset_id)
    reading = json.dumps(Reading(kind, json.loads(options), json.loads(choices))._asdict())
    connection.insert("releases", f"{RELEASE_FIELDS}, reading", [(*release, reading)])


def reading_of(connection: Connection, release: Release) -> Reading | None:
    """Return how a dataset's sources were read at the time of a release, or None if that was not stored."""
    reading = connection.value("SELECT reading FROM releases WHERE id = ?", release.id)
    return Reading(**json.loads(reading)) if reading else None


def set_release_time(connection: Connection, release_id: int, seconds: int) -> None:
    """Change the time of a release."""
    connection.run("UPDATE releases SET time = ? WHERE id = ?", seconds, release_id)
