"""Serve the views of a record or a dataset that are documents, and so come in every format."""

from flask import Blueprint

from lodserver.documents import history, outlines, relatives
from lodserver.documents.document import MissingError
from lodserver.documents.formats import Format
from lodserver.registry import names
from lodserver.registry.records import RecordSummary, Status
from lodserver.web.context import RequestContext, public, public_document
from lodserver.web.protocols import memento
from lodserver.web.responses import Response, redirect
from lodserver.web.url_rules import Precedence, ViewEnding, split_view

blueprint = Blueprint("record_views", __name__)

_HIERARCHY_VIEWS = ", ".join(relatives.HIERARCHY_VIEWS)


@blueprint.get(f"/<record:path>/-/<any({_HIERARCHY_VIEWS}):view><ending:ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def hierarchy(context: RequestContext, path: str, view: str, ending: ViewEnding) -> Response:
    """List a record's parents, children or other relatives."""
    record = context.published_record(path)
    if moved := _redirect_from_alias(context, record, view, ending):
        return moved
    document = relatives.relatives_document(context.snapshot, record, view, ending.subpath, context.arguments)
    return context.negotiated_document(document, ending.format, ending.language)


@blueprint.get("/<record:path>/-/links<ending:ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def inbound_links(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """List the records that link to a record."""
    document = relatives.inbound_links_document(
        context.snapshot, context.published_record(path), ending.subpath, context.arguments
    )
    return context.negotiated_document(document, ending.format, ending.language)


@blueprint.get("/<record:path>/-/members<ending:ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def members(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """List a dataset's records."""
    record = context.published_record(path)
    if path not in context.snapshot.state.datasets:
        raise _no_such_view(record, "members")
    document = relatives.members_document(context.snapshot, record, ending.subpath, context.arguments)
    return context.negotiated_document(document, ending.format, ending.language)


@blueprint.get("/<record:path>/-/outline<ending:ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def outline(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """Show a record and everything under it, in order."""
    record = context.published_record(path)
    if ending.subpath or not record.is_live:
        raise _no_such_view(record, "outline")
    document = outlines.outline_document(context.snapshot, record, context.arguments.get("grade", ""))
    return context.negotiated_document(document, ending.format, ending.language)


@blueprint.get("/<record:path>/-/history<ending:ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def record_history(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """List a record's versions."""
    record = context.record(path)
    if moved := _redirect_from_alias(context, record, "history", ending):
        return moved
    if ending.subpath:
        raise _no_such_view(record, "history")
    return context.negotiated_document(
        history.history_document(context.snapshot, record), ending.format, ending.language
    )


@blueprint.get("/<record:path>/-/versions<ending(has_language=False):ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def record_version(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """Show a record as a release left it, at `versions/{release}`."""
    return _version_response(context, context.record(path), ending.subpath, ending.format)


@blueprint.get("/<record:path>/-/releases<ending(has_language=False):ending>", precedence=Precedence.RECORD_VIEW)
@public_document
def releases(context: RequestContext, path: str, ending: ViewEnding) -> Response:
    """List a dataset's releases, or what one changed, or show a record as one left it.

    The subpath is empty, `-/{page}`, `{release}`, `{release}/-/{page}` or `{release}/{id}`.
    """
    snapshot, record = context.snapshot, context.record(path)
    dataset = snapshot.dataset_of(record)
    if path != dataset.name:
        raise _no_such_view(record, "releases")
    release_name, _, local_id = ending.subpath.partition("/")
    if not release_name or (release_name == "-" and local_id):
        page = local_id if release_name else ""
        return context.negotiated_document(history.releases_document(snapshot, dataset, page), ending.format)
    if local_id and not local_id.startswith("-/"):
        return _version_response(context, context.record(f"{dataset.name}/{local_id}"), release_name, ending.format)
    release, page = history.release_named(snapshot.connection, dataset, release_name), local_id.removeprefix("-/")
    return context.negotiated_document(history.release_document(snapshot, dataset, release, page), ending.format)


@blueprint.get("/<record:path>/-/<remainder:view>", precedence=Precedence.UNKNOWN_VIEW)
@public
def unknown_view(context: RequestContext, path: str, view: str) -> Response:
    """Answer 404, saying whether it is the record or the view that does not exist."""
    name, _ = split_view(view)
    raise _no_such_view(context.record(path), name)


def _no_such_view(record: RecordSummary, name: str) -> MissingError:
    return MissingError(f"/{record.path} has no view called “{name}”.")


def _redirect_from_alias(
    context: RequestContext, record: RecordSummary, view: str, ending: ViewEnding
) -> Response | None:
    """Return a redirect to the same view of the record's successor, if it is an alias of exactly one record."""
    if record.status != Status.ALIAS:
        return None
    successors = names.successors(context.snapshot.connection, record)
    if len(successors) != 1:
        return None
    extension = f".{ending.format.extension}" if ending.format else ""
    return redirect(301, f"{context.root}{successors[0].path}/-/{view}{extension}")


def _version_response(
    context: RequestContext, record: RecordSummary, release_name: str, named_format: Format | None
) -> Response:
    """Return a record as a release left it, with the headers of a memento (RFC 7089)."""
    snapshot = context.snapshot
    release = history.release_named(snapshot.connection, snapshot.dataset_of(record), release_name)
    version = history.version_as_of(snapshot, record, release)
    document = history.version_document(snapshot, record, version)
    links, datetime = memento.links_and_datetime(context, record, version)
    response = context.negotiated_document(document, named_format, links=links)
    if response.status == 406:
        return response
    return response.with_headers(("Memento-Datetime", datetime))
