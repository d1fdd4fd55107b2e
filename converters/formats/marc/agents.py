"""Describe the person, family or body that a name heading stands for."""

import re

from converters.formats.marc.headings import PERSONAL_NAME, Heading, is_family_name
from converters.formats.marc.record import Field, MarcRecord
from converters.rdf.namespaces import FOAF, RDF, SCHEMA
from converters.rdf.terms import iri, literal
from converters.rdf.xsd import date_literal
from converters.record import SELF, MappedRecord, Role

FRAGMENT = "#agent"

# This gives the property for each subfield of 046 (special coded dates).
DATES = {
    "f": SCHEMA.birthDate,
    "g": SCHEMA.deathDate,
    "q": SCHEMA.foundingDate,
    "r": SCHEMA.dissolutionDate,
    "s": SCHEMA.startDate,
    "t": SCHEMA.endDate,
}
# This gives the subfields of an agent's name by the kind of heading. Number, date and place tell meetings apart.
_NAME_SUBFIELDS = {PERSONAL_NAME: "abc", "10": "abcdn", "11": "abcdenq"}
# This matches only dates that the heading is sure of, and so not "approximately 1500", "1858?" or "active 1900-1920".
_LIFESPAN = re.compile(
    r"\(?(?:(?:b\. )?(?P<birth>\d{4})(?=-|[.,)]*$))?"  # The birth is written "1858-" or "b. 1858",
    r"-?(?:(?:(?<=-)|d\. )(?P<death>\d{4}))?"  # and the death "-1919" or "d. 1919".
    r"[.,)]*"
)


def agent_name(name: str) -> str:
    """Return the form of a name that only a record with an agent has, so that a creator never links to a title."""
    return f"agent {name}"


def add_agent(record: MappedRecord, marc: MarcRecord, field: Field, heading: Heading) -> None:
    """Add the agent that the record's 1XX field names, as the foaf:focus of its concept."""
    if is_family_name(field, heading.kind):
        agent_class = FOAF.Group
    elif heading.kind == PERSONAL_NAME:
        agent_class = FOAF.Person
    else:
        agent_class = FOAF.Organization
    agent = iri(SELF + FRAGMENT)
    record.add_names(*map(agent_name, record.names))
    record.add_names(SELF + FRAGMENT, role=Role.URI)
    record.add(FOAF.focus, agent)
    record.add(RDF.type, agent_class, agent)
    name = field.text(_NAME_SUBFIELDS[heading.kind]).rstrip(",;: ")
    record.add(FOAF.name, literal(name or heading.text), agent)
    dates = _lifespan(field.first("d")) if agent_class == FOAF.Person else {}
    # Of several dates with one code, the last is published.
    coded_dates = {
        code: (value, date_field)
        for date_field in marc.fields_tagged("046")
        for code, value in date_field.subfields
        if code in DATES
    }
    for code, (value, date_field) in coded_dates.items():
        dates[DATES[code]] = _with_hyphens(value)
        date_field.mark_published([(code, value)])
    for predicate, text in dates.items():
        if text:
            record.add(predicate, date_literal(text) or literal(text), agent)


def _lifespan(dates: str) -> dict[str, str]:
    """Return the years of birth and death in a personal name's $d, by property. Either may be empty."""
    match = _LIFESPAN.fullmatch(dates)
    # Without a hyphen, "b." or "d.", a year does not say which it is.
    if not match or not ("-" in dates or ". " in dates):
        return {}
    return {SCHEMA.birthDate: match["birth"] or "", SCHEMA.deathDate: match["death"] or ""}


def _with_hyphens(date: str) -> str:
    """Return a date written yyyymmdd as yyyy-mm-dd, and any other unchanged."""
    if len(date) == 8 and date.isdigit():
        return f"{date[:4]}-{date[4:6]}-{date[6:]}"
    return date
