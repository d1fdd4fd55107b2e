"""Serve a dataset's files: its whole graph, streamed, and its images."""

import re
from collections.abc import Iterator

from flask import Blueprint

from converters.formats.specimens import MEDIA_FOLDER
from converters.rdf import serialisers
from converters.rdf.terms import digest
from lodserver.documents import formats
from lodserver.documents.document import MissingError
from lodserver.registry import graphs, records
from lodserver.site import Site
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, gzipped

blueprint = Blueprint("dumps", __name__)

_ETAG_LENGTH = 24
# A stored image is named by a hash and a two-character code for its size.
_IMAGE_NAME = re.compile(r"[0-9a-f]+-\w\w\.jpg")
_MAX_IMAGE_NAME_LENGTH = 40


@blueprint.get("/<name>/-/dump.<extension>")
@public
def dump(context: RequestContext, name: str, extension: str) -> Response:
    """Stream a dataset's whole graph, as a gzip file if the extension ends in `.gz`."""
    dataset, state = context.dataset(name), context.snapshot.state
    dump_format = formats.BY_EXTENSION.get(extension.removesuffix(".gz"))
    if not dump_format or dump_format == formats.HTML:
        raise MissingError("A dump is dump.ttl, dump.nt, dump.rdf, dump.jsonld or dump.n3, with or without .gz.")
    if dump_format.syntax == "rdf" and not records.all_fit_xml(context.snapshot.connection, dataset.id):
        choices = [(f"{name}/-/dump.ttl", "text/turtle")]
        return context.error(406, "RDF/XML cannot express some of these records.", choices=choices)

    chunks = _stream_graph(context.app_state.site, dataset.id, dump_format.syntax)
    if extension.endswith(".gz"):
        response = content_response(gzipped(chunks), "application/gzip")
    else:
        response = content_response(chunks, dump_format.content_type)
    # The bytes are not known beforehand, so the ETag is weak. It follows the whole site, because a load of any
    # dataset may add links to this one.
    etag = digest(f"{state.created} {max(state.releases)} {name} {extension}", _ETAG_LENGTH)
    return response.with_headers(
        ("ETag", f'W/"{etag}"'), ("Content-Disposition", f'attachment; filename="{name}.{extension}"')
    )


def _stream_graph(site: Site, dataset_id: int, syntax: str) -> Iterator[bytes]:
    """Yield a dataset's graph from a new snapshot, because the view's own has ended by the time that this runs."""
    with site.reading() as (connection, state):
        yield from serialisers.serialise_stream(graphs.whole_graph(connection, state, dataset_id), syntax)


@blueprint.get("/<name>/-/media/<file_name>")
@public
def image(context: RequestContext, name: str, file_name: str) -> Response:
    """Serve an image that a load copied into the site."""
    path = context.dataset(name).files_folder(context.app_state.site.folder) / MEDIA_FOLDER / file_name
    if not _IMAGE_NAME.fullmatch(file_name) or len(file_name) > _MAX_IMAGE_NAME_LENGTH or not path.is_file():
        raise MissingError("There is no such image.")
    return content_response(path.read_bytes(), "image/jpeg")
