"""List the properties that link one dataset's records to another's, and make the names that such links look for."""

from converters.rdf.namespaces import ASN, CASE, DCTERMS, MADSRDF, SKOS
from converters.rdf.terms import is_iri, value_of
from converters.record import MappedRecord, Reference

# The prefix of the names that `label_name` makes.
LABEL_NAME_PREFIX = "label|"
# ASN's words for how closely a statement or resource fits a standard.
FITS = ("exact", "major", "minor", "broad", "narrow")
# A reference record has this type, and this link to each established heading that it leads to.
REFERENCE_TYPE = MADSRDF.Variant
REFERENCE_LINK = MADSRDF.see

MATCHES = (SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)
ALIGNMENTS = (ASN.alignTo, ASN.alignFrom, *(ASN[f"{fit}Alignment"] for fit in FITS), CASE.exactMatchOf)
CORRELATIONS = (
    DCTERMS.conformsTo,
    ASN.teachesCompetency,
    ASN.assessesCompetency,
    *(ASN[f"{fit}Correlation"] for fit in FITS),
)
_LINKING = {*ALIGNMENTS, *CORRELATIONS, ASN.derivedFrom}


def add_site_references(record: MappedRecord) -> None:
    """Add a reference for each alignment, correlation or derivation that the record states.

    Once the site has its own record for the target, a link to that record is then stated beside the original link.
    """
    for subject, predicate, target in record.triples:
        if predicate in _LINKING and is_iri(subject) and is_iri(target):
            uri = value_of(target)
            record.references.append(Reference(subject, predicate, (uri,), uri, site_wide=True))


def notation_name(notation: str) -> str:
    """Return the name by which a record is found from its notation, whatever the case."""
    return f"notation {notation.casefold()}"


def label_name(dataset: str, label: str) -> str:
    """Return a name that asks the site to find a target by its label, in one dataset or, if none is named, in all.

    No record has such a name.
    """
    return f"{LABEL_NAME_PREFIX}{dataset}|{label}"
