"""Imitate id.loc.gov's known-label look-up and its suggestions, which cataloguers' tools already use."""

import re
from urllib.parse import quote

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry.records import RecordSummary
from lodserver.search import labels
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, json_response, redirect

blueprint = Blueprint("loc", __name__)

# A proxy refuses an answer whose headers are over a few thousand bytes.
MAX_HEADER_LABEL_LENGTH = 200
DEFAULT_SUGGESTIONS = 10
MAX_SUGGESTIONS = 100

_NOT_PRINTABLE_ASCII = re.compile(r"[^\s!-~]")


@blueprint.get("/-/label/<path:text>")
@blueprint.get("/<name>/-/label/<path:text>")
@public
def look_up_label(context: RequestContext, text: str, name: str = "") -> Response:
    """Redirect to the record that has a label, or list the choices if several records have it."""
    matches = labels.best_matches(context.snapshot.connection, _dataset_ids(context, name), text)
    if not matches:
        raise MissingError(f"No record has the label “{text}”.")
    if len(matches) > 1:
        choices = [(record.path, record.label()) for record in matches]
        return context.error(300, f"{len(matches)} records have the label “{text}”:", choices=choices)
    [record] = matches
    equal_labels = [label for label in record.labels.values() if label.casefold() == text.casefold()]
    preferred_label = equal_labels[0] if equal_labels else record.label(context.settings.language)
    return redirect(302, context.root + record.path).with_headers(*label_headers(record, preferred_label))


def label_headers(record: RecordSummary, label: str) -> list[tuple[str, str]]:
    """Return the headers that give a concept's URI and label.

    Clients read these both from the look-up and from the concept's own URI.
    """
    label = label[:MAX_HEADER_LABEL_LENGTH]
    ascii_label = " ".join(_NOT_PRINTABLE_ASCII.sub("?", label).split())
    uri = quote(record.uri, safe="%/:#?=&~")
    return [("X-URI", uri), ("X-PrefLabel", ascii_label), ("X-PrefLabel-Encoded", quote(label))]


@blueprint.get("/-/suggest")
@blueprint.get("/<name>/-/suggest")
@blueprint.get("/<name>/-/suggest/")
@public
def suggest(context: RequestContext, name: str = "") -> Response:
    """Return an OpenSearch suggestions array: the query, the labels, a description of each, and the URIs."""
    query = context.arguments.get("q", "")
    dataset_ids = _dataset_ids(context, name)
    count = context.whole_number("count", DEFAULT_SUGGESTIONS, MAX_SUGGESTIONS)
    matches = labels.completions(context.snapshot.connection, dataset_ids, query, count)
    texts = [label.record.label(label.language or context.settings.language) for label in matches]
    descriptions = ["1 result"] * len(matches)
    uris = [label.record.uri for label in matches]
    return json_response([query, texts, descriptions, uris])


def _dataset_ids(context: RequestContext, name: str) -> list[int]:
    """Return the id of the named dataset, or the ids of all datasets if the name is empty."""
    return [context.dataset(name).id] if name else list(context.snapshot.state.by_id)
