"""Serve a dataset's quality pages, if the site's settings make them public, and the SHACL shapes."""

import threading

from flask import Blueprint

from lodserver.documents.document import BadArgumentError, MissingError
from lodserver.quality import hierarchy, report, shacl
from lodserver.registry.datasets import Dataset
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, json_response

blueprint = Blueprint("quality", __name__)

_KINDS_WITH_SHAPES = sorted(file.stem for file in shacl.SHAPES_FOLDER.glob("*.ttl"))

_REPORT_LOCK = threading.Lock()
_REPORT_WAIT_SECONDS = 2


def _dataset_if_public(context: RequestContext, name: str) -> Dataset:
    """Return the dataset with this name, or answer 404 if quality pages are not public."""
    if not context.settings.public_quality:
        raise MissingError("Quality pages are not public on this site. Its publisher can run lodserver check.")
    return context.dataset(name)


@blueprint.get("/<name>/-/quality")
@blueprint.get("/<name>/-/quality.<any(html, json):extension>")
@public
def quality_report(context: RequestContext, name: str, extension: str = "html") -> Response:
    """Show a dataset's quality report.

    A report reads the whole dataset, so each process makes one at a time and keeps it until the next load.
    """
    dataset = _dataset_if_public(context, name)
    if "quality" not in dataset.cache:
        if not _REPORT_LOCK.acquire(timeout=_REPORT_WAIT_SECONDS):
            return context.error(503, "A report is being made. Try again shortly.")
        try:
            # Another thread may have made the report while this one waited.
            if "quality" not in dataset.cache:
                dataset.cache["quality"] = report.check_dataset(context.snapshot, dataset)
        finally:
            _REPORT_LOCK.release()
    dataset_report = dataset.cache["quality"]
    if extension == "json":
        return json_response(dataset_report.as_json(report.FINDINGS_PER_CHECK))
    return context.page(
        "quality.html", title="Quality", dataset=dataset, report=dataset_report, most=report.FINDINGS_PER_CHECK
    )


@blueprint.get("/<name>/-/quality/why")
@public
def explain_placement(context: RequestContext, name: str) -> Response:
    """Show the chain of broader concepts that puts `?concept=` under `?under=`."""
    dataset, arguments = _dataset_if_public(context, name), context.arguments
    concept, ancestor = arguments.get("concept"), arguments.get("under")
    if not concept or not ancestor:
        raise BadArgumentError("Name two concepts, like why?concept=Dunes&under=Coasts.")
    try:
        chain = hierarchy.path_between(context.snapshot, dataset, concept, ancestor)
    except hierarchy.UnknownConceptError as error:
        raise BadArgumentError(str(error)) from None
    return context.page("why.html", title="Why is it there?", dataset=dataset, way=chain, arguments=arguments)


@blueprint.get(f"/-/shapes/<any({', '.join(_KINDS_WITH_SHAPES)}):kind>.ttl")
@public
def shapes(context: RequestContext, kind: str) -> Response:
    """Serve the SHACL shapes for one kind of dataset."""
    return content_response((shacl.SHAPES_FOLDER / f"{kind}.ttl").read_bytes(), "text/turtle")
