import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from converters.formats.marc import numbers
from converters.minting.identifiers import to_id
from tests.support.samples import concepts, heading, marc, marcxml


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("AA 09900", "AA-09900"),
        ("MVZ:Bird:180448", "MVZ-Bird-180448"),
        ("http://example.org/ind/wa295#2003", "ind/wa295-2003"),
        ("338.4", "338.4"),
        ("1--093-099", "1--093-099"),
        ("report.html", "report-html"),
        ("urn:uuid:0a1b", "0a1b"),
        ("Café", "Cafe"),
        ("да", "~D0~B4~D0~B0"),
        ("a/../b", "a/b"),
        ("-", "3973e022e932"),
    ],
)
def test_the_ids_of_source_keys_are_frozen(key, expected):
    assert to_id(key) == expected


@given(st.text(max_size=300))
def test_any_key_gives_a_valid_id_that_is_its_own_id(key):
    made = to_id(key)
    assert all(re.fullmatch(r"[A-Za-z0-9._~-]+", part) and part not in ("-", ".", "..") for part in made.split("/"))
    assert not re.search(r"\.(html?|rdf|ttl|json(ld)?|nt|n3)$", made)
    assert to_id(made) == made


@pytest.mark.parametrize(
    ("typed", "normal"),
    [
        ("n78-890351", "n78890351"),
        ("n78-89035", "n78089035"),
        ("n 78890351 ", "n78890351"),
        ("85-2 ", "85000002"),
        ("75-425165//r75", "75425165"),
    ],
)
def test_lccns_are_normalised_as_the_library_of_congress_says(typed, normal):
    assert numbers.normalise_lccn(typed) == normal


def test_records_that_claim_one_id_together_each_get_a_suffix_whatever_their_order(convert):
    rows = ["NCU1,a,Quercus alba", "NCU1,b,Acer rubrum", "NCU2,c,Pinus taeda"]
    ids = [
        {
            key: record.key
            for key, record in convert.records("\n".join(["catalogNumber,occurrenceID,scientificName", *order])).items()
        }
        for order in (rows, rows[::-1])
    ]
    assert ids[0] == ids[1]
    assert sorted(re.sub("-[0-9a-f]{6}$", "-suffix", each) for each in ids[0]) == ["ncu1-suffix", "ncu1-suffix", "ncu2"]


def test_no_id_is_another_id_and_a_language(convert):
    ids = sorted(convert.records(concepts("a", "a.en", "b.en")))
    assert [re.sub("-[0-9a-f]{6}$", "-suffix", each) for each in ids] == ["a", "a.en-suffix", "b.en"]


def test_identical_repeats_collapse_and_different_ones_are_rejected_by_place(convert):
    same, other = heading("sh1", "Drama"), heading("sh2", "Opera")
    assert list(convert.records(marcxml(same, same, other, heading("sh2", "Ballet")))) == ["sh1"]
    assert "repeats record" in convert.said
    assert [each.place.position[:8] for each in convert.report.rejections] == ["record 3", "record 4"]


def test_the_later_state_of_a_marc_record_wins(convert):
    states = [
        marc("001 a1", f"005 {stamp}", f"150 $a{text}")
        for stamp, text in (("20240101000000.0", "New"), ("20200101000000.0", "Old"))
    ]
    assert '"New"@en' in convert.records(marcxml(*states))["a1"].ntriples()
