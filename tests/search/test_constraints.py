import pytest

from tests.support.samples import concepts, marc, marcxml, turtle

LABELS = {
    "exact": 'skos:prefLabel "Sand"@en',
    "variant": 'skos:prefLabel "Grit"@en ; skos:altLabel "Sand"@en',
    "longer": 'skos:prefLabel "Sand dunes"@en, "Dünen"@de ; skos:notation "551.37"',
    "noted": 'skos:prefLabel "Beaches"@en ; skos:definition "Dunes of sand or shingle"@en',
    "russian": 'skos:prefLabel "Морской Берег"@ru',
    "hebrew": 'skos:prefLabel "חוֹף הים"@he',
    "chinese": 'skos:prefLabel "海岸地貌学"@zh',
    "french": 'skos:prefLabel "Droit à l’éducation"@fr, "Qur’an"@en',
    "poison": 'skos:prefLabel "Gift"@de',
    "present": 'skos:prefLabel "Gift"@en',
}
SPECIMENS = """Barcode,Taxon,family,recordedBy,eventDate,Lat,Long,Elevation (m),locality
east,Cocos nucifera,Arecaceae,Gannet,1991,-17,179.5,2,Tern Island
west,Cocos nucifera,Arecaceae,Tern,1991-05,-17,-179.5,40,
hill,Pinus taeda,Pinaceae,Tern,1990-12-30/1991-01-02,35,-80,300,
"""


@pytest.fixture(scope="module")
def site(new_publisher):
    with new_publisher() as made:
        made.load("v", turtle("\n".join(f":{name} a skos:Concept ; {labels} ." for name, labels in LABELS.items())))
        made.load("h", SPECIMENS)
        made.load("p", marcxml(marc("001 fiji", "034 $dE1760000$eW1780000$fS0120000$gS0210000", "151 $aFiji")))
        yield made


def test_an_exact_label_ranks_first_then_variants_then_the_rest(site):
    assert site.found(q="sand") == ["exact", "variant", "longer", "noted"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"q": "DUNEN"}, "longer"), ({"q": "берег"}, "russian"), ({"q": "חוף"}, "hebrew"), ({"q": "地貌"}, "chinese"),
        ({"q": "education"}, "french"), ({"q": "l'éducation"}, "french"), ({"q": "quran"}, "french"),
        ({"q": "551.37"}, "longer"), ({"q": "gift", "lang": "de"}, "poison"),
        ({"q": "dunes sand"}, "longer noted"), ({"q": "sand dunes", "op": "phrase"}, "longer"),
        ({"q": "grit shingle", "op": "any"}, "variant noted"), ({"q": "dunes", "bucket": "title"}, "longer"),
        ({"q": 'shingle" OR (NEAR* -'}, ""), ({"q": '"shingle*'}, "noted"),
        ({"q": "tern"}, "east west hill"), ({"q": "tern", "bucket": "originator"}, "west hill"),
        ({"q": "tern", "field": "dwc:locality"}, "east"), ({"q": "pinaceae", "bucket": "assigned-term"}, "hill"),
        ({"bbox": "179,-18,-179,-16"}, "east west fiji"),
        ({"bbox": "179,-18,-179,-16", "bbox_op": "within"}, "east west"),
        ({"bbox": "179,-18,-179,-16", "bbox_op": "contains"}, "fiji"),
        ({"bbox": "170,-30,-170,0", "bbox_op": "within"}, "east west fiji"),
        ({"polygon": "179 -20, -179.9 -20, 179.6 -10", "bbox_op": "within"}, "east"),
        ({"polygon": "-81 34, -79 34, -81 35.5"}, ""),
        ({"date": "1991-06/1992"}, "east"), ({"date": "1991", "date_op": "within"}, "east west"),
        ({"date": "1991-01-01", "date_op": "contains"}, "east hill"), ({"date": "/1990"}, "hill"),
        ({"under": "Arecaceae"}, "east west"), ({"under": "Pinus"}, "hill"),
        ({"identifier": "HILL", "namespace": "h"}, "hill"), ({"identifier": "hill", "namespace": "v"}, ""),
        ({"elevation": ">=40"}, "west hill"), ({"elevation": "1/40", "collector": "Tern"}, "west"),
    ],
    ids=str,
)  # fmt: skip
def test_each_constraint_finds_what_it_should(site, query, expected):
    assert set(site.found(**query)) == set(expected.split())


def test_the_paper_s_xml_constraints_can_be_posted(site):
    constraints = """<and><spatial-constraint operator="is-contained-in">
        <box west="179" south="-18" east="-179" north="-16"/></spatial-constraint>
        <temporal-constraint from="1991" to="1992" operator="overlaps"/><hierarchical-constraint term="Cocos"/>
        <numeric-constraint bucket="elevation" operator="greater-than" value="100" unit="ft"/>
        <textual-constraint bucket="originator" operator="contains-all-words" text="tern"/></and>"""
    assert [
        each["uri"]
        for each in site.client.post("/search.json", data=constraints, content_type="text/xml").json["results"]
    ] == [site.base + "h/west"]


def test_an_answer_has_its_total_reasons_facets_and_next_page(site):
    first = site.json("/search.json", q="tern", limit=2)
    assert (first["total"], first["facets"]["collector"][0]) == (3, {"value": "Tern", "count": 2})
    [last] = site.json(first["next"])["results"]
    assert (last["uri"], last["dataset"], last["matched"][0]["field"]) == (site.base + "h/east", "h", "dwc:locality")


def test_a_misspelling_gets_a_suggestion_and_a_bad_parameter_a_reason(site):
    assert site.json("/search.json", q="shingel")["suggestion"] == "shingle"
    assert "west,south,east,north" in site.get("/search.json?bbox=1,2,3").json["error"]


def test_a_dataset_describes_its_buckets_and_its_spread(site):
    described = site.json("/h/-/coverage.json")
    assert {"field": "dwc:recordedBy", "items": 3} in next(
        each["fields"] for each in described["buckets"] if each["name"] == "originator"
    )
    assert (described["years"], len(described["squares"])) == ({"1990": 1, "1991": 2}, 3)


def test_autocomplete_finds_variants(site):
    assert [(each["label"], each["matched"]) for each in site.json("/-/autocomplete", q="SAN")["results"]] == [
        ("Sand", None),
        ("Grit", "Sand"),
        ("Sand dunes", None),
    ]


def test_a_query_is_widened_by_translations_and_mappings_each_in_its_own_language(publisher):
    publisher.load(
        "v",
        turtle(':p a skos:Concept ; skos:prefLabel "Poison"@en, "Gift"@de . :q a skos:Concept ; skos:prefLabel "Q" .'),
    )
    publisher.load("w", concepts("Toxin", "other", namespace="http://example.org/w/"))
    publisher.load("m", "subject,relation,object\nhttp://example.org/v/p,=,http://example.org/w/Toxin\n")
    titles = {"german": '"Das Gift"@de', "english": '"The gift"@en', "mapped": '"A toxin"@en'}
    publisher.load(
        "books",
        turtle(
            "\n".join(f":{name} dcterms:title {title} ." for name, title in titles.items()), "http://example.org/b/"
        ),
    )
    assert [publisher.found(q="poison", dataset="books", widen=each) for each in ("", "translations", "mappings")] == [
        [],
        ["german"],
        ["mapped"],
    ]
    assert [
        each["text"] for each in publisher.json("/search.json", q="poison", widen="translations,mappings")["added"]
    ] == ["Gift", "Toxin"]


def test_symbols_tell_exact_labels_and_notations_apart(publisher):
    publisher.load("v", "id,code,prefLabel,parent\nc,1.10,C,\nplus,1-10,C++,\nsharp,2,C#,\n")
    assert [publisher.found(q=each)[0] for each in ("C", "c++", "C#", "1.10", "1-10")] == [
        "c",
        "plus",
        "sharp",
        "c",
        "plus",
    ]
    assert publisher.found(identifier="1-10") == ["plus"]


def test_the_next_page_of_posted_constraints_keeps_them(publisher):
    publisher.load("v", "id,prefLabel\n1,Cool jazz\n2,Folk\n3,Free jazz\n")
    first = publisher.client.post("/search.json?limit=1", data='<textual-constraint text="jazz"/>').json
    second = publisher.json(first["next"])
    assert (second["total"], second["results"][0]["label"], second["next"]) == (2, "Free jazz", None)


def test_values_that_could_be_misread(publisher):
    publisher.load("h", "Barcode,Collector,Elevation,Lat,Long\nA1,Tern,100-900 m,35.5,-75.5\n")
    world = "-180 -90,180 -90,180 90,-180 90"
    assert publisher.found(images="false") == publisher.found(elevation=500) == publisher.found(polygon=world) == ["a1"]
    for query in (
        "elevation=600/200",
        "under=Poa&vocabulary=nope",
        'constraints=<hierarchical-constraint operator="not"/>',
    ):
        assert publisher.get(f"/search.json?{query}").status_code == 400


def test_coverage_counts_the_fields_of_the_hierarchical_bucket(publisher):
    publisher.load("v", "id,prefLabel,parent\n1,Coasts,\n2,Dunes,1\n")
    buckets = {each["name"]: each["fields"] for each in publisher.json("/v/-/coverage.json")["buckets"]}
    assert buckets["is-a"] == [{"field": "skos:broader", "items": 1}]
