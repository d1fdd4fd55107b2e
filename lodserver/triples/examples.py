"""Queries to start from, made from the site's own datasets."""

import re

from converters.namespaces import PREFIXES
from lodserver.snapshot import Snapshot

_COUNT = (
    "SELECT ?class (COUNT(*) AS ?records)\nWHERE { GRAPH <DATASET> { ?record a ?class } }\nGROUP BY ?class\n"
    "ORDER BY DESC(?records)"
)
_BY_KIND = {
    "vocabulary": (
        "concepts and their broader concepts",
        "SELECT ?concept ?label ?broader\nWHERE { GRAPH <DATASET> {\n  ?concept a skos:Concept ; "
        "skos:prefLabel ?label .\n"
        "  OPTIONAL { ?concept skos:broader ?broader }\n} }\nLIMIT 25",
    ),
    "standards": (
        "statements for each grade",
        "SELECT ?grade (COUNT(*) AS ?statements)\nWHERE { GRAPH <DATASET> {\n"
        "  ?statement a asn:Statement ; dcterms:educationLevel ?grade\n} }\nGROUP BY ?grade",
    ),
    "specimens": (
        "the busiest collectors",
        "SELECT ?collector (COUNT(*) AS ?occurrences)\nWHERE { GRAPH <DATASET> {\n"
        "  ?occurrence a dwc:Occurrence ; dwc:recordedBy ?collector\n} }\n"
        "GROUP BY ?collector\nORDER BY DESC(?occurrences)\nLIMIT 25",
    ),
    "catalogue": (
        "the commonest subjects",
        (
            "SELECT ?subject (COUNT(*) AS ?items)\nWHERE { GRAPH <DATASET> { ?item dc:subject ?subject } }\n"
            "GROUP BY ?subject\nORDER BY DESC(?items)\nLIMIT 25"
        ),
    ),
}
MOST_EXAMPLES = 12


def of(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Each with its title."""
    found = []
    for dataset in list(snapshot.catalogue.datasets.values())[:MOST_EXAMPLES]:
        title, query = _BY_KIND.get(dataset.kind, ("records of each class", _COUNT))
        prefixes = "".join(
            f"PREFIX {prefix}: <{uri}>\n" for prefix, uri in PREFIXES.items() if re.search(rf" {prefix}:", query)
        )
        found.append((f"{dataset.name}: {title}", prefixes + query.replace("DATASET", dataset.uri)))
    return [*found, ("The site's graphs", "SELECT ?graph\nWHERE { GRAPH ?graph { } }")]
