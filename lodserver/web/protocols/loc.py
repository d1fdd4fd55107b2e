"""id.loc.gov's known-label look-up and its suggestions, which cataloguers' tools already speak."""

import re
from urllib.parse import quote

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry.records import RecordSummary
from lodserver.search import labels
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, redirect

blueprint = Blueprint("loc", __name__)

# A proxy refuses an answer whose headers are over a few thousand bytes.
LONGEST_LABEL = 200


def _dataset_ids(visit: RequestContext, name: str) -> list[int]:
    return [visit.dataset(name).id] if name else list(visit.snapshot.state.by_id)


@blueprint.get("/-/label/<path:text>")
@blueprint.get("/<name>/-/label/<path:text>")
@public
def label(visit: RequestContext, text: str, name: str = "") -> Response:
    found = labels.called(visit.snapshot.connection, _dataset_ids(visit, name), text)
    if not found:
        raise MissingError(f"No record has the label “{text}”.")
    if len(found) > 1:
        return visit.error(
            300, f"{len(found)} records have the label “{text}”:", choices=[(each.path, each.label()) for each in found]
        )
    [record] = found
    same = (each for each in record.labels.values() if each.casefold() == text.casefold())
    headers = label_headers(record, next(same, record.label(visit.settings.language)))
    return redirect(302, visit.root + record.path).adding(*headers)


def label_headers(record: RecordSummary, label: str) -> list[tuple[str, str]]:
    """Clients read these from the look-up, and from the concept's own URI."""
    plain = " ".join(re.sub(r"[^\s!-~]", "?", label[:LONGEST_LABEL]).split())
    uri = quote(record.uri, safe="%/:#?=&~")
    return [("X-URI", uri), ("X-PrefLabel", plain), ("X-PrefLabel-Encoded", quote(label[:LONGEST_LABEL]))]


@blueprint.get("/-/suggest")
@blueprint.get("/<name>/-/suggest")
@blueprint.get("/<name>/-/suggest/")
@public
def suggest(visit: RequestContext, name: str = "") -> Response:
    """An OpenSearch array: the query, the labels, a description of each, and the URIs."""
    query = visit.arguments.get("q", "")
    found = labels.completions(
        visit.snapshot.connection, _dataset_ids(visit, name), query, visit.whole_number("count", 10, 100)
    )
    texts = [each.record.label(each.language or visit.settings.language) for each in found]
    return as_json([query, texts, ["1 result"] * len(found), [each.record.uri for each in found]])
