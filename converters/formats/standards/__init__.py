"""Convert education standards (ASN, CASE), and outlines of standards or concepts that were typed in a spreadsheet."""

from functools import partial

from converters.formats.source_format import Batches, SourceFormat, SourceSet, TableRules, in_batches, unreadable
from converters.formats.standards import asn, case, manifest, opensalt, outline, sheet_columns, sheet_selection, sheets
from converters.job import Job
from converters.rdf.namespaces import ASN
from converters.reading import rdf
from converters.reading.syntax import Syntax
from converters.tables import reader as table_reader
from converters.tables.table import Table


def has_text_column(table: Table) -> bool:
    """Return whether a table has a column of labels or statements, without which it cannot be an outline."""
    fields = sheet_columns.HEADINGS.fields_in(table)
    # A thesaurus with no other column of terms has them under TT.
    return bool(fields & sheet_columns.TEXT_FIELDS) or {"topTerm", "parent"} <= fields


def _holds_standards(table: Table) -> bool:
    return has_text_column(table) and sheet_selection.has_headings_of_standards(table)


def _is_asn_rdf(sources: SourceSet) -> bool:
    return bool(sources.graph.instances_of(*asn.STATEMENT_CLASSES, ASN.StandardDocument))


def _is_standards_json(sources: SourceSet) -> bool:
    return case.is_package(sources.first_json) or manifest.is_manifest(sources.first_json)


def _are_opensalt_workbooks(sources: SourceSet) -> bool:
    return all(opensalt.is_workbook(file_tables) for file_tables in sources.tables_by_file)


def _convert_asn_rdf(sources: SourceSet, job: Job) -> Batches:
    yield from in_batches(asn.map_records(sources.graph, job))
    return "standards"


def _convert_json(sources: SourceSet, job: Job) -> Batches:
    """Convert CASE packages and ASN manifests, which may be mixed in one dataset."""
    nodes = []
    for source, content in sources.json_contents():
        if case.is_package(content):
            nodes += case.read_nodes(content, source.name, job)
        elif manifest.is_manifest(content):
            nodes += manifest.read_nodes(content, source, job)
        else:
            raise unreadable(source, Syntax.JSON)
    yield from in_batches(outline.records(nodes, job))
    return "standards"


def _convert_opensalt_workbooks(sources: SourceSet, job: Job) -> Batches:
    nodes = []
    for file_tables in sources.tables_by_file:
        nodes += opensalt.read_nodes(file_tables, job)
    yield from in_batches(outline.records(nodes, job))
    return "standards"


def _convert_tables(kind: str, sources: SourceSet, job: Job) -> Batches:
    yield from in_batches(sheets.map_records(sources.tables, kind, job))
    return "standards" if kind == sheet_columns.STATEMENTS else "vocabulary"


ASN_RDF = SourceFormat(syntaxes=rdf.SYNTAXES, recognises=_is_asn_rdf, convert=_convert_asn_rdf)
STANDARDS_JSON = SourceFormat(syntaxes={Syntax.JSON}, recognises=_is_standards_json, convert=_convert_json)
# These are known by the names of their sheets, and not by their headings.
OPENSALT_WORKBOOKS = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(opensalt.recognise, heading_rank=5),
    overrides_from=_are_opensalt_workbooks,
    convert=_convert_opensalt_workbooks,
)
STANDARDS_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(sheet_columns.HEADINGS, _holds_standards, heading_rank=1, joins=sheet_selection.may_add_to),
    convert=partial(_convert_tables, sheet_columns.STATEMENTS),
)
CONCEPT_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(sheet_columns.HEADINGS, has_text_column, heading_rank=1, joins=sheet_selection.may_add_to),
    convert=partial(_convert_tables, sheet_columns.CONCEPTS),
)
