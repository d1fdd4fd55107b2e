"""Bring a search up to date with the site's renames and rebases, so that a saved search goes on working."""

from dataclasses import replace

from lodserver.registry.snapshot import Snapshot
from lodserver.search.constraints import Constraint, FacetConstraint, HierarchyConstraint, IdentifierConstraint, Search


def with_present_names(snapshot: Snapshot, search: Search) -> Search:
    """Return the search with the present name of each dataset, and the present spelling of each URI."""
    if not snapshot.state.moves:
        return search
    return replace(
        search,
        constraints=tuple(_respelt(snapshot, constraint) for constraint in search.constraints),
        datasets=tuple(map(snapshot.present_name, search.datasets)),
    )


def _respelt(snapshot: Snapshot, constraint: Constraint) -> Constraint:
    if isinstance(constraint, FacetConstraint):
        return replace(constraint, value=snapshot.present_uri(constraint.value))
    constraint = replace(constraint, field=snapshot.present_term(constraint.field))
    if isinstance(constraint, HierarchyConstraint):
        return replace(constraint, vocabulary=snapshot.present_uri(snapshot.present_name(constraint.vocabulary)))
    if isinstance(constraint, IdentifierConstraint):
        return replace(constraint, namespace=snapshot.present_name(constraint.namespace))
    return constraint
