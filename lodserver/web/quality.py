"""A dataset's quality page, which is served only if the site's settings say so."""

import threading

from flask import Blueprint

from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.quality import hierarchy, report, shacl
from lodserver.registry.datasets import Dataset
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, content

blueprint = Blueprint("quality", __name__)

_KINDS_WITH_SHAPES = sorted(file.stem for file in shacl.PROFILES.glob("*.ttl"))

_ONE_AT_A_TIME = threading.Lock()


def _dataset(visit: RequestContext, name: str) -> Dataset:
    if not visit.settings.public_quality:
        raise MissingError("Quality pages are not public on this site. Its publisher can run lodserver check.")
    return visit.dataset(name)


@blueprint.get("/<name>/-/quality")
@blueprint.get("/<name>/-/quality.<any(html, json):extension>")
@public
def page(visit: RequestContext, name: str, extension: str = "html") -> Response:
    """A report reads the whole dataset, so each process makes one at a time and keeps it until the next load."""
    dataset = _dataset(visit, name)
    if "quality" not in dataset.memory:
        if not _ONE_AT_A_TIME.acquire(timeout=2):
            return visit.error(503, "A report is being made. Try again shortly.")
        try:
            dataset.memory["quality"] = dataset.memory.get("quality") or report.of(visit.snapshot, dataset)
        finally:
            _ONE_AT_A_TIME.release()
    found = dataset.memory["quality"]
    if extension == "json":
        return as_json(found.as_json(report.EXAMPLES))
    return visit.page("quality.html", title="Quality", dataset=dataset, report=found, most=report.EXAMPLES)


@blueprint.get("/<name>/-/quality/why")
@public
def why(visit: RequestContext, name: str) -> Response:
    dataset, arguments = _dataset(visit, name), visit.arguments
    if not arguments.get("concept") or not arguments.get("under"):
        raise BadArgumentError("Name two concepts, like why?concept=Dunes&under=Coasts.")
    try:
        way = hierarchy.why(visit.snapshot, dataset, arguments.get("concept", ""), arguments.get("under", ""))
    except hierarchy.UnknownError as error:
        raise BadArgumentError(str(error)) from None
    return visit.page("why.html", title="Why is it there?", dataset=dataset, way=way, arguments=arguments)


@blueprint.get(f"/-/shapes/<any({', '.join(_KINDS_WITH_SHAPES)}):kind>.ttl")
@public
def shapes(visit: RequestContext, kind: str) -> Response:
    return content((shacl.PROFILES / f"{kind}.ttl").read_bytes(), "text/turtle")
