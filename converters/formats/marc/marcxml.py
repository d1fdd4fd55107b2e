"""MARCXML and MarcXchange, bare or in an envelope such as OAI-PMH or SRU.

Records are cut out by their tags and parsed one by one, so that they can be shared among processes and a damaged
one costs only itself. What lies between them goes to a real parser, which notices a file that is cut short.
"""

import re
from collections.abc import Iterator
from functools import cache

from lxml import etree

from converters.formats.marc.record import LONGEST_RECORD, DamageError, Marc, Raw, Settings
from converters.job import Job
from converters.problems import Skip, SourceError, rejection
from converters.reading import xml
from converters.reading.encodings import clean
from converters.reading.sources import Source

_NEXT = re.compile(
    rb"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)"
    rb"|(?P<name>(?:[\w.-]+:)?record)(?:\s[^<>]*)?>"
    rb"(?=\s*(?:<!--.*?-->\s*)*+<(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b))",
    re.DOTALL,
)
_DOCTYPE = re.compile(rb"<!DOCTYPE[^\[>]*\[.*?\]\s*>", re.DOTALL)
_FORBIDDEN = re.compile(
    rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F])|0*(?:[0-8]|1[124-9]|2\d|3[01]));"
)
_CONTROL_FIELD = re.compile(r"""tag=["'](00[13])["'][^<>]*>([^<]+)<""")
_LCCN = re.compile(r"""tag=["']010["'][^<>]*>\s*<[^<>]*code=["']a["'][^<>]*>([^<]+)<""")
_PARSER = etree.XMLParser(remove_comments=True, remove_pis=True, remove_blank_text=True, collect_ids=False, **xml.SAFE)


class _Envelope:
    """A parser target for everything but the records."""

    def __init__(self, source: Source, job: Job) -> None:
        self.line = 1
        self.doctype = b""
        self._source, self._job = source, job
        self._prefixes: dict[str, str] = {}
        self._open: list[str] = []
        self.context = b"<w>"
        self._parser = etree.XMLParser(target=self, **xml.SAFE)  # type: ignore[arg-type]

    def feed(self, data: bytes) -> None:
        if not self._open and (doctype := _DOCTYPE.search(data)):
            self.doctype = doctype[0]
            self.context = self.doctype + b"<w>"
        self._parser.feed(data)
        self.line += data.count(b"\n")

    def finish(self) -> None:
        self._parser.close()

    def start(self, tag: str, attributes: dict[str, str], namespaces: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        if name == "record" and self._open[-1:] == ["collection"]:
            message = "a record element does not begin with a leader or a field. Export it again."
            self._job.report.add(rejection(self._source.line(self.line), message))
        elif name == "header" and attributes.get("status") == "deleted":
            self._job.report.add(Skip("OAI-PMH headers of deleted records"))
        self._open.append(name)
        if any(prefix and prefix not in self._prefixes for prefix in namespaces):
            self._prefixes |= {prefix: f' xmlns:{prefix}="urn:x:{prefix}"' for prefix in namespaces if prefix}
            self.context = self.doctype + f"<w{''.join(self._prefixes.values())}>".encode()

    def end(self, tag: str) -> None:
        self._open.pop()

    def close(self) -> None:
        pass


def split(source: Source, job: Job) -> Iterator[Raw]:
    envelope = _Envelope(source, job)
    try:
        number = 0
        for is_record, data in _pieces(xml.chunks(source, job, 2 * LONGEST_RECORD)):
            if is_record is None:
                message = f"record {number + 1} never ends, so the file is probably cut short. Export it again."
                raise SourceError(source.line(envelope.line), message)
            if is_record:
                number += 1
                yield Raw(f"record {number}, line {envelope.line}", data, envelope.context)
            envelope.feed(b"<_/>" + b"\n" * data.count(b"\n") if is_record else data)
        envelope.finish()
    except etree.XMLSyntaxError as error:
        raise xml.malformed(source, error) from None


def _pieces(chunks: Iterator[bytes]) -> Iterator[tuple[bool | None, bytes]]:
    """The file as records (True) and what lies between them (False). None marks a record with no end."""
    buffer, position, more = b"", 0, True
    while more or position < len(buffer):
        while more and len(buffer) - position < 2 * LONGEST_RECORD:
            chunk = next(chunks, None)
            buffer, position, more = buffer[position:] + (chunk or b""), 0, chunk is not None
        match = _NEXT.search(buffer, position)
        horizon = len(buffer) - LONGEST_RECORD if more else len(buffer)
        if not match or match.start() >= horizon or not match["name"]:
            end = match.end() if match and match.start() < horizon else horizon
            yield False, buffer[position:end]
        else:
            yield False, buffer[position : match.start()]
            edge = _edge(match["name"]).search(buffer, match.end(), match.start() + LONGEST_RECORD)
            if not edge:
                yield None, b""
                return
            end = edge.end() if edge[1] else edge.start()
            yield True, buffer[match.start() : end]
        position = end


@cache
def _edge(name: bytes) -> re.Pattern[bytes]:
    """A record's end tag or, if it has lost that, the next one's start."""
    return re.compile(rb"<(/)?" + re.escape(name) + rb"(?:\s[^<>]*)?>")


def parse(raw: Raw, settings: Settings) -> Marc:
    marc = Marc()
    for element in _element(raw, marc):
        name = element.tag
        if name.endswith("datafield") and len(element):
            subfields = [("", element.text)] if element.text and not element.text.isspace() else []
            for each in element:
                subfields.append((each.get("code", ""), _text(each)))
                if (tail := each.tail) and not tail.isspace():
                    subfields.append(("", tail))
            indicators = (element.get("ind1") or " ") + (element.get("ind2") or " ")
            marc.add_field(element.get("tag", ""), indicators, subfields)
        elif name.endswith("controlfield") or (name.endswith("datafield") and (element.text or "").strip()):
            marc.add_control(element.get("tag", ""), element.text or "")
        elif name.endswith("leader"):
            marc.leader = element.text or ""
    return marc


def _text(subfield: xml.Element) -> str:
    text = xml.text_of(subfield) if len(subfield) else subfield.text or ""
    # A line break in a subfield is the indentation of an XML editor, since MARC itself has none.
    return clean(" ".join(text.split()) if "\n" in text else text)


def _element(raw: Raw, marc: Marc) -> xml.Element:
    try:
        return etree.fromstring(raw.context + raw.data + b"</w>", _PARSER)[0]
    except etree.XMLSyntaxError as error:
        if _FORBIDDEN.search(raw.data):
            marc.doubt("Control characters", "control characters that XML forbids were read as spaces.")
            return _element(raw._replace(data=_FORBIDDEN.sub(b" ", raw.data)), marc)
        text = raw.data.decode(errors="replace")
        remains = Marc(controls=dict(_CONTROL_FIELD.findall(text)))
        remains.add_field("010", "", [("a", lccn) for lccn in _LCCN.findall(text)])
        raise DamageError(xml.cause_of(error), remains) from None
