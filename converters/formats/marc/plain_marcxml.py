"""Parse a MARCXML record that is written in the usual way, in less than half the time that an element tree takes.

The patterns match only XML that is well-formed and holds nothing but a leader, fields and subfields. Any other record,
such as one with a comment, stray text or a character reference, is left to lxml. So is every start tag with attributes,
but a file has few different ones, and each is parsed once.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from converters.formats.marc.record import MarcRecord, RawRecord, join_indicators
from converters.reading import xml
from converters.reading.encodings import clean

_RECORD_START = re.compile(r"(?P<start_tag><(?P<prefix>(?:[\w.-]+:)?)record[^<>]*+>)[ \t\r\n]*")
_SPACE = r"[ \t\r\n]*+"
_CHARACTER = r"[^<>&\x00-\x1f\x7f\ufffe\uffff]"
# The ampersand comes last, so that what it leaves is not taken for another entity.
_ENTITIES = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}
_PARSER = etree.XMLParser(collect_ids=False, **xml.SAFE_PARSER_OPTIONS)
# This is used only on text that the pattern of a field has matched. It leaves out the spaces around a value.
_SUBFIELD = re.compile(r'code="(.)"> *+([^<]*[^< ]|) *<')


class _Layout(NamedTuple):
    """Hold what follows from a record's start tag."""

    declared_format: str
    fields: re.Pattern[str]
    end_tag: str


def parse(raw: RawRecord) -> MarcRecord | None:
    """Return the record, or None if anything in it is unusual."""
    try:
        text = raw.data.decode()
    except UnicodeDecodeError:
        return None
    start = _RECORD_START.match(text)
    layout = start and _layout(raw.context, start["start_tag"], start["prefix"])
    if not start or not layout or not text.endswith(layout.end_tag):
        return None
    marc = MarcRecord(declared_format=layout.declared_format)
    fields = layout.fields.findall(text, start.end(), len(text) - len(layout.end_tag))
    for attributes, content, control_tag, control_data, leader in fields:
        if content and (tag_and_indicators := _tag_and_indicators(attributes)):
            subfields = _SUBFIELD.findall(content)
            if "&" in content or not content.isascii():
                subfields = [(code, clean(_unescape(value))) for code, value in subfields]
            tag, indicators = tag_and_indicators
            marc.add_field(tag, indicators, subfields)
        elif control_data.strip():
            marc.add_control(control_tag, control_data)
        elif leader.strip():
            marc.leader = leader
        else:
            return None
    return marc


@lru_cache(maxsize=64)
def _layout(context: bytes, start_tag: str, prefix: str) -> _Layout | None:
    """Return how to read a record with this start tag, or None if the tag is faulty or a DOCTYPE may affect it."""
    if context.startswith(b"<!DOCTYPE"):
        return None
    end_tag = f"</{prefix}record>"
    try:
        [element] = etree.fromstring(context + f"{start_tag}{end_tag}</w>".encode(), _PARSER)
    except etree.XMLSyntaxError:
        return None
    return _Layout(element.get("format", ""), _field_pattern(re.escape(prefix)), end_tag)


@lru_cache(maxsize=64)
def _field_pattern(prefix: str) -> re.Pattern[str]:
    """Return the pattern of a data field, control field or leader. It matches anything else too, but with no groups."""
    value = f"{_CHARACTER}*+(?:(?:{'|'.join(_ENTITIES)}){_CHARACTER}*+)*+"
    subfield = f'<{prefix}subfield code="[a-zA-Z0-9]">{value}</{prefix}subfield>{_SPACE}'
    return re.compile(
        f"<{prefix}datafield ([^<>]*+)>{_SPACE}((?:{subfield})++)</{prefix}datafield>{_SPACE}"
        f'|<{prefix}controlfield tag="([0-9A-Z]++)">({_CHARACTER}++)</{prefix}controlfield>{_SPACE}'
        f"|<{prefix}leader>({_CHARACTER}++)</{prefix}leader>{_SPACE}"
        "|.+",
        re.DOTALL,
    )


@lru_cache(maxsize=4096)
def _tag_and_indicators(attributes: str) -> tuple[str, str] | None:
    """Return what the attributes of a data field say, or None if they are not well-formed."""
    try:
        element = etree.fromstring(f"<datafield {attributes}></datafield>", _PARSER)
    except etree.XMLSyntaxError:
        return None
    return element.get("tag", ""), join_indicators(element.get("ind1"), element.get("ind2"))


def _unescape(text: str) -> str:
    if "&" in text:
        for entity, character in _ENTITIES.items():
            text = text.replace(entity, character)
    return text
