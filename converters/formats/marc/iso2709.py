"""Read binary MARC (ISO 2709) in UTF-8 or MARC-8.

The separators and the bytes are trusted over the leader, whose lengths and encoding are often wrong.
"""

import contextlib
import io
import re
import unicodedata
from collections.abc import Iterator

from pymarc.marc8 import marc8_to_unicode

from converters.formats.marc.record import MAX_RECORD_BYTES, DamagedRecordError, MarcRecord, MarcSettings, RawRecord
from converters.job import Job
from converters.problems import Guess, Place, SourceError
from converters.reading.encodings import clean
from converters.reading.sources import Source

RECORD_TERMINATOR = b"\x1d"
FIELD_TERMINATOR = b"\x1e"
SUBFIELD_DELIMITER = b"\x1f"
# MARC-8 switches between character sets with sequences that start with this byte.
_ESCAPE = b"\x1b"
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
# Exports leave line breaks, NULs and the end-of-file mark of DOS between records.
_PADDING = b"\r\n\x00\x1a"
_READ_BYTES = 1024 * 1024

_LEADER_LENGTH = 24
# A directory entry has three characters of tag, four digits of length and five digits of starting position.
_DIRECTORY = re.compile(rb"(?:[0-9A-Za-z]{3}[0-9]{9})+")
_ENTRY_LENGTH = 12
_ENTRY_TAG = slice(0, 3)
_ENTRY_START = slice(7, 12)
# In a longer record, the starting positions do not fit in their five digits.
_MAX_ADDRESSABLE_LENGTH = 99_999

_TWO_BYTE_UTF8 = re.compile(rb"[\xc2-\xdf][\x80-\xbf]")
# MARC-8 writes a character that it lacks as a reference such as &#x20AC;. References to surrogates are not matched.
_CHARACTER_REFERENCE = re.compile(r"&#x((?![dD][89a-fA-F])[0-9a-fA-F]{4}|[12][0-9a-fA-F]{4});")

# In MARC-8 these bytes are diacritics, which come before their letter. In Latin-1 they are accented letters.
_DIACRITIC_WITHOUT_LETTER = re.compile(rb"[\xe0-\xfe](?![A-Za-z\xa1-\xfe])")
# MARC-8 has no characters at these bytes, where Windows has its quotation marks and dashes. pymarc drops them silently.
_UNUSED_BYTE = re.compile(rb"[\x80-\x87\x8a-\x8c\x8f-\x97\x99-\x9b\x9d-\x9f]")
# NFC joins these diacritics to the letters that they are used with, so one that is left over is probably no diacritic.
_UNJOINED_DIACRITIC = re.compile(
    "[a-z][\u0302\u0308\u030a\u030c\u0309\u0328]"  # They are circumflex, umlaut, ring, caron, hook and ogonek,
    "|[bcdfhkpstvxz]\u0303|[bdhtvx]\u0301"  # or a tilde or an acute where not even a romanisation has one,
    "|[bcmnpr]\u0324|[aemnors]\u0315"  # or the two that Latin-1's ó and í become,
    "|[a-np-tv-z]\u031c|[bcfmpvw]\u0332|[aeou][ąę]|[aeiou]ǫ|ňř"  # or what its ø, ö, ñ and éné become,
    "|\ufe20(?!.{1,3}\ufe21)"  # or half of a ligature.
)

_UTF8_UNDER_MARC8_LEADER = Guess(
    "the encoding of records whose leader says MARC-8",
    "UTF-8",
    "their bytes are valid UTF-8, which text in another encoding almost never is",
    "If their accents are wrong, export them again in UTF-8.",
)
_MARC8_UNDER_UTF8_LEADER = Guess(
    "the encoding of records whose leader says UTF-8",
    "MARC-8",
    "their bytes are not UTF-8",
    "To name another encoding, use --encoding.",
)


def split(source: Source, job: Job) -> Iterator[RawRecord]:
    """Yield each record of a file, unparsed."""
    number = 0
    unfinished = b""
    with source.open() as stream:
        while len(unfinished) < MAX_RECORD_BYTES and (chunk := stream.read(_READ_BYTES)):
            *records, unfinished = (unfinished + chunk).split(RECORD_TERMINATOR)
            for record in records:
                if data := record.removeprefix(_BYTE_ORDER_MARK).lstrip(_PADDING):
                    number += 1
                    yield RawRecord(f"record {number}", data)
    if unfinished.strip(b" " + _PADDING):
        message = "the record never ends, so the file is probably cut short. Export it again."
        raise SourceError(Place(source.name, f"record {number + 1}"), message)


def parse(raw: RawRecord, settings: MarcSettings) -> MarcRecord:
    """Parse one record, or raise DamageError.

    A damaged record is read to its end first, so that the error can carry its identifiers.
    """
    marc = MarcRecord(raw.data[:_LEADER_LENGTH].decode("ascii", "replace"))
    directory, _, body = raw.data[_LEADER_LENGTH:].partition(FIELD_TERMINATOR)
    fields = body.removesuffix(FIELD_TERMINATOR).split(FIELD_TERMINATOR)
    entries = [directory[start : start + _ENTRY_LENGTH] for start in range(0, len(directory), _ENTRY_LENGTH)]
    directory_is_sound = _DIRECTORY.fullmatch(directory) and len(entries) == len(fields)
    if directory_is_sound and len(raw.data) <= _MAX_ADDRESSABLE_LENGTH:
        # The fields need not be stored in the directory's order.
        entries_in_stored_order = sorted(entries, key=lambda entry: entry[_ENTRY_START])
        field_by_entry = dict(zip(entries_in_stored_order, fields, strict=True))
        fields = [field_by_entry[entry] for entry in entries]
    decoder = _Decoder(raw.data, marc, settings)
    for entry, data in zip(entries, fields, strict=False):
        tag = entry[_ENTRY_TAG].decode("ascii", "replace")
        indicators, *coded_values = data.split(SUBFIELD_DELIMITER)
        if tag.startswith("00") or (not coded_values and data[2:].strip()):
            marc.add_control(tag, decoder.decode(data))
        else:
            subfields = [(coded[:1].decode("latin-1"), clean(decoder.decode(coded[1:]))) for coded in coded_values]
            if stray_text := indicators[2:]:
                subfields.insert(0, ("", clean(decoder.decode(stray_text))))
            marc.add_field(tag, indicators[:2].decode("latin-1"), subfields)
    if not directory_is_sound:
        raise DamagedRecordError(f"its directory does not match its {len(fields)} fields", marc)
    if decoder.fault:
        raise DamagedRecordError(decoder.fault, marc)
    return marc


class _Decoder:
    """Choose the encoding of one record, and decode its values. `fault` says why that failed, if it did."""

    def __init__(self, data: bytes, marc: MarcRecord, settings: MarcSettings) -> None:
        self.fault = ""
        self._marc = marc
        self._encoding = "marc-8" if _ESCAPE in data and data.isascii() else "utf-8"
        try:
            data.decode()
        except UnicodeDecodeError:
            self._encoding = settings.encoding or "marc-8"
            if not settings.encoding and marc.declares_unicode:
                if _TWO_BYTE_UTF8.search(data):
                    self.fault = "it holds bytes that are not UTF-8"
                else:
                    message = "the leader says UTF-8, but it was read as MARC-8. If it is neither, use --encoding."
                    marc.warn("Leaders with the wrong encoding", message)
                    marc.guesses.append(_MARC8_UNDER_UTF8_LEADER)
        else:
            if not marc.declares_unicode and not data.isascii():
                marc.guesses.append(_UTF8_UNDER_MARC8_LEADER)

    def decode(self, data: bytes) -> str:
        """Return the text of a control field or subfield, or an empty string if it cannot be decoded."""
        if self._encoding != "marc-8":
            try:
                text = data.decode(self._encoding)
            except UnicodeDecodeError:
                self.fault = f"it holds bytes that are not {self._encoding}"
                return ""
        elif data.isascii() and _ESCAPE not in data:
            text = data.decode("ascii")
        else:
            text = decode_marc8(data, self._marc)
            if _looks_like_latin1(data, text):
                message = f"“{text[:60]}” has accents in unlikely places. If it is Latin-1, use --encoding cp1252."
                self._marc.warn("Characters that are not MARC-8", message)
        if "&#x" in text and not self._marc.declares_unicode:
            return _CHARACTER_REFERENCE.sub(lambda match: chr(int(match[1], 16)), text)
        return text


def _looks_like_latin1(data: bytes, text: str) -> bool:
    """Tell whether bytes that were decoded as MARC-8, giving `text`, have diacritics where no language puts them."""
    if _ESCAPE in data:
        return False
    return bool(
        _DIACRITIC_WITHOUT_LETTER.search(data) or _UNJOINED_DIACRITIC.search(unicodedata.normalize("NFC", text))
    )


def decode_marc8(data: bytes, marc: MarcRecord) -> str:
    """Return the text of MARC-8 bytes, and add a warning to the record if some are not MARC-8."""
    # pymarc reports a character that it does not know only by printing.
    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        try:
            text: str = marc8_to_unicode(data)
        except (UnicodeDecodeError, IndexError):
            raise DamagedRecordError("it holds a MARC-8 escape that is cut short", marc) from None
    # It also complains of a space between words in another script, although it reads that correctly.
    has_complaints = any("character 0x20 " not in complaint for complaint in complaints.getvalue().splitlines())
    if has_complaints or (_ESCAPE not in data and _UNUSED_BYTE.search(data)):
        message = f"“{text[:60]}” has lost bytes that are not MARC-8. If it is Latin-1, use --encoding cp1252."
        marc.warn("Characters that are not MARC-8", message)
    return text
