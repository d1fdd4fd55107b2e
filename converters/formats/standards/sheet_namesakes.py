"""Tell apart the rows that share a label in sheets without ids, and keep each on the id that it was published with.

A row's plain id is made from its label. Its qualified id is made from its label and its parent, and is used only where
the plain id would not tell it from another row. Both rules are permanent.
"""

from itertools import pairwise
from typing import NamedTuple

from converters.formats.standards import sheet_hierarchy, sheet_values
from converters.formats.standards.sheet_columns import LEVEL_FIELDS
from converters.formats.standards.sheet_rows import OutlineSheet
from converters.job import Job
from converters.problems import Place, rejection, warning
from converters.rdf.terms import digest
from converters.record import fallback_key
from converters.tables.rows import SheetRow

MADE_ID_LENGTH = 8
# In a sheet with one of these, the rows have ids, or those with one label describe one thing.
_EXEMPT_FIELDS = {"id", "code", "relationTag", *LEVEL_FIELDS}


class _Term(NamedTuple):
    row: SheetRow
    label: str
    parent: str

    @property
    def qualified_id(self) -> str:
        return digest(f"{self.label}\tunder\t{self.parent}", MADE_ID_LENGTH)

    @property
    def fallback_key(self) -> str:
        return fallback_key("made id", self.qualified_id)


class Namesakes:
    """Work out which rows need a qualified id, and which cannot be told apart at all."""

    def __init__(self, sources: list[OutlineSheet], job: Job, is_standard: bool) -> None:
        self._job = job
        self._is_standard = is_standard
        self.qualified_ids: dict[Place, str] = {}
        # A record is stored with this key, which tells a later load under which parent it was published.
        self.fallback_keys: dict[Place, str] = {}
        self.rejected_places: set[Place] = set()
        terms_by_plain_id: dict[str, list[_Term]] = {}
        for source in sources:
            for term in _terms_without_ids(source):
                terms_by_plain_id.setdefault(digest(term.label, MADE_ID_LENGTH), []).append(term)
                self.fallback_keys[term.row.place] = term.fallback_key
        sought = {term.fallback_key for terms in terms_by_plain_id.values() if len(terms) > 1 for term in terms}
        self._published_keys = job.minter.keys_with_fallback_keys(sought)
        for plain_id, terms in terms_by_plain_id.items():
            self._settle(plain_id, terms)

    def _settle(self, plain_id: str, terms: list[_Term]) -> None:
        """Choose the ids of the rows whose labels give one plain id."""
        terms_by_qualified_id: dict[str, list[_Term]] = {}
        for term in terms:
            terms_by_qualified_id.setdefault(term.qualified_id, []).append(term)
        owner = self._owner(plain_id, {qualified_id: twins[0] for qualified_id, twins in terms_by_qualified_id.items()})
        for qualified_id, twins in terms_by_qualified_id.items():
            identifier = plain_id if qualified_id == owner else qualified_id
            if owner is None and not self._was_published(qualified_id):
                self._reject(twins, terms, plain_id, "and it is not known which of them was published")
            elif len(twins) > 1 and (self._is_standard or any(twin.row.pairs != twins[0].row.pairs for twin in twins)):
                self._reject(twins, twins, identifier, "and no parent tells them apart")
            elif identifier != plain_id:
                self.qualified_ids |= {twin.row.place: identifier for twin in twins}

    def _owner(self, plain_id: str, terms: dict[str, _Term]) -> str | None:
        """Return the qualified id of the term that has the plain id, "" if none has, or None if that is not known."""
        choice = f"owner of the id {plain_id}"
        if choice in self._job.choices:
            return self._job.choices[choice]
        candidates = [qualified_id for qualified_id in terms if not self._was_published(qualified_id)]
        if len(terms) == 1:
            return candidates[0] if candidates else ""
        if not self._was_published(plain_id):
            return ""
        for qualified_id in candidates:
            if f"id {plain_id}" in self._published_keys.get(terms[qualified_id].fallback_key, ()):
                # This is remembered, so that the id passes to no namesake even after its own row is removed.
                self._job.choices[choice] = qualified_id
                return qualified_id
        return None

    def _was_published(self, identifier: str) -> bool:
        return f"id {identifier}" in self._job.minter.addresses

    def _reject(self, terms: list[_Term], namesakes: list[_Term], identifier: str, reason: str) -> None:
        """Reject rows that cannot be told from their namesakes. A record that has `identifier` stays as it is."""
        advice = "Remove one, or give each an id of its own in the copy with an id column."
        if self._was_published(identifier):
            advice = f"In the copy with an id column, give the published one the id {identifier}, and others new ids."
        for term in terms:
            place = term.row.place
            other = next(namesake.row.place for namesake in namesakes if namesake is not term)
            where = other.position if other.file == place.file else other
            message = f"the label “{term.label}” is also on {where}, {reason}. {advice}"
            self._job.report.add(rejection(place, message, term.label, [f"id {identifier}"]))
            self.rejected_places.add(place)


def warn_of_joined_labels(rows: list[SheetRow], paths: list[list[str]], job: Job) -> None:
    """Warn of each label that level columns put under several parents, since it makes only one concept."""
    parents_by_label: dict[str, list[str]] = {}
    for row, path in zip(rows, paths, strict=True):
        for parent, label in pairwise(path):
            parents = parents_by_label.setdefault(label, [parent])
            if len(parents) == 1 and parent != parents[0]:
                parents.append(parent)
                message = (
                    f"the label “{label}” is under both “{parents[0]}” and “{parent}”, and makes one concept. "
                    "If they are different concepts, give each an id of its own in the copy with an id column."
                )
                job.report.add(warning(row.place, message, "Labels under several parents"))


def _terms_without_ids(source: OutlineSheet) -> list[_Term]:
    """Return the rows whose ids come from their labels, each with the text that names its parent."""
    if source.fields & _EXEMPT_FIELDS or source.template.repeats_ids:
        return []
    terms = []
    # These are the depth and the label of the latest row and of each of its ancestors.
    open_rows: list[tuple[float, str]] = []
    for row, path in zip(source.rows, sheet_hierarchy.label_paths(source.rows, source.fields), strict=True):
        if not path or "use" in row.values:
            continue
        parents = sorted(text for meaning, text in row.meanings() if meaning.field == "parent")
        parents = parents or [text for meaning, text in row.meanings() if meaning.field in ("labelPath", "smartLevel")]
        depth = sheet_values.order_number(row.values.get("outlineLevel", ""))
        if depth is not None:
            open_rows = [open_row for open_row in open_rows if open_row[0] < depth]
            parents = parents or [label for _, label in open_rows]
            open_rows.append((depth, path[-1]))
        terms.append(_Term(row, path[-1], "\n".join(parents).casefold()))
    return terms
