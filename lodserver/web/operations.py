"""For those who run the site: its health, its metrics, and a page about its API."""

import os

from flask import Blueprint

from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, content

blueprint = Blueprint("operations", __name__)


@blueprint.get("/-/health")
@public
def health(visit: RequestContext) -> Response:
    """200 while URIs resolve, even if SPARQL is down: a proxy should not drop a node for that."""
    is_current = visit.app_state.site.store_is_current(visit.snapshot.connection, visit.snapshot.state)
    state = {
        "status": "ok" if is_current else "degraded",
        "registry": "ok",
        "triple_store": "ok" if is_current else "behind",
    }
    return as_json(state).adding(("Cache-Control", "no-store"))


@blueprint.get("/-/metrics")
@public
def metrics(visit: RequestContext) -> Response:
    if not visit.settings.metrics:
        raise MissingError("Metrics are off. Set metrics = true in lodserver.toml.")
    traffic, datasets = visit.app_state.traffic, visit.snapshot.state.datasets.values()
    process = f'process="{os.getpid()}"'
    is_current = visit.app_state.site.store_is_current(visit.snapshot.connection, visit.snapshot.state)
    families: dict[str, tuple[str, str, dict[str, float]]] = {
        "requests_total": (
            "counter",
            "Answers given.",
            {f'{process},status="{status}"': count for status, count in sorted(traffic.answers.items())},
        ),
        "request_seconds_total": ("counter", "Time spent on answers.", {process: traffic.seconds}),
        "records": ("gauge", "Live records.", {f'dataset="{each.name}"': each.size for each in datasets}),
        "last_release_timestamp_seconds": (
            "gauge",
            "When the dataset last changed.",
            {f'dataset="{each.name}"': each.releases[-1].time for each in datasets},
        ),
        "triple_store_current": ("gauge", "1 if SPARQL holds the last load.", {"": int(is_current)}),
    }
    lines = []
    for name, (kind, help, samples) in families.items():
        lines += [f"# HELP lodserver_{name} {help}", f"# TYPE lodserver_{name} {kind}"]
        lines += [f"lodserver_{name}{labels and '{' + labels + '}'} {value}" for labels, value in samples.items()]
    return content("\n".join(lines) + "\n", "text/plain; version=0.0.4; charset=utf-8").adding(
        ("Cache-Control", "no-store")
    )


@blueprint.get("/-/api")
@public
def api(visit: RequestContext) -> Response:
    datasets = sorted(
        (each for each in visit.snapshot.state.datasets.values() if each.size),
        key=lambda each: "loc" not in each.kind.protocols,
    )
    members = records.page(visit.snapshot.connection, datasets[0].id, 0, 20) if datasets else []
    example = next((each for each in members if each.labels and not each.derived and not each.deprecated), None)
    return visit.page("api.html", title="API", example=example, source=datasets[0] if datasets else None)
