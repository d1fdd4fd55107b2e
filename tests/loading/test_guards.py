"""A load never breaks a URI by respelling its key, and never gives an id to another thing. Ordinary edits pass."""

import pytest

from lodserver.registry import records
from tests.support.publisher import messages
from tests.support.samples import book, concepts, heading, marcxml

PLANTS = [
    "Uniola paniculata,A. Gannet,1921-08-14,Example Point",
    "Dionaea muscipula,B. Tern,1958-05-01,Long Bog",
    "Carex alba,C. Plover,1977-03-29,Mill Creek",
]
TOPICS = ["Coasts", "Dunes", "Quays", "Reefs"]
MERGE_OR_NOT = pytest.mark.parametrize("options", [(), ("--merge",)], ids=["whole", "merge"])


def table(headings, ids, rows):
    return headings + "\n" + "".join(f"{key},{row}\n" for key, row in zip(ids, rows, strict=False))


def specimens(*ids, rows=PLANTS):
    return table("catalogNumber,scientificName,recordedBy,eventDate,locality", ids, rows)


def terms(*ids, rows=TOPICS):
    return table("id,prefLabel", ids, rows)


def statements(*ids, rows=TOPICS):
    return table("code,statement", ids, rows)


def headings(*ids, rows=TOPICS):
    return marcxml(*map(heading, ids, rows))


def books(*ids, rows=TOPICS):
    return marcxml(*map(book, ids, rows))


def numbered(label, count):
    return terms(*range(1, count + 1), rows=[f"{label} {number}" for number in range(1, count + 1)])


def stop(publisher, source, *options):
    """Return what a load says when it stops."""
    message = messages(publisher.load("d", source, *options, status=1), "error")
    assert message.lstrip("None ").startswith("Stopped"), message
    return message


@MERGE_OR_NOT
@pytest.mark.parametrize(
    ("source", "first", "respelt"),
    [
        (specimens, "097", "97"),
        (specimens, "097", "97.0"),
        (specimens, "ncu 12", "NCU12"),
        (terms, "001", "1"),
        (terms, "12345", "1.2345E+4"),
        (statements, "Mx.7", "MX.7"),
        (books, "0042", "42"),
        (headings, "sh0042", "sh42"),
    ],
)
def test_a_record_keeps_its_uri_when_its_key_is_respelt(publisher, source, first, respelt, options):
    publisher.load("d", source(first, "500"))
    query = "SELECT DISTINCT ?s { ?s a ?type FILTER isIRI(?s) }"
    uris = set(publisher.select(query))
    report = publisher.load("d", source(respelt, "500"), *options)
    assert (report["added"], report["withdrawn"]) == (0, 0)
    assert set(publisher.select(query)) == uris
    report = publisher.load("d", source(first, "500"))
    assert (report["added"], report["withdrawn"]) == (0, 0)


def test_a_respelt_key_is_reported_once(publisher):
    publisher.load("d", terms("001", "002"))
    assert "keeps the URI https://id.example.org/d/001" in messages(publisher.load("d", terms("1", "002")))
    report = publisher.load("d", terms("1", "002"))
    assert report["release"] is None
    assert "keeps the URI" not in messages(report)


@MERGE_OR_NOT
def test_another_thing_with_a_similar_key_gets_its_own_uri(publisher, options):
    publisher.load("d", terms("01", "2"))
    assert publisher.load("d", terms("1", "2", rows=["Glaciers", "Dunes"]), *options)["added"] == 1
    assert "Glaciers" not in publisher.get("/d/01.ttl").text


@pytest.mark.parametrize("source", [specimens, terms, books])
def test_a_rounded_key_is_rejected_and_its_record_stays(publisher, source):
    publisher.load("d", source("31234000123456", "2"))
    report = publisher.load("d", source("3.1234E+13", "2"), status=3)
    assert (report["rejected"], report["added"], report["withdrawn"]) == (1, 0, 0)
    assert "a spreadsheet has rounded" in messages(report)
    assert publisher.get("/d/31234000123456").status_code == 303


def test_a_rounded_key_is_rejected_in_a_first_load(publisher):
    assert publisher.load("d", specimens("3.1234E+13", "2"), status=3)["added"] == 1


def test_made_ids_that_a_spreadsheet_took_for_numbers_keep_their_uris(publisher):
    publisher.load("d", terms("453553e3", "67409e82", "02352745", "c0ffee11"))
    report = publisher.load("d", terms("4.54E+08", "6.74E+86", "2352745", "c0ffee11"), status=3)
    assert (report["rejected"], report["added"], report["withdrawn"]) == (2, 0, 0)


def test_two_keys_that_a_spreadsheet_made_one_both_keep_their_uris(publisher):
    publisher.load("d", terms("1.1", "1.10", "2"))
    report = publisher.load("d", terms("1.1", "1.1", "2"), status=3)
    assert (report["added"], report["withdrawn"]) == (0, 0)


@MERGE_OR_NOT
@pytest.mark.parametrize(
    ("source", "first", "changed", "cause"),
    [
        (terms, "3-4", "04-Mar", "turned the id into a date"),
        (terms, "7", "81", "nothing but the id differs"),
        (specimens, "1234", "1243", "seems to have been corrected"),
        (specimens, "12345678901234567", "12345678901234500", "dropped some of its digits"),
        (headings, "sh1234", "sh1243", "seems to have been corrected"),
        (books, "7", "81", "nothing but the id differs"),
    ],
)
def test_a_thing_under_another_key_stops_the_load_with_the_cause(publisher, source, first, changed, cause, options):
    publisher.load("d", source(first, "500"))
    message = stop(publisher, source(changed, "500"), *options)
    assert cause in message
    assert "--merge" not in message
    assert publisher.load("d", source(changed, "500"), "--force", *options)["added"] == 1


def test_renumbering_everything_does_not_advise_a_merge(publisher):
    labels = [f"Term {number}" for number in range(20)]
    publisher.load("d", terms(*range(20), rows=labels))
    assert "--merge" not in stop(publisher, terms(*range(700, 720), rows=labels))


def test_a_vocabulary_whose_own_uris_are_respelt_stops_the_load(publisher):
    publisher.load("d", concepts("Coasts", "Dunes") + "\n")
    assert "would be withdrawn" in stop(publisher, concepts("Coasts", "Dunes").replace(":Dunes", ":dunes") + "\n")


@pytest.mark.parametrize("source", [terms, statements, headings, books])
def test_one_id_that_takes_the_label_of_a_withdrawn_one_stops_the_load(publisher, source):
    publisher.load("d", source(1, 2, 3, 4))
    assert "now “Reefs”, which was 4" in stop(publisher, source(1, 2, 3, rows=["Coasts", "Dunes", "Reefs"]))


def test_an_id_that_takes_the_label_of_a_record_that_a_merge_leaves_alone_stops_it(publisher):
    publisher.load("d", terms(1, 2, 3, 4))
    assert "which is 4" in stop(publisher, terms(1, 2, 3, rows=["Coasts", "Dunes", "Reefs"]), "--merge")


@pytest.mark.parametrize(("size", "wrong_size", "options"), [(200, 90, ["--merge"]), (8, 5, []), (2, 2, [])])
def test_the_wrong_file_stops_the_load_at_any_size(publisher, size, wrong_size, options):
    publisher.load("d", numbered("Shore term", size))
    assert "wholly different labels" in stop(publisher, numbered("Tree species", wrong_size), *options)
    report = publisher.load("d", numbered("Tree species", wrong_size), "--dry-run", *options)
    assert "A real load would stop" in messages(report)
    assert publisher.load("d", numbered("Tree species", wrong_size), "--force", *options)["changed"] == wrong_size


@MERGE_OR_NOT
def test_one_number_that_is_given_to_another_specimen_stops_the_load(publisher, options):
    publisher.load("d", specimens(1, 2))
    assert "to name a different specimen" in stop(publisher, specimens(1, 2, rows=PLANTS[::2]), *options)


@pytest.mark.parametrize(
    ("columns", "old", "new"),
    [
        ("id,prefLabel,definition", "Reefs,Ridges of coral", "Glaciers,Slow masses of ice"),
        (
            "code,statement",
            "Count up to one hundred by ones and by tens.",
            "Ask and answer questions about key details in a text.",
        ),
    ],
)
def test_one_id_among_many_that_names_another_thing_stops_the_load(publisher, columns, old, new):
    others = [f"{topic}{',' * (columns.count(',') - 1)}" for topic in TOPICS[:3]]
    publisher.load("d", table(columns, "abcd", [old, *others]))
    assert "1 id now seems to name something else" in stop(publisher, table(columns, "abcd", [new, *others]))


@MERGE_OR_NOT
def test_a_withdrawn_id_returns_only_as_what_it_was(publisher, options):
    publisher.load("d", terms(1, 2, 3))
    publisher.load("d", terms(1, 2))
    assert "1 withdrawn id" in stop(publisher, terms(1, 2, 3, rows=["Coasts", "Dunes", "Glaciers"]), *options)
    assert publisher.load("d", terms(1, 2, 3), *options)["added"] == 1


@MERGE_OR_NOT
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (terms(1, rows=["Caosts"]), terms(1, rows=["Coasts"])),
        (terms(1, rows=["Coasts"]), terms(1, rows=["Coasts (Landforms)"])),
        (terms(1, rows=["Cookery"]), "id,prefLabel,altLabel\n1,Food preparation,Cookery\n"),
        (terms(1, 2, 3), terms(1, 2, 3, rows=["Shorelines", "Dunes", "Quays"])),
        (specimens(1), specimens(1).replace("Uniola paniculata", "Poa annua")),
        (specimens(1), specimens(1).replace("A. Gannet,1921-08-14", "Ann Gannet,1921-08-15")),
    ],
    ids=["spelling", "qualifier", "new preferred term", "one synonym", "determination", "collecting details"],
)
def test_a_correction_needs_no_force(publisher, before, after, options):
    publisher.load("d", before)
    assert publisher.load("d", after, *options)["changed"] == 1


@MERGE_OR_NOT
def test_one_term_with_a_wholly_new_label_and_nothing_else_to_go_by_is_warned_of(publisher, options):
    publisher.load("d", terms(1))
    report = publisher.load("d", terms(1, rows=["Shores"]), *options)
    assert "1: was “Coasts”, now “Shores”. Check that the id still names the same thing" in messages(report)


@MERGE_OR_NOT
def test_a_second_sheet_of_one_gathering_needs_no_force(publisher, options):
    publisher.load("d", specimens(1001))
    assert publisher.load("d", specimens(1001, 1002, rows=PLANTS[:1] * 2), *options)["added"] == 1


def test_a_merged_duplicate_of_a_gathering_is_only_warned_of(publisher):
    publisher.load("d", specimens(1001))
    assert "taken for a duplicate" in messages(publisher.load("d", specimens(1002), "--merge"))


def test_a_new_dataset_made_of_another_s_records_is_warned_of(publisher):
    publisher.load("herbarum", specimens(1, 2))
    assert "already published in herbarum" in messages(publisher.load("herbarium", specimens(1, 2)))
    assert "already published" not in messages(publisher.load("other", specimens(1, 2, rows=PLANTS[::-2])))


def test_a_live_record_is_preferred_to_a_withdrawn_one_with_its_key(publisher):
    publisher.load("d", terms(1, 2))
    publisher.load("d", terms(1, 2, 3))
    publisher.load("d", terms(1, 2))
    with publisher.database() as database:
        database.execute(
            "UPDATE records SET source_key = (SELECT source_key FROM records WHERE path = 'd/2') WHERE path = 'd/3'"
        )
    assert publisher.load("d", terms(1, 2))["release"] is None


def test_the_guards_of_a_merge_read_only_the_records_that_share_a_label_with_it(publisher, monkeypatch):
    publisher.load("d", numbered("Shore term", 60))
    read_ids = set()
    for name in ("by_id", "with_triples"):

        def spy(connection, ids, read=getattr(records, name)):  # noqa: B008
            read_ids.update(ids)
            return read(connection, ids)

        monkeypatch.setattr(records, name, spy)
    assert publisher.load("d", terms(900), "--merge")["added"] == 1
    assert len(read_ids) < 10
