"""Pages for finding one's way: the tree, A to Z, a dataset's coverage, and printable labels."""

from typing import Any

from flask import Blueprint

from lodserver.documents.document import PAGE_SIZE, MissingError, page_number
from lodserver.documents.html import diagrams
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.search import coverage, labels, tree
from lodserver.search.buckets import Bucket
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, as_json, content

blueprint = Blueprint("browsing", __name__)

LABELS_ON_A_SHEET = 120


@blueprint.get("/<name>/-/browse")
@blueprint.get("/<name>/-/browse.html")
@blueprint.get("/<name>/-/browse/<language>.html")
@blueprint.get("/<name>/-/browse/<language>/<letter>.html")
@blueprint.get("/<name>/-/browse/<language>/<letter>/<page>.html")
@public
def browse(visit: RequestContext, name: str, language: str = "", letter: str = "", page: str = "") -> Response:
    """The letter `top` stands for the top of the tree, and the language `und` for labels that have none."""
    dataset, connection, number = (
        visit.dataset(name),
        visit.snapshot.connection,
        page_number(page or visit.arguments.get("page", "")),
    )
    available = list(dataset.tally("language"))
    language = (
        language.replace("und", "")
        if language.replace("und", "") in available and language
        else tree.main_language(dataset, visit.language_of(available))
    )
    letters, offset = labels.letters(connection, dataset.id, language), (number - 1) * PAGE_SIZE
    has_tree = dataset.kind.has_tree
    letter = letter or visit.arguments.get("letter", "").lower() or ("top" if has_tree or not letters else letters[0])
    if letter == "top":
        found = tree.tops(connection, dataset, language, offset, PAGE_SIZE + 1)
        entries: list[Any] = _nodes(visit, found[:PAGE_SIZE], language)
    elif letter in letters:
        entries = found = labels.under_letter(connection, dataset.id, language, letter, offset, PAGE_SIZE + 1)  # type: ignore[assignment]
    else:
        raise MissingError(f"No label of {name} is filed under “{letter}”.")
    if number > 1 and not found:
        raise MissingError(f"There is no page {number}.")
    context: dict[str, Any] = {
        "letter": letter,
        "letters": letters,
        "number": number,
        "has_more": len(found) > PAGE_SIZE,
        "has_tree": has_tree,
        "variant": Bucket.VARIANT,
    }
    groups = tree.groups(connection, dataset, language) if letter == "top" and number == 1 else []
    reply = visit.page(
        "browse.html",
        title=dataset.record.label(language),
        dataset=dataset,
        language=language,
        languages=available,
        entries=entries[:PAGE_SIZE],
        groups=groups,
        **context,
    )
    return reply.adding(("Vary", "Accept-Language"))


@blueprint.get("/<path:path>/-/tree.json")
@public
def branch(visit: RequestContext, path: str) -> Response:
    """A record's children, or a dataset's tops. With `open`, the way down to that record too."""
    record, connection = visit.record(path), visit.snapshot.connection
    language, offset = visit.arguments.get("lang") or visit.settings.language, visit.whole_number("offset", 0, 10**7)
    way = []
    if visit.arguments.get("open") and (current := visit.snapshot.at(visit.arguments["open"])):
        above = {
            child: [each for each in parents if not each.deprecated]
            for child, parents in links.ancestry(connection, current.id).items()
        }
        way = [*next(iter(tree.paths(above, current, 1)), [])[-50:], current]
    return as_json(_branch(visit, record, language, offset, way))


def _branch(
    visit: RequestContext, record: RecordSummary, language: str, offset: int, way: list[RecordSummary]
) -> dict[str, Any]:
    snapshot, size = visit.snapshot, PAGE_SIZE // 4 if way else PAGE_SIZE
    if record.path in snapshot.state.datasets:
        found = tree.tops(snapshot.connection, snapshot.dataset_of(record), language, offset, size + 1)
    else:
        found = tree.children(snapshot.connection, record, language)[offset:]
    shown = found[:size] + [each for each in way[:1] if each not in found[:size]]
    nodes = _nodes(visit, shown, language)
    for node, each in zip(nodes, shown, strict=True):
        if each in way[:1] and node["hasChildren"]:
            node["branch"] = _branch(visit, each, language, 0, way[1:])
    return {"children": nodes, "next": offset + size if len(found) > size else None}


def _nodes(visit: RequestContext, found: list[RecordSummary], language: str) -> list[dict[str, Any]]:
    parents = links.with_children(visit.snapshot.connection, [each.id for each in found])
    return [
        {"path": each.path, "label": each.label(language), "notation": each.notation, "hasChildren": each.id in parents}
        for each in found
    ]


@blueprint.get("/<name>/-/coverage.json")
@public
def described(visit: RequestContext, name: str) -> Response:
    return as_json(coverage.of(visit.dataset(name)))


@blueprint.get("/<path:path>/-/qr.svg")
@public
def qr_code(visit: RequestContext, path: str) -> Response:
    squares, side = diagrams.qr_path(visit.snapshot.base_url + visit.record(path).path)
    return content(visit.app_state.pages.render("qr.svg.html", squares=squares, side=side), "image/svg+xml")


@blueprint.get("/<name>/-/labels")
@blueprint.get("/<name>/-/labels.html")
@blueprint.get("/<name>/-/labels/<page>.html")
@public
def label_sheet(visit: RequestContext, name: str, page: str = "") -> Response:
    dataset, number = visit.dataset(name), page_number(page or visit.arguments.get("page", ""))
    if ids := visit.arguments.get("ids", "").replace(",", " ").split()[:LABELS_ON_A_SHEET]:
        found = [visit.record(f"{name}/{each}") for each in ids]
    elif not (
        found := records.page(
            visit.snapshot.connection, dataset.id, (number - 1) * LABELS_ON_A_SHEET, LABELS_ON_A_SHEET + 1
        )
    ):
        raise MissingError(f"There is no page {number}.")
    uris = [(each, visit.snapshot.base_url + each.path) for each in found[:LABELS_ON_A_SHEET] if not each.derived]
    cards = [(record, uri, *diagrams.qr_path(uri)) for record, uri in uris]
    return visit.page(
        "labels.html",
        title="Labels",
        dataset=dataset,
        cards=cards,
        number=number,
        has_more=len(found) > LABELS_ON_A_SHEET,
    )
