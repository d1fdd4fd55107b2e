"""Electronic Resource Citations (Kunze, "A Metadata Kernel for Electronic Permanence"), long and compact."""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from converters.job import Job
from converters.minting.identifiers import to_id, without_scheme
from converters.problems import Place, Problem, rejection
from converters.rdf.namespaces import DC, DCTERMS, RDF, RDFS
from converters.rdf.terms import link_in, literal
from converters.rdf.xsd import date_literal
from converters.reading import encodings
from converters.reading.sources import Source
from converters.record import SELF, MappedRecord

KERNEL = ("who", "what", "when", "where")
# By segment and element. Any other element is kept as a comment, with its label.
TERMS = {
    ("erc", "who"): DC.creator,
    ("erc", "what"): DCTERMS.title,
    ("erc", "when"): DCTERMS.date,
    ("erc", "where"): DCTERMS.identifier,
    ("erc-about", "what"): DC.subject,
    ("erc-about", "when"): DCTERMS.temporal,
    ("erc-about", "where"): DC.coverage,
}
MISSING = re.compile(r"\(:(unkn|unav|unac|unap|unas|unal|none|null|tba|etal)\)")

Element = tuple[str, str, str]


def drafts(source: Source, job: Job) -> Iterator[MappedRecord | Problem]:
    with encodings.open_text(source, encodings.detect(source, job)) as text:
        for number, lines in _records(text):
            try:
                yield _draft(elements(lines), source.line(number), job)
            except ValueError as error:
                yield rejection(source.line(number), str(error))


def elements(lines: list[str]) -> list[Element]:
    """Each value of one record, with its segment and label."""
    text = re.sub(r"%\{(.*?)%\}", lambda block: "".join(block[1].split()), "\n".join(lines), flags=re.DOTALL)
    found, segment = [], "erc"
    for line in re.sub(r"\n(?:[ \t]+|(?=\|))", " ", text).split("\n"):
        label, colon, value = (part.strip() for part in line.partition(":"))
        if not colon:
            raise ValueError(f"“{line[:40]}” is not like `label: value`. Indent it if it continues the line above.")
        if (label := label.lower()) == "erc" or label.startswith("erc-"):
            segment = label
            parts = value.split("|") if value else []
            found += [
                (segment, name, part) for name, part in zip_longest(KERNEL[: len(parts)], parts, fillvalue="more")
            ]
        else:
            found += [(segment, label, part) for part in value.split("|")]
    return [(segment, label, _unescaped(value)) for segment, label, value in found if value.strip()]


def escaped(value: str) -> str:
    return " ".join(re.sub(r"%(?=[%!{}])", "%%", value).replace("|", "%!").split())


def _unescaped(value: str) -> str:
    return encodings.clean(re.sub(r"%([%!])", lambda match: "|" if match[1] == "!" else "%", value))


def _records(text: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    start, lines = 0, list[str]()
    for number, line in enumerate(text, 1):
        if re.match(r"(?i)erc\s*:", line):
            if lines:
                yield start, lines
            start, lines = number, []
        # A THUMP answer starts with a heading of its own, which is no record.
        if start and line.strip() and not line.startswith("#"):
            lines.append(line.rstrip())
    if lines:
        yield start, lines


def _draft(found: list[Element], place: Place, job: Job) -> MappedRecord:
    known = [(segment, label, value) for segment, label, value in found if not MISSING.match(value)]
    where = next((value.strip("<>") for segment, label, value in known if (segment, label) == ("erc", "where")), None)
    if not where:
        raise ValueError("the record has no `where` to identify it. Add one.")
    link = link_in(where)
    draft = MappedRecord(
        f"where {without_scheme(where)}", f"{job.dataset_uri}/{to_id(where)}", place, link[1:-1] if link else SELF
    )
    draft.add(RDF.type, DCTERMS.BibliographicResource)
    for segment, label, value in known:
        if (segment, label) not in TERMS:
            draft.add(RDFS.comment, literal(f"{segment.removeprefix('erc').lstrip('-')} {label}: {value}".strip()))
        elif label == "when":
            hyphenated = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", value)
            draft.add(TERMS[segment, label], date_literal(hyphenated) or literal(value))
        else:
            draft.add(TERMS[segment, label], literal(value.strip("<>") if label == "where" else natural_order(value)))
    return draft


def natural_order(value: str) -> str:
    """A leading comma marks a value written to sort well: `, van Gogh, Vincent`. A final one moves two parts."""
    if not value.startswith(","):
        return value
    parts = [part.strip() for part in value.strip(", ").split(",")]
    moved = min(2 if value.endswith(",") else 1, len(parts) - 1)
    return " ".join([*reversed(parts[len(parts) - moved :]), ", ".join(parts[: len(parts) - moved])])
