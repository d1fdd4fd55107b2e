"""The pages in Chromium. It can reach nothing but the site: tiles and source images get an empty answer."""

import os
import sys
from pathlib import Path

import pytest

from tests.support import servers

pytestmark = pytest.mark.any_database

PAGES = [
    "", "unesco.html", "wewo.html", "unesco/concept10.html", "lcsh/sh2009004816.html", "ccss-math/S114343F.html",
    "wewo/wewo0001570.html", "lcsh/sh85099129.html", "unesco/-/browse", "unesco/-/browse/ru.html",
    "lcsh/-/browse/en/p.html", "sc-math/-/outline?grade=1", "austen/-/members", "unesco/concept10/-/history",
    "unesco/concept10/-/versions/1", "unesco/concept10/-/ancestors", "lcsh/-/releases", "lcsh/-/releases/1",
    "search?q=water", "search?dataset=wewo&view=gallery", "search?dataset=wewo&view=map", "sparql",
    "sparql?query=SELECT * {?s ?p ?o} LIMIT 3", "wewo/-/quality", "wewo/-/labels?ids=wewo0001570",
    "lcsh/-/reconcile/preview?id=sh2009004816", "-/api", "lcsh/nothing",
]  # fmt: skip


def package(name):
    if not os.environ.get("LODSERVER_NODE_MODULES"):
        pytest.skip("set LODSERVER_NODE_MODULES to a folder that holds axe-core and yasgui")
    return Path(os.environ["LODSERVER_NODE_MODULES"]) / name


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = servers.program("chromium")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        )


@pytest.fixture
def visit(browser):
    contexts = []

    def open_page(server, path, editor=None, **options):
        def outside(route):
            page.outside.append((route.request.resource_type, route.request.url))
            name = route.request.url.rpartition("/")[2]
            body = (editor / name).read_bytes() if editor and name.startswith("yasgui") else None
            route.fulfill(
                body=body,
                content_type="text/css" if name.endswith("css") else "text/javascript",
                headers={"Access-Control-Allow-Origin": "*"},
            ) if body else route.abort()

        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.outside, page.faults = [], []
        page.route(lambda url: not url.startswith(server.url), outside)
        page.on("pageerror", lambda error: page.faults.append(str(error)))
        page.on(
            "console", lambda message: "Content Security Policy" in message.text and page.faults.append(message.text)
        )
        page.goto(server.url + path, wait_until="networkidle")
        return page

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture(scope="module")
def server(real):
    with servers.lodserver(real.folder) as started:
        yield started


@pytest.mark.parametrize("path", PAGES)
def test_a_page_is_accessible_by_day_and_by_night_and_fits_a_phone(visit, server, path):
    axe, page = package("axe-core/axe.min.js").read_text(), visit(server, path)
    page.evaluate(axe)
    for scheme, width in (("light", 1280), ("dark", 360)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        found = page.evaluate("axe.run({runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa']})")
        assert [(each["id"], each["nodes"][0]["html"][:200]) for each in found["violations"]] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.faults == []
    assert [url for kind, url in page.outside if kind != "image" and "yasgui" not in url] == []


def test_autocomplete_and_search_work_by_keyboard(visit, server):
    page = visit(server, "")
    page.get_by_role("combobox").first.press_sequentially("pharos li")
    page.get_by_role("option").first.wait_for()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.wait_for_url("**/lcsh/sh2009004816.html")


def test_the_tree_opens_at_the_concept_and_works_by_keyboard(visit, server):
    page = visit(server, "ccss-math/S114343F.html")
    page.locator("[role=treeitem][aria-current]").focus()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    assert page.locator(":focus").get_attribute("aria-expanded") == "false"
    page.keyboard.press("Enter")
    page.wait_for_url("**/ccss-math/S1143430.html")


def test_the_map_draws_the_results_and_a_facet_narrows_them(visit, server):
    page = visit(server, "search?dataset=wewo&view=map")
    assert page.locator(".leaflet-overlay-pane :is(canvas, path)").count()
    assert any("tile." in url for _, url in page.outside)
    page.get_by_role("link", name="Poaceae", exact=True).click()
    assert page.locator("#total").inner_text() not in ("1,907 results", "0 results")


def test_the_sparql_form_works_offline_and_without_javascript(visit, server):
    for options in ({}, {"java_script_enabled": False}):
        page = visit(server, "sparql", **options)
        page.get_by_role("button", name="Run").click()
        assert page.locator("tbody tr").first.inner_text()


def test_the_sparql_editor_passes_its_integrity_check_and_runs_an_example(visit, server):
    page = visit(server, "sparql", editor=package("yasgui/build"))
    page.get_by_role("link", name="wewo: the busiest collectors").click()
    page.locator(".yasr tbody tr").nth(5).wait_for()
    assert page.faults == []


def test_an_export_s_label_search_runs_in_the_browser(visit, demo, tmp_path):
    demo.run("export", tmp_path)
    port = servers.free_port()
    with servers.Server(
        [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", "--directory", tmp_path, port], port
    ) as host:
        page = visit(host, "-/search.html?q=DUNES")
        page.get_by_role("link", name="Sand dunes").first.click()
        assert page.locator("h1").inner_text() == "Sand dunes"
