"""Serve Atom feeds of changes, newest first and paged (RFC 5005)."""

import re
from typing import NamedTuple

from flask import Blueprint
from lxml import etree
from lxml.builder import ElementMaker

from lodserver.documents import history
from lodserver.documents.document import MissingError
from lodserver.registry import records, release_history
from lodserver.registry.datasets import Dataset, Release, SiteState, iso_timestamp
from lodserver.registry.records import NO_LIMIT, Change, RecordSummary, Version
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content_response, xml_text

blueprint = Blueprint("feeds", __name__)

ENTRIES_ON_A_PAGE = 100
_ATOM = ElementMaker(namespace="http://www.w3.org/2005/Atom", nsmap={None: "http://www.w3.org/2005/Atom"})
_PAGE_START = re.compile(r"(?P<release_id>[0-9]{1,9})-(?P<position>[0-9]{1,9})")


class _ChangedRecord(NamedTuple):
    """Hold one record that a release changed, and its position among that release's changes."""

    release: Release
    position: int
    record: RecordSummary
    version: Version


@blueprint.get("/feed.atom")
@blueprint.get("/-/feed.atom")
@blueprint.get("/-/feed/<start>.atom")
@blueprint.get("/<name>/-/feed.atom")
@blueprint.get("/<name>/-/feed/<start>.atom")
@public
def feed(context: RequestContext, name: str = "", start: str = "") -> Response:
    """Serve a page of the changes to one dataset, or to the whole site.

    A later page starts at a position in a release, so a new load does not shift it.
    """
    snapshot, settings = context.snapshot, context.settings
    dataset = context.dataset(name) if name else None
    state = snapshot.state
    if dataset:
        datasets, updated = [dataset], dataset.latest_release.time
    else:
        datasets, updated = list(state.datasets.values()), state.modified
    changes = _read_changes(context, datasets, start)

    stem = f"{name}/-/feed".lstrip("/")
    links = {"self": f"{stem}/{start}.atom" if start else f"{stem}.atom", "first": f"{stem}.atom", "alternate": name}
    if len(changes) > ENTRIES_ON_A_PAGE:
        next_change = changes[ENTRIES_ON_A_PAGE]
        links["next"] = f"{stem}/{next_change.release.id}-{next_change.position}.atom"

    title = dataset.record.label() if dataset else settings.title
    root = _ATOM.feed(
        _ATOM.id(_feed_id(state, dataset)),
        _ATOM.title(xml_text(f"Changes to {title}")),
        _ATOM.updated(iso_timestamp(updated)),
        _ATOM.author(_ATOM("name", xml_text(settings.publisher or settings.title))),
        *(_ATOM.link(rel=relation, href=context.root + path) for relation, path in links.items()),
    )
    for change in changes[:ENTRIES_ON_A_PAGE]:
        if not change.record.derived:
            root.append(_atom_entry(context, change))
    return content_response(etree.tostring(root, encoding="utf-8", xml_declaration=True), "application/atom+xml")


def _feed_id(state: SiteState, dataset: Dataset | None) -> str:
    """Return the feed's first address, since an id must not change when a feed moves (RFC 4287, section 4.2.6)."""
    if dataset:
        return f"{dataset.first_base_url}{dataset.first_name}/-/feed.atom"
    first_base_url = state.moves.all[0].old_base_url if state.moves else state.base_url
    return f"{first_base_url}-/feed.atom"


def _read_changes(context: RequestContext, datasets: list[Dataset], start: str) -> list[_ChangedRecord]:
    """Return the page of changes that begins at `start`, and the first change of the next page if there is one."""
    start_release_id, start_position = NO_LIMIT, 0
    if start:
        match = _PAGE_START.fullmatch(start)
        if not match:
            raise MissingError("There is no such page of the feed.")
        start_release_id, start_position = int(match["release_id"]), int(match["position"])

    changes: list[_ChangedRecord] = []
    for release in release_history.latest_first(context.snapshot.connection, datasets, start_release_id):
        offset = start_position if release.id == start_release_id else 0
        rows = records.changed_in_release(
            context.snapshot.connection, release.id, offset, ENTRIES_ON_A_PAGE + 1 - len(changes)
        )
        for position, (record, version) in enumerate(rows, offset):
            changes.append(_ChangedRecord(release, position, record, version))
        if len(changes) > ENTRIES_ON_A_PAGE:
            break
    return changes


def _atom_entry(context: RequestContext, change: _ChangedRecord) -> etree._Element:
    """Return the feed's entry for one changed record."""
    release, record, version = change.release, change.record, change.version
    categories = Change(version.changes).words
    dataset = context.snapshot.dataset_of(record)
    summary = f"{', '.join(categories).capitalize()} in release {release.number} of {dataset.name}: {record.uri}"
    if release.note:
        summary = f"{release.note} {summary}"
    # The id is the address that the version had when it was published, so a move does not make the entry new.
    address = context.snapshot.base_url + history.version_path(record, release)
    entry: etree._Element = _ATOM.entry(
        _ATOM.id(context.snapshot.state.moves.uri_in_release(address, record.id, release.id)),
        _ATOM.title(xml_text(version.label or record.local_id)),
        _ATOM.updated(release.stamp),
        _ATOM.link(rel="alternate", href=context.root + record.path),
        _ATOM.link(rel="describedby", type="text/turtle", href=f"{context.root}{record.path}.ttl"),
        *(_ATOM.category(term=category) for category in categories),
        _ATOM.summary(xml_text(summary)),
    )
    return entry
