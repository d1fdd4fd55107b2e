"""Describe what a source format tells the pipeline, and what the pipeline gives it to convert."""

from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

from converters.job import Job
from converters.parallel import batched
from converters.problems import SourceError
from converters.reading import json as json_reader
from converters.reading import rdf, refused_formats
from converters.reading.source_graph import SourceGraph
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.record import Batch, Outcome
from converters.source_formats import FormatEntry, what_is_read
from converters.tables import reader as table_reader
from converters.tables.table import Table

# A converter yields its work in batches, and then returns the kind of dataset that the records make. The kind is the
# name of one in lodserver/kinds.py. It comes last because some formats, such as MARC, know it only at the end.
Batches = Generator[Batch, None, str]


@dataclass
class SourceSet:
    """Hold the sources of one conversion, and parse them at most once, however many formats look at them."""

    job: Job
    # The syntax of each file: a `Syntax`, or a name that a format's `sniff_syntax` returned.
    files: dict[Source, str]
    database_urls: list[str] = field(default_factory=list)
    # Returns something true for a cell that any table format knows as a heading. It is used to find the header row.
    recognise_heading: Callable[[str], object] = bool
    # The tables of each file that has been read as tables so far.
    tables_read: dict[Source, list[Table]] = field(default_factory=dict)

    @property
    def first_file(self) -> Source:
        """Return the file that a message names when it is about the sources as a whole."""
        return next(iter(self.files))

    @cached_property
    def graph(self) -> SourceGraph:
        """Return the triples of all the RDF files as one graph."""
        graph = SourceGraph(self.job)
        graph.read(rdf.read_descriptions(source, Syntax(syntax), self.job) for source, syntax in self.files.items())
        return graph

    def tables_of(self, source: Source) -> list[Table]:
        """Return the tables of one file. A text file has one, and a workbook has one for each sheet."""
        if source not in self.tables_read:
            syntax = Syntax(self.files[source])
            self.tables_read[source] = table_reader.read_tables(source, syntax, self.job, self.recognise_heading)
        return self.tables_read[source]

    @property
    def tables_by_file(self) -> list[list[Table]]:
        """Return the tables of each file."""
        return [self.tables_of(source) for source in self.files]

    @cached_property
    def tables(self) -> list[Table]:
        """Return the tables of all the files. Detection removes those that are not to be converted."""
        return [table for file_tables in self.tables_by_file for table in file_tables]

    @cached_property
    def first_json(self) -> Any:
        """Return the content of the first JSON file, by which a format recognises the sources."""
        return json_reader.read_value(self.first_file, self.job)

    def json_contents(self) -> Iterator[tuple[Source, Any]]:
        """Yield each JSON file with its content. A file is parsed only when its turn comes, to save memory."""
        first, *others = self.files
        yield first, self.first_json
        for source in others:
            yield source, json_reader.read_value(source, self.job)


@dataclass(frozen=True)
class TableRules:
    """Say how a table format is recognised. `pipeline/table_detection.py` applies these rules."""

    # Returns what a heading means to this format, or something false if the format does not know it.
    meaning_of_heading: Callable[[str], object]
    # Returns whether one table is in this format.
    recognises: Callable[[Table], bool] = lambda table: False
    # When several formats know a heading, the one with the lowest rank gives its meaning in the search for the header.
    heading_rank: int = 100
    # Whether one recognised table makes this the format of all the tables, even of those that nobody recognises.
    takes_all_tables: bool = False
    # Given a table that is not in this format and those that are, this returns whether the format wants it all the
    # same, to join it to them. The format must then account for it.
    joins: Callable[[Table, list[Table]], bool] = lambda table, own_tables: False


@dataclass(frozen=True)
class SourceFormat:
    """Describe how to recognise and convert one source format. Only `syntaxes` and `convert` are required."""

    # The syntaxes that the format is written in. Files of any other syntax are never given to it.
    syntaxes: Collection[str]
    convert: Callable[[SourceSet, Job], Batches]
    # Returns whether sources of those syntaxes are in this format. It is not asked if --from was given.
    recognises: Callable[[SourceSet], bool] = lambda sources: True
    # A table format gives these rules in place of `recognises`, because each table is judged on its own.
    table_rules: TableRules | None = None
    # For a syntax that reading/syntax.py does not know: given the first bytes of a file, this returns one of the
    # names in `syntaxes`, or None for a file of another format. It is asked before the built-in tests.
    sniff_syntax: Callable[[bytes], str | None] | None = None
    # Returns whether the sources must be read in this format, even if --from names another format of their syntax.
    overrides_from: Callable[[SourceSet], bool] = lambda sources: False
    # The syntax of a file that describes the files around it, as meta.xml does in a Darwin Core Archive. A format that
    # has one is chosen whenever such a file is present, whatever the other files are, and never for its other syntaxes.
    descriptor_syntax: str = ""
    # Whether the format is chosen when a source is a database URL.
    reads_databases: bool = False


class ListedFormat(NamedTuple):
    """Hold a format together with its entry in the list."""

    format: SourceFormat
    entry: FormatEntry


def in_batches(outcomes: Iterable[Outcome]) -> Iterator[Batch]:
    """Yield outcomes as batches, for a converter that does its work in the main process."""
    for batch in batched(outcomes):
        yield partial(list, batch)


def unreadable(source: Source, syntax: str) -> SourceError:
    """Return the error for a file that is in no format that is read."""
    if advice := refused_formats.advice_for(syntax):
        return SourceError(source.place, f"it is {syntax}, which lodserver does not read. {advice} {what_is_read()}")
    if syntax == Syntax.HTML:
        message = (
            "it is a web page. If it shows a table, open it in a spreadsheet program and save it as XLSX. If it came "
            f"from a download, fetch the file itself and not the page about it. {what_is_read()}"
        )
        return SourceError(source.place, message)
    return SourceError(source.place, f"it is {syntax}. {what_is_read()} Export it as one of those.")
