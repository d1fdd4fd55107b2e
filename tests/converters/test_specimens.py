import csv
import datetime
import io
import re
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pyoxigraph
import pytest
from rdflib import DCMITYPE, DCTERMS, OWL, RDF, URIRef

from tests.support.publisher import AC, DSW, DWC, texts
from tests.support.samples import workbook, zipped

TERMS = "http://rs.tdwg.org/dwc/terms/"


def part(element, kind, file, *terms):
    fields = "".join(f'<field index="{index}" term="{TERMS}{term}"/>' for index, term in enumerate(terms, 1))
    key = "id" if element == "core" else "coreid"
    form = 'fieldsTerminatedBy="," linesTerminatedBy="\\r\\n" ignoreHeaderLines="1"'
    return (
        f'<{element} rowType="{TERMS}{kind}" {form}><files><location>{file}</location></files><{key} '
        f'index="0"/>{fields}</{element}>'
    )


def archive(*parts, **files):
    meta = f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{"".join(parts)}</archive>'
    return zipped({"meta.xml": meta} | {name.replace("_", "."): text for name, text in files.items()})


CORE = part(
    "core", "Occurrence", "o.csv", "catalogNumber", "basisOfRecord", "scientificName", "identifiedBy", "locality"
)
OCCURRENCES = (
    "id,catalogNumber,basisOfRecord,scientificName,identifiedBy,locality\n"
    "7,NCU1,PRESERVED_SPECIMEN,Quercus alba,Tern,Hill\n8,NCU2,HumanObservation,Acer,,\n"
)


def test_an_archive_gives_the_guide_s_linked_things(convert):
    graph = convert(
        archive(
            CORE,
            part("extension", "Identification", "i.csv", "scientificName", "identifiedBy"),
            part("extension", "Multimedia", "m.csv", "accessURI", "thumbnailAccessURI"),
            part("extension", "Multimedia", "../absent.csv"),
            o_csv=OCCURRENCES,
            i_csv="coreid,scientificName,identifiedBy\n7,Quercus alba,Tern\n7,Quercus rubra,Gannet\n99,Pinus,Tern\n",
            m_csv="coreid,accessURI,thumbnailAccessURI\n7,http://images.example/1.jpg,http://images.example/1t.jpg\n",
            eml_xml='<eml><dataset><title>Shore Herbarium</title><intellectualRights><ulink url="http://example.org/cc0"/></intellectualRights></dataset></eml>',
        )
    )
    specimen, organism = convert.uri("ncu1"), convert.uri("ncu1#ind")
    assert graph.value(specimen, DSW.evidenceFor / DSW.atEvent / DSW.locatedAt) == convert.uri("ncu1#loc")
    assert graph.value(specimen, DSW.derivedFrom) == graph.value(convert.uri("ncu1#occ"), DSW.occurrenceOf) == organism
    assert sorted(str(graph.value(each, DWC.scientificName)) for each in graph.subjects(DSW.identifies, organism)) == [
        "Quercus alba",
        "Quercus rubra",
    ]
    assert set(graph.objects(convert.uri("ncu1#img"), AC.hasServiceAccessPoint)) == {
        convert.uri("ncu1#tn"),
        convert.uri("ncu1#bq"),
    }
    preview = [
        str(graph.value(specimen, each))
        for each in (DCTERMS.title, DWC.scientificName, DWC.previousIdentifications, DWC.basisOfRecord)
    ]
    assert preview == ["Quercus alba (NCU1)", "Quercus alba", "Quercus rubra", "PreservedSpecimen"]
    assert graph.value(specimen, DWC.associatedMedia) == URIRef("http://images.example/1.jpg")
    assert set(graph.objects(convert.uri("ncu2"), RDF.type)) == {DWC.HumanObservation}
    assert texts(graph, URIRef("https://id.example.org/d"), DCTERMS.title | DCTERMS.license) == {
        "Shore Herbarium",
        "http://example.org/cc0",
    }
    assert "../absent.csv is not in the archive" in convert.said
    assert "line 4: no record of its collection has the coreid “99”" in convert.said


def test_a_header_that_contradicts_meta_xml_is_followed(convert):
    swapped = CORE.replace("identifiedBy", "x").replace("locality", "identifiedBy").replace('/x"', '/locality"')
    assert texts(convert(archive(swapped, o_csv=OCCURRENCES)), None, DWC.locality) == {"Hill"}
    assert "disagree" in convert.said


def test_an_archive_with_a_taxon_core_is_refused_by_name(convert):
    assert "has a Taxon core" in convert.error(archive(part("core", "Taxon", "o.csv"), o_csv=OCCURRENCES))


def test_a_row_of_totals_is_not_given_a_uri(convert):
    assert list(convert.records("Cat. No.,individualCount\nNCU1,2\nTotal,2\n")) == ["ncu1"]
    assert "line 3: nothing in the row can identify it" in convert.said


def test_a_row_with_nothing_to_identify_it_is_rejected_until_its_columns_are_named(convert):
    source = "Cat. No.,Collector,Collector No.\nNCU1,Tern,1\ns.n.,Tern,2\n"
    assert list(convert.records(source)) == ["ncu1"]
    assert re.search("line 3: nothing in the row can identify it.*--id-columns", convert.said)
    assert len(convert.records(source, id_columns="Collector, Collector No.")) == 2


def test_one_catalogue_number_in_two_institutions_is_two_records(convert):
    assert len(convert.records("institutionCode,catalogNumber\nNCU,1\nDUKE,1\n")) == 2


def test_duplicates_and_images_of_one_plant_share_an_organism(convert):
    specimens = [
        ["catalogNumber", "recordedBy", "recordNumber", "eventDate", "organismID"],
        *(["a" + n, "Tern", "5", "1990"] for n in "12"),
        ["b", "Tern", "", "", "tree-9"],
    ]
    graph = convert(
        workbook(
            specimens=specimens,
            images=[["identifier", "organismID", "url"], ["p1", "tree-9", "http://images.example/p1.jpg"]],
        )
    )
    shared = {name: graph.value(convert.uri(name + "#ind"), OWL.sameAs) for name in ("a1", "a2", "b", "image/p1")}
    assert shared["a1"] == shared["a2"] != shared["b"] == shared["image/p1"] == convert.uri("organism/tree-9")
    assert (shared["a1"], RDF.type, DWC.Organism) in graph
    assert (convert.uri("image/p1"), RDF.type, DCMITYPE.StillImage) in graph


def test_a_written_mapping_can_be_edited_to_join_columns_and_look_them_up(convert, tmp_path):
    sheet, people = (
        convert.file("No,Y,M,Who,Genus,Sp\n1,1991,5,t,Acer,rubrum\n", "sheet.csv"),
        convert.file("code,full\nt,B. Tern\n", "people.csv"),
    )
    convert.error(sheet, write_mapping=tmp_path / "map.toml")
    written = (tmp_path / "map.toml").read_text()
    assert tomllib.loads(written)["tables"]["sheet"]["columns"] == {
        "No": "",
        "Y": "",
        "M": "",
        "Who": "",
        "Genus": "genus",
        "Sp": "",
    }
    edited = (
        written.replace('No = ""', 'No = "catalogNumber"')
        + 'eventDate = "{Y}-{M}"\nscientificName = "{Genus} {Sp}"\ninstitutionCode = "ESH"\n'
    )
    edited += (
        '[[tables.sheet.lookups]]\ncolumn = "Who"\ntable = "people"\nkey = "code"\ncolumns = { full = "recordedBy" }\n'
    )
    graph = convert(sheet, people, mapping=convert.file(edited))
    read = [
        str(graph.value(convert.uri("1"), DWC[term]))
        for term in ("eventDate", "scientificName", "institutionCode", "recordedBy")
    ]
    assert read == ["1991-05", "Acer rubrum", "ESH", "B. Tern"]
    assert "Did you mean catalogNumber?" in convert.error(
        sheet, people, mapping=convert.file(edited.replace("catalogNumber", "catalogNumbr"))
    )


@pytest.mark.parametrize(
    ("name", "rows"),
    {
        "sernec/ENO_DwC-A.zip": 204,
        "sernec/GND_DwC-A.zip": 657,
        "sernec/KY_DwC-A.zip": 19,
        "sernec/RARO_DwC-A.zip": 306,
        "dwca/arctos/arctos_mvz_bird_small.zip": 3,
        "dwca/gbif-download/0000154-150116162929234.zip": 443,
        "dwca/gbif-download/0001217-241107131044228.zip": 2472,
        "dwca/gbif-download/gbif-results.zip": 158,
        "dwca/idigbio-unzipped": 9,
        "dwca/ipt/pontaurus-archive-occ.zip": 1534,
        "dwca/seinet-2023-unzipped": 131,
        "dwca/reader-edge-cases/dwca-simple-csv-dos.zip": 3,
        "dwca/reader-edge-cases/dwca-simple-subdir.zip": 2,
        "dwca/reader-edge-cases/dwca-utf8-eol-test.zip": 1,
        "flat/baskauf/metadata-bioblitz.xlsx": 3,
        "flat/gbif/Borza.txt": 435,
        "flat/gbif/UC1-3ab-data-cleaning.csv": 760,
        "bioimages/gbif-bioimages.zip": 3633,
        "bioimages/guid-o-matic-2010/metadata-2010-09-19.xls": 16,
    }.items(),
)
def test_every_row_of_a_real_source_is_accounted_for(convert, corpus, name, rows):
    assert len(convert.records(corpus / "specimens" / name)) + len(convert.report.rejections) == rows
    assert len(convert.report.rejections) == (4 if "UC1" in name else 0)


@pytest.mark.parametrize(
    ("name", "columns", "rows"),
    [
        ("flat/specify/BirdDataSet.xls", "Number", 41),
        ("flat/specify/FishCollectingTrip.csv", "StartDate,LocalityName,Genus,Species", 119),
        ("flat/specify/SaipanTrip.xls", "StartDate,LocalityName,Genus,Species", 123),
        ("flat/specify/_LabelsForSpecimens2006.csv", "Collector,FieldNumber", 49),
        ("dwca/reader-edge-cases/dwca-noheaders-1.zip", "scientificName", 2),
        ("dwca/reader-edge-cases/dwca-partial-default.zip", "scientificName", 2),
    ],
)
def test_a_real_source_with_no_numbers_says_what_it_needs(convert, corpus, name, columns, rows):
    assert "--id-columns" in convert.error(corpus / "specimens" / name)
    records = convert.records(corpus / "specimens" / name, id_columns=columns)
    assert len(records) + len(convert.report.rejections) + convert.report.skipped.total() == rows


def test_boon_s_uris_do_not_depend_on_the_order_of_its_rows(convert, corpus):
    source = corpus / "specimens/sernec/BOON_DwC-A.zip"
    with zipfile.ZipFile(source) as original:
        header, *rows = csv.reader(io.TextIOWrapper(original.open("occurrences.csv"), "utf-8", newline=""))
    csv.writer(reordered := io.StringIO()).writerows([header, *rows[::-1]])
    first, second = (
        {key: record.key for key, record in convert.records(each, workers=2).items()}
        for each in (source, reordered.getvalue())
    )
    assert len(first) == 17_902
    assert first == second


def test_the_documented_mapping_gives_bioimages_own_organisms_and_determinations(convert, corpus):
    folder, guide = corpus / "specimens/bioimages", Path(__file__).parents[2] / "docs/examples/bioimages.toml"
    tables = [
        folder / f"{name}.csv" for name in ("organisms", "determinations", "names", "agents", "sensu", "images-small")
    ]
    graph = convert(*tables, mapping=guide)
    with zipfile.ZipFile(folder / "bioimages-rdf.zip") as published:
        [name] = [each for each in published.namelist() if each.endswith("organisms.rdf")]
        quads = list(pyoxigraph.parse(published.read(name), pyoxigraph.RdfFormat.RDF_XML, lenient=True))
    theirs = {
        kind: {quad.subject.value for quad in quads if str(quad.object) == f"<{TERMS}{kind}>"}
        for kind in ("Organism", "Identification")
    }
    assert {str(each) for organism, each in graph.subject_objects(OWL.sameAs) if "#" not in organism} == theirs[
        "Organism"
    ]
    assert len(set(graph.subjects(RDF.type, DWC.Identification))) == len(theirs["Identification"]) == 3595
    assert len(theirs["Organism"]) == 3557
    assert len(set(graph.subjects(RDF.type, DCMITYPE.StillImage))) == 35
    assert convert.said.count("orphan row") == 1


@pytest.mark.parametrize(
    ("headings", "cells", "term", "value"),
    [
        ("Lat,Long", "35d15m36s,10", "decimalLatitude", "35.26"),
        ("Lat,Long", "35d15m36sS,10", "decimalLatitude", "-35.26"),
        ("Lat,N/S,Long", "35.5,S,10", "decimalLatitude", "-35.5"),
        ("Long,E/W,Lat", "75 30,west,10", "decimalLongitude", "-75.5"),
        (
            "Genus,Species,Subspecies,Variety",
            "Acer,rubrum,,drummondii",
            "scientificName",
            "Acer rubrum var. drummondii",
        ),
        ("Species,Variety", "Acer rubrum,drummondii", "scientificName", "Acer rubrum var. drummondii"),
        ("Species", "Acer", "scientificName", "Acer"),
    ],
)
def test_a_value_that_is_spread_over_columns_or_marked_with_letters(convert, headings, cells, term, value):
    assert texts(convert(f"Barcode,Collector,{headings}\nA1,Tern,{cells}\n"), None, DWC[term]) == {value}


def test_a_date_order_that_the_column_contradicts_is_reported(convert):
    convert("Barcode,Collector,Date\n1,Tern,13/05/1990\n2,Tern,03/04/1990\n", date_order="mdy")
    assert "--date-order is not used for eventDate" in convert.said


def test_a_determination_joins_its_collection_in_any_case_or_is_an_orphan(convert):
    earlier = convert.file("Barcode,Herbarium,Taxon,Det. By\n1,ncu,Poa annua,X\n1,DUKE,Zea mays,X\n", "dets.csv")
    graph = convert("Barcode,Herbarium,Taxon,Collector\n1,NCU,Poa,Tern\n", earlier)
    assert texts(graph, None, DWC.scientificName) == {"Poa", "Poa annua"}
    assert "line 3: no record of its collection" in convert.said


@pytest.mark.parametrize(("code", "date"), [("yyyy", "1991"), ("mmm-yy", "1991-01"), ("d mmm yyyy", "1991-01-01")])
def test_a_workbook_s_date_is_as_precise_as_its_cell_shows(convert, code, date):
    made = openpyxl.load_workbook(
        io.BytesIO(workbook(s=[["Barcode", "Collector", "Date"], [1.1, "Tern", datetime.date(1991, 1, 1)]]))
    )
    made.active["A2"].number_format, made.active["C2"].number_format = "0.00", code
    made.save(convert.folder / "dated.xlsx")
    assert texts(convert(convert.folder / "dated.xlsx"), convert.uri("1.10"), DWC.eventDate) == {date}
