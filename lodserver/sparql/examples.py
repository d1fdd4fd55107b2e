"""Queries to start from, made from the site's own datasets."""

import re

from converters.rdf.namespaces import PREFIXES
from lodserver.registry.snapshot import Snapshot

MOST_EXAMPLES = 12


def of(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Each with its title."""
    found = []
    for dataset in list(snapshot.state.datasets.values())[:MOST_EXAMPLES]:
        title, query = dataset.kind.example_query
        prefixes = "".join(
            f"PREFIX {prefix}: <{uri}>\n" for prefix, uri in PREFIXES.items() if re.search(rf" {prefix}:", query)
        )
        found.append((f"{dataset.name}: {title}", prefixes + query.replace("DATASET", dataset.uri)))
    return [*found, ("The site's graphs", "SELECT ?graph\nWHERE { GRAPH ?graph { } }")]
