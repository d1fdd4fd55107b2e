"""Work out the keys that format 1's reader gave a sheet's rows, so that a published record keeps its URI.

The headings and rules here are frozen. That reader knew fewer headings, and took the leftmost of several columns.
"""

import re

from converters.formats.standards.outline import Node, local_id
from converters.job import Job
from converters.problems import Guess, Place
from converters.rdf.languages import language_tag
from converters.rdf.terms import digest
from converters.tables.cells import unescape_formula
from converters.tables.headings import Meaning
from converters.tables.table import Table, normalise_heading

_LEVELS = [f"level{depth}" for depth in range(31)]
_SPELLINGS = {
    "id": "identifier uri conceptid guid",
    "code": "notation number humancodingscheme standardcode statementnotation",
    "prefLabel": "label preferredlabel term preferredterm name concept title heading",
    "statement": "fullstatement standard text standardtext objective competency",
    "description": "",
    **{level: f"l{depth}" for depth, level in enumerate(_LEVELS)},
}
_FIELDS = {name: field for field, names in _SPELLINGS.items() for name in (*names.split(), field.lower())}
_PREFIX = re.compile(r"^(skos|dcterms|dc|asn|owl):")
_WITH_LANGUAGE = re.compile(r"(.+?)\s*(?:@\s*([\w-]+)|[(\[]([a-zA-Z]{2,3}(?:-\w+)?)[)\]]|[_ .:]([a-z]{2}))")
_HASH_LENGTH = 8
_CHOICE = "keys of outline rows"
# A dataset never had format 1's keys, or is moving from them to the current ones, or keeps them.
_CURRENT, _MOVING, _KEPT = "current", "moving from format 1", "format 1"

_Values = list[tuple[Meaning, str]]


class FormerKeys:
    """Give nodes the keys that their rows had. It does nothing for a dataset that format 1's reader never loaded."""

    def __init__(self, job: Job) -> None:
        self._job = job
        if not job.published_kind:
            job.choices[_CHOICE] = _CURRENT
        # Each row has the key of each step on its path, and its own comes last.
        self._keys_by_place: dict[Place, list[str]] = {}
        self._stated_keys: set[str] = set()
        self._nodes_by_key: dict[str, Node] = {}

    def read(self, table: Table) -> None:
        """Work out the keys of a table's rows."""
        if self._job.choices.get(_CHOICE) == _CURRENT:
            return
        meanings = [_meaning(heading) for heading in table.headings]
        levels = [level for level in _LEVELS if any(meaning and meaning.field == level for meaning in meanings)]
        level_path: list[str] = []
        for row in table.rows():
            if row.fault:
                continue
            former_cells = row.former_cells or {}
            cells = [unescape_formula(former_cells.get(column, cell)) for column, cell in enumerate(row.cells)]
            values = [(meaning, cell) for meaning, cell in zip(meanings, cells, strict=True) if meaning and cell]
            level_path, path = _paths(values, levels, level_path)
            keys = [self._hashed_key(path[:depth]) for depth in range(1, len(path) + 1)]
            if identifier := _first(values, "id", "code"):
                keys[-1:] = [f"id {local_id(identifier)}"]
                self._stated_keys.add(keys[-1])
            self._keys_by_place[table.place(row.number)] = keys

    def row_keys(self, place: Place) -> list[str]:
        """Return the key that a row had, in a list that is empty if it had none."""
        return self._keys_by_place.get(place, [])[-1:]

    def note_row(self, node: Node, place: Place) -> None:
        """Note that a node comes from this row."""
        for key in self.row_keys(place):
            self._nodes_by_key.setdefault(key, node)

    def note_ancestor(self, node: Node, place: Place, depth: int, path_length: int) -> None:
        """Note that a node comes from one step of this row's path."""
        keys = self._keys_by_place.get(place, [])
        steps_up = path_length - depth
        if steps_up < len(keys):
            self._nodes_by_key.setdefault(keys[-1 - steps_up], node)

    def apply(self, nodes: list[Node]) -> None:
        """Give each node its former keys.

        If the id that is now read for one row was published for another, a former key would not be followed and the
        URI would pass to the wrong row. Such a dataset keeps format 1's keys for good.
        """
        job = self._job
        new_keys = {node.key for node in nodes}
        changed = {key: node for key, node in self._nodes_by_key.items() if key != node.key}
        would_pass = any(key in new_keys and key in job.minter.addresses for key in self._stated_keys & changed.keys())
        keeps_former = job.choices.setdefault(_CHOICE, _KEPT if would_pass else _MOVING) == _KEPT
        for key, node in changed.items():
            if keeps_former and key in self._stated_keys:
                node.kept_key = key
            else:
                node.former_keys += (key,)
        if keeps_former:
            because = "some of the ids that are now read were published for other rows"
            override = "To use the other ids, load the file as a new dataset."
            job.report.add(Guess("the ids of the rows", "those of the first load", because, override))

    def _hashed_key(self, path: list[str]) -> str:
        labels = path if self._job.published_kind == "standards" else path[-1:]
        return "id " + digest("\n".join(labels), _HASH_LENGTH)


def _meaning(heading: str) -> Meaning | None:
    bare = _PREFIX.sub("", heading)
    if field := _FIELDS.get(normalise_heading(bare)):
        return Meaning(field)
    match = _WITH_LANGUAGE.fullmatch(bare)
    if not match:
        return None
    language = language_tag(match[2] or match[3] or match[4])
    field = _FIELDS.get(normalise_heading(match[1]))
    return Meaning(field, language) if field and language else None


def _first(values: _Values, *fields: str) -> str:
    return next((text for field in fields for meaning, text in values if meaning.field == field), "")


def _paths(values: _Values, levels: list[str], level_path: list[str]) -> tuple[list[str], list[str]]:
    """Return the path that the level columns have reached after this row, and the row's own path."""
    cells = [_first(values, level) for level in levels]
    labels = [cell for cell in cells if cell]
    text = _first(values, "prefLabel", "statement") or ("" if levels else _first(values, "description"))
    if labels:
        level_path = level_path[: cells.index(labels[0])] + labels
        if not any(meaning in (Meaning("prefLabel"), Meaning("statement")) for meaning, _ in values):
            text = ""
    if text and level_path[-1:] != [text]:
        return level_path, [*level_path, text]
    return level_path, level_path if labels else []
