"""Tell a vocabulary's own concepts from those of other vocabularies that its source also describes."""

from functools import cached_property

from converters.formats.skos.concepts import HAS_CONCEPT, IN_SCHEME, Concepts
from converters.formats.skos.reachability import reachable
from converters.rdf.namespaces import MADSRDF, OWL, SKOS, SKOSXL
from converters.rdf.terms import value_of
from converters.reading.source_graph import SourceGraph
from converters.references import MATCHES

_MAPPINGS = (
    *MATCHES,
    SKOS.mappingRelation,
    OWL.sameAs,
    *(MADSRDF[f"has{fit}ExternalAuthority"] for fit in ("Exact", "Close", "Broader", "Narrower", "Reciprocal")),
)
_LABELS = (SKOS.prefLabel, SKOSXL.prefLabel, MADSRDF.authoritativeLabel)


class Ownership:
    """Find the concepts that are described only because the vocabulary maps to them or cites them."""

    def __init__(self, graph: SourceGraph, concepts: Concepts) -> None:
        self._graph = graph
        self._concepts = concepts
        self._in_hierarchy = concepts.hierarchy.members
        self._targets = graph.values_of(*_MAPPINGS) & graph.places.keys()
        # These subjects are mapped to, and map to nothing themselves.
        self.one_way_targets = self._targets - graph.subjects_of(*_MAPPINGS)
        # These schemes are described only to say where the targets of mappings belong.
        self.other_schemes: set[str] = set()
        # These concepts are in a scheme that is wholly the target of another's mappings.
        self.in_target_schemes: set[str] = set()
        # These concepts are another vocabulary's.
        self.foreign = self._find_mapping_targets() if self._targets & concepts.members else set()
        self.foreign |= self._find_on_cited_hosts()

    def own_among(self, outsiders: set[str], insiders: set[str]) -> set[str]:
        """Return those of the members outside the namespace that belong with the members inside it."""
        outsiders = outsiders - self.foreign
        if not outsiders:
            return set()
        graph = self._graph
        cited = graph.link_targets()
        # A concept that is only cited is described from below: it names its parents, but not its children.
        described_fully = insiders | (outsiders - cited) | graph.subjects_of(SKOS.narrower, SKOS.topConceptOf)
        own: set[str] = set()
        in_any_scheme: set[str] = set()
        for scheme, members in self._members_by_scheme.items():
            in_any_scheme |= members
            if scheme in self._concepts.schemes or members & described_fully:
                own |= members & outsiders

        # A member that names no scheme is in the default one, unless it looks like a link into another vocabulary.
        unplaced = outsiders - in_any_scheme
        structure = (*self._concepts.hierarchy.properties, SKOS.related, SKOS.member)
        linked = unplaced & (graph.subjects_of(*structure) | graph.values_of(*structure))
        typed = unplaced & graph.instances_of(*graph.classes())
        own |= typed - cited
        if not in_any_scheme & insiders:
            own |= linked & (typed | (self._in_hierarchy & graph.subjects_of(*_LABELS)))
        hosts = {_host_of(subject) for subject in insiders}
        own |= {subject for subject in linked if _host_of(subject) in hosts}
        if linked - own:
            # Whatever hangs below the vocabulary's concepts is part of it. What is only above them is not.
            links = self._concepts.hierarchy.links(self._concepts.hierarchy.properties)
            downward = [(parent, child) for child, parent, _ in links if child in linked]
            own |= linked & reachable(own | insiders, downward)
        return own

    @cached_property
    def _members_by_scheme(self) -> dict[str, set[str]]:
        members: dict[str, set[str]] = {}
        for concept, scheme in self._graph.links(*IN_SCHEME):
            members.setdefault(scheme, set()).add(concept)
        for scheme, concept in self._graph.links(*HAS_CONCEPT):
            members.setdefault(scheme, set()).add(concept)
        return members

    def _find_mapping_targets(self) -> set[str]:
        """Return the targets of mappings that are neither in the vocabulary's schemes nor in its hierarchy."""
        members = self._concepts.members
        with_top_concepts = self._graph.subjects_of(SKOS.hasTopConcept)
        own = (members - self._targets) | ((members & self._in_hierarchy) - self.one_way_targets)
        for scheme, in_scheme in self._members_by_scheme.items():
            is_described = scheme in self._concepts.schemes
            if not in_scheme <= self.one_way_targets:
                if is_described or not in_scheme <= self._targets:
                    own |= in_scheme
            elif is_described and (in_scheme & self._in_hierarchy or scheme in with_top_concepts):
                own |= in_scheme
                self.in_target_schemes |= in_scheme
            else:
                self.other_schemes.add(scheme)
        own = own or members - self.one_way_targets
        if not own:
            self.other_schemes.clear()
            return set()
        if (members - own) & self._in_hierarchy:
            hierarchy = self._concepts.hierarchy
            upward = [(child, parent) for child, parent, _ in hierarchy.links(hierarchy.properties)]
            own = reachable(own, upward + [(parent, child) for child, parent in upward])
        return members - own

    def _find_on_cited_hosts(self) -> set[str]:
        """Return the members on each host that the rest of the vocabulary only cites, with their own ancestors."""
        members = self._concepts.members
        by_host: dict[str, set[str]] = {}
        for member in members:
            by_host.setdefault(_host_of(member), set()).add(member)
        if len(by_host) < 2:
            return set()
        graph = self._graph
        described_from_below = graph.link_targets() - graph.subjects_of(SKOS.narrower, SKOS.topConceptOf)
        cited: set[str] = set()
        for on_host in by_host.values():
            if on_host <= described_from_below and self._is_only_cited(on_host, members - on_host - self.foreign):
                cited |= on_host
        return cited

    def _is_only_cited(self, group: set[str], others: set[str]) -> bool:
        """Return whether the others link to a group that shares no scheme or hierarchy with them, nor links back."""
        for scheme, in_scheme in self._members_by_scheme.items():
            if in_scheme & group and (scheme in self._concepts.schemes or in_scheme & others):
                return False
        if self._links_between(group, others):
            return False
        links = self._links_between(others, group)
        return bool(links) and links.isdisjoint({*self._concepts.hierarchy.properties, SKOS.member})

    def _links_between(self, subjects: set[str], targets: set[str]) -> set[str]:
        """Return the properties that lead from any of the subjects to any of the targets."""
        triples = (triple for subject in subjects for triple in self._graph.triples_about(subject))
        return {predicate for _, predicate, value in triples if value in targets}


def _host_of(subject: str) -> str:
    """Return the host of a subject's URI, or an empty string if it has none."""
    return value_of(subject).partition("//")[2].partition("/")[0]
