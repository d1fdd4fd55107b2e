"""Split a cell into its values, and keep a cell that lodserver writes from being run as a formula."""

import re
from collections.abc import Mapping

LIST_SEPARATORS = "|;\n"

# Spreadsheets take a cell that starts with one of these for a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*\s*[=+@-]|'*[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
# A comma or a space before another address. An address inside another, as in ?url=http://…, follows neither.
_BEFORE_ANOTHER_LINK = re.compile(r"[,\s]+(?=<?(?:https?://|urn:))", re.IGNORECASE)
_PREFIXED_NAME = re.compile(r"(?P<prefix>[A-Za-z][\w.-]*|):(?P<name>[^\s,]*)")


def split_cell(text: str, separators: str = LIST_SEPARATORS) -> list[str]:
    """Split a cell at any of the separator characters, and return the values that are not blank."""
    return [part.strip() for part in re.split(f"[{re.escape(separators)}]", text) if part.strip()]


def split_links(text: str, prefixes: Mapping[str, str] | None = None) -> list[str]:
    """Return each link in a cell, with the sheet's `prefixes` expanded.

    A value that is not a link, such as the label "Dunes, coastal", keeps its commas and spaces.
    """
    links = []
    for value in split_cell(text):
        names = re.split(r"[,\s]+", value.strip(","))
        if prefixes and all(expand_prefix(name, prefixes) != name or "://" in name for name in names):
            parts = [expand_prefix(name, prefixes) for name in names]
        else:
            parts = _BEFORE_ANOTHER_LINK.split(value)
        links += [_without_angle_brackets(part) for part in parts if part]
    return links


def expand_prefix(name: str, prefixes: Mapping[str, str]) -> str:
    """Return the URI for a name such as `sh:c1`, or the name itself if the sheet does not declare its prefix."""
    match = _PREFIXED_NAME.fullmatch(name)
    if match and match["prefix"] in prefixes:
        return prefixes[match["prefix"]] + match["name"]
    return name


def _without_angle_brackets(link: str) -> str:
    return link[1:-1] if link.lower().startswith(("<http", "<urn:")) and link.endswith(">") else link


def escape_formula(cell: str) -> str:
    """Return a cell in a form that no spreadsheet will run as a formula, with an apostrophe in front if need be."""
    if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def unescape_formula(cell: str) -> str:
    """Return a cell without the apostrophe that `escape_formula` puts in front."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
