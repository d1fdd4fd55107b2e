"""Parse XML in a way that can reach no other file and no host.

Internal entities work, within libxml2's limit on their growth.
"""

import re
from collections.abc import Iterator
from typing import Any, Literal

from lxml import etree

from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings
from converters.reading.sources import Source

Element = etree._Element

# Every XML parser must be made with these options.
SAFE_PARSER_OPTIONS: dict[str, Any] = {"resolve_entities": "internal", "no_network": True, "load_dtd": False}
_DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(r"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_ERROR_POSITION = re.compile(r"(,? line \d+)?, line \d+, column \d+.*", re.DOTALL)
_PARSER_CHUNK_BYTES = 64 * 1024
# XML 1.0 forbids these characters, written as they are or as references, but word processors and databases export them.
_CONTROL_BYTES = bytes(code for code in range(1, 32) if code not in b"\t\n\r")
_CONTROLS_TO_SPACES = bytes.maketrans(_CONTROL_BYTES, b" " * len(_CONTROL_BYTES))
_CONTROL_REFERENCE = re.compile(rb"&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01])|x0*(?i:[0-8bcef]|1[0-9a-f]|fff[ef]));")
_MAX_REFERENCE_BYTES = 12


def utf8_chunks(source: Source, job: Job, size: int) -> Iterator[bytes]:
    """Yield the document in chunks of UTF-8, without its XML declaration.

    The declaration may name the wrong encoding, because an editor can save a file in another and leave it as it was.
    """
    declaration = _DECLARED_ENCODING.match(encodings.preview(source.head()))
    encoding = encodings.detect(source, job, declaration[1] if declaration else "")
    # The parser notices a missing end tag, so how the last line ends does not matter.
    del job.unended_lines[source.name]
    chunks = encodings.utf8_chunks(source, encoding, size)
    yield _DECLARATION.sub(rb"\1", next(chunks, b""))
    yield from chunks


def events(source: Source, job: Job, names: tuple[Literal["start", "end"], ...]) -> Iterator[tuple[str, Element]]:
    """Yield the named parser events, each with its element, while the document is read."""
    parser = etree.XMLPullParser(names, remove_comments=True, remove_pis=True, **SAFE_PARSER_OPTIONS)
    try:
        for chunk in _without_control_characters(utf8_chunks(source, job, _PARSER_CHUNK_BYTES)):
            parser.feed(chunk)
            yield from parser.read_events()  # type: ignore[misc]
        parser.close()
    except etree.XMLSyntaxError as error:
        raise malformed_error(source, error) from None


def _without_control_characters(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the chunks with a space in place of each control character, as `encodings.clean` leaves other text."""
    held_back = b""
    for chunk in chunks:
        data = _CONTROL_REFERENCE.sub(b" ", held_back + chunk.translate(_CONTROLS_TO_SPACES))
        # A reference may continue in the next chunk.
        start = data.rfind(b"&", -_MAX_REFERENCE_BYTES)
        held_back = data[start:] if start >= 0 else b""
        yield data[: len(data) - len(held_back)]
    yield held_back


def read_root(source: Source, job: Job) -> Element:
    """Parse the whole document and return its root element."""
    # The root comes first, but it is complete only when every event has been read.
    elements = [element for _, element in events(source, job, ("start",))]
    return elements[0]


def malformed_error(source: Source, error: etree.XMLSyntaxError) -> SourceError:
    """Return the error to show the user for XML that is not well-formed."""
    return SourceError(
        source.place_of_line(error.lineno),
        f"the XML is not well-formed, or is cut short: {cause_of(error)}. Correct it there, or export the file again.",
    )


def cause_of(error: etree.XMLSyntaxError) -> str:
    """Return lxml's message without its line and column."""
    return _ERROR_POSITION.sub("", error.msg).strip()


def line_of(element: Element) -> int | None:
    """Return the number of the line on which an element starts, if it is known."""
    line: Any = element.sourceline
    return int(line) if line else None


def local_name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def text_of(element: Element | None) -> str:
    """Return all the text inside an element with its white space collapsed, or an empty string for no element."""
    if element is None:
        return ""
    text = "".join(map(str, element.itertext()))
    return " ".join(text.split())
