"""Serve what those who run a site need: its health, its metrics, and a page about its API."""

import os
from collections.abc import Mapping

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.registry.datasets import Dataset
from lodserver.registry.records import RecordSummary
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, json_response

blueprint = Blueprint("operations", __name__)

_EXAMPLE_CANDIDATES = 20


@blueprint.get("/-/health")
@public
def health(context: RequestContext) -> Response:
    """Answer 200 while URIs resolve, even if SPARQL is down, because a proxy should not drop a node for that."""
    is_current = _store_is_current(context)
    report = {
        "status": "ok" if is_current else "degraded",
        "registry": "ok",
        "triple_store": "ok" if is_current else "behind",
    }
    return json_response(report).with_headers(("Cache-Control", "no-store"))


@blueprint.get("/-/metrics")
@public
def metrics(context: RequestContext) -> Response:
    """Report this process's traffic and the state of the datasets, in Prometheus's text format."""
    if not context.settings.metrics:
        raise MissingError("Metrics are off. Set metrics = true in lodserver.toml.")
    traffic, datasets = context.app_state.traffic, context.snapshot.state.datasets.values()
    process = f'process="{os.getpid()}"'
    answers = {f'{process},status="{status}"': count for status, count in sorted(traffic.answers.items())}
    sizes = {f'dataset="{dataset.name}"': dataset.size for dataset in datasets}
    release_times = {f'dataset="{dataset.name}"': dataset.latest_release.time for dataset in datasets}
    is_current = int(_store_is_current(context))
    lines = [
        *_metric_lines("requests_total", "counter", "Answers given.", answers),
        *_metric_lines("request_seconds_total", "counter", "Time spent on answers.", {process: traffic.seconds}),
        *_metric_lines("records", "gauge", "Live records.", sizes),
        *_metric_lines("last_release_timestamp_seconds", "gauge", "When the dataset last changed.", release_times),
        *_metric_lines("triple_store_current", "gauge", "1 if SPARQL holds the last load.", {"": is_current}),
    ]
    response = content_response("\n".join(lines) + "\n", "text/plain; version=0.0.4; charset=utf-8")
    return response.with_headers(("Cache-Control", "no-store"))


def _metric_lines(name: str, metric_type: str, help_text: str, samples: Mapping[str, float]) -> list[str]:
    """Return the lines for one metric. The keys of `samples` are their labels, without the braces."""
    lines = [f"# HELP lodserver_{name} {help_text}", f"# TYPE lodserver_{name} {metric_type}"]
    for labels, value in samples.items():
        label_set = "{" + labels + "}" if labels else ""
        lines.append(f"lodserver_{name}{label_set} {value}")
    return lines


def _store_is_current(context: RequestContext) -> bool:
    return context.app_state.site.store_is_current(context.snapshot.connection, context.snapshot.state)


@blueprint.get("/-/api")
@public
def api_page(context: RequestContext) -> Response:
    """Show examples of the routes with one of the site's records, from a dataset with label look-ups if possible."""
    datasets = [dataset for dataset in context.snapshot.state.datasets.values() if dataset.size]
    datasets.sort(key=lambda dataset: "loc" not in dataset.kind.protocols)
    source = datasets[0] if datasets else None
    example = _example_record(context, source) if source else None
    return context.page("api.html", title="API", example=example, source=source)


def _example_record(context: RequestContext, dataset: Dataset) -> RecordSummary | None:
    """Return one of the dataset's first records that has a label and is neither derived nor deprecated."""
    for record in records.page_of_dataset(context.snapshot.connection, dataset.id, 0, _EXAMPLE_CANDIDATES):
        if record.labels and not record.derived and not record.deprecated:
            return record
    return None
