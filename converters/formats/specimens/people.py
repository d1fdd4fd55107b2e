"""Put together the collectors, the collector's number and the determiner from the columns for their parts."""

from converters.formats.specimens.vocabulary import COLLECTORS, PARTS, PERSON_PARTS
from converters.formats.specimens.working_row import WorkingRow

# Darwin Core separates the members of a list with this.
_LIST_SEPARATOR = " | "


def put_together(row: WorkingRow) -> None:
    """Replace the parts of recordedBy, recordNumber and identifiedBy with those terms."""
    values = row.values
    collectors = [_take_person(row, COLLECTORS[0], "recordedBy")]
    for person in [*(_take_person(row, term, term) for term in COLLECTORS[1:]), row.take("additionalCollectors")]:
        if person not in collectors[0]:
            collectors.append(person)
    values["recordedBy"] = _LIST_SEPARATOR.join(filter(None, collectors))
    values["identifiedBy"] = _take_person(row, "determiner", "identifiedBy")
    _add_prefix_and_suffix(row)


def _take_person(row: WorkingRow, person: str, whole_term: str) -> str:
    """Return a person's name, from the term for the whole of it or from the terms for its parts."""
    whole = row.take(whole_term)
    parts = {person + part: text for part in PERSON_PARTS if (text := row.take(person + part))}
    if not parts:
        return whole
    first, middle, last = (parts.get(person + part, "") for part in PERSON_PARTS)
    if not whole and not last:
        message = "a first or middle name is left out, because the last name is empty."
        row.warn(whole_term, "People without a last name", message)
        for term in parts:
            row.leave_out(term, "the last name is empty")
        return ""
    # Beside a column of first names or initials, a column called Collector holds the last name.
    if whole and (last or " " in whole):
        for term, text in parts.items():
            if text not in whole:
                row.leave_out(term, "another column gives the whole name, which lacks this part")
        return whole
    return " ".join(filter(None, (first, middle, last or whole)))


def _add_prefix_and_suffix(row: WorkingRow) -> None:
    affixes = {term: text for term in PARTS["recordNumber"] if (text := row.take(term))}
    if not affixes:
        return
    prefix, suffix = affixes.get("recordNumberPrefix", ""), affixes.get("recordNumberSuffix", "")
    term = "recordNumber" if "recordNumber" in row.values else "fieldNumber"
    number = row.values.get(term)
    if not number:
        message = f"“{prefix or suffix}” is left out, because the collector's number that it belongs to is empty."
        row.warn("recordNumber", "Prefixes and suffixes without a number", message)
        for affix_term in affixes:
            row.leave_out(affix_term, "the row has only a prefix or a suffix")
        return
    if not number.startswith(prefix) or prefix.isdecimal():
        number = _attach(prefix, number)
    if not number.endswith(suffix) or suffix.isdecimal():
        number = _attach(number, suffix)
    row.values[term] = number


def _attach(left: str, right: str) -> str:
    """Join two parts of a number, with a space only where two runs of digits or of letters would merge."""
    joint = left[-1] + right[0]
    return f"{left} {right}" if joint.isdecimal() or joint.isalpha() else left + right
