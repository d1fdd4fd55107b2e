"""Map the members of JSKOS objects to properties, as the JSON-LD context of JSKOS 0.7 does."""

from converters.rdf.namespaces import DCAT, DCTERMS, FOAF, MADSRDF, OWL, PROV, RDF, RDFS, SCHEMA, SKOS, SSSOM, VOID
from converters.rdf.terms import iri

_XKOS = "http://rdf-vocabulary.ddialliance.org/xkos#"
CONCORDANCE = iri(_XKOS + "Correspondence")

LANGUAGE_MAPS = {
    name: SKOS[name]
    for name in (
        *("prefLabel", "altLabel", "hiddenLabel", "note", "scopeNote", "definition", "example"),
        *("historyNote", "editorialNote", "changeNote"),
    )
}
TEXTS = {
    "notation": SKOS.notation,
    "identifier": DCTERMS.identifier,
    "languages": DCTERMS.language,
    "extent": DCTERMS.extent,
    "version": OWL.versionInfo,
    "namespace": VOID.uriSpace,
    "uriPattern": VOID.uriRegexPattern,
    "mimetype": DCAT.mediaType,
    "size": DCAT.byteSize,
}
DATES = {
    "created": DCTERMS.created,
    "issued": DCTERMS.issued,
    "modified": DCTERMS.modified,
    "startDate": SCHEMA.startDate,
    "endDate": SCHEMA.endDate,
    "relatedDate": RDFS.seeAlso,
    "relatedDates": RDFS.seeAlso,
}
LINKS = {
    "type": RDF.type,
    "url": FOAF.page,
    "depiction": FOAF.depiction,
    "download": DCAT.downloadURL,
    "accessURL": DCAT.accessURL,
    "format": DCTERMS["format"],
    "api": DCTERMS.conformsTo,
    "endpoint": DCAT.endpointURL,
}
# The values of these members are objects. Each has its property, and the class of its objects if that is implied.
SETS = {
    "broader": (SKOS.broader, SKOS.Concept),
    "narrower": (SKOS.narrower, SKOS.Concept),
    "related": (SKOS.related, SKOS.Concept),
    "ancestors": (SKOS.broaderTransitive, SKOS.Concept),
    "topConcepts": (SKOS.hasTopConcept, SKOS.Concept),
    "concepts": (SKOS.inScheme, SKOS.Concept),
    "inScheme": (SKOS.inScheme, SKOS.ConceptScheme),
    "topConceptOf": (SKOS.topConceptOf, SKOS.ConceptScheme),
    "previous": (iri(_XKOS + "previous"), ""),
    "next": (iri(_XKOS + "next"), ""),
    "memberSet": (SKOS.member, ""),
    "memberChoice": (SKOS.member, ""),
    "memberList": (MADSRDF.componentList, ""),
    "replacedBy": (DCTERMS.isReplacedBy, ""),
    "basedOn": (PROV.wasDerivedFrom, ""),
    "creator": (DCTERMS.creator, ""),
    "contributor": (DCTERMS.contributor, ""),
    "publisher": (DCTERMS.publisher, ""),
    "source": (DCTERMS.source, ""),
    "partOf": (DCTERMS.isPartOf, ""),
    "versionOf": (DCTERMS.isVersionOf, ""),
    "license": (DCTERMS.license, ""),
    "subject": (DCTERMS.subject, ""),
    # The context has the reverse of dcterms:subject here, which would leave the statement out of the item's record.
    "subjectOf": (SCHEMA.subjectOf, ""),
    "place": (SCHEMA.location, ""),
    "startPlace": (SCHEMA.fromLocation, ""),
    "endPlace": (SCHEMA.toLocation, ""),
    "distributions": (DCAT.distribution, ""),
    "services": (DCAT.accessService, ""),
}
# The concepts in these members are in the scheme of the object that has them.
DOWNWARD_SETS = ("narrower", "topConcepts", "concepts")
# An object with no type is a scheme if it has one of these members.
SCHEME_MEMBERS = {"topConcepts", "concepts", "namespace", "uriPattern", "notationPattern", "notationExamples"}
# A registry, a concordance or an export holds other objects in these members.
CONTAINERS = {"schemes": SKOS.ConceptScheme, "concepts": SKOS.Concept, "mappings": "", "concordances": ""}

MAPPING_TEXTS = {"created": SSSOM.mapping_date, "mappingRelevance": SSSOM.confidence, "uri": DCTERMS.identifier}
BUNDLES = ("memberSet", "memberList", "memberChoice")
