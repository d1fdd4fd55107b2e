import lxml.html

from tests.support.samples import concepts, turtle


def links(site, path, where):
    return [
        each.text_content().strip() for each in lxml.html.fromstring(site.get(path).data).xpath(f"//main//{where}//a")
    ]


def test_a_to_z_follows_the_language_s_own_order_and_has_letters_that_only_variants_have(publisher):
    labels = ["Öar", "Åar", "Zoner", "Älvar", "Ekar", "Élever"]
    publisher.load(
        "v",
        turtle(
            "\n".join(f':c{n} a skos:Concept ; skos:prefLabel "{label}"@sv .' for n, label in enumerate(labels))
            + ':c0 skos:altLabel "Holmar"@sv .'
        ),
    )
    assert publisher.json("/rest/v1/v/index/")["indexLetters"] == list("EHZÅÄÖ")
    assert [each for each in links(publisher, "/v/-/browse/sv/e.html", "li") if len(each) > 1] == ["Ekar", "Élever"]
    assert "Holmar" in publisher.get("/v/-/browse/sv/h.html").text


def test_the_tree_is_in_natural_order_and_has_no_retired_concepts(publisher):
    children = {
        name: f'skos:broader :top ; skos:notation "{code}"'
        for name, code in (("a", "1.10"), ("b", "1.2"), ("c", "1.9"))
    }
    publisher.load("v", concepts("top", old="skos:broader :top ; owl:deprecated true", **children))
    [top] = publisher.json("/v/-/tree.json", open="v/a")["children"]
    assert [each["label"] for each in top["branch"]["children"]] == ["b", "c", "a"]


def test_a_page_lists_narrower_concepts_in_the_tree_s_order(publisher):
    publisher.load("v", "id,prefLabel,parent\n1,Coast,\n2,Spits,1\n3,Étangs,1\n4,Dunes,1\n")
    assert links(publisher, "/v/1.html", "dl")[:3] == ["Dunes", "Étangs", "Spits"]


def test_a_concept_has_a_breadcrumb_for_each_parent(publisher):
    publisher.load("v", concepts("top", "other", mid="skos:broader :top", a="skos:broader :mid, :other"))
    assert sorted(links(publisher, "/v/a.html", "nav[@class='ways']")) == ["mid", "other", "top"]


def test_a_site_has_its_own_look_templates_and_language(publisher):
    from babel.messages import Catalog, mofile

    publisher.load("v", concepts("a"))
    publisher.file(
        '{% extends "default/home.html" %}{% block main %}<p>Our own words</p>{% endblock %}',
        "site/templates/home.html",
    )
    publisher.file("<svg/>", "site/static/logo.svg")
    catalogue = Catalog("de")
    catalogue.add("Search the site", "Suchen")
    with publisher.file(b"", "site/translations/de/LC_MESSAGES/lodserver.mo").open("wb") as file:
        mofile.write_mo(file, catalogue)
    publisher.configure(
        language="de", title="Küste", logo="logo.svg", colour="#123456", contact="help@example.org", footer="The foot"
    )
    assert all(
        words in publisher.get("/").text
        for words in ("Our own words", "Suchen", "Küste", "logo.svg", "mailto:help@example.org", "The foot")
    )
    assert (publisher.get("/-/static/logo.svg").text, "#123456" in publisher.get("/-/static/theme.css").text) == (
        "<svg/>",
        True,
    )


def test_a_specimen_has_a_qr_code_and_a_dataset_a_sheet_of_them(demo):
    assert demo.get("/herbarium/esh0001/-/qr.svg").mimetype == "image/svg+xml"
    sheet = lxml.html.fromstring(demo.get("/herbarium/-/labels").data)
    assert len(sheet.xpath("//main//svg")) == 10
    assert demo.base + "herbarium/esh0007" in sheet.text_content()


def test_concepts_that_share_an_outside_parent_are_not_each_other_s_relatives(publisher):
    links = "skos:broader <http://example.net/p>"
    publisher.load("v", concepts(a=links, b=links) + "<http://example.net/p> skos:narrower :a, :b ; skos:related :b .")
    assert [each["hasChildren"] for each in publisher.json("/v/-/tree.json")["children"]] == [False, False]
    assert publisher.json("/rest/v1/v/related", uri="http://example.org/v/a")["related"] == []
