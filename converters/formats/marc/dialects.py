"""Recognise the formats that share MARC 21's syntax but give its tags other meanings, so that none is read as it."""

import re

from converters.formats.marc.record import MarcRecord

UNIMARC = "UNIMARC (or a format built on it, such as CMARC, CNMARC or RUSMARC)"

# This gives the name of a format by the start of the `format` attribute of MarcXchange.
_DECLARED_FORMATS = {
    **dict.fromkeys(("unimarc", "cmarc", "cnmarc", "rusmarc", "comarc", "belmarc", "ukrmarc"), UNIMARC),
    "danmarc": "danMARC",
    "intermarc": "INTERMARC",
    "mab": "MAB",
    "pica": "PICA",
}
# UNIMARC's 100 $a is coded data that starts with the date of entry. In MARC 21 it is a person's name.
_GENERAL_PROCESSING_DATA = re.compile(r"\d{8}[a-z |#-][^,]{8,}")
_UNIMARC_AUTHORITY_TYPES = ("x", "y", "z")
_UNIMARC_HEADINGS = ("200", "210", "215", "216", "220", "230", "235", "240", "245", "250", "260", "280")
# MARC 21 defines none of these: language, country, rules and originating source.
_UNIMARC_ONLY_TAGS = ("101", "102", "152", "801")
_MARC21_HEADINGS = ("100", "110", "111", "130", "150", "151", "153", "155")
_MAB_PUBLICATION_TAGS = ("410", "412", "425")
# MARC 21's 008 has 40 characters, or 32 in holdings, but exports trim its final blanks.
_SHORTEST_008 = 24
_CODED_SUBFIELD = re.compile(r"[\d ]{2} ?[\x1f$*][a-z]")


def other_format(marc: MarcRecord) -> str:
    """Return the name of the record's format, or an empty string if nothing shows that it is not MARC 21."""
    if marc.declared_format:
        declared = re.sub(r"[^a-z]", "", marc.declared_format.lower())
        for start, name in _DECLARED_FORMATS.items():
            if declared.startswith(start):
                return name
    if _has_subfields(marc, "001") and (_has_subfields(marc, "004") or _has_subfields(marc, "008")):
        return "danMARC"
    has_008 = len(marc.control_fields.get("008", "")) >= _SHORTEST_008
    if has_008 and not marc.has_field("200"):
        return ""
    if marc.has_field("245") and marc.record_type != "x":
        return ""
    if _is_unimarc(marc):
        return UNIMARC
    is_mab = marc.leader[6:10] == "M2.0" or (marc.has_field("331") and any(map(marc.has_field, _MAB_PUBLICATION_TAGS)))
    return "MAB" if is_mab else ""


def refusal(subject: str, format_name: str) -> str:
    """Return the message that says that a file or a record is in another format, and what to do."""
    return (
        f"{subject} is in {format_name}, whose fields mean other things than those of MARC 21. Only MARC 21 is read. "
        "Export the records from your library system as MARC 21, or convert them to it first."
    )


def _has_subfields(marc: MarcRecord, control_tag: str) -> bool:
    """Tell whether a field that is plain text in MARC 21 came with indicators and subfields."""
    return control_tag in marc.misfit_tags or bool(_CODED_SUBFIELD.match(marc.control_fields.get(control_tag, "")))


def _is_unimarc(marc: MarcRecord) -> bool:
    """Tell whether a record that has no MARC 21 title has UNIMARC's coded data, or its heading and one more sign."""
    if _GENERAL_PROCESSING_DATA.fullmatch(marc.value("100", "a")):
        return True
    if marc.record_type in ("z", "w") and any(map(marc.has_field, _MARC21_HEADINGS)):
        return False
    is_authority = marc.leader[6:7] in _UNIMARC_AUTHORITY_TYPES and not marc.has_field("852")
    heading_tags = _UNIMARC_HEADINGS if is_authority else ("200",)
    if not any(map(marc.has_field, heading_tags)):
        return False
    has_unimarc_leader = marc.leader[20:].rstrip(" #") in ("450", "45")
    return has_unimarc_leader or any(map(marc.has_field, _UNIMARC_ONLY_TAGS))
