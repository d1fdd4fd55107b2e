"""Make example queries for the SPARQL page from the site's own datasets."""

import re

from converters.rdf.namespaces import PREFIXES
from lodserver.registry.snapshot import Snapshot

MAX_DATASET_EXAMPLES = 12


def example_queries(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Return the title and text of each example query: one for each dataset, then one that lists the graphs."""
    examples = []
    for dataset in list(snapshot.state.datasets.values())[:MAX_DATASET_EXAMPLES]:
        title, query = dataset.kind.example_query
        text = _prefix_declarations(query) + query.replace("DATASET", dataset.uri)
        examples.append((f"{dataset.name}: {title}", text))
    examples.append(("The site's graphs", "SELECT ?graph\nWHERE { GRAPH ?graph { } }"))
    return examples


def _prefix_declarations(query: str) -> str:
    """Return a PREFIX line for each prefix that the query uses."""
    return "".join(
        f"PREFIX {prefix}: <{uri}>\n" for prefix, uri in PREFIXES.items() if re.search(rf" {prefix}:", query)
    )
