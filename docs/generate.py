"""Writes the reference pages from the code's own tables. `make docs` runs it, and a test keeps them current."""

import json
from collections.abc import Container, Iterable
from dataclasses import fields
from pathlib import Path

import click

from converters.formats.links import mappings, resources
from converters.formats.marc import authority, classification, crosswalk, headings, matches
from converters.formats.specimens import headings as specimen_headings
from converters.formats.standards import case, sheets
from converters.options import Options
from converters.rdf.namespaces import abbreviate
from converters.reading.columns import Headings
from lodserver.cli import main
from lodserver.search import buckets
from lodserver.search.constraints import BUCKET_NAMES
from lodserver.settings import Settings

NOTICE = "<!-- Made by `make docs` from the code's own tables. -->\n\n"


def table(heading: str, rows: Iterable[Iterable[object]]) -> str:
    columns = heading.split("|")
    lines = [columns, ["---"] * len(columns), *([str(cell).replace("|", "\\|") for cell in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def terms(*listed: str) -> str:
    return ", ".join(f"`{abbreviate(each[1:-1])}`" for each in listed)


def _value_of(option: click.Option) -> str:
    choices = "|".join(getattr(option.type, "choices", ()))
    return "" if option.is_flag else f" {option.metavar or choices or 'TEXT'}"


def _default_of(option: click.Option) -> str:
    return " Required." if option.required else f" The default is {option.default}." if option.show_default else ""


def commands() -> str:
    def rows(command: click.Command, names: Container[str | None] | None = None) -> list[tuple[str, str]]:
        options = [
            each for each in command.params if isinstance(each, click.Option) and (not names or each.name in names)
        ]
        return [
            (f"`{', '.join(each.opts)}{_value_of(each)}`", (each.help or "") + _default_of(each)) for each in options
        ]

    shared = rows(main.commands["load"], ("folder", "as_json", "workers"))
    converting = rows(main.commands["load"], {each.name for each in fields(Options)})
    parts = [_COMMANDS, table("Common option|Meaning", shared)]
    for name, command in main.commands.items():
        usage = " ".join(["lodserver", name, *command.collect_usage_pieces(click.Context(command))[1:]])
        own = [row for row in rows(command) if row not in shared + converting]
        also = [row[0] for row in rows(command) if row in shared]
        also += ["the [conversion options](#conversion-options)"] if converting[0] in rows(command) else []
        parts.append(
            f"## {name}\n\n`{usage}`\n\n{command.help}" + (f" It takes {', '.join(also)}.\n" if also else "\n")
        )
        parts += [table("Option|Meaning", own)] if own else []
    return "\n".join([*parts, _CONVERSION, table("Option|Meaning", converting)])


def settings() -> str:
    def default(value: object) -> str:
        return f"`{json.dumps(value, ensure_ascii=False)}`" if value not in ("", ()) else ""

    rows = ((f"`{each.name}`", default(each.default), each.metadata["help"]) for each in fields(Settings))
    return _SETTINGS + table("Setting|Default|Meaning", rows)


def spellings(known: Headings) -> str:
    rows = [(f"`{field}`", others) for field, others in known.spellings.items() if not field[-1].isdigit()]
    return table("Column|Other headings", rows)


def mapping_tables() -> str:
    columns = ("tag", "ind1", "ind2", "subfields", "qualified", "simple", "reading", "note")
    searched: dict[str, list[str]] = {}
    for term, bucket in buckets.TEXTUAL.items():
        searched.setdefault(BUCKET_NAMES[bucket], []).append(term)
    searched |= {"geographic-location": [*(each for pair in buckets.POINTS for each in pair), *buckets.BOXES]}
    searched |= {"coverage-date": list(buckets.DATES), "is-a": [*buckets.CLASSIFYING, *buckets.TAXA]}
    searched |= {name: list(each) for name, each in buckets.NUMBERS.items()}
    sections = {
        "MARC authorities": _AUTHORITIES,
        "Heading types": table("Tag|Type", ((f"1{tag}", terms(kind)) for tag, kind in headings.TYPES.items())),
        "Notes": table(
            "Tag|Subfields|Property",
            ((tag, note.subfields, terms(note.predicate)) for tag, note in authority.NOTES.items()),
        ),
        "5XX relations": table(
            "$w or $4|Properties", ((f"`{code}`", terms(*each)) for code, each in authority.RELATIONS.items())
        ),
        "7XX matches": table(
            "$4|Property", ((f"`{code}`", terms(each)) for code, each in matches.MATCHES.items() if ":" not in code)
        ),
        "Classification notes": table(
            "Tag|Property", ((tag, terms(each)) for tag, each in classification.NOTES.items())
        ),
        "The catalogue crosswalk": table(
            "|".join(columns), ([row[name] for name in columns] for row in crosswalk.default_rows())
        ),
        "Specimen headings": "Every Darwin Core term is recognised by its own name, and these by other names too.\n\n"
        + table("Term|Other headings", ((f"`{term}`", others) for term, others in specimen_headings.COMMON.items())),
        "CASE": table(
            "Key or association|Property",
            (
                (f"`{key}`", terms(each))
                for key, each in (case.PROSE | case.CODES | case.DATES | case.LINKS | case.ASSOCIATIONS).items()
            ),
        ),
        "Sheets of standards or concepts": "`Level 1`, `Level 2` and so on give a hierarchy.\n\n"
        + spellings(sheets.HEADINGS),
        "Sheets of learning resources": spellings(resources.HEADINGS),
        "Sheets of mappings": spellings(mappings.HEADINGS),
        "Search buckets": table(
            "Bucket|Source fields", ((f"`{name}`", terms(*each)) for name, each in searched.items())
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
    for page, make in PAGES.items():
        Path(__file__).with_name(page).write_text(NOTICE + make(), "utf-8")
