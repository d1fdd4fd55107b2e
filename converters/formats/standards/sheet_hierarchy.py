"""Work out a spreadsheet's hierarchy from its level columns, or from codes such as 1.2.3."""

import re
from typing import NamedTuple

from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import LEVEL_FIELDS
from converters.formats.standards.sheet_links import Links
from converters.job import Job
from converters.problems import Guess
from converters.tables.rows import SheetRow

# A part of a code ends at punctuation, or at a final letter as in 1.2a.
_END_OF_CODE_PART = re.compile(r"[.\-/ (]|(?<=\d)(?=[a-z]$)")
# What follows a hyphen, a slash, a space or a bracket is a number, a letter or a Roman numeral, and not a word.
_SUBDIVISION = re.compile(r"[-/ (]+(?:\d+[a-z]?|[A-Za-z]\d*|[A-Z]+\d+|[ivx]+|[IVX]+|[A-Z]{2,4}\W+\d+)(?![^\W_])")
# What comes before it has a digit or is an abbreviation, as "covid" in covid-19 is not.
_CODE_STEM = re.compile(r".*\d.*|[A-Z]{1,4}(?:[-/. ][A-Z]{1,4})*|[a-z]|.*\w\.\w.*")
_PATH_SEPARATORS = ">/\\|:»›→-"


class CodedNode(NamedTuple):
    """Hold a node whose parent must be worked out from its code, with the field that the code came from."""

    node: Node
    field: str
    code: str


def label_paths(rows: list[SheetRow], table_fields: set[str]) -> list[list[str]]:
    """Return each row's path: the labels of its ancestors from the top down, and then its own.

    An indented outline leaves the upper levels to the rows above. A row without any text has an empty path.
    """
    level_fields = [level for level in LEVEL_FIELDS if level in table_fields]
    paths: list[list[str]] = []
    # The label that each level has reached, or "" for a level that was skipped.
    open_levels: list[str] = []
    for row in rows:
        cells = [row.first_value(level) for level in level_fields]
        level_labels = [cell for cell in cells if cell]
        if level_labels:
            indent = cells.index(level_labels[0])
            open_levels = (open_levels or [""] * indent)[:indent] + cells[indent:]
        level_path = [label for label in open_levels if label]
        text = row.first_value("prefLabel", "statement")
        if not text and not level_fields:
            text = row.first_value("description")
        if level_labels and not _has_text_without_language(row):
            # Beside the levels, a column like prefLabel@de translates the last of them.
            text = ""
        if text and level_path[-1:] != [text]:
            paths.append([*level_path, text])
        elif level_labels:
            paths.append(level_path)
        else:
            paths.append([])
    return paths


def _has_text_without_language(row: SheetRow) -> bool:
    """Return whether the row has a label or statement in a column whose heading names no language."""
    return any(meaning.field in ("prefLabel", "statement") and not meaning.language for meaning, _ in row.meanings())


def parent_path(path: str, labels: list[str]) -> str | None:
    """Return what comes before a row's label in a path such as Coasts > Dunes, or None if it ends otherwise."""
    for label in sorted(filter(None, labels), key=len, reverse=True):
        upper = path.removesuffix(label)
        if path.endswith(label) and (not upper or upper.rstrip().endswith(tuple(_PATH_SEPARATORS))):
            return upper.rstrip(_PATH_SEPARATORS + " ")
    return None


def add_parents_from_codes(coded_nodes: list[CodedNode], links: Links, job: Job) -> bool:
    """Put each node under the nearest row whose code starts its own. Return whether any was, and report how many."""
    parents = []
    for node, field, code in coded_nodes:
        for ancestor_code in ancestor_codes(code):
            ancestors = links.named(field, ancestor_code)
            # A node that level columns placed stays within its level.
            if ancestors and (not node.parents or node.parents == ancestors[0].parents):
                parents.append((CodedNode(node, field, code), ancestors[0], ancestor_code))
                break
    for coded, parent, _ in parents:
        coded.node.parents = [parent.id]
    # A smartLevel is defined as a path, so it is no guess.
    examples = [(coded.code, parent_code) for coded, _, parent_code in parents if coded.field != "smartLevel"]
    if examples:
        code, parent_code = examples[0]
        because = (
            f"no column gives parents, and {len(examples):,} of {len(coded_nodes):,} codes continue another row's, "
            f"as {code} does {parent_code}"
        )
        override = "Add a column headed parent, and leave it empty for a flat list."
        job.report.add(Guess("the hierarchy", "parents from the codes", because, override))
    return bool(parents)


def ancestor_codes(code: str) -> list[str]:
    """Return the codes that a row's ancestors may have, the nearest first. Some documents put 1.1 under 1.0."""
    bare_code = code.rstrip(".")
    ends = [match.start() for match in _END_OF_CODE_PART.finditer(bare_code)]
    candidates = []
    for end in reversed(ends):
        prefix, rest = bare_code[:end], bare_code[end:]
        if rest[0] in "-/ (" and not (_SUBDIVISION.match(rest) and _CODE_STEM.fullmatch(prefix)):
            continue
        # "St. Ives" is not under "St".
        if not rest.startswith(". ") or _SUBDIVISION.match(rest[1:]):
            candidates += [prefix, prefix + ".", prefix + ".0"]
    return [candidate for candidate in candidates if candidate not in (code, bare_code)]
