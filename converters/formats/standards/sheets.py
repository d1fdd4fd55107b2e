"""Standards or concepts in a plain spreadsheet, as a teacher or a vocabulary editor would type them."""

import csv
import math
import re
from collections.abc import Iterator

from converters.formats.standards import levels, outline
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Place, Skip, SourceError, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, OWL, SKOS
from converters.rdf.terms import digest, link_in, literal
from converters.rdf.xsd import TRUE, timestamp
from converters.reading.columns import Entry, Headings, inert, several
from converters.reading.tables import Table
from converters.record import MappedRecord, Role, fallback_key, name_hash

LEVELS = [f"level{depth}" for depth in range(31)]
HEADINGS = Headings(
    {
        "id": "identifier, uri, concept id, guid",
        "code": "notation, number, humanCodingScheme, standard code, statementNotation",
        "prefLabel": "label, preferred label, term, preferred term, name, concept, title, heading",
        "statement": "fullStatement, standard, text, standard text, objective, competency",
        "description": "",
        "altLabel": (
            "alternative label, alternative labels, altLabels, synonym, synonyms, used for, UF, abbreviatedStatement"
        ),
        "hiddenLabel": "",
        "definition": "",
        "scopeNote": "SN",
        "note": "notes, comment, comments",
        "example": "examples",
        "keywords": "conceptKeywords",
        "parent": "broader, broader term, BT, parent id, parent code, is child of, broader id",
        "related": "RT, related term, see also, isRelatedTo",
        "smartLevel": "",
        "order": "sequenceNumber, position, sequence",
        "listEnumeration": "",
        "grade": "grades, grade level, educationLevel",
        "subject": "",
        "type": "CFItemType, statementLabel",
        "language": "",
        "creator": "author",
        "license": "licence",
        "modified": "lastChangeDateTime",
        "deprecated": "retired",
        "replacedBy": "isReplacedBy",
        "derivedFrom": "refines",
        "alignTo": "aligned to, aligns to",
        **dict.fromkeys(("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch"), ""),
        **dict.fromkeys(("isPartOf", "exemplar", "hasSkillLevel", "precedes"), ""),
        **{level: f"L{level[5:]}" for level in LEVELS},
    }
)
PROSE = {
    **{name: SKOS[name] for name in ("prefLabel", "definition", "scopeNote", "note", "example")},
    "statement": DCTERMS.description,
    "subject": ASN.localSubject,
    "type": ASN.statementLabel,
}
LISTS = {"altLabel": SKOS.altLabel, "hiddenLabel": SKOS.hiddenLabel, "keywords": ASN.conceptKeyword}
CODES = {"listEnumeration": ASN.listID, "creator": DC.creator, "license": DC.rights}
LINKS = {
    **{
        name: SKOS[name]
        for name in ("related", "exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch")
    },
    **{name: CASE[name] for name in ("exemplar", "hasSkillLevel", "precedes")},
    "isPartOf": DCTERMS.isPartOf,
    "replacedBy": DCTERMS.isReplacedBy,
    "derivedFrom": ASN.derivedFrom,
    "alignTo": ASN.alignTo,
}
_TEXTS = ("prefLabel", "statement", "description")
_YES = re.compile(r"(?i)1|x|y|yes|t|true|ja|oui|s[ií]|wahr|vrai|deprecated|retired|obsolete|.*\b\d{4}\b.*")
_NO = re.compile(r"(?i)[0-]|n|no|f|false|nein|non|falsch|faux|active|current")
_ORDER = re.compile(r"\d+([.,]\d+)?")
SHEETS_FOLDER = "sheets"


def holds_standards(tables: list[Table]) -> bool:
    return any(HEADINGS.fields(table) & {"statement", "grade", "derivedFrom", "alignTo"} for table in tables)


def drafts(tables: list[Table], job: Job, is_standard: bool) -> Iterator[MappedRecord]:
    reader = _Reader(job, is_standard)
    for table in tables:
        if not HEADINGS.fields(table) & {*_TEXTS, *LEVELS}:
            message = "no column holds the text. Head one prefLabel or statement, or Level 1, Level 2 and so on."
            raise SourceError(table.place(), message)
        reader.read(table)
    return outline.drafts(reader.finish(), job, is_standard)


class _Reader:
    def __init__(self, job: Job, is_standard: bool) -> None:
        self._job, self._is_standard = job, is_standard
        self._nodes: list[Node] = []
        # The ids of rows, by what a parent column may call them. A label can stand for several.
        self._known: dict[str, dict[str, None]] = {}
        self._orders: dict[str, float] = {}
        self._by_code: list[tuple[Node, str, str]] = []
        self._by_path: dict[str, Node] = {}
        self._given: set[str] = set()

    def read(self, table: Table) -> None:
        fields = HEADINGS.fields(table)
        entries = list(HEADINGS.entries(table, self._job))
        depths = [level for level in LEVELS if level in fields]
        paths = _paths(entries, depths)
        copy = [["id", *table.headings]]
        given = {
            self._path_key(path): entry.first("id", "code")
            for entry, path in zip(entries, paths, strict=True)
            if entry.first("id", "code")
        }
        self._given.update(given.values())
        has_ids = bool(fields & {"id", "code"})
        for entry, path in zip(entries, paths, strict=True):
            own = entry.first("id", "code")
            if not path:
                message = "the row has no label or statement. Add one."
                self._job.report.add(rejection(entry.place, message, own, [f"id {own}"] if own else []))
            elif has_ids and not own and not depths:
                message = "the row has no id, though others do. Give it one that was never used."
                self._job.report.add(rejection(entry.place, message, path[-1]))
            else:
                copy += self._add(entry, path, given, fields, table)
        if not has_ids:
            self._keep_copy(table, copy)

    def finish(self) -> list[Node]:
        for node, kind, code in self._by_code:
            found = (self._known.get(f"{kind} {each}") for each in _codes_above(code))
            node.parents += list(next(filter(None, found), ()))[:1]
        for node in self._nodes:
            node.parents = [self._target(name, node, is_parent=True) for name in node.parents]
            node.links = [(predicate, self._target(name, node)) for predicate, name in node.links]
        if self._is_standard or self._orders:
            outline.arrange(sorted(self._nodes, key=lambda node: self._orders.get(node.id, math.inf)), {})
        return self._nodes

    def _add(
        self, entry: Entry, path: list[str], given: dict[str, str], fields: set[str], table: Table
    ) -> list[list[str]]:
        """Returns the rows for the copy with ids: the entry's own, after any for ancestors that had none."""
        rows, parent = [], ""
        for depth in range(1, len(path)):
            key = self._path_key(path[:depth])
            identifier = given.get(key) or digest(key, 8)
            if key not in given and key not in self._by_path and identifier not in self._given:
                self._by_path[key] = self._new_node(identifier, entry.place, path[depth - 1])
                rows.append([identifier, *_level_cells(table, path[:depth])])
            if parent and key in self._by_path and parent not in self._by_path[key].parents:
                self._by_path[key].parents.append(parent)
            parent = identifier
        key = self._path_key(path)
        identifier = entry.first("id", "code") or given.get(key) or digest(key, 8)
        node = self._by_path.get(key) if fields & set(LEVELS) else None
        if node and node.id == identifier:
            self._job.report.add(Skip("rows that give a concept another parent or more details"))
        else:
            has_label = any(meaning.field in _TEXTS and text == path[-1] for meaning, text in entry.values)
            node = self._by_path[key] = self._new_node(identifier, entry.place, "" if has_label else path[-1])
        node.parents += [each for each in (parent, *entry.each("parent")) if each and each not in node.parents]
        self._describe(node, entry, path[-1], fields)
        return [*rows, [identifier, *entry.cells]]

    def _path_key(self, path: list[str]) -> str:
        """One label is one concept wherever it stands, but a heading in a standard repeats under every grade."""
        return "\n".join(path if self._is_standard else path[-1:])

    def _new_node(self, identifier: str, place: Place, text: str) -> Node:
        node = Node(identifier, place)
        if text:
            node.values.append(
                (
                    DCTERMS.description if self._is_standard else SKOS.prefLabel,
                    literal(text, self._job.options.language),
                )
            )
        self._nodes.append(node)
        self._known[f"id {identifier}"] = {identifier: None}
        return node

    def _describe(self, node: Node, entry: Entry, label: str, fields: set[str]) -> None:
        default = language_tag(entry.first("language")) or self._job.options.language
        for (field, language), text in entry.values:
            node.values += self._values(field, text, language or default, fields)
            if doubt := _doubt(field, text):
                self._job.report.add(warning(entry.place, doubt, f"Doubtful values of {field}", node.id))
            node.links += [(LINKS[field], target) for target in several(text) if field in LINKS]
            if field in ("code", "smartLevel", "prefLabel"):
                self._known.setdefault(f"{field} {text}", {})[node.id] = None
        self._known.setdefault(f"prefLabel {label}", {})[node.id] = None
        if not self._is_standard:
            node.names[outline.label_name(label, self._job.dataset_uri)] = Role.KEY
        if code := entry.first("code"):
            node.spare_keys = (fallback_key(code, label),)
        if _ORDER.fullmatch(order := entry.first("order") or entry.first("smartLevel").rpartition(".")[2]):
            self._orders[node.id] = float(order.replace(",", "."))
        if "parent" not in fields and not fields & set(LEVELS):
            kind = next((kind for kind in ("smartLevel", "code", "id") if entry.first(kind)), "")
            if kind and not link_in(entry.first(kind)):
                self._by_code.append((node, kind, entry.first(kind)))

    def _values(self, field: str, text: str, language: str, fields: set[str]) -> list[tuple[str, str]]:
        if field == "description":
            is_text = not fields & {"prefLabel", "statement", *LEVELS}
            field = ("statement" if self._is_standard else "prefLabel") if is_text else "definition"
        if field in PROSE:
            return [(PROSE[field], literal(" ".join(text.split()) if field in _TEXTS else text, language))]
        if field in LISTS:
            return [(LISTS[field], literal(each, language)) for each in several(text)]
        if field == "grade":
            return [(DCTERMS.educationLevel, level) for level in levels.education_levels(text)]
        if field == "modified":
            return [(DCTERMS.modified, timestamp(text))]
        if field == "deprecated":
            return [(OWL.deprecated, TRUE)] if _YES.fullmatch(text) else []
        predicate = (
            (ASN.statementNotation if self._is_standard else SKOS.notation) if field == "code" else CODES.get(field)
        )
        return [(predicate, literal(text))] if predicate else []

    def _target(self, name: str, node: Node, is_parent: bool = False) -> str:
        found = list(
            next(filter(None, (self._known.get(f"{kind} {name}") for kind in ("id", "code", "prefLabel"))), ())
        )
        if len(found) > 1 or (is_parent and not found and not link_in(name) and not self._is_held(name)):
            cause = f"the label of {len(found)} rows" if found else "not in this dataset"
            message = f"“{name}” is {cause}, so it is kept as text. Use the id of the row that is meant."
            self._job.report.add(warning(node.place, message, "Links that the sheet does not settle", node.id))
        return found[0] if len(found) == 1 else name

    def _is_held(self, name: str) -> bool:
        return any(self._job.minter.find(name_hash(each)) for each in outline.names_of(name, self._job.dataset_uri))

    def _keep_copy(self, table: Table, rows: list[list[str]]) -> None:
        job = self._job
        job.lacks_ids = True
        advice = "Add an id column, because labels change and URIs must not."
        if job.new_files and job.kept_files:
            name = f"{SHEETS_FOLDER}/{to_id(table.name).replace('/', '-')}.with-ids.csv"
            (job.new_files / SHEETS_FOLDER).mkdir(parents=True, exist_ok=True)
            with (job.new_files / name).open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows([inert(cell) for cell in row] for row in rows)
            advice = (
                f"The load writes a copy with an id column to {job.kept_files / name}. Edit and load that from now on."
            )
        job.report.add(warning(table.place(), f"there is no id column, so ids were made from the labels. {advice}"))


def _codes_above(code: str) -> list[str]:
    """What its ancestors may be called, the nearest first. Some documents put 1.1 under 1.0."""
    cuts = re.finditer(r"[.\-/ (]|(?<=\d)(?=[a-z]$)", code.rstrip("."))
    above = [code[: cut.start()] + end for cut in reversed(list(cuts)) for end in ("", ".", ".0")]
    return [each for each in above if each != code.rstrip(".")]


def _doubt(field: str, text: str) -> str:
    if field == "deprecated" and not _YES.fullmatch(text) and not _NO.fullmatch(text):
        return f"“{text}” is neither yes nor no, so the row is not deprecated."
    if field == "grade" and re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d?", text):
        return f"the grade “{text}” is a date, as a spreadsheet makes of 3-5. Type it like “3 to 5”."
    if field == "order" and not _ORDER.fullmatch(text):
        return f"the order “{text}” is not a plain number, so the row comes after those that have one."
    return ""


def _paths(entries: list[Entry], depths: list[str]) -> list[list[str]]:
    """Each row's labels from the top down. An indented outline leaves the upper levels to the rows above."""
    paths: list[list[str]] = []
    above: list[str] = []
    for entry in entries:
        cells = [entry.first(level) for level in depths]
        if any(cells):
            start = next(depth for depth, cell in enumerate(cells) if cell)
            above = above[:start] + [cell for cell in cells if cell]
        text = entry.first("prefLabel", "statement") or ("" if depths else entry.first("description"))
        if any(cells) and not any(each.field in _TEXTS[:2] and not each.language for each, _ in entry.values):
            # Beside the levels, a column like prefLabel@de translates the last of them.
            text = ""
        paths.append([*above, text] if text and above[-1:] != [text] else above if any(cells) else [])
    return paths


def _level_cells(table: Table, path: list[str]) -> list[str]:
    columns = sorted(
        (LEVELS.index(meaning.field), at)
        for at, meaning in enumerate(map(HEADINGS, table.headings))
        if meaning and meaning.field in LEVELS
    )
    labels = {at: label for (_, at), label in zip(columns, path, strict=False)}
    return [labels.get(at, "") for at in range(len(table.headings))]
