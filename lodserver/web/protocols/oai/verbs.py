"""Answer the six verbs of OAI-PMH. Each function returns the children of its verb's element."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from converters.reading.xml import Element
from lodserver.registry import release_history
from lodserver.registry.datasets import Dataset, Release, iso_timestamp
from lodserver.registry.snapshot import Snapshot
from lodserver.web.context import RequestContext
from lodserver.web.protocols.oai.arguments import Harvest, OaiError, date_range
from lodserver.web.protocols.oai.elements import METADATA_FORMATS, OAI, header_element, record_element
from lodserver.web.protocols.oai.items import Item, find_item, host_name, items_after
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
    host = host_name(snapshot.base_url)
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
        _requested_item(context)
    return [
        OAI.metadataFormat(OAI.metadataPrefix(prefix), OAI.schema(schema), OAI.metadataNamespace(namespace))
        for prefix, (namespace, schema) in METADATA_FORMATS.items()
    ]


def _list_sets(context: RequestContext) -> list[Element]:
    if "resumptionToken" in context.arguments:
        raise OaiError("badResumptionToken", "The list of sets comes whole, with no token.")
    # A withdrawn dataset is still a set, so that a harvester which goes through the sets learns of its deleted items.
    datasets = context.snapshot.state.by_id.values()
    if not datasets:
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")
    return [OAI("set", OAI.setSpec(dataset.name), OAI.setName(_set_name(dataset))) for dataset in datasets]


def _set_name(dataset: Dataset) -> str:
    return f"{dataset.name} (withdrawn)" if dataset.is_withdrawn else xml_text(dataset.record.label())


def _get_record(context: RequestContext) -> list[Element]:
    return [record_element(context.snapshot, _requested_item(context), _requested_prefix(context))]


def _list_records(context: RequestContext) -> list[Element]:
    """Return one page of ListRecords or ListIdentifiers."""
    arguments, snapshot = context.arguments, context.snapshot
    if "resumptionToken" in arguments:
        harvest = Harvest.from_token(arguments["resumptionToken"])
    else:
        harvest = Harvest(_requested_prefix(context), arguments.get("set", ""), *date_range(arguments))
    if harvest.dataset and not snapshot.state.by_id:
        raise OaiError("noSetHierarchy", "The site has no datasets yet.")

    # One record more than a page is read, to learn whether another page follows.
    last_sent = (harvest.release_id, harvest.record_id)
    changed = list(islice(items_after(snapshot, _releases(snapshot, harvest), last_sent), PAGE_SIZE + 1))
    if not changed:
        raise OaiError("noRecordsMatch", "No record changed in that set and time.")
    page = list(chain.from_iterable(changed[:PAGE_SIZE]))
    if arguments["verb"] == "ListIdentifiers":
        elements = [header_element(snapshot, item, harvest.dataset) for item in page]
    else:
        elements = [record_element(snapshot, item, harvest.prefix, harvest.dataset) for item in page]

    if len(changed) > PAGE_SIZE:
        last = page[-1]
        rest = harvest._replace(release_id=last.release.id, record_id=last.record.id, cursor=harvest.cursor + len(page))
        elements.append(OAI.resumptionToken(rest.token, cursor=str(harvest.cursor)))
    elif harvest.cursor:
        # The last page of a list that had several ends with an empty token (section 3.5).
        elements.append(OAI.resumptionToken("", cursor=str(harvest.cursor)))
    return elements


def _releases(snapshot: Snapshot, harvest: Harvest) -> Iterator[Release]:
    """Yield the releases in a harvest's set and range of dates that it has not finished with, the oldest first."""
    state = snapshot.state
    datasets = list(state.by_id.values())
    if harvest.dataset:
        dataset = state.find_dataset(harvest.dataset)
        datasets = [dataset] if dataset else []
    period = release_history.Period(harvest.start, harvest.end)
    # A move deletes an identifier, which is reported however the record has changed since.
    return release_history.to_harvest(
        snapshot.connection, datasets, period, harvest.release_id, only_if_current=not state.moves
    )


def _requested_prefix(context: RequestContext) -> str:
    """Return the `metadataPrefix` argument, if the site has that format."""
    prefix = context.arguments["metadataPrefix"]
    if prefix not in METADATA_FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are {' and '.join(METADATA_FORMATS)}.")
    return prefix


def _requested_item(context: RequestContext) -> Item:
    """Return the item that the `identifier` argument names."""
    item = find_item(context.snapshot, context.arguments["identifier"])
    if not item:
        example = f"oai:{host_name(context.snapshot.base_url)}:dataset/id"
        raise OaiError("idDoesNotExist", f"No record has that identifier. Each is like {example}.")
    return item


_LIST_VERB = Verb(_list_records, required=("metadataPrefix",), optional=("from", "until", "set"), is_resumable=True)
VERBS = {
    "Identify": Verb(_identify),
    "ListMetadataFormats": Verb(_list_metadata_formats, optional=("identifier",)),
    "ListSets": Verb(_list_sets, is_resumable=True),
    "GetRecord": Verb(_get_record, required=("identifier", "metadataPrefix")),
    "ListIdentifiers": _LIST_VERB,
    "ListRecords": _LIST_VERB,
}
