"""Show that a source format needs only its own module and one entry in the list, and that the list's order decides."""

import json
import subprocess
import sys
from pkgutil import resolve_name
from types import ModuleType

import pytest
from rdflib import RDFS, SKOS, Literal

from converters import source_formats
from converters.api import standalone_job
from converters.formats.source_format import SourceFormat, TableRules, in_batches
from converters.minting.identifiers import to_id
from converters.options import Options
from converters.pipeline.conversion import Conversion
from converters.problems import Report
from converters.rdf import namespaces
from converters.rdf.terms import literal, value_of
from converters.reading import json as json_reader
from converters.reading import rdf
from converters.reading.syntax import Syntax
from converters.record import MappedRecord
from converters.source_formats import FormatEntry
from converters.tables import reader as table_reader
from converters.tables.headings import Headings
from converters.tables.sheet import Sheet
from lodserver import kinds

TAG_HEADINGS = Headings({"tag": "", "tagger": ""})
TAG_CLASS = "<https://example.org/Tag>"

CONCEPT_TABLE = "id,prefLabel\nc1,Drama\n"
SPECIMEN_TABLE = "catalogNumber,scientificName\nA1,Poa annua\n"
MAPPING_TABLE = "source,relation,target\nhttps://example.org/a,=,https://example.net/b\n"
CONCEPT_RDF = f'<https://example.org/c/1> a <{SKOS.Concept}>; <{SKOS.prefLabel}> "Drama" .\n'
MAPPING_RDF = f"<https://example.org/a> <{SKOS.exactMatch}> <https://example.net/b> .\n"
CASE_ITEM = {"identifier": "s1", "fullStatement": "Count to ten."}
CASE_JSON = json.dumps({"CFDocument": {"identifier": "d1", "title": "Maths"}, "CFItems": [CASE_ITEM]}) + "\n"
MARC_TEXT = "=LDR  00000nz  a2200000n  4500\n=001  sh1\n=150  \\\\$aDrama\n"


def tag_converter(read_tags):
    """Return a converter that makes a labelled record of each tag that `read_tags` finds."""

    def convert(sources, job):
        records = []
        for tag in read_tags(sources):
            record = MappedRecord(f"tag {tag}", f"{job.dataset_uri}/{to_id(tag)}", sources.first_file.place)
            record.add(namespaces.RDFS.label, literal(tag))
            records.append(record)
        yield from in_batches([*records, job.dataset_record()])
        return "rdf"

    return convert


def tags_in_tables(sources):
    for table in sources.tables:
        for entry in Sheet.from_headings(table, "tags", TAG_HEADINGS).sound_rows(sources.job):
            yield entry.first_value("tag")


TAG_TABLES = SourceFormat(
    syntaxes=table_reader.SYNTAXES,
    table_rules=TableRules(TAG_HEADINGS, lambda table: "tag" in TAG_HEADINGS.fields_in(table)),
    convert=tag_converter(tags_in_tables),
)
TAG_RDF = SourceFormat(
    syntaxes=rdf.SYNTAXES,
    recognises=lambda sources: bool(sources.graph.instances_of(TAG_CLASS)),
    convert=tag_converter(
        lambda sources: [value_of(tag).split("/")[-1] for tag in sources.graph.instances_of(TAG_CLASS)]
    ),
)
TAG_JSON = SourceFormat(
    syntaxes={Syntax.JSON},
    recognises=lambda sources: "tags" in sources.first_json,
    convert=tag_converter(lambda sources: sources.first_json["tags"]),
)
TAG_LIST = SourceFormat(
    syntaxes={"a tag list"},
    sniff_syntax=lambda head: "a tag list" if head.startswith(b"%TAGS") else None,
    convert=tag_converter(lambda sources: sources.first_file.read().decode().split()[1:]),
)


@pytest.fixture
def add_format(monkeypatch):
    """Return a function that lists a format above the entry with a given name, until the test ends."""

    def add(source_format, above):
        module = ModuleType("tag_format")
        module.TAGS = source_format
        monkeypatch.setitem(sys.modules, "tag_format", module)
        entries = list(source_formats.FORMATS)
        names = [entry.location.partition(":")[2] for entry in entries]
        entries.insert(names.index(above), FormatEntry("tag_format:TAGS", ("tags",), "tags"))
        monkeypatch.setattr(source_formats, "FORMATS", entries)

    return add


def dataset_kind(*paths, **options):
    """Return the kind that a load would see, which it reads as soon as the first record has come."""
    job = standalone_job("https://id.example.org/d/", Options(**options), Report())
    records = Conversion(job).records(paths)
    next(records)
    records.close()
    return kinds.named(job.dataset_kind).name


@pytest.mark.parametrize(
    ("source_format", "above", "content", "neighbour"),
    [
        (TAG_TABLES, "MAPPING_TABLES", "Our tags,2026\ntag,tagger\nmoss,Ann\n", CONCEPT_TABLE),
        (TAG_RDF, "ANY_RDF", f"<https://example.org/t/moss> a {TAG_CLASS} .\n", CONCEPT_RDF),
        (TAG_JSON, "STANDARDS_JSON", '{"tags": ["moss"]}\n', CASE_JSON),
        (TAG_LIST, "MAPPING_TABLES", "%TAGS\nmoss\n", CONCEPT_TABLE),
    ],
    ids=["table", "RDF", "JSON", "new syntax"],
)
def test_one_entry_adds_a_format_and_leaves_the_others_alone(
    convert, add_format, source_format, above, content, neighbour
):
    neighbour_graph = set(convert(neighbour))
    add_format(source_format, above)
    assert (convert.uri("moss"), RDFS.label, Literal("moss")) in convert(content)
    assert set(convert(neighbour)) == neighbour_graph


def test_an_entry_supplies_its_value_of_from_and_its_name_in_messages(convert, add_format):
    add_format(TAG_LIST, "MAPPING_TABLES")
    assert source_formats.from_values()[-1] == "tags"
    assert ", tags," in convert.error(b"%PDF-1.4")
    assert "it is a tag list, which cannot be read as marc" in convert.error("%TAGS\nmoss\n", kind="marc")


def test_a_source_is_parsed_once_however_many_formats_look_at_it(convert, add_format, monkeypatch):
    parsed = []
    parse = json_reader.read_value

    def counting_parse(source, job):
        parsed.append(source)
        return parse(source, job)

    monkeypatch.setattr(json_reader, "read_value", counting_parse)
    add_format(TAG_JSON, "STANDARDS_JSON")
    convert(CASE_JSON)
    assert len(parsed) == 1


def test_every_entry_names_a_source_format():
    for entry in source_formats.FORMATS:
        assert isinstance(resolve_name(entry.location), SourceFormat)


def test_the_options_import_no_format():
    script = "import sys, converters.options; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "converters.source_formats" in imported
    assert "converters.formats" not in imported


@pytest.mark.parametrize(
    ("content", "from_value", "expected_kind"),
    [
        (MARC_TEXT, "", "vocabulary"),
        (MARC_TEXT.replace("nz ", "nam").replace("=150", "=245"), "", "catalogue"),
        (CONCEPT_RDF, "", "vocabulary"),
        (MAPPING_RDF, "", "mappings"),
        (MAPPING_RDF, "skos", "rdf"),
        (CASE_JSON, "", "standards"),
        ("erc: Ann | Mosses | 1990 | https://example.org/m\n", "", "catalogue"),
        (MAPPING_TABLE, "", "mappings"),
        ("url,title,standard\nhttps://example.org/r,Fractions,1.2\n", "", "resources"),
        (SPECIMEN_TABLE, "", "specimens"),
        ("id,statement\ns1,Count to ten\n", "", "standards"),
        (CONCEPT_TABLE, "", "vocabulary"),
        (CONCEPT_TABLE, "case", "standards"),
    ],
)
def test_the_dataset_kind_is_known_when_the_first_record_comes(convert, content, from_value, expected_kind):
    assert dataset_kind(convert.file(content), kind=from_value) == expected_kind


def test_the_earliest_syntax_in_the_list_is_read_from_a_mixed_folder(convert, tmp_path):
    convert.file(SPECIMEN_TABLE, "mixed/a.csv")
    convert.file(CASE_JSON, "mixed/b.json")
    assert dataset_kind(tmp_path / "mixed") == "standards"
    convert.file(MAPPING_RDF, "mixed/c.nt")
    assert dataset_kind(tmp_path / "mixed") == "mappings"
    convert.file(MARC_TEXT, "mixed/d.mrk")
    assert dataset_kind(tmp_path / "mixed") == "vocabulary"


def test_the_first_table_decides_the_format_unless_another_holds_specimens(convert):
    concepts = convert.file(CONCEPT_TABLE)
    assert dataset_kind(convert.file(MAPPING_TABLE), concepts) == "mappings"
    assert dataset_kind(concepts, convert.file(SPECIMEN_TABLE)) == "specimens"
