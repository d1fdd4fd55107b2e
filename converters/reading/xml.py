"""XML that can reach no other file and no host. Internal entities work, within libxml2's limit on their growth."""

import re
from collections.abc import Iterator
from typing import Any, Literal

from lxml import etree

from converters.job import Job
from converters.problems import SourceError
from converters.reading import encodings
from converters.reading.sources import Source

Element = etree._Element

SAFE: dict[str, Any] = {"resolve_entities": "internal", "no_network": True, "load_dtd": False}
_DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*\?>")


def chunks(source: Source, job: Job, size: int = 1 << 22) -> Iterator[bytes]:
    """The document in UTF-8, less its declaration, which an editor may have left behind when it saved the file."""
    declared = re.match(r"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", encodings.preview(source.head()))
    data = encodings.utf8_chunks(source, encodings.detect(source, job, declared[1] if declared else ""), size)
    yield _DECLARATION.sub(rb"\1", next(data, b""))
    yield from data


def events(source: Source, job: Job, kinds: tuple[Literal["start", "end"], ...]) -> Iterator[tuple[str, Element]]:
    parser = etree.XMLPullParser(kinds, remove_comments=True, remove_pis=True, **SAFE)
    try:
        for data in chunks(source, job, 1 << 16):
            parser.feed(data)
            yield from parser.read_events()  # type: ignore[misc]
        parser.close()
    except etree.XMLSyntaxError as error:
        raise malformed(source, error) from None


def tree(source: Source, job: Job) -> Element:
    return [element for _, element in events(source, job, ("start",))][0]  # noqa: RUF015 - reads to the end


def malformed(source: Source, error: etree.XMLSyntaxError) -> SourceError:
    return SourceError(
        source.line(error.lineno),
        f"the XML is not well-formed, or is cut short: {cause_of(error)}. Mend it there, or export the file again.",
    )


def cause_of(error: etree.XMLSyntaxError) -> str:
    return re.sub(r"(,? line \d+)?, line \d+, column \d+.*", "", error.msg, flags=re.DOTALL).strip()


def line_of(element: Element) -> int | None:
    line: Any = element.sourceline
    return int(line) if line else None


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def text_of(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(map(str, element.itertext())).split())
