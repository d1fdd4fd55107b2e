"""Read standards or concepts from a plain spreadsheet, as a teacher or a vocabulary editor would type them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from converters.formats.standards import outline, sheet_columns, sheet_hierarchy
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import HEADINGS, LEVEL_FIELDS, LINK_PROPERTIES, MAIN_TEXT_FIELDS
from converters.formats.standards.sheet_copy import CopyWithIds
from converters.job import Job
from converters.problems import Place, Skip, SourceError, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, SKOS
from converters.rdf.terms import digest, literal, parse_link
from converters.record import MappedRecord, Role, fallback_key, name_hash
from converters.tables.cells import split_cell
from converters.tables.mapping_file import read_sheets
from converters.tables.sheet import Sheet, SheetRow
from converters.tables.table import Table

_GENERATED_ID_LENGTH = 8


def holds_standards(tables: list[Table]) -> bool:
    """Return whether any table has a column that education standards have and concepts do not."""
    return any(HEADINGS.fields_in(table) & {"statement", "grade", "derivedFrom", "alignTo"} for table in tables)


def map_records(tables: list[Table], job: Job, is_standard: bool) -> Iterator[MappedRecord]:
    """Read the tables as one hierarchy, and return the records of its statements or concepts and of the dataset."""
    reader = _OutlineReader(job, is_standard)
    for sheet in read_sheets(tables, "statements" if is_standard else "concepts", HEADINGS, job):
        if not sheet.fields & {*MAIN_TEXT_FIELDS, *LEVEL_FIELDS}:
            message = "no column holds the text. Head one prefLabel or statement, or Level 1, Level 2 and so on."
            raise SourceError(sheet.table.place(), message)
        reader.read(sheet)
    return outline.records(reader.finish(), job, is_standard)


class _CurrentTable(NamedTuple):
    """Hold what the reader knows about the table that it is reading."""

    fields: set[str]
    has_levels: bool
    # These are the ids that the table's rows give themselves, by path key.
    ids_by_path: dict[str, str]
    copy: CopyWithIds


class _CodedNode(NamedTuple):
    """Hold a node whose parent must be worked out from its code, with the field that the code came from."""

    node: Node
    field: str
    code: str


class _OutlineReader:
    """Turn rows into nodes. Call `read` for every table, and then `finish` to resolve the links between rows."""

    def __init__(self, job: Job, is_standard: bool) -> None:
        self._job = job
        self._is_standard = is_standard
        self._nodes: list[Node] = []
        # One row can refer to another by the text of a field. A label can stand for several rows, so each field and
        # text has an ordered set of ids.
        self._ids_by_name: dict[tuple[str, str], dict[str, None]] = {}
        self._order_numbers: dict[str, float] = {}
        self._coded_nodes: list[_CodedNode] = []
        self._nodes_by_path: dict[str, Node] = {}
        self._ids_in_sheets: set[str] = set()

    def read(self, sheet: Sheet) -> None:
        """Make nodes for a table's rows, and for the ancestors that only its level columns name."""
        fields = sheet.fields
        rows = list(sheet.sound_rows(self._job))
        paths = sheet_hierarchy.label_paths(rows, fields)
        ids_by_path = {}
        for row, path in zip(rows, paths, strict=True):
            if identifier := row.first_value("id", "code"):
                ids_by_path[self._path_key(path)] = identifier
        self._ids_in_sheets.update(ids_by_path.values())
        has_ids = "id" in fields or "code" in fields
        has_levels = not fields.isdisjoint(LEVEL_FIELDS)
        current = _CurrentTable(fields, has_levels, ids_by_path, CopyWithIds(sheet.table))
        for row, path in zip(rows, paths, strict=True):
            identifier = row.first_value("id", "code")
            if not path:
                message = "the row has no label or statement. Add one."
                keys = [f"id {identifier}"] if identifier else []
                self._job.report.add(rejection(row.place, message, identifier, keys))
            elif has_ids and not identifier and not has_levels:
                message = "the row has no id, though others do. Give it one that was never used."
                self._job.report.add(rejection(row.place, message, path[-1]))
            else:
                self._add_row(row, path, current)
        if not has_ids:
            self._job.lacks_ids = True
            current.copy.save_and_warn(self._job)

    def finish(self) -> list[Node]:
        """Resolve the parents and links, put siblings in order, and return all the nodes."""
        for node, field, code in self._coded_nodes:
            for ancestor_code in sheet_hierarchy.ancestor_codes(code):
                if ancestor_ids := self._ids_named(field, ancestor_code):
                    node.parents.append(ancestor_ids[0])
                    break
        for node in self._nodes:
            node.parents = [self._resolve(name, node, is_parent=True) for name in node.parents]
            node.links = [(predicate, self._resolve(name, node)) for predicate, name in node.links]
        if self._is_standard or self._order_numbers:
            ordered_nodes = sorted(self._nodes, key=lambda node: self._order_numbers.get(node.id, math.inf))
            outline.arrange_tree(ordered_nodes, {})
        return self._nodes

    def _add_row(self, row: SheetRow, path: list[str], table: _CurrentTable) -> None:
        """Make a node for a row, or add the row's details to the node that an earlier row made."""
        parent_from_levels = self._add_ancestors(path, row.place, table)
        label = path[-1]
        key = self._path_key(path)
        identifier = row.first_value("id", "code") or _id_for_path(key, table)
        node = self._nodes_by_path.get(key) if table.has_levels else None
        if node and node.id == identifier:
            self._job.report.add(Skip("rows that give a concept another parent or more details"))
        else:
            # A label in a text column is added later, with that column's property and language.
            is_in_text_column = any(
                meaning.field in MAIN_TEXT_FIELDS and text == label for meaning, text in row.meanings()
            )
            node = self._new_node(identifier, row.place, "" if is_in_text_column else label)
            self._nodes_by_path[key] = node
        parents = (parent_from_levels, *row.all_values("parent"))
        node.parents += [parent for parent in parents if parent and parent not in node.parents]
        self._add_cells(node, row, table.fields)
        self._add_names(node, row, label)
        self._note_position(node, row, table)
        table.copy.add_row(identifier, row.cells)

    def _add_ancestors(self, path: list[str], place: Place, table: _CurrentTable) -> str:
        """Make and link the ancestors on a path that have no row of their own. Return the id of the nearest, or ""."""
        parent_id = ""
        for depth in range(1, len(path)):
            ancestor_path = path[:depth]
            key = self._path_key(ancestor_path)
            identifier = _id_for_path(key, table)
            has_own_row = key in table.ids_by_path or identifier in self._ids_in_sheets
            if not has_own_row and key not in self._nodes_by_path:
                self._nodes_by_path[key] = self._new_node(identifier, place, ancestor_path[-1])
                table.copy.add_ancestor(identifier, ancestor_path)
            ancestor = self._nodes_by_path.get(key)
            if ancestor and parent_id and parent_id not in ancestor.parents:
                ancestor.parents.append(parent_id)
            parent_id = identifier
        return parent_id

    def _path_key(self, path: list[str]) -> str:
        """Return the part of a path that identifies its node.

        One label is one concept wherever it stands, but a heading in a standard repeats under every grade.
        """
        return "\n".join(path if self._is_standard else path[-1:])

    def _new_node(self, identifier: str, place: Place, label: str) -> Node:
        node = Node(identifier, place)
        if label:
            predicate = DCTERMS.description if self._is_standard else SKOS.prefLabel
            node.values.append((predicate, literal(label, self._job.options.language)))
        self._nodes.append(node)
        self._register_name("id", identifier, node)
        return node

    def _add_cells(self, node: Node, row: SheetRow, fields: set[str]) -> None:
        """Give the node the values and links in a row's cells."""
        row_language = language_tag(row.first_value("language")) or self._job.options.language
        for (field, language), text in row.meanings():
            node.values += sheet_columns.cell_values(field, text, language or row_language, fields, self._is_standard)
            if message := sheet_columns.cell_warning(field, text):
                self._job.report.add(warning(row.place, message, f"Doubtful values of {field}", node.id))
            if field in LINK_PROPERTIES:
                node.links += [(LINK_PROPERTIES[field], target) for target in split_cell(text)]

    def _add_names(self, node: Node, row: SheetRow, label: str) -> None:
        """Record the codes and labels by which other rows, and later loads, can find the node."""
        for meaning, text in row.meanings():
            if meaning.field in ("code", "smartLevel", "prefLabel"):
                self._register_name(meaning.field, text, node)
        self._register_name("prefLabel", label, node)
        if not self._is_standard:
            node.names[outline.label_name(label, self._job.dataset_uri)] = Role.KEY
        if code := row.first_value("code"):
            node.fallback_keys = (fallback_key(code, label),)

    def _note_position(self, node: Node, row: SheetRow, table: _CurrentTable) -> None:
        """Note the node's order among its siblings and, if no column gives its parent, the code that may show it."""
        order_text = row.first_value("order") or row.first_value("smartLevel").rpartition(".")[2]
        order_number = sheet_columns.order_number(order_text)
        if order_number is not None:
            self._order_numbers[node.id] = order_number
        if "parent" in table.fields or table.has_levels:
            return
        for field in ("smartLevel", "code", "id"):
            if code := row.first_value(field):
                if not parse_link(code):
                    self._coded_nodes.append(_CodedNode(node, field, code))
                return

    def _register_name(self, field: str, text: str, node: Node) -> None:
        self._ids_by_name.setdefault((field, text), {})[node.id] = None

    def _ids_named(self, field: str, text: str) -> list[str]:
        """Return the ids of the rows that have this text in this field."""
        return list(self._ids_by_name.get((field, text), ()))

    def _resolve(self, name: str, node: Node, is_parent: bool = False) -> str:
        """Return the id of the one row that has this id, code or label, or else the name unchanged."""
        ids = self._ids_named("id", name) or self._ids_named("code", name) or self._ids_named("prefLabel", name)
        if len(ids) == 1:
            return ids[0]
        if ids:
            reason = f"the label of {len(ids)} rows"
        elif is_parent and not parse_link(name) and not self._is_on_site(name):
            reason = "not in this dataset"
        else:
            return name
        message = f"“{name}” is {reason}, so it is kept as text. Use the id of the row that is meant."
        self._job.report.add(warning(node.place, message, "Links that the sheet does not settle", node.id))
        return name

    def _is_on_site(self, name: str) -> bool:
        """Return whether a record that is already on the site has this name."""
        candidates = outline.target_names(name, self._job.dataset_uri)
        return any(self._job.minter.find_kept_records(name_hash(candidate)) for candidate in candidates)


def _id_for_path(path_key: str, table: _CurrentTable) -> str:
    """Return the id that a row of the table gives this path, or else one made from its labels."""
    return table.ids_by_path.get(path_key) or digest(path_key, _GENERATED_ID_LENGTH)
