"""Make a value from constant text and the cells of a row, as a mapping file's "{Genus} {Species}" asks."""

import re
from collections.abc import Callable

_HEADING_IN_BRACES = re.compile(r"\{([^{}]+)\}")

# A parsed template is a list of constant texts and column indexes.
Template = list[str | int]


def parse_template(template: str, column_of: Callable[[str], int]) -> Template:
    """Return a template's parts. `column_of` finds the column of a heading."""
    # Splitting puts the constant texts at even positions, and the headings at odd ones.
    parts = _HEADING_IN_BRACES.split(template)
    return [column_of(part) if index % 2 else part for index, part in enumerate(parts)]


def fill_template(template: Template, cells: list[str]) -> str | None:
    """Return the template's text for one row, or None if all the cells that it names are empty."""
    is_constant = len(template) == 1
    if not is_constant and not any(cells[part] for part in template if isinstance(part, int)):
        return None
    text = "".join(cells[part] if isinstance(part, int) else part for part in template)
    text = " ".join(text.split())
    if is_constant:
        return text
    # An empty cell at either end would leave its separator behind.
    return text.strip("-/, ")
