"""Serve the pages for browsing a dataset: its tree, A to Z, its coverage, and printable labels."""

from collections.abc import Sequence
from typing import Any

from flask import Blueprint

from lodserver.documents.document import PAGE_SIZE, MissingError, page_number
from lodserver.documents.html import diagrams
from lodserver.registry import links, records
from lodserver.registry.records import RecordSummary
from lodserver.search import coverage, labels, tree
from lodserver.search.buckets import Bucket
from lodserver.web.context import RequestContext, public, public_document
from lodserver.web.responses import Response, content_response, json_response

blueprint = Blueprint("browsing", __name__)

LABELS_ON_A_SHEET = 120
MAX_TREE_OFFSET = 10**7
# When the tree is opened down to a record, this many of its nearest ancestors are opened.
MAX_OPEN_ANCESTORS = 50
OPEN_BRANCH_PAGE_SIZE = PAGE_SIZE // 4


@blueprint.get("/<name>/-/browse")
@blueprint.get("/<name>/-/browse.html")
@blueprint.get("/<name>/-/browse/<language>.html")
@blueprint.get("/<name>/-/browse/<language>/<letter>.html")
@blueprint.get("/<name>/-/browse/<language>/<letter>/<page>.html")
@public_document
def browse(context: RequestContext, name: str, language: str = "", letter: str = "", page: str = "") -> Response:
    """Show the labels that are filed under one letter, or the top of the tree.

    The letter `top` stands for the top of the tree, and the language `und` for labels that have none.
    """
    dataset, connection = context.dataset(name), context.snapshot.connection
    number = page_number(page or context.arguments.get("page", ""))
    offset = (number - 1) * PAGE_SIZE

    languages = list(dataset.tally("language"))
    if language and language.replace("und", "") in languages:
        language = language.replace("und", "")
    else:
        language = tree.main_language(dataset, context.choose_language(languages))

    letters = labels.initial_letters(connection, dataset.id, language)
    letter = letter or context.arguments.get("letter", "").lower()
    if not letter:
        letter = "top" if dataset.kind.has_tree or not letters else letters[0]

    # One entry more than a page holds is read, to learn whether there is a next page.
    entries: Sequence[object]
    if letter == "top":
        entries = _tree_nodes(
            context, tree.top_concepts(connection, dataset, language, offset, PAGE_SIZE + 1), language
        )
    elif letter in letters:
        entries = labels.under_letter(connection, dataset.id, language, letter, offset, PAGE_SIZE + 1)
    else:
        raise MissingError(f"No label of {name} is filed under “{letter}”.")
    if number > 1 and not entries:
        raise MissingError(f"There is no page {number}.")

    response = context.page(
        "browse.html",
        title=dataset.record.label(language),
        dataset=dataset,
        language=language,
        languages=languages,
        entries=entries[:PAGE_SIZE],
        groups=tree.groups(connection, dataset, language) if letter == "top" and number == 1 else [],
        letter=letter,
        letters=letters,
        number=number,
        has_more=len(entries) > PAGE_SIZE,
        has_tree=dataset.kind.has_tree,
        variant=Bucket.VARIANT,
    )
    return response.with_headers(("Vary", "Accept-Language"))


@blueprint.get("/<path:path>/-/tree.json")
@public_document
def tree_branch(context: RequestContext, path: str) -> Response:
    """List a record's children or a dataset's top records. With `?open=`, open the branches down to that record."""
    record = context.published_record(path)
    language = context.arguments.get("lang") or context.settings.language
    offset = context.whole_number("offset", 0, MAX_TREE_OFFSET)
    target_path = context.arguments.get("open")
    target = context.snapshot.record_at(context.snapshot.present_path(target_path)) if target_path else None
    return json_response(_branch(context, record, language, offset, _lineage(context, target) if target else []))


def _lineage(context: RequestContext, record: RecordSummary) -> list[RecordSummary]:
    """Return one chain of records that leads down the tree to this one, avoiding deprecated ancestors."""
    parents_of = {}
    for child_id, parents in links.ancestry(context.snapshot.connection, record.id).items():
        parents_of[child_id] = [parent for parent in parents if not parent.deprecated]
    ancestors = next(iter(tree.paths_from_top(parents_of, record, 1)), [])
    return [*ancestors[-MAX_OPEN_ANCESTORS:], record]


def _branch(
    context: RequestContext, record: RecordSummary, language: str, offset: int, lineage: list[RecordSummary]
) -> dict[str, Any]:
    """Return a page of a record's children as JSON, with the branches along `lineage` nested inside."""
    snapshot = context.snapshot
    page_size = OPEN_BRANCH_PAGE_SIZE if lineage else PAGE_SIZE
    if record.path in snapshot.state.datasets:
        children = tree.top_concepts(snapshot.connection, snapshot.dataset_of(record), language, offset, page_size + 1)
    else:
        children = tree.children(snapshot.connection, record, language)[offset:]

    listed = children[:page_size]
    child_to_open = lineage[0] if lineage else None
    if child_to_open and child_to_open not in listed:
        listed.append(child_to_open)
    nodes = _tree_nodes(context, listed, language)
    for node, child in zip(nodes, listed, strict=True):
        if child == child_to_open and node["hasChildren"]:
            node["branch"] = _branch(context, child, language, 0, lineage[1:])
    return {"children": nodes, "next": offset + page_size if len(children) > page_size else None}


def _tree_nodes(context: RequestContext, listed: list[RecordSummary], language: str) -> list[dict[str, Any]]:
    """Return what the tree shows of each record."""
    ids_with_children = links.ids_with_children(context.snapshot.connection, [record.id for record in listed])
    return [
        {
            "path": record.path,
            "label": record.label(language),
            "notation": record.notation,
            "hasChildren": record.id in ids_with_children,
        }
        for record in listed
    ]


@blueprint.get("/<name>/-/coverage.json")
@public
def dataset_coverage(context: RequestContext, name: str) -> Response:
    """Describe a dataset's search buckets, and its spread in space and time."""
    return json_response(coverage.summarise(context.dataset(name)))


@blueprint.get("/<path:path>/-/qr.svg")
@public
def qr_code(context: RequestContext, path: str) -> Response:
    """Draw a QR code of a record's address."""
    squares, side = diagrams.qr_path(context.snapshot.base_url + context.published_record(path).path)
    return content_response(context.app_state.pages.render("qr.svg.html", squares=squares, side=side), "image/svg+xml")


@blueprint.get("/<name>/-/labels")
@blueprint.get("/<name>/-/labels.html")
@blueprint.get("/<name>/-/labels/<page>.html")
@public
def label_sheet(context: RequestContext, name: str, page: str = "") -> Response:
    """Show a sheet of QR labels to print, for the records in `?ids=` or for a page of the dataset."""
    dataset = context.dataset(name)
    number = page_number(page or context.arguments.get("page", ""))
    local_ids = context.arguments.get("ids", "").replace(",", " ").split()[:LABELS_ON_A_SHEET]
    if local_ids:
        listed = [context.record(f"{name}/{local_id}") for local_id in local_ids]
    else:
        offset = (number - 1) * LABELS_ON_A_SHEET
        listed = records.page_of_dataset(context.snapshot.connection, dataset.id, offset, LABELS_ON_A_SHEET + 1)
        if not listed:
            raise MissingError(f"There is no page {number}.")

    cards = []
    for record in listed[:LABELS_ON_A_SHEET]:
        if not record.derived:
            address = context.snapshot.base_url + record.path
            cards.append((record, address, *diagrams.qr_path(address)))
    has_more = len(listed) > LABELS_ON_A_SHEET
    return context.page("labels.html", title="Labels", dataset=dataset, cards=cards, number=number, has_more=has_more)
