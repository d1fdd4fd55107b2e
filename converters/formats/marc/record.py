"""Hold a MARC record, whatever form it came in. These classes are lighter than pymarc's, as millions are made."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from converters.formats.marc.crosswalk_rule import Rule
from converters.formats.marc.non_sorting import without_marks
from converters.problems import Guess
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS
from converters.rdf.xsd import date_literal
from converters.record import MappedRecord

MAX_RECORD_BYTES = 4_000_000

# MARC began in 1968, so the century of a two-digit year in 008 is not a guess.
_FIRST_YEAR = "68"
# These values of leader/05 mean that an authority or classification record is deleted, split, replaced or obsolete.
DELETED_STATUSES = ("d", "s", "x", "o")
# In these notes on ownership, acquisition, copyright and actions taken, the first indicator says whether it is private.
PRIVACY_TAGS = frozenset(("361", "541", "542", "561", "583"))
PRIVATE = "0"

Subfield = tuple[str, str]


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
    nonpublic_notes: str = ""

    @property
    def omits_nonpublic_notes(self) -> bool:
        """Tell whether --nonpublic-notes asks to leave them out."""
        return self.nonpublic_notes == "omit"


class Omission(NamedTuple):
    """Say which field or subfield is not published, and why."""

    position: str
    because: str
    on_purpose: bool = False


@dataclass(slots=True, eq=False)
class Field:
    """Hold a data field, with its subfields as pairs of code and value.

    A mapper reads what it publishes with `take`, or marks it afterwards. Whatever it does not is reported as unread.
    """

    tag: str
    indicators: str
    subfields: list[Subfield]
    # These subfields have not been published. It is None for as long as no mapping has applied to the field.
    unread: list[Subfield] | None = None
    # These are the subfields with their non-sorting marks, if they had any.
    _marked_subfields: list[Subfield] | None = None

    @property
    def linked_tag(self) -> str:
        """Return the tag or, for an 880, the tag of the field that it gives in another script."""
        return self.first("6")[:3] if self.tag == "880" else self.tag

    @property
    def is_private(self) -> bool:
        """Tell whether the first indicator marks the field as private."""
        return self.indicators[0] == PRIVATE and self.linked_tag in PRIVACY_TAGS

    def remove_non_sorting_marks(self) -> None:
        """Remove the non-sorting marks from every subfield."""
        cleaned = [(code, without_marks(value)) for code, value in self.subfields]
        if cleaned != self.subfields:
            self._marked_subfields = self.subfields
            self.subfields = [subfield for subfield in cleaned if all(subfield)]

    def as_written(self) -> "Field":
        """Return the field with its non-sorting marks. Keys are made from this, as format 1's reader made them."""
        return Field(self.tag, self.indicators, self._marked_subfields) if self._marked_subfields else self

    def take(self, codes: str) -> list[str]:
        """Return the values of the subfields that have any of these codes, and mark them as published."""
        taken = [subfield for subfield in self.subfields if subfield[0] in codes]
        self.mark_published(taken)
        return [value for _, value in taken]

    def mark_published(self, published: list[Subfield]) -> None:
        """Note that a mapping has applied to the field, and has published these subfields, which may be none."""
        if published == self.subfields:
            self.unread = []
        else:
            remaining = self.subfields if self.unread is None else self.unread
            self.unread = [subfield for subfield in remaining if subfield not in published]

    def having(self, codes: str) -> list[Subfield]:
        """Return the subfields that have any of these codes, in the field's order."""
        return [subfield for subfield in self.subfields if subfield[0] in codes]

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
    guesses: list[Guess] = field(default_factory=list)
    # This is what was left out before the record was mapped, or by a rule of the mapping.
    omissions: list[Omission] = field(default_factory=list)
    published_control_tags: tuple[str, ...] = ()
    # These are the tags of control fields that came with subfields, and of data fields that came with none.
    misfit_tags: tuple[str, ...] = ()
    # This is the `format` attribute of MarcXchange.
    declared_format: str = ""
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
        elif tag not in self.control_fields:
            self.control_fields[tag] = data
        else:
            self.omissions.append(Omission(f"field {tag}", "only the first of a repeated control field is read", True))

    def add_field(self, source_tag: str, indicators: str, subfields: list[Subfield]) -> None:
        """Add a data field without its empty subfields, or warn if the tag is not that of one.

        Pass any text that stands outside the subfields as a subfield with no code. It is left out with a warning.
        """
        tag = source_tag.zfill(3)
        if len(tag) > 3 or tag < "010":
            self._warn_of_wrong_tag(source_tag, "has subfields")
            return
        is_complete = True
        may_have_marks = False
        for code, value in subfields:
            if not (code and value):
                is_complete = False
            elif "<<" in value or not value.isascii():
                may_have_marks = may_have_marks or "<<" in value or "¬" in value or not value.isprintable()
        complete = subfields if is_complete else [subfield for subfield in subfields if all(subfield)]
        # Exports write a blank indicator as # or as a backslash.
        data_field = Field(tag, indicators.replace("#", " ").replace("\\", " ").ljust(2), complete)
        # The fields below 100 hold numbers and codes, from which ids are made.
        if may_have_marks and tag >= "100":
            data_field.remove_non_sorting_marks()
        self.fields.append(data_field)
        self._fields_by_tag.setdefault(tag, []).append(data_field)
        if not is_complete and (stray_text := " ".join(text for code, text in subfields if not code).strip()):
            quotation = "text" if data_field.is_private else f"“{stray_text[:60]}”"
            message = f"{quotation} in the field tagged “{tag}” has no subfield code, and was left out."
            self.warn("Text outside subfields", message)
            self.omissions.append(Omission(f"field {tag}", "it has text outside any subfield"))

    def remove_field(self, data_field: Field) -> None:
        """Remove one of the record's data fields."""
        self.fields.remove(data_field)
        self._fields_by_tag[data_field.tag].remove(data_field)

    def _warn_of_wrong_tag(self, tag: str, complaint: str) -> None:
        self.misfit_tags += (tag,)
        self.omissions.append(Omission(f"field {tag[:20]}".strip(), "its content does not fit its tag"))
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

    def has_field(self, tag: str) -> bool:
        """Tell whether the record came with a data field that has this tag."""
        return tag in self._fields_by_tag

    def has_any_field(self, tags: frozenset[str]) -> bool:
        """Tell whether the record came with a data field that has any of these tags."""
        return not tags.isdisjoint(self._fields_by_tag)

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

    def mark_published(self, tag: str, code: str = "") -> None:
        """Mark as published a control field, or the subfield whose value `value` returns."""
        if not code:
            self.published_control_tags += (tag,)
            return
        for data_field in self._fields_by_tag.get(tag, ()):
            if value := data_field.first(code):
                data_field.mark_published([(code, value)])
                return

    def language(self, settings: MarcSettings, declared: str = "") -> str:
        """Return the language tag of the record's text: from --language, `declared` or 040 $b, or else English."""
        for code in (settings.language, declared):
            if code and (tag := language_tag(code)):
                return tag
        guess = _guess_language(self.value("040", "b"))
        self.guesses.append(guess)
        return guess.chosen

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
            self.mark_published("005")


def join_indicators(first: object, second: object) -> str:
    """Return two indicators as two characters. An export may leave one out, pad it, or write it as a number."""
    return "".join(" " if value is None else str(value).strip()[:1] or " " for value in (first, second))


@lru_cache(maxsize=256)
def _guess_language(language_of_cataloguing: str) -> Guess:
    tag = language_tag(language_of_cataloguing) if language_of_cataloguing else None
    because = "040 $b gives it as the language of cataloguing" if tag else "records name no language in 040 $b"
    return Guess("the language of the headings", tag or "en", because, "To name another, use --language.")


class DamagedRecordError(Exception):
    """Report a record that cannot be parsed. `remains` holds any identifiers that could still be read."""

    def __init__(self, cause: str, remains: MarcRecord | None = None) -> None:
        super().__init__(cause)
        self.partial_record = remains or MarcRecord()
