import os
import re
import runpy
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import converters
import lodserver
from lodserver.documents.relatives import HIERARCHY_VIEWS
from tests.support import servers
from tests.support.publisher import run

TOP = Path(__file__).parents[2]
PAGES = sorted([*TOP.glob("*.md"), *TOP.glob("docs/*.md")])
GENERATOR = runpy.run_path(TOP / "docs/generate.py")
BLOCK = re.compile(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```")


@pytest.mark.parametrize("name", GENERATOR["PAGES"])
def test_the_reference_has_every_command_option_setting_and_mapping(name):
    assert (TOP / "docs" / name).read_text("utf-8") == GENERATOR["NOTICE"] + GENERATOR["PAGES"][name](), "run make docs"


def test_every_route_is_documented(demo):
    def shape(route):
        return re.sub(r"<[^>]*>|\{\w+\}", "*", route).removesuffix(".html").rstrip("/")

    text = (TOP / "docs/routes.md").read_text("utf-8")
    documented = set(map(shape, re.findall(r"`([^`]+)`", text)))
    assert {shape(rule.rule) for rule in demo.client.application.url_map.iter_rules()} - documented == set()
    assert [view for view in HIERARCHY_VIEWS if f"{view}`" not in text] == []


def test_every_public_name_is_documented():
    text = (TOP / "docs/stability.md").read_text("utf-8")
    names = [
        f"{package.__name__}.{name}"
        for package in (converters, lodserver)
        for name in package.__all__
        if getattr(package, name)
    ]
    assert [name for name in names if f"`{name}" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
    assert page.parent == TOP or f"(docs/{page.name})" in (TOP / "README.md").read_text("utf-8")


GUIDES = [
    pytest.param(page, marks=[pytest.mark.servers] if "\ncurl " in page.read_text("utf-8") else [])
    for page in PAGES
    if re.search("```(sh|python)\n", page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.name)
def test_a_guide_can_be_followed_word_for_word(page, tmp_path, monkeypatch):
    """A block marked `output` has what the commands above it print. LODSERVER_REWRITE_DOCS=1 brings it up to date."""
    text = page.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    with ExitStack() as stack:
        reader = GuideReader(tmp_path, stack)
        followed = BLOCK.sub(reader.follow, text)
        for path in re.findall(r"<http://127.0.0.1:8000(/\S*)>", text) if reader.server else ():
            assert reader.server.get(path).status in (200, 303)
    if os.environ.get("LODSERVER_REWRITE_DOCS"):
        page.write_text(followed, "utf-8")
    else:
        assert followed == text


class GuideReader:
    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.server, self.printed = None, ""

    def follow(self, block):
        """Do what a block says, and return the block as it should read."""
        language, file_name, body = block.groups()
        if language == "sh":
            # A block whose commands end with another exit status says so, as in ```sh status-3
            status = int(file_name.removeprefix("status-") or 0)
            self.printed = "".join(self._run(status, *shlex.split(line)) for line in body.splitlines())
        elif file_name:
            Path(file_name).write_text(body, "utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", body], check=True, capture_output=True)
        elif language == "output":
            return f"```output\n{self.printed}```"
        return block[0]

    def _run(self, status, program, *arguments):
        if arguments == ("serve",):
            self.server = self.stack.enter_context(servers.lodserver(self.folder))
            return ""
        if program == "curl":
            here = [argument.replace("http://127.0.0.1:8000/", self.server.url) for argument in arguments]
            answer = subprocess.check_output([servers.program("curl"), "--fail", "--silent", "--noproxy", "*", *here])
            assert answer
            return answer.decode().rstrip("\n") + "\n"
        assert program == "lodserver"
        return run(*arguments, status=status).output.replace(f"{self.folder}/", "").replace(str(self.folder), ".")


def test_the_example_of_xml_constraints_finds_its_specimen(demo):
    [(_, _, constraints)] = BLOCK.findall((TOP / "docs/search.md").read_text("utf-8"))
    assert demo.client.post("/search.json", data=constraints, content_type="text/xml").json["total"] == 1


def test_help_imports_nothing_heavy():
    timings = subprocess.run(
        [sys.executable, "-m", "lodserver", "--help"],
        env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    imported = set(re.findall(r"(?m)\| +(\w+)$", timings.stderr))
    assert "click" in imported
    assert not imported & {"flask", "rdflib", "sqlalchemy", "lxml", "pyoxigraph", "pymarc"}
