"""Read MARCXML and MarcXchange, bare or in an envelope such as OAI-PMH or SRU.

Records are cut out by their tags and parsed one by one, so that they can be shared among processes and a damaged
one spoils no other. What lies between them goes to a real parser, which notices a file that is cut short.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache

from lxml import etree

from converters.formats.marc import plain_marcxml
from converters.formats.marc.record import (
    MAX_RECORD_BYTES,
    DamagedRecordError,
    MarcRecord,
    MarcSettings,
    Omission,
    RawRecord,
    join_indicators,
)
from converters.job import Job
from converters.problems import Skip, SourceError, rejection
from converters.reading import xml
from converters.reading.encodings import clean
from converters.reading.sources import Source

# Comments and CDATA sections are matched as well, so that a record tag inside one is passed over.
_RECORD_START_OR_COMMENT = re.compile(
    rb"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)"
    rb"|(?P<record_tag>(?:[\w.-]+:)?record)(?:\s[^<>]*)?>"
    # A leader or a field must come next, because OAI-PMH and SRU have record elements of their own.
    rb"(?=\s*(?:<!--.*?-->\s*)*+<(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b))",
    re.DOTALL,
)
# Only a DOCTYPE with an internal subset matters, because that can define entities.
_DOCTYPE = re.compile(rb"<!DOCTYPE[^\[>]*\[.*?\]\s*>", re.DOTALL)
# XML forbids every control character but tab, line feed and carriage return, however it is written.
_FORBIDDEN_CHARACTER = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]"
    rb"|&#(?:x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F])"  # This is a hexadecimal reference,
    rb"|0*(?:[0-8]|1[124-9]|2\d|3[01]));"  # and this is a decimal one.
)
# These two find 001, 003 and 010 $a in a record that is not well-formed.
_CONTROL_NUMBER = re.compile(r"""tag=["'](00[13])["'][^<>]*>([^<]+)<""")
_LCCN = re.compile(r"""tag=["']010["'][^<>]*>\s*<[^<>]*code=["']a["'][^<>]*>([^<]+)<""")
_PARSER = etree.XMLParser(
    remove_comments=True, remove_pis=True, remove_blank_text=True, collect_ids=False, **xml.SAFE_PARSER_OPTIONS
)
_BUFFER_BYTES = 2 * MAX_RECORD_BYTES
_MAX_UNPARSED_LINES = 100_000


class _Piece(Enum):
    """Say what a stretch of the file is."""

    ENVELOPE = auto()
    RECORD = auto()
    UNENDED_RECORD = auto()


class _Envelope:
    """Parse everything but the records, and keep what is needed to parse each record by itself.

    `start`, `end` and `close` are called by lxml, for which this object is the parser target.
    """

    def __init__(self, source: Source, job: Job) -> None:
        self.line = 1
        # Each record is parsed inside a `w` element. This is its start tag, with the file's entities and prefixes.
        self.wrapper_start = b"<w>"
        self._source = source
        self._job = job
        self._doctype = b""
        self._prefix_declarations: dict[str, str] = {}
        self._open_elements: list[str] = []
        # In a run of records, the parser is given only the first, and later the line breaks of the rest.
        self._is_after_record = False
        self._unparsed_lines = 0
        self._parser = etree.XMLParser(target=self, **xml.SAFE_PARSER_OPTIONS)  # type: ignore[arg-type]

    def feed(self, data: bytes) -> None:
        """Parse the next stretch of the envelope."""
        if self._is_after_record and not data.strip(b" \t\r\n"):
            self._skip_lines(data)
            return
        self._is_after_record = False
        self._parse_skipped_lines()
        if not self._open_elements and (doctype := _DOCTYPE.search(data)):
            self._doctype = doctype[0]
            self.wrapper_start = self._doctype + b"<w>"
        self._parser.feed(data)
        self.line += data.count(b"\n")

    def skip_record(self, data: bytes) -> None:
        """Parse an empty element in place of a record, with its line breaks so that line numbers stay right."""
        if not self._is_after_record:
            self.feed(b"<_/>")
            # Outside the root element, another record is a fault that the parser must see.
            self._is_after_record = bool(self._open_elements)
        self._skip_lines(data)

    def _skip_lines(self, data: bytes) -> None:
        line_count = data.count(b"\n")
        self.line += line_count
        self._unparsed_lines += line_count
        if self._unparsed_lines > _MAX_UNPARSED_LINES:
            self._parse_skipped_lines()

    def _parse_skipped_lines(self) -> None:
        if self._unparsed_lines:
            self._parser.feed(b"\n" * self._unparsed_lines)
            self._unparsed_lines = 0

    def finish(self) -> None:
        """Check that the document is complete."""
        self._parse_skipped_lines()
        self._parser.close()

    def start(self, tag: str, attributes: dict[str, str], namespaces: dict[str, str]) -> None:
        """Report a malformed or deleted record, and note any new namespace prefixes."""
        name = tag.rpartition("}")[2]
        if name == "record" and self._open_elements[-1:] == ["collection"]:
            message = "a record element does not begin with a leader or a field. Export it again."
            self._job.report.add(rejection(self._source.place_of_line(self.line), message))
        elif name == "header" and attributes.get("status") == "deleted":
            self._job.report.add(Skip("OAI-PMH headers of deleted records"))
        self._open_elements.append(name)
        for prefix in namespaces:
            if prefix and prefix not in self._prefix_declarations:
                # Elements are recognised by their local names, so any namespace will do.
                self._prefix_declarations[prefix] = f' xmlns:{prefix}="urn:x:{prefix}"'
                self.wrapper_start = self._doctype + f"<w{''.join(self._prefix_declarations.values())}>".encode()

    def end(self, tag: str) -> None:
        """Note that an element has ended."""
        self._open_elements.pop()

    def close(self) -> None:
        """Do nothing. lxml requires this method of a parser target."""


def split(source: Source, job: Job) -> Iterator[RawRecord]:
    """Yield each record of a file, unparsed."""
    envelope = _Envelope(source, job)
    number = 0
    try:
        for piece, data in _cut_into_pieces(xml.utf8_chunks(source, job, _BUFFER_BYTES)):
            if piece is _Piece.ENVELOPE:
                envelope.feed(data)
            elif piece is _Piece.RECORD:
                number += 1
                yield RawRecord(f"record {number}, line {envelope.line}", data, envelope.wrapper_start)
                envelope.skip_record(data)
            else:
                message = f"record {number + 1} never ends, so the file is probably cut short. Export it again."
                raise SourceError(source.place_of_line(envelope.line), message)
        envelope.finish()
    except etree.XMLSyntaxError as error:
        raise xml.malformed_error(source, error) from None


def _cut_into_pieces(chunks: Iterator[bytes]) -> Iterator[tuple[_Piece, bytes]]:
    """Yield the records of a file and the stretches between them, in order. Stop at a record that has no end."""
    buffer = b""
    position = 0
    has_more_chunks = True
    while has_more_chunks or position < len(buffer):
        while has_more_chunks and len(buffer) - position < _BUFFER_BYTES:
            chunk = next(chunks, None)
            has_more_chunks = chunk is not None
            buffer = buffer[position:] + (chunk or b"")
            position = 0
        # A record that starts after this point may not be wholly in the buffer yet.
        safe_end = len(buffer) - MAX_RECORD_BYTES if has_more_chunks else len(buffer)
        match = _RECORD_START_OR_COMMENT.search(buffer, position)
        if not match or match.start() >= safe_end:
            end = safe_end
            yield _Piece.ENVELOPE, buffer[position:end]
        elif not match["record_tag"]:
            end = match.end()
            yield _Piece.ENVELOPE, buffer[position:end]
        else:
            start = match.start()
            yield _Piece.ENVELOPE, buffer[position:start]
            next_tag = _start_or_end_tag(match["record_tag"]).search(buffer, match.end(), start + MAX_RECORD_BYTES)
            if not next_tag:
                yield _Piece.UNENDED_RECORD, b""
                return
            # A record that has lost its end tag stops where the next one starts.
            end = next_tag.end() if next_tag[0].startswith(b"</") else next_tag.start()
            yield _Piece.RECORD, buffer[start:end]
        position = end


@cache
def _start_or_end_tag(name: bytes) -> re.Pattern[bytes]:
    """Return a pattern that matches either tag of the element with this name."""
    return re.compile(rb"</?" + re.escape(name) + rb"(?:\s[^<>]*)?>")


def parse(raw: RawRecord, settings: MarcSettings) -> MarcRecord:
    """Parse one record, or raise DamagedRecordError."""
    return plain_marcxml.parse(raw) or _parse_with_lxml(raw)


def _parse_with_lxml(raw: RawRecord) -> MarcRecord:
    marc = MarcRecord()
    record_element = _parse_record_element(raw, marc)
    marc.declared_format = record_element.get("format", "")
    for element in record_element:
        name = element.tag
        if name.endswith("datafield") and len(element):
            # Text that stands outside the subfields is passed on with no code, so that it is reported.
            subfields = []
            if element.text and not element.text.isspace():
                subfields.append(("", element.text))
            for subfield in element:
                subfields.append((subfield.get("code", ""), _subfield_text(subfield)))
                tail = subfield.tail
                if tail and not tail.isspace():
                    subfields.append(("", tail))
            indicators = join_indicators(element.get("ind1"), element.get("ind2"))
            marc.add_field(element.get("tag", ""), indicators, subfields)
        elif name.endswith("controlfield") or (name.endswith("datafield") and (element.text or "").strip()):
            marc.add_control(element.get("tag", ""), element.text or "")
        elif name.endswith("leader"):
            marc.leader = element.text or ""
        elif xml.text_of(element).strip():
            marc.omissions.append(Omission(f"element {name.rpartition('}')[2]}", "it is no part of MARCXML"))
    return marc


def _subfield_text(subfield: xml.Element) -> str:
    text = xml.text_of(subfield) if len(subfield) else subfield.text or ""
    if "\n" in text:
        # A line break in a subfield is the indentation of an XML editor, since MARC itself has none.
        text = " ".join(text.split())
    return clean(text)


def _parse_record_element(raw: RawRecord, marc: MarcRecord) -> xml.Element:
    """Return the record's XML element. If control characters are in the way, replace them, warn and try again."""
    try:
        return etree.fromstring(raw.context + raw.data + b"</w>", _PARSER)[0]
    except etree.XMLSyntaxError as error:
        if _FORBIDDEN_CHARACTER.search(raw.data):
            marc.warn("Control characters", "control characters that XML forbids were read as spaces.")
            return _parse_record_element(raw._replace(data=_FORBIDDEN_CHARACTER.sub(b" ", raw.data)), marc)
        raise DamagedRecordError(xml.cause_of(error), _salvage_identifiers(raw)) from None


def _salvage_identifiers(raw: RawRecord) -> MarcRecord:
    """Return a record with whatever identifiers can be found in XML that is not well-formed."""
    text = raw.data.decode(errors="replace")
    marc = MarcRecord(control_fields=dict(_CONTROL_NUMBER.findall(text)))
    marc.add_field("010", "", [("a", lccn) for lccn in _LCCN.findall(text)])
    return marc
