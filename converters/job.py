"""Hold the minter, options and report that every converter is given."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from converters.minting.identifiers import is_served_as_is
from converters.minting.minter import Minter
from converters.moved_uris import NO_MOVES, MovedUris
from converters.options import Options
from converters.problems import Guess, Place, Report
from converters.rdf.namespaces import DC, DCTERMS, RDF, VOID
from converters.rdf.terms import iri, literal, parse_link
from converters.record import DATASET_KEY, MappedRecord


@dataclass
class Job:
    """Hold the state of one conversion.

    A converter adds what it detects, such as a namespace, to `options`, so that the dataset remembers it. It registers
    its scratch files with `cleanup`.
    """

    minter: Minter
    options: Options
    report: Report
    # A load puts the files that it makes in `new_files`, and those of earlier loads are in `kept_files`.
    # A conversion without a site has neither folder.
    new_files: Path | None = None
    kept_files: Path | None = None
    # The kind of dataset that the records make, as named in lodserver/kinds.py. The converter returns it, and the
    # pipeline sets it here before it yields the first record. It is not `options.kind`, which names a source format.
    dataset_kind: str = ""
    # Whether ids had to be made from labels, so that a changed label looks like another record.
    lacks_ids: bool = False
    cleanup: ExitStack = field(default_factory=ExitStack)
    # The kind of the dataset as it is published now, or "" for a new dataset and for a conversion without a site.
    published_kind: str = ""
    # The choices that the dataset's ids rest on, such as which column gives them. A load starts with those that earlier
    # loads made, and stores what the converter adds. A dataset that format 1's reader loaded has none yet.
    choices: dict[str, str] = field(default_factory=dict)
    # Whether to go on, with a warning, when most of a file is not understood.
    allows_mostly_unread: bool = False
    # The texts that the sources hold in places that make no records, each with its place. See `note_left_out`.
    left_out: dict[str, Place] = field(default_factory=dict)
    # For each text file in a format with no closing mark, how its last line ends if it has no line end, or else "".
    unended_lines: dict[str, str] = field(default_factory=dict)
    # The URI that the dataset was first published at, if there is one, and what has moved on its site.
    first_uri: str = ""
    moved_uris: MovedUris = NO_MOVES
    # Whether loading the same sources again would change nothing and report the same, but for `later_guesses`. A
    # converter clears this if what it does rests on something that the load itself changes, such as `published_kind`.
    is_repeatable: bool = True
    later_guesses: dict[Guess, Guess | None] = field(default_factory=dict)

    @property
    def dataset_uri(self) -> str:
        """Return the dataset's URI as converters spell it, with no final slash. See pipeline/moves.py."""
        return self.first_uri or self.minter.dataset_uri

    def serves_as_is(self, uri: str) -> bool:
        """Tell whether a source's own URI is, or was before a move, one that the site serves at exactly that path."""
        return is_served_as_is(self.moved_uris.in_uri(uri), self.minter.site_url)

    def published_id(self, key: str) -> str:
        """Return the id that a source key has been given, or "" if it has none."""
        return self.minter.addresses.get(key, "").removeprefix(self.minter.dataset_uri + "/")

    def report_first_guess(self, guess: Guess, later: Guess | None = None) -> None:
        """Report a guess that the dataset will remember. A later load reports `later` in its place, or nothing."""
        self.report.add(guess)
        self.later_guesses[guess] = later

    def later_report(self) -> Report:
        """Return a copy of the report, with the guesses that a later load of the same sources would give."""
        report = Report()
        report.extend(self.report)
        guesses = (self.later_guesses.get(guess, guess) for guess in report.guesses)
        report.guesses = [guess for guess in dict.fromkeys(guesses) if guess]
        return report

    def note_left_out(self, texts: Iterable[str], place: Place) -> None:
        """Note the cells of a row that makes no record, such as one in a hidden sheet or a row of headings.

        A load stops if it would withdraw a record whose id or label is among them, since the record is then still in
        the file and is only read differently.
        """
        if self.published_kind:
            for text in texts:
                if text:
                    self.left_out.setdefault(text, place)

    def dataset_record(self, titles: list[str] | None = None, publisher: str = "", licence: str = "") -> MappedRecord:
        """Return the record that describes the dataset itself.

        The arguments are what the source says, with the titles as RDF literals. The user's options win over them.
        """
        record = MappedRecord(DATASET_KEY, self.dataset_uri, Place(), self.dataset_uri, derived=True)
        record.add(RDF.type, VOID.Dataset)
        if self.options.title:
            titles = [literal(self.options.title)]
        for title in titles or []:
            record.add(DCTERMS.title, title, iri(self.dataset_uri))
        self._add_link_or_text(record, self.options.publisher or publisher, DCTERMS.publisher, DC.publisher)
        self._add_link_or_text(record, self.options.license or licence, DCTERMS.license, DC.rights)
        return record

    def _add_link_or_text(self, record: MappedRecord, text: str, link_property: str, text_property: str) -> None:
        if not text:
            return
        if link := parse_link(text):
            record.add(link_property, link, iri(self.dataset_uri))
        else:
            record.add(text_property, literal(text), iri(self.dataset_uri))
