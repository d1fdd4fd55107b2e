"""Define the namespaces that lodserver writes, and abbreviate and expand URIs with their prefixes."""

from collections.abc import Iterable
from functools import lru_cache

from converters.rdf.terms import Triple, parse_link

# Each Namespace below adds its prefix and URI to this table.
PREFIXES: dict[str, str] = {}


class Namespace:
    """Give the terms of one vocabulary as N-Triples text, as `SKOS.prefLabel` or `SKOS["prefLabel"]`."""

    def __init__(self, prefix: str, uri: str) -> None:
        self._uri = PREFIXES[prefix] = uri

    def __getitem__(self, name: str) -> str:
        return f"<{self._uri}{name}>"

    def __getattr__(self, name: str) -> str:
        if name.startswith("_"):
            raise AttributeError(name)
        # Once the term is stored, later uses are ordinary attribute look-ups and do not come here.
        self.__dict__[name] = self[name]
        return self[name]

    def __contains__(self, term: str) -> bool:
        """Tell whether an IRI term, in its angle brackets, belongs to this namespace."""
        return term.startswith(self._uri, 1)


RDF = Namespace("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#")
SKOS = Namespace("skos", "http://www.w3.org/2004/02/skos/core#")
DCTERMS = Namespace("dcterms", "http://purl.org/dc/terms/")
DWC = Namespace("dwc", "http://rs.tdwg.org/dwc/terms/")
RDFS = Namespace("rdfs", "http://www.w3.org/2000/01/rdf-schema#")
OWL = Namespace("owl", "http://www.w3.org/2002/07/owl#")
FOAF = Namespace("foaf", "http://xmlns.com/foaf/0.1/")
ASN = Namespace("asn", "http://purl.org/ASN/schema/core/")
GEMQ = Namespace("gemq", "http://purl.org/gem/qualifiers/")
DSW = Namespace("dsw", "http://purl.org/dsw/")
AC = Namespace("ac", "http://rs.tdwg.org/ac/terms/")
MADSRDF = Namespace("madsrdf", "http://www.loc.gov/mads/rdf/v1#")
VOID = Namespace("void", "http://rdfs.org/ns/void#")
HYDRA = Namespace("hydra", "http://www.w3.org/ns/hydra/core#")
SCHEMA = Namespace("schema", "http://schema.org/")
BF = Namespace("bf", "http://id.loc.gov/ontologies/bibframe/")
BIBO = Namespace("bibo", "http://purl.org/ontology/bibo/")
CC = Namespace("cc", "http://creativecommons.org/ns#")
DC = Namespace("dc", "http://purl.org/dc/elements/1.1/")
DCMITYPE = Namespace("dcmitype", "http://purl.org/dc/dcmitype/")
DWCIRI = Namespace("dwciri", "http://rs.tdwg.org/dwc/iri/")
EXIF = Namespace("exif", "http://ns.adobe.com/exif/1.0/")
PHOTOSHOP = Namespace("photoshop", "http://ns.adobe.com/photoshop/1.0/")
PROV = Namespace("prov", "http://www.w3.org/ns/prov#")
SD = Namespace("sd", "http://www.w3.org/ns/sparql-service-description#")
SKOSXL = Namespace("skosxl", "http://www.w3.org/2008/05/skos-xl#")
SSSOM = Namespace("sssom", "https://w3id.org/sssom/")
SEMAPV = Namespace("semapv", "https://w3id.org/semapv/vocab/")
CASE = Namespace("case", "https://purl.imsglobal.org/spec/case/v1p0/vocab#")
WGS84 = Namespace("wgs84", "http://www.w3.org/2003/01/geo/wgs84_pos#")
DCAT = Namespace("dcat", "http://www.w3.org/ns/dcat#")
XMP = Namespace("xmp", "http://ns.adobe.com/xap/1.0/")
XMPRIGHTS = Namespace("xmpRights", "http://ns.adobe.com/xap/1.0/rights/")
XSD = Namespace("xsd", "http://www.w3.org/2001/XMLSchema#")

_TYPE = RDF.type
_PREFIX_OF = {uri: prefix for prefix, uri in PREFIXES.items()}

# A dataset's graph states these links in both directions, whichever one the source gave.
INVERSES = {
    SKOS.broader: SKOS.narrower,
    SKOS.related: SKOS.related,
    SKOS.topConceptOf: SKOS.hasTopConcept,
    GEMQ.isChildOf: GEMQ.hasChild,
}
INVERSES |= {inverse: link for link, inverse in INVERSES.items()}

# These properties can give a record its label, and are listed in order of preference.
LABEL_PROPERTIES = (
    SKOS.prefLabel,
    DCTERMS.title,
    DC.title,
    RDFS.label,
    FOAF.name,
    SCHEMA.name,
    MADSRDF.authoritativeLabel,
)


@lru_cache(maxsize=4096)
def split_uri(uri: str) -> tuple[str | None, str]:
    """Return a URI's prefix and local name. The prefix is None if the namespace is not one of those above."""
    name_start = max(uri.rfind("#"), uri.rfind("/")) + 1
    return _PREFIX_OF.get(uri[:name_start]), uri[name_start:]


def used_prefixes(triples: Iterable[Triple]) -> dict[str, str]:
    """Return the entries of `PREFIXES` that the triples' properties, classes and datatypes use."""
    terms = set()
    for _, predicate, value in triples:
        terms.add(predicate)
        # A value that ends in an IRI counts if it is a typed literal or a class.
        if value[-1] == ">" and (value[0] == '"' or predicate == _TYPE):
            terms.add(value[value.rindex("<") :])
    return _prefixes_of(frozenset(terms))


@lru_cache(maxsize=1024)
def _prefixes_of(terms: frozenset[str]) -> dict[str, str]:
    """Return the entries of `PREFIXES` for some terms. Most records of a dataset use the same few sets of them."""
    used = {split_uri(term[1:-1])[0] for term in terms}
    return {prefix: uri for prefix, uri in PREFIXES.items() if prefix in used}


def abbreviate(uri: str) -> str:
    """Return a URI as a prefixed name such as `skos:broader`, or unchanged if its namespace has no prefix."""
    prefix, name = split_uri(uri)
    return f"{prefix}:{name}" if prefix and name else uri


def expand(name: str) -> str | None:
    """Return the IRI term for a prefixed name or a full URI, or None if the text is neither."""
    prefix, _, local_name = name.partition(":")
    if prefix in PREFIXES and local_name:
        return parse_link(PREFIXES[prefix] + local_name)
    return parse_link(name)
