"""Keep the citation of a UNIMARC catalogue record that has strayed into a file of MARC 21.

Union catalogues hold a few such records. A file that is mostly UNIMARC is refused, since most of it would be lost.
"""

from converters.formats.marc.record import MarcRecord, Omission, Subfield

# For each UNIMARC tag, this gives the MARC 21 tag and indicators, and the MARC 21 code of each subfield that is kept.
_FIELDS = {
    "010": ("020", "  ", {"a": "a"}),
    "200": ("245", "00", {"a": "a", "e": "b", "h": "n", "i": "p"}),
    "210": ("260", "  ", {"a": "a", "c": "b", "d": "c"}),
    "700": ("100", "1 ", {"a": "a", "b": "a", "f": "d"}),
}
# UNIMARC leaves out the punctuation that MARC 21 has before these subfields.
_PUNCTUATION = {"100d": ",", "245b": " :", "260b": " :", "260c": ","}
_NOT_READ = "only the title, author, imprint and ISBN of a stray UNIMARC record are read"


def has_citation(marc: MarcRecord) -> bool:
    """Tell whether a UNIMARC record describes a publication, and has a control number and a title."""
    return marc.record_type not in "xyz" and bool(marc.control("001") and marc.value("200", "a"))


def to_marc21(unimarc: MarcRecord) -> MarcRecord:
    """Return a MARC 21 record with the title, author, imprint and ISBN, and with every other value noted as unread."""
    marc = MarcRecord(unimarc.leader, warnings=unimarc.warnings, omissions=unimarc.omissions)
    for tag, data in unimarc.control_fields.items():
        if tag in ("001", "003", "005"):
            marc.add_control(tag, data)
        else:
            marc.omissions.append(Omission(f"UNIMARC field {tag}", _NOT_READ))
    for field in unimarc.fields:
        tag, indicators, codes = _FIELDS.get(field.tag, ("", "", {}))
        values_by_code: dict[str, list[str]] = {}
        for code, value in field.subfields:
            if code in codes:
                values_by_code.setdefault(codes[code], []).append(value.rstrip(","))
            else:
                marc.omissions.append(Omission(f"UNIMARC field {field.tag}", _NOT_READ))
        if values_by_code:
            marc.add_field(tag, indicators, _punctuate(tag, values_by_code))
    message = "this record is in UNIMARC, so only its title, author, imprint and ISBN are read. Convert it to MARC 21."
    marc.warn("Records in UNIMARC", message)
    return marc


def _punctuate(tag: str, values_by_code: dict[str, list[str]]) -> list[Subfield]:
    """Return a field's subfields. Values with one code, such as a surname and a forename, are joined by a comma."""
    subfields: list[Subfield] = []
    for code, values in values_by_code.items():
        if subfields:
            previous_code, previous_value = subfields[-1]
            subfields[-1] = (previous_code, previous_value + _PUNCTUATION.get(tag + code, ""))
        subfields.append((code, ", ".join(values)))
    return subfields
