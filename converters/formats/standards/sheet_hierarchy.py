"""Work out a spreadsheet's hierarchy from its level columns, or from codes such as 1.2.3."""

import re

from converters.formats.standards.sheet_columns import LEVEL_FIELDS
from converters.tables.sheet import SheetRow

# A part of a code ends at punctuation, or at a final letter as in 1.2a.
_END_OF_CODE_PART = re.compile(r"[.\-/ (]|(?<=\d)(?=[a-z]$)")


def label_paths(rows: list[SheetRow], table_fields: set[str]) -> list[list[str]]:
    """Return each row's path: the labels of its ancestors from the top down, and then its own.

    An indented outline leaves the upper levels to the rows above. A row without any text has an empty path.
    """
    level_fields = [level for level in LEVEL_FIELDS if level in table_fields]
    paths: list[list[str]] = []
    level_path: list[str] = []
    for row in rows:
        cells = [row.first_value(level) for level in level_fields]
        level_labels = [cell for cell in cells if cell]
        if level_labels:
            indent = cells.index(level_labels[0])
            level_path = level_path[:indent] + level_labels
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


def ancestor_codes(code: str) -> list[str]:
    """Return the codes that a row's ancestors may have, the nearest first. Some documents put 1.1 under 1.0."""
    bare_code = code.rstrip(".")
    ends = [match.start() for match in _END_OF_CODE_PART.finditer(bare_code)]
    candidates = []
    for end in reversed(ends):
        prefix = code[:end]
        candidates += [prefix, prefix + ".", prefix + ".0"]
    return [candidate for candidate in candidates if candidate != bare_code]
