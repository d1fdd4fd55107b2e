"""With a list of protected taxa, a place is published only if the row's name clears it."""

import pytest

from converters.formats.specimens.protection import PUBLISHABLE_TERMS
from converters.formats.specimens.vocabulary import TERMS_BY_KIND, whole_term
from tests.support.publisher import DWC, messages, texts
from tests.support.samples import workbook

HEADINGS = "Cat. No.,Taxon,Locality\n"
PUBLIC = "P1,Acer rubrum,Main Street\n"


def protected(convert, *sources, listed="Dionaea muscipula\n", **options):
    """Return everything that a conversion publishes or reports."""
    graph = convert(*sources, protect=str(convert.file(listed)), **options)
    report = convert.report
    return graph.serialize(format="nt") + convert.said + str(report.guesses) + str(report.unread)


@pytest.mark.parametrize(
    "name",
    [
        *("", "?", "Unknown plant", "indet.", "Droseraceae", "Droseraceae sp.", "muscipula", "D."),
        *("Dionaea", "Dionaea sp.", "Dionaea sp. nov.", "cf. Dionaea", "Dionaea Ellis", "Dionaea Sol. ex J.Ellis"),
    ],
)
def test_a_row_that_could_be_a_listed_species_is_withheld_and_named(convert, name):
    everything = protected(convert, f"{HEADINGS}{PUBLIC}A1,{name},Zyxwv Bog\n")
    assert ("Zyxwv" in everything, "Main Street" in everything) == (False, True)
    assert "line 3 (A1): it " in convert.said
    assert any(unread.on_purpose for unread in convert.report.unread)


@pytest.mark.parametrize("name", ["Carex", "Carex sp.", "Dionaea altera", "Q. alba", "poa annua", "Poa Annua"])
def test_a_name_that_cannot_be_a_listed_species_clears_its_row(convert, name):
    assert "Open Field" in protected(convert, f"{HEADINGS}{PUBLIC}A1,{name},Open Field\n")


def test_a_common_name_does_not_clear_a_row_of_a_listed_species_genus(convert):
    source = "Cat. No.,Taxon,Genus,Locality\nP1,A. rubrum,Acer,Main Street\nA1,Venus flytrap,Dionaea,Zyxwv Bog\n"
    everything = protected(convert, source)
    assert ("Zyxwv" in everything, "Main Street" in everything) == (False, True)


def test_a_row_with_no_name_and_no_place_has_nothing_to_withhold(convert):
    assert "informationWithheld" not in protected(convert, f"{HEADINGS}{PUBLIC}A1,,\n")


def test_without_a_list_a_row_needs_no_name(convert):
    assert texts(convert(f"{HEADINGS}A1,,Open Field\n"), None, DWC.locality) == {"Open Field"}


def test_a_name_from_a_determination_or_an_organism_clears_a_row(convert):
    source = workbook(
        specimens=[["catalogNumber", "locality", "organismID"], ["1", "Open Field"], ["2", "Open Wood", "tree"]],
        determinations=[["catalogNumber", "scientificName", "identifiedBy"], ["1", "Poa annua", "Tern"]],
        organisms=[["organismID", "scientificName"], ["tree", "Acer rubrum"]],
    )
    everything = protected(convert, source)
    assert ("Open Field" in everything, "Open Wood" in everything) == (True, True)


@pytest.mark.parametrize(
    "source",
    [
        "BARCODE,GENUS,SP1,Locality,LAT,LONG\nX1,Dionaea,muscipula,Zyxwv Bog,34.52,-77.81\n",
        "Cat. No.,Taxon,Locality\n1,Dionaea muscipula,Zyxwv Bog\n2,do.,Zyxwv east\n3,ditto,Zyxwv west\n",
        workbook(
            Occurrence=[["occurrenceID", "taxonID", "locality"], ["o1", "t1", "Zyxwv Bog"], ["o2", "t9", "Zyxwv Fen"]],
            Taxon=[["taxonID", "scientificName"], ["t1", "Dionaea muscipula"]],
        ),
    ],
    ids=["parts", "ditto", "joined"],
)
def test_a_listed_name_counts_wherever_it_is_read(convert, source):
    everything = protected(convert, source)
    assert ("Zyxwv" in everything, "34.52" in everything) == (False, False)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("Cat. No.,Genus,Locality\n1,Poa,Bog\n", "no row has the name of a species"),
        ("Cat. No.,Taxon,Zzz,Locality\n1,Poa annua,Dionaea muscipula,Bog\n", "the column that names it"),
        ("Cat. No.,Taxon,Zzz,Locality\n1,Poa annua,,Dune\n2,Dionaea,muscipula,Bog\n", "the column that names it"),
        (
            workbook(
                specimens=[["Cat. No.", "Taxon", "Locality"], ["1", "Poa annua", "Bog"]],
                later=[["Zzz", "Yyy"], ["the first", "Dionaea muscipula"]],
            ),
            "Dionaea muscipula",
        ),
    ],
    ids=["no species", "column", "epithet", "table"],
)
def test_a_load_stops_if_names_were_not_read(convert, source, cause):
    assert cause in convert.error(source, protect=str(convert.file("Dionaea muscipula\n")))


def test_a_listed_name_in_a_column_that_a_mapping_leaves_out_withholds_its_row(convert):
    mapping = str(convert.file('[tables.t.columns]\nZzz = ""\n', "mapping.toml"))
    source = "Cat. No.,Taxon,Zzz,Locality\n1,Poa annua,Dionaea muscipula,Zyxwv Bog\n"
    assert "Zyxwv" not in protected(convert, source, mapping=mapping)


def test_the_other_columns_of_a_list_stop_nothing(convert):
    source = "Cat. No.,Taxon,Zzz,Locality\n1,Poa annua,NC,Open Field\n"
    assert "Open Field" in protected(convert, source, listed="Dionaea muscipula,Endangered,NC\n")


def test_every_term_that_is_not_listed_as_publishable_is_withheld(convert):
    terms = [term for term in dict.fromkeys(TERMS_BY_KIND["occurrences"]) if whole_term(term) not in PUBLISHABLE_TERMS]
    cells = [f"http://zyxwv.example/{number}" for number in range(len(terms))]
    source = f"catalogNumber,scientificName,{','.join(terms)}\n1,Dionaea muscipula,{','.join(cells)}\n"
    assert "zyxwv" not in protected(convert, source)


def test_doubt_erases_no_history_but_a_listed_name_does(publisher):
    listed = publisher.file("Dionaea muscipula\n")
    nameless = f"{HEADINGS}{PUBLIC}A1,,Zyxwv Bog\n"
    publisher.load("h", nameless)
    said = messages(publisher.load("h", nameless, "--protect", listed))
    assert "were not erased, and still show the place. To erase them: lodserver purge h a1" in said
    assert [b"Zyxwv" in publisher.get(f"/h/a1{view}.nt").data for view in ("", "/-/versions/1")] == [False, True]
    publisher.load("h", nameless.replace("A1,", "A1,Dionaea muscipula"))
    assert publisher.get("/h/a1/-/versions/1.nt").status_code == 410


@pytest.mark.parametrize(
    "name", ["Dionaea muscipola", "Dionea muscipula", "Dionaea seedling", "Venus's flytrap", "sterile herb"]
)
def test_a_slip_or_a_description_does_not_clear_a_row(convert, name):
    everything = protected(convert, f"{HEADINGS}{PUBLIC}A1,{name},Zyxwv Bog\n")
    assert ("Zyxwv" in everything, "Main Street" in everything) == (False, True)
    assert "line 3 (A1): it" in convert.said


def test_a_real_name_that_is_like_a_listed_one_clears_its_row(convert):
    rows = f"{HEADINGS}A1,Poa macrophylla,Open Field\n"
    assert "Open Field" in protected(convert, rows, listed="Poa microphylla\n")


@pytest.mark.parametrize("heading", ["Notes", "Habitat", "Associated Species", "verbatimLabel", "typeStatus"])
def test_a_row_that_mentions_a_listed_species_is_withheld(convert, heading):
    rows = (
        f"Cat. No.,Taxon,Locality,{heading}\n"
        "A1,Acer rubrum,Zyxwv Bog,with Dionaea muscipula\nP1,Acer rubrum,Main Street,Dionaea altera\n"
    )
    everything = protected(convert, rows)
    assert ("Zyxwv" in everything, "Main Street" in everything) == (False, True)
    assert "mentions Dionaea muscipula" in convert.said


def test_a_protected_row_keeps_an_unreadable_date_only_if_it_has_no_other_words(convert):
    rows = "Cat. No.,Taxon,Date\nA1,Dionaea muscipula,1990 at Zyxwv Bog\nA2,Dionaea muscipula,31 April 1990\n"
    everything = protected(convert, rows)
    assert ("Zyxwv" in everything, '"31 April 1990"' in everything) == (False, True)


@pytest.mark.parametrize(("flag", "is_warned_of"), [("yes", True), ("no", False)])
def test_an_unread_column_of_sensitivity_flags_is_warned_of(convert, flag, is_warned_of):
    convert(f"Cat. No.,Taxon,Locality,Sensitive?\nA1,Poa annua,Bog,{flag}\n")
    assert ('--protect-column "Sensitive?"' in convert.said) == is_warned_of
