"""Serve the site's records to harvesters by OAI-PMH 2.0. Each dataset is a set."""

import time

from flask import Blueprint
from lxml import etree

from lodserver.registry.datasets import iso_timestamp
from lodserver.web.context import RequestContext, public
from lodserver.web.protocols.oai.arguments import OaiError, check_syntax
from lodserver.web.protocols.oai.elements import OAI, OAI_NAMESPACE, SCHEMA_LOCATION
from lodserver.web.protocols.oai.verbs import VERBS, Verb
from lodserver.web.responses import Response, content_response, xml_text

blueprint = Blueprint("oai", __name__)


@blueprint.route("/oai", methods=["GET", "POST"])
@public
def repository(context: RequestContext) -> Response:
    """Answer one OAI-PMH request. As the protocol requires, an error is an XML element in a 200 response."""
    echoed_arguments = {}
    try:
        verb = _check_request(context)
        echoed_arguments = {name: xml_text(value) for name, value in context.arguments.items()}
        body = OAI(context.arguments["verb"], *verb.answer(context))
    except OaiError as error:
        # The protocol forbids echoing the arguments of a request that is itself invalid (section 3.2).
        if error.code == "badArgument":
            echoed_arguments = {}
        body = OAI.error(xml_text(str(error)), code=error.code)
    # The date is the moment when the snapshot was taken, so that what a load adds meanwhile is later than the response.
    elapsed = time.perf_counter() - context.environ["lodserver.started"]
    root = OAI(
        "OAI-PMH",
        {SCHEMA_LOCATION: f"{OAI_NAMESPACE} {OAI_NAMESPACE}OAI-PMH.xsd"},
        OAI.responseDate(iso_timestamp(time.time() - elapsed)),
        OAI.request(context.snapshot.base_url + "oai", echoed_arguments),
        body,
    )
    document = etree.tostring(root, encoding="utf-8", xml_declaration=True)
    return content_response(document, "text/xml").with_headers(("Cache-Control", "no-cache"))


def _check_request(context: RequestContext) -> Verb:
    """Return the request's verb. Raise OaiError if the verb is unknown or its arguments are wrong."""
    arguments = context.arguments
    if len(arguments.getlist("verb")) != 1 or arguments["verb"] not in VERBS:
        raise OaiError("badVerb", f"The verb must be one of {', '.join(VERBS)}.")
    verb = VERBS[arguments["verb"]]
    names = set(arguments) - {"verb"}
    is_resumed = verb.is_resumable and names == {"resumptionToken"}
    has_right_names = set(verb.required) <= names <= {*verb.required, *verb.optional}
    has_repeats = any(len(values) > 1 for values in arguments.listvalues())
    if has_repeats or not (is_resumed or has_right_names):
        required = ", ".join(verb.required) or "nothing"
        optional = ", ".join(verb.optional) or "nothing else"
        raise OaiError("badArgument", f"{arguments['verb']} needs {required}, and may have {optional}, each once.")
    check_syntax(arguments)
    return verb
