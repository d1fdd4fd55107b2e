"""Serve a dataset's files: its whole graph, as it is or as a release left it, and its images."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from flask import Blueprint
from werkzeug.wrappers import Request

from converters.formats.specimens import MEDIA_FOLDER
from converters.parallel import batched
from converters.rdf import serialisers
from converters.rdf.terms import Triple, digest
from lodserver.documents import formats, history
from lodserver.documents.document import MissingError
from lodserver.documents.formats import Format
from lodserver.registry import graphs, past_graphs, records
from lodserver.registry.datasets import Dataset, Release
from lodserver.registry.snapshot import Snapshot
from lodserver.web.context import RequestContext, public, public_without_snapshot, run_view
from lodserver.web.dump_files import dump_file_name
from lodserver.web.file_responses import Validators, file_response
from lodserver.web.gate import NoRoomError, begin_download, no_room_response
from lodserver.web.responses import Response, accepts_gzip, content_response, gzipped
from lodserver.web.state import AppState

blueprint = Blueprint("dumps", __name__)

_ETAG_LENGTH = 24
# A stored image is named by a hash and a two-character code for its size.
_IMAGE_NAME = re.compile(r"[0-9a-f]+-\w\w\.jpg")
_MAX_IMAGE_NAME_LENGTH = 40
# JSON-LD has no comments.
_COMMENTS = {"nt": "# {}\n", "ttl": "\n# {}\n", "rdf": "\n<!-- {} -->\n"}


class _Dump(NamedTuple):
    """Describe the dump that a request asks for."""

    dataset: Dataset
    release: Release
    format: Format
    # This many records are left out, because the versions that the release had of them have been purged.
    purged_count: int

    @property
    def is_past(self) -> bool:
        return self.release.id != self.dataset.latest_release.id


class _NotMadeError(Exception):
    """Leave a view's snapshot, in order to wait for a turn to make the file that is named."""


@blueprint.get("/<name>/-/dump.<extension>")
@blueprint.get("/<name>/-/releases/<release>/-/dump.<extension>")
@public_without_snapshot
def dump(app_state: AppState, request: Request, name: str, extension: str, release: str = "") -> Response:
    """Send a dataset's whole graph, as a gzip file if the extension ends in `.gz`."""
    arguments = {"name": name, "extension": extension, "release_name": release}
    try:
        return run_view(app_state, request.environ, _dump_response, arguments)
    except NoRoomError:
        return no_room_response()
    except _NotMadeError as error:
        [file_name] = error.args
    with app_state.dump_files.turn_to_make(file_name):
        response = run_view(app_state, request.environ, _dump_response, arguments | {"may_make": True})
    # The site may have been purged while the file was being made.
    with app_state.site.reading() as (_, state):
        app_state.dump_files.tidy(state)
    return response


def _dump_response(
    context: RequestContext, name: str, extension: str, release_name: str, may_make: bool = False
) -> Response:
    """Return the response for a dump. Raise `_NotMadeError` if it has no file yet, unless `may_make` is set."""
    requested = _requested_dump(context, name, extension, release_name)
    try:
        response = _with_body(context, requested, extension, may_make)
    except serialisers.InexpressibleError:
        folder = f"{name}/-/releases/{requested.release.number}" if release_name else name
        choices = [(f"{folder}/-/dump.ttl", "text/turtle")]
        return context.error(406, "RDF/XML cannot express some of these records.", choices=choices)

    if response.status == 416:
        return response
    stem = f"{name}-release-{requested.release.number}" if release_name else name
    if requested.purged_count:
        stem += "-incomplete"
        response = response.with_headers(("Purged-Records", str(requested.purged_count)))
    return response.with_headers(("Content-Disposition", f'attachment; filename="{stem}.{extension}"'))


def _requested_dump(context: RequestContext, name: str, extension: str, release_name: str) -> _Dump:
    """Return the dump that an address names, or answer 404."""
    dataset = context.dataset(name)
    dump_format = formats.BY_EXTENSION.get(extension.removesuffix(".gz"))
    if not dump_format or dump_format == formats.HTML:
        raise MissingError("A dump is dump.ttl, dump.nt, dump.rdf, dump.jsonld or dump.n3, with or without .gz.")
    release = (
        history.release_named(context.snapshot.connection, dataset, release_name)
        if release_name
        else dataset.latest_release
    )
    requested = _Dump(dataset, release, dump_format, purged_count=0)
    if requested.is_past:
        return requested._replace(purged_count=past_graphs.count_purged(context.snapshot.connection, release))
    return requested


def _with_body(context: RequestContext, requested: _Dump, extension: str, may_make: bool) -> Response:
    """Return a response that sends a dump's file, and that needs no snapshot to do so."""
    snapshot, environ, files = context.snapshot, context.environ, context.app_state.dump_files
    is_gzip_file = extension.endswith(".gz")
    is_compressed = is_gzip_file or accepts_gzip(environ)
    stored_extension = requested.format.syntax + (".gz" if is_compressed else "")
    file_name = dump_file_name(snapshot.state, requested.release.id, stored_extension)
    # Every worker writes the same bytes for one name, so a download can be resumed from any of them.
    validators = Validators(f'"{digest(file_name + extension, _ETAG_LENGTH)}"', snapshot.state.triples_changed)
    content_type = "application/gzip" if is_gzip_file else requested.format.content_type
    headers = [("Content-Type", content_type), *validators.headers]
    if is_compressed and not is_gzip_file:
        headers.append(("Content-Encoding", "gzip"))
    if validators.match_request(environ):
        return Response(304, headers, iter(()))

    chunks = _serialised(snapshot, requested)
    if is_compressed:
        chunks = gzipped(chunks)
    if context.app_state.is_static:
        return Response(200, headers, iter(list(chunks)))
    begin_download(environ)
    file = files.find(file_name)
    if not file and not may_make:
        raise _NotMadeError(file_name)
    return file_response(environ, file or files.make(file_name, chunks), validators, headers)


def _serialised(snapshot: Snapshot, requested: _Dump) -> Iterator[bytes]:
    """Yield a dump's bytes, or raise `InexpressibleError`."""
    connection, syntax = snapshot.connection, requested.format.syntax
    if requested.is_past:
        triples = past_graphs.graph_in_release(connection, snapshot.state, requested.release)
        if syntax == "rdf":
            triples = _checked_for_xml(triples)
    else:
        if syntax == "rdf" and not records.all_fit_xml(connection, requested.dataset.id):
            raise serialisers.InexpressibleError("RDF/XML cannot express some of these records.")
        triples = graphs.whole_graph(connection, snapshot.state, requested.dataset.id)
    yield from serialisers.serialise_stream(triples, syntax)
    if requested.purged_count and syntax in _COMMENTS:
        notice = f"This is not the whole release. Records that were purged and are left out: {requested.purged_count}."
        yield _COMMENTS[syntax].format(notice).encode()


def _checked_for_xml(triples: Iterator[Triple]) -> Iterator[Triple]:
    """Yield the triples, or raise `InexpressibleError`. The registry knows only whether current versions fit."""
    for batch in batched(triples):
        if reason := serialisers.why_not_rdfxml(batch):
            raise serialisers.InexpressibleError(reason)
        yield from batch


@blueprint.get("/<name>/-/media/<file_name>")
@public
def image(context: RequestContext, name: str, file_name: str) -> Response:
    """Serve an image that a load copied into the site."""
    path = context.dataset(name).files_folder(context.app_state.site.folder) / MEDIA_FOLDER / file_name
    if not _IMAGE_NAME.fullmatch(file_name) or len(file_name) > _MAX_IMAGE_NAME_LENGTH or not path.is_file():
        raise MissingError("There is no such image.")
    return content_response(path.read_bytes(), "image/jpeg")
