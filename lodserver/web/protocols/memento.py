"""Serve a record's past versions by Memento (RFC 7089).

This is the RFC's pattern 2.1: the identifier keeps its 303, and has a separate TimeGate.
"""

import re
from email.utils import formatdate
from typing import NamedTuple

from flask import Blueprint
from werkzeug.http import parse_date

from lodserver.documents import history
from lodserver.documents.document import MissingError
from lodserver.registry import release_history
from lodserver.registry.records import RecordSummary, Version
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, redirect

blueprint = Blueprint("memento", __name__)

# RFC 7089 allows only this form of date, although Werkzeug would parse others.
_RFC_1123_DATE = re.compile(r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun), \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT")


class Memento(NamedTuple):
    """Hold one version of a record, with its URL and its time in seconds since the epoch."""

    version: Version
    url: str
    time: int


def http_date(seconds: int) -> str:
    """Format a time as HTTP headers do."""
    return formatdate(seconds, usegmt=True)


def timegate_and_timemap_links(context: RequestContext, record: RecordSummary) -> tuple[str, ...]:
    """Return the Link values for a record's TimeGate and TimeMap, or none if it has no versions."""
    if not record.release_id:
        return ()
    return _timegate_link(context, record), _timemap_link(context, record)


def links_and_datetime(context: RequestContext, record: RecordSummary, version: Version) -> tuple[tuple[str, ...], str]:
    """Return the Link values and the Memento-Datetime of one version.

    The links lead to the original, its TimeGate and TimeMap, and the first, last, previous and next versions.
    """
    mementos = _mementos(context, record)
    current = [memento.version for memento in mementos].index(version)
    positions = {"first": 0, "last": len(mementos) - 1, "prev": current - 1, "next": current + 1}
    relations_by_position: dict[int, list[str]] = {}
    for relation, position in positions.items():
        if 0 <= position < len(mementos):
            relations_by_position.setdefault(position, []).append(relation)
    version_links = [
        _memento_link(mementos[position], relations) for position, relations in sorted(relations_by_position.items())
    ]
    links = (_original_link(context, record), *timegate_and_timemap_links(context, record), *version_links)
    return links, http_date(mementos[current].time)


@blueprint.get("/<path:path>/-/timegate")
@public
def timegate(context: RequestContext, path: str) -> Response:
    """Redirect to the version that was current at the time in Accept-Datetime, or by default to the latest."""
    record = context.record(path)
    response = _negotiate_datetime(_mementos(context, record), context.environ.get("HTTP_ACCEPT_DATETIME"))
    links = f"{_original_link(context, record)}, {_timemap_link(context, record)}"
    return response.with_headers(("Vary", "accept-datetime"), ("Link", links))


def _negotiate_datetime(mementos: list[Memento], accept_datetime: str | None) -> Response:
    """Choose a version. A time before the first version leads to the first."""
    if accept_datetime is None:
        return redirect(302, mementos[-1].url)
    moment = parse_date(accept_datetime) if _RFC_1123_DATE.fullmatch(accept_datetime) else None
    if not moment:
        return content_response("Accept-Datetime must be like: Mon, 05 Jan 2026 09:00:00 GMT\n", "text/plain", 400)
    earlier = [memento for memento in mementos if memento.time <= moment.timestamp()]
    return redirect(302, earlier[-1].url if earlier else mementos[0].url)


@blueprint.get("/<path:path>/-/timemap")
@public
def timemap(context: RequestContext, path: str) -> Response:
    """List every version of a record, in link format."""
    record = context.record(path)
    mementos = _mementos(context, record)
    span = f'from="{http_date(mementos[0].time)}"; until="{http_date(mementos[-1].time)}"'
    links = [
        _original_link(context, record),
        _timegate_link(context, record),
        f'<{context.root}{path}/-/timemap>; rel="self"; type="application/link-format"; {span}',
    ]
    for position, memento in enumerate(mementos):
        relations = []
        if position == 0:
            relations.append("first")
        if position == len(mementos) - 1:
            relations.append("last")
        links.append(_memento_link(memento, relations))
    return content_response(",\n".join(links) + "\n", "application/link-format")


def _mementos(context: RequestContext, record: RecordSummary) -> list[Memento]:
    """Return a record's versions, oldest first. Raise MissingError for an alias, which has none."""
    mementos: list[Memento] = []
    for version, release in release_history.of_record(context.snapshot.connection, record.id):
        # Memento tells versions apart by the second, and a record may have changed twice within one.
        seconds = max(release.time, mementos[-1].time + 1) if mementos else release.time
        mementos.append(Memento(version, context.root + history.version_path(record, release), seconds))
    if not mementos:
        raise MissingError(f"/{record.path} only leads to another record, and has no versions of its own.")
    return mementos


def _original_link(context: RequestContext, record: RecordSummary) -> str:
    return f'<{context.root}{record.path}>; rel="original"'


def _timegate_link(context: RequestContext, record: RecordSummary) -> str:
    return f'<{context.root}{record.path}/-/timegate>; rel="timegate"'


def _timemap_link(context: RequestContext, record: RecordSummary) -> str:
    return f'<{context.root}{record.path}/-/timemap>; rel="timemap"; type="application/link-format"'


def _memento_link(memento: Memento, relations: list[str]) -> str:
    rel = " ".join([*relations, "memento"])
    return f'<{memento.url}>; rel="{rel}"; datetime="{http_date(memento.time)}"'
