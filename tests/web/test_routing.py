"""Test that one URL map routes every request, and that only public views are open and cacheable."""

import flask
import pytest
from werkzeug.routing import MapAdapter
from werkzeug.routing.matcher import StateMachineMatcher

import lodserver
from lodserver.web.context import public, public_without_snapshot
from lodserver.web.responses import json_response

RECORD = "/subjects/ex0005"


@pytest.fixture(scope="module")
def site(demo):
    with lodserver.Site(demo.folder) as opened:
        yield opened


@pytest.fixture
def app(site):
    """Return an application with a few views added, both private and public."""
    app = lodserver.create_app(site)
    app.secret_key = "only for tests"

    @app.route("/desk/<name>", methods=["GET", "POST"])
    def desk(name):
        flask.session["visits"] = flask.session.get("visits", 0) + 1
        page = f"{name} {flask.session['visits']} {len(flask.request.get_data())} {flask.url_for('desk', name='b')}"
        return page, {"Cache-Control": "public", "Access-Control-Allow-Origin": "*"}

    @app.get("/<name>/-/private")
    def forbidden(name):
        flask.abort(403)

    @app.get("/-/private-failure")
    def private_failure():
        raise RuntimeError("a secret")

    @app.get("/<name>/-/size")
    @public
    def size(context, name):
        return json_response({"size": context.dataset(name).size, "in_flask": flask.has_request_context()})

    @app.post("/-/echo")
    @public_without_snapshot
    def echo(app_state, request):
        return json_response([app_state.site.base_url, len(request.get_data())])

    @app.get("/-/public-failure")
    @public
    def public_failure(context):
        raise RuntimeError("a secret")

    return app


def test_a_public_view_is_called_directly_and_is_open_to_all(app):
    response = app.test_client().get("/subjects/-/size")
    assert response.json["size"] > 0
    assert not response.json["in_flask"]
    assert response.headers["Access-Control-Allow-Origin"] == "*"
    assert response.headers["Cache-Control"].startswith("public")


def test_a_private_view_gets_all_of_flask(app):
    client = app.test_client()
    assert [client.get("/desk/a").text for _ in range(2)] == ["a 1 0 /desk/b", "a 2 0 /desk/b"]


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/desk/a", 200),
        ("POST", "/desk/a", 200),
        ("OPTIONS", "/desk/a", 200),
        ("GET", "/subjects/-/private", 403),
        ("GET", "/-/private-failure", 500),
    ],
)
def test_a_private_view_is_never_cached_nor_open_to_other_origins(app, method, path, status):
    response = app.test_client().open(path, method=method)
    assert (response.status_code, response.headers["Cache-Control"]) == (status, "no-store")
    assert [name for name, _ in response.headers if name.startswith("Access-Control")] == []


@pytest.mark.parametrize("path", [RECORD, f"{RECORD}/-/history", "/sparql", "/rest/v1", "/nothing"])
def test_any_other_path_allows_a_preflight(app, path):
    response = app.test_client().options(path)
    assert (response.status_code, response.headers["Access-Control-Allow-Origin"]) == (204, "*")


@pytest.mark.parametrize("path", [RECORD, f"{RECORD}/-/history", "/sparql", "/desk/a", "/rest/v1", "/-/nothing"])
def test_the_url_map_is_matched_once(app, monkeypatch, path):
    calls, match = [], MapAdapter.match

    def counting_match(adapter, *arguments, **options):
        calls.append(arguments)
        return match(adapter, *arguments, **options)

    monkeypatch.setattr(MapAdapter, "match", counting_match)
    app.test_client().get(path)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("path", "endpoint"),
    [
        (RECORD, "identifiers.dereference"),
        ("/subjects.ttl", "identifiers.dereference"),
        ("/ARK:/99999/x/-/history", "identifiers.ark"),
        (f"{RECORD}/-/children/2.fr.ttl", "record_views.hierarchy"),
        (f"{RECORD}/-/history.en-gb.html", "record_views.record_history"),
        (f"{RECORD}/-/history.xyz", "record_views.unknown_view"),
        (f"{RECORD}/-/other/-/history", "record_views.unknown_view"),
        ("/subjects/-/releases/1/-/2.html", "record_views.releases"),
        ("/subjects/-/browse", "browsing.browse"),
        ("/sitemap-subjects-1.xml", "sitemaps.sitemap"),
    ],
)
def test_rules_that_overlap_are_tried_in_the_right_order(app, path, endpoint):
    assert app.url_map.bind("localhost").match(path)[0] == endpoint


@pytest.mark.parametrize("path", ["/search.json", "/sparql", "/-/echo", "/desk/a"])
def test_a_request_that_is_too_large_is_refused(app, path):
    response = app.test_client().post(path, data={"query": "x" * 1_000_001})
    assert response.status_code == 413
    assert ("Access-Control-Allow-Origin" in response.headers) == (path != "/desk/a")


def test_a_public_view_can_do_without_a_snapshot(app, demo):
    response = app.test_client().post("/-/echo", data="four")
    assert (response.json, response.headers["Access-Control-Allow-Origin"]) == ([demo.base, 4], "*")


def test_a_failure_in_a_public_view_is_logged_and_not_shown(app, caplog):
    response = app.test_client().get("/-/public-failure")
    assert (response.status_code, response.headers["Cache-Control"]) == (500, "no-store")
    assert "a secret" in caplog.text
    assert "a secret" not in response.text


@pytest.mark.parametrize("prefix", ["/data", ""])
def test_the_base_path_applies_whether_or_not_a_proxy_removed_it(new_publisher, prefix):
    with new_publisher(base_url="https://example.org/data/") as publisher:
        assert publisher.get(f"{prefix}/", "text/turtle").location == "/data/-/site.ttl"
        assert publisher.get(f"{prefix}/rest/v1?lang=en").location == "/data/rest/v1/?lang=en"


@pytest.mark.parametrize(
    "path",
    [RECORD, f"{RECORD}.ttl", "/subjects", "/subjects/", "/search", "/search/x", "/desk/a", "/rest/v1/x", "/a/-/size"],
)
def test_the_shortcut_for_records_finds_the_rule_that_werkzeug_would(app, path):
    app.url_map.update()
    rule, arguments = StateMachineMatcher.match(app.url_map._matcher, "", path, "GET", False)
    assert app.url_map.bind("localhost").match(path) == (rule.endpoint, arguments)
