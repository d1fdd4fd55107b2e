"""Share built sites between tests, and mark each test by what it needs.

A test with none of the marks in pyproject.toml is in the quick set, and may need nothing but Python. A marked test
skips if it lacks its real files, its browser or its server, unless LODSERVER_NO_SKIPS is set.
"""

import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import servers
from tests.support.publisher import Publisher

pytest_plugins = ["tests.support.proxy", "tests.support.schemas", "tests.support.skipping"]

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "fuzz", max_examples=20_000, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A shell's background job ignores Ctrl-C, and so would every process that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)

MARKS_BY_FIXTURE = {
    "corpus": pytest.mark.corpus,
    "browser": pytest.mark.browser,
    "postgresql": pytest.mark.servers,
    "proxy": pytest.mark.servers,
    # One worker runs all the tests of the large site, so that it is built once.
    "real": pytest.mark.xdist_group("real"),
}


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="Run only the tests of sites, each in PostgreSQL.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Mark each test by its fixtures, before `-m` and xdist read the marks."""
    for item in items:
        for fixture, mark in MARKS_BY_FIXTURE.items():
            if fixture in item.fixturenames:
                item.add_marker(mark)
    if config.getoption("postgresql"):
        config.hook.pytest_deselected(items=[item for item in items if not depends_on_the_database(item)])
        items[:] = filter(depends_on_the_database, items)


def depends_on_the_database(item):
    return "new_publisher" in item.fixturenames and not item.get_closest_marker("any_database")


def is_quick(item):
    return not any(item.get_closest_marker(name) for name in ("servers", "browser", "corpus", "faults"))


@pytest.fixture(autouse=True)
def only_python_in_quick_tests(request, monkeypatch):
    """Fail a quick test that asks for an outside program, even on a machine that has it."""
    if is_quick(request.node) and not request.config.getoption("postgresql"):
        monkeypatch.setattr(servers, "program", lambda name, *_: pytest.fail(f"It needs {name}: mark it `servers`."))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("LODSERVER_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, though LODSERVER_NO_SKIPS is set: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("LODSERVER_CORPUS"):
        pytest.skip("set LODSERVER_CORPUS to the folder of real files")
    return Path(os.environ["LODSERVER_CORPUS"]).resolve()


@pytest.fixture(scope="session")
def postgresql():
    with servers.PostgreSQL() as server:
        yield server


@pytest.fixture(scope="session")
def new_publisher(request, tmp_path_factory):
    def make(**site_settings):
        if request.config.getoption("postgresql"):
            site_settings.setdefault("database", request.getfixturevalue("postgresql").new_database())
        return Publisher(tmp_path_factory.mktemp("publisher"), **site_settings)

    return make


@pytest.fixture
def publisher(new_publisher):
    with new_publisher() as made:
        yield made


@pytest.fixture(scope="session")
def demo(new_publisher):
    """The bundled examples. Tests that share it must not change it."""
    with new_publisher(naan="99999", public_quality=True, metrics=True) as made:
        made.load_examples()
        yield made


@pytest.fixture(scope="session")
def real(corpus, new_publisher):
    """Real files of every kind, with the crosswalk and the catalogue loaded before what they point to."""
    sources = {
        "sc-ccss": "standards/alignments/sc-math_to_ccss-math.csv",
        "ngss": "standards/asn/rdfxml/D2454348_ngss.phet.xml",
        "austen": "marc/bib/editions/pride-and-prejudice-fixed.mrc",
        "lcsh": "marc/derived/lcsh-5000.marcxml.xml",
        "ccss-math": "standards/asn/rdfjson/D10003FB_ccss-math.json",
        "ccss-ela": "standards/asn/rdfjson/D10003FC_ccss-ela.json",
        "sc-math": "standards/asn/rdfjson/D100029D_sc-math.json",
        "wewo": "specimens/sernec/WEWO_DwC-A.zip",
        "unesco": "skos/unesco/unesco-thesaurus.ttl",
    }
    with new_publisher(public_quality=True) as made:
        for name, path in sources.items():
            made.load(name, corpus / path)
        yield made
