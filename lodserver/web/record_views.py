"""Views of a record or a dataset that are documents, and so come in every format."""

from converters.minting.identifiers import LANGUAGE_SUFFIX
from lodserver.documents import formats, history, outlines, relatives
from lodserver.documents.document import Document, MissingError
from lodserver.documents.formats import Format
from lodserver.registry import names
from lodserver.registry.records import RecordSummary, Status
from lodserver.web.context import RequestContext
from lodserver.web.protocols import memento
from lodserver.web.responses import Response, redirect


def answer(visit: RequestContext, path: str, view: str) -> Response:
    record = visit.record(path)
    stem, _, extension = view.rpartition(".")
    chosen = formats.BY_EXTENSION.get(extension)
    name, _, rest = (stem if chosen else view).partition("/")
    if name == "versions":
        return _version(visit, record, rest, chosen)
    if name == "releases" and path in visit.snapshot.state.datasets:
        return _releases(visit, record, rest, chosen)
    suffix = LANGUAGE_SUFFIX.search(stem) if chosen else None
    if suffix:
        name, _, rest = stem[: suffix.start()].partition("/")
    successors = names.successors(visit.snapshot.connection, record) if record.status == Status.ALIAS else []
    if len(successors) == 1 and name in ("history", *relatives.HIERARCHY_VIEWS):
        return redirect(301, f"{visit.root}{successors[0].path}/-/{name}" + (f".{extension}" if chosen else ""))
    return visit.negotiated(_document(visit, record, name, rest), chosen, suffix[1] if suffix else "")


def _document(visit: RequestContext, record: RecordSummary, name: str, rest: str) -> Document:
    snapshot = visit.snapshot
    if name in relatives.HIERARCHY_VIEWS:
        return relatives.of_record(snapshot, record, name, rest, visit.arguments)
    if name == "links":
        return relatives.inbound(snapshot, record, rest, visit.arguments)
    if name == "members" and record.path in snapshot.state.datasets:
        return relatives.members(snapshot, record, rest, visit.arguments)
    if name == "history" and not rest:
        return history.of_record(snapshot, record)
    if name == "outline" and not rest and record.is_live:
        return outlines.of_record(snapshot, record, visit.arguments.get("grade", ""))
    raise MissingError(f"/{record.path} has no view called “{name}”.")


def _version(visit: RequestContext, record: RecordSummary, release: str, chosen: Format | None) -> Response:
    version = history.as_of(visit.snapshot, record, history.release_named(visit.snapshot.dataset_of(record), release))
    document = history.of_version(visit.snapshot, record, version)
    reply = visit.negotiated(document, chosen, links=memento.links_of_memento(visit, record, version))
    return reply.adding(("Memento-Datetime", memento.http_date(document.modified))) if reply.status != 406 else reply


def _releases(visit: RequestContext, record: RecordSummary, rest: str, chosen: Format | None) -> Response:
    snapshot, dataset = visit.snapshot, visit.snapshot.dataset_of(record)
    release, _, local_id = rest.partition("/")
    if not release:
        return visit.negotiated(history.of_releases(snapshot, dataset), chosen)
    if local_id and not local_id.startswith("-/"):
        return _version(visit, visit.record(f"{dataset.name}/{local_id}"), release, chosen)
    return visit.negotiated(
        history.of_release(snapshot, dataset, history.release_named(dataset, release), local_id[2:]), chosen
    )
