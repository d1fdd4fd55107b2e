"""OpenSALT's workbooks, which are a CASE package in three sheets."""

from converters.formats.standards import case
from converters.formats.standards.outline import Node
from converters.job import Job
from converters.problems import Column, rejection
from converters.reading.tables import Table, plain

_KEYS = (
    *("identifier", "smartLevel", "educationLevel", "associationType", "sequenceNumber", "associationGroupName"),
    *(
        side + "Node" + what
        for side in ("origin", "destination")
        for what in ("URI", "Identifier", "HumanCodingScheme")
    ),
    *(key for table in (case.PROSE, case.CODES, case.DATES, case.LINKS) for key in table),
)
_KEY_OF = {plain(key): key for key in _KEYS}


def recognise(heading: str) -> str:
    return _KEY_OF.get(plain(heading), "")


def is_workbook(tables: list[Table]) -> bool:
    return "cfitem" in {plain(table.sheet) for table in tables}


def nodes(tables: list[Table], job: Job) -> list[Node]:
    sheets = {plain(table.sheet): _entries(table, job) for table in tables}
    document, items, associations = (
        next(iter(sheets.get("cfdoc", [])), {}),
        sheets["cfitem"],
        sheets.get("cfassociation", []),
    )
    for association in associations:
        if name := association.get("associationGroupName"):
            association["CFAssociationGroupingURI"] = {"title": name}
    # smartLevel, such as 3.6.2, holds both the parent and the order.
    by_level = {item["smartLevel"]: item for item in items if "smartLevel" in item}
    from_levels = [
        {
            "associationType": "isChildOf",
            "originNodeIdentifier": item.get("identifier"),
            "destinationNodeIdentifier": parent.get("identifier"),
            "sequenceNumber": level.rpartition(".")[2],
        }
        for level, item in by_level.items()
        if (parent := by_level.get(level.rpartition(".")[0]) if "." in level else document)
    ]
    package = {"CFDocument": document, "CFItems": items, "CFAssociations": from_levels + associations}
    return case.nodes(package, tables[0].file, job)


def _entries(table: Table, job: Job) -> list[case.Json]:
    keys, entries = [recognise(heading) for heading in table.headings], []
    job.report.columns += [Column(table.name, heading, key) for heading, key in zip(table.headings, keys, strict=True)]
    for row in table.checked_rows(job):
        entry: case.Json = {key: cell for key, cell in zip(keys, row.cells, strict=True) if key and cell}
        if row.fault:
            job.report.add(rejection(table.place(row.number), row.fault + "."))
        else:
            entries.append(entry | {"place": table.place(row.number)})
    return entries
