"""Say which properties a see-also tracing (5XX) becomes."""

from converters.formats.marc.record import Field
from converters.rdf.namespaces import DCTERMS, MADSRDF, SKOS
from converters.rdf.terms import value_of

_EARLIER = (SKOS.related, MADSRDF.hasEarlierEstablishedForm)
_LATER = (SKOS.related, MADSRDF.hasLaterEstablishedForm)
_PARENT_BODY = (SKOS.related, MADSRDF.hasCorporateParentAuthority)

# This gives the properties of a 5XX by the first character of its $w, its $4 or its $i. Any other is skos:related.
RELATIONS = {
    "g": (SKOS.broader,),
    "h": (SKOS.narrower,),
    "a": _EARLIER,
    "b": _LATER,
    "d": (SKOS.related, MADSRDF.hasAcronymVariant),
    "f": (SKOS.related, DCTERMS.relation),
    "t": _PARENT_BODY,
    # These are the GND's codes for a broader term: general, generic, instantial and partitive.
    "obal": (SKOS.broader,),
    "obge": (SKOS.broader,),
    "obin": (SKOS.broader,),
    "obpa": (SKOS.broader,),
    # These are its codes for a predecessor, a successor and an administrative superior.
    "vorg": _EARLIER,
    "nach": _LATER,
    "adue": _PARENT_BODY,
    value_of(SKOS.broader): (SKOS.broader,),
    value_of(SKOS.narrower): (SKOS.narrower,),
    # These are RDA's relationship designators, which stand in $i when $w is r.
    "predecessor": _EARLIER,
    "predecessor of split": _EARLIER,
    "component of merger": _EARLIER,
    "successor": _LATER,
    "product of split": _LATER,
    "product of merger": _LATER,
    "hierarchical superior": _PARENT_BODY,
    "hierarchical subordinate": (SKOS.related, MADSRDF.hasCorporateSubsidiaryAuthority),
    "broader term": (SKOS.broader,),
    "narrower term": (SKOS.narrower,),
}
# While no record is found for the target of a relation, these properties link to a blank node with its text instead.
UNRESOLVED_RELATIONS = {
    SKOS.broader: MADSRDF.hasBroaderAuthority,
    SKOS.narrower: MADSRDF.hasNarrowerAuthority,
    SKOS.related: MADSRDF.hasReciprocalAuthority,
    DCTERMS.isReplacedBy: MADSRDF.useInstead,
}


def take_relations(tracing: Field) -> tuple[str, ...]:
    """Return the properties for the first code or phrase of a 5XX that is known, or else skos:related.

    A phrase that decides is marked as published.
    """
    for code in (tracing.first("w")[:1].lower(), *tracing.values("4")):
        if code in RELATIONS:
            return RELATIONS[code]
    for phrase in tracing.values("i"):
        if predicates := RELATIONS.get(phrase.lower().rstrip(" :.")):
            tracing.mark_published([("i", phrase)])
            return predicates
    return (SKOS.related,)
