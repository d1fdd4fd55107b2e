"""Convert sources that mainly point at other datasets: mappings between them, and resources correlated to them."""

from converters.formats.links import mapping_tables, mappings, resources
from converters.formats.source_format import Batches, SourceFormat, SourceSet, TableRules, in_batches
from converters.job import Job
from converters.reading import rdf
from converters.tables import reader as table_reader


def _convert_mappings_rdf(sources: SourceSet, job: Job) -> Batches:
    yield from in_batches(mappings.records_from_graph(sources.graph, job))
    return "mappings"


def _convert_mapping_tables(sources: SourceSet, job: Job) -> Batches:
    yield from in_batches(mapping_tables.records(sources.tables, job))
    return "mappings"


def _convert_resource_tables(sources: SourceSet, job: Job) -> Batches:
    yield from in_batches(resources.records(sources.tables, job))
    return "resources"


MAPPINGS_RDF = SourceFormat(
    syntaxes=rdf.SYNTAXES,
    recognises=lambda sources: mappings.is_concordance(sources.graph),
    convert=_convert_mappings_rdf,
)
MAPPING_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(mappings.HEADINGS, mapping_tables.holds_mappings, heading_rank=3),
    convert=_convert_mapping_tables,
)
RESOURCE_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(resources.HEADINGS, resources.holds_resources, heading_rank=4),
    convert=_convert_resource_tables,
)
