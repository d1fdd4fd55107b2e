"""The oai_dc records in OAI-PMH responses."""

from collections.abc import Iterator

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Problem, Skip, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DC, DCTERMS
from converters.rdf.terms import link_in, literal
from converters.reading import xml
from converters.reading.encodings import clean
from converters.reading.sources import Source
from converters.record import SELF, MappedRecord

OAI = "{http://www.openarchives.org/OAI/2.0/}"


def key_of(identifier: str) -> str:
    return f"oai {identifier}"


def drafts(source: Source, job: Job) -> Iterator[MappedRecord | Problem | Skip]:
    response = xml.tree(source, job)
    for record in response.iter(f"{OAI}record"):
        identifier, place = xml.text_of(record.find(f"{OAI}header/{OAI}identifier")), source.line(xml.line_of(record))
        description = record.find(f"{OAI}metadata/{{*}}dc")
        if record.find(f"{OAI}header[@status='deleted']") is not None:
            yield Skip("OAI-PMH headers of deleted records")
        elif not identifier or description is None:
            yield rejection(
                place, "the record lacks an identifier or oai_dc metadata.", identifier, [key_of(identifier)]
            )
        else:
            local = identifier.split(":", 2)[-1] if identifier.startswith("oai:") else identifier
            draft = MappedRecord(key_of(identifier), f"{job.dataset_uri}/{to_id(local)}", place)
            draft.revised = xml.text_of(record.find(f"{OAI}header/{OAI}datestamp"))
            _describe(draft, description)
            draft.add(DCTERMS.identifier, literal(identifier))
            draft.known_as(identifier)
            yield draft


def _describe(draft: MappedRecord, description: xml.Element) -> None:
    """The record keeps the first web address among its identifiers as its URI."""
    values = [(xml.local_name(each), clean(xml.text_of(each)), each) for each in description]
    links = (link_in(text) for name, text, _ in values if name == "identifier" and text.startswith("http"))
    draft.topic = next((link[1:-1] for link in links if link), SELF)
    for name, text, element in values:
        if text:
            language = language_tag(element.get("{http://www.w3.org/XML/1998/namespace}lang", ""))
            draft.add(DC[name], literal(text, language or ""))
