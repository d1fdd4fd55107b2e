"""Define the columns of a spreadsheet of standards or concepts, and the properties that they give."""

from collections.abc import Collection

from converters.rdf.namespaces import ASN, CASE, DC, DCTERMS, OWL, SKOS
from converters.tables.headings import Headings

# These are the two kinds of row, as a mapping file names them.
STATEMENTS = "statements"
CONCEPTS = "concepts"

_DEEPEST_LEVEL = 30
# A sheet may show its hierarchy in columns headed Level 1, Level 2 and so on.
LEVEL_FIELDS = [f"level{depth}" for depth in range(_DEEPEST_LEVEL + 1)]
# One of these fields, or a level, holds a row's main text.
MAIN_TEXT_FIELDS = ("prefLabel", "statement", "description")
TEXT_FIELDS = frozenset({*MAIN_TEXT_FIELDS, *LEVEL_FIELDS})
# A column of one of these fields states the hierarchy, so that none is inferred.
HIERARCHY_FIELDS = frozenset({"parent", "child", "topOf", "outlineLevel", "labelPath"})
# Where two columns claim a field, the less sure is read as the second field. It fills in where the first is empty.
SECOND_FIELDS = {
    "id": "otherId",
    "code": "otherCode",
    "prefLabel": "otherLabel",
    "statement": "otherStatement",
    "description": "definition",
}

# Each field is listed with the other headings that people give it, the surest first.
_SPELLINGS = {
    "id": (
        "identifier, uri, concept id, guid, iri, concept uri, concept iri, term id, term uri, term iri, id number, "
        "standard id, statement id, competency id, objective id, collection uri, collection iri, ceterms:ctid, ctid, "
        "vendor guid, identifiant, identificador"
    ),
    "code": (
        "notation, number, humanCodingScheme, standard code, statementNotation, codedNotation, concept code, "
        "term code, standard number, statement code, competency code, objective code, outcome code, benchmark code"
    ),
    "prefLabel": (
        "label, preferred label, term, preferred term, name, concept, title, heading, preferred name, descriptor, "
        "concept name, concept label, term name, competencyLabel, competency name, short name, "
        "Vorzugsbenennung, Deskriptor, descripteur, terme, término"
    ),
    "statement": (
        "fullStatement, standard, text, standard text, objective, competency, competencyText, standard description, "
        "standard statement, statement text, competency description, competency statement, learning objective, "
        "learning outcome, learning standard, content standard, content description, performance expectation, "
        "benchmark, performance indicator"
    ),
    "description": "",
    "otherId": "other ids",
    "otherCode": "altCodedNotation, altStatementNotation",
    "otherLabel": "",
    "otherStatement": "",
    "altLabel": (
        "alternative label, alternative labels, altLabels, synonym, synonyms, used for, UF, abbreviatedStatement, "
        "alternate label, alternate labels, use for, non-preferred term, non-preferred terms, entry terms, "
        "alternative term, alternative terms, alternative name, alternative names, Synonyme, synonymes, sinónimos, "
        "employé pour, usado por"
    ),
    "hiddenLabel": "hidden labels",
    "definition": "DEF, definitions",
    "scopeNote": "SN, scope notes",
    "note": "notes, comment, comments",
    "editorialNote": "editorial notes",
    "historyNote": "HN, history notes",
    "changeNote": "change notes",
    "example": "examples",
    "keywords": "conceptKeywords, conceptKeyword",
    "parent": (
        "broader, broader term, BT, parent id, parent code, is child of, broader id, parent id number, parents, "
        "broader terms, broader concept, broader concepts, broader URI, broader IRI, broader concept URI, "
        "broader concept IRI, broader concept IRIs, parent URI, parent IRI, parent IRIs, parent term, parent concept, "
        "BTG, BTP, BTI, parent guid, parent guids, parent notation, broader code, broader notation, parent name, "
        "parent label, broader label, Oberbegriff, terme générique, término general, TG"
    ),
    "child": (
        "narrower, child id, child code, "
        "narrower term, narrower terms, NT, children, hasChild, hasTopChild, hasTopConcept, "
        "narrower concept, narrower concepts, narrower URI, narrower IRI, narrower concept URI, narrower concept IRI, "
        "narrower concept IRIs, children URI, children IRI, children IRIs, NTG, NTP, NTI, Unterbegriff, "
        "terme spécifique, término específico"
    ),
    "related": (
        "RT, related term, related id, related code, "
        "see also, isRelatedTo, related terms, related concept, related concepts, related URI, "
        "related IRI, cross-referenced competency ID numbers, verwandter Begriff, terme associé, término relacionado"
    ),
    "use": "use instead",
    "relationTag": "",
    "topTerm": "TT",
    "topOf": "isTopChildOf, topConceptOf",
    "inScheme": "",
    "member": "members, member IRIs, members IRIs, member URIs",
    "memberOf": "",
    "rowClass": "rdf:type",
    "isFramework": "",
    "outlineLevel": "",
    "smartLevel": "",
    "labelPath": "",
    "order": "sequenceNumber, position, sequence, sort order",
    "listEnumeration": "listID",
    "grade": "grades, grade level, educationLevel, grade levels, grade band, educationLevelType, year level",
    "subject": "localSubject, subject area",
    "type": "CFItemType, statementLabel, competencyCategory",
    "language": "inLanguage",
    "labelLanguage": "preferred label language code, preferred label lang code",
    "definitionLanguage": "definition language code",
    "notationType": "",
    "creator": "author",
    "publisher": "publisherName",
    "license": "licence",
    "source": "citation, source vocab URI, home vocab URI, home vocab IRI",
    "provenance": "",
    "version": "versionInfo",
    "created": "dateCreated, created date",
    "modified": "lastChangeDateTime, dateModified, modified date",
    "deprecated": "retired",
    "status": "workflow state",
    "replacedBy": "isReplacedBy",
    "replaces": "",
    "derivedFrom": "refines",
    "alignTo": "aligned to, aligns to",
    "exactMatch": "exact match URI, exact match IRI, exact matches",
    "closeMatch": "close match URI, close match IRI, close matches",
    "broadMatch": "broad match URI, broad match IRI, broader match",
    "narrowMatch": "narrow match URI, narrow match IRI, narrower match",
    "relatedMatch": "related match URI, related match IRI",
    **dict.fromkeys(("isPartOf", "exemplar", "hasSkillLevel", "precedes"), ""),
    "moodleSetting": (
        "description format, scale values, scale configuration, rule type, rule outcome, rule config, exported id"
    ),
    **{level: f"L{depth}" for depth, level in enumerate(LEVEL_FIELDS)},
}

TEXT_PROPERTIES = {
    "prefLabel": SKOS.prefLabel,
    "otherLabel": SKOS.altLabel,
    "altLabel": SKOS.altLabel,
    "hiddenLabel": SKOS.hiddenLabel,
    "statement": DCTERMS.description,
    "otherStatement": SKOS.definition,
    "definition": SKOS.definition,
    "scopeNote": SKOS.scopeNote,
    "note": SKOS.note,
    "editorialNote": SKOS.editorialNote,
    "historyNote": SKOS.historyNote,
    "changeNote": SKOS.changeNote,
    "example": SKOS.example,
    "keywords": ASN.conceptKeyword,
    "subject": ASN.localSubject,
    "type": ASN.statementLabel,
    "provenance": DCTERMS.provenance,
}
# The values of these fields get no language tag.
UNTAGGED_PROPERTIES = {"listEnumeration": ASN.listID, "version": OWL.versionInfo}
# Each of these fields has one property for a link and another for a text.
LINK_OR_TEXT_PROPERTIES = {
    "otherId": (SKOS.exactMatch, DCTERMS.identifier),
    "creator": (DCTERMS.creator, DC.creator),
    "publisher": (DCTERMS.publisher, DC.publisher),
    "source": (DCTERMS.source, DC.source),
    "license": (DCTERMS.license, DC.rights),
}
DATE_PROPERTIES = {"created": DCTERMS.created, "modified": DCTERMS.modified}
LINK_PROPERTIES = {
    "related": SKOS.related,
    "exactMatch": SKOS.exactMatch,
    "closeMatch": SKOS.closeMatch,
    "broadMatch": SKOS.broadMatch,
    "narrowMatch": SKOS.narrowMatch,
    "relatedMatch": SKOS.relatedMatch,
    "member": SKOS.member,
    "exemplar": CASE.exemplar,
    "hasSkillLevel": CASE.hasSkillLevel,
    "precedes": CASE.precedes,
    "isPartOf": DCTERMS.isPartOf,
    "replacedBy": DCTERMS.isReplacedBy,
    "replaces": DCTERMS.replaces,
    "derivedFrom": ASN.derivedFrom,
    "alignTo": ASN.alignTo,
}
# A cell of these fields names other rows or outside things.
LINK_FIELDS = frozenset({*LINK_PROPERTIES, "parent", "child", "use", "topOf", "inScheme", "memberOf", "rowClass"})
# A cell of these fields may hold several texts.
LIST_FIELDS = frozenset({"altLabel", "hiddenLabel", "keywords"})

_REPEATABLE = {
    *(TEXT_PROPERTIES.keys() - {"prefLabel", "statement", "type"}),
    *(LINK_OR_TEXT_PROPERTIES.keys() - {"license"}),
    *LINK_FIELDS,
    *("otherCode", "grade", "topTerm", "moodleSetting"),
}


def headings_with(properties: Collection[str]) -> Headings:
    """Return the headings, with a further field for each of these prefixed names of RDF properties."""
    return Headings(
        {**_SPELLINGS, **dict.fromkeys(properties, "")},
        repeatable={*_REPEATABLE, *properties},
        dates=(*DATE_PROPERTIES, "deprecated", *properties),
    )


HEADINGS = headings_with(())
