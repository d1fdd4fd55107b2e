"""Convert the oai_dc records in OAI-PMH responses."""

from collections.abc import Iterator

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Problem, Skip, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DC, DCTERMS
from converters.rdf.terms import literal, parse_link, value_of
from converters.reading import xml
from converters.reading.encodings import clean
from converters.reading.sources import Source
from converters.record import SELF, MappedRecord

OAI = "{http://www.openarchives.org/OAI/2.0/}"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def records(source: Source, job: Job) -> Iterator[MappedRecord | Problem | Skip]:
    """Yield the outcome of each record in one OAI-PMH response."""
    response = xml.read_root(source, job)
    for element in response.iter(f"{OAI}record"):
        yield _map_record(element, source, job)


def _map_record(element: xml.Element, source: Source, job: Job) -> MappedRecord | Problem | Skip:
    if element.find(f"{OAI}header[@status='deleted']") is not None:
        return Skip("OAI-PMH headers of deleted records")
    identifier = xml.text_of(element.find(f"{OAI}header/{OAI}identifier"))
    key = f"oai {identifier}"
    place = source.place_of_line(xml.line_of(element))
    description = element.find(f"{OAI}metadata/{{*}}dc")
    if not identifier or description is None:
        return rejection(place, "the record lacks an identifier or oai_dc metadata.", identifier, [key])

    # An OAI identifier has the form oai:repository:local-id.
    local_id = identifier.split(":", 2)[-1] if identifier.startswith("oai:") else identifier
    record = MappedRecord(key, f"{job.dataset_uri}/{to_id(local_id)}", place, _topic_of(description))
    record.revised = xml.text_of(element.find(f"{OAI}header/{OAI}datestamp"))
    for field in description:
        if text := clean(xml.text_of(field)):
            language = language_tag(field.get(_XML_LANG, ""))
            record.add(DC[xml.local_name(field)], literal(text, language or ""))
    record.add(DCTERMS.identifier, literal(identifier))
    record.add_names(identifier)
    return record


def _topic_of(description: xml.Element) -> str:
    """Return the first web address among the identifiers, which the record keeps as its URI, or else SELF."""
    for field in description:
        if xml.local_name(field) == "identifier":
            text = clean(xml.text_of(field))
            if text.startswith("http") and (link := parse_link(text)):
                return value_of(link)
    return SELF
