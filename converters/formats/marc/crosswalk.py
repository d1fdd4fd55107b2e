"""Read the table that maps bibliographic MARC to qualified and simple Dublin Core, and a library's changes to it."""

import csv
import re
from importlib.resources import files

from converters.formats.marc.crosswalk_rule import Rule, Selector
from converters.formats.marc.privacy import selects_only_private_data
from converters.job import Job
from converters.problems import Place, SourceError, warning
from converters.rdf.namespaces import expand
from converters.reading import sources
from converters.reading.syntax import detect_syntax
from converters.tables import reader as table_reader
from converters.tables.table import normalise_heading

COLUMNS = ("tag", "ind1", "ind2", "subfields", "qualified", "simple", "reading", "note")
# A rule's reading says how its text is interpreted. `bibliographic.py` implements each one.
READINGS = (
    "text",
    "prose",
    "heading",
    "agent",
    "class",
    "date",
    "language",
    "type",
    "link",
    "isbn",
    "issn",
    "lccn",
    "oclc",
)


def default_rows() -> list[dict[str, str]]:
    """Return the rows of the crosswalk that comes with lodserver."""
    text = files(__package__).joinpath("crosswalk.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def read_rules(job: Job) -> dict[str, list[Rule]]:
    """Return the rules by tag, with those that drop something last.

    A library's row replaces the default one with the same tag, indicators and subfields. A row that has indicators and
    no property drops the fields with those indicators from a wider row.
    """
    rows = [(Place("crosswalk.csv"), row) for row in default_rows()] + _library_rows(job)
    rules_by_selector: dict[Selector, Rule] = {}
    # These rows have no property and replace no row.
    new_drops: list[tuple[Place, Rule]] = []
    for place, row in rows:
        rule = _parse_rule(row, place)
        if not rule.has_property and rule.selector not in rules_by_selector:
            new_drops.append((place, rule))
        elif rule.has_property and selects_only_private_data(rule.tag, rule.indicators[0], rule.subfields):
            message = "this row publishes nothing, because what MARC marks as private or nonpublic is always withheld."
            job.report.add(warning(place, message))
        rules_by_selector[rule.selector] = rule
    for place, drop in new_drops:
        _drop_from_wider_rules(drop, rules_by_selector, place)
    rules_by_tag: dict[str, list[Rule]] = {}
    for rule in sorted(rules_by_selector.values(), key=lambda rule: not rule.has_property):
        rules_by_tag.setdefault(rule.tag, []).append(rule)
    return rules_by_tag


def _drop_from_wider_rules(drop: Rule, rules_by_selector: dict[Selector, Rule], place: Place) -> None:
    """Take the fields that a row drops out of the wider rules, or raise SourceError if it drops nothing."""
    wider_rules = [rule for rule in rules_by_selector.values() if drop.narrows(rule) and rule.selector != drop.selector]
    for rule in wider_rules:
        rules_by_selector[rule.selector] = rule._replace(dropped_indicators=(*rule.dropped_indicators, drop.indicators))
    default_subfields = [row["subfields"] for row in default_rows() if row["tag"] == drop.tag]
    if default_subfields and not wider_rules:
        message = f"this row drops nothing. Repeat the indicators and subfields of a row for {drop.tag}"
        raise SourceError(place, f"{message}, whose subfields are “{'” or “'.join(default_subfields)}”.")


def _library_rows(job: Job) -> list[tuple[Place, dict[str, str]]]:
    """Return each row of the --crosswalk file, with its place."""
    if not job.options.crosswalk:
        return []
    rows = []
    for source in sources.list_sources([job.options.crosswalk], job.cleanup):
        for table in table_reader.read_tables(source, detect_syntax(source), job, _recognise_heading):
            headings = [normalise_heading(heading) for heading in table.headings]
            has_property_column = "qualified" in headings or "simple" in headings
            if "tag" not in headings or not has_property_column:
                raise SourceError(table.place(), f"a crosswalk needs the headings {', '.join(COLUMNS[:-1])}.")
            for row in table.rows():
                if row.fault:
                    raise SourceError(table.place(row.number), row.fault + ".")
                rows.append((table.place(row.number), dict(zip(headings, row.cells, strict=True))))
    return rows


def _recognise_heading(cell: str) -> str:
    return cell if normalise_heading(cell) in COLUMNS else ""


def _parse_rule(row: dict[str, str], place: Place) -> Rule:
    """Return the rule in a row, or raise a SourceError that says what is wrong with it."""
    # A spreadsheet turns the tag 020 into 20.
    tag = row["tag"].upper().zfill(3)
    reading = row.get("reading", "").lower() or "text"
    subfields = re.sub(r"[$ ]", "", row.get("subfields", ""))
    if not re.fullmatch(r"\d{3}|LDR", tag):
        raise SourceError(place, f"“{row['tag']}” is not a MARC tag. Use three digits, or LDR.")
    if reading not in READINGS:
        raise SourceError(place, f"“{reading}” is not a reading. Use one of {', '.join(READINGS)}.")
    is_fixed_field = tag == "LDR" or tag < "010"
    if is_fixed_field and subfields and not re.fullmatch(r"\d+(-\d+)?", subfields):
        raise SourceError(place, f"{tag} has no subfields. Give character positions, such as 35-37.")
    return Rule(
        tag=tag,
        indicators=(_parse_indicator(row.get("ind1", "")), _parse_indicator(row.get("ind2", ""))),
        subfields=subfields,
        qualified=_parse_property(row.get("qualified", ""), place),
        simple=_parse_property(row.get("simple", ""), place),
        reading=reading,
    )


def _parse_indicator(cell: str) -> str:
    """Return an indicator, reading #, _ and a backslash as a blank."""
    return re.sub(r"[#\\_]", " ", cell)


def _parse_property(name: str, place: Place) -> str:
    """Return the term for a prefixed name or URI, or an empty string for an empty cell."""
    if not name:
        return ""
    term = expand(name)
    if not term:
        raise SourceError(place, f"“{name}” is not a property. Write it like dcterms:title, or as a full URI.")
    return term
