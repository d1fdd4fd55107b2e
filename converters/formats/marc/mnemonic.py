"""MarcEdit's .mrk text: a line for each field, with mnemonics such as {dollar} and {acute}."""

import re
from collections.abc import Iterable, Iterator

from converters.formats.marc.iso2709 import from_marc8
from converters.formats.marc.record import DamageError, Marc, Raw, Settings
from converters.job import Job
from converters.reading import encodings
from converters.reading.sources import Source

_PLAIN = {"dollar": "$", "bsol": "\\", "lcub": "{", "rcub": "}", "amp": "&", "lt": "<", "gt": ">"}
# The mnemonics of the MARC-8 bytes from each starting point on; a dash marks a byte that has none.
_RUNS = {
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn mlrhring - mllhring "
    "lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth - ohorn uhorn - - deg scriptl phono copy sharp "
    "iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac candra cedil ogon dotb "
    "dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil - - commaa",
}
_MARC8 = {name: start + offset for start, run in _RUNS.items() for offset, name in enumerate(run.split())}
_MARC8 |= {"diaer": _MARC8["uml"], "esc": 0x1B}
_MNEMONIC = re.compile(r"\{(\w+|U\+[0-9A-Fa-f]{4})\}")
# The start of a field: with its =, or so plainly a tag that it cannot be a wrapped line of text.
_FIELD = re.compile(r"\s*(?:=|(?=LDR\s|\d{3}\s\s|\d{3}\s[\d\\#]{2}\$))(\w{3})(?:\s\s?|$)")
_LEADERS = ("LDR", "000")
# A record has each of these once, so a second one after a blank line begins a record that has no leader.
_ONCE = ("001", "003", "005", "008", "010")


def split(source: Source, job: Job) -> Iterator[Raw]:
    lines: list[str] = []
    tags: set[str] = set()
    start = 1
    with encodings.open_text(source, encodings.detect(source, job)) as text:
        for number, line in _lines(text):
            if field := _FIELD.match(line):
                tag = field[1].upper()
                if tags and (tag in _LEADERS or (tag in _ONCE and tag in tags and not lines[-1].strip())):
                    yield Raw(f"line {start}", "\n".join(lines).encode())
                    lines, tags, start = [], set(), number
                tags.add(tag)
            lines.append(line.rstrip("\r\n"))
    yield Raw(f"line {start}", "\n".join(lines).encode())


def _lines(text: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Where two files were joined, a leader may follow a byte order mark, or the last line of the first."""
    for number, line in enumerate(text, 1):
        before, leader, rest = line.partition("=LDR  ")
        if leader and (before := before.strip().removesuffix("\ufeff")):
            yield number, before
        yield number, leader + rest if leader else line


def parse(raw: Raw, settings: Settings) -> Marc:
    marc = Marc()
    for line in _unwrapped(raw, marc):
        field = _FIELD.match(line)
        tag, content = (field[1].upper(), line[field.end() :]) if field else ("", "")
        if tag in _LEADERS:
            marc.leader = content.replace("\\", " ")
        elif tag.startswith("00") or (tag.isalpha() and "$" not in content):
            marc.add_control(tag, _unescaped(content.replace("\\", " "), marc))
        elif "$" in content[:4]:
            indicators, *subfields = content.split("$")
            pairs = [(each[:1], encodings.clean(_unescaped(each[1:], marc))) for each in subfields]
            marc.add_field(tag, indicators[:2], [("", indicators[2:].strip("\\")), *pairs])
        elif not field or not re.fullmatch(r"[\d\\#]{0,2}", content.strip()):
            raise DamageError(f"“{line[:40]}” is not a field with two indicators and $ subfields", marc)
    return marc


def _unwrapped(raw: Raw, marc: Marc) -> list[str]:
    """A line that begins no field continues the one directly above it."""
    fields: list[list[str]] = []
    is_open = False
    for line in raw.data.decode().split("\n"):
        if _FIELD.match(line) or line.lstrip().startswith("="):
            fields.append([line])
            is_open = True
        elif not line.strip():
            is_open = False
        elif is_open:
            fields[-1].append(line)
        else:
            marc.doubt("Lines outside fields", f"“{line[:60]}” belongs to no field, and was left out.")
    return [" ".join(lines) for lines in fields]


def _unescaped(text: str, marc: Marc) -> str:
    if "{" not in text:
        return text
    if text.isascii() and any(name in _MARC8 for name in _MNEMONIC.findall(text)):
        data = _MNEMONIC.sub(lambda match: chr(_MARC8[match[1]]) if match[1] in _MARC8 else match[0], text)
        text = from_marc8(data.encode("latin-1"), marc)

    def character(match: re.Match[str]) -> str:
        if match[1].startswith("U+") and not 0xD800 <= int(match[1][2:], 16) <= 0xDFFF:
            return chr(int(match[1][2:], 16))
        if match[1] not in _PLAIN:
            marc.doubt("Unknown mnemonics", f"{match[0]} was left as it is. Save the file as UTF-8 in MarcEdit.")
        return _PLAIN.get(match[1], match[0])

    return _MNEMONIC.sub(character, text)
