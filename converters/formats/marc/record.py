"""Hold a MARC record, whatever form it came in. These classes are lighter than pymarc's, as millions are made."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.marc.crosswalk import Rule
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS
from converters.rdf.xsd import date_literal
from converters.record import MappedRecord

MAX_RECORD_BYTES = 4_000_000

# MARC began in 1968, so the century of a two-digit year in 008 is not a guess.
_FIRST_YEAR = "68"
# These values of leader/05 mean that an authority or classification record is deleted, split, replaced or obsolete.
DELETED_STATUSES = ("d", "s", "x", "o")


class RawRecord(NamedTuple):
    """Hold one record that has been cut from its file but not yet parsed."""

    position: str
    data: bytes
    # This is what the record's parser needs from the rest of the file, such as XML namespace declarations.
    context: bytes = b""


class MarcSettings(NamedTuple):
    """Hold what parsing and mapping need from the job, in a form that can be sent to a worker process."""

    dataset_uri: str
    language: str
    encoding: str
    crosswalk: dict[str, list[Rule]]


class Field(NamedTuple):
    """Hold a data field, with its subfields as pairs of code and value."""

    tag: str
    indicators: str
    subfields: list[tuple[str, str]]

    def values(self, codes: str) -> list[str]:
        """Return the values of the subfields that have any of these codes, in the field's order."""
        return [value for code, value in self.subfields if code in codes]

    def first(self, code: str) -> str:
        """Return the value of the first subfield with this code, or an empty string."""
        for subfield_code, value in self.subfields:
            if subfield_code == code:
                return value
        return ""

    def text(self, codes: str) -> str:
        """Return the values of the subfields that have any of these codes, joined by spaces."""
        return " ".join(self.values(codes))


@dataclass(slots=True)
class MarcRecord:
    """Hold the leader, control fields and data fields of one record."""

    leader: str = ""
    control_fields: dict[str, str] = field(default_factory=dict)
    fields: list[Field] = field(default_factory=list)
    # This maps each warning about how the record was read to the warning's topic.
    warnings: dict[str, str] = field(default_factory=dict)
    _fields_by_tag: dict[str, list[Field]] = field(default_factory=dict)

    @property
    def record_type(self) -> str:
        """Return the type of record in leader/06, or infer it from the fields if an export left the leader out."""
        if self.leader[6:7].isalpha():
            return self.leader[6].lower()
        tags = {data_field.tag for data_field in self.fields}
        if "245" in tags:
            return "a"  # Only a bibliographic record has a title.
        if "153" in tags:
            return "w"  # Only a classification record has a class number.
        if any(tag[0] == "1" for tag in tags):
            return "z"  # Any other record with a heading is an authority.
        return "?"

    @property
    def status(self) -> str:
        """Return the record status in leader/05."""
        return self.leader[5:6]

    @property
    def declares_unicode(self) -> bool:
        """Tell whether leader/09 says that the record is in Unicode and not MARC-8."""
        return self.leader[9:10] == "a"

    @property
    def revised(self) -> str:
        """Return the time of the latest transaction from 005, or an empty string if it does not start with a date."""
        timestamp = self.control("005")
        return timestamp if timestamp[:8].isdigit() else ""

    def warn(self, topic: str, message: str) -> None:
        """Note a warning, to be reported when the record is converted."""
        self.warnings[message] = topic

    def add_control(self, source_tag: str, data: str) -> None:
        """Add a control field, or warn if the tag is not that of one. Of repeated fields, the first is kept."""
        tag = source_tag.zfill(3)
        if not source_tag or len(tag) > 3 or "010" <= tag <= "999":
            self._warn_of_wrong_tag(source_tag, "has no subfields")
        else:
            self.control_fields.setdefault(tag, data)

    def add_field(self, source_tag: str, indicators: str, subfields: list[tuple[str, str]]) -> None:
        """Add a data field without its empty subfields, or warn if the tag is not that of one.

        Pass any text that stands outside the subfields as a subfield with no code. It is left out with a warning.
        """
        tag = source_tag.zfill(3)
        if len(tag) > 3 or tag < "010":
            self._warn_of_wrong_tag(source_tag, "has subfields")
            return
        complete = [subfield for subfield in subfields if all(subfield)]
        # Exports write a blank indicator as # or as a backslash.
        data_field = Field(tag, indicators.replace("#", " ").replace("\\", " ").ljust(2), complete)
        self.fields.append(data_field)
        self._fields_by_tag.setdefault(tag, []).append(data_field)
        if len(complete) < len(subfields):
            stray_text = " ".join(text for code, text in subfields if not code).strip()
            if stray_text:
                message = f"“{stray_text[:60]}” in the field tagged “{tag}” has no subfield code, and was left out."
                self.warn("Text outside subfields", message)

    def _warn_of_wrong_tag(self, tag: str, complaint: str) -> None:
        self.warn(
            "Fields that do not fit their tags",
            f"the field tagged “{tag[:20]}” {complaint}, and was left out. In MARC, 001 to 009 are plain text and "
            "010 to 999 have subfields.",
        )

    def control(self, tag: str) -> str:
        """Return a control field without its padding, or an empty string."""
        return self.control_fields.get(tag, "").strip(" \\")

    def code_in_008(self, position: int) -> str:
        """Return the character at a position of 008, or an empty string if there is none."""
        return self.control_fields.get("008", "")[position : position + 1]

    def fields_tagged(self, *tags: str) -> Iterator[Field]:
        """Yield the data fields that have these tags, in the order in which the tags are given."""
        for tag in tags:
            yield from self._fields_by_tag.get(tag, ())

    def value(self, tag: str, code: str) -> str:
        """Return the first value of a subfield in any field with this tag, or an empty string."""
        for data_field in self._fields_by_tag.get(tag, ()):
            if value := data_field.first(code):
                return value
        return ""

    def language(self, settings: MarcSettings, declared: str = "") -> str:
        """Return the language tag of the record's text: from --language, `declared` or 040 $b, or else English."""
        for code in (settings.language, declared, self.value("040", "b")):
            if code and (tag := language_tag(code)):
                return tag
        return "en"

    def add_dates_to(self, record: MappedRecord) -> None:
        """Add dcterms:created from 008/00-05 (yymmdd) and dcterms:modified from 005 (yyyymmddhhmmss)."""
        entered = self.control_fields.get("008", "")
        century = "19" if entered[:2] >= _FIRST_YEAR else "20"
        if created := date_literal(f"{century}{entered[:2]}-{entered[2:4]}-{entered[4:6]}"):
            record.add(DCTERMS.created, created)
        revised = self.revised
        day = f"{revised[:4]}-{revised[4:6]}-{revised[6:8]}"
        time = f"{revised[8:10]}:{revised[10:12]}:{revised[12:14]}"
        if modified := date_literal(f"{day}T{time}") or date_literal(day):
            record.add(DCTERMS.modified, modified)


class DamagedRecordError(Exception):
    """Report a record that cannot be parsed. `remains` holds any identifiers that could still be read."""

    def __init__(self, cause: str, remains: MarcRecord | None = None) -> None:
        super().__init__(cause)
        self.partial_record = remains or MarcRecord()
