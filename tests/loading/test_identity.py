"""When a record's key changes in its source, does it keep its URI? And does another record never get it?"""

import pytest

from tests.support.publisher import messages
from tests.support.samples import marc, marcxml, turtle

SPECIMENS = "Herbarium,Cat. No.,Taxon,Collector,Coll. No.,Date\n"


def authority(*fields):
    return marcxml(marc(*fields, "150 $aCats"))


def edition(title, *fields):
    return marcxml(marc(*fields, f"245 10$a{title}", kind="a"))


SAME_RECORD = {
    "003 is dropped": (authority("001 7", "003 AAA"), authority("001 7"), "7"),
    "003 is changed": (edition("Emma", "001 7", "003 A"), edition("Emma", "001 7", "003 B"), "7"),
    "an LCCN is corrected": (authority("001 7", "010 $ash1"), authority("001 7", "010 $ash2"), "sh1"),
    "an LCCN is removed": (authority("001 7", "010 $ash1"), authority("001 7"), "sh1"),
    "another 035 comes first": (edition("Emma", "035 $a12"), edition("Emma", "035 $a9", "035 $a12"), "12"),
    "a book gains a 001": (
        edition("Emma", "020 $a0306406152"),
        edition("Emma", "001 7", "020 $a0306406152"),
        "9780306406157",
    ),
    "a herbarium's code is corrected": (SPECIMENS + "UNC,7,Poa,Tern,,\n", SPECIMENS + "NCU,7,Poa,Tern,,\n", "7"),
    "a sheet of codes gains ids": ("code,prefLabel\nA,Apple\n", "id,code,prefLabel\n1,A,Apple\n", "A"),
}


@pytest.mark.parametrize("change", SAME_RECORD)
def test_a_record_keeps_its_uri_when(publisher, change):
    before, after, identifier = SAME_RECORD[change]
    publisher.load("d", before)
    report = publisher.load("d", after)
    assert (report["added"], report["withdrawn"], publisher.get(f"/d/{identifier}").status_code) == (0, 0, 303)
    assert publisher.load("d", after)["release"] is None


def test_a_corrected_lccn_leads_to_the_first_uri(publisher):
    for source in SAME_RECORD["an LCCN is corrected"][:2]:
        publisher.load("d", source)
    assert publisher.get("/d/sh2").location == "/d/sh1"


@pytest.mark.parametrize("options", [(), ("--merge",)])
def test_a_shared_isbn_does_not_give_one_book_s_uri_to_another(publisher, options):
    publisher.load("d", edition("Shores", "020 $a0306406152"))
    assert publisher.load("d", edition("Reefs", "001 7", "020 $a0306406152"), *options)["added"] == 1
    assert "Reefs" not in publisher.get("/d/9780306406157.ttl").text


def test_a_merged_lookalike_stops_the_load_and_is_another_record_if_forced(publisher):
    before, after, _ = SAME_RECORD["a herbarium's code is corrected"]
    publisher.load("d", before)
    assert "the same number, but another code" in messages(publisher.load("d", after, "--merge", status=1))
    assert publisher.load("d", after, "--merge", "--force")["added"] == 1


def test_duplicates_keep_their_organism_when_they_are_given_another_name(publisher):
    def organisms(name):
        publisher.load("d", SPECIMENS + "".join(f"NCU,{n},{name},Tern,7,1950\n" for n in (1, 2)))
        return publisher.select("SELECT DISTINCT ?o { ?s owl:sameAs ?o }")

    assert len(first := organisms("Poa annua")) == 1
    assert organisms("Poa trivialis") == first


def test_a_statement_that_is_inserted_and_renumbers_the_next_stops_the_load(publisher):
    publisher.load("d", "code,statement\n1.1,Add\n1.2,Measure\n")
    report = publisher.load("d", "code,statement\n1.1,Count\n1.2,Add\n1.3,Measure\n", status=1)
    assert "1.3 is new, and is what 1.2 was" in messages(report)


def test_a_label_s_own_uri_has_a_tombstone_once_it_is_replaced(publisher):
    def load(label):
        xl = "http://www.w3.org/2008/05/skos-xl#"
        body = f':a a skos:Concept ; <{xl}prefLabel> :{label} . :{label} <{xl}literalForm> "A" .'
        publisher.load("d", turtle(body, publisher.base + "d/"))
        return [publisher.get("/d/l1", each).status_code for each in ("text/turtle", "text/html")]

    assert [load(each) for each in ("l1", "l2", "l3", "l1")] == [[303, 303], [410, 410], [410, 410], [303, 303]]
    publisher.run("verify")


def test_a_diff_says_where_a_merged_record_went(publisher):
    publisher.load("d", marcxml(marc("010 $ash1", "150 $aCats"), marc("010 $ash2", "150 $aFelines")))
    publisher.load("d", authority("010 $ash1$zsh2"))
    assert "Felines (merged into sh1)" in publisher.run("diff", "d", 1, 2).stdout


def specimens(numbers, collector="Tern"):
    rows = (f"{number},Poa annua,{collector},{number},1958-05-01\n" for number in numbers)
    return "catalogNumber,scientificName,recordedBy,recordNumber,eventDate\n" + "".join(rows)


UNNUMBERED_ROW = ",Poa annua,Skua,,\n"


def test_a_row_that_is_always_rejected_does_not_hide_a_changed_id(publisher):
    source = specimens([1, 2]) + UNNUMBERED_ROW
    publisher.load("d", source, status=3)
    said = messages(publisher.load("d", source.replace("\n2,", "\nX77,"), status=1))
    assert "would be added again as x77" in said


def test_a_row_that_is_rejected_does_not_hide_the_wrong_file(publisher):
    publisher.load("d", specimens(range(1, 13)))
    said = messages(publisher.load("d", specimens(range(21, 33), "Gannet") + UNNUMBERED_ROW, status=1))
    assert "the sources lack 12 of the dataset's 12 records" in said


@pytest.mark.parametrize("options", [(), ("--merge",)])
@pytest.mark.parametrize("name", ["Poa annua", "Carex nigra"])
def test_a_correction_that_lacks_the_occurrence_id_makes_no_second_specimen(publisher, name, options):
    published = "occurrenceID,catalogNumber,scientificName,recordedBy,eventDate\nurn:x:a,7,Poa annua,Tern,1958-05-01\n"
    publisher.load("d", published)
    report = publisher.load("d", f"catalogNumber,scientificName\n7,{name}\n", *options, status=1)
    assert "it has the same number" in messages(report)


def test_a_small_vocabulary_that_changes_its_namespace_is_stopped(publisher):
    source = (
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://example.com/old/> .\n"
        ':scheme a skos:ConceptScheme . :n1 a skos:Concept; skos:prefLabel "Coasts"; skos:inScheme :scheme .\n'
        ':n2 a skos:Concept; skos:prefLabel "Dunes"; skos:inScheme :scheme; skos:broader :n1 .\n'
    )
    publisher.load("d", source)
    said = messages(publisher.load("d", source.replace("/old/", "/new/"), status=1))
    assert "its URI has moved from https://example.com/old/n2 to https://example.com/new/n2" in said


def test_a_mapping_that_is_respelt_after_a_rename_does_not_lose_its_uri(publisher):
    publisher.load("d", "id,prefLabel\n1,Coasts\n")
    source = f"subject_id,predicate_id,object_id\n{publisher.base}d/1,skos:closeMatch,https://example.com/x\n"
    publisher.load("m", source)
    publisher.run("rename", "d", "e", "--yes")
    assert "put back those that it had" in messages(publisher.load("m", source.replace("/d/1", "/e/1"), status=1))


@pytest.mark.parametrize(
    ("numbers", "status", "expected"),
    [("213", 0, "which was the number of 2"), ("231", 1, "3 specimens would take the catalogue numbers of others")],
)
def test_catalogue_numbers_do_not_pass_between_specimens_in_silence(publisher, numbers, status, expected):
    def source(numbers):
        rows = (f"urn:x:{name},{number},Poa {name}\n" for number, name in zip(numbers, ("a", "b", "c"), strict=True))
        return "occurrenceID,catalogNumber,scientificName\n" + "".join(rows)

    publisher.load("d", source("123"))
    assert expected in messages(publisher.load("d", source(numbers), status=status))
