"""Remember each rename of a dataset and each change of the base URL, so that every URI ever published leads on."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from converters.moved_uris import MovedUris
from lodserver.registry.database import Connection


class Move(NamedTuple):
    """Describe a move of all the URIs that share a first path segment. The fields are the columns of `moves`.

    A rename is one move. A rebase is one for each first segment that the site's paths have.
    """

    id: int
    old_base_url: str
    # The name is the first segment. It is a dataset's name, unless a source gave its records paths of their own.
    old_name: str
    new_base_url: str
    new_name: str
    # The time is in seconds since 1970.
    time: int
    # The releases and the records with lower ids than these were made before the move.
    next_release_id: int
    next_record_id: int

    @property
    def old_start(self) -> str:
        """Return what the moved URIs started with before the move."""
        return self.old_base_url + self.old_name

    @property
    def new_start(self) -> str:
        """Return what the moved URIs started with after the move."""
        return self.new_base_url + self.new_name


class Moves:
    """Answer questions about a site's moves. It is false if there have been none."""

    def __init__(self, moves: Iterable[Move]) -> None:
        # The oldest move comes first.
        self.all = list(moves)

    def __bool__(self) -> bool:
        return bool(self.all)

    @cached_property
    def current_names(self) -> dict[str, str]:
        """Return the present name of each renamed dataset, by every other name that it has had."""
        return _followed((move.old_name, move.new_name) for move in self.all)

    @cached_property
    def to_current(self) -> MovedUris:
        """Return what turns any former URI into the present one."""
        # A name of one time may be joined to a base URL of another, since the old paths answer on every host.
        base_urls = {move.old_base_url for move in self.all} | {move.new_base_url for move in self.all}
        names = {move.old_name for move in self.all} | {move.new_name for move in self.all}
        return MovedUris(
            {
                base_url + name: self.all[-1].new_base_url + self.current_names.get(name, name)
                for base_url in base_urls
                for name in names
            }
        )

    @cached_property
    def former_base_urls(self) -> list[str]:
        """Return the base URLs that the site has had, apart from its present one."""
        return list(_followed((move.old_base_url, move.new_base_url) for move in self.all))

    def history_of(self, uri: str, record_id: int) -> list[tuple[Move, str]]:
        """Return each move that changed one of a record's present URIs, the latest first, with the URI before it."""
        history = []
        for move in reversed(self.all):
            rest = uri.removeprefix(move.new_start)
            if record_id < move.next_record_id and rest != uri and rest[:1] in ("", "/", "#"):
                uri = move.old_start + rest
                history.append((move, uri))
        return history

    def former_uris(self, uri: str, record_id: int) -> list[str]:
        """Return the other spellings that one of a record's present URIs has had, the latest first."""
        return list(dict.fromkeys(former for _, former in self.history_of(uri, record_id) if former != uri))

    def uri_in_release(self, uri: str, record_id: int, release_id: int) -> str:
        """Return one of a record's present URIs as it was spelt in a release."""
        for move, former_uri in self.history_of(uri, record_id):
            if release_id < move.next_release_id:
                uri = former_uri
        return uri


def _followed(steps: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Follow a series of changes from old to new, and return where each old value ends, unless it ends as itself."""
    endings: dict[str, str] = {}
    for old, new in steps:
        endings = {start: new if ending == old else ending for start, ending in endings.items()}
        endings[old] = new
    return {start: ending for start, ending in endings.items() if start != ending}


def read_moves(connection: Connection) -> Moves:
    """Return all the site's moves."""
    return Moves(Move(*row) for row in connection.run(f"SELECT {', '.join(Move._fields)} FROM moves ORDER BY id"))


def add_moves(connection: Connection, moves: list[Move]) -> None:
    """Insert moves."""
    connection.insert("moves", ", ".join(Move._fields), moves)
