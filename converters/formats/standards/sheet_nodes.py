"""Give a node the values, links and names in one row of a sheet."""

from converters.formats.standards import sheet_templates, sheet_values
from converters.formats.standards.outline import Node
from converters.formats.standards.sheet_columns import LEVEL_FIELDS, LINK_FIELDS
from converters.formats.standards.sheet_links import Links
from converters.formats.standards.sheet_rows import OutlineSheet
from converters.formats.standards.sheet_values import Omission
from converters.problems import warning
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, RDF, SKOS, XSD
from converters.rdf.terms import literal
from converters.rdf.xsd import timestamp_literal
from converters.tables.headings import meaning_of_term
from converters.tables.rows import SheetRow
from converters.tables.table import normalise_heading

_DOCUMENT_CLASSES = {"CompetencyFramework", "ConceptScheme", "StandardDocument"}
_COLLECTION_CLASSES = {"Collection", "OrderedCollection"}
_ORDINARY_CLASSES = {"Concept", "Competency", "Statement"}
_NAME_FIELDS = {"code", "smartLevel", "labelPath", "prefLabel", "otherId", "otherCode", "otherLabel", "altLabel"}
_DOCUMENT_PROPERTIES = {"prefLabel": DCTERMS.title, "description": DCTERMS.description}


def is_document(row: SheetRow) -> bool:
    """Return whether a row describes a framework or a scheme, and not one of its parts."""
    is_flagged = sheet_values.YES.fullmatch(row.values.get("isFramework", ""))
    return bool(is_flagged or _class_names(row) & _DOCUMENT_CLASSES)


def is_collection(row: SheetRow, source: OutlineSheet) -> bool:
    """Return whether a row describes a group of concepts."""
    if _class_names(row) & _COLLECTION_CLASSES:
        return True
    if "member" not in source.fields:
        return False
    headings = map(normalise_heading, source.sheet.table.headings)
    return any(heading.startswith(("collection", "skosmember")) for heading in headings) and (
        "member" in row.values or source.template is sheet_templates.VOCEXCEL
    )


def add_values(node: Node, row: SheetRow, source: OutlineSheet, links: Links, is_standard: bool) -> None:
    """Add a row's values to a node, note its names and links, and report the values that are not published."""
    job = source.job
    row_language = language_tag(row.first_value("language")) or job.options.language
    notation_type = sheet_templates.expand_term(row.values.get("notationType", ""), source.prefixes) or ""
    for term, text in row.pairs:
        field, language = meaning_of_term(term)
        datatype = source.settings(term).datatype
        if field in _NAME_FIELDS:
            links.add_name(field, text, node)
        if field == "prefLabel" and (language or row_language):
            links.add_name(f"prefLabel@{language or row_language}", text, node)
        if field == "rowClass":
            _add_class(node, text, row, source)
        elif field in LINK_FIELDS:
            links.add_link(node, field, text, row.place, language or row_language)
        elif ":" in field:
            _add_property(node, term, text, row, source)
        elif node.is_document and field in _DOCUMENT_PROPERTIES:
            node.values.append((_DOCUMENT_PROPERTIES[field], literal(text, language or row_language)))
        elif omission := sheet_values.omission(field, text):
            source.report_omission(row, term, omission)
        else:
            if field == "description":
                field = _meaning_of_description(source, is_standard)
            datatype = datatype or notation_type
            node.values += sheet_values.cell_values(field, text, language or row_language, is_standard, datatype)
        if message := sheet_values.cell_warning(field, text):
            job.report.add(warning(row.place, message, f"Doubtful values of {field}", node.id))
    if "notationType" in row.values and not (notation_type and row.first_value("code")):
        source.report_omission(row, "notationType", Omission("it is not an IRI, or the row has no notation"))


def _meaning_of_description(source: OutlineSheet, is_standard: bool) -> str:
    """Return the field that a Description column stands for: the main text, unless another column holds that."""
    if is_standard and source.template is sheet_templates.MOODLE:
        return "statement"
    if source.adds_details or source.fields & {"prefLabel", "statement", *LEVEL_FIELDS}:
        return "definition"
    return "statement" if is_standard else "prefLabel"


def _class_names(row: SheetRow) -> set[str]:
    if "rowClass" not in row.values:
        return set()
    return {_local_name(text) for term, text in row.pairs if term == "rowClass"}


def _local_name(name: str) -> str:
    return name.replace("#", ":").replace("/", ":").rpartition(":")[2]


def _add_class(node: Node, name: str, row: SheetRow, source: OutlineSheet) -> None:
    """Add a class, unless it only says which kind of node this is."""
    if _local_name(name) in _DOCUMENT_CLASSES | _COLLECTION_CLASSES | _ORDINARY_CLASSES:
        return
    if rdf_class := sheet_templates.expand_term(name, source.prefixes):
        node.values.append((RDF.type, rdf_class))
    else:
        source.report_omission(row, "rowClass", Omission("it is not the IRI of a class"))


def _add_property(node: Node, term: str, text: str, row: SheetRow, source: OutlineSheet) -> None:
    """Add a value under the RDF property that heads its column."""
    name, language = meaning_of_term(term)
    predicate = sheet_templates.expand_term(name, source.prefixes)
    datatype = source.settings(term).datatype
    is_structure = text[0] + text[-1] in ("()", "[]") and not language and not datatype
    if not predicate or is_structure or predicate == SKOS.memberList:
        source.report_omission(row, term, Omission("lists and blank nodes in a cell are not read"))
        return
    if datatype in (XSD.date, XSD.dateTime):
        value = timestamp_literal(text)
    elif datatype == XSD.boolean:
        value = literal("true" if sheet_values.YES.fullmatch(text) else text.lower(), datatype=datatype)
    elif datatype or language:
        value = literal(text, language, "" if language else datatype)
    else:
        value = sheet_values.whole_link(text) or literal(text)
    node.values.append((predicate, value))
