"""Write the reference pages from the code's own tables. `make docs` runs this, and a test keeps them current."""

import json
from collections.abc import Container, Iterable
from dataclasses import fields
from itertools import chain
from pathlib import Path

import click

from converters.formats.links import mappings, resources
from converters.formats.marc import authority, classification, crosswalk, headings, matches
from converters.formats.specimens import headings as specimen_headings
from converters.formats.standards import case, case_values, sheet_columns
from converters.options import Options
from converters.rdf.namespaces import abbreviate
from converters.tables.headings import Headings
from lodserver.cli import main
from lodserver.search import buckets
from lodserver.search.constraints import BUCKET_NAMES
from lodserver.settings import Settings

NOTICE = "<!-- Made by `make docs` from the code's own tables. -->\n\n"


def table(heading: str, rows: Iterable[Iterable[object]]) -> str:
    """Return a Markdown table. `heading` holds the names of the columns, separated by `|`."""
    columns = heading.split("|")
    lines = [columns, ["---"] * len(columns)]
    for row in rows:
        lines.append([str(cell).replace("|", "\\|") for cell in row])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def terms(*iris: str) -> str:
    """Return IRIs, given in angle brackets, as a list of prefixed names in Markdown."""
    return ", ".join(f"`{abbreviate(iri[1:-1])}`" for iri in iris)


def _option_usage(option: click.Option) -> str:
    """Return an option's flags, followed by a placeholder if it takes a value."""
    flags = ", ".join(option.opts)
    if option.is_flag:
        return f"`{flags}`"
    choices = "|".join(getattr(option.type, "choices", ()))
    return f"`{flags} {option.metavar or choices or 'TEXT'}`"


def _option_meaning(option: click.Option) -> str:
    """Return an option's help, followed by its default or by a note that it is required."""
    meaning = option.help or ""
    if option.required:
        return f"{meaning} Required."
    if option.show_default:
        return f"{meaning} The default is {option.default}."
    return meaning


def _option_rows(command: click.Command, names: Container[str | None] | None = None) -> list[tuple[str, str]]:
    """Return the usage and meaning of a command's options: all of them, or only those in `names`."""
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    if names:
        options = [option for option in options if option.name in names]
    return [(_option_usage(option), _option_meaning(option)) for option in options]


def commands() -> str:
    """Return the text of commands.md. Options that several commands share are described only once."""
    common_rows = _option_rows(main.commands["load"], ("folder", "as_json", "workers"))
    conversion_rows = _option_rows(main.commands["load"], {field.name for field in fields(Options)})
    parts = [_COMMANDS, table("Common option|Meaning", common_rows)]
    for name, command in main.commands.items():
        # The first piece of click's usage is "[OPTIONS]".
        arguments = command.collect_usage_pieces(click.Context(command))[1:]
        usage = " ".join(["lodserver", name, *arguments])
        rows = _option_rows(command)
        shared_options = [flags for flags, meaning in rows if (flags, meaning) in common_rows]
        if conversion_rows[0] in rows:
            shared_options.append("the [conversion options](#conversion-options)")
        section = f"## {name}\n\n`{usage}`\n\n{command.help}"
        if shared_options:
            section += f" It takes {', '.join(shared_options)}."
        parts.append(section + "\n")
        specific_rows = [row for row in rows if row not in common_rows + conversion_rows]
        if specific_rows:
            parts.append(table("Option|Meaning", specific_rows))
    return "\n".join([*parts, _CONVERSION, table("Option|Meaning", conversion_rows)])


def settings() -> str:
    """Return the text of settings.md."""

    def format_default(value: object) -> str:
        return f"`{json.dumps(value, ensure_ascii=False)}`" if value not in ("", ()) else ""

    rows = ((f"`{field.name}`", format_default(field.default), field.metadata["help"]) for field in fields(Settings))
    return _SETTINGS + table("Setting|Default|Meaning", rows)


def spellings_table(columns: Headings) -> str:
    """Return a table of the other headings that each column may have, leaving out numbered columns."""
    rows = [(f"`{field}`", others) for field, others in columns.spellings.items() if not field[-1].isdigit()]
    return table("Column|Other headings", rows)


def _properties_by_bucket() -> dict[str, list[str]]:
    """Return the properties that each search bucket indexes."""
    properties: dict[str, list[str]] = {}
    for term, bucket in buckets.TEXT_BUCKET_BY_PROPERTY.items():
        properties.setdefault(BUCKET_NAMES[bucket], []).append(term)
    properties["geographic-location"] = [*chain.from_iterable(buckets.POINT_PROPERTIES), *buckets.BOX_PROPERTIES]
    properties["coverage-date"] = list(buckets.DATE_PROPERTIES)
    properties["is-a"] = [*buckets.CLASSIFYING_PROPERTIES, *buckets.TAXON_PROPERTIES]
    for name, predicates in buckets.NUMBER_PROPERTIES.items():
        properties[name] = list(predicates)
    return properties


def mapping_tables() -> str:
    """Return the text of mappings.md."""
    columns = ("tag", "ind1", "ind2", "subfields", "qualified", "simple", "reading", "note")
    case_properties = (
        case_values.TEXT_PROPERTIES
        | case_values.UNTAGGED_PROPERTIES
        | case_values.DATE_PROPERTIES
        | case_values.LINK_PROPERTIES
        | case.ASSOCIATIONS
    )
    sections = {
        "MARC authorities": _AUTHORITIES,
        "Heading types": table("Tag|Type", ((f"1{tag}", terms(kind)) for tag, kind in headings.HEADING_TYPES.items())),
        "Notes": table(
            "Tag|Subfields|Property",
            ((tag, note.subfields, terms(note.predicate)) for tag, note in authority.NOTES.items()),
        ),
        "5XX relations": table(
            "$w, $4 or $i|Properties",
            ((f"`{code}`", terms(*predicates)) for code, predicates in authority.RELATIONS.items()),
        ),
        "7XX matches": table(
            "$4|Property",
            ((f"`{code}`", terms(predicate)) for code, predicate in matches.MATCHES.items() if ":" not in code),
        ),
        "Classification notes": table(
            "Tag|Property", ((tag, terms(predicate)) for tag, predicate in classification.NOTES.items())
        ),
        "The catalogue crosswalk": table(
            "|".join(columns), ([row[name] for name in columns] for row in crosswalk.default_rows())
        ),
        "Specimen headings": "Every Darwin Core term is recognised by its own name, and these by other names too.\n\n"
        + table(
            "Term|Other headings", ((f"`{term}`", others) for term, others in specimen_headings.COMMON_HEADINGS.items())
        ),
        "CASE": table(
            "Key or association|Property",
            ((f"`{key}`", terms(predicate)) for key, predicate in case_properties.items()),
        ),
        "Sheets of standards or concepts": "`Level 1`, `Level 2` and so on give a hierarchy.\n\n"
        + spellings_table(sheet_columns.HEADINGS),
        "Sheets of learning resources": spellings_table(resources.HEADINGS),
        "Sheets of mappings": spellings_table(mappings.HEADINGS),
        "Search buckets": table(
            "Bucket|Source fields",
            ((f"`{name}`", terms(*predicates)) for name, predicates in _properties_by_bucket().items()),
        ),
    }
    return "# Mapping tables\n\nHeadings are matched whatever their case, spacing and punctuation.\n" + "".join(
        f"\n## {name}\n\n{text}" for name, text in sections.items()
    )


_COMMANDS = """# Commands

Results go to standard output, and progress and problems to standard error.

| Exit status | Meaning |
| --- | --- |
| 0 | Done, perhaps with warnings |
| 1 | Failed, and nothing has changed. For `verify`, faults were found |
| 2 | Wrong usage |
| 3 | Done, but some records were rejected. For `check`, errors were found |

`load --json` prints `dataset`, `release`, the counts `added`, `changed`, `unchanged`, `withdrawn`, `rejected` and
`skipped`, and `problems`, each with `severity`, `file`, `position`, `record` and `message`. `columns` says how each
column of a table was read, and `changes` what a dry run would do. `LODSERVER_DEBUG=1` shows the traceback of a fault.
"""
_CONVERSION = """## Conversion options

A dataset remembers these from one load to the next. Give an empty value, like `--protect ""`, to forget one.
`--namespace` and `--id-columns` shape ids, so they cannot change after the first load.
"""
_SETTINGS = """# Settings

They are in the site's `lodserver.toml`, and a server reads them when it starts. In `database` and the `triple_store`
URLs, `${NAME}` stands for an environment variable, so that no password need be in the file.

"""
_AUTHORITIES = """| MARC | RDF |
| --- | --- |
| 010 $a, else 001, 016, 035 or 024 | The id, and `dcterms:identifier` |
| 010 $z | A 301 from that number, and `dcterms:replaces` |
| Leader/05 d, s, x or o | `owl:deprecated`, with `dcterms:isReplacedBy` from 682 or from others' 4XX |
| 005, 008 | `dcterms:modified`, `dcterms:created` |
| 024 | `skos:exactMatch` |
| 034 | `schema:box` |
| 046, 100 $d | The agent's dates |
| 053 | `madsrdf:classification` |
| 1XX | `skos:prefLabel`, a MADS/RDF type, and `madsrdf:componentList` if it has parts |
| 4XX | `skos:altLabel` |
| 5XX | `skos:related`, unless the table of 5XX relations says otherwise |
| 7XX | `skos:closeMatch`, unless the table of 7XX matches says otherwise |
"""

PAGES = {"commands.md": commands, "settings.md": settings, "mappings.md": mapping_tables}

if __name__ == "__main__":
    for page, render in PAGES.items():
        Path(__file__).with_name(page).write_text(NOTICE + render(), "utf-8")
