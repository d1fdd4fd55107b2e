"""Resolve ARKs, and answer THUMP (The HTTP URL Mapping Protocol), which ARKs use to ask for a description.

A THUMP request is what follows the question mark in a URL: nothing, a second question mark, `info`, or commands such
as `in(subjects)find(drama)list(1-10)`. The answer is a set of Electronic Resource Citations (ERCs).
"""

import re
import time
from typing import NamedTuple
from urllib.parse import quote, unquote_plus

from flask import Blueprint

from converters.formats.dublin_core.erc import escaped
from lodserver.documents.document import MissingError
from lodserver.registry import arks, records
from lodserver.registry.records import RecordSummary
from lodserver.registry.snapshot import Snapshot
from lodserver.search import results
from lodserver.search.constraints import Search, SearchError, TextConstraint
from lodserver.web.context import RequestContext, public
from lodserver.web.protocols import erc
from lodserver.web.responses import Response, content_response, redirect

blueprint = Blueprint("thump", __name__)

VERSION = "0.6"
MAX_LISTED = 200
MAX_QUERY_LENGTH = 2000

_COMMAND_NAMES = {"in", "find", "list", "show", "as"}
_SEARCH_COMMANDS = {"in", "find", "list"}
# A command is a name and then an argument in parentheses, which may hold one more level of parentheses.
_COMMAND = re.compile(r"\s*([a-z]+)\(((?:[^()]|\([^()]*\))*)\)\s*")
# This matches the start of a command in a query string, where the parenthesis may be percent-encoded.
_COMMAND_START = re.compile(r"[a-z]+(\(|%28)")
# The argument of `list` is a count such as 10, or a range such as 11-20.
_COUNT_OR_RANGE = re.compile(r"([1-9][0-9]{0,5})(?:-([0-9]{1,6}))?")
# The items in an argument are separated by bars, commas or spaces.
_ITEM = re.compile(r"[^|, ]+")


class ThumpError(Exception):
    """Report a THUMP request that cannot be understood."""


class _Selection(NamedTuple):
    """Hold the records to cite, with the position of the first (counted from 1) among all that matched."""

    records: list[RecordSummary]
    first_position: int
    total: int


def request_query(context: RequestContext) -> str:
    """Return the THUMP request with its question mark, or an empty string if the URL has none."""
    query = context.environ.get("QUERY_STRING", "")
    if not query:
        # WSGI hides a bare question mark. Only some servers reveal it, in the raw target of the request.
        target = context.environ.get("RAW_URI") or context.environ.get("REQUEST_URI", "")
        return "?" if target.endswith("?") else ""
    if query in ("?", "%3F", "info", "help") or _COMMAND_START.match(query):
        return "?" + quote(query, safe="?%()+/|,-", encoding="latin-1", errors="replace")
    return ""


def is_requested(context: RequestContext) -> bool:
    """Tell whether the URL ends with a THUMP request."""
    return bool(request_query(context))


def respond_with_erc(context: RequestContext, record: RecordSummary | None) -> Response:
    """Answer the THUMP request about a record, or about the whole site if `record` is None."""
    query = unquote_plus(request_query(context).removeprefix("?"))
    try:
        text = _record_set(context, record, _parse_commands(query))
        status = 410 if record and not record.is_live else 200
    except (ThumpError, SearchError) as error:
        # `help` is not a command, so it fails too, and the error message serves as the help.
        status = 200 if query == "help" else 400
        message = " ".join(str(error).split())
        text = f"# {message}\n"
    response = content_response(text, "text/plain", status)
    headers = [("THUMP-Status", f"{VERSION} {response.status_line}")]
    if record:
        headers.append(("Link", f'<{context.root}{record.path}>; rel="describes"'))
    return response.with_headers(*headers)


def _parse_commands(query: str) -> dict[str, str]:
    """Return the argument of each command in a request, given without its first question mark."""
    if query == "?":
        return {"show": "full"}
    if query in ("", "info"):
        return {"show": "support"}
    usage = "A request is like ?in(dataset)find(words)list(1-10)show(brief)as(anvl/erc), or ?info."
    if len(query) > MAX_QUERY_LENGTH:
        raise ThumpError(usage)
    commands = dict(_COMMAND.findall(query))
    has_stray_text = bool(_COMMAND.sub("", query))
    if has_stray_text or not _COMMAND_NAMES.issuperset(commands):
        raise ThumpError(usage)
    if commands.get("as", "erc").lower() not in ("anvl/erc", "erc", "anvl"):
        raise ThumpError("The only format is as(anvl/erc).")
    return commands


def _record_set(context: RequestContext, record: RecordSummary | None, commands: dict[str, str]) -> str:
    """Return the text of an answer: a header about the set, and then each record's ERC."""
    snapshot, settings = context.snapshot, context.settings
    selection = _select_records(snapshot, record, commands)
    site_modified = time.strftime("%Y%m%d%H%M%S", time.gmtime(snapshot.state.modified))
    path = record.path if record else ""
    header = [
        f"set-start: {escaped(settings.publisher or settings.title)} | THUMP {VERSION} | {site_modified}",
        f"  | {snapshot.base_url}{path}{escaped(request_query(context))}",
        "  | http://dublincore.org/groups/kernel/erc",
        f"here: {len(selection.records)} | {selection.first_position} | {selection.total}",
    ]
    show = commands.get("show", "brief")
    citations = [_citation(snapshot, selected, show) for selected in selection.records]
    return "\n\n".join(["\n".join(header), *citations]) + "\n"


def _select_records(snapshot: Snapshot, record: RecordSummary | None, commands: dict[str, str]) -> _Selection:
    """Return the results of a search if the commands ask for one, or else the record, or else every dataset."""
    if _SEARCH_COMMANDS.isdisjoint(commands) or (record and snapshot.dataset_of(record).is_withdrawn):
        selected = [record] if record else [dataset.record for dataset in snapshot.state.datasets.values()]
        return _Selection(selected, first_position=1, total=len(selected))
    first, last = _parse_range(commands.get("list", "10"))
    dataset_names = commands.get("in", "")
    if not dataset_names and record:
        dataset_names = snapshot.dataset_of(record).name
    constraints = (TextConstraint(commands["find"]),) if "find" in commands else ()
    matches = results.MatchSet(snapshot, Search(constraints, tuple(_ITEM.findall(dataset_names))))
    record_ids = matches.ids(first - 1, min(last - first + 1, MAX_LISTED))
    records_by_id = records.by_id(snapshot.connection, record_ids)
    return _Selection([records_by_id[record_id] for record_id in record_ids], first, len(matches))


def _parse_range(argument: str) -> tuple[int, int]:
    """Return the first and last position, counted from 1, that the argument of `list` asks for."""
    match = _COUNT_OR_RANGE.fullmatch(argument.strip())
    if match:
        start, end = match.groups()
        if not end:
            return 1, int(start)
        if int(start) <= int(end):
            return int(start), int(end)
    raise ThumpError("list takes a number of records, or a range like list(11-20).")


def _citation(snapshot: Snapshot, record: RecordSummary, show: str) -> str:
    """Return as much of a record's ERC as the argument of `show` asks for."""
    elements = None
    if show not in ("brief", "support", "full"):
        elements = _ITEM.findall(show)
        if not elements or not set(elements).issubset(erc.KERNEL_ELEMENTS):
            raise ThumpError("show takes brief, support, full, or some of who, what, when and where.")
    return erc.citation(snapshot, record, elements, with_about=show == "full", with_support=show in ("support", "full"))


@blueprint.get("/.well-known/ark")
@public
def resolver(context: RequestContext) -> Response:
    """Give the path at which the site resolves ARKs."""
    if not context.settings.naan:
        raise MissingError("This site has no NAAN, and so no ARKs.")
    return content_response(context.root + "\n", "text/plain")


def resolve_ark(context: RequestContext, path: str) -> Response:
    """Redirect an ARK to its record, or answer its THUMP request.

    Whatever follows the record's name in the ARK is passed through to the record's address.
    """
    connection = context.snapshot.connection
    naan, name, suffix = arks.parse_ark(path) or ("", "", "")
    record_id = arks.decode_record_id(naan, name) if naan and naan == context.settings.naan else None
    record = records.by_id(connection, [record_id]).get(record_id) if record_id else None
    if not record:
        raise MissingError("This site has given no such ARK. Check it for a mistyped character.")
    if is_requested(context) and not suffix:
        return respond_with_erc(context, record)
    successors = context.snapshot.successors(record)
    target = successors[0] if len(successors) == 1 else record
    return redirect(302, context.root + target.path + quote(suffix) + request_query(context))
