"""The properties by which one dataset's records point at another's."""

from converters.rdf.namespaces import ASN, CASE, DCTERMS, SKOS
from converters.rdf.terms import is_iri, value_of
from converters.record import MappedRecord, Reference

LABEL = "label|"
FITS = ("exact", "major", "minor", "broad", "narrow")

MATCHES = (SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)
ALIGNMENTS = (ASN.alignTo, ASN.alignFrom, *(ASN[f"{fit}Alignment"] for fit in FITS), CASE.exactMatchOf)
CORRELATIONS = (
    DCTERMS.conformsTo,
    ASN.teachesCompetency,
    ASN.assessesCompetency,
    *(ASN[f"{fit}Correlation"] for fit in FITS),
)
_LINKING = {*ALIGNMENTS, *CORRELATIONS, ASN.derivedFrom}


def link_to_site(draft: MappedRecord) -> None:
    """Beside each such link, states one to the site's own record for its target, once there is one."""
    for subject, predicate, target in draft.triples:
        if predicate in _LINKING and is_iri(subject) and is_iri(target):
            uri = value_of(target)
            draft.references.append(Reference(subject, predicate, (uri,), uri, site_wide=True))


def notation_name(notation: str) -> str:
    return f"notation {notation.casefold()}"


def label_name(dataset: str, label: str) -> str:
    """No record bears this name. A site finds its target by the label, in one dataset or, if none is named, in all."""
    return f"{LABEL}{dataset}|{label}"
