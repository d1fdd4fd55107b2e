"""Read OpenSALT's workbooks, which hold a CASE package in three sheets."""

from converters.formats.standards import case, case_values
from converters.formats.standards.case_package import ASSOCIATIONS, DOCUMENT, ITEMS, Entry, Package
from converters.formats.standards.members import UnreadMembers
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import warning
from converters.tables.accounting import report_unread_table
from converters.tables.headings import Headings
from converters.tables.mapping_file import read_sheets
from converters.tables.table import Table, normalise_heading

_PARTS_BY_SHEET = {"cfdoc": DOCUMENT, "cfitem": ITEMS, "cfassociation": ASSOCIATIONS}
HEADINGS = Headings(
    {
        **dict.fromkeys(("identifier", "smartLevel", "associationGroupName"), ""),
        **dict.fromkeys((*case.ASSOCIATION_KEYS, *case_values.PUBLISHED_KEYS), ""),
        "CFAssociationGroupingIdentifier": "associationGroupIdentifier",
    },
    dates=case_values.DATE_PROPERTIES,
    has_languages=False,
)


def recognise(heading: str) -> str:
    """Return the CASE key that a heading stands for, or "" if it is not recognised."""
    return HEADINGS.term_for(heading)


def is_workbook(tables: list[Table]) -> bool:
    """Return whether these sheets are an OpenSALT workbook, which always has one called CF Item."""
    return any(_part_of(table) == ITEMS for table in tables)


def read_nodes(tables: list[Table], job: Job) -> list[Node]:
    """Rebuild the CASE package from a workbook's sheets, and return its nodes."""
    for table in tables:
        if not _part_of(table) and not table.is_form:
            report_unread_table(table, job, "only the sheets CF Doc, CF Item and CF Association are read")
    package = Package()
    for sheet in read_sheets([table for table in tables if _part_of(table)], "case", HEADINGS, job):
        package.parts[_part_of(sheet.table)] += [Entry(row.place, dict(row.values)) for row in sheet.sound_rows(job)]
    for _, association in package.parts[ASSOCIATIONS]:
        if group_name := association.pop("associationGroupName", ""):
            association["CFAssociationGroupingURI"] = {"title": group_name}
    unread = UnreadMembers(tables[0].file, job)
    package.parts[ASSOCIATIONS][:0] = _associations_from_smart_levels(package, unread, job)
    return case.read_package(package, unread, job)


def _part_of(table: Table) -> str:
    """Return the part of a package that a sheet holds, or "" if it holds none."""
    return "" if table.is_form else _PARTS_BY_SHEET.get(normalise_heading(table.sheet), "")


def _associations_from_smart_levels(package: Package, unread: UnreadMembers, job: Job) -> list[Entry]:
    """Return an isChildOf association for each item. A smartLevel such as 3.6.2 holds both its parent and its order."""
    levels = [(item.members.pop("smartLevel"), item) for item in package.parts[ITEMS] if "smartLevel" in item.members]
    items_by_level = dict(levels)
    document = next(iter(package.parts[DOCUMENT]), None)
    associations = []
    for level, item in levels:
        parent_level, dot, sequence_number = level.rpartition(".")
        parent = items_by_level.get(parent_level) if dot else document
        if parent:
            association = {
                "associationType": "isChildOf",
                "originNodeIdentifier": item.members.get("identifier"),
                "destinationNodeIdentifier": parent.members.get("identifier"),
                "sequenceNumber": sequence_number,
            }
            associations.append(Entry(item.place, association))
        elif dot:
            message = f"no row has the smartLevel {parent_level}, so {level} does not give this item a parent."
            job.report.add(warning(item.place, message, "Levels without a parent"))
            unread.add("sheet CF Item, column “smartLevel”", level, "no row has the level above it")
    return associations
