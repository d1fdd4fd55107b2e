"""A text file that was cut short is never published in silence, and a whole one loads however it ends."""

import gzip
import random

import pytest

from tests.support.publisher import messages

PLANTS = "catalogNumber,scientificName,recordedBy,decimalLatitude,decimalLongitude,country\n" + "".join(
    f"P{number},Carex alba,Collector {number},40.1{number},-75.5{number}17,México\n" for number in range(10, 16)
)
CONCEPTS = "id,prefLabel,definition\n" + "".join(
    f'c{number},Topic {number},"About topic {number},\nat length"\n' for number in range(10, 16)
)
LABELS = "id,prefLabel\n1,Ash trees\n2,Elm trees\n3,Fir trees\n4,Oak trees\n"
STANDARDS = "code,statement,grade\n" + "".join(f"M.{number},Count to {number}.,10\n" for number in range(10, 16))
MAPPINGS = "subject_id\tpredicate_id\tobject_id\n" + "".join(
    f"https://a.example/{number}\tskos:exactMatch\thttps://b.example/{number}00\n" for number in range(10, 16)
)
MRK = "".join(
    f"=LDR  00000nz  a2200000n  4500\n=001  sh{number}\n=150  \\\\$aTopic {number}\n=680  \\\\$iA note on {number}\n\n"
    for number in range(10, 16)
)
ERC = "".join(
    f"erc:\nwhere: ark:/1/x{number}\nwho: Author {number}\nwhat: Book {number}\n\n" for number in range(10, 16)
)
SKOS = "http://www.w3.org/2004/02/skos/core#"
TURTLE = f"@prefix skos: <{SKOS}> .\n" + "".join(
    f'<https://v.example/{number}> a skos:Concept .\n<https://v.example/{number}> skos:prefLabel "T {number}"@en .\n'
    for number in range(10, 16)
)
JSKOS = "".join(
    f'{{"uri": "https://v.example/{number}", "type": ["{SKOS}Concept"], "prefLabel": {{"en": "T {number}"}}}}\n'
    for number in range(10, 16)
)
FILES = {
    "plants.csv": PLANTS,
    "concepts.csv": CONCEPTS,
    "standards.csv": STANDARDS,
    "mappings.tsv": MAPPINGS,
    "subjects.mrk": MRK,
    "books.erc": ERC,
    "concepts.ttl": TURTLE,
    "concepts.ndjson": JSKOS,
}


def before(text, mark):
    return text[: text.index(mark)]


def stop(publisher, content, *options):
    return publisher.run("load", "d", publisher.file(content), "--workers", 1, *options, status=1).output


def test_a_short_last_row_is_rejected_and_nothing_is_withdrawn(publisher):
    publisher.load("d", PLANTS)
    report = publisher.load("d", before(PLANTS, "5.51317"), status=None)
    assert (report["rejected"], report["changed"], report["withdrawn"]) == (1, 0, 0)
    assert "line 5 the last row has no line end" in messages(report, "error")
    assert ("-75.51317",) in publisher.select("SELECT ?o { ?s dwc:decimalLongitude ?o }")


@pytest.mark.parametrize(
    ("whole", "mark"),
    [(LABELS, "m trees"), (PLANTS, "ico\nP13"), (MRK, "te on 12"), (ERC, "ok 12"), (ERC, "2\nwho"), (MAPPINGS, "300")],
)
@pytest.mark.parametrize("has_line_end", [True, False])
def test_a_cut_that_changes_the_last_record_and_withdraws_others_stops(publisher, whole, mark, has_line_end):
    publisher.load("d", whole if has_line_end else whole.rstrip())
    assert "seems to be cut short" in stop(publisher, before(whole, mark))
    assert "A real load would stop" in messages(publisher.load("d", before(whole, mark), "--dry-run"))
    assert publisher.load("d", before(whole, mark), "--force")["withdrawn"]


def test_a_cut_in_the_very_last_cell_stops(publisher):
    publisher.load("d", LABELS)
    assert "shorter than it was" in stop(publisher, LABELS[:-4])
    assert "shorter than it was" in stop(publisher, LABELS[:-4], "--merge")
    assert publisher.load("d", LABELS[:-4] + "\n")["changed"] == 1


def test_a_shorter_last_cell_only_warns_if_the_file_never_had_a_final_line_end(publisher):
    publisher.load("d", LABELS.rstrip())
    assert "Check that the file is whole" in messages(publisher.load("d", LABELS[:-2]))


def test_a_cut_at_a_line_end_warns(publisher):
    publisher.load("d", LABELS)
    assert "withdraws 2 records that came after it" in messages(publisher.load("d", before(LABELS, "3,")))


def test_a_cut_in_a_related_table_stops(publisher):
    names = (
        "catalogNumber,scientificName,identifiedBy,dateIdentified\nP10,Carex nigra,Ng,1990\nP11,Carex rara,Li,1991\n"
    )
    folder = publisher.file(PLANTS, "herbarium/occurrences.csv").parent
    publisher.file(names, "herbarium/determinations.csv")
    publisher.load("d", folder)
    for mark in ("90\n", "ra,Li", "1\n"):
        publisher.file(before(names, mark), "herbarium/determinations.csv")
        assert "cut short" in publisher.run("load", "d", folder, status=1).output


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (PLANTS.encode()[:-6], "middle of a character"),
        (LABELS.encode("utf-16")[:-5], "middle of a character"),
        ((PLANTS * 100).encode() + bytes(50), "zero bytes"),
        (before(CONCEPTS, 'length"\nc13'), "inside a quoted cell"),
    ],
    ids=["UTF-8", "UTF-16", "zeros", "quoted"],
)
def test_a_file_whose_end_shows_the_cut_is_refused_even_at_first(publisher, content, finding):
    assert finding in stop(publisher, content)


@pytest.mark.parametrize(
    "content",
    [
        "id,prefLabel,altLabel\n1,Ash\n2,Elm,Ulmus\n3,Oak",
        "id,prefLabel\n1,Ash\n2,Elm\n3,Oak\n(3 rows)",
        "id,prefLabel\n1,Ash\n2,Elm\n3,Café".encode("cp1252"),
    ],
)
def test_a_whole_file_with_no_final_line_end_loads(publisher, content):
    report = publisher.load("d", content)
    assert (report["added"], messages(report)) == (3, "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_ordinary_edits_of_a_file_with_no_final_line_end_pass_in_silence(publisher, encoding):
    text = LABELS.rstrip()
    publisher.load("d", text.encode(encoding))
    for old, new in [("Oak trees", "Oaks"), ("2,Elm trees\n", ""), ("3,Fir trees\n4,Oaks", "4,Oaks\n5,Yew")]:
        text = text.replace(old, new)
        report = publisher.load("d", text.encode(encoding))
        assert report["release"]
        assert not messages(report)


@pytest.mark.parametrize("name", FILES)
def test_no_cut_changes_or_withdraws_in_silence(publisher, name):
    whole = FILES[name].encode()
    usual = messages(publisher.load("d", publisher.file(whole, name)))
    for length in random.Random(name).sample(range(len(whole) // 2, len(whole)), 12):
        result = publisher.run("load", "d", publisher.file(whole[:length], name), "--dry-run", "--json", status=None)
        if result.exit_code == 0:
            report = publisher.load("d", publisher.home / name, "--dry-run")
            is_harmless = not (report["added"] or report["changed"] or report["withdrawn"])
            assert is_harmless or messages(report) != usual, whole[:length]


@pytest.mark.parametrize("blank", ["\n", "\r\n", "\r", ",,\n", "\t \n"])
@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("id,prefLabel\n1,Ash\n", "2,Elm,extra\n"),
        ("erc:\nwhere: ark:/1/x\n", "erc:\nwhat: Nowhere\n"),
        ("=LDR  00000nz  a2200000n  4500\n=001  a\n=150  \\\\$aAsh\n", "=LDR  00000nz  a2200000n  4500\n=150  Elm\n"),
    ],
    ids=["table", "ERC", "mrk"],
)
def test_lines_keep_their_numbers_after_many_blank_ones(publisher, start, end, blank):
    if "," in blank and not start.startswith("id"):
        blank = " \n"
    report = publisher.load("d", gzip.compress((start + blank * 500_000 + end).encode()), status=None)
    assert report["added"] == 1
    assert f"line {start.count(chr(10)) + 500_001} " in messages(report, "error")
