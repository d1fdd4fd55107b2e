"""Convert Electronic Resource Citations, long and compact (Kunze, "A Metadata Kernel for Electronic Permanence")."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple, TextIO

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Place, Problem, Unread, rejection
from converters.rdf.namespaces import DC, DCTERMS, RDF, RDFS
from converters.rdf.terms import literal, parse_link, value_of
from converters.rdf.xsd import date_literal
from converters.reading import encodings
from converters.reading.lines import numbered_lines
from converters.reading.sources import Source
from converters.record import SELF, MappedRecord
from converters.uris import without_scheme

# The four kernel elements, in the order in which the compact form gives them.
KERNEL = ("who", "what", "when", "where")
# The property for each segment and label. Any other element is kept as a comment, with its label.
TERMS = {
    ("erc", "who"): DC.creator,
    ("erc", "what"): DCTERMS.title,
    ("erc", "when"): DCTERMS.date,
    ("erc", "where"): DCTERMS.identifier,
    ("erc-about", "what"): DC.subject,
    ("erc-about", "when"): DCTERMS.temporal,
    ("erc-about", "where"): DC.coverage,
}
# These codes stand for a value that is unknown, unavailable, unassigned and so on.
MISSING = re.compile(r"\(:(unkn|unav|unac|unap|unas|unal|none|null|tba|etal)\)")

_RECORD_START = re.compile(r"(?i)erc\s*:")
# White space between %{ and %} is only for layout, so that a long URL can be spread over several lines.
_EXPANSION_BLOCK = re.compile(r"%\{(.*?)%\}", re.DOTALL)
# A line that starts with white space or a bar continues the line above.
_CONTINUATION = re.compile(r"\n(?:[ \t]+|(?=\|))")
_COMPACT_DATE = re.compile(r"^(\d{4})(\d\d)(\d\d)$")
_MAX_LINE_LENGTH_IN_MESSAGE = 40


class Element(NamedTuple):
    """Hold one value of a record, such as the "who" of its "erc-about" segment."""

    segment: str
    label: str
    value: str


def records(source: Source, job: Job) -> Iterator[MappedRecord | Problem]:
    """Yield a record or a rejection for each citation in a file."""
    with encodings.open_text(source, encodings.detect(source, job)) as text:
        for line_number, lines in _split_records(text, source, job):
            try:
                yield _map_record(elements(lines), source.place_of_line(line_number), job)
            except ValueError as error:
                yield rejection(source.place_of_line(line_number), str(error))


def elements(lines: list[str]) -> list[Element]:
    """Parse the lines of one record into its elements. Raise ValueError for a line that has no label."""
    text = _EXPANSION_BLOCK.sub(lambda block: "".join(block[1].split()), "\n".join(lines))
    parsed = []
    segment = "erc"
    for line in _CONTINUATION.sub(" ", text).split("\n"):
        label, colon, content = line.partition(":")
        if not colon:
            start = line[:_MAX_LINE_LENGTH_IN_MESSAGE]
            raise ValueError(f"“{start}” is not like `label: value`. Indent it if it continues the line above.")
        label = label.strip().lower()
        values = content.strip().split("|")
        if label == "erc" or label.startswith("erc-"):
            # In the compact form, the values after a segment's label are the kernel elements in order.
            segment = label
            labelled_values = list(zip_longest(KERNEL[: len(values)], values, fillvalue="more"))
        else:
            labelled_values = [(label, value) for value in values]
        parsed += [Element(segment, name, _unescaped(value)) for name, value in labelled_values if value.strip()]
    return parsed


def escaped(value: str) -> str:
    """Return a value as one line of ERC. A bar becomes %!, and a percent sign that would start a code is doubled."""
    text = re.sub(r"%(?=[%!{}])", "%%", value).replace("|", "%!")
    return " ".join(text.split())


def _unescaped(value: str) -> str:
    return encodings.clean(re.sub(r"%([%!])", lambda match: "|" if match[1] == "!" else "%", value))


def _split_records(text: TextIO, source: Source, job: Job) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each record's first line, and its lines without blank ones and comments."""
    first_line_number = 0
    lines: list[str] = []
    for line_number, line in numbered_lines(text):
        if _RECORD_START.match(line):
            if lines:
                yield first_line_number, lines
            first_line_number = line_number
            lines = []
        if line.startswith("#"):
            job.report.add(Unread(Place(source.name, "comments"), 1, "ERC's comments are not data", on_purpose=True))
        elif line.strip() and first_line_number:
            lines.append(line.rstrip())
        elif line.strip():
            because = "they are the heading of a THUMP response, and part of no record"
            job.report.add(Unread(Place(source.name, "lines before the first record"), 1, because, on_purpose=True))
    if lines:
        yield first_line_number, lines


def _map_record(all_elements: list[Element], place: Place, job: Job) -> MappedRecord:
    """Return the record for one citation, which its first `where` identifies."""
    present = [element for element in all_elements if not MISSING.match(element.value)]
    locations = [value.strip("<>") for segment, label, value in present if (segment, label) == ("erc", "where")]
    if not locations or not locations[0]:
        raise ValueError("the record has no `where` to identify it. Add one.")
    for element in all_elements:
        if code := MISSING.match(element.value):
            # Text after a code, such as "(:unkn) Anonymous", only explains it.
            because = f"{code[0]} stands for a value that is missing"
            job.report.add(Unread(Place(place.file, f"element {element.label}"), 1, because, on_purpose=True))
    where = locations[0]
    link = parse_link(where)
    topic = value_of(link) if link else SELF
    record = MappedRecord(f"where {without_scheme(where)}", f"{job.dataset_uri}/{to_id(where)}", place, topic)
    record.add(RDF.type, DCTERMS.BibliographicResource)
    for segment, label, value in present:
        predicate = TERMS.get((segment, label))
        if predicate is None:
            qualifier = segment.removeprefix("erc").lstrip("-")
            record.add(RDFS.comment, literal(f"{qualifier} {label}: {value}".strip()))
        elif label == "when":
            record.add(predicate, date_literal(_COMPACT_DATE.sub(r"\1-\2-\3", value)) or literal(value))
        elif label == "where":
            record.add(predicate, literal(value.strip("<>")))
        else:
            record.add(predicate, literal(_in_natural_order(value)))
    return record


def _in_natural_order(value: str) -> str:
    """Undo the inversion of a value that was written to sort well, which a leading comma marks.

    The last part moves to the front, so ", van Gogh, Vincent" becomes "Vincent van Gogh". If the value also ends with
    a comma, the last two parts move.
    """
    if not value.startswith(","):
        return value
    parts = [part.strip() for part in value.strip(", ").split(",")]
    moving_count = 2 if value.endswith(",") else 1
    staying_count = max(len(parts) - moving_count, 1)
    staying, moving = parts[:staying_count], parts[staying_count:]
    return " ".join([*reversed(moving), ", ".join(staying)])
