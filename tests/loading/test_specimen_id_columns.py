import pytest

from converters.formats.specimens import former_columns, sheet_selection
from converters.formats.specimens.id_columns import IdColumns
from tests.support.publisher import DWC, messages, texts
from tests.support.samples import workbook


def swapped(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


def name_at(publisher, path):
    return texts(publisher.graph(f"/h/{path}.ttl"), publisher.uri(f"h/{path}"), DWC.scientificName)


def counts(report):
    return report["added"], report["withdrawn"], report["rejected"]


@pytest.fixture
def load_as_format_1(publisher, monkeypatch):
    """Load with the columns that format 1's reader would have read, and store no choices, as it did not."""

    def load(source):
        with monkeypatch.context() as patch:
            patch.setattr(IdColumns, "settle", lambda *_: None)
            patch.setattr(former_columns, "began_in_format_1", lambda job: False)
            publisher.load("h", source)

    return load


@pytest.mark.parametrize("arrange", [str, swapped])
@pytest.mark.parametrize(
    ("source", "others"),
    [
        ("Accession No.,Barcode,Taxon\n11,X1,Poa annua\n12,X2,Carex alba\n", {"11"}),
        ("Accession No.,Specimen No.,Taxon\n1998.4,X1,Poa annua\n1998.4,X2,Carex alba\n", {"1998.4"}),
        ("Accession No.,Specimen ID,Taxon\n11,X1,Poa annua\n12,X2,Carex alba\n", {"11"}),
        ("Specimen ID,Taxon\nX1,Poa annua\nX2,Carex alba\n", set()),
        ("catalogNumber,Accession,Taxon\n,X1,Poa annua\n,X2,Carex alba\n", set()),
        ("Cat. No.,Barcode,otherCatalogNumbers,Taxon\n5,X1,b,Poa annua\n5,X2,,Carex alba\n", {"5 | b"}),
    ],
)
def test_the_id_is_a_specimen_s_own_number_wherever_its_column_is(publisher, arrange, source, others):
    report = publisher.load("h", arrange(source))
    assert counts(report) == (2, 0, 0)
    assert texts(publisher.graph("/h/x1.ttl"), None, DWC.otherCatalogNumbers) == others
    assert not others or any("catalogNumber column" in guess["about"] for guess in report["guesses"])


def test_a_later_column_moves_no_id(publisher):
    publisher.load("h", "Accession,Taxon\n11,Poa annua\n12,Carex alba\n")
    report = publisher.load("h", "Barcode,Accession,Taxon\n12,11,Poa annua\n11,12,Carex alba\n7,13,Acer rubrum\n")
    assert counts(report) == (1, 0, 0)
    assert [name_at(publisher, path) for path in ("11", "13")] == [{"Poa annua"}, {"Acer rubrum"}]


@pytest.mark.parametrize("arrange", [str, swapped])
@pytest.mark.parametrize("barcodes", [("X1", "X2"), ("12", "13"), ("12", "11")])
def test_a_dataset_with_no_stored_choice_keeps_the_column_of_its_ids(publisher, load_as_format_1, arrange, barcodes):
    load_as_format_1("Accession,Taxon\n11,Poa annua\n12,Carex alba\n")
    source = arrange("Accession,Barcode,Taxon\n11,{},Poa annua\n12,{},Carex alba\n".format(*barcodes))
    for _ in range(2):
        assert counts(publisher.load("h", source)) == (0, 0, 0)
        assert name_at(publisher, "11") == {"Poa annua"}


def test_a_mapping_can_choose_another_column_and_keep_the_addresses(publisher):
    source = "Accession,Barcode,Taxon\n11,X1,Poa annua\n12,X2,Carex alba\n"
    publisher.load("h", source)
    mapping = publisher.file('[tables.any]\ncolumns = { Accession = "catalogNumber" }\n')
    assert counts(publisher.load("h", source, "--mapping", mapping)) == (0, 0, 0)
    assert publisher.get("/h/11").location.endswith("/h/x1")


def test_a_mapping_cannot_give_one_specimen_the_id_of_another(publisher):
    source = publisher.file("Accession,Barcode,Taxon\n11,12,Poa annua\n12,13,Carex alba\n")
    publisher.load("h", source)
    mapping = publisher.file('[tables.any]\ncolumns = { Accession = "catalogNumber" }\n')
    assert "already names another specimen" in publisher.run("load", "h", source, "--mapping", mapping, status=1).output


def test_a_load_stops_before_it_withdraws_what_is_now_a_row_of_a_joined_sheet(publisher, load_as_format_1, monkeypatch):
    source = workbook(
        Birds=[["Institution", "Cat. No.", "Taxon", "Collector"], ["NCU", "A1", "Larus canus", "Tern"]],
        Storage=[["Cat. No.", "Preparation", "Sex"], ["A1", "skin", "male"]],
    )
    with monkeypatch.context() as patch:
        patch.setattr(sheet_selection, "join_shared_keys", lambda *_: None)
        load_as_format_1(source)
    assert "sheet Storage" in messages(publisher.load("h", source, status=1))
