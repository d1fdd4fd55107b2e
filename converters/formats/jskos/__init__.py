"""Convert JSKOS (https://gbv.github.io/jskos/), as JSON or as lines of JSON, by way of the SKOS that it stands for."""

import re

from converters.formats.jskos.reader import Reader
from converters.formats.links import mappings
from converters.formats.skos import convert_graph
from converters.formats.source_format import Batches, SourceFormat, SourceSet, in_batches
from converters.job import Job
from converters.reading.encodings import preview
from converters.reading.source_graph import SourceGraph

SYNTAX = "JSKOS"

_STARTS_WITH_OBJECT = re.compile(r"\s*\[?\s*\{")
_OWN_CONTEXT = re.compile(r'"@context"\s*:\s*\[?\s*"https?://gbv\.github\.io/jskos/')
# These members belong to JSON-LD, MARC-in-JSON, CASE and ASN. JSKOS may hold annotations and IIIF, with their contexts.
_OTHER_FORMAT = re.compile(
    r'"(@id|@graph|leader|CFDocument|CFItems|asn_\w+)"\s*:'
    r'|"@context"\s*:(?!\s*"https?://(www\.w3\.org/ns/anno|iiif\.io/))'
)
_URI_MEMBER = re.compile(r'"(uri|notation)"\s*:')
_TELLING_MEMBER = re.compile(
    r'"prefLabel"\s*:\s*\{\s*"[A-Za-z-]+"\s*:'
    r'|"(broader|narrower|inScheme|topConceptOf|topConcepts|member(Set|List|Choice))"\s*:\s*\[\s*\{'
    r'|"notation"\s*:\s*\['
    r'|"type"\s*:\s*\[\s*"http:\\?/\\?/www\.w3\.org\\?/2004\\?/02\\?/skos'
)


def _sniff(head: bytes) -> str | None:
    text = preview(head)
    if not _STARTS_WITH_OBJECT.match(text):
        return None
    if _OWN_CONTEXT.search(text):
        return SYNTAX
    if _URI_MEMBER.search(text) and _TELLING_MEMBER.search(text) and not _OTHER_FORMAT.search(text):
        return SYNTAX
    return None


def _convert(sources: SourceSet, job: Job) -> Batches:
    reader = Reader(job)
    graph = SourceGraph(job)
    graph.read([reader.descriptions(sources.files)])
    if graph.places or not reader.mappings:
        return (yield from convert_graph(graph, job))
    yield from in_batches(mappings.to_record(mapping, job) for mapping in reader.mappings)
    yield from in_batches([mappings.dataset_record(job, reader.concordance_metadata)])
    return "mappings"


JSKOS = SourceFormat(syntaxes={SYNTAX}, sniff_syntax=_sniff, convert=_convert)
