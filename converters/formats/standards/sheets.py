"""Read standards or concepts from spreadsheets, as a teacher, a vocabulary editor or a template lays them out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from converters.formats.standards import outline, sheet_hierarchy, sheet_nodes, sheet_selection, sheet_values
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import HIERARCHY_FIELDS, LEVEL_FIELDS, MAIN_TEXT_FIELDS, STATEMENTS
from converters.formats.standards.sheet_copy import CopyWithIds, save_and_warn
from converters.formats.standards.sheet_former import FormerKeys
from converters.formats.standards.sheet_hierarchy import CodedNode
from converters.formats.standards.sheet_links import Links
from converters.formats.standards.sheet_namesakes import MADE_ID_LENGTH, Namesakes, warn_of_joined_labels
from converters.formats.standards.sheet_rows import OutlineSheet
from converters.formats.standards.sheet_values import Omission
from converters.job import Job
from converters.problems import Guess, Place, Skip, count_with_noun, rejection, warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, SKOS
from converters.rdf.terms import digest, language_of, literal, parse_link
from converters.record import MappedRecord, Role, fallback_key
from converters.tables.headings import meaning_of_term
from converters.tables.rows import SheetRow
from converters.tables.table import Table

# An export from a database repeats a row for each value of these fields.
_ONE_ROW_EACH = {"parent", "child", "related", "altLabel", "grade", "exactMatch", "closeMatch"}


def map_records(tables: list[Table], kind: str, job: Job) -> Iterator[MappedRecord]:
    """Read the tables as one hierarchy, and return the records of its statements or concepts and of the dataset."""
    selection = sheet_selection.select_sheets(tables, kind, job)
    reader = _OutlineReader(job, kind == STATEMENTS, selection.main_sheets)
    scheme_ids = {scheme.id for scheme in selection.schemes} - {""}
    # One scheme is the dataset itself. Each of several is a record of its own.
    has_several_schemes = len(scheme_ids) > 1
    dataset = Node("", Place())
    for scheme in selection.schemes:
        if has_several_schemes and scheme.id:
            reader.add_scheme(scheme)
        else:
            dataset.id = dataset.id or scheme.id
            dataset.values += scheme.values
    for source in selection.main_sheets:
        if not has_several_schemes:
            source.document = ""
        reader.read(source)
    save_and_warn(reader.copies, tables, job)
    for source in selection.detail_sheets:
        reader.read_details(source)
    nodes = reader.finish(set() if has_several_schemes else scheme_ids)
    return outline.records(nodes, job, kind == STATEMENTS, dataset)


@dataclass
class _CurrentTable:
    """Hold what the reader knows about the table that it is reading."""

    source: OutlineSheet
    has_levels: bool
    copy: CopyWithIds
    # These are the ids that the table's rows give themselves, by path key.
    ids_by_path: dict[str, str] = field(default_factory=dict)
    # These are the depth and the id of the latest row and of each of its ancestors.
    open_rows: list[tuple[float, str]] = field(default_factory=list)
    document: str = ""
    rows_by_id: dict[str, list[SheetRow]] = field(default_factory=dict)


class _OutlineReader:
    """Turn rows into nodes. Call `read` for every table, and then `finish` to resolve the links between rows."""

    def __init__(self, job: Job, is_standard: bool, sources: list[OutlineSheet]) -> None:
        self._job = job
        # There is a copy for each table that lacks ids.
        self.copies: list[CopyWithIds] = []
        self._namesakes = Namesakes(sources, job, is_standard)
        self._is_standard = is_standard
        self._nodes: list[Node] = []
        self._links = Links(job)
        self._former_keys = FormerKeys(job)
        self._order_numbers: dict[str, float] = {}
        self._coded_nodes: list[CodedNode] = []
        # These have a code too. Their ids give the hierarchy only if no code does.
        self._nodes_with_coded_ids: list[CodedNode] = []
        self._nodes_by_path: dict[str, Node] = {}
        self._ids_in_sheets: set[str] = set()
        self._entry_terms: list[tuple[SheetRow, OutlineSheet]] = []
        # Each node has this document unless a link or an ancestor gives it one.
        self._default_documents: list[tuple[Node, str]] = []

    def add_scheme(self, scheme: Node) -> None:
        """Add a scheme that a form or the rows above a table describe."""
        if same_schemes := self._links.named("id", scheme.id):
            same_schemes[0].values += scheme.values
        else:
            self._nodes.append(scheme)
            self._links.add_name("id", scheme.id, scheme)

    def read(self, source: OutlineSheet) -> None:
        """Make nodes for a table's rows, and for the ancestors that only its level columns name."""
        self._former_keys.read(source.sheet.table)
        table = _CurrentTable(source, not source.fields.isdisjoint(LEVEL_FIELDS), CopyWithIds(source))
        paths = sheet_hierarchy.label_paths(source.rows, source.fields)
        for row, path in zip(source.rows, paths, strict=True):
            if identifier := row.first_value("id", "code"):
                table.ids_by_path[self._path_key(path)] = identifier
        self._ids_in_sheets.update(table.ids_by_path.values())
        documents = [row.first_value("id", "code") for row in source.rows if sheet_nodes.is_document(row)]
        table.document = documents[0] if documents else source.document
        has_ids = bool(source.fields & {"id", "code"})
        for row, path in zip(source.rows, paths, strict=True):
            identifier = row.first_value("id", "code")
            keys = self._former_keys.row_keys(row.place)
            if path and "use" in row.values:
                self._entry_terms.append((row, source))
                table.copy.add_row("", row.cells)
            elif not path and source.template.repeats_ids and (nodes := self._links.named("id", identifier)):
                sheet_nodes.add_values(nodes[0], row, source, self._links, self._is_standard)
            elif not path:
                keys += [f"id {outline.local_id(identifier)}"] if identifier else []
                message = "the row has no label or statement. Add one."
                self._job.report.add(rejection(row.place, message, identifier, keys))
            elif has_ids and not identifier and not table.has_levels and not sheet_nodes.is_document(row):
                message = "the row has no id, though others do. Give it one that was never used."
                # A key made from the label would not be that of a row whose id was deleted by mistake.
                published_keys = [key for key in keys if key in self._job.minter.addresses]
                self._job.report.add(rejection(row.place, message, path[-1], published_keys))
            elif row.place in self._namesakes.rejected_places:
                table.copy.add_row("", row.cells)
            else:
                self._add_row(row, path, table)
        if has_ids:
            self._report_id_column(source)
        else:
            if table.has_levels and not self._is_standard:
                warn_of_joined_labels(source.rows, paths, self._job)
            self._job.lacks_ids = True
            self.copies.append(table.copy)

    def read_details(self, source: OutlineSheet) -> None:
        """Add each row of a table to the node that has its id."""
        source.adds_details = True
        self._former_keys.read(source.sheet.table)
        table = _CurrentTable(source, False, CopyWithIds(source))
        for row in source.rows:
            identifier = row.first_value("id", "code")
            nodes = self._links.named("id", identifier) or self._links.named("code", identifier)
            if len(nodes) == 1:
                rival_terms = {term for term, text in row.pairs if _has_other_label(nodes[0], term, text)}
                for term in rival_terms:
                    source.report_omission(row, term, Omission("another sheet gives the row a different label"))
                pairs = [pair for pair in row.pairs if pair[0] not in rival_terms]
                sheet_nodes.add_values(nodes[0], row._replace(pairs=pairs), source, self._links, self._is_standard)
            elif identifier and (label := row.first_value("prefLabel", "statement")):
                self._add_row(row, [label], table)
            elif len(row.pairs) == 1 and identifier:
                source.leave_out(row, Omission("the row has nothing but an id", on_purpose=True))
            else:
                message = "no row of the other sheets has this row's id, so it is left out. Correct the id."
                self._job.report.add(warning(row.place, message, "Details for ids that no row has", identifier))
                source.leave_out(row, Omission("no row of the other sheets has the id"))

    def finish(self, scheme_ids: set[str]) -> list[Node]:
        """Resolve the parents and links, put siblings in order, and return all the nodes."""
        for row, source in self._entry_terms:
            self._add_entry_term(row, source)
        if not sheet_hierarchy.add_parents_from_codes(self._coded_nodes, self._links, self._job):
            sheet_hierarchy.add_parents_from_codes(self._nodes_with_coded_ids, self._links, self._job)
        self._links.settle(scheme_ids)
        outline.inherit_documents(self._nodes)
        for node, document in self._default_documents:
            node.document = node.document or document
        for node in self._nodes:
            if node.document and not node.parents and not node.is_collection:
                node.parents.append(node.document)
        if self._is_standard or self._order_numbers:
            members = [node for node in self._nodes if not node.is_collection]
            members.sort(key=lambda node: self._order_numbers.get(node.id, math.inf))
            outline.arrange_tree(members, {} if self._order_numbers else self._links.children)
        self._former_keys.apply(self._nodes)
        return self._nodes

    def _add_row(self, row: SheetRow, path: list[str], table: _CurrentTable) -> None:
        """Make a node for a row, or add the row's details to the node that an earlier row made."""
        source = table.source
        parent_from_levels = self._add_ancestors(path, row.place, table)
        label = path[-1]
        key = self._path_key(path)
        qualified_id = self._namesakes.qualified_ids.get(row.place)
        identifier = row.first_value("id", "code") or qualified_id or _id_for_path(key, table)
        if node := self._earlier_node(identifier, key, row, table):
            self._job.report.add(Skip("rows that were joined to an earlier row about the same thing"))
        else:
            # A label in a text column is added later, with that column's property and language.
            is_in_text_column = any(
                meaning.field in MAIN_TEXT_FIELDS and text == label for meaning, text in row.meanings()
            )
            node = self._new_node(identifier, row.place, "" if is_in_text_column else label)
            self._nodes_by_path[key] = node
            node.is_document = sheet_nodes.is_document(row)
            node.is_collection = sheet_nodes.is_collection(row, source)
        if node.is_document:
            table.document = node.id
        elif table.document:
            self._default_documents.append((node, table.document))
        if parent_from_levels:
            node.add_parent(parent_from_levels)
        if not qualified_id:
            self._former_keys.note_row(node, row.place)
        sheet_nodes.add_values(node, row, source, self._links, self._is_standard)
        self._links.add_name("prefLabel", label, node)
        if not self._is_standard and not node.is_document and not node.is_collection:
            node.names[outline.label_name(label, self._job.dataset_uri)] = Role.KEY
        if code := row.first_value("code"):
            node.fallback_keys = (fallback_key(code, label),)
        elif row.place in self._namesakes.fallback_keys:
            node.fallback_keys = (self._namesakes.fallback_keys[row.place],)
        if not node.is_document and not node.is_collection:
            self._note_position(node, row, table)
        table.copy.add_row(identifier, row.cells)

    def _earlier_node(self, identifier: str, path_key: str, row: SheetRow, table: _CurrentTable) -> Node | None:
        """Return the node that an earlier row made, if this table may describe one thing in several rows."""
        if table.has_levels or "relationTag" in table.source.fields:
            node = self._nodes_by_path.get(path_key)
            return node if node and node.id == identifier else None
        if table.source.template.repeats_ids:
            for node in self._links.named("id", identifier):
                if not any(_has_other_label(node, term, text) for term, text in row.pairs):
                    return node
        earlier_rows = table.rows_by_id.setdefault(identifier, [])
        earlier_rows.append(row)
        if row.first_value("id", "code") and _adds_to_earlier_rows(row, earlier_rows[:-1]):
            return self._links.named("id", identifier)[0]
        return None

    def _add_ancestors(self, path: list[str], place: Place, table: _CurrentTable) -> str:
        """Make and link the ancestors on a path that have no row of their own. Return the id of the nearest, or ""."""
        parent_id = ""
        for depth in range(1, len(path)):
            ancestor_path = path[:depth]
            key = self._path_key(ancestor_path)
            identifier = _id_for_path(key, table)
            has_own_row = key in table.ids_by_path or identifier in self._ids_in_sheets
            if not has_own_row and key not in self._nodes_by_path:
                node = self._nodes_by_path[key] = self._new_node(identifier, place, ancestor_path[-1])
                self._former_keys.note_ancestor(node, place, depth, len(path))
                table.copy.add_ancestor(identifier, ancestor_path)
                if table.document:
                    self._default_documents.append((node, table.document))
            ancestor = self._nodes_by_path.get(key)
            if ancestor and parent_id:
                ancestor.add_parent(parent_id)
            parent_id = identifier
        return parent_id

    def _add_entry_term(self, row: SheetRow, source: OutlineSheet) -> None:
        """Make the term of a USE row an alternative label of the concepts that it leads to."""
        names = [part for term, name in row.pairs if term == "use" for part in self._links.split(name)]
        targets = [self._links.find(name) for name in names]
        label = row.first_value(*MAIN_TEXT_FIELDS)
        if any(len(nodes) != 1 for nodes in targets):
            message = f"it says to use “{'; '.join(names)}”, which is not one row's term. Correct it or add the row."
            self._job.report.add(rejection(row.place, message, label, self._former_keys.row_keys(row.place)))
            return
        self._job.note_left_out(row.cells, row.place)
        self._job.report.add(Skip("non-preferred terms, which became alternative labels"))
        row_language = language_tag(row.first_value("language")) or self._job.options.language
        for term, text in row.pairs:
            meaning = meaning_of_term(term)
            if meaning.field in ("prefLabel", "altLabel") or text == label:
                for (target,) in targets:
                    target.values.append((SKOS.altLabel, literal(text, meaning.language or row_language)))
                    self._links.add_name("altLabel", text, target)
            elif meaning.field not in ("use", "language", "relationTag"):
                source.report_omission(row, term, Omission("a non-preferred term is only an alternative label"))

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
        self._links.add_name("id", identifier, node)
        return node

    def _note_position(self, node: Node, row: SheetRow, table: _CurrentTable) -> None:
        """Note the node's order among its siblings, and the depth or the code that may show its parent."""
        order_text = row.first_value("order") or row.first_value("smartLevel").rpartition(".")[2]
        order_number = sheet_values.order_number(order_text)
        if order_number is not None:
            self._order_numbers[node.id] = order_number
        depth = sheet_values.order_number(row.values.get("outlineLevel", ""))
        if depth is not None:
            table.open_rows = [open_row for open_row in table.open_rows if open_row[0] < depth]
            if table.open_rows and "parent" not in row.values:
                node.add_parent(table.open_rows[-1][1])
            table.open_rows.append((depth, node.id))
        labels = [text for meaning, text in row.meanings() if meaning.field == "prefLabel"]
        if parent_path := sheet_hierarchy.parent_path(row.values.get("labelPath", ""), labels):
            self._links.add_link(node, "parent", parent_path, row.place)
        # Under the levels, codes can still tell a statement's parts from its siblings.
        is_under_levels = bool(node.parents and "statement" in row.values)
        if table.source.fields & HIERARCHY_FIELDS or (table.has_levels and not is_under_levels):
            return
        codes = [CodedNode(node, name, row.first_value(name)) for name in ("smartLevel", "code", "id")]
        codes = [coded for coded in codes if coded.code and not parse_link(coded.code)]
        self._coded_nodes += codes[:1]
        self._nodes_with_coded_ids += [coded for coded in codes[1:] if coded.field == "id"]

    def _report_id_column(self, source: OutlineSheet) -> None:
        """Say which column gave the ids, unless it is headed as one."""
        sheet = source.sheet
        term = "id" if "id" in source.fields else "code"
        if term not in sheet.terms:
            return
        heading = sheet.table.headings[sheet.terms.index(term)]
        if heading.casefold() != "id" and not source.template.name:
            count = len({row.first_value(term) for row in source.rows} - {""})
            reason = "its heading names an id" if term == "id" else "no column is headed as an id"
            rows = count_with_noun(len(source.rows), "row")
            because = f"{reason}, and it has {count_with_noun(count, 'different value')} in {rows}"
            override = "Head another column id, or choose one with --write-mapping and --mapping."
            self._job.report.add(Guess(f"the ids of {sheet.table.name}", heading, because, override))


def _adds_to_earlier_rows(row: SheetRow, earlier_rows: list[SheetRow]) -> bool:
    """Return whether a row only translates the earlier rows with its id, or gives them another parent or the like."""
    if not earlier_rows:
        return False
    language = language_tag(row.first_value("language"))
    rivals = [other for other in earlier_rows if language_tag(other.first_value("language")) == language]
    if not rivals:
        return bool(language)
    differences = set(row.pairs) ^ set(rivals[0].pairs)
    is_repeat = not differences and len(earlier_rows) == 1
    return not is_repeat and all(meaning_of_term(term).field in _ONE_ROW_EACH for term, _ in differences)


def _has_other_label(node: Node, term: str, text: str) -> bool:
    """Return whether a value is a preferred label, and the node has a different one in its language."""
    name, language = meaning_of_term(term)
    if name != "prefLabel":
        return False
    labels = [label for label in node.texts(SKOS.prefLabel) if language_of(label) == language]
    return bool(labels) and literal(" ".join(text.split()), language) not in labels


def _id_for_path(path_key: str, table: _CurrentTable) -> str:
    """Return the id that a row of the table gives this path, or else one made from its labels."""
    return table.ids_by_path.get(path_key) or digest(path_key, MADE_ID_LENGTH)
