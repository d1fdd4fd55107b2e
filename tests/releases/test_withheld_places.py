"""A place that is withheld stays withheld, whatever the next load, merge or revert brings."""

import pytest

from lodserver.registry import records
from tests.support.publisher import DWC, messages, texts

HEADINGS = (
    "catalogNumber,scientificName,recordedBy,recordNumber,eventDate,county,locality,decimalLatitude,decimalLongitude"
)
OATS = "1,Uniola paniculata,A. Gannet,,1921-08-14,Dare,Example Point,35.25,-75.51"


def flytrap(number="2", name="Dionaea muscipula", collector="B. Tern", field_number="", place=None):
    place = "Zyxwv Bog,34.52719,-77.81937" if place is None else place
    return f"{number},{name},{collector},{field_number},1958-05-01,Pender,{place}"


def sheet(*rows, column=""):
    """Each row ends with its cell of `column`, if there is one."""
    last = "," if column else ""
    return "\n".join([HEADINGS + last + column, OATS + last, *rows]) + "\n"


def flagged(*rows):
    return sheet(*rows, column="localitySecurity")


def turtle(publisher, statement):
    return (
        f"@base <{publisher.base}> . @prefix dwc: <{DWC}> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
        f'<h/c> a skos:Concept; skos:prefLabel "c" . {statement}'
    )


def holds_secret(publisher):
    with publisher.database() as connection:
        bodies = connection.execute("SELECT body FROM versions WHERE body IS NOT NULL").fetchall()
    stored = publisher.stored_bytes() + b"".join(records.unpack(body).encode() for (body,) in bodies)
    return b"yxwv" in stored or b"34.527" in stored


def is_public(publisher):
    return publisher.select('ASK { ?place dwc:locality "Zyxwv Bog" }')


def stop_message(publisher, source, *options):
    """Check that a load stops without storing or repeating the place, and return what it says."""
    said = messages(publisher.load("h", source, *options, status=1))
    assert "would publish the withheld place" in said
    assert "--force" in said
    assert "yxwv" not in said
    assert not holds_secret(publisher)
    return said


@pytest.mark.parametrize(
    "source",
    [
        sheet(flytrap()),
        flagged(flytrap() + ",0"),
        flagged(flytrap() + ","),
        sheet(flytrap() + ",1", column="Sec2"),
        sheet(flytrap(place="Zyxwv Bog,,")),
        sheet(flytrap(place=",34.52719,-77.81937")),
    ],
    ids=["no column", "cleared", "blank", "column renamed", "only a locality", "only coordinates"],
)
@pytest.mark.parametrize("options", [(), ("--merge",)])
def test_a_load_that_loses_the_flag_stops(publisher, source, options):
    publisher.load("h", flagged(flytrap() + ",1"))
    assert "/h/2" in stop_message(publisher, source, *options)


def test_a_dry_run_warns_and_a_forced_load_names_what_it_releases(publisher):
    publisher.load("h", flagged(flytrap() + ",1"))
    said = messages(publisher.load("h", sheet(flytrap()), "--dry-run"))
    assert ("would stop" in said, "/h/2" in said, is_public(publisher)) == (True, True, False)
    assert "place of /h/2 is released" in messages(publisher.load("h", sheet(flytrap()), "--force"))
    assert is_public(publisher)
    assert publisher.load("h", sheet(flytrap(collector="Bea Tern")))["changed"] == 1


@pytest.mark.parametrize("name", ["Dionea musc.", "Drosera intermedia"])
def test_a_name_that_leaves_the_list_stops_the_load(publisher, name):
    publisher.load("h", sheet(flytrap()), "--protect", publisher.file("Dionaea muscipula\n"))
    assert "its name has changed from “Dionaea muscipula”" in stop_message(publisher, sheet(flytrap(name=name)))


def test_a_name_with_a_slip_stays_withheld(publisher):
    publisher.load("h", sheet(flytrap()), "--protect", publisher.file("Dionaea muscipula\n"))
    publisher.load("h", sheet(flytrap(name="Dionaea muscipla")))
    assert not holds_secret(publisher)
    stop_message(publisher, sheet(flytrap(name="Acer rubrum")))


def test_a_list_that_is_shortened_or_dropped_stops_the_load(publisher):
    listed = publisher.file("Dionaea muscipula\n")
    publisher.load("h", sheet(flytrap()), "--protect", listed)
    assert "no longer names a list" in stop_message(publisher, sheet(flytrap()), "--protect", "")
    listed.write_text("Lilium grayi\n")
    assert "no longer flagged or listed" in stop_message(publisher, sheet(flytrap()))


def test_dropping_the_column_of_flags_stops_the_load(publisher):
    source = sheet(flytrap() + ",yes", column="Rare")
    publisher.load("h", source, "--protect-column", "Rare")
    assert "no longer names a column" in stop_message(publisher, source, "--protect-column", "")


@pytest.mark.parametrize(("old", "new"), [("", "1"), ("1", "0.1"), ("0.1", "0.01")])
@pytest.mark.parametrize("is_merge_of_others", [False, True])
def test_a_finer_grid_stops_the_load(publisher, old, new, is_merge_of_others):
    source = flagged(flytrap() + ",1")
    publisher.load("h", source, "--generalise", old)
    arguments = (flagged(), "--merge") if is_merge_of_others else (source,)
    assert f"--generalise {new} gives" in stop_message(publisher, *arguments, "--generalise", new)


def test_a_coarser_grid_passes_and_advises_a_purge(publisher):
    publisher.load("h", flagged(flytrap() + ",1"), "--generalise", "0.01")
    assert "lodserver purge h 2" in messages(publisher.load("h", flagged(flytrap() + ",1"), "--generalise", "1"))


@pytest.mark.parametrize(
    "row",
    [
        flytrap(name="Drosera intermedia"),
        flytrap(place="Zyxwv Bog,34.1,-77.2"),
        flytrap().replace("1958-05-01", "31/31/1958"),
    ],
)
def test_a_specimen_that_stays_flagged_can_be_corrected_and_georeferenced(publisher, row):
    publisher.load("h", flagged(flytrap(place="Zyxwv Bog,,") + ",1"), "--generalise", "0.1")
    assert publisher.load("h", flagged(row + ",1"))["changed"] == 1
    assert publisher.load("h", flagged(flytrap() + ",1"))["changed"] == 1


@pytest.mark.parametrize("between", [flagged(), sheet(flytrap(place=",,"))], ids=["withdrawn", "without a place"])
def test_a_record_does_not_forget_that_it_was_withheld(publisher, between):
    publisher.load("h", flagged(flytrap() + ",1"))
    publisher.load("h", between)
    assert "/h/2" in stop_message(publisher, sheet(flytrap()))
    publisher.load("h", flagged(flytrap() + ",1"))


def test_a_record_that_was_erased_for_being_listed_does_not_return_in_silence(publisher):
    publisher.load("h", sheet(flytrap()))
    publisher.load("h", sheet(), "--protect", publisher.file("Dionaea muscipula\n"))
    assert "withdrawn and purged" in stop_message(publisher, sheet(flytrap()), "--protect", "")


@pytest.mark.parametrize("road", ["at once", "after a withdrawal", "in a merge"])
def test_a_withheld_specimen_does_not_come_out_under_another_id(publisher, road):
    publisher.load("h", flagged(flytrap() + ",1"))
    if road == "after a withdrawal":
        publisher.load("h", flagged())
    options = ["--merge"] if road == "in a merge" else []
    said = stop_message(publisher, sheet(flytrap("X77", collector='"Tern, B."')), *options)
    assert ("/h/x77" in said, "/h/2," in said) == (True, True)


def test_a_specimen_that_is_renumbered_and_redetermined_is_known_by_its_collector_s_number(publisher):
    publisher.load("h", flagged(flytrap(field_number="12") + ",1"))
    stop_message(publisher, sheet(flytrap("X77", "Drosera intermedia", field_number="12")))


def test_other_specimens_of_the_same_day_can_be_added(publisher):
    protected = flytrap(field_number="12") + ",1"
    publisher.load("h", flagged(protected))
    others = [
        flytrap("3", "Acer rubrum", field_number="12"),
        flytrap("4", field_number="13"),
        flytrap("5", "Poa annua"),
    ]
    assert publisher.load("h", flagged(protected, *(row + "," for row in others)))["added"] == 3


def test_a_merge_does_not_publish_the_place_of_a_withheld_organism(publisher):
    headings = "catalogNumber,organismID,scientificName,locality,localitySecurity\n"
    publisher.load("h", headings + "1,tree-9,Torreya taxifolia,Zyxwv Bog,1\n")
    assert "/h/2" in stop_message(publisher, headings + "2,tree-9,Torreya sp.,Zyxwv Bog,\n", "--merge")


def test_flagging_an_organism_in_a_merge_names_its_other_records(publisher):
    headings = "catalogNumber,organismID,scientificName,locality,localitySecurity\n"
    publisher.load("h", headings + "1,tree-9,Torreya taxifolia,Zyxwv Bog,\n")
    said = messages(publisher.load("h", headings + "2,tree-9,Torreya taxifolia,Zyxwv Bog,1\n", "--merge"))
    assert "/h/1 is the same specimen or organism as /h/2" in said


def test_an_image_of_a_withheld_specimen_stops_the_load(publisher):
    headings = "catalogNumber,scientificName,associatedMedia,localitySecurity\n"
    publisher.load("h", headings + "2,Dionaea muscipula,https://example.org/zyxwv.jpg,1\n")
    stop_message(publisher, headings + "2,Dionaea muscipula,https://example.org/zyxwv.jpg,\n")


@pytest.mark.parametrize(
    ("column", "old_place", "old_notice", "new_notice"),
    [
        ("informationWithheld", ",,", "field values redacted: locality", ""),
        ("informationWithheld", ",,", "Locality is not given", "Locality is not given"),
        ("informationWithheld", "[redacted],,", "Ask the curator", ""),
        ("dataGeneralizations", ",34.5,-77.8", "Rounded", ""),
    ],
)
def test_a_place_that_the_source_withheld_stops_the_load(publisher, column, old_place, old_notice, new_notice):
    publisher.load("h", sheet(f"{flytrap(place=old_place)},{old_notice}", column=column))
    assert "the source had withheld" in stop_message(publisher, sheet(f"{flytrap()},{new_notice}", column=column))


def test_a_source_that_withholds_something_else_can_add_a_place(publisher):
    for place in (",,", None):
        publisher.load("h", sheet(flytrap(place=place) + ",the donor's name", column="informationWithheld"))
    assert is_public(publisher)


@pytest.mark.parametrize("field_number", ["", "12"])
def test_flagging_a_renumbered_specimen_reaches_its_former_id(publisher, field_number):
    publisher.load("h", flagged(flytrap("B9", field_number=field_number) + ",0"))
    said = messages(publisher.load("h", flagged(flytrap(field_number=field_number) + ",1"), "--force"))
    if not field_number:
        # A collector, a date and a name are too little reason to erase anything for good.
        assert "lodserver purge h b9" in said
        publisher.run("purge", "h", "b9")
    assert not holds_secret(publisher)


def test_flagging_a_specimen_whose_number_lost_its_zeros_leaves_its_place_nowhere(publisher):
    publisher.load("h", flagged(flytrap("002") + ",0"))
    publisher.load("h", flagged(flytrap() + ",1"), "--force")
    assert publisher.get("/h/002/-/versions/1.ttl").status_code == 410
    assert not holds_secret(publisher)


@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_protecting_a_specimen_names_its_copy_in_another_dataset(publisher, is_withdrawn):
    publisher.load("herbarum", sheet(flytrap()))
    publisher.load("h", sheet(flytrap()), "--force")
    if is_withdrawn:
        publisher.run("withdraw", "herbarum", "--yes")
    said = messages(publisher.load("h", sheet(flytrap()), "--protect", publisher.file("Dionaea muscipula\n")))
    assert ("/herbarum/2 is the same" in said, "lodserver purge herbarum" in said) == (True, True)
    assert ("lodserver withdraw herbarum" in said, "/herbarum/1" in said) == (not is_withdrawn, False)


def test_a_new_dataset_that_publishes_a_withheld_place_is_warned_of(publisher):
    publisher.load("h", flagged(flytrap() + ",1"))
    said = messages(publisher.load("other", f"{HEADINGS}\n{flytrap('Z5')}\n"))
    assert "/h/2, whose place is withheld, but /other/z5 publishes it" in said


@pytest.mark.parametrize(
    "statement",
    [
        '<h/2> dwc:locality "Zyxwv Bog" .',
        '<h/2> a skos:Concept; skos:prefLabel "Dionée"@fr; dwc:locality "Zyxwv Bog" .',
        '<h/2#loc> dwc:locality "Zyxwv Bog" .',
    ],
)
def test_rdf_that_is_merged_into_specimens_cannot_add_to_a_withheld_record(publisher, statement):
    publisher.load("h", flagged(flytrap() + ",1"))
    assert publisher.load("h", turtle(publisher, statement), "--merge", "--force", status=3)["rejected"] == 1
    assert not holds_secret(publisher)


@pytest.mark.parametrize("subject", ["<h/9>", "<h/c>", "[]", "<http://example.com/9>"])
def test_rdf_that_is_forced_into_specimens_does_not_escape_the_list(publisher, subject):
    publisher.load("h", sheet(), "--protect", publisher.file("Dionaea muscipula\n"))
    named = f'{subject} dwc:scientificName "Dionaea muscipula"'
    source = turtle(publisher, named + '; dwc:locality "Zyxwv Bog" .')
    assert "on the --protect list" in messages(publisher.load("h", source, "--merge", "--force", status=1))
    assert not holds_secret(publisher)
    assert publisher.load("h", turtle(publisher, named + " ."), "--merge", "--force")["added"]


@pytest.mark.parametrize("how", ["flagged", "listed", "in doubt", "by the source", "renumbered"])
def test_a_revert_brings_back_no_place_that_is_now_withheld(publisher, how):
    publisher.load("h", sheet(flytrap()))
    listed = ["--protect", publisher.file("Dionaea muscipula\n")]
    arguments = {
        "flagged": [flagged(flytrap() + ",1")],
        "listed": [sheet(flytrap()), *listed],
        "in doubt": [sheet(flytrap(name="Dionaea")), *listed],
        "by the source": [sheet(flytrap(place=",,") + ",locality", column="informationWithheld")],
        "renumbered": [flagged(flytrap("X77") + ",1"), "--force"],
    }
    publisher.load("h", *arguments[how])
    publisher.run("revert", "h", "1", "--yes")
    assert not is_public(publisher)


def test_a_revert_brings_back_no_finer_grid(publisher):
    for grid in ("0.01", "1"):
        publisher.load("h", flagged(flytrap() + ",1"), "--generalise", grid)
    publisher.run("revert", "h", "1", "--yes")
    assert texts(publisher.graph("/h/2.ttl"), None, DWC.decimalLatitude) == {"35"}


def test_a_withdrawn_dataset_returns_whole_with_its_withheld_records_and_their_neighbours(publisher):
    publisher.load("h", flagged(flytrap() + ",1", flytrap("3", place="Roadside,,") + ","), "--generalise", "0.1")
    publisher.run("withdraw", "h", "--yes")
    publisher.run("revert", "h", "1", "--yes")
    assert [publisher.get(f"/h/{number}").status_code for number in (1, 2, 3)] == [303, 303, 303]
    assert not holds_secret(publisher)


def test_a_specimen_that_is_flagged_after_other_merges_is_guarded_too(publisher):
    publisher.load("h", flagged())
    publisher.load("h", flagged(flytrap("3", "Poa annua", "C. Auk", place="Yard,,") + ","), "--merge")
    publisher.load("h", flagged(flytrap() + ",1"), "--merge")
    stop_message(publisher, sheet(flytrap("X77")), "--merge")


def test_a_list_that_grows_reaches_the_records_that_a_merge_leaves_alone(publisher):
    listed = publisher.file("Lilium grayi\n")
    publisher.load("h", sheet(flytrap()), "--protect", listed)
    assert "still public" not in messages(publisher.load("h", sheet(), "--merge"))
    listed.write_text("Lilium grayi\nDionaea muscipula\n")
    for _ in range(2):
        assert "still public" in messages(publisher.load("h", sheet(), "--merge"))
    publisher.load("h", sheet())
    assert not holds_secret(publisher)


def test_a_withdrawn_dataset_s_load_says_that_force_would_also_release_a_place(publisher):
    publisher.load("h", flagged(flytrap() + ",1"))
    publisher.run("withdraw", "h", "--yes")
    assert "h has been withdrawn" in stop_message(publisher, sheet(flytrap()))


def test_a_load_that_would_release_a_place_says_what_else_force_would_allow(publisher):
    others = [f"{number},Acer rubrum,C. Skua,{number},1960-01-01,Dare,Wood,,," for number in range(10, 30)]
    publisher.load("h", flagged(flytrap() + ",1", *others))
    said = stop_message(publisher, sheet(flytrap()))
    assert "would withdraw 20 of" in said
    assert "--merge" not in said


def test_a_protected_record_keeps_its_harmless_history_when_it_returns(publisher):
    publisher.load("h", flagged(flytrap() + ",1"))
    for _ in range(2):
        publisher.run("withdraw", "h", "--yes")
        assert publisher.report("revert", "h", 1, "--yes")["added"] == 2
    assert publisher.get("/h/2/-/versions/1.ttl").status_code == 200


def test_a_mistyped_name_does_not_publish_what_the_right_dataset_withholds(publisher):
    publisher.load("herbarium", sheet(flytrap()), "--protect", publisher.file("Dionaea muscipula\n"))
    assert "Check the name of the dataset" in stop_message(publisher, sheet(flytrap()))


def test_a_revert_does_not_bring_back_a_place_that_another_dataset_withholds(publisher):
    publisher.load("typo", sheet(flytrap()))
    publisher.load("h", flagged(flytrap() + ",1"))
    publisher.run("withdraw", "typo", "--yes")
    assert "now withheld" in messages(publisher.report("revert", "typo", 1, "--yes"))
    assert not is_public(publisher)


@pytest.mark.parametrize("column", ["collectionID", "institutionID", "datasetID", "taxonID", "locationID"])
def test_specimens_are_not_taken_for_one_because_they_share_a_collection_or_the_like(publisher, column):
    def export(*rows):
        shared = "69b361c5-0000-4000-8000-17206c6b984c"
        return f"{HEADINGS},localitySecurity,{column}\n" + "".join(f"{row},{shared}\n" for row in rows)

    publisher.load("h", export(OATS + ",", flytrap() + ","))
    publisher.load("h", export(flytrap() + ",1"))
    assert publisher.get("/h/1/-/versions/1.ttl").status_code == 200
    maple = "3,Acer rubrum,C. Skua,,1960-01-01,Dare,Example Wood,,,"
    assert publisher.load("h", export(flytrap() + ",1", maple))["added"] == 1
