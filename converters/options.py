"""Define the options of a conversion, in one table for the command line, the Python API and stored datasets."""

from dataclasses import Field, dataclass, field, fields
from typing import Any

from converters.problems import Error
from converters.source_formats import from_values


def _option(value: str, help: str, *, flag: str = "", remembered: bool = True, shapes_ids: bool = False) -> Any:
    """Return the dataclass field for one option.

    `value` is the placeholder in the help, such as FILE. If it is lower-case words between bars, those are the only
    values allowed. `flag` is needed only where it differs from the field's name. A dataset keeps a `remembered` option
    for its next load. An option that `shapes_ids` cannot change after the first load.
    """
    metadata = {"value": value, "help": help, "flag": flag, "remembered": remembered, "shapes_ids": shapes_ids}
    return field(default="", metadata=metadata)


@dataclass(frozen=True)
class Options:
    """Hold the options of one conversion. An option that was not given is an empty string."""

    # This is the value of --from, so it names a source format. The kind of the resulting dataset is `Job.kind`.
    kind: str = _option("|".join(from_values()), "What the sources are, if that should not be detected.", flag="--from")
    title: str = _option("TEXT", "The dataset's title, in place of the source's.")
    publisher: str = _option("TEXT|URI", "Who publishes the dataset.")
    license: str = _option("URI", "The dataset's licence.")
    source: str = _option("URI", "Where the records came from. Each of them then says so.")
    language: str = _option("TAG", "The language of MARC headings, in place of 040 $b, and of sheets that name none.")
    encoding: str = _option("NAME", "The encoding of text files that are not Unicode, such as cp1251.")
    namespace: str = _option("URI", "The part of an RDF source's URIs that comes before the id.", shapes_ids=True)
    crosswalk: str = _option("FILE", "A CSV file of rows that override the crosswalk for catalogue records.")
    nonpublic_notes: str = _option(
        "publish|omit", "Whether to publish MARC's nonpublic general notes (667), and notes of unstated privacy."
    )
    scheme: str = _option("URI", "The scheme of SKOS concepts that name none.")
    query: str = _option("SQL", "The query that gives the rows, when the source is a database URL.")
    mapping: str = _option("FILE", "A mapping file that says how to read the columns of specimen tables.")
    write_mapping: str = _option(
        "FILE", "Write how the columns were read, as a mapping file to edit.", remembered=False
    )
    id_columns: str = _option("A,B", "The columns that together identify a specimen row.", shapes_ids=True)
    date_order: str = _option("dmy|mdy", "Whether the day or the month comes first in dates like 03/04/2005.")
    images: str = _option("FOLDER", "Images named after catalogue numbers, to copy into the site.")
    protect: str = _option("FILE", "A list of taxa, one on each line, whose localities are withheld.")
    protect_column: str = _option("HEADING", "A column that flags the rows whose localities are withheld.")
    generalise: str = _option("1|0.1|0.01", "Round protected coordinates to this many degrees, and publish them.")

    def __post_init__(self) -> None:
        """Check the values, and normalise the language tag."""
        # The command line reads this table for its help, which should not wait for these imports.
        from converters.rdf.languages import language_tag
        from converters.rdf.terms import is_valid_uri

        for option in fields(self):
            value = getattr(self, option.name)
            if not value:
                continue
            if option.metadata["value"] == "URI" and not is_valid_uri(value):
                raise Error(f"{flag_of(option)} must be a full URI, such as https://example.org/, not {value!r}.")
            choices = choices_of(option)
            if choices and value not in choices:
                raise Error(f"{flag_of(option)} must be one of {', '.join(choices)}, not {value!r}.")
        if self.language:
            tag = language_tag(self.language)
            if not tag:
                raise Error(f"--language must be a language code such as en or pt-BR, not {self.language!r}.")
            object.__setattr__(self, "language", tag)
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise Error(f"--encoding {self.encoding} is not known. Try cp1252, cp1251 or mac-roman.") from None


def choices_of(option: Field[str]) -> list[str]:
    """Return the only values that an option allows, or an empty list if it takes free text."""
    placeholder: str = option.metadata["value"]
    if "|" in placeholder and placeholder == placeholder.lower():
        return placeholder.split("|")
    return []


def flag_of(option: Field[str]) -> str:
    """Return an option's flag on the command line, such as --id-columns."""
    return str(option.metadata["flag"] or "--" + option.name.replace("_", "-"))
