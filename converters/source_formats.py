"""List the source formats, in the order in which detection tries them.

To add a format, write a package in `converters/formats/` that exports a `SourceFormat`, and add one entry here.
An entry only names its format and does not import it, so that `lodserver --help` can read the list quickly.
"""

from typing import NamedTuple


class FormatEntry(NamedTuple):
    """Say where a `SourceFormat` is defined, and how users ask for it."""

    # The package and the name that it exports, as "package:NAME".
    location: str
    # The values of --from that choose this format. Formats of different syntaxes may share a value.
    from_values: tuple[str, ...] = ()
    # How the format is named in the message for a file that cannot be read. It is empty if another entry covers it.
    description: str = ""


# The order matters twice. If a folder or zip holds files of several syntaxes, the earliest syntax is read. Among the
# formats of that syntax, the earliest one that recognises the content converts it. So put a new entry beside the
# others of its syntax, and above any that would also recognise its files.
FORMATS = [
    FormatEntry("converters.formats.marc:MARC", ("marc",), "MARC"),
    # RDF
    FormatEntry("converters.formats.standards:ASN_RDF", ("asn", "standards")),
    FormatEntry("converters.formats.links:MAPPINGS_RDF", ("mappings",)),
    FormatEntry("converters.formats.skos:ANY_RDF", ("skos", "resources"), "RDF"),
    # JSON
    FormatEntry("converters.formats.standards:STANDARDS_JSON", ("asn", "case", "standards"), "ASN or CASE standards"),
    # Formats with syntaxes of their own
    FormatEntry("converters.formats.specimens:ARCHIVE_OR_DATABASE", ("specimens",), "Darwin Core Archives"),
    FormatEntry("converters.formats.dublin_core:DUBLIN_CORE", ("erc",), "ERC"),
    # Tables come last, because any text file can be taken for one.
    FormatEntry("converters.formats.links:MAPPING_TABLES", ("mappings",)),
    FormatEntry("converters.formats.links:RESOURCE_TABLES", ("resources",)),
    FormatEntry(
        "converters.formats.specimens:SPECIMEN_TABLES", ("specimens",), "tables of specimens, standards or concepts"
    ),
    FormatEntry("converters.formats.standards:OPENSALT_WORKBOOKS"),
    FormatEntry("converters.formats.standards:STANDARDS_TABLES", ("standards", "case")),
    FormatEntry("converters.formats.standards:CONCEPT_TABLES", ("concepts", "skos")),
]

# This only sorts the help. A value that is missing here is shown after these.
_ORDER_IN_HELP = ("marc", "asn", "case", "specimens", "skos", "standards", "concepts", "resources", "mappings", "erc")


def from_values() -> list[str]:
    """Return every value that --from accepts, in the order in which the help shows them."""
    values = {value for entry in FORMATS for value in entry.from_values}
    return [value for value in _ORDER_IN_HELP if value in values] + sorted(values.difference(_ORDER_IN_HELP))


def what_is_read() -> str:
    """Return a sentence that names the formats, for the message about a file that is in none of them."""
    *others, last = [entry.description for entry in FORMATS if entry.description]
    return f"lodserver reads {', '.join(others)}, and {last}."
