"""MarcEdit's .mrk text: a line for each field, with mnemonics such as {dollar} and {acute}."""

import re
from collections.abc import Iterator

from converters.job import Job
from converters.marc.iso2709 import from_marc8
from converters.marc.record import DamageError, Marc, Raw, Settings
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


def split(source: Source, job: Job) -> Iterator[Raw]:
    lines: list[str] = []
    start = 1
    with encodings.open_text(source, encodings.detect(source, job)) as text:
        for number, line in enumerate(text, 1):
            if line.startswith("=LDR") and any(map(str.strip, lines)):
                yield Raw(f"line {start}", "\n".join(lines).encode())
                lines, start = [], number
            lines.append(line.rstrip("\r\n"))
    yield Raw(f"line {start}", "\n".join(lines).encode())


def parse(raw: Raw, settings: Settings) -> Marc:
    marc = Marc()
    for line in re.sub(r"\n(?!=)", " ", raw.data.decode().strip()).split("\n"):
        match = re.fullmatch(r"=(\w{3})(?:  ?(.*))?", line)
        tag, content = (match[1], match[2] or "") if match else ("", "")
        if tag == "LDR":
            marc.leader = content.replace("\\", " ")
        elif tag.startswith("00"):
            marc.add_control(tag, _unescaped(content.replace("\\", " "), marc))
        elif "$" in content[:4]:
            indicators, *subfields = content.split("$")
            marc.add_field(
                tag, indicators[:2], [(each[:1], encodings.clean(_unescaped(each[1:], marc))) for each in subfields]
            )
        elif not match or content.strip("\\ 0123456789"):
            raise DamageError(f"“{line[:40]}” is not a field with two indicators and $ subfields", marc)
    return marc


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
            marc.doubts["Unknown mnemonics"] = f"{match[0]} was left as it is. Save the file as UTF-8 in MarcEdit."
        return _PLAIN.get(match[1], match[0])

    return _MNEMONIC.sub(character, text)
