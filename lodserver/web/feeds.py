"""Atom feeds of changes, newest first and paged (RFC 5005)."""

import re

from flask import Blueprint
from lxml import etree
from lxml.builder import ElementMaker

from lodserver.documents import history
from lodserver.documents.document import MissingError
from lodserver.registry import records
from lodserver.registry.datasets import Release, stamp
from lodserver.registry.records import Change, RecordSummary, Version
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content, xml_text

blueprint = Blueprint("feeds", __name__)

ENTRIES = 100
_ATOM = ElementMaker(namespace="http://www.w3.org/2005/Atom", nsmap={None: "http://www.w3.org/2005/Atom"})


@blueprint.get("/feed.atom")
@blueprint.get("/-/feed.atom")
@blueprint.get("/-/feed/<start>.atom")
@blueprint.get("/<name>/-/feed.atom")
@blueprint.get("/<name>/-/feed/<start>.atom")
@public
def feed(visit: RequestContext, name: str = "", start: str = "") -> Response:
    """A later page starts at a place in a release, so a new load does not shift it."""
    snapshot, dataset = visit.snapshot, visit.dataset(name) if name else None
    releases = (dataset.releases if dataset else list(snapshot.state.releases.values()))[::-1]
    if not (place := re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})|", start)):
        raise MissingError("There is no such page of the feed.")
    newest, skipped = (int(place[1]), int(place[2])) if start else (1 << 30, 0)
    found: list[tuple[Release, int, RecordSummary, Version]] = []
    for release in (each for each in releases if each.id <= newest):
        offset = skipped if release.id == newest else 0
        page = records.in_release(snapshot.connection, release.id, offset, ENTRIES + 1 - len(found))
        found += [(release, number, *each) for number, each in enumerate(page, offset)]
        if len(found) > ENTRIES:
            break
    stem, title = f"{name}/-/feed".lstrip("/"), dataset.record.label() if dataset else visit.settings.title
    links = {"self": f"{stem}/{start}.atom" if start else f"{stem}.atom", "first": f"{stem}.atom", "alternate": name}
    if len(found) > ENTRIES:
        links["next"] = f"{stem}/{found[ENTRIES][0].id}-{found[ENTRIES][1]}.atom"
    root = _ATOM.feed(
        _ATOM.id(f"{snapshot.base_url}{stem}.atom"),
        _ATOM.title(xml_text(f"Changes to {title}")),
        _ATOM.updated(stamp(max((each.time for each in releases), default=snapshot.state.created))),
        _ATOM.author(_ATOM("name", xml_text(visit.settings.publisher or visit.settings.title))),
        *(_ATOM.link(rel=relation, href=visit.root + path) for relation, path in links.items()),
    )
    for release, _, record, version in found[:ENTRIES]:
        if not record.derived:
            words = Change(version.changes).words
            entry = _ATOM.entry(
                _ATOM.id(snapshot.base_url + history.version_path(record, release)),
                _ATOM.title(xml_text(version.label or record.local_id)),
                _ATOM.updated(release.stamp),
                _ATOM.link(rel="alternate", href=visit.root + record.path),
                _ATOM.link(rel="describedby", type="text/turtle", href=f"{visit.root}{record.path}.ttl"),
                *(_ATOM.category(term=word) for word in words),
                _ATOM.summary(
                    f"{', '.join(words).capitalize()} in release {release.number} of "
                    f"{snapshot.dataset_of(record).name}: {record.uri}"
                ),
            )
            root.append(entry)
    return content(etree.tostring(root, encoding="utf-8", xml_declaration=True), "application/atom+xml")
