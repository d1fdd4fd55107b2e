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
    # For a format that is told from others of its syntax by a rule of thumb: that rule, to follow "because".
    evidence: str = ""
    # For a table format: the values of `rows` in a mapping file that choose it, and the kind of dataset that it makes.
    rows: tuple[str, ...] = ()
    dataset_kind: str | None = None
    # For a table format: the options that choose it, since no other format has them.
    own_options: tuple[str, ...] = ()


# The order matters twice. If a folder or zip holds files of several syntaxes, the earliest syntax is read. Among the
# formats of that syntax, the earliest one that recognises the content converts it. So put a new entry beside the
# others of its syntax, and above any that would also recognise its files.
FORMATS = [
    FormatEntry("converters.formats.marc:MARC", ("marc",), "MARC"),
    # RDF
    FormatEntry(
        "converters.formats.standards:ASN_RDF", ("asn", "standards"), evidence="it has ASN statements or documents"
    ),
    FormatEntry(
        "converters.formats.links:MAPPINGS_RDF",
        ("mappings",),
        evidence="nearly all of its triples are matches, and it describes no concepts",
    ),
    FormatEntry("converters.formats.skos:ANY_RDF", ("skos", "resources"), "RDF"),
    # JSON
    FormatEntry("converters.formats.jskos:JSKOS", ("skos", "concepts", "mappings"), "JSKOS"),
    FormatEntry("converters.formats.standards:STANDARDS_JSON", ("asn", "case", "standards"), "ASN or CASE standards"),
    # Formats with syntaxes of their own
    FormatEntry("converters.formats.specimens:ARCHIVE_OR_DATABASE", ("specimens",), "Darwin Core Archives"),
    FormatEntry("converters.formats.dublin_core:DUBLIN_CORE", ("erc",), "ERC"),
    # Tables come last, because any text file can be taken for one.
    FormatEntry("converters.formats.links:MAPPING_TABLES", ("mappings",), rows=("mappings",), dataset_kind="mappings"),
    FormatEntry(
        "converters.formats.links:RESOURCE_TABLES", ("resources",), rows=("resources",), dataset_kind="resources"
    ),
    FormatEntry(
        "converters.formats.specimens:SPECIMEN_TABLES",
        ("specimens",),
        "tables of specimens, standards or concepts",
        rows=("occurrences", "organisms", "determinations", "images"),
        dataset_kind="specimens",
        own_options=("id_columns",),
    ),
    FormatEntry("converters.formats.standards:OPENSALT_WORKBOOKS"),
    FormatEntry(
        "converters.formats.standards:STANDARDS_TABLES",
        ("standards", "case"),
        rows=("statements",),
        dataset_kind="standards",
    ),
    FormatEntry(
        "converters.formats.standards:CONCEPT_TABLES",
        ("concepts", "skos"),
        rows=("concepts",),
        dataset_kind="vocabulary",
    ),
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
