"""Whole datasets, streamed, and the images that a site holds."""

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
from lodserver.web.responses import Response, content, gzipped

blueprint = Blueprint("dumps", __name__)


@blueprint.get("/<dataset>/-/dump.<ending>")
@public
def dump(visit: RequestContext, dataset: str, ending: str) -> Response:
    chosen, found = formats.BY_EXTENSION.get(ending.removesuffix(".gz")), visit.dataset(dataset)
    if not chosen or chosen == formats.HTML:
        raise MissingError("A dump is dump.ttl, dump.nt, dump.rdf, dump.jsonld or dump.n3, with or without .gz.")
    if chosen.syntax == "rdf" and not records.all_fit_xml(visit.snapshot.connection, found.id):
        return visit.error(
            406, "RDF/XML cannot express some of these records.", choices=[(f"{dataset}/-/dump.ttl", "text/turtle")]
        )
    chunks = _stream(visit.app_state.site, found.id, chosen.syntax)
    reply = (
        content(gzipped(chunks), "application/gzip") if ending.endswith(".gz") else content(chunks, chosen.content_type)
    )
    # Its bytes are not known beforehand. Any load may add links to it, so the tag is weak and follows the whole site.
    tag = digest(f"{visit.snapshot.state.created} {max(visit.snapshot.state.releases)} {dataset} {ending}", 24)
    return reply.adding(("ETag", f'W/"{tag}"'), ("Content-Disposition", f'attachment; filename="{dataset}.{ending}"'))


def _stream(site: Site, dataset_id: int, syntax: str) -> Iterator[bytes]:
    with site.reading() as (connection, catalogue):
        yield from serialisers.stream(graphs.whole_graph(connection, catalogue, dataset_id), syntax)


@blueprint.get("/<dataset>/-/media/<name>")
@public
def media(visit: RequestContext, dataset: str, name: str) -> Response:
    folder = visit.app_state.site.folder / "files" / visit.dataset(dataset).name / MEDIA_FOLDER
    if not re.fullmatch(r"[0-9a-f]+-\w\w\.jpg", name) or len(name) > 40 or not (folder / name).is_file():
        raise MissingError("There is no such image.")
    return content((folder / name).read_bytes(), "image/jpeg")
