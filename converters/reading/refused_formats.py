"""Name the well-known formats that are not read, and say what to export in their place."""

import re
from typing import NamedTuple

from converters.reading.encodings import preview
from converters.reading.sources import Source
from converters.reading.syntax import Syntax


class RefusedFormat(NamedTuple):
    """Describe a format that is known by its first bytes, or by the ending of its name."""

    # This follows "it is" in messages.
    name: str
    advice: str
    # The syntaxes that `detect_syntax` takes such a file for. No other file is tested.
    taken_for: tuple[Syntax, ...]
    # This is searched for in the start of the file.
    pattern: str = ""
    suffixes: tuple[str, ...] = ()


_AS_MARC = "Export the records as MARC 21, in MARCXML or ISO 2709."
_AS_SKOS = "Export it as SKOS, in Turtle or RDF/XML, or as a spreadsheet with one row for each concept."
_AS_RDF = "Save it as Turtle or RDF/XML."
_AS_DARWIN_CORE = "Export the records as a Darwin Core Archive, or as a CSV file with Darwin Core headings."
_AS_TABLE = "Export the records as CSV or XLSX, with a row of headings."
_AS_ORIGINAL = "Load the spreadsheet or database that it was made from, or copy its table into a spreadsheet."
_AS_CITATIONS = "Export the references as MARC 21 in MARCXML, or as RDF."
_UNPACK = "Unpack it first. Only zip and gzip are unpacked for you."

_TEXT = (Syntax.TEXT,)
_XML = (Syntax.XML,)
_JSON = (Syntax.JSON,)
# A binary file with few NULs in its first bytes passes for text.
_BINARY = (Syntax.BINARY, Syntax.TEXT)
_XML_OR_MARCXML = (Syntax.XML, Syntax.MARCXML)
# These formats may declare MARCXML's namespace without holding any of its fields.
_NO_MARC_FIELDS = r"(?s)\A(?!.*datafield\s).*?"


def _element(names: str) -> str:
    """Return a pattern for the start tag of any of these elements, with any prefix."""
    return rf"<(?:[\w.-]+:)?(?:{names})[\s>]"


# The first that matches names the file, so a wrapper such as METS comes before what it may wrap.
REFUSED_FORMATS = (
    # Libraries, archives and museums
    RefusedFormat("Aleph sequential", _AS_MARC, _TEXT, r"\A\d{9} (?:FMT|LDR|\w{3})[ \w#-]{2} [A-Z] "),
    RefusedFormat("SirsiDynix flat text", _AS_MARC, _TEXT, r"\A\*\*\* DOCUMENT BOUNDARY"),
    RefusedFormat(
        "MAB2",
        _AS_MARC,
        (*_BINARY, *_XML_OR_MARCXML, Syntax.ISO_2709, Syntax.MARC_TEXT),
        r"\A(?:### )?\d{5}[a-z]M2\.0|leader>\s*[\d-]{5}[a-z]M2\.0|<(?:\w+:)?datensatz\s[^<>]*mabVersion",
    ),
    RefusedFormat(
        "PICA",
        _AS_MARC,
        (*_BINARY, *_XML_OR_MARCXML),
        r"\A\W{0,3}\d{3}[@A-Z](?:/\d\d)? [$ƒ\x1f]\w"
        r"""|field\s+tag=["']003@|xmlns[:\w]*=["'][^"'<>]*(?:picaXML|ppxml)""",
    ),
    RefusedFormat(
        "MARC as a screen display", _AS_MARC, _TEXT, r"\A(?:(?:LDR|LEADER|000)[ :]+)?\d{5}[acdnp][a-z].{13}450.\s"
    ),
    RefusedFormat("METS", _AS_MARC, _XML, _element("mets")),
    RefusedFormat("MODS", _AS_MARC, _XML_OR_MARCXML, _NO_MARC_FIELDS + _element("mods|modsCollection")),
    RefusedFormat(
        "MADS/XML",
        "Export the records as MARC 21 authorities, or as MADS/RDF or SKOS.",
        _XML_OR_MARCXML,
        _NO_MARC_FIELDS + _element("mads|madsCollection"),
    ),
    RefusedFormat("an EAD finding aid", _AS_MARC, _XML, _element("ead")),
    RefusedFormat("EAC-CPF", _AS_MARC, _XML, _element("eac-cpf|eac")),
    RefusedFormat("ONIX", _AS_MARC, _XML, _element("ONIX[Mm]essage")),
    RefusedFormat("LIDO", _AS_TABLE, _XML, _element("lido|lidoWrap")),
    RefusedFormat("TEI", _AS_MARC, _XML, _element(r"TEI|TEI\.2|teiCorpus")),
    RefusedFormat("BibTeX", _AS_CITATIONS, _TEXT, r"\A(?:%[^\n]*\n\s*+)*+@[A-Za-z]+\s*\{"),
    RefusedFormat("RIS", _AS_CITATIONS, _TEXT, r"\A(?:[^\n]*\n){0,6}TY  - [A-Z]+\s"),
    RefusedFormat("an EndNote export", _AS_CITATIONS, (*_TEXT, *_XML), r"\A%0 [A-Z]|<source-app[^<>]*EndNote"),
    RefusedFormat("MEDLINE text", _AS_CITATIONS, _TEXT, r"\APMID- \d"),
    # Vocabularies and standards
    RefusedFormat("Zthes", _AS_SKOS, _XML, _element("[Zz]thes")),
    RefusedFormat("IMS VDEX", _AS_SKOS, _XML, _element("vdex")),
    RefusedFormat("ClaML", _AS_SKOS, _XML, _element("ClaML")),
    RefusedFormat("TBX", _AS_SKOS, _XML, _element("martif|tbx")),
    RefusedFormat(
        "MeSH's own format", "Load MeSH's RDF or MARC edition.", (*_TEXT, *_XML), r"\A\*NEWRECORD|<DescriptorRecordSet"
    ),
    RefusedFormat("OBO", "Convert it to RDF/XML, for example with ROBOT.", _TEXT, r"\A(?:format-version: |\[Term\]\s)"),
    RefusedFormat(
        "OWL in a syntax that is not RDF",
        _AS_RDF,
        (*_TEXT, *_XML),
        r"\A(?:Prefix|Ontology)(?:\(|: \S*[:<])|" + _element("Ontology"),
    ),
    RefusedFormat("TriX", _AS_RDF, _XML, _element("TriX|trix")),
    RefusedFormat("HDT", _AS_RDF, _BINARY, r"\A\$HDT"),
    RefusedFormat(
        "SIF's XML for standards",
        "Export them as CASE, as ASN's RDF, or as a spreadsheet.",
        _XML,
        _element("LearningStandardItem|LearningStandardDocument"),
    ),
    # Specimens
    RefusedFormat(
        "ABCD",
        _AS_DARWIN_CORE + " The BioCASe provider software can make such an archive.",
        _XML,
        r"(?i)tdwg\.org/(?:schemas/)?abcd|biocase\.org/schemas/protocol|(?s:<(?:\w+:)?DataSets[\s>].*<(?:\w+:)?Units[\s>])",
    ),
    RefusedFormat("Darwin Core as XML", _AS_DARWIN_CORE, _XML, _element("SimpleDarwinRecordSet|DarwinRecordSet")),
    RefusedFormat("a DiGIR or TAPIR response", _AS_DARWIN_CORE, _XML, r"digir\.net/schema|rs\.tdwg\.org/tapir"),
    RefusedFormat("a response of GBIF's API", _AS_DARWIN_CORE, _JSON, r'"endOfRecords"\s*:'),
    RefusedFormat("GeoJSON", _AS_TABLE, _JSON, r'"type"\s*:\s*"FeatureCollection"'),
    RefusedFormat("KML or GPX", _AS_TABLE, _XML, _element("kml|gpx")),
    RefusedFormat("a shapefile", _AS_TABLE, (Syntax.BINARY,), suffixes=(".shp", ".shx")),
    # Databases
    RefusedFormat("an Access database", _AS_TABLE, _BINARY, r"(?s)\A.{0,4}Standard (?:Jet|ACE) DB"),
    RefusedFormat(
        "a FileMaker database", _AS_TABLE, (Syntax.BINARY,), r"(?s)\A.{0,20}HBAM", (".fp3", ".fp5", ".fp7", ".fmp12")
    ),
    RefusedFormat("FileMaker's XML", _AS_TABLE, _XML, _element("FMPXMLRESULT|FMPDSORESULT|fmresultset")),
    RefusedFormat("a dBASE or FoxPro table (DBF)", _AS_TABLE, (Syntax.BINARY,), suffixes=(".dbf", ".fpt", ".dbt")),
    RefusedFormat(
        "an SQLite database",
        "Give it as sqlite:///FILE, with --query.",
        _BINARY,
        r"\ASQLite format 3",
    ),
    RefusedFormat(
        "an SQL dump",
        "Restore it to a database, and then give that database's URL and --query, or export CSV.",
        _BINARY,
        r"(?i)\A(?:PGDMP|-- (?:MySQL|MariaDB|phpMyAdmin SQL) dump|(?:--[^\n]*\n\s*+|/\*(?s:.*?)\*/;?\s*+)*+"
        r"(?:(?:CREATE|DROP) (?:TABLE|DATABASE|SCHEMA) |INSERT INTO "
        r"|BEGIN(?: TRANSACTION)?;|PRAGMA \w+ ?=|SET \w+ ?=))",
    ),
    RefusedFormat(
        "JSON Lines of an unknown kind",
        "Export concepts as SKOS or JSKOS, and other records as CSV.",
        _JSON,
        r"\A\{[^\n]*\}\s*\n\{",
    ),
    RefusedFormat("a Parquet file", _AS_TABLE, _BINARY, r"\APAR1[\x00-\x1f]"),
    # Documents and packages
    RefusedFormat("a PDF document", _AS_ORIGINAL, _BINARY, r"\A%PDF-"),
    RefusedFormat("an RTF document", _AS_ORIGINAL, _BINARY, r"\A\{\\rtf"),
    RefusedFormat("a Word document", _AS_ORIGINAL, (Syntax.WORKBOOK,), suffixes=(".doc",)),
    RefusedFormat(
        "an OpenDocument text or presentation",
        _AS_ORIGINAL,
        (Syntax.WORKBOOK,),
        r"oasis\.opendocument\.(?:text|presentation)",
        (".odt", ".odp"),
    ),
    RefusedFormat(
        "an Excel 2003 XML spreadsheet",
        "Open it and save it as XLSX.",
        _XML,
        "urn:schemas-microsoft-com:office:spreadsheet",
    ),
    RefusedFormat("a 7-Zip, RAR, bzip2 or xz archive", _UNPACK, (Syntax.BINARY,), r"\A(?:7z|Rar!|BZh|.?7zXZ)"),
    RefusedFormat("a tar archive", _UNPACK, _BINARY, r"(?s)\A.{200,257}\x00?ustar[\x00 ]"),
)

# These are zips, and so have been unpacked by the time that their format is asked for. Each is known by its ending.
PACKAGES = {
    ".docx": "a Word document",
    ".pptx": "a PowerPoint presentation",
    ".pages": "a Pages document",
    ".numbers": "a Numbers spreadsheet",
    ".epub": "an EPUB book",
}

_ADVICE = {
    **dict.fromkeys(PACKAGES.values(), _AS_ORIGINAL),
    "a Numbers spreadsheet": "Export it from Numbers as XLSX or CSV.",
    **{refused.name: refused.advice for refused in REFUSED_FORMATS},
}


def name_of(source: Source, syntax: Syntax) -> str | None:
    """Return the name of the file's format, if it is one of those that are refused."""
    candidates = [refused for refused in REFUSED_FORMATS if syntax in refused.taken_for]
    text = preview(source.head()).lstrip() if candidates else ""
    for refused in candidates:
        if source.path.suffix.lower() in refused.suffixes or (refused.pattern and re.search(refused.pattern, text)):
            return refused.name
    return None


def package_of(source: Source) -> tuple[str, str] | None:
    """Return the path and the format of the document that a file is only a part of, if there is one."""
    for folder in reversed(source.path.parents):
        if name := PACKAGES.get(folder.suffix.lower()):
            return str(folder), name
    return None


def advice_for(name: str) -> str:
    """Return what to do with a file of a refused format, or "" if this is not the name of one."""
    return _ADVICE.get(name, "")
