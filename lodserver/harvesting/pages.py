"""What a crawler takes from one page: the links to follow, and the triples to keep."""

import io
import re
from typing import NamedTuple

import lxml.html
from lxml import etree

from converters.job import Job
from converters.minting.minter import Minter
from converters.options import Options
from converters.problems import Report, SourceError
from converters.rdf.namespaces import DCAT, FOAF, HYDRA, PROV, RDF, SKOS, VOID
from converters.rdf.terms import Triple, blank, iri, is_blank, is_iri, link_in, value_of
from converters.reading import rdf, xml
from converters.reading.sources import Source
from converters.reading.syntax import Syntax, syntax_of
from lodserver.documents import formats
from lodserver.harvesting.fetching import Fetched, joined

_RDF_TYPES = [each for offer in formats.RDF_FORMATS for each in offer.media_types if each != "application/json"]
_FEED_TYPES = ("application/atom+xml", "application/rss+xml")
# These lead to the same records again, or to a service.
_NOT_FOLLOWED = {VOID.dataDump, DCAT.downloadURL, VOID.sparqlEndpoint}
_NAVIGATION = {VOID.Dataset, HYDRA.Collection, PROV.Activity}


class Page(NamedTuple):
    links: list[str]
    triples: list[Triple]
    # The URI whose description this is, if it says. Otherwise its own URL.
    key: str


def read(url: str, fetched: Fetched) -> Page:
    """Raises SourceError for RDF that cannot be read to its end."""
    source = Source(url, lambda: io.BytesIO(fetched.body), len(fetched.body), True)
    media_type, syntax = fetched.headers.get_content_type(), syntax_of(source)
    if media_type in formats.HTML.media_types or syntax == Syntax.HTML:
        return Page(_of_html(url, fetched.body), [], url)
    if syntax == Syntax.XML:
        return Page(_of_list(url, source), [], url)
    if syntax in rdf.SYNTAXES or media_type in _RDF_TYPES:
        return _of_rdf(url, source, syntax if syntax in rdf.SYNTAXES else Syntax.TURTLE)
    return Page([], [], url)


def _of_html(url: str, body: bytes) -> list[str]:
    """Its RDF, in the best format on offer, and its feeds. A page with no RDF of its own may be an index of others."""
    try:
        page = lxml.html.fromstring(body)
    except (etree.ParserError, ValueError):
        return []
    offered = [
        (each.get("type", "").partition(";")[0].strip(), each.get("href", ""))
        for each in page.iter("link")
        if re.search(r"(?i)\b(meta|alternate|describedby|sitemap)\b", each.get("rel", ""))
    ]
    described = sorted((_RDF_TYPES.index(kind), href) for kind, href in offered if kind in _RDF_TYPES)
    others = [href for kind, href in offered if kind in (*_FEED_TYPES, "application/xml", "")]
    onward = (
        [described[0][1]]
        if described
        else [each.get("href", "") for each in page.iter("a") if "nofollow" not in each.get("rel", "")]
    )
    return [joined(url, href) for href in onward + others]


def _of_list(url: str, source: Source) -> list[str]:
    """A sitemap or a feed."""
    found = []
    for element in xml.tree(source, _job(url)).iter("{*}loc", "{*}link"):
        if element.get("rel", "alternate") in ("alternate", "next"):
            found.append(joined(url, element.get("href") or xml.text_of(element)))
    return found


def _of_rdf(url: str, source: Source, syntax: Syntax) -> Page:
    triples: list[Triple] = []
    for description in rdf.descriptions(source, syntax, _job(url), base=url):
        if description.fault:
            raise SourceError(description.place, description.fault + ".")
        triples += description.triples
    links = [
        value_of(term).partition("#")[0]
        for s, p, o in triples
        if p not in _NOT_FOLLOWED
        for term in (s, o)
        if is_iri(term)
    ]
    topics = [value_of(o) for s, p, o in triples if p == FOAF.primaryTopic and value_of(s) == url and is_iri(o)]
    key = topics[0] if topics else url
    kept = _about(triples, key) if topics else triples
    classes = {o for s, p, o in kept if p == RDF.type and s == iri(key)}
    if classes & _NAVIGATION and SKOS.ConceptScheme not in classes:
        kept = []
    origin = link_in(url) or ""
    kept += [
        (subject, PROV.wasDerivedFrom, origin)
        for subject in dict.fromkeys(
            s
            for s, p, _ in kept
            if is_iri(s) and "#" not in s[len(key) + 1 :] and (not topics or s == iri(key)) and origin
        )
    ]
    return Page(list(dict.fromkeys(links)), [(_scoped(s, key), p, _scoped(o, key)) for s, p, o in kept], key)


def _about(triples: list[Triple], topic: str) -> list[Triple]:
    """The topic, its parts and their blank nodes, without what the page says of other things in passing."""
    by_subject: dict[str, list[Triple]] = {}
    for triple in triples:
        by_subject.setdefault(triple[0], []).append(triple)
    reached = [subject for subject in by_subject if value_of(subject).partition("#")[0] == topic.partition("#")[0]]
    seen = set(reached)
    for subject in reached:
        onward = {value for _, _, value in by_subject.get(subject, ()) if is_blank(value)} - seen
        seen |= onward
        reached += sorted(onward)
    return [triple for subject in reached for triple in by_subject.get(subject, ())]


def _scoped(term: str, key: str) -> str:
    return blank(key, term) if is_blank(term) else term


def _job(url: str) -> Job:
    return Job(Minter(url), Options(), Report())
