"""THUMP, which asks for a record's ERC by what follows the question mark, and ARKs."""

import re
import time
from urllib.parse import quote, unquote_plus

from flask import Blueprint

from converters.formats.dublin_core.erc import escaped
from lodserver.documents import dublin_core
from lodserver.documents.document import MissingError
from lodserver.registry import arks, names, records
from lodserver.registry.records import RecordSummary
from lodserver.search import results
from lodserver.search.constraints import Search, SearchError, Textual
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content, redirect

blueprint = Blueprint("thump", __name__)

VERSION = "0.6"
MOST_LISTED = 200
_COMMANDS = ("in", "find", "list", "show", "as")
_COMMAND = re.compile(r"\s*([a-z]+)\(((?:[^()]|\([^()]*\))*)\)\s*")
_KERNEL = ("who", "what", "when", "where")


class ThumpError(Exception):
    pass


def query_of(visit: RequestContext) -> str:
    """The THUMP request with its question mark, or nothing. Only some servers reveal a bare one."""
    query, target = (
        visit.environ.get("QUERY_STRING", ""),
        visit.environ.get("RAW_URI") or visit.environ.get("REQUEST_URI", ""),
    )
    if not query:
        return "?" if target.endswith("?") else ""
    is_thump = query in ("?", "%3F", "info", "help") or re.match(r"[a-z]+(\(|%28)", query)
    return "?" + quote(query, safe="?%()+/|,-", encoding="latin-1", errors="replace") if is_thump else ""


def is_asked(visit: RequestContext) -> bool:
    return bool(query_of(visit))


def answer(visit: RequestContext, record: RecordSummary | None) -> Response:
    query = unquote_plus(query_of(visit)[1:])
    try:
        commands = {"show": "full" if query == "?" else "support"} if query in ("", "?", "info") else _commands(query)
        text = _record_set(visit, record, commands)
        status = 410 if record and not record.is_live else 200
    except (ThumpError, SearchError) as error:
        status, text = 200 if query == "help" else 400, f"# {' '.join(str(error).split())}\n"
    reply = content(text, "text/plain", status)
    described = [("Link", f'<{visit.root}{record.path}>; rel="describes"')] if record else []
    return reply.adding(("THUMP-Status", f"{VERSION} {reply.status_line}"), *described)


def _commands(query: str) -> dict[str, str]:
    found = dict(_COMMAND.findall(query[:2000]))
    if _COMMAND.sub("", query[:2000]) or len(query) > 2000 or not found.keys() <= set(_COMMANDS):
        raise ThumpError("A request is like ?in(dataset)find(words)list(1-10)show(brief)as(anvl/erc), or ?info.")
    if found.get("as", "erc").lower() not in ("anvl/erc", "erc", "anvl"):
        raise ThumpError("The only format is as(anvl/erc).")
    return found


def _record_set(visit: RequestContext, record: RecordSummary | None, commands: dict[str, str]) -> str:
    snapshot, first = visit.snapshot, 1
    if commands.keys() & {"find", "list", "in"}:
        span = re.fullmatch(r"([1-9][0-9]{0,5})(?:-([0-9]{1,6}))?", commands.get("list", "10").strip())
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise ThumpError("list takes a number of records, or a range like list(11-20).")
        first, last = (int(span[1]), int(span[2])) if span[2] else (1, int(span[1]))
        named = commands.get("in") or (snapshot.dataset_of(record).name if record else "")
        words = (Textual(commands["find"]),) if "find" in commands else ()
        found = results.Found(snapshot, Search(words, tuple(re.findall(r"[^|, ]+", named))))
        ids, total = found.ids(first - 1, min(last - first + 1, MOST_LISTED)), len(found)
        listed = sorted(records.by_id(snapshot.connection, ids).values(), key=lambda each: ids.index(each.id))
    else:
        listed = [record] if record else [each.record for each in snapshot.state.datasets.values()]
        total = len(listed)
    changed = time.strftime("%Y%m%d%H%M%S", time.gmtime(snapshot.state.modified))
    heading = [
        f"set-start: {escaped(visit.settings.publisher or visit.settings.title)} | THUMP {VERSION} | {changed}",
        f"  | {snapshot.base_url}{record.path if record else ''}{escaped(query_of(visit))}",
        "  | http://dublincore.org/groups/kernel/erc",
        f"here: {len(listed)} | {first} | {total}",
    ]
    return (
        "\n\n".join(["\n".join(heading), *(_erc(visit, each, commands.get("show", "brief")) for each in listed)]) + "\n"
    )


def _erc(visit: RequestContext, record: RecordSummary, show: str) -> str:
    snapshot, settings = visit.snapshot, visit.settings
    statements = dublin_core.simple(record, snapshot.stated(record))

    def joined(*elements: str) -> str:
        return next(
            filter(
                None,
                (" | ".join(escaped(text) for each, text, _ in statements if each == element) for element in elements),
            ),
            "",
        )

    # A concept has no author, while a book's or a specimen's is only not known.
    nobody = "(:unap) not applicable" if not snapshot.dataset_of(record).kind.has_creators else "(:unkn) unknown"
    date = "-".join(
        part[:10].replace("-", "") if re.match(r"\d{4}-\d\d\b", part) else part
        for part in dublin_core.first(statements, "date").split("/")
    )
    kernel = {
        "who": joined("creator", "contributor", "publisher") or nobody,
        "what": escaped(record.label(settings.language)) if record.labels else "(:unas) unassigned",
        "when": escaped(date) or "(:unkn) unknown",
        "where": snapshot.base_url + record.path if not record.uri.startswith(snapshot.base_url) else record.uri,
    }
    shown = _KERNEL if show in ("brief", "support", "full") else re.findall(r"[^|, ]+", show)
    if not shown or not set(shown) <= set(_KERNEL):
        raise ThumpError("show takes brief, support, full, or some of who, what, when and where.")
    lines = ["erc:", *(f"{name}: {kernel[name]}" for name in shown)]
    lines += [f"ark: {arks.ark_of(settings.naan, record.id)}"] if settings.naan and shown == _KERNEL else []
    if show == "full":
        lines += [
            "erc-about:",
            "who: (:unap) not applicable",
            f"what: {joined('subject') or '(:unas) unassigned'}",
            "when: (:unas) unassigned",
            f"where: {joined('coverage') or '(:unas) unassigned'}",
        ]
    if show in ("support", "full"):
        since = time.strftime("%Y%m%d", time.gmtime(snapshot.state.created))
        lines += [
            "erc-support:",
            f"who: {escaped(settings.publisher or settings.title)}",
            f"what: {escaped(settings.persistence)}",
            f"when: {since}",
            f"where: {snapshot.base_url}",
        ]
    return "\n".join(lines)


@blueprint.get("/.well-known/ark")
@public
def resolver(visit: RequestContext) -> Response:
    if not visit.settings.naan:
        raise MissingError("This site has no NAAN, and so no ARKs.")
    return content(visit.root + "\n", "text/plain")


def resolve_ark(visit: RequestContext, path: str) -> Response:
    """What follows a record's name is passed through to its address."""
    naan, name, suffix = arks.parsed(path) or ("", "", "")
    number = arks.record_id(naan, name) if naan and naan == visit.settings.naan else None
    record = records.by_id(visit.snapshot.connection, [number]).get(number) if number else None
    if not record:
        raise MissingError("This site has given no such ARK. Check it for a mistyped character.")
    if is_asked(visit) and not suffix:
        return answer(visit, record)
    successors = names.successors(visit.snapshot.connection, record)
    return redirect(
        302, visit.root + (successors[0] if len(successors) == 1 else record).path + quote(suffix) + query_of(visit)
    )
