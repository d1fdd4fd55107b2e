"""A load says what it guessed and what it did not publish, and stops when it has understood too little."""

WIDE_SHEET = "Barcode,Taxon," + ",".join(f"Zq{column}" for column in range(30)) + "\n"
WIDE_SHEET += "".join(f"A{row},Poa annua" + ",x" * 30 + "\n" for row in range(5))


def test_the_json_report_has_the_guesses_and_the_unread_values(publisher):
    source = publisher.file("Barcode,Taxon,Date,Shelf\nA1,Poa annua,25/04/2005,B2\nA2,Poa annua,03/04/2005,\n", "p.csv")
    report = publisher.load("h", source)
    [unread] = report["unread"]
    assert (unread["file"], unread["place"], unread["values"]) == (str(source), "column “Shelf”", 1)
    assert "not recognised" in unread["because"]
    assert all(guess["about"] and guess["chosen"] and guess["because"] for guess in report["guesses"])
    overrides = " ".join(guess["override"] for guess in report["guesses"])
    assert "--from" in overrides
    assert any("line 2" in guess["because"] for guess in report["guesses"] if "eventDate" in guess["about"])


def test_the_terminal_shows_them_too(publisher):
    source = publisher.file("Barcode,Taxon,Shelf,Box\nA1,Poa annua,B2,7\nA2,Poa annua,B3,\n")
    said = publisher.run("load", "h", source).stderr
    assert "Not published: 3 values in column “Shelf” (2), column “Box” (1), because the heading is not" in said
    assert "--from" in said


def test_a_repeated_message_is_printed_once_with_a_count(publisher):
    source = publisher.file("id,prefLabel\nc0,Coasts\n" + "".join(f"c{row},\n" for row in range(1, 50)))
    said = publisher.run("load", "v", source, status=3).stderr
    assert said.count("has no label") == 1
    assert "And 48 more like this: line 4; line 5;" in said
    assert publisher.load("v", source, status=3)["rejected"] == 49


def test_a_file_that_is_mostly_not_understood_stops_the_load_and_stores_nothing(publisher):
    cause = publisher.load("h", WIDE_SHEET, status=1)["problems"][-1]["message"]
    assert ("most of this file was not understood" in cause, "150 would not" in cause) == (True, True)
    assert publisher.report("status")["datasets"] == []


def test_force_accepts_such_a_file_for_later_loads_too(publisher):
    assert publisher.load("h", WIDE_SHEET, "--force")["added"] == 5
    assert publisher.load("h", WIDE_SHEET.replace("A4,Poa annua", "A4,Poa alpina"))["changed"] == 1


def test_columns_that_a_mapping_leaves_out_are_understood(publisher):
    source = publisher.file(WIDE_SHEET, "wide.csv")
    publisher.load("h", source, "--write-mapping", publisher.home / "wide.toml", status=1)
    report = publisher.load("h", source, "--mapping", publisher.home / "wide.toml")
    assert (report["added"], {unread["on_purpose"] for unread in report["unread"]}) == (5, {True})
