"""Find the document, items and associations of a CASE package, in the shapes that exporters give them.

The schema asks for one object, CFDocument, and two lists, CFItems and CFAssociations. Home-made exporters also write
objects that are keyed by identifier, lists inside wrappers, names in the singular, and one object for a list of one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from converters.formats.standards.members import NO_PROPERTY, UnreadMembers, as_list, count_values
from converters.job import Job
from converters.problems import Guess, Place, SourceError, count_with_noun, warning
from converters.tables.table import normalise_heading

Json = dict[str, Any]

DOCUMENT = "CFDocument"
ITEMS = "CFItems"
ASSOCIATIONS = "CFAssociations"

_PARTS_BY_NAME = {
    **dict.fromkeys(("cfdocument", "cfdocuments"), DOCUMENT),
    **dict.fromkeys(("cfitems", "cfitem", "items"), ITEMS),
    **dict.fromkeys(("cfassociations", "cfassociation", "associations"), ASSOCIATIONS),
}
# An object with one of these keys is an entry of the part, and any other is a wrapper around entries.
_ENTRY_KEYS = {
    DOCUMENT: ("identifier", "title"),
    ITEMS: ("identifier", "fullStatement"),
    ASSOCIATIONS: ("associationType", "originNodeURI", "destinationNodeURI", "identifier"),
}
_MAX_WRAPPERS = 3
_DEFINITION_BOOKKEEPING = ("identifier", "uri", "title", "lastChangeDateTime", "hierarchyCode", "typeCode")


class Entry(NamedTuple):
    """Hold one document, item or association. One that is not a JSON object has no members."""

    place: Place
    members: Json


@dataclass
class Package:
    """Hold the entries of one package, under the names that the schema gives its parts."""

    parts: dict[str, list[Entry]] = field(default_factory=lambda: {DOCUMENT: [], ITEMS: [], ASSOCIATIONS: []})


def holds_package(content: Any, depth: int = 0) -> bool:
    """Return whether parsed JSON is a CASE package, or a list or wrapper of them."""
    if _is_package(content):
        return True
    return depth < _MAX_WRAPPERS and any(holds_package(member, depth + 1) for _, member in _members_of(content))


def find_packages(content: Any, unread: UnreadMembers, job: Job, path: str = "") -> Iterator[Package]:
    """Yield each package in a file's content, and count everything else in it as unread."""
    if _is_package(content):
        yield _PackageReader(unread, job).read(content)
        return
    for key, member in _members_of(content):
        member_path = f"{path}.{key}".lstrip(".") if key else f"{path}[]"
        if holds_package(member):
            yield from find_packages(member, unread, job, member_path)
        else:
            unread.add(member_path, member, "it is outside the CASE package")


def _is_package(content: Any) -> bool:
    names = ("cfdocument", "cfitems", "cfitem")
    return isinstance(content, dict) and any(key.lower().replace("_", "") in names for key in content)


def _members_of(content: Any) -> list[tuple[str, Any]]:
    """Return the keys and values of an object, or the values of a list with empty keys."""
    if isinstance(content, dict):
        return list(content.items())
    return [("", member) for member in content] if isinstance(content, list) else []


class _PackageReader:
    """Gather the entries of one package."""

    def __init__(self, unread: UnreadMembers, job: Job) -> None:
        self._unread = unread
        self._job = job
        self._package = Package()

    def read(self, content: Json) -> Package:
        """Return the package's entries. Raise SourceError if its items or associations cannot be found."""
        others = {key: value for key, value in content.items() if not self._read_part(key, value)}
        for document in self._package.parts[DOCUMENT]:
            for key in list(document.members):
                if key.startswith("CF") and self._read_part(key, document.members[key], f"{DOCUMENT}."):
                    del document.members[key]
        for key, value in others.items():
            self._report_other(key, value)
        return self._package

    def _read_part(self, key: str, value: Any, parent_path: str = "") -> bool:
        """Take the entries of a member, and return whether its key is that of a part."""
        part = _PARTS_BY_NAME.get(normalise_heading(key))
        if not part or (parent_path and part == DOCUMENT):
            return False
        path = parent_path + key
        found = list(self._entries_in(value, part, path))
        if not any(found) and not key.lower().startswith("cf"):
            # A member that is only called "items" may hold anything.
            return not found
        if not found and count_values(value) and part != DOCUMENT:
            message = (
                f"{key} is not a list, and holds nothing that has the members of its entries "
                f"({', '.join(_ENTRY_KEYS[part][:2])}). Export the package again, as CASE JSON."
            )
            raise SourceError(Place(self._unread.file), message)
        entries = self._package.parts[part]
        for members in found:
            position = DOCUMENT if part == DOCUMENT else f"{key} {len(entries) + 1}"
            entries.append(Entry(Place(self._unread.file, position), members))
        if found and part != DOCUMENT and (path != part or value != found) and all(found):
            because = f"it is not the list called {part} that CASE asks for, but its objects have the same members"
            override = f"If that is wrong, export the package with {part} as a list."
            chosen = f"a list of {count_with_noun(len(found), 'object')}"
            self._job.report.add(Guess(f"what {path} holds in {self._unread.file}", chosen, because, override))
        return True

    def _entries_in(self, value: Any, part: str, path: str, depth: int = 0) -> Iterator[Json]:
        """Yield the members of each entry in a value. What stands in a list and holds no entry gives an empty one."""
        if _is_entry(value, part):
            yield value
        elif depth > _MAX_WRAPPERS or not isinstance(value, dict | list):
            self._unread.add(path, value, f"it is not one of the {part}")
        elif isinstance(value, list):
            for member in value:
                found = list(self._entries_in(member, part, f"{path}[]", depth + 1))
                yield from found if found or depth else [{}]
        else:
            keyed = [key for key, member in value.items() if _is_entry(member, part)]
            if len(keyed) > 1:
                # The keys are then the entries' own names, and would make a path each.
                yield from (self._named_by_key(value[key], key, part, path) for key in keyed)
                value = {key: member for key, member in value.items() if not _is_entry(member, part)}
            for key, member in value.items():
                yield from self._entries_in(member, part, f"{path}.{key}", depth + 1)

    def _named_by_key(self, members: Json, key: str, part: str, path: str) -> Json:
        """Return an entry of a keyed object, with the key as its identifier if it has none and that is no position."""
        if key.isdecimal() or key in members.values() or part != ITEMS:
            return members
        if members.get("identifier"):
            self._unread.add(f"the keys of {path}", key, "the entries have identifiers of their own")
            return members
        return members | {"identifier": key}

    def _report_other(self, key: str, value: Any) -> None:
        if key == "CFDefinitions" and isinstance(value, dict):
            for name, definitions in value.items():
                because = "only the titles that the items give for their definitions are published"
                self._unread.add(f"{key}.{name}", definitions, because, _DEFINITION_BOOKKEEPING)
        elif key == "CFRubrics":
            self._unread.add(key, value, "rubrics are not published")
            if value:
                self._job.report.add(warning(Place(self._unread.file, key), "rubrics are not published."))
        elif not self._package.parts[ITEMS] and any("fullStatement" in entry for entry in _objects_in(value)):
            message = f"its statements are under “{key}”, where CASE has none. Rename that to {ITEMS}."
            raise SourceError(Place(self._unread.file), message)
        else:
            self._unread.add(key, value, NO_PROPERTY, bookkeeping=("@context",))


def _is_entry(value: Any, part: str) -> bool:
    return isinstance(value, dict) and any(key in value for key in _ENTRY_KEYS[part])


def _objects_in(value: Any) -> list[Json]:
    return [member for member in as_list(value) if isinstance(member, dict)]
