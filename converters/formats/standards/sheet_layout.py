"""Decide what each column of an outline holds, from its cells where its heading is not enough."""

import re
from collections.abc import Mapping
from itertools import groupby, pairwise

from converters.formats.standards import sheet_hierarchy, sheet_templates
from converters.formats.standards.sheet_columns import (
    HEADINGS,
    HIERARCHY_FIELDS,
    LEVEL_FIELDS,
    SECOND_FIELDS,
    STATEMENTS,
    TEXT_FIELDS,
    headings_with,
)
from converters.problems import Guess, count_with_noun
from converters.tables.cells import split_cell
from converters.tables.headings import meaning_of_term
from converters.tables.rows import NULLS
from converters.tables.sheet import Sheet
from converters.tables.table import Table, normalise_heading

CHANGE_THE_MAPPING = "Change it with --write-mapping and --mapping."
# The tags of ISO 25964 that a thesaurus with one relation on each row uses.
RELATION_TAGS = frozenset({"BT", "NT", "RT", "UF", "USE", "SN", "TT", "DEF", "HN"})

# These are the names of a standard's levels, from the top down. Documents differ on the order within a group.
_NAMED_LEVELS = (
    ("conceptualcategory", "domain", "strand", "category", "theme", "unit", "bigidea"),
    ("subdomain", "substrand", "subcategory", "subtheme"),
    ("topic", "cluster"),
    ("subtopic",),
)
_LEVEL_RANKS = {name: (group, rank) for group, names in enumerate(_NAMED_LEVELS) for rank, name in enumerate(names)}
_LEVEL_HEADING_ENDING = re.compile("(name|title|heading|text|description)$")
_DEPTH_HEADINGS = {"depth", "indent", "indentlevel", "hierarchylevel", "hierarchicallevel", "treelevel"}
# These may also head a level of difficulty or a school year.
_UNSURE_DEPTH_HEADINGS = {"level", "levelnumber", "levelno", "lvl", "tier"}
_STATEMENT_HEADINGS = {"indicator", "outcome", "expectation"}
_INVERSE_FIELDS = {"parent": "child", "child": "parent", "member": "memberOf", "related": "related"}
_NUMBERED_HEADING = re.compile(r"(.+?)[ _.-]*\d{1,2}")
# A code has a digit or an inner full stop, and no words, unless it is like "Standard 4".
_CODE = re.compile(r"(?=.*(?:\d|\w\.\w))(?:\S+(?: [^\sa-z]+[a-z]?)*)")
_LONGEST_CODE = 50
_GUID_OR_LINK = re.compile(r"(?i)[0-9a-f-]{32,36}|\w+:\S+")
_CLASS = re.compile(r"(?:skos:|ceasn:|asn:|owl:|https?://\S+[/#])[A-Z]\w+")
_KEY_HEADING = re.compile("(?P<noun>.*?)(?P<key>id|code|ref|reference|key|number)")
_NEARLY_ALL = 0.9


class Layout:
    """Make the sheet of a table, and keep the guesses that its terms rest on."""

    def __init__(self, table: Table, kind: str, prefixes: Mapping[str, str]) -> None:
        unknown = [heading for heading in table.headings if not HEADINGS(heading)]
        properties = {sheet_templates.property_name(heading, prefixes) for heading in unknown} - {""}
        self.sheet = Sheet.from_headings(table, kind, headings_with(properties) if properties else HEADINGS)
        self._table = table
        self._terms = self.sheet.terms
        self._rows = [row.cells for row in table.rows() if not row.fault]
        self._guesses: list[tuple[Guess, dict[int, str]]] = []
        self._read_unusual_headings()
        if self.sheet.fields == {"child", "parent"} and self._terms.count("child") == 1:
            # In a table of nothing but links, each row gives its child a parent.
            self._set_term(self._terms.index("child"), "id")
        self._read_headings_with_noun()
        self._find_terms_under_tt()
        self._keep_surest_parent_column()
        self._find_classes_and_tags()
        self._doubt_use_column()
        if kind == STATEMENTS:
            self._find_codes()
        self._find_code_beside_id()
        self._find_depths()
        self._find_paths()
        if kind == STATEMENTS:
            self._find_named_levels()
        self._keep_second_columns()

    def guesses(self, sheet: Sheet) -> list[Guess]:
        """Return the guesses that still hold for the sheet as a mapping file left it."""
        return [
            guess
            for guess, terms in self._guesses
            if all(sheet.terms[column] == term for column, term in terms.items())
        ]

    def _read_unusual_headings(self) -> None:
        """Read inverse properties, and numbered columns such as Synonym 2. Leave out those about other subjects."""
        for column, heading in enumerate(self._table.headings):
            numbered = _NUMBERED_HEADING.fullmatch(heading)
            if any(name.startswith("subjectColum") for name in sheet_templates.heading_settings(heading)):
                self._set_term(column, "")
            elif heading.startswith("^"):
                self._set_term(column, _INVERSE_FIELDS.get(HEADINGS.term_for(heading[1:]), ""))
            elif numbered and not self._terms[column] and (meaning := HEADINGS(numbered[1])):
                # BT2 may be a second parent or a grandparent.
                if meaning.field in HEADINGS.repeatable - HIERARCHY_FIELDS:
                    self._set_term(column, meaning.term)
            elif self.sheet.kind == STATEMENTS and normalise_heading(heading) in _STATEMENT_HEADINGS:
                self.sheet.displaced[column] = "statement"
        self._fill_vacated_terms()

    def _read_headings_with_noun(self) -> None:
        """Read a pair of headings such as Skill ID and Parent (Skill) ID, and with them Skill Name and the like."""
        names = [normalise_heading(heading) for heading in self._table.headings]
        pairs = [
            (key_column, parent_column, match)
            for key_column, name in enumerate(names)
            if (match := _KEY_HEADING.fullmatch(name)) and not name.startswith("parent")
            for parent_column, term in enumerate(self._terms)
            if (names[parent_column] == f"parent{name}" and not term)
            or (term == "parent" and not self._terms[key_column] and "id" not in self._terms)
            if len(set(self._cells(parent_column)) & set(self._cells(key_column))) * 2
            > self._count_distinct(parent_column)
        ]
        if len(pairs) != 1:
            return
        key_column, parent_column, match = pairs[0]
        terms = {parent_column: "parent"}
        if not self._terms[key_column]:
            if self._count_distinct(key_column) < len(self._rows) * _NEARLY_ALL:
                return
            term = "id" if match["key"] in ("id", "key") else "code"
            terms[key_column] = SECOND_FIELDS[term] if term in self._terms else term
        for column in self._columns_of(""):
            term = HEADINGS.term_for(names[column].removeprefix(match["noun"]))
            if term and column not in terms and term not in (*self._terms, *terms.values()):
                terms[column] = term
        because = f"it has values of “{self._table.headings[key_column]}”"
        self._guess(parent_column, "each row's parent", because, terms)

    def _find_terms_under_tt(self) -> None:
        """Read TT as the term itself, and not the top term, if no other column has the terms."""
        columns = [column for column, term in enumerate(self._terms) if meaning_of_term(term).field == "topTerm"]
        if self.sheet.fields & TEXT_FIELDS or not columns:
            return
        fullest = max(columns, key=lambda column: (self._count_distinct(column), self._table.headings[column]))
        if self._count_distinct(fullest) * 2 > len(self._rows):
            terms = {column: self._terms[column].replace("topTerm", "prefLabel") for column in columns}
            self._guess(fullest, "the terms", "no other column has them, and most of its values differ", terms)

    def _keep_surest_parent_column(self) -> None:
        """Leave out a Parent Name or Parent Code that only repeats a Parent ID, since it could name another row."""
        columns_by_key = {
            key: column
            for key in ("id", "code", "name", "label")
            for column in self._columns_of("parent")
            if normalise_heading(self._table.headings[column]).endswith(key)
        }
        surest, *others = columns_by_key.values() or [0]
        for column in others:
            if all(cells[surest] or not cells[column] for cells in self._rows):
                self._terms[column] = ""
                self.sheet.displaced[column] = "parent"

    def _find_classes_and_tags(self) -> None:
        """Find a Type column that holds RDF classes, and a column that holds thesaurus tags such as BT."""
        for column in (*self._columns_of("type"), *self._columns_of("")):
            cells = self._cells(column)
            is_type = HEADINGS.term_for(self._table.headings[column]) == "type"
            if is_type and cells and all(map(_CLASS.fullmatch, cells)):
                self._set_term(column, "rowClass")
            elif cells and {cell.upper() for cell in cells} <= RELATION_TAGS:
                targets = self._columns_of("related") or [other for other in self._columns_of("") if other != column]
                if len(targets) == 1 and self._holds_relations(column, targets[0]):
                    because = f"it holds only tags such as {cells[0]}"
                    chosen = f"the relation of each term to “{self._table.column_name(targets[0])}”"
                    self._guess(column, chosen, because, {column: "relationTag", targets[0]: "related"})
        self._fill_vacated_terms()

    def _holds_relations(self, tag_column: int, target_column: int) -> bool:
        """Return whether each tag has a term beside it. A column of nothing but NT may mean Near Threatened."""
        if any(bool(cells[tag_column]) != bool(cells[target_column]) for cells in self._rows):
            return False
        return self._terms[target_column] == "related" or self._count_distinct(tag_column) > 1

    def _doubt_use_column(self) -> None:
        """Leave out a Use column that says what a thing is used for, and not which term to use."""
        for column in self._columns_of("use"):
            others = [other for other, term in enumerate(self._terms) if term.startswith(("prefLabel", "id", "code"))]
            names = {cell.casefold() for other in others for cell in self._cells(other)}
            targets = [target.casefold() for cell in self._cells(column) for target in split_cell(cell)]
            is_thesaurus = self._table.headings[column] == "USE" and {"parent", "related"} & set(self._terms)
            if not is_thesaurus and sum(target in names for target in targets) * 2 < len(targets):
                self._set_term(column, "")

    def _find_codes(self) -> None:
        """Read a Standard or Standard ID column as the code, if it holds codes and another column has the text."""
        text_terms = ("statement", "description", "prefLabel", "definition")
        text_columns = [column for term in text_terms for column in self._columns_of(term)]
        prose_columns = [column for column in text_columns if self._cells(column) and not self._holds_codes(column)]
        for column in self._columns_of("statement"):
            if prose_columns and self._holds_codes(column):
                because = f"its {count_with_noun(len(self._cells(column)), 'value')} look like {self._cells(column)[0]}"
                self._guess(column, "codes", because, {column: "otherCode" if "code" in self._terms else "code"})
                if not self._columns_of("statement") and "description" in self._terms:
                    self._set_term(self._terms.index("description"), "statement")
        self._fill_vacated_terms()
        if prose_columns and not {"statement", "description", "prefLabel", *LEVEL_FIELDS} & set(self._terms):
            self._set_term(prose_columns[0], "statement")
        for column in self._columns_of("id"):
            is_named_id = normalise_heading(self._table.headings[column]) in ("standardid", "objectiveid")
            is_opaque = any(_GUID_OR_LINK.fullmatch(cell) or cell.isdecimal() for cell in self._cells(column))
            if is_named_id and "code" not in self._terms and self._holds_codes(column) and not is_opaque:
                self._set_term(column, "code")
        self._fill_vacated_terms()

    def _find_code_beside_id(self) -> None:
        """Read a column such as Short Code as the code, if the rows have ids and each has a code of its own."""
        columns = [
            column
            for column in self._columns_of("")
            if normalise_heading(self._table.headings[column]).endswith(("code", "notation"))
            and self._count_distinct(column) > max(1, len(self._rows) * _NEARLY_ALL)
        ]
        if len(columns) == 1 and "id" in self._terms and "code" not in self._terms:
            self._guess(columns[0], "codes", "nearly every row has a different value in it", {columns[0]: "code"})

    def _find_paths(self) -> None:
        """Find a column of paths such as Coasts > Dunes, each of which is another row's path and then a label."""
        labels = [column for column, term in enumerate(self._terms) if meaning_of_term(term).field == "prefLabel"]
        for column in self._columns_of("") if not self._states_hierarchy() else ():
            paths = set(self._cells(column))
            uppers = [
                sheet_hierarchy.parent_path(cells[column], [cells[label] for label in labels]) for cells in self._rows
            ]
            found = sum(upper in paths for upper in uppers)
            if found and found + uppers.count("") >= len(self._rows) * _NEARLY_ALL:
                because = f"{found:,} of its values are another row's value followed by the row's own label"
                self._guess(column, "each row's place in the hierarchy", because, {column: "labelPath"})
                return

    def _find_depths(self) -> None:
        """Find a column of numbers that, with the order of the rows, gives the hierarchy."""
        if self._states_hierarchy():
            return
        for column in self._columns_of(""):
            heading = normalise_heading(self._table.headings[column])
            cells = self._cells(column)
            if heading not in _DEPTH_HEADINGS | _UNSURE_DEPTH_HEADINGS or len(cells) < len(self._rows) * _NEARLY_ALL:
                continue
            if not all(cell.isdecimal() and len(cell) < 3 for cell in cells):
                continue
            if heading in _UNSURE_DEPTH_HEADINGS and self._codes_have_one_depth():
                continue
            depths = [int(cell) for cell in cells]
            if len(set(depths)) > 1 and _is_outline(depths, is_sure=heading in _DEPTH_HEADINGS):
                because = f"its {len(depths):,} numbers start at the top and go down one step at a time"
                chosen = "each row's depth under the rows above it"
                self._guess(column, chosen, because, {column: "outlineLevel"})
                return

    def _find_named_levels(self) -> None:
        """Read columns such as Strand and Topic as levels above the statements."""
        if self._states_hierarchy() or not {"statement", "prefLabel", "description"} & self.sheet.fields:
            return
        columns_by_name: dict[str, int] = {}
        # Of Domain and Domain Name, the one with the longer texts names the level.
        for column in sorted(self._columns_of(""), key=lambda column: sum(map(len, self._cells(column)))):
            name = _LEVEL_HEADING_ENDING.sub("", normalise_heading(self._table.headings[column]))
            if name in _LEVEL_RANKS and self._cells(column):
                columns_by_name[name] = column

        def height(name: str) -> tuple[int, int, int]:
            group, rank = _LEVEL_RANKS[name]
            return group, len(list(groupby(self._cells(columns_by_name[name])))), rank

        columns = [columns_by_name[name] for name in sorted(columns_by_name, key=height)]
        # A standard that is repeated beside each of its benchmarks is their heading.
        *upper_statements, lowest = sorted(self._columns_of("statement"), key=self._count_distinct) or [0]
        for column in upper_statements:
            is_fuller = len(self._cells(lowest)) >= len(self._cells(column))
            if is_fuller and 0 < self._count_distinct(column) < self._count_distinct(lowest) * _NEARLY_ALL:
                columns.append(column)
                self._set_term(lowest, "statement")
        if not columns:
            return
        if not {"statement", "prefLabel"} & self.sheet.fields:
            for column in self._columns_of("description")[:1]:
                self._set_term(column, "statement")
        terms = {column: LEVEL_FIELDS[depth] for depth, column in enumerate(columns, 1)}
        chosen = " > ".join(self._table.headings[column] for column in columns)
        headings = count_with_noun(sum(map(self._count_distinct, columns)), "heading")
        because = f"no column gives parents, and these put {count_with_noun(len(self._rows), 'row')} under {headings}"
        self._record(Guess(f"the levels of {self._table.name}", chosen, because, CHANGE_THE_MAPPING), terms)

    def _keep_second_columns(self) -> None:
        """Publish a column that lost its field to another, as Title does to Name, under the second field."""
        for column, term in sorted(self.sheet.displaced.items()):
            meaning = meaning_of_term(term)
            if meaning.field not in SECOND_FIELDS or term not in self._terms:
                continue
            first = self._terms.index(term)
            second_term = meaning._replace(field=SECOND_FIELDS[meaning.field]).term
            self._set_term(column, second_term)
            if count := sum(1 for cells in self._rows if cells[column] and cells[first] not in ("", cells[column])):
                because = (
                    f"its heading is surer, or it is fuller, than “{self._table.headings[column]}”, which differs in "
                    f"{count_with_noun(count, 'row')} and is published as {second_term}"
                )
                about = f"the {term} column of {self._table.name}"
                self._record(Guess(about, self._table.headings[first], because, CHANGE_THE_MAPPING), {first: term})

    def _codes_have_one_depth(self) -> bool:
        """Return whether the codes are dotted and put every row at one depth, as 3.N.1 and 4.G.2 do."""
        codes = [code for column in self._columns_of("code")[:1] for code in self._cells(column)]
        depths = {code.rstrip(".0").count(".") for code in codes}
        return len(depths) == 1 and depths != {0}

    def _states_hierarchy(self) -> bool:
        return not self.sheet.fields.isdisjoint({*HIERARCHY_FIELDS, *LEVEL_FIELDS, "smartLevel"})

    def _fill_vacated_terms(self) -> None:
        """Give each term whose column turned out to hold something else to the surest column that had lost it."""
        for term in set(self.sheet.displaced.values()) - set(self._terms):
            self._set_term(self._columns_of(term)[0], term)

    def _columns_of(self, term: str) -> list[int]:
        """Return the columns that have a term or lost it, the surest first. For "", return those that have none."""
        columns = [column for column, own in enumerate(self._terms) if self.sheet.displaced.get(column, own) == term]
        headings = self._table.headings
        return sorted(columns, key=lambda column: (HEADINGS.rank(headings[column]), headings[column]))

    def _cells(self, column: int) -> list[str]:
        return [cells[column] for cells in self._rows if cells[column] and cells[column] not in NULLS]

    def _count_distinct(self, column: int) -> int:
        return len(set(self._cells(column)))

    def _holds_codes(self, column: int) -> bool:
        cells = self._cells(column)
        count = sum(1 for cell in cells if len(cell) <= _LONGEST_CODE and _CODE.fullmatch(cell))
        return bool(cells) and count >= len(cells) * _NEARLY_ALL

    def _set_term(self, column: int, term: str) -> None:
        self._terms[column] = term
        self.sheet.displaced.pop(column, None)

    def _guess(self, column: int, chosen: str, because: str, terms: dict[int, str]) -> None:
        about = f"the column “{self._table.column_name(column)}” of {self._table.name}"
        self._record(Guess(about, chosen, because, CHANGE_THE_MAPPING), terms)

    def _record(self, guess: Guess, terms: dict[int, str]) -> None:
        for column, term in terms.items():
            self._set_term(column, term)
        self._guesses.append((guess, terms))


def _is_outline(depths: list[int], is_sure: bool) -> bool:
    """Return whether numbers can be the depths of an outline that is listed from its first row to its last.

    Rows that are merely sorted by level never come back up, and have several rows at an upper level.
    """
    steps = [after - before for before, after in pairwise(depths)]
    if depths[0] != min(depths) or max(steps) > 1:
        return False
    upper_depths = [depth for depth in depths if depth < max(depths)]
    return is_sure or min(steps) < 0 or len(upper_depths) == len(set(upper_depths))
