"""A MARC record, whatever form it came in. It is lighter than pymarc's, because millions of fields are made."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS
from converters.rdf.xsd import date_literal
from converters.record import MappedRecord

if TYPE_CHECKING:
    from converters.formats.marc.crosswalk import Rule

LONGEST_RECORD = 4_000_000

# MARC began in 1968, so a two-digit year in 008 is not a guess.
_FIRST_YEAR = "68"


class Raw(NamedTuple):
    """One record cut from its file and not yet parsed. `context` is what its parser needs from the rest."""

    position: str
    data: bytes
    context: bytes = b""


class Settings(NamedTuple):
    dataset_uri: str
    language: str
    encoding: str
    crosswalk: "dict[str, list[Rule]]"


class Field(NamedTuple):
    tag: str
    indicators: str
    subfields: list[tuple[str, str]]

    def values(self, codes: str) -> list[str]:
        return [value for code, value in self.subfields if code in codes]

    def first(self, code: str) -> str:
        return next((value for each, value in self.subfields if each == code), "")

    def text(self, codes: str) -> str:
        return " ".join(self.values(codes))


@dataclass(slots=True)
class Marc:
    leader: str = ""
    controls: dict[str, str] = field(default_factory=dict)
    fields: list[Field] = field(default_factory=list)
    # Warnings about how the record was read: each message, with its topic.
    doubts: dict[str, str] = field(default_factory=dict)
    _by_tag: dict[str, list[Field]] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        """Leader/06, or what the fields show where an export has left the leader out."""
        if len(self.leader) > 6 and self.leader[6].isalpha():
            return self.leader[6].lower()
        tags = {each.tag for each in self.fields}
        return "a" if "245" in tags else "w" if "153" in tags else "z" if any(tag[0] == "1" for tag in tags) else "?"

    def doubt(self, topic: str, message: str) -> None:
        self.doubts[message] = topic

    def add_control(self, given_tag: str, data: str) -> None:
        tag = given_tag.zfill(3)
        if not given_tag or len(tag) > 3 or "010" <= tag <= "999":
            self._leave_out(given_tag, "has no subfields")
        else:
            self.controls.setdefault(tag, data)

    def add_field(self, given_tag: str, indicators: str, subfields: list[tuple[str, str]]) -> None:
        """Text that stands outside any subfield is given as a subfield with no code."""
        tag = given_tag.zfill(3)
        if len(tag) > 3 or tag < "010":
            self._leave_out(given_tag, "has subfields")
            return
        whole = [subfield for subfield in subfields if subfield[0] and subfield[1]]
        self.fields.append(Field(tag, indicators.replace("#", " ").replace("\\", " ").ljust(2), whole))
        self._by_tag.setdefault(tag, []).append(self.fields[-1])
        if len(whole) < len(subfields) and (loose := " ".join(text for code, text in subfields if not code).strip()):
            message = f"“{loose[:60]}” in the field tagged “{tag}” has no subfield code, and was left out."
            self.doubt("Text outside subfields", message)

    def _leave_out(self, tag: str, shape: str) -> None:
        self.doubt(
            "Fields that do not fit their tags",
            f"the field tagged “{tag[:20]}” {shape}, and was left out. In MARC, 001 to 009 are plain text and 010 to "
            "999 have subfields.",
        )

    def control(self, tag: str) -> str:
        return self.controls.get(tag, "").strip(" \\")

    def tagged(self, *tags: str) -> Iterator[Field]:
        return (each for tag in tags for each in self._by_tag.get(tag, ()))

    def value(self, tag: str, code: str) -> str:
        return next((value for each in self._by_tag.get(tag, ()) for own, value in each.subfields if own == code), "")

    def language(self, settings: Settings, declared: str = "") -> str:
        codes = (settings.language, declared, self.value("040", "b"))
        return next(filter(None, (code and language_tag(code) for code in codes)), "en")

    @property
    def revised(self) -> str:
        stamp = self.control("005")
        return stamp if stamp[:8].isdigit() else ""

    def add_dates(self, draft: MappedRecord) -> None:
        entered, stamp = self.controls.get("008", ""), self.revised
        century = "19" if entered[:2] >= _FIRST_YEAR else "20"
        if created := date_literal(f"{century}{entered[:2]}-{entered[2:4]}-{entered[4:6]}"):
            draft.add(DCTERMS.created, created)
        day = f"{stamp[:4]}-{stamp[4:6]}-{stamp[6:8]}"
        if modified := date_literal(f"{day}T{stamp[8:10]}:{stamp[10:12]}:{stamp[12:14]}") or date_literal(day):
            draft.add(DCTERMS.modified, modified)


class DamageError(Exception):
    """`remains` holds any identifiers that could still be made out."""

    def __init__(self, cause: str, remains: Marc | None = None) -> None:
        super().__init__(cause)
        self.remains = remains or Marc()
