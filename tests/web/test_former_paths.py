"""Every path that a site has had still leads to what it named, after renames and rebases."""

import pytest

SHEET = "id,prefLabel,broader\noak,Oak,tree\ntree,Tree,\n"


def moved_to(publisher, path, status=301):
    response = publisher.get(path)
    assert response.status_code == status, path
    return response.location


@pytest.fixture
def renamed(publisher):
    publisher.load("plnts", publisher.file(SHEET, "plants.csv"))
    publisher.run("rename", "plnts", "plant", "--yes")
    publisher.run("rename", "plant", "plants", "--yes")
    return publisher


def test_every_path_under_a_former_name_leads_straight_to_the_present_one(renamed):
    endings = [
        *("", ".ttl", ".en.html", "/oak", "/oak.rdf", "/oak.en.jsonld", "/oak?info", "/oak??", "/oak/-/parent.ttl"),
        *("/oak/-/history", "/oak/-/versions/1.nt", "/oak/-/timegate", "/oak/-/timemap", "/oak/-/qr.svg"),
        *("/-/dump.nt.gz", "/-/members", "/-/releases/1/oak", "/-/browse/en/o.html", "/-/feed.atom", "/-/label/Oak"),
        *("/-/suggest?q=o%20a&count=1", "/-/reconcile", "/-/mappings.csv"),
    ]
    for template in [*("/NAME" + ending for ending in endings), "/rest/v1/NAME/topConcepts", "/sitemap-NAME-1.xml"]:
        for name in ("plnts", "plant"):
            assert moved_to(renamed, template.replace("NAME", name)) == template.replace("NAME", "plants")
        assert renamed.get(template.replace("NAME", "plants")).status_code < 400, template
    assert moved_to(renamed, "/plnts/") == "/plants"


def test_a_post_to_a_former_name_is_told_to_stay_a_post(renamed):
    response = renamed.client.post("/plnts/-/reconcile", data={"queries": "{}"})
    assert (response.status_code, response.location) == (308, "/plants/-/reconcile")


@pytest.mark.parametrize("path", ["/plnts/elm", "/plnts/elm.ttl", "/plnts/elm/-/history", "/plntsx/oak", "/plnts.x"])
def test_an_id_that_was_never_minted_is_not_redirected(renamed, path):
    assert renamed.get(path).status_code == 404


def test_odd_text_in_a_former_path_stays_in_the_path(renamed):
    text = "a%0D%20b%3F%23%25%C3%A9%5C"
    assert moved_to(renamed, f"/plnts/-/label/{text}") == f"/plants/-/label/{text}"
    for path in ("/plnts//example.org", "/plnts/oak%0D%0AX:%201", "/plnts/%00", "/plnts/%FF"):
        assert renamed.get(path).status_code == 404


@pytest.mark.parametrize(
    ("old", "new"),
    [("/lod/", "/"), ("/", "/lod/"), ("/a/", "/b/"), ("/a/", "/a/b/"), ("/a/b/", "/a/"), ("/", "/plants/")],
)
def test_a_running_server_answers_under_the_old_and_the_new_base_path(new_publisher, old, new):
    with new_publisher(base_url="http://old.example.org" + old) as publisher:
        publisher.load("plnts", publisher.file(SHEET, "plants.csv"))
        publisher.run("rename", "plnts", "plants", "--yes")
        assert publisher.get(old + "plants/oak").status_code == 303
        publisher.run("rebase", "https://new.example.org" + new, "--yes")

        assert moved_to(publisher, new + "plants/oak", 303) == new + "plants/oak.html"
        for path in ("plants/oak.nt", "plnts/oak.nt", "plants/-/dump.nt", "-/site.nt", "sitemap.xml", "search.json"):
            response = publisher.client.get(old + path, follow_redirects=True)
            assert response.status_code == 200, path
            assert f"https://new.example.org{new}" in response.text
        assert publisher.client.get(old, follow_redirects=True).status_code == 200
        answer = publisher.client.post(old + "sparql", data={"query": "ASK {}"}, follow_redirects=True)
        assert answer.json["boolean"]
        for path in (old + "plants/elm", new + "nothing", old + "/example.org", old + "/example.org/x"):
            if not path.startswith("//"):
                assert publisher.get(path).status_code == 404, path
