"""Convert SKOS and any other RDF, keeping every URI and dropping no triple."""

from converters.formats.skos.vocabulary import Vocabulary
from converters.formats.source_format import Batches, SourceFormat, SourceSet, in_batches
from converters.job import Job
from converters.reading import rdf
from converters.reading.source_graph import SourceGraph


def convert_graph(graph: SourceGraph, job: Job) -> Batches:
    """Yield the records of a graph, and return the kind of dataset that they make."""
    vocabulary = Vocabulary(graph, job)
    yield from in_batches(vocabulary.records())
    return "vocabulary" if vocabulary.has_concepts else "rdf"


def _convert(sources: SourceSet, job: Job) -> Batches:
    return convert_graph(sources.graph, job)


# This accepts every graph, so it is listed after the other RDF formats.
ANY_RDF = SourceFormat(syntaxes=rdf.SYNTAXES, convert=_convert)
