"""Convert the oai_dc records in OAI-PMH responses."""

from collections.abc import Iterator

from lxml import etree

from converters.job import Job
from converters.minting.identifiers import to_id
from converters.problems import Place, Problem, Skip, Unread, rejection
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DC, DCTERMS, PREFIXES
from converters.rdf.terms import iri, is_valid_uri, literal, parse_link, value_of
from converters.reading import xml
from converters.reading.encodings import clean
from converters.reading.sources import Source
from converters.record import SELF, MappedRecord

OAI = "{http://www.openarchives.org/OAI/2.0/}"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}"
# Repositories put Dublin Core's elements in any of these namespaces.
_DC_NAMESPACES = (None, PREFIXES["dc"], PREFIXES["dc"].rstrip("/"), OAI.strip("{}"), OAI.strip("{}") + "oai_dc/")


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
        _add_field(record, field, source, job)
    _report_other_parts(element, description, source, job)
    record.add(DCTERMS.identifier, literal(identifier))
    record.add_names(identifier)
    return record


def _add_field(record: MappedRecord, field: xml.Element, source: Source, job: Job) -> None:
    """Add the text of one element, and count whatever else it holds as unread."""
    name = f"element {xml.local_name(field)}"
    language = language_tag(field.get(_XML_LANG, ""))
    if text := clean(xml.text_of(field)):
        if predicate := _property_of(field):
            record.add(predicate, literal(text, language or ""))
        else:
            job.report.add(Unread(Place(source.name, name), 1, "it is not Dublin Core, and its name makes no URI"))
    for attribute, value in field.items():
        if not value.strip() or (attribute == _XML_LANG and language):
            continue
        place = Place(source.name, f"{name}, attribute {etree.QName(attribute).localname}")
        because = "it names no one language" if attribute == _XML_LANG else "oai_dc has no such attribute"
        job.report.add(Unread(place, 1, because, on_purpose=str(attribute).startswith(_SCHEMA_INSTANCE)))


def _property_of(field: xml.Element) -> str | None:
    """Return the property that an element names. One from another vocabulary, such as dcterms:abstract, stays in it."""
    name = etree.QName(field)
    if name.namespace in _DC_NAMESPACES or str(name.namespace).startswith("http://purl.org/dc/elements/"):
        return DC[name.localname]
    uri = f"{name.namespace}{name.localname}"
    return iri(uri) if str(name.namespace).endswith(("/", "#")) and is_valid_uri(uri) else None


def _report_other_parts(element: xml.Element, description: xml.Element, source: Source, job: Job) -> None:
    """Count the values of a record that are outside its Dublin Core."""
    bookkeeping = "it is the repository's bookkeeping, and does not describe the item"
    for name in ("datestamp", "setSpec"):
        count = len(element.findall(f"{OAI}header/{OAI}{name}"))
        job.report.add(Unread(Place(source.name, f"header {name}"), count, bookkeeping, on_purpose=True))
    for part in (*element.iterfind(f"{OAI}about"), *element.iterfind(f"{OAI}metadata/*")):
        if part is not description:
            count = sum(1 for text in part.itertext() if text.strip())
            place = Place(source.name, f"element {xml.local_name(part)}")
            is_about = part.tag == f"{OAI}about"
            because = bookkeeping if is_about else "only a record's first oai_dc description is read"
            job.report.add(Unread(place, count, because, on_purpose=is_about))


def _topic_of(description: xml.Element) -> str:
    """Return the first web address among the identifiers, which the record keeps as its URI, or else SELF."""
    for field in description:
        if xml.local_name(field) == "identifier":
            text = clean(xml.text_of(field))
            if text.startswith("http") and (link := parse_link(text)):
                return value_of(link)
    return SELF
