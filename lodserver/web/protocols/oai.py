"""OAI-PMH 2.0."""

import base64
import calendar
import json
import re
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from flask import Blueprint
from lxml import etree
from lxml.builder import ElementMaker

from converters.rdf import serialisers
from converters.rdf.namespaces import PREFIXES
from converters.rdf.terms import is_valid_uri
from lodserver.documents import dublin_core
from lodserver.registry import records
from lodserver.registry.datasets import stamp
from lodserver.registry.records import RecordSummary
from lodserver.web.context import RequestContext, public
from lodserver.web.responses import Response, content, xml_text

blueprint = Blueprint("oai", __name__)

PAGE = 200
_OAI, _XSI = "http://www.openarchives.org/OAI/2.0/", "http://www.w3.org/2001/XMLSchema-instance"
_LOCATION, _LANGUAGE = f"{{{_XSI}}}schemaLocation", "{http://www.w3.org/XML/1998/namespace}lang"
# The namespace and the schema of each format.
FORMATS = {"oai_dc": (_OAI + "oai_dc/", _OAI + "oai_dc.xsd"), "rdf": (PREFIXES["rdf"], _OAI + "rdf.xsd")}
_MAKE = ElementMaker(namespace=_OAI, nsmap={None: _OAI, "xsi": _XSI})
_WORD = r"[A-Za-z0-9\-_.!~*'()]+"


class OaiError(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Harvest(NamedTuple):
    """A resumption token is this and nothing else. Records go in the order of their last change, so one that changes
    in mid-harvest moves to the end, and none is passed over.
    """

    prefix: str
    dataset: str
    start: int
    end: int
    release_id: int = 0
    record_id: int = 0
    cursor: int = 0

    @property
    def token(self) -> str:
        return base64.urlsafe_b64encode(json.dumps(self, separators=(",", ":")).encode()).decode().rstrip("=")

    @classmethod
    def from_token(cls, token: str) -> "Harvest":
        try:
            harvest = cls(*json.loads(base64.urlsafe_b64decode(token + "==")))
            numbers_fit = all(type(each) is int and 0 <= each < 2**31 for each in harvest[4:]) and all(
                type(each) is int for each in harvest[2:4]
            )
            if (
                harvest.prefix in FORMATS
                and isinstance(harvest.dataset, str)
                and numbers_fit
                and harvest.token == token
            ):
                return harvest
        except (ValueError, TypeError, RecursionError):
            pass
        raise OaiError("badResumptionToken", "This repository did not issue that token.")


@blueprint.route("/oai", methods=["GET", "POST"])
@public
def repository(visit: RequestContext) -> Response:
    arguments, echoed = visit.arguments, {}
    try:
        answer = _checked_verb(visit)
        echoed = {name: xml_text(value) for name, value in arguments.items()}
        body = _MAKE(arguments["verb"], *answer(visit))
    except OaiError as error:
        echoed = {} if error.code == "badArgument" else echoed
        body = _MAKE.error(xml_text(str(error)), code=error.code)
    # The moment that the snapshot was taken, so that what a load adds meanwhile is later than the response.
    moment = time.time() - (time.perf_counter() - visit.environ["lodserver.started"])
    root = _MAKE(
        "OAI-PMH",
        {_LOCATION: f"{_OAI} {_OAI}OAI-PMH.xsd"},
        _MAKE.responseDate(stamp(moment)),
        _MAKE.request(visit.snapshot.base_url + "oai", echoed),
        body,
    )
    return content(etree.tostring(root, encoding="utf-8", xml_declaration=True), "text/xml").adding(
        ("Cache-Control", "no-cache")
    )


def _checked_verb(visit: RequestContext) -> Callable[[RequestContext], list[Any]]:
    arguments = visit.arguments
    if len(arguments.getlist("verb")) != 1 or arguments["verb"] not in VERBS:
        raise OaiError("badVerb", f"The verb must be one of {', '.join(VERBS)}.")
    answer, required, optional = VERBS[arguments["verb"]]
    given = set(arguments) - {"verb"}
    is_resumed = given == {"resumptionToken"} and arguments["verb"] in ("ListRecords", "ListIdentifiers", "ListSets")
    if any(len(values) > 1 for values in arguments.listvalues()) or not (
        is_resumed or set(required) <= given <= {*required, *optional}
    ):
        raise OaiError(
            "badArgument",
            (
                f"{arguments['verb']} needs {', '.join(required) or 'nothing'}, "
                f"and may have {', '.join(optional) or 'nothing else'}, each once."
            ),
        )
    for name, pattern in (("metadataPrefix", _WORD), ("set", f"{_WORD}(:{_WORD})*")):
        if not re.fullmatch(pattern, arguments.get(name, "x")):
            raise OaiError("badArgument", f"{name} has characters that it may not have.")
    if not is_valid_uri("x:" + arguments.get("identifier", "x").removeprefix("x:").replace("//", "/")):
        raise OaiError("badArgument", "identifier is not a URI.")
    _span(visit)
    return answer


def _span(visit: RequestContext) -> tuple[int, int]:
    start, end = visit.arguments.get("from"), visit.arguments.get("until")
    span = _seconds(start, "T00:00:00Z", -(2**40)), _seconds(end, "T23:59:59Z", 2**40)
    if span[0] > span[1] or (start and end and len(start) != len(end)):
        raise OaiError("badArgument", "from and until must be equally fine, and from must not be the later.")
    return span


def _seconds(text: str | None, clock: str, default: int) -> int:
    if text is None:
        return default
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:[0-5]\dZ)?", text, re.ASCII):
            return calendar.timegm(time.strptime((text + clock)[:20], "%Y-%m-%dT%H:%M:%SZ"))
    except ValueError:
        pass
    raise OaiError("badArgument", "A date must be like 2026-01-31 or 2026-01-31T12:00:00Z.")


def _identify(visit: RequestContext) -> list[Any]:
    snapshot, host = visit.snapshot, _host(visit)
    return [
        _MAKE.repositoryName(xml_text(visit.settings.title)),
        _MAKE.baseURL(snapshot.base_url + "oai"),
        _MAKE.protocolVersion("2.0"),
        _MAKE.adminEmail(visit.settings.contact or f"webmaster@{host if '.' in host else host + '.invalid'}"),
        _MAKE.earliestDatestamp(stamp(snapshot.state.created)),
        _MAKE.deletedRecord("persistent"),
        _MAKE.granularity("YYYY-MM-DDThh:mm:ssZ"),
    ]


def _formats(visit: RequestContext) -> list[Any]:
    if "identifier" in visit.arguments:
        _identified(visit)
    return [
        _MAKE.metadataFormat(_MAKE.metadataPrefix(prefix), _MAKE.schema(schema), _MAKE.metadataNamespace(space))
        for prefix, (space, schema) in FORMATS.items()
    ]


def _sets(visit: RequestContext) -> list[Any]:
    if "resumptionToken" in visit.arguments:
        raise OaiError("badResumptionToken", "The list of sets comes whole, with no token.")
    if not (datasets := visit.snapshot.state.datasets.values()):
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")
    return [_MAKE("set", _MAKE.setSpec(each.name), _MAKE.setName(xml_text(each.record.label()))) for each in datasets]


def _get(visit: RequestContext) -> list[Any]:
    return [_record(visit, _identified(visit), _prefix(visit))]


def _list(visit: RequestContext) -> list[Any]:
    arguments, catalogue = visit.arguments, visit.snapshot.state
    if "resumptionToken" in arguments:
        harvest = Harvest.from_token(arguments["resumptionToken"])
    else:
        harvest = Harvest(_prefix(visit), arguments.get("set", ""), *_span(visit))
    if harvest.dataset and not catalogue.datasets:
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")
    chosen = (
        each for each in catalogue.releases.values() if harvest.dataset in ("", catalogue.by_id[each.dataset_id].name)
    )
    releases = [each.id for each in chosen if harvest.start <= each.time <= harvest.end]
    found = records.changed_after(
        visit.snapshot.connection, releases, (harvest.release_id, harvest.record_id), PAGE + 1
    )
    if not found:
        raise OaiError("noRecordsMatch", "No record changed in that set and time.")
    items = [
        _header(visit, each) if arguments["verb"] == "ListIdentifiers" else _record(visit, each, harvest.prefix)
        for each in found[:PAGE]
    ]
    if len(found) > PAGE or harvest.cursor:
        last = found[:PAGE][-1]
        onward = harvest._replace(release_id=last.release_id, record_id=last.id, cursor=harvest.cursor + PAGE)
        items.append(_MAKE.resumptionToken(onward.token if len(found) > PAGE else "", cursor=str(harvest.cursor)))
    return items


VERBS: dict[str, tuple[Callable[[RequestContext], list[Any]], tuple[str, ...], tuple[str, ...]]] = {
    "Identify": (_identify, (), ()),
    "ListMetadataFormats": (_formats, (), ("identifier",)),
    "ListSets": (_sets, (), ()),
    "GetRecord": (_get, ("identifier", "metadataPrefix"), ()),
    **dict.fromkeys(("ListIdentifiers", "ListRecords"), (_list, ("metadataPrefix",), ("from", "until", "set"))),
}


def _host(visit: RequestContext) -> str:
    return urlsplit(visit.snapshot.base_url).hostname or ""


def _prefix(visit: RequestContext) -> str:
    if visit.arguments["metadataPrefix"] not in FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(FORMATS)}.")
    return visit.arguments["metadataPrefix"]


def _identified(visit: RequestContext) -> RecordSummary:
    scheme, identifier = f"oai:{_host(visit)}:", visit.arguments["identifier"]
    record = visit.snapshot.at(identifier.removeprefix(scheme)) if identifier.startswith(scheme) else None
    if not record or record.derived:
        raise OaiError("idDoesNotExist", f"No record has that identifier. Each is like {scheme}dataset/id.")
    return record


def _header(visit: RequestContext, record: RecordSummary) -> Any:
    return _MAKE.header(
        {} if record.is_live else {"status": "deleted"},
        _MAKE.identifier(f"oai:{_host(visit)}:{record.path}"),
        _MAKE.datestamp(visit.snapshot.release_of(record).stamp),
        _MAKE.setSpec(visit.snapshot.dataset_of(record).name),
    )


def _record(visit: RequestContext, record: RecordSummary, prefix: str) -> Any:
    if not record.is_live:
        return _MAKE.record(_header(visit, record))
    triples = visit.snapshot.stated(record)
    if prefix == "rdf":
        expressible = triples if record.fits_xml else [each for each in triples if not serialisers.xml_obstacle([each])]
        metadata = etree.fromstring(serialisers.document(expressible, "rdf"), etree.XMLParser(huge_tree=True))
    else:
        metadata = etree.Element(
            f"{{{FORMATS[prefix][0]}}}dc", nsmap={"oai_dc": FORMATS[prefix][0], "dc": PREFIXES["dc"]}
        )
        for element, text, language in dublin_core.simple(record, triples):
            etree.SubElement(
                metadata, f"{{{PREFIXES['dc']}}}{element}", {_LANGUAGE: language} if language else {}
            ).text = xml_text(text)
        metadata.set(_LOCATION, " ".join(FORMATS[prefix]))
    return _MAKE.record(_header(visit, record), _MAKE.metadata(metadata))
