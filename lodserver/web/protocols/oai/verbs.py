"""Answer the six verbs of OAI-PMH. Each function returns the children of its verb's element."""

from collections.abc import Callable
from typing import NamedTuple

from converters.reading.xml import Element
from lodserver.registry import records
from lodserver.registry.datasets import SiteState, iso_timestamp
from lodserver.registry.records import RecordSummary
from lodserver.web.context import RequestContext
from lodserver.web.protocols.oai.arguments import Harvest, OaiError, date_range
from lodserver.web.protocols.oai.elements import (
    METADATA_FORMATS,
    OAI,
    header_element,
    host_name,
    identifier_prefix,
    record_element,
)
from lodserver.web.responses import xml_text

PAGE_SIZE = 200


class Verb(NamedTuple):
    """Hold the function that answers a verb, and the names of the verb's arguments."""

    answer: Callable[[RequestContext], list[Element]]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    # A resumable verb takes a resumption token in place of all its other arguments.
    is_resumable: bool = False


def _identify(context: RequestContext) -> list[Element]:
    snapshot = context.snapshot
    # The protocol's schema requires an e-mail address with a dot in its domain.
    host = host_name(snapshot)
    mail_domain = host if "." in host else host + ".invalid"
    return [
        OAI.repositoryName(xml_text(context.settings.title)),
        OAI.baseURL(snapshot.base_url + "oai"),
        OAI.protocolVersion("2.0"),
        OAI.adminEmail(context.settings.contact or f"webmaster@{mail_domain}"),
        OAI.earliestDatestamp(iso_timestamp(snapshot.state.created)),
        OAI.deletedRecord("persistent"),
        OAI.granularity("YYYY-MM-DDThh:mm:ssZ"),
    ]


def _list_metadata_formats(context: RequestContext) -> list[Element]:
    if "identifier" in context.arguments:
        # Every record has every format, so this only checks that the record exists.
        _requested_record(context)
    return [
        OAI.metadataFormat(OAI.metadataPrefix(prefix), OAI.schema(schema), OAI.metadataNamespace(namespace))
        for prefix, (namespace, schema) in METADATA_FORMATS.items()
    ]


def _list_sets(context: RequestContext) -> list[Element]:
    if "resumptionToken" in context.arguments:
        raise OaiError("badResumptionToken", "The list of sets comes whole, with no token.")
    datasets = context.snapshot.state.datasets.values()
    if not datasets:
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")
    return [
        OAI("set", OAI.setSpec(dataset.name), OAI.setName(xml_text(dataset.record.label()))) for dataset in datasets
    ]


def _get_record(context: RequestContext) -> list[Element]:
    return [record_element(context.snapshot, _requested_record(context), _requested_prefix(context))]


def _list_records(context: RequestContext) -> list[Element]:
    """Return one page of ListRecords or ListIdentifiers."""
    arguments, snapshot = context.arguments, context.snapshot
    if "resumptionToken" in arguments:
        harvest = Harvest.from_token(arguments["resumptionToken"])
    else:
        harvest = Harvest(_requested_prefix(context), arguments.get("set", ""), *date_range(arguments))
    if harvest.dataset and not snapshot.state.datasets:
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")

    # One record more than a page is read, to learn whether another page follows.
    last_sent = (harvest.release_id, harvest.record_id)
    changed = records.changed_after(
        snapshot.connection, _release_ids(snapshot.state, harvest), last_sent, PAGE_SIZE + 1
    )
    if not changed:
        raise OaiError("noRecordsMatch", "No record changed in that set and time.")
    page = changed[:PAGE_SIZE]
    if arguments["verb"] == "ListIdentifiers":
        elements = [header_element(snapshot, record) for record in page]
    else:
        elements = [record_element(snapshot, record, harvest.prefix) for record in page]

    if len(changed) > PAGE_SIZE:
        last = page[-1]
        rest = harvest._replace(release_id=last.release_id, record_id=last.id, cursor=harvest.cursor + PAGE_SIZE)
        elements.append(OAI.resumptionToken(rest.token, cursor=str(harvest.cursor)))
    elif harvest.cursor:
        # The last page of a list that had several ends with an empty token (section 3.5).
        elements.append(OAI.resumptionToken("", cursor=str(harvest.cursor)))
    return elements


def _release_ids(state: SiteState, harvest: Harvest) -> list[int]:
    """Return the ids of the releases in a harvest's set and range of dates."""
    release_ids = []
    for release in state.releases.values():
        is_in_set = harvest.dataset in ("", state.by_id[release.dataset_id].name)
        if is_in_set and harvest.start <= release.time <= harvest.end:
            release_ids.append(release.id)
    return release_ids


def _requested_prefix(context: RequestContext) -> str:
    """Return the `metadataPrefix` argument, if the site has that format."""
    prefix = context.arguments["metadataPrefix"]
    if prefix not in METADATA_FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(METADATA_FORMATS)}.")
    return prefix


def _requested_record(context: RequestContext) -> RecordSummary:
    """Return the record that the `identifier` argument names."""
    prefix = identifier_prefix(context.snapshot)
    identifier = context.arguments["identifier"]
    record = context.snapshot.record_at(identifier.removeprefix(prefix)) if identifier.startswith(prefix) else None
    if not record or record.derived:
        raise OaiError("idDoesNotExist", f"No record has that identifier. Each is like {prefix}dataset/id.")
    return record


_LIST_VERB = Verb(_list_records, required=("metadataPrefix",), optional=("from", "until", "set"), is_resumable=True)
VERBS = {
    "Identify": Verb(_identify),
    "ListMetadataFormats": Verb(_list_metadata_formats, optional=("identifier",)),
    "ListSets": Verb(_list_sets, is_resumable=True),
    "GetRecord": Verb(_get_record, required=("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST_VERB,
    "ListRecords": _LIST_VERB,
}
