"""The person or body that a name heading stands for."""

import re

from converters.formats.marc.headings import Heading
from converters.formats.marc.record import Field, Marc
from converters.rdf.namespaces import FOAF, RDF, SCHEMA
from converters.rdf.terms import iri, literal
from converters.rdf.xsd import date_literal
from converters.record import SELF, MappedRecord, Role

FRAGMENT = "#agent"

# By 046 subfield.
DATES = {
    "f": SCHEMA.birthDate,
    "g": SCHEMA.deathDate,
    "q": SCHEMA.foundingDate,
    "r": SCHEMA.dissolutionDate,
    "s": SCHEMA.startDate,
    "t": SCHEMA.endDate,
}
# Only dates that the heading is sure of: not "approximately 1500", "1858?" or "active 1900-1920".
_LIFESPAN = re.compile(r"\(?(?:(?:b\. )?(?P<f>\d{4})(?=-|[.,)]*$))?-?(?:(?:(?<=-)|d\. )(?P<g>\d{4}))?[.,)]*")


def agent_name(name: str) -> str:
    """Borne only by records that have an agent, so that a creator never links to a title."""
    return f"agent {name}"


def add_agent(draft: MappedRecord, marc: Marc, field: Field, heading: Heading) -> None:
    agent = iri(SELF + FRAGMENT)
    is_person = heading.kind == "00" and field.indicators[0] != "3"
    draft.known_as(*map(agent_name, draft.names))
    draft.known_as(SELF + FRAGMENT, role=Role.URI)
    draft.add(FOAF.focus, agent)
    draft.add(RDF.type, FOAF.Person if is_person else FOAF.Group if heading.kind == "00" else FOAF.Organization, agent)
    name = field.text("abc" if heading.kind == "00" else "abe").rstrip(",;: ")
    draft.add(FOAF.name, literal(name or heading.text), agent)
    dates = {}
    if is_person and (lifespan := _LIFESPAN.fullmatch(field.first("d"))) and re.search(r"-|\. ", lifespan[0]):
        dates = lifespan.groupdict("")
    for coded in marc.tagged("046"):
        dates |= {code: _with_hyphens(value) for code, value in coded.subfields if code in DATES}
    for code, text in dates.items():
        if text:
            draft.add(DATES[code], date_literal(text) or literal(text), agent)


def _with_hyphens(date: str) -> str:
    return f"{date[:4]}-{date[4:6]}-{date[6:]}" if len(date) == 8 and date.isdigit() else date
