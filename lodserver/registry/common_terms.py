"""Hold the preset dictionary with which the registry compresses triples.

A record is too short to repeat its own terms, so DEFLATE is started off with those that most records have. Stored
bodies refer to this text by position, so it must never change. Bodies that format 1 stored make no use of it.
"""

_NAMES_BY_NAMESPACE = {
    "http://schema.org/": "position",
    "http://purl.org/gem/qualifiers/": "isChildOf",
    "http://purl.org/ASN/schema/core/": "statementNotation Statement",
    "http://purl.org/dsw/": "derivedFrom evidenceFor hasIdentification occurrenceOf atEvent locatedAt",
    "http://rs.tdwg.org/dwc/terms/": (
        "PreservedSpecimen catalogNumber basisOfRecord scientificName recordedBy eventDate decimalLatitude "
        "isAcceptedIdentification"
    ),
    "http://www.w3.org/2002/07/owl#": "sameAs",
    "http://www.w3.org/2000/01/rdf-schema#": "label",
    "http://id.loc.gov/authorities/": "subjects/sh",
    "http://www.loc.gov/mads/rdf/v1#": "Topic",
    "http://www.w3.org/2001/XMLSchema#": "integer dateTime",
    "http://purl.org/dc/terms/": "title description isPartOf source identifier created modified",
    "http://www.w3.org/2004/02/skos/core#": (
        "notation scopeNote exactMatch topConceptOf related broader inScheme altLabel prefLabel Concept"
    ),
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#": "type",
}

COMMON_TERMS = "".join(
    f"> <{namespace}{name}" for namespace, names in _NAMES_BY_NAMESPACE.items() for name in names.split()
).encode()
