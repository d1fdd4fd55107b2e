"""Read one crawled page, for the links to follow and the triples to keep."""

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
from converters.rdf.terms import Triple, blank, iri, is_blank, is_iri, parse_link, value_of
from converters.reading import rdf, xml
from converters.reading.sources import Source
from converters.reading.syntax import Syntax, detect_syntax
from lodserver.documents import formats
from lodserver.harvesting.fetching import Response, resolve_link


def _rdf_media_types() -> list[str]:
    """Return the media types of RDF, best first. Plain JSON is left out, because it need not be JSON-LD."""
    media_types: list[str] = []
    for rdf_format in formats.RDF_FORMATS:
        media_types += rdf_format.media_types
    return [media_type for media_type in media_types if media_type != "application/json"]


_RDF_MEDIA_TYPES = _rdf_media_types()
# A link with one of these types, or with none, may lead to a feed or a sitemap.
_LIST_MEDIA_TYPES = ("application/atom+xml", "application/rss+xml", "application/xml", "")
_FOLLOWED_RELATIONS = re.compile(r"(?i)\b(meta|alternate|describedby|sitemap)\b")
# These properties lead to the same records again, or to a service.
_UNFOLLOWED_PROPERTIES = {VOID.dataDump, DCAT.downloadURL, VOID.sparqlEndpoint}
# A resource of one of these classes only leads to records, so its own triples are not kept.
_NAVIGATION_CLASSES = {VOID.Dataset, HYDRA.Collection, PROV.Activity}


class Page(NamedTuple):
    """Hold what the crawler takes from one page."""

    links: list[str]
    triples: list[Triple]
    # This is the URI of the page's primary topic if it names one, and otherwise the page's own URL.
    key: str


def read_page(url: str, response: Response) -> Page:
    """Read a page of HTML or RDF, a sitemap or a feed. Raise SourceError for RDF that cannot be read to its end."""
    source = Source(url, lambda: io.BytesIO(response.body), len(response.body), True)
    media_type = response.headers.get_content_type()
    syntax = detect_syntax(source)
    if media_type in formats.HTML.media_types or syntax == Syntax.HTML:
        return Page(_links_in_html(url, response.body), [], url)
    if syntax == Syntax.XML:
        return Page(_links_in_sitemap_or_feed(url, source), [], url)
    if syntax in rdf.SYNTAXES:
        return _read_rdf(url, source, syntax)
    if media_type in _RDF_MEDIA_TYPES:
        return _read_rdf(url, source, Syntax.TURTLE)
    return Page([], [], url)


def _links_in_html(url: str, body: bytes) -> list[str]:
    """Return the links to a page's RDF, in the best format on offer, and to its feeds and sitemaps.

    A page with no RDF of its own may be an index of others, so then its ordinary links are followed.
    """
    try:
        page = lxml.html.fromstring(body)
    except (etree.ParserError, ValueError):
        return []
    ranked_rdf_links = []
    list_links = []
    for link in page.iter("link"):
        if not _FOLLOWED_RELATIONS.search(link.get("rel", "")):
            continue
        media_type = link.get("type", "").partition(";")[0].strip()
        href = link.get("href", "")
        if media_type in _RDF_MEDIA_TYPES:
            ranked_rdf_links.append((_RDF_MEDIA_TYPES.index(media_type), href))
        if media_type in _LIST_MEDIA_TYPES:
            list_links.append(href)
    if ranked_rdf_links:
        _, best_rdf_link = min(ranked_rdf_links)
        links = [best_rdf_link]
    else:
        links = [anchor.get("href", "") for anchor in page.iter("a") if "nofollow" not in anchor.get("rel", "")]
    return [resolve_link(url, href) for href in links + list_links]


def _links_in_sitemap_or_feed(url: str, source: Source) -> list[str]:
    """Return the URLs of a sitemap's or a feed's entries, and of a feed's next page."""
    links = []
    for element in xml.read_root(source, _reading_job(url)).iter("{*}loc", "{*}link"):
        if element.get("rel", "alternate") in ("alternate", "next"):
            links.append(resolve_link(url, element.get("href") or xml.text_of(element)))
    return links


def _read_rdf(url: str, source: Source, syntax: Syntax) -> Page:
    """Read an RDF document. If it names a primary topic, keep only the triples about that."""
    triples: list[Triple] = []
    for description in rdf.read_descriptions(source, syntax, _reading_job(url), base=url):
        if description.fault:
            raise SourceError(description.place, description.fault + ".")
        triples += description.triples
    topic = _primary_topic(triples, url)
    key = url if topic is None else topic
    kept_triples = triples if topic is None else _triples_about(triples, topic)
    if _is_navigation(kept_triples, key):
        kept_triples = []
    kept_triples = kept_triples + _provenance(kept_triples, url, topic)
    scoped_triples = [
        (_scope_blank_node(subject, key), predicate, _scope_blank_node(value, key))
        for subject, predicate, value in kept_triples
    ]
    return Page(_links_in_triples(triples), scoped_triples, key)


def _links_in_triples(triples: list[Triple]) -> list[str]:
    """Return each distinct URL among the subjects and values, without its fragment, in order of appearance."""
    links = []
    for subject, predicate, value in triples:
        if predicate not in _UNFOLLOWED_PROPERTIES:
            links += [_without_fragment(value_of(term)) for term in (subject, value) if is_iri(term)]
    return list(dict.fromkeys(links))


def _primary_topic(triples: list[Triple], url: str) -> str | None:
    """Return the URI that the document at this URL gives as its foaf:primaryTopic, or None."""
    for subject, predicate, value in triples:
        if predicate == FOAF.primaryTopic and value_of(subject) == url and is_iri(value):
            return value_of(value)
    return None


def _triples_about(triples: list[Triple], topic: str) -> list[Triple]:
    """Return the triples about a topic, its parts and their blank nodes, but not about things mentioned in passing.

    A part's URI differs from the topic's only in its fragment.
    """
    by_subject: dict[str, list[Triple]] = {}
    for triple in triples:
        by_subject.setdefault(triple[0], []).append(triple)
    subjects = [subject for subject in by_subject if _without_fragment(value_of(subject)) == _without_fragment(topic)]
    seen_subjects = set(subjects)
    kept_triples = []
    # The list grows during the loop, as blank nodes are reached.
    for subject in subjects:
        subject_triples = by_subject.get(subject, [])
        kept_triples += subject_triples
        new_blank_nodes = {value for _, _, value in subject_triples if is_blank(value)} - seen_subjects
        seen_subjects |= new_blank_nodes
        subjects += sorted(new_blank_nodes)
    return kept_triples


def _is_navigation(triples: list[Triple], uri: str) -> bool:
    """Return whether a resource only leads to records. A concept scheme is a record, whatever else it is."""
    classes = {value for subject, predicate, value in triples if predicate == RDF.type and subject == iri(uri)}
    return bool(classes & _NAVIGATION_CLASSES) and SKOS.ConceptScheme not in classes


def _provenance(triples: list[Triple], url: str, topic: str | None) -> list[Triple]:
    """Return a prov:wasDerivedFrom link to the page from its topic or, if it has none, from each of its subjects."""
    page_term = parse_link(url)
    if not page_term:
        return []
    subjects = dict.fromkeys(subject for subject, _, _ in triples if is_iri(subject))
    if topic is not None:
        described = [subject for subject in subjects if subject == iri(topic)]
    else:
        # A subject with a fragment after the length of the page's URL is taken to be a part of another resource.
        described = [subject for subject in subjects if "#" not in subject[len(f"<{url}") :]]
    return [(subject, PROV.wasDerivedFrom, page_term) for subject in described]


def _without_fragment(uri: str) -> str:
    return uri.partition("#")[0]


def _scope_blank_node(term: str, key: str) -> str:
    """Relabel a blank node for its page, because all pages are loaded as one file. Return other terms unchanged."""
    return blank(key, term) if is_blank(term) else term


def _reading_job(url: str) -> Job:
    """Return a Job with default options, which the converters' readers need."""
    return Job(Minter(url), Options(), Report())
