"""Take out of a record what MARC marks as private, before any mapping can see it."""

import re

from converters.formats.marc.record import PRIVACY_TAGS, PRIVATE, Field, MarcRecord, MarcSettings, Omission
from converters.problems import Guess

# In these fields, $x is a nonpublic note.
NONPUBLIC_X_TAGS = frozenset(
    ("361", "526", "583", "852", "856", "857", "863", "864", "865", "866", "867", "868", "876", "877", "878")
)
_NONPUBLIC_GENERAL_NOTE = "667"
_NOT_PRIVATE = "1"
_RELEVANT_TAGS = PRIVACY_TAGS | NONPUBLIC_X_TAGS | {_NONPUBLIC_GENERAL_NOTE, "880"}
_QUOTATION = re.compile("“(.+)”")

_PUBLISHED_NOTES = Guess(
    "whether nonpublic general notes (667) are published",
    "published",
    "authority files such as the Library of Congress's publish theirs",
    "To leave them out, use --nonpublic-notes omit.",
)


def withhold_private_data(marc: MarcRecord, settings: MarcSettings) -> None:
    """Remove private fields and nonpublic subfields from a record, and count them as left out on purpose."""
    if not marc.has_any_field(_RELEVANT_TAGS):
        return
    fields = [field for field in marc.fields if field.tag in _RELEVANT_TAGS]
    # A field and its 880 say the same in two scripts, so each is private if the other is.
    private_links = {_link(field) for field in fields if field.is_private}
    for field in fields:
        tag = field.linked_tag
        if field.is_private or (tag in PRIVACY_TAGS and _link(field) in private_links - {None}):
            _withhold_field(marc, field, "MARC marks it as private")
        elif settings.omits_nonpublic_notes and _may_be_nonpublic(marc, field):
            _withhold_field(marc, field, "--nonpublic-notes omit leaves it out")
        elif tag in NONPUBLIC_X_TAGS and (notes := field.values("x")):
            field.subfields = [(code, value) for code, value in field.subfields if code != "x"]
            marc.omissions += [Omission(f"field {field.tag} $x", "it is a nonpublic note", True)] * len(notes)
            _remove_from_warnings(marc, notes)
        elif field.tag == _NONPUBLIC_GENERAL_NOTE and marc.record_type == "z" and not settings.nonpublic_notes:
            marc.guesses.append(_PUBLISHED_NOTES)


def selects_only_private_data(tag: str, first_indicator: str, subfields: str) -> bool:
    """Tell whether a row of a crosswalk asks for nothing but what is withheld."""
    return (tag in PRIVACY_TAGS and first_indicator == PRIVATE) or (tag in NONPUBLIC_X_TAGS and subfields == "x")


def _link(field: Field) -> tuple[str, str] | None:
    """Return the tag and occurrence number that a field shares with its 880, or None if it has no partner."""
    occurrence = field.first("6")[4:].partition("/")[0].lstrip("0")
    return (field.linked_tag, occurrence) if occurrence else None


def _may_be_nonpublic(marc: MarcRecord, field: Field) -> bool:
    """Tell whether a field is a nonpublic general note, or has a privacy indicator that does not say "not private"."""
    if field.linked_tag in PRIVACY_TAGS:
        return field.indicators[0] != _NOT_PRIVATE
    return field.linked_tag == _NONPUBLIC_GENERAL_NOTE and marc.record_type == "z"


def _withhold_field(marc: MarcRecord, field: Field, because: str) -> None:
    marc.remove_field(field)
    marc.omissions.append(Omission(f"field {field.tag}", because, True))
    _remove_from_warnings(marc, [value for _, value in field.subfields])


def _remove_from_warnings(marc: MarcRecord, values: list[str]) -> None:
    """Take any quotation of these values out of the warnings that reading the record gave."""
    for message, topic in list(marc.warnings.items()):
        quotation = _QUOTATION.search(message)
        if quotation and any(quotation[1].strip() in value for value in values):
            del marc.warnings[message]
            marc.warn(topic, message.replace(quotation[0], "a private note"))
