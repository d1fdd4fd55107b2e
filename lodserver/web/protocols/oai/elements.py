"""Write a record as OAI-PMH XML: its header, and its metadata in simple Dublin Core or RDF/XML."""

from typing import NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

from converters.rdf import serialisers
from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import Triple
from converters.reading.xml import Element
from lodserver.documents import dublin_core
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.web.protocols.oai.items import Item
from lodserver.web.responses import xml_text

OAI_NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_XSI_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance"
SCHEMA_LOCATION = f"{{{_XSI_NAMESPACE}}}schemaLocation"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"

# This makes elements in the protocol's namespace: OAI.setSpec("subjects") is <setSpec>subjects</setSpec>.
OAI = ElementMaker(namespace=OAI_NAMESPACE, nsmap={None: OAI_NAMESPACE, "xsi": _XSI_NAMESPACE})


class MetadataFormat(NamedTuple):
    """Hold the XML namespace of a metadata format, and the URL of its schema."""

    namespace: str
    schema: str


METADATA_FORMATS = {
    "oai_dc": MetadataFormat(OAI_NAMESPACE + "oai_dc/", OAI_NAMESPACE + "oai_dc.xsd"),
    "rdf": MetadataFormat(PREFIXES["rdf"], OAI_NAMESPACE + "rdf.xsd"),
}


def header_element(snapshot: Snapshot, item: Item, requested_set: str = "") -> Element:
    """Return an item's <header>. A harvester that asked for a dataset by a former name is given that set too."""
    set_names = filter(None, dict.fromkeys([snapshot.dataset_of(item.record).name, requested_set]))
    header: Element = OAI.header(
        {"status": "deleted"} if item.is_deleted else {},
        OAI.identifier(item.identifier),
        OAI.datestamp(item.release.stamp),
        *map(OAI.setSpec, set_names),
    )
    return header


def record_element(snapshot: Snapshot, item: Item, metadata_prefix: str, requested_set: str = "") -> Element:
    """Return a <record> in one of METADATA_FORMATS. A deleted item has only a header."""
    element: Element = OAI.record(header_element(snapshot, item, requested_set))
    if not item.is_deleted:
        record = item.record
        triples = snapshot.current_triples(record)
        metadata = _as_rdf_xml(record, triples) if metadata_prefix == "rdf" else _as_dublin_core(record, triples)
        element.append(OAI.metadata(metadata))
    return element


def _as_rdf_xml(record: RecordSummary, triples: list[Triple]) -> Element:
    """Return the record as RDF/XML, leaving out any triple that XML cannot express."""
    if not record.fits_xml:
        triples = [triple for triple in triples if not serialisers.why_not_rdfxml([triple])]
    return etree.fromstring(serialisers.serialise(triples, "rdf"), etree.XMLParser(huge_tree=True))


def _as_dublin_core(record: RecordSummary, triples: list[Triple]) -> Element:
    namespace, schema = METADATA_FORMATS["oai_dc"]
    dc_namespace = PREFIXES["dc"]
    metadata = etree.Element(f"{{{namespace}}}dc", nsmap={"oai_dc": namespace, "dc": dc_namespace})
    for name, text, language in dublin_core.simple_statements(record, triples):
        attributes = {_XML_LANG: language} if language else {}
        element = etree.SubElement(metadata, f"{{{dc_namespace}}}{name}", attributes)
        element.text = xml_text(text)
    metadata.set(SCHEMA_LOCATION, f"{namespace} {schema}")
    return metadata
