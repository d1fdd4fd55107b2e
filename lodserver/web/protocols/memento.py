"""Memento (RFC 7089), in its pattern 2.1: the identifier keeps its 303, and has a TimeGate of its own."""

import re
from email.utils import formatdate

from flask import Blueprint
from werkzeug.http import parse_date

from lodserver.documents import history
from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.registry.records import RecordSummary, Version
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content, redirect

blueprint = Blueprint("memento", __name__)

_DATETIME = re.compile(r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun), \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT")


def http_date(seconds: int) -> str:
    return formatdate(seconds, usegmt=True)


def links_of(visit: RequestContext, record: RecordSummary) -> tuple[str, ...]:
    if not record.release_id:
        return ()
    views = f"{visit.root}{record.path}/-"
    return f'<{views}/timegate>; rel="timegate"', f'<{views}/timemap>; rel="timemap"; type="application/link-format"'


def links_of_memento(visit: RequestContext, record: RecordSummary, version: Version) -> tuple[str, ...]:
    mementos = _mementos(visit, record)
    place = records.versions(visit.snapshot.connection, record.id).index(version)
    near = {0: ["first"], len(mementos) - 1: ["last"]} if len(mementos) > 1 else {0: ["first", "last"]}
    for other, relation in ((place - 1, "prev"), (place + 1, "next")):
        if 0 <= other < len(mementos):
            near.setdefault(other, []).append(relation)
    return (
        _original(visit, record),
        *links_of(visit, record),
        *(_link(*mementos[each], near[each]) for each in sorted(near)),
    )


@blueprint.get("/<path:path>/-/timegate")
@public
def timegate(visit: RequestContext, path: str) -> Response:
    record, asked = visit.record(path), visit.environ.get("HTTP_ACCEPT_DATETIME")
    mementos = _mementos(visit, record)
    moment = parse_date(asked) if asked and _DATETIME.fullmatch(asked) else None
    if asked is not None and not moment:
        reply = content("Accept-Datetime must be like: Mon, 05 Jan 2026 09:00:00 GMT\n", "text/plain", 400)
    else:
        earlier = [url for url, seconds in mementos if not moment or seconds <= moment.timestamp()]
        reply = redirect(302, earlier[-1] if earlier else mementos[0][0])
    return reply.adding(
        ("Vary", "accept-datetime"), ("Link", f"{_original(visit, record)}, {links_of(visit, record)[1]}")
    )


@blueprint.get("/<path:path>/-/timemap")
@public
def timemap(visit: RequestContext, path: str) -> Response:
    record = visit.record(path)
    mementos = _mementos(visit, record)
    span = f'from="{http_date(mementos[0][1])}"; until="{http_date(mementos[-1][1])}"'
    lines = [
        _original(visit, record),
        links_of(visit, record)[0],
        f'<{visit.root}{path}/-/timemap>; rel="self"; type="application/link-format"; {span}',
    ]
    for place, (url, seconds) in enumerate(mementos):
        lines.append(_link(url, seconds, ["first"] * (place == 0) + ["last"] * (place == len(mementos) - 1)))
    return content(",\n".join(lines) + "\n", "application/link-format")


def _mementos(visit: RequestContext, record: RecordSummary) -> list[tuple[str, int]]:
    releases = [
        visit.snapshot.state.releases[each.release_id]
        for each in records.versions(visit.snapshot.connection, record.id)
    ]
    if not releases:
        raise MissingError(f"/{record.path} only leads to another record, and has no versions of its own.")
    return [(visit.root + history.version_path(record, each), each.time) for each in releases]


def _original(visit: RequestContext, record: RecordSummary) -> str:
    return f'<{visit.root}{record.path}>; rel="original"'


def _link(url: str, seconds: int, relations: list[str]) -> str:
    return f'<{url}>; rel="{" ".join([*relations, "memento"])}"; datetime="{http_date(seconds)}"'
