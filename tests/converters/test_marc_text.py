import pytest
from rdflib import DC, DCTERMS, FOAF, RDFS, SKOS

from converters.record import fallback_key
from tests.support.publisher import MADS, SCHEMA, texts
from tests.support.samples import book, heading, marc, marcxml


def test_local_subfields_are_no_part_of_a_heading(convert):
    graph = convert(
        marcxml(
            heading("s1", "Coasts$#0"),
            heading("s2", "Sand dunes$#0", "550 $*s1$wg$aCoasts$#0"),
            book("b1", "Shores", "100 1 $aGannet, Ada$?UNAUTHORIZED", "650  0$aSand dunes.$=^A1234"),
        )
    )
    assert texts(graph, None, SKOS.prefLabel) == {"Coasts", "Sand dunes"}
    assert graph.value(convert.uri("s2#concept"), SKOS.broader) == convert.uri("s1#concept")
    assert texts(graph, None, DC.creator) == {"Gannet, Ada"}
    assert graph.value(convert.uri("b1"), DCTERMS.subject) == convert.uri("s2#concept")


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("<<Die>> Küste", "Die Küste"),
        ("<<Der >>Strand", "Der Strand"),
        ("<<L'>>amour", "L'amour"),
        ("¬Das¬ Watt", "Das Watt"),
        ("¬Das ¬Watt", "Das Watt"),
        ("\x98The\x9c shore", "The shore"),
        ("\x88La \x89plage", "La plage"),
        ("Goethe, Johann <<von>>", "Goethe, Johann von"),
        ("Watt = <<The>> flats", "Watt = The flats"),
    ],
)
def test_non_sorting_marks_are_removed(convert, written, title):
    graph = convert(marcxml(book("b1", written), marc("001 s1", f"130 $a{written}")))
    assert texts(graph, None, DCTERMS.title) == texts(graph, None, SKOS.prefLabel) == {title}


@pytest.mark.parametrize(
    "title",
    [
        "Il giornale <<La Stampa>>",
        "<<Emma>> de Jane Austen",
        "x << 2 >> y",
        "Why ¬p ∨ ¬q",
        "¬A¬B",
        "The <<include>> tag",
    ],
)
def test_real_uses_of_the_same_characters_stay(convert, title):
    assert texts(convert(marcxml(book("b1", title))), None, DCTERMS.title) == {title}


def test_keys_that_format_1_made_from_uncleaned_text_are_still_made(convert):
    title = marc("001 b1", "100 1 $aGannet", "245 14$a<<Die>> Küste", kind="a")
    source = marcxml(title, marc("001 s1", "130 $a<<Der>> Strand$#0"))
    records = convert.records(source)
    assert fallback_key("b1", "<<Die>> Küste") in records["b1"].fallback_keys
    assert {fallback_key("s1", "<<Der>> Strand 0"), fallback_key("s1", "Der Strand")} == {*records["s1"].fallback_keys}
    assert texts(convert(source), None, RDFS.label) == {"gannet / die kuste"}


@pytest.mark.parametrize(
    ("phrase", "predicate"),
    [
        ("Predecessor:", MADS.hasEarlierEstablishedForm),
        ("Product of merger:", MADS.hasLaterEstablishedForm),
        ("hierarchical superior", MADS.hasCorporateParentAuthority),
        ("Founder:", SKOS.related),
    ],
)
def test_a_relationship_designator_gives_the_property(convert, phrase, predicate):
    graph = convert(marcxml(marc("001 a", "110 $aOne", f"510 $wr$i{phrase}$aTwo"), marc("001 b", "110 $aTwo")))
    assert (convert.uri("a#concept"), predicate, convert.uri("b#concept")) in graph
    unread = {unread.place.position for unread in convert.report.unread if not unread.on_purpose}
    assert unread == ({"field 510 $i"} if predicate == SKOS.related else set())


def test_coordinates_on_another_planet_make_no_box(convert):
    edges = "034 $dW0100000$eW0050000$fN0100000$gN0050000"
    graph = convert(marcxml(book("mars", "Mars", edges + "$zMars"), book("earth", "Mali", edges)))
    assert list(graph.subjects(SCHEMA.box)) == [convert.uri("earth")]


def test_a_meeting_keeps_its_number_date_and_place(convert):
    graph = convert(marcxml(marc("001 m1", "111 2 $aOlympic Games$n(23rd :$d1984 :$cLos Angeles, Calif.)")))
    assert texts(graph, None, FOAF.name) == {"Olympic Games (23rd : 1984 : Los Angeles, Calif.)"}


def under_marc8_leader(title):
    return book("b1", "x" * len(title)).as_marc().replace(b"x" * len(title), title).replace(b"a22", b" 22", 1)


@pytest.mark.parametrize(
    "title", ["Café des marées", "Le père", "Mädchen", "Canción", "Città", "María", "España", "Søren", "Sea’s"]
)
def test_latin1_under_a_marc8_leader_is_warned_of(convert, title):
    source = under_marc8_leader(title.encode("cp1252"))
    convert(source)
    assert "--encoding cp1252" in convert.said
    assert texts(convert(source, encoding="cp1252"), None, DCTERMS.title) == {title}


@pytest.mark.parametrize("title", [b"Caf\xe2e", b"Dvo\xe9r\xe2ak", b"Istori\xebi\xeca", b"Vi\xf2\xe3et", b"\xe5\xb5sc"])
def test_real_marc8_is_not_doubted(convert, title):
    convert(under_marc8_leader(title))
    assert not convert.said


def test_a_wrapped_line_is_joined_with_a_warning(convert):
    graph = convert(f"{book('b1', 'Shifting')}shores\n")
    assert texts(graph, None, DCTERMS.title) == {"Shifting shores"}
    assert "line 4 has no tag" in convert.said


@pytest.mark.parametrize("line", ["\\0$aDunes", "$aDunes", "65  \\0$aDunes", "> =561  0\\$aSecret"])
def test_a_field_that_has_lost_its_tag_is_not_joined(convert, line):
    assert texts(convert(f"{book('b1', 'Shores')}{line}\n"), None, DCTERMS.title) == {"Shores"}
    assert "line 4 has no tag" in convert.said


@pytest.mark.parametrize(("text", "label"), [("$aCoasts$Lfre$UDE-101", "Coasts"), ("$ACoasts$xMaps", "Coasts--Maps")])
def test_a_subfield_with_a_capital_code_is_local_if_the_heading_has_its_own_text(convert, text, label):
    assert texts(convert(marcxml(marc("001 s1", f"150 {text}"))), None, SKOS.prefLabel) == {label}


def test_a_reference_leads_to_the_name_and_title_that_its_note_cites(convert):
    reference = marc("001 r", "008 860211n| c", "100 1 $aReger, Max", "664 $aSearch under$bBerg, Alban.$tSongs")
    name, work = marc("001 n", "100 1 $aBerg, Alban"), marc("001 w", "100 1 $aBerg, Alban.$tSongs")
    graph = convert(marcxml(reference, name, work))
    assert set(graph.objects(convert.uri("r#concept"), MADS.see)) == {convert.uri("w#concept")}
