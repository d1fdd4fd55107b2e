"""Binary MARC, in UTF-8 or MARC-8. The separators and the bytes are trusted over the leader, which often lies."""

import contextlib
import io
import re
from collections.abc import Iterator

from pymarc.marc8 import marc8_to_unicode

from converters.formats.marc.record import LONGEST_RECORD, DamageError, Marc, Raw, Settings
from converters.job import Job
from converters.problems import Place, SourceError
from converters.reading.encodings import clean
from converters.reading.sources import Source

END_OF_RECORD, END_OF_FIELD, SUBFIELD = b"\x1d", b"\x1e", b"\x1f"
_PADDING = b" \r\n\x00\x1a"
_DIRECTORY = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})+")
# MARC-8 writes a character that it lacks as a reference.
_REFERENCE = re.compile(r"&#x((?![dD][89a-fA-F])[0-9a-fA-F]{4}|[12][0-9a-fA-F]{4});")


def split(source: Source, job: Job) -> Iterator[Raw]:
    number, rest = 0, b""
    with source.open() as stream:
        while len(rest) < LONGEST_RECORD and (chunk := stream.read(1 << 20)):
            *records, rest = (rest + chunk).split(END_OF_RECORD)
            for record in records:
                if data := record.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n\x00\x1a"):
                    number += 1
                    yield Raw(f"record {number}", data)
    if rest.strip(_PADDING):
        message = "the record never ends, so the file is probably cut short. Export it again."
        raise SourceError(Place(source.name, f"record {number + 1}"), message)


def parse(raw: Raw, settings: Settings) -> Marc:
    directory, _, body = raw.data[24:].partition(END_OF_FIELD)
    marc = Marc(raw.data[:24].decode("ascii", "replace"))
    fields = body.removesuffix(END_OF_FIELD).split(END_OF_FIELD)
    entries = [directory[start : start + 12] for start in range(0, len(directory), 12)]
    sound = _DIRECTORY.fullmatch(directory) and len(entries) == len(fields)
    if sound and len(raw.data) < 100_000:
        # The fields need not be stored in the directory's order.
        stored = dict(zip(sorted(entries, key=lambda entry: entry[7:]), fields, strict=True))
        fields = [stored[entry] for entry in entries]
    decoder = _Decoder(raw.data, marc, settings)
    for entry, data in zip(entries, fields, strict=False):
        tag = entry[:3].decode("ascii", "replace")
        indicators, *subfields = data.split(SUBFIELD)
        if tag.startswith("00") or (not subfields and data[2:].strip()):
            marc.add_control(tag, decoder.text(data))
        else:
            pairs = [(each[:1].decode("latin-1"), clean(decoder.text(each[1:]))) for each in subfields]
            if len(indicators) > 2:
                pairs.insert(0, ("", clean(decoder.text(indicators[2:]))))
            marc.add_field(tag, indicators[:2].decode("latin-1"), pairs)
    if not sound:
        raise DamageError(f"its directory does not match its {len(fields)} fields", marc)
    if decoder.fault:
        raise DamageError(decoder.fault, marc)
    return marc


class _Decoder:
    def __init__(self, data: bytes, marc: Marc, settings: Settings) -> None:
        self.fault = ""
        self._marc = marc
        self._encoding = "marc-8" if b"\x1b" in data and data.isascii() else "utf-8"
        try:
            data.decode()
        except UnicodeDecodeError:
            self._encoding = settings.encoding or "marc-8"
            if not settings.encoding and re.search(rb"[\xc2-\xdf][\x80-\xbf]", data) and marc.leader[9:10] == "a":
                self.fault = "it holds bytes that are not UTF-8"
            elif not settings.encoding and marc.leader[9:10] == "a":
                message = "the leader says UTF-8, but it was read as MARC-8. If it is neither, use --encoding."
                marc.doubt("Leaders with the wrong encoding", message)

    def text(self, data: bytes) -> str:
        if self._encoding != "marc-8" or (data.isascii() and b"\x1b" not in data):
            try:
                text = data.decode(self._encoding.replace("marc-8", "ascii"))
            except UnicodeDecodeError:
                self.fault = f"it holds bytes that are not {self._encoding}"
                return ""
        else:
            text = from_marc8(data, self._marc)
        if "&#x" in text and self._marc.leader[9:10] != "a":
            return _REFERENCE.sub(lambda match: chr(int(match[1], 16)), text)
        return text


def from_marc8(data: bytes, marc: Marc) -> str:
    # pymarc reports a character that it does not know only by printing.
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        try:
            text: str = marc8_to_unicode(data)
        except (UnicodeDecodeError, IndexError):
            raise DamageError("it holds a MARC-8 escape that is cut short", marc) from None
    # It also complains of a space between words in another script, which it reads rightly.
    if any("character 0x20 " not in complaint for complaint in complaints.getvalue().splitlines()):
        message = (
            f"“{text[:60]}” has bytes that are not MARC-8, read as spaces. If it is Latin-1, use --encoding cp1252."
        )
        marc.doubt("Characters that are not MARC-8", message)
    return text
