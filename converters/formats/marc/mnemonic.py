"""Read MarcEdit's .mrk text, which has a line for each field and mnemonics such as {dollar} and {acute}."""

import re
from collections.abc import Iterator
from typing import TextIO

from converters.formats.marc.iso2709 import decode_marc8
from converters.formats.marc.record import (
    PRIVACY_TAGS,
    DamagedRecordError,
    MarcRecord,
    MarcSettings,
    Omission,
    RawRecord,
)
from converters.job import Job
from converters.reading import encodings
from converters.reading.lines import is_gap, numbered_lines
from converters.reading.sources import Source

_ASCII_MNEMONICS = {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}", "amp": "&", "lt": "<", "gt": ">"}
# These are the mnemonics of consecutive MARC-8 bytes, from each first byte on. A dash marks a byte that has none.
_SPECIAL_CHARACTERS_FROM_A1 = (
    "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn mlrhring - mllhring "
    "lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth - ohorn uhorn - - deg scriptl phono copy sharp "
    "iquest iexcl"
)
_DIACRITICS_FROM_E0 = (
    "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac candra cedil ogon dotb "
    "dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil - - commaa"
)
_MARC8_MNEMONICS = {name: byte for byte, name in enumerate(_SPECIAL_CHARACTERS_FROM_A1.split(), 0xA1)}
_MARC8_MNEMONICS |= {name: byte for byte, name in enumerate(_DIACRITICS_FROM_E0.split(), 0xE0)}
_MARC8_MNEMONICS |= {"diaer": _MARC8_MNEMONICS["uml"], "esc": 0x1B}
_MNEMONIC = re.compile(r"\{(\w+|U\+[0-9A-Fa-f]{4})\}")
_SURROGATES = range(0xD800, 0xE000)

_FIELD_START = re.compile(
    r"\s*(?:="  # A field starts with an equals sign,
    r"|(?=LDR\s|\d{3}\s\s|\d{3}\s[\d\\#]{2}\$))"  # or is so plainly a tag that it cannot be a wrapped line of text.
    r"(?P<tag>\w{3})(?:\s\s?|$)"
)
_LINE = re.compile(r"(.*)(\n*)")
_INDICATORS_ONLY = re.compile(r"[\d\\#]{0,2}")
# A line that starts like this is a field of its own whose tag is lost or mistyped, and not the rest of the one above.
_FIELD_WITHOUT_TAG = re.compile(
    r"\s*(?:\d{2,3}\s+[\d\\#_ ]{0,3}\$[a-z]"  # It has something like a tag before a subfield,
    r"|[\d\\#]{2}\$[a-z\d]"  # or two indicators,
    r"|.{0,12}\d{3}\s+[\d\\#]{2}\$[a-z\d]"  # or stray characters before a whole field,
    r"|\$a)"  # or the subfield that a field begins with.
)
_LEADER_TAGS = ("LDR", "000")
# A record has each of these once, so a second one after a blank line begins a record that has no leader.
_NON_REPEATABLE_TAGS = ("001", "003", "005", "008", "010")


def split(source: Source, job: Job) -> Iterator[RawRecord]:
    """Yield each record of a file, unparsed."""
    lines: list[str] = []
    tags: set[str] = set()
    first_line = 1
    with encodings.open_text(source, encodings.detect(source, job)) as text:
        for number, line in _numbered_lines(text):
            if is_gap(line):
                lines.append(line[1:])
                continue
            if field_start := _FIELD_START.match(line):
                tag = field_start["tag"].upper()
                repeats_after_blank_line = tag in _NON_REPEATABLE_TAGS and tag in tags and not lines[-1].strip()
                if tags and (tag in _LEADER_TAGS or repeats_after_blank_line):
                    yield RawRecord(f"line {first_line}", "\n".join(lines).encode())
                    lines, tags, first_line = [], set(), number
                tags.add(tag)
            lines.append(line.rstrip("\r\n"))
    yield RawRecord(f"line {first_line}", "\n".join(lines).encode())


def _numbered_lines(text: TextIO) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, and put every leader at the start of a line.

    Where two files were joined, a leader may follow a byte-order mark, or the last line of the first file.
    """
    for number, line in numbered_lines(text):
        before, leader_tag, leader = line.partition("=LDR  ")
        if not leader_tag:
            yield number, line
            continue
        before = before.strip().removesuffix("\ufeff")
        if before:
            yield number, before
        yield number, leader_tag + leader


def parse(raw: RawRecord, settings: MarcSettings) -> MarcRecord:
    """Parse one record, or raise DamageError. In this format a backslash stands for a blank."""
    marc = MarcRecord()
    for line in _field_lines(raw, marc):
        field_start = _FIELD_START.match(line)
        if not field_start:
            raise _not_a_field(line, marc)
        tag = field_start["tag"].upper()
        content = line[field_start.end() :]
        if tag in _LEADER_TAGS:
            marc.leader = content.replace("\\", " ")
        elif tag.startswith("00") or (tag.isalpha() and "$" not in content):
            marc.add_control(tag, _expand_mnemonics(content.replace("\\", " "), marc))
        elif "$" in content[:4]:
            indicators, *coded_values = content.split("$")
            stray_text = indicators[2:].strip("\\")
            subfields = [(coded[:1], encodings.clean(_expand_mnemonics(coded[1:], marc))) for coded in coded_values]
            marc.add_field(tag, indicators[:2], [("", stray_text), *subfields])
        elif not _INDICATORS_ONLY.fullmatch(content.strip()):
            raise _not_a_field(line, marc)
    return marc


def _not_a_field(line: str, marc: MarcRecord) -> DamagedRecordError:
    tag = line.strip(" =")[:3]
    quotation = f"={tag}" if tag in PRIVACY_TAGS else line[:40]
    return DamagedRecordError(f"“{quotation}” is not a field with two indicators and $ subfields", marc)


def _field_lines(raw: RawRecord, marc: MarcRecord) -> list[str]:
    """Return each field as one line. A wrapped line is joined to the one directly above it, with a warning."""
    fields: list[list[str]] = []
    is_in_field = False
    for number, line in _lines_of(raw):
        if _FIELD_START.match(line) or line.lstrip().startswith("="):
            fields.append([line])
            is_in_field = True
        elif not line.strip():
            is_in_field = False
        elif is_in_field and not _is_separate_field(line, fields[-1]):
            tag = fields[-1][0].strip(" =")[:3]
            message = f"line {number} has no tag, so it was read as the rest of field {tag}. If it is not, give it one."
            marc.warn("Lines with no tag", message)
            fields[-1].append(line)
        else:
            # The text of a field is not quoted, since without its tag nothing says whether it is private.
            quotation = f"line {number}" if "$" in line else f"“{line[:60]}”"
            marc.warn("Lines outside fields", f"{quotation} has no tag such as =500, and was left out.")
            marc.omissions.append(Omission("lines with no tag", "they belong to no field"))
            is_in_field = False
    return [" ".join(lines) for lines in fields]


def _lines_of(raw: RawRecord) -> Iterator[tuple[int, str]]:
    """Yield each line of a record with its number, but only the first of several empty lines."""
    number = int(raw.position.removeprefix("line "))
    for line, line_ends in _LINE.findall(raw.data.decode()):
        yield number, line
        if len(line_ends) > 1:
            yield number + 1, ""
        number += len(line_ends)


def _is_separate_field(line: str, lines_above: list[str]) -> bool:
    """Tell whether a line with no tag is a field of its own, and not the rest of the field above."""
    tag = lines_above[0].strip(" =")[:3]
    # Ids are made from the fields below 100, so what follows one of them is joined as format 1's reader joined it.
    if tag < "100" or not _FIELD_WITHOUT_TAG.match(line):
        return False
    return not line.lstrip().startswith("$a") or any("$a" in above for above in lines_above)


def _expand_mnemonics(text: str, marc: MarcRecord) -> str:
    """Replace each mnemonic with its character, and add a warning to the record for any that is unknown."""
    if "{" not in text:
        return text
    if text.isascii() and any(name in _MARC8_MNEMONICS for name in _MNEMONIC.findall(text)):
        # In MARC-8 a diacritic comes before its letter, so the text is decoded as a whole.
        text = decode_marc8(_MNEMONIC.sub(_marc8_byte, text).encode("latin-1"), marc)

    def character(mnemonic: re.Match[str]) -> str:
        name = mnemonic[1]
        if name in _ASCII_MNEMONICS:
            return _ASCII_MNEMONICS[name]
        if name.startswith("U+"):
            code_point = int(name.removeprefix("U+"), 16)
            if code_point not in _SURROGATES:
                return chr(code_point)
        marc.warn("Unknown mnemonics", f"{mnemonic[0]} was left as it is. Save the file as UTF-8 in MarcEdit.")
        return mnemonic[0]

    return _MNEMONIC.sub(character, text)


def _marc8_byte(mnemonic: re.Match[str]) -> str:
    """Return a mnemonic's MARC-8 byte as a Latin-1 character, or the mnemonic unchanged if it has none."""
    name = mnemonic[1]
    return chr(_MARC8_MNEMONICS[name]) if name in _MARC8_MNEMONICS else mnemonic[0]
