"""Read OpenSALT's workbooks, which hold a CASE package in three sheets."""

from converters.formats.standards import case
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Column, rejection
from converters.tables.table import Table, normalise_heading

_CASE_KEYS = (
    *("identifier", "smartLevel", "educationLevel", "associationType", "sequenceNumber", "associationGroupName"),
    *("originNodeURI", "originNodeIdentifier", "originNodeHumanCodingScheme"),
    *("destinationNodeURI", "destinationNodeIdentifier", "destinationNodeHumanCodingScheme"),
    *case.TEXT_PROPERTIES,
    *case.UNTAGGED_PROPERTIES,
    *case.DATE_PROPERTIES,
    *case.LINK_PROPERTIES,
)
_KEYS_BY_HEADING = {normalise_heading(key): key for key in _CASE_KEYS}


def recognise(heading: str) -> str:
    """Return the CASE key that a heading stands for, or "" if it is not recognised."""
    return _KEYS_BY_HEADING.get(normalise_heading(heading), "")


def is_workbook(tables: list[Table]) -> bool:
    """Return whether these sheets are an OpenSALT workbook, which always has one called CF Item."""
    return any(normalise_heading(table.sheet) == "cfitem" for table in tables)


def read_nodes(tables: list[Table], job: Job) -> list[Node]:
    """Rebuild the CASE package from a workbook's sheets, and return its nodes."""
    entries_by_sheet = {normalise_heading(table.sheet): _read_entries(table, job) for table in tables}
    documents = entries_by_sheet.get("cfdoc")
    document = documents[0] if documents else {}
    items = entries_by_sheet["cfitem"]
    associations = entries_by_sheet.get("cfassociation", [])
    for association in associations:
        if group_name := association.get("associationGroupName"):
            association["CFAssociationGroupingURI"] = {"title": group_name}
    package = {
        "CFDocument": document,
        "CFItems": items,
        "CFAssociations": _associations_from_smart_levels(document, items) + associations,
    }
    return case.read_nodes(package, tables[0].file, job)


def _associations_from_smart_levels(document: case.Json, items: list[case.Json]) -> list[case.Json]:
    """Return an isChildOf association for each item. A smartLevel such as 3.6.2 holds both its parent and its order."""
    items_by_level = {item["smartLevel"]: item for item in items if "smartLevel" in item}
    associations = []
    for level, item in items_by_level.items():
        parent_level, dot, sequence_number = level.rpartition(".")
        parent = items_by_level.get(parent_level) if dot else document
        if parent:
            association = {
                "associationType": "isChildOf",
                "originNodeIdentifier": item.get("identifier"),
                "destinationNodeIdentifier": parent.get("identifier"),
                "sequenceNumber": sequence_number,
            }
            associations.append(association)
    return associations


def _read_entries(table: Table, job: Job) -> list[case.Json]:
    """Return a sheet's rows as CASE objects, each with its `place` for messages."""
    keys = [recognise(heading) for heading in table.headings]
    job.report.columns += [Column(table.name, heading, key) for heading, key in zip(table.headings, keys, strict=True)]
    entries = []
    for row in table.rows_reporting_warnings(job):
        place = table.place(row.number)
        if row.fault:
            job.report.add(rejection(place, row.fault + "."))
            continue
        entry: case.Json = {key: cell for key, cell in zip(keys, row.cells, strict=True) if key and cell}
        entry["place"] = place
        entries.append(entry)
    return entries
