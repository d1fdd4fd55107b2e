"""Finds a text file's encoding. A guess is never silent."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TextIO

from converters.job import Job
from converters.problems import SourceError, warning
from converters.reading.sources import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "mac-roman", "cp850")
_WORD_BEYOND_ASCII = re.compile(rb"[\x21-\x7e]{0,12}[\x80-\xff][\x21-\xff]{0,24}")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ufffe\uffff]")
_SAMPLE_WORDS = 5000


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("windows-1252", _as_windows_1252)


class Encoding(NamedTuple):
    name: str
    errors: str = "strict"


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its byte-order mark or by where its zero bytes fall."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0:400:2], head[1:400:2]
    if odd.count(0) > len(odd) * 0.6 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) * 0.6 and not odd.count(0):
        return "utf-16-be"
    return None


def preview(head: bytes) -> str:
    """A file's start as text, good enough to tell what kind of file it is."""
    return head.decode(wide_encoding(head) or "utf-8-sig", "replace").lstrip("\ufeff")


def detect(source: Source, job: Job, declared: str = "") -> Encoding:
    """Unicode proves itself, so it wins over what a file declares and over --encoding."""
    if wide := wide_encoding(source.head()):
        return Encoding(wide)
    if _is_utf8(source):
        return Encoding("utf-8-sig")
    if job.options.encoding:
        return Encoding(job.options.encoding)
    line, words = _sample(source)
    if declared and (name := _codec(declared)) and not name.startswith("utf"):
        return Encoding("cp1252", "windows-1252") if name in ("iso8859-1", "ascii", "cp1252") else Encoding(name)
    encoding = _guess(words)
    example = next((word for word in words if not _decodes(word, "utf-8")), words[0])
    how = "UTF-8 mixed with cp1252" if encoding.name == "utf-8-sig" else encoding.name
    message = (
        f"the file is not in UTF-8. It was read as {how}, "
        f"which gives “{example.decode(encoding.name, 'windows-1252')}”. "
        "If that is wrong, name the encoding with --encoding, or save the file as UTF-8."
    )
    job.report.add(warning(source.line(line), message))
    return encoding


@contextmanager
def open_text(source: Source, encoding: Encoding) -> Iterator[TextIO]:
    """Lines end in any of the three ways, and keep their ends."""
    with source.open() as stream, io.TextIOWrapper(stream, *encoding, newline="") as text:
        try:
            yield text
        except UnicodeError as error:
            message = f"the file is not valid {encoding.name} ({error}). Save it as UTF-8, or correct --encoding."
            raise SourceError(source.place, message) from None


def utf8_chunks(source: Source, encoding: Encoding, size: int = 1 << 22) -> Iterator[bytes]:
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
    """NFC text with a space for each control character that XML forbids, and none at its ends."""
    if text.isprintable():
        return unicodedata.normalize("NFC", text).strip()
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    return unicodedata.normalize("NFC", _CONTROLS.sub(" ", lines)).strip()


def _is_utf8(source: Source) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with source.open() as stream:
        try:
            while data := stream.read(1 << 22):
                decoder.decode(data)
        except UnicodeDecodeError:
            return False
    return not decoder.getstate()[0]


def _sample(source: Source) -> tuple[int, list[bytes]]:
    """The first line that is not UTF-8, and words that show the encoding."""
    first, words = 0, list[bytes]()
    with source.open() as stream:
        for number, line in enumerate(iter(lambda: stream.readline(1 << 20), b""), 1):
            if not line.isascii():
                first = first or (0 if _decodes(line, "utf-8") else number)
                words += _WORD_BEYOND_ASCII.findall(line) if first or len(words) < _SAMPLE_WORDS else []
            if len(words) > 2 * _SAMPLE_WORDS:
                break
    return first, words


def _guess(words: list[bytes]) -> Encoding:
    text = b" ".join(words)
    beyond_ascii = len(re.findall(rb"[\x80-\xff]", text))
    if sum(map(len, _UTF8_LETTER.findall(text))) * 2 >= beyond_ascii and _mixes_utf8(words):
        return Encoding("utf-8-sig", "windows-1252")
    if sum(map(len, re.findall(rb"[\x80-\xff]{4,}", text))) * 2 > beyond_ascii:
        # Whole words of such bytes mean another script.
        from charset_normalizer import from_bytes

        if match := from_bytes(text).best():
            return Encoding(match.encoding)
    best = max(_WESTERN, key=lambda name: _plausibility(text.decode(name, "replace")))
    return Encoding(best, "windows-1252")


def _mixes_utf8(words: list[bytes]) -> bool:
    return sum(_decodes(word, "utf-8") for word in words) * 3 >= len(words)


def _plausibility(text: str) -> float:
    """The wrong code page puts capitals and symbols in the middle of words."""
    score = 0.0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        start, character = match.start(), match[0]
        before, after = text[max(start - 1, 0) : start], text[start + 1 : start + 2]
        if character == "°":
            score += 2 if before.isdigit() else -1
        elif character in "àáâãäåæçèéêëìíîïñòóôõöøùúûüß":
            score += 1 if before.isalpha() else 0.5 if after.isalpha() else -1
        elif character.isupper():
            score += -1 if before.islower() or before.isdigit() else 0.6 if character in "ÅÄÖÜÉÁØÆÇÑÓÍ" else 0
        elif character in "‘’“”–—…×±©¼½¾":
            score += -0.5 if before.isalpha() and after.isalpha() and character != "’" else 0.9
        else:
            score -= 1
    return score


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _codec(name: str) -> str | None:
    try:
        return codecs.lookup(name).name
    except LookupError:
        return None
