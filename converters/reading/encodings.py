"""Find a text file's encoding, and read the file as text. Every guess is reported to the user."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TextIO

from converters.job import Job
from converters.problems import Guess, SourceError
from converters.reading.sources import CHUNK_BYTES, Source

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In UTF-16, every other byte of Latin text is zero. This many bytes are examined, and this share must be zero.
_UTF16_SAMPLE_BYTES = 400
_UTF16_ZERO_SHARE = 0.6

_WESTERN_CODE_PAGES = ("cp1252", "mac-roman", "cp850")
_NON_ASCII_WORD = re.compile(rb"[\x21-\x7e]{0,12}[\x80-\xff][\x21-\xff]{0,24}")
_NON_ASCII_BYTE = re.compile(rb"[\x80-\xff]")
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{4,}")
# This matches a character that UTF-8 writes in two or three bytes.
_UTF8_CHARACTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ufffe\uffff]")
_SAMPLE_WORDS = 5000
_MAX_LINE_BYTES = 1024 * 1024
_SAMPLE_BLOCK_BYTES = 1024
# This is a multiple of four, so that the last bytes of a whole file start with a code unit in any encoding.
_TAIL_BYTES = 400
# A copy that fails can leave the rest of the file as zeros. Fewer than these may be a program's mark for the end.
_PADDING = bytes(8)
_COPY_AGAIN = "so it is probably cut short. Copy or export it again."

# This names the error handler below, which reads any byte that an encoding rejects as Windows-1252.
_FALL_BACK_TO_CP1252 = "windows-1252"


def _decode_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Decode one rejected byte as Windows-1252, or as Latin-1 where that code page has no character for it."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_FALL_BACK_TO_CP1252, _decode_as_cp1252)


class Encoding(NamedTuple):
    """Name a Python codec and the error handler to use with it."""

    name: str
    errors: str = "strict"


class _Survey(NamedTuple):
    """Hold what one pass over a file's bytes shows. The two flags take no account of an unfinished last character."""

    is_utf8: bool
    is_ascii: bool
    unfinished_character: bytes
    tail: bytes


def wide_encoding(head: bytes) -> str | None:
    """Return the codec of UTF-16 or UTF-32 text, judged by its byte-order mark or its zero bytes, or else None."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return name
    even_bytes = head[0:_UTF16_SAMPLE_BYTES:2]
    odd_bytes = head[1:_UTF16_SAMPLE_BYTES:2]
    if odd_bytes.count(0) > len(odd_bytes) * _UTF16_ZERO_SHARE and 0 not in even_bytes:
        return "utf-16-le"
    if even_bytes.count(0) > len(even_bytes) * _UTF16_ZERO_SHARE and 0 not in odd_bytes:
        return "utf-16-be"
    return None


def preview(head: bytes) -> str:
    """Decode the start of a file well enough to tell what kind of file it is."""
    return head.decode(wide_encoding(head) or "utf-8-sig", "replace").lstrip("\ufeff")


def detect(source: Source, job: Job, declared: str = "") -> Encoding:
    """Return the encoding of a text file, and report it if it had to be guessed.

    This also refuses a file whose last bytes show that it is cut short, and notes in the job how any other ends.
    """
    survey = _survey(source)
    if survey.tail.endswith(_PADDING):
        raise SourceError(source.place, f"the file ends in a run of zero bytes, {_COPY_AGAIN}")
    encoding = _choose_encoding(source, survey, job, declared)
    # The byte-order mark says which way round the last bytes are.
    mark = next((mark for mark in _BYTE_ORDER_MARKS if source.head().startswith(mark)), b"")
    ending = (mark + survey.tail).decode(encoding.name, "replace")
    job.unended_lines[source.name] = re.split(r"[\r\n]", ending)[-1].lstrip(" ").rstrip("\0\x1a")
    return encoding


def _choose_encoding(source: Source, survey: _Survey, job: Job, declared: str) -> Encoding:
    """Return the encoding. Unicode can be recognised from the bytes alone, so it wins over any that is named."""
    if wide := wide_encoding(source.head()):
        return Encoding(wide)
    if survey.is_utf8 and not survey.unfinished_character:
        return Encoding("utf-8-sig")
    if job.options.encoding:
        return Encoding(job.options.encoding)
    # One last byte after nothing but ASCII may be a whole letter of another encoding.
    if survey.is_utf8 and (not survey.is_ascii or len(survey.unfinished_character) > 1):
        raise SourceError(source.place, f"the file ends in the middle of a character, {_COPY_AGAIN}")
    first_bad_line, words = _sample_words(source)
    declared_codec = _codec_name(declared) if declared else None
    if declared_codec in ("iso8859-1", "ascii", "cp1252"):
        return Encoding("cp1252", _FALL_BACK_TO_CP1252)
    if declared_codec and not declared_codec.startswith("utf"):
        return Encoding(declared_codec)
    encoding = _guess_encoding(words)
    example = next((word for word in words if not _is_valid_utf8(word)), words[0])
    read_as = "UTF-8 mixed with cp1252" if encoding.name == "utf-8-sig" else encoding.name
    because = (
        f"line {first_bad_line} is not in UTF-8, and this encoding gives the likeliest words, "
        f"such as “{example.decode(encoding.name, _FALL_BACK_TO_CP1252)}”"
    )
    override = "If that is wrong, name the encoding with --encoding, or save the file as UTF-8."
    job.report.add(Guess(f"the encoding of {source.name}", read_as, because, override))
    return encoding


@contextmanager
def open_text(source: Source, encoding: Encoding) -> Iterator[TextIO]:
    """Open a source as text. Lines may end in LF, CR or CRLF, and keep their endings."""
    with source.open() as stream, io.TextIOWrapper(stream, encoding.name, encoding.errors, newline="") as text:
        try:
            yield text
        except UnicodeError as error:
            if getattr(error, "reason", "") in ("truncated data", "unexpected end of data"):
                raise SourceError(source.place, f"the file ends in the middle of a character, {_COPY_AGAIN}") from None
            message = f"the file is not valid {encoding.name} ({error}). Save it as UTF-8, or correct --encoding."
            raise SourceError(source.place, message) from None


def utf8_chunks(source: Source, encoding: Encoding, size: int = CHUNK_BYTES) -> Iterator[bytes]:
    """Yield a source in chunks of UTF-8, without a byte-order mark."""
    if encoding == Encoding("utf-8-sig"):
        with source.open() as stream:
            yield stream.read(size).removeprefix(codecs.BOM_UTF8)
            while data := stream.read(size):
                yield data
    else:
        with open_text(source, encoding) as text:
            while characters := text.read(size):
                yield characters.encode()


def clean(text: str) -> str:
    """Return the text in NFC and trimmed, with a space in place of each control character that XML forbids."""
    if text.isprintable():
        return unicodedata.normalize("NFC", text).strip()
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    return unicodedata.normalize("NFC", _CONTROL_CHARACTER.sub(" ", text)).strip()


def clean_all(texts: list[str]) -> list[str]:
    """Return each text cleaned. This is faster than `clean`, since most rows of cells need only to be trimmed."""
    joined = " ".join(texts)
    if joined.isprintable() and unicodedata.is_normalized("NFC", joined):
        return list(map(str.strip, texts))
    return [clean(text) if text else "" for text in texts]


def _survey(source: Source) -> _Survey:
    """Read a whole file, to learn whether it is UTF-8 and how it ends."""
    is_utf8 = is_ascii = True
    tail = b""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with source.open() as stream:
        while data := stream.read(CHUNK_BYTES):
            tail = (tail + data[-_TAIL_BYTES:])[-_TAIL_BYTES:]
            try:
                if is_utf8 and not decoder.decode(data).isascii():
                    is_ascii = False
            except UnicodeDecodeError:
                is_utf8 = False
    unfinished_character, _ = decoder.getstate()
    return _Survey(is_utf8, is_ascii, unfinished_character, tail)


def _sample_words(source: Source) -> tuple[int, list[bytes]]:
    """Return the number of the first line that is not UTF-8, and a sample of the words that are not ASCII."""
    first_bad_line = 0
    words: list[bytes] = []
    for number, line in _non_ascii_lines(source):
        if not first_bad_line and not _is_valid_utf8(line):
            first_bad_line = number
        # Half of the sample is kept for the first bad line and those after it.
        if first_bad_line or len(words) < _SAMPLE_WORDS:
            words += _NON_ASCII_WORD.findall(line)
        if len(words) > 2 * _SAMPLE_WORDS:
            break
    return first_bad_line, words


def _non_ascii_lines(source: Source) -> Iterator[tuple[int, bytes]]:
    """Yield each line that is not ASCII, with its number."""
    first_number = 1
    with source.open() as stream:
        while block := stream.read(_SAMPLE_BLOCK_BYTES) + stream.readline(_MAX_LINE_BYTES):
            if not block.isascii():
                lines = enumerate(block.split(b"\n"), first_number)
                yield from ((number, line) for number, line in lines if not line.isascii())
            first_number += block.count(b"\n")


def _guess_encoding(words: list[bytes]) -> Encoding:
    """Choose between UTF-8 with some Windows-1252 in it, an encoding for another script, and a Western code page."""
    sample = b" ".join(words)
    non_ascii_bytes = len(_NON_ASCII_BYTE.findall(sample))
    utf8_bytes = sum(map(len, _UTF8_CHARACTER.findall(sample)))
    utf8_words = sum(map(_is_valid_utf8, words))
    if utf8_bytes >= non_ascii_bytes / 2 and utf8_words >= len(words) / 3:
        return Encoding("utf-8-sig", _FALL_BACK_TO_CP1252)
    bytes_in_runs = sum(map(len, _NON_ASCII_RUN.findall(sample)))
    if bytes_in_runs > non_ascii_bytes / 2:
        # Whole words of such bytes mean a script other than Latin.
        from charset_normalizer import from_bytes

        if match := from_bytes(sample).best():
            return Encoding(match.encoding)
    code_page = max(_WESTERN_CODE_PAGES, key=lambda name: _plausibility(sample.decode(name, "replace")))
    return Encoding(code_page, _FALL_BACK_TO_CP1252)


def _plausibility(text: str) -> float:
    """Score how much decoded text looks like real words.

    The wrong code page puts capitals and symbols in the middle of words.
    """
    score = 0.0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        position = match.start()
        before = text[max(position - 1, 0) : position]
        after = text[position + 1 : position + 2]
        score += _character_score(match[0], before, after)
    return score


def _character_score(character: str, before: str, after: str) -> float:
    """Score one character that is not ASCII: above zero if it is likely between its neighbours, and below if not."""
    if character == "°":
        return 2 if before.isdigit() else -1
    if character in "àáâãäåæçèéêëìíîïñòóôõöøùúûüß":
        if before.isalpha():
            return 1
        return 0.5 if after.isalpha() else -1
    if character.isupper():
        if before.islower() or before.isdigit():
            return -1
        return 0.6 if character in "ÅÄÖÜÉÁØÆÇÑÓÍ" else 0
    if character in "‘’“”–—…×±©¼½¾":
        is_inside_word = before.isalpha() and after.isalpha()
        return -0.5 if is_inside_word and character != "’" else 0.9
    return -1


def _is_valid_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _codec_name(encoding: str) -> str | None:
    """Return Python's own name for an encoding, or None if Python does not know it."""
    try:
        return codecs.lookup(encoding).name
    except LookupError:
        return None
