from collections import Counter
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from converters.formats.marc import authority, classification, crosswalk
from tests.support.samples import book, heading, marc, marcxml

HEADINGS = ("100", "111", "150", "400", "450", "510", "550", "700", "750", "781")
ANYWHERE = ("010", "016", "024", "034", "035", "040", "046", "053", "541", "590", "852", "880", "999")
CATALOGUE_TAGS = [row["tag"] for row in crosswalk.default_rows() if row["tag"].isdigit() and row["tag"] >= "010"]
# Each type of record has the field that it cannot do without, and the tags that its other fields are drawn from.
TYPES = {
    "z": ("150", [*HEADINGS, *authority.NOTES, *ANYWHERE]),
    "w": ("153", ["084", "153", "453", "553", "750", "753", "765", *classification.NOTES, *ANYWHERE]),
    "a": ("245", [*CATALOGUE_TAGS, *ANYWHERE]),
}
CODES = st.lists(st.sampled_from("aaabcdefhijntuvwxyz0123469#="), max_size=5)
# This keeps a source from being refused because most of it is unread.
WELL_READ = book("other", "Notes", *(f"500 $aNote {number}" for number in range(40)))


@st.composite
def shapes(draw):
    kind = draw(st.sampled_from(list(TYPES)))
    main_tag, tags = TYPES[kind]
    field = st.tuples(st.sampled_from(tags), st.sampled_from(["  ", "00", "11", " 7"]), CODES.filter(bool))
    return kind, [(main_tag, "  ", ["a", *draw(CODES)]), *draw(st.lists(field, min_size=4, max_size=12))]


@settings(max_examples=100)
@given(shape=shapes())
def test_every_subfield_is_published_or_counted(convert, shape):
    kind, fields = shape
    tokens = (f"q{number}q" for number in count(1000))
    planted = [(tag, indicators, [(code, next(tokens)) for code in codes]) for tag, indicators, codes in fields]
    lines = [
        f"{tag} {indicators}" + "".join(f"${code}{token}" for code, token in subfields)
        for tag, indicators, subfields in planted
    ]
    records = convert.records(marcxml(marc("001 r1", *lines, kind=kind), WELL_READ))
    [record] = [record for name, record in records.items() if name != "other"]
    # The key of a work repeats words of the title and author, which does not publish them.
    output = "\n".join(line for line in record.ntriples().splitlines() if "rdf-schema#label" not in line)
    counts = Counter()
    for unread in convert.report.unread:
        counts[unread.place.position] += unread.values
    missing = [
        (tag, [code for code, token in subfields if token not in output], subfields) for tag, _, subfields in planted
    ]
    for tag, codes, subfields in sorted(missing, key=lambda item: len(item[1]) == len(item[2])):
        needed = Counter(f"field {tag} ${code}" for code in codes)
        if needed <= counts:
            counts -= needed
        else:
            assert len(codes) == len(subfields), (needed, lines)
            assert counts[f"field {tag}"] > 0, (tag, lines)
            counts[f"field {tag}"] -= 1
    reported_tags = {position.split()[1] for position in +counts} - {"001"}
    assert reported_tags <= {tag for tag, codes, _ in missing if codes}, lines


def test_unread_values_are_added_up_by_tag_and_subfield(convert):
    fields = ["005 20200101", "040 $aXYZ", "590 $aGift$bOf", "650  0$aDunes$edepicted$2x$=9"]
    convert(marcxml(*(book(f"b{number}", "Shores", *fields) for number in range(600))))
    assert {unread.values for unread in convert.report.unread} == {600}
    assert {unread.place.position: unread.on_purpose for unread in convert.report.unread} == {
        "field 590": False,
        "field 650 $e": False,
        **dict.fromkeys(["field 005", "field 040", "field 650 $2", "field 650 $="], True),
    }


def guesses(convert, source, **options):
    convert(source, **options)
    return {guess.about: guess.chosen for guess in convert.report.guesses}


def test_the_language_of_headings_is_a_guess_unless_it_is_given(convert):
    about = "the language of the headings"
    assert guesses(convert, marcxml(heading("s1", "Dunes")))[about] == "en"
    assert guesses(convert, marcxml(heading("s1", "Dünen", "040 $bger")))[about] == "de"
    assert about not in guesses(convert, marcxml(heading("s1", "Dünen")), language="de")


def test_an_encoding_that_the_leader_does_not_state_is_a_guess(convert):
    stated = book("b1", "Küste").as_marc()
    assert "UTF-8" not in guesses(convert, stated).values()
    assert "UTF-8" in guesses(convert, stated.replace(b"a22", b" 22", 1)).values()


def test_the_kind_of_a_mixed_file_is_a_guess(convert):
    assert guesses(convert, marcxml(heading("s1", "Dunes"), book("b1", "E")))["the kind of dataset"] == "a vocabulary"
