"""Read what a table of mappings or resources says about the whole dataset, above its headings or on a form."""

import re
import textwrap
from collections.abc import Iterable

from converters.job import Job
from converters.problems import Unread
from converters.rdf.namespaces import DC, DCTERMS, OWL, RDFS, SSSOM, expand
from converters.rdf.terms import literal, parse_link
from converters.record import MappedRecord
from converters.tables.cells import expand_prefix
from converters.tables.table import Table, normalise_heading

# The slots of an SSSOM mapping set, besides its title and licence, whose values are text.
TEXT_SLOTS = {
    "mapping_set_id": DCTERMS.identifier,
    "mapping_set_description": DCTERMS.description,
    "mapping_set_version": OWL.versionInfo,
    "creator_label": DC.creator,
    "publication_date": DCTERMS.issued,
    "comment": RDFS.comment,
    **{
        name: SSSOM[name]
        for name in (
            *("mapping_date", "mapping_tool", "mapping_tool_version", "mapping_set_confidence", "sssom_version"),
            *("subject_type", "subject_source_version", "object_type", "object_source_version", "other"),
        )
    },
}
# The slots whose values are URIs or CURIEs.
LINK_SLOTS = {
    "creator_id": DCTERMS.creator,
    "see_also": RDFS.seeAlso,
    "mapping_set_source": DCTERMS.source,
    **{name: SSSOM[name] for name in ("mapping_provider", "subject_source", "object_source", "issue_tracker")},
}
_TITLE = "mapping_set_title"
_LICENCE = "license"
_PREFIXES = "curie_map"
# The slot for each name that a form or a row above the headings may have.
_SLOTS_BY_NAME = {
    **{normalise_heading(slot): slot for slot in (*TEXT_SLOTS, *LINK_SLOTS, _TITLE, _LICENCE)},
    "title": _TITLE,
    "licence": _LICENCE,
    "description": "mapping_set_description",
    "version": "mapping_set_version",
    "creator": "creator_label",
}

# This matches `key: value`, where either may be in quotes.
_YAML_PAIR = re.compile(r"""\s*["']?([\w.-]+)["']?:\s+["']?(.+?)["']?\s*""")
_YAML_KEY = re.compile(r"""["']?(?P<key>[\w.-]+)["']?:(?:\s+(?P<value>.*)|)""")
_CURIE_MAP_LINE = re.compile(rf"#\s*{_PREFIXES}:")
_YAML_BLOCK_MARK = re.compile(r"[|>][+-]?")


def comment_prefixes(table: Table) -> dict[str, str]:
    """Return the prefixes that the comment lines above an SSSOM table declare.

    They are the keys with a URI for a value. Their indentation is ignored, since a spreadsheet may have lost it.
    """
    pairs = [_YAML_PAIR.fullmatch(line.lstrip("#").rstrip("\t\r\n")) for line in table.preamble]
    return {pair[1]: pair[2] for pair in pairs if pair and parse_link(pair[2])}


def prefixes_in_cells(table: Table) -> dict[str, str]:
    """Return the prefixes of an SSSOM table whose comments a spreadsheet has made into cells, and mark them read."""
    prefixes = {}
    for entry in table.properties if _has_curie_map(table) else ():
        namespace = _without_quotes(entry.value)
        if entry.name and parse_link(namespace) and entry.name not in (*TEXT_SLOTS, *LINK_SLOTS, _LICENCE):
            prefixes[entry.name] = namespace
            entry.is_read = True
    return prefixes


def dataset_record(tables: Iterable[Table], job: Job) -> MappedRecord:
    """Return the dataset's own record with what the tables say about it, and count what they say besides."""
    values: list[tuple[str, str]] = []
    for table in tables:
        values += _read_comments(table, job)
        is_yaml = _has_curie_map(table)
        for entry in table.properties:
            if slot := _SLOTS_BY_NAME.get(normalise_heading(entry.name)):
                entry.is_read = True
                values.append((slot, _without_quotes(entry.value) if is_yaml else entry.value))
            elif _CURIE_MAP_LINE.match(entry.value):
                entry.is_read = True
    return record_from_slots(values, job)


def record_from_slots(values: list[tuple[str, str]], job: Job) -> MappedRecord:
    """Return the dataset's own record, given the slots of SSSOM with their values. The last title is the main one."""
    titles = [literal(text) for slot, text in values if slot == _TITLE]
    licences = [text for slot, text in values if slot == _LICENCE]
    record = job.dataset_record(titles[-1:], licence=licences[-1] if licences else "")
    for title in titles[:-1]:
        record.add(DCTERMS.alternative, title)
    for licence in licences[:-1] if not job.options.license else ():
        record.add(*((DCTERMS.license, link) if (link := parse_link(licence)) else (DC.rights, literal(licence))))
    for slot, text in values:
        if slot in TEXT_SLOTS:
            record.add(TEXT_SLOTS[slot], literal(text))
        elif slot in LINK_SLOTS:
            record.add(LINK_SLOTS[slot], expand(text) or literal(text))
    return record


def _has_curie_map(table: Table) -> bool:
    return any(map(_CURIE_MAP_LINE.match, (*table.preamble, *(entry.value for entry in table.properties))))


def _read_comments(table: Table, job: Job) -> list[tuple[str, str]]:
    """Return each known slot and value of the YAML above a table, and count the other lines as unread."""
    table.is_preamble_read = True
    prefixes = comment_prefixes(table)
    values = []
    for key, texts in _yaml_entries(table.preamble):
        if key in LINK_SLOTS:
            values += [(key, expand_prefix(text, prefixes)) for text in texts]
        elif key in TEXT_SLOTS or key in (_TITLE, _LICENCE):
            values += [(key, text) for text in texts]
        elif key != _PREFIXES:
            place = table.place_of_part(f"comment “{key}”" if key else "comments")
            job.report.add(Unread(place, len(texts), "it is not among the metadata of SSSOM that is published"))
    return values


def _yaml_entries(comment_lines: Iterable[str]) -> list[tuple[str, list[str]]]:
    """Return each top-level key with its values. Lines that belong to no key have an empty one.

    SSSOM's YAML has texts, lists of texts, and the map of prefixes, so little of the language is needed.
    """
    lines = [line.lstrip("#").rstrip() for line in comment_lines]
    blocks: list[tuple[str, list[str]]] = []
    for line in textwrap.dedent("\n".join(lines)).splitlines():
        if match := _YAML_KEY.fullmatch(line):
            blocks.append((match["key"], [match["value"] or ""]))
        elif blocks and blocks[-1][0] and line.startswith((" ", "- ")):
            blocks[-1][1].append(line.strip())
        elif line.strip(" -"):
            blocks.append(("", [line]))
    return [(key, _yaml_values(block)) for key, block in blocks]


def _yaml_values(lines: list[str]) -> list[str]:
    """Return the items of a list, or the one text that the lines make together."""
    first, *others = lines
    if not first and others and others[0].startswith("- "):
        items = re.split(r"(?m)^- ", "\n".join(others))
    elif first.startswith("[") and lines[-1].endswith("]"):
        items = re.findall(r""""[^"]*"|'[^']*'|[^,\s][^,]*""", " ".join(lines)[1:-1])
    else:
        items = [" ".join(others if _YAML_BLOCK_MARK.fullmatch(first) else lines)]
    texts = [" ".join(item.split()) for item in items]
    return [_without_quotes(text) for text in texts if text]


def _without_quotes(text: str) -> str:
    return text[1:-1] if text.startswith(('"', "'")) and text[0] == text[-1] else text
