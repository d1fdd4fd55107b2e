"""id.loc.gov's known-label look-up and its suggestions, which cataloguers' tools already speak."""

from urllib.parse import quote

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.search import labels
from lodserver.web.replies import Reply, as_json, redirect
from lodserver.web.visits import Visit, visiting

blueprint = Blueprint("loc", __name__)


def _dataset_ids(visit: Visit, name: str) -> list[int]:
    return [visit.dataset(name).id] if name else list(visit.snapshot.catalogue.by_id)


@blueprint.get("/-/label/<path:text>")
@blueprint.get("/<name>/-/label/<path:text>")
@visiting
def label(visit: Visit, text: str, name: str = "") -> Reply:
    found = labels.called(visit.snapshot.connection, _dataset_ids(visit, name), text)
    if not found:
        raise MissingError(f"No record has the label “{text}”.")
    if len(found) > 1:
        return visit.error(
            300, f"{len(found)} records have the label “{text}”:", choices=[(each.path, each.label()) for each in found]
        )
    [record] = found
    preferred = next(
        (each for each in record.labels.values() if each.casefold() == text.casefold()),
        record.label(visit.settings.language),
    )[:1000]
    plain = " ".join(
        preferred.encode("ascii", "replace").decode().translate(dict.fromkeys([*range(32), 127], " ")).split()
    )
    headers = (
        ("X-URI", quote(record.uri, safe="%/:#?=&~")),
        ("X-PrefLabel", plain),
        ("X-PrefLabel-Encoded", quote(preferred)),
    )
    return redirect(302, visit.root + record.path).adding(*headers)


@blueprint.get("/-/suggest")
@blueprint.get("/<name>/-/suggest")
@blueprint.get("/<name>/-/suggest/")
@visiting
def suggest(visit: Visit, name: str = "") -> Reply:
    """An OpenSearch array: the query, the labels, a description of each, and the URIs."""
    query = visit.arguments.get("q", "")
    found = labels.completions(
        visit.snapshot.connection, _dataset_ids(visit, name), query, visit.whole_number("count", 10, 100)
    )
    texts = [each.record.label(each.language or visit.settings.language) for each in found]
    return as_json([query, texts, ["1 result"] * len(found), [each.record.uri for each in found]])
